"""Read the library print: the listing of URBANDOC's master file (the manual's Figure 17).

Each segment opens with a line that names its document. Segment 000 runs its descriptors together,
as `RANK002 * LEGISLATION /001/QUAL 001 FEDERAL /`, and each line of free text ends in `*`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from operator import ne
from typing import TYPE_CHECKING

from marcamc.core.diagnostics import Log, Rejected, plural, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.record import Record
from marcamc.core.source import Source
from marcamc.core.text import head_text, lines
from marcamc.formats.base import Reader
from marcamc.formats.decks.urbandoc.sheet import (
    HEADING_WIDTH,
    PART_OF,
    SUBDESCRIPTOR_WIDTH,
    TERM_WIDTH,
    Bodies,
    Part,
    Worksheet,
    descriptor_bodies,
    descriptors,
    segments,
)

if TYPE_CHECKING:
    from marcamc.formats.decks.urbandoc.mapping import Segments, UrbandocMapping

MOST_LINES = 10_000
"""The limit for one document."""

_OPENING = re.compile(r"\s*(\S{1,14})\s(.{0,120}?)SEGMENT\s+NO[.,]?\s*([0-9O]{3})\s*")
_PAGE_HEADING = re.compile(
    r"\s*(?:DOCUMENT[- ]MASTERS? LIBRARY PRINT|MASTER FILE AS OF"
    r"|DOCUMENT NO\.\s+RECORD IDENTIFICATION|PAGE\s+\d+\s*$)"
)
_RANK = re.compile(r"RANK ?([0-9O]{3})")
_DESCRIPTOR = re.compile(r" ?([-*=#•]) ?(.+?) ?/([0-9O]{3})(?:/|$)(.*)")
_QUALIFIER = re.compile(r"QUAL ?[0-9O]{3} ?(.*?) ?(?:\b([SLU]) ?([0-9]{2})\.([0-9]+))? ?(?:/ ?|$)(?=QUAL|$)")
# Names that the thesaurus has no code for, and the codes that it puts in place of the others.
_PLACE = re.compile(r"-.*|[0-9]{9}|0?SMSA-[0-9]+|CITY SIZE-[0-9]+")

PrintedLines = list[tuple[int, str, str]]
"""A document's lines: each one's number, segment and text."""


def _number(digits: str) -> int:
    return int(digits.replace("O", "0"))


class PrintReader(Reader):
    parallel = True

    @staticmethod
    def detect(source: Source) -> bool:
        start = [line for line in head_text(source)[:4000].split("\n") if line.strip()][:12]
        return any("SEGMENT" in line and _OPENING.fullmatch(line) for line in start)

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.formats.decks.urbandoc.mapping import UrbandocMapping

        super().__init__(source, options)
        self._documents = UrbandocMapping(options)
        self.companions += self._documents.files

    def frames(self) -> Iterator[Frame]:
        # The master file is in order of number, so a parent is the last document whose number is not full.
        principal: tuple[str, PrintedLines] = "", []
        for number, header, printed, raw in self._printed():
            location = f"line {printed[0][0]}"
            if len(printed) > MOST_LINES:
                problem = f"{quote(number)} has more lines than the limit of {MOST_LINES:,}."
                yield Frame(location, raw, Rejected("RUN009", problem, value=number))
            elif principal[0] and number.startswith(principal[0]) and number != principal[0]:
                yield Frame(location, raw, (number, header, printed, principal))
            else:
                principal = number, printed
                yield Frame(location, raw, (number, header, printed, None))

    def _printed(self) -> Iterator[tuple[str, str, PrintedLines, bytes]]:
        number = header = segment = ""
        printed: PrintedLines = []
        raws: list[bytes] = []
        for place, text, raw in lines(self.source, self.options.encoding, self.file_log):
            text = text.lstrip("\f").rstrip()
            opening = _OPENING.fullmatch(text) if "SEGMENT" in text else None
            if opening:
                named, before, segment = opening[1], segment, f"{_number(opening[3]):02}"
                if segment > before and len(named) == len(number) and sum(map(ne, named, number)) == 1:
                    problem = f"segment {segment} of {quote(named)} is read as that of {quote(number)}."
                    self.log.add("URB038", problem, location=f"line {place}", value=named)
                elif named != number or (segment == "00" != before) or len(printed) > MOST_LINES:
                    if printed:
                        yield number, header, printed, b"".join(raws)
                    number, header, printed, raws = named, " ".join(opening[2].split()), [(place, "", "")], []
            elif not text or _PAGE_HEADING.match(text):
                pass
            elif not number:
                problem = f"{quote(text)} stands before the first document, and is left out."
                self.file_log.add("URB035", problem, location=f"line {place}", value=text)
            elif len(printed) <= MOST_LINES:
                printed.append((place, segment, text))
            if number and len(raws) < 10 * MOST_LINES:
                raws.append(raw)
        if printed:
            yield number, header, printed, b"".join(raws)

    def decoder(self) -> Decoder:
        return partial(_decode, self._documents)


def _decode(documents: UrbandocMapping, frame: Frame, log: Log) -> Record:
    from marcamc.formats.decks.urbandoc.mapping import parent_number

    number, header, printed, principal = frame.data
    searchable = [(place, text) for place, segment, text in printed if segment == "00"]
    if not searchable:
        log.add("URB036", f"{quote(number)} has no segment 000, and so no descriptors.", value=number)
    bodies = {Part.HEADER: [f"1  {header}"], **_descriptors(number, searchable, log)}
    bodies |= _free_text(printed, [found.term[:HEADING_WIDTH] for found in descriptors(bodies)], log)
    parent: Segments | None = None
    if principal and parent_number(number, segments(bodies)) == principal[0]:
        parent = segments(_free_text(principal[1], [], Log()))
    return documents.record(Worksheet(number, bodies, {}), log, parent, keep=False)


def _free_text(printed: PrintedLines, terms: list[str], log: Log) -> Bodies:
    bodies: Bodies = {}
    starred = any(text.endswith("*") for _, _, text in printed)
    for place, segment, text in printed:
        if segment in ("", "00"):
            continue
        if segment not in PART_OF:
            problem = f"there is no segment {segment}, so {quote(text)} is left out."
            log.add("URB035", problem, location=f"line {place}", value=text)
            continue
        if starred and segment != "99" and not text.endswith("*"):
            problem = f"{quote(text)} does not end in *; it is read as text of segment {segment}"
            log.add("URB035", f"{problem} all the same.", location=f"line {place}", value=text)
        text = text.removesuffix("*").replace("\t", " ").rstrip()
        if segment == "99" and text not in terms and text[1:] in terms:
            problem = f"the heading {quote(text)} is read as the descriptor {quote(text[1:])}"
            problem += ", with the rest of its code before it."
            log.add("URB037", problem, location=f"line {place}", value=text)
            text = text[1:]
        if segment == "99" and text in terms:
            text = f"6A{text}"  # the print drops a heading's code, and 7TH AVENUE must not be taken for one
        if text:
            bodies.setdefault(PART_OF[segment], []).append(f"5{segment}{text}")
    # The whole listing may be indented; only what a line has beyond that makes it a continuation.
    margin = min(
        [len(body) - 3 - len(body[3:].lstrip()) for cards in bodies.values() for body in cards], default=0
    )
    return {part: [body[:3] + body[3 + margin :] for body in cards] for part, cards in bodies.items()}


def _descriptors(number: str, printed: list[tuple[int, str]], log: Log) -> Bodies:
    """The descriptors by part. The print has no unit numbers, so the part is told from the order."""
    before, *ranks = _RANK.split(" ".join(" ".join([text for _, text in printed]).split()))

    def report(code: str, problem: str, text: str, value: str) -> None:
        """Report at the line in which `text` begins."""
        place = next((place for place, line in printed if text[:12] in " ".join(line.split())), printed[0][0])
        log.add(code, problem, location=f"line {place}", value=value)

    if before:
        report("URB035", f"{quote(before)} does not begin with RANK, and is left out.", before, before)
    bodies: Bodies = {}
    part, expected = Part.FORMATS if any("DATES" in text for text in ranks) else Part.SUBJECTS, 1
    for rank, text in zip(ranks[::2], ranks[1::2], strict=True):
        label = f"RANK{rank}"
        if _number(rank) != expected:
            report("URB036", f"{label} stands where RANK{expected:03} should.", label, label)
        expected = _number(rank) + 1
        found = _DESCRIPTOR.fullmatch(text.rstrip()) if len(text) < 5000 else None
        qualifiers = _qualifiers(found[4].strip()) if found else None
        if not found or qualifiers is None or len(found[2]) > TERM_WIDTH:
            whole = label + text
            report("URB035", f"{quote(whole, 160)} is no descriptor, and is left out.", label, whole)
            continue
        term = found[2]
        if len(qualifiers) != _number(found[3]):
            counted = plural(_number(found[3]), "subdescriptor")
            report("URB036", f"{quote(term)} counts {counted}, but has {len(qualifiers)}.", label, term)
        if term == "DATES":
            own, part = Part.DATES, Part.SUBJECTS
        elif term == "GEO" or (_PLACE.fullmatch(term) and found[1] != "-"):
            own = Part.PLACES
        else:
            own = Part.NUMBER if found[1] == "-" and (_number(rank) == 1 or number in term) else part
        bodies.setdefault(own, []).extend(descriptor_bodies(found[1].replace("•", "*"), term, qualifiers))
    return bodies


def _qualifiers(text: str) -> list[tuple[str, str]] | None:
    qualifiers, position = [], 0
    while position < len(text):
        found = _QUALIFIER.match(text, position)
        if not found or len(found[1]) > SUBDESCRIPTOR_WIDTH:
            return None
        qualifiers.append((found[1], f"{found[2]} {found[3]}{found[4]}" if found[2] else ""))
        position = found.end()
    return qualifiers
