"""A run of the validator over inputs, or over records in hand."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import Any, Unpack

import pymarc

from marcamc.commands.convert import Records
from marcamc.commands.start import ReadOptions, start
from marcamc.commands.validate.across import AcrossRecords
from marcamc.commands.validate.checker import Checker, Summarized, Unchecked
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
        run.report.profile = Path(profile).name if profile else "marc21 or amc, by each record's leader"
        run.protect([rules.path] if rules.path else [])
        first_unchecked: dict[tuple[str | None, str], Unchecked] = {}
        unchecked: Counter[tuple[str | None, str]] = Counter()
        for result in _results(run, inputs, Checker(rules)):
            if isinstance(result, Unchecked):
                kind = result.place["file"], result.format
                first_unchecked.setdefault(kind, result)
                unchecked[kind] += 1
            else:
                summary, entry = result
                across.add(summary)
                vocabulary.add(entry)
        for kind, first in first_unchecked.items():
            _flag_other_format(run.log, first, unchecked[kind])
        across.finish(run.log)
        vocabulary.finish(run.log)
    return run.report


def _results(run: Run, inputs: Any, checker: Checker) -> Iterator[Summarized | Unchecked]:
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


def _flag_other_format(log: Log, first: Unchecked, count: int) -> None:
    """An input's UNIMARC or holdings records get one finding between them."""
    name, place = first
    which = f"this record and {plural(count - 1, 'other')} are" if count > 1 else "this record is"
    message = f"{which} {name}, and {'were' if count > 1 else 'was'} not checked."
    log.add("VAL080" if name == "UNIMARC" else "VAL081", message, **place)
    log.count("not checked", name, count)
