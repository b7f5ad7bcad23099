"""Layouts written by marcamc, and tables made and edited with the `dbf` package."""

from contextlib import contextmanager

import dbf
import pytest

import marcamc
from marcamc.commands.start import start
from tests.support import CROSSWALKS, lines, record

LAYOUTS = ("flat", "split", "coded", "chunked")
each_layout = pytest.mark.parametrize("layout", LAYOUTS)
MAIN = {"split": "MARCAMC1"}


def collection(number, *more):
    return record(
        f"001 MS-{number}",
        "008 900430i18891946wiu                 eng d",
        f"035 ## $a(Xx){number}",
        f"100 1# $aVoss{'abcdefghij'[number]}, Cordelia,$d1889-1975",
        f"245 10 $aPapers {number},$f1889-1946.",
        f"545 0# $aHistory {number}.",
        f"520 ## $aLetters {number}.",
        "650 #0 $aTheater",
        f"651 #0 $aTown {number}$xHistory.",
        f"650 #0 $aTopic {number}.",
        f"700 1# $aHelper, No {number}",
        f"856 42 $uhttp://example.org/{number}",
        *more,
        leader=f"0000{number}npcaa2200000 u 4500",
    )


def store(records, folder, layout, /, **options):
    report = marcamc.write(records, folder, to_format=f"zboray-{layout}", **options)
    assert report.ok and report.written == len(records)
    return folder


def whole(records):
    return [[str(each.leader), *lines(each)] for each in records]


def read(path, **options):
    """The records, as `whole` shows them, and the report."""
    with start("read", dict(date="1990-04-30", **options)) as run:
        return whole(run.records(path)), run.report


def findings(report):
    """The code, table and place of everything but mere information."""
    return [(d.code, d.file, d.location) for d in report.diagnostics if d.severity != "info"]


@contextmanager
def opened(folder, name):
    table = dbf.Table(str(folder / f"{name}.DBF"), codepage="cp437")
    table.open(dbf.READ_WRITE)
    try:
        yield table
    finally:
        table.close()


def edit(folder, name, row, **cells):
    with opened(folder, name) as table:
        dbf.write(table[row - 1], **cells)


def append(folder, name, **cells):
    with opened(folder, name) as table:
        table.append(cells)


def delete(folder, name, *rows, pack=False):
    with opened(folder, name) as table:
        for row in rows:
            dbf.delete(table[row - 1])
        if pack:
            table.pack()


def make(folder, name, structure, *rows, deleted=()):
    folder.mkdir(exist_ok=True)
    with dbf.Table(str(folder / name), structure, dbf_type="db3", codepage="cp437") as table:
        for row in rows:
            table.append(row)
        for number in deleted:
            dbf.delete(table[number - 1])
    return folder


def variant(folder, layout, *changes):
    """A copy of a shipped layout file with these (old, new) replacements."""
    text = (CROSSWALKS / f"zboray-{layout}.toml").read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "site.toml").write_text(text, "utf-8")
    return folder / "site.toml"


KEYED = ('join = "RECNO()"', 'join = "SYSNUMBER"')
