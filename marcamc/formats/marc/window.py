"""A moving view of an input's bytes, for finding its records in bounded memory."""

from __future__ import annotations

import re

from marcamc.core.diagnostics import Log, Unreadable, plural, quote
from marcamc.core.frames import Frame
from marcamc.core.source import Source
from marcamc.core.text import open_text

RECORD_LIMIT = 16_000_000
"""Bytes in one record as it stands in the input."""
DEPTH_LIMIT = 100
"""Levels of XML or JSON."""
STRAY_LIMIT = 200
"""More text than this between records may be data, so it is rejected and can be saved."""
_BLOCK = 1 << 19
_MARGIN = 64
"""A match that ends nearer than this to the end of what has been read might have gone on."""


class Window:
    """`data[start:]` is what has been read and not yet used. Reading more moves it to the front of `data`.

    With `wide`, an encoding such as UTF-16 that does not extend ASCII, `data` is the text as UTF-8.
    """

    def __init__(self, source: Source, wide: str | None = None) -> None:
        self.data, self.start, self.ended = b"", 0, False
        self.number = 0
        """How many records have been taken."""
        self._stream = open_text(source, wide) if wide else source.stream
        self.more()

    def more(self) -> bool:
        """Read on. False at the end of the input."""
        held = len(self.data) - self.start
        if held > RECORD_LIMIT:
            raise self._too_long()
        if self.ended:
            return False
        size = min(max(_BLOCK, held), RECORD_LIMIT + _BLOCK - held)  # doubling keeps re-scans linear
        block = self._stream.read(size)
        self.ended = len(block) < size
        if isinstance(block, str):
            block = block.encode()
        self.data, self.start = self.data[self.start :] + block, 0
        return True

    def search(
        self, pattern: re.Pattern[bytes], skip: int = 0, *, patient: bool = True
    ) -> re.Match[bytes] | None:
        """The first match that is `skip` bytes or more past `start`, reading on as far as it takes.

        Unless `patient`, it gives up short of the limit, since the caller can do without the match.
        """
        while True:
            match = pattern.search(self.data, self.start + skip)
            if match and match.end() + _MARGIN < len(self.data):
                return match
            if (not patient and len(self.data) - self.start > RECORD_LIMIT // 4) or not self.more():
                return match

    def skip(self, end: int, log: Log) -> None:
        """Pass over stray bytes between records."""
        report_stray(self.data[self.start : end], self.number, log)
        self.start = end

    def take(self, end: int) -> tuple[str, bytes]:
        """The location and the bytes of the record that runs from `start` to `end`."""
        if end - self.start > RECORD_LIMIT:
            raise self._too_long()
        raw, self.start = self.data[self.start : end], end
        self.number += 1
        return f"record {self.number}", raw

    def take_all(self, raws: list[bytes], end: int) -> list[Frame]:
        """The frames of records that the compiled core has cut out between `start` and `end`."""
        first = self.number + 1
        self.start, self.number = end, self.number + len(raws)
        return [Frame(f"record {number}", raw) for number, raw in enumerate(raws, first)]

    def _too_long(self) -> Unreadable:
        problem = f"no record ends within the limit of {RECORD_LIMIT // 10**6} MB, so reading stopped here."
        return Unreadable("RUN009", problem, location=f"record {self.number + 1}")


def report_stray(stray: bytes, records: int, log: Log) -> None:
    if len(log.entries) < 20:  # they wait for the next record, which may never come
        place = f"after record {records}" if records else "before the first record"
        problem, shown = f"{plural(len(stray), 'byte')} {place} skipped", repr(stray[:61])[2:-1]
        log.add("MRC006", f"{problem}: {quote(shown, 60)}.", value=shown, problem=f"{problem}.")
