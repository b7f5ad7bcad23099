"""Test a record for a term.

Case, accents and punctuation do not count. A term first looks for its longest word in the fields' raw
text, so that most records are passed over without being taken apart.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import accumulate

from marcamc.cataloguing import display
from marcamc.cataloguing.addresses import parse_address
from marcamc.cataloguing.dates import OPEN, parse_dates
from marcamc.cataloguing.filing import fold, search_words
from marcamc.cataloguing.linkage import effective_tag
from marcamc.cataloguing.marks import plain
from marcamc.cataloguing.privacy import is_private_record, public_fields, split_private
from marcamc.core.diagnostics import quote
from marcamc.core.record import Pair, Record, is_control, subfields, values

_HEADINGS = {
    "": display.SUBJECT_TAGS | {"648"},
    "subject": display.SUBJECT_TAGS | {"648"},
    "genre": frozenset({"655"}),
}
_TEXTS = {
    "title": (frozenset({"130", "240", "242", "245", "246", "730", "740"}), "abfgknps"),
    "author": (frozenset(display.NAME_TAGS), "abcdnq"),
}
_DESCRIPTOR_WIDTHS, _SUBDESCRIPTOR_WIDTHS = (23, 35), (12,)
"""On URBANDOC's master file and its cards."""
FIELDS = ("title", "author", "date", "subject", "genre", "number", "any")


_YEARS = re.compile(r"(\d{4})?\s*-\s*(\d{4})?")
_PERIOD = re.compile(
    r"(?:(?:before|after) )?\d{4}|\d{3}0'?s(?: ?- ?\d{3}0'?s)?"
    r"|\d{4}(?:-\d\d| to \d{4})|\d\d(?:c|(?:th|st) century)",
    re.IGNORECASE,
)
"""Other forms of `date:`. `parse_dates` passes over words that it does not know, and a query must not."""


class Words:
    """A term's text, which a final `$` truncates. `widths` are those that URBANDOC cut such a term to."""

    def __init__(self, text: str, widths: tuple[int, ...] = ()) -> None:
        self.truncated = text.endswith("$")
        self.text = search_words(text.removesuffix("$"))
        self.prefix = text[:2].upper() if self.truncated and re.match("[A-Za-z]/", text) else ""
        """URBANDOC's geographic prefix, such as `A/` for foreign cities. Its slash counts."""
        if not self.text:
            raise ValueError(f"{quote(text)} has no letter or digit to search for.")
        # Only a cut inside a word is known to be one: FEDERAL-STAT, but not RECREATIONAL FACILITIES.
        self._cut = [
            search_words(text[:width])
            for width in widths
            if text[width:] and text[width - 1 : width + 1].isalnum()
        ]
        self.longest = max(min([self.text, *self._cut], key=len).split(), key=len)

    def is_whole(self, found: str, record: SearchedRecord) -> bool:
        if found in self._cut:
            return display.is_urbandoc(record.record)
        return found.startswith(self.text) if self.truncated else found == self.text


