"""`update --cells`: an exported sheet changes what was edited in it, and nothing else."""

import csv
import random
import re
from itertools import product

import openpyxl
import pytest

import marcamc
from tests.support import SAMPLES, codes, lines, read_with_pymarc, record, shared


def read_rows(path):
    if path.suffix == ".xlsx":
        return [[cell or "" for cell in row] for row in openpyxl.load_workbook(path).active.values]
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def write_rows(path, rows, encoding="utf-8-sig", delimiter=","):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
        return
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)


@pytest.fixture
def update(tmp_path):
    def update(records, rows, saved_as="utf-8-sig", **options):
        master, sheet, out = tmp_path / "master.mrc", tmp_path / "sheet.csv", tmp_path / "out.mrc"
        marcamc.write([record(*fields) for fields in records], master)
        write_rows(sheet, rows, saved_as)
        result = marcamc.update(master, sheet, out, cells=True, **options)
        return result, [lines(each) for each in read_with_pymarc(out)]

    return update


TITLE = "245 10 $aPapers :$ba guide /$cby O. Quill."
TOPICS = ["650 #0 $aHats$xHistory.$0sh1", "650 #0 $aStrikes."]
FIXED = "008 850101s1900    xx            000 0 eng d"

# fmt: off
EDITS = [
    ("Title", [TITLE], "Letters : a guide", ["245 10 $aLetters :$ba guide /$cby O. Quill."]),
    ("Title", [TITLE], "Papers : being a guide", ["245 10 $aPapers :$bbeing a guide /$cby O. Quill."]),
    ("Title", [TITLE], "Papers", ["245 10 $aPapers /$cby O. Quill."]),
    ("Title", [TITLE], "Paper : a guides", ["245 10 $aPaper :$ba guides /$cby O. Quill."]),
    ("Subjects", TOPICS, "Hats--Law. | Strikes.", ["650 #0 $aHats$xLaw.$0sh1", TOPICS[1]]),
    ("Subjects", TOPICS, "Strikes.", TOPICS[1:]),
    ("Subjects", TOPICS, "", []),
    ("650a", TOPICS, "Hats | Strikes. | Wool", [*TOPICS, "650 #0 $aWool"]),
    ("650$a", [], "Wool|Felt", ["650 #4 $aWool", "650 #4 $aFelt"]),
    ("650/ind2", TOPICS, "0 | 4", [TOPICS[0], "650 #4 $aStrikes."]),
    ("852$h", ["852 ## $aX$bY$t1"], "MS 4", ["852 ## $aX$bY$hMS 4$t1"]),
    ("Location", ["852 ## $aX$xSafe"], "", ["852 ## $xSafe"]),
    ("Location", ["852 ## $aX$xSafe$hA"], "X B", ["852 ## $aX$xSafe$hB"]),
    ("Link", [], "https://a.example/?q", ["856 4# $uhttps://a.example/?q"]),
    ("ISBN", [], "0306406152", ["020 ## $a0306406152"]),
    ("Summary", [], "One\r\ntwo", ["520 ## $aOne two"]),
    ("Language", [FIXED], "fre", [FIXED.replace("eng", "fre")]),
    ("500", ["500 ## $aA | B", "500 ## $aC"], "A | B | D", ["500 ## $aA | B", "500 ## $aD"]),
    ("500", ["500 ## $aCafe\u0301"], "Cafés", ["500 ## $aCafe\u0301s"]),
    ("500", ["500 ## $aDvořák"], "Dvorak", ["500 ## $aDvorak"]),
    ("500", ["500 ## $a1950-05-03"], "1950-03-05", ["500 ## $a1950-03-05"]),
    ("500", ["500 ## $a7"], "007", ["500 ## $a007"]),
    ("500", ["500 ## $a1900"], "1901", ["500 ## $a1901"]),
    ("500", ["500 ## $6880-01$aA", "880 ## $6500-01$aБ"], "", []),
]
REFUSALS = [
    ("Subjects", TOPICS, "Hats--History. | Strikes. | Wool"),
    ("Subjects", TOPICS, "Strikes. | Hats--History."),
    ("Subjects", TOPICS, "Hats--History. | Strikes--Law."),
    ("Subjects", TOPICS, "Wool | Felt"),
    ("650a", ["650 #0 $aHats$xLaw", "650 #0 $aHats$xArt"], "Hats"),
    ("650x", TOPICS, "History. | Law"),
    ("Title", [TITLE], "Something else altogether"),
    ("300", ["300 ## $a3$fboxes"], "3 large boxes"),
    ("245a", [TITLE], "Papers | Letters"),
    ("710a", [], "Hat Company"),
    ("Language", [FIXED], "French"),
    ("LDR/09", [], "x"),
    ("500", ["500 ## $a1950-05"], "Jun-50"),
    ("500", ["500 ## $a9780306406157"], "9.79E+12"),
    ("500", ["500 ## $a0042"], "43"),
    ("500", ["500 ## $aA"], "#NAME?"),
    ("500", ["500 ## $aA"], "B&#x0007;"),
]
DAMAGE = [
    ("0042", "42"), ("9780306406157", "9.78E+12"), ("9780306406157", "9,78031E+12"), ("1.50", "1,5"),
    ("1900.", "1900"), ("12345678901234567", "12345678901234500"), ("12E3", "1.20E+04"),
    ("(1900)", "-1900"), ("1,200", "1200"), ("1900-01", "Jan-00"), ("1900-01", "01/01/1900"),
    ("1900-01", "1900-01-01 00:00:00"), ("1950-05", "Mai 50"), ("1950-05-03", "5/3/1950"),
    ("1950-05-03", "03.05.50"), ("1950-05-03", "18386"), ("3-4", "04-Mar"), ("1/2", "2026-01-02"),
    ("May 1950", "May-50"), ("May 3, 1950", "3-May-50"), ("1:30", "01:30:00"), ("true", "TRUE"),
    ("-1900", "'-1900"), ("=x", "#NAME?"), ("'Tis", "Tis"), ("A\nB", "A_x000D_\nB"), ("A\nB", " A\r\nB "),
    ("Cafe\u0301", "Café"), ("Cafe\u0301", "Cafe?"), ("Dvořák", "Dvo?ák"), ("Café", "CafÃ©"),
    ("東京", "??"),
]
# fmt: on


