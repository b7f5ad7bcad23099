"""Corrections in a conversion, and in its report."""

import json
import shutil
from pathlib import Path

import dbfread
import lxml.etree
import pytest

import marcamc
from marcamc import Correction, Corrections
from tests.support import CROSSWALKS, SAMPLES, codes, lines, read_with_pymarc, run

SPECIMEN = Path(__file__).parent / "data" / "county-v1.corrections.toml"
COUNTY = SAMPLES / "county-archive"
TITLE = '[[field]]\nmarc = "245 00 $a{TITLE}"\n'
GUESSED = """
[[field]]
each = "WHO|split|people|couples"
by = "WHO|name_kind"
marc.person = "700 ?# $a{WHO|invert|life_dates} $eauthor"
marc.body = "710 2# $a{WHO} $eauthor"
"""


def value(column, was, now, table=""):
    return Correction("value", table=table, column=column, was=was, now=now)


def counts(report):
    return [listed["count"] for listed in report.corrections]


def test_the_specimen_mends_the_county_archive_from_beside_the_crosswalk(tmp_path):
    shutil.copy(CROSSWALKS / "county-archive.toml", tmp_path / "county.toml")
    shutil.copy(SPECIMEN, tmp_path / "county.corrections.toml")
    arguments = "--crosswalk", "county.toml", "-o", "out.mrc", "--report", "r.json", "--rejects", "rest.dbf"
    done = run("convert", COUNTY, *arguments, cwd=tmp_path)
    assert "county.corrections.toml: info COR001: it stands beside the crosswalk; 9 of 9" in done.stderr
    records = {record["001"].data: record for record in read_with_pymarc(tmp_path / "out.mrc")}
    assert records["MS-021"]["245"]["a"] == "Mill ledgers"
    assert "1969-02-28" in [record["541"].get("d") for record in records.values() if "541" in record]
    assert records["MS-005"]["008"].data[6:15] == "i18811924" and records["MS-005"]["245"]["f"] == "1881-1923"
    report = json.loads((tmp_path / "r.json").read_text("utf-8"))
    assert (
        report["corrections"][0] | {"line": 5, "was": "ZZZ", "now": "COR", "count": 1}
        == report["corrections"][0]
    )
    assert report["tables"]["NAMES"]["left_out"] == 1 and not report["tallies"].keys() - {"encodings"}
    left = {(found["code"], found["value"]) for found in report["diagnostics"]}
    assert left.isdisjoint({("XWK009", "ZZZ"), ("XWK008", "SO17"), ("XWK010", "X"), ("XWK006", "MS-021")})
    assert "MS-104" in [row["COLLNO"] for row in dbfread.DBF(tmp_path / "rest.NAMES.dbf", encoding="cp437")]


def test_a_value_is_corrected_whole_or_as_a_piece_but_not_inside_other_words(corrected):
    crosswalk = TITLE + '[[field]]\nmarc = "653 ## $a{TERMS|split}"\n[[field]]\nmarc = "500 ## $a{TERMS}"'
    corrections = [
        value("terms", "Mils", "Mills"),
        value("TERMS", "Mills", "Works"),
        value("TERMS", "x", ""),
        value("TITLE", "Mils", "?"),
    ]
    records, report = corrected(
        corrections, crosswalk, "TITLE|TERMS\nMils; maps|Mils\nB|x; Mils river;Mils; x; Mills\n"
    )
    assert records == [
        ["245 00 $aMils; maps", "500 ## $aMills", "653 ## $aMills"],
        ["245 00 $aB", "500 ## $aMils river;Mills; Works", "653 ## $aMils river$aMills$aWorks"],
    ]
    assert counts(report) == [2, 1, 2, 0]
    assert [(found.value, found.column) for found in report.diagnostics if found.code == "COR003"] == [
        ("Mils", "TITLE")
    ]


def test_a_cell_is_not_corrected_once_its_row_has_changed(corrected):
    cells = {"ID": "2", "TITLE": "", "NOTE": "b"}
    correction = Correction.of_cell("MAIN", 3, cells, "TITLE", "Maps")
    crosswalk = '[[field]]\nmarc = "001 {ID}"\n' + TITLE
    records, report = corrected([correction], crosswalk, "ID|TITLE|NOTE\n1|A|a\n2||b\n")
    assert records[1] == ["001 2", "245 00 $aMaps"] and not report.warnings
    for row in ("3||b", "2||other", "2|Own|b"):
        records, report = corrected([correction], crosswalk, f"ID|TITLE|NOTE\n1|A|a\n{row}\n")
        assert "245 00 $aMaps" not in records[1]
        assert [(found.code, found.row) for found in report.diagnostics if found.severity == "warning"] == [
            ("COR004", 3)
        ]


