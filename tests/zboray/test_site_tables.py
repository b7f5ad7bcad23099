"""Folders as sites typed them, with their own tables, links and types, and the layout drafted for each."""

import pytest

import marcamc
from tests.support import SAMPLES
from tests.zboray.helpers import LAYOUTS, append, edit, findings, make, read

MAIN = "control C(15); mainentry C(60); metype C(2); title C(60); titltype C(2); subjects C(150); addentry L"
PAPER = "code C(4); entry C(80); type C(2); subfields L"
SUBJECTS = [("thea", "Theater", "TH", True), ("beal", "Berkman, Alexander,", "PN", True)]
EXPECTED = [
    ["245 00 $aOne", "650 #4 $aTheater$zRussia", "700 1# $aReitman, Ben", "710 2# $aMother Earth"],
    ["245 00 $aTwo", "600 14 $aBerkman, Alexander,$d1870-1936"],
    ["245 00 $aThree", "710 2# $aGuild"],
]


def main(folder, name="MARCAMC.DBF", numbers=("EG-1", "EG-2", "EG-3")):
    rows = zip(numbers, ("One", "Two", "Three"), ("thea", "beal", ""), (True, False, True), strict=True)
    return make(folder, name, MAIN, *[(n, "", "", title, "", codes, more) for n, title, codes, more in rows])


def added(first, third):
    return [(first, "PN", "Reitman, Ben"), (first, "CN", "Mother Earth"), (third, "CN", "Guild")]


def long_subfields(folder):
    make(folder, "PN.DBF", "code C(4); subfield C(1); text C(40)", ("beal", "d", "1870-1936"))
    make(folder, "TH.DBF", "code C(4); subfield C(2); text C(40)", ("thea", "$z", "Russia"))


def by_record_number(folder):
    make(folder, "SUBJECTS.DBF", PAPER, *SUBJECTS)
    make(folder, "ADDED.DBF", "recno N(5,0); type C(2); entry C(80)", *added(1, 3))
    long_subfields(folder)
    return main(folder)


def by_control_number_with_a_column_for_each_subfield(folder):
    make(folder, "auth.dbf", "mn C(4); name C(80); kind C(2); more L", *SUBJECTS)
    make(folder, "extra.dbf", "control C(15); etype C(2); name C(80)", *added("eg-1", "EG-3"))
    make(folder, "persons.dbf", "mn C(4); sub_c C(9); dates C(12)", ("BEAL", "", "1870-1936"))
    make(folder, "topics.dbf", "mn C(4); a C(20); x C(20); z C(20)", ("thea", "Theater", "", "Russia"))
    return main(folder, "goldman.dbf")


def by_a_link_of_another_name_with_one_table_of_subfields(folder):
    make(folder, "SUBJ.DBF", PAPER, *SUBJECTS)
    make(folder, "T7.DBF", "docno C(15); type C(2); entry C(80)", *added("EG-1", "EG-3"))
    make(
        folder,
        "PARTS.DBF",
        "code C(4); sf C(1); val C(40)",
        ("beal", "d", "1870-1936"),
        ("thea", "z", "Russia"),
    )
    return main(folder)


def by_a_number_that_is_the_control_number(folder):
    make(folder, "SUBJECTS.DBF", PAPER, *SUBJECTS)
    make(folder, "ADDENTRY.DBF", "doc N(5,0); type C(2); entry C(80)", *added(2, 1))
    long_subfields(folder)
    return main(folder, numbers=("2", "3", "1"))


def with_a_table_for_each_type_of_added_entry(folder):
    make(folder, "subject list.dbf", PAPER, *SUBJECTS)
    make(folder, "PN.DBF", "mainrec N(5,0); name C(80)", (1, "Reitman, Ben"))
    make(folder, "CN.DBF", "mainrec N(5,0); name C(80)", (1, "Mother Earth"), (3, "Guild"))
    make(folder, "SUBPN.DBF", "code C(4); subd C(12)", ("beal", "1870-1936"))
    make(folder, "SUBTH.DBF", "code C(4); text C(40)", ("thea", "$zRussia"))
    return main(folder)


