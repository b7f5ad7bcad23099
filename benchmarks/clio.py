"""ABC-Clio entries to MARC and back: entries a second, and memory at two sizes.

No other tool reads the format, so there is no peer. The target is 5,000 entries a second at 100,000.
"""

import random
import re
import tempfile
from pathlib import Path

from benchmarks.harness import MARCAMC, ROOT, measure, print_table

SIZES = (10_000, 100_000)


def make_entries(path, count):
    """The sample's entries over and over, with their own numbers, names, pages, dates and some terms."""
    sample = re.sub(r"(?m)^\d{5} ", "", (ROOT / "samples/clio/entries.txt").read_text("utf-8"))
    entries = re.split(r"(?m)^(?=XA )", sample)[1:]
    chance = random.Random(1980)

    def word():
        return "".join(chance.choice("bdklmnrst") + chance.choice("aeiou") for _ in range(3)).title()

    with path.open("w", encoding="utf-8") as file:
        for number in range(count):
            entry = re.sub(r"(?m)^(XB \w+:)\d+", rf"\g<1>{number}", entries[number % len(entries)])
            entry = re.sub(r"(?m)^(X[CD] )\w+|(#)\w+", lambda found: (found[1] or found[2]) + word(), entry)
            entry = re.sub(r"(?m)^X[EH] |^XY (?=[A-Z])", lambda found: f"{found[0]}{word()} ", entry, count=3)
            entry = re.sub(
                r"(?<=\): )\d+-\d+", f"{number % 300}-{number % 300 + chance.randrange(1, 30)}", entry
            )
            start = chance.randrange(1600, 1950)
            entry = re.sub(r"(?m)^ZZ \d{4}-\d+\.", f"ZZ {start}-{start + chance.randrange(1, 30)}.", entry)
            file.writelines(f"{line:05} {text}\n" for line, text in enumerate(entry.splitlines(), 1))


def main():
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        keyed, marc, form, other = (
            folder / file for file in ("entries.txt", "entries.mrc", "form.csv", "out.mrc")
        )
        for count in SIZES:
            make_entries(keyed, count)
            jobs = {
                "clio to ISO 2709": [keyed, "-o", marc],
                "ISO 2709 to clio": [marc, "--to", "clio", "-o", folder / "back.txt"],
                "ISO 2709 to clio-form": [marc, "--to", "clio-form", "-o", form],
                "clio-form to ISO 2709": [form, "-o", other],
            }
            for job, arguments in jobs.items():
                took = measure([*MARCAMC, "convert", *arguments], runs=1)
                figures = (count, count / took.seconds, count / took.cpu_seconds, took.megabytes)
                rows.append([job, *(f"{figure:,.0f}" for figure in figures)])
    print_table(["Conversion", "Entries", "A second", "A CPU second", "Peak MB"], rows)


if __name__ == "__main__":
    main()
