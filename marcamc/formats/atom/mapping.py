"""Load `crosswalks/atom-csv.toml`, the one mapping between AtoM's columns and MARC's fields."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest
from pathlib import Path

from marcamc.cataloguing.codes import code_list
from marcamc.core.data import data_path
from marcamc.core.documents import Document, read_toml
from marcamc.core.record import values
from marcamc.formats.field_target import FieldTarget

VERSION = 1
FORMAT = "atom-csv"
NULL = "NULL"
CREATION = "Creation"
DEFAULT_CULTURE = "en"
NO_TITLE = "[Untitled]"
KEPT_TAG = "939"
"""The field that holds a cell for which MARC has no other."""
MARK = "atom "
"""Opens a $9 that says where a field came from: `atom accruals`, or `atom title fr` for a translation."""
EVENT = "event"
HISTORY = "history"
"""Two marks that name no column: a part of an event, and the history of the actor whose name follows."""

Cells = dict[str, str]
"""A row's filled cells, by column."""
Rows = dict[str, Cells]
"""A unit's own row under the empty key, and each translation under its culture."""


@dataclass(frozen=True)
class NoteRule(FieldTarget):
    column: str
    marc: str
    also_written: Sequence[str] = ()
    matching: str = ""
    repeats: bool = False
    marked: bool = False
    lines: bool = False

    def fits(self, body: str) -> bool:
        return not self.matching or bool(re.search(self.matching, " ".join(values(body, "a")), re.IGNORECASE))


class Mapping:
    """The crosswalk's entries, indexed by column for reading and by tag for writing."""

    def __init__(self, path: Path) -> None:
        data, text = read_toml(path)
        if data.get("version") != VERSION:
            problem = f"this marcamc reads version {VERSION} of the AtoM mapping. Upgrade marcamc."
            raise Document(path.name, data, text).error(["version"], problem)
        self.written: list[str] = data["written"]
        self.kept: list[str] = data["kept"]
        self.draft: list[str] = data["draft"]
        self.creation: list[str] = data["creation"]
        self.parallel: dict[str, dict[str, str]] = data["parallel"]
        self.roles: dict[str, str] = data["roles"]
        self.identifiers: dict[str, str] = data["identifiers"]
        self.terms: dict[str, list[str]] = data["terms"]
        self.notes = {column: NoteRule(column, **entry) for column, entry in data["notes"].items()}
        self.group_of = {column: name for name, group in self.parallel.items() for column in group.values()}
        self.columns = dict.fromkeys([*self.written, *self.group_of, *self.notes, *self.kept])
        self.term_by_tag = {tag: column for column, tags in self.terms.items() for tag in tags}
        self.note_by_tag = {
            tag: note
            for note in self.notes.values()
            if not note.marked
            for tag in (note.tag, *note.also_written)
        }
        self._other_templates = {name.casefold() for name in data["other_templates"]}
        self._spellings: dict[str, str] = {column.casefold(): column for column in self.columns}
        self._spellings |= {old.casefold(): new for old, new in data["renamed"].items()}

    def column_named(self, name: str) -> str | None:
        """Return AtoM's column for a name in a header, in any letter case."""
        return self._spellings.get(name.strip(' "\r\ufeff').casefold())

    def is_header(self, names: Sequence[str]) -> bool:
        """Tell whether a row has `legacyId`, a title or a level, and mostly AtoM's own names."""
        filled = [plain for name in names if (plain := name.strip(' "\r').casefold())]
        known = [column for name in filled if (column := self.column_named(name))]
        return (
            "legacyId" in known
            and ("title" in known or "levelOfDescription" in known)
            and len(set(known) - {"title", "identifier"}) > 1
            and len(known) * 2 > len(filled)
            and self._other_templates.isdisjoint(filled)
        )

    def entries(self, group: str, cells: Cells) -> list[dict[str, str]]:
        """Split parallel columns into a dictionary for each position. A gap is an empty text."""
        columns = self.parallel[group]
        lists = [slots(cells.get(column, "")) for column in columns.values()]
        found = zip_longest(*lists, fillvalue="")
        return [dict(zip(columns, entry, strict=True)) for entry in found if any(entry)]


@cache
def mapping() -> Mapping:
    return Mapping(data_path("crosswalks", f"{FORMAT}.toml"))


def slots(cell: str) -> list[str]:
    """Split a cell at `|`, with an empty text for each NULL."""
    return ["" if part == NULL else part for part in map(str.strip, cell.split("|"))] if cell else []


def is_draft(cells: Cells) -> bool:
    return cells.get("publicationStatus", "").strip().casefold() in mapping().draft


def distinct(texts: Iterable[str]) -> list[str]:
    """Drop empty and repeated texts."""
    return list(dict.fromkeys(filter(None, texts)))


def mark_of(body: str) -> tuple[str, str]:
    """Parse a field's mark into the column and what follows it. Both are empty if it has none."""
    if MARK not in body:
        return "", ""
    for text in values(body, "9"):
        if text.startswith(MARK):
            column, _, rest = text.removeprefix(MARK).partition(" ")
            return column, rest
    return "", ""


@cache
def two_letter_codes() -> dict[str, str]:
    """Map MARC's language codes to ISO 639-1."""
    return {code: entry.name for code, entry in code_list("languages-two-letter").items()}


@cache
def _marc_codes() -> dict[str, str]:
    return {short: code for code, short in two_letter_codes().items()}


def marc_language(code: str) -> str | None:
    """Return the MARC code for one that AtoM accepts, such as `sv` or `pt_BR`."""
    found = re.fullmatch("([a-z]{2})(?:_[A-Z]{2})?", code)
    return _marc_codes().get(found[1]) if found else None
