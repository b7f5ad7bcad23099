"""One sheet of an Excel workbook, with its cells as Excel shows them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from marcamc.core.diagnostics import Unreadable
from marcamc.core.source import Source
from marcamc.core.spreadsheet import MAX_SHEET_ROWS
from marcamc.tables.sheet import MAX_COLUMNS, GridRow
from marcamc.tables.workbook import OUTLINE_ROWS, Tab, Workbook

if TYPE_CHECKING:
    from marcamc.tables.xlsx.package import Package

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xlsb", ".xls", ".xlt")
_RANGE = re.compile(r"([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?")


def looks_like_xlsx(source: Source) -> bool:
    """True for Excel's older workbooks too, so that they are refused by name."""
    head, named = source.head, source.suffix in _SUFFIXES
    if head.startswith(_OLE):
        return named or "Workbook".encode("utf-16-le") in head
    return head.startswith(_ZIP) and (named or bool(re.search(rb"xl/w|xl/_r", head)))


def _package(path: Path) -> Package:
    from marcamc.tables.xlsx.package import Package

    with Source(path) as source:
        if source.head.startswith(_OLE):
            locked = "a workbook with a password, or " if source.suffix in (".xlsx", ".xlsm") else ""
            raise Unreadable("SHT002", f"is {locked}an Excel 97-2003 workbook (.xls).", file=path.name)
    return Package(path)


def _outline(package: Package, tab: Tab) -> list[int]:
    """How many values each of a sheet's first rows holds, for rows that hold any."""
    fills = []
    for row in package.elements(tab.part, "row"):
        if fill := sum(cell.find("{*}v") is not None or cell.find("{*}is") is not None for cell in row):
            fills.append(fill)
            if len(fills) == OUTLINE_ROWS:
                break
    return fills


class XlsxTable(Workbook):
    detect = staticmethod(looks_like_xlsx)

    @staticmethod
    def sheet_names(path: Path) -> list[str]:
        with _package(path) as package:
            return [tab.name for tab in package.tabs if _outline(package, tab)]

    def _read(self) -> None:
        with _package(self.path) as package:
            tab = self._choose(package.tabs, lambda tab: _outline(package, tab))
            package.load_strings_and_styles()
            self._load(self._grid_of(package, tab))
            for kind, part in package.related(tab.part).values():
                if kind == "comments":
                    self._comments += [
                        comment.get("ref", "") for comment in package.elements(part, "comment")
                    ]

    def _grid_of(self, package: Package, tab: Tab) -> Iterator[GridRow]:
        from marcamc.tables.archive import local
        from marcamc.tables.xlsx.package import place_of, relation_of

        number = 0
        for element in package.elements(tab.part, "col", "row", "mergeCell", "hyperlink"):
            kind, is_hidden = local(element), element.get("hidden") in ("1", "true")
            if kind == "row":
                previous, number = number, int(element.get("r") or number + 1)
                if not previous < number <= MAX_SHEET_ROWS:
                    raise ValueError(f"row {number} comes after row {previous}")
                cells, problems = package.cells(element)
                if problems or "".join(cells).strip():
                    if is_hidden:
                        self._hidden_rows.add(number)
                    yield GridRow(number, cells, problems or ())
            elif kind == "col":
                first, last = (min(int(element.get(end, 0)), MAX_COLUMNS) for end in ("min", "max"))
                self._hidden.update(range(first - 1, last) if is_hidden else ())
            elif kind == "hyperlink":
                self._links += bool(relation_of(element))
            elif (span := _RANGE.fullmatch(element.get("ref", ""))) and span[4] and span[4] != span[2]:
                self._merged.setdefault(int(span[2]), []).append((place_of(span[1]), int(span[4])))
