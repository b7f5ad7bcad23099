"""The parts of a record that indexes print, each computed on first use and cached."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from marcamc.cataloguing import display
from marcamc.cataloguing.filing import fold, nonfiling, sort_key
from marcamc.cataloguing.marks import clean, closed, italic, sentences
from marcamc.cataloguing.privacy import WITHHELD_FIELDS, split_private
from marcamc.cataloguing.wordlists import list_lines
from marcamc.core.data import data_path
from marcamc.core.diagnostics import Log, MarcamcError, quote
from marcamc.core.options import Options
from marcamc.core.record import Record, subfields

_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")
_BIBLO_TAGS = frozenset(
    ["001", "005", "008", "100", "110", "245", "264", "500", "502", "653", "700", "710", "773", "887"]
)
# Classifications in the order they are looked for: the tag, its subfields, and whether it is decimal.
_CLASSES = (
    ("084", "a", False),
    ("082", "a", True),
    ("092", "a", True),
    ("080", "a", True),
    ("050", "a", True),
    ("090", "a", True),
    ("060", "a", True),
    ("086", "a", False),
    ("852", "hj", False),
    ("099", "a", False),
)


@dataclass(frozen=True, eq=False)
class IndexSettings:
    options: Options
    stop_words: frozenset[str]
    """Folded, as `fold` gives them."""
    captions: Mapping[str, str]
    """The words that go with each class number."""
    own_stop_list: bool = False


def load_settings(options: Options, stop_list: Path | None, caption_list: Path | None) -> IndexSettings:
    """Read a stop list, of words between blanks or commas, and a list of class numbers with captions."""
    lines = list_lines(stop_list or data_path("schemas", "words", "stop-english.txt"))
    words = [fold(word).rstrip(".") for line in lines for word in line.text.replace(",", " ").split()]
    captions = {}
    for line in list_lines(caption_list) if caption_list else ():
        code, _, caption = clean(line.text).partition(" ")
        if not caption:
            problem, place = f"{quote(code)} has no caption after it.", f"line {line.number}"
            raise MarcamcError("IDX007", problem, file=str(caption_list), location=place, value=code)
        captions[code.upper()] = caption
    return IndexSettings(options, frozenset(words), captions, bool(stop_list))


class CreditedName(NamedTuple):
    tag: str
    text: str
    roles: tuple[str, ...]
    """Relator terms and codes, in lower case."""

    @property
    def skip(self) -> int | None:
        """A person's name has no article."""
        return 0 if self.tag[1:] == "00" else None


class Subject(NamedTuple):
    tag: str
    indicators: str
    steps: list[str]
    """The main heading, then its subdivisions."""
    text: str
    skip: int | None
    is_project: bool = False
    """Whether it is URBANDOC's added entry for a place or a project."""


@lru_cache(maxsize=1 << 14)  # a catalogue's headings repeat
def _subjects(tag: str, body: str) -> list[Subject]:
    found = []
    for steps in display.headings(tag, body):
        text = display.subdivided(steps)
        skip = display.heading_skip(tag, body, text)
        found.append(Subject(tag, body[:2], steps, text, skip, tag == "651" and display.is_project(body)))
    return found


