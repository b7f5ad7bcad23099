"""Join the thesaurus's entries up as MARC has them, and report the references that do not reciprocate."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from marcamc.core.diagnostics import Log, quote
from marcamc.core.frames import Frame
from marcamc.formats.vocabularies.mapping import DELETED_NOTE, UnmappedRecord, number_of
from marcamc.formats.vocabularies.plain import value_of
from marcamc.formats.vocabularies.thesaurus.entries import PrintedEntry
from marcamc.formats.vocabularies.thesaurus.legend import CODES, RELATIONS, see_from_part, usual_parts
from marcamc.vocabulary.checks import VocabularyChecks
from marcamc.vocabulary.headings import SUBDIVISION, TOPIC, Heading, from_levels
from marcamc.vocabulary.model import (
    DELETED,
    ESTABLISHED,
    MODIFIER,
    MODIFIES,
    PROHIBITED,
    REFERENCE,
    SEE,
    SEE_FROM,
    URBANDOC,
    Note,
    Origin,
    Reference,
    VocabularyEntry,
)
from marcamc.vocabulary.network import Link, Network

_NAMES_A = {MODIFIER: SUBDIVISION, MODIFIES: TOPIC, PROHIBITED: TOPIC}
"""The kind of term that a code names. The others name one of their entry's own kind."""

References = dict[tuple[str, str], Reference]
"""By relation and key."""


class Marks(NamedTuple):
    """The details of a printed entry that MARC has no field for."""

    precode: str
    substitutes: dict[str, str]
    """The precode on each USE line, by the key of its term."""
    raw: bytes


class MergedTerm(NamedTuple):
    """A term's entry, or its several entries as one."""

    entry: VocabularyEntry
    marks: Marks


class Thesaurus:
    def __init__(self, log: Log) -> None:
        self._log, self._network, self._checks = log, Network(), VocabularyChecks()
        self.counts: Counter[str] = Counter()

    def close(self) -> None:
        self._network.close()
        self._checks.close()

    def add(self, printed: PrintedEntry) -> None:
        kind = SUBDIVISION if printed.is_subdescriptor else TOPIC
        references, substitutes = [], {}
        for row in printed.cited:
            relation = RELATIONS[row.code]
            named = TOPIC if row.precode else _NAMES_A.get(relation, kind)
            references.append(Reference(relation, from_levels([row.text], named), row.place))
            if relation == SEE:
                substitutes[references[-1].heading.key] = row.precode
        notes = [Note("680", value_of(" ".join(printed.note)))] if printed.note else []
        origin = Origin(place=printed.place, scheme=URBANDOC)
        entry = VocabularyEntry(from_levels([printed.term], kind), references, notes, origin)
        self._network.add(entry, Marks(printed.precode, substitutes, b"".join(printed.raws)))

    def frames(self) -> Iterator[Frame]:
        for node in self._network.nodes():
            terms = _by_kind(list(zip(node.entries, node.extras, strict=True)))
            for entry in node.entries:
                if (first := terms[entry.heading.kind].entry.origin) != entry.origin:
                    text = entry.heading.text
                    problem = f"{quote(text)} already has an entry ({first.place}); the two are merged."
                    self._log.add("THS007", problem, location=entry.origin.place, value=text)
                    self.counts["entries merged"] += 1
            for kind, term in sorted(terms.items()):
                links = [
                    link
                    for link in node.links
                    if link.relation == SEE and _kind_named(link.target, terms) == kind
                ]
                if frame := self._frame(term, links):
                    yield frame
        self._checks.finish(self._log)

    def _terms(self, heading: Heading) -> dict[str, MergedTerm]:
        return _by_kind(self._network.find(heading.key))

    def _resolve(self, entry: VocabularyEntry) -> tuple[References, dict[str, MergedTerm | None]]:
        """An entry's references, each once and with its term's real kind; and those terms by key."""
        references: References = {}
        found: dict[str, MergedTerm | None] = {}
        for relation, other, place in entry.references:
            terms = self._terms(other)
            kind = _kind_named(other, terms)
            if relation == SEE_FROM and kind in terms and terms[kind].entry.status == ESTABLISHED:
                kind = other.kind  # not the USE entry, but a heading with the same words
            found[other.key] = terms.get(kind)
            other = other if kind == other.kind else from_levels(other.levels, kind)
            references.setdefault((relation, other.key), Reference(relation, other, place))
        return references, found

    def _frame(self, term: MergedTerm, substituted: list[Link]) -> Frame | None:
        """A term's record; or None for a plain USE entry, which is a 4XX in its substitute's record."""
        entry, marks = term
        references, found = self._resolve(entry)
        original = {"precode": marks.precode}
        if entry.status == REFERENCE:
            substitutes = [key for relation, key in references if relation == SEE]
            target = found[substitutes[0]]
            if len(references) == 1 and not entry.notes and target and target.entry.status == ESTABLISHED:
                self.counts["see references"] += 1
                return None
            original |= {f"use {key}": marks.substitutes[key] for key in substitutes}
            see_froms = [key for relation, key in references if relation == SEE_FROM]
            original |= {f"see {key}": see_from_part(True, None) for key in see_froms}
        else:
            self._trace(entry, references, found, substituted, original)
        rebuilt = usual_parts(entry.heading, references.values())
        entry = entry._replace(references=list(references.values()))
        if [note.text for note in entry.notes] == [DELETED_NOTE] and not references:
            entry = entry._replace(status=DELETED, notes=[])
        self._checks.add(entry._replace(notes=[]))
        elements, groups = _elements(entry)
        self.counts["reference records" if entry.status == REFERENCE else f"{elements['USAGE']}s"] += 1
        return Frame(entry.origin.place or "", marks.raw, UnmappedRecord(elements, groups, original, rebuilt))

    def _trace(
        self,
        entry: VocabularyEntry,
        references: References,
        found: dict[str, MergedTerm | None],
        substituted: list[Link],
        original: dict[str, str],
    ) -> None:
        """Give a heading a see-from for each F line and each USE entry, and note which of the two it had."""
        own, name = entry.heading, quote(entry.heading.text)
        uses = {link.source.key: link for link in substituted}
        for (relation, key), (_, other, place) in references.items():
            if relation == SEE_FROM and key not in uses:
                original[f"see {key}"] = see_from_part(True, None)
                if not (term := found[key]) or term.entry.status != ESTABLISHED:  # or the checks tell of it
                    why = "says to use another term" if term else "has no entry"
                    problem = f"{name} has F {other.text}, but {quote(other.text)} {why}"
                    self._report_one_way(problem, other, place)
        for key, link in uses.items():
            marks = self._terms(link.source)[link.source.kind].marks
            listed = (SEE_FROM, key) in references
            original[f"see {key}"] = see_from_part(listed, (marks.precode, marks.substitutes[own.key]))
            if not listed:
                problem = f"{quote(link.source.text)} says USE {own.text}, but {name} has no F for it"
                self._report_one_way(problem, link.source, link.origin.place)
            references[SEE_FROM, key] = Reference(SEE_FROM, link.source, link.origin.place)

    def _report_one_way(self, problem: str, term: Heading, place: str | None) -> None:
        self._log.add("THS010", f"{problem}; it is a see-from all the same.", location=place, value=term.text)


