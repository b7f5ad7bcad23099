"""One sheet of an Excel workbook, with its cells as Excel shows them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from marcamc.core.diagnostics import Log, Unreadable, nearest, plural, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.source import Source
from marcamc.core.spreadsheet import MAX_SHEET_ROWS, XlsxWriter
from marcamc.tables.base import Problem
from marcamc.tables.sheet import MAX_COLUMNS, GridRow, Sheet, some_rows

if TYPE_CHECKING:
    from marcamc.tables.xlsx.package import Package, Tab

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"
_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xlsb", ".xls", ".xlt", ".ods")
_RANGE = re.compile(r"([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?")


def looks_like_xlsx(source: Source) -> bool:
    """True for the older and the OpenDocument workbooks too, so that they are refused by name."""
    head, named = source.head, source.suffix in _SUFFIXES
    if head.startswith(_OLE):
        return named or "Workbook".encode("utf-16-le") in head
    return head.startswith(_ZIP) and (
        named or _OPEN_DOCUMENT in head[:200] or bool(re.search(rb"xl/w|xl/_r", head))
    )


def _refuse_other_kinds(path: Path) -> None:
    with Source(path) as source:
        head = source.head
    if head.startswith(_OLE):
        locked = path.suffix.lower() in (".xlsx", ".xlsm")
        kind = "a workbook with a password, or " * locked + "an Excel 97-2003 workbook (.xls)"
        raise Unreadable("SHT002", f"is {kind}.", file=path.name)
    if _OPEN_DOCUMENT in head[:200] or (head.startswith(_ZIP) and b"META-INF/manifest.xml" in head):
        raise Unreadable("SHT002", "is an OpenDocument spreadsheet (.ods).", file=path.name)


def sheet_names(path: Path) -> list[str]:
    """The sheets of a workbook that hold any value."""
    from marcamc.tables.xlsx.package import Package

    _refuse_other_kinds(path)
    with Package(path) as package:
        return [tab.name for tab in package.tabs if _outline(package, tab)]


def _outline(package: Package, tab: Tab) -> list[int]:
    """How many values each of a sheet's first rows holds, for rows that hold any."""
    fills = []
    for row in package.elements(tab.part, "row"):
        if fill := sum(cell.find("{*}v") is not None or cell.find("{*}is") is not None for cell in row):
            fills.append(fill)
            if len(fills) == 30:
                break
    return fills


