"""Turn a long box list into finding aids. Give numbers of rows as arguments to try other sizes."""

import csv
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import MARCAMC, measure, print_table

SIZES = (20_000, 200_000)
COLLECTIONS = 4


def rows(count):
    """A few very large collections, with each repeated cell left blank."""
    yield ["Collection", "Series", "Box", "Folder", "Title", "Dates"]
    size = count // COLLECTIONS
    for number in range(count):
        own = number % size
        collection = "" if own else f"MS {number // size + 1}"
        series = "" if own % 500 else f"Case files, district {own // 500 + 1}"
        box = "" if own % 20 else own // 20 + 1
        yield [collection, series, box, own % 20 + 1, f"Claim of petitioner {number}", 1880 + number % 90]


def main():
    results = []
    for count in map(int, sys.argv[1:] or SIZES):
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder, "list.csv")
            with table.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows(count))
            took = measure([*MARCAMC, "convert", table, "--to", "ead", "-o", f"{folder}/out"], runs=1)
            made = list(Path(folder, "out").glob("*.xml"))
            assert len(made) == COLLECTIONS, made
            each = took.cpu_seconds / count * 1e6
            figures = [
                f"{took.seconds:.1f}",
                f"{took.cpu_seconds:.1f}",
                f"{each:.0f}",
                f"{took.megabytes:.0f}",
            ]
            results.append([f"{count:,}", *figures])
    print_table(["rows", "seconds", "CPU seconds", "CPU µs a row", "MB"], results)


if __name__ == "__main__":
    main()
