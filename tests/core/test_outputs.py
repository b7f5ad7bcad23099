"""Outputs are whole or absent as a set, never touch an input, and end with a true exit status."""

import copy
import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pymarc
import pytest

import marcamc
from marcamc.core.outputs import Outputs
from tests.support import COMMAND, ENVIRONMENT, SAMPLES, codes, record, run

PAPERS, DAMAGED = SAMPLES / "marc" / "papers.mrc", SAMPLES / "marc" / "damaged.mrc"
AMC = SAMPLES / "amc" / "collections.xml"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, descriptors or names")


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def many(path, title="Papers", count=4000):
    marcamc.write([record(f"001 {number}", f"245 00 $a{title} {number}") for number in range(count)], path)
    return path


def start(*arguments, **streams):
    return subprocess.Popen([*COMMAND, *map(str, arguments)], env=ENVIRONMENT, **streams)


def status_after_one_line(*arguments):
    with start(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    return process.returncode


@pytest.mark.parametrize("failure", [PermissionError(errno.EACCES, "Access is denied"), KeyboardInterrupt()])
def test_failure_at_any_rename_leaves_every_old_file(failure, tmp_path, monkeypatch):
    options = {"to_format": "zboray-split", "force": True, "report": tmp_path / "report.json"}
    marcamc.convert(AMC, tmp_path / "out", **options)
    before, replace, left = contents(tmp_path), os.replace, []

    def fail_once(source, target):
        if Path(target).parent in (tmp_path, tmp_path / "out") and left and left.pop():
            raise failure
        replace(source, target)

    monkeypatch.setattr(os, "replace", fail_once)
    for earlier in range(2 * sum(map(bool, before.values()))):
        left[:] = [True] + [False] * earlier
        with pytest.raises((marcamc.MarcamcError, KeyboardInterrupt)):
            marcamc.convert(PAPERS, tmp_path / "out", **options)
        assert contents(tmp_path) == before
    marcamc.convert(PAPERS, tmp_path / "out", **options)
    assert contents(tmp_path).keys() == before.keys()
    assert contents(tmp_path) != before


def test_folder_that_another_run_filled_meanwhile_is_refused(tmp_path):
    def other_run(progress):
        marcamc.convert(AMC, tmp_path / "out", to_format="zboray-coded")

    with pytest.raises(marcamc.MarcamcError, match="RUN006"):
        marcamc.convert(PAPERS, tmp_path / "out", to_format="zboray-flat", progress=other_run)
    assert marcamc.diff(AMC, tmp_path / "out").equal
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_files_left_from_an_earlier_run_are_named(tmp_path):
    marcamc.convert(AMC, tmp_path / "out", to_format="ead")
    earlier = min(path.name for path in (tmp_path / "out").iterdir())
    report = marcamc.write(
        [record("001 new", "245 00 $aMaps")], tmp_path / "out", to_format="ead", force=True
    )
    assert earlier in next(found.message for found in report.diagnostics if found.code == "RUN021")


def test_report_may_go_into_an_empty_output_folder(tmp_path):
    report = marcamc.convert(AMC, tmp_path, to_format="zboray-flat", report=tmp_path / "report.json")
    assert "RUN021" not in codes(report)
    assert {"report.json", "MARCAMC.DBF"} <= contents(tmp_path).keys()


def lazily(path):
    yield from (found for found in marcamc.read(path) if "999" in found)


@pytest.mark.parametrize("route", ["generator", "open file", "pymarc", "appending"])
def test_no_route_in_python_changes_an_input(route, tmp_path):
    path = Path(shutil.copy(PAPERS, tmp_path))
    with (
        path.open("rb") as source,
        path.open("ab") as end,
        pytest.raises(marcamc.MarcamcError, match="RUN004"),
    ):
        if route == "generator":
            marcamc.write(lazily(path), path)
        elif route == "pymarc":
            marcamc.write(pymarc.MARCReader(source), path)
        else:
            marcamc.convert(*((source, path) if route == "open file" else (path, end)))
    assert contents(tmp_path) == {"papers.mrc": PAPERS.read_bytes()}


def test_records_that_were_all_read_may_be_written_back(tmp_path):
    path = Path(shutil.copy(PAPERS, tmp_path))
    assert marcamc.write(list(marcamc.read(path))[:1], path).written == 1


@pytest.mark.parametrize("stream", ["stdin", "stdout"])
def test_no_redirection_changes_an_input(stream, tmp_path):
    path = Path(shutil.copy(PAPERS, tmp_path))
    arguments = ["-", "-o", path] if stream == "stdin" else [path, "--to", "iso2709"]
    with path.open("rb" if stream == "stdin" else "ab") as file:
        assert start("convert", *arguments, stderr=subprocess.DEVNULL, **{stream: file}).wait() == 2
    assert path.read_bytes() == PAPERS.read_bytes()


@pytest.mark.parametrize(
    "command", [["diff", DAMAGED], ["validate"], ["inspect"]], ids=lambda words: words[0]
)
def test_a_listing_is_not_added_to_an_input(command, tmp_path):
    path = Path(shutil.copy(PAPERS, tmp_path))
    with path.open("ab") as file:
        assert start(*command, path, stderr=subprocess.DEVNULL, stdout=file).wait() == 2
    assert path.read_bytes() == PAPERS.read_bytes()


def test_closed_pipe_keeps_the_status_and_the_side_files(tmp_path):
    one, other, report = many(tmp_path / "a.mrc"), many(tmp_path / "b.mrc", "Maps"), tmp_path / "r.json"
    assert status_after_one_line("convert", one) == 0
    assert status_after_one_line("convert", DAMAGED, one) == 1
    assert status_after_one_line("diff", one, other) == 1
    assert status_after_one_line("convert", one, DAMAGED, "--report", report) == 1
    assert json.loads(report.read_text("utf-8"))["rejected"] > 0


@posix
@pytest.mark.parametrize(
    ("closed", "arguments", "status"),
    [
        (1, ["convert", PAPERS, "-o", "out.xml"], 0),
        (2, ["convert", DAMAGED, "-o", "out.xml"], 1),
        (1, ["convert", PAPERS], 2),
        (1, ["inspect", PAPERS], 2),
        (0, ["convert", "-", "-o", "out.xml"], 2),
    ],
)
def test_closed_standard_stream(closed, arguments, status, tmp_path):
    process = start(*arguments, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=lambda: os.close(closed))
    said = process.communicate()[1].decode()
    assert (process.returncode, (tmp_path / "out.xml").exists()) == (status, status < 2)
    assert "RUN008" not in said
    assert ("standard" in said) == (status == 2)


@posix
def test_hang_up_leaves_nothing(tmp_path):
    records = many(tmp_path / "in.mrc").read_bytes()
    options = {"stdin": subprocess.PIPE, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    with start("convert", "-", "-o", "out.xml", "--rejects", "rest.mrc", **options) as process:
        process.stdin.write(records)  # more than a pipe holds, so the run has begun
        process.send_signal(signal.SIGHUP)
        assert process.wait() == 2
    assert list(contents(tmp_path)) == ["in.mrc"]


@pytest.mark.parametrize("format", ["aleph", "mrk", "csv", "iso2709", "json"])
def test_control_characters_never_reach_a_terminal(format):
    class Terminal:
        shown = b""

        def isatty(self):
            return True

        def write(self, data):
            self.shown += data

    terminal = Terminal()
    marcamc.write([record("001 1", "245 00 $aCafé \x1b[2J\x07\x9b31m")], terminal, to_format=format)
    assert "Café" in terminal.shown.decode()
    assert not set("\x1b\x07\x9b\x1e") & set(terminal.shown.decode())


@posix
@pytest.mark.parametrize("name", ["é" * 125 + ".mrc", "caf\udce9.mrc"])
def test_any_name_that_the_disk_allows(name, tmp_path):
    (tmp_path / "box").mkdir()
    marcamc.convert(PAPERS, tmp_path / "box" / name)
    shutil.copy(PAPERS, tmp_path / "box")
    for command in ["convert", "-o", "out.xml"], ["validate"], ["index", "--kind", "titles"]:
        assert run(*command, "box", "--report", "report.html", cwd=tmp_path).returncode < 2


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"columns": "001,245"}, "--columns"),
        ({"sheet": "3"}, "--sheet"),
        ({"keypunch": "026"}, "--keypunch"),
        ({"include_deleted": True}, "--include-deleted"),
        ({"report_unpublished": True}, "--report-unpublished"),
        ({"keep_words": PAPERS}, "--keep-words"),
        ({"to_format": "xlsx", "output_encoding": "cp850"}, "--output-encoding"),
        ({"encoding": "utf-8", "output_encoding": "marc-8", "force": True}, None),
    ],
)
def test_option_with_no_effect_is_a_warning(options, flag, tmp_path):
    report = marcamc.convert(PAPERS, tmp_path / "out.mrc", **options)
    assert [d.message.split()[0] for d in report.diagnostics if d.code == "RUN019"] == (
        [flag] if flag else []
    )


def test_records_are_copied_and_made_as_pymarcs_are():
    ours = next(marcamc.read(PAPERS))
    ours["245"].add_subfield("zz", None)
    ours.force_utf8 = True
    deep, shallow = copy.deepcopy(ours), copy.copy(ours)
    assert (str(deep), deep.force_utf8, deep.fields is ours.fields) == (str(ours), True, False)
    assert shallow.fields is ours.fields
    assert type(ours)().as_marc() == pymarc.Record().as_marc()
    assert type(ours)(fields=ours.get_fields("001")).pairs == [("001", ours["001"].data)]


def test_file_is_removed_though_nothing_else_is_written(tmp_path):
    (tmp_path / "old.toml").write_text("x")
    outputs = Outputs()
    outputs.remove(tmp_path / "old.toml")
    outputs.commit()
    assert list(tmp_path.iterdir()) == []
