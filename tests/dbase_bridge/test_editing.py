"""Changing rows and memos in place, judged by independent readers."""

import datetime
import struct

import dbf
import dbfread
import pytest

from dbase_bridge import Column, LimitError, Table, TableEditor, TableError, TableWriter, journal

COLUMNS = [Column("NAME", "C", 8), Column("SIZE", "N", 5, 1), Column("DAY", "D", 8), Column("NOTE", "M", 10)]


def editor_of(path):
    with Table(path) as table:
        return TableEditor(table)


def commit(editor):
    editor.close()
    journal.commit(editor.files)


@pytest.fixture
def path(tmp_path):
    with TableWriter(tmp_path / "T.DBF", COLUMNS) as table:
        table.extend([["One", 1, "", "First"], ["Two", 2, "", "Second"]])
    return tmp_path / "T.DBF"


def test_changes_are_seen_by_the_editor_at_once_and_by_others_after_the_commit(path):
    before, editor = path.read_bytes(), editor_of(path)
    editor.update(2, {0: "Müller", 3: "A\n" + "b" * 600})
    editor.update(1, {}, deleted=True)
    assert editor.append({1: 3.5, 2: datetime.date(1990, 4, 30)}) == 3
    assert editor.row(2).cells[3].startswith("A\nb") and editor.texts(0) == ["One", "Müller", ""]
    assert path.read_bytes() == before
    commit(editor)
    table = dbfread.DBF(path)
    assert [list(row.values()) for row in table] == [
        ["Müller", 2, None, "A\r\n" + "b" * 600],
        ["", 3.5, datetime.date(1990, 4, 30), None],
    ]
    assert [row["NOTE"] for row in table.deleted] == ["First"] and path.read_bytes().endswith(b"\x1a")
    assert sorted(file.name for file in path.parent.iterdir()) == ["T.DBF", "T.DBT"]
    memos = path.with_suffix(".DBT").read_bytes()
    assert struct.unpack_from("<I", memos) == (len(memos) // 512,)


@pytest.mark.parametrize(
    "cells", [{0: "Too long a name"}, {0: "Ж"}, {1: "many"}, {2: "1990-02-31"}, {3: "a\x1ab"}]
)
def test_value_that_does_not_fit_stages_nothing(path, cells):
    editor = editor_of(path)
    with pytest.raises(LimitError):
        editor.update(1, {3: "Another"} | cells)
    editor.close()
    assert not any(file.is_changed for file in editor.files)


def test_foxpro_memos_are_written_in_their_own_form(tmp_path):
    with dbf.Table(str(tmp_path / "f.dbf"), "name C(5); note M", dbf_type="fp") as table:
        table.append(("One", "First"))
    editor = editor_of(tmp_path / "f.dbf")
    editor.append({0: "Two", 1: "x" * 700})
    editor.update(1, {1: "Changed"})
    commit(editor)
    assert [row["NOTE"] for row in dbfread.DBF(tmp_path / "f.dbf")] == ["Changed", "x" * 700]


def test_dbase_iv_memos_are_written_with_their_length(path):
    path.write_bytes(b"\x8b" + path.read_bytes()[1:])
    editor = editor_of(path)
    editor.update(1, {3: "Changed"})
    commit(editor)
    assert path.with_suffix(".DBT").read_bytes()[3 * 512 :].startswith(b"\xff\xff\x08\x00\x0f\0\0\0Changed")


def test_table_without_its_memo_file_is_not_changed(path):
    path.with_suffix(".DBT").unlink()
    editor = editor_of(path)
    with pytest.raises(TableError):
        editor.update(1, {0: "New"})
    editor.close()
