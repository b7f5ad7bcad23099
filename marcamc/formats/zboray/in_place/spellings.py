"""Keep the text that a site typed for each field that a save leaves unchanged."""

from __future__ import annotations

from collections.abc import Mapping

from marcamc.core.record import Pair, Record, is_control
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import CellEntry
from marcamc.formats.zboray.record_encoder import EncodedField, EncodedRecord
from marcamc.formats.zboray.row_decoder import RowDecoder


def keep_spellings(
    record: EncodedRecord,
    former: Record,
    entries: Mapping[int, tuple[LayoutColumn, list[CellEntry]]],
    decoder: RowDecoder,
) -> None:
    """Put the former entries, given by the index of their column, in place of those that the encoder made.

    `Theater--History` was read as `650 #4 $aTheater$xHistory`. If the record still has that field, the cell
    keeps its two hyphens, and the overflow gets the field. So does a title whose indicators were worked out.
    """
    notation = decoder.notation
    unchanged = {(tag, notation.composed(body)) for tag, body in former.pairs} | set(former.pairs)
    waiting: dict[Pair, list[int]] = {}
    for place, pair in enumerate(record.pairs):
        if pair in unchanged:
            waiting.setdefault(_without_indicators(pair), []).append(place)
    kept: dict[int, list[EncodedField]] = {}
    for index, (column, found) in entries.items():
        for entry in found:
            plain, _ = notation.read(column, entry)
            places = waiting.get(_without_indicators(plain))
            if not places and len(typed := decoder.fields_of(column, entry, is_typed=True)) == 1:
                places = waiting.get(_without_indicators(typed[0]))
            if places:
                place = places.pop(0)
                kept.setdefault(index, []).append((place, *entry, plain == record.pairs[place]))
    _replace(record, kept)


def _replace(record: EncodedRecord, kept: dict[int, list[EncodedField]]) -> None:
    """Keep the encoder's order within a column. A field that was typed in another column stays there."""
    homes = {field[0]: (index, field) for index, fields in kept.items() for field in fields}
    for index in record.fields.keys() | kept.keys():
        fields = []
        for field in record.fields.get(index, []):
            home, former = homes.get(field[0], (index, field))
            fields += [former] if home == index else []
        record.fields[index] = fields + [field for field in kept.get(index, []) if field not in fields]
        if not record.fields[index]:
            del record.fields[index]


def _without_indicators(pair: Pair) -> Pair:
    tag, body = pair
    return tag, body if is_control(tag) else body[2:]
