"""Indexes and searches of 100,000 archival records, the searches beside a pymarc script.

The input is 40 copies of bentley.mrc. Each copy has its own numbers, and its own spelling of every name
and place, so that no cache sees the same file 40 times.
"""

import re
import sys
import tempfile
from pathlib import Path

import marcamc
from benchmarks.harness import MARCAMC, SHARED, measure, print_table

COPIES = 40
RECORDS = 100_000

PYMARC_SEARCH = """
import sys, pymarc
with open(sys.argv[1], "rb") as file, open(sys.argv[2], "wb") as hits:
    for record in pymarc.MARCReader(file):
        terms = {value.lower().rstrip(".") for field in record.subjects for value in field.get_subfields("a")}
        if "photographs" in terms and ("farms" in terms or "agriculture" in terms):
            hits.write(record.as_marc())
"""


def copies():
    records = list(marcamc.read(SHARED / "corpus/marc/archival/bentley.mrc"))
    originals = [record.pairs for record in records]
    for copy in range(COPIES):
        ending = chr(ord("a") + copy // 26) + chr(ord("a") + copy % 26)
        for record, pairs in zip(records, originals, strict=True):
            record.pairs = [(tag, respelt(tag, body, ending)) for tag, body in pairs]
            yield record


def respelt(tag, body, ending):
    if tag == "001":
        return body + ending
    if tag in ("100", "110", "245", "600", "610", "651", "700"):
        return re.sub(r"(\x1fa\w+)", rf"\1{ending}", body)
    return re.sub(r"(\x1fz\w+)", rf"\1{ending}", body) if tag == "650" else body


def row(name, command, output=None, runs=1):
    took = measure(command, runs=runs)
    size = f"{output.stat().st_size / 1e6:,.0f}" if output else ""
    if output:
        output.unlink()
    figures = f"{took.seconds:.1f}", f"{took.cpu_seconds:.1f}", f"{RECORDS / took.seconds:,.0f}"
    return name, *figures, f"{took.megabytes:.0f}", size


def main():
    with tempfile.TemporaryDirectory() as scratch:
        big, hits = Path(scratch, "big.mrc"), Path(scratch, "hits.mrc")
        assert marcamc.write(copies(), big).written == RECORDS
        rows = []
        for kind in ("spindex", "kwoc"):
            for output in Path(scratch, "index.txt"), Path(scratch, "index.html"):
                command = [*MARCAMC, "index", big, "--kind", kind, "-o", output]
                rows.append(row(f"index --kind {kind}, {output.suffix}", command, output))
        headings = "photographs * (farms + agriculture)"
        for name, arguments in (
            ("search, three headings, to .mrc", [headings, "-o", hits]),
            ("the same with --jobs 1", [headings, "-o", hits, "--jobs", 1]),
            ("the same as a Retrieval Report", [headings]),
            ("search, title:, date: and a truncated heading", ["title:papers * date:1900-1950 * farm$"]),
            ("search, an absent heading and its near terms", ["univercity of michigan"]),
        ):
            rows.append(row(name, [*MARCAMC, "search", arguments[0], big, *arguments[1:]], runs=2))
        rows.append(row("pymarc script, three headings", [sys.executable, "-c", PYMARC_SEARCH, big, hits]))
    print_table(
        ["100,000 records", "seconds", "CPU seconds", "records a second", "peak MB", "output MB"], rows
    )


if __name__ == "__main__":
    main()