class SearchedRecord:
    """A record, and the parts of it that several terms may look at."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self._parts: dict[frozenset[str], tuple[list[Pair], str]] = {}

    @cached_property
    def is_private(self) -> bool:
        return is_private_record(self.record)

    def part(self, tags: frozenset[str]) -> tuple[list[Pair], str]:
        """The fields with these tags, in any script, and their text folded for a first look."""
        part = self._parts.get(tags)
        if part is None:
            pairs = [pair for pair in self.record.pairs if pair[0] in tags]
            bodies = [body for _, body in pairs]
            text = " ".join(bodies)
            if "\x1f6880" in text:
                linked = [(effective_tag("880", body), body) for body in self.record.bodies("880")]
                pairs += [pair for pair in linked if pair[0] in tags]
                bodies = [body for _, body in pairs]
                text = " ".join(bodies)
            folded = _folded(text) if text.isascii() else " ".join(map(_folded, bodies))
            part = self._parts[tags] = pairs, folded
        return part

    def has_number(self, words: Words) -> bool:
        number = self.record.number or ""
        if not number.upper().startswith(words.prefix):
            return False
        return words.longest in _folded(number) and words.is_whole(search_words(number), self)


def _folded(text: str) -> str:
    return fold(text).replace("'", "")


class SearchTerm:
    excludes = False
    """Whether it has a modifier with N."""
    sought = ""
    """The text that `alternatives` are compared with."""

    def __init__(self, shown: str) -> None:
        self.shown = shown
        """As the user wrote it."""

    def is_in(self, record: SearchedRecord) -> bool:
        raise NotImplementedError

    def is_in_private_data(self, record: SearchedRecord) -> bool:
        """Whether a record that lacks the term would have it, if its private data were searched."""
        return False

    def is_excluded(self, record: SearchedRecord) -> bool:
        """Whether the record has the heading with a subdivision that N rules out."""
        return False

    def alternatives(self, record: SearchedRecord, likely: re.Pattern[str]) -> Iterator[tuple[str, str]]:
        """Yield other terms from the fields that `likely` finds, each as compared and as shown."""
        return iter(())


@lru_cache(maxsize=1 << 14)
def _forms(tag: str, body: str) -> list[tuple[list[str], list[str], list[str]]]:
    """For each heading of a field: its steps, the forms that a term may equal, and its modifiers."""
    found = []
    for steps in display.headings(tag, body):
        main, *modifiers = map(search_words, steps)
        forms = list(accumulate(modifiers, "{} {}".format, initial=main))
        if tag in ("600", "610", "611", "630"):  # a name is found without its dates or subordinate bodies too
            forms += map(search_words, values(body, "a")[:1])
        found.append((steps, forms, modifiers))
    return found


class HeadingTerm(SearchTerm):
    """A whole heading or key word and, unless a field is named, a whole record number."""

    def __init__(self, shown: str, field: str, words: Words, modifiers: list[tuple[bool, Words]]) -> None:
        super().__init__(shown)
        self._field, self._words, self._modifiers = field, words, modifiers
        self._tags = _HEADINGS[field]
        self.excludes = not all(wanted for wanted, _ in modifiers)
        self.sought = " ".join([words.text, *[modifier.text for wanted, modifier in modifiers if wanted]])

    def _matches(self, record: SearchedRecord) -> Iterator[tuple[list[str], list[str]]]:
        """The steps and the modifiers of each heading that has the term's own words."""
        for tag, body in record.part(self._tags)[0]:
            if self._words.longest in _folded(body):
                for steps, forms, modifiers in _forms(tag, body):
                    has_prefix = steps[0].upper().startswith(self._words.prefix)
                    if has_prefix and any(self._words.is_whole(form, record) for form in forms):
                        yield steps, modifiers

    def _is_implied(self, record: SearchedRecord) -> bool:
        """The two descriptors of URBANDOC's that have no heading in MARC: the record's number, and GEO."""
        return record.has_number(self._words) or (
            self._words.text == "geo" and display.is_geographic(record.record)
        )

    def is_in(self, record: SearchedRecord) -> bool:
        found = self._words.longest in record.part(self._tags)[1] and next(self._matches(record), None)
        if not found and (self._field or not self._is_implied(record)):
            return False
        return all(self._has(modifier, record) == wanted for wanted, modifier in self._modifiers)

    def _has(self, modifier: Words, record: SearchedRecord) -> bool:
        return any(modifier.is_whole(text, record) for _, own in self._matches(record) for text in own)

    def is_excluded(self, record: SearchedRecord) -> bool:
        return self._words.longest in record.part(self._tags)[1] and any(
            self._has(modifier, record) for wanted, modifier in self._modifiers if not wanted
        )

    def headings_in(self, record: SearchedRecord) -> Iterator[list[str]]:
        """The steps of each of the record's headings that it asks for."""
        wanted = [modifier for is_wanted, modifier in self._modifiers if is_wanted]
        for steps, own in self._matches(record):
            if not wanted or any(modifier.is_whole(text, record) for modifier in wanted for text in own):
                yield steps

    def alternatives(self, record: SearchedRecord, likely: re.Pattern[str]) -> Iterator[tuple[str, str]]:
        pairs, folded = record.part(self._tags)
        for tag, body in pairs if likely.search(folded) else ():
            if likely.search(_folded(body)):
                for steps, forms, modifiers in _forms(tag, body):
                    yield forms[0], steps[0]
                    if self._modifiers:
                        for modifier, step in zip(modifiers, steps[1:], strict=True):
                            yield f"{forms[0]} {modifier}", f"{steps[0]} E {step}"
                    elif modifiers:
                        yield forms[len(modifiers)], plain(display.subdivided(steps))


class NumberTerm(SearchTerm):
    def __init__(self, shown: str, words: Words) -> None:
        super().__init__(shown)
        self._words = words

    def is_in(self, record: SearchedRecord) -> bool:
        return record.has_number(self._words)


