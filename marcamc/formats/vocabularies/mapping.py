"""The mapping and the writer on which both legacy vocabularies are built."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from hashlib import blake2b
from pathlib import Path
from typing import ClassVar, NamedTuple

from marcamc.cataloguing import residue
from marcamc.core.diagnostics import Log
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import SUBFIELD, Record, subfields
from marcamc.crosswalk.legacy import LegacyMapping
from marcamc.crosswalk.transforms import of_text
from marcamc.formats.vocabularies.plain import ListWriter, required_entry
from marcamc.vocabulary.checks import CheckedRecord
from marcamc.vocabulary.headings import Heading, in_field
from marcamc.vocabulary.model import (
    DELETED,
    PUBLIC_NOTES,
    Note,
    VocabularyEntry,
    relation_in,
    unread_subfields,
)

DELETED_NOTE = "Deleted heading: do not use."
"""Neither format has a code for Leader/05 d, so this note, alone under a heading, stands for it."""

_OUR_NUMBER = re.compile("[0-9a-f]{14}$")
_SUBDIVISION = re.compile(f"{SUBFIELD}[vyz]")


class UnmappedRecord(NamedTuple):
    """A record before the crosswalk has mapped it."""

    elements: dict[str, str]
    groups: dict[str, list[dict[str, str]]]
    original: Mapping[str, str]
    """The parts that MARC has no field for, as the input had them."""
    rebuilt: Mapping[str, str]
    """The same parts, as the writer would rebuild them."""


def number_of(heading: Heading) -> str:
    """Neither format numbers its headings. This number lasts as long as the heading does."""
    name = f"{heading.is_subdivision:d}{heading.key}"
    return blake2b(name.encode(), digest_size=7).hexdigest()


def _general(text: str) -> str:
    """Neither format tells form, period and place from other subdivisions."""
    return _SUBDIVISION.sub(f"{SUBFIELD}x", text) if SUBFIELD in text else text


class VocabularyMapping(LegacyMapping):
    transforms: ClassVar = {"general": of_text(_general)}
    scheme: ClassVar[str]
    kinds: ClassVar[Collection[str]]
    """The kinds of heading that the format can hold; and below, its relations and its other tags."""
    relations: ClassVar[Collection[str]] = ()
    tags: ClassVar[Collection[str]] = ()

    def decode(self, frame: Frame, log: Log) -> Record:
        elements, groups, original, rebuilt = frame.data
        mapped = self.mapper.from_elements(elements, groups, log)
        record = CheckedRecord(str(mapped.leader), mapped.pairs)
        self.keep_residue(record, original, rebuilt)
        return record


class LegacyListWriter(ListWriter):
    mapping: ClassVar[type[VocabularyMapping]]

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        self._own: VocabularyMapping | None = None
        if options.crosswalk:
            self._shipped, own = self.mapping(Options(date=options.date)), self.mapping(options)
            if own.crosswalk.data != self._shipped.crosswalk.data:
                self._own = own
        super().__init__(path, options, outputs)

    def entry(
        self, record: Record, log: Log, losses: Callable[[VocabularyEntry], list[str]]
    ) -> VocabularyEntry:
        """The entry to write for any authority record. `losses` lists the format's own losses in an entry."""
        lost: list[str] = []
        if self._own:
            # The user's crosswalk may have put anything anywhere, so the record is made again as ours would.
            elements, groups, lost = self._own.reverse.read(record)
            fields = self._shipped.mapper.from_elements(elements, groups, Log()).pairs
            fields = [pair for pair in fields if pair[0] != "008"] + [("008", record.first("008") or "")]
            lost = [name for name in lost if name != "008"]
            record = Record(str(record.leader), fields)
        entry = required_entry(record, self.mapping.formats[0])
        if entry.status == DELETED:
            if entry.references or entry.notes:
                lost.append("the references and notes of a deleted heading")
            entry = entry._replace(references=[], notes=[Note("680", DELETED_NOTE)])
        self.mapping.report_losses([*lost, *_fields_lost(record, entry, self.mapping), *losses(entry)], log)
        return entry


def _fields_lost(record: Record, entry: VocabularyEntry, held: type[VocabularyMapping]) -> list[str]:
    lost = []
    for tag, body in record.pairs:
        if tag[0] in "145":
            lost += _subfields_lost(tag, body, held)
        elif tag == "001":
            lost += [] if entry.origin.scheme == held.scheme and _OUR_NUMBER.search(body) else [tag]
        elif tag == "040":
            lost += [] if subfields(body) == [("f", held.scheme)] else [tag]
        elif tag in PUBLIC_NOTES or tag in held.tags:
            lost += unread_subfields(tag, body)
        elif tag not in ("005", "008"):
            lost += [] if residue.is_residue(tag, body, held.formats[0]) else [tag]
    return lost


def _subfields_lost(tag: str, body: str, held: type[VocabularyMapping]) -> list[str]:
    if in_field(tag, body) is None:
        return [tag]
    lost = [] if tag[1:] in held.kinds else [f"{tag} (the kind of heading)"]
    said = "axwi" if tag[0] == "5" and relation_in(tag, body) in held.relations else "ax"
    for code, _ in subfields(body):
        if code not in said:
            lost.append(
                f"{tag} ${code}" if code in "wie" or not code.isalpha() else f"{tag} ${code} (its code)"
            )
    return lost
