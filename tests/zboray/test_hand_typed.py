"""Tables made with the `dbf` package from the paper's structures, as a site of the 1980s had them."""

import dbfread
import pytest

import marcamc
from marcamc.core.diagnostics import MarcamcError
from tests.support import SAMPLES, codes, record, run, shared
from tests.zboray.helpers import (
    append,
    collection,
    delete,
    each_layout,
    edit,
    findings,
    make,
    read,
    store,
    variant,
    whole,
)

ONE = "contr C(15); sysnumber C(24); titlestate C(120)"
TWO = "notes M; subaddth C(250)"


def typed(tmp_path, **cells):
    structure = "; ".join(f"{name} {'M' if name == 'notes' else 'C(200)'}" for name in cells)
    make(
        tmp_path / "db",
        "papers.dbf",
        f"contrno C(15); sysnumber C(9); {structure}",
        ("1", "", *cells.values()),
    )
    (lines,), report = read(tmp_path / "db/papers.dbf")
    assert report.files[0]["format"] == "zboray-flat"
    return lines, report


@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        ({"titlestate": "The Muñiz papers"}, ["245 04 $aThe Muñiz papers"]),
        ({"titlstate": "Papers $F 1900", "corpname": "Guild"}, ["110 2# $aGuild", "245 10 $aPapers$f1900"]),
        ({"titlestate": "00 $k Papers, $f 1861"}, ["245 00 $kPapers,$f1861"]),
        (
            {"titlestate": "La lutte", "langcode": "French; English"},
            ["041 0# $afre$aeng", "245 03 $aLa lutte"],
        ),
        (
            {"langcode": "engger", "areacode": "n-us-pa n-us"},
            ["041 0# $aeng$ager", "043 ## $an-us-pa$an-us---"],
        ),
        ({"persname": "Goldman, Emma, 1869-1940"}, ["100 1# $aGoldman, Emma,$d1869-1940"]),
        ({"subaddpn": "Voss family; Sappho"}, ["600 34 $aVoss family", "600 04 $aSappho"]),
        (
            {"subaddth": "Anarchism $z United States $x History"},
            ["650 #4 $aAnarchism$zUnited States$xHistory"],
        ),
        ({"subaddth": "Strikes--1919--Sources"}, ["650 #4 $aStrikes$y1919$vSources"]),
        (
            {"subaddth": "$a Drama $x History; $a Love $a Hats"},
            ["650 #4 $aDrama$xHistory", "650 #4 $aLove", "650 #4 $aHats"],
        ),
        (
            {"persname": "0 $aJoan, of Arc", "notes": "510 4 $a Hamer", "subaddth": "2$aNursing"},
            ["100 0# $aJoan, of Arc", "510 4# $aHamer", "650 #2 $aNursing"],
        ),
        ({"notes": "Tag 520: Letters\r\n<506> Closed"}, ["520 ## $aLetters", "506 ## $aClosed"]),
        ({"datetime": "8703021530"}, ["005 19870302153000.0"]),
        ({"subaddcf": "Fair (1893 : Chicago; Gary)"}, ["611 24 $aFair (1893 : Chicago; Gary)"]),
        (
            {"genre": "Diaries $2 aat", "occuptn": "Nurses"},
            ["655 #7 $aDiaries$2aat", "656 #7 $aNurses$2local"],
        ),
        ({"physdescrp": "12 $f boxes", "pubdesc": "$c 1910"}, ["260 ## $c1910", "300 ## $a12$fboxes"]),
        ({"localnumb": "092 B12", "locsub": "Tarnwick"}, ["099 ## $a092 B12", "690 ## $aTarnwick"]),
        ({"location": "Library $e Vault"}, ["852 ## $aLibrary$cVault"]),
        ({"locsub": "691 Michigan", "subaddgn": "#0$aOhio"}, ["651 #0 $aOhio", "691 ## $aMichigan"]),
        (
            {"notes": "520Letters\r\n[506] Closed\r\n541 gift of the family"},
            ["520 ## $aLetters", "506 ## $aClosed", "541 ## $agift of the family"],
        ),
        ({"notes": "506\r\n520\r\nLetters.\r\n545 $a"}, ["520 ## $aLetters."]),
        ({"datetime": "1987-03-02"}, ["005 19870302000000.0"]),
        ({"datetime": "03/02/87"}, ["005 19870302000000.0"]),
        (
            {"notes": "No tag.\r\n\r\n545: Born.\r\n59X Local"},
            ["500 ## $aNo tag.", "545 ## $aBorn.", "590 ## $aLocal"],
        ),
        (
            {"notes": "520 Some\r\n550 letters and\r\n1900 maps."},
            ["520 ## $aSome 550 letters and 1900 maps."],
        ),
        ({"notes": "541 Paid $500, or $5 a box. $d 1952"}, ["541 ## $aPaid $500, or $5 a box.$d1952"]),
        (
            {"notes": "520 2# Letters.\r\n506 $3 Diary $a Closed."},
            ["520 2# $aLetters.", "506 ## $3Diary$aClosed."],
        ),
    ],
)
def test_a_typed_cell_is_read_as_a_cataloguer_meant_it(tmp_path, cells, fields):
    lines, report = typed(tmp_path, **cells)
    assert [line for line in lines[2:] if line[:3] != "008"] == fields and not findings(report)


