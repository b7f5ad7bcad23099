"""Put one edited cell back: work out which of its values were changed, added or removed, and do that."""

from __future__ import annotations

import re
import unicodedata
from difflib import SequenceMatcher
from typing import NamedTuple

from marcamc.cataloguing.addresses import has_positions
from marcamc.commands.edit.fields import Fields
from marcamc.commands.update.cells.additions import add_value
from marcamc.commands.update.cells.damage import Damage, plain, refuse_if_cut
from marcamc.commands.update.cells.refusal import CellRefused
from marcamc.commands.update.cells.splice import is_similar, shown_places, spliced, with_positions
from marcamc.core.record import Record, make_body, subfields
from marcamc.formats.table.columns import BETWEEN_FIELDS, CellValue, Columns

MAX_VALUES = 2000
_BAR = re.compile(r"\s?\|\s?")
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f]")
_ONE_AT_A_TIME = "Change, add or remove one value at a time, and leave the others in their order."


class _Edit(NamedTuple):
    old: CellValue | None
    """None for a value that was added."""
    new: str
    """Empty for a value that was removed."""


class Result(NamedTuple):
    record: Record
    notes: list[str]
    """Sentences on what the edit leaves out of step."""
    not_applied: list[tuple[str, str]]
    """Each value that stays, with the text in the cell that was taken for a spreadsheet's form of it."""


def put_back(record: Record, columns: Columns, column: int, cell: str, damage: Damage) -> Result:
    """Make a copy of the record that gives this cell."""
    values = columns.values(record, column)
    refuse_if_cut(BETWEEN_FIELDS.join(value.text for value in values), cell)
    pieces = _split(values, plain(cell))
    meant = _without_damage(values, pieces, damage)
    edits = _edits(record, values, meant)
    fields, notes = Fields(Record(str(record.leader), list(record.pairs))), []
    if len({edit.old.field for edit in edits if edit.old}) < sum(1 for edit in edits if edit.old):
        raise CellRefused(f"two of the edited values come from one field. {_ONE_AT_A_TIME}")
    for old, new in edits:
        if old:
            _change(fields, old, _typed(damage, old.text, new))
            notes += _out_of_step(record, fields, old.field) if new else []
    fields.end_rule()
    for old, new in edits:
        if not old:
            is_only = not values and len(edits) == 1
            add_value(fields, columns.addresses(column), _typed(damage, "", new), is_only=is_only)
            fields.end_rule()
    if _has_title(record) and not _has_title(fields.record):
        notes.append("the record is left with no title (245 $a or $k).")
    not_applied = [(old, piece) for old, piece in zip(meant, pieces, strict=True) if old != piece]
    return Result(fields.record, notes, not_applied)


def _has_title(record: Record) -> bool:
    return any(code in "ak" for code, _ in subfields(record.first("245") or ""))


def _typed(damage: Damage, old: str, new: str) -> str:
    typed = damage.typed(old, new) if new else ""
    if set(_CONTROL.findall(typed)) - set(old):
        raise CellRefused("it has a control character, which MARC cannot hold. Type the value again.")
    # A spreadsheet's line break has no place in a field that had none.
    return typed if "\n" in old else re.sub(r" *\n\s*", " ", typed)


def _split(values: list[CellValue], cell: str) -> list[str]:
    """Part a cell into its values, at each bar but those that a field's own text holds."""
    barred = sorted({plain(value.text) for value in values if "|" in value.text}, key=len, reverse=True)
    if barred and len(values) == 1:
        return [cell] if cell else []
    for text in barred:
        cell = cell.replace(text, text.replace("|", "\x1e"))
    pieces = [piece.strip().replace("\x1e", "|") for piece in _BAR.split(cell) if piece.strip()]
    if len(pieces) > MAX_VALUES:
        raise CellRefused(f"it has more than {MAX_VALUES:,} values. Change the record with marcamc edit.")
    return pieces


def _without_damage(values: list[CellValue], pieces: list[str], damage: Damage) -> list[str]:
    """Put the record's own value for each piece that a spreadsheet may have made of it."""
    old = [plain(value.text) for value in values]
    missing = [value for value, text in zip(values, old, strict=True) if text not in pieces]
    return [piece if piece in old else _undamaged(piece, missing, damage) for piece in pieces]


