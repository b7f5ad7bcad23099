"""The editing that SHAL's program did: generate headings, return references, and invert see tracings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from marcamc.core.diagnostics import Log, plural, quote
from marcamc.core.frames import Frame
from marcamc.crosswalk.reverse import Row
from marcamc.formats.vocabularies.mapping import DELETED_NOTE, UnmappedRecord, number_of
from marcamc.formats.vocabularies.shal.coding import (
    GENERAL_SEE_ALSO,
    LONGEST,
    MasterRecord,
    code_by_shape,
    coded,
    quoted,
)
from marcamc.vocabulary.headings import Heading, filing_key
from marcamc.vocabulary.model import RELATED, SEE, SEE_ALSO, SEE_FROM, Note, Origin, VocabularyEntry
from marcamc.vocabulary.network import Network, Node

Headings = dict[str, tuple[Heading, str | None]]
"""Headings by their keys, each with the line that named it."""
ByRelation = dict[str, Headings]

_MADE = (
    "headings generated",
    "master records merged",
    "reciprocals generated",
    "see references",
    "reference records for those with several headings",
)


class Expansion:
    """Takes master records in any order, and gives the list's records in collating order."""

    def __init__(self, log: Log) -> None:
        self._log, self._network = log, Network()
        self._counts: Counter[str] = Counter()

    def add(self, master: MasterRecord) -> None:
        assert master.heading
        origin = Origin(place=master.place)
        entry = VocabularyEntry(
            master.heading,
            master.references,
            master.notes,
            origin,
            geographic=master.dagger,
            classes=tuple(master.classes),
        )
        self._network.add(entry, (master.code, master.raw))
        self._counts["master records"] += 1

    def frames(self) -> Iterator[Frame]:
        for node in self._network.nodes():
            if frame := self._frame(node):
                yield frame
        counts = self._counts
        for name, times in counts.items():
            self._log.count("vocabulary", name, times)
        if counts.total() > counts["master records"]:
            made = [f"{name}: {counts[name]:,}" for name in _MADE if counts[name]]
            given = plural(counts["master records"], "master record")
            self._log.add("SHA021", f"the list of {given} was expanded ({'; '.join(made)}).")

    def close(self) -> None:
        self._network.close()

    def _frame(self, node: Node) -> Frame | None:
        """The record for a heading, or None for a see-from that its one heading traces."""
        entries, extras, links = node
        heading = entries[0].heading if entries else links[0].target
        place = (entries[0].origin.place if entries else links[0].origin.place) or ""
        if len(text := coded(heading)) > LONGEST:
            problem = f"{quote(text)} has {len(text)} characters, past the limit of {LONGEST}; it is kept."
            self._log.add("SHA002", problem, location=place, value=text)
        if not entries and len(links) == 1 and links[0].relation == SEE_FROM:
            self._counts["see references"] += 1
            return None
        own, incoming = _references(node)
        masters = [entry for entry in entries if not _only_refers(entry)] if own[SEE] else entries
        raw = b"".join([extra[1] for extra in extras])
        if masters or incoming[SEE_ALSO] or incoming[RELATED] or incoming[SEE]:
            self._check(heading, masters, own, incoming)
            if not masters:
                self._generated(heading, node)
            elements, groups = self._record(heading, masters, own, incoming)
            shape = code_by_shape(heading.levels)
            code = extras[entries.index(masters[0])][0] if masters else shape
            return Frame(place, raw, UnmappedRecord(elements, groups, {"code": code}, {"code": shape}))
        self._counts["see references"] += 1
        leads_to = self._respelt(own[SEE], incoming[SEE_FROM])
        if len(leads_to) == 1:
            return None
        self._counts["reference records for those with several headings"] += 1
        elements = _elements(heading, "reference", dagger=False, traced=False)
        return Frame(place, raw, UnmappedRecord(elements, {"SEE": _terms(leads_to)}, {}, {}))

    def _record(
        self, heading: Heading, masters: list[VocabularyEntry], own: ByRelation, incoming: ByRelation
    ) -> tuple[Row, dict[str, list[Row]]]:
        groups = {}
        if incoming[SEE] or own[SEE_FROM]:
            groups["SEE_FROM"] = _terms(incoming[SEE] | own[SEE_FROM])
        if see_also_from := self._respelt(own[RELATED], incoming[SEE_ALSO] | incoming[RELATED]):
            groups["SEE_ALSO_FROM"] = _terms(see_also_from)
        if incoming[RELATED] and (returned := len(incoming[RELATED].keys() - own[RELATED].keys())):
            self._counts["reciprocals generated"] += returned
        kind, traced, dagger = "heading", bool(groups), any(entry.geographic for entry in masters)
        notes = [note for entry in masters for note in entry.notes]
        if notes and notes == [Note("680", DELETED_NOTE)] and not any([*own.values(), *incoming.values()]):
            kind = "deleted"
        elif notes:
            groups["NOTES"] = self._notes(notes)
        if classes := [number for entry in masters for number in entry.classes]:
            groups["CLASSES"] = [{"CLASS": number} for number in dict.fromkeys(classes)]
        return _elements(heading, kind, dagger, traced), groups

    def _check(
        self, heading: Heading, masters: list[VocabularyEntry], own: ByRelation, incoming: ByRelation
    ) -> None:
        log = self._log
        for again in masters[1:]:
            first = masters[0].origin.place
            problem = f"{quoted(heading)} already has a master record ({first}); the two are merged."
            log.add("SHA007", problem, location=again.origin.place, value=coded(heading))
            self._counts["master records merged"] += 1
        for key, (target, place) in own[SEE_ALSO].items():
            two_way = incoming[RELATED].get(key) or own[RELATED].get(key)
            # Two sa lines that face each other are one fault, told at the heading that files first.
            if back := two_way or (key > heading.key and incoming[SEE_ALSO].get(key)):
                problem = f"{quoted(heading)} has a one-way sa to {quoted(target)}, but the "
                problem += f"{'xx' if two_way else 'sa'} at {back[1]} links back; it is now two-way."
                log.add("SHA004", problem, location=place, value=coded(target))
        if own[SEE] or incoming[SEE_FROM]:
            self._see_references(heading, masters, own, incoming)

    def _see_references(
        self, heading: Heading, masters: list[VocabularyEntry], own: ByRelation, incoming: ByRelation
    ) -> None:
        """Report each see reference from what is a heading in its own right."""
        name = quoted(heading)
        mixed = {r.heading.key for entry in masters for r in entry.references if r.relation == SEE}
        if masters:
            why = f"a heading ({masters[0].origin.place})"
        else:
            _, line = next(iter((incoming[SEE_ALSO] or incoming[RELATED] or incoming[SEE]).values()))
            why = f"named as a heading ({line})"
        for key, (target, place) in (own[SEE] | incoming[SEE_FROM]).items():
            other = quoted(target)
            if key in mixed:
                problem = f"the master record of {name} has other lines beside its xr to {other}"
                problem += f"; it stays a heading, and {other} traces it with an x."
                self._log.add("SHA006", problem, location=own[SEE][key][1], value=coded(heading))
            else:
                problem = f"{name} is a see reference to {other}, but is also {why}"
                problem += "; no xr master is made for it."
                self._log.add("SHA005", problem, location=place, value=coded(heading))

    def _generated(self, heading: Heading, node: Node) -> None:
        link = next(link for link in node.links if link.relation != SEE_FROM)
        problem = f"{quoted(heading)} has no master record, so one is generated for the reference from "
        problem += f"{quoted(link.source)}."
        self._log.add("SHA020", problem, location=link.origin.place, value=coded(heading))
        self._counts["headings generated"] += 1

    def _respelt(self, typed: Headings, sources: Headings) -> Headings:
        """Both sets of headings, as their own master records spell them."""
        if not typed:
            return sources
        return {key: (self._network.spelling(key), None) for key in typed if key not in sources} | sources

    def _notes(self, notes: list[Note]) -> list[Row]:
        rows, has_scope_note = [], False
        for _, text, after in notes:
            # 360 stands before 680 in a record, so a general see-also behind a scope note must stay a 680.
            # So must one that follows a reference: in a 360, that heading would be the one referred to.
            general = not after and not has_scope_note and GENERAL_SEE_ALSO.match(text)
            has_scope_note = has_scope_note or not (general or after)
            row = {"TEXT": text, "SORT": "see also" if general else "note"}
            rows.append(row | {"AFTER": coded(self._network.spelling(after.key))} if after else row)
        return rows