@pytest.mark.parametrize(("heading", "before", "cell", "after"), EDITS)
def test_an_edit_is_put_back(update, heading, before, cell, after):
    result, out = update([["001 A", *before]], [["001", heading], ["A", cell]], columns=heading)
    assert (out, result.revised, result.report.ok) == ([["001 A", *after]], 1, True)


@pytest.mark.parametrize(("heading", "before", "cell"), REFUSALS)
def test_a_doubtful_cell_is_refused_and_the_others_go_on(update, heading, before, cell):
    rows = [["001", heading, "999"], ["A", cell, "Seen"]]
    result, out = update([["001 A", *before]], rows, columns=heading)
    assert out == [["001 A", *before, "999 ## $aSeen"]]
    [found] = [each for each in result.report.diagnostics if each.severity == "error"]
    assert (found.code, found.row, found.column, found.value) == ("UPD020", 2, heading, cell)


@pytest.mark.parametrize(("value", "cell"), DAMAGE)
def test_what_a_spreadsheet_does_is_no_edit(update, value, cell):
    fields = ["001 A", f"500 ## $a{value}"]
    result, out = update([fields], [["ID", "Notes"], ["A", cell]])
    assert (out, result.unchanged, result.report.ok) == ([fields], 1, True)


@pytest.mark.parametrize("cell", ["Dvořák in Łódź, 1890", "Dvorák in Lódz, 1890"])
def test_letters_that_the_code_page_lost_are_put_back_in_an_edited_cell(update, cell):
    rows = [["001", "500"], ["A", cell]]
    _, out = update([["001 A", "500 ## $aDvořák in Łódź"]], rows, "cp1252", encoding="cp1252")
    assert out == [["001 A", "500 ## $aDvořák in Łódź, 1890"]]


def test_a_cut_cell_is_no_edit_and_cannot_be_edited(tmp_path):
    master, sheet = tmp_path / "master.xml", tmp_path / "sheet.xlsx"
    marcamc.write([record("001 A", "520 ## $a" + "word " * 8000)], master)
    marcamc.convert(master, sheet, columns="001,520")
    assert marcamc.update(master, sheet, tmp_path / "out.xml", cells=True).unchanged == 1
    header, (number, text) = read_rows(sheet)
    write_rows(sheet, [header, [number, "W" + text[1:]]])
    assert codes(marcamc.update(master, sheet, tmp_path / "out.xml", cells=True).report) == ["UPD020"]


