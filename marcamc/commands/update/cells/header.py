"""Find the address of each column of a sheet, from its heading or from `--columns`."""

from __future__ import annotations

import re
from typing import NamedTuple

from marcamc.cataloguing.addresses import AddressError, parse_address
from marcamc.formats.table.columns import DEFAULTS, Columns
from marcamc.formats.table.writers import dbase_names

_DBASE_POSITIONS = re.compile(r"F?(00\d|LDR)_(\d\d)(?:_(\d\d))?")
_HEADING = re.compile(r"(?i)(?:LDR|(?!XXX)[\dX]{3})(?:/.+| ?\$.+|[a-z][a-z\d]*)?")
"""Stricter than an address, which `2024` and `245 old` are too."""


class Header(NamedTuple):
    columns: Columns
    """The columns that are known, in the sheet's order."""
    places: list[int]
    """Where each stands among the sheet's cells."""
    headings: list[str]
    unconfirmed: list[int]
    """Those that go by a default name alone, which the export may have given to other fields."""


def read_header(headings: list[str], given: str | None) -> Header | None:
    """Return None if no column is known. A name in `given`, the text of `--columns`, outranks the others."""
    named = _by_heading([item.strip() for item in given.split(",") if item.strip()]) if given else {}
    defaults = _by_heading(list(DEFAULTS))
    is_default_export, has_number = _has_all(headings, defaults), _has_001(headings, named)
    items: dict[str, int] = {}
    unconfirmed = []
    for place, heading in enumerate(headings):
        key = _key(heading)
        item = named.get(key) or defaults.get(key) or _addresses(heading)
        if key == "id" and key not in named and has_number:
            continue  # a user's own numbers must not choose the records
        if item and item.casefold() not in map(str.casefold, items):
            if key in defaults and key not in named and item != "ID" and not is_default_export:
                unconfirmed.append(len(items))
            items[item] = place
    if not items:
        return None
    places = list(items.values())
    return Header(Columns(list(items)), places, [headings[place] for place in places], unconfirmed)


def _has_all(headings: list[str], defaults: dict[str, str]) -> bool:
    keys = [_key(without_repeat(heading)) for heading in headings]
    return sorted(defaults[key] for key in keys if key in defaults) == sorted(DEFAULTS)


def _has_001(headings: list[str], named: dict[str, str]) -> bool:
    keys = [_key(without_repeat(heading)) for heading in headings]
    return any((named.get(key) or key).rpartition("=")[2].strip() in ("001", "f001") for key in keys)


def without_repeat(heading: str) -> str:
    """Remove the number that a sheet's reader gives to the second column of one name."""
    return re.sub(r" \(\d+\)$", "", heading)


def _key(heading: str) -> str:
    """A spreadsheet takes the heading `001` for the number 1."""
    return heading.zfill(3) if heading.isdigit() else " ".join(heading.casefold().split())


def _by_heading(items: list[str]) -> dict[str, str]:
    names = Columns(items).names
    return {
        _key(name): item
        for headings in (dbase_names(names), names)
        for name, item in zip(headings, items, strict=True)
    }


def _addresses(heading: str) -> str | None:
    """The addresses that a heading spells. A word such as `URL`, or a year, is a column of the user's own."""
    text = heading.zfill(3) if heading.isdigit() else heading
    if match := _DBASE_POSITIONS.fullmatch(text):
        text = f"{match[1]}/{match[2]}-{match[3] or match[2]}"
    elif re.fullmatch(r"F[0-9X]{3}\w{0,5}", text):  # one of ten characters may have been cut short
        text = "+".join(map(_from_dbase, re.split("_(?!IND)", text[1:])))
    for part in text.split("+"):
        if not _HEADING.fullmatch(part.strip()):
            return None
        try:
            parse_address(part)
        except AddressError:
            return None
    return text


def _from_dbase(part: str) -> str:
    """`245AB` as `245ab`, and `650_IND2` as `650/ind2`."""
    return part[:3] + part[3:].lower().replace("_", "/")
