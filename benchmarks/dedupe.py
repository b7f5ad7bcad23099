"""`dedupe` on copies of real records, a fifth of which repeat an earlier one."""

import sys
import tempfile
from pathlib import Path

import marcamc
from benchmarks.harness import MARCAMC, SHARED, measure, print_table
from marcamc.record import Record


def with_duplicates(count):
    originals = [(str(r.leader), r.pairs) for r in marcamc.read(SHARED / "corpus/marc/archival/bentley.mrc")]
    for place in range(count):
        number = place if place % 5 != 4 else place // 10 * 5
        leader, pairs = originals[number % len(originals)]
        yield Record(leader, [("001", f"n{number}"), *(pair for pair in pairs if pair[0] != "001")])


def main(count=500_000):
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in.mrc"), Path(folder, "out.mrc")
        marcamc.write(with_duplicates(count), source)
        for name, options in {"Identical records": [], "By 001": ["--match", "001"]}.items():
            took = measure([*MARCAMC, "dedupe", source, "-o", output, *options], runs=1)
            with output.open("rb") as file:
                kept = sum(block.count(b"\x1d") for block in iter(lambda: file.read(1 << 20), b""))
            assert kept == count - count // 5
            rows.append([name, f"{count:,}", f"{took.seconds:.0f}", f"{took.megabytes:.0f}"])
    print_table(["Duplicates", "Records", "Seconds", "MB"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
