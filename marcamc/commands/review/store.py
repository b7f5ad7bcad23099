"""The items of a review and their rows, in a scratch database."""

from __future__ import annotations

import hashlib
import pickle
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from marcamc.cataloguing.filing import fold
from marcamc.commands.review.items import ANYWHERE, KINDS, Place, ReviewItem, Variant, kind_of
from marcamc.core.corrections.entry import Correction, comparable
from marcamc.core.diagnostics import SEVERITIES, Diagnostic
from marcamc.core.scratch import scratch_database

ROWS_SHOWN = 5
_BATCH = 2000
_OF_LINES_NOT_READ = ("SHT010", "SHT015", "SHT017")
"""Findings about a sheet's captions, totals and headers, which are not among its rows."""

_SCHEMA = """
CREATE TABLE items (id PRIMARY KEY, kind, severity, value, words, first, count, cluster, settled DEFAULT 0);
CREATE TABLE findings (item, code, finding, PRIMARY KEY (item, code)) WITHOUT ROWID;
CREATE TABLE forms (text, kind, item, PRIMARY KEY (text, kind, item)) WITHOUT ROWID;
CREATE TABLE places (
    item, name, row, location, column, record, PRIMARY KEY (item, name, row, location)
) WITHOUT ROWID;
"""
_INDEXES = """
UPDATE items SET count = (SELECT count(*) FROM places WHERE item = id);
CREATE INDEX in_order ON items (kind, settled, severity, count DESC, first);
CREATE INDEX by_value ON items (value);
CREATE INDEX by_row ON places (row);
CREATE INDEX hidden ON items (settled) WHERE settled = 1;
"""
_ADD_ITEM = """
INSERT INTO items (id, kind, severity, value, words, first) VALUES (?, ?, ?, ?, ?, ?)
ON CONFLICT (id) DO UPDATE SET severity = min(severity, excluded.severity)
"""


def _hash(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=8).hexdigest()


def _storable(text: str | None) -> str | None:
    """SQLite refuses a lone surrogate, as damaged input may have."""
    return text if text is None or text.isascii() else text.encode("utf-8", "replace").decode()


