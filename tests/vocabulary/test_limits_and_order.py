"""The limit on an entry, the order of findings, and what is no part of a term."""

import pytest

import marcamc
from marcamc.formats.vocabularies.limit import MOST_LINES
from tests.vocabulary.helpers import by_heading, converted, faults, records_of, saved


@pytest.mark.parametrize(
    ("format", "opening", "line"), [("shal", "shm ", "x Form"), ("urbandoc-thesaurus", "B *", "   F FORM")]
)
def test_entry_past_the_limit_is_rejected_whole_and_the_others_go_on(tmp_path, format, opening, line):
    huge = f"{opening}BARGES\n" + "".join(f"{line} {number}\n" for number in range(MOST_LINES + 5))
    source = saved(tmp_path / "in.txt", f"{opening}ANCHORS\n{huge}{opening}CANALS\n")
    report = marcamc.convert(source, tmp_path / "out.mrc", from_format=format, rejects=tmp_path / "bad.txt")
    assert faults(report) == [("RUN009", "line 2")]
    assert list(by_heading(marcamc.read(tmp_path / "out.mrc"))) == ["ANCHORS", "CANALS"]
    assert (tmp_path / "bad.txt").read_text("utf-8") == huge


def test_shal_findings_come_in_line_order():
    text = "shm Zinc\nsa Tin\n" + "\n" * 7 + "shm Brass\nsa Copper\nqq stray\n"
    _, report = records_of(text, from_format="shal")
    assert [found.location for found in report.diagnostics] == ["line 2", "line 11", "line 12", None]


def test_shal_note_follows_its_reference_without_being_about_it():
    text = "shm Tin\nxx Alloys\nng Here are works on the metal.\n"
    assert "xx Alloys\nng Here are works on the metal.\n" in converted(text, "shal", via="via.mrc")[0]
    assert 'scopeNote "Here are works on the metal."' in converted(text, "skos")[0]


def test_supplements_dates_are_reported_and_left_out_but_a_notes_own_date_stays():
    text = "B *CANALS      11/02/68\n    F WATERWAYS 1/6/69\n    DUG SINCE 01/01/50\n"
    records, report = records_of(text)
    assert by_heading(records) == {"CANALS": ["450 ## $aWATERWAYS", "680 ## $iDUG SINCE 01/01/50"]}
    assert ("THS008", "line 1") in faults(report)