def _references(node: Node) -> tuple[ByRelation, ByRelation]:
    """The references that a heading makes, and those that other headings make to it."""
    own: ByRelation = {SEE_ALSO: {}, RELATED: {}, SEE_FROM: {}, SEE: {}}
    for entry in node.entries:
        for relation, target, line in entry.references:
            own[relation].setdefault(target.key, (target, line))
    incoming: ByRelation = {SEE_ALSO: {}, RELATED: {}, SEE_FROM: {}, SEE: {}}
    for relation, source, _, origin in node.links:
        incoming[relation].setdefault(source.key, (source, origin.place))
    return own, incoming


def _terms(named: Headings) -> list[Row]:
    keys = sorted(named, key=lambda key: (filing_key(key), key)) if len(named) > 1 else named
    return [{"TERM": coded(named[key][0])} for key in keys]


def _only_refers(entry: VocabularyEntry) -> bool:
    """Whether a master holds xr lines and nothing else."""
    relations = {reference.relation for reference in entry.references}
    return relations == {SEE} and not (entry.notes or entry.classes)


def _elements(heading: Heading, kind: str, dagger: bool, traced: bool) -> Row:
    return {
        "NUMBER": number_of(heading),
        "HEADING": coded(heading),
        "KIND": kind,
        "DAGGER": "yes" if dagger else "no",
        "TRACINGS": "yes" if traced else "no",
    }