def _by_kind(entries: Sequence[tuple[VocabularyEntry, Marks]]) -> dict[str, MergedTerm]:
    """The descriptor and the subdescriptor that have one wording."""
    terms: dict[str, MergedTerm] = {}
    for entry, marks in entries:
        if first := terms.get(entry.heading.kind):
            references = first.entry.references + entry.references
            text = " ".join([note.text for note in first.entry.notes + entry.notes])
            notes = [Note("680", text)] if text else []
            entry = first.entry._replace(references=references, notes=notes)
            marks = Marks(
                first.marks.precode, marks.substitutes | first.marks.substitutes, first.marks.raw + marks.raw
            )
        terms[entry.heading.kind] = MergedTerm(
            entry._replace(status=REFERENCE) if marks.substitutes else entry, marks
        )
    return terms


def _kind_named(named: Heading, terms: dict[str, MergedTerm]) -> str:
    """The kind of term that a line names: the usual one for its code, unless only the other exists."""
    return named.kind if named.kind in terms or not terms else next(iter(terms))


def _usage(term: Heading) -> str:
    return "subdescriptor" if term.is_subdivision else "descriptor"


def _elements(entry: VocabularyEntry) -> tuple[dict[str, str], dict[str, list[dict[str, str]]]]:
    usage = _usage(entry.heading)
    rows = [
        {"CODE": f"{CODES[relation]} {_usage(other)}", "TARGET": other.text}
        for relation, other, _ in entry.references
        if relation != SEE
    ]
    elements = {
        "NUMBER": number_of(entry.heading),
        "TERM": entry.heading.text,
        "USAGE": usage,
        "KIND": usage if entry.status == ESTABLISHED else entry.status,
        "TRACINGS": "yes" if rows else "no",
    }
    groups = {
        "USE": [{"TARGET": other.text} for relation, other, _ in entry.references if relation == SEE],
        "REFERENCES": rows,
        "NOTES": [{"TEXT": note.text} for note in entry.notes],
    }
    return elements, groups
