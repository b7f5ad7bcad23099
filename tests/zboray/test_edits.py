"""What another program does to a folder that marcamc wrote."""

import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import codes, record
from tests.zboray.helpers import (
    KEYED,
    MAIN,
    append,
    collection,
    delete,
    each_layout,
    edit,
    findings,
    opened,
    read,
    store,
    variant,
    whole,
)

RECORDS = [collection(number) for number in range(1, 6)]
TITLE = "245 10 $aPapers 2,$f1889-1946."


def changed(old, *new):
    """The five records, with one line of the second replaced by these."""
    expected = whole(RECORDS)
    place = expected[1].index(old)
    expected[1][place : place + 1] = new
    return expected


@pytest.mark.parametrize(
    ("layout", "table", "row", "cells", "expected"),
    [
        ("flat", "MARCAMC", 2, {"titlestate": "The diary"}, changed(TITLE, "245 14 $aThe diary")),
        (
            "flat",
            "MARCAMC",
            2,
            {"titlestate": "00 $k Diary, $f 1900"},
            changed(TITLE, "245 00 $kDiary,$f1900"),
        ),
        ("flat", "MARCAMC", 2, {"titlestate": ""}, changed(TITLE)),
        ("flat", "MARCAMC", 2, {"medium": "Vellum"}, changed(TITLE, TITLE, "340 ## $aVellum")),
        ("flat", "MARCAMC", 2, {"subaddth": "Topic 2."}, changed("650 #0 $aTheater")),
        (
            "flat",
            "MARCAMC",
            2,
            {"subaddth": "Theater | Opéra"},
            changed("650 #0 $aTopic 2.", "650 #0 $aOpéra"),
        ),
        (
            "flat",
            "MARCAMC",
            2,
            {"subaddth": "Theater | A; B | Topic 2."},
            changed("650 #0 $aTheater", "650 #0 $aTheater", "650 #0 $aA; B"),
        ),
        (
            "split",
            "MARCAMC1",
            2,
            {"notes": "545 0#$aHistory 2.\r\n520 New\r\nlines."},
            changed("520 ## $aLetters 2.", "520 ## $aNew lines."),
        ),
        ("split", "MARCAMC2", 2, {"subaddgn": "Ohio"}, changed("651 #0 $aTown 2$xHistory.", "651 #0 $aOhio")),
        ("coded", "MARCAMC", 2, {"titltype": "TT"}, changed(TITLE, "242 10 $aPapers 2,$f1889-1946.")),
        ("coded", "MARCAMC", 2, {"subjects": "towa topa"}, changed("650 #0 $aTheater")),
        (
            "coded",
            "ADDENTRY",
            2,
            {"entry": "Aide, An"},
            changed("700 1# $aHelper, No 2", "700 1# $aAide, An"),
        ),
        (
            "coded",
            "SUBFGN",
            2,
            {"text": "Maps."},
            changed("651 #0 $aTown 2$xHistory.", "651 #0 $aTown 2$xMaps."),
        ),
        ("chunked", "TAG245", 2, {"text": "Diary"}, changed(TITLE, "245 10 $aDiary")),
    ],
)
def test_an_edited_cell_shows_exactly_that_change(tmp_path, layout, table, row, cells, expected):
    edit(store(RECORDS, tmp_path / "db", layout), table, row, **cells)
    records, report = read(tmp_path / "db")
    assert records == expected and not findings(report)


def test_entries_that_change_places_in_a_cell_do_so_in_the_record(tmp_path):
    edit(store(RECORDS, tmp_path / "db", "flat"), "MARCAMC", 2, subaddth="Topic 2. | Theater")
    assert [line for line in read(tmp_path / "db")[0][1] if line[:3] == "650"] == [
        "650 #0 $aTopic 2.",
        "650 #0 $aTheater",
    ]


def test_an_edited_control_number_keeps_its_record_and_says_so(tmp_path):
    edit(store(RECORDS, tmp_path / "db", "flat"), "MARCAMC", 2, contr="NEW-2")
    records, report = read(tmp_path / "db")
    assert records == changed("001 MS-2", "001 NEW-2") and findings(report) == [
        ("ZBO025", "MARCAMC.DBF", "row 2")
    ]