def test_a_correction_of_no_table_column_or_row_says_which(corrected):
    corrections = [
        value("TITEL", "a", "b"),
        value("A", "a", "b", "MIAN"),
        Correction("cell", row=9, column="TITLE", now="x"),
    ]
    _, report = corrected(corrections, TITLE, "TITLE|B\nLetters|b\n")
    column, table, row = (found for found in report.diagnostics if found.code == "COR003")
    assert 'Did you mean "TITLE"?' in column.message and 'Did you mean "MAIN"?' in table.message
    assert "row 9" in row.message and row.location.startswith("line ")


RELATED = """
[child.LINKS]
on = "ID"
[lookup.TERMS]
from = "LINKS"
on = "CODE"
[[field]]
marc = "001 {ID}"
[[field]]
each = "LINKS"
marc = "650 #4 $a{TERM}"
"""


def test_keys_and_codes_are_corrected_in_every_table(corrected):
    corrections = [
        value("ID", "ms 1", "MS-1", "LINKS"),
        value("CODE", "Q", "a", "LINKS"),
        value("TERM", "Mils", "Mills", "TERMS"),
    ]
    records, report = corrected(
        corrections, RELATED, "ID|X\nMS-1|x\n", LINKS="ID|CODE\nMS  1|q\n", TERMS="CODE|TERM\nA|Mils\n"
    )
    assert records == [["001 MS-1", "650 #4 $aMills"]] and report.ok


def test_a_row_left_out_takes_its_children_and_is_no_fault(corrected):
    corrections = [
        Correction("omit", row=3, where={"ID": "MS-2"}),
        Correction("omit", table="LINKS", row=4, where={"ID": "MS-9"}),
        Correction("omit", table="LINKS", row=5, where={"CODE": "B"}),
        Correction("omit", table="TERMS", row=2, where={"TERM": "Old"}),
    ]
    tables = {
        "LINKS": "ID|CODE\nMS-1|A\nMS-2|A\nMS-9|A\nMS-1|B\n",
        "TERMS": "CODE|TERM\nA|Old\nA|Mills\nB|Maps\n",
    }
    records, report = corrected(corrections, RELATED, "ID|X\nMS-1|x\nMS-2|x\n", **tables)
    assert records == [["001 MS-1", "650 #4 $aMills"]]
    assert report.ok and not report.warnings and (report.read, report.rejected, report.left_out) == (2, 1, 1)
    assert [(own["rejected"], own["left_out"]) for own in report.tables.values()] == [(1, 1), (3, 3), (1, 1)]


def test_a_part_of_a_hierarchy_is_corrected(corrected):
    crosswalk = """
[[field]]
marc = "001 {ID}"
[part.FILES]
on = "ID"
[[part.FILES.field]]
marc = "245 00 $a{TITLE} $f{DATES}"
"""
    corrections = [
        value("TITLE", "Leters", "Letters", "FILES"),
        Correction("date", was="192O", now="1920"),
        Correction("omit", table="FILES", row=3, where={"TITLE": "Junk"}),
    ]
    records, report = corrected(
        corrections, crosswalk, "ID|X\nMS-1|x\n", FILES="ID|TITLE|DATES\nMS-1|Leters|192O\nMS-1|Junk|\n"
    )
    assert len(records) == 2 and "245 00 $aLetters$f192O" in records[1]
    assert counts(report) == [1, 1, 1] and report.ok and "XWK011" not in codes(report)


