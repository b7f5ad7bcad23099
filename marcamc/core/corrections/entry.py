"""One correction, and its form as TOML."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal, get_args

from marcamc.core.diagnostics import entry

CorrectionType = Literal["value", "cell", "omit", "name", "date", "heading", "accept"]
TYPES: tuple[CorrectionType, ...] = get_args(CorrectionType)

_SURROGATE = re.compile("[\ud800-\udfff]")
_YEARS = re.compile(r"(\d{1,4})|(\d{3,4}|\?)-(\d{3,4}|\?|)|undated")
_ALWAYS_WRITTEN = {"value": ("was", "now"), "cell": ("was", "now"), "accept": ("was",)}


def comparable(text: str) -> str:
    """A value as corrections compare it: without outer blanks, and with line feeds for line ends."""
    text = text.strip()
    if text.isprintable():
        return text
    return _SURROGATE.sub("\ufffd", text.replace("\r\n", "\n").replace("\r", "\n"))


def row_check(cells: Iterable[str]) -> str:
    """A short hash of a row's filled cells, which tells it from a row that has taken its number."""
    filled = "\x1f".join(filter(None, map(comparable, cells)))
    return hashlib.blake2b(filled.encode(), digest_size=4).hexdigest()


def parse_years(text: str) -> tuple[int | None, int | None]:
    """The first and last year of a `[[date]]`. None is an unknown year, and 9999 an open end.

    >>> parse_years("1920"), parse_years("1920-"), parse_years("?-1925")
    ((1920, 1920), (1920, 9999), (None, 1925))
    """
    found = _YEARS.fullmatch(text.replace(" ", "").replace("–", "-").lower())
    if not found or not found[0].isascii():
        raise ValueError(text)
    start, end = (
        (found[1], found[1]) if found[1] else (found[2] or "?", "?" if found[3] is None else found[3])
    )
    first, last = (None if year == "?" else int(year or 9999) for year in (start, end))
    if 0 in (first, last) or (first and last and first > last):
        raise ValueError(text)
    return first, last


@dataclass(frozen=True)
class Correction:
    """One entry of a corrections file. `type` is its `[[header]]`, and the other fields are its keys."""

    type: CorrectionType
    finding: str = ""
    """For `accept`: the code of the finding."""
    table: str = ""
    """Empty for the main table."""
    row: int = 0
    where: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Cells that the row must still have."""
    column: str = ""
    was: str = ""
    now: str = ""
    kind: str = ""
    """The kind of a name or heading, such as `body`."""
    marc: str = ""
    """For `heading`: the preferred form's indicators and subfields, as `cluster` gives them."""
    check: str = ""
    """The hash that the whole row must still have."""
    note: str = ""

    @classmethod
    def of_cell(cls, table: str, row: int, cells: Mapping[str, str], column: str, now: str) -> Correction:
        """Correct one cell. `cells` is the whole row as the source has it, so that a change is noticed."""
        others = {name: cell for name, cell in cells.items() if name != column}
        was, check = comparable(cells[column]), row_check(cells.values())
        return cls("cell", "", table, row, _first_filled(others), column, was, now, check=check)

    @classmethod
    def leaving_out(cls, table: str, row: int, cells: Mapping[str, str], note: str = "") -> Correction:
        """Leave a row out on purpose. `cells` is the whole row as the source has it."""
        where = _first_filled(cells) or {name: comparable(cells[name]) for name in list(cells)[:1]}
        return cls("omit", "", table, row, where, check=row_check(cells.values()), note=note)

    @cached_property
    def id(self) -> str:
        """A hash of what it corrects. A file has only one correction of each."""
        was = "" if self.type == "cell" else comparable(self.was)
        kind = self.kind if self.type == "heading" else ""
        target = self.type, self.finding, self.table.casefold(), self.row, self.column.casefold(), was, kind
        return hashlib.blake2b(ascii(target).encode(), digest_size=8).hexdigest()

    def keys(self) -> dict[str, Any]:
        """Its keys and values, as the file has them."""
        always = _ALWAYS_WRITTEN.get(self.type, ())
        named = ((own.name, getattr(self, own.name)) for own in fields(self)[1:])
        return {name: value for name, value in named if value or name in always}

    def as_toml(self) -> str:
        lines = [f"[[{self.type}]]"]
        for name, value in self.keys().items():
            remark = f"  # {title}" if name == "finding" and (title := title_of(value)) else ""
            lines.append(f"{name} = {_toml(value)}{remark}")
        return "\n".join(lines) + "\n"


def title_of(code: str) -> str:
    """The title of a finding that can be accepted. It is empty for an unknown code and for an error.

    What a run says of itself and of its corrections cannot be accepted either: its account rests on that.
    """
    try:
        info = entry(code) if re.fullmatch(r"(?!RUN|COR)[A-Z]{3}\d{3}", code) else None
    except (KeyError, OSError):
        return ""
    return info.title if info and info.severity != "error" else ""


def _first_filled(cells: Mapping[str, str]) -> dict[str, str]:
    """The first short cell, which tells a reader of the file what row is meant."""
    short = ((name, comparable(cell)) for name, cell in cells.items() if 0 < len(cell.strip()) <= 80)
    return dict([first]) if (first := next(short, None)) else {}


def _toml(value: str | int | Mapping[str, str]) -> str:
    if isinstance(value, Mapping):
        keys = [key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _toml(key) for key in value]
        pairs = [f"{key} = {_toml(cell)}" for key, cell in zip(keys, value.values(), strict=True)]
        return f"{{ {', '.join(pairs)} }}"
    # JSON's escapes are TOML's too, but TOML wants one for DEL and takes no lone surrogate.
    return _SURROGATE.sub("\ufffd", json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f"))