def test_the_leader_and_a_missing_008_are_made_and_a_typed_008_is_kept(tmp_path):
    lines, _ = typed(tmp_path, titlestate="Papers, 1901-1940", langcode="ger")
    assert lines[0][5:10] == "npcaa" and lines[2] == "008 900430i19011940xx                  ger d"
    (tmp_path / "db/papers.dbf").unlink()
    assert typed(tmp_path, dataelem="850612i18611913pau")[0][2:] == ["008 850612i18611913pau" + " " * 22]


def test_amc_stays_amc_on_request():
    records, _ = read(SAMPLES / "zboray-flat", dialect="amc")
    assert records[0][0][6] == "b" and records[0][-1] == "851 ## $aTarnwick Labor Archive$eShelf 4"


def test_an_extra_column_is_kept_and_a_bad_date_is_named(tmp_path):
    lines, report = typed(tmp_path, titlestate="Papers", datetime="spring", remarks="$a | b")
    assert codes(report) == ["ZBO018", "ZBO024"] and "REMARKS" in report.diagnostics[0].message
    assert lines[-1] == "990 ## $iREMARKS$a$a | b"


def test_a_column_that_the_users_layout_does_not_name_is_not_published(tmp_path):
    make(
        tmp_path / "db", "eg.dbf", f"{ONE}; subaddth C(9); donor C(9)", ("1", "", "Papers", "Theater", "Voss")
    )
    site = variant(tmp_path, "flat", ("typed_thesaurus = 4", "typed_thesaurus = 0"))
    (lines,), report = read(tmp_path / "db", layout=site)
    assert lines[-1] == "650 #0 $aTheater" and codes(report) == ["ZBO007"]


def test_notes_run_together_on_a_line_are_parted_aloud(tmp_path):
    lines, report = typed(tmp_path, notes="520 Some 545 Letters. 541 Gift. 550 Maps too.")
    assert lines[3:] == ["520 ## $aSome 545 Letters.", "541 ## $aGift. 550 Maps too."]
    assert codes(report) == ["ZBO026"]


def test_a_title_in_a_memo_of_two_lines_is_one_title(tmp_path):
    make(tmp_path, "eg.dbf", "contr C(3); titlestate M", ("1", "Papers of\r\nEmma Voss"))
    assert read(tmp_path)[0][0][3:] == ["245 00 $aPapers of Emma Voss"]


