"""A finding aid to MARC, and that MARC to a finding aid: time and memory at two sizes.

The target is 100 MB in under 200 MB of memory, in time that grows in step with the size. 100 MB holds some
230,000 components, all in one collection. Give other sizes in MB, as in `python -m benchmarks.ead 5 10`.
"""

import random
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import MARCAMC, measure, print_table

SIZES = (10, 100)
FILES_IN_A_SERIES = 500


def make_finding_aid(path, megabytes):
    """Write one collection of series and files, and return the number of its components."""
    chance, count = random.Random(2002), 0
    vocabulary = ["".join(chance.choices("bdklmnrstaeiou", k=7)) for _ in range(5000)]

    def words(number):
        return " ".join(chance.choices(vocabulary, k=number)).capitalize()

    with path.open("w", encoding="utf-8") as file:
        file.write('<ead xmlns="urn:isbn:1-931666-22-9"><eadheader><eadid>MS-1</eadid></eadheader>')
        file.write('<archdesc level="collection"><did><unittitle>Mill records</unittitle></did><dsc>\n')
        while file.tell() < megabytes * 1e6:
            file.write(f'<c01 level="series"><did><unittitle>{words(2)}</unittitle></did>\n')
            for number in range(count, count + FILES_IN_A_SERIES):
                first = chance.randrange(1800, 1980)
                last = first + chance.randrange(1, 20)
                file.write(
                    f'<c02 id="ref{number}" level="file"><did><unittitle>{words(5)}</unittitle>'
                    f'<unitdate normal="{first}/{last}">{first}-{last}</unitdate>'
                    f'<container type="box">{number // 40 + 1}</container>'
                    f'<container type="folder">{number % 40 + 1}</container></did>'
                    f"<scopecontent><p>{words(18)}.</p></scopecontent></c02>\n"
                )
            file.write("</c01>\n")
            count += FILES_IN_A_SERIES + 1
        file.write("</dsc></archdesc></ead>\n")
    return count


def main():
    rows = []
    for megabytes in [float(size) for size in sys.argv[1:]] or SIZES:
        with tempfile.TemporaryDirectory() as name:
            ead, marc = Path(name, "aid.xml"), Path(name, "aid.mrc")
            count = make_finding_aid(ead, megabytes)
            jobs = {
                "EAD to ISO 2709": [ead, "-o", marc],
                "ISO 2709 to EAD": [marc, "--to", "ead", "-o", Path(name, "again")],
            }
            for job, arguments in jobs.items():
                took = measure([*MARCAMC, "convert", *arguments], runs=1)
                figures = (megabytes, count, count / took.cpu_seconds, took.megabytes)
                rows.append([job, *(f"{figure:,.0f}" for figure in figures), f"{took.cpu_seconds:.1f}"])
    print_table(["Conversion", "MB of EAD", "Components", "A CPU second", "Peak MB", "CPU seconds"], rows)


if __name__ == "__main__":
    main()
