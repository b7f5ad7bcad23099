import shutil
import subprocess
from pathlib import Path

import dbf
import dbfread
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import marcamc
from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.record import Record, is_control
from marcamc.formats.zboray.layout import shipped
from marcamc.formats.zboray.notation import CellNotation
from marcamc.formats.zboray.record_encoder import RecordEncoder
from tests.support import LEADER, codes, program, record, shared
from tests.zboray.helpers import KEYED, MAIN, collection, each_layout, findings, read, store, variant, whole

TAGS = "001 003 005 007 008 010 035 041 043 090 099 100 110 130 240 245 260 300 500 504 520 590"
TAGS += " 600 610 650 655 656 690 691 700 710 740 773 851 856 880 LKR"
TRICKY = [
    "$",
    "$a",
    "$5",
    "$25",
    " | ",
    "|",
    " ",
    "  ",
    "&#x41;",
    "&",
    "#",
    "10",
    "520 ",
    "691 ",
    ";",
    "--",
    "\n",
    "\r",
    "\x1a",
    "\0",
]
TRICKY += [
    "\t",
    "ì",
    "é",
    "e\u0301",
    "Ж",
    "漢",
    "𝄞",
    "\xa0",
    "The ",
    "Smith, John",
    " family",
    ", 1900-1950",
    "(row 1)",
    "x" * 66,
    "word " * 30,
]
texts = st.lists(st.sampled_from(TRICKY) | st.text("abZ1., ", max_size=4), max_size=6).map("".join)
subfields = st.lists(st.tuples(st.sampled_from("aaaabdxz0236A$"), texts), max_size=4)
indicators = st.sampled_from(["  ", "  ", " 0", " 0", "1 ", "10", "00", " 7", " 4", "20", "#?", "a|"])


@st.composite
def fields(draw):
    tag = draw(st.sampled_from(TAGS.split()))
    if is_control(tag):
        return tag, draw(texts)
    return tag, draw(indicators) + "".join(f"\x1f{code}{value}" for code, value in draw(subfields))


leaders = st.sampled_from([LEADER, "01485nbc  2200373 a 45  ", " " * 24])
catalogues = st.lists(st.builds(Record, leaders, st.lists(fields(), max_size=12)), min_size=1, max_size=5)


def exactly(records):
    return [(str(each.leader), each.pairs) for each in records]


def comes_back(records, folder, layout, /, **options):
    shutil.rmtree(folder, ignore_errors=True)
    back = marcamc.read(store(records, folder, layout, **options))
    assert exactly(back) == exactly(records) and not codes(back.report)


@each_layout
@settings(max_examples=20)
@given(records=catalogues, encoding=st.sampled_from(["cp437", "cp437", "cp866", "utf-8", "cp932"]))
def test_generated_records_come_back_exactly(tmp_path, layout, records, encoding):
    comes_back(records, tmp_path / "db", layout, output_encoding=encoding)


@settings(max_examples=20)
@given(catalogues)
@example(
    [
        record("035 ## $aSame"),
        record("035 ## $asame", "650 #0 $aB"),
        record("035 ## $a(row 4)"),
        record("001 4"),
    ]
)
def test_records_with_no_key_or_a_taken_one_come_back_through_a_keyed_join(tmp_path, records):
    comes_back(records, tmp_path / "db", "split", layout=variant(tmp_path, "split", KEYED))


@each_layout
def test_accents_that_stand_apart_are_letters_in_the_tables_and_come_back_apart(tmp_path, layout):
    titles = ["Le\u0301gendes de Dvor\u030ca\u0301k", "Légendes", "Le\u0301gendes mêlées"]
    comes_back([record(f"245 00 $a{title}") for title in titles], tmp_path / "db", layout)
    table = dbfread.DBF(tmp_path / "db" / f"{(MAIN | {'chunked': 'TAG245'}).get(layout, 'MARCAMC')}.DBF")
    cells = [row.get("TITLESTATE") or row.get("TITLE") or row["TEXT"] for row in table]
    assert cells == ["00$aLégendes de Dvor&#x030C;ák", "00$aLégendes", "00$aLe&#x0301;gendes mêlées"]


@settings(max_examples=300)
@given(fields())
def test_a_cached_opening_encodes_a_field_as_the_notation_does(pair):
    tag, body = pair
    layout = shipped("zboray-flat")
    fresh, warm = (RecordEncoder(layout, CellNotation(layout, "cp437")) for _ in range(2))
    warm(Record(LEADER, [(tag, body[:4] + "Voss, Cordelia")]), Log())
    assert warm(Record(LEADER, [pair]), Log()) == fresh(Record(LEADER, [pair]), Log())


@each_layout
def test_real_records_come_back_field_for_field(tmp_path, layout):
    files = ["marc/archival/bentley.mrc", "marc/general/traject-scripts.mrc", "faults/amc-1985.xml"]
    comes_back(list(marcamc.read([shared(f"corpus/{name}") for name in files])), tmp_path / "db", layout)