@each_layout
def test_the_samples_are_sound_records(layout):
    report = marcamc.validate(SAMPLES / f"zboray-{layout}")
    assert (report.read, report.files[0]["format"], findings(report)) == (3, f"zboray-{layout}", [])


def titles_and_subjects(folder):
    records, report = read(folder)
    return [[line[9:] for line in lines if line[:3] in ("245", "650")] for lines in records], findings(report)


@pytest.mark.parametrize("also_deleted", [(), (2,)])
def test_a_deleted_row_keeps_its_place_under_recno(tmp_path, also_deleted):
    make(tmp_path, "marcamc1.dbf", ONE, *[(n, "", f"Title {n}") for n in "123"], deleted=[2])
    make(tmp_path, "marcamc2.dbf", TWO, *[("520 Note", f"Topic {n}") for n in "123"], deleted=also_deleted)
    for given in (tmp_path, tmp_path / "marcamc1.dbf", tmp_path / "marcamc2.dbf"):
        assert titles_and_subjects(given) == ([["Title 1", "Topic 1"], ["Title 3", "Topic 3"]], [])


def test_unequal_counts_under_recno_are_an_error(tmp_path):
    make(tmp_path, "EG1.DBF", ONE, ("1", "", "Title 1"))
    make(tmp_path, "EG2.DBF", TWO, ("", "Topic 1"), ("", "Topic 2"))
    found = [("ZBO005", "EG2.DBF", "row 2"), ("ZBO010", "EG2.DBF", "row 2")]
    assert titles_and_subjects(tmp_path) == ([["Title 1", "Topic 1"]], found)


def test_a_column_that_both_tables_hold_is_their_key(tmp_path):
    make(
        tmp_path,
        "MARCAMC1.DBF",
        ONE,
        ("1", "a-1", "A"),
        ("2", "B-2", "B"),
        ("3", "B-2", "B again"),
        ("4", "D", "D"),
    )
    rows = [("B-2", "", "Topic B"), ("A-1", "", "Topic A"), ("A-1", "", "Twice"), ("Z", "", "Orphan")]
    make(tmp_path, "MARCAMC2.DBF", f"sysnumber C(24); {TWO}", *rows)
    records, found = titles_and_subjects(tmp_path)
    assert records == [["A", "Topic A"], ["B", "Topic B"], ["D"]]
    assert sorted(found) == [
        *[("ZBO006", "MARCAMC1.DBF", "row 3"), ("ZBO006", "MARCAMC2.DBF", "row 3")],
        *[("ZBO010", "MARCAMC2.DBF", "row 4"), ("ZBO016", "MARCAMC1.DBF", "row 4")],
    ]


PAIRED = [["A", "Topic A"], ["B", "Topic B"]]


@pytest.mark.parametrize(
    ("columns", "first", "second"),
    [
        ("accno C(9); datetime C(9)", [("x", ""), ("y", "")], [("y", "", "B"), ("x", "", "A")]),
        (
            "datetime C(9); accno C(9)",
            [("19870101", "x"), ("19870101", "y")],
            [("19870101", "y", "B"), ("19870101", "x", "A")],
        ),
        (
            "location C(9); medium C(9)",
            [("Vault", ""), ("Vault", "")],
            [("Vault", "", "A"), ("Box 1", "", "B")],
        ),
    ],
)
def test_the_key_is_the_shared_column_that_pairs_the_rows_off_if_any_does(tmp_path, columns, first, second):
    make(
        tmp_path,
        "EG1.DBF",
        f"{columns}; titlestate C(9)",
        *[(*row, t) for row, t in zip(first, "AB", strict=True)],
    )
    make(tmp_path, "EG2.DBF", f"{columns}; {TWO}", *[(a, b, "", f"Topic {t}") for a, b, t in second])
    records, found = titles_and_subjects(tmp_path)
    assert records == PAIRED and {code for code, _, _ in found} <= {"ZBO018"}


