import ast
import contextlib
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dbase_bridge import Kind, Table, TableError, looks_like_table
from tests.dbase_bridge.building import cells, dbf, dbt, fpt, kinds, read, save
from tests.support import ROOT

TEXT = [("A", "C", 5)]
MEMO = [("M", "M", 10)]


def test_the_library_never_imports_marcamc():
    imported = set()
    for path in (ROOT / "dbase_bridge").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            imported |= {alias.name for alias in node.names} if isinstance(node, ast.Import) else set()
            imported |= {node.module} if isinstance(node, ast.ImportFrom) else set()
    assert "struct" in imported and not [name for name in imported if name.startswith("marcamc")]


def test_rows_keep_their_physical_numbers_and_only_an_asterisk_deletes(tmp_path):
    table, rows = read(tmp_path, dbf(TEXT, [b" a", b"*b", b"\0c"]))
    assert [tuple(row) for row in rows] == [
        (1, ["a"], False, ()),
        (2, ["b"], True, ()),
        (3, ["c"], False, ()),
    ]
    with Table(table.path) as again:
        assert [row.number for row in again] == [1, 3]


def test_an_end_mark_before_the_last_row_does_not_stop_the_reading(tmp_path):
    _, rows = read(tmp_path, dbf(TEXT, [b" a", b"\x1ab", b" c"]))
    assert cells(rows) == [["a"], ["b"], ["c"]]
    assert [kinds(row) for row in rows] == [[], ["ROW_FLAG"], []]


def test_rows_past_the_count_are_reported_and_not_read(tmp_path):
    table, rows = read(tmp_path, dbf(TEXT, [b" a", b" b", b" c"], count=1))
    assert cells(rows) == [["a"]] and kinds(table) == ["ROWS_PAST_COUNT"]
    assert "2 more" in table.faults[0].message


@pytest.mark.parametrize("filling", [b"", b"\x1a" * 100, b"\x1a" + bytes(100)])
def test_the_filling_of_a_last_sector_is_not_rows(tmp_path, filling):
    table, rows = read(tmp_path, dbf(TEXT, [b" a"], end=filling))
    assert cells(rows) == [["a"]] and not table.faults


def test_a_file_that_ends_inside_a_row_gives_the_fragment_the_one_fault(tmp_path):
    table, rows = read(tmp_path, dbf(TEXT, [b" first", b"*other", b" third"])[:-10])
    assert len(table) == 2 and not table.faults
    assert cells(rows) == [["first"], ["ot"]] and not rows[1].deleted
    assert [(fault.kind, fault.column, fault.unusable) for fault in rows[1].faults] == [
        (Kind.TRUNCATED, None, True)
    ]


@pytest.mark.parametrize("end", [b"", b"\x1a", b"\x1a" * 60])
def test_a_header_that_claims_two_billion_rows_gives_those_there_are(tmp_path, end):
    table, rows = read(tmp_path, dbf(TEXT, [b" a"], count=2_000_000_000, end=end))
    assert (len(table), cells(rows), kinds(table)) == (1, [["a"]], ["TRUNCATED"])


@pytest.mark.parametrize("after", [b"\r", b"\r\0", b"\0", b"", b"\r" + bytes(263)])
def test_rows_begin_at_the_header_length_however_the_descriptors_end(tmp_path, after):
    table, rows = read(tmp_path, dbf(TEXT, [b" a"], after=after))
    assert [column.name for column in table.columns] == ["A"] and cells(rows) == [["a"]]


def test_names_end_at_a_nul_and_repeats_get_their_own(tmp_path):
    names = [b"id\0junk", b"ID", b"ID_2"]
    table, rows = read(tmp_path, dbf([(name, "C", 1) for name in names], [b" abc"]))
    assert [column.name for column in table.columns] == ["id", "ID_3", "ID_2"]
    assert cells(rows) == [["a", "b", "c"]] and kinds(table) == ["COLUMN_RENAMED"]


@pytest.mark.parametrize(("first", "second"), [(300, 8), (44, 8), (300, 520)])
def test_byte_17_widens_a_column_only_if_the_row_length_then_adds_up(tmp_path, first, second):
    row = b" " + b"x" * first + b"y" * second
    _, rows = read(tmp_path, dbf([("A", "C", 44, 1), ("B", "C", 8, 2)], [row], row_length=len(row)))
    assert cells(rows) == [["x" * first, "y" * second]]


def test_rows_longer_than_their_columns_are_read_with_a_warning(tmp_path):
    table, rows = read(tmp_path, dbf(TEXT, [b" a", b" b"], row_length=9))
    assert cells(rows) == [["a"], ["b"]] and kinds(table) == ["ROW_PADDING"]


