"""Write a file anew with some of its records replaced by corrected ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Unpack

import pymarc

from marcamc.commands.edit import original_bytes
from marcamc.commands.start import PathLike, WriteOptions, start
from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.outputs import Output
from marcamc.core.record import Record, adopt
from marcamc.core.report import Report

REPLACED = "records replaced"
"""The report's tally, by position."""


class Replacement(NamedTuple):
    position: int
    """Which record of the file it is, from 1."""
    before: pymarc.Record
    after: pymarc.Record


@dataclass
class _Replacer:
    by_position: dict[int, tuple[Record, Record]]

    def __call__(self, record: Record, log: Log) -> Record:
        if record.position in self.by_position:
            before, after = self.by_position[record.position]
            if record.pairs == before.pairs:
                record.leader, record.pairs = pymarc.Leader(str(after.leader)), list(after.pairs)
                record.is_edited = True
                log.count(REPLACED, str(record.position))
        return record


def replace_records(
    input: PathLike, replacements: Iterable[Replacement], output: Output, **options: Unpack[WriteOptions]
) -> Report:
    """Write all the records of `input` to `output`, each `after` in place of its `before`.

    The other records of an ISO 2709 file keep their bytes. If a `before` is not at its position, no file
    is written.
    """
    wanted = {each.position: (adopt(each.before), adopt(each.after)) for each in replacements}
    with start("edit", options) as run:
        run.first_steps.append(_Replacer(wanted))
        run.open_writer = original_bytes.open_writer
        run.convert(input, output)
        for position, (before, _) in wanted.items():
            if str(position) not in run.report.tallies.get(REPLACED, ()):
                problem = f"record {position:,} is not the one that was corrected, or cannot be written."
                raise MarcamcError("ENT003", problem, position=position, record=before.number)
    return run.report
