"""Records, and ways to read and write them, for the tests of MARC's serializations."""

import io
import unicodedata
import warnings

from hypothesis import strategies as st

import marcamc
from marcamc.core.record import Record, make_body
from marcamc.formats.marc.marc8 import split_double_marks
from tests.support import LEADER, SAMPLES, record

FORMATS = {"iso2709": "mrc", "marcxml": "xml", "mrk": "mrk", "json": "json", "jsonl": "jsonl", "aleph": "seq"}
PAPERS = SAMPLES / "marc" / "papers.mrc"


def read(data, **options):
    """The records of these bytes, and the report."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reading = marcamc.read(io.BytesIO(data) if isinstance(data, bytes) else data, **options)
        return list(reading), reading.report


def written(records, folder, format, **options):
    """The bytes that these records are written as, and the report."""
    path = folder / f"out.{FORMATS[format]}"
    report = marcamc.write(records, path, **options)
    return path.read_bytes(), report


def iso(*fields, flag=b"a"):
    """ISO 2709 made without marcamc, from `(tag, bytes)` with `$` for the subfield delimiter."""
    directory, data = b"", b""
    for tag, body in fields:
        directory += b"%b%04d%05d" % (tag.encode(), len(body) + 1, len(data))
        data += body.replace(b"$", b"\x1f").replace(b"\x1b\x1f", b"\x1b$") + b"\x1e"
    base = 25 + len(directory)
    return b"%05dnam %b22%05d a 4500%b\x1e%b\x1d" % (base + len(data) + 1, flag, base, directory, data)


def titled(title, number=b"1", flag=b"a"):
    return iso(("001", number), ("245", b"10$a" + title), ("500", b"  $aA note."), flag=flag)


def numbered(count):
    return [
        record(f"001 n{n}", "008 240311s1950", f"245 10 $aTitle {n} é$cby A & B", f"500 ## $aNote {n}.")
        for n in range(count)
    ]


def canonical(text):
    """One spelling for text that Unicode, or MARC-8's ligatures, can spell in two ways."""
    return unicodedata.normalize("NFD", split_double_marks(unicodedata.normalize("NFD", text)))


def canonical_fields(record):
    return [(tag, canonical(body)) for tag, body in record.pairs]


def without_066(record):
    return [field for field in canonical_fields(record) if field[0] != "066"]


# What is special to one serialization or another is far likelier here than in real text.
_SPECIAL = [
    *"$\\{}&<>\"'^#-=% \t\r\n",
    "$$",
    "{acute}",
    "&#x41;",
    "&#x0024;",
    "]]>",
    "</record>",
    f"=LDR  {LEADER}",
]
_LETTERS = st.characters(exclude_categories=("Cs", "Cc"), exclude_characters="\ufffd\ufffe\uffff")
texts = st.lists(st.sampled_from(_SPECIAL) | st.sampled_from("abé\u0301Жש中") | _LETTERS, max_size=8).map(
    "".join
)
_codes = st.sampled_from('aaabcz09A$&"\\{')
_indicators = st.text("  019a$\\&{-", min_size=2, max_size=2)
_data_fields = st.tuples(
    st.sampled_from(["010", "245", "500", "880", "LKR", "FMT", "SYS"]),
    st.builds(make_body, _indicators, st.lists(st.tuples(_codes, texts), max_size=3)),
)
_control_fields = st.tuples(st.sampled_from(["001", "003", "009", "00A"]), texts)
records = st.builds(
    lambda controls, data: Record(LEADER, controls + data),
    st.lists(_control_fields, max_size=3),
    st.lists(_data_fields, min_size=1, max_size=4),
)
