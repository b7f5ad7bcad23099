"""Make an index in this process, from records or from files."""

import csv
import io
from itertools import count

import pytest

import marcamc
from marcamc.core.record import Record


class Made:
    def __init__(self, path, report):
        self.path, self.report = path, report
        self.text = path.read_text("utf-8-sig")

    @property
    def lines(self):
        """The lines under the first title, without blank ones."""
        return [line for line in self.text.partition("\n\n")[2].splitlines() if line]

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.text)))


@pytest.fixture
def saved(tmp_path):
    """The path of a new file that holds these records."""
    names = count(1)

    def save(records):
        path = tmp_path / f"records{next(names)}.xml"
        assert marcamc.write(records, path).ok
        return path

    return save


@pytest.fixture
def made(tmp_path, saved):
    def make(inputs, kind, suffix=".txt", *, options=None, **keywords):
        if isinstance(inputs, list) and isinstance(inputs[0], Record):
            inputs = saved(inputs)
        output = tmp_path / f"index{suffix}"
        result = marcamc.index(inputs, kind, output, **keywords, **(options or {}))
        return Made(output, result.report)

    return make
