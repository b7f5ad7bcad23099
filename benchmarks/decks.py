"""BIBLO and URBANDOC decks to MARC and back: references a second, and memory at two sizes.

No other tool reads these formats, so there is no peer. The target is 5,000 references a second at 100,000.
BIBLO has only 10,000 accession numbers, so its large file is ten decks run together, and it is written only
at 10,000.
"""

import random
import re
import tempfile
from itertools import groupby
from pathlib import Path

from benchmarks.harness import MARCAMC, ROOT, measure, print_table

SIZES = (10_000, 100_000)


def entries(sample, width):
    cards = (ROOT / "samples" / sample).read_text("ascii").splitlines()
    return ["\n".join(own) + "\n" for _, own in groupby(cards, lambda card: card[:width])]


def varied(text, openings, chance):
    """The text with other letters in the word after each opening, so that no cache can answer for it."""

    def word(found):
        letters = [chance.choice(("BDKLMNRST", "AEIOU")[place % 2]) for place in range(len(found[2]))]
        return found[1] + "".join(letters)

    return re.sub(rf"(?m)^({openings})([A-Z]{{3,}})", word, text)


def make_biblo(path, count):
    sample, chance = entries("biblo/references.txt", 4), random.Random(1974)
    with path.open("w", encoding="ascii") as file:
        for number in range(count):
            text = varied(sample[number % len(sample)], "....[135]0", chance)
            text = re.sub(r"\d+-(?=\d+\.?$)", f"{number % 97}-", text, flags=re.MULTILINE)
            file.write(re.sub(r"(?m)^....", f"{number % 10_000:04}", text))


def make_urbandoc(path, count):
    sample, chance = entries("urbandoc/documents.txt", 14), random.Random(1971)
    with path.open("w", encoding="ascii") as file:
        for index in range(count):
            text = varied(sample[index % len(sample)], ".{19}5(?:0[125]|11)", chance)
            text = re.sub(r"(?m)^(.{19}521.*?)\d+P\.", rf"\g<1>{index % 89 + 10}P.", text)
            # Twenty spellings of each subject give a vocabulary about the size of the real thesaurus.
            for start in dict.fromkeys(re.findall(r"(?m)^.{19}2  \*(?!DAT)([A-Z]{3})", text)):
                spelling = chance.choice("BCDFGHJKLMNPRSTVWXYZ") + start[1:]
                text = re.sub(rf"(?m)^(.{{19}}(?:2  \*|3XXN |5996.)){start}", rf"\g<1>{spelling}", text)
            # Each round of the sample has a root of its own, so subdocuments still find their parents.
            old = text[:14].rstrip()
            file.write(text.replace(old[:7], f"{old[0]}{index // len(sample):04}{old[1:3]}"))
    in_order(path)


def in_order(path):
    cards = path.read_text("ascii").splitlines(keepends=True)
    path.write_text("".join(sorted(cards, key=lambda card: card[:14])), "ascii")


def dropped(path, target):
    cards = path.read_bytes().splitlines(keepends=True)
    random.Random(80).shuffle(cards)
    target.write_bytes(b"".join(cards))
    return target


def main():
    rows = []
    with tempfile.TemporaryDirectory() as name:
        deck, marc, other = (Path(name, file) for file in ("deck.txt", "deck.mrc", "other.txt"))
        for format, make in ("biblo", make_biblo), ("urbandoc", make_urbandoc):
            for count in SIZES:
                make(deck, count)
                jobs = {f"{format} to ISO 2709": [deck, "-o", marc]}
                if format == "urbandoc" or count == SIZES[0]:
                    jobs[f"{format}, dropped, to ISO 2709"] = [
                        dropped(deck, other),
                        "-o",
                        Path(name, "x.mrc"),
                    ]
                    jobs[f"ISO 2709 to {format}"] = [marc, "--to", format, "-o", other]
                for job, arguments in jobs.items():
                    took = measure([*MARCAMC, "convert", *arguments], runs=1)
                    figures = (count, count / took.seconds, count / took.cpu_seconds, took.megabytes)
                    rows.append([job, *(f"{figure:,.0f}" for figure in figures)])
                if f"ISO 2709 to {format}" in jobs:
                    assert other.read_bytes() == deck.read_bytes(), (
                        f"{format} did not come back card for card"
                    )
    print_table(["Conversion", "References", "A second", "A CPU second", "Peak MB"], rows)


if __name__ == "__main__":
    main()
