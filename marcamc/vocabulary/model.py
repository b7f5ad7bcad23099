"""The entry of a vocabulary: a heading with its references and notes, read from an authority record."""

from __future__ import annotations

import re
from typing import NamedTuple

from marcamc.core.record import Record, subfields, values
from marcamc.vocabulary.headings import Heading, from_text, in_field

SEE = "see"
"""From a form that is not used to the heading that is."""
SEE_FROM = "see from"
RELATED = "related"
"""A plain 5XX. It is two-way if the other record has one too."""
BROADER, NARROWER = "broader", "narrower"
EARLIER, LATER = "earlier", "later"
SEE_ALSO, SEE_ALSO_FROM = "see also", "see also from"
"""The two ends of a one-way reference."""
COORDINATE, MODIFIER, MODIFIES = "coordinate term", "modifier", "modifies"
OPPOSITE, PROHIBITED = "opposite term", "prohibited with"
"""A 5XX with `$w r` has the words of its `$i` as its relation. These are URBANDOC's."""

RECIPROCALS = {
    RELATED: RELATED,
    BROADER: NARROWER,
    NARROWER: BROADER,
    EARLIER: LATER,
    LATER: EARLIER,
    MODIFIER: MODIFIES,
    MODIFIES: MODIFIER,
    COORDINATE: COORDINATE,
    OPPOSITE: OPPOSITE,
    PROHIBITED: PROHIBITED,
}
"""The relation that the other heading should have in return."""
RELATION_CODES = {"g": BROADER, "h": NARROWER, "a": EARLIER, "b": LATER}
"""By `$w`/0."""

ESTABLISHED, REFERENCE, DELETED = "established", "reference", "deleted"

SHAL, URBANDOC = "shal", "urbandoc"
"""The thesaurus codes that our crosswalks put in 040 `$f`."""
SCHEMES = {
    "a": "lcsh",
    "b": "lcshac",
    "c": "mesh",
    "d": "nal",
    "k": "cash",
    "v": "rvm",
    "r": "aat",
    "s": "sears",
}
"""By 008/11."""

PUBLIC_NOTES = frozenset({"260", "360", "663", "664", "665", "666", "678", "680"})
NOTES = PUBLIC_NOTES | {"667", "670", "675", "681", "682", "688"}
CITING = ("260", "360", "680", "681")
"""The notes whose `$a` is a heading."""

_CITES_EXAMPLES = re.compile(r"subdivision|e\.\s?g\.|beginning with", re.IGNORECASE)
_ONLY_LINKS = re.compile(r"(?:\W|see\b|use\b|search\b|under\b|and\b|or\b)*+", re.IGNORECASE)


class Reference(NamedTuple):
    relation: str
    heading: Heading
    place: str | None = None
    """The line that gave it, where a reader knows."""


class Note(NamedTuple):
    tag: str
    text: str
    after: Heading | None = None
    """The reference that it is about, and follows in print."""

    @property
    def in_full(self) -> str:
        """The text, for a place where it does not follow its reference."""
        return f"{self.after.text}: {self.text}" if self.after else self.text


class Origin(NamedTuple):
    file: str | None = None
    place: str | None = None
    number: str | None = None
    """The 001."""
    scheme: str = ""
    """The thesaurus's code, such as `lcsh`, if the record names one."""


class VocabularyEntry(NamedTuple):
    heading: Heading
    references: list[Reference]
    notes: list[Note]
    origin: Origin = Origin()
    status: str = ESTABLISHED
    geographic: bool | None = None
    """Whether it may be subdivided by place; None if the record does not say."""
    classes: tuple[str, ...] = ()
    """Its class numbers."""
    position: int | None = None
    """Which record of its file it is."""

    def text_of(self, note: Note) -> str:
        """A note's text, apart from any reference. SHAL's notes follow a reference, but are not about it."""
        return note.text if self.origin.scheme == SHAL else note.in_full


def relation_in(tag: str, body: str) -> str:
    """How the heading in a 4XX or 5XX stands to the record's own."""
    if tag[0] == "4":
        return SEE_FROM
    if "\x1fw" not in body:
        return RELATED
    code = "".join(values(body, "w"))[:1]
    if code in ("r", "i"):
        return " ".join(values(body, "i")).strip(" :").lower() or RELATED
    return RELATION_CODES.get(code, RELATED)


def entry_of(record: Record) -> VocabularyEntry | None:
    """Read an authority record. It is None if it has no heading."""
    own: Heading | None = None
    references: list[Reference] = []
    notes: list[Note] = []
    classes: list[str] = []
    number, fixed, scheme, complex_see = None, "", "", []
    for tag, body in record.pairs:
        if tag[0] in "45":
            if other := in_field(tag, body):
                references.append(Reference(relation_in(tag, body), other))
        elif tag[0] == "1":
            own = own or in_field(tag, body)
        elif tag == "260":
            complex_see.append(body)
        elif tag in NOTES:
            notes += _note(tag, body)
        elif tag == "001":
            number = body
        elif tag == "008":
            fixed = body
        elif tag == "040":
            scheme = "".join(values(body, "f")[:1]).strip().lower()
        elif tag == "072":
            classes += filter(None, ["".join(values(body, "ax")).strip()])
    if own is None:
        return None
    for body in complex_see:
        references += _complex_see(body, own.kind)
        if not _ONLY_LINKS.fullmatch(" ".join(values(body, "i"))):
            notes += _note("260", body)
    if str(record.leader)[5] in "dosx":
        status = DELETED
    else:
        status = REFERENCE if fixed[9:10] in ("b", "c", "g") or complex_see else ESTABLISHED
    origin = Origin(record.file, record.place, number, SCHEMES.get(fixed[11:12], scheme))
    geographic = {"d": True, "i": True, " ": False, "#": False}.get(fixed[6:7])
    return VocabularyEntry(
        own, references, notes, origin, status, geographic, tuple(classes), record.position
    )


def unread_subfields(tag: str, body: str) -> list[str]:
    """Name the subfields of a note or a class number that `entry_of` passes over, such as `680 $5`."""
    codes = [code for code, _ in subfields(body)]
    if tag == "072":
        return [f"{tag} ${code}" for code in codes if code not in "ax"]
    return [f"{tag} ${code}" for code in codes if not code.isalpha()]


def _complex_see(body: str, kind: str) -> list[Reference]:
    """The references in a 260, unless its headings are only examples."""
    if _CITES_EXAMPLES.search(" ".join(values(body, "i"))):
        return []
    targets = (from_text(text.rstrip(" ,;"), kind) for text in values(body, "a"))
    return [Reference(SEE, target) for target in targets if target]


def _note(tag: str, body: str) -> list[Note]:
    parts = [(code, value.strip()) for code, value in subfields(body) if code.isalpha() and value.strip()]
    # A note that opens with a heading is about that one: so SHAL's notes keep their place.
    if len(parts) == 2 and (parts[0][0], parts[1][0]) == ("a", "i"):
        return [Note(tag, parts[1][1], from_text(parts[0][1]))]
    return [Note(tag, " ".join([value for _, value in parts]))] if parts else []
