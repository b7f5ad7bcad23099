"""The editing that SHAL's program did: generate headings, return references, and invert see tracings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from marcamc.diagnostics import Log, plural, quote
from marcamc.formats.base import Frame
from marcamc.formats.shal.coding import GENERAL_SEE_ALSO, LONGEST, Master, code_by_shape, coded
from marcamc.vocabulary.headings import Heading, filing_key
from marcamc.vocabulary.legacy import DELETED_NOTE, Draft, number_of
from marcamc.vocabulary.model import (
    RELATED,
    SEE,
    SEE_ALSO,
    SEE_FROM,
    Entry,
    Note,
    Origin,
    Reference,
)
from marcamc.vocabulary.network import Network, Node

Row = dict[str, str]


class Expansion:
    """Takes master records in any order, and gives the list's records in collating order."""

    def __init__(self, log: Log) -> None:
        self._log, self._network = log, Network()
        self._counts: Counter[str] = Counter()

    def add(self, master: Master) -> None:
        assert master.heading
        origin = Origin(place=master.place)
        entry = Entry(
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
            made = [
                f"{name}: {times:,}" for name, times in sorted(counts.items()) if name != "master records"
            ]
            given = plural(counts["master records"], "master record")
            self._log.add("SHA021", f"the list of {given} was expanded ({'; '.join(made)}).")

    def close(self) -> None:
        self._network.close()

    def _frame(self, node: Node) -> Frame | None:
        """The record for a heading, or None for a see-from that its one heading traces."""
        entries, links = node.entries, node.links
        heading = entries[0].heading if entries else links[0].target
        place = (entries[0].origin.place if entries else links[0].origin.place) or ""
        own: dict[str, dict[str, Reference]] = {SEE_ALSO: {}, RELATED: {}, SEE_FROM: {}, SEE: {}}
        for entry in entries:
            for reference in entry.references:
                own[reference.relation].setdefault(reference.heading.key, reference)
        incoming: dict[str, dict[str, Reference]] = {SEE_ALSO: {}, RELATED: {}, SEE_FROM: {}, SEE: {}}
        for relation, source, _, origin in links:
            incoming[relation].setdefault(source.key, Reference(relation, source, origin.place))
        if len(text := coded(heading)) > LONGEST:
            problem = (
                f"{quote(text)} has {len(text)} characters, and the limit is {LONGEST}; it is kept whole."
            )
            self._log.add("SHA002", problem, location=place)

        proper = [index for index, entry in enumerate(entries) if not _only_refers(entry)]
        leads_to = own[SEE] | incoming[SEE_FROM]
        raw = b"".join([extra[1] for extra in node.extras])
        if not (proper or incoming[SEE_ALSO] or incoming[RELATED] or incoming[SEE]):
            self._counts["see references"] += 1
            if len(leads_to) == 1:
                return None
            elements = _elements(heading, "reference", dagger=False, traced=False)
            return Frame(place, raw, Draft(elements, {"SEE": self._terms(leads_to)}, {}, {}))

        masters = [entries[index] for index in proper]
        self._check(heading, masters, own, incoming)
        if not masters:
            self._generated(heading, node)
        if returned := len(incoming[RELATED].keys() - own[RELATED].keys()):
            self._counts["reciprocals generated"] += returned
        groups = {
            "SEE_FROM": self._terms(own[SEE_FROM] | incoming[SEE]),
            "SEE_ALSO_FROM": self._terms(own[RELATED] | incoming[RELATED] | incoming[SEE_ALSO]),
            "NOTES": self._notes([note for entry in masters for note in entry.notes]),
            "CLASSES": [{"CLASS": n} for n in dict.fromkeys(n for entry in masters for n in entry.classes)],
        }
        kind = "heading"
        if groups["NOTES"] == [{"TEXT": DELETED_NOTE, "SORT": "note"}] and not (links or any(own.values())):
            kind, groups["NOTES"] = "deleted", []
        dagger = any(entry.geographic for entry in masters)
        elements = _elements(
            heading, kind, dagger, traced=bool(groups["SEE_FROM"] or groups["SEE_ALSO_FROM"])
        )
        shape = code_by_shape(heading.levels)
        code = node.extras[proper[0]][0] if proper else shape
        groups = {name: rows for name, rows in groups.items() if rows}
        return Frame(place, raw, Draft(elements, groups, {"code": code}, {"code": shape}))

    def _check(
        self,
        heading: Heading,
        masters: list[Entry],
        own: dict[str, dict[str, Reference]],
        incoming: dict[str, dict[str, Reference]],
    ) -> None:
        name, log = quote(coded(heading)), self._log
        for again in masters[1:]:
            problem = f"{name} already has a master record ({masters[0].origin.place}); the two are merged."
            log.add("SHA007", problem, location=again.origin.place)
            self._counts["master records merged"] += 1
        for key, (_, target, place) in own[SEE_ALSO].items():
            back = incoming[RELATED].get(key) or incoming[SEE_ALSO].get(key) or own[RELATED].get(key)
            if back and (back.relation == RELATED or key > heading.key):
                link = f"{'xx' if back.relation == RELATED else 'sa'} at {back.place}"
                problem = f"{name} has a one-way sa to {quote(coded(target))}, but the {link} links back"
                log.add("SHA004", f"{problem}; the reference is now two-way.", location=place)
        mixed = {r.heading.key for entry in masters for r in entry.references if r.relation == SEE}
        for key, (_, target, place) in (own[SEE] | incoming[SEE_FROM]).items():
            other = quote(coded(target))
            if key in mixed:
                problem = f"the master record of {name} has other lines beside its xr to {other}"
                problem += f"; it stays a heading, and {other} traces it with an x."
                log.add("SHA006", problem, location=own[SEE][key].place)
                continue
            named = [*incoming[SEE_ALSO].values(), *incoming[RELATED].values(), *incoming[SEE].values()]
            why = (
                f"a heading ({masters[0].origin.place})"
                if masters
                else f"named as a heading ({named[0].place})"
            )
            problem = f"{name} is a see reference to {other}, but is also {why}; no xr master is made for it."
            log.add("SHA005", problem, location=place)

    def _generated(self, heading: Heading, node: Node) -> None:
        link = next(link for link in node.links if link.relation != SEE_FROM)
        problem = f"{quote(coded(heading))} has no master record, so one is generated for the reference from "
        self._log.add("SHA020", f"{problem}{quote(coded(link.source))}.", location=link.origin.place)
        self._counts["headings generated"] += 1

    def _spelt(self, key: str) -> str:
        return " - ".join(self._network.spelling(key))

    def _terms(self, keys: Iterable[str]) -> list[Row]:
        keys = list(keys)
        if len(keys) > 1:
            keys.sort(key=lambda key: (filing_key(key), key))
        return [{"TERM": self._spelt(key)} for key in keys]

    def _notes(self, notes: list[Note]) -> list[Row]:
        rows, scoped = [], set()
        for _, text, after in notes:
            # 360 stands before 680 in a record, so a general see-also behind a scope note must stay a 680.
            key = after and after.key
            general = key not in scoped and GENERAL_SEE_ALSO.match(text)
            if not general:
                scoped.add(key)
            row = {"TEXT": text, "SORT": "see also" if general else "note"}
            rows.append(row | {"AFTER": self._spelt(after.key)} if after else row)
        return rows


def _only_refers(entry: Entry) -> bool:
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
