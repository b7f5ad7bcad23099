"""What the vocabulary tests share."""

import tempfile
from pathlib import Path

import marcamc
from tests.support import SAMPLES, lines, record

AUTHORITY = "00000nz  a2200000n  4500"
SUBJECTS = SAMPLES / "shal" / "subjects.shal"
THESAURUS = SAMPLES / "urbandoc-thesaurus" / "thesaurus.txt"
FIELDS = ("072", "150", "151", "155", "180", "260", "360", "450", "451", "480", "550", "551", "580", "680")


def authority(number, *fields, status="n", geographic="|", kind="a", thesaurus="z"):
    fixed = f"900430{geographic}n {kind}n{thesaurus}nnbabn          |a ana     d"
    return record(f"001 {number}", f"008 {fixed}", *fields, leader=AUTHORITY[:5] + status + AUTHORITY[6:])


def saved(path, content):
    """A file of this text, or of these records."""
    if isinstance(content, str):
        path.write_text(content, "utf-8", newline="")
    else:
        assert marcamc.write(content, path).ok
    return path


def by_heading(records):
    """The fields that carry meaning, under the text of each record's 1XX."""
    found = {}
    for each in records:
        (field,) = [field for field in each.fields if field.tag[0] == "1"]
        name = "--".join(part.value for part in field.subfields)
        found[name] = [line for line in lines(each, *FIELDS) if line[0] != "1"]
    return found


def converted(text, to, *, via=None, **options):
    """A text in another format, and the report of the run that read it."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = saved(Path(folder, "in.txt"), text), Path(folder, "out.txt")
        if via:
            report = marcamc.convert(source, Path(folder, via), **options)
            marcamc.convert(Path(folder, via), target, to_format=to, crosswalk=options.get("crosswalk"))
        else:
            report = marcamc.convert(source, target, to_format=to, **options)
        return target.read_text("utf-8"), report


def records_of(text, **options):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.mrc")
        report = marcamc.convert(saved(Path(folder, "in.txt"), text), output, **options)
        return (list(marcamc.read(output)) if report.written else []), report


def masters(text):
    """An expanded SHAL list as the lines under each heading."""
    blocks = [block.split("\n") for block in text.strip("\n").split("\n\n")]
    return {block[0].partition(" ")[2]: block[1:] for block in blocks}


def faults(report):
    return [(d.code, d.location) for d in report.diagnostics if d.severity != "info"]


def messages(report, code):
    return [d.message for d in report.diagnostics if d.code == code]