def test_a_second_table_may_give_the_record_number_in_a_column(tmp_path):
    make(tmp_path, "EG1.DBF", ONE, ("1", "", "A"), ("2", "", "Gone"), ("3", "", "B"), deleted=[2])
    make(tmp_path, "EG2.DBF", f"recno N(5,0); {TWO}", (3, "", "Topic B"), (1, "", "Topic A"))
    assert titles_and_subjects(tmp_path) == (PAIRED, [])


def test_a_column_in_both_tables_loses_neither_cell(tmp_path):
    make(tmp_path, "EG1.DBF", f"{ONE}; notes M", ("1", "a", "A", "520 One\r\n500 Both"))
    make(
        tmp_path,
        "EG2.DBF",
        f"contr C(9); sysnumber C(9); {TWO}; genre C(9); addpn C(9)",
        ("9", "a", "500 Both\r\n545 Two", "", "", ""),
    )
    (lines,), report = read(tmp_path)
    assert lines[-3:] == ["520 ## $aOne", "500 ## $aBoth", "545 ## $aTwo"]
    assert lines[1] == "001 1" and codes(report) == ["ZBO027"]


def test_halves_of_any_names_are_paired_by_their_columns_and_a_third_is_named(tmp_path):
    make(tmp_path, "MAIN.DBF", ONE, ("1", "", "A"), ("2", "", "B"))
    make(tmp_path, "HEADINGS.DBF", "subaddth C(9); genre C(9)", ("Topic A", ""), ("Topic B", ""))
    make(tmp_path, "DONORS.DBF", "name C(9); notes M", ("Voss", ""))
    for given in ("MAIN.DBF", "HEADINGS.DBF"):
        assert titles_and_subjects(tmp_path / given) == (PAIRED, [("ZBO028", "HEADINGS.DBF", None)])
    make(tmp_path, "MARCAMC2.DBF", "notes M", ("",), ("",))
    assert codes(read(tmp_path / "MAIN.DBF")[1]) == ["ZBO008"]


def test_the_rows_of_a_deleted_record_and_unread_dependent_columns_are_accounted_for(tmp_path):
    make(
        tmp_path,
        "eg.dbf",
        "control C(9); metype C(2); titltype C(2); addentry L",
        ("1", "", "", True),
        ("2", "", "", True),
        deleted=[2],
    )
    make(
        tmp_path,
        "addentry.dbf",
        "control C(9); entry C(9); role C(9)",
        ("1", "Voss", "editor"),
        ("2", "Gone", ""),
    )
    _, report = read(tmp_path)
    assert codes(report) == ["ZBO007", "ZBO019"] and report.tables["addentry"]["rejected"] == 1
    assert "ROLE" in report.diagnostics[0].message and "1 row " in report.diagnostics[1].message


def test_a_missing_second_table_is_an_error_and_an_empty_row_is_rejected_and_saved(tmp_path):
    make(tmp_path / "db", "MARCAMC1.DBF", ONE, ("1", "", "Title"), ("", "", ""))
    records, report = read(tmp_path / "db", rejects=tmp_path / "rest.dbf")
    assert len(records) == 1 and codes(report) == ["ZBO003", "ZBO017"]
    assert len(dbfread.DBF(tmp_path / "rest.dbf")) == 1


def test_a_coded_database_linked_by_control_number(tmp_path):
    main = "control C(15); mainentry C(150); metype C(2); title C(150); titltype C(2); "
    main += "subjects C(150); addentry L; langcode C(9); location C(10)"
    make(
        tmp_path,
        "goldman.dbf",
        main,
        ("EG-1", "Mother Earth", "CN", "Letters", "", "thea beal", True, "eng", "Vault 3"),
    )
    subjects = [("thea", "Theater $z Russia", "TH", False), ("beal", "Berkman, Alexander", "PN", False)]
    make(tmp_path, "subjects.dbf", "code C(4); entry C(80); type C(2); subfields L", *subjects)
    make(tmp_path, "addentry.dbf", "control C(15); type C(2); name C(80)", ("eg-1", "PN", "Reitman, Ben"))
    make(tmp_path, "location.dbf", "code C(10); place C(40)", ("Vault 3", "Main library"))
    (lines,), report = read(tmp_path)
    assert not findings(report) and lines[3:] == [
        *("041 0# $aeng", "110 2# $aMother Earth", "245 10 $aLetters", "650 #4 $aTheater$zRussia"),
        *("600 14 $aBerkman, Alexander", "700 1# $aReitman, Ben", "852 ## $aMain library"),
    ]


