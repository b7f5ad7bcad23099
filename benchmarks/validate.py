"""Validation beside marclint, on 25,000 archival records, and its memory at four times that size.

python -m benchmarks.validate
"""

import shutil
import sys
import tempfile
from pathlib import Path

import marcamc
from benchmarks.harness import MARCAMC, SHARED, in_turns, print_table

SOURCE = SHARED / "corpus" / "marc" / "archival" / "bentley.mrc"


def make(path, copies):
    """The source several times. Each copy has its own numbers and title dates, to flatter no cache."""

    def records():
        for copy in range(copies):
            for record in marcamc.read(SOURCE):
                record.pairs = [(tag, varied(tag, body, copy)) for tag, body in record.pairs]
                yield record

    return marcamc.write(records(), path).written


def varied(tag, body, copy):
    if tag == "001":
        return f"{body}-{copy}"
    return body.replace("\x1ff", "\x1ff" + " " * copy) if tag == "245" else body


def main():
    if not SOURCE.exists():
        sys.exit(f"This benchmark needs {SOURCE}.")
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.mrc"), Path(folder, "large.mrc")
        counts = {small: make(small, 10), large: make(large, 40)}
        ours = [*MARCAMC, "validate"]
        cases = [
            ("`validate`", ours, small),
            ("`validate --jobs 1`", [*ours, "--jobs", "1"], small),
            ("`validate --profile dacs --all`", [*ours, "--profile", "dacs", "--all"], small),
            ("`validate`", ours, large),
        ]
        if marclint := shutil.which("marclint"):
            cases.insert(0, ("marclint", [marclint], small))
        found = in_turns([[*command, path] for _, command, path in cases], 3, statuses=(0, 1))
    rows = []
    for (name, _, path), result in zip(cases, found, strict=True):
        ratio = f"{found[0].seconds / result.seconds:.1f}" if marclint and path == small else ""
        rows.append([name, f"{counts[path]:,}", f"{result.seconds:.1f}", ratio, f"{result.megabytes:.0f}"])
    print_table(["Command", "Records", "Seconds", "× marclint's speed", "MB"], rows)


if __name__ == "__main__":
    main()
