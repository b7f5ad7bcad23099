"""Crashes, full disks, second writers, and changes made meanwhile."""

import errno
import multiprocessing
import os
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

import marcamc
from dbase_bridge import journal
from marcamc.commands.catalogue import backups, session
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.formats.zboray.in_place.database import open_reader
from tests.catalogue.helpers import converted, edited, opened, refused, sample, shown, table_bytes
from tests.support import ENVIRONMENT, ROOT, held_open, record
from tests.zboray.helpers import append, collection, edit, store

STEPS = ("write", "fsync", "ftruncate", "unlink", "replace")
"""The calls by which a save changes the disk."""
KILL = 9
"""SIGKILL. On Windows, the exit status of the process that `os.kill` ends."""

BLEND = """
version = 1
layout = "zboray-coded"
[[table]]
name = "ONE"
columns = [
  { name = "CONTROL", tag = "001", width = 10 },
  { name = "SUBJECTS", tag = "650", width = 20, codes = "SUBJECTS" },
  { name = "TITLE", tag = "245", width = 20, table = "TITLE", pieces = true },
]
[[table]]
name = "TWO"
columns = [{ name = "NOTES", tag = "5XX", memo = true }]
[codes.SUBJECTS]
width = 40
"""
"""All four approaches in five tables."""


def version(number, word):
    title = f"245 00 $a{' '.join([word] * 6)}"
    return record(f"001 {number}", title, f"520 ## $a{word * 200}", f"650 #0 $a{word}")


@pytest.fixture
def blend(tmp_path):
    (tmp_path / "blend.toml").write_text(BLEND)
    with marcamc.Catalogue.create(tmp_path / "blend", tmp_path / "blend.toml") as catalogue:
        catalogue.save(version("A", "Old"))
    return tmp_path / "blend"