class XlsxTable(Sheet):
    detect = staticmethod(looks_like_xlsx)
    sheet_names = staticmethod(sheet_names)

    def __init__(self, path: Path, options: Options, log: Log) -> None:
        from marcamc.tables.xlsx.package import Package

        super().__init__(path, options, log)
        _refuse_other_kinds(path)
        self._merged: dict[int, list[tuple[int, int]]] = {}
        """For the top row of cells that are merged downwards: each one's column and last row."""
        with Package(path) as package:
            tab = self._choose(package)
            self.facts["sheet"] = tab.name
            package.load_strings_and_styles()
            self._load(self._grid_of(package, tab))
            self._report_comments(package, tab)
        self._merged = {top: spans for top, spans in self._merged.items() if top > self.header_row}
        if self._merged:
            rows = some_rows(sorted(self._merged), len(self._merged))
            self._note(
                "SHT034", f"cells are merged downwards from {rows}; each row that they span gets the value."
            )

    def _choose(self, package: Package) -> Tab:
        tabs, wanted = package.tabs, self._options.sheet
        if wanted is not None:
            wanted = str(wanted).strip()
            by_name = {str(number): tab for number, tab in enumerate(tabs, 1)}
            by_name |= {tab.name.strip().casefold(): tab for tab in tabs}
            if wanted.casefold() not in by_name:
                problem = f"has no sheet {quote(wanted)}. {nearest(wanted, [tab.name for tab in tabs])}"
                raise Unreadable("SHT005", problem, file=self.path.name)
            return by_name[wanted.casefold()]
        outlines = {tab: fills for tab in tabs if (fills := _outline(package, tab))}
        if not outlines:
            raise Unreadable("SHT004", "has no sheet with any value in it.", file=self.path.name)
        # The first sheet in sight that is a table, and not a cover or a page of instructions.
        chosen = min(outlines, key=lambda tab: (tab.hidden, sum(fill > 1 for fill in outlines[tab]) < 2))
        if others := [quote(tab.name) + " (hidden)" * tab.hidden for tab in outlines if tab != chosen]:
            verb = "is" if len(others) == 1 else "are"
            self._note(
                "SHT030", f"the sheet {quote(chosen.name)} is read, and {', '.join(others)} {verb} not."
            )
        return chosen

    def _grid_of(self, package: Package, tab: Tab) -> Iterator[GridRow]:
        from marcamc.tables.xlsx.package import local, place_of, relation_of

        number, hidden, first_hidden, links = 0, 0, [], 0
        for element in package.elements(tab.part, "col", "row", "mergeCell", "hyperlink"):
            kind, is_hidden = local(element), element.get("hidden") in ("1", "true")
            if kind == "row":
                previous, number = number, int(element.get("r") or number + 1)
                if not previous < number <= MAX_SHEET_ROWS:
                    raise ValueError(f"row {number} comes after row {previous}")
                cells, problems = package.cells(element)
                if problems or "".join(cells).strip():
                    if is_hidden:
                        hidden += 1
                        first_hidden += [number] * (hidden <= 5)
                    yield GridRow(number, cells, problems or ())
            elif kind == "col":
                first, last = (min(int(element.get(end, 0)), MAX_COLUMNS) for end in ("min", "max"))
                self._hidden.update(range(first - 1, last) if is_hidden else ())
            elif kind == "hyperlink":
                links += bool(relation_of(element))
            elif (span := _RANGE.fullmatch(element.get("ref", ""))) and span[4] and span[4] != span[2]:
                self._merged.setdefault(int(span[2]), []).append((place_of(span[1]), int(span[4])))
        if hidden:
            self._note(
                "SHT033", f"the sheet hides {some_rows(first_hidden, hidden)}; hidden rows are read too."
            )
        if links:
            self._note(
                "SHT035",
                f"the sheet has {plural(links, 'link')}: the text is read, not the address behind it.",
            )

    def _report_comments(self, package: Package, tab: Tab) -> None:
        for kind, part in package.related(tab.part).values():
            if kind == "comments" and (cells := [c.get("ref") for c in package.elements(part, "comment")]):
                shown = ", ".join(map(str, cells[:5])) + " …" * (len(cells) > 5)
                self._note(
                    "SHT035",
                    f"the sheet has {plural(len(cells), 'comment')} ({shown}); comments are not read.",
                )

    def _cells(self) -> Iterator[tuple[int, list[str], Sequence[Problem]]]:
        spanning: list[tuple[int, int, str]] = []
        for number, cells, problems in self._grid:
            if spanning := [span for span in spanning if span[1] >= number]:
                cells = cells + [""] * (max(span[0] for span in spanning) + 1 - len(cells))
                for place, _, value in spanning:
                    cells[place] = cells[place] or value
            spanning += [(p, last, cells[p]) for p, last in self._merged.get(number, ()) if p < len(cells)]
            yield number, cells, problems

    def save(self, numbers: Iterable[int], rejects: Rejects, *, beside: bool) -> None:
        """The rows go to a new workbook as they were shown, in text cells."""
        wanted = iter(numbers)
        following = next(wanted, None)
        with closing(XlsxWriter([column.name for column in self.columns], self._options.now())) as book:
            for row in self.rows():
                if row.number == following:
                    book.write(row.cells)
                    following = next(wanted, None)
            book.save(rejects.open(self.name, ".xlsx", beside=beside)[1])
