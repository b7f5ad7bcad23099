"""What the ABC-Clio tests share."""

import io
import re

import marcamc
from marcamc.core.record import adopt
from tests.support import SAMPLES

ENTRIES = SAMPLES / "clio" / "entries.txt"
OPENING = "XA AA100\nXB 1A:1.\nXE MILLS.\n"


def read(text, **options):
    """The records of keyboarded text, and the report."""
    found = marcamc.read(
        io.BytesIO(text.encode()), **{"from_format": "clio", "date": "1980-09-10", **options}
    )
    return list(found), found.report


def one(text, **options):
    (record,), _ = read(text, **options)
    return record


def keyed(records, folder, **options):
    """The records as keyboarded text with no proof numbers and one line a tag, and the report."""
    report = marcamc.write(records, folder / "back.txt", to_format="clio", **options)
    text = re.sub(r"(?m)^\d{5} ", "", (folder / "back.txt").read_text("utf-8"))
    return re.sub(r"\n(?!(?:X[A-IRXY]|ZZ)(?: |\n)|\Z)", " ", text), report


def edited(record, old, new, tag=""):
    """A copy with `old` replaced in the fields of that tag. A field left without text goes."""
    copy = adopt(record)
    pairs = [
        (t, body.replace(old, new) if t.startswith(tag) and t != "887" else body) for t, body in copy.pairs
    ]
    assert pairs != copy.pairs
    copy.pairs = [(t, body) for t, body in pairs if not body.endswith("\x1fa")]
    return copy
