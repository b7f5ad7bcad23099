"""Write records into the tables of a layout, and the remainder into the overflow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from dbase_bridge import Column, LimitError, TableWriter, programs
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, plural, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Pair, Record
from marcamc.core.scratch import DiskMap
from marcamc.formats.base import CodeEntry, ParallelWriter
from marcamc.formats.zboray import overflow, structures
from marcamc.formats.zboray.codes import CodeTableWriter
from marcamc.formats.zboray.detection import MADE_UP_KEY, control_column
from marcamc.formats.zboray.layout import (
    INDEX_PROGRAM,
    ONE_TO_A_CELL,
    OVERFLOW,
    OWN_COPY,
    VERSION,
    LayoutColumn,
    load,
    shipped,
)
from marcamc.formats.zboray.notation import SEPARATOR, CellEntry, CellNotation
from marcamc.formats.zboray.record_encoder import EncodedField, EncodedRecord
from marcamc.formats.zboray.replaced import remove_replaced_tables
from marcamc.formats.zboray.subject_writer import AuthorityRecord, EitherEncoder, SubjectWriter
from marcamc.tables.dbase import table_codec

_BATCH_RECORDS, _BATCH_SIZE = 100, 1 << 20


class LayoutWriter(ParallelWriter[EncodedRecord | AuthorityRecord]):
    """Worker processes encode the cells; rows, codes and keys are given out here, in order."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self._folder, self._today, format = self.open_folder(), options.now().date(), str(options.to_format)
        self._given = given = load(options.layout) if options.layout else shipped(format)
        self._layout = layout = given if given.format == format else shipped(format)
        encoding = table_codec(options.output_encoding or "cp437", "--output-encoding")
        self._notation = CellNotation(layout, encoding)
        self._typed = {column for column in layout.columns if layout.tags_by_type(column)}
        self._control = control_column(layout)
        self._keys = {part.key for part in layout.parts if part.key}
        self._blank = {s.name: "false" if s.is_logical else "" for s in layout.all_columns}
        self._names = [[each.name for each in part.definitions] for part in layout.parts]
        self._put = [self._store_method(column) for column in layout.columns]
        self._subjects = SubjectWriter(layout, self._notation)
        self._spilled: Counter[str] = Counter()
        self._number = self._cut = self._waiting_size = 0
        self._tables: dict[str, TableWriter] = {}
        self._waiting: dict[str, list[Sequence[object]]] = {}
        self._indexes: list[tuple[str, Sequence[Column]]] = []
        with ExitStack() as self._open:
            self._open.callback(self._subjects.close)
            self._create_tables()
            self._open = self._open.pop_all()

    def encoder(self) -> EitherEncoder:
        return EitherEncoder(self._layout, self._notation)

    def _store_method(self, column: LayoutColumn) -> Callable[..., list[EncodedField]]:
        """Choose the method that stores a column's fields and returns those that it found room for."""
        if column in self._keys:
            return self._put_key
        if column.kind == "text" and (column.tag in ONE_TO_A_CELL or column.name in self._layout.typed_by):
            return self._put_one
        others = {"memo": self._put_memo, "rows": self._put_rows, "pieces": self._put_pieces}
        return (others | {"text": self._put_text, "codes": self._put_codes})[column.kind]

    def _create_tables(self) -> None:
        layout, recnum = self._layout, structures.RECNUM
        for part in layout.parts:
            self._create(part.name, part.definitions)
        self._code_tables: dict[LayoutColumn, CodeTableWriter] = {}
        for column in layout.columns:
            if column.kind == "rows":
                definitions = structures.entry_columns(column.width, column in self._typed)
                self._create(column.target, definitions, [recnum])
            elif column.kind == "pieces":
                definitions = structures.piece_columns(column.width)
                self._create(column.target, definitions, definitions[:3])
            elif column.kind == "codes":
                self._code_tables[column] = CodeTableWriter(column, layout, self._notation, self._create)
                self._open.callback(self._code_tables[column].close)
        control_width = self._control.width if self._control else 1
        rows = self._create(OVERFLOW, structures.overflow_columns(len(layout.parts), control_width))
        rows.append([0, "", "", f"VERSION {VERSION} {self._notation.encoding}"])
        self._used_keys = DiskMap[None]()
        self._open.callback(self._used_keys.close)

    def _create(
        self, name: str, columns: list[Column], index: Sequence[Column] = ()
    ) -> list[Sequence[object]]:
        """Create a table, and return the buffer for its rows."""
        path = self._folder / f"{name}.DBF"
        table = TableWriter(path, columns, encoding=self._notation.encoding, date=self._today)
        self._tables[name] = table
        self._open.callback(table.discard)
        self._indexes += [(name, index)] if index else []
        return self._waiting.setdefault(name, [])

    def _flush(self) -> None:
        try:
            for name, rows in self._waiting.items():
                if rows:
                    self._tables[name].extend(rows)
                    rows.clear()
        except LimitError as error:
            raise MarcamcError("ZBO030", f"{error}.", file=str(self.path)) from None
        self._waiting_size = 0

    def keep_codes(self, entries: Iterable[CodeEntry], log: Log) -> None:
        for number, entry in enumerate(entries if self._code_tables else (), 1):
            if entry.record is not None or entry.is_record:
                self._subjects.carry(entry)
            elif problem := self._keep_code(entry):
                message = f"the code {quote(entry.code)} {problem}."
                log.add(
                    "ZBO034", message, file=entry.file, table=entry.table, row=entry.row, value=entry.code
                )
            if number % _BATCH_RECORDS == 0:
                self._flush()

    def _keep_code(self, entry: CodeEntry) -> str | None:
        """Store an entry as a record's field would be, so that records find it. Return what had to change."""
        try:
            encoded = self.encode(Record(pairs=[entry.field]), Log())
        except Rejected:
            return "is left out, since its entry is too long"
        assert isinstance(encoded, EncodedRecord)
        for index, [(_, tag, text, _)] in encoded.fields.items():
            if table := self._code_tables.get(self._layout.columns[index]):
                problem = table.keep(entry.code, (tag, text))
                if entry.is_several and not problem:
                    return "is kept, but stands for several headings, and records get a code for each"
                return problem
        return "is left out, since the output has no table of codes for its entry"

    def write_encoded(self, record: EncodedRecord | AuthorityRecord) -> None:
        if isinstance(record, AuthorityRecord):
            self._subjects.add(record)
            return
        self._number += 1
        self._pairs: list[Pair] = record.pairs
        self._cells = cells = dict(self._blank)
        self._memo = overflow.OverflowMemo(record.leader, accents_apart=record.accents_apart)
        self._put_fields(record)
        for key in self._keys:
            cells[key.name] = cells[key.name] or _made_up_key(key, self._number)
        rows = [list(map(cells.__getitem__, names)) for names in self._names]
        for part, row in zip(self._layout.parts, rows, strict=True):
            self._waiting[part.name].append(row)
        sums = " ".join([f"{overflow.row_sum(row):08x}" for row in rows])
        control = cells[self._control.name] if self._control else ""
        memo = "\n".join(self._memo.lines(self._notation))
        self._waiting[OVERFLOW].append([self._number, sums, control, memo])
        self._waiting_size += record.size
        if self._number % _BATCH_RECORDS == 0 or self._waiting_size > _BATCH_SIZE:
            self._flush()

    def _put_fields(self, record: EncodedRecord) -> None:
        """Store each field in its column, and in the overflow memo if the column cannot hold it exactly."""
        pairs, order, wholes = record.pairs, self._memo.order, self._memo.wholes
        entries: overflow.ColumnEntries = []
        for index in sorted(record.fields):
            column, found = self._layout.columns[index], []
            for place, tag, text, exact in self._put[index](column, record.fields[index]):
                order.append(place)
                found.append((tag, text))
                if not exact:
                    wholes[place] = pairs[place], self._shown(column, (tag, text), pairs[place])
            if found:
                entries.append((column, found))
        for place in set(range(len(pairs))).difference(order):
            tag, _ = pairs[place]
            wholes[place] = pairs[place], 0
            self._spilled[tag] += 1
        self._memo.cells = overflow.cell_sums(entries)

    def _shown(self, column: LayoutColumn, entry: CellEntry, pair: Pair) -> int:
        """The length of the body that a cut entry shows, or 0 if the entry is inexact in another way."""
        (_, shown), _ = self._notation.read(column, entry)
        _, body = self._notation.stand_ins.shown(pair)
        if len(shown) >= len(body.rstrip()) or not body.startswith(shown):
            return 0
        self._cut += 1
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
            if key and not MADE_UP_KEY.fullmatch(key) and self._used_keys.add(f"{column.name} {key}"):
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
            if found := self._code_tables[column].code((tag, text)):
                code, stored = found
                codes.append(code)
                kept.append((place, tag, stored, exact and stored == text))
        cell = " ".join(codes)
        if len(cell) > column.width:
            end = cell.rindex(" ", 0, column.width + 1)
            cell, self._memo.codes[column.name] = cell[:end], cell[end + 1 :]
        self._cells[column.name] = cell
        return kept

    def finish(self, log: Log) -> None:
        if subjects := self._layout.subjects:
            self._subjects.write(self._code_tables[subjects], self._create, self._flush, log)
        self._flush()
        for table in self._tables.values():
            table.close()
        layout, given = self._layout, self._given
        parts, name = layout.parts, layout.program
        files = {OWN_COPY: layout.text.replace("\n", "\r\n").encode()}
        if len(parts) > 1:
            related = [
                programs.Related(p.name, p.alias, p.definitions, p.key.name if p.key else None) for p in parts
            ]
            files[f"{name}.FMT"] = programs.entry_form(related)
            files[f"{name}.PRG"] = programs.relation_program(related, name)
        if self._indexes:
            files[f"{INDEX_PROGRAM}.PRG"] = programs.index_program(self._indexes)
        for file, content in files.items():
            (self._folder / file).write_bytes(content)
        assert self.path
        remove_replaced_tables(self.path, self._folder, self.outputs, log)
        self._report_new_codes(log)
        if given is not layout:
            message = f"it describes {given.format}, so the output has the standard {layout.format}."
            log.add("ZBO033", message, file=given.path.name)
        for tag, times in self._spilled.items():
            log.count("fields kept only in the overflow", tag, times)
        if self._spilled or self._cut:
            whole = f"{plural(self._spilled.total(), 'field')} with no room in a column"
            ends = f", and the ends of {self._cut:,} more" if self._cut else ""
            held = whole + ends if self._spilled else f"what did not fit of {plural(self._cut, 'field')}"
            log.add("ZBO032", f"{OVERFLOW}.DBF holds {held}.", file=str(self.path))

    def _report_new_codes(self, log: Log) -> None:
        """Warn if a step may have changed headings that had codes, so that they now have other ones."""
        options = self.options
        if options.recase or options.authority or options.dialect or options.normalize:
            for column, table in self._code_tables.items():
                if table.kept and table.made:
                    made = plural(table.made, "new code")
                    message = f"it has {made}. A heading that this run changed no longer has its old one."
                    log.add("ZBO035", message, file=f"{column.target}.DBF", table=column.target)

    def close(self) -> None:
        self._open.close()


def _made_up_key(column: LayoutColumn, number: int) -> str:
    """Make a key for a record whose own is missing or taken."""
    if len(key := f"(row {number})") > column.width:
        message = f"column {column.name} is too narrow for the key {key}."
        raise MarcamcError("ZBO030", message, column=column.name)
    return key
