"""The checks of a vocabulary as a whole: do its references lead somewhere, and back again?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from marcamc.core.diagnostics import Details, Log, plural, quote
from marcamc.core.record import Record
from marcamc.core.scratch import scratch_database
from marcamc.vocabulary.headings import Heading
from marcamc.vocabulary.loops import loops
from marcamc.vocabulary.model import (
    BROADER,
    COORDINATE,
    DELETED,
    ESTABLISHED,
    MODIFIER,
    MODIFIES,
    NARROWER,
    OPPOSITE,
    PROHIBITED,
    RECIPROCALS,
    REFERENCE,
    RELATED,
    SEE,
    SEE_FROM,
    SHAL,
    URBANDOC,
    Origin,
    VocabularyEntry,
    entry_of,
)
from marcamc.vocabulary.nearest import index_headings, nearest_headings
from marcamc.vocabulary.network import Link, Network, Node

_HINTS = 2000
"""How many blind references are offered the nearest heading. More than that is an extract, not slips."""
_TOO_FEW_TO_TELL = 20
_WORDS = {
    RELATED: "a related term",
    BROADER: "a broader term",
    NARROWER: "a narrower term",
    COORDINATE: "a coordinate term",
    MODIFIER: "a modifier",
    MODIFIES: "a descriptor that it modifies",
    OPPOSITE: "an opposite term",
    PROHIBITED: "a prohibited term",
    SEE: "the heading to use",
    SEE_FROM: "a see-from",
}
_LIKE_D = {OPPOSITE: " O may be a misread D.", COORDINATE: " C may be a misread D."}


class CheckedRecord(Record):
    """A record whose reader has already checked its references, and reported them by line."""


def is_returned(relation: str, scheme: str, counts: Counter[tuple[str, str]]) -> bool:
    """Whether a vocabulary with these counts by scheme and relation gives a relation its reciprocal."""
    if relation == RELATED:
        return scheme != SHAL  # its one-way see also is a 550 in one record only
    if relation not in (BROADER, NARROWER) or scheme == URBANDOC:
        return relation in RECIPROCALS
    # LCSH and its like store only the broader link, and leave the narrower one to be derived.
    there, back = counts[scheme, relation], counts[scheme, RECIPROCALS[relation]]
    return back * 10 >= there or (relation == NARROWER and there < _TOO_FEW_TO_TELL)


def entry_to_check(record: Record) -> VocabularyEntry | None:
    """An authority record's entry, without the notes, which the checks do not need."""
    entry = None if isinstance(record, CheckedRecord) else entry_of(record)
    return entry and entry._replace(notes=[])


