"""The corrections file: reading it, its mistakes, and changing it."""

import random
import tomllib
from pathlib import Path

import pytest

import marcamc
from marcamc import Correction, Corrections

SPECIMEN = Path(__file__).parent / "data" / "county-v1.corrections.toml"


def test_version_1_still_opens_in_the_order_of_its_text():
    corrections = Corrections.load(SPECIMEN)
    assert [own.type for own in corrections] == [
        "value",
        "value",
        "cell",
        "cell",
        "omit",
        "name",
        "date",
        "heading",
        "accept",
    ]
    lines = corrections.text.split("\n")
    assert all(lines[corrections.line_of(own) - 1] == f"[[{own.type}]]" for own in corrections)


def test_every_mistake_is_listed_at_its_line():
    text = """\
[[value]]
colum = "A"
was = "x"
now = "y"
[[name]]
was = "Ada"
kind = "persn"
[[date]]
was = "x"
now = "1925-1920"
[[accept]]
finding = "XWK003"
was = ""
[[date]]
was = "x"
now = "1920"
[[cell]]
row = "7"
column = "A"
was = ""
now = ""
"""
    with pytest.raises(marcamc.CorrectionsError) as caught:
        Corrections.loads(text, "own.toml")
    mistakes = caught.value.mistakes
    assert [mistake.line for mistake in mistakes] == [2, 7, 10, 12, 14, 18]
    assert 'Did you mean "column"?' in mistakes[0].message
    assert {(mistake.code, mistake.file) for mistake in mistakes} == {("COR002", "own.toml")}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2", "Upgrade marcamc"),
        ('[value]\ncolumn = "A"', "double brackets"),
        ("value = 3", "should be a list"),
        ("value = [3]", "should be a table"),
        ('[[value]]\nwas = "open', "is not TOML"),
        ('[[name]]\nwas = "A"\nkind = "body"\nnow = "A\\u001fb"', "cannot be a heading"),
        ('[[accept]]\nfinding = "../a"\nwas = ""', "not the code"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(text, words):
    with pytest.raises(marcamc.CorrectionsError, match=words):
        Corrections.loads(text)


def test_adding_and_removing_keep_the_comments_of_the_others():
    corrections = Corrections.load(SPECIMEN)
    first, second, *_ = corrections
    new = Correction("value", table="collsubj", column="code", was="SO17", now="S018")
    changed = corrections.add(new)
    assert "The donor's file" in changed.text
    assert len(changed) == len(corrections) and changed.get(second.id).now == "S018"
    without = changed.remove(first)
    assert "The donor's file" not in without.text and without.text.startswith("# Corrections of the county")
    assert list(Corrections.loads(without.text)) == list(without) == list(changed)[1:]
    assert list(corrections) == list(Corrections.load(SPECIMEN))


@pytest.mark.parametrize(
    "text",
    [
        'value = [{ column = "A", was = "x", now = "y" }]',
        '[[value]]\ncolumn = "A"\nwas = "x"\nnow = """\n[[value]]\n"""',
        '[[value]]\ncolumn = "A"\nwas = "x"\nnow = """y\n# z"""\n[[date]]\nwas = "x"\nnow = "1900"',
    ],
)
def test_a_file_in_another_style_of_toml_can_be_changed(text):
    corrections = Corrections.loads(text)
    changed = corrections.add(
        Correction("value", column="B", was="x", now="z"), Correction("date", was="x", now="1901")
    )
    assert next(iter(Corrections.loads(changed.text))) == next(iter(corrections))
    assert len(Corrections.loads(changed.text)) == 3


def test_any_text_survives_the_file():
    draw = random.Random(1)
    pieces = ['"', "'", "\\", "\n", "\t", "\x7f", "\x00", "é", "😀", "[[value]]", "#", "a", "\u2028", "\r"]
    corrections = Corrections()
    for row in range(1, 40):
        was, now, column = ("x" + "".join(draw.choices(pieces, k=4)) + "x" for _ in range(3))
        corrections = corrections.add(
            Correction("cell", row=row, column=column, was=was, now=now, where={now: was})
        )
        assert tomllib.loads(corrections.text)["cell"][-1] == {
            "row": row,
            "column": column,
            "was": was,
            "now": now,
            "where": {now: was},
        }
    assert list(Corrections.loads(corrections.text)) == list(corrections)


def test_a_faulty_correction_is_not_added():
    with pytest.raises(marcamc.CorrectionsError, match="not a year"):
        Corrections().add(Correction("date", was="192O", now="soon"))