class RecordParts:
    """A bibliographic record as the kinds of index see it."""

    def __init__(self, record: Record, settings: IndexSettings) -> None:
        self.record, self.settings = record, settings
        self.withheld: set[tuple[str, str]] = set()
        """The private fields that a kind asked for, and would have printed."""
        self._bodies: dict[str, list[str]] = {}
        for tag, body in record.pairs:
            self._bodies.setdefault(tag, []).append(body)

    def count_withheld(self, log: Log) -> None:
        for tag, _ in self.withheld:
            log.count(WITHHELD_FIELDS, tag)

    def bodies(self, *tags: str) -> list[str]:
        """The fields with these tags, in the order of the tags."""
        return [body for tag in tags for body in self._bodies.get(tag, ())]

    def phrases(self, tag: str, codes: str, mark: str = " ") -> list[str]:
        return [text for body in self.bodies(tag) if (text := display.phrase(body, codes, mark))]

    def phrase(self, tag: str, codes: str, mark: str = " ") -> str:
        return next(iter(self.phrases(tag, codes, mark)), "")

    @cached_property
    def number(self) -> str:
        return clean(self.record.number or "")

    @cached_property
    def is_punched(self) -> bool:
        """Whether it is a reference as BIBLO's cards have it: four digits, capitals and no other fields."""
        return (
            len(self.number) == 4
            and self.number.isdigit()
            and str(self.record.leader)[6:8] in ("aa", "am")
            and self._bodies.keys() <= _BIBLO_TAGS
            and all(display.phrase(body, "3") == "Imprint" for body in self.bodies("500"))
            and self.title == self.title.upper()
        )

    @cached_property
    def _fixed(self) -> str:
        return next(iter(self.bodies("008")), "").ljust(40)

    @property
    def language(self) -> str:
        return self._fixed[35:38]

    @cached_property
    def names(self) -> list[CreditedName]:
        """Main and added names, the main one first."""
        found = []
        for tag in display.NAME_TAGS:
            for body in self.bodies(tag):
                role = "j4" if tag[1:] == "11" else "e4"
                roles = [value.strip(" .,").lower() for code, value in subfields(body) if code in role]
                if text := display.name(tag, body):
                    is_person = tag == "720" and body[:1] == "1"  # an uncontrolled name may be either
                    found.append(CreditedName("700" if is_person else tag, text, tuple(roles)))
        return found

    @cached_property
    def main_name(self) -> CreditedName | None:
        for tag in ("100", "110", "111"):
            for body in self.bodies(tag):
                if text := display.name(tag, body):
                    return CreditedName(tag, text, ())
        return None

    @property
    def author(self) -> str:
        return self.main_name.text if self.main_name else ""

    @cached_property
    def title(self) -> str:
        """The title, with an archival collection's dates but no statement of responsibility."""
        body = next(iter(self.bodies("245", "130", "246", "242")), "")
        return display.joined(subfields(body), display.TITLE_AND_DATES)

    def skip(self, title: str, indicator: str = "") -> int:
        """A title's nonfiling characters: as its indicator says, or else the article of its language."""
        stated = display.stated_skip(indicator, title)
        return stated or nonfiling(title, self.language) or nonfiling(title, "und")

    @cached_property
    def title_skip(self) -> int:
        return self.skip(self.title, next(iter(self.bodies("245")), "")[1:2])

    @cached_property
    def main_key(self) -> str:
        """Where the record files in a catalogue: under its author, or else its title."""
        name = self.main_name
        return sort_key(name.text, name.skip) if name else sort_key(self.title, self.title_skip)

    @cached_property
    def year(self) -> str:
        if _YEAR.fullmatch(self._fixed[7:11]):
            return self._fixed[7:11]
        found = _YEAR.search(self.phrase("264", "c") or self.phrase("260", "c") or self.phrase("245", "f"))
        return found[0] if found else ""

    @cached_property
    def subjects(self) -> list[Subject]:
        chosen = [pair for pair in self.record.pairs if pair[0] in display.SUBJECT_TAGS]
        return [subject for tag, body in chosen for subject in _subjects(tag, body)]

    @cached_property
    def key_words(self) -> list[str]:
        return [steps[0] for body in self.bodies("653") for steps in display.headings("653", body)]

    @cached_property
    def classification(self) -> tuple[str, bool]:
        """The class or call number, and whether its later numbers are decimal fractions."""
        for tag, codes, decimal in _CLASSES:
            if number := self.phrase(tag, codes):
                # In a Dewey number, / and ' only show where it may be shortened.
                return re.sub("[/']", "", number) if tag in ("082", "092") else number, decimal
        return "", False

    @cached_property
    def imprint(self) -> str:
        """Where it was published and how large it is; for a part, what it is part of."""
        published = [
            display.joined(subfields(body), {"a": "; ", "b": ": ", "c": ", "})
            for body in self.bodies("260", "264")
        ]
        extents = [
            display.joined(subfields(body), {"3": " ", "a": " ", "f": " ", "b": ": ", "c": "; ", "e": " + "})
            for body in self.bodies("300")
        ]
        hosts = [self._host(body) for body in self.bodies("773")]
        unparsed = [
            display.phrase(body, "a") for body in self.bodies("500") if display.phrase(body, "3") == "Imprint"
        ]
        published = [text for text in published if not any(text in whole for whole in unparsed)]
        if hosts:  # a bare year says nothing that the listing does not
            published = [text for text in published if text != self.year]
        return sentences(
            *self.phrases("250", "ab"),
            *self.phrases("490", "av"),
            *self.phrases("502", "abcd"),
            *dict.fromkeys(published),
            *unparsed,
            *dict.fromkeys(extents),
            *dict.fromkeys(hosts),
        )

    def _host(self, body: str) -> str:
        parent = display.phrase(body, "w")
        if parent and self.number.startswith(parent):  # an URBANDOC subdocument
            return f"IN, {sentences(parent, display.phrase(body, 'g'))}"
        # As keyed: the stop of an abbreviated title is not punctuation.
        parts = [(code, clean(value)) for code, value in subfields(body) if code in "atdg"]
        styles = {"a": closed, "t": italic}
        text = " ".join([styles.get(code, str)(value) for code, value in parts if value])
        return f"In: {text}" if text and str(self.record.leader)[7] not in "ab" else text

    def notes(self, *tags: str) -> list[str]:
        """The public notes with these tags, as sentences."""
        found = []
        for tag in tags:
            for body in self.bodies(tag):
                public, private = split_private(tag, body)
                if private:
                    self.withheld.add((tag, body))
                if public and display.phrase(body, "3") != "Imprint":
                    parts = subfields(public)
                    text = " ".join([value for code, value in parts if code.isalpha() and code != "x"])
                    found.append(clean(text))
        return [text for text in dict.fromkeys(found) if text]
