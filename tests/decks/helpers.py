"""What the deck tests share."""

import warnings

import marcamc
from tests.support import SAMPLES

BIBLO = SAMPLES / "biblo/references.txt"
URBANDOC = SAMPLES / "urbandoc/documents.txt"
PRINT = SAMPLES / "urbandoc-print/master.txt"
DATE = "1990-04-30"

REFERENCE = [
    "100110ALDERMERE KT,VOSLOO PJ",
    "1001201969",
    "100130FIRE AND GRASS COVER",
    "100140J. UPLAND ECOL. 12 (2), 101-118.",
    "100150BURNING LONG&TERM&PLOTS",
]
DOCUMENT = [
    "0010A1  ENTRY 07/69",
    "0030A2  --AVOSSA.69TP",
    "0135A2  =DATES                              PUBLICATION S 041969",
    "0530A2  *LEGISLATION                        FEDERAL",
    "0540A3XXN LEGISL                            STATE",
    "0560A2  *PARKS",
    "1010A501VOSS, ADA",
    "2040A511TOWN PARKS",
    "3010A521BOSTON, 1969. 19P.",
    "9010A5996APARKS",
]


def document(units=DOCUMENT, number="AVOSSA.69TP", *, put=(), without=()):
    """A document's cards, with units added or replaced by `put`, and the units `without` left out."""
    gone = (*without, *(unit[:4] for unit in put))
    own = sorted([*(unit for unit in units if not unit.startswith(gone)), *put]) if gone else units
    return [f"{number:14}{unit}" for unit in own]


def save(path, cards):
    path.write_bytes(cards if isinstance(cards, bytes) else "".join(f"{card}\n" for card in cards).encode())
    return path


def read(path, **options):
    """The records of an input, and the report."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # `read` warns of errors, which the tests look for in the report
        records = marcamc.read(path, date=DATE, **options)
        return list(records), records.report


def punch(records, folder, format, **options):
    """The cards for some records or a file of them, and the report."""
    target = folder / "punched.txt"
    write = marcamc.write if isinstance(records, list) else marcamc.convert
    report = write(records, target, to_format=format, **options)
    return target.read_text("utf-8").split("\n")[:-1], report


def found(report, code):
    return [diagnostic for diagnostic in report.diagnostics if diagnostic.code == code]
