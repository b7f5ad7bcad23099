"""The words of URBANDOC's manual lead to the kinds and formats that it means."""

import pytest

import marcamc
from tests.support import SAMPLES


@pytest.mark.parametrize(
    ("kind", "hint"),
    [
        ("statistics", "are the kind thesaurus-counts"),
        ("library-print", "--to urbandoc-print"),
        ("geographic", "--portion"),
    ],
)
def test_unknown_kind_names_what_was_meant(kind, hint):
    with pytest.raises(marcamc.MarcamcError, match=hint):
        marcamc.index(SAMPLES / "urbandoc-thesaurus/thesaurus.txt", kind)
