"""URBANDOC's reports on its thesaurus: the display (Figure 8), its statistics (9) and the supplement (11)."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator

from marcamc.cataloguing.marks import bold, clean, lines
from marcamc.commands.index.edition import Edition, Stamp, is_geographic
from marcamc.commands.index.entries import IndexEntry
from marcamc.commands.index.kinds.vocabulary import head_of
from marcamc.vocabulary.headings import PLACE_CODE, Heading
from marcamc.vocabulary.listing import Listed
from marcamc.vocabulary.model import BROADER, NARROWER, RELATED, SEE, SEE_FROM

_WIDTH = 58
"""Of a term with its codes, and of a line of a scope note. The dates stand to the right."""
SUPPLEMENT_CAPTION = f"{'B-DESCRIPTOR, S-SUBDESCRIPTOR':{_WIDTH}}  ORIGINAL  REVISED"

_TOTALS = (
    "TOTAL THESAURUS TERMS",
    "TERMS VALID FOR SEARCH",
    "TOTAL DESCRIPTORS",
    "DESCRIPTORS VALID FOR SEARCH",
    "TOTAL SUBDESCRIPTORS",
    "SUBDESCRIPTORS VALID FOR SEARCH",
    "VALID DESCRIPTORS, NO NARROWER TERM",
    "VALID DESCRIPTORS WITH BROADER TERM",
    "VALID DESCRIPTORS NO NARROWER, BROADER TERM",
    "TERMS WITH RELATED ENTRIES",
    "TOTAL NON-GEOGRAPHIC TERMS",
    "NON-GEOGRAPHIC VALID FOR SEARCH",
    "TOTAL GEOGRAPHIC TERMS",
    "GEOGRAPHIC VALID FOR SEARCH",
    "BUREAU OF CENSUS CODES",
    "SMSA ENTRIES",
    "PLACE NAMES",
    "PLACE NAMES AUTHORIZED AS CENSUS CODES",
    "GEOGRAPHICS AUTHORIZED AS SMSA CODES",
)
_CITY_SIZE = "GEOGRAPHICS AUTHORIZED AS CITY SIZE"


def _is_term(listed: Listed | None) -> bool:
    """A heading that only a related, broader or narrower reference names is no term."""
    return bool(listed and (listed.entries or listed.named(SEE)))


def _term(edition: Edition, heading: Heading) -> str:
    precode = "" if heading.is_subdivision else (edition.stamp(heading) or Stamp()).precode
    return clean(precode + heading.text)


def _display(edition: Edition, listed: Listed) -> list[str]:
    """Give a term's lines, with the references that its own record has."""
    from marcamc.formats.vocabularies.thesaurus.legend import CODES

    own = [
        reference for entry in listed.entries for reference in entry.references if reference.relation != SEE
    ]
    own.sort(key=lambda reference: reference.relation != SEE_FROM)
    under = [f"USE {_term(edition, used)}" for used in listed.named(SEE)]
    under += [f"{CODES.get(relation, CODES[RELATED])} {clean(other.text)}" for relation, other, _ in own]
    under += [line for note in listed.notes for line in textwrap.wrap(clean(note.in_full), _WIDTH - 4)]
    opening = f"{'S' if listed.heading.is_subdivision else 'B'} {_term(edition, listed.heading)}"
    return [opening, *[f"    {line}" for line in under]]


def _entry(listed: Listed, display: list[str], dates: str = "") -> IndexEntry:
    opening, *under = display
    first = bold(opening) + dates.rjust(len(dates) + _WIDTH - len(opening)).rstrip()
    return IndexEntry(
        head_of(listed.heading) + listed.heading.kind, clean(listed.heading.text), text=lines(first, *under)
    )


def thesaurus(edition: Edition) -> Iterator[IndexEntry]:
    return (_entry(listed, _display(edition, listed)) for listed in edition if _is_term(listed))


