"""The adapter that every destination shares: the output format, and the numbers used so far in the run."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from marcamc.cataloguing.kinds import other_format
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, in_words, quote
from marcamc.core.frames import Task
from marcamc.core.options import Options
from marcamc.core.outputs import Output, extension_of
from marcamc.core.record import Record
from marcamc.core.scratch import DiskMap
from marcamc.formats import registry
from marcamc.steps.destinations.changes import Changes
from marcamc.steps.destinations.checked import facts_of


class Adapter:
    """Adapts each record on its way to the writer. It sees them in order, in one process."""

    def __init__(self, options: Options, output: Output) -> None:
        assert options.destination
        self.options, self.facts = options, facts_of(options.destination)
        self.system: str = self.facts["name"]
        self.format = self._choose_format(output)
        if re.sub(r"[\W_]", "", options.output_encoding or "utf-8").lower() != "utf8":
            raise MarcamcError("RUN003", f"{self.system} loads UTF-8. Leave out --output-encoding.")
        if options.dialect == "amc":
            raise MarcamcError("RUN003", f"{self.system} does not load 1985 AMC. Leave out --dialect.")
        self._used = DiskMap[str]()
        self._claimed: set[str] = set()
        self.is_reading_table: Callable[[], bool] = bool
        """Tell whether the record in hand was mapped from a plain table, and so is no other system's MARC."""
        self.read_again: Callable[[], Iterable[Record]] = list
        """Yield all records of the input in hand, or none if it cannot be read twice."""

    def adapt(self, changes: Changes) -> None:
        """Change the record, or raise `Rejected`. AtoM needs nothing here: its writers make its markup."""

    def write(self, write: Task, record: Record, log: Log) -> None:
        """Adapt and write a record. A rejected one lists no changes, and uses up no number."""
        if name := other_format(str(record.leader), record.pairs):
            raise Rejected("DST016", f"this record is {name}.", tag="LDR")
        self._claimed = set()
        changes = Changes(record, Log())
        self.adapt(changes)
        record.is_edited = True
        write(record, changes.log)
        for key in self._claimed:
            self._used.add(key, ", ".join(filter(None, (record.file, record.place))))
        for found in changes.log.entries:
            log.append(found)
        log.tallies.update(changes.log.tallies)

    def claim(self, what: str, number: str, code: str, tag: str) -> None:
        """Reject the record if its number is taken. The systems' databases disregard case."""
        key = f"{what} {' '.join(number.casefold().split())}"
        if user := "this record" if key in self._claimed else self._used.get(key):
            problem = f"the {what} {quote(number)} is already used by {user}."
            raise Rejected(code, problem, tag=tag, value=number)
        self._claimed.add(key)

    def close(self) -> None:
        self._used.close()

    def _choose_format(self, output: Output) -> registry.Format:
        """The format that --to names, or else the one that this system takes for such an output."""
        formats: dict[str, list[str]] = self.facts["formats"]
        kind = _kind_of(output)
        name = (self.options.to_format or "").lower()
        name = name or next((name for name, kinds in formats.items() if kind in kinds), "")
        if not name and not any(kind in format.extensions for format in registry.FORMATS):
            name = next(iter(formats))
        if name not in formats:
            asked = registry.named(name).name if name else f"a {kind} file"
            problem = f"{self.system} does not load {asked}. It loads {in_words(list(formats), 'or')}"
            raise MarcamcError("RUN003", f"{problem}: {self.facts['output-hint']}.")
        return registry.for_output(output, name)


def _kind_of(output: Output) -> str:
    """An extension; or `folder` for a name without one, or `stream`."""
    if isinstance(output, str | os.PathLike) and Path(output) != Path("-"):
        return "folder" if Path(output).is_dir() else extension_of(output) or "folder"
    return extension_of(output) or "stream"
