"""Stage one record in a database's own rows, and check that it reads back as it was given."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from dbase_bridge import Column
from marcamc.core.diagnostics import Log, MarcamcError, plural, quote
from marcamc.core.record import Record, make_body, show, subfields
from marcamc.formats.zboray import overflow, structures
from marcamc.formats.zboray.in_place.code_lists import CodeList
from marcamc.formats.zboray.in_place.columns import all_cells
from marcamc.formats.zboray.in_place.database import Database, StoredRow
from marcamc.formats.zboray.in_place.linked_tables import Cells, type_cell
from marcamc.formats.zboray.in_place.site_layout import SiteLayout
from marcamc.formats.zboray.in_place.spellings import keep_spellings, omit_title_indicators
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import SEPARATOR, CellEntry, split_cell
from marcamc.formats.zboray.record_encoder import EncodedField, EncodedRecord, RecordEncoder
from marcamc.formats.zboray.row_builder import BuiltRow, RowBuilder
from marcamc.formats.zboray.row_reader import ColumnPlace


class RecordSaver:
    """A column whose entries are the same as before is not written at all."""

    def __init__(self, database: Database, log: Log) -> None:
        self._database, self._notation = database, database.notation
        self._site = site = SiteLayout(database)
        self.code_lists = {
            column.name: CodeList(database, column, table, log)
            for column, table in database.reader.codes.items()
            if table
        }
        untyped = [name for name, codes in self.code_lists.items() if not codes.has_types]
        untyped += [
            column.name for column, (_, table) in database.joins.dependents.items() if table.marks == [None]
        ]
        self.encoder = RecordEncoder(site.layout, self._notation, untyped)
        self.columns = site.layout.columns
        self._waiting: defaultdict[str, list[Sequence[object]]] = defaultdict(list)
        self._builder = RowBuilder(
            site.layout,
            self._notation,
            keys=[column for column in self.columns if column.name in database.keys],
            claim_key=lambda column, key: self._is_free(column.name, key),
            code_of=self._code_of,
            dependent_rows=self._waiting,
        )

    def stage(self, record: Record, number: int | None, log: Log) -> StoredRow:
        """Stage a record in the row of this number, or in a new one. Returns what the row then holds."""
        database = self._database
        encoded = self.encoder(record, log)
        if database.reader.is_typed:
            omit_title_indicators(encoded, self.columns, self._notation)
        self._number = number = number or self._append_row(log)
        self._old = old = database.read(number)
        self._former = database.record(old)
        self._old_cells = database.main.row(number).cells
        self._old_links = {
            source: database.link(source, number, self._old_cells) for source in database.linked
        }
        by_index = {index: self._site.places[column][0].column for index, column in enumerate(self.columns)}
        entries = {
            i: (column, old.entries[column]) for i, column in by_index.items() if column in old.entries
        }
        self._further = keep_spellings(encoded, self._former, entries, database.reader.decoder)
        self._waiting.clear()
        built = self._builder.build(encoded, number)
        self._cells: list[dict[int, str]] = [{} for _ in database.joins.parts]
        stored = self._put_columns(built) | self._put_extras(encoded)
        self._put_keys(log)
        self._put_parts()
        self._put_dependents(built)
        if database.missing_tables:
            return old
        return self._finish(record, encoded, built.more_codes, stored)

    def _append_row(self, log: Log) -> int:
        database = self._database
        number = database.append_row()
        for source, table in database.linked.items():
            if not table.by_key:
                self._delete_orphans(source, number, log)
        return number

    def _is_free(self, name: str, key: str) -> bool:
        """Test that no other row has a key, not even a deleted one, whose dependent rows are still there."""
        table = self._database.keys[name]
        is_unused = not table.numbers(key) or self._database.key_owner(name, key) == self._number
        return is_unused and self._database.main.fits(table.link, key)

    def _code_of(self, column: LayoutColumn, entry: CellEntry) -> tuple[str, str] | None:
        codes = self.code_lists.get(column.name)
        if codes is None:
            layout = self._database.layout
            key, is_typed = structures.code_column(column.width), bool(layout.tags_by_type(column))
            definitions = structures.code_columns(key, layout.codes[column.target], is_typed)
            self._need_table(column, definitions)
            return None
        own = (code for code in self._old_codes(column) if codes.entry(code) == entry)
        code = next(own, None) or codes.existing(entry)
        if code is None and (code := codes.propose(entry)):
            codes.put(code, entry)
        stored = codes.entry(code) if code and len(code) <= column.width else None
        return (codes.as_typed(code), stored[1]) if code and stored else None

    def _need_table(self, column: LayoutColumn, definitions: list[Column]) -> None:
        """Ask for a column's table to be created, unless rows refer to it, so that it must be elsewhere."""
        database, place = self._database, self._site.places[column][0]
        is_shared = any(other.shares == column.name for other in self.columns)
        if place.position >= 0 and not is_shared and set(all_cells(database, place)) - {"", "false"}:
            problem = f"{column.name} refers to {column.target}.DBF, which is not in this folder."
            raise MarcamcError("CAT007", problem, file=database.joins.main.member.file, column=column.name)
        database.missing_tables[column.target] = definitions

    def _old_codes(self, column: LayoutColumn) -> list[str]:
        cell = self._old_cell(self._site.places[column][0])
        codes = self.code_lists.get(column.name)
        in_cell = codes.table.codes_in(cell) if codes else cell.split()
        return in_cell + overflow.more_codes(self._old.joined.memo or "", column.name)

    def _old_cell(self, place: ColumnPlace) -> str:
        row = self._old.parts[place.part]
        return row.cells[place.position] if row and place.position >= 0 else ""

    def _is_unchanged(self, column: LayoutColumn, fields: list[EncodedField]) -> bool:
        """Test whether a column holds these fields already, or only text that reading passes over."""
        own = self._site.places[column][0].column
        row, main = self._old.parts[self._site.places[column][0].part], self._old.parts[0]
        if row is None or main is None or (row.deleted and not main.deleted):
            return False
        before = self._old.entries.get(own, [])
        if fields or any(tag in column.tags for tag, _ in self._former.pairs):
            return before == [(tag, text) for _, tag, text, _ in fields]
        decoder = self._database.reader.decoder
        return not any(decoder.fields_of(own, entry, is_typed=True) for entry in before)

    def _put_columns(self, built: BuiltRow) -> dict[LayoutColumn, list[EncodedField]]:
        """Note the cells that change. Returns the fields of each of the reader's columns."""
        stored, fields_of = {}, dict(built.stored)
        self._changed = set()
        for column in self.columns:
            fields, (place, *copies) = fields_of.get(column, []), self._site.places[column]
            stored[place.column] = fields
            if self._is_unchanged(column, fields):
                built.more_codes.pop(column.name, None)
                if more := overflow.more_codes(self._old.joined.memo or "", column.name):
                    built.more_codes[column.name] = " ".join(more)
                continue
            self._changed.add(column)
            cell = built.cells[column.name]
            if column.kind == "codes":
                cell = self._with_unknown_codes(column, cell, built)
            elif place.column.kind == "memo" and column.kind == "text":  # no mark separates notes in it
                cell = cell.partition(SEPARATOR)[0]
            if not column.is_logical:
                self._set(place, cell)
            for copy in copies:
                self._set(copy, cell if self._old_cell(copy) == self._old_cell(place) != "" else "")
            if typed := self._site.type_places.get(column.name):
                self._put_type(place.column, typed, fields, built.cells[typed.column.name])
        return stored

    def _put_type(self, column: LayoutColumn, at: ColumnPlace, fields: list[EncodedField], type: str) -> None:
        """Note the type of a column's entry. While its tag is the same, the site's own type stays."""
        if not fields:
            self._set(at, "")
            return
        (_, tag, _, _), *_ = fields
        if tag not in [former for former, _ in self._old.entries.get(column, [])]:
            editor = self._database.editor(self._database.joins.parts[at.part].member)
            self._set(at, type_cell(editor, at.position, tag, type))

    def _with_unknown_codes(self, column: LayoutColumn, cell: str, built: BuiltRow) -> str:
        """Keep the codes that have no entry. No field stands for them, so no edit can have removed them."""
        codes = self.code_lists.get(column.name)
        for code in self._old_codes(column):
            if codes and codes.entry(code):
                continue
            if column.name in built.more_codes or len(f"{cell} {code}".strip()) > column.width:
                built.more_codes[column.name] = f"{built.more_codes.get(column.name, '')} {code}".strip()
            else:
                cell = f"{cell} {code}".strip()
        return cell

    def _set(self, place: ColumnPlace, text: str) -> None:
        """Note a cell. A site's column of numbers or dates that cannot hold the text is left blank."""
        editor = self._database.editor(self._database.joins.parts[place.part].member)
        if editor.columns[place.position].type == "D" and text[:8].isdigit():
            text = text[:8]
        self._cells[place.part][place.position] = text if editor.fits(place.position, text) else ""

    def _put_extras(self, record: EncodedRecord) -> dict[LayoutColumn, list[EncodedField]]:
        """Note the cells of the site's own columns, each from its `990 ## $iCOLUMN$atext`."""
        stored: dict[LayoutColumn, list[EncodedField]] = {}
        for place, (tag, body) in enumerate(record.pairs):
            parts = dict(subfields(body)) if tag == "990" else {}
            if (extra := self._site.extras.get(parts.get("i", ""))) and parts.get("a"):
                exact = body == make_body("  ", [("i", parts["i"]), ("a", parts["a"])])
                stored.setdefault(extra.column, [(place, tag, parts["a"], exact)])
        for name, extra in self._site.extras.items():
            entries = [(tag, text) for _, tag, text, _ in stored.get(extra.column, [])]
            if entries != self._old.entries.get(extra.column, []) and (
                entries or name not in self._database.keys
            ):
                editor = self._database.editor(self._database.joins.parts[extra.part].member)
                text = self._notation.escaped(entries[0][1], overflow.UNPRINTABLE) if entries else ""
                is_text = editor.columns[extra.position].type == "C"
                room = self._database.text_width(editor, extra.position)
                self._set(extra, self._notation.fitted(text, room) if is_text else text)
        return stored

    def _put_keys(self, log: Log) -> None:
        """Give the row a key of its own in each column that links tables, and keep its index current."""
        database, number = self._database, self._number
        for name, table in database.keys.items():
            before = self._old_cells[table.link].strip()
            key = self._cells[0].get(table.link, before).strip()
            if not key or not self._is_free(name, key):
                made_up = (f"(row {number})", *map(str, range(number, number + database.main.count + 1)))
                key = next((each for each in made_up if self._is_free(name, each)), "")
                if not key:
                    problem = (
                        f"column {name} links the tables, and has no room for a key of this record's own."
                    )
                    raise MarcamcError(
                        "CAT009", problem, **database.joins.main.member.cell(number, table.link)
                    )
            if key != before:
                self._cells[0][table.link] = key
                table.index.remove(before.upper(), number)
                table.index.add(key.upper(), number)
        database.main.update(number, self._cells[0], deleted=False)
        database.is_live[number] = True
        cells = database.main.row(number).cells
        self._links = {source: database.link(source, number, cells) or number for source in database.linked}
        for source, table in database.linked.items():
            link, former = self._links[source], self._old_links[source]
            if table.numbers(link) != table.numbers(former):
                self._delete_orphans(source, link, log)
            table.relink(former, link)

    def _delete_orphans(self, source: int, link: int | str, log: Log) -> None:
        """Rows that had the link before the record did belong to no record, and must not become its own."""
        table = self._database.linked[source]
        if rows := table.delete(link):
            path = table.editor.table.path
            message = (
                f"{plural(len(rows), 'row')} for {quote(str(link))} belonged to no record, and got deleted."
            )
            log.add("CAT021", message, file=path.name, table=path.stem, row=rows[0], value=str(link))

    def _put_parts(self) -> None:
        database = self._database
        for part, row in list(zip(database.joins.parts, database.part_rows(self._number), strict=True))[1:]:
            editor, cells = database.editor(part.member), self._cells[part.number]
            if row:
                number = row.number
            elif part.number in database.linked:
                number = database.linked[part.number].append(self._links[part.number])
            else:
                number = editor.append({})
            blank = {} if row else database.false_logicals(part.number)
            editor.update(number, blank | cells, deleted=False)

    def _put_dependents(self, built: BuiltRow) -> None:
        changed = [column for column in self.columns if column.is_logical and column in self._changed]
        for column in changed:
            self._put_rows(column, built)
        self._put_logicals(changed, built)

    def _put_rows(self, column: LayoutColumn, built: BuiltRow) -> None:
        """Stage a logical's rows in its table, or ask for that table to be created."""
        database, source = self._database, self._site.places[column][0].source
        if table := database.dependents.get(source):
            link = self._links[source]
            new = self._piece_rows(column, built) if table.has_pieces else self._entry_rows(column, built)
            database.linked[source].replace(link, link, new, table.text_index)
        elif not self._waiting.get(column.target):
            return
        elif column.kind == "pieces":
            self._need_table(column, structures.piece_columns(column.width))
        else:
            is_typed = bool(database.layout.tags_by_type(column))
            self._need_table(column, structures.entry_columns(column.width, is_typed))

    def _put_logicals(self, changed: list[LayoutColumn], built: BuiltRow) -> None:
        """Set the logicals of these columns. One that stands for several tables is true if any has rows."""
        database = self._database
        logicals = {column.name: column for column in self.columns if column.is_logical}
        names = {column.shares or column.name for column in changed} & logicals.keys()
        filled = {column.shares or column.name for column, fields in built.stored if fields}
        parts = database.part_rows(self._number)
        for name in sorted(names):
            place = self._site.places[logicals[name]][0]
            if place.position >= 0 and (row := parts[place.part]):
                editor = database.editor(database.joins.parts[place.part].member)
                editor.update(row.number, {place.position: "true" if name in filled else "false"})

    def _entry_rows(self, column: LayoutColumn, built: BuiltRow) -> list[Cells]:
        """Make a row for each entry. One that the record had keeps the site's own type, known or not."""
        place, layout = self._site.places[column][0], self._database.layout
        table, linked = self._database.dependents[place.source], self._database.linked[place.source]
        entries = [(tag, text) for _, tag, text, _ in dict(built.stored).get(column, [])]
        [type_at] = table.marks
        if type_at is None:
            return [{table.text_index: text} for _, text in entries]
        types, former = self._database.reader.types[place.column], dict[CellEntry, Cells]()
        for row in linked.rows(self._links[place.source]):
            type = row.cells[type_at]
            for text in split_cell(column, row.cells[table.text_index]):
                former[types.meant(type), text + types.type_note(type)] = {
                    table.text_index: text,
                    type_at: type,
                }
        rows: list[Cells] = []
        for tag, text in entries:
            usual = layout.types.get(tag, "") if layout.tags_by_type(column) else ""
            new = {table.text_index: text, type_at: type_cell(linked.editor, type_at, tag, usual)}
            rows.append(former.get((tag, text), new))
        return rows

    def _piece_rows(self, column: LayoutColumn, built: BuiltRow) -> list[Cells]:
        """Fill those of FIELDNO, PIECE and MORE that the site has. Without FIELDNO, fields are joined."""
        table = self._database.dependents[self._site.places[column][0].source]
        rows: list[Sequence[object]] = [row[1:] for row in self._waiting.get(column.target, [])]
        if table.marks[0] is None and rows:
            text = SEPARATOR.join([text for _, _, text, _ in dict(built.stored)[column]])
            pieces = self._notation.pieces(text, column.width)
            rows = [(1, number, number < len(pieces), piece) for number, piece in zip(count(1), pieces)]
        columns = [*table.marks, table.text_index]
        return [{at: cell for at, cell in zip(columns, row, strict=True) if at is not None} for row in rows]

    def _finish(
        self,
        record: Record,
        encoded: EncodedRecord,
        more_codes: dict[str, str],
        stored: dict[LayoutColumn, list[EncodedField]],
    ) -> StoredRow:
        """Make the overflow for the entries as they read back, which makes up for any oddity."""
        database = self._database
        codes_only = "".join([f"\nCODES {name} {codes}" for name, codes in more_codes.items()])
        entries = database.read(self._number, codes_only).entries
        as_read = [(column, _as_read(stored.get(column, []), found)) for column, found in entries.items()]
        database.store_overflow(
            self._number, self._builder.memo(encoded, BuiltRow({}, as_read, more_codes), self._further)
        )
        saved = database.read(self._number)
        back = database.record(saved)
        if (str(back.leader), back.pairs) != (str(record.leader), record.pairs):
            tag, body = next(
                (pair for pair in record.pairs if pair not in back.pairs), ("LDR", str(record.leader))
            )
            problem = f"{quote(show(tag, body))} would not read back as it is, so the record is not saved."
            raise MarcamcError("CAT009", problem, record=record.number, tag=tag, value=body)
        return saved


def _as_read(fields: list[EncodedField], entries: list[CellEntry]) -> list[EncodedField]:
    """Pair the entries that a column gives with the fields that were put there: by text, or else in order."""
    left = list(fields)
    paired: list[EncodedField] = []
    for position, (tag, text) in enumerate(entries):
        same = next((field for field in left if field[1:3] == (tag, text)), None)
        if len(fields) == len(entries):
            place, _, _, exact = fields[position]
            paired.append((place, tag, text, exact and fields[position][1:3] == (tag, text)))
        elif same:
            left.remove(same)
            paired.append(same)
        else:
            paired.append((overflow.NO_FIELD, tag, text, True))
    return paired
