"""Whatever goes wrong ends with one clear message, no partial output and the input untouched."""

import os
import shutil
import signal
import struct
import subprocess
import time

import pytest

import marcamc
from tests.support import COMMAND, ENVIRONMENT, SAMPLES, codes, read_with_pymarc, record, run

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
CONVERT = ["convert", "PAPERS.DBF", "--crosswalk", "harbor-museum"]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SAMPLES / "harbor-museum", tmp_path / "museum")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def refused(folder, *arguments):
    """Run a command that cannot work, and give its message."""
    before = contents(folder)
    done = run(*arguments, cwd=folder)
    assert (done.returncode, done.stdout, contents(folder)) == (2, "", before)
    assert done.stderr.count("error ") == 1
    return done.stderr


@pytest.mark.parametrize("content", [b"", b"Dear Sir, this is no table.\n", bytes(range(256)) * 9])
def test_file_that_is_no_table_is_refused(folder, content):
    (folder / "PAPERS.DBF").write_bytes(content)
    assert refused(folder, *CONVERT, "-o", "out.xml", "--report", "r.json").startswith("PAPERS.DBF: error")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["convert", "ABSENT.DBF"], "cannot be opened"),
        ([*CONVERT, "-o", "out.docx"], "names no format"),
        ([*CONVERT, "--to", "marcxlm"], 'Did you mean "marcxml"?'),
        ([*CONVERT, "-o", "no/such/out.xml"], "cannot be written"),
        ([*CONVERT, "--report", "r.txt"], ".json, .csv, .html"),
        ([*CONVERT, "--date", "yesterday"], "not a date"),
        ([*CONVERT, "--jobs", "0"], "from 1 up"),
        ([*CONVERT, "-o", "x.json", "--report", "x.json"], "two outputs"),
        (["convert", "PAPERS.DBF", "--crosswalk", "harbour-museum"], 'Did you mean "harbor-museum"?'),
        (["explain", "RUN04"], "Did you mean"),
    ],
)
def test_mistaken_command_says_what_to_change(folder, arguments, words):
    assert words in refused(folder, *arguments)


@pytest.mark.parametrize("target", ["PAPERS.DBF", "./PAPERS.DBT", "../museum/SUBJECTS.DBF"])
@pytest.mark.parametrize("flag", ["-o", "--rejects"])
def test_no_output_replaces_an_input_its_memos_or_a_joined_table(folder, flag, target):
    assert "is an input of this run" in refused(folder, *CONVERT, "--to", "mrk", flag, target)


@posix
def test_input_is_safe_behind_a_link(folder):
    (folder / "link.mrc").symlink_to("PAPERS.DBF")
    assert "is an input of this run" in refused(folder, *CONVERT, "-o", "link.mrc")


@pytest.mark.parametrize(
    ("damage", "written"),
    [
        (lambda table: table[:-40], 11),
        (lambda table: table[:4] + struct.pack("<I", 2_000_000_000) + table[8:], 12),
    ],
    ids=["truncated", "two billion rows"],
)
def test_short_table_gives_its_whole_rows_and_one_error(folder, damage, written):
    table = folder / "PAPERS.DBF"
    table.write_bytes(damage(table.read_bytes()))
    report = marcamc.convert(table, folder / "out.xml")
    assert (codes(report, "error"), report.written, report.ok) == (["DBF003"], written, False)
    assert len(read_with_pymarc(folder / "out.xml")) == written


@posix
def test_full_disk_leaves_the_earlier_output_as_it_was(folder):
    import resource

    (folder / "out.xml").write_text("last week's")
    before = contents(folder)
    done = subprocess.run(
        [*COMMAND, *CONVERT, "-o", "out.xml", "--report", "r.json"],
        cwd=folder,
        env=ENVIRONMENT | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)),
    )
    assert (done.returncode, contents(folder)) == (2, before)
    assert done.stderr.startswith("out.xml: error RUN005") and done.stderr.count("\n") == 2


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_interruption_leaves_nothing_behind(tmp_path, stop):
    process = subprocess.Popen(
        [*COMMAND, "convert", "-", "-o", "out.xml"],
        cwd=tmp_path,
        env=ENVIRONMENT,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        process.stdin.write(record("001 1", "245 00 $aPapers").as_marc() * 5000)
        process.stdin.flush()
        while not any(tmp_path.iterdir()):
            time.sleep(0.02)
        process.send_signal(getattr(signal, stop))
        process.stdin.close()  # as when Ctrl-C stops the whole pipeline
        assert process.wait(60) == 2
        assert process.stderr.read().startswith(b"error RUN007")
    assert list(tmp_path.iterdir()) == []


def test_one_unreadable_file_does_not_stop_a_batch(folder):
    marcamc.write([record("001 HM-01", "245 00 $aPapers")], folder / "more.mrc")
    (folder / "junk.bin").write_bytes(b"\x89PNG\x00\x01")
    inputs = [folder / name for name in ("junk.bin", "PAPERS.DBF", "more.mrc")]
    report = marcamc.convert(inputs, folder / "out.mrc", crosswalk="harbor-museum")
    assert [(file["format"], file["written"]) for file in report.files] == [
        (None, 0),
        ("dbase", 12),
        ("iso2709", 1),
    ]
    assert (codes(report, "error", "warning"), report.ok) == (["RUN002", "RUN015"], False)


def test_crosswalk_that_has_no_effect_is_reported(tmp_path):
    marcamc.write([record("001 1", "245 00 $aPapers")], tmp_path / "in.mrc")
    assert codes(marcamc.convert(tmp_path / "in.mrc", tmp_path / "out.xml", crosswalk="harbor-museum")) == [
        "RUN012"
    ]
