"""Read the tables that hold a column's entries: dependent rows, pieces and codes."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from dbase_bridge.relations import Link, Rows
from marcamc.core.diagnostics import Log, Unreadable, quote
from marcamc.core.record import RowId
from marcamc.formats.zboray.codes import join_entry
from marcamc.formats.zboray.layout import IDENTIFIERS, Layout, Slot
from marcamc.formats.zboray.notation import Entry, Notation, split_cell
from marcamc.formats.zboray.shelf import Member, Shelf


def whole_number(text: str) -> int | None:
    digits = text.strip().partition(".")[0]
    return int(digits) if digits.isdecimal() and len(digits) < 16 else None


def key_link(column: str, cell: str) -> str:
    """Keys match whatever their letter case and outer blanks."""
    return f"{column} {cell.strip().upper()}"


class Types:
    """The tag that a type of entry means in one column."""

    def __init__(self, slot: Slot, layout: Layout) -> None:
        self._slot, self._by_type = slot, layout.tags_by_type(slot)
        self._tags = (
            {"": slot.tag} | {tag[start:]: tag for tag in slot.tags for start in (1, 0)} | self._by_type
        )

    def tag(self, type: str, member: Member, row: int, log: Log) -> str:
        found = self._tags.get(type) or self._tags.get(type.strip().upper())
        if not found and self._by_type:
            known = ", ".join(sorted(self._by_type))
            message = f"the type {quote(type)} is none of {known}, so the entry is read as {self._slot.tag}."
            log.add("ZBO014", message, file=member.file, location=f"row {row}")
        return found or self._slot.tag


class Dependent:
    """A table whose rows, or pieces, belong to rows of the main table."""

    def __init__(self, member: Member, keys: dict[str, Slot], notation: Notation, *, pieces: bool) -> None:
        """`keys` gives, for each name that a main table's column may have, its slot."""
        self.member, self._notation, self.has_pieces = member, notation, pieces
        self.key = None
        """The column of the main table that it is linked by, or None for the record number."""
        link = member.column("RECNUM")
        if link is None:
            shared = {index: keys[name] for index, name in enumerate(member.names) if name in keys}
            link = min(shared, key=lambda index: shared[index].tag not in IDENTIFIERS, default=None)
            self.key = None if link is None else shared[link].name
        marks = [member.column(name) for name in (("FIELDNO", "PIECE", "MORE") if pieces else ("TYPE",))]
        text = member.text_column([link, *marks])
        if link is None or text is None:
            lacks = "that links it to the main table, such as RECNUM" if link is None else "of text"
            raise Unreadable("ZBO002", f"it has no column {lacks}.", file=member.file)
        member.reads_only([link, text, *marks])
        self._link, self._width = link, member.table.columns[text].width
        self._cells = itemgetter(text, *[-1 if index is None else index for index in marks])

    def linked_rows(self) -> Iterator[tuple[Link, tuple[object, ...]]]:
        """Each row's link, and its number, its text and its type or its three marks of a piece."""
        last = None
        found: Link = 0
        for number, cells, _, _ in self.member.live():
            if cells[self._link] != last:
                last = cells[self._link]
                found = (not self.key and whole_number(last)) or key_link(self.key or "RECNO()", last)
            cells.append("")
            yield found, (number, *self._cells(cells))

    def entries(self, slot: Slot, types: Types, rows: Rows, log: Log) -> list[Entry]:
        if self.has_pieces:
            return [(slot.tag, part) for text in self.texts(rows, log) for part in split_cell(slot, text)]
        return [
            (types.tag(type, self.member, number, log), part)
            for number, text, type in rows
            for part in split_cell(slot, text)
        ]

    def texts(self, rows: Rows, log: Log) -> list[str]:
        """The texts that these pieces make, in order."""
        texts, pieces, expected = [], [], ("1", "1")
        for _, text, field, piece, more in rows:  # as we write them, all is in order and nothing is missing
            if (field, piece) != expected:
                return self._sorted_texts(rows, log)
            pieces.append(text)
            if more == "true":
                expected = field, str(len(pieces) + 1)
            else:
                texts.append(text if piece == "1" else self._notation.join_pieces(pieces, self._width))
                pieces, expected = [], (str(len(texts) + 1), "1")
        return self._sorted_texts(rows, log) if pieces else texts

    def _sorted_texts(self, rows: Rows, log: Log) -> list[str]:
        fields: dict[int, list[dict[int, tuple[int, str, str]]]] = {}
        for number, text, field, piece, more in rows:
            repeats = fields.setdefault(whole_number(field) or 0, [{}])
            place = whole_number(piece)
            if place in repeats[-1]:
                repeats.append({})
                if field:
                    message = f"piece {piece} of field {field} is there twice; this one begins another field."
                    log.add("ZBO015", message, file=self.member.file, location=f"row {number}")
            repeats[-1][max(repeats[-1], default=0) + 1 if place is None else place] = number, text, more
        return [self._joined(pieces, log) for field in sorted(fields) for pieces in fields[field]]

    def _joined(self, pieces: dict[int, tuple[int, str, str]], log: Log) -> str:
        runs: list[list[str]] = [[]]
        last = 0
        for place, (number, text, more) in sorted(pieces.items()):
            before = last + 1 if place > last + 1 else None
            after = place + 1 if more == "true" and place == max(pieces) else None
            for missing, side in ((before, "before"), (after, "after")):
                if missing:
                    message = f"piece {missing}, {side} {quote(text, 40)}, is missing from its field."
                    log.add("ZBO015", message, file=self.member.file, location=f"row {number}")
            runs += [[]] if before and last else []
            runs[-1].append(text)
            last = place
        return " ".join(self._notation.join_pieces(run, self._width) for run in runs)


