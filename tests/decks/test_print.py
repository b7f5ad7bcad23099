"""URBANDOC's library print."""

import re

import pytest

import marcamc
from tests.decks.helpers import PRINT, found, punch, read, save
from tests.support import codes, lines, shared


def retyped(folder, change):
    return read(save(folder / "print.txt", change(PRINT.read_text()).encode()))


def test_the_manuals_figure_converts_and_validates():
    figure = shared("figures/urbandoc-library-print-fig17.txt")
    (first, second, third, fourth), report = read(figure)
    assert codes(report) == ["URB037"] and marcamc.validate(figure).ok
    assert (first.number, first["100"]["a"], first["008"].data[6:11]) == (
        "ABARKRF68AU",
        "BARKER, ROBINSON F.",
        "s1968",
    )
    assert first.title.endswith("RESPONSE TO THE CHALLENGE") and len(first.get_fields("710")) == 2
    assert lines(second, "264", "300", "655") == [
        "264 #1 $aCHAPEL HILL, N.C.$c1968",
        "300 ## $a347P.",
        "655 #4 $aDISSERTATIONS",
    ]
    assert "650 14 $aURBAN PLANNING" in lines(second)
    assert [field["a"] for field in third.get_fields("700")] == ["WEISSBOURD, BERNARD", "CHANNICK, HERBERT"]
    assert "650 24 $aSIGNS, BILLBOARDS$xCONTROLS" in lines(fourth) and fourth["500"]["3"] == "Statute"


def test_print_gives_the_records_that_its_cards_would(tmp_path):
    records, report = read(PRINT)
    assert len(records) == 24 and not codes(report, "error", "warning") and marcamc.validate(PRINT).ok
    punch(PRINT, tmp_path, "urbandoc")
    again, report = read(tmp_path / "punched.txt")
    assert list(map(lines, again)) == list(map(lines, records)) and set(codes(report)) == {"URB040"}
    assert sum("w" in own["773"] and "t" in own["773"] for own in records if "773" in own) == 2


def test_margins_tabs_and_page_breaks_change_nothing(tmp_path):
    def change(text):
        text = text.replace("/\nQUAL", "/\n\fDOCUMENT-MASTERS LIBRARY PRINT...   PAGE 2\nQUAL")
        return re.sub(r"(?m)^", "    ", re.sub(r" +(ENTRY \d\d/|SEGMENT)", r"\t\1", text))

    records, report = retyped(tmp_path, change)
    assert list(map(lines, records)) == list(map(lines, read(PRINT)[0])) and not codes(
        report, "error", "warning"
    )


def test_place_codes_of_the_master_file_are_places(tmp_path):
    records, _ = retyped(tmp_path, lambda text: text.replace("* -VERMONT.", "* 440000000"))
    assert "651 #4 $a440000000" in lines(records[11])


def test_damage_names_its_line_and_the_rest_is_read(tmp_path):
    def change(text):
        text = text.replace("RANK004 * MARKETS /000/", "RANK004 MARKETS ///")
        return text.replace("RANK004 * URBAN PLANNING /000/", "", 1).replace("QUAL 001 COSTS /", "", 1)

    records, report = retyped(tmp_path, change)
    assert len(records) == 24 and "650 24 $aPEDESTRIANS" in lines(records[0])
    assert [d.location for d in found(report, "URB035")] == ["line 7"]
    assert [d.record for d in found(report, "URB036")] == ["AFENNAH67GP", "AGRUNU.68SH"]


def test_heading_that_begins_like_a_code_stays_whole(tmp_path):
    opening = "AVOSSA.69TP  ENTRY 02/69  SEGMENT NO."
    printed = [f"{opening}000", "RANK001 * 7TH AVENUE /000/", f"{opening}099", "7TH AVENUE"]
    [own], _ = read(save(tmp_path / "print", printed))
    assert lines(own, "650") == ["650 14 $a7TH AVENUE"]


def test_misread_number_does_not_part_a_document(tmp_path):
    records, report = retyped(tmp_path, lambda text: re.sub(r"ADUFRL.66(?=MS .*NO.001)", "ADUFRL.G6", text))
    assert list(map(lines, records)) == list(map(lines, read(PRINT)[0]))
    assert [(d.code, d.record) for d in report.diagnostics if d.code != "URB040"] == [
        ("URB038", "ADUFRL.66MS")
    ]


@pytest.mark.parametrize(("segment", "code"), [("000", "URB036"), ("011", "URB035")])
def test_segment_line_that_cannot_be_read_is_reported(segment, code, tmp_path):
    line = rf"(ADUFRL.66MS .*)SEGMENT(?= NO.{segment})"
    _, report = retyped(tmp_path, lambda text: re.sub(line, r"\1SFGMENT", text))
    assert (code, "ADUFRL.66MS") in [(d.code, d.record) for d in report.diagnostics]