@each_layout
def test_more_fields_and_longer_ones_than_the_tables_can_number_come_back(tmp_path, layout):
    many = [f"650 #0 $aTopic {number}" for number in range(1100)]
    long = ["520 ## $a" + "Long. " * 12_000 + "End.", "600 10 $aName" + "$xPart" * 1100]
    comes_back([collection(1, *many, *long)], tmp_path / "db", layout)


def test_a_record_past_the_limit_is_rejected_and_the_rest_go_on(tmp_path):
    report = marcamc.write(
        [record("520 ## $a" + "x" * 10**6), collection(1)], tmp_path / "db", to_format="zboray-flat"
    )
    assert codes(report, "error") == ["RUN009"] and read(tmp_path / "db")[0] == whole([collection(1)])


def table(folder, name):
    return [{k: v for k, v in row.items() if v} for row in dbfread.DBF(folder / f"{name}.DBF")]


def test_the_flat_table_has_the_papers_48_columns_with_the_data_in_them(tmp_path):
    store([collection(1, "655 #7 $aDiaries.$2aat", "691 #4 $aЖ|")], tmp_path / "db", "flat")
    columns = dbfread.DBF(tmp_path / "db/MARCAMC.DBF").fields
    assert (len(columns), sum(column.length for column in columns)) == (48, 3812)
    assert table(tmp_path / "db", "MARCAMC") == [
        {
            "CONTR": "MS-1",
            "DATAELEM": "900430i18891946wiu                 eng d",
            "SYSNUMBER": "(Xx)1",
            "PERSNAME": "Vossb, Cordelia,$d1889-1975",
            "TITLESTATE": "Papers 1,$f1889-1946.",
            "NOTES": "545 0#$aHistory 1.\r\n520 Letters 1.",
            "SUBADDTH": "Theater | Topic 1.",
            "SUBADDGN": "Town 1$xHistory.",
            "GENRE": "#7$aDiaries.$2aat",
            "LOCSUB": "691 #4$a&#x0416;&#x007C;",
            "ADDPN": "Helper, No 1",
        }
    ]


def test_the_coded_tables_have_mnemonics_types_and_subfields(tmp_path):
    subjects = ["600 10 $aBerkman, Alexander,$d1870-1936", "650 #0 $aTheater", "650 #0 $aTheatricals"]
    first = record("240 10 $aWorks", "245 10 $aPapers", *subjects, "710 2# $aLeague", "851 ## $aVault")
    folder = store([first, record(subjects[1])], tmp_path / "db", "coded")
    columns = dbfread.DBF(folder / "MARCAMC.DBF").fields
    assert (len(columns), sum(column.length for column in columns)) == (32, 1035)
    main = {"TITLE": "10$aPapers", "TITLTYPE": "TS", "ADDTITLE": True, "ADDENTRY": True, "LOCATION": "vaul"}
    assert table(folder, "MARCAMC") == [main | {"SUBJECTS": "beal thea theb"}, {"SUBJECTS": "thea"}]
    assert table(folder, "SUBJECTS") == [
        {"CODE": "beal", "ENTRY": "Berkman, Alexander,", "TYPE": "PN", "SUBFIELDS": True},
        {"CODE": "thea", "ENTRY": "Theater", "TYPE": "TH"},
        {"CODE": "theb", "ENTRY": "Theatricals", "TYPE": "TH"},
    ]
    assert table(folder, "SUBFPN") == [{"CODE": "beal", "SEQ": 1, "SUBFIELD": "d", "TEXT": "1870-1936"}]
    assert table(folder, "ADDENTRY") == [{"RECNUM": 1, "TYPE": "CN", "ENTRY": "League"}]
    assert len(list(folder.glob("SUBF??.DBF"))) == 10


def test_the_chunked_main_table_is_72_logicals_over_pieces_of_68(tmp_path):
    folder = store([record("520 ## $a" + "Abcdefghij" * 7)], tmp_path / "db", "chunked")
    assert [column.type for column in dbfread.DBF(folder / "MARCAMC.DBF").fields] == ["L"] * 72
    assert table(folder, "MARCAMC") == [{"NOTE520": True}]
    assert [row["TEXT"] for row in table(folder, "TAG520")] == [("Abcdefghij" * 7)[:68], "ij"]


@each_layout
@pytest.mark.parametrize("removed", ["OVERFLOW.*", "[OL][VA][EY]*"])
def test_without_the_overflow_a_record_lacks_only_what_did_not_fit(tmp_path, layout, removed):
    guarded = ["600 10 $aSmith, Jo, 1900-1950", "650 #0 $aA; B--C", "730 0# $aThe work", "500 ## $asee $$5"]
    original = collection(1, *guarded[:3], guarded[3].replace("$$5", "also"))
    folder = store([original], tmp_path / "db", layout)
    for path in folder.glob(removed):
        path.unlink()
    (back,), report = read(folder)
    expected = [line for line in whole([original])[0][1:] if line[:3] != "856"]
    if removed != "OVERFLOW.*":  # nothing says any more that plain text is a Library of Congress heading
        expected = [line.replace("#0 $aT", "#4 $aT") for line in expected]
    assert sorted(back[1:]) == sorted(expected)
    assert codes(report) == (["ZBO009"] if removed == "OVERFLOW.*" else [])


