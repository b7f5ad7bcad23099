"""Look up, add and change the entries of a table of codes, with their rows of subfields."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import compress
from typing import Any

from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Pair, subfields
from marcamc.formats.zboray import roles, structures
from marcamc.formats.zboray.codes import FreeCodes, join_entry, split_entry
from marcamc.formats.zboray.in_place.database import Database
from marcamc.formats.zboray.in_place.linked_tables import LinkedTable, type_cell
from marcamc.formats.zboray.in_place.words import entry_words, words_of
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, LayoutColumn
from marcamc.formats.zboray.lookups import CodeTableReader
from marcamc.formats.zboray.notation import OPENING, CellEntry, mark
from marcamc.formats.zboray.open_tables import LayoutTable
from marcamc.tables.base import Row

SplitEntry = tuple[str, str, list[tuple[str, str]]]
"""Indicators, a heading, and later subfields."""


def _loosely(pair: Pair) -> tuple[str, list[tuple[str, str]]]:
    tag, body = pair
    return tag, [(code, strip_closing(value)) for code, value in subfields(body)]


class CodeList:
    def __init__(self, database: Database, column: LayoutColumn, table: CodeTableReader, log: Log) -> None:
        self._database, self.column, self.table = database, column, table
        self._layout, self._notation = database.layout, database.notation
        member = table.member
        self._editor = database.editor(member)
        self._code = roles.code_index(member.table.columns)
        self._type, self._flag, self._indicators = map(member.index_of, ("TYPE", "SUBFIELDS", "INDICATORS"))
        text = member.text_column([self._code, self._type, self._flag, self._indicators])
        assert text is not None  # or loading it would have failed
        self._text = text
        self.code_width = self._editor.columns[self._code].width
        self.has_types = self._type is not None
        self._linked = {
            each.name: LinkedTable(database.editor(each), roles.code_index(each.table.columns), by_key=True)
            for each in (member, *table.subfield_tables)
        }
        table.load_on_demand(self._stored_rows)
        self._log = log

    @cached_property
    def words(self) -> dict[str, str]:
        """Each entry's words, by its code in lower case. Gathering them reports repeated codes."""
        member, entries, texts = self.table.member, self._editor.texts(self._text), dict[str, str]()
        for code, row in self._linked[member.name].index.items():
            if code in texts and entries[row - 1]:
                problem = f"an earlier row has the code {quote(code.lower())} of {quote(entries[row - 1])}."
                self._log.add("ZBO012", problem, **member.cell(row, self._code, code.lower()))
            elif code and entries[row - 1]:
                texts[code] = entries[row - 1]
        for table in self.table.subfield_tables:
            by_column = roles.subfield_codes(table.table.columns, self.table.subfield_columns)
            for column in by_column or _subfield_columns(table)[-1:]:
                self._add_subfields(table, column, texts)
        return dict(zip(map(str.lower, texts), words_of(list(texts.values())), strict=True))

    def _add_subfields(self, table: LayoutTable, column: int, texts: dict[str, str]) -> None:
        """Extend the entries by a column of subfields. A site's $a may repeat the entry, and replaces it."""
        editor, at = self._database.editor(table), table.index_of("SUBFIELD")
        cells, letters = editor.texts(column), [""] * editor.count if at is None else editor.texts(at)
        for code, row in self._linked[table.name].index.items():
            letter, text = letters[row - 1].lstrip("$").lower(), cells[row - 1]
            if code in texts and not letter.isdigit():
                is_repeat = letter == "a" and texts[code].startswith(text.rstrip(",. "))
                texts[code] = text if is_repeat else f"{texts[code]} {text}"

    def _stored_rows(self, code: str) -> dict[str, list[Row]]:
        found = {name: table.rows(code) for name, table in self._linked.items()}
        name = self.table.member.name
        found[name] = [row for row in found[name] if row.cells[self._text].strip()][:1]
        return {name: [Row(row.number, row.cells) for row in rows] for name, rows in found.items() if rows}

    @cached_property
    def _by_words(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for code, words in self.words.items():
            found[words].append(code)
        return found

    @cached_property
    def free(self) -> FreeCodes:
        """The code of a deleted entry is not offered again, since the entry may be recalled."""
        free = FreeCodes()
        for code in self._editor.texts(self._code):
            free.claim(code.strip().lower())
        return free

    def typed_entries(self) -> Iterator[tuple[str, str]]:
        """Yield the type and the text of each live row, if the table has types."""
        if self._type is not None:
            pairs = zip(self._editor.texts(self._type), self._editor.texts(self._text), strict=True)
            yield from compress(pairs, self._editor.live_flags())

    def entry(self, code: str) -> CellEntry | None:
        found = self.table.find(code)
        return found.entry if found else None

    def as_typed(self, code: str) -> str:
        """Give a code in the letter case that its row has."""
        return self._editor.row(self._rows(code)[self.table.member.name][0]).cells[self._code].strip()

    def fields(self, entry: CellEntry) -> list[Pair]:
        """Decode an entry as a record that uses it is decoded."""
        reader = self._database.reader
        return reader.decoder.fields_of(self.column, entry, is_typed=reader.is_typed)

    def alike(self, text: str) -> list[str]:
        """List the codes of the entries that have the same words as a text."""
        return self._by_words.get(entry_words(text), [])

    def existing(self, entry: CellEntry) -> str | None:
        """Find the code of an entry. In a site's own table, indicators and closing marks do not count."""
        tag, text = entry
        stored = join_entry(*self._split(entry))
        codes = self.alike(stored)
        for code in codes:
            if self.entry(code) == (tag, stored):
                return code
        if not self._database.reader.is_typed:
            return None
        pair, _ = self._notation.read(self.column, entry)
        for code in dict.fromkeys([*codes, *self.alike(text)]):
            known = self.entry(code)
            assert known
            typed = [self._notation.stand_ins.shown(field) for field in self.fields(known)]
            plain, _ = self._notation.read(self.column, known)
            if list(map(_loosely, typed)) == [_loosely(pair)] or _loosely(plain) == _loosely(pair):
                return code
        return None

    def holds_whole(self, entry: CellEntry) -> bool:
        return join_entry(*self._split(entry)) == entry[1]

    def propose(self, entry: CellEntry) -> str | None:
        _, heading, _ = self._split(entry)
        return self.free.propose(entry[0], heading) if heading and self.code_width >= 4 else None

    def put(self, code: str, entry: CellEntry) -> None:
        """Stage an entry under a new code, or in place of the one that has the code."""
        (tag, text), old, member = entry, self._rows(code), self.table.member
        own_type = self._own_type(old.get(member.name, []), tag)
        if own_type and (note := self.table.types.type_note(own_type)) and text.endswith(note):
            text = text.removesuffix(note).removeprefix("##$a")  # reading supplies both again
        indicators, heading, later = self._split((tag, text))
        cells: dict[int, Any] = {self._text: heading}
        if self._indicators is None:
            cells[self._text] = join_entry(indicators, heading, [])
        else:
            cells[self._indicators] = indicators
        if self._type is not None and not own_type:
            cells[self._type] = type_cell(self._editor, self._type, tag, self._layout.types.get(tag, ""))
        if self._flag is not None:
            cells[self._flag] = "true" if later else "false"
        if numbers := old.get(member.name):
            self._editor.update(numbers[0], cells)
        else:
            self._linked[member.name].append(code, cells)
            self.free.claim(code.lower())
        name, own = self._subfield_table(tag)
        if later and own is None:
            key = structures.code_column(self.code_width)
            spec = self._layout.codes[self.column.target]
            self._database.missing_tables[name] = structures.subfield_columns(key, spec)
        for table in self.table.subfield_tables:
            new = later if table is own else []
            if new or self._linked[table.name].numbers(code):
                self._put_subfields(table, code, new)
        self._refresh(code)

    def _own_type(self, rows: list[int], tag: str) -> str:
        """Give the type that the site gave an entry, if that still means its tag."""
        type = self._editor.row(rows[0]).cells[self._type] if rows and self._type is not None else ""
        return type if self.table.types.meant(type) == tag else ""

    def delete(self, code: str) -> None:
        for table in self._linked.values():
            table.delete(code)
        self._refresh(code)

    def _rows(self, code: str) -> dict[str, list[int]]:
        found, rows = self.table.find(code), defaultdict[str, list[int]](list)
        for name, number in sorted(found.rows) if found else ():
            rows[name].append(number)
        return dict(rows)

    def _refresh(self, code: str) -> None:
        code = code.lower()
        self.table.find.cache_clear()
        by_words = self._by_words
        if code in self.words:
            by_words[self.words.pop(code)].remove(code)
        if entry := self.entry(code):
            self.words[code] = entry_words(entry[1])
            by_words[self.words[code]].append(code)

    def _subfield_table(self, tag: str) -> tuple[str, LayoutTable | None]:
        """Name the table for the subfields of entries with a tag, and give it if the folder has it."""
        names = self._layout.subfield_tables(self.column)
        name = names.get(self._layout.types.get(tag, ""), names.get("", ""))
        return name, next((table for table in self.table.subfield_tables if table.name.upper() == name), None)

    def _split(self, entry: CellEntry) -> SplitEntry:
        """Split an entry for the site's own columns. If they have no rows of subfields, it stays whole."""
        tag, text = entry
        name, table = self._subfield_table(tag)
        spec = self._layout.codes[self.column.target]
        width = self._database.text_width(self._editor, self._text)
        splits = bool(name) and tag not in ONE_TO_A_CELL and (table is not None or self._flag is not None)
        if table and roles.subfield_codes(table.table.columns, self.table.subfield_columns):
            splits = False
        elif table:
            _, _, subfield, column = _subfield_columns(table)
            room = self._database.text_width(self._database.editor(table), column)
            spec = spec._replace(subfield_width=room - len("$2 ") if subfield is None else room)
        if splits and (opening := OPENING.match(text)):
            if self._indicators is None:
                width -= len(opening[0]) + len("$a")
            else:
                splits = self._editor.fits(self._indicators, opening[0])
        return split_entry(text, spec._replace(width=width), self._notation, splits=splits)

    def _put_subfields(self, table: LayoutTable, code: str, new: list[tuple[str, str]]) -> None:
        _, order, subfield, text = _subfield_columns(table)
        rows = []
        for place, (letter, value) in enumerate(new, 1):
            cells = {text: mark(letter, value)}
            if subfield is not None:
                cells |= {subfield: letter, text: value}
            rows.append(cells if order is None else cells | {order: str(place)})
        linked = self._linked[table.name]
        if roles.subfield_codes(table.table.columns, self.table.subfield_columns):
            linked.delete(code)  # its columns are never written
        else:
            linked.replace(code, code, rows, text)


def _subfield_columns(table: LayoutTable) -> tuple[int, int | None, int | None, int]:
    """Find the columns of the code, the order, the subfield's letter and its text."""
    code = roles.code_index(table.table.columns)
    order, subfield = table.index_of("PIECE"), table.index_of("SUBFIELD")
    text = table.text_column([code, order, subfield])
    assert text is not None
    return code, order, subfield, text
