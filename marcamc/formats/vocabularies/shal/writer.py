"""Write any vocabulary as SHAL's sorted, expanded list."""

from __future__ import annotations

import re
from collections.abc import Iterator

from marcamc.core.diagnostics import Log, in_words
from marcamc.core.record import Record
from marcamc.formats.vocabularies.mapping import LegacyListWriter
from marcamc.formats.vocabularies.plain import squeezed
from marcamc.formats.vocabularies.shal.coding import (
    GENERAL_SEE_ALSO,
    HEADING_CODES,
    LONGEST,
    ShalMapping,
    code_by_shape,
    coded,
    levels_in,
    quoted,
)
from marcamc.vocabulary.headings import TOPIC, Heading, filing_key, from_levels
from marcamc.vocabulary.listing import Listed, listed_in
from marcamc.vocabulary.model import (
    BROADER,
    DELETED,
    NARROWER,
    PUBLIC_NOTES,
    REFERENCE,
    RELATED,
    SEE,
    SEE_ALSO,
    SEE_ALSO_FROM,
    SEE_FROM,
    Note,
    Reference,
    VocabularyEntry,
)
from marcamc.vocabulary.network import Node

_SYNTAX = re.compile(r"^\$|/(?=/)|[#†]$")
_DIRECTED = (SEE, SEE_FROM, BROADER, NARROWER)


class ShalWriter(LegacyListWriter):
    mapping = ShalMapping

    def write(self, record: Record, log: Log) -> None:
        entry = self.entry(record, log, _losses)
        heading = _plain(entry.heading)
        references = [
            Reference(relation if relation in _DIRECTED else RELATED, _plain(other))
            for relation, other, _ in entry.references
        ]
        notes = [note for note in entry.notes if note.tag in PUBLIC_NOTES and not _is_bare_see(entry)]
        shape = code_by_shape(heading.levels)
        code = self.mapping.restore_residue(record, {"code": shape}, log)["code"]
        entry = entry._replace(heading=heading, references=references, notes=notes)
        self.network.add(entry, code if code in HEADING_CODES else shape)

    def finish(self, log: Log) -> None:
        between: list[str] = []
        for node in self.network.nodes():
            self.put([*between, *self._master(node, log)])
            between = [""]
        super().finish(log)

    def _master(self, node: Node, log: Log) -> Iterator[str]:
        listed = next(listed_in(node), None) or Listed(node.entries[0].heading, [], [], node.entries[0].notes)
        leads_from = listed.named(SEE_ALSO, NARROWER, RELATED)
        leads_here = {heading.key for heading in listed.named(SEE_ALSO_FROM, BROADER, RELATED)}
        see, see_from = listed.named(SEE), listed.named(SEE_FROM)
        only_refers = see and not (listed.established or leads_from or leads_here or see_from or listed.notes)
        _report(node, listed, [] if only_refers else see, log)
        own = (code for entry, code in zip(node.entries, node.extras, strict=True) if entry in listed.entries)
        code = next(own, code_by_shape(listed.heading.levels))
        dagger = " #" if listed.geographic and not only_refers else ""
        yield f"{code} {self._value(listed.heading)}{dagger}"
        if only_refers:
            yield from (f"xr {self._value(heading)}" for heading in see)
        else:
            yield from self._body(listed, {heading.key: heading for heading in leads_from}, leads_here)

    def _body(self, listed: Listed, targets: dict[str, Heading], leads_here: set[str]) -> Iterator[str]:
        """The lines under a heading. A see-also is two-way if its key is in `leads_here` too."""
        following: dict[str | None, list[str]] = {}
        for note in listed.notes:
            key = note.after.key if note.after and note.after.key in targets else None
            following.setdefault(key, []).append(f"ng {self.escaped(_worded(note, alone=key is None))}")
        yield from following.get(None, ())
        for two_way, _, key in sorted((key in leads_here, filing_key(key), key) for key in targets):
            yield f"{'xx' if two_way else 'sa'} {self._value(targets[key])}"
            yield from following.get(key, ())
        yield from (f"x {self._value(heading)}" for heading in listed.named(SEE_FROM))
        classes = dict.fromkeys(squeezed(number) for entry in listed.entries for number in entry.classes)
        yield from (f"cn {self.escaped(number, _SYNTAX)}" for number in classes)

    def _value(self, heading: Heading) -> str:
        return self.escaped(coded(heading), _SYNTAX)


def _plain(heading: Heading) -> Heading:
    """A heading as it will be read back: SHAL has one kind of heading, and one of subdivision."""
    text = squeezed(coded(heading))
    levels = levels_in(text)
    if heading.kind == TOPIC and levels == heading.levels:
        return heading
    return from_levels(levels or [text.replace("--", "–") or "?"])


def _is_bare_see(entry: VocabularyEntry) -> bool:
    """Whether it becomes a master of xr lines, which may hold nothing else."""
    return entry.status == REFERENCE and any(reference.relation == SEE for reference in entry.references)


def _losses(entry: VocabularyEntry) -> list[str]:
    lost = [f"{note.tag} (under a see reference)" for note in entry.notes if note.tag in PUBLIC_NOTES]
    lost = lost if _is_bare_see(entry) else []
    for heading in [entry.heading, *(reference.heading for reference in entry.references)]:
        if "-" in heading.text and len(levels_in(coded(heading))) > len(heading.levels):
            lost.append("a dash that marks no subdivision")
    same = sum(reference.heading.key == entry.heading.key for reference in entry.references)
    return lost + ["a reference that is spelt as the heading"] * same


def _worded(note: Note, *, alone: bool) -> str:
    """A note's text, with the words that MARC leaves to the display."""
    text = squeezed(note.in_full if alone else note.text)
    if note.tag == "360" and not GENERAL_SEE_ALSO.match(text):
        return f"See also {text}"
    return f"See {text}" if note.tag == "260" and not text.lower().startswith("see") else text


def _report(node: Node, listed: Listed, instead: list[Heading], log: Log) -> None:
    """`instead` are the headings to use for one that is written as a heading all the same."""
    name, text = quoted(listed.heading), coded(listed.heading)
    origin = node.entries[0].origin if node.entries else node.links[0].origin

    def add(code: str, problem: str) -> None:
        log.add(code, problem, file=origin.file, location=origin.place, record=origin.number, value=text)

    if (length := len(text)) > LONGEST:
        add("SHA014", f"{name} has {length} characters, and SHAL allows {LONGEST}; it is written whole.")
    if instead:
        uses = in_words([quoted(heading) for heading in instead[:5]])
        add(
            "SHA016", f"{name} is a see reference to {uses}, but has other lines; it is written as a heading."
        )
    if len(node.entries) > 1 or (node.links and node.entries and node.entries[0].status == DELETED):
        deleted = any(entry.status == DELETED for entry in node.entries)
        caveat = ", not marked as deleted" if deleted else ""
        add("SHA015", f"all that is filed under {name} is one master record{caveat}.")
    if not node.entries and any(link.relation != SEE_FROM for link in node.links):
        add("SHA020", f"{name} has no record, so a master record is generated for the references to it.")
        log.count("vocabulary", "headings generated")