def test_pieces_cut_by_a_program_or_typed_line_by_line_are_joined(tmp_path):
    title = "Correspondence and other papers of the editors of a small magazine, with drafts"
    make(tmp_path, "main.dbf", "contr L; titlestate L; physdescrp L; note520 L", (False, True, False, True))
    make(
        tmp_path,
        "titlesta.dbf",
        "recno N(5,0); seq N(2,0); text C(68)",
        (1, 2, title[68:]),
        (1, 1, title[:68]),
    )
    make(tmp_path, "tag520.dbf", "recno N(5,0); line C(68)", (1, "Typed on"), (1, "two lines."))
    (lines,), report = read(tmp_path)
    assert lines[2:] == [f"245 00 $a{title}", "520 ## $aTyped on two lines."] and not findings(report)


def test_a_sites_type_column_is_known_by_its_width(tmp_path):
    make(
        tmp_path,
        "marcamc.dbf",
        "control C(9); metype C(2); subjects C(150); addentry L",
        ("1", "", "beal", True),
    )
    make(
        tmp_path,
        "subjects.dbf",
        "mn C(4); name C(80); kind C(2); more L",
        ("beal", "Berkman, A.", "PN", False),
    )
    make(tmp_path, "addentry.dbf", "recno N(5,0); etype C(2); name C(80)", (1, "CN", "Guild"))
    (lines,), report = read(tmp_path)
    assert lines[3:] == ["600 14 $aBerkman, A.", "710 2# $aGuild"] and not findings(report)


def test_pieces_may_hold_all_the_notes_under_one_logical(tmp_path):
    make(tmp_path, "marcamc.dbf", "contr L; titlestate L; notes L", (False, True, True), (False, True, False))
    make(tmp_path, "titlesta.dbf", "recno N(5,0); text C(68)", (1, "Papers"), (2, "Records"))
    make(
        tmp_path, "notes.dbf", "recno N(5,0); text C(68)", (1, "520 Letters and"), (1, "maps. | 506 Closed.")
    )
    (first, second), report = read(tmp_path)
    assert first[3:] == ["520 ## $aLetters and maps.", "506 ## $aClosed."]
    assert second[2:] == ["245 00 $aRecords"] and not findings(report)


def test_integrity_findings_name_table_and_row_in_convert_validate_and_inspect(tmp_path):
    folder = store([collection(number) for number in (1, 2, 3)], tmp_path / "db", "coded")
    append(folder, "SUBJECTS", code="THEA", entry="Theology", type="TH")
    edit(folder, "SUBJECTS", 3, subfields=True, type="XX")
    append(folder, "SUBFTH", code="none", text="Lost")
    edit(folder, "MARCAMC", 1, subjects="thea zzzz", addentry=False)
    delete(folder, "ADDENTRY", 2)
    append(folder, "ADDENTRY", recnum=9, type="PN", entry="Nobody")
    expected = {
        *[
            ("ZBO012", "SUBJECTS.DBF", "row 8"),
            ("ZBO011", "SUBJECTS.DBF", "row 3"),
            ("ZBO014", "SUBJECTS.DBF", "row 3"),
        ],
        *[("ZBO010", "SUBFTH.DBF", "row 1"), ("ZBO010", "ADDENTRY.DBF", "row 4")],
        *[
            ("ZBO013", "MARCAMC.DBF", "row 1, column SUBJECTS"),
            ("ZBO011", "MARCAMC.DBF", "row 1"),
            ("ZBO011", "MARCAMC.DBF", "row 2"),
        ],
    }
    records, report = read(folder)
    assert len(records) == 3 and set(findings(report)) == expected <= set(findings(marcamc.validate(folder)))
    assert [report.tables["ADDENTRY"][name] for name in ("read", "written", "rejected", "deleted")] == [
        3,
        2,
        1,
        1,
    ]
    shown = run("inspect", folder)
    assert all(f"{file}, {place}" in shown.stderr for _, file, place in expected)
    assert "zboray-coded" in shown.stdout and "Disk in use" in shown.stdout and "SUBJECTS.DBF" in shown.stdout