def test_a_cut_field_keeps_its_end_when_corrected_and_loses_it_aloud_when_replaced(tmp_path):
    title = "Pepers " + "of many people " * 9 + "and more"
    folder = store([record("001 1", f"245 00 $a{title}$f1900")], tmp_path / "db", "flat")
    with opened(folder, "MARCAMC") as table:
        cell = table[0].titlestate
    edit(folder, "MARCAMC", 1, titlestate=cell.replace("Pepers", "Papers"))
    records, report = read(folder)
    assert records[0][2] == f"245 00 $aPapers{title[6:]}$f1900" and not codes(report)
    edit(folder, "MARCAMC", 1, titlestate="Short")
    records, report = read(folder)
    assert records[0][2] == "245 00 $aShort" and codes(report) == ["ZBO021"]
    assert "and more$f1900" in report.diagnostics[0].message


def test_a_changed_subject_changes_every_record_even_where_its_code_overflowed(tmp_path):
    crowded = record("001 9", *[f"650 #0 $aTopic x{number}" for number in range(40)], "650 #0 $aTheater")
    edit(store([*RECORDS, crowded], tmp_path / "db", "coded"), "SUBJECTS", 1, entry="Drama")
    expected = [[line.replace("Theater", "Drama") for line in lines] for lines in whole([*RECORDS, crowded])]
    assert read(tmp_path / "db")[0] == expected


@each_layout
def test_a_deleted_row_takes_only_its_record_and_can_be_read_on_request(tmp_path, layout):
    main = MAIN.get(layout, "MARCAMC")
    delete(store(RECORDS, tmp_path / "db", layout), main, 2)
    records, report = read(tmp_path / "db")
    assert records == whole(RECORDS[:1] + RECORDS[2:]) and not findings(report)
    assert [report.tables[main][name] for name in ("read", "written", "rejected", "deleted")] == [4, 4, 0, 1]
    assert read(tmp_path / "db", include_deleted=True)[0] == whole(RECORDS)


@each_layout
def test_an_appended_row_is_one_more_record_typed_by_hand(tmp_path, layout):
    folder = store(RECORDS, tmp_path / "db", layout)
    additions = {
        "flat": [("MARCAMC", {"titlestate": "A diary", "subaddth": "Theater"})],
        "split": [("MARCAMC1", {"titlestate": "A diary"}), ("MARCAMC2", {"subaddth": "Theater"})],
        "coded": [("MARCAMC", {"title": "A diary", "subjects": "THEA"})],
        "chunked": [
            ("MARCAMC", {"titlestate": True, "subaddth": True}),
            ("TAG245", {"recnum": 6, "text": "A diary"}),
            ("TAG650", {"recnum": 6, "fieldno": 1, "piece": 1, "text": "Theater"}),
        ],
    }
    for name, cells in additions[layout]:
        append(folder, name, **cells)
    records, report = read(folder)
    assert records[:5] == whole(RECORDS) and not findings(report)
    assert records[5][2:] == ["245 02 $aA diary", "650 #0 $aTheater"]


@pytest.mark.parametrize(
    ("layout", "packed"),
    [
        ("flat", ["MARCAMC"]),
        ("coded", ["MARCAMC"]),
        ("split", ["MARCAMC1"]),
        ("split", ["MARCAMC1", "MARCAMC2"]),
    ],
)
def test_after_a_pack_every_row_is_traced_to_its_own_record(tmp_path, layout, packed):
    folder = store(RECORDS, tmp_path / "db", layout)
    for name in packed:
        delete(folder, name, 1, 3, pack=True)
    edit(folder, packed[0], 1, medium="Vellum")
    records, report = read(folder)
    expected = changed(TITLE, TITLE, "340 ## $aVellum")
    assert records == [expected[1], *expected[3:]]
    assert {code for code, _, _ in findings(report)} == {"ZBO020"} | (
        {"ZBO005"} if packed == ["MARCAMC1"] else set()
    )


def test_packing_only_the_second_table_costs_only_that_row(tmp_path):
    delete(store(RECORDS, tmp_path / "db", "split"), "MARCAMC2", 2, pack=True)
    records, report = read(tmp_path / "db")
    expected = whole(RECORDS)
    expected[1] = [line for line in expected[1] if line[:3] not in ("650", "651", "700")]
    assert records == expected and ("ZBO016", "MARCAMC1.DBF", "row 2") in findings(report)


def test_a_new_row_in_the_place_of_a_packed_one_gets_none_of_its_overflow(tmp_path):
    folder = store(RECORDS, tmp_path / "db", "flat")
    delete(folder, "MARCAMC", 5, pack=True)
    append(folder, "MARCAMC", contr="NEW", titlestate="Other", subaddth="Theater")
    records, report = read(folder)
    assert "example.org" not in "".join(records[4]) and findings(report) == [
        ("ZBO023", "MARCAMC.DBF", "row 5")
    ]


