"""Read the tables that hold a column's entries: dependent rows, pieces and codes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from dbase_bridge.relations import Link, Rows
from marcamc.core.diagnostics import Log, Unreadable, quote
from marcamc.core.record import RowId
from marcamc.formats.zboray import roles
from marcamc.formats.zboray.codes import join_entry
from marcamc.formats.zboray.layout import IDENTIFIERS, LayoutColumn, ZborayLayout
from marcamc.formats.zboray.notation import CellEntry, CellNotation, mark, opens_note, split_cell
from marcamc.formats.zboray.open_tables import LayoutTable, LayoutTables
from marcamc.formats.zboray.site_tables import subfield_table_names
from marcamc.tables.base import Row

UNKNOWN_TYPE = "Type "
"""It opens the $7 that holds an unknown type."""

_CODE_ROW = "SELECT number, tag, indicators, entry, note FROM code WHERE book = ? AND code = ?"
_SUBFIELDS = "SELECT source, number, mark, text FROM subfield WHERE book = ? AND code = ? ORDER BY seq, rowid"
_ORPHANS = """SELECT DISTINCT source, number, code FROM subfield s WHERE book = ?
    AND NOT EXISTS (SELECT 1 FROM code c WHERE c.book = s.book AND c.code = s.code) ORDER BY 1, 2"""
_WRONG_FLAGS = """SELECT number, code, more FROM code c WHERE book = ? AND more != ''
    AND (more = 'true') != EXISTS (SELECT 1 FROM subfield s WHERE c.book = s.book AND c.code = s.code)
    ORDER BY 1"""


def whole_number(text: str) -> int | None:
    digits = text.strip().partition(".")[0]
    return int(digits) if digits.isdecimal() and len(digits) < 16 else None


def key_link(column: str, cell: str) -> str:
    """Keys match whatever their letter case and outer blanks."""
    return f"{column} {cell.strip().upper()}"


class EntryTypes:
    """The tag that a type of entry means in one column."""

    def __init__(self, column: LayoutColumn, layout: ZborayLayout) -> None:
        self._column, self._by_type = column, layout.tags_read_by_type(column)
        short_tags = {tag[start:]: tag for tag in column.tags for start in (1, 0)}
        self._tags = {"": column.tag} | short_tags | self._by_type

    def tag(self, type: str, member: LayoutTable, row: int, index: int | None, log: Log) -> str:
        if found := self.known(type):
            return found
        local, known = self.local_tag, ", ".join(sorted(self._by_type))
        message = f"the type {quote(type)} is none of {known}, so the entry is kept in field {local}."
        log.add("ZBO014", message, **member.cell(row, index, type) | {"tag": local})
        return local

    def known(self, type: str) -> str | None:
        """The tag of a type, or None if the layout does not have the type."""
        found = self._tags.get(type) or self._tags.get(type.strip().upper())
        return found if self._by_type else found or self._column.tag

    def meant(self, type: str) -> str:
        """The tag that an entry of a type is read with, whether or not the type is known."""
        return self.known(type) or self.local_tag

    @property
    def local_tag(self) -> str:
        """The tag of an entry of unknown type. A record's own title stays its title."""
        if self._column.kind == "text" and self._column.tag == "245":
            return "245"
        return "690" if self._column.tag.startswith("6") else "790"

    def type_note(self, type: str) -> str:
        """The subfield that keeps an unknown type with its entry; nothing for a known one."""
        return "" if self.known(type) else mark("7", f"{UNKNOWN_TYPE}{type.strip()}")


