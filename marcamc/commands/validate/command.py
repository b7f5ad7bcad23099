"""A run of the validator over inputs, or over records in hand."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import Any, Unpack

import pymarc

from marcamc.commands.convert import Records
from marcamc.commands.start import ReadOptions, start
from marcamc.commands.validate.across import AcrossRecords, Facts
from marcamc.commands.validate.checker import Checker
from marcamc.commands.validate.profile import load
from marcamc.core.diagnostics import Log, plural
from marcamc.core.report import Report
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run
from marcamc.vocabulary.checks import VocabularyChecks

Checkable = Inputs | pymarc.Record | Iterable[pymarc.Record]
ProfileName = str | os.PathLike[str] | None


def validate(inputs: Checkable, profile: ProfileName = None, **options: Unpack[ReadOptions]) -> Report:
    """Check one input or several, in any format, or pymarc records, and return the findings.

    `profile` is `marc21`, `amc`, `dacs`, `archivesspace` or a TOML file. Without one, each record's
    leader chooses between the first two.
    """
    rules = load(profile)
    with (
        start("validate", options) as run,
        closing(AcrossRecords()) as across,
        closing(VocabularyChecks()) as vocabulary,
    ):
        run.report.grades = rules.grades
        run.report.profile = _described(profile)
        run.protect([rules.path] if rules.path else [])
        others = _OtherFormats()
        for facts, more in _results(run, inputs, Checker(rules)):
            if isinstance(more, str):
                others.add(facts, more)
            else:
                across.add(facts)
                vocabulary.add(more)
        others.finish(run.log)
        across.finish(run.log)
        vocabulary.finish(run.log)
    return run.report


def _described(profile_name: ProfileName) -> str:
    return Path(profile_name).name if profile_name else "marc21 or amc, by each record's leader"


def _results(run: Run, inputs: Any, checker: Checker) -> Iterator[tuple[Facts, Any]]:
    if isinstance(inputs, Records):
        run.protect(inputs.paths)
    if isinstance(inputs, pymarc.Record):
        inputs = [inputs]
    if isinstance(inputs, str | os.PathLike) or hasattr(inputs, "read"):
        return run.map(inputs, checker, parallel=True)
    items = iter(inputs)
    first = list(islice(items, 1))
    # pymarc's reader gives None for a record that it cannot read.
    if not first or first[0] is None or isinstance(first[0], pymarc.Record):
        return run.map_records(chain(first, items), checker)
    return run.map([*first, *items], checker, parallel=True)


class _OtherFormats:
    """An input's UNIMARC or holdings records get one finding between them."""

    def __init__(self) -> None:
        self._found: dict[tuple[str | None, str], tuple[Facts, int]] = {}

    def add(self, facts: Facts, name: str) -> None:
        first, count = self._found.get((facts.file, name), (facts, 0))
        self._found[facts.file, name] = first, count + 1

    def finish(self, log: Log) -> None:
        for (file, name), (first, count) in self._found.items():
            which = f"this record and {plural(count - 1, 'other')} are" if count > 1 else "this record is"
            message = f"{which} {name}, and {'were' if count > 1 else 'was'} not checked."
            code = "VAL080" if name == "UNIMARC" else "VAL081"
            log.add(code, message, file=file, location=first.location, record=first.number, tag="LDR")
            log.count("not checked", name, count)
