"""A vocabulary as a file of names to look up, which worker processes share."""

from __future__ import annotations

import pickle
import re
import shutil
import sqlite3
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from marcamc.cataloguing.filing import loose_key
from marcamc.vocabulary.headings import NAMES, PLACE_CODE, SUBDIVISION, Heading, Part
from marcamc.vocabulary.model import DELETED, ESTABLISHED, REFERENCE, SEE, SEE_FROM, VocabularyEntry
from marcamc.vocabulary.nearest import index_headings, nearest_headings

_FULL_SUBSTITUTION = re.compile(r"FULL SUBSTITUTION\W[^/]*/ ?([^/.]+)", re.IGNORECASE)
"""URBANDOC's note on a USE entry whose substitute takes a subdescriptor."""
_HOPS = 4


class KnownHeading(NamedTuple):
    """A wording that the vocabulary knows."""

    heading: Heading
    scheme: str
    status: str
    use: Heading | None = None
    """The heading that a see-from leads to."""
    added: tuple[Part, ...] = ()
    """A subdivision that goes with that."""
    geographic: bool | None = None
    note: str = ""


class Lookup:
    """It pickles as the name of its file, which lasts as long as the original object."""

    def __init__(self, entries: Iterable[VocabularyEntry]) -> None:
        self.kinds: set[tuple[str, str]] = set()
        """The scheme and the kind of the established headings."""
        self.has_place_codes = False
        self._headings = self._name_headings = 0
        folder = tempfile.mkdtemp(prefix="marcamc-")
        self._path = Path(folder, "vocabulary.sqlite")
        self._database = database = _connect(self._path)
        weakref.finalize(self, _remove, database, folder)
        database.executescript(
            """PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF;
            CREATE TABLE name (loose TEXT, offer TEXT, data BLOB, implied INTEGER)"""
        )
        database.executemany("INSERT INTO name VALUES (?, ?, ?, ?)", self._rows(entries))
        database.execute("CREATE INDEX by_loose ON name (loose)")
        database.execute(
            "DELETE FROM name WHERE implied AND loose IN (SELECT loose FROM name WHERE NOT implied)"
        )
        index_headings(database, database.execute("SELECT loose, offer FROM name WHERE offer NOT NULL"))
        database.commit()

    @property
    def is_for_names(self) -> bool:
        """Whether a quarter of the headings are names. A list of subjects has a few families and bodies."""
        return self._name_headings * 4 >= self._headings

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_database"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._database = _connect(self._path)
        weakref.finalize(self, self._database.close)

    def _rows(self, entries: Iterable[VocabularyEntry]) -> Iterator[tuple[str, str | None, bytes, bool]]:
        for entry in entries:
            own, established = entry.heading, entry.status == ESTABLISHED
            if established:
                self.kinds.add((entry.origin.scheme, own.kind))
                self._headings += 1
                self._name_headings += own.kind in NAMES
                self.has_place_codes |= own.key.isdigit() and bool(PLACE_CODE.fullmatch(own.key))
            # A near miss of a see-from is offered the heading that it leads to.
            offer = own.text if established and own.kind != SUBDIVISION else None
            for name in _names(entry):
                yield loose_key(name.heading.key), offer, _packed(name), False
                # A place's code need not have an entry: the manual lists the codes in sections of their own.
                if name.status == REFERENCE and name.use and PLACE_CODE.fullmatch(name.use.text):
                    self.kinds.add((name.scheme, name.use.kind))
                    self.has_place_codes = True
                    code = KnownHeading(name.use, name.scheme, ESTABLISHED)
                    yield loose_key(name.use.key), None, _packed(code), True

    def named(self, key: str, kind: str | None = None, scheme: str | None = None) -> list[KnownHeading]:
        """The names that match a key; only those with its very accents, if there are such."""
        query = "SELECT data FROM name WHERE loose = ? ORDER BY rowid"
        names = [_unpacked(data) for (data,) in self._database.execute(query, (loose_key(key),))]
        names = [n for n in names if kind in (None, n.heading.kind) and scheme in (None, n.scheme)]
        return [name for name in names if name.heading.key == key] or names

    def established(self, names: list[KnownHeading], hops: int = _HOPS) -> list[KnownHeading]:
        """The headings that these names stand for. A heading outranks a see-from with the same words."""
        found = [name for name in names if name.status == ESTABLISHED]
        for name in names if hops and not found else ():
            if name.use:
                targets = self.named(name.use.key, name.use.kind, name.scheme) or self.named(name.use.key)
                found += [
                    target._replace(added=target.added or name.added)
                    for target in self.established(targets, hops - 1)
                ]
        distinct: dict[tuple[str, str], KnownHeading] = {}
        for name in sorted(found, key=lambda name: not name.added):
            distinct.setdefault((name.heading.kind, name.heading.key), name)
        return list(distinct.values())

    def nearest(self, key: str) -> list[str]:
        return nearest_headings(self._database, key)


def _names(entry: VocabularyEntry) -> Iterator[KnownHeading]:
    own, scheme = entry.heading, entry.origin.scheme
    note = " ".join(note.text for note in entry.notes if note.tag in ("260", "680", "682"))
    if entry.status in (ESTABLISHED, DELETED):
        yield KnownHeading(own, scheme, entry.status, geographic=entry.geographic)
    else:
        full = _FULL_SUBSTITUTION.search(note)
        added = (("x", full[1].strip()),) if full else ()
        uses: list[Heading | None] = [r.heading for r in entry.references if r.relation == SEE]
        for use in uses or [None]:
            yield KnownHeading(own, scheme, entry.status, use, added, note=note)
    for relation, other, _ in entry.references if entry.status != DELETED else ():
        if relation == SEE_FROM:
            yield KnownHeading(other, scheme, SEE_FROM, own)


def _packed(name: KnownHeading) -> bytes:
    """Plain tuples pickle several times as fast as named ones."""
    heading, scheme, status, use, *rest = name
    return pickle.dumps((tuple(heading), scheme, status, use and tuple(use), *rest))


def _unpacked(data: bytes) -> KnownHeading:
    heading, scheme, status, use, *rest = pickle.loads(data)
    return KnownHeading(Heading._make(heading), scheme, status, use and Heading._make(use), *rest)


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, check_same_thread=False)  # the garbage collector may close it from any


def _remove(database: sqlite3.Connection, folder: str) -> None:
    database.close()
    shutil.rmtree(folder, ignore_errors=True)
