"""Any format goes to any other through MARC."""

import re
from itertools import islice

import pytest

import marcamc
from marcamc.cataloguing.filing import fold
from marcamc.formats.registry import FORMATS, named
from tests.support import SAMPLES, shared

RECORDS = 3
LEGACY = {
    "biblo": "biblo/references.txt",
    "urbandoc": "urbandoc/documents.txt",
    "urbandoc-print": "urbandoc-print/master.txt",
    "clio": "clio/entries.txt",
    "clio-form": "clio-form/entries.csv",
    "shal": "shal/subjects.shal",
    "urbandoc-thesaurus": "urbandoc-thesaurus/thesaurus.txt",
}
KINDS = ("bibliographic", "authority")
PAIRS = [
    (source.name, target.name, kind)
    for kind in KINDS
    for source in FORMATS
    for target in FORMATS
    if source.reader and target.writer and {source.carries, target.carries} <= {kind, "both"}
]


def place(folder, format):
    return folder / f"{format}{''.join(named(format).extensions[:1])}"


def gist(record):
    """What every format can hold: the first letters of the title, or of the heading."""
    field = record.get("245") or next(field for field in record.fields if field.tag.startswith("1"))
    return re.sub("[^a-z]", "", fold(field.get("a") or field.value()))[:6]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """Gives a few records in any format: the start of its own sample, or of an archive or a vocabulary."""
    folders = {kind: tmp_path_factory.mktemp(kind) for kind in KINDS}

    def make(format, kind):
        if format == "ods":  # it has no writer
            return SAMPLES / "sheets/library.ods"
        path = place(folders[kind], format)
        if path.exists():
            return path
        if format == "collection-tables":  # nor has this
            path.mkdir()
            (path / "collections.csv").write_text(
                "ID,Title,Dates\n1,Roe papers,1900-1910\n2,Poe papers,1911\n"
            )
            (path / "folders.csv").write_text("Collection ID,Box,Title\n1,1,Letters\n2,1,Diaries\n")
            return path
        sample = SAMPLES / LEGACY.get(
            format, LEGACY["shal"] if kind == "authority" else "amc/collections.xml"
        )
        if named(format).writer:
            marcamc.write(list(islice(marcamc.read(sample), RECORDS)), path, to_format=format)
        else:
            path.write_text("\n\n".join(sample.read_text("utf-8").split("\n\n")[: RECORDS + 2]), "utf-8")
        return path

    return make


@pytest.mark.parametrize(("origin", "target", "kind"), PAIRS)
def test_records_arrive_in_every_other_format(origin, target, kind, source, tmp_path):
    given, output = source(origin, kind), place(tmp_path, target)
    expected = sorted(map(gist, marcamc.read(given)))
    report = marcamc.convert(given, output, to_format=target)
    assert report.files[0]["format"] == origin
    assert report.ok and report.written == len(expected) >= RECORDS
    if named(target).reader:
        back = marcamc.read(output)
        arrived = sorted(map(gist, back))
        # A SHAL list has an entry for each heading that its entries refer to.
        assert set(arrived) >= set(expected) if target == "shal" else arrived == expected
        assert back.report.ok and back.report.files[0]["format"] == target
    else:
        files = list(output.iterdir()) if output.is_dir() else [output]
        text = re.sub("[^a-z]", "", fold("".join(file.read_text("utf-8") for file in files)))
        assert all(start in text for start in expected)


@pytest.mark.parametrize(("origin", "target"), [("biblo", "shal"), ("shal", "urbandoc")])
def test_catalogue_and_vocabulary_do_not_mix(origin, target, tmp_path):
    with pytest.raises(marcamc.MarcamcError, match="RUN014"):
        marcamc.convert(SAMPLES / LEGACY[origin], tmp_path / "out", to_format=target)


@pytest.mark.parametrize("format", ["biblo", "urbandoc", "clio", "clio-form"])
def test_hundred_library_records_become_a_sound_deck_with_every_loss_counted(format, tmp_path):
    books, deck = shared("corpus/marc/general/loc-books-100.mrc"), tmp_path / "deck"
    report = marcamc.convert(books, deck, to_format=format)
    before, again = list(marcamc.read(books)), marcamc.read(deck)
    after = list(again)
    assert (
        report.ok
        and again.report.ok
        and list(map(gist, after)) == list(map(gist, before))
        and len(after) == 100
    )
    assert len({record.number for record in after}) == 100
    # A field's words are in the deck, or the field is counted as left out, or its record has a cut reported.
    lost = report.tallies[f"left out of {format}"]
    cut = {d.record for d in report.diagnostics if d.code == "REV002"}
    for old, new in zip(before, after, strict=True):
        kept = set(re.findall("[a-z]+", fold(" ".join(field.value() for field in new.fields))))
        for field in (field for field in old.fields if not field.control_field and old.number not in cut):
            for code, value in field.subfields:
                words = set(re.findall("[a-z]{3,}", fold(value)))
                assert words <= kept or is_counted(field.tag, code, lost), (old.number, str(field))


def is_counted(tag, code, lost):
    """Whether the tally has this subfield: by its field, its own code, or the element that it became."""
    elements = {"100 $a": "forenames", "700 $a": "forenames"}
    names = {tag, f"{tag} ${code}", elements.get(f"{tag} ${code}"), "relator" if code == "e" else None}
    return any(name.split(" (")[0] in names for name in lost)
