"""`read`, `write` and `convert`."""

from __future__ import annotations

import warnings
from collections.abc import Generator, Iterable, Iterator
from contextvars import ContextVar
from typing import Unpack

import pymarc

from marcamc.commands.start import ReadOptions, WriteOptions, start
from marcamc.core.diagnostics import plural
from marcamc.core.outputs import Output
from marcamc.core.report import Report
from marcamc.core.source import Source
from marcamc.pipeline.inputs import Inputs, as_list
from marcamc.pipeline.run import Run

_writing: ContextVar[Run | None] = ContextVar("writing", default=None)
"""The run of a `write` that is now taking records. It must not replace a file that `read` has them from."""


class Records(Iterator[pymarc.Record]):
    """The records of `read`. Its `report` is complete once the last one has been taken.

    It may pass from one thread to another, but has one user at a time.
    """

    def __init__(self, inputs: Inputs, run: Run) -> None:
        listed = as_list(inputs)
        self.report = run.report
        self.paths = [path for given in listed if (path := Source(given).path)]
        self._records = _read(run, listed)
        self._protected: tuple[Run, int] | None = None

    def __next__(self) -> pymarc.Record:
        try:
            return next(self._records)
        finally:
            writing = _writing.get()
            if writing and (writing, len(self.report.inputs)) != self._protected:
                self._protected = writing, len(self.report.inputs)
                writing.protect(self.report.inputs)

    def close(self) -> None:
        """Release the inputs. If records were left, no report file or rejects file is written."""
        self._records.close()

    def __enter__(self) -> Records:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _read(run: Run, inputs: Inputs) -> Generator[pymarc.Record, None, None]:
    with run:
        yield from run.records(inputs)
    report = run.report
    if not report.ok:
        first = report.kinds()[0].examples[0]
        errors, rejected = plural(report.errors, "error"), plural(report.rejected, "record")
        warnings.warn(f"{errors}, {rejected} rejected; `.report` has them all. {first}", stacklevel=3)


def read(inputs: Inputs, **options: Unpack[ReadOptions]) -> Records:
    """Yield the sound records of one input or several, in any format, as `pymarc.Record`s."""
    return Records(inputs, start("read", options))


def write(records: Iterable[pymarc.Record], output: Output, **options: Unpack[WriteOptions]) -> Report:
    """Write pymarc records in the format that the output's extension, or `to_format`, names."""
    with start("write", options) as run:
        if isinstance(records, pymarc.MARCReader):
            run.outputs.protect([records.file_handle])
        token = _writing.set(run)
        try:
            run.write([records] if isinstance(records, pymarc.Record) else records, output)
        finally:
            _writing.reset(token)
    return run.report


def convert(inputs: Inputs, output: Output = None, **options: Unpack[WriteOptions]) -> Report:
    """Convert one input or several into one output, and return the account of it."""
    with start("convert", options) as run:
        run.convert(inputs, output)
    return run.report