class DependentTable:
    """A table whose rows, or pieces, belong to rows of the main table."""

    def __init__(
        self, member: LayoutTable, keys: dict[str, LayoutColumn], notation: CellNotation, *, pieces: bool
    ) -> None:
        """`keys` gives, for each name that a main table's column may have, its column."""
        self.member, self._notation, self.has_pieces = member, notation, pieces
        self.key = None
        """The column of the main table that it is linked by, or None for the record number."""
        link = member.index_of("RECNUM")
        if link is None:
            shared = {index: keys[name] for index, name in enumerate(member.names) if name in keys}
            widest = member.text_column()  # TITLE may be the text of a table of titles, and no link
            shared = {i: column for i, column in shared.items() if i != widest or column.tag in IDENTIFIERS}
            link = min(shared, key=lambda index: shared[index].tag not in IDENTIFIERS, default=None)
            self.key = None if link is None else shared[link].name
        if link is None:
            link = roles.number_link(member.table.columns)
        marks = [member.index_of(name) for name in (("FIELDNO", "PIECE", "MORE") if pieces else ("TYPE",))]
        text = member.text_column([link, *marks])
        if link is None or text is None:
            lacks = "that links it to the main table, such as RECNUM" if link is None else "of text"
            raise Unreadable("ZBO002", f"it has no column {lacks}.", file=member.file)
        member.reads_only([link, text, *marks])
        self.link_index, self.text_index, self._type = link, text, member.index_of("TYPE")
        self._numbers_fields = member.index_of("FIELDNO") is not None
        self._width = member.table.columns[text].width
        self.marks = marks
        """The indexes of its TYPE, or of its FIELDNO, PIECE and MORE. None for one that it lacks."""
        self.cells_of = itemgetter(text, *[-1 if index is None else index for index in marks])

    def linked_rows(self) -> Iterator[tuple[Link, tuple[object, ...]]]:
        """Yield each row's link, and its number, its text, and its TYPE or its FIELDNO, PIECE and MORE."""
        last = None
        found: Link = 0
        for number, cells, _, _ in self.member.live():
            if cells[self.link_index] != last:
                last = cells[self.link_index]
                found = (not self.key and whole_number(last)) or key_link(self.key or "RECNO()", last)
            cells.append("")
            yield found, (number, *self.cells_of(cells))

    def entries(self, column: LayoutColumn, types: EntryTypes, rows: Rows, log: Log) -> list[CellEntry]:
        if self.has_pieces:
            texts = self._texts(column, rows, log)
            return [(column.tag, part) for text in texts for part in split_cell(column, text)]
        return [
            (types.tag(type, self.member, number, self._type, log), part + types.type_note(type))
            for number, text, type in rows
            for part in split_cell(column, text)
        ]

    def _texts(self, column: LayoutColumn, rows: Rows, log: Log) -> list[str]:
        """Join pieces into the text of each field, in order."""
        texts, pieces, expected = [], [], ("1", "1")
        for _, text, field, piece, more in rows:  # as we write them, all is in order and nothing is missing
            if (field, piece) != expected:
                return self._sorted_texts(column, rows, log)
            pieces.append(text)
            if more == "true":
                expected = field, str(len(pieces) + 1)
            else:
                texts.append(text if piece == "1" else self._notation.join_pieces(pieces, self._width))
                pieces, expected = [], (str(len(texts) + 1), "1")
        return self._sorted_texts(column, rows, log) if pieces else texts

    def _sorted_texts(self, column: LayoutColumn, rows: Rows, log: Log) -> list[str]:
        fields: dict[int, list[dict[int, tuple[int, str, str]]]] = {}
        for number, text, field, piece, more in rows:
            repeats = fields.setdefault(whole_number(field) or 0, [{}])
            place = whole_number(piece)
            if place in repeats[-1]:
                repeats.append({})
                if field:
                    message = f"piece {piece} of field {field} is there twice; this one begins another field."
                    log.add("ZBO015", message, **self.member.cell(number, self.text_index, text))
            repeats[-1][max(repeats[-1], default=0) + 1 if place is None else place] = number, text, more
        return [self._joined(column, pieces, log) for field in sorted(fields) for pieces in fields[field]]

    def _joined(self, column: LayoutColumn, pieces: dict[int, tuple[int, str, str]], log: Log) -> str:
        runs: list[list[str]] = [[]]
        last = 0
        for place, (number, text, more) in sorted(pieces.items()):
            before = last + 1 if place > last + 1 else None
            after = place + 1 if more == "true" and place == max(pieces) else None
            for missing, side in ((before, "before"), (after, "after")):
                if missing:
                    message = f"piece {missing}, {side} {quote(text, 40)}, is missing from its field."
                    log.add("ZBO015", message, **self.member.cell(number, self.text_index, text))
            if before and last:
                runs.append([])
            runs[-1].append(text)
            last = place
        return " ".join(self._joined_run(column, run) for run in runs)

    def _joined_run(self, column: LayoutColumn, pieces: list[str]) -> str:
        """Join pieces. Where notes are not numbered, a tag after a short piece begins a new line."""
        lines = [pieces[:1]]
        is_notes = column.tagged and not self._numbers_fields
        for before, piece in pairwise(pieces):
            if is_notes and self._notation.size(before) != self._width and opens_note(column, piece):
                lines.append([])
            lines[-1].append(piece)
        return "\n".join(self._notation.join_pieces(line, self._width) for line in lines)