@each_layout
def test_other_programs_open_every_table(tmp_path, layout):
    folder = store([collection(1, "610 20 $aCafé Ж"), collection(2)], tmp_path / "db", layout)
    for path in folder.glob("*.DBF"):
        rows = [list(row.values()) for row in dbfread.DBF(path)]
        with dbf.Table(str(path)) as other:
            assert len([tuple(row) for row in other]) == len(rows)
        memos = ["-m", path.with_suffix(".DBT")] if path.with_suffix(".DBT").exists() else []
        sql = subprocess.run([program("pgdbf"), *memos, path], capture_output=True, check=True).stdout
        assert sql.partition(b"FROM STDIN\n")[2].partition(b"\\.\n")[0].count(b"\n") == len(rows)
    assert all(len(path.stem) <= 8 and len(path.suffix) == 4 for path in folder.iterdir())


def test_the_split_layout_has_its_form_and_its_program(tmp_path):
    folder = store([collection(1)], tmp_path / "db", "split")
    assert (folder / "MARCAMC.PRG").read_bytes().decode().split("\r\n")[3:10] == [
        *("SELECT 1", "USE MARCAMC1 ALIAS ONE", "SELECT 2", "USE MARCAMC2 ALIAS TWO", "SELECT 1"),
        *("SET RELATION TO RECNO() INTO TWO", "SET FORMAT TO MARCAMC"),
    ]
    form = (folder / "MARCAMC.FMT").read_text("ascii").splitlines()
    assert form[:2] == ['@  0, 0 SAY "CONTR"', "@  0,12 GET ONE->CONTR"] and "READ" in form
    assert sum(" GET " in line for line in form) == 48 and form[-1].endswith("TWO->FORGNMARC")
    assert max(int(line[2:4]) for line in form if line != "READ") <= 23
    keyed = store([collection(1)], tmp_path / "keyed", "split", layout=variant(tmp_path, "split", KEYED))
    lines = (keyed / "MARCAMC.PRG").read_text("ascii").splitlines()
    assert lines[7:10] == ["INDEX ON SYSNUMBER TO MARCAMC2", "SELECT 1", "SET RELATION TO SYSNUMBER INTO TWO"]


@pytest.mark.parametrize("layout", ["coded", "chunked"])
def test_the_index_program_opens_every_dependent_table_in_one_work_area(tmp_path, layout):
    folder = store([collection(1)], tmp_path / "db", layout)
    lines = (folder / "MAKENDX.PRG").read_text("ascii").splitlines()
    used = {line[4:] for line in lines if line.startswith("USE ")}
    assert used == {path.stem for path in folder.glob("*.DBF")} - {"MARCAMC", "OVERFLOW"}
    assert sum(line.startswith("INDEX ON") for line in lines) == len(used) and "SELECT" not in "".join(lines)


@each_layout
def test_a_folder_appears_whole_or_not_at_all(tmp_path, layout):
    def interrupted():
        yield collection(1)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        marcamc.write(interrupted(), tmp_path / "db", to_format=f"zboray-{layout}")
    assert not list(tmp_path.iterdir())


@each_layout
def test_no_records_make_tables_with_no_rows(tmp_path, layout):
    records, report = read(store([], tmp_path / "db", layout))
    assert not records and codes(report) == ["RUN013"]


def test_workers_write_and_read_the_same_as_one_process(tmp_path):
    marcamc.write([collection(n % 10, f"500 ## $aNo. {n}") for n in range(3000)], tmp_path / "in.mrc")
    for jobs in (1, 2):
        marcamc.convert(
            tmp_path / "in.mrc", tmp_path / f"db{jobs}", to_format="zboray-flat", jobs=jobs, date="1990-04-30"
        )
    assert all(
        p.read_bytes() == (tmp_path / "db2" / p.name).read_bytes() for p in (tmp_path / "db1").iterdir()
    )
    marcamc.convert(tmp_path / "db2", tmp_path / "out.mrc", jobs=2)
    assert (tmp_path / "out.mrc").read_bytes() == (tmp_path / "in.mrc").read_bytes()


@each_layout
def test_a_folder_of_version_1_still_opens(tmp_path, layout):
    data = Path(__file__).parent / "data"
    shutil.unpack_archive(data / "version-1.zip", tmp_path)
    records, report = read(tmp_path / layout / f"{MAIN.get(layout, 'MARCAMC')}.DBF")
    assert records == whole(marcamc.read(data / "version-1.xml")) and not findings(report)


def test_a_later_version_is_refused(tmp_path):
    folder = store([collection(1)], tmp_path / "db", "flat")
    memos = folder / "OVERFLOW.DBT"
    memos.write_bytes(memos.read_bytes().replace(b"VERSION 1", b"VERSION 2"))
    with pytest.raises(MarcamcError, match="ZBO004"):
        read(folder)
    with pytest.raises(MarcamcError, match="version 2"):
        read(folder, layout=variant(tmp_path, "flat", ("version = 1", "version = 2")))
