"""Keyboarded entries, as the proof copy lists them (Falk, Figure 2): a line number, a tag and text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from marcamc.core import text
from marcamc.core.diagnostics import Log, Rejected, Unreadable, plural, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.record import Record
from marcamc.core.source import Source
from marcamc.formats.base import StreamWriter
from marcamc.formats.clio.entry import ENTRY_LIMIT, TAGS, ClioEntry, encodable
from marcamc.formats.clio.reader import ClioReader

if TYPE_CHECKING:
    from marcamc.formats.clio.mapping import EntryMapping

WIDTH = 80
"""The width of a line without its proof number. It gives the line breaks of Figure 2."""

_TAG = "|".join(TAGS)
_BLANK = r"[^\S\n]"
_TAGGED = re.compile(rf"\ufeff?\s*+(?:([0-9]{{5}})\s+)?({_TAG})(?:\s+|$)")
_LINE = re.compile(
    rf"^\ufeff?{_BLANK}*+(([0-9]{{5}})(?:{_BLANK}+|$)|)(?:({_TAG})(?:{_BLANK}+|$))?(.*)", re.MULTILINE
)
_LIKE_A_TAG = re.compile(r"(?:X[J-KM-UWZ]|Z[A-Y]|x[a-h]|zz)(?= |$)")
# A line may end at a single blank, unless the next would then seem to open with a tag.
_BREAK = rf"(?<=\S) (?=\S)(?!(?:{_TAG}|[0-9]{{5}}\s+(?:{_TAG}))(?:\s|$)|{_LIKE_A_TAG.pattern})"
_FULL_LINE = re.compile(rf"(.{{1,{WIDTH}}}$|.{{4,{WIDTH}}}(?={_BREAK})|.{{4,}}?(?={_BREAK}|$)) ?", re.DOTALL)


class EntryReader(ClioReader):
    @staticmethod
    def detect(source: Source) -> bool:
        lines = [line for line in text.head_text(source)[:8000].split("\n") if line.strip()][:40]
        found = [(n, match[2]) for n, line in enumerate(lines) if (match := _TAGGED.match(line))]
        tags = {tag for _, tag in found}
        return len(tags & {"XA", "XB", "XE"}) > 1 and found[0][0] < 10

    def frames(self) -> Iterator[Frame]:
        """XA opens an entry. So does a second XB, lest an entry that lost its XA join the one before."""
        held: list[text.Line] = []
        size, opened, number = 0, False, None
        for line in text.lines(self.source, self.options.encoding, self.file_log):
            tagged = (
                _TAGGED.match(line.text) if not opened or "XA" in line.text or "XB" in line.text else None
            )
            if tagged and (not opened or tagged[2] == "XA" or (tagged[2] == "XB" and number is not None)):
                if opened:
                    yield self._frame(held, number)
                else:
                    self._report_heading(held)
                held, size, opened, number = [], 0, True, None
            if tagged and tagged[2] == "XB":
                number = line.text[tagged.end() :]
            held.append(line)
            size += len(line.text) + 1
            if size > ENTRY_LIMIT:
                problem = (
                    f"no entry opens in the next {ENTRY_LIMIT:,} characters, which is the limit for one."
                )
                raise Unreadable("RUN009", problem, location=f"line {held[0].number}")
        if opened:
            yield self._frame(held, number)
        elif any(line.text.strip() for line in held):
            raise Unreadable("CLO001", "no line opens with a tag such as XA, so it holds no ABC-Clio entry.")

    def _frame(self, lines: list[text.Line], number: str | None) -> Frame:
        numbers, texts, raws = zip(*lines, strict=True)
        place = f"line {numbers[0]}"
        self.check_number(number or "", place)
        return Frame(place, b"".join(raws), (numbers[0], "\n".join(texts)))

    def _report_heading(self, lines: list[text.Line]) -> None:
        if lines := [line for line in lines if line.text.strip()]:
            place, first = f"line {lines[0].number}", lines[0].text.strip()
            shown = f"{plural(len(lines), 'line')} before the first tag, from {quote(first)}"
            self.file_log.add("CLO002", f"no entry has the {shown}; left out.", location=place, value=first)

    def decoder(self) -> Decoder:
        return partial(_decode, self.mapping)


def _decode(mapping: EntryMapping, frame: Frame, log: Log) -> Record:
    first_line, keyed = frame.data
    return mapping.record(parse(first_line, keyed, log), log)


def parse(first_line: int, keyed: str, log: Log) -> ClioEntry:
    """One entry's lines, the first of which has a tag. A line with no known tag continues the one before."""
    tags: list[str] = []
    texts: list[str] = []
    rows = _LINE.findall(keyed.replace("\t", " "))
    is_numbered = bool(rows[0][1])
    for place, (opening, _, tag, rest) in enumerate(rows, first_line):
        if tag:
            tags.append(tag)
            texts.append(rest.rstrip())
            continue
        # Without proof numbers, five digits are text.
        if rest := (rest if is_numbered else opening + rest).rstrip():
            if rest[0] in "XZxz" and (like := _LIKE_A_TAG.match(rest)):
                message = f"{quote(like[0])} is no tag, so {quote(rest, 40)} goes on with {tags[-1]}."
                log.add("CLO003", message, location=f"line {place}", value=rest)
            texts[-1] = f"{texts[-1]} {rest}" if texts[-1] else rest
    proofs = [int(row[1]) for row in rows if row[1]] if is_numbered else []
    if proofs and proofs != list(range(proofs[0], proofs[0] + len(proofs))):
        _report_gaps([(int(row[1]), place) for place, row in enumerate(rows, first_line) if row[1]], log)
    if len(set(tags)) < len(tags):
        for tag in ("XE", "XF", "XG", "XI"):
            if tags.count(tag) > 1:
                log.add("CLO006", f"the entry has {tag} {tags.count(tag)} times; the texts are joined.")
    return ClioEntry(list(zip(tags, texts, strict=True)))


