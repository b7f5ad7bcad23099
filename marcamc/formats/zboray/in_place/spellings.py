"""Spell cells as a site does: keep its text for each unchanged field, and write titles plainly."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from marcamc.core.record import Pair, Record, is_control
from marcamc.formats.zboray.hand_typed import language_of, with_indicators
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import OPENING, CellEntry, CellNotation
from marcamc.formats.zboray.record_encoder import EncodedField, EncodedRecord
from marcamc.formats.zboray.row_decoder import RowDecoder


def keep_spellings(
    record: EncodedRecord,
    former: Record,
    entries: Mapping[int, tuple[LayoutColumn, list[CellEntry]]],
    decoder: RowDecoder,
) -> dict[int, int]:
    """Put the former entries, given by the index of their column, in place of those that the encoder made.

    `Theater--History` was read as `650 #4 $aTheater$xHistory`. If the record still has that field, the cell
    keeps its two hyphens, and the overflow gets the field. So does a title whose indicators were worked out.
    An entry such as `Theater; Art` gave two fields: the result has the place of the second, and of the first.
    """
    notation = decoder.notation
    unchanged = {(tag, notation.composed(body)) for tag, body in former.pairs} | set(former.pairs)
    waiting: dict[Pair, list[int]] = {}
    for place, pair in enumerate(record.pairs):
        if pair in unchanged:
            waiting.setdefault(_without_indicators(pair), []).append(place)
    kept: dict[int, list[EncodedField]] = {}
    further: dict[int, int] = {}
    for index, (column, found) in entries.items():
        for entry in found:
            plain, _ = notation.read(column, entry)
            is_plain = waiting.get(_without_indicators(plain))
            fields = [plain] if is_plain else decoder.fields_of(column, entry, is_typed=True)
            wanted = list(map(_without_indicators, fields))
            if wanted and all(len(waiting.get(each, ())) >= wanted.count(each) for each in wanted):
                first, *others = [waiting[each].pop(0) for each in wanted]
                kept.setdefault(index, []).append((first, *entry, plain == record.pairs[first]))
                further |= dict.fromkeys(others, first)
    _replace(record, kept, further)
    return further


def omit_title_indicators(
    record: EncodedRecord, columns: Sequence[LayoutColumn], notation: CellNotation
) -> None:
    """Write `04$aThe diary` as `The diary` if reading that as typed text works out the same indicators."""
    language = language_of(record.pairs)
    for index, fields in record.fields.items():
        for position, (place, tag, text, _) in enumerate(fields):
            opening = OPENING.match(text) if tag == "245" else None
            if not opening or not text.startswith("$a", opening.end()):
                continue
            plain = text[opening.end() + len("$a") :]
            pair, is_unsaid = notation.read(columns[index], (tag, plain))
            worked_out = tag, with_indicators(notation, pair, record.pairs, language)
            if is_unsaid and worked_out == record.pairs[place]:
                fields[position] = place, tag, plain, pair == record.pairs[place]


def _replace(record: EncodedRecord, kept: dict[int, list[EncodedField]], further: dict[int, int]) -> None:
    """Put the kept entries in their columns, in the encoder's order or, if it lacks one, in the record's."""
    replaced = {place for fields in kept.values() for place, *_ in fields} | further.keys()
    for index in record.fields.keys() | kept.keys():
        encoded, own = record.fields.pop(index, []), kept.get(index, [])
        fields = {field[0]: field for field in encoded if field[0] not in replaced}
        fields |= {field[0]: field for field in own}
        order = [place for place, *_ in encoded if place in fields]
        if len(order) < len(fields):
            order = sorted(fields)
        if fields:
            record.fields[index] = [fields[place] for place in order]


def _without_indicators(pair: Pair) -> Pair:
    tag, body = pair
    return tag, body if is_control(tag) else body[2:]