def test_rows_are_found_without_their_zeros_unless_that_is_ambiguous(update):
    master = [["001 007"], ["001 7"], ["001 008"], ["001 009"]]
    result, out = update(master, [["500", "1", "Checked"], ["B", "8", "y"], ["A", "7", ""], ["C", "8", ""]])
    assert out == [["001 007"], ["001 7"], ["001 008", "500 ## $aB"], ["001 009"]]
    assert codes(result.report) == ["UPD022", "UPD005", "UPD012"]


def test_a_record_with_several_001s_is_found_by_the_first(update):
    _, out = update([["001 A", "001 A"]], [["001", "500"], ["A | A", "B"]])
    assert out == [["001 A", "001 A", "500 ## $aB"]]


def test_what_an_edit_leaves_out_of_step_is_a_warning(update):
    fields = ["245 14 $6880-01$aThe hats", "880 10 $6245-01$aШляпы"]
    result, out = update([["001 A", *fields], ["001 B", TITLE]], [["001", "245a"], ["A", "Hats"], ["B", ""]])
    assert out[0] == ["001 A", "245 14 $6880-01$aHats", fields[1]]
    assert codes(result.report) == ["UPD024"] * 3


def test_columns_names_the_headings_and_does_not_reach_the_writer(update):
    rows = [["No", "Title"], ["A", "Letters"]]
    result, out = update([["001 A", TITLE]], rows, columns="No=001,Title=245a")
    assert (out, codes(result.report)) == ([["001 A", TITLE.replace("Papers", "Letters")]], [])
    with pytest.raises(marcamc.MarcamcError, match="UPD021"):
        update([["001 A", TITLE]], rows)


BOOK = [
    "008 850101s1899    xx            000 0 eng d",
    TITLE,
    "260 ## $aBoston :$bEstes,$c[c1899]",
    "500 ## $aSigned.",
    "504 ## $aBibliography.",
    *TOPICS,
]


@pytest.mark.parametrize("count", [1, 6])
@pytest.mark.parametrize(
    "column",
    [
        "Title=245a",
        "Title=245",
        "Notes=500",
        "Notes=599",
        "Subjects=650a",
        "Dates=008/07-10",
        "Language=041a",
    ],
)
def test_a_default_name_that_was_given_to_other_fields_changes_nothing(tmp_path, column, count):
    master, sheet, out = tmp_path / "master.mrc", tmp_path / "sheet.csv", tmp_path / "out.mrc"
    books = [record(f"001 b{number}", *BOOK) for number in range(count)]
    marcamc.write([*books, record("001 plain", "245 00 $aDeeds")], master)
    marcamc.convert(master, sheet, columns=f"001,{column}")
    assert marcamc.update(master, sheet, out, cells=True).refused == count
    assert out.read_bytes() == master.read_bytes()
    assert marcamc.update(master, sheet, out, cells=True, columns=column).unchanged == count + 1


def test_an_edit_under_a_default_name_is_put_back_if_other_rows_bear_the_name_out(update):
    rows = [["001", "Title"], ["A", "Papers"], ["B", "Papers : a guide"]]
    result, out = update([["001 A", TITLE], ["001 B", TITLE]], rows)
    assert (out[0][1], out[1][1], result.refused) == ("245 10 $aPapers /$cby O. Quill.", TITLE, 0)


@pytest.mark.parametrize(
    "rows",
    [
        [["001", "Notes"], ["A", "ask the donor"], ["B", ""]],
        [["001", "Notes", "Notes"], ["A", "ask the donor", "Signed."], ["B", "", "Signed."]],
        [["001", "Summary"], ["A", "ask the donor"], ["B", ""]],
    ],
)
def test_a_column_of_remarks_with_a_default_name_changes_nothing(update, rows):
    master = [["001 A", "500 ## $aSigned."], ["001 B", "500 ## $aSigned."]]
    result, out = update(master, rows)
    assert (out, result.report.ok) == (master, False)


def test_a_users_own_id_column_does_not_choose_the_records(update):
    result, out = update([["001 1"], ["001 2"]], [["ID", "001", "500"], ["1", "2", "Seen"]])
    assert (out, codes(result.report)) == ([["001 1"], ["001 2", "500 ## $aSeen"]], ["UPD022"])


