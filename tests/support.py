"""What tests of every area share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pymarc
import pytest

from marcamc.core.record import Record, is_control, show

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
CROSSWALKS = ROOT / "crosswalks"
COMMAND = [sys.executable, "-m", "marcamc"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT), "SOURCE_DATE_EPOCH": "641433600"}
LEADER = "00000npcaa2200000 u 4500"


def shared(path):
    """A file of the outside test data beside the checkout. The test is skipped where it is absent."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"no outside test data: {path}")
    return found


def shared_rows(path):
    """The rows of an outside TSV file as dicts, or none where it is absent. For `parametrize`."""
    found = ROOT.parent / "shared" / path
    return tsv(found) if found.exists() else []


def tsv(path):
    names, *rows = [line.split("\t") for line in path.read_text("utf-8").split("\n") if line]
    return [dict(zip(names, row, strict=False)) for row in rows]


def program(name):
    """The path of an independent tool. The test is skipped where it is not installed."""
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def run(*arguments, input=None, cwd=None):
    """Run the real command. `stdout` and `stderr` are text; `data` is standard output as bytes."""
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(
        command, input=input or b"", capture_output=True, cwd=cwd, env=ENVIRONMENT, timeout=300
    )
    done.data = done.stdout
    done.stdout = done.stdout.decode("utf-8", "replace").replace(os.linesep, "\n")
    done.stderr = done.stderr.decode().replace(os.linesep, "\n")
    assert "Traceback" not in done.stderr and "RUN008" not in done.stderr, done.stderr
    return done


def held_open(folder):
    """Name the files of a folder that this process has open."""
    if sys.platform == "linux":
        paths = [Path(os.path.realpath(f"/proc/self/fd/{number}")) for number in os.listdir("/proc/self/fd")]
        return sorted({path.name for path in paths if path.parent == folder})
    if sys.platform != "win32":
        pytest.skip("open files cannot be listed here")
    held = []
    for path in sorted(filter(Path.is_file, folder.iterdir())):
        try:
            path.rename(path.with_name("renamed")).rename(path)
        except PermissionError:
            held.append(path.name)
    return held


def record(*lines, leader=LEADER):
    """A record from lines such as `001 MS-1` and `245 10 $aPapers`."""
    pairs = []
    for line in lines:
        tag, rest = line[:3], line[4:]
        pairs.append(
            (tag, rest if is_control(tag) else rest[:2].replace("#", " ") + rest[3:].replace("$", "\x1f"))
        )
    return Record(leader, pairs)


def lines(record, *tags):
    """The fields of any pymarc record, or those with these tags, in the form that `record` takes."""
    bodies = [(field.tag, field.as_marc("utf-8").decode()[:-1]) for field in record.fields]
    return [show(tag, body) for tag, body in bodies if not tags or tag in tags]


def codes(report, *severities):
    return [d.code for d in report.diagnostics if not severities or d.severity in severities]


def read_with_pymarc(path):
    if path.suffix == ".xml":
        return pymarc.parse_xml_to_array(str(path), strict=True)
    with path.open("rb") as file:
        records = list(pymarc.MARCReader(file))
    assert None not in records
    return records
