"""URBANDOC's Input Index (the manual's Figures 26 to 31) and its reports on the file (15 and 18 to 20)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from marcamc.cataloguing import display as fields
from marcamc.cataloguing.marks import NUMBER, bold, clean, italic, lines, sentences
from marcamc.cataloguing.order import key
from marcamc.commands.index.description import Description, Subject
from marcamc.commands.index.entries import Entry, entry
from marcamc.commands.index.kinds.general import labelled
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.record import Record, subfields

if TYPE_CHECKING:
    from marcamc.formats.decks.urbandoc.mapping import Documents
    from marcamc.formats.decks.urbandoc.sheet import Sheet

SERIES = {
    "A": "Books and monographs",
    "B": "Professional societies",
    "C": "Academic institutions",
    "D": "Federal executive agencies",
    "E": "Federal legislative agencies",
    "F": "Federal judicial agencies",
    "G": "State executive agencies",
    "H": "State legislative agencies",
    "I": "State judicial agencies",
    "K": "Municipal agencies",
    "L": "County agencies",
    "O": "Metropolitan and regional agencies",
    "P": "Local civic and private groups",
    "Q": "Acquisitions and publications lists",
    "R": "International agencies",
    "T": "National agencies of other countries",
    "U": "Provincial and city agencies of other countries",
    "V": "Civic groups of other countries",
    "Y": "Periodicals",
}
SEGMENTS = {
    "01": "With a personal author",
    "02": "With a corporate author",
    "03": "Anonymous",
    "04": "With an acronym",
    "05": "With joint personal authors",
    "06": "With joint corporate authors",
    "07": "With consultants",
    "08": "With other bodies named",
    "09": "With place or project names",
    "10": "With a funding body",
    "11": "With a significant title",
    "13": "Part of a series",
    "15": "With a nondistinctive title",
    "16": "With a French title",
    "17": "With a German title",
    "18": "With a Spanish title",
    "21": "With imprint and collation",
    "22": "Citing a parent document",
    "23": "With an abstract",
    "25": "With a project number",
    "31": "Citing statutes",
    "36": "Citing other literature",
    "56": "With acquisition information",
    "97": "With a geographic index name",
    "99": "With subject headings",
}
# The series, six or eight characters for the author, and the year.
_DOCUMENT_NUMBER = re.compile(r"[A-Z](?:[A-Z.&-]{6}|[A-Z.&-]{8})\d\d")
_CONSULTANT = {"consultant", "csp", "consultant to a project"}


def _main_entry(record: Description) -> str:
    """An unsigned article is entered under its periodical."""
    return record.author or record.phrase("730", "a")


def _subject_headings(record: Description) -> list[Subject]:
    """Those that the analyst chose from the descriptors; in a record that ranks none, all the subjects."""
    topics = [subject for subject in record.subjects if subject.tag == "650"]
    if any(subject.indicators[:1] in ("1", "2") for subject in topics):
        return [subject for subject in topics if subject.indicators[:1] == "1"]
    return [subject for subject in record.subjects if subject.tag != "655"]


def main_listing(record: Description) -> Iterator[Entry]:
    has_series = fields.is_urbandoc(record.record) or _DOCUMENT_NUMBER.match(record.number)
    series = record.number[:1] if has_series else ""
    heading = f"{series} {SERIES[series]}" if series in SERIES else ""
    notes = [body for body in record.bodies("500") if not fields.phrase(body, "3")]
    text = lines(
        bold(_main_entry(record)),
        record.title or "[No title]",
        *record.phrases("246", "ab"),
        sentences(record.imprint, *dict.fromkeys(fields.phrase(body, "a") for body in notes)),
        *record.phrases("037", "bc"),
        *record.notes("520"),
        labelled("Subjects", [subject.text for subject in _subject_headings(record)]),
    )
    yield Entry(heading[:1], heading, "", text)


def major_subjects(record: Description) -> Iterator[Entry]:
    text = sentences(_main_entry(record), italic(record.title)) or "[No title]"
    under = f"{record.main_key}{key(record.title, record.title_skip)}"
    for subject in _subject_headings(record):
        yield Entry(key(subject.text, subject.skip), subject.text, f" {under}{key(text, 0)}", text)


def personal_names(record: Description) -> Iterator[Entry]:
    return (entry(name.text, skip=0) for name in record.names if name.tag[1:] == "00")


def corporate_names(record: Description) -> Iterator[Entry]:
    for name in record.names:
        if name.tag[1] == "1" and _CONSULTANT.isdisjoint(name.roles):
            yield entry(name.text)
    for body in record.bodies("651"):
        if fields.is_project(body) and (project := fields.phrase(body, "a")):
            yield entry(project)


def consultants(record: Description) -> Iterator[Entry]:
    return (entry(name.text, skip=name.skip) for name in record.names if _CONSULTANT.intersection(name.roles))


def significant_titles(record: Description) -> Iterator[Entry]:
    """A title is left out if the record has an author and says that the title gets no entry."""
    if record.title and not (record.author and "".join(record.bodies("245"))[:1] == "0"):
        yield entry(record.title, skip=record.title_skip)
    for body in record.bodies("246"):
        if body[:2] != "3 " and (title := fields.joined(subfields(body), fields.TITLE)):
            yield entry(title, skip=record.skip(title))


def project_numbers(record: Description) -> Iterator[Entry]:
    return (entry(number, skip=0) for number in record.phrases("088", "a") + record.phrases("027", "a"))


def places(record: Description) -> Iterator[Entry]:
    """The geographic index names; in a record that has none, the places that it is about."""
    named = [subject.steps for subject in record.subjects if subject.tag == "752"]
    if not named and not fields.is_urbandoc(record.record):
        named = [subject.steps[:1] for subject in record.subjects if subject.tag in ("651", "691")]
        named += [subject.steps for subject in record.subjects if subject.tag == "662"]
    return (entry(fields.subdivided(steps), skip=0) for steps in named)


def statutes(record: Description) -> Iterator[Entry]:
    for body in record.bodies("500"):
        if fields.phrase(body, "3").lower() == "statute" and (statute := fields.phrase(body, "a")):
            yield entry(statute)


def _descriptors(record: Description) -> Iterator[tuple[Entry, str]]:
    """The terms that a search finds the record by, and the type of each."""
    for subject in record.subjects:
        if subject.tag != "752":
            yield entry(subject.steps[0], skip=subject.skip), "COMMON" if subject.tag == "655" else "PRECISE"
    if fields.is_geographic(record.record):
        yield entry("GEO"), "COMMON"


def _entered(record: Description) -> str:
    """The month of its ENTRY date, or else of the date in 008."""
    for body in record.bodies("931"):
        if fields.phrase(body, "a") == "ENTRY":
            return fields.phrase(body, "c")
    if date := re.match(r"([0-9]{2})(0[1-9]|1[0-2])", "".join(record.bodies("008"))):
        return f"{'19' if date[1] >= '68' else '20'}{date[1]}-{date[2]}"  # MARC began in 1968
    return ""


def inverted_summary(record: Description) -> Iterator[Entry]:
    """The row shows the entry that files last, and so the latest date."""
    entered, seen = _entered(record), set()
    for found, type_ in _descriptors(record):
        if found.head not in seen:
            seen.add(found.head)
            yield found._replace(order=f"{entered} {type_}", text=f"{type_}\t{entered}")


def inverted_detail(record: Description) -> Iterator[Entry]:
    return (found for found, _ in _descriptors(record))


@lru_cache(maxsize=1)
def _documents(options: Options) -> Documents:
    from marcamc.formats.decks.urbandoc.mapping import Documents

    return Documents(options)


@lru_cache(maxsize=1)
def _sheet(record: Description) -> Sheet:
    """The record's cards. A listing loses nothing, so what a deck could not hold is not reported."""
    public = [
        (tag, body) for tag, body in record.record.pairs if tag[0] != "5" or not fields.is_private(tag, body)
    ]
    return _documents(record.settings.options).sheet(Record(str(record.record.leader), public), Log())


def segment_counts(record: Description) -> Iterator[Entry]:
    from marcamc.formats.decks.urbandoc.sheet import segments

    yield Entry("00", "On file")
    for segment in segments(_sheet(record).bodies):
        yield Entry(clean(segment), SEGMENTS.get(segment, "With another segment"), text=clean(segment))


def deck_listing(record: Description) -> Iterator[Entry]:
    """Each card with its columns set apart, for proofreading. Stars mark a document's first card."""
    from marcamc.formats.decks.urbandoc.sheet import cards

    sheet = _sheet(record)
    listed = [
        f"{sheet.number:14} {card[:4]} {card[4:6]} {card[6:8]:2} {card[8:]}".rstrip() for card in cards(sheet)
    ]
    first, *rest = ["".join([c if c.isprintable() else " " for c in line]) for line in listed]
    own = "" if sheet.number == record.number else f" {NUMBER}"
    yield Entry("", "", "", lines(f"*** {first} ***{own}", *[f"    {line}" for line in rest]))
