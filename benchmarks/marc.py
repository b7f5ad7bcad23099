"""MARC's serializations beside yaz-marcdump, mrrc and pymarc: the tables of docs/benchmarks.md.

python -m benchmarks.marc [--quick]

It needs yaz-marcdump, `pip install mrrc`, and the compiled core. --quick takes a tenth of the records.
"""

import compileall
import filecmp
import gzip
import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import MARCAMC, ROOT, SHARED, measure, print_table
from dbase_bridge.compiled import SWITCH
from marcamc.formats.marc import compiled

CORPUS = SHARED / "corpus" / "marc"
RECORDS = 5_000 if "--quick" in sys.argv else 50_000
TURNS = 5
PURE_PYTHON = ["env", f"{SWITCH}=1"]

PYMARC_TO_XML = """
import pymarc, sys
writer = pymarc.XMLWriter(open(sys.argv[2], "wb"))
for record in pymarc.MARCReader(open(sys.argv[1], "rb")):
    writer.write(record)
writer.close()
"""
PYMARC_FROM_XML = """
import pymarc, sys
output = open(sys.argv[2], "wb")
pymarc.map_xml(lambda record: output.write(record.as_marc()), sys.argv[1])
"""
TITLES = """
import {library}, sys
print(sum(len(record.title or "") for record in {library}.{reader}(open(sys.argv[1], "rb"))))
"""


class Tool(NamedTuple):
    name: str
    command: list
    turns: int = TURNS
    prints: bool = False
    """Whether its output is its standard output."""
    is_checked: bool = False
    """Whether its output must be the same as that of every other tool which is checked."""


def repeated(path, data, times):
    with path.open("wb") as file:
        for _ in range(times):
            file.write(data)
    return path


def compare(task, tools, output):
    """Rows for one task, with times against the first tool's.

    The tools take turns, so that a busy moment falls on all. The checked output is left in `output`.
    """
    results, scratch = {tool.name: [] for tool in tools}, output.with_stem("scratch")
    output.unlink(missing_ok=True)
    for turn in range(TURNS):
        for tool in [tool for tool in tools if turn < tool.turns]:
            if tool.prints:
                results[tool.name].append(measure(tool.command, runs=1, stdout=scratch))
            else:
                results[tool.name].append(measure([*tool.command, scratch], runs=1))
            if tool.is_checked and not output.exists():
                scratch.rename(output)
            elif tool.is_checked and not filecmp.cmp(output, scratch, shallow=False):
                sys.exit(f"{task}: {tool.name} wrote something else.")
            scratch.unlink(missing_ok=True)
    peer = min(results[tools[0].name])
    rows = []
    for name, found in results.items():
        best, cpu = min(found), min(result.cpu_seconds for result in found)
        figures = f"{best.seconds:.2f}", f"{best.seconds / peer.seconds:.2f}", f"{cpu:.2f}"
        rows.append(["" if rows else task, name, *figures, f"{best.megabytes:.0f}"])
    return rows


def converters(source, yaz_options, pymarc_script=None):
    both, one = [*MARCAMC, "convert", source, "-o"], [*MARCAMC, "convert", source, "--jobs", 1, "-o"]
    tools = [
        Tool("yaz-marcdump", ["yaz-marcdump", *yaz_options, source], prints=True),
        Tool("marcamc `--jobs 1`", one, is_checked=True),
        Tool("marcamc", both, is_checked=True),
        Tool("pure Python `--jobs 1`", [*PURE_PYTHON, *one], turns=2, is_checked=True),
        Tool("pure Python", [*PURE_PYTHON, *both], turns=2, is_checked=True),
    ]
    if pymarc_script:
        tools.append(Tool("pymarc", [sys.executable, "-c", pymarc_script, source], turns=1))
    return tools


def title_readers(source):
    def loop(library, reader):
        return [sys.executable, "-c", TITLES.format(library=library, reader=reader), source]

    return [
        Tool("mrrc", loop("mrrc", "MARCReader"), prints=True),
        Tool("`marcamc.read`", loop("marcamc", "read"), prints=True, is_checked=True),
        Tool("pure Python", [*PURE_PYTHON, *loop("marcamc", "read")], turns=2, prints=True, is_checked=True),
        Tool("pymarc", loop("pymarc", "MARCReader"), turns=2, prints=True, is_checked=True),
    ]