def with_the_type_first(folder):
    subjects = [(type, entry, code, more) for code, entry, type, more in SUBJECTS]
    make(folder, "SUBJS.DBF", "ty C(2); subject C(40); scode C(4); sub L", *subjects)
    make(
        folder,
        "AE.DBF",
        "ty C(2); name C(40); control C(15)",
        *[(t, n, key) for key, t, n in added("EG-1", "EG-3")],
    )
    make(folder, "PN.DBF", "scode C(4); numeration C(5); dates C(10)", ("beal", "", "1870-1936"))
    make(folder, "TH.DBF", "scode C(4); geog C(20)", ("thea", "Russia"))
    return main(folder)


SHAPES = [
    with_the_type_first,
    by_record_number,
    by_control_number_with_a_column_for_each_subfield,
    by_a_link_of_another_name_with_one_table_of_subfields,
    by_a_number_that_is_the_control_number,
    with_a_table_for_each_type_of_added_entry,
]


def fields(path, **options):
    records, report = read(path, **options)
    return [[line for line in lines[1:] if line[:2] != "00"] for lines in records], report


def codes(report):
    return {code for code, _, _ in findings(report)}


def in_order(records):
    return list(map(sorted, records))


@pytest.mark.parametrize("shape", SHAPES)
def test_tables_are_found_by_their_columns_and_links(shape, tmp_path):
    records, report = fields(shape(tmp_path))
    assert in_order(records) == in_order(EXPECTED) and codes(report) == {"ZBO037"}
    assert len(report.tables) == len(list(tmp_path.iterdir()))
    assert all(table["read"] == table["written"] for table in report.tables.values())


@pytest.mark.parametrize("shape", SHAPES)
def test_the_drafted_layout_reads_the_same_and_writes_the_sites_tables(shape, tmp_path):
    folder, layout = shape(tmp_path / "site"), tmp_path / "site.toml"
    draft = marcamc.draft(folder, layout)
    assert draft.is_layout and "--layout" in draft.command and "QUESTION:" not in draft.text
    for option in ("layout", "crosswalk"):
        records, report = fields(folder, **{option: layout})
        assert in_order(records) == in_order(EXPECTED)
        # Only a name that DOS does not allow is guessed again.
        assert all(" " in file and code == "ZBO037" for code, file, _ in findings(report))
    assert marcamc.convert(folder, tmp_path / "new", to_format="zboray-coded", layout=layout).ok
    assert in_order(fields(tmp_path / "new")[0]) == in_order(EXPECTED)


def test_a_table_that_was_only_guessed_is_not_removed_with_its_database(tmp_path):
    folder = by_record_number(tmp_path / "site")
    marcamc.convert(SAMPLES / "zboray-flat", folder, to_format="zboray-flat", force=True)
    assert (folder / "ADDED.DBF").exists() and not (folder / "SUBJECTS.DBF").exists()


def test_a_logical_that_nobody_kept_up_and_odd_tables_of_subfields_do_no_harm(tmp_path):
    folder = by_record_number(tmp_path)
    edit(folder, "MARCAMC", 1, addentry=False)
    edit(folder, "MARCAMC", 3, addentry=False)
    make(folder, "PN.DBF", "code C(4); subfield C(80)", ("beal", "$d1870-1936"))
    make(folder, "USES.DBF", "code C(4); times N(3,0)", ("beal", 1))
    records, report = fields(folder)
    assert in_order(records) == in_order(EXPECTED) and codes(report) == {
        "ZBO037",
        "ZBO011",
        "ZBO008",
        "RUN030",
    }


def test_a_table_of_subfields_does_not_stand_in_for_missing_subjects(tmp_path):
    (with_the_type_first(tmp_path) / "SUBJS.DBF").unlink()
    records, report = fields(tmp_path)
    assert "Russia" not in str(records) and "ZBO003" in codes(report)