@pytest.mark.parametrize(("piece", "reported"), [(1, 2), (2, 3), (3, 2)])
def test_a_missing_piece_is_an_error(tmp_path, piece, reported):
    folder = store([record("001 1", "520 ## $aA" + "bcdefghij " * 15 + "end")], tmp_path / "db", "chunked")
    delete(folder, "TAG520", piece)
    records, report = read(folder)
    assert len(records) == 1 and findings(report) == [("ZBO015", "TAG520.DBF", f"row {reported}")]


def test_a_truncated_main_table_gives_its_whole_rows_and_one_error(tmp_path):
    originals = [collection(1), collection(2)]
    path = store(originals, tmp_path / "db", "flat") / "MARCAMC.DBF"
    path.write_bytes(path.read_bytes()[:-100])
    records, report = read(path)
    assert records == whole(originals[:1]) and (report.rejected, codes(report)) == (1, ["DBF003"])


@each_layout
def test_a_layout_is_recognised_in_any_letter_case_and_without_its_layout_file(tmp_path, layout):
    folder = store([collection(1)], tmp_path / "db", layout)
    (folder / "LAYOUT.TXT").unlink()
    for path in list(folder.iterdir()):
        path.rename(path.with_name(path.name.lower()))
    for given in (folder, next(p for p in sorted(folder.glob("marcamc*.dbf")))):
        records, report = read(given)
        assert records == whole([collection(1)]) and report.files[0]["format"] == f"zboray-{layout}"


def is_claimed(path):
    from marcamc.core.source import Source
    from marcamc.formats.registry import detect

    with Source(path) as source:
        return (format := detect(source)) is not None and format.name.startswith("zboray")


def test_ordinary_tables_are_not_claimed(tmp_path):
    make(
        tmp_path, "books1.dbf", "control C(9); title C(9); notes M; location C(9); subjects C(9); genre C(9)"
    )
    make(tmp_path, "books2.dbf", "medium C(9); persname C(9); datetime C(9)")
    assert not any(map(is_claimed, [tmp_path, *tmp_path.glob("*.dbf")]))


def test_real_tables_and_the_county_archive_are_not_claimed():
    folders = [
        shared("corpus/county-archive"),
        *filter(lambda p: p.is_dir(), shared("corpus/dbase").iterdir()),
    ]
    assert not any(
        is_claimed(path) for folder in folders for path in (folder, *folder.glob("*.[dD][bB][fF]"))
    )


SITE = [
    ('name = "MARCAMC"', 'name = "PAPERS"'),
    ('"TITLESTATE", tag = "245", width = 120', '"WHAT", tag = "245", width = 12'),
    ('"SUBADDTH", tag = "650", width = 250', '"TOPICS", tag = ["650", "856"], table = "TOPICS", width = 60'),
]


