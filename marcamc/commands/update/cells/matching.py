"""Find the master's record that a row of the sheet was exported from."""

from __future__ import annotations

from collections.abc import Callable

from marcamc.cataloguing.addresses import has_positions
from marcamc.commands.match_keys import MatchKey
from marcamc.commands.update.cells.damage import Damage, has_exponent, number_key, plain
from marcamc.commands.update.store import KeyIndex, RecordStore, agency_of, number_of
from marcamc.core.diagnostics import Rejected, listed_briefly, quote
from marcamc.core.record import Pair, Record, make_body
from marcamc.formats.table.columns import BETWEEN_FIELDS, Columns


def column_of(columns: Columns, tag: str) -> int | None:
    """The column that holds just this control field."""
    for column in range(len(columns.names)):
        first, *others = columns.addresses(column)
        if first.tag == tag and first.is_whole_field and not others:
            return column
    return None


def as_record(columns: Columns, cells: list[str]) -> Record:
    """A record with each of a row's values at each address of its column, for `MatchKey` to read."""
    pairs: list[Pair] = []
    for column, cell in enumerate(cells):
        for address in columns.addresses(column):
            if address.positions or address.indicator:
                continue
            for value in filter(None, plain(cell).split(BETWEEN_FIELDS)):
                body = make_body("  ", [(address.codes[:1] or "a", value)])
                pairs.append((address.tag, value if has_positions(address.tag) else body))
    return Record(" " * 24, pairs)


class RowMatcher:
    def __init__(self, store: RecordStore, columns: Columns, match: MatchKey | None, damage: Damage) -> None:
        self._store, self._columns, self._match, self._damage = store, columns, match, damage
        self.number_column, self._agency_column = column_of(columns, "001"), column_of(columns, "003")
        self.has_leading_zeros = False
        """Whether any 001 in the sheet still has them. Then `7` is not what is left of `007`."""
        self._index = KeyIndex(store, match.of if match else lambda record: [_loose(number_of(record))])

    def close(self) -> None:
        self._index.close()

    def key(self, cells: list[str]) -> str:
        """The row's key, as the listing names a row that matches no record."""
        if self._match:
            return next(iter(self._match.of(as_record(self._columns, cells))), "").replace("\x1e", ", ")
        if self.number_column is None:
            return ""
        return plain(cells[self.number_column].partition(BETWEEN_FIELDS)[0])  # a record may have several

    def find(self, cells: list[str], is_unedited: Callable[[Record], bool]) -> int | None:
        """The record's id, or None for a row that several records may have given and that has no edit."""
        key, name = self.key(cells), self._match.text if self._match else "001"
        if self._match:
            ids = self._index.find(self._match.of(as_record(self._columns, cells)))
        else:
            ids = self._by_number(key, cells)
        if key and len(ids) == 1:
            return ids[0]
        if any(is_unedited(self._store[id]) for id in ids):
            return None
        if not key:
            raise Rejected("UPD004", f"the row has no {name}, so it is not applied.")
        if not ids:
            rounded = (
                " The spreadsheet has rounded it: keep that column as Text." if has_exponent(key) else ""
            )
            raise Rejected(
                "UPD002", f"no record of the master has the {name} {quote(key)}.{rounded}", value=key
            )
        numbers = listed_briefly([number_of(self._store[id]) for id in ids], 5)
        problem = f"the {name} {quote(key)} may be that of several records ({numbers}), so none is revised."
        raise Rejected("UPD005", problem, value=key)

    def _by_number(self, key: str, cells: list[str]) -> list[int]:
        records = {id: self._store[id] for id in self._index.find([_loose(key)])}
        exact = [id for id, record in records.items() if plain(number_of(record)) == key]
        if has_exponent(key) or (exact and self.has_leading_zeros):
            ids = exact
        else:
            ids = [id for id, record in records.items() if self._damage.explains(number_of(record), key)]
        if len(ids) > 1 and self._agency_column is not None:
            agency = plain(cells[self._agency_column]).casefold()
            return [id for id in ids if agency_of(records[id]).casefold() == agency] or ids
        return ids


def _loose(number: str) -> str:
    return number_key(plain(number).lstrip("'"))
