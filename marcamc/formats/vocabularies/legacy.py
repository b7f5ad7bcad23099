"""What the two legacy vocabularies share on their way to MARC and back."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

from marcamc.cataloguing import residue
from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.record import SUBFIELD, Record, subfields
from marcamc.crosswalk.loading import for_format
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.reverse import Reverse, report_losses
from marcamc.crosswalk.scope import Shape
from marcamc.crosswalk.transforms import of_text
from marcamc.vocabulary.checks import CheckedRecord
from marcamc.vocabulary.headings import Heading, in_field
from marcamc.vocabulary.model import DELETED, PUBLIC_NOTES, Entry, Note, entry_of, relation_in

DELETED_NOTE = "Deleted heading: do not use."
"""Neither format has a code for Leader/05 d, so this note, alone under a heading, stands for it."""

_OUR_NUMBER = re.compile("[0-9a-f]{14}$")
_SUBDIVISION = re.compile(f"{SUBFIELD}[vyz]")


class Draft(NamedTuple):
    """A record before the crosswalk has mapped it."""

    elements: dict[str, str]
    groups: dict[str, list[dict[str, str]]]
    original: Mapping[str, str]
    """What MARC has no field for, as the input had it."""
    rebuilt: Mapping[str, str]
    """The same, as the writer would take it to be."""


class Legacy(NamedTuple):
    """A format's elements, and what it holds of a record beside headings and public notes."""

    name: str
    scheme: str
    shapes: Sequence[Shape]
    """The single elements, and then each group that repeats."""
    kinds: tuple[str, ...]
    relations: frozenset[str]
    tags: tuple[str, ...] = ()


def number_of(heading: Heading) -> str:
    """Neither format numbers its headings. This number lasts as long as the heading does."""
    name = f"{heading.is_subdivision:d}{heading.key}"
    return blake2b(name.encode(), digest_size=7).hexdigest()


def _general(text: str) -> str:
    """Neither format tells form, period and place from other subdivisions."""
    return _SUBDIVISION.sub(f"{SUBFIELD}x", text) if SUBFIELD in text else text


class WayIn:
    """A format's crosswalk, as the decoder of its reader."""

    def __init__(self, format: Legacy, options: Options) -> None:
        self._name, (main, *groups) = format.name, format.shapes
        self._arguments = format, options
        transforms = {"general": of_text(_general)}
        self.mapper = Mapper(for_format(options, format.name), main, groups, options.now(), transforms)

    def __reduce__(self) -> tuple[Any, ...]:
        return WayIn, self._arguments

    def __call__(self, frame: Frame, log: Log) -> Record:
        elements, groups, original, rebuilt = frame.data
        mapped = self.mapper.from_elements(elements, groups, log)
        record = CheckedRecord(str(mapped.leader), mapped.pairs)
        residue.keep(record, self._name, original, rebuilt)
        return record


class WayBack:
    """Takes from any authority record the entry that a format is to write, and reports the rest."""

    def __init__(self, format: Legacy, options: Options) -> None:
        self._format = format
        self._own: Reverse | None = None
        if options.crosswalk:
            self._shipped = WayIn(format, Options(date=options.date)).mapper
            own = WayIn(format, options).mapper
            if own.crosswalk.data != self._shipped.crosswalk.data:
                self._own = Reverse(own)

    def entry(self, record: Record, log: Log, losses: Callable[[Entry], list[str]]) -> Entry:
        """`losses` names what of an entry the format cannot say."""
        lost: list[str] = []
        if self._own:
            # The user's crosswalk may have put anything anywhere, so the record is made again as ours would.
            elements, groups, lost = self._own.read(record)
            fields = self._shipped.from_elements(elements, groups, Log()).pairs
            fields = [pair for pair in fields if pair[0] != "008"] + [("008", record.first("008") or "")]
            lost = [name for name in lost if name != "008"]
            record = Record(str(record.leader), fields)
        entry = entry_of(record)
        if entry is None:
            raise Rejected(
                "VOC012", f"the record has no heading in a 1XX, so {self._format.name} cannot hold it."
            )
        if entry.status == DELETED:
            lost += ["the references and notes of a deleted heading"] * bool(entry.references or entry.notes)
            entry = entry._replace(references=[], notes=[Note("680", DELETED_NOTE)])
        lost += self._fields_lost(record, entry) + losses(entry)
        report_losses(lost, self._format.name, log)
        return entry

    def _fields_lost(self, record: Record, entry: Entry) -> list[str]:
        lost, held = [], self._format
        for tag, body in record.pairs:
            if tag[0] in "145":
                lost += _subfields_lost(tag, body, held)
            elif tag == "001":
                lost += [] if entry.origin.scheme == held.scheme and _OUR_NUMBER.search(body) else [tag]
            elif tag == "040":
                lost += [] if subfields(body) == [("f", held.scheme)] else [tag]
            elif tag not in ("005", "008", *held.tags) and tag not in PUBLIC_NOTES:
                lost += [] if residue.is_residue(tag, body, held.name) else [tag]
        return lost


def _subfields_lost(tag: str, body: str, held: Legacy) -> list[str]:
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