class VocabularyChecks:
    """Add the entry of every authority record; `finish` reports one finding for each cause."""

    def __init__(self) -> None:
        self._network = Network()
        self._counts: Counter[tuple[str, str]] = Counter()
        self._hints = 0
        self._one_sided: Counter[str] = Counter()
        """By relation, the links of a hierarchy that is stored at one end only."""
        self._first_one_sided: dict[str, Link] = {}
        self._database = scratch_database()
        self._database.execute("CREATE TABLE broader (term TEXT, above TEXT)")

    def add(self, entry: VocabularyEntry | None) -> None:
        if entry:
            self._network.add(entry)
            if entry.status != DELETED:
                self._counts.update((entry.origin.scheme, link.relation) for link in entry.references)

    def finish(self, log: Log) -> None:
        self._log = log
        for node in self._network.nodes():
            established = [entry for entry in node.entries if entry.status == ESTABLISHED]
            if len(established) > 1:
                established = self._without_duplicates(established)
            # URBANDOC's BUILDINGS/RESIDENTIAL is not used, yet has its place among the broader terms.
            members = established or [entry for entry in node.entries if _is_in_hierarchy(entry)]
            blind: list[Link] = []
            toward: dict[int, list[Link]] = {}
            for link in node.links:
                target = _meant(link, established if link.relation in (SEE, SEE_FROM) else members)
                if link.relation == SEE_FROM:
                    self._see_from(link, target)
                elif target is None:
                    blind.append(link)
                elif link.source.key == link.target.key and link.source.kind == target.heading.kind:
                    problem = f"{quote(link.source.text)} has itself as {_as(link.relation)}."
                    self._report("VOC006", problem, link)
                elif link.relation != SEE:
                    toward.setdefault(id(target), []).append(link)
            for target in members:
                if links := toward.get(id(target)):
                    self._reciprocals(target, links)
            if blind:
                self._blind(node, blind)
        self._loops()
        for relation, link in self._first_one_sided.items():
            problem = (
                f"{_says(link)}, with no reciprocal. The vocabulary is taken to store such links at one end"
            )
            problem += f" only, and has {self._one_sided[relation]:,} of them."
            self._report("VOC007", problem, link)

    def close(self) -> None:
        self._network.close()
        self._database.close()

    def _blind(self, node: Node, links: list[Link]) -> None:
        first, others = links[0], len({link.source.key for link in links}) - 1
        uses = [link.source for link in node.links if link.relation == SEE_FROM]
        uses += [r.heading for entry in node.entries for r in entry.references if r.relation == SEE]
        if uses:
            why = f"but that is a see-from of {_either(uses)}."
        elif any(entry.status == DELETED for entry in node.entries):
            why = "but that heading is deleted."
        elif any(entry.status == REFERENCE for entry in node.entries):
            why = "but that is a reference, not a heading."
        else:
            why = f"but there is no such heading.{self._hint(first)}"
        too = f" {plural(others, 'other heading names', 'other headings name')} it too." if others else ""
        self._report("VOC001", f"{_says(first)}, {why}{too}", first)

    def _hint(self, link: Link) -> str:
        if not self._hints:
            index_headings(self._database, self._network.headings())
        self._hints += 1
        near = nearest_headings(self._database, link.target.key, 2) if self._hints <= _HINTS else []
        return next((f" The nearest is {quote(text)}." for text in near if text != link.source.text), "")

    def _reciprocals(self, target: VocabularyEntry, links: list[Link]) -> None:
        back: dict[str, list[str]] = {}
        for reference in target.references:
            back.setdefault(reference.heading.key, []).append(reference.relation)
        forth = {(link.source.key, link.relation): link for link in reversed(links)}
        edges = []
        for (key, relation), link in reversed(forth.items()):
            scheme, returned = link.origin.scheme, back.get(key, [])
            if relation in (BROADER, NARROWER):
                ends = _address(link.source, scheme), _address(target.heading, target.origin.scheme)
                edges.append(ends if relation == BROADER else ends[::-1])
            if RECIPROCALS.get(relation) in returned:
                continue
            if not is_returned(relation, scheme, self._counts):
                if relation in (BROADER, NARROWER):
                    self._one_sided[relation] += 1
                    self._first_one_sided.setdefault(relation, link)
                continue
            # Two ends that disagree are one fault. It is told from the end that files first.
            instead = next((r for r in returned if (key, RECIPROCALS.get(r)) not in forth), None)
            if instead == relation:
                continue  # each is the other's broader term: a loop
            if instead and is_returned(instead, scheme, self._counts) and key > target.heading.key:
                continue
            self._report_unreturned(link, target, instead)
        if edges:
            self._database.executemany("INSERT INTO broader VALUES (?, ?)", edges)

    def _loops(self) -> None:
        # Only a term with both a broader and a narrower one can be in a loop, and only those are loaded.
        inner = self._database.execute(
            "SELECT DISTINCT term, above FROM broader "
            "WHERE term IN (SELECT above FROM broader) AND above IN (SELECT term FROM broader) ORDER BY 1, 2"
        )
        broader: dict[str, list[str]] = {}
        for term, above in inner:
            broader.setdefault(term, []).append(above)
        for loop in loops(broader):
            entries = [self._entry_at(address) for address in loop[:10]]
            names = [quote(entry.heading.text) for entry in entries]
            names += [f"{len(loop) - 10:,} more"] if len(loop) > 10 else []
            problem = f"the broader terms loop: {' is under '.join(names[:2])}"
            problem += "".join(f", under {name}" for name in [*names[2:], names[0]])
            self._report("VOC004", f"{problem}.", entries[0], block="5")

    def _entry_at(self, address: str) -> VocabularyEntry:
        entries = (entry for entry, _ in self._network.find(address.split("\x1f")[0]))
        return next(entry for entry in entries if _address(entry.heading, entry.origin.scheme) == address)

    def _report_unreturned(self, link: Link, target: VocabularyEntry, instead: str | None) -> None:
        lacks = f"has it as {_as(instead)}" if instead else f"lacks it as {_as(RECIPROCALS[link.relation])}"
        problem = f"{_says(link)}, but {quote(target.heading.text)} {lacks}."
        if link.origin.scheme == URBANDOC and BROADER in (link.relation, instead):
            problem += _LIKE_D.get(link.relation) or _LIKE_D.get(instead or "", "")
        self._report("VOC002", problem, link)

    def _see_from(self, link: Link, target: VocabularyEntry | None) -> None:
        if target is None or target.heading.kind != link.target.kind or link.source.key == link.target.key:
            return
        if _same_scheme(target.origin, link.origin):
            where = _at(target.origin, link.origin)
            self._report("VOC003", f"{_says(link)}, but that is a heading in its own right{where}.", link)

    def _without_duplicates(self, established: Sequence[VocabularyEntry]) -> list[VocabularyEntry]:
        """Report each second record for a heading, and count its references as the first one's."""
        firsts: dict[tuple[str, str], VocabularyEntry] = {}
        for entry in established:
            first = firsts.setdefault((entry.heading.kind, entry.origin.scheme), entry)
            if first is not entry:
                where = _at(first.origin, entry.origin)
                self._report("VOC005", f"{quote(entry.heading.text)} is already established{where}.", entry)
                first.references.extend(entry.references)
        return list(firsts.values())

    def _report(self, code: str, problem: str, about: Link | VocabularyEntry, block: str = "1") -> None:
        """Add a finding on a link's field or, for an entry, on the field whose tag begins with `block`."""
        if isinstance(about, Link):
            heading, block = about.target, "4" if about.relation == SEE_FROM else "5"
            tag = "260" if about.relation == SEE else block + heading.kind
            sources = self._network.find(about.source.key)
            position = next((entry.position for entry, _ in sources if entry.origin == about.origin), None)
        else:
            heading, tag, position = about.heading, block + about.heading.kind, about.position
        message = problem if problem[0] != '"' else f"the heading {problem}"
        file, location, number, _ = about.origin
        place = Details(file=file, location=location, position=position, record=number, tag=tag)
        self._log.add(code, message, **(place | Details(value=heading.text)))