def _report_gaps(proofs: list[tuple[int, int]], log: Log) -> None:
    steps = [(after[0] - before[0]) % 100_000 for before, after in pairwise(proofs)]
    usual = max((1, 10, 100), key=steps.count)
    for step, (before, _), (number, place) in zip(steps, proofs, proofs[1:], strict=False):
        if step != usual and (before, number) != (99_999, 1):
            message = f"proof line {number:05} follows {before:05}; the lines are read as they stand."
            log.add("CLO004", message, location=f"line {place}", value=f"{number:05}")
            return


class EntryWriter(StreamWriter):
    def encoder(self) -> Callable[[Record, Log], bytes]:
        from marcamc.formats.clio.mapping import EntryMapping

        encoding = text.codec(self.options.output_encoding or "utf-8", "--output-encoding")
        self.head = "".encode(encoding)  # a byte order mark, for the encodings that have one
        return partial(_encode, EntryMapping(self.options), encoding)


def _encode(mapping: EntryMapping, encoding: str, record: Record, log: Log) -> bytes:
    keyed = listing(mapping.entry(record, "clio", log))
    if len(keyed) > ENTRY_LIMIT:
        raise Rejected(
            "RUN009", f"the entry would have {len(keyed):,} characters, and one may have {ENTRY_LIMIT:,}."
        )
    return encodable(keyed, encoding, log).encode(encoding).removeprefix("".encode(encoding))


def listing(entry: ClioEntry) -> str:
    """The proof copy of an entry. Its lines are numbered from 00001, as in Figure 2."""
    lines: list[str] = []
    for tag, keyed in entry.lines:
        line = f"{tag} {keyed}".rstrip()
        lines += [line] if len(line) <= WIDTH else _FULL_LINE.findall(line)
    return "".join([f"{number % 100_000:05} {line}\n" for number, line in enumerate(lines, 1)])