def beside_peers(folder, source):
    xml, back = folder / "out.xml", folder / "back.mrc"
    rows = compare("ISO 2709 to MARCXML", converters(source, ["-o", "marcxml"], PYMARC_TO_XML), xml)
    tools = converters(xml, ["-i", "marcxml", "-o", "marc"], PYMARC_FROM_XML)
    rows += compare("MARCXML to ISO 2709", tools, back)
    if not filecmp.cmp(source, back, shallow=False):
        sys.exit("The records did not come back byte for byte.")
    french = (CORPUS / "marc8" / "evergreen-french.mrc").read_bytes()
    marc8 = repeated(folder / "8.mrc", french, RECORDS // 500)
    rows += compare(
        "MARC-8 to MARCXML", converters(marc8, ["-f", "marc8", "-t", "utf8", "-o", "marcxml"]), xml
    )
    return rows + compare("Every title, in a Python loop", title_readers(source), folder / "titles.txt")


def convert(source, target, statuses=(0,)):
    target.unlink(missing_ok=True)
    return measure([*MARCAMC, "convert", source, "-o", target], runs=1, statuses=statuses)


def row(task, *results):
    seconds = "; ".join(f"{result.seconds:.1f}" for result in results)
    return task, seconds, "; ".join(f"{result.megabytes:.0f}" for result in results)


def other_tasks(folder, source):
    rows, back = [], folder / "back.mrc"
    for name in "mrk", "jsonl":
        middle = folder / f"out.{name}"
        rows.append(row(f"To `{name}`; back", convert(source, middle), convert(middle, back)))
        middle.unlink()
    rows.append(row("`diff`", measure([*MARCAMC, "diff", source, back], runs=1)))
    large, xml = repeated(folder / "large.mrc", source.read_bytes(), 10), folder / "out.xml"
    there = convert(large, xml)
    large.unlink()
    return [*rows, row(f"{RECORDS * 10:,} records to MARCXML; back", there, convert(xml, back))]


def refusals(folder):
    endless = folder / "endless.mrc"
    with endless.open("wb") as file:
        file.write(b"00000nam a2200000 a 4500" + b"x" * 100_000)
        file.truncate(10**9)
    bomb = folder / "bomb.xml.gz"
    bomb.write_bytes(gzip.compress(b"<collection>") + gzip.compress(b" " * 10**7) * 1000)
    inputs = {
        "1 GB with no record terminator": endless,
        "XML nested a million deep": repeated(folder / "deep.xml", b"<a>" * 1000, 1000),
        "JSON nested a million deep": repeated(folder / "deep.json", b"[" * 1000, 1000),
        "a gzip of 10 GB of blanks": bomb,
    }
    output = folder / "none.mrc"
    return [row(f"Refusing {name}", convert(path, output, statuses=(2,))) for name, path in inputs.items()]


def main():
    if not (CORPUS.exists() and shutil.which("yaz-marcdump") and find_spec("mrrc") and compiled.core):
        sys.exit(f"This benchmark needs {CORPUS}, yaz-marcdump, mrrc and `python -m tools.build_compiled`.")
    for package in "marcamc", "dbase_bridge":  # as pip does on installing, and has done for the peers
        compileall.compile_dir(ROOT / package, quiet=1)
    bentley = (CORPUS / "archival" / "bentley.mrc").read_bytes()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = repeated(folder / "in.mrc", bentley, RECORDS // 2500)
        print(f"{RECORDS:,} records")
        columns = ["Task", "Tool", "Seconds", "× the first tool's time", "CPU seconds", "MB"]
        print_table(columns, beside_peers(folder, source))
        print()
        print_table(["Other tasks", "Seconds", "MB"], other_tasks(folder, source) + refusals(folder))


if __name__ == "__main__":
    main()
