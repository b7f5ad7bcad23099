"""Write records into the tables of a layout, and what they cannot hold into the overflow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from dbase_bridge import Column, LimitError, TableWriter, programs
from dbase_bridge.writing import EDITABLE_MEMO
from marcamc.diagnostics import Log, MarcamcError, Rejected, plural
from marcamc.formats.zboray import dependents, overflow
from marcamc.formats.zboray.codes import CodeBook
from marcamc.formats.zboray.finding import MADE_UP_KEY, control_slot, layout_to_write
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, OVERFLOW, OWN_COPY, VERSION, Slot
from marcamc.formats.zboray.notation import SEPARATOR, Entry, Notation
from marcamc.formats.zboray.overflow import Stored, Whole
from marcamc.formats.zboray.typed import language_of, may_read_otherwise, reads_otherwise
from marcamc.options import Options
from marcamc.record import Pair, Record
from marcamc.spool import scratch_database
from marcamc.tables.dbase import table_codec

MAX_RECORD = 900_000
"""Characters, counting ten more for each field. Within it, every number in the overflow fits its column."""
_BATCH_SIZE = 1 << 18


@dataclass
class _Draft:
    """One record on its way into the tables."""

    number: int
    pairs: list[Pair]
    language: str
    stored: Stored
    cells: dict[str, str] = field(default_factory=dict)
    order: list[int] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    """Those of the column in hand."""


class Store:
    """The tables of one layout as they are written into `folder`, which the user knows as `name`."""

    def __init__(self, format: str, folder: Path, name: str, options: Options) -> None:
        self._folder, self._name, self._today = folder, name, options.now().date()
        self._layout = layout = layout_to_write(format, options)
        encoding = table_codec(options.output_encoding or "cp437", "--output-encoding")
        self._notation = Notation(layout, encoding)
        self._risky = may_read_otherwise(self._notation)
        self._tags_by_type = {slot: layout.tags_by_type(slot) for slot in layout.slots}
        self._slots_of: dict[str, list[Slot]] = {}
        for slot in layout.slots:
            for tag in slot.tags:
                self._slots_of.setdefault(tag, []).append(slot)
        self._position = {slot: index for index, slot in enumerate(layout.slots)}
        self._control = control_slot(layout)
        self._keys = {part.key for part in layout.parts if part.key}
        self._blank = {s.name: "false" if s.is_logical else "" for part in layout.parts for s in part.slots}
        self._names = [[column.name for column in part.columns] for part in layout.parts]
        self._put: dict[str, Callable[[Slot, list[int], _Draft], None]] = {
            "text": self._put_text,
            "memo": self._put_memo,
            "rows": self._put_rows,
            "pieces": self._put_pieces,
            "codes": self._put_codes,
        }
        self._spilled = self._cut = 0
        self._tables: dict[str, TableWriter] = {}
        self._waiting: dict[str, list[Sequence[object]]] = {}
        self._count = self._waiting_size = 0
        self._indexes: list[tuple[str, Sequence[Column]]] = []
        with ExitStack() as self._open:
            self._create_tables()
            self._open = self._open.pop_all()

    def _create_tables(self) -> None:
        layout, recnum = self._layout, dependents.RECNUM
        for part in layout.parts:
            self._create(part.name, part.columns)
        self._books: dict[Slot, CodeBook] = {}
        for slot in layout.slots:
            if slot.kind == "rows":
                self._create(
                    slot.target,
                    dependents.entry_columns(slot.width, bool(self._tags_by_type[slot])),
                    [recnum],
                )
            elif slot.kind == "pieces":
                columns = dependents.piece_columns(slot.width)
                self._create(slot.target, columns, columns[:3])
            elif slot.kind == "codes":
                self._books[slot] = CodeBook(slot, layout, self._notation, self._create)
                self._open.callback(self._books[slot].close)
        self._create(OVERFLOW, dependents.OVERFLOW_COLUMNS)
        self._add_pieces(OVERFLOW, 0, 1, [f"VERSION {VERSION} {self._notation.encoding}"])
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

    def add(self, record: Record, log: Log) -> None:
        pairs = record.pairs
        if (size := sum([len(body) for _, body in pairs]) + 10 * len(pairs)) > MAX_RECORD:
            raise Rejected("RUN009", f"the record has {size:,} characters; a layout takes {MAX_RECORD:,}.")
        self._count += 1
        self._write(self._count, pairs, str(record.leader), log)
        self._waiting_size += size + 1000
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

    def _write(self, number: int, pairs: list[Pair], leader: str, log: Log) -> None:
        layout = self._layout
        stored = Stored(leader)
        draft = _Draft(number, pairs, language_of(pairs), stored, dict(self._blank))
        entries: overflow.Entries = []
        for slot, places in self._sorted_into_slots(pairs):
            draft.entries = []
            self._put[slot.kind](slot, places, draft)
            if draft.entries:
                entries.append((slot, draft.entries))
            if slot.kind == "memo" and (length := len(draft.cells[slot.name])) > EDITABLE_MEMO:
                log.add("ZBO031", f"the memo {slot.name} of row {number} has {length:,} characters.")
        for key in self._keys:
            draft.cells[key.name] = draft.cells[key.name] or self._made_up_key(key, number)
        self._cut += sum(whole.shown > 0 for whole in stored.wholes.values())
        if len(draft.order) < len(pairs):
            for place in set(range(len(pairs))).difference(draft.order):
                stored.wholes[place] = Whole(pairs[place])
                log.count("fields kept only in the overflow", pairs[place][0])
                self._spilled += 1
        rows = [list(map(draft.cells.__getitem__, names)) for names in self._names]
        for part, row in zip(layout.parts, rows, strict=True):
            self._waiting[part.name].append(row)
        stored.row_sums = [overflow.row_sum(row) for row in rows]
        stored.key = draft.cells[self._control.name] if self._control else ""
        stored.cells, stored.order = overflow.cell_sums(entries), draft.order
        for item, text in enumerate(stored.items(self._notation), 1):
            if len(text) <= overflow.WIDTH and text.isascii():
                self._waiting[OVERFLOW].append((number, item, 1, False, text))
            else:
                self._add_pieces(OVERFLOW, number, item, self._notation.pieces(text, overflow.WIDTH))

    def _sorted_into_slots(self, pairs: list[Pair]) -> list[tuple[Slot, list[int]]]:
        """The places of the fields for each column. A column with a type takes one, and passes on the rest."""
        places: dict[Slot, list[int]] = {}
        for place, (tag, _) in enumerate(pairs):
            if slots := self._slots_of.get(tag):
                places.setdefault(slots[0], []).append(place)
        for slot in [slot for slot in places if slot.name in self._layout.typed_by and len(places[slot]) > 1]:
            chosen = next((place for place in places[slot] if pairs[place][0] == slot.tag), places[slot][0])
            rest, places[slot] = [place for place in places[slot] if place != chosen], [chosen]
            for place in rest:
                for other in self._slots_of[pairs[place][0]][1:2]:
                    places.setdefault(other, []).append(place)
        return [(slot, places[slot]) for slot in sorted(places, key=self._position.__getitem__)]

    def _entry(self, slot: Slot, place: int, draft: _Draft, typed: bool = False) -> tuple[Entry, bool]:
        """A field's entry, and whether it is exact. If `typed`, a column beside it gives its type."""
        pair = tag, body = draft.pairs[place]
        own = self._tags_by_type[slot].get(self._layout.types.get(tag, ""), slot.tag) if typed else slot.tag
        spell_out = tag in self._risky and reads_otherwise(self._notation, pair, draft.pairs, draft.language)
        text, exact = self._notation.write(slot, own, tag, body, spell_out)
        return (own, text), exact

    def _type(self, slot: Slot, entry: Entry) -> str:
        return self._layout.types.get(entry[0], "") if self._tags_by_type[slot] else ""

    def _enter(self, slot: Slot, place: int, entry: Entry, exact: bool, draft: _Draft) -> None:
        draft.entries.append(entry)
        draft.order.append(place)
        if not exact:
            pair, shown = draft.pairs[place], self._notation.read(slot, entry)[1]
            is_cut = len(shown) < len(pair[1].rstrip()) and pair[1].startswith(shown)
            draft.stored.wholes[place] = Whole(pair, len(shown) if is_cut else 0)

    def _fitted(self, entry: Entry, exact: bool, width: int) -> tuple[Entry, bool]:
        if self._notation.size(entry[1]) <= width:
            return entry, exact
        return (entry[0], self._notation.cut(entry[1], width)), False

    def _put_text(self, slot: Slot, places: list[int], draft: _Draft) -> None:
        """As many whole fields as fit. Only the first is ever cut."""
        type_slot = self._layout.typed_by.get(slot.name)
        is_key, size_of = slot in self._keys, self._notation.size
        cell, room = "", slot.width
        for place in places:
            entry, exact = self._entry(slot, place, draft, type_slot is not None)
            size = len(entry[1]) if entry[1].isascii() else size_of(entry[1])
            if size > room and not cell:
                entry, exact = self._fitted(entry, exact, room)
                size = size_of(entry[1])
            if not 0 < size <= room or (is_key and not self._is_new_key(slot, entry[1])):
                continue
            cell = f"{cell}{SEPARATOR}{entry[1]}" if cell else entry[1]
            room -= size + len(SEPARATOR)
            self._enter(slot, place, entry, exact, draft)
            if type_slot:
                draft.cells[type_slot.name] = self._type(slot, entry)
            if room <= 0 or type_slot or is_key or slot.tag in ONE_TO_A_CELL:
                break
        draft.cells[slot.name] = cell

    def _is_new_key(self, slot: Slot, text: str) -> bool:
        key = f"{slot.name} {text.strip().upper()}"
        insert = "INSERT OR IGNORE INTO used VALUES (?)"
        return (
            not MADE_UP_KEY.fullmatch(text.strip()) and self._used_keys.execute(insert, (key,)).rowcount > 0
        )

    @staticmethod
    def _made_up_key(slot: Slot, number: int) -> str:
        """For a record whose own key is missing or taken."""
        if len(key := f"(row {number})") > slot.width:
            raise MarcamcError("ZBO030", f"column {slot.name} is too narrow for the key {key}.")
        return key

    def _put_memo(self, slot: Slot, places: list[int], draft: _Draft) -> None:
        for place in places[: 1 if slot.tag in ONE_TO_A_CELL else None]:
            entry, exact = self._entry(slot, place, draft)
            if entry[1]:
                self._enter(slot, place, entry, exact, draft)
        draft.cells[slot.name] = "\n".join([entry[1] for entry in draft.entries])

    def _put_rows(self, slot: Slot, places: list[int], draft: _Draft) -> None:
        for place in places:
            entry, exact = self._fitted(*self._entry(slot, place, draft, True), slot.width)
            if entry[1]:
                type = [self._type(slot, entry)] if self._tags_by_type[slot] else []
                self._waiting[slot.target].append([draft.number, *type, entry[1]])
                self._enter(slot, place, entry, exact, draft)
                draft.cells[slot.name] = "true"

    def _put_pieces(self, slot: Slot, places: list[int], draft: _Draft) -> None:
        for place in places[: dependents.MOST]:
            entry, exact = self._entry(slot, place, draft)
            pieces = self._notation.pieces(entry[1], slot.width)
            if entry[1] and len(pieces) <= dependents.MOST:
                self._add_pieces(slot.target, draft.number, len(draft.entries) + 1, pieces)
                if len(pieces) > 1:
                    entry = (entry[0], self._notation.join_pieces(pieces, slot.width))
                    exact = self._notation.read(slot, entry)[:2] == draft.pairs[place]
                self._enter(slot, place, entry, exact, draft)
                draft.cells[slot.name] = "true"

    def _add_pieces(self, table: str, number: int, field: int, pieces: list[str]) -> None:
        append, last = self._waiting[table].append, len(pieces)
        for piece, text in enumerate(pieces, 1):
            append((number, field, piece, piece < last, text))

    def _put_codes(self, slot: Slot, places: list[int], draft: _Draft) -> None:
        codes = []
        for place in places:
            entry, exact = self._entry(slot, place, draft, True)
            if found := self._books[slot].code(entry):
                codes.append(found[0])
                self._enter(slot, place, (entry[0], found[1]), exact and found[1] == entry[1], draft)
        fit = (slot.width + 1) // (dependents.CODE.width + 1)
        draft.cells[slot.name] = " ".join(codes[:fit])
        if codes[fit:]:
            draft.stored.codes[slot.name] = " ".join(codes[fit:])

    def finish(self, log: Log) -> None:
        self._flush()
        for table in self._tables.values():
            table.close()
        parts = self._layout.parts
        name = parts[0].name.rstrip("0123456789")
        files = {OWN_COPY: self._layout.text.replace("\n", "\r\n").encode()}
        if len(parts) > 1:
            related = [
                programs.Related(p.name, p.alias, p.columns, p.key.name if p.key else None) for p in parts
            ]
            files[f"{name}.FMT"] = programs.entry_form(related)
            files[f"{name}.PRG"] = programs.relation_program(related, name)
        if self._indexes:
            files["MAKENDX.PRG"] = programs.index_program(self._indexes)
        for file, content in files.items():
            (self._folder / file).write_bytes(content)
        if self._spilled or self._cut:
            kept = f"{plural(self._spilled, 'field')} with no room in a column, and the ends of {self._cut:,} more"
            log.add("ZBO032", f"{OVERFLOW}.DBF holds {kept}.", file=self._name)

    def close(self) -> None:
        self._open.close()
