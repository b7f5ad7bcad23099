"""The compiled core gives the same bytes and findings as the Python code, and takes the usual records."""

import io
import random
from functools import cache
from itertools import product

import pytest

import marcamc
from marcamc.core.diagnostics import Log
from marcamc.core.record import join
from marcamc.formats.marc import compiled, iso2709, marc8, marcxml
from tests.marc.agreement import (
    assembled,
    check_conversion,
    check_framing,
    check_iso2709,
    check_marcxml,
    check_writers,
    converted,
)
from tests.marc.helpers import PAPERS, numbered, read
from tests.support import LEADER, ROOT, SAMPLES, record

pytestmark = pytest.mark.skipif(compiled.core is None, reason="the core is not built, or is turned off")

CORPUS = ROOT.parent / "shared" / "corpus" / "marc"
OUTPUTS = "iso2709", "marcxml"

# Whatever a reader or a writer reports, repairs, escapes or has to tell from something else.
PIECES = [
    *[bytes([byte]) for byte in b"\0\t\n\r\x0b\x1b\x1d\x1e\x1f\x7f \"#$&'/:<>^09aLx\xa0\xc3\xe2\xe9\xff"],
    *b"&amp; &amp;amp; &lt; &quot; &apos; &nbsp; &#x41; &#65; &#13; &#10; &#31; &#x1e; &#xA0; &#94;".split(),
    *b"&#xD800; &#xFFFE; &#x110000; &#0000065; &#x; $1!0!(B ]]> <!-- <!--x--> <![CDATA[<]]> <?x?>".split(),
    *b"\x1b(N \x1bs \xe2e \xe8\xe2u \xf1a \xe7a \xe9r \xc2e \xc5a \xc3\xa9 \xa31 \xebi\xeca \xe2\xb2".split(),
    *b"<record> </record> </subfield> m: LDR 000 00A 008 100 200 CAT".split(),
    *[
        text.encode()
        for text in ("é", "\xa0", "Ã©", "âe", "中", "𠀀", "\ufffe", "\uffff", "\ufffd", "\ufeff")
    ],
]


@cache
def seeds():
    accented = record(
        "001 a", "008 240311s1950", "100 1# $aFélice, Ørjan", "245 10 $aŁódź$b© été", "CAT ## $aX"
    )
    unimarc = record("001 u", "100 ## $a19900101d1990    m  y0frey0103    ba", "200 1# $aÉté")
    return [*read(PAPERS)[0][:4], *numbered(1), accented, unimarc]


def mutated(data, chance):
    """The bytes with one piece put in, put over or cut out; now and then with more."""
    while True:
        at, piece = chance.randrange(len(data) + 1), chance.choice([*PIECES, b"", b"", b""])
        data = data[:at] + piece + data[at + chance.choice([0, 1, len(piece)]) :]
        if chance.random() < 0.7:
            return data


def mutated_iso2709(chance):
    """A record damaged anywhere; or, more often, only in a tag or a body, so its directory is true."""
    flag = chance.choice([b"a", b" "])
    encode = str.encode if flag == b"a" else marc8.encode
    fields = [(tag.encode(), encode(body)) for tag, body in chance.choice(seeds()).pairs]
    place, kind = chance.randrange(len(fields)), chance.random()
    tag, body = fields[place]
    if kind < 0.25:
        return mutated(assembled(fields, flag), chance)
    fields[place] = (mutated(tag, chance).ljust(3)[:3], body) if kind < 0.4 else (tag, mutated(body, chance))
    return assembled(fields, flag)


def mutated_marcxml(chance):
    raw = marcxml.encode(chance.choice(seeds()), Log()).strip()
    if chance.random() < 0.3:
        raw = raw.replace(b"<", b"<m:").replace(b"<m:/", b"</m:").replace(b"\n", b"\r\n")
    if chance.random() < 0.3:
        raw = raw.replace(b"record>", b'record type="Bibliographic" >', 1).replace(b'ind1=" "', b"ind1=' '")
    return mutated(raw, chance)


@pytest.mark.parametrize("path", sorted(CORPUS.glob("*/*")), ids=lambda path: path.name)
def test_both_paths_agree_on_the_corpus(path):
    for format in OUTPUTS:
        check_conversion(path.read_bytes(), format)