@pytest.mark.parametrize(
    ("was", "kind", "now", "field"),
    [
        ("Virginia Mills", "body", "", "710 2# $aVirginia Mills$eauthor"),
        (
            "Ana Ruiz Soto",
            "person",
            "Ruiz Soto, Ana, 1901-1980",
            "700 1# $aRuiz Soto, Ana,$d1901-1980$eauthor",
        ),
        ("Mao Zedong", "person", "", "700 0# $aMao Zedong$eauthor"),
        ("Per and Ada Voss", "family", "Voss family", "700 3# $aVoss family$eauthor"),
        ("Ada Voss, Per Lund", "body", "", "710 2# $aAda Voss, Per Lund$eauthor"),
        ("Esker Society", "meeting", "Esker Days", "711 2# $aEsker Days$jauthor"),
        ("Esker Society", "person", "Society, Esker", "700 1# $aSociety, Esker$eauthor"),
    ],
)
def test_a_settled_name_has_its_kind_and_exactly_its_form(corrected, was, kind, now, field):
    name = Correction("name", was=was, kind=kind, now=now)
    records, report = corrected([name], GUESSED, f"WHO|X\n{was}|x\nNils Berg; {was}|x\n{was}|x\n")
    assert records == [[field], ["700 1# $aBerg, Nils$eauthor", field], [field]]
    assert counts(report) == [3] and {found.value for found in report.diagnostics} == {None, "Nils Berg"}


def test_a_settled_name_changes_a_tag_that_the_crosswalk_fixes(corrected):
    crosswalk = '[[field]]\nmarc = "100 1# $a{WHO|invert}"\n[[field]]\nmarc = "245 ?0 $aPapers $c{WHO}"'
    records, _ = corrected(
        [Correction("name", was="Virginia Mills", kind="body", now="Virginia Mills Ltd.")],
        crosswalk,
        "WHO|X\nVirginia Mills|x\n",
    )
    assert records == [["110 2# $aVirginia Mills Ltd.", "245 10 $aPapers$cVirginia Mills"]]


@pytest.mark.parametrize(
    ("years", "coded"),
    [
        ("1962", "i19621962"),
        ("1950-1960", "i19501960"),
        ("1950-", "i19509999"),
        ("?-1960", "iuuuu1960"),
        ("undated", "nuuuuuuuu"),
    ],
)
def test_words_mean_the_years_that_are_given(tables, years, coded):
    source, options = tables('[[field]]\nmarc = "245 00 $aPapers $f{DATES}"', "DATES|X\n5/3/62|x\n")
    records = marcamc.read(
        source, corrections=Corrections().add(Correction("date", was="5/3/62", now=years)), **options
    )
    (record,) = records
    assert (record["008"].data[6:15], record["245"]["f"], records.report.warnings) == (coded, "5/3/62", 0)


def test_corrected_years_reach_ead_and_atom(tables, tmp_path):
    crosswalk = '[[field]]\nmarc = "001 {ID}"\n[[field]]\nmarc = "245 00 $aPapers $f{DATES}"'
    source, options = tables(crosswalk, "ID|DATES\nMS-1|Jan 1950-Feb 60\n")
    options["corrections"] = Corrections().add(Correction("date", was="Jan 1950-Feb 60", now="1950-1960"))
    marcamc.convert(source, tmp_path / "ead", to_format="ead", **options)
    (date,) = lxml.etree.parse(tmp_path / "ead" / "MS-1.xml").iterfind(".//{*}did/{*}unitdate")
    assert (date.text, date.get("normal")) == ("Jan 1950-Feb 60", "1950/1960")
    marcamc.convert(source, tmp_path / "atom.csv", destination="atom", **options)
    assert "Jan 1950-Feb 60,Creation,1950,1960" in (tmp_path / "atom.csv").read_text("utf-8")


def test_an_accepted_guess_is_counted_and_lapses_when_the_guess_changes(corrected):
    accepted = Correction("accept", finding="XWK026", was="Ana Ruiz Soto", now="Soto, Ana Ruiz")
    main = "WHO|X\nAna Ruiz Soto|x\nAna Ruiz Soto|x\n"
    _, report = corrected([accepted], GUESSED, main)
    assert counts(report) == [2] and not report.warnings
    other = Correction("accept", finding="XWK026", was="Ana Ruiz Soto", now="Ruiz Soto, Ana")
    _, report = corrected([other], GUESSED, main)
    assert codes(report, "warning") == ["XWK026", "XWK026", "COR003"]


def test_headings_are_corrected_in_any_format_even_by_edit(tmp_path):
    marcamc.convert(SAMPLES / "variants" / "letters.mrk", tmp_path / "in.mrc")
    chain = [
        Correction("heading", was="Ada Voss", now="Voss, A."),
        Correction("heading", was="Voss, A.", now="Voss, Ada, 1861-1940"),
    ]
    result = marcamc.edit(
        tmp_path / "in.mrc", tmp_path / "out.mrc", do=["delete 999"], corrections=Corrections().add(*chain)
    )
    text = "\n".join(line for record in read_with_pymarc(tmp_path / "out.mrc") for line in lines(record))
    assert "$aAda Voss" not in text and "$aVoss, A." not in text
    assert counts(result.report) == [1, 1]


