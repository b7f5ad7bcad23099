"""Gather the HTML report's evidence while a job runs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from marcamc.diagnostics import Log
from marcamc.formats.base import Frame
from marcamc.pipeline.job import Job, Outcome
from marcamc.record import Record
from marcamc.report.evidence import SAMPLES, Print, fingerprint

_PLAIN_SAMPLES = 4


@dataclass
class Testimony:
    """The evidence of one batch."""

    tags: Counter[str] = field(default_factory=Counter)
    decades: Counter[int | None] = field(default_factory=Counter)
    prints: list[Print] = field(default_factory=list)
    samples: list[tuple[bytes, Record]] = field(default_factory=list)
    """Raw input and record: the first few, and some that drew a warning."""


class Witness:
    """A job that also gives testimony, if that is wanted."""

    def __init__(self, job: Job, *, wanted: bool) -> None:
        self._job, self._wanted = job, wanted

    def __call__(self, frames: list[Frame]) -> tuple[Outcome, Testimony | None]:
        if not self._wanted:
            return self._job(frames), None
        seen, raw = Testimony(), {frame.location: frame.raw for frame in frames}

        def watch(record: Record, log: Log) -> Any:
            result = self._job.task(record, log)
            seen.tags.update({tag for tag, _ in record.pairs})
            year = (record.first("008") or "")[7:10] if str(record.leader)[6] != "z" else ""
            seen.decades[
                int(year) * 10 if year.isascii() and year.isdigit() and "100" <= year < "210" else None
            ] += 1
            seen.prints.append(fingerprint(record))
            warned = any(finding.severity != "info" for finding in log.entries)
            if len(seen.samples) < (SAMPLES if warned else _PLAIN_SAMPLES):
                seen.samples.append((raw.get(record.place or "", b""), record))
            return result

        return replace(self._job, task=watch)(frames), seen