def _address(heading: Heading, scheme: str) -> str:
    return f"{heading.key}\x1f{heading.kind}{scheme}"


def _is_in_hierarchy(entry: VocabularyEntry) -> bool:
    return entry.status == REFERENCE and any(r.relation not in (SEE, SEE_FROM) for r in entry.references)


def _same_scheme(one: Origin, other: Origin) -> bool:
    return one.scheme == other.scheme or not one.scheme or not other.scheme


def _meant(link: Link, established: Sequence[VocabularyEntry]) -> VocabularyEntry | None:
    """The entry that a link names: one of its own kind and thesaurus, if there is a choice."""
    if len(established) < 2:
        return established[0] if established else None
    return max(
        established,
        key=lambda entry: (_same_scheme(entry.origin, link.origin), entry.heading.kind == link.target.kind),
    )


def _as(relation: str) -> str:
    return _WORDS.get(relation) or quote(relation)


def _says(link: Link) -> str:
    return f"{quote(link.source.text)} has {quote(link.target.text)} as {_as(link.relation)}"


def _either(headings: Iterable[Heading]) -> str:
    return " and ".join(map(quote, list(dict.fromkeys(heading.text for heading in headings))[:5]))


def _at(there: Origin, here: Origin) -> str:
    place = ", ".join(filter(None, (there.file if there.file != here.file else None, there.place)))
    return f" ({place})" if place else ""
