"""Read plain text as people saved it: in any encoding, with any line ends."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, count, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from marcamc.core.diagnostics import Log, MarcamcError, Unreadable, quote

if TYPE_CHECKING:
    from dbase_bridge.guessing import Guess, Proofreader
    from marcamc.core.source import Source

MAX_LINE = 1 << 24
"""Bytes in one line."""
_BLOCK = 1 << 17
_LOOK_AHEAD = 1 << 23
"""How far past the first byte that is not ASCII the text is sampled for its code page."""

_MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-8": codecs.BOM_UTF8,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
_LINE = re.compile(rb"[^\r\n]*+(?:\r{0,2}\n|\r\r\Z|\r)|[^\r\n]+")


class Line(NamedTuple):
    number: int
    """From 1."""
    text: str
    """Without its line end."""
    raw: bytes
    """As it stands in the file, with its line end. The first has the byte order mark, if there is one."""


def codec(name: str, flag: str = "--encoding") -> str:
    """Python's name for the encoding that a user named."""
    from dbase_bridge.codepages import code_page

    try:
        return code_page(name)
    except LookupError:
        known = "Usual ones are utf-8, cp437, cp850, cp852, cp866, cp1250, cp1251, cp1252 and mazovia."
        raise MarcamcError("RUN003", f"{flag} {quote(name)} is not a known encoding. {known}") from None


def describe_guess(guess: Guess) -> str:
    message = f"the text is read as {guess.encoding}, which gives {quote(guess.example, 40)}."
    return message if guess.sure or not guess.runner_up else f"{message} It could also be {guess.runner_up}."


