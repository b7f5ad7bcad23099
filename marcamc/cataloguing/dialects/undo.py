"""Undo `downgrade` for a legacy entry, so that it comes back from AMC as it does from MARC 21.

AMC has no field for an entry's series, class or period, and no level for an article. So an entry that
is written as AMC gets one more residue, `marcamc-amc`, with these parts:

    LDR/06-08, 008/06 …   the codes that were changed
    500 1c291ca3          the tag and body of the field that became the 500 with this CRC-32
    moves                 a line for each field that changed its tag, to place it even if it is edited
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from marcamc.cataloguing import residue
from marcamc.cataloguing.display import is_urbandoc
from marcamc.cataloguing.field_tables import is_local
from marcamc.cataloguing.fixed_fields import with_positions
from marcamc.core.diagnostics import Log
from marcamc.core.record import SUBFIELD, Pair, Record, make_body, subfields

FORMAT = "amc"

_CLIO_CLASS = re.compile(rf"..{SUBFIELD}a[A-Z] ?[ABDJ] ?\d*\.?", re.IGNORECASE)
_POSITIONS = {
    "LDR/06-08": slice(6, 9),
    "LDR/18-19": slice(18, 20),
    "008/06": slice(6, 7),
    "008/15-17": slice(15, 18),
    "008/18-34": slice(18, 35),
}
_MOVES = "moves"


class FieldChange(NamedTuple):
    before: Pair
    after: Pair


class _Move(NamedTuple):
    part: str
    """The AMC field's tag and checksum."""
    tag: str
    indicators: str
    code: str
    """For a field that became a note, the code of its one subfield. Empty if it kept its subfields."""
    label: str
    """The words that open the note."""


def needs_undo(record: Record) -> bool:
    """Tell whether a record is a legacy entry that has no AMC residue yet."""
    residues = [pair for pair in record.pairs if residue.is_residue(*pair)]
    if residues:
        return not any(residue.is_residue(*pair, FORMAT) for pair in residues)
    return is_urbandoc(record) or any(map(_CLIO_CLASS.fullmatch, record.bodies("084")))


def coded_positions(record: Record) -> dict[str, str]:
    texts = {"LDR": str(record.leader), "008": record.first("008") or ""}
    return {name: texts[name[:3]][positions] for name, positions in _POSITIONS.items()}


def keep_undo(record: Record, positions: dict[str, str], changes: Sequence[FieldChange]) -> None:
    """Store in an AMC record its former `coded_positions` and fields."""
    original, rebuilt = dict(positions), coded_positions(record)
    for before, after in changes:
        original[_part(after)], rebuilt[_part(after)] = "".join(before), after[1]
    original[_MOVES] = "\n".join(["|".join(move) for move in map(_move, changes) if move])
    residue.keep(record, FORMAT, original, rebuilt)


def _part(field: Pair) -> str:
    tag, body = field
    return f"{tag} {residue.checksum(body)}"


def _move(change: FieldChange) -> _Move | None:
    """Describe a change of tag, if the field's new text could be put back without its old."""
    (tag, body), (new_tag, new_body) = change
    if tag == new_tag:
        return None
    if new_tag in ("260", "740") or is_local(new_tag):
        return _Move(_part(change.after), tag, body[:2], "", "")
    label, colon, _ = new_body[4:].partition(": ")
    if colon and body.count(SUBFIELD) == 1:
        return _Move(_part(change.after), tag, body[:2], body[3], label + colon)
    return None


def undo_downgrade(record: Record, log: Log) -> Record:
    """Return a copy with the fields that an entry had before AMC, or the record if it has no AMC residue.

    An edit wins: `500 $aSeries statement: SERIES 4` gives `490 $aSERIES 4`, whatever the series was.
    """
    if not any(residue.is_residue(tag, body, FORMAT) for tag, body in record.pairs if tag in residue.TAGS):
        return record
    fields = [pair for pair in record.pairs if not residue.is_residue(*pair, FORMAT)]
    rebuilt = coded_positions(record) | {_part(field): field[1] for field in fields}
    parts = residue.restore(record, FORMAT, rebuilt, log, report_edits=False)
    lines = [line.split("|", 4) for line in parts.get(_MOVES, "").split("\n")]
    edited = [_Move(*line) for line in lines if len(line) == len(_Move._fields) and line[0] not in rebuilt]
    pairs = []
    for tag, body in fields:
        stored = parts[_part((tag, body))]
        if tag == "008":
            pairs.append((tag, _with_codes(tag, body, parts)))
        elif stored != body:
            pairs.append((stored[:3], stored[3:]))
        else:
            pairs.append(_moved_back(tag, body, edited))
    return Record(_with_codes("LDR", str(record.leader), parts), pairs)


def _with_codes(tag: str, text: str, parts: dict[str, str]) -> str:
    for name, positions in _POSITIONS.items():
        if name.startswith(tag) and parts[name] and len(parts[name]) == len(text[positions]):
            text = with_positions(text, positions.start, parts[name])
    return text


def _moved_back(tag: str, body: str, edited: list[_Move]) -> Pair:
    """Give an edited field its former tag, and use up its move. Any other field stays."""
    for move in edited:
        if move.part.startswith(tag) and body[4:].startswith(move.label):
            edited.remove(move)
            parts = subfields(body)
            if move.code and parts:
                parts[0] = move.code, body[4:].partition(SUBFIELD)[0].removeprefix(move.label)
            return move.tag, make_body(move.indicators, parts)
    return tag, body
