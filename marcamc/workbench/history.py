"""Save the documents of a piece of work, with undo and redo that outlast a restart."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from marcamc.core.diagnostics import MarcamcError
from marcamc.workbench.files import read_document, write_documents

FILE = "history.sqlite"
VERSION = 1
MOST_STEPS = 1000
OUTSIDE = "Changes made in another program"

_SCHEMA = f"""
CREATE TABLE steps (number INTEGER PRIMARY KEY, label TEXT, texts TEXT, undone INTEGER DEFAULT 0);
INSERT INTO steps (label, texts) VALUES ('', '{{}}');
PRAGMA user_version = {VERSION};
"""


class Step(NamedTuple):
    number: int
    label: str
    texts: dict[str, str]
    """Every document as this step left it, by file name."""


class Status(NamedTuple):
    revision: str
    """A hash of the documents. A page sends it back, so that a change made from an old page is refused."""
    undo: str | None
    """The label of the step that Undo would take back."""
    redo: str | None


class History:
    """The documents are plain files in one folder, and they are the truth.

    A change that another program made to one becomes a step of its own, so it can be undone too.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def save(self, label: str, changes: Mapping[str, str], *, first: bool = False) -> None:
        """Write these documents as one step. Undo does not go back past one that is `first`."""
        with self._open() as database:
            texts = {**self._note_outside_changes(database), **changes}
            if _revision(texts) != _revision(_last_done(database, 1)[0].texts):
                _append(database, label, texts)
                if first:
                    database.execute("DELETE FROM steps WHERE number < (SELECT max(number) FROM steps)")
                self._write(changes)

    def undo(self) -> str | None:
        """Take the last step back, and return its label."""
        with self._open() as database:
            self._note_outside_changes(database)
            last, *earlier = _last_done(database, 2)
            if not earlier:
                return None
            database.execute("UPDATE steps SET undone = 1 WHERE number = ?", (last.number,))
            self._write(dict.fromkeys(last.texts, "") | earlier[0].texts)
            return last.label

    def redo(self) -> str | None:
        with self._open() as database:
            self._note_outside_changes(database)
            if step := _first_undone(database):
                database.execute("UPDATE steps SET undone = 0 WHERE number = ?", (step.number,))
                self._write(step.texts)
            return step.label if step else None

    def status(self) -> Status:
        if not (self._folder / FILE).exists():
            return Status(_revision({}), None, None)
        with self._open(writing=False) as database:
            (last, *earlier), undone = _last_done(database, 2), _first_undone(database)
        texts = self._read(last)
        if texts != last.texts:
            return Status(_revision(texts), OUTSIDE, None)
        return Status(_revision(texts), last.label if earlier else None, undone.label if undone else None)

    def _read(self, step: Step) -> dict[str, str]:
        return {name: read_document(self._folder / name) for name in step.texts}

    def _write(self, texts: Mapping[str, str]) -> None:
        changed = {name: text for name, text in texts.items() if text != read_document(self._folder / name)}
        write_documents({self._folder / name: text for name, text in changed.items()})

    def _note_outside_changes(self, database: sqlite3.Connection) -> dict[str, str]:
        (last,) = _last_done(database, 1)
        texts = self._read(last)
        if texts != last.texts:
            _append(database, OUTSIDE, texts)
        return texts

    @contextmanager
    def _open(self, *, writing: bool = True) -> Iterator[sqlite3.Connection]:
        """One transaction. It is rolled back if the documents cannot be written."""
        path = self._folder / FILE
        try:
            with closing(sqlite3.connect(path)) as database, database:
                (version,) = database.execute("PRAGMA user_version").fetchone()
                if version == 0:
                    database.executescript(f"BEGIN EXCLUSIVE; {_SCHEMA} COMMIT;")
                elif version != VERSION:
                    raise MarcamcError("WBN005", "was written by a later marcamc.", file=str(path))
                database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield database
        except sqlite3.OperationalError as error:
            raise MarcamcError("RUN005", f"cannot be written: {error}.", file=str(path)) from None
        except sqlite3.DatabaseError as error:
            raise MarcamcError("WBN005", f"cannot be read: {error}.", file=str(path)) from None


def _steps(database: sqlite3.Connection, clause: str) -> list[Step]:
    rows = database.execute(f"SELECT number, label, texts FROM steps {clause}")
    return [
        Step(number, json.loads(label) if label else "", json.loads(texts)) for number, label, texts in rows
    ]


def _last_done(database: sqlite3.Connection, count: int) -> list[Step]:
    return _steps(database, f"WHERE NOT undone ORDER BY number DESC LIMIT {count}")


def _first_undone(database: sqlite3.Connection) -> Step | None:
    return next(iter(_steps(database, "WHERE undone ORDER BY number LIMIT 1")), None)


def _append(database: sqlite3.Connection, label: str, texts: Mapping[str, str]) -> None:
    database.execute("DELETE FROM steps WHERE undone")
    added = database.execute(
        "INSERT INTO steps (label, texts) VALUES (?, ?)", (json.dumps(label), json.dumps(texts))
    )
    database.execute("DELETE FROM steps WHERE number < ? - ?", (added.lastrowid, MOST_STEPS))


def _revision(texts: Mapping[str, str]) -> str:
    filled = {name: text for name, text in texts.items() if text}
    return hashlib.sha256(json.dumps(filled, sort_keys=True).encode()).hexdigest()[:16]