def test_logicals_that_are_true_in_the_same_records_are_told_apart_by_name_or_not_at_all(tmp_path):
    structure = "control C(9); metype C(2); titltype C(2); pubdesc L; langcode L; addtitle L"
    make(
        tmp_path,
        "MARCAMC.DBF",
        structure,
        ("1", "", "", True, True, True),
        ("2", "", "", False, False, False),
    )
    make(tmp_path, "IMPRINT.DBF", "recno N(5,0); text C(40)", (1, "Chicago"))
    make(tmp_path, "X1.DBF", "recno N(5,0); text C(40)", (1, "eng"))
    make(tmp_path, "X2.DBF", "recno N(5,0); text C(40)", (1, "Letters"))
    (first, _), report = fields(tmp_path)
    assert first == ["260 ## $aChicago"] and codes(report) == {"ZBO037", "ZBO003", "ZBO008", "RUN030"}


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("DONORS", ["EG-1", "EG-3"]),
        ("LOANS", ["EG-1", "EG-2", "EG-3"]),
        ("BOXES", ["EG-2"]),
        ("OLD", ["X-9"]),
    ],
)
def test_a_table_that_only_has_the_link_is_not_published(name, rows, tmp_path):
    make(main(tmp_path), f"{name}.DBF", "control C(15); name C(40)", *[(key, "Secret") for key in rows])
    make(tmp_path, "SUBJECTS.DBF", "code C(4); entry C(80); type C(2)", *[row[:3] for row in SUBJECTS])
    make(tmp_path, "COUNTS.DBF", "code C(4); remark C(40)", ("thea", "Secret"))
    records, report = fields(tmp_path)
    assert "Secret" not in str(records) and codes(report) == {"ZBO003", "ZBO008", "RUN030"}


def test_pieces_hosts_and_places_are_found_too(tmp_path):
    chunked = make(tmp_path / "a", "MARCAMC.DBF", "contr L; titlestate L; note520 L", (True, True, True))
    make(chunked, "F001.DBF", "rec N(5,0); text C(68)", (1, "MS-1"))
    make(chunked, "TITLES.DBF", "rec N(5,0); seq N(2,0); text C(68)", (1, 2, "papers"), (1, 1, "Family"))
    make(chunked, "F520.DBF", "rec N(5,0); text C(68)", (1, "Letters."))
    assert fields(chunked)[0] == [["245 00 $aFamily papers", "520 ## $aLetters."]]
    structure = "control C(9); metype C(2); hostitem C(4); location C(10)"
    coded = make(tmp_path / "b", "MARCAMC.DBF", structure, ("1", "", "gold", "Vault 3"))
    make(coded, "PARENTS.DBF", "id C(4); name C(40)", ("gold", "Goldman papers"))
    make(coded, "INSTIT.DBF", "name C(40); id C(10)", ("Main library", "Vault 3"))
    assert fields(coded)[0] == [["773 0# $aGoldman papers", "852 ## $aMain library"]]


@pytest.fixture
def with_unknown_types(tmp_path):
    folder = by_record_number(tmp_path / "site")
    append(folder, "SUBJECTS", code="chic", entry="Chicago", type="GE")
    append(folder, "SUBJECTS", code="anar", entry="Anarchism", type="TO")
    append(folder, "SUBJECTS", code="pari", entry='Paris\n"]', type="ge")
    append(folder, "ADDED", recno=3, type="CO", entry="Union")
    append(folder, "ADDED", recno=1, type="CO", entry="Club")
    edit(folder, "MARCAMC", 3, subjects="chic anar thea", mainentry="League", metype="CO")
    return folder


def test_an_unknown_type_is_asked_about_once_and_its_entries_are_kept(with_unknown_types):
    records, report = fields(with_unknown_types)
    assert sorted(records[2]) == [
        *("245 00 $aThree", "650 #4 $aTheater$zRussia", "690 ## $aAnarchism$7Type TO"),
        *("690 ## $aChicago$7Type GE", "710 2# $aGuild", "790 ## $aLeague", "790 ## $aUnion$7Type CO"),
    ]
    asked = {(d.table, d.value): d for d in report.diagnostics if d.code == "ZBO014"}
    assert list(asked) == [("SUBJECTS", "GE"), ("SUBJECTS", "TO"), ("ADDED", "CO"), ("MARCAMC", "CO")]
    assert '"GE", in rows 3 and 5' in asked["SUBJECTS", "GE"].message
    assert "rows 4 and 5" in asked["ADDED", "CO"].message and "draft" in asked["ADDED", "CO"].remedy