@pytest.mark.parametrize(
    ("column", "raw", "text", "fault"),
    [
        (("C", 6), b"  a b ", "  a b", None),
        (("C", 6), b"a\0b\0\0\0", "a", (Kind.AFTER_NUL, False)),
        (("C", 6), b"a\t\r\n  ", "a\t\r\n", None),
        (("D", 8), b"19870228", "1987-02-28", None),
        (("D", 8), bytes(8), "", None),
        (("D", 8), b"00000000", "", None),
        (("D", 8), b"19870231", "19870231", (Kind.DATE, True)),
        (("D", 8), b"1987    ", "1987", (Kind.DATE, True)),
        (("N", 5), bytes(5), "", None),
        (("N", 5), b"12\0\0\0", "12", None),
        (("N", 5), b"  2.0", "2", None),
        (("N", 5), b"  2.5", "2.5", None),
        (("N", 5, 2), b"-2.50", "-2.50", None),
        (("N", 5, 2), b" 2,50", "2.50", None),
        (("F", 9, 2), b" 1.5E+10 ", "15000000000", None),
        (("N", 19, 2), b"1234567890123456.78", "1234567890123456.78", None),
        (("N", 5, 2), b"  .  ", "", (Kind.NUMBER, False)),
        (("N", 5), b"*****", "*****", (Kind.NUMBER, True)),
        (("N", 5), b"12 ft", "12 ft", (Kind.NUMBER, True)),
        (("L", 1), b"y", "true", None),
        (("L", 1), b"N", "false", None),
        (("L", 1), b"?", "", None),
        (("L", 1), b"x", "x", (Kind.LOGICAL, True)),
        (("I", 4), struct.pack("<i", -7), "-7", None),
        (("Y", 8), struct.pack("<q", 2**63 - 1), "922337203685477.5807", None),
        (("B", 8), struct.pack("<d", 0.1), "0.1", None),
        (("T", 8), struct.pack("<II", 2451545, 45_296_000), "2000-01-01 12:34:56", None),
        (("T", 8), bytes(8), "", None),
        (("Z", 2), b"\0\xff", "00ff", None),
    ],
)
def test_a_cell_is_exact_text_or_a_fault_that_keeps_the_raw_text(tmp_path, column, raw, text, fault):
    _, (row,) = read(tmp_path, dbf([("A", *column), ("Z", "C", 1)], [b" " + raw + b"z"]))
    assert row.cells == [text, "z"]
    assert [(found.kind, found.unusable) for found in row.faults if found.column == 0] == [fault] * bool(
        fault
    )


def test_null_flags_are_honoured_and_hidden(tmp_path):
    columns = [("V", "V", 4, 0, 2), ("N", "I", 4, 0, 2), ("_NullFlags", "0", 1, 0, 5)]
    seven = struct.pack("<i", 7)
    rows = [b" full" + seven + b"\0", b" ab \x02" + seven + b"\x05", b" junk" + seven + b"\x02"]
    table, rows = read(tmp_path, dbf(columns, rows, version=0x32))
    assert [column.name for column in table.columns] == ["V", "N"]
    assert cells(rows) == [["full", "7"], ["ab", ""], ["", "7"]]


def memo(tmp_path, content, encoding="cp437", version=0x83, **more):
    _, (row,) = read(tmp_path, dbf(MEMO, [b"          1"], version=version), encoding, dbt=content, **more)
    return row.cells[0], kinds(row)


@pytest.mark.parametrize(
    ("stored", "encoding", "text"),
    [
        (b"one \x8d\ntwo\x8d\nthree\r\nfour", "cp437", "one two three\nfour"),
        (b"cos\x8d \x8d\nfan", "cp437", "così fan"),
        (b"one \x8d\ntwo", "cp1252", "one two"),
        ("klíč\nklíč ".encode() + b"\x8d\nx", "utf-8", "klíč\nklíč x"),
        ("港\n港".encode("cp932") + "麹\n麹".encode("cp932") + b"\x8d\nx", "cp932", "港\n港麹\n麹 x"),
        ("皪\n".encode("gbk") + b"\xb0\x8d\n", "gbk", "皪\n" + b"\xb0\x8d\n".decode("gbk")),
        (b"x" * 2000, "cp437", "x" * 2000),
    ],
)
def test_soft_returns_are_undone_and_letters_that_end_in_8d_are_kept(tmp_path, stored, encoding, text):
    assert memo(tmp_path, dbt(stored + b"\x1a\x1a"), encoding) == (text, [])


def test_a_dbase_iii_memo_stops_at_its_first_end_mark_or_at_its_filling(tmp_path):
    assert memo(tmp_path, dbt(b"new\x1astale\x1a\x1a")) == ("new", [])
    assert memo(tmp_path, dbt(b"unmarked", b"next\x1a\x1a")) == ("unmarked", [])