@pytest.mark.parametrize(
    "options",
    [{}, *[{"encoding": name} for name in ("utf-8", "marc-8", "cp1252")], {"undo_double_encoding": True}],
    ids=str,
)
@pytest.mark.parametrize("format", OUTPUTS)
def test_both_paths_agree_on_files_of_mutated_records(format, options):
    chance = random.Random(f"{format} {options}")
    check_conversion(b"".join(mutated_iso2709(chance) for _ in range(150)), format, **options)
    xml = b"\n".join(mutated_marcxml(chance) for _ in range(80))
    check_conversion(b"<collection>%b</collection>" % xml, format, **options)


@pytest.mark.parametrize(
    ("mutate", "check"), [(mutated_iso2709, check_iso2709), (mutated_marcxml, check_marcxml)]
)
def test_mutated_record_that_the_core_takes_has_no_findings_in_python(mutate, check):
    chance = random.Random(1)
    taken = sum(check(mutate(chance)) for _ in range(3000))
    assert 200 < taken < 2500


def test_mutated_fields_that_the_core_writes_are_written_alike_by_python():
    chance, taken = random.Random(2), 0
    for _ in range(2000):
        tags, text = join(chance.choice(seeds()).pairs)
        parts = [LEADER, ",".join(tags), text]
        place = chance.randrange(3)
        parts[place] = mutated(parts[place].encode(), chance).decode("utf-8", "surrogateescape")
        leader, listed, text = parts
        taken += check_writers(leader, listed.split(","), text)
    assert 400 < taken < 3000


def test_mutated_records_are_framed_alike():
    chance = random.Random(3)
    for _ in range(20):
        check_framing(iso2709.Iso2709Reader, b"".join(mutated_iso2709(chance) for _ in range(20)))
        check_framing(marcxml.MarcXmlReader, b"".join(mutated_marcxml(chance) for _ in range(20)))


def test_every_high_byte_of_marc8_is_read_alike_before_each_kind_of_byte():
    taken = 0
    for first, rest in product(
        range(0x80, 0x100), [b"", b"\x1fb", *b"a c e rr E 1999 . & \xb2x \xe2e".split()]
    ):
        fields = [(b"008", b"fre  "), (b"245", b"10\x1fade la Espa%c%b" % (first, rest))]
        taken += check_iso2709(assembled(fields, b" "))
    assert taken > 400


@pytest.mark.parametrize("size", [9_993, 9_994, 9_995])
def test_both_paths_agree_at_the_limits_of_iso2709(size):
    fields = [("500", "  \x1fa" + "x" * size)]
    assert check_writers(LEADER, *join(fields)) == (2 if size <= 9_994 else 1)
    longest = [("500", "  \x1fa" + "x" * 8_000)] * 12 + [("500", "  \x1fa" + "x" * (size - 6_242))]
    assert check_writers(LEADER, *join(longest)) == (2 if size <= 9_994 else 1)


@pytest.mark.parametrize("format", OUTPUTS)
@pytest.mark.parametrize("source", [("iso2709", None), ("iso2709", "marc-8"), ("marcxml", None)], ids=str)
def test_core_takes_ordinary_records_from_input_to_output(source, format, monkeypatch):
    source_format, encoding = source
    stream = io.BytesIO()
    marcamc.write(numbered(20), stream, to_format=source_format, output_encoding=encoding)
    for name in "iso2709.decode", "iso2709.encode", "xmlrecords.decode", "marcxml.encode":
        monkeypatch.setattr(f"marcamc.formats.marc.{name}", lambda *_: pytest.fail("left to Python"))
    _, summary, _ = converted(stream.getvalue(), format)
    assert summary["written"] == 20


def test_both_paths_write_a_table_alike():
    with marcamc.read(SAMPLES / "harbor-museum" / "PAPERS.DBF", crosswalk="harbor-museum") as records:
        for found in records:
            assert check_writers(str(found.leader), *join(found.pairs)) == 2


def test_numbers_shared_by_two_inputs_are_noticed(tmp_path):
    report = marcamc.convert([PAPERS, io.BytesIO(PAPERS.read_bytes())], tmp_path / "out.xml")
    assert [found.code for found in report.diagnostics] == ["RUN015"] * (report.written // 2)
