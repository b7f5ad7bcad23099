"""Decode an input's text, in the encoding that `dbase_bridge.textfiles` gives, with any line ends."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate, chain, count, islice, pairwise, tee
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO, Unpack

from marcamc.core.diagnostics import Details, Log, MarcamcError, Unreadable, quote
from marcamc.core.source import HEAD_SIZE, Source

if TYPE_CHECKING:
    from dbase_bridge.guessing import Guess
    from dbase_bridge.textfiles import TextEncoding

MAX_LINE = 1 << 24
"""Bytes in one line."""
_BLOCK = 1 << 17
_SAMPLED_BLOCKS = 64
"""The most blocks, after the first that is not ASCII, that a guess of the code page reads."""

_ALIASES = {"ebcdic": "cp037", "utf8sig": "utf-8-sig"}
_MARC_ENCODINGS = {"marc8": "marc-8", "ansel": "marc-8", "iso5426": "iso5426"}
# CR CR LF, which a second transfer in text mode leaves, is one line end.
_LINE = r"[^\r\n]*+(?:\r{0,2}\n|\r\r\Z|\r)|[^\r\n]+"


class Line(NamedTuple):
    number: int
    """From 1."""
    text: str
    """Without its line end."""
    raw: bytes
    """As it stands in the file, with its line end. The first has the byte order mark, if there is one."""


class Framing(NamedTuple):
    """How to cut an input whose lines are not those of a text file, such as card images."""

    split: Callable[[bytes], list[bytes]]
    ends: str
    """The characters to strip from the end of each line."""
    noun: str


def codec(name: str, flag: str = "--encoding", *, marc: bool = False) -> str:
    """Resolve a user's name for an encoding to Python's. With `marc`, MARC-8 and ISO 5426 are known too."""
    from dbase_bridge.codepages import code_page

    plain = re.sub("[-_ ]", "", name.lower())
    if marc and plain in _MARC_ENCODINGS:
        return _MARC_ENCODINGS[plain]
    try:
        return code_page(_ALIASES.get(plain, name))
    except LookupError:
        known = "Usual ones are utf-8, cp437, cp850, cp852, cp866, cp1250, cp1251, cp1252 and mazovia."
        raise MarcamcError("RUN003", f"{flag} {quote(name)} is not a known encoding. {known}") from None


def stated_encoding(source: Source, named: str | None = None) -> TextEncoding:
    """An input's encoding, as far as it is known without a guess. `named` is a result of `codec`."""
    from dbase_bridge import textfiles

    return textfiles.stated_encoding(source.head, named)


def _encoding(source: Source) -> TextEncoding:
    """The encoding that an input is being read in; before that, the one that its head shows."""
    from dbase_bridge.textfiles import guessed_encoding

    if source.encoding is None:
        source.encoding = stated_encoding(source)
        is_binary = b"\0" in source.head[:32]  # a guess takes long, and a workbook or a table needs none
        if source.encoding.found_by == "default" and not (is_binary or source.head.isascii()):
            source.encoding = guessed_encoding([source.head])
    return source.encoding


