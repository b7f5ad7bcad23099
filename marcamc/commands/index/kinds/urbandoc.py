"""URBANDOC's Input Index (the manual's Figures 26 to 31) and its reports on the file (15 and 18 to 20)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from marcamc.cataloguing import display
from marcamc.cataloguing.filing import sort_key
from marcamc.cataloguing.marks import NUMBER, bold, clean, italic, lines, sentences
from marcamc.cataloguing.privacy import is_nonpublic
from marcamc.cataloguing.residue import is_residue
from marcamc.cataloguing.wordlists import shipped_lists
from marcamc.commands.index.entries import IndexEntry, entry
from marcamc.commands.index.kinds.general import labelled
from marcamc.commands.index.parts import IndexSettings, RecordParts, Subject
from marcamc.core.diagnostics import Log
from marcamc.core.record import Record, subfields

if TYPE_CHECKING:
    from marcamc.formats.decks.urbandoc.mapping import UrbandocMapping
    from marcamc.formats.decks.urbandoc.sheet import Worksheet

_CAPTIONS = shipped_lists("urbandoc-captions")
# The series, six or eight characters for the author, and the year.
_DOCUMENT_NUMBER = re.compile(r"[A-Z](?:[A-Z.&-]{6}|[A-Z.&-]{8})\d\d")
_TYPES = {"*": "PRECISE", "=": "COMMON", "#": "COMMON", "-": "TEMPORARY"}
_CONSULTANT = {"consultant", "csp", "consultant to a project"}


def _main_entry(record: RecordParts) -> str:
    """An unsigned article is entered under its periodical."""
    return record.author or record.phrase("730", "a")


def _subject_headings(record: RecordParts) -> list[Subject]:
    """Those that the analyst chose from the descriptors; in a record that ranks none, all the subjects."""
    topics = [subject for subject in record.subjects if subject.tag == "650"]
    if any(subject.indicators[:1] in ("1", "2") for subject in topics):
        return [subject for subject in topics if subject.indicators[:1] == "1"]
    return [subject for subject in record.subjects if subject.tag != "655"]


def main_listing(record: RecordParts) -> Iterator[IndexEntry]:
    has_series = display.is_urbandoc(record.record) or _DOCUMENT_NUMBER.match(record.number)
    series = record.number[:1] if has_series else ""
    heading = f"{series} {_CAPTIONS['series'][series]}" if series in _CAPTIONS["series"] else ""
    notes = [body for body in record.bodies("500") if not display.phrase(body, "3")]
    text = lines(
        bold(_main_entry(record)),
        record.title or "[No title]",
        *record.phrases("246", "ab"),
        sentences(record.imprint, *dict.fromkeys(display.phrase(body, "a") for body in notes)),
        *record.phrases("037", "bc"),
        *record.notes("520"),
        labelled("Subjects", [subject.text for subject in _subject_headings(record)]),
    )
    yield IndexEntry(heading[:1], heading, "", text)


def major_subjects(record: RecordParts) -> Iterator[IndexEntry]:
    text = sentences(_main_entry(record), italic(record.title)) or "[No title]"
    under = f" {record.main_key}{sort_key(record.title, record.title_skip)}{sort_key(text, 0)}"
    for subject in _subject_headings(record):
        yield IndexEntry(sort_key(subject.text, subject.skip), subject.text, under, text)


def personal_names(record: RecordParts) -> Iterator[IndexEntry]:
    return (entry(name.text, skip=0) for name in record.names if name.tag[1:] == "00")


def corporate_names(record: RecordParts) -> Iterator[IndexEntry]:
    for name in record.names:
        if name.tag[1] == "1" and _CONSULTANT.isdisjoint(name.roles):
            yield entry(name.text)
    for body in record.bodies("651"):
        if display.is_project(body) and (project := display.phrase(body, "a")):
            yield entry(project)


def consultants(record: RecordParts) -> Iterator[IndexEntry]:
    return (entry(name.text, skip=name.skip) for name in record.names if _CONSULTANT.intersection(name.roles))


def significant_titles(record: RecordParts) -> Iterator[IndexEntry]:
    """A title is left out if the record has an author and says that the title gets no entry."""
    if record.title and not (record.author and "".join(record.bodies("245"))[:1] == "0"):
        yield entry(record.title, skip=record.title_skip)
    for body in record.bodies("246"):
        if body[:2] != "3 " and (title := display.joined(subfields(body), display.TITLE)):
            yield entry(title, skip=record.skip(title))


def project_numbers(record: RecordParts) -> Iterator[IndexEntry]:
    return (entry(number, skip=0) for number in record.phrases("088", "a") + record.phrases("027", "a"))


def places(record: RecordParts) -> Iterator[IndexEntry]:
    """The geographic index names; in a record that has none, the places that it is about."""
    named = [subject.steps for subject in record.subjects if subject.tag == "752"]
    if not named and not display.is_urbandoc(record.record):
        named = [subject.steps[:1] for subject in record.subjects if subject.tag in ("651", "691")]
        named += [subject.steps for subject in record.subjects if subject.tag == "662"]
    return (entry(display.subdivided(steps), skip=0) for steps in named)


def statutes(record: RecordParts) -> Iterator[IndexEntry]:
    for body in record.bodies("500"):
        if display.phrase(body, "3").lower() == "statute" and (statute := display.phrase(body, "a")):
            yield entry(statute)


def _descriptors(record: RecordParts) -> Iterator[tuple[IndexEntry, str]]:
    """The descriptors, and the usual type of each. Segments 09 and 97 hold text, not descriptors."""
    for subject in record.subjects:
        if subject.tag != "752" and not subject.is_project:
            yield entry(subject.steps[0], skip=subject.skip), "COMMON" if subject.tag == "655" else "PRECISE"
    if display.is_geographic(record.record):
        yield entry("GEO"), "COMMON"


def _punched_types(record: RecordParts) -> dict[str, str]:
    """The type that each descriptor's precode gives it, by its sort key. Only residue has an unusual one."""
    from marcamc.formats.decks.urbandoc.sheet import descriptors

    if not any(is_residue(tag, body, "urbandoc") for tag, body in record.record.pairs):
        return {}
    return {
        entry(card.term.strip("-.")).head: _TYPES[card.precode]
        for card in descriptors(_sheet(record).bodies)
        if card.precode in _TYPES
    }


