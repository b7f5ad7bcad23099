import datetime
import itertools
import os
import sqlite3
import subprocess
from decimal import Decimal
from functools import cache

import dbf
import dbfread
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dbase_bridge import Column, LimitError, Table, TableWriter, programs
from dbase_bridge.relations import IN_DOUBT, NEW, trace
from tests.support import program

COLUMNS = [
    Column("NAME", "C", 10),
    Column("COST", "N", 7, 2),
    Column("DAY", "D", 8),
    Column("OPEN", "L", 1),
    Column("NOTE", "M", 10),
]
ROW = ["  Muñiz", Decimal("-2.5"), datetime.date(1987, 2, 28), True, "one\ntwo"]


@pytest.fixture
def path(tmp_path):
    with TableWriter(tmp_path / "T.DBF", COLUMNS, date=datetime.date(1990, 4, 30)) as table:
        table.append(ROW)
        table.append([None] * 5, deleted=True)
        table.append(["", "", "", "false", "x" * 511])
    return table.path


def test_the_bytes_are_those_of_dbase_iii(path):
    content, memos = path.read_bytes(), path.with_suffix(".DBT").read_bytes()
    assert content[:32].hex() == "835a041e03000000c1002500" + "00" * 17 + "010000"
    assert content[64:96] == b"COST".ljust(11, b"\0") + b"N\0\0\0\0\7\2" + bytes(14)
    assert content[192:] == b"\r   Mu\xa4iz     -2.5019870228T         1*" + b" " * 62 + b"F         2\x1a"
    assert (memos[:4], memos[512:522], len(memos)) == (b"\4\0\0\0", b"one\r\ntwo\x1a\x1a", 4 * 512)


def test_a_table_of_plain_ascii_names_no_code_page(tmp_path):
    with TableWriter(tmp_path / "T.DBF", COLUMNS[:1]) as table:
        table.append(["plain"])
    assert table.path.read_bytes()[12:32] == bytes(20) and [p.name for p in tmp_path.iterdir()] == ["T.DBF"]


def test_other_programs_read_it_with_no_options(path):
    first = next(iter(dbfread.DBF(path)))
    assert list(first.values()) == ["  Muñiz", -2.5, ROW[2], True, "one\r\ntwo"]
    with dbf.Table(str(path)) as table:
        assert (table[0].name.strip(), table[2].note, dbf.is_deleted(table[1])) == ("Muñiz", "x" * 511, True)
    sql = subprocess.run(
        [program("pgdbf"), "-m", path.with_suffix(".DBT"), path], capture_output=True, check=True
    )
    assert b"Mu\xa4iz\t-2.50\t1987-02-28\tt\tone\\r\\ntwo" in sql.stdout


@pytest.mark.parametrize(
    ("name", "columns", "limit"),
    [
        ("T.DBF", [Column(f"C{n}", "L", 1) for n in range(129)], "128"),
        ("T.DBF", [Column(f"C{n}", "C", 250) for n in range(16)], "4,000"),
        ("T.DBF", [Column("A", "C", 255)], "254"),
        ("T.DBF", [Column("A", "N", 20)], "19"),
        ("T.DBF", [Column("A", "F", 10)], "only C, N, D, L and M"),
        ("T.DBF", [Column("ELEVENCHARS", "L", 1)], "at most 9 more"),
        ("T.DBF", [Column("1A", "L", 1)], "not a letter"),
        ("T.DBF", [Column("A", "L", 1)] * 2, "two columns"),
        ("CATALOGUE.DBF", COLUMNS, "DOS file name"),
        ("CON.DBF", COLUMNS, "DOS file name"),
    ],
)
def test_a_structure_past_a_limit_is_refused_by_name(tmp_path, name, columns, limit):
    with pytest.raises(LimitError, match=limit):
        TableWriter(tmp_path / name, columns)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("index", "value"),
    [
        (0, "x" * 11),
        (0, "Ω€"),
        (0, "a\0"),
        (1, 12345),
        (1, "0.125"),
        (1, "nan"),
        (2, "1987-02-31"),
        (3, "?"),
        (4, "a\x1ab"),
    ],
)
def test_a_cell_that_does_not_fit_is_refused_and_adds_nothing(tmp_path, index, value):
    with TableWriter(tmp_path / "T.DBF", COLUMNS) as table:
        with pytest.raises(LimitError, match=COLUMNS[index].name):
            table.extend([ROW, [*ROW[:index], value, *ROW[index + 1 :]]])
        assert table.append(ROW) == 1
    assert [row["NOTE"] for row in dbfread.DBF(table.path)] == ["one\r\ntwo"]
    assert table.path.with_suffix(".DBT").stat().st_size == 1024


