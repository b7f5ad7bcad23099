"""A task of five rules on 25,000 real records, beside a pymarc script that does the same."""

import sys
import tempfile
from pathlib import Path

import pymarc

from benchmarks.harness import MARCAMC, SHARED, measure, print_table

RULES = [
    "delete 9XX",
    "add 099 ## $a{001}",
    "set 650/ind2 4",
    'replace 520$a "Michigan" "Mich."',
    "move 651 691",
]


def script(source, target):
    with open(source, "rb") as records, open(target, "wb") as output:
        for record in pymarc.MARCReader(records):
            record.fields = [field for field in record.fields if not field.tag.startswith("9")]
            number = [pymarc.Subfield("a", record["001"].data.strip())]
            record.add_ordered_field(pymarc.Field("099", [" ", " "], number))
            for field in record.get_fields("650"):
                field.indicator2 = "4"
            for field in record.get_fields("520"):
                for place, (code, value) in enumerate(field.subfields):
                    if code == "a":
                        field.subfields[place] = pymarc.Subfield(code, value.replace("Michigan", "Mich."))
            for field in record.get_fields("651"):
                field.tag = "691"
            output.write(record.as_marc())


def fields_of(path):
    with path.open("rb") as file:
        return [set(map(str, record.fields)) for record in pymarc.MARCReader(file)]


def main(copies=10):
    with tempfile.TemporaryDirectory() as name:
        source, ours, theirs = (Path(name, file) for file in ("in.mrc", "ours.mrc", "theirs.mrc"))
        source.write_bytes((SHARED / "corpus/marc/archival/bentley.mrc").read_bytes() * copies)
        edit = [*MARCAMC, "edit", source, "-o", ours, *(word for rule in RULES for word in ("--do", rule))]
        runs = {
            "The script": measure([sys.executable, "-m", "benchmarks.edit", source, theirs]),
            "marcamc": measure(edit),
            "marcamc `--jobs 1`": measure([*edit, "--jobs", "1"]),
        }
        assert fields_of(ours) == fields_of(theirs)
    peer = runs["The script"].seconds
    rows = [
        [tool, f"{r.seconds:.1f}", f"{peer / r.seconds:.1f}", f"{r.megabytes:.0f}"]
        for tool, r in runs.items()
    ]
    print_table(["Tool", "Seconds", "× the script's speed", "MB"], rows)


if __name__ == "__main__":
    script(*sys.argv[1:]) if sys.argv[1:] else main()