class Coded(NamedTuple):
    entry: Entry
    rows: list[RowId]


class CodeTable:
    """A table of codes and its tables of subfields, checked whole and then looked up by code."""

    def __init__(
        self, slot: Slot, layout: Layout, shelf: Shelf, member: Member, database: sqlite3.Connection
    ) -> None:
        self.member, self._slot, self._database = member, slot, database
        self._types = Types(slot, layout)
        self._subfield_tables = [
            found for name in layout.subfield_tables(slot).values() if (found := shelf.find(name))
        ]
        for table in (member, *self._subfield_tables):
            table.is_lookup = True
        self.find = lru_cache(maxsize=20_000)(self._find)

    def load(self, log: Log) -> None:
        run, member = self._database.execute, self.member
        self._database.executescript(
            "CREATE TABLE IF NOT EXISTS code (book, code, number, tag, indicators, entry, more,"
            " PRIMARY KEY (book, code)) WITHOUT ROWID;"
            "CREATE TABLE IF NOT EXISTS subfield (book, code, seq, source, number, mark, text);"
            "CREATE INDEX IF NOT EXISTS by_code ON subfield (book, code, seq);"
        )
        book = member.name
        for number, (code, entry, type, more, indicators) in _cells(
            member, "TYPE", "SUBFIELDS", "INDICATORS"
        ):
            if not code or not entry:
                if code or entry:
                    member.reject(
                        "ZBO013", number, f"{quote(code or entry)} has no {'entry' if code else 'code'}."
                    )
                continue
            row = book, code, number, self._types.tag(type, member, number, log), indicators, entry, more
            if not run("INSERT OR IGNORE INTO code VALUES (?, ?, ?, ?, ?, ?, ?)", row).rowcount:
                first, its = run(
                    "SELECT number, entry FROM code WHERE book = ? AND code = ?", row[:2]
                ).fetchone()
                taken = f"the code {quote(code)} of {quote(entry)} is that of {quote(its)} in row {first}"
                member.reject("ZBO012", number, f"{taken}, which records get.")
        for source, table in enumerate(self._subfield_tables):
            rows = _cells(table, "PIECE", "SUBFIELD")
            values = (
                (book, c[0], whole_number(c[2]) or 0, source, n, c[3].lstrip("$").lower(), c[1])
                for n, c in rows
            )
            self._database.executemany("INSERT INTO subfield VALUES (?, ?, ?, ?, ?, ?, ?)", values)
        self._check_subfields()

    def _check_subfields(self) -> None:
        run, book = self._database.execute, (self.member.name,)
        orphans = """SELECT source, number, code FROM subfield s WHERE book = ?
            AND NOT EXISTS (SELECT 1 FROM code c WHERE c.book = s.book AND c.code = s.code) ORDER BY 1, 2"""
        for source, number, code in run(orphans, book):
            problem = f"no row of {self.member.file} has the code {quote(code)}, so this row is left out."
            self._subfield_tables[source].reject("ZBO010", number, problem)
        disagreeing = """SELECT number, code, more FROM code c WHERE book = ? AND more != ''
            AND (more = 'true') != EXISTS (SELECT 1 FROM subfield s WHERE c.book = s.book AND c.code = s.code)
            ORDER BY 1"""
        for number, code, more in run(disagreeing, book):
            found = "there are none" if more == "true" else "there are some, which are read"
            self.member.add("ZBO011", number, f"SUBFIELDS is {more} for {quote(code)}, but {found}.")

    def codes_in(self, cell: str) -> list[str]:
        """The codes in a cell. A location's one code may have a blank in it."""
        codes = cell.split() if "," not in cell and ";" not in cell else re.findall(r"[^\s,;]+", cell)
        return [cell.strip()] if len(codes) > 1 and len(cell) <= 10 and self.find(cell.strip()) else codes

    def _find(self, code: str) -> Coded | None:
        run, key = self._database.execute, (self.member.name, code.lower())
        row = run(
            "SELECT number, tag, indicators, entry FROM code WHERE book = ? AND code = ?", key
        ).fetchone()
        if row is None:
            return None
        number, tag, indicators, entry = row
        query = (
            "SELECT source, number, mark, text FROM subfield WHERE book = ? AND code = ? ORDER BY seq, rowid"
        )
        subfields = run(query, key).fetchall() if self._subfield_tables else []
        marks = [
            (mark or ("" if text.startswith("$") else "x"), text) for _, _, mark, text in subfields if text
        ]
        rows = [(self._subfield_tables[source].name, row) for source, row, _, _ in subfields]
        return Coded((tag, join_entry(indicators, entry, marks)), [(self.member.name, number), *rows])


def _cells(member: Member, *others: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's number, and its code in lower case, its text and these other cells."""
    indexes = [member.column(name) for name in others]
    code = member.column("CODE") or 0
    text = member.text_column([code, *indexes])
    if text is None:
        raise Unreadable("ZBO002", "it has no column of text beside its codes.", file=member.file)
    member.reads_only([code, text, *indexes])
    for number, cells, _, _ in member.live():
        rest = ["" if index is None else cells[index].strip(" ") for index in indexes]
        yield number, [cells[code].strip().lower(), cells[text].strip(" "), *rest]