def unicode_form(head: bytes) -> str | None:
    """The encoding that a byte order mark names, or that the NULs of UTF-16 or UTF-32 give away."""
    for name, mark in _MARKS.items():
        if head.startswith(mark):
            return name
    start = head[: min(len(head), 4096) // 4 * 4]
    if b"\0" not in start:
        return None
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = start.decode(name, "replace")[:-1]
        # Text in any script has blanks, digits or line ends, and next to no other control characters.
        plain, odd = len(re.findall(r"[\t\r\n -~]", text)), len(re.findall("[\0-\x08\x0e-\x19\ufffd]", text))
        if plain * 25 > len(text) and odd * 100 <= len(text):
            return name
    return None


def head_text(source: Source) -> str:
    """The start of an input, for telling its format. Lines end with `\\n`; accented letters may be wrong."""
    head = source.head
    if form := unicode_form(head):
        text = head.decode(form, "replace")
    else:
        try:
            text = codecs.utf_8_decode(head, "strict", False)[0]
        except UnicodeDecodeError:
            text = head.decode("cp1252", "replace")
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def lines(
    source: Source, encoding: str | None, log: Log, facts: dict[str, Any] | None = None
) -> Iterator[Line]:
    """The lines of an input. They may end with LF, CRLF or CR; DOS's final 1A is dropped.

    `facts["encoding"]` is kept to the encoding in use: `ascii` until other bytes are met.
    """
    named = codec(encoding) if encoding else None
    form = unicode_form(source.head)
    marked = form is not None and source.head.startswith(_MARKS[form])
    if form and marked:
        if named and not form.startswith(named.removesuffix("-sig")):
            message = f"the file's byte order mark says {form}, so it is read as that and not as {named}."
            log.add("RUN010", message, file=source.name)
    elif named in ("utf-16", "utf-32"):
        form = form if form and form.startswith(named) else f"{named}-le"
    elif named:
        form = named.removesuffix("-sig")
    elif form:
        log.add("RUN010", f"the text is read as {form}.", file=source.name)
    return _Lines(source, form, log, {} if facts is None else facts).read()


class _Lines:
    def __init__(self, source: Source, encoding: str | None, log: Log, facts: dict[str, Any]) -> None:
        self._facts = facts
        facts["encoding"] = encoding or "ascii"
        self._name, self._encoding, self._log = source.name, encoding, log
        self._blocks: Iterator[bytes] = iter(partial(source.stream.read, _BLOCK), b"")
        self._proofreader: Proofreader | None = None
        self._number = 1

    def read(self) -> Iterator[Line]:
        rest = b""
        # A long line is read in ever larger steps, so that it is not searched again for every block.
        while block := b"".join(islice(self._blocks, 1 + len(rest) // _BLOCK)):
            data = rest + block
            if self._encoding is None and not data.isascii():
                self._guess(data)
            raws = self._split(data)
            rest = raws.pop()  # it may go on, even if it ends with CR
            too_long = (
                next((i for i, raw in enumerate([*raws, rest]) if len(raw) > MAX_LINE), None)
                if len(data) > MAX_LINE
                else None
            )
            yield from self._decoded(raws[:too_long])
            if too_long is not None:
                problem = f"this line is longer than the limit of {MAX_LINE:,} bytes."
                raise Unreadable("RUN009", problem, file=self._name, location=f"line {self._number}")
        for line in self._decoded(self._split(rest) if rest else []):
            text = line.text.rstrip("\x1a\0") if line.text.endswith(("\x1a", "\0")) else line.text
            if text or text == line.text:
                yield line._replace(text=text)

    def _split(self, data: bytes) -> list[bytes]:
        carriage_return = "\r".encode(self._encoding or "ascii")
        if "\r\n".encode(self._encoding or "ascii") == b"\r\n":
            return _split_lines(data)
        raws, start = [], 0
        for line in _split_lines(_outline(data, self._encoding or "ascii")):
            end = start + len(line) * len(carriage_return)
            raws.append(data[start:end])
            start = end
        return [*raws[:-1], b"".join(raws[-1:]) + data[start:]]

    def _guess(self, data: bytes) -> None:
        from dbase_bridge.guessing import Proofreader, Sample, guess

        sample, ahead = Sample(), list[bytes]()
        while not sample.is_full and len(ahead) * _BLOCK < _LOOK_AHEAD and (block := next(self._blocks, b"")):
            whole_words = max(data.rfind(b" "), data.rfind(b"\n"), len(data) - 1000) + 1
            sample.add(data[:whole_words])
            data = data[whole_words:] + block
            ahead.append(block)
        sample.add(data)
        self._blocks = chain(ahead, self._blocks)
        found = guess(sample)
        self._encoding, self._proofreader = found.encoding, Proofreader(found.encoding, sample)
        self._facts["encoding"] = found.encoding
        if found.encoding != "utf-8":
            self._log.add("RUN010" if found.sure else "RUN016", describe_guess(found), file=self._name)

    def _decoded(self, raws: list[bytes]) -> Iterator[Line]:
        encoding, first, new = self._encoding or "ascii", self._number, tuple.__new__
        self._number += len(raws)
        texts = [raw.decode(encoding, "replace").rstrip("\r\n") for raw in raws]
        if first == 1 and texts:
            texts[0] = texts[0].removeprefix("\ufeff")
        found = map(partial(new, Line), zip(count(first), texts, raws))
        return map(self._proofread, found) if self._doubts("".join(texts)) else found

    def _doubts(self, text: str) -> bool:
        return self._proofreader.doubts(text) if self._proofreader else "\ufffd" in text

    def _proofread(self, line: Line) -> Line:
        """Read a line in another code page if it was clearly typed in one, and report undecodable bytes."""
        if not self._doubts(line.text):
            return line
        encoding, place = self._encoding or "ascii", f"line {line.number}"
        if self._proofreader and (better := self._proofreader.better([line.raw])):
            from dbase_bridge.guessing import first_difference

            now, word = first_difference(line.raw, encoding, better[0])
            message = (
                f"this line is read as {better[0]}, which gives {quote(word)}; {encoding} gives {quote(now)}."
            )
            self._log.add("RUN016", message, file=self._name, location=place)
            encoding = better[0]
            line = line._replace(text=line.raw.decode(encoding, "replace").rstrip("\r\n"))
        try:
            line.raw.decode(encoding)
        except UnicodeDecodeError as error:
            bad = line.raw[error.start : error.end].hex(" ").upper()
            message = f"byte {bad} is not text in {encoding}, and is read as U+FFFD."
            self._log.add("RUN011", message, file=self._name, location=place)
        return line


def _split_lines(data: bytes) -> list[bytes]:
    """Lines with their ends. CR CR LF, which a second transfer in text mode leaves, is one end."""
    return _LINE.findall(data) if b"\r\r" in data else data.splitlines(keepends=True)


def _outline(data: bytes, encoding: str) -> bytes:
    """A byte for each code unit of UTF-16, UTF-32 or EBCDIC, which is CR or LF only where the text's is."""
    carriage_return, line_feed = "\r".encode(encoding), "\n".encode(encoding)
    unit = len(line_feed)
    units, merged = len(data) // unit, 0
    for offset, (cr, lf) in enumerate(zip(carriage_return, line_feed, strict=True)):
        meaning = bytearray(b"@" * 256)
        meaning[cr], meaning[lf] = b"\r\n" if lf else b"\0\0"
        merged |= int.from_bytes(data[offset : units * unit : unit].translate(meaning))
    return merged.to_bytes(units)
