"""Write the library print (the manual's Figure 17): the cards of each document, set out by segment."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record
from marcamc.core.scratch import scratch_database
from marcamc.formats.decks.urbandoc.deck import CardWriter, PunchedDocument
from marcamc.formats.decks.urbandoc.sheet import Part, descriptors, segments

_WIDTH = 118
"""The lines of descriptors break where the figure's do."""
_NUMBER = re.compile(r"([SLU]) ?([0-9]{2})\.?([0-9]+)")


class PrintWriter(CardWriter):
    """Sorts the documents on disk, since the master file is in order of number."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        as_text = replace(options, output_encoding=None, output_keypunch=None, card_images=False)
        super().__init__(path, as_text, outputs)
        self._sorted = scratch_database()
        self._sorted.execute("CREATE TABLE documents (key, printed)")

    def encoder(self) -> Callable[[Record, Log], PunchedDocument]:
        return partial(_unless_deleted, super().encoder())

    def put(self, number: str, cards: list[str]) -> None:
        printed = self._punch([*_document(number, [card[5:] for card in cards]), ""])
        key = number.encode("cp037", "replace")  # IBM's order, with the letters before the digits
        self._sorted.execute("INSERT INTO documents VALUES (?, ?)", (key, printed))

    def finish(self, log: Log) -> None:
        title = f"{'DOCUMENT MASTER LIBRARY PRINT':49}MASTER FILE AS OF {self.options.now():%m/%d/%y}"
        self._stream.write(self._punch([title, "", "DOCUMENT NO.    RECORD IDENTIFICATION", ""]))
        for (printed,) in self._sorted.execute("SELECT printed FROM documents ORDER BY key, rowid"):
            self._stream.write(printed)
        super().finish(log)

    def close(self) -> None:
        self._sorted.close()
        super().close()


def _unless_deleted(
    encode: Callable[[Record, Log], PunchedDocument], record: Record, log: Log
) -> PunchedDocument:
    if record.leader[5] == "d":
        raise Rejected("URB041", "this record is a deletion (Leader/05 d), so it is not printed.")
    return encode(record, log)


def _document(number: str, bodies: list[str]) -> Iterator[str]:
    header = next((body[3:].strip() for body in bodies if body[:1] == "1"), "")
    opening = f"{number:15} {header:19} SEGMENT NO.0"
    yield f"{opening}00"
    yield from _filled(_items(number, [body for body in bodies if body[:1] in ("2", "3")]))
    free_text = [body for body in bodies if body[:1] == "5"]
    for segment in sorted({body[1:3] for body in free_text}):
        own = [body for body in free_text if body[1:3] == segment]
        yield opening + segment
        yield from (
            segments({Part.HEADINGS: own})["99"] if segment == "99" else [f"{body[3:]}*" for body in own]
        )


def _items(number: str, bodies: list[str]) -> Iterator[str]:
    """Yield each descriptor and each subdescriptor. The figure has `*` for a common descriptor too."""
    for rank, found in enumerate(descriptors({Part.SUBJECTS: bodies}), 1):
        precode = "-" if found.precode == "-" else "*"
        term = f"*{number}" if found.term == f"-{number}" else found.term
        yield f"RANK{rank:03} {precode} {term} /{len(found.qualifiers):03}/"
        for place, (subdescriptor, value) in enumerate(found.qualifiers, 1):
            if parts := _NUMBER.fullmatch(value):
                value = f"{parts[1]} {parts[2]}.{parts[3]:0<6}"
            yield " ".join(filter(None, [f"QUAL {place:03}", subdescriptor, value, "/"]))


def _filled(items: Iterator[str]) -> Iterator[str]:
    """Run the items together in lines. The last has no closing slash."""
    line = ""
    for item in items:
        if len(line + item) > _WIDTH:
            yield line
            line = ""
        line += item
    if line:
        yield line.removesuffix("/").rstrip()
