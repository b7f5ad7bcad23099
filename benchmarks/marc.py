"""MARC's serializations beside yaz-marcdump and pymarc: time and memory.

python -m benchmarks.marc
"""

import compileall
import filecmp
import gzip
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import MARCAMC, ROOT, SHARED, measure, print_table

CORPUS = SHARED / "corpus" / "marc"
COPIES = 20
TURNS = 9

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


def repeated(path, data, times):
    with path.open("wb") as file:
        for _ in range(times):
            file.write(data)
    return path


def convert(source, target, *options, statuses=(0,)):
    target.unlink(missing_ok=True)  # as yaz's output is emptied before its clock starts
    return measure([*MARCAMC, "convert", source, "-o", target, *options], runs=1, statuses=statuses)


def beside_peers(task, source, target, yaz_options, pymarc_script=None):
    """Rows for one task. marcamc and yaz take turns, so that a busy moment falls on both."""
    peer = target.with_stem("peer")
    turns = [
        (
            measure(["yaz-marcdump", *yaz_options, source], runs=1, stdout=peer),
            convert(source, target),
            convert(source, peer, "--jobs", 1),
        )
        for _ in range(TURNS)
    ]
    yaz, ours, alone = map(min, zip(*turns, strict=True))
    found = {"marcamc": ours, "marcamc --jobs 1": alone}
    if not filecmp.cmp(target, peer, shallow=False):
        sys.exit(f"{task}: --jobs 1 wrote something else.")
    found["yaz-marcdump"] = yaz
    if pymarc_script:
        found["pymarc"] = measure([sys.executable, "-c", pymarc_script, source, peer], runs=1)
    peer.unlink()
    return [row(task, tool, result, f"{result.seconds / yaz.seconds:.2f}") for tool, result in found.items()]


def row(task, tool, result, ratio=""):
    return task, tool, f"{result.seconds:.2f}", ratio, f"{result.cpu_seconds:.2f}", f"{result.megabytes:.0f}"


def conversions(folder):
    bentley = (CORPUS / "archival" / "bentley.mrc").read_bytes()
    source, xml, back = repeated(folder / "in.mrc", bentley, COPIES), folder / "out.xml", folder / "back.mrc"
    rows = beside_peers("ISO 2709 to MARCXML", source, xml, ["-o", "marcxml"], PYMARC_TO_XML)
    rows += beside_peers("MARCXML to ISO 2709", xml, back, ["-i", "marcxml", "-o", "marc"], PYMARC_FROM_XML)
    if not filecmp.cmp(source, back, shallow=False):
        sys.exit("The records did not come back byte for byte.")
    french = repeated(folder / "8.mrc", (CORPUS / "marc8" / "evergreen-french.mrc").read_bytes(), 100)
    rows += beside_peers("MARC-8 to MARCXML", french, xml, ["-f", "marc8", "-t", "utf8", "-o", "marcxml"])
    for name in "mrk", "jsonl":
        middle = folder / f"out.{name}"
        rows.append(row(f"ISO 2709 to {name}", "marcamc", convert(source, middle)))
        rows.append(row(f"{name} to ISO 2709", "marcamc", convert(middle, back)))
        middle.unlink()
    rows.append(row("diff", "marcamc", measure([*MARCAMC, "diff", source, back], runs=1)))
    repeated(source, bentley, COPIES * 10)
    rows.append(row("Ten times as many, to MARCXML", "marcamc", convert(source, xml)))
    source.unlink()
    rows.append(row("Ten times as many, from MARCXML", "marcamc", convert(xml, back)))
    return rows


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
        "gzip of 10 GB of blanks": bomb,
    }
    return [
        row(f"Refusing {name}", "marcamc", convert(path, folder / "none.mrc", statuses=(2,)))
        for name, path in inputs.items()
    ]


def main():
    if not CORPUS.exists() or not shutil.which("yaz-marcdump"):
        sys.exit(f"This benchmark needs yaz-marcdump and {CORPUS}.")
    for package in "marcamc", "dbase_bridge":  # as pip does on installing, and has done for pymarc
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        rows = conversions(Path(folder)) + refusals(Path(folder))
    print("50,000 records: 78 MB of archival records, or French book records for MARC-8.")
    print_table(["Task", "Tool", "Seconds", "× yaz", "CPU seconds", "Largest process, MB"], rows)


if __name__ == "__main__":
    main()
