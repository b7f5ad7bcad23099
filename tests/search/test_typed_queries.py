"""Structure terms as people type them."""

import io

import pytest

import marcamc

RECORD = b"=LDR  00000npc a2200000 u 4500\n=001  1\n=245  00$aPapers (old)\n=856  41$uhttp://a.example\n"


@pytest.mark.parametrize(
    "query",
    [
        "856$u~'^http:'",
        "(856$u~^http)",
        "(has:245 AND (856$u~^(http|ftp)))",
        r"(245$a~old\))",
        "245$a~'s [(]o'",
    ],
)
def test_a_pattern_may_have_single_quotes_or_close_a_group(query):
    assert marcamc.search(query, io.BytesIO(RECORD)).count == 1


@pytest.mark.parametrize("query", ["008/35-37=eng", "leader/06:p", "650/ind2 0", 'title~"papers"'])
def test_a_mistyped_structure_term_is_refused_with_an_example(query):
    with pytest.raises(marcamc.MarcamcError, match="as in"):
        marcamc.search(query, io.BytesIO(RECORD))
