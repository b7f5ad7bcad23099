"""Windows neither renames nor removes a file that is open, or removes one that is read-only."""

import errno
import io
import stat
import sys
import time

import pytest

import marcamc
from dbase_bridge import Column, TableWriter
from marcamc.core.standard_streams import OutputClosed
from tests.support import SAMPLES, record

PAPERS, AMC = SAMPLES / "marc" / "papers.mrc", SAMPLES / "amc" / "collections.xml"
windows = pytest.mark.skipif(sys.platform != "win32", reason="elsewhere such a file can be replaced")


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def write_table_with_memos(folder, word):
    long_note = record(f"001 {word}1", f"520 ## $a{word * 300}")
    marcamc.write([long_note], folder / "T.DBF", columns="001,520$a")


@windows
@pytest.mark.parametrize("held", ["T.DBF", "T.DBT"])
def test_table_and_memos_stay_as_they_were_while_one_is_open(held, tmp_path):
    write_table_with_memos(tmp_path, "old ")
    before = contents(tmp_path)
    with (tmp_path / held).open("rb"), pytest.raises(marcamc.MarcamcError) as refusal:
        write_table_with_memos(tmp_path, "newer ")
    assert contents(tmp_path) == before
    assert held in str(refusal.value) and "close it in the other program" in str(refusal.value)


@windows
def test_database_stays_as_it_was_while_any_of_its_files_is_open(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    marcamc.convert(AMC, tmp_path / "site", to_format="zboray-split")
    before = contents(tmp_path)
    for held in list((tmp_path / "site").glob("*.DB?")):
        with held.open("rb"), pytest.raises(marcamc.MarcamcError, match="close it in the other program"):
            marcamc.convert(PAPERS, tmp_path / "site", to_format="zboray-split", force=True)
        assert contents(tmp_path) == before


@windows
@pytest.mark.parametrize("held", ["T.DBF", "T.DBT"])
def test_table_writer_replaces_both_files_or_neither(held, tmp_path):
    def write(note):
        with TableWriter(tmp_path / "T.DBF", [Column("NOTE", "M", 10)], replace=True) as table:
            table.extend([[note]])

    write("old")
    before = contents(tmp_path)
    with (tmp_path / held).open("rb"), pytest.raises(PermissionError):
        write("new " * 300)
    assert contents(tmp_path) == before


@windows
def test_file_that_a_virus_scanner_holds_for_a_moment_is_replaced(tmp_path, monkeypatch):
    (tmp_path / "out.mrc").touch()
    with (tmp_path / "out.mrc").open("rb") as scanner:
        monkeypatch.setattr(time, "sleep", lambda seconds: scanner.close())
        assert marcamc.convert(PAPERS, tmp_path / "out.mrc").written == 3


@windows
def test_read_only_output_leaves_no_temporary_file(tmp_path):
    """Every file that was copied from a CD is read-only."""
    write_table_with_memos(tmp_path, "old ")
    for path in tmp_path.iterdir():
        path.chmod(stat.S_IREAD)
    write_table_with_memos(tmp_path, "newer ")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["T.DBF", "T.DBT"]


def test_einval_on_windows_is_a_closed_pipe(monkeypatch):
    """Real Windows raises it where Wine and Linux raise EPIPE."""

    class ClosedPipe(io.BytesIO):
        def write(self, data):
            monkeypatch.setattr(sys, "platform", "win32")
            raise OSError(errno.EINVAL, "Invalid argument")

    with pytest.raises(OutputClosed):
        marcamc.convert(PAPERS, ClosedPipe(), to_format="marcxml")
