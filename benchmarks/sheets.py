"""Read, inspect, draft and convert a large sheet, as CSV and as a workbook, beside openpyxl."""

import csv
import sys
import tempfile
from pathlib import Path

import openpyxl

from benchmarks.harness import MARCAMC, ROOT, measure, print_table

SIZES = (10_000, 100_000)
READ_WITH_OPENPYXL = """
import sys, openpyxl
for row in openpyxl.load_workbook(sys.argv[1], read_only=True, data_only=True).active.values: pass
"""
READ = """
import sys, pathlib
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.tables.xlsx.table import XlsxTable
for row in XlsxTable(pathlib.Path(sys.argv[1]), Options(), Log()).rows(): pass
"""


def rows(count):
    """The sample's rows over and over, each with a number, a title and a note of its own."""
    with (ROOT / "samples/sheets/holdings.csv").open(encoding="utf-8", newline="") as file:
        header, *seeds = list(csv.reader(file))[2:]
    yield header
    for number in range(count):
        _, title, creator, start, end, feet, scope, *rest = seeds[number % len(seeds)]
        own = [f"MS {number}", f"{title} {number}", creator, int(start), int(end), float(feet)]
        yield [*own, f"{scope} Box {number}.", *rest]


def write(folder, count):
    text, book = folder / "list.csv", openpyxl.Workbook(write_only=True)
    with text.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows(count))
    sheet = book.create_sheet()
    for row in rows(count):
        sheet.append(row)
    book.save(folder / "list.xlsx")
    return text, folder / "list.xlsx"


def main():
    results = []
    for count in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            text, book = write(Path(folder), count)
            jobs = {
                "read the workbook with openpyxl": [sys.executable, "-c", READ_WITH_OPENPYXL, book],
                "read the workbook": [sys.executable, "-c", READ, book],
                "inspect the CSV": [*MARCAMC, "inspect", text],
                "draft for the CSV": [*MARCAMC, "draft", text],
                "convert the CSV, no crosswalk": [*MARCAMC, "convert", text, "-o", f"{folder}/out.mrc"],
            }
            for name, command in jobs.items():
                took = measure(command, runs=1)
                figures = [f"{took.seconds:.1f}", f"{took.cpu_seconds:.1f}", f"{took.megabytes:.0f}"]
                results.append([name, f"{count:,}", *figures])
    print_table(["job", "rows", "seconds", "CPU seconds", "MB"], results)


if __name__ == "__main__":
    main()
