"""Gather the listing's lines into entries, and report each guess."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import NamedTuple

from marcamc.cataloguing.filing import match_key
from marcamc.core.diagnostics import Log, Rejected, plural, quote
from marcamc.core.frames import Frame
from marcamc.core.scratch import DiskMap, Spool
from marcamc.core.text import Line
from marcamc.formats.vocabularies.plain import text_of, value_of
from marcamc.formats.vocabularies.thesaurus.legend import (
    BULLET,
    CONTINUED,
    DESCRIPTOR,
    END,
    MISREADINGS,
    NOTE,
    PAGE,
    RELATIONS,
    is_substitute,
    parse_line,
)

_LOOK_ALIKE = str.maketrans(dict.fromkeys(MISREADINGS["o"], "o"))
_LOOKS_KEYED = re.compile(r"[B-HJ-Z] [A-Z][^.]{1,34}\.?")
_MONTH_DAY_YEAR = r"[01]?[0-9]/[0-3]?[0-9]/(?:19|20)?[0-9]{2}$"
_DATE = re.compile(f" {_MONTH_DAY_YEAR}")
_IN_A_COLUMN = re.compile(rf"(?:\t|\s\s){_MONTH_DAY_YEAR}")
_LONGEST_TERM = 50
"""The listing's longest has 48 characters."""
_LONGEST_SUBDESCRIPTOR = 30


class ListingRow(NamedTuple):
    """A line that is not blank."""

    number: int
    indent: int
    code: str
    precode: str
    text: str
    whole: str
    raw: bytes

    @property
    def place(self) -> str:
        return f"line {self.number}"


@dataclass(slots=True)
class PrintedEntry:
    """One entry, with its continuations."""

    place: str
    term: str
    precode: str
    is_subdescriptor: bool
    cited: list[ListingRow] = field(default_factory=list)
    note: list[str] = field(default_factory=list)
    raws: list[bytes] = field(default_factory=list)
    interrupted: bool = False
    """Whether a reference has followed its note. In print the note comes last."""