def test_headings_in_a_loop_are_left_with_a_warning():
    loop = [
        Correction("heading", was="Ada Voss", now="Voss, A."),
        Correction("heading", was="Voss, A.", now="Ada Voss"),
    ]
    records = marcamc.read(SAMPLES / "variants" / "letters.mrk", corrections=Corrections().add(*loop))
    assert list(records) and "COR007" in codes(records.report) and counts(records.report) == [0, 0]


def test_workers_give_the_same_bytes_and_counts(tables, tmp_path):
    rows = "".join(f"Virginia Mills; Ada Voss|{number % 7}|192O\n" for number in range(4500))
    source, options = tables(
        GUESSED + '[[field]]\nmarc = "245 00 $a{TITLE} $f{DATES}"', f"WHO|TITLE|DATES\n{rows}"
    )
    corrections = Corrections().add(
        value("TITLE", "0", "Zero"),
        Correction("name", was="Virginia Mills", kind="body"),
        Correction("date", was="192O", now="1920"),
        Correction("heading", was="Voss, Ada", now="Voss, Ada M."),
        Correction("accept", finding="XWK025", was="Ada Voss"),
    )
    one, two = (
        marcamc.convert(source, tmp_path / f"{jobs}.mrc", jobs=jobs, corrections=corrections, **options)
        for jobs in (1, 2)
    )
    assert (tmp_path / "1.mrc").read_bytes() == (tmp_path / "2.mrc").read_bytes()
    assert one.to_dict() == two.to_dict() and counts(two) == [643, 4500, 4500, 4500, 4500]


def test_the_page_lists_corrections_as_text_and_hides_the_unpublished(tables, tmp_path):
    source, options = tables(TITLE, "TITLE|DONOR\nLeters|Secret One\nMaps|Secret Two\n")
    corrections = Corrections().add(
        value("TITLE", "Leters", "<b>Letters</b>"),
        value("DONOR", "Secret One", "Secret Three"),
        value("DONOR", "Secret Four", "x"),
        Correction("cell", row=3, column="DONOR", was="Secret Five", now="x"),
        Correction("name", was="Secret Six", kind="person"),
    )
    for shown in (False, True):
        page = tmp_path / "report.html"
        marcamc.convert(
            source,
            tmp_path / "out.mrc",
            corrections=corrections,
            report=page,
            report_unpublished=shown,
            **options,
        )
        text = page.read_text("utf-8")
        assert "<td>Leters</td>" in text and "<td>&lt;b&gt;Letters" in text
        assert ("Secret" in text) == shown


def test_the_corrections_file_is_never_an_output(tmp_path):
    own = shutil.copy(SPECIMEN, tmp_path / "own.toml")
    with pytest.raises(marcamc.MarcamcError):
        marcamc.convert(COUNTY, own, to_format="mrk", crosswalk="county-archive", corrections=own)
    assert own.read_bytes() == SPECIMEN.read_bytes()


def test_corrections_reach_an_index_and_an_update(tmp_path):
    (tmp_path / "in.csv").write_text("ID,TITLE\n1,Ledgres\n2,Maps\n")
    (tmp_path / "own.toml").write_text('[[field]]\nmarc = "001 {ID}"\n' + TITLE)
    (tmp_path / "own.corrections.toml").write_text(
        Corrections().add(value("TITLE", "Ledgres", "Ledgers")).text
    )
    (tmp_path / "new.mrk").write_text("=LDR  00000cpcaa2200000uu 4500\n=001  2\n=245  00$aCharts\n\n")
    source, crosswalk = tmp_path / "in.csv", tmp_path / "own.toml"
    marcamc.index(source, "titles", tmp_path / "index.txt", crosswalk=crosswalk)
    assert "Ledgers" in (tmp_path / "index.txt").read_text("utf-8")
    done = marcamc.update(source, tmp_path / "new.mrk", tmp_path / "out.mrc", crosswalk=crosswalk)
    assert [record.title for record in read_with_pymarc(tmp_path / "out.mrc")] == ["Ledgers", "Charts"]
    assert counts(done.report) == [1] and "COR003" not in codes(done.report)
