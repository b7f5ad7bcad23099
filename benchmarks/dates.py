"""The share of real date expressions whose years are read as their archivists gave them."""

import re

from benchmarks.harness import SHARED, print_table
from marcamc.cataloguing.dates import parse_dates


def lowest_and_highest(text):
    years = list(map(int, re.findall(r"(?<!\d)\d{4}(?!\d)", text)))
    return (min(years), max(years)) if years else None


def main():
    lines = (SHARED / "corpus" / "dates" / "dates.tsv").read_text("utf-8").splitlines()[1:]
    cases = [(text, (int(first), int(last))) for text, first, last, _ in (line.split("\t") for line in lines)]
    rows = []
    for name, parse in ("marcamc", parse_dates), ("Lowest and highest year", lowest_and_highest):
        answers = [(parse(text), years) for text, years in cases]
        right = sum(bool(answer) and answer[:2] == years for answer, years in answers)
        silent = sum(not answer for answer, _ in answers)
        rows.append([name, *(f"{n / len(cases):.1%}" for n in (right, len(cases) - right - silent, silent))])
    print_table(["Reader", "Right", "Wrong", "No date"], rows)


if __name__ == "__main__":
    main()
