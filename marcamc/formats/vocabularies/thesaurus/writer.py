"""Write any vocabulary as URBANDOC listed its thesaurus."""

from __future__ import annotations

import re
from collections.abc import Iterator

from marcamc.cataloguing.filing import match_key
from marcamc.core.diagnostics import Log
from marcamc.core.escapes import reference
from marcamc.core.record import Record
from marcamc.formats.vocabularies.mapping import LegacyListWriter
from marcamc.formats.vocabularies.plain import squeezed
from marcamc.formats.vocabularies.thesaurus.legend import (
    CODES,
    CONTINUED,
    NOTE,
    TOTAL,
    ThesaurusMapping,
    is_substitute,
    parse_line,
    usual_parts,
)
from marcamc.vocabulary.headings import SUBDIVISION, TOPIC, Heading, from_levels
from marcamc.vocabulary.model import (
    BROADER,
    ESTABLISHED,
    NARROWER,
    PUBLIC_NOTES,
    RECIPROCALS,
    REFERENCE,
    RELATED,
    SEE,
    SEE_FROM,
    SHAL,
    URBANDOC,
    Reference,
    VocabularyEntry,
)
from marcamc.vocabulary.network import Link

_INDENT = "    "
_TAKEN_FOR_A_PRECODE = re.compile(r"^[*#=•]")
_TAKEN_AFTER_NO_PRECODE = re.compile(r"^[*#=•-]")
_SEE_FROM_PART = re.compile(r"(F?)(?: USE ([*#=-]?) ([*#=-]?))?")

Precodes = dict[str, str]
"""An entry's own under `precode`, and that of each USE line under `use` and its key."""


class ThesaurusWriter(LegacyListWriter):
    mapping = ThesaurusMapping

    def write(self, record: Record, log: Log) -> None:
        entry = self.entry(record, log, _losses)
        own = _plain(entry.heading)
        references = [
            Reference(relation if relation in CODES else RELATED, _plain(other))
            for relation, other, _ in entry.references
        ]
        parts = self.mapping.restore_residue(record, usual_parts(own, references), log)
        listed = []
        for item in references:
            printed = item.relation == SEE_FROM and _SEE_FROM_PART.fullmatch(parts[f"see {item.heading.key}"])
            if printed and printed[2] is not None:
                use = VocabularyEntry(item.heading, [Reference(SEE, own)], [], status=REFERENCE)
                self.network.add(use, {"precode": printed[2], f"use {own.key}": printed[3]})
            if not printed or printed[1]:
                listed.append(item)
        self.network.add(entry._replace(heading=own, references=listed), parts)

    def finish(self, log: Log) -> None:
        count = 0
        for node in self.network.nodes():
            pairs = list(zip(node.entries, node.extras, strict=True))
            for kind in TOPIC, SUBDIVISION:
                entries = [(entry, parts) for entry, parts in pairs if entry.heading.kind == kind]
                # A see-from that is also a heading keeps its F line, but gets no USE entry.
                if entries := [pair for pair in entries if pair[0].status == ESTABLISHED] or entries:
                    self.put(self._entry(entries, [link for link in node.links if link.target.kind == kind]))
                    count += 1
        self.put(["", f"{TOTAL} {count}"])
        super().finish(log)

    def _entry(self, entries: list[tuple[VocabularyEntry, Precodes]], links: list[Link]) -> Iterator[str]:
        own = entries[0][0].heading
        precodes = {name: mark for _, parts in reversed(entries) for name, mark in parts.items()}
        if own.is_subdivision:
            yield f"S {self._term(own, '')}"
        else:
            yield f"B {self._term(own, precodes['precode'])}"
        cited = {(r.relation, r.heading.key): r.heading for entry, _ in entries for r in entry.references}
        for link in filter(_is_left_to_be_derived, links):
            cited.setdefault((RECIPROCALS[link.relation], link.source.key), link.source)
        for relation, key in sorted(cited, key=lambda cite: (cite[0] != SEE, cite[0] != SEE_FROM)):
            precode = precodes[f"use {key}"] if relation == SEE else None
            yield f"{_INDENT}{CODES[relation]} {self._term(cited[relation, key], precode)}"
        notes = [
            entry.text_of(note) for entry, _ in entries for note in entry.notes if note.tag in PUBLIC_NOTES
        ]
        if text := self.escaped(squeezed(" ".join(notes))):
            code, precode, words = parse_line(text)
            if code == "USE" and not precode and not is_substitute(words, own.is_subdivision, self._is_term):
                code = NOTE
            is_safe = code == NOTE and not text.startswith("- ")
            yield _INDENT + (text if is_safe else reference(text[0]) + text[1:])

    def _is_term(self, text: str) -> bool:
        return self.network.names(match_key([text]))

    def _term(self, term: Heading, precode: str | None) -> str:
        """`precode` is None on a line that never has one."""
        text = self.escaped(term.text, _TAKEN_AFTER_NO_PRECODE if precode == "" else _TAKEN_FOR_A_PRECODE)
        return (precode or "") + (text[:-1] + reference(")") if CONTINUED.search(text) else text)


def _plain(heading: Heading) -> Heading:
    """The thesaurus has descriptors and subdescriptors, and neither is subdivided."""
    return from_levels([squeezed(heading.text) or "?"], SUBDIVISION if heading.is_subdivision else TOPIC)


def _losses(entry: VocabularyEntry) -> list[str]:
    headings = [entry.heading, *(reference.heading for reference in entry.references)]
    lost = ["subdivisions as such" for heading in headings if len(heading.levels) > 1]
    return [*lost, "008/06 (subdivision by place)"] if entry.geographic else lost


def _is_left_to_be_derived(link: Link) -> bool:
    """URBANDOC's entries are written as they were. Other vocabularies store some links at one end."""
    if link.relation == RELATED:
        return link.origin.scheme == SHAL
    return link.relation in (BROADER, NARROWER) and link.origin.scheme != URBANDOC
