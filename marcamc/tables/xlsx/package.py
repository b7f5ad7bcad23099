"""The parts of an .xlsx file, read as streams.

openpyxl holds all of a workbook's text in memory, and when it streams it cannot tell a formula without
a saved value from an empty cell. So only the few parts that hold cells are read here, with lxml.
"""

from __future__ import annotations

import posixpath
import re
import tempfile
from array import array
from contextlib import suppress
from functools import cache
from pathlib import Path

from marcamc.core.diagnostics import Unreadable, quote
from marcamc.tables.archive import Archive, Element, local
from marcamc.tables.base import Problem
from marcamc.tables.workbook import Tab, error_cell, unsaved_formula
from marcamc.tables.xlsx.number_formats import BUILT_IN, Display, display, general, text_affixes

_STRINGS_IN_MEMORY = 1 << 23
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


@cache
def place_of(letters: str) -> int:
    """0 for column A, and 26 for AA."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"{quote(letters, 20)} is not a column")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def text_of(element: Element) -> str:
    """The text of a string in one run or several, without the phonetic guides of Japanese."""
    parts = [
        child.text if local(child) == "t" else child.findtext("{*}t")
        for child in element
        if local(child) in "tr"
    ]
    return unescaped("".join(filter(None, parts)))


def unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.replace("\r\n", "\n") if "\r" in text else text


class Strings:
    """The workbook's shared strings: the first few megabytes in memory, and the rest in a temporary file."""

    def __init__(self) -> None:
        self._first: list[str] = []
        self._room = _STRINGS_IN_MEMORY
        self._file = tempfile.SpooledTemporaryFile(1)  # noqa: SIM115 (closed by `close`)
        self._ends = array("Q", [0])

    def append(self, text: str) -> None:
        if self._room > 0:
            self._room -= len(text) + 60
            self._first.append(text)
        else:
            self._ends.append(self._ends[-1] + self._file.write(text.encode()))

    def __getitem__(self, index: int) -> str:
        if index < len(self._first):
            return self._first[index]
        index -= len(self._first)
        self._file.seek(self._ends[index])
        return self._file.read(self._ends[index + 1] - self._ends[index]).decode()

    def close(self) -> None:
        self._file.close()


class Package(Archive):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._strings = Strings()
        self._affixes: dict[str, tuple[str, str]] = {}
        self._displays: dict[str, Display] = {}
        self.tabs: list[Tab] = []

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._strings.close()
        super().__exit__(kind, error, traceback)

    def _open(self) -> None:
        super()._open()
        main = next(
            (part for kind, part in self.related("").values() if kind == "officeDocument"), "xl/workbook.xml"
        )
        if main.endswith(".bin"):
            raise Unreadable("SHT002", "is a binary Excel workbook (.xlsb).", file=self._path.name)
        book, self._related = self.whole(main), self.related(main)
        if local(book) != "workbook":
            raise ValueError("it is an Office document of another kind")
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = self._related.get(relation_of(sheet), ("", ""))
            if kind == "worksheet":
                self.tabs.append(Tab(sheet.get("name", ""), part, sheet.get("state", "visible") != "visible"))
        properties = book.find("{*}workbookPr")
        self._date1904 = properties is not None and properties.get("date1904") in ("1", "true")

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """List a part's relations: the kind and the part, or the outside address, for each id."""
        folder, name = posixpath.split(part)
        listing, found = posixpath.join(folder, "_rels", f"{name}.rels"), {}
        for relation in self.elements(listing, "Relationship") if listing.lower() in self._parts else ():
            target = relation.get("Target", "")
            if relation.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            found[relation.get("Id")] = relation.get("Type", "").rpartition("/")[2], target
        return found

    def _part_of_kind(self, wanted: str) -> str | None:
        parts = (part for kind, part in self._related.values() if kind == wanted)
        return next((part for part in parts if part.lower() in self._parts), None)

    def load_strings_and_styles(self) -> None:
        """Load the shared strings and number formats, which `cells` needs."""
        if part := self._part_of_kind("sharedStrings"):
            for item in self.elements(part, "si"):
                self._strings.append(text_of(item))
        if part := self._part_of_kind("styles"):
            styles = self.whole(part)
            codes = {str(number): code for number, code in BUILT_IN.items()}
            for own in styles.iterfind("{*}numFmts/{*}numFmt"):
                codes[own.get("numFmtId")] = own.get("formatCode", "")
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                code = codes.get(style.get("numFmtId"), "General")
                self._displays[str(number)] = display(code, self._date1904)
                if any(text_affixes(code)):
                    self._affixes[str(number)] = text_affixes(code)

    def cells(self, row: Element) -> tuple[list[str], list[Problem]]:
        """A row's cells as they are displayed, and what is wrong with any."""
        cells: list[str] = []
        problems: list[Problem] = []
        place = -1
        for cell in row:
            reference = cell.get("r")
            place = place_of(reference.rstrip("0123456789")) if reference else place + 1
            if len(cell) and (value := self._value(cell, place, problems)):
                cells += [""] * (place + 1 - len(cells))
                cells[place] = value
        return cells, problems

    def _value(self, cell: Element, place: int, problems: list[Problem]) -> str:
        kind, stored, formula = cell.get("t", "n"), "", None
        for part in cell:
            tag = str(part.tag)
            if tag.endswith("}v"):
                stored = part.text
            elif tag.endswith("}f"):
                formula = f"={part.text or ''}"
            elif tag.endswith("}is"):
                return self._shown_text(cell, text_of(part))
        if not stored:
            if formula is None or kind == "str":
                return ""
            problems.append(unsaved_formula(place, formula))
            return formula
        if kind == "s":
            return self._shown_text(cell, self._strings[int(stored)])
        if kind == "str":
            return self._shown_text(cell, unescaped(stored))
        if kind == "n":
            with suppress(ValueError, ArithmeticError):
                return self._displays.get(cell.get("s", "0"), general)(stored)
        elif kind == "b":
            return "false" if stored in ("0", "false") else "true"
        elif kind == "d":
            return re.sub(r"T00:00(:00(\.0+)?)?Z?$", "", stored).replace("T", " ")
        elif kind == "e":
            problems.append(error_cell(place, stored, "Excel's"))
        return unescaped(stored)

    def _shown_text(self, cell: Element, text: str) -> str:
        if not self._affixes or not text.strip():
            return text
        before, after = self._affixes.get(cell.get("s", "0"), ("", ""))
        return before + text + after


def relation_of(element: Element) -> str:
    return next((str(value) for name, value in element.items() if name.endswith("}id")), "")