class ItemStore:
    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.executescript(_SCHEMA)
        self._execute = self._database.execute
        self._added = 0
        self._columns: Mapping[str, Sequence[str]] = {}

    def add_findings(self, findings: Iterable[Diagnostic]) -> None:
        listed = ((kind, found) for found in findings if (kind := kind_of(found)))
        while batch := list(islice(listed, _BATCH)):
            firsts: dict[tuple[str, str], tuple[str, Diagnostic]] = {}
            places = []
            for kind, found in batch:
                id = _id_for(kind, found)
                firsts.setdefault((id, found.code), (kind, found))
                if (found.row or found.position) and found.code not in _OF_LINES_NOT_READ:
                    location = "" if found.row else f"{found.file}, {found.location}"
                    places.append((id, Place(found.table, found.row, found.column, found.record, location)))
            for (id, code), (kind, found) in firsts.items():
                value = None if found.value is None else comparable(found.value)
                words = f"{found.message} {value or ''} {found.table or ''} {found.column or ''}"
                self._add_item(id, kind, found.severity, value, words)
                self._execute(
                    "INSERT OR IGNORE INTO findings VALUES (?, ?, ?)", (id, code, pickle.dumps(found))
                )
            self.add_places(places)

    def add_cluster(self, kind: str, forms: Sequence[Variant]) -> str:
        """Store a cluster without its rows, and return its id. See `form_id` for those of its forms."""
        texts = [comparable(form.text) for form in forms]
        id = _hash("headings", kind, texts)
        self._add_item(id, "headings", "info", texts[0], " ".join(texts))
        self._execute("UPDATE items SET cluster = ? WHERE id = ?", (pickle.dumps((kind, forms)), id))
        self._database.executemany(
            "INSERT OR IGNORE INTO forms VALUES (?, ?, ?)", [(text, kind, id) for text in texts]
        )
        return id

    @staticmethod
    def form_id(cluster: str, index: int) -> str:
        return f"{cluster} {index}"

    def _add_item(self, id: str, kind: str, severity: str, value: str | None, words: str) -> None:
        self._added += 1
        self._execute(
            _ADD_ITEM, (id, kind, SEVERITIES.index(severity), value, _storable(fold(words)), self._added)
        )

    def add_places(self, places: Iterable[tuple[str, Place]]) -> None:
        self._database.executemany(
            "INSERT OR IGNORE INTO places VALUES (?, ?, ?, ?, ?, ?)",
            (
                (id, _storable(table) or "", row or 0, *map(_storable, (location, column, record)))
                for id, (table, row, column, record, location) in places
            ),
        )

    def finish(self, columns: Mapping[str, Sequence[str]]) -> None:
        """`columns` has those of each table."""
        self._columns = columns
        self._database.executescript(_INDEXES)

    def counts(self) -> dict[str, int]:
        return {kind: self.count(kind, "") for kind in KINDS}

    def count(self, kind: str, find: str) -> int:
        clause, arguments = _selection(kind, find)
        return int(self._execute(f"SELECT count(*) FROM items {clause}", arguments).fetchone()[0])

    def page(self, kind: str, start: int, limit: int, find: str) -> list[ReviewItem]:
        clause, arguments = _selection(kind, find)
        query = f"SELECT id FROM items {clause} ORDER BY severity, count DESC, first LIMIT ? OFFSET ?"
        ids = self._execute(query, (*arguments, limit, start - 1)).fetchall()
        return [item for (id,) in ids if (item := self.item(id))]

    def item(self, id: str) -> ReviewItem | None:
        query = "SELECT kind, severity, value, count, cluster FROM items WHERE id = ?"
        stored = self._execute(query, (_storable(id),)).fetchone()
        if stored is None:
            return None
        kind, severity, value, count, cluster = stored
        common = id, kind, SEVERITIES[severity], value, count, self.places(id, 1, ROWS_SHOWN)
        if cluster:
            heading_kind, forms = pickle.loads(cluster)
            forms = [
                form._replace(rows=self.places(self.form_id(id, n), 1, ROWS_SHOWN))
                for n, form in enumerate(forms)
            ]
            return ReviewItem(*common, [], forms=tuple(forms), heading_kind=heading_kind)
        pickled = self._execute("SELECT finding FROM findings WHERE item = ?", (id,))
        findings: list[Diagnostic] = [pickle.loads(found) for (found,) in pickled]
        kinds = [found.result for found in findings if found.code in ("XWK027", "XWK028") and found.result]
        name_kind = next(iter(kinds), "person") if kind == "names" else ""
        return ReviewItem(*common, findings, *self._stored_at(findings[0]), heading_kind=name_kind)

    def _stored_at(self, found: Diagnostic) -> tuple[str | None, str | None]:
        """A finding names another table's column as `TABLE.COLUMN`."""
        if found.column and found.column not in self._columns.get(found.table or "", ()):
            for table, columns in self._columns.items():
                if (own := found.column.removeprefix(f"{table}.")) != found.column and own in columns:
                    return table, own
        return found.table, found.column

    def places(self, id: str, start: int, limit: int) -> list[Place]:
        query = """SELECT name, row, column, record, location FROM places WHERE item = ?
            ORDER BY name, row, location LIMIT ? OFFSET ?"""
        return [
            Place(table or None, row or None, column, record, location or f"{table}, row {row}")
            for table, row, column, record, location in self._execute(query, (id, limit, start - 1))
        ]

    def settle(self, corrections: Sequence[Correction], ids: Iterable[str]) -> None:
        """Hide just the items that these corrections deal with, and those with these ids."""
        hidden = {*ids, *self._with_all_rows_mended([own for own in corrections if own.row])}
        hidden.update(id for own in corrections if not own.row for id in self._settled_by(own))
        self._execute("UPDATE items SET settled = 0 WHERE settled = 1")
        self._database.executemany("UPDATE items SET settled = 1 WHERE id = ?", zip(hidden))

    def _settled_by(self, correction: Correction) -> list[str]:
        was = comparable(correction.was)
        if correction.type == "heading":
            query = "SELECT item FROM forms WHERE text = ? AND kind = ?"
            return [id for (id,) in self._execute(query, (was, correction.kind))]
        query = "SELECT id FROM items WHERE (value = ? OR value IS ?) AND kind != 'headings'"
        ids = self._execute(query, (was, was or None)).fetchall()
        items = filter(None, (self.item(id) for (id,) in ids))
        return [
            item.id
            for item in items
            if correction.id in (own.id for own in (*item.accepted(), *item.corrected("")))
        ]

    def _with_all_rows_mended(self, corrections: Sequence[Correction]) -> Iterator[str]:
        query = """SELECT item, count, column FROM places INDEXED BY by_row JOIN items ON id = item
            WHERE row = ? AND name = ? AND kind != 'headings'"""
        mended = {
            (id, count, own.table, own.row)
            for own in corrections
            for id, count, column in self._execute(query, (own.row, own.table))
            if own.column in ("", column)
        }
        times = Counter((id, count) for id, count, _, _ in mended)
        return (id for (id, count), rows in times.items() if rows == count)

    def close(self) -> None:
        self._database.close()


def _selection(kind: str, find: str) -> tuple[str, list[str | None]]:
    clause = "WHERE kind = ? AND settled = 0"
    return (f"{clause} AND instr(words, ?)", [kind, _storable(fold(find))]) if find else (clause, [kind])


def _id_for(kind: str, found: Diagnostic) -> str:
    if kind in ANYWHERE:
        return _hash(kind, found.value)
    about = found.message if found.value is None else found.value
    return _hash(kind, found.code, found.table or found.file, found.column, about)