def on_step(step, action):
    """Replace the calls in STEPS by ones that run `action` at this step, after half of any write."""
    steps, real = count(1), {name: getattr(os, name) for name in STEPS}

    def watched(name):
        def call(*arguments):
            if next(steps) == step:
                if name == "write":
                    real[name](arguments[0], arguments[1][: len(arguments[1]) // 2])
                action()
            return real[name](*arguments)

        return call

    return {name: watched(name) for name in STEPS}


def save_until(step, folder, records):
    vars(os).update(on_step(step, lambda: os.kill(os.getpid(), KILL)))
    catalogue = opened(folder)
    for one in records:
        catalogue.save(one)
    os._exit(0)


def is_killed(step, folder, *records):
    """Open a catalogue and save in a process that is killed at a step. False if it had finished by then."""
    child = multiprocessing.Process(target=save_until, args=(step, folder, records))
    child.start()
    child.join()
    assert abs(child.exitcode) in (0, KILL)
    return child.exitcode != 0


def kill_at_every_step(folder, saved, before, after):
    outcomes = []
    for step in count(1):
        copy = shutil.copytree(folder, folder.with_name(f"step{step}"))
        if not is_killed(step, copy, saved):
            break
        try:
            unrecovered = converted(copy)
        except marcamc.MarcamcError as error:
            unrecovered = error.diagnostic.code
        with opened(copy) as catalogue:
            recovered = list(map(shown, catalogue))
            was_undone = "CAT024" in [found.code for found in catalogue.findings]
        assert recovered in (before, after) and unrecovered == ("DBF018" if was_undone else recovered)
        outcomes.append("undone" if was_undone else "new" if recovered == after else "old")
    assert converted(copy) == after
    return outcomes


def test_kill_at_every_step_of_a_save_leaves_all_or_none_of_it(blend):
    old, new = version("A", "Old"), version("A", "Newer")
    outcomes = kill_at_every_step(blend, new, [shown(old)], [shown(new)])
    assert outcomes == sorted(outcomes, key=["old", "undone", "new"].index)
    assert outcomes.count("undone") > 12 and {"old", "new"} < set(outcomes)


def test_kill_while_a_sites_tables_get_their_overflow_changes_no_record(tmp_path):
    folder = sample(tmp_path, "flat")
    before, new = converted(folder), version("MS-200", "New")
    assert "undone" in kill_at_every_step(folder, new, before, [*before, shown(new)])


def unpack_crash(folder):
    """A save of B that was killed half-way, with a journal of version 1."""
    with zipfile.ZipFile(ROOT / "tests/catalogue/data/journal-1.zip") as specimen:
        specimen.extractall(folder)
    return folder


def test_journal_of_version_1_is_undone(tmp_path):
    with refused("DBF018"):
        converted(unpack_crash(tmp_path))
    with refused("DBF018"):
        opened(tmp_path, read_only=True)
    opened(tmp_path).close()
    assert converted(tmp_path) == [shown(version("A", "Old"))] and not (tmp_path / "SAVING.JNL").exists()


def test_kill_during_recovery_is_recovered_from(tmp_path):
    for step in count(1):
        folder = unpack_crash(tmp_path / str(step))
        if not is_killed(step, folder):
            break
        with opened(folder) as catalogue:
            assert list(map(shown, catalogue)) == [shown(version("A", "Old"))]
    assert step > 5


def test_work_done_in_dbase_after_a_crash_is_not_undone(tmp_path):
    edit(unpack_crash(tmp_path), "ONE", 1, control="Z")
    before = table_bytes(tmp_path)
    with refused("DBF019"):
        opened(tmp_path)
    assert table_bytes(tmp_path) == before and (tmp_path / "SAVING.JNL").exists()


def test_empty_journal_that_could_not_be_removed_does_no_harm(blend):
    with opened(blend) as catalogue:
        (blend / "SAVING.JNL").touch()
        assert len(converted(blend)) == 1 and catalogue.save(version("B", "Newer")).is_new


def test_journal_of_a_later_version_is_refused(blend):
    (blend / "SAVING.JNL").write_bytes(b"dbase_bridge journal 2\n")
    with refused("DBF019"):
        opened(blend)


def test_disk_that_fills_at_any_step_leaves_every_byte_as_it_was(blend, monkeypatch):
    def fail():
        raise OSError(errno.ENOSPC, "No space left on device")

    before = table_bytes(blend)
    with opened(blend) as catalogue:
        catalogue.backup()
        for step in count(1):
            with monkeypatch.context() as patch:
                for name, call in on_step(step, fail).items():
                    patch.setattr(os, name, call)
                try:
                    catalogue.save(version("B", "Newer"))
                    break
                except marcamc.MarcamcError as error:
                    assert error.diagnostic.code == "CAT017"
            assert table_bytes(blend) == before and "B" not in catalogue and catalogue.subject("newe") is None
    assert step > 15 and converted(blend) == [shown(version("A", "Old")), shown(version("B", "Newer"))]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a process's files")
def test_saves_until_the_system_refuses_more_bytes_are_all_there(blend):
    script = """if True:
        import resource, signal, sys, marcamc
        from tests.catalogue.test_safety import version
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (14_000, 14_000))
        with marcamc.Catalogue.open(sys.argv[1]) as catalogue:
            try:
                for number in range(100):
                    print(catalogue.save(version(number, "Newer")).number)
            except marcamc.MarcamcError as error:
                print(error.diagnostic.code)"""
    command = [sys.executable, "-B", "-c", script, blend]
    *saved, code = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True).stdout.split()
    assert code == "CAT017" and len(saved) > 3
    assert converted(blend)[1:] == [shown(version(number, "Newer")) for number in saved]


def test_table_that_another_program_holds_stops_the_save_before_it_starts(blend, monkeypatch):
    def open_unless_held(path, mode):
        if path.name == "TWO.DBF":
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return real(path, mode)

    before, real = table_bytes(blend), journal.FileIO
    monkeypatch.setattr(journal, "FileIO", open_unless_held)
    with opened(blend) as catalogue, refused("CAT018") as caught:
        catalogue.save(version("B", "Newer"))
    assert "TWO.DBF" in str(caught.value) and table_bytes(blend) == before


def test_no_table_stays_open_between_calls(blend):
    with opened(blend) as catalogue:
        catalogue.save(version("B", "Newer"))
        assert catalogue.search("newer", "any").total == catalogue.subjects("new")[0].count == 1
        assert held_open(blend) == ["EDITING.LCK"]


def test_second_writer_is_refused_until_the_first_closes(blend):
    with opened(blend) as first:
        with refused("CAT002") as caught:
            opened(blend)
        assert "another window or program" in str(caught.value)
        with opened(blend, read_only=True) as reader:
            first.save(version("B", "Newer"))
            assert "B" in reader
            with refused("CAT005"):
                reader.delete("B")
    with refused("CAT005"):
        first.save(version("C", "Late"))
    opened(blend).close()


def test_new_catalogue_takes_the_lock_at_its_first_change(tmp_path):
    created = marcamc.Catalogue.create(tmp_path / "site", "zboray-flat")
    with opened(tmp_path / "site") as catalogue:
        catalogue.save(collection(1))
        with refused("CAT002"):
            created.save(collection(2))
    with created:
        created.save(collection(2))
        assert len(created) == 2
    with refused("CAT025"):
        marcamc.Catalogue.create(tmp_path / "site", "zboray-coded")


def test_save_over_a_record_that_changed_meanwhile_is_refused(blend):
    with opened(blend) as catalogue:
        mine, theirs = catalogue["A"], catalogue["A"]
        catalogue.save(edited(theirs, "Old", "Their"))
        catalogue.save(edited(theirs, "Their", "Theirs"))
        with refused("CAT003"):
            catalogue.save(edited(mine, "Old", "Mine"))
        assert shown(catalogue["A"]) == shown(version("A", "Theirs"))


def test_revision_outlives_a_restart_and_notices_dbase(tmp_path):
    folder = sample(tmp_path, "flat")
    with opened(folder) as catalogue:
        first, second = (catalogue[number].revision for number in ("MS-101", "MS-103"))
        catalogue.save(collection(1))  # the other rows gain an overflow, which changes no revision
    edit(folder, "MARCAMC", 1, physdescrp="9 boxes")
    with marcamc.Catalogue.open(folder, date="2001-01-01") as catalogue:
        with refused("CAT003"):
            catalogue.save(version("MS-101", "Mine"), revision=first)
        with refused("CAT003"):
            catalogue.delete("MS-101", revision=first)
        third = catalogue.save(version("MS-103", "Mine"), revision=second).revision
        assert third == catalogue["MS-103"].revision
        catalogue.delete("MS-103", revision=third)
        with refused("CAT003"):
            catalogue.save(version("MS-103", "Again"), revision=third)


def test_row_appended_in_dbase_while_the_catalogue_is_open_is_not_overwritten(tmp_path):
    folder = store([collection(1)], tmp_path / "site", "flat")
    with opened(folder) as catalogue:
        append(folder, "MARCAMC", contr="MS-7", titlestate="Typed")
        catalogue.save(collection(2))
        assert [each.number for each in catalogue] == ["MS-1", "MS-7", "MS-2"]
        assert converted(folder) == list(map(shown, catalogue))


def test_table_that_changes_during_a_save_stops_it(blend, monkeypatch):
    monkeypatch.setattr(session, "back_up", lambda *_: append(blend, "ONE", control="Z"))
    with opened(blend) as catalogue:
        with refused("CAT006"):
            catalogue.save(version("B", "Newer"))
        assert "Z" in catalogue and "B" not in catalogue


def test_convert_says_if_a_save_came_while_it_was_reading(blend):
    with opened(blend) as catalogue:
        reader = open_reader(blend, Options(), log := Log())
        catalogue.save(version("A", "Newer"))
        list(reader.frames(Log()))
        reader.tables.close()
    assert "CAT026" in [found.code for found in log.entries]


def test_threads_may_share_a_catalogue(blend):
    with opened(blend) as catalogue, ThreadPoolExecutor(4) as pool:

        def work(number):
            catalogue.save(version(number, f"Word{number}"))
            return catalogue.seek(f"word{number} ").total and catalogue.subjects(f"word{number}")[0].count

        assert all(pool.map(work, range(8)))
        pool.submit(catalogue.close).result()
    assert len(converted(blend)) == 9
    opened(blend).close()


def test_backup_comes_before_the_first_change_only(tmp_path):
    folder = sample(tmp_path, "coded")
    before = table_bytes(folder)
    with opened(folder) as catalogue:
        assert catalogue["MS-101"] and catalogue.backup_path is None and table_bytes(folder) == before
        catalogue.save(collection(1))
        catalogue.delete("MS-1")
        assert list(folder.glob("*.zip")) == [catalogue.backup_path]
    with zipfile.ZipFile(catalogue.backup_path) as backup:
        assert {name: backup.read(name) for name in backup.namelist()} == before


def test_first_backup_and_the_newest_are_kept(tmp_path):
    made = [backups.back_up(tmp_path, []) for _ in range(backups.KEPT + 3)]
    assert sorted(tmp_path.iterdir()) == [made[0], *made[-backups.KEPT :]]
