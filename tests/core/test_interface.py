"""The command line and the Python API, as the manual promises them."""

import copy
import gc
import gzip
import os
import pickle
import subprocess
import sys

import pymarc
import pytest

import marcamc
from benchmarks.dbase import scale
from marcamc.core.frames import Frame
from marcamc.core.scratch import Spool
from marcamc.formats.registry import FORMATS
from tests.support import COMMAND, ENVIRONMENT, ROOT, SAMPLES, codes, lines, read_with_pymarc, record, run

PAPERS = SAMPLES / "harbor-museum" / "PAPERS.DBF"


def test_records_go_to_standard_output_and_messages_to_standard_error(tmp_path):
    done = run("convert", "samples/harbor-museum", "--crosswalk", "harbor-museum", cwd=tmp_path)
    assert (done.returncode, done.stdout.count("=LDR  ")) == (0, 12)
    assert "=005  19900430000000.0" in done.stdout and "João" in done.stdout
    assert done.stderr.endswith("12 records read, 12 written, 0 rejected; 0 errors, 0 warnings.\n")


def test_version_formats_and_explain():
    assert run("--version").stdout.splitlines()[0] == f"marcamc {marcamc.__version__}"
    assert [line.split()[0] for line in run("formats").stdout.splitlines()[1:]] == [f.name for f in FORMATS]
    assert "Choose another name" in run("explain", "run004").stdout


def test_help_imports_no_heavy_library():
    code = "import sys, marcamc.cli.app as app; app.build(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not {"pymarc", "lxml", "jsonschema", "jinja2", "openpyxl", "sqlite3"} & set(loaded.stdout.split())


def test_read_gives_pymarc_records_that_can_be_changed_copied_and_written(tmp_path):
    first = next(marcamc.read(PAPERS, crosswalk="harbor-museum"))
    assert isinstance(first, pymarc.Record) and first.title == "Ingrid Sölvberg lighthouse diaries"
    twin = copy.deepcopy(first)
    first["245"]["a"] = "Diaries"
    first.remove_fields("852")
    report = marcamc.write([pickle.loads(pickle.dumps(first)), twin], tmp_path / "out.xml")
    changed, unchanged = read_with_pymarc(tmp_path / "out.xml")
    assert (report.written, changed.title, "852" in changed, "852" in unchanged) == (
        2,
        "Diaries",
        False,
        True,
    )


def test_write_takes_a_programs_own_records_and_leaves_them_alone(tmp_path):
    own = pymarc.Record(fields=[pymarc.Field("245", ["0", "0"], [pymarc.Subfield("a", "Cafe\u0301")])])
    report = marcamc.write([own, None], tmp_path / "out.mrc", normalize="nfc")
    assert (report.written, report.rejected, codes(report, "error")) == (1, 1, ["RUN020"])
    assert (lines(read_with_pymarc(tmp_path / "out.mrc")[0]), own.title) == (["245 00 $aCafé"], "Cafe\u0301")


def test_read_warns_when_it_had_to_leave_records_out():
    records = marcamc.read(SAMPLES / "county-archive", crosswalk="county-archive")
    with pytest.warns(UserWarning, match="2 records rejected"):
        assert len(list(records)) == records.report.written == 38


def test_unknown_keyword_is_named_with_the_nearest():
    with pytest.raises(TypeError, match='"crosswalk"'):
        marcamc.read(PAPERS, crosswlk="x")


def test_compressed_output_is_reproducible(tmp_path):
    for name in "a.mrc.gz", "b.mrc.gz", "c.mrc":
        marcamc.write([record("001 1", "245 00 $aPapers")], tmp_path / name)
    packed = (tmp_path / "a.mrc.gz").read_bytes()
    assert packed == (tmp_path / "b.mrc.gz").read_bytes()
    assert gzip.decompress(packed) == (tmp_path / "c.mrc").read_bytes()


def test_workers_give_the_same_output_and_report_as_one_process(tmp_path, monkeypatch):
    monkeypatch.setattr("marcamc.pipeline.reading.BATCH_RECORDS", 16)
    scale(tmp_path, 200)
    one, three = (
        marcamc.convert(
            tmp_path / "COLLECT.DBF", tmp_path / f"{jobs}.xml", crosswalk="county-archive", jobs=jobs
        )
        for jobs in (1, 3)
    )
    assert (tmp_path / "1.xml").read_bytes() == (tmp_path / "3.xml").read_bytes()
    assert (one.written, one.tables, one.diagnostics) == (190, three.tables, three.diagnostics)


def on_a_terminal(*arguments):
    """What a command that has no patience shows on a terminal."""
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    impatient = "import marcamc.cli.progress as p, marcamc.cli.app as a; p._QUIET_SECONDS = 0; a.main()"
    command = [COMMAND[0], "-c", impatient, *arguments]
    process = subprocess.Popen(command, stdout=theirs, stderr=theirs, env=ENVIRONMENT | {"TERM": "xterm"})
    with process, open(ours, "rb", buffering=0) as terminal:
        os.close(theirs)
        shown = b""
        while b"records read" not in shown:
            shown += terminal.read(4096)
        process.wait()
    return shown


def test_long_work_shows_progress_on_a_terminal(tmp_path):
    assert b"PAPERS.DBF: 12 records" in on_a_terminal("convert", PAPERS, "-o", tmp_path / "out.mrc")


@pytest.mark.parametrize("arguments", [["convert"], ["index", "--kind", "titles"]])
def test_progress_bar_is_gone_before_output_reaches_the_screen(arguments):
    shown = on_a_terminal(*arguments, PAPERS)
    assert 0 <= shown.rfind(b"PAPERS.DBF: 12 records") < shown.index(b"papers")


def test_spool_is_a_list_whatever_it_spills():
    spool = Spool(page_size=3)
    spool.extend(range(10))
    assert (spool == list(range(10)), spool[4], spool[-1], spool[2:8:3], len(spool)) == (
        True,
        4,
        9,
        [2, 5],
        10,
    )


def test_rejected_row_does_not_keep_its_batch_in_memory(tmp_path):
    gc.collect()
    gc.disable()
    try:
        report = marcamc.convert(SAMPLES / "county-archive", tmp_path / "out.mrc", crosswalk="county-archive")
        left = [found for found in gc.get_objects() if type(found) is Frame and found.location == "row 1"]
    finally:
        gc.enable()
    assert (report.rejected, left) == (2, [])