def _edits(record: Record, values: list[CellValue], new: list[str]) -> list[_Edit]:
    """Align a cell's values with the record's. `A | B | C` to `A | C` is the removal of B."""
    old = [plain(value.text) for value in values]
    edits: list[_Edit] = []
    for start, end, first, last in _differences(old, new):
        gone, come = values[start:end], new[first:last]
        if gone and come:
            edits += _paired(gone, come)
        else:
            edits += [_Edit(value, "") for value in gone] + [_Edit(None, text) for text in come]
        if gone and not come and (twin := _twin(record, values, start, end)):
            remedy = "Remove it with marcamc edit, which can tell them by their indicators or subfields."
            raise CellRefused(f'two different fields read "{twin.text}", and either may be meant. {remedy}')
    _refuse_if_moved(edits)
    return edits


def _refuse_if_moved(edits: list[_Edit]) -> None:
    """To delete a field and add its text elsewhere would lose what the cell does not show of it."""
    was, now = {plain(edit.old.text) for edit in edits if edit.old}, {edit.new for edit in edits}
    if was & now or ("" in now and any(edit.old is None for edit in edits)):
        raise CellRefused(f"its values have changed places, or some went and others came. {_ONE_AT_A_TIME}")


def _undamaged(piece: str, missing: list[CellValue], damage: Damage) -> str:
    return next((plain(value.text) for value in missing if damage.explains(value.text, piece)), piece)


def _differences(old: list[str], new: list[str]) -> list[tuple[int, int, int, int]]:
    """The start and end in `old`, and in `new`, of each run of values that differ."""
    if len(old) == len(new) and len(places := [i for i, text in enumerate(old) if text != new[i]]) == 1:
        return [(places[0], places[0] + 1, places[0], places[0] + 1)]
    opcodes = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return [(start, end, first, last) for kind, start, end, first, last in opcodes if kind != "equal"]


def _paired(gone: list[CellValue], come: list[str]) -> list[_Edit]:
    """Pair neighbours that all changed, as by Find and Replace, if each is still like what it was."""
    if len(gone) != len(come):
        if any("|" in value.text for value in gone):
            raise CellRefused('a field has a "|" of its own, which also parts values. Use marcamc edit.')
        raise CellRefused(f"it is not plain which of its values became which. {_ONE_AT_A_TIME}")
    edits = [_Edit(value, text) for value, text in zip(gone, come, strict=True)]
    if len(edits) > 1 and not all(
        is_similar(value.text, text) for value, text in zip(gone, come, strict=True)
    ):
        raise CellRefused(f"it is not plain which of its values became which. {_ONE_AT_A_TIME}")
    return edits


def _twin(record: Record, values: list[CellValue], start: int, end: int) -> CellValue | None:
    """Find a neighbour whose removal would give the same cell as that of `values[start:end]`."""
    for kept, removed in (start - 1, end - 1), (end, start):
        is_alike = 0 <= kept < len(values) and values[kept].text == values[removed].text
        if is_alike and record.pairs[values[kept].field] != record.pairs[values[removed].field]:
            return values[kept]
    return None


def _change(fields: Fields, old: CellValue, new: str) -> None:
    (tag, body), address = fields[old.field], old.address
    if address.indicator or has_positions(tag):
        if not new and address.is_whole_field and tag != "LDR":
            fields.delete(old.field)
            return
        changed = with_positions(address, tag, body, new)
        if tag == "LDR" and changed == body:
            raise CellRefused("of the leader, only positions 05-08 and 17-19 can be set. Put the cell back.")
        fields.put(old.field, changed)
        return
    places = shown_places(address, body, old.shown)
    if new:
        fields.put(old.field, spliced(address, tag, body, places, new))
        return
    rest = [part for place, part in enumerate(subfields(body)) if place not in places]
    if any(value.strip() and (code == "3" or not code.isdigit()) for code, value in rest):
        fields.put(old.field, make_body(body[:2], rest))
    else:
        fields.delete(old.field)


def _out_of_step(record: Record, fields: Fields, index: int) -> list[str]:
    """Note what a changed field's text has a bearing on."""
    tag, body = fields[index]
    notes = []
    if fields.has_880 and fields.in_other_scripts(index):
        notes.append(f"the 880 that repeats {tag} in another script is not changed.")
    if tag == "245" and body[1] in "123456789":
        skipped = int(body[1])
        was, now = (dict(subfields(text)).get("a", "")[:skipped] for text in (record.pairs[index][1], body))
        if unicodedata.normalize("NFD", was).lower() != unicodedata.normalize("NFD", now).lower():
            notes.append(f"the title begins otherwise, and 245 still skips {skipped} characters in filing.")
    return notes