def test_a_table_that_exists_is_replaced_only_on_request_and_only_whole(path):
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    with pytest.raises(FileExistsError):
        TableWriter(path.with_name("t.dbf"), COLUMNS)
    with pytest.raises(KeyboardInterrupt), TableWriter(path, COLUMNS, replace=True):
        raise KeyboardInterrupt
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before
    TableWriter(path, COLUMNS, replace=True).close()
    assert len(dbfread.DBF(path)) == 0


@cache
def characters_of(encoding):
    """Hypothesis takes half a minute to work these out."""
    every = "".join(map(chr, [*range(1, 0x3000), *range(0x4E00, 0x5E00), 0x1F600]))
    return sorted(set(every.encode(encoding, "ignore").decode(encoding)) - set("\r\x1a"))


@given(st.sampled_from(["cp437", "cp866", "mazovia", "gbk", "utf-8"]), st.data())
def test_text_comes_back_in_any_code_page(tmp_path, encoding, data):
    text = st.text(st.sampled_from(characters_of(encoding)), max_size=20)
    rows = data.draw(
        st.lists(st.tuples(text, text.filter(lambda memo: b"\x8d\n" not in memo.encode(encoding))))
    )
    columns = [Column("A", "C", 80), Column("B", "M", 10)]
    with TableWriter(tmp_path / "T.DBF", columns, encoding=encoding, replace=True) as table:
        table.extend(rows)
    with Table(table.path, proofread=False) as read:
        assert [row.cells for row in read] == [[cell.rstrip(" "), memo] for cell, memo in rows]


def test_programs_take_nothing_but_names():
    with pytest.raises(LimitError):
        programs.index_program([("T\nERASE X", COLUMNS[:1])])
    with pytest.raises(LimitError, match="10 tables"):
        programs.relation_program([programs.Related("T", "TT", COLUMNS)] * 11, "F")


@pytest.mark.parametrize(
    ("was", "now", "origins", "renumbered"),
    [
        ("abc", "axcd", [1, 2, 3, NEW], False),
        ("abcd", "acd", [1, 3, 4], True),
        ("abcd", "acdx", [1, 3, 4, NEW], True),
        ("abcde", "bxde", [2, 3, 4, 5], True),
        ("abcd", "axd", [1, IN_DOUBT, 4], True),
        ("abbc", "abc", [1, IN_DOUBT, 4], True),
        ("babc", "abc", [2, 3, 4], True),
        ("ab", "", [], True),
        ("", "a", [NEW], False),
    ],
)
def test_rows_are_traced_only_as_far_as_the_evidence_goes(was, now, origins, renumbered):
    traced = trace([(ord(c), "") for c in was], [(ord(c), "") for c in now], sqlite3.connect(""))
    assert (list(traced.origins[1:]), traced.renumbered) == (origins, renumbered)


def test_keys_trace_rows_that_were_sorted_and_edited():
    traced = trace([(1, "a"), (2, "b"), (3, "c")], [(3, "c"), (9, "a"), (2, "b")], sqlite3.connect(""))
    assert (list(traced.origins[1:]), list(traced.intact[1:])) == ([3, 1, 2], [1, 0, 1])


def test_no_file_of_a_replaced_table_is_left_to_be_misread(tmp_path):
    for name in ("T.DBF", "t.dbt", "T.FPT", "t.cpg"):
        (tmp_path / name).write_bytes(b"1251")
    with TableWriter(tmp_path / "T.DBF", [Column("A", "C", 9)], encoding="cp850", replace=True) as table:
        table.append(["Ærø"])
    assert sorted(file.name for file in tmp_path.iterdir()) == ["T.DBF", "t.cpg"]
    with Table(table.path) as read:
        assert [row.cells for row in read] == [["Ærø"]]


@pytest.mark.parametrize("failing", range(4))
def test_a_failed_rename_leaves_the_old_table_with_its_old_memos(path, monkeypatch, failing):
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    replace, calls = os.replace, itertools.count()

    def replace_but_once(source, target):
        if next(calls) == failing:
            raise PermissionError(target)
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_but_once)
    with pytest.raises(PermissionError):
        TableWriter(path, COLUMNS, replace=True).close()
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before
