"""Read an update's inputs without counting their records as written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from marcamc.diagnostics import Log
from marcamc.options import Options
from marcamc.outputs import Rejects
from marcamc.pipeline.inputs import expand
from marcamc.pipeline.reading import Feed, Work
from marcamc.pipeline.run import Run
from marcamc.record import Record
from marcamc.report import Report


def reading_only(options: Options) -> Options:
    """The options without the steps, which apply once, as the new master is written."""
    return replace(
        options,
        report=None,
        rejects=None,
        recase=False,
        authority=None,
        dialect=None,
        strip_residue=False,
        normalize=None,
    )


def uncounted(run: Run, path: Path) -> Iterator[Record]:
    """A file's records. Its findings and its rejected records go into the run's report."""
    return each(run, path, Work(_itself, parallel=True))


def each(run: Run, path: Path, work: Work, rejects: Rejects | None = None) -> Iterator[Any]:
    """The work's result for each record of a file or a folder."""
    own, report = Report("read", reading_only(run.options)), run.report
    inputs = expand([path], own.options)
    run.protect(given for given in inputs if isinstance(given, Path))
    yield from Feed(own, rejects, run.protect).from_inputs(inputs, work)
    report.extend(own.diagnostics)
    report.rejected += own.rejected
    report.files += own.files


def _itself(record: Record, log: Log) -> Record:
    return record
