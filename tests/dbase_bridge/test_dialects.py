"""Tables of other products than dBASE III, and headers and memo files that are not as they should be."""

import struct

import pytest

from tests.dbase_bridge.building import cells, dbf, dbt, fpt, kinds, read

NAME = [("NAME", "C", 12)]
MEMO = [("NOTE", "M", 10)]


def level_7(columns, rows, driver=b"DBWINUS0", version=0x04, properties=b""):
    descriptors = b"".join(struct.pack("<32scB14x", name, type, width) for name, type, width in columns)
    length, row_length = 69 + len(descriptors) + len(properties), 1 + sum(column[2] for column in columns)
    head = struct.pack("<4BIHH20x32s4x", version, 101, 5, 6, len(rows), length, row_length, driver)
    return head + descriptors + b"\r" + properties + b"".join(rows) + b"\x1a"


@pytest.mark.parametrize(
    ("type", "cell", "text"),
    [
        (b"I", "800004d2", "1234"),
        (b"I", "7fffffff", "-1"),
        (b"+", "80000000", "0"),
        (b"I", "00000000", ""),
        (b"O", "bff8000000000000", "1.5"),
        (b"O", "4007ffffffffffff", "-1.5"),
        (b"@", "42cc418ba99a0000", "1970-01-01 00:00:00"),
        (b"@", "0000000000000000", ""),
    ],
)
def test_dbase_7_has_its_own_binary_values(tmp_path, type, cell, text):
    table, rows = read(tmp_path, level_7([(b"V", type, len(cell) // 2)], [b" " + bytes.fromhex(cell)]))
    assert cells(rows) == [[text]] and not table.faults and not rows[0].faults


def test_dbase_7_has_long_names_a_named_driver_and_memos(tmp_path):
    columns = [(b"Place of publication", b"C", 4), (b"Note", b"M", 10)]
    content = level_7(columns, [b" " + "Łódź".encode("cp852") + b"0000000001"], b"DB852PO0", 0x8C, b"x" * 99)
    memos = (bytes(20) + b"\0\4").ljust(1024, b"\0") + b"\xff\xff\x08\0\x0c\0\0\0Mapsstale"
    table, rows = read(tmp_path, content, dbt=memos)
    assert (table.columns[0].name, table.encoding_from) == ("Place of publication", "header")
    assert cells(rows) == [["Łódź", "Maps"]]


def test_visual_objects_tables_are_read_as_dbase_iii(tmp_path):
    assert cells(read(tmp_path, dbf(NAME, [b" Deeds"], version=0x07))[1]) == [["Deeds"]]
    content = dbf(MEMO, [b" 1"], version=0x87)
    assert cells(read(tmp_path, content, dbt=dbt(b"Wills\x1a"))[1]) == [["Wills"]]


@pytest.mark.parametrize(
    ("column", "cell", "text"),
    [
        (("I", 2, 1), struct.pack("<h", -305), "-30.5"),
        (("D", 3), (2451545).to_bytes(3, "little"), "2000-01-01"),
        (("D", 4), bytes(4), ""),
        (("Q", 5), b"Tithe", "Tithe"),
        (("N", 7, 2), b"\0 3.5\0Z", "3.5"),
        (("N", 7, 3), b" 1.5e-2", "0.015"),
    ],
)
def test_cells_of_harbour_and_of_programs_in_c(tmp_path, column, cell, text):
    table, rows = read(tmp_path, dbf([("V", *column)], [b" " + cell]))
    assert cells(rows) == [[text]] and not table.faults


@pytest.mark.parametrize("column", [("Z", 8), ("T", 4), ("D", 6), ("I", 10), ("O", 8), ("V", 4), ("X", 2)])
def test_an_unknown_type_is_never_a_number_nor_silent(tmp_path, column):
    table, rows = read(tmp_path, dbf([*NAME, ("ODD", *column)], [b" " + b"a" * 12 + b"\1" * column[1]]))
    assert rows[0].cells[1] == "01" * column[1]
    assert kinds(table) == ["COLUMN_TYPE"] and table.faults[0].column == 1


def test_text_behind_a_nul_is_left_out_unless_the_nuls_are_a_hole(tmp_path):
    _, rows = read(tmp_path, dbf(NAME, [b" Maps\0ledger", b" Par\0\0h books", b" a", b" b", b" c"]))
    assert cells(rows[:2]) == [["Maps"], ["Par  h books"]]
    assert [fault.value for row in rows for fault in row.faults] == ["ledger", "h books"]


def test_rows_that_were_never_counted_are_read_but_not_those_of_an_emptied_table(tmp_path):
    table, rows = read(tmp_path, dbf(NAME, [b" One", b" Two"], count=0, end=b"\x1a" * 40))
    assert cells(rows) == [["One"], ["Two"]] and kinds(table) == ["HEADER_CORRECTED"]
    table, rows = read(tmp_path, dbf(NAME, [b"\x1aOne", b" Two"], count=0))
    assert rows == [] and kinds(table) == ["ROWS_PAST_COUNT"]


def test_a_row_length_without_the_flag_is_corrected(tmp_path):
    table, rows = read(tmp_path, dbf(NAME, [b" One".ljust(13), b"*Two".ljust(13)], row_length=12))
    assert cells(rows) == [["One"], ["Two"]] and kinds(table) == ["HEADER_CORRECTED"]


@pytest.mark.parametrize("version", [0x83, 0xF5])
@pytest.mark.parametrize("suffix", ["dbt", "fpt"])
@pytest.mark.parametrize(
    ("memos", "block"), [(dbt(b"Rolls\x1a"), b"1"), (fpt((1, b"Rolls"))[0], b"8")], ids="DF"
)
def test_a_memo_file_is_read_by_its_content(tmp_path, version, suffix, memos, block):
    table, rows = read(tmp_path, dbf(MEMO, [b" " + block], version=version), **{suffix: memos})
    assert cells(rows) == [["Rolls"]]
    assert kinds(table) == ([] if (version == 0x83) == (suffix == "dbt") else ["MEMO_EXTENSION"])


@pytest.mark.parametrize(
    ("encoding", "stored", "text"),
    [
        ("cp866", "Указ ООН\nКорпус Н\nконец", "Указ ООН\nКорпус Н\nконец"),
        ("cp850", "Forlì\nRoma", "Forlì\nRoma"),
        ("cp850", "wrapped by ì\nClipper", "wrapped by Clipper"),
        ("cp866", "одна Н\nстрока\r\nдругая", "одна строка\nдругая"),
    ],
)
def test_8d_in_a_foxpro_memo_is_a_letter_unless_clipper_wrapped_the_line(tmp_path, encoding, stored, text):
    memos, _ = fpt((1, stored.encode(encoding)))
    assert cells(read(tmp_path, dbf(MEMO, [b" 8"], version=0xF5), encoding, fpt=memos)[1]) == [[text]]