class CodedEntry(NamedTuple):
    entry: CellEntry
    rows: list[RowId]


class CodeTableReader:
    """A table of codes and its tables of subfields, checked whole and then looked up by code."""

    def __init__(
        self, column: LayoutColumn, layout: ZborayLayout, folder: LayoutTables, member: LayoutTable
    ) -> None:
        self.member, self._database, self.types = member, folder.scratch, EntryTypes(column, layout)
        names = subfield_table_names(layout, column)
        self.subfield_tables = [found for name in names if (found := folder.find(name))]
        self.subfield_columns = layout.codes[column.target].subfield_columns
        for table in (member, *self.subfield_tables):
            table.is_lookup = True
        self._is_loaded = False
        self._rows_of: Callable[[str], Mapping[str, list[Row]]] | None = None
        self.find = lru_cache(maxsize=20_000)(self._find)

    def _create_tables(self) -> None:
        self._database.executescript(
            "CREATE TABLE IF NOT EXISTS code (book, code, number, tag, indicators, entry, more, typed,"
            " note, PRIMARY KEY (book, code)) WITHOUT ROWID;"
            "CREATE TABLE IF NOT EXISTS subfield (book, code, seq, source, number, mark, text);"
            "CREATE INDEX IF NOT EXISTS by_code ON subfield (book, code, seq);"
        )

    def load(self, log: Log) -> None:
        self._create_tables()
        self._add_rows(lambda table: table.live(), log)
        self._check_subfields(log)
        self._is_loaded = True

    def load_on_demand(self, rows_of: Callable[[str], Mapping[str, list[Row]]]) -> None:
        """Look each code up in the rows that a callback gives for it by table name, and check nothing."""
        self._create_tables()
        self._rows_of = rows_of

    def _load_code(self, code: str, rows: Mapping[str, list[Row]]) -> None:
        for name in ("code", "subfield"):
            self._database.execute(
                f"DELETE FROM {name} WHERE book = ? AND code = ?", (self.member.name, code)
            )
        self._add_rows(lambda table: rows.get(table.name), Log())

    def _add_rows(self, rows_of: Callable[[LayoutTable], Iterable[Row] | None], log: Log) -> None:
        run, member = self._database.execute, self.member
        book, code_at, type_at = member.name, _code_index(member), member.index_of("TYPE")
        for number, typed, entry, (type, more, indicators) in _cells(
            member, rows_of(member) or (), "TYPE", "SUBFIELDS", "INDICATORS"
        ):
            code = typed.lower()
            if not code or not entry:
                if lone := code or entry:
                    message = f"{quote(lone)} has no {'entry' if code else 'code'}."
                    member.reject("ZBO013", message, number, code_at, lone)
                continue
            tag = self.types.tag(type, member, number, type_at, log)
            row = book, code, number, tag, indicators, entry, more, typed, self.types.type_note(type)
            if not run("INSERT OR IGNORE INTO code VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row).rowcount:
                first, _, _, its, _ = run(_CODE_ROW, (book, code)).fetchone()
                taken = f"the code {quote(code)} of {quote(entry)} is that of {quote(its)} in row {first}"
                member.reject("ZBO012", f"{taken}, which records get.", number, code_at, code)
        for source, table in enumerate(self.subfield_tables):
            if (rows := rows_of(table)) is None:
                continue
            values = (
                (book, code.lower(), seq, source, number, subfield, text)
                for number, code, seq, subfield, text in self._subfield_rows(table, rows)
            )
            self._database.executemany("INSERT INTO subfield VALUES (?, ?, ?, ?, ?, ?, ?)", values)

    def _subfield_rows(
        self, table: LayoutTable, rows: Iterable[Row]
    ) -> Iterator[tuple[int, str, int, str, str]]:
        """Yield each subfield's row, code, place, letter and text. It has a row or a column of its own."""
        by_column = roles.subfield_codes(table.table.columns, self.subfield_columns)
        if not by_column:
            for number, code, text, (seq, subfield) in _cells(table, rows, "PIECE", "SUBFIELD"):
                yield number, code, whole_number(seq) or 0, subfield.lstrip("$").lower(), text
            return
        code_at = _code_index(table)
        table.reads_only([code_at, *by_column])
        for number, cells, _, _ in rows:
            for index, subfield in by_column.items():
                yield number, cells[code_at].strip(), 0, subfield, cells[index].strip()

    def all_entries(self) -> Iterator[tuple[int, str, CellEntry]]:
        """Yield the row, the code as it was typed, and the entry of each code, in the table's order."""
        query = "SELECT number, typed FROM code WHERE book = ? ORDER BY number"
        for number, code in self._database.execute(query, [self.member.name]) if self._is_loaded else ():
            if found := self._find(code):
                yield number, code, found.entry

    def _check_subfields(self, log: Log) -> None:
        run, member = self._database.execute, self.member
        for source, number, code in run(_ORPHANS, [member.name]):
            table = self.subfield_tables[source]
            problem = f"no row of {member.file} has the code {quote(code)}, so this row is left out."
            table.reject("ZBO010", problem, number, _code_index(table), code)
        for number, code, more in run(_WRONG_FLAGS, [member.name]):
            found = "there are none" if more == "true" else "there are some, which are read"
            message = f"SUBFIELDS is {more} for {quote(code)}, but {found}."
            log.add("ZBO011", message, **member.cell(number, _code_index(member), code))

    def codes_in(self, cell: str) -> list[str]:
        """The codes in a cell. A location's one code may have a blank in it."""
        codes = cell.split() if "," not in cell and ";" not in cell else re.findall(r"[^\s,;]+", cell)
        return [cell.strip()] if len(codes) > 1 and len(cell) <= 10 and self.find(cell.strip()) else codes

    def _find(self, code: str) -> CodedEntry | None:
        run, key = self._database.execute, (self.member.name, code.lower())
        if self._rows_of:
            self._load_code(code.lower(), self._rows_of(code))
        if (row := run(_CODE_ROW, key).fetchone()) is None:
            return None
        number, tag, indicators, entry, note = row
        subfields = run(_SUBFIELDS, key).fetchall() if self.subfield_tables else []
        marks = [(code or ("" if text[0] == "$" else "x"), text) for _, _, code, text in subfields if text]
        if not indicators and marks and _repeats(entry, marks):
            (_, entry), *marks = marks
        rows = [(self.subfield_tables[source].name, row) for source, row, _, _ in subfields]
        text = join_entry(indicators, entry, marks) + note
        return CodedEntry((tag, text), [(self.member.name, number), *dict.fromkeys(rows)])


def _repeats(entry: str, marks: list[tuple[str, str]]) -> bool:
    """Whether a site's subfields begin with a $a and say all that the entry does, so that they replace it."""
    first_code, _ = marks[0]
    words = re.findall(r"\w+", entry)
    return (
        first_code == "a" and re.findall(r"\w+", " ".join(text for _, text in marks))[: len(words)] == words
    )


def _code_index(member: LayoutTable) -> int:
    return roles.code_index(member.table.columns)


def _cells(
    member: LayoutTable, rows: Iterable[Row], *others: str
) -> Iterator[tuple[int, str, str, list[str]]]:
    """Yield each row's number, its code, its text, and these other cells."""
    indexes = [member.index_of(name) for name in others]
    code = _code_index(member)
    text = member.text_column([code, *indexes])
    if text is None:
        raise Unreadable("ZBO002", "it has no column of text beside its codes.", file=member.file)
    member.reads_only([code, text, *indexes])
    for number, cells, _, _ in rows:
        rest = ["" if index is None else cells[index].strip(" ") for index in indexes]
        yield number, cells[code].strip(), cells[text].strip(" "), rest
