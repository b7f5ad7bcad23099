"""Fit an encoded record into the cells and dependent rows of a layout, and make its overflow memo."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from marcamc.core.record import Pair
from marcamc.formats.zboray import overflow, structures
from marcamc.formats.zboray.detection import MADE_UP_KEY
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, LayoutColumn, ZborayLayout
from marcamc.formats.zboray.notation import SEPARATOR, CellEntry, CellNotation
from marcamc.formats.zboray.record_encoder import EncodedField, EncodedRecord

StoredFields = list[tuple[LayoutColumn, list[EncodedField]]]
"""The fields that each column found room for, as it holds them."""


class BuiltRow(NamedTuple):
    cells: dict[str, str]
    """By the name of their column."""
    stored: StoredFields
    more_codes: dict[str, str]
    """The codes that did not fit their cell, by the name of its column."""


class RowBuilder:
    def __init__(
        self,
        layout: ZborayLayout,
        notation: CellNotation,
        *,
        keys: Collection[LayoutColumn],
        claim_key: Callable[[LayoutColumn, str], bool],
        code_of: Callable[[LayoutColumn, CellEntry], tuple[str, str] | None],
        dependent_rows: Mapping[str, list[Sequence[object]]],
    ) -> None:
        """Take the columns that link tables, and the callbacks that know of other records.

        `claim_key` says whether a key is free. `code_of` gives an entry's code and as much of its text as
        the table of codes holds. Dependent rows are appended to `dependent_rows`, under their table's name.
        """
        self._layout, self._notation, self._waiting = layout, notation, dependent_rows
        self._keys, self._claim_key, self._code_of = keys, claim_key, code_of
        self._typed = {column for column in layout.columns if layout.tags_by_type(column)}
        self._blank = {s.name: "false" if s.is_logical else "" for s in layout.all_columns}
        self._put = [self._store_method(column) for column in layout.columns]
        self.spilled: Counter[str] = Counter()
        """By tag, how many fields found no room in any column."""
        self.cut = 0
        """How many fields were longer than their cell."""

    def build(self, record: EncodedRecord, number: int) -> BuiltRow:
        """Store each field of record `number` in its column, as far as there is room."""
        self._number, self._pairs = number, record.pairs
        self._cells, self._more_codes = dict(self._blank), dict[str, str]()
        columns, fields = self._layout.columns, record.fields
        stored = [(columns[i], self._put[i](columns[i], fields[i])) for i in sorted(fields)]
        return BuiltRow(self._cells, stored, self._more_codes)

    def memo(self, record: EncodedRecord, row: BuiltRow, further: Mapping[int, int] | None = None) -> str:
        """Make the overflow memo, which has every field that its column does not hold exactly.

        `further` has the place of each further field of an entry, and that of the entry's first field.
        """
        memo = overflow.OverflowMemo(record.leader, codes=row.more_codes, accents_apart=record.accents_apart)
        pairs, order, wholes = record.pairs, memo.order, memo.wholes
        entries: overflow.ColumnEntries = []
        for column, fields in row.stored:
            found = []
            for place, tag, text, exact in fields:
                order.append(place)
                found.append((tag, text))
                if not exact:
                    wholes[place] = pairs[place], self._shown(column, (tag, text), pairs[place])
            if found:
                entries.append((column, found))
        for place in set(range(len(pairs))).difference(order):
            tag, _ = pairs[place]
            first = further.get(place) if further else None
            wholes[place] = (
                pairs[place],
                overflow.part_of(first) if first is not None and first in order else 0,
            )
            self.spilled[tag] += 1
        memo.cells = overflow.cell_sums(entries)
        return "\n".join(memo.lines(self._notation))

    def _store_method(self, column: LayoutColumn) -> Callable[..., list[EncodedField]]:
        """Choose the method that stores a column's fields and returns those that it found room for."""
        if column in self._keys:
            return self._put_key
        if column.kind == "text" and (column.tag in ONE_TO_A_CELL or column.name in self._layout.typed_by):
            return self._put_one
        others = {"memo": self._put_memo, "rows": self._put_rows, "pieces": self._put_pieces}
        return (others | {"text": self._put_text, "codes": self._put_codes})[column.kind]

    def _shown(self, column: LayoutColumn, entry: CellEntry, pair: Pair) -> int:
        """The length of the body that a cut entry shows, or 0 if the entry is inexact in another way."""
        (_, shown), _ = self._notation.read(column, entry)
        _, body = self._notation.stand_ins.shown(pair)
        if len(shown) >= len(body.rstrip()) or not body.startswith(shown):
            return 0
        self.cut += 1
        return len(shown)

    def _fitted(self, field: EncodedField, width: int) -> EncodedField:
        place, tag, text, exact = field
        fitted = self._notation.fitted(text, width)
        return place, tag, fitted, exact and fitted == text

    def _put_text(self, column: LayoutColumn, fields: list[EncodedField]) -> list[EncodedField]:
        """Store as many whole fields as fit. Only the first is ever cut."""
        texts = [text for _, _, text, _ in fields]
        cell = SEPARATOR.join(texts)
        if len(cell) > column.width or not cell.isascii() or "" in texts:
            room, offered, fields = column.width, fields, []
            for field in offered:
                _, _, text, _ = field = field if fields else self._fitted(field, room)
                if 0 < (size := self._notation.size(text)) <= room:
                    fields.append(field)
                    room -= size + len(SEPARATOR)
            cell = SEPARATOR.join([text for _, _, text, _ in fields])
        self._cells[column.name] = cell
        return fields

    def _put_one(self, column: LayoutColumn, fields: list[EncodedField]) -> list[EncodedField]:
        _, tag, text, _ = field = self._fitted(fields[0], column.width)
        self._cells[column.name] = text
        if text and column in self._typed and (type_column := self._layout.typed_by.get(column.name)):
            self._cells[type_column.name] = self._layout.types.get(tag, "")
        return [field] if text else []

    def _put_key(self, column: LayoutColumn, fields: list[EncodedField]) -> list[EncodedField]:
        """Store the first field that no earlier record has as its key."""
        for field in fields:
            _, _, text, _ = self._fitted(field, column.width)
            key = text.strip().upper()
            if key and not MADE_UP_KEY.fullmatch(key) and self._claim_key(column, key):
                return self._put_one(column, [field])
        return []

    def _put_memo(self, column: LayoutColumn, fields: list[EncodedField]) -> list[EncodedField]:
        fields = [(place, tag, text, exact) for place, tag, text, exact in fields if text]
        fields = fields[:1] if column.tag in ONE_TO_A_CELL else fields
        self._cells[column.name] = "\n".join([text for _, _, text, _ in fields])
        return fields

    def _put_rows(self, column: LayoutColumn, fields: list[EncodedField]) -> list[EncodedField]:
        kept = []
        for field in fields:
            _, tag, text, _ = fitted = self._fitted(field, column.width)
            if text:
                kept.append(fitted)
                type = [self._layout.types.get(tag, "")] if column in self._typed else []
                self._waiting[column.target].append([self._number, *type, text])
                self._cells[column.name] = "true"
        return kept

    def _put_pieces(self, column: LayoutColumn, fields: list[EncodedField]) -> list[EncodedField]:
        kept, rows = [], self._waiting[column.target]
        for place, tag, text, exact in fields[: structures.MOST]:
            pieces = self._notation.pieces(text, column.width)
            if not text or len(pieces) > structures.MOST:
                continue
            if (joined := self._notation.join_pieces(pieces, column.width)) != text:
                exact = self._notation.gives_back(column, (tag, joined), self._pairs[place])
            kept.append((place, tag, joined, exact))
            for number, piece in enumerate(pieces, 1):
                rows.append((self._number, len(kept), number, number < len(pieces), piece))
            self._cells[column.name] = "true"
        return kept

    def _put_codes(self, column: LayoutColumn, fields: list[EncodedField]) -> list[EncodedField]:
        codes, kept = [], []
        for place, tag, text, exact in fields:
            if found := self._code_of(column, (tag, text)):
                code, stored = found
                codes.append(code)
                kept.append((place, tag, stored, exact and stored == text))
        cell = " ".join(codes)
        if len(cell) > column.width:
            end = cell.rindex(" ", 0, column.width + 1)
            cell, self._more_codes[column.name] = cell[:end], cell[end + 1 :]
        self._cells[column.name] = cell
        return kept