def test_the_drafts_questions_are_answered_in_the_file(with_unknown_types, tmp_path):
    folder, layout = with_unknown_types, tmp_path / "site.toml"
    draft = marcamc.draft(folder, layout)
    assert (
        draft.text.count("QUESTION:") == 3 and '"Chicago"' in draft.text and codes(draft.report) == {"ZBO042"}
    )
    assert fields(folder, layout=layout)[0] == fields(folder)[0]
    text = draft.text.replace("GE = []", 'GE = ["651"]').replace("TO = []", 'TO = ["650"]')
    layout.write_text(text.replace("CO = []", 'CO = ["110", "710"]'), "utf-8")
    records, report = fields(folder, layout=layout)
    assert not findings(report) and records[2] == [
        *("110 2# $aLeague", "245 10 $aThree", "651 #4 $aChicago", "650 #4 $aAnarchism"),
        *("650 #4 $aTheater$zRussia", "710 2# $aGuild", "710 2# $aUnion"),
    ]
    assert "151 ## $aChicago" in fields(folder / "SUBJECTS.DBF", layout=layout)[0][2]
    with pytest.raises(marcamc.MarcamcError, match="DRF011"):
        marcamc.draft(folder, layout)
    marcamc.convert(folder, tmp_path / "all.mrc", layout=layout)
    assert not codes(read(tmp_path / "all.mrc", authority=folder, layout=layout)[1])


def test_a_subject_table_alone_is_drafted_with_its_types_of_any_width(tmp_path):
    rows = [("thea", "Theater", "TOP"), ("chic", "Chicago", "G")]
    terms = make(tmp_path, "TERMS.DBF", "code C(4); entry C(40); type C(3)", *rows) / "TERMS.DBF"
    text = marcamc.draft(terms, from_format="zboray-coded").text
    (tmp_path / "site.toml").write_text(
        text.replace("TOP = []", 'TOP = "650"').replace("G = []", 'G = "651"')
    )
    records, report = fields(terms, layout=tmp_path / "site.toml")
    assert [lines[-1] for lines in records] == ["150 ## $aTheater", "151 ## $aChicago"] and not findings(
        report
    )


def test_unknown_columns_are_questions_and_are_not_published_until_answered(tmp_path):
    folder = make(tmp_path / "site", "EG.DBF", "contrno C(9); metype C(2); subjects C(20); donor C(20)")
    append(folder, "EG", contrno="1", subjects="beal", donor="Mrs Voss")
    make(folder, "SUBJECTS.DBF", PAPER, SUBJECTS[1])
    make(folder, "PN.DBF", "code C(4); dates C(12); title C(20)", ("beal", "1870-1936.", "Memoirs"))
    layout = tmp_path / "site.toml"
    draft = marcamc.draft(folder, layout)
    assert draft.left_out == ["DONOR"] and "Voss" not in str(fields(folder, layout=layout)[0])
    text = draft.text.replace('# { name = "DONOR", tag = ""', '{ name = "DONOR", tag = "541"')
    layout.write_text(text.replace('# TITLE = ""', 'TITLE = "t"'), "utf-8")
    assert fields(folder, layout=layout)[0] == [
        ["541 ## $aMrs Voss", "600 14 $aBerkman, Alexander,$d1870-1936.$tMemoirs"]
    ]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_draft_of_each_sample_reads_as_the_standard_layout_does(layout, tmp_path):
    folder = SAMPLES / f"zboray-{layout}"
    marcamc.draft(folder, tmp_path / "site.toml")
    (records, report), (expected, _) = read(folder, layout=tmp_path / "site.toml"), read(folder)
    assert records == expected and not findings(report)


def test_a_crosswalk_is_still_drafted_for_tables_that_are_named_as_plain_ones():
    draft = marcamc.draft(SAMPLES / "zboray-flat", from_format="dbase")
    assert not draft.is_layout and draft.crosswalk.is_for_tables
