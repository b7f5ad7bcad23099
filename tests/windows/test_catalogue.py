"""The catalogue's lock and journal between real processes."""

import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.catalogue.helpers import converted, opened, refused, sample, shown, table_bytes
from tests.support import ENVIRONMENT, record

windows = pytest.mark.skipif(sys.platform != "win32", reason="only there does an open file keep others out")
NEW = record("001 MS-900", "245 00 $aFerry logs", f"520 ## $a{'Tides. ' * 100}".strip())

# Saves NEW, and stops for good once the journal and one table are on the disk.
STOP_IN_A_SAVE = """
import os, pathlib, sys, marcamc
folder, sync = pathlib.Path(sys.argv[1]), os.fsync

def sync_or_stop(descriptor):
    sync(descriptor)
    if (folder / "SAVING.JNL").exists() and tables() != before:
        print("stopped", flush=True)
        sys.stdin.read()

def tables():
    return [path.read_bytes() for path in sorted(folder.glob("*.DBF"))]

catalogue = marcamc.Catalogue.open(folder)
before, os.fsync = tables(), sync_or_stop
catalogue.save(next(marcamc.read(sys.argv[2])))
"""


@contextmanager
def held_as_dbase_does(path):
    """Open a file, and let other programs read it but not write it."""
    import _winapi

    share_read = 1
    handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ, share_read, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


@pytest.fixture
def site(tmp_path):
    """A database that has had a save, and so has its overflow table."""
    folder = sample(tmp_path, "coded")
    with opened(folder) as catalogue:
        catalogue.save(record("001 MS-899", "245 00 $aFirst", "999 ## $aLocal"))
    return folder


def test_process_killed_in_a_save_frees_the_lock_and_its_save_is_undone(site, tmp_path):
    before, records = table_bytes(site), converted(site)
    (tmp_path / "new.mrc").write_bytes(NEW.as_marc())
    command = [sys.executable, "-c", STOP_IN_A_SAVE, site, tmp_path / "new.mrc"]
    with subprocess.Popen(command, env=ENVIRONMENT, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        try:
            assert writer.stdout.readline().strip() == b"stopped"
            with refused("CAT002"):
                opened(site)
        finally:
            writer.kill()
    assert table_bytes(site) != before
    with opened(site) as catalogue:
        assert "CAT024" in [found.code for found in catalogue.findings]
        assert table_bytes(site) == before
        catalogue.save(NEW)
    assert converted(site) == [*records, shown(NEW)]


@windows
def test_save_changes_nothing_while_dbase_holds_a_table_and_succeeds_after(site):
    before = table_bytes(site)
    with opened(site) as catalogue:
        with held_as_dbase_does(site / "MARCAMC.DBF"), refused("CAT018"):
            catalogue.save(NEW)
        assert table_bytes(site) == before
        catalogue.save(NEW)
        assert "MS-900" in catalogue
