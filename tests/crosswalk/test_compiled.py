"""The compiled cleaning of cells gives what the Python code gives."""

import random

import pytest

from marcamc.crosswalk import scope
from tests.crosswalk.agreement import check_cells

pytestmark = pytest.mark.skipif(not scope.compiled, reason="the module is not built, or is turned off")

SOUND = [*"   \t\n\r\xa0\u2003\u2028\u200b-ßSé𠀀\ufffd", "N/A", "n/a", "Ledger"]
CONTROLS = "\0\x08\x0b\x0c\x1c\x1f\x7f\x85\x9f\ud800\udfff\ufffe\uffff"


def test_random_rows_are_cleaned_alike():
    chance = random.Random(1)
    for _ in range(2000):
        assert check_cells(["".join(chance.choices(SOUND, k=chance.randrange(4))) for _ in range(3)])


@pytest.mark.parametrize("control", CONTROLS, ids=ascii)
def test_row_with_a_control_character_is_left_to_python(control):
    assert not check_cells(["Ledger", f"a{control}b"])
