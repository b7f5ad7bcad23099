"""A vocabulary as it is printed: in collating order, with every reference shown at both its ends."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from marcamc.vocabulary.headings import Heading, filing_key
from marcamc.vocabulary.model import (
    BROADER,
    DELETED,
    EARLIER,
    ESTABLISHED,
    LATER,
    MODIFIER,
    MODIFIES,
    NARROWER,
    PUBLIC_NOTES,
    RECIPROCALS,
    RELATED,
    SEE,
    SEE_ALSO,
    SEE_ALSO_FROM,
    SEE_FROM,
    Note,
    Reference,
    VocabularyEntry,
)
from marcamc.vocabulary.network import Link, Network, Node

_ORDER = (SEE, SEE_ALSO, NARROWER, RELATED, BROADER, SEE_ALSO_FROM, EARLIER, LATER, MODIFIER, MODIFIES)
_RANKS = {relation: rank for rank, relation in enumerate(_ORDER)} | {SEE_FROM: len(_ORDER) + 1}
_FROM_THE_OTHER_END = RECIPROCALS | {SEE_FROM: SEE, SEE: SEE_FROM}


class Listed(NamedTuple):
    """One heading of the printed list."""

    heading: Heading
    entries: list[VocabularyEntry]
    """Its own records: as a rule one, and none if only references name it."""
    references: list[Reference]
    """By relation, and then in collating order. `RELATED` is two-way here; a one-way reference is
    `SEE_ALSO` at its start and `SEE_ALSO_FROM` at its end."""
    notes: list[Note]
    """The public ones. `after` is None, or the heading of one of `references`."""

    @property
    def established(self) -> bool:
        return any(entry.status == ESTABLISHED for entry in self.entries)

    @property
    def geographic(self) -> bool:
        """Whether it has the dagger."""
        return any(entry.geographic for entry in self.entries)

    def named(self, *relations: str) -> list[Heading]:
        return [reference.heading for reference in self.references if reference.relation in relations]

    def notes_after(self, heading: Heading | None) -> list[Note]:
        """The notes that follow a reference; for None, those that follow the heading itself."""
        return [note for note in self.notes if note.after == heading]


def listing(network: Network) -> Iterator[Listed]:
    """The headings and the forms that refer to them. Deleted records are left out."""
    for node in network.nodes():
        yield from listed_in(node)


def listed_in(node: Node) -> Iterator[Listed]:
    """A node's headings: one for each kind, since a topic and a genre may share their words."""
    kinds: dict[str, tuple[list[VocabularyEntry], list[Link]]] = {}
    for entry in node.entries:
        if entry.status != DELETED:
            kinds.setdefault(entry.heading.kind, ([], []))[0].append(entry)
    first = next(iter(kinds), None)
    for link in node.links:
        kind = link.target.kind
        if first and kind not in kinds and link.relation != SEE_FROM:
            kind = first
        kinds.setdefault(kind, ([], []))[1].append(link)
    for _, (entries, links) in sorted(kinds.items()):
        heading = entries[0].heading if entries else links[0].target
        references = _both_ends(heading, entries, links)
        yield Listed(heading, entries, references, _placed_notes(entries, references))


def _both_ends(own: Heading, entries: list[VocabularyEntry], links: list[Link]) -> list[Reference]:
    traced = {(r.relation, r.heading.key): r.heading for entry in entries for r in entry.references}
    # A link's source is spelt as its own record has it, so it takes the place of the tracing.
    derived = {
        (_FROM_THE_OTHER_END[link.relation], link.source.key): link.source
        for link in reversed(links)
        if link.relation in _FROM_THE_OTHER_END
    }
    references = []
    for (relation, key), heading in (traced | derived).items():
        if key == own.key and heading.kind == own.kind:
            continue
        if relation == RELATED and (relation, key) not in traced:
            relation = SEE_ALSO
        elif relation == RELATED and (relation, key) not in derived:
            relation = SEE_ALSO_FROM
        references.append(Reference(relation, heading))
    if len(references) > 1:
        references.sort(key=_place_in_list)
    return references


def _place_in_list(reference: Reference) -> tuple[int, str, str, str]:
    relation, key = reference.relation, reference.heading.key
    return _RANKS.get(relation, len(_ORDER)), relation, filing_key(key), key


def _placed_notes(entries: list[VocabularyEntry], references: list[Reference]) -> list[Note]:
    notes = [note for entry in entries for note in entry.notes if note.tag in PUBLIC_NOTES]
    if not any(note.after for note in notes):
        return notes
    shown = {r.heading.key: r.heading for r in references if r.relation not in (SEE_FROM, SEE_ALSO_FROM)}
    return [
        note._replace(after=shown[note.after.key])
        if note.after and note.after.key in shown
        else Note(note.tag, note.in_full)
        for note in notes
    ]
