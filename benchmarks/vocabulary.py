"""Build, check and apply a subject list of 25,000 to 100,000 headings.

Run as `python -m benchmarks.vocabulary`. No other tool reads SHAL, so the peer is the least that one
could do with the result: a pymarc script that reads the MARC records and looks for blind references.
"""

import random
import sys
import tempfile
from pathlib import Path

import marcamc
from benchmarks.harness import MARCAMC, measure, print_table
from marcamc.core.record import Record

SIZES = (25_000, 50_000, 100_000)
CATALOGUE = 20_000

PEER = """
import sys, pymarc
headings, named = set(), set()
for record in pymarc.MARCReader(open(sys.argv[1], "rb")):
    headings.add(record["150"].value().casefold())
    named.update(field.value().casefold() for field in record.get_fields("550"))
sys.exit(bool(named - headings))
"""


def headings(count, chance):
    """Distinct made-up headings, of all five of SHAL's forms."""
    syllables = [a + b for a in "bcdfglmnprstv" for b in "aeiou"]
    words = ["".join(chance.choices(syllables, k=chance.randint(2, 4))) for _ in range(count // 4)]
    forms = ["{} {}", "{} {}", "{} - {}", "{} ({})", "{}, {}", "{} and {}"]
    found = {}
    while len(found) < count:
        found[chance.choice(forms).format(chance.choice(words).title(), chance.choice(words))] = None
    return list(found)


def write_list(path, names, chance):
    """Each heading has about one sa, half an xx, half an x, and a note in five. No link is an error."""
    with path.open("w", encoding="utf-8") as file:
        for number, name in enumerate(names):
            lines = [f"sh {name}{' #' * (number % 3 == 0)}"]
            if number % 5 == 0:
                lines.append(f"ng Here are entered works on {name.lower()} in general.")
            # An sa goes an odd number of places back and an xx an even number, so they never meet.
            if number > 2:
                lines.append(f"sa {names[number - chance.randrange(1, number, 2)]}")
                lines.append(
                    f"xx {names[number - chance.randrange(2, number, 2)]}" if number % 2 else f"x Old {name}"
                )
            file.write("\n".join(lines) + "\n")


def write_catalogue(path, names, chance):
    """Three headings a record: one established, one see-from, and in every tenth record a misspelt one."""

    def records():
        for number in range(CATALOGUE):
            own, old, other = (
                chance.choice(names),
                names[chance.randrange(4, len(names), 2)],
                chance.choice(names),
            )
            terms = [own, f"Old {old}", other if number % 10 else f"{other[:2]}x{other[3:]}"]
            subjects = [("650", " 4\x1fa" + term.replace(" - ", "\x1fx")) for term in terms]
            yield Record("00000nam a2200000 u 4500", [("001", str(number)), *subjects])

    marcamc.write(records(), path)


def main():
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source, built, books = folder / "list.shal", folder / "list.mrc", folder / "books.mrc"
        changes = folder / "changes.shal"
        for size in SIZES:
            chance = random.Random(size)
            names = headings(size, chance)
            write_list(source, names, chance)
            jobs = {
                "Build and check: `validate list.shal`": [*MARCAMC, "validate", source],
                "SHAL to ISO 2709": [*MARCAMC, "convert", source, "-o", built],
                "Check the MARC: `validate list.mrc`": [*MARCAMC, "validate", built],
            }
            if size == SIZES[-1]:
                write_catalogue(books, names, chance)
                changes.write_text("".join(f"sh {name}\nrn New {name}\n" for name in names[:1000]), "utf-8")
                output = ["-o", folder / "out.mrc"]
                jobs |= {
                    "pymarc script: blind references only": [sys.executable, "-c", PEER, built],
                    "MARC to the expanded list": [*MARCAMC, "convert", built, "-o", folder / "out.shal"],
                    "MARC to SKOS": [*MARCAMC, "convert", built, "-o", folder / "out.ttl"],
                    f"`--authority` on {CATALOGUE:,} records": [
                        *MARCAMC,
                        "convert",
                        books,
                        "--authority",
                        built,
                        *output,
                    ],
                    "`update` with 1,000 renamings": [*MARCAMC, "update", built, changes, *output],
                }
            for job, command in jobs.items():
                seconds, cpu, megabytes = measure(command, runs=1)
                rows.append(
                    (
                        job,
                        f"{size:,}",
                        f"{seconds:.1f}",
                        f"{cpu:.1f}",
                        f"{cpu / size * 1e6:.0f}",
                        f"{megabytes:.0f}",
                    )
                )
    print_table(["Job", "Headings", "Seconds", "CPU seconds", "CPU µs a heading", "Peak MB"], rows)


if __name__ == "__main__":
    main()
