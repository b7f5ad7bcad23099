"""Read, write and convert records from Python.

Keyword options are the command line's, with `_` for `-`; `--from` and `--to` are `from_format` and
`to_format`. What stops a whole run raises `MarcamcError`.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pymarc

from marcamc.diagnostics import plural
from marcamc.options import Options
from marcamc.pipeline.inputs import Inputs, as_list
from marcamc.pipeline.run import Run
from marcamc.report import Report
from marcamc.source import Source

Output = str | os.PathLike[str] | None


class Records(Iterator[pymarc.Record]):
    """The records of `read`. Its `report` is complete once the last one has been taken."""

    def __init__(self, inputs: Inputs, options: Options) -> None:
        self._run = Run("read", options)
        self.report = self._run.report
        self.paths = [path for given in as_list(inputs) if (path := Source(given).path)]
        self._records = self._read(inputs)

    def _read(self, inputs: Inputs) -> Iterator[pymarc.Record]:
        with self._run as run:
            yield from run.records(inputs)
        if not self.report.ok:
            first = self.report.kinds()[0].examples[0]
            errors, rejected = plural(self.report.errors, "error"), plural(self.report.rejected, "record")
            warnings.warn(f"{errors}, {rejected} rejected; `.report` has them all. {first}", stacklevel=3)

    def __next__(self) -> pymarc.Record:
        return next(self._records)


def read(inputs: Inputs, **options: Any) -> Records:
    """Yield the sound records of one input or several, in any format, as `pymarc.Record`s."""
    return Records(as_list(inputs), Options.of(options))


def write(records: Iterable[pymarc.Record], output: Output, **options: Any) -> Report:
    """Write pymarc records in the format that the output's extension, or `to_format`, names."""
    with Run("write", Options.of(options)) as run:
        if isinstance(records, Records):
            run.protect(records.paths)
        run.write([records] if isinstance(records, pymarc.Record) else records, _path(output))
    return run.report


def convert(inputs: Inputs, output: Output = None, **options: Any) -> Report:
    """Convert one input or several into one output, and return the account of it."""
    with Run("convert", Options.of(options)) as run:
        run.convert(inputs, _path(output))
    return run.report


def _path(output: Output) -> Path | None:
    return None if output is None else Path(output)
