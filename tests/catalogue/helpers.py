"""Catalogues, and independent views of their files."""

import shutil
from contextlib import contextmanager

import dbfread
import pytest

import marcamc
from tests.support import SAMPLES, lines
from tests.zboray.helpers import read, whole

DAY = "1990-04-30"


def sample(tmp_path, layout):
    """A copy of a database that was typed by hand."""
    return shutil.copytree(SAMPLES / f"zboray-{layout}", tmp_path / "site")


def opened(folder, *layout, **options):
    return marcamc.Catalogue.open(folder, *layout, date=DAY, **options)


def converted(folder, **options):
    """The records that `convert` reads, which must give no error."""
    records, report = read(folder, **options)
    assert report.ok, [str(found) for found in report.diagnostics]
    return records


def shown(record):
    return whole([record])[0]


def table_bytes(folder):
    return {
        path.name: path.read_bytes() for path in folder.iterdir() if path.suffix.upper() in (".DBF", ".DBT")
    }


def raw_rows(path):
    """The bytes of each row, deleted ones included."""
    data, header = path.read_bytes(), dbfread.DBF(path).header
    starts = range(
        header.headerlen, header.headerlen + header.numrecords * header.recordlen, header.recordlen
    )
    return [data[start : start + header.recordlen] for start in starts]


def rows(folder, name):
    return list(dbfread.DBF(folder / f"{name}.DBF"))


def edited(record, old, new):
    """Replace text in every field of a record, which must have it."""
    assert any(old in line for line in lines(record))
    record.pairs = [(tag, body.replace(old, new)) for tag, body in record.pairs]
    return record


@contextmanager
def refused(code):
    with pytest.raises(marcamc.MarcamcError) as caught:
        yield caught
    assert caught.value.diagnostic.code == code, caught.value