@pytest.mark.parametrize(("layout", "title"), [("split", "titlestate"), ("coded", "title")])
def test_a_new_row_in_the_place_of_a_packed_one_gets_none_of_its_related_rows(tmp_path, layout, title):
    folder, main = store(RECORDS, tmp_path / "db", layout), MAIN.get(layout, "MARCAMC")
    delete(folder, main, 5, pack=True)
    append(folder, main, **{title: "Other"})
    records, report = read(folder)
    assert records[4][2:] == ["245 00 $aOther"] and "ZBO023" in codes(report)


def test_a_retitled_row_without_a_control_number_keeps_its_second_half(tmp_path):
    folder = store([record("245 00 $aOld", "650 #0 $aTheater")], tmp_path / "db", "split")
    edit(folder, "MARCAMC1", 1, titlestate="00$aNew")
    assert read(folder)[0][0][1:] == ["245 00 $aNew", "650 #0 $aTheater"]


def test_a_retyped_name_keeps_its_indicators(tmp_path):
    edit(store(RECORDS, tmp_path / "db", "flat"), "MARCAMC", 2, addpn="Unknown")
    assert read(tmp_path / "db")[0] == changed("700 1# $aHelper, No 2", "700 1# $aUnknown")


def test_rows_that_differ_only_in_the_overflow_are_not_guessed_at(tmp_path):
    twins = [record("245 00 $aSame", f"856 42 $u{number}") for number in (1, 2)]
    delete(store(twins, tmp_path / "db", "flat"), "MARCAMC", 1, pack=True)
    (only,), report = read(tmp_path / "db")
    assert only[-1] == "245 00 $aSame" and sorted(codes(report)) == ["ZBO020", "ZBO023"]


def test_dependents_renumbered_after_a_pack_are_not_given_to_the_wrong_record(tmp_path):
    folder = store(RECORDS[:3], tmp_path / "db", "coded")
    delete(folder, "MARCAMC", 1, pack=True)
    delete(folder, "ADDENTRY", 1, pack=True)
    for row in (1, 2):
        edit(folder, "ADDENTRY", row, recnum=row)
    records, report = read(folder)
    assert not records and codes(report, "error") == ["ZBO022"] * 2


@each_layout
@settings(max_examples=12)
@given(kinds=st.lists(st.integers(0, 2), min_size=2, max_size=9), data=st.data())
def test_whatever_is_packed_away_no_record_gets_anothers_fields(tmp_path, layout, kinds, data):
    extras = [[], ["300 ## $a1 box"], ["340 ## $aVellum"]]
    originals = [collection(number, *extras[kind]) for number, kind in enumerate(kinds)]
    gone = data.draw(st.sets(st.integers(1, len(kinds)), min_size=1))
    shutil.rmtree(tmp_path / "db", ignore_errors=True)
    delete(store(originals, tmp_path / "db", layout), MAIN.get(layout, "MARCAMC"), *gone, pack=True)
    records, report = read(tmp_path / "db")
    left = [lines for number, lines in enumerate(whole(originals), 1) if number not in gone]
    assert all(lines in left for lines in records) and report.read == len(left) and "ZBO020" in codes(report)
    assert layout == "chunked" or records == left


def test_a_keyed_join_follows_its_key_whatever_is_packed(tmp_path):
    folder = store(RECORDS, tmp_path / "db", "split", layout=variant(tmp_path, "split", KEYED))
    delete(folder, "MARCAMC1", 2, pack=True)
    records, report = read(folder)
    assert records == whole(RECORDS[:1] + RECORDS[2:]) and ("ZBO010", "MARCAMC2.DBF", "row 2") in findings(
        report
    )


def test_a_damaged_overflow_row_costs_only_its_own_record_its_overflow(tmp_path):
    folder = store(RECORDS, tmp_path / "db", "flat")
    edit(folder, "OVERFLOW", 3, rest="LEADER what")
    delete(folder, "OVERFLOW", 5)
    records, report = read(folder)
    assert [lines in whole(RECORDS) for lines in records] == [True, False, True, False, True]
    assert findings(report) == [("ZBO023", "MARCAMC.DBF", f"row {row}") for row in (2, 4)]


def test_a_finding_names_its_table_row_column_and_value(tmp_path):
    folder = store(RECORDS, tmp_path / "db", "coded")
    edit(folder, "MARCAMC", 2, subjects="zzzz")
    _, report = read(folder)
    found = [(d.table, d.row, d.column, d.value) for d in report.diagnostics if d.code == "ZBO013"]
    assert found == [("MARCAMC", 2, "SUBJECTS", "zzzz")]