def sample_text(source: Source, raw: bytes) -> str:
    """Decode some of an input's bytes, such as a record's for the report. Lines end with `\\n`."""
    name = _encoding(source).name
    text = raw.decode("utf-8" if name == "ascii" else name, "replace").removeprefix("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def head_text(source: Source) -> str:
    """The start of an input, for telling its format."""
    return sample_text(source, source.head)


def open_text(source: Source, encoding: str) -> TextIO:
    """Open an input as text, for a reader that does not need its lines' bytes."""
    return io.TextIOWrapper(source.stream, encoding, "replace", newline="")


def describe_guess(guess: Guess, *, example: bool = True) -> str:
    gives = f", which gives {quote(guess.example, 40)}" if example else ""
    doubt = "" if guess.sure or not guess.runner_up else f" It could also be {guess.runner_up}."
    return f"the text is read as {guess.encoding}{gives}.{doubt}"


def report_guess(guess: Guess, log: Log, **details: Unpack[Details]) -> None:
    """Log a guess. Its example is cut to one cell's worth, so that a table can say which column it is in."""
    pieces = re.split('[,;|"]', guess.example)
    guess = guess._replace(example=next((piece for piece in pieces if not piece.isascii()), guess.example))
    details.update({"value": guess.example, "problem": describe_guess(guess, example=False)})
    log.add("RUN010" if guess.sure else "RUN016", describe_guess(guess), **details)


def lines(
    source: Source,
    encoding: str | None,
    log: Log,
    facts: dict[str, Any] | None = None,
    framing: Framing | None = None,
) -> Iterator[Line]:
    """The lines of an input. They may end with LF, CRLF or CR; DOS's final 1A is dropped.

    `facts["encoding"]` is kept to the encoding in use: `ascii` until other bytes are met.
    """
    named = codec(encoding) if encoding else None
    found = stated_encoding(source, named)
    if named and not found.name.startswith(named.removesuffix("-sig")):
        message = f"the file's byte order mark says {found.name}, so it is read as that and not as {named}."
        log.add("RUN010", message, file=source.name)
    elif found.found_by == "nuls":
        log.add("RUN010", f"the text is read as {found.name}.", file=source.name)
    framing = framing or Framing(partial(_split_lines, found.name), "\r\n", "line")
    return _LineReader(source, found, framing, log, {} if facts is None else facts).read()


class _LineReader:
    """Cuts the bytes into lines and then decodes each, so that a rejected line keeps its bytes."""

    def __init__(
        self, source: Source, encoding: TextEncoding, framing: Framing, log: Log, facts: dict[str, Any]
    ) -> None:
        self._source, self._framing, self._log, self._facts = source, framing, log, facts
        self._head_encoding = source.encoding
        self._number = 1
        self._use(encoding)

    def _use(self, encoding: TextEncoding) -> None:
        self._encoding = self._source.encoding = encoding
        self._facts["encoding"] = encoding.name
        if encoding.guess and encoding.name != "utf-8":
            report_guess(encoding.guess, self._log, file=self._source.name)

    def read(self) -> Iterator[Line]:
        blocks: Iterator[bytes] = iter(partial(self._source.stream.read, _BLOCK), b"")
        rest = b""
        # A long line is read in ever larger steps, so that it is not searched again for every block.
        while block := b"".join(islice(blocks, 1 + len(rest) // _BLOCK)):
            data = rest + block
            if self._encoding.found_by == "default" and not data.isascii():
                blocks, copy = tee(blocks)
                self._use(self._guess(chain([data], islice(copy, _SAMPLED_BLOCKS))))
                del copy  # or `tee` would keep every block for it
            *raws, rest = self._framing.split(data)  # the last may go on, even if it ends with CR
            if len(data) > MAX_LINE and max(sizes := list(map(len, [*raws, rest]))) > MAX_LINE:
                yield from self._decode(raws[: sizes.index(max(sizes))])
                problem = f"this line is longer than the limit of {MAX_LINE:,} bytes."
                raise Unreadable("RUN009", problem, **self._place(self._number))
            yield from self._decode(raws)
        for line in self._decode([rest] if rest else []):
            text = line.text.rstrip("\x1a\0")
            if text or not line.text:
                yield line._replace(text=text)

    def _guess(self, blocks: Iterator[bytes]) -> TextEncoding:
        from dbase_bridge.textfiles import guessed_encoding

        known, is_all_head = self._head_encoding, len(self._source.head) < HEAD_SIZE
        return known if known and known.guess and is_all_head else guessed_encoding(blocks)

    def _place(self, number: int) -> Details:
        return {"file": self._source.name, "location": f"{self._framing.noun} {number}"}

    def _decode(self, raws: list[bytes]) -> Iterator[Line]:
        encoding, ends, first = self._encoding.name, self._framing.ends, self._number
        self._number += len(raws)
        texts = [raw.decode(encoding, "replace").rstrip(ends) for raw in raws]
        if first == 1 and texts:
            texts[0] = texts[0].removeprefix("\ufeff")
        found = map(partial(tuple.__new__, Line), zip(count(first), texts, raws))  # quicker than Line(...)
        return map(self._proofread, found) if self._doubts("".join(texts)) else found

    def _doubts(self, text: str) -> bool:
        proofreader = self._encoding.proofreader
        return proofreader.doubts(text) if proofreader else "\ufffd" in text

    def _proofread(self, line: Line) -> Line:
        """Read a line in another code page if it was clearly typed in one, and report undecodable bytes."""
        if not self._doubts(line.text):
            return line
        encoding, proofreader = self._encoding.name, self._encoding.proofreader
        place = self._place(line.number)
        if proofreader and (better := proofreader.better([line.raw])):
            from dbase_bridge.guessing import first_difference

            usual, encoding = encoding, better[0]
            wrong, word = first_difference(line.raw, usual, encoding)
            problem = f"this {self._framing.noun} is read as {encoding}"
            message = f"{problem}, which gives {quote(word)}; {usual} gives {quote(wrong)}."
            details = place | {"value": word, "problem": f"{problem}, not {usual}."}
            self._log.add("RUN016", message, **details)
            line = line._replace(text=line.raw.decode(encoding, "replace").rstrip(self._framing.ends))
        try:
            line.raw.decode(encoding)
        except UnicodeDecodeError as error:
            bad = line.raw[error.start : error.end].hex(" ").upper()
            self._log.add("RUN011", f"byte {bad} is not text in {encoding}, and is read as U+FFFD.", **place)
        return line


def _split_lines(encoding: str, data: bytes) -> list[bytes]:
    """Cut bytes into lines with their ends. The last takes any part of a character that is left over."""
    if "\r\n".encode(encoding) == b"\r\n":
        return re.findall(_LINE.encode(), data) if b"\r\r" in data else data.splitlines(keepends=True)
    # In UTF-16, UTF-32 and EBCDIC a byte 0A need not be a line end, so the decoded lines are measured.
    text = codecs.getincrementaldecoder(encoding)("replace").decode(data)
    ends = accumulate([len(line.encode(encoding, "replace")) for line in re.findall(_LINE, text)[:-1]])
    return [data[start:end] for start, end in pairwise([0, *ends, len(data)])]