class ListingParser:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._counts: Counter[str] = Counter()
        self._total: int | None = None
        self._terms = DiskMap[None]()
        """The code and the key of each B, S and M line."""
        self._refused: list[Frame] = []
        self._dates = 0
        self._first_dated: Line | None = None
        self._margin: int | None = None
        """The column in which entries begin, if the indentation can be trusted."""

    def close(self) -> None:
        self._terms.close()

    def entries(self, lines: Iterable[Line | Frame]) -> Iterator[PrintedEntry | Frame]:
        """The entries in order. Lines before the first one make a rejected frame, and a frame stays one."""
        entry: PrintedEntry | None = None
        strays: list[ListingRow] = []
        rows = self._rows(lines)
        yield from self._refused
        for row, opens in self._with_openings(rows):
            if row.code in (PAGE, END):
                self._pass_over(row)
            elif opens and not (entry and self._continues(entry, row)):
                if entry:
                    yield entry
                elif strays:
                    yield _rejected(strays)
                entry = self._opened(row)
            elif entry is None:
                strays.append(row)
            else:
                entry.raws.append(row.raw)
                if not opens:
                    self._add(entry, row)
        if entry or strays:
            yield entry or _rejected(strays)

    def _rows(self, lines: Iterable[Line | Frame]) -> Spool[ListingRow]:
        """Read it all once, to learn the terms and whether the indentation means anything."""
        rows: Spool[ListingRow] = Spool()
        margins: set[int] = set()
        inner = outer = 10**9
        for line in lines:
            if isinstance(line, Frame):
                self._refused.append(line)
                continue
            whole = self._undated(line, text_of(line, self._log).removeprefix("- "))
            self._counts["lines"] += 1
            if not whole:
                self._counts["blank lines"] += 1
                continue
            spread = line.text.expandtabs()
            row = ListingRow(
                line.number, len(spread) - len(spread.lstrip()), *parse_line(whole), whole, line.raw
            )
            rows.append(row)
            if row.code in (DESCRIPTOR, "S"):
                outer = min(outer, row.indent)
                margins.update([row.indent] if row.code == DESCRIPTOR else [])
                self._terms.add(row.code + _key(CONTINUED.sub("", row.text)))
            elif row.code in RELATIONS:
                inner = min(inner, row.indent)
                if row.code == "M":
                    self._terms.add(row.code + _key(row.text))
        if margins <= {outer} and inner > outer:
            self._margin = outer
        return rows

    def _undated(self, line: Line, text: str) -> str:
        """Remove a supplement's date. After a single blank, it is one only if the line has a code."""
        found = _DATE.search(text) if "/" in text else None
        if not found:
            return text
        rest = text[: found.start()]
        if not _IN_A_COLUMN.search(line.text.rstrip()) and not _names_a_term(rest):
            return text
        self._dates += 1
        self._first_dated = self._first_dated or line
        return rest

    def _is_term(self, text: str, codes: str = "BS") -> bool:
        """Whether a line with one of these codes has this term."""
        key = _key(text)
        return any(code + key in self._terms for code in codes)

    def _report(self, code: str, problem: str, row: ListingRow, value: str | None = None) -> None:
        self._log.add(code, problem, location=row.place, value=value or row.whole)

    def _with_openings(self, rows: Iterable[ListingRow]) -> Iterator[tuple[ListingRow, bool]]:
        """Each row, and whether it opens an entry. That may depend on the descriptors before and after."""
        stretch: list[ListingRow] = []
        for row in rows:
            if row.code == DESCRIPTOR:
                yield from self._stretch(stretch, row)
                stretch = []
            stretch.append(row)
        yield from self._stretch(stretch, None)

    def _stretch(
        self, rows: list[ListingRow], next_descriptor: ListingRow | None
    ) -> Iterator[tuple[ListingRow, bool]]:
        before: ListingRow | None = None
        deepest = max((row.indent for row in rows if row.code in RELATIONS), default=0)
        for row in rows:
            if row.code == "S" and not row.precode:
                opens = self._opens_subdescriptor(row, before, next_descriptor, deepest)
            elif row.precode and row.code not in (DESCRIPTOR, "USE"):
                opens = self._is_misread_descriptor(row, before, next_descriptor)
            else:
                opens = row.code == DESCRIPTOR
            if opens:
                before = row
            yield row, opens

    def _opens_subdescriptor(
        self, row: ListingRow, before: ListingRow | None, after: ListingRow | None, deepest: int
    ) -> bool:
        """S in the margin opens an entry, and S under one names a descriptor. A scan loses the margin."""
        if before is None or self._margin is not None:
            return before is None or row.indent == self._margin
        term = _key(row.text)
        beside = [_key(CONTINUED.sub("", other.text)) for other in (before, after) if other]
        in_margin = row.indent <= before.indent and row.indent < deepest
        if self._is_term(row.text, DESCRIPTOR):
            opens = term in beside and (in_margin or before.code == DESCRIPTOR)
            is_plain = in_margin if opens else row.indent > before.indent
        elif _files_near(term, beside, after is None) or self._is_term(row.text, "M"):
            opens, is_plain = True, in_margin
        else:  # out of order: as a rule a descriptor whose own entry is misspelt or lost
            opens = in_margin and before.code == DESCRIPTOR
            is_plain = row.indent > before.indent
        if not is_plain:
            reading = (
                "a subdescriptor's entry" if opens else f"a descriptor that {quote(before.text)} modifies"
            )
            problem = f"by the alphabet and the other entries, {quote(row.whole)} is read as {reading}."
            self._report("THS002", problem, row)
        return opens

    def _is_misread_descriptor(
        self, row: ListingRow, before: ListingRow | None, after: ListingRow | None
    ) -> bool:
        """Only B and USE are followed by a precode, so another code before one may be a misread B."""
        beside = [_key(other.text) for other in (before, after) if other]
        if self._margin is not None and row.indent > self._margin:
            return False
        opens = not self._is_term(row.text, DESCRIPTOR) and _files_near(_key(row.text), beside, after is None)
        if opens:
            problem = f"{quote(row.whole)} has a precode and files here, so {row.code} is read as B."
            self._report("THS001", problem, row)
        return opens

    def _continues(self, entry: PrintedEntry, row: ListingRow) -> bool:
        term = CONTINUED.sub("", row.text)
        if term == row.text:
            return False
        if _key(term) != _key(entry.term):
            if SequenceMatcher(a=term[:200], b=entry.term[:200]).ratio() < 0.7:
                return False
            problem = f"{quote(row.text)} is read as the continuation of {quote(entry.term)}."
            self._report("THS001", problem, row)
        self._counts["continuations"] += 1
        return True

    def _opened(self, row: ListingRow) -> PrintedEntry:
        is_subdescriptor = row.code == "S" and not row.precode
        self._counts["subdescriptor entries" if is_subdescriptor else "descriptor entries"] += 1
        term = value_of(CONTINUED.sub("", row.text)) or row.text
        if (
            len(term) > (_LONGEST_SUBDESCRIPTOR if is_subdescriptor else _LONGEST_TERM)
            and self._margin is None
        ):
            problem = f"{quote(term)} is read as one term, but is so long that a note may have run into it."
            self._report("THS003", problem, row)
        return PrintedEntry(row.place, term, self._precode(row), is_subdescriptor, raws=[row.raw])

    def _precode(self, row: ListingRow) -> str:
        if row.precode != BULLET:
            return row.precode
        self._report("THS004", f"the {BULLET} in {quote(row.whole)} is read as *.", row)
        return "*"

    def _add(self, entry: PrintedEntry, row: ListingRow) -> None:
        code, term, rest = row.code, row.text, ""
        if code == "USE" and not row.precode:
            code = code if is_substitute(term, entry.is_subdescriptor, self._is_term) else NOTE
        elif code == "USE" and entry.note and entry.note[-1].endswith(","):
            code = NOTE  # "FOR SMOKE," / "USE *AIR POLLUTION"
        elif code == "USE" and len(term) > _LONGEST_TERM and not self._is_term(term):
            term, rest = self._split_off_note(row)
        if code not in RELATIONS:
            if self._margin is None and code == NOTE and _LOOKS_KEYED.fullmatch(row.whole):
                problem = f"{quote(row.whole)} has no code of the legend, and is kept in the scope note."
                self._report("THS003", problem, row)
            entry.note.append(row.whole)
            self._counts["note lines"] += 1
        else:
            self._add_reference(entry, row, term)
            entry.note += [rest] if rest else []

    def _add_reference(self, entry: PrintedEntry, row: ListingRow, term: str) -> None:
        if self._margin is None and entry.note and not entry.interrupted:
            entry.interrupted = True
            if not _LOOKS_KEYED.fullmatch(entry.note[0]):
                problem = f"{quote(entry.note[0])} is kept as the scope note, though references follow it."
                self._report("THS003", problem, row, entry.note[0])
        if row.precode and row.code != "USE":
            problem = f"{quote(row.whole)} is read as a reference, without its precode."
            self._report("THS001", problem, row)
        if (whole := CONTINUED.sub("", term)) and whole != term:
            problem = (
                f"{quote(row.whole)} names a continuation, and is read as a reference to {quote(whole)}."
            )
            self._report("THS004", problem, row)
            term = whole
        entry.cited.append(row._replace(precode=self._precode(row), text=value_of(term) or term))
        self._counts["reference lines"] += 1

    def _split_off_note(self, row: ListingRow) -> tuple[str, str]:
        """A term and the note that the scan ran on to it."""
        for end in range(_LONGEST_TERM, 0, -1):
            if row.text[end] == " " and self._is_term(row.text[:end], DESCRIPTOR):
                problem = f"{quote(row.whole)} is read as USE {row.text[:end]}, and then a scope note."
                self._report("THS001", problem, row)
                return row.text[:end], row.text[end + 1 :]
        return row.text, ""

    def _pass_over(self, row: ListingRow) -> None:
        if row.code == END:
            self._total = (self._total or 0) + int(row.text)
            self._counts["total lines"] += 1
        else:
            self._counts["page numbers"] += 1
            self._report("THS004", f"{quote(row.whole)} is a page number, and is passed over.", row)

    def account(self, made: Counter[str]) -> None:
        """Report the counts of lines and entries, and compare them with the listing's own total."""
        if dated := self._first_dated:
            problem = f"the date that ends {plural(self._dates, 'line')} is a supplement's, and is left out."
            self._log.add("THS008", problem, location=f"line {dated.number}", value=dated.text)
        counts = self._counts
        lines = counts.pop("lines", 0)
        if strays := lines - counts.total():
            counts["lines before the first entry"] = strays
        for name, times in counts.items():
            self._log.count("thesaurus lines", name, times)
        for name, times in made.items():
            self._log.count("vocabulary", name, times)
        entries = counts["descriptor entries"] + counts["subdescriptor entries"]
        counted = plural(entries, "entry", "entries")
        if entries:
            became = "; ".join(f"{name}: {times:,}" for name, times in made.items())
            self._log.add("THS020", f"{plural(lines, 'line')} hold {counted} ({became}).")
        if self._total is not None and self._total not in (entries, entries + counts["continuations"]):
            found = f"{counted} and {plural(counts['continuations'], 'continuation')}"
            self._log.add("THS005", f"the listing counts {self._total:,} records, but {found} were found.")


def _names_a_term(text: str) -> bool:
    line = parse_line(text)
    return line.code != NOTE and (line.code != "USE" or bool(line.precode))


def _key(term: str) -> str:
    return match_key([value_of(term)])


def _files_near(term: str, beside: list[str], is_last: bool) -> bool:
    """Whether a term belongs between the entries beside it, allowing for misread letters."""
    if beside and beside[0] <= term and (is_last or term <= beside[-1]):
        return True
    start = term[:2].translate(_LOOK_ALIKE)
    return any(other[:2].translate(_LOOK_ALIKE) == start for other in beside)


def _rejected(rows: list[ListingRow]) -> Frame:
    more = f" and {plural(len(rows) - 1, 'more line')}" if len(rows) > 1 else ""
    problem = f"no entry is open for {quote(rows[0].whole)}{more}; rejected."
    fault = Rejected("THS006", problem, value=rows[0].whole)
    return Frame(rows[0].place, b"".join([row.raw for row in rows]), fault)