class TextTerm(SearchTerm):
    """Whole words, in order, anywhere in one field. An apostrophe may end a word or stand inside one."""

    def __init__(self, shown: str, field: str, words: Words) -> None:
        super().__init__(shown)
        self._field, self.sought, self._longest = field, words.text, words.longest
        *before, last = words.text.split()
        gap = "'?"
        if field == "author" and before and len(last) <= 4:  # perhaps initials, as in BIBLO's ROSS JH
            gap, self._longest = "[ ']?", max(before, key=len)
        spelt = [*["'?".join(map(re.escape, word)) for word in before], gap.join(map(re.escape, last))]
        self._within = re.compile("[ ']" + "[ ']+".join(spelt) + ("" if words.truncated else "[ ']"))
        if field in _TEXTS:
            self._tags, self._codes = _TEXTS[field]
        elif field == "any":
            self._tags, self._codes = frozenset(f"{tag:03}" for tag in range(10, 900)), ""
        else:
            address = parse_address(field, lenient=True)
            self._tags, self._codes = address.tags, address.codes

    def _text(self, tag: str, body: str) -> str:
        if is_control(tag):
            return search_words(body, apostrophes=True)
        forms = [
            " ".join([value for code, value in subfields(body) if code in self._codes or not self._codes])
        ]
        if self._field == "author" and tag[1] != "1":  # as it is spoken too: Gerald R. Ford, Gerald Ford
            surname, _, forenames = "".join(values(body, "a")[:1]).partition(",")
            forms += [f"{given} {surname}" for given in (forenames, *forenames.split()[:1])]
        return " | ".join([search_words(form, apostrophes=True) for form in forms])

    def is_in(self, record: SearchedRecord) -> bool:
        pairs, folded = record.part(self._tags)
        if self._field == "any" and self._longest in folded:
            if record.is_private:
                return False
            every = record.record.pairs
            found = ((tag, body) for tag, body in every if self._longest in _folded(body))
            pairs = [(tag, split_private(tag, body, every)[0]) for tag, body in found if tag in self._tags]
        return self._longest in folded and self._is_among(pairs)

    def is_in_private_data(self, record: SearchedRecord) -> bool:
        if self._field != "any":
            return False
        pairs, folded = record.part(self._tags)
        return self._longest in folded and self._is_among(pairs)

    def _is_among(self, pairs: list[Pair]) -> bool:
        return any(
            self._longest in _folded(body) and self._within.search(f" {self._text(tag, body)} ")
            for tag, body in pairs
        )

    def alternatives(self, record: SearchedRecord, likely: re.Pattern[str]) -> Iterator[tuple[str, str]]:
        if not likely.search(record.part(self._tags)[1]):
            return
        size = self.sought.count(" ") + 1
        public = Record(str(record.record.leader), public_fields(record.record.pairs))
        for tag, body in SearchedRecord(public).part(self._tags)[0]:
            if likely.search(_folded(body)):
                found = self._text(tag, body).split()
                for start in range(len(found)):
                    if likely.search(found[start]) and "|" not in found[start : start + size]:
                        phrase = " ".join(found[start : start + size])
                        yield phrase, f"{self._field}:{phrase}"


class DateTerm(SearchTerm):
    """Years that the record's own dates overlap."""

    def __init__(self, shown: str, text: str) -> None:
        super().__init__(shown)
        text = text.strip().replace("–", "-")
        if (span := _YEARS.fullmatch(text)) and any(span.groups()):
            self._first, self._last = int(span[1] or 0), int(span[2] or OPEN)
        elif re.fullmatch(r"\d{4}|\d{1,4}\$", text):
            self._first, self._last = (int(text.rstrip("$").ljust(4, digit)) for digit in "09")
        elif _PERIOD.fullmatch(text) and (dates := parse_dates(text)) and (dates.first or dates.last):
            self._first, self._last = dates.first or 0, dates.last or OPEN
        else:
            raise ValueError(f"{quote(text)} is not a year or a span such as 1900-1950, 1900- or -1950.")
        if self._first > self._last:
            raise ValueError(f"the span {quote(text)} ends before it begins.")

    def is_in(self, record: SearchedRecord) -> bool:
        span = _years(record.record)
        return span is not None and span[0] <= self._last and span[1] >= self._first


def _years(record: Record) -> tuple[int, int] | None:
    """The first and last year: from 008 or, if that has none, from the date as it is written."""
    fixed = record.first("008") or ""
    kind, first, last = fixed[6:7], fixed[7:11], fixed[11:15]
    if kind != "b" and re.fullmatch(r"[12][0-9][0-9u]{2}", first):
        # In the other types of date, the second is a month, an original's date or a copyright date.
        ranged = kind in "cdikmqu" and re.fullmatch(r"[129][0-9][0-9u]{2}", last)
        return int(first.replace("u", "0")), int((last if ranged else first).replace("u", "9"))
    for tag, code in (("245", "f"), ("264", "c"), ("260", "c"), ("773", "g")):
        for body in record.bodies(tag):
            if (dates := parse_dates(" ".join(values(body, code)))) and (dates.first or dates.last):
                return dates.first or 0, dates.last or OPEN
    return None


def make_term(shown: str, field: str, text: str, modifiers: list[tuple[bool, str]]) -> SearchTerm:
    """`modifiers` are wanted (E) or not (N). A term that cannot be searched for raises ValueError."""
    if field in _HEADINGS:
        subdivisions = [(wanted, Words(words, _SUBDESCRIPTOR_WIDTHS)) for wanted, words in modifiers]
        return HeadingTerm(shown, field, Words(text, _DESCRIPTOR_WIDTHS), subdivisions)
    if modifiers:
        raise ValueError(f"E and N modify subject headings, not {field}:.")
    if field == "date":
        return DateTerm(shown, text)
    return NumberTerm(shown, Words(text)) if field == "number" else TextTerm(shown, field, Words(text))
