"""Write records into the tables of a layout, and what they cannot hold into the overflow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from dbase_bridge import Column, LimitError, TableWriter, programs
from marcamc.core.diagnostics import Log, MarcamcError, plural
from marcamc.core.options import Options
from marcamc.core.record import Pair
from marcamc.core.scratch import scratch_database
from marcamc.formats.zboray import dependents, overflow
from marcamc.formats.zboray.codes import CodeBook
from marcamc.formats.zboray.finding import MADE_UP_KEY, control_slot
from marcamc.formats.zboray.layout import (
    INDEX_PROGRAM,
    ONE_TO_A_CELL,
    OVERFLOW,
    OWN_COPY,
    VERSION,
    Slot,
    load,
    shipped,
)
from marcamc.formats.zboray.notation import SEPARATOR, Entry, Notation
from marcamc.formats.zboray.overflow import Stored
from marcamc.formats.zboray.rendering import Rendered, Renderer, unpack
from marcamc.tables.dbase import table_codec

_BATCH_RECORDS, _BATCH_SIZE = 100, 1 << 20


@dataclass
class _Draft:
    """One record on its way into the tables."""

    number: int
    pairs: list[Pair]
    cells: dict[str, str]
    codes: dict[str, str]
    """Those that did not fit their cell."""


class Store:
    """The tables of one layout as they are written into `folder`, which the user knows as `name`."""

    def __init__(self, format: str, folder: Path, name: str, options: Options) -> None:
        self._folder, self._name, self._today = folder, name, options.now().date()
        self._given = given = load(options.layout) if options.layout else shipped(format)
        self._layout = layout = given if given.format == format else shipped(format)
        self._notation = Notation(
            layout, table_codec(options.output_encoding or "cp437", "--output-encoding")
        )
        self.renderer = Renderer(layout, self._notation)
        self._typed = {slot for slot in layout.slots if layout.tags_by_type(slot)}
        self._control = control_slot(layout)
        self._keys = {part.key for part in layout.parts if part.key}
        self._blank = {s.name: "false" if s.is_logical else "" for part in layout.parts for s in part.slots}
        self._names = [[column.name for column in part.columns] for part in layout.parts]
        self._put = [self._putter(slot) for slot in layout.slots]
        self._spilled: Counter[str] = Counter()
        self._count = self._cut = self._waiting_size = 0
        self._tables: dict[str, TableWriter] = {}
        self._waiting: dict[str, list[Sequence[object]]] = {}
        self._indexes: list[tuple[str, Sequence[Column]]] = []
        with ExitStack() as self._open:
            self._create_tables()
            self._open = self._open.pop_all()

    def _putter(self, slot: Slot) -> Callable[[Slot, list[Rendered], _Draft], list[Rendered]]:
        """What puts a column's fields in their place, and returns those that it found room for."""
        if slot in self._keys:
            return self._put_key
        if slot.kind == "text" and (slot.tag in ONE_TO_A_CELL or slot.name in self._layout.typed_by):
            return self._put_one
        others = {"memo": self._put_memo, "rows": self._put_rows, "pieces": self._put_pieces}
        return (others | {"text": self._put_text, "codes": self._put_codes})[slot.kind]

    def _create_tables(self) -> None:
        layout, recnum = self._layout, dependents.RECNUM
        for part in layout.parts:
            self._create(part.name, part.columns)
        self._books: dict[Slot, CodeBook] = {}
        for slot in layout.slots:
            if slot.kind == "rows":
                self._create(slot.target, dependents.entry_columns(slot.width, slot in self._typed), [recnum])
            elif slot.kind == "pieces":
                columns = dependents.piece_columns(slot.width)
                self._create(slot.target, columns, columns[:3])
            elif slot.kind == "codes":
                self._books[slot] = CodeBook(slot, layout, self._notation, self._create)
                self._open.callback(self._books[slot].close)
        columns = dependents.overflow_columns(len(layout.parts), self._control.width if self._control else 1)
        self._create(OVERFLOW, columns).append([0, "", "", f"VERSION {VERSION} {self._notation.encoding}"])
        self._used_keys = scratch_database()
        self._open.callback(self._used_keys.close)
        self._used_keys.execute("CREATE TABLE used (key PRIMARY KEY) WITHOUT ROWID")

    def _create(
        self, name: str, columns: list[Column], index: Sequence[Column] = ()
    ) -> list[Sequence[object]]:
        """The list that its rows wait in."""
        path = self._folder / f"{name}.DBF"
        self._tables[name] = table = TableWriter(
            path, columns, encoding=self._notation.encoding, date=self._today
        )
        self._open.callback(table.discard)
        self._indexes += [(name, index)] if index else []
        return self._waiting.setdefault(name, [])

    def add(self, rendered: bytes) -> None:
        """Store the records that `renderer` has made ready."""
        for leader, apart, pairs, columns in unpack(rendered):
            self._count += 1
            self._write(_Draft(self._count, pairs, dict(self._blank), {}), leader, apart, columns)
            if self._count % _BATCH_RECORDS == 0:
                self._flush()
        self._waiting_size += len(rendered)
        if self._waiting_size > _BATCH_SIZE:
            self._flush()

    def _flush(self) -> None:
        try:
            for name, rows in self._waiting.items():
                if rows:
                    self._tables[name].extend(rows)
                    rows.clear()
        except LimitError as error:
            raise MarcamcError("ZBO030", f"{error}.", file=self._name) from None
        self._waiting_size = 0

    def _write(
        self, draft: _Draft, leader: str, apart: bool, columns: list[tuple[int, list[Rendered]]]
    ) -> None:
        layout, pairs, cells = self._layout, draft.pairs, draft.cells
        entries: overflow.Entries = []
        order, wholes = [], {}
        for index, fields in columns:
            slot, found = layout.slots[index], []
            for place, entry, exact in self._put[index](slot, fields, draft):
                order.append(place)
                found.append(entry)
                if not exact:
                    wholes[place] = pairs[place], self._shown(slot, entry, pairs[place][1])
            if found:
                entries.append((slot, found))
        for place in set(range(len(pairs))).difference(order):
            wholes[place] = pairs[place], 0
            self._spilled[pairs[place][0]] += 1
        for key in self._keys:
            cells[key.name] = cells[key.name] or _made_up_key(key, draft.number)
        rows = [list(map(cells.__getitem__, names)) for names in self._names]
        for part, row in zip(layout.parts, rows, strict=True):
            self._waiting[part.name].append(row)
        sums = " ".join([f"{overflow.row_sum(row):08x}" for row in rows])
        stored = Stored(leader, overflow.cell_sums(entries), order, wholes, draft.codes, apart)
        memo = "\n".join(stored.items(self._notation))
        self._waiting[OVERFLOW].append(
            [draft.number, sums, cells[self._control.name] if self._control else "", memo]
        )

    def _shown(self, slot: Slot, entry: Entry, body: str) -> int:
        """How much of a body a cut entry shows, or 0 if the entry is inexact in another way."""
        shown = self._notation.read(slot, entry)[1]
        is_cut = len(shown) < len(body.rstrip()) and body.startswith(shown)
        self._cut += is_cut
        return len(shown) * is_cut

    def _fitted(self, field: Rendered, width: int) -> Rendered:
        place, (tag, text), _ = field
        return (
            field
            if self._notation.size(text) <= width
            else (place, (tag, self._notation.cut(text, width)), False)
        )

    def _put_text(self, slot: Slot, fields: list[Rendered], draft: _Draft) -> list[Rendered]:
        """As many whole fields as fit. Only the first is ever cut."""
        texts = [text for _, (_, text), _ in fields]
        cell = SEPARATOR.join(texts)
        if len(cell) > slot.width or not cell.isascii() or "" in texts:
            room, offered, fields = slot.width, fields, []
            for field in offered:
                field = field if fields else self._fitted(field, room)
                if 0 < (size := self._notation.size(field[1][1])) <= room:
                    fields.append(field)
                    room -= size + len(SEPARATOR)
            cell = SEPARATOR.join([text for _, (_, text), _ in fields])
        draft.cells[slot.name] = cell
        return fields

    def _put_one(self, slot: Slot, fields: list[Rendered], draft: _Draft) -> list[Rendered]:
        field = _, (tag, text), _ = self._fitted(fields[0], slot.width)
        draft.cells[slot.name] = text
        if text and slot in self._typed and (type_slot := self._layout.typed_by.get(slot.name)):
            draft.cells[type_slot.name] = self._layout.types.get(tag, "")
        return [field] if text else []

    def _put_key(self, slot: Slot, fields: list[Rendered], draft: _Draft) -> list[Rendered]:
        """The first field that no earlier record has as its key."""
        for field in fields:
            key = self._fitted(field, slot.width)[1][1].strip().upper()
            insert = "INSERT OR IGNORE INTO used VALUES (?)"
            if (
                key
                and not MADE_UP_KEY.fullmatch(key)
                and self._used_keys.execute(insert, (f"{slot.name} {key}",)).rowcount
            ):
                return self._put_one(slot, [field], draft)
        return []

    def _put_memo(self, slot: Slot, fields: list[Rendered], draft: _Draft) -> list[Rendered]:
        fields = [field for field in fields if field[1][1]][: 1 if slot.tag in ONE_TO_A_CELL else None]
        draft.cells[slot.name] = "\n".join([text for _, (_, text), _ in fields])
        return fields

    def _put_rows(self, slot: Slot, fields: list[Rendered], draft: _Draft) -> list[Rendered]:
        fields = [fitted for field in fields if (fitted := self._fitted(field, slot.width))[1][1]]
        for _, (tag, text), _ in fields:
            type = [self._layout.types.get(tag, "")] if slot in self._typed else []
            self._waiting[slot.target].append([draft.number, *type, text])
            draft.cells[slot.name] = "true"
        return fields

    def _put_pieces(self, slot: Slot, fields: list[Rendered], draft: _Draft) -> list[Rendered]:
        kept: list[Rendered] = []
        for place, (tag, text), exact in fields[: dependents.MOST]:
            pieces = self._notation.pieces(text, slot.width)
            if not text or len(pieces) > dependents.MOST:
                continue
            if (joined := self._notation.join_pieces(pieces, slot.width)) != text:
                exact = self._notation.read(slot, (tag, joined))[:2] == draft.pairs[place]
            kept.append((place, (tag, joined), exact))
            for number, piece in enumerate(pieces, 1):
                self._waiting[slot.target].append(
                    (draft.number, len(kept), number, number < len(pieces), piece)
                )
            draft.cells[slot.name] = "true"
        return kept

    def _put_codes(self, slot: Slot, fields: list[Rendered], draft: _Draft) -> list[Rendered]:
        codes, kept = [], list[Rendered]()
        for place, (tag, text), exact in fields:
            if found := self._books[slot].code((tag, text)):
                codes.append(found[0])
                kept.append((place, (tag, found[1]), exact and found[1] == text))
        fit = (slot.width + 1) // (dependents.CODE.width + 1)
        draft.cells[slot.name] = " ".join(codes[:fit])
        if codes[fit:]:
            draft.codes[slot.name] = " ".join(codes[fit:])
        return kept

    def finish(self, log: Log) -> None:
        self._flush()
        for table in self._tables.values():
            table.close()
        parts = self._layout.parts
        name = self._layout.program
        files = {OWN_COPY: self._layout.text.replace("\n", "\r\n").encode()}
        if len(parts) > 1:
            related = [
                programs.Related(p.name, p.alias, p.columns, p.key.name if p.key else None) for p in parts
            ]
            files[f"{name}.FMT"] = programs.entry_form(related)
            files[f"{name}.PRG"] = programs.relation_program(related, name)
        if self._indexes:
            files[f"{INDEX_PROGRAM}.PRG"] = programs.index_program(self._indexes)
        for file, content in files.items():
            (self._folder / file).write_bytes(content)
        if self._given is not self._layout:
            message = (
                f"it describes {self._given.format}, so the output has the standard {self._layout.format}."
            )
            log.add("ZBO033", message, file=self._given.path.name)
        for tag, times in self._spilled.items():
            log.count("fields kept only in the overflow", tag, times)
        if self._spilled or self._cut:
            whole = f"{plural(self._spilled.total(), 'field')} with no room in a column"
            ends = f", and the ends of {self._cut:,} more" if self._cut else ""
            log.add("ZBO032", f"{OVERFLOW}.DBF holds {whole}{ends}.", file=self._name)

    def close(self) -> None:
        self._open.close()


def _made_up_key(slot: Slot, number: int) -> str:
    """For a record whose own key is missing or taken."""
    if len(key := f"(row {number})") > slot.width:
        raise MarcamcError("ZBO030", f"column {slot.name} is too narrow for the key {key}.")
    return key