def test_a_dbase_iv_memo_has_its_stated_length_and_block_size(tmp_path):
    content = dbt(b"", head=bytes(20) + struct.pack("<H", 1024)).ljust(1024)
    content += b"\xff\xff\x08\0" + struct.pack("<I", 13) + b"a\x1fb\x1acstale"
    assert memo(tmp_path, content, version=0x8B) == ("a\x1fb\x1ac", [])


def test_the_version_byte_chooses_between_memo_files(tmp_path):
    assert memo(tmp_path, dbt(b"right\x1a"), fpt=fpt((1, b"wrong"), block=512)[0]) == ("right", [])


def test_a_memo_file_that_ends_early_gives_what_it_has(tmp_path):
    assert memo(tmp_path, dbt(b"whole text\x1a")[:517]) == ("whole", ["MEMO_CUT"])


@pytest.mark.parametrize("block", [1, 64])
def test_foxpro_memos_are_text_or_base64(tmp_path, block):
    content, blocks = fpt((1, b"text"), (0, b"\0\1\2"), block=block)
    row = b" " + struct.pack("<II", *blocks)
    table, rows = read(tmp_path, dbf([("M", "M", 4), ("G", "G", 4)], [row], version=0x30), FPT=content)
    assert cells(rows) == [["text", "AAEC"]] and table.holds == ["memo", "binary"]


def test_a_bad_memo_pointer_is_a_fault_and_a_pointer_of_nuls_is_empty(tmp_path):
    table = dbf(MEMO, [b"         99", b"   rubbish", b" " + bytes(10)], version=0x83)
    _, rows = read(tmp_path, table, dbt=dbt(b"x\x1a"))
    assert cells(rows) == [["99"], ["rubbish"], [""]]
    assert [kinds(row) for row in rows] == [["MEMO_POINTER"], ["MEMO_POINTER"], []]


def test_a_missing_memo_file_costs_only_the_memos(tmp_path):
    table, rows = read(tmp_path, dbf(TEXT + MEMO, [b" a             1"] * 2, version=0x83))
    assert cells(rows) == [["a", ""]] * 2 and kinds(table) == ["MEMO_FILE"] and not rows[0].faults


def test_dbase_ii_is_read(tmp_path):
    descriptors = struct.pack("<11scB2xB11scB2xB", b"NAME", b"C", 5, 0, b"COST", b"N", 4, 1) + b"\r"
    head = (struct.pack("<BH3BH", 2, 2, 4, 30, 82, 10) + descriptors).ljust(521, b"\0")
    table, rows = read(tmp_path, head + b" Smith 1.5*Jones 2.0\x1a")
    assert table.header.product == "dBASE II"
    assert [(row.cells, row.deleted) for row in rows] == [(["Smith", "1.5"], False), (["Jones", "2.0"], True)]


ENCRYPTED = dbf(TEXT, [b"\x93abc"])[:15] + b"\1" + dbf(TEXT, [b"\x93abc"])[16:]


@pytest.mark.parametrize(
    ("content", "is_table", "words"),
    [
        (ENCRYPTED, True, "encrypted"),
        (dbf(TEXT, [])[:50], True, "ends inside its header"),
        (dbf(TEXT, [])[:9], True, "ends inside its header"),
        (dbf(TEXT, [], row_length=3), True, "header is damaged"),
        (b"", False, "empty"),
        (b"00714cam a2200205 a 4500" * 9, False, "not a dBASE table"),
        ("0\t1\n".encode("utf-16-le") * 40, False, "not a dBASE table"),
        (b"Call\tTitle\n" * 9, False, "not a dBASE table"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, content, is_table, words):
    assert looks_like_table(content) == is_table
    with pytest.raises(TableError, match=words):
        Table(save(tmp_path, content))


@given(st.lists(st.tuples(st.integers(0, 330), st.integers(0, 255)), max_size=6), st.integers(0, 400))
def test_a_damaged_table_is_read_or_refused_and_never_crashes(tmp_path, damage, length):
    columns = [
        *TEXT,
        ("D", "D", 8),
        ("N", "N", 4),
        ("M", "M", 4),
        ("T", "T", 8),
        ("V", "V", 3),
        ("_N", "0", 1),
    ]
    content = bytearray(dbf(columns, [b" caf\x82 19900101  12\x08\0\0\0"] * 3, version=0x30))
    for place, byte in damage:
        content[place] = byte
    with contextlib.suppress(TableError):
        table, rows = read(tmp_path, bytes(content[: 400 - length // 2]), fpt=fpt((1, b"text"))[0])
        assert len(rows) == len(table) and all(len(row.cells) == len(table.columns) for row in rows)
