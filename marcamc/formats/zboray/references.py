"""SUBJREFS.DBF: store and restore the authority record of each subject, with its references and notes.

A row is a field, or a piece of a long one, under its subject's code:

    CODE  TAG  TEXT                        MORE
          VER  1
    appl  LDR  00000nz  a2200000n  4500
    appl  SUM  5c1f09aa                          a checksum of the subject's entry as it was written
    appl  150  Apples
    appl  550  ##$wg$aFruit
    # 7   150  Malus                             a record that has no entry, such as a reference

A text that opens with neither indicators nor `=` is a $a. After `=` comes a field of any other shape.
"""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from zlib import crc32

from marcamc.core.diagnostics import Log, Unreadable, quote
from marcamc.core.escapes import expand
from marcamc.core.record import SUBFIELD, Pair, is_control
from marcamc.formats.zboray.notation import A, CellEntry, CellNotation
from marcamc.formats.zboray.open_tables import LayoutTable
from marcamc.formats.zboray.structures import REFERENCE_COLUMNS
from marcamc.tables.account import WRITTEN

VERSION = 1
NO_ENTRY = "# "
"""It opens the key of a record that has no entry. No code has a blank."""
VERSION_ROW = ("", "VER", str(VERSION), False)
COLUMN_NAMES = [column.name for column in REFERENCE_COLUMNS]
FIELD_TAG = re.compile("(?!LDR|SUM|VER)[0-9A-Za-z]{3}")

_WIDTH = REFERENCE_COLUMNS[2].width
_UNSAFE = re.compile(r"[\0-\x1e\x7f$]|\A | \Z")
_INDICATORS = re.compile(r"[0-9#]{2}(?=\$)")


def entry_sum(entry: CellEntry) -> str:
    return f"{crc32(''.join(entry).encode()):08x}"


@dataclass
class StoredRecord:
    """The rows under one code. Those that were typed by hand have no leader and no checksum."""

    leader: str = ""
    entry_sum: str = ""
    pairs: list[Pair] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)

    def as_rows(self, key: str, notation: CellNotation) -> Iterator[tuple[str, str, str, bool]]:
        own = [("LDR", self.leader), *([("SUM", self.entry_sum)] if self.entry_sum else [])]
        for tag, body in own + self.pairs:
            pieces = notation.pieces(_field_text(tag, body, notation), _WIDTH)
            for number, piece in enumerate(pieces, 1):
                yield key, tag, piece, number < len(pieces)


def _is_plain(tag: str) -> bool:
    return is_control(tag) or tag in ("LDR", "SUM")


def _field_text(tag: str, body: str, notation: CellNotation) -> str:
    def escaped(text: str) -> str:
        return notation.escaped(text, _UNSAFE).replace(SUBFIELD, "$")

    if _is_plain(tag):
        return escaped(body)
    if body.startswith(f"  {A}") and body[4:5].isalpha():
        return escaped(body[4:])
    if re.match(f"[0-9 ]{{2}}{SUBFIELD}", body):
        return body[:2].replace(" ", "#") + escaped(body[2:])
    return "=" + escaped(body)


def _field_body(tag: str, text: str) -> str:
    if _is_plain(tag):
        opening = ""
    elif text.startswith("="):
        opening, text = "", text[1:]
    elif _INDICATORS.match(text):
        opening, text = text[:2].replace("#", " "), text[2:]
    else:
        opening = "  " if text.startswith("$") else f"  {A}"
    return opening + expand(text.replace("$", SUBFIELD))


class ReferenceTable:
    """The table as it is read: checked whole, and then looked up by code."""

    def __init__(self, member: LayoutTable, database: sqlite3.Connection, notation: CellNotation) -> None:
        self.member, self._database, self._notation = member, database, notation

    def load(self, log: Log) -> None:
        self._database.executescript(
            "CREATE TABLE reference (number INTEGER PRIMARY KEY, code, tag, text, more);"
            "CREATE INDEX reference_code ON reference (code);"
        )
        self._database.executemany("INSERT INTO reference VALUES (?, ?, ?, ?, ?)", self._rows())

    def _rows(self) -> Iterator[tuple[int, str, str, str, bool]]:
        member = self.member
        for number, (code, tag, text, more), _, _ in member.live():
            if tag == "VER":
                if not text.isdecimal() or int(text) > VERSION:
                    problem = f"it is of version {quote(text)}, and this marcamc reads up to {VERSION}."
                    raise Unreadable("ZBO004", problem, file=member.file, value=text)
                member.ledger.states[number] = WRITTEN
            elif (_is_plain(tag) and len(tag) == 3) or FIELD_TAG.fullmatch(tag):
                yield number, code.strip().lower(), tag, text, more == "true"
            else:
                member.reject("ZBO039", f"{quote(tag)} is no tag, so this row is left out.", number, 1, tag)

    def keys(self) -> Iterator[tuple[str, bool]]:
        """Yield each code in the order of its first row, and whether a whole record was written under it."""
        query = "SELECT code, max(tag = 'LDR') FROM reference GROUP BY code ORDER BY min(number)"
        yield from self._database.execute(query)

    def find(self, code: str) -> StoredRecord | None:
        """Join the rows under a code. A field that was appended later goes in the order of its tag."""
        query = "SELECT number, tag, text, more FROM reference WHERE code = ? ORDER BY number"
        rows = self._database.execute(query, [code.lower()]).fetchall()
        stored, pieces, is_appended = StoredRecord(), [], False
        for place, (number, tag, text, more) in enumerate(rows, 1):
            is_appended = is_appended or bool(stored.rows and number != stored.rows[-1] + 1)
            stored.rows.append(number)
            pieces.append(text)
            if more and any(following == tag for _, following, _, _ in rows[place : place + 1]):
                continue
            body, pieces = _field_body(tag, self._notation.join_pieces(pieces, _WIDTH)), []
            if tag == "LDR":
                stored.leader = body
            elif tag == "SUM":
                stored.entry_sum = body
            elif is_appended:
                insert_field(stored.pairs, (tag, body))
            else:
                stored.pairs.append((tag, body))
        return stored if rows else None


def insert_field(pairs: list[Pair], pair: Pair) -> None:
    """Insert a field after the last one whose tag is no higher."""
    tag, _ = pair
    place = len(pairs)
    while place and pairs[place - 1][0] > tag:
        place -= 1
    pairs.insert(place, pair)