@pytest.mark.parametrize("option", ["layout", "crosswalk"])
def test_a_sites_variant_is_written_and_reads_back_without_being_named(tmp_path, option):
    folder = store([collection(1)], tmp_path / "db", "flat", **{option: variant(tmp_path, "flat", *SITE)})
    assert next(iter(dbfread.DBF(folder / "PAPERS.DBF")))["WHAT"] == "Papers 1,$f1"
    assert len(dbfread.DBF(folder / "TOPICS.DBF")) == 3
    assert read(folder)[0] == read(folder / "PAPERS.DBF")[0] == whole([collection(1)])


@pytest.mark.parametrize("option", ["layout", "crosswalk"])
def test_a_sites_own_tables_are_read_through_its_variant(tmp_path, option):
    make(tmp_path / "db", "mine.dbf", "what C(40); shelf C(9); donor C(9)", ("Diary", "", ""))
    for given in (tmp_path / "db", tmp_path / "db/mine.dbf"):
        assert read(given, **{option: variant(tmp_path, "flat", *SITE)})[0][0][-1] == "245 00 $aDiary"


def test_a_variant_of_another_format_is_not_silently_ignored(tmp_path):
    report = marcamc.write(
        record("001 1"), tmp_path / "db", to_format="zboray-flat", layout=variant(tmp_path, "split")
    )
    assert codes(report) == ["ZBO033"]


def test_a_variant_for_the_output_leaves_a_standard_input_alone(tmp_path):
    site = variant(tmp_path, "flat", *SITE)
    marcamc.convert(
        SAMPLES / "zboray-flat", tmp_path / "db", to_format="zboray-flat", layout=site, date="1990-04-30"
    )
    assert (tmp_path / "db/PAPERS.DBF").exists() and read(tmp_path / "db")[0] == read(
        SAMPLES / "zboray-flat"
    )[0]


@pytest.mark.parametrize(
    ("layout", "old", "new", "words"),
    [
        ("flat", "width = 15,", "widht = 15,", 'Did you mean "width"'),
        ("flat", "width = 15,", "width = 255,", "254"),
        ("flat", "width = 15,", "width = 254,", "4,000"),
        ("flat", 'tag = "005", ', "", "DATETIME needs a tag"),
        ("flat", '"DATETIME"', '"CONTR"', "two columns"),
        ("flat", '"MARCAMC"', '"../X"', "does not match"),
        ("flat", '"MARCAMC"', '"OVERFLOW"', "two tables"),
        ("flat", '"MARCAMC"', '"X\\n"', "X"),
        ("split", '"ONE"', '"ONE\\n"', "no alias"),
        ("split", '"ONE"', '"TWO"', "no alias"),
        ("split", '"MARCAMC1"', '"MAKENDX1"', "program"),
        ("split", '"RECNO()"', '"SYSNUMBR"', 'Did you mean "SYSNUMBER"'),
        ("coded", 'codes = "SUBJECTS"', 'codes = "SUBJECT"', 'Did you mean "SUBJECTS"'),
        ("coded", 'type_of = "TITLE"', 'type_of = "TITEL"', 'Did you mean "TITLE"'),
    ],
)
def test_a_mistake_in_a_layout_file_is_reported_before_any_output(tmp_path, layout, old, new, words):
    with pytest.raises(MarcamcError, match=rf"(?s)site\.toml.*ZBO001.*{words}"):
        store([collection(1)], tmp_path / "db", layout, layout=variant(tmp_path, layout, (old, new)))
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]


def test_other_tables_of_the_folder_are_named_with_their_rows(tmp_path):
    site = tmp_path / "site"
    (site / "old").mkdir(parents=True)
    make(site, "MARCAMC.DBF", ONE, ("1", "", "A"))
    make(site / "old", "DONORS.DBF", "name C(9)", ("Voss",))
    (site / "books.csv").write_text("title,year\nMills,1901\nDams,1902\n")
    (site / "~$books.xlsx").write_text("lock")
    (message,) = [found.message for found in read(site)[1].diagnostics if found.code == "RUN030"]
    assert "books.csv (2 rows) and old/DONORS.DBF (1 row)." in message
