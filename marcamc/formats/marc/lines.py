"""Shared code of the two serializations with one field a line, mrk and Aleph sequential."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Iterator

from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.frames import Frame
from marcamc.core.outputs import Rejects
from marcamc.core.source import Source
from marcamc.core.text import head_text
from marcamc.formats.marc.common import TextReader, cut_off
from marcamc.formats.marc.window import STRAY_LIMIT, Window

_CONTENT = re.compile(rb"[^\s\x1a\0]")
_PADDED = re.compile(r"(?:=|[0-9]{9} )(?:LDR|000|FMT).*[ \t](?<!450 )")


class LineReader(TextReader):
    """A frame's data is its record's place in the input."""

    extension: str
    sign: bytes
    """Bytes that every record has in it, and a heading is unlikely to."""

    @abstractmethod
    def record_end(self, window: Window) -> int:
        """Where the record at the window's start ends."""

    def skip_comment(self, window: Window) -> bool:
        """Pass over a comment at the window's start, if the format has comments and one is there."""
        return False

    def frames(self) -> Iterator[Frame]:
        window = self.open_window()
        while first := window.search(_CONTENT):
            window.start = first.start()
            if self.skip_comment(window):
                continue
            end = self.record_end(window)
            if end - window.start <= STRAY_LIMIT and self.sign not in window.data[window.start : end]:
                window.skip(end, self.log)
                continue
            location, raw = window.take(end)
            # Lines have no terminator to miss, so only the source can tell that the last record is cut.
            is_cut = self.source.failure and window.ended and window.start == len(window.data)
            yield Frame(location, raw, cut_off() if is_cut else window.number)

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        self.save_text(rejects, self.extension, raw if raw.endswith((b"\n", b"\r")) else raw + b"\n")


def are_mostly(field_line: re.Pattern[str], source: Source, suffix: str) -> bool:
    """Whether an input opens with a field, or has mostly fields after a heading or a damaged line."""
    text = head_text(source).lstrip()
    count = len(field_line.findall(text))
    if field_line.match(text) or (count and source.suffix == suffix):
        return True
    return count > 2 and count * 3 > len(re.findall(r"\S.*", text)) * 2


def split(text: str) -> list[str]:
    """A record's lines, without the blank ones and without DOS's final 1A.

    A blank at the end of a line is data, as in 010, unless the first line shows that lines are padded.
    """
    if "\r" in text:
        text = text.replace("\r", "\n")
    found = [line for line in text.rstrip("\x1a\0\ufeff").split("\n") if line and not line.isspace()]
    if found and _PADDED.fullmatch(found[0]):
        return [line.rstrip(" \t") for line in found]
    return found


def join_to_last(fields: list[list[str]], line: str, log: Log) -> None:
    """Add a line that opens no field to the last of `fields`, each a tag and the pieces of its text."""
    if not fields or fields[-1][0] == "LDR" or fields[-1][0].startswith("00"):
        number = next((field[1] for field in fields if field[0] == "001"), None)
        raise Rejected("MRC005", f"the line {quote(line)} is not a field.", record=number, value=line)
    log.add("MRC022", f"{quote(line, 60)} is read as more of this field.", tag=fields[-1][0], value=line)
    fields[-1].append(line)


def joined(pieces: list[str]) -> str:
    """A field that was wrapped, with one blank at each break unless a subfield begins there."""
    first, *rest = [piece.strip() if number else piece.rstrip() for number, piece in enumerate(pieces)]
    return "".join([first, *[piece if piece.startswith("$") else " " + piece for piece in rest]])