def _entered(record: RecordParts) -> str:
    """The month of its ENTRY date, or else of the date in 008."""
    for body in record.bodies("931"):
        if display.phrase(body, "a") == "ENTRY":
            return display.phrase(body, "c")
    if date := re.match(r"([0-9]{2})(0[1-9]|1[0-2])", "".join(record.bodies("008"))):
        return f"{'19' if date[1] >= '68' else '20'}{date[1]}-{date[2]}"  # MARC began in 1968
    return ""


def inverted_summary(record: RecordParts) -> Iterator[IndexEntry]:
    """The row shows the entry that files last, and so the latest date."""
    entered, seen = _entered(record), set()
    punched = _punched_types(record)
    for found, usual in _descriptors(record):
        if found.head not in seen:
            type_ = punched.get(found.head, usual)
            seen.add(found.head)
            yield found._replace(order=f"{entered} {type_}", text=f"{type_}\t{entered}")


def inverted_detail(record: RecordParts) -> Iterator[IndexEntry]:
    return (found for found, _ in _descriptors(record))


@lru_cache(maxsize=1)
def _documents(settings: IndexSettings) -> UrbandocMapping:
    from marcamc.formats.decks.urbandoc.mapping import UrbandocMapping

    return UrbandocMapping(settings.options)


@lru_cache(maxsize=1)
def _sheet(record: RecordParts) -> Worksheet:
    """The record's cards. A listing loses nothing, so what a deck could not hold is not reported."""
    public = [
        (tag, body) for tag, body in record.record.pairs if tag[0] != "5" or not is_nonpublic(tag, body)
    ]
    return _documents(record.settings).sheet(Record(str(record.record.leader), public), Log())


def segments_of(record: RecordParts) -> dict[str, list[str]]:
    """The entries of each free-text segment of the record's cards."""
    from marcamc.formats.decks.urbandoc.sheet import segments

    return segments(_sheet(record).bodies)


def segment_counts(record: RecordParts) -> Iterator[IndexEntry]:
    yield IndexEntry("00", "On file")
    for segment in segments_of(record):
        caption = _CAPTIONS["segments"].get(segment, "With another segment")
        yield IndexEntry(clean(segment), caption, text=clean(segment))


def deck_listing(record: RecordParts) -> Iterator[IndexEntry]:
    """Each card with its columns set apart, for proofreading. Stars mark a document's first card."""
    from marcamc.formats.decks.urbandoc.sheet import cards

    sheet = _sheet(record)
    listed = [
        f"{sheet.number:14} {card[:4]} {card[4:6]} {card[6:8]:2} {card[8:]}".rstrip() for card in cards(sheet)
    ]
    first, *rest = ["".join([c if c.isprintable() else " " for c in line]) for line in listed]
    own = "" if sheet.number == record.number else f" {NUMBER}"
    yield IndexEntry("", "", "", lines(f"*** {first} ***{own}", *[f"    {line}" for line in rest]))