@pytest.mark.parametrize("cell", ["1900 | Signed", "1900 | Signed twice"])
def test_an_edit_that_is_taken_for_damage_is_a_warning(update, cell):
    result, out = update([["001 A", "500 ## $a1900.", "500 ## $aSigned"]], [["001", "500"], ["A", cell]])
    assert (out[0][1], codes(result.report, "warning")) == ("500 ## $a1900.", ["UPD023"])


def test_the_exports_own_apostrophe_is_no_warning(update):
    result, _ = update([["001 A", "500 ## $a-1900"]], [["001", "500"], ["A", "'-1900"]])
    assert codes(result.report) == []


def test_match_and_keep_apply_to_rows(update):
    fields = ["001 A", "020 ## $a0306406152", "590 ## $aOurs"]
    rows = [["ISBN", "590", "599"], ["0306406152", "", "New"]]
    result, out = update([fields], rows, match="isbn", keep="590")
    assert (out, codes(result.report)) == ([[*fields, "599 ## $aNew"]], ["UPD020"])


def test_two_cells_that_disagree_about_one_field_are_not_both_applied(update):
    result, out = update([["001 A", TITLE]], [["001", "245a", "245ab"], ["A", "Letters", "Deeds : a guide"]])
    assert (out[0][1], codes(result.report)) == (TITLE.replace("Papers", "Letters"), ["UPD020"])


def pieces(record):
    """Each tag with its indicators, and each subfield. The MARC-8 writer may add a 066."""
    return [piece for line in lines(record) if not line.startswith("066") for piece in line.split("$")]


def master_named(name):
    return shared("corpus/marc/archival/bentley.mrc") if name == "bentley" else SAMPLES / "marc" / name


@pytest.mark.parametrize(
    ("name", "suffix", "columns"),
    [
        *product(["papers.mrc", "papers-marc8.mrc", "bentley"], ["csv", "xlsx"], [None]),
        ("papers-marc8.mrc", "dbf", None),
        ("papers.mrc", "dbf", "001,LDR/06,008,245$a,6XX,100+110,650/ind2"),
    ],
)
def test_an_unedited_export_changes_no_byte(tmp_path, name, suffix, columns):
    master, sheet, out = master_named(name), tmp_path / f"sheet.{suffix}", tmp_path / "out.mrc"
    marcamc.convert(master, sheet, columns=columns)
    result = marcamc.update(master, sheet, out, cells=True)
    assert (result.revised, result.refused, result.unchanged) == (0, 0, result.report.written)
    assert not [code for code in codes(result.report, "warning", "error") if code.startswith("UPD")]
    assert out.read_bytes() == master.read_bytes()


@pytest.mark.parametrize("name", ["papers.mrc", "papers-marc8.mrc", "bentley"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_random_edit_in_each_row_changes_one_value_and_exports_as_edited(tmp_path, name, suffix):
    master, sheet, out = tmp_path / "master.mrc", tmp_path / f"sheet.{suffix}", tmp_path / "out.mrc"
    first_records = master_named(name).read_bytes().split(b"\x1d")[:-1][:400]
    master.write_bytes(b"".join(raw + b"\x1d" for raw in first_records))
    marcamc.convert(master, sheet)
    rows, chance, edited = read_rows(sheet), random.Random(f"{name}{suffix}"), set()
    numbers = [row[0] for row in rows]
    for place, row in enumerate(rows):
        words = [
            (at, word) for at in range(1, len(row)) for word in re.finditer("[A-Za-z]{4,}", row[at][:3000])
        ]
        words = [(at, word) for at, word in words if len(row[at]) < 30_000]
        if place and words and row[0] and numbers.count(row[0]) == 1:
            at, word = chance.choice(words)
            row[at] = row[at][: word.start()] + "Qzqz" + row[at][word.end() :]
            edited.add(place - 1)
    write_rows(sheet, rows)
    result = marcamc.update(master, sheet, out, cells=True)
    assert (result.revised, result.refused) == (len(edited), 0)
    marcamc.convert(out, again := tmp_path / f"again.{suffix}")
    assert read_rows(again) == rows
    for place, (old, new) in enumerate(zip(read_with_pymarc(master), read_with_pymarc(out), strict=True)):
        pairs = zip(pieces(old), pieces(new), strict=True)
        assert sum(was != now for was, now in pairs) == (place in edited)