def _stamp(edition: Edition, listed: Listed) -> Stamp:
    """A USE entry has no record as a rule, and is dated by the last change to its substitute's."""
    if own := edition.stamp(listed.heading):
        return own
    stamps = filter(None, map(edition.stamp, listed.named(SEE)))
    changed = max([stamp.revised for stamp in stamps], default="")
    return Stamp(entered=changed, revised=changed)


def _date(digits: str) -> str:
    return f"{digits[4:6]}/{digits[6:8]}/{digits[2:4]}" if digits else ""


def supplement(edition: Edition) -> Iterator[IndexEntry]:
    """The terms that the earlier edition lacks, or has with other lines."""
    earlier = edition.earlier
    assert earlier
    for listed in filter(_is_term, edition):
        display, stamp, old = _display(edition, listed), _stamp(edition, listed), earlier.find(listed.heading)
        if old is None or not _is_term(old):
            yield _entry(listed, display, f"  {_date(stamp.entered)}")
        elif sorted(display) != sorted(_display(earlier, old)):
            # A typed listing has no dates, so its records have the day of reading, which is no date of entry.
            entered = _stamp(earlier, old).entered
            original = _date(entered) if entered < stamp.revised else ""
            yield _entry(listed, display, f"  {original:8}  {_date(stamp.revised)}")


def _counted_as(listed: Listed) -> Iterator[str]:
    """Yield the lines of Figure 9 that count a term. Its geographic and other terms are descriptors only."""
    valid, is_descriptor = listed.established, not listed.heading.is_subdivision
    groups = {"TOTAL THESAURUS TERMS": "TERMS"}
    if not is_descriptor:
        groups["TOTAL SUBDESCRIPTORS"] = "SUBDESCRIPTORS"
    elif is_geographic(listed):
        groups |= {"TOTAL DESCRIPTORS": "DESCRIPTORS", "TOTAL GEOGRAPHIC TERMS": "GEOGRAPHIC"}
        yield from _place_counted_as(listed)
    else:
        groups |= {"TOTAL DESCRIPTORS": "DESCRIPTORS", "TOTAL NON-GEOGRAPHIC TERMS": "NON-GEOGRAPHIC"}
    yield from groups
    if valid:
        yield from (f"{name} VALID FOR SEARCH" for name in groups.values())
    relations = {reference.relation for entry in listed.entries for reference in entry.references}
    if RELATED in relations:
        yield "TERMS WITH RELATED ENTRIES"
    if valid and is_descriptor:
        if NARROWER not in relations:
            yield "VALID DESCRIPTORS, NO NARROWER TERM"
        if BROADER in relations:
            yield "VALID DESCRIPTORS WITH BROADER TERM"
        elif NARROWER not in relations:
            yield "VALID DESCRIPTORS NO NARROWER, BROADER TERM"


def _place_counted_as(listed: Listed) -> Iterator[str]:
    if PLACE_CODE.fullmatch(listed.heading.text):
        yield "BUREAU OF CENSUS CODES" if listed.heading.text.isdigit() else "SMSA ENTRIES"
        return
    yield "PLACE NAMES"
    for code in [used.text.upper() for used in listed.named(SEE) if PLACE_CODE.fullmatch(used.text)]:
        if code.startswith("CITY"):
            yield f"{_CITY_SIZE} {code.partition('-')[2].lstrip('0') or 0}"
        else:
            yield (
                "PLACE NAMES AUTHORIZED AS CENSUS CODES"
                if code.isdigit()
                else "GEOGRAPHICS AUTHORIZED AS SMSA CODES"
            )


def counts(edition: Edition) -> Iterator[IndexEntry]:
    found = Counter(label for listed in filter(_is_term, edition) for label in _counted_as(listed))
    sizes = sorted(found.keys() - set(_TOTALS), key=lambda label: (len(label), label))
    for place, label in enumerate([*_TOTALS, *sizes]):
        yield IndexEntry(f"{place:09}", label, text=str(found[label]))
