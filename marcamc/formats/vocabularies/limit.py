"""The limit on one entry of a vocabulary list, and the base of the readers that keep to it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import groupby

from marcamc.core.diagnostics import Rejected, quote
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.scratch import Spool
from marcamc.core.source import Source
from marcamc.core.text import Line, lines
from marcamc.formats.base import Reader

MOST_LINES = 10_000
MOST_CHARACTERS = 1_000_000


class ListReader(Reader):
    parallel = True

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self._opening: Line | None = None
        self._refused: Spool[bytes] = Spool(100)
        """The lines of the entries that are past the limit."""
        self._ranges: dict[bytes, range] = {}
        """Each such entry's place in `_refused`, by the key that its frame has instead of its bytes."""

    @abstractmethod
    def opens_entry(self, line: Line, last_opening: Line | None) -> bool:
        """Tell whether a line begins a new entry."""

    def limited_lines(self) -> Iterator[Line | Frame]:
        """Yield the input's lines, with a rejected frame in place of those of an entry past the limit."""
        for _, entry in groupby(lines(self.source, self.options.encoding, self.file_log), self._opening_of):
            yield from self._within_limit(entry)

    def _within_limit(self, entry: Iterator[Line]) -> Sequence[Line | Frame]:
        held, size = [], 0
        for line in entry:
            held.append(line)
            size += len(line.text)
            if len(held) > MOST_LINES or size > MOST_CHARACTERS:
                return [self._refuse(held, entry)]
        return held

    def _opening_of(self, line: Line) -> Line | None:
        if self.opens_entry(line, self._opening):
            self._opening = line
        return self._opening

    def _refuse(self, held: list[Line], rest: Iterator[Line]) -> Frame:
        first, start = held[0], len(self._refused)
        self._refused.extend(line.raw for line in held)
        self._refused.extend(line.raw for line in rest)
        key = f"\0{first.number}".encode()
        self._ranges[key] = range(start, len(self._refused))
        last, opening = first.number + len(self._ranges[key]) - 1, first.text.strip()
        limit = f"{MOST_LINES:,} lines and {MOST_CHARACTERS:,} characters"
        problem = (
            f"the entry {quote(opening)} runs to line {last}, past the limit of {limit}; it is rejected."
        )
        return Frame(f"line {first.number}", key, Rejected("RUN009", problem, value=opening))

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        if raw not in self._ranges:
            super().save_reject(raw, rejects)
        for place in self._ranges.get(raw, ()):
            super().save_reject(self._refused[place], rejects)
