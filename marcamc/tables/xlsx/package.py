"""The parts of an .xlsx file, read as streams.

openpyxl holds all of a workbook's text in memory, and when it streams it cannot tell a formula without
a saved value from an empty cell. So only the few parts that hold cells are read here, with lxml.
"""

from __future__ import annotations

import posixpath
import re
import tempfile
import zipfile
import zlib
from array import array
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from marcamc.core.diagnostics import Unreadable, quote
from marcamc.tables.base import Problem
from marcamc.tables.xlsx.number_formats import BUILT_IN, Display, display, general

BOMB_SIZE = 20_000_000
BOMB_RATIO = 200
"""A workbook that unpacks to more than that size is refused if it is also this many times its own."""
MAX_SMALL_PART = 50_000_000
"""Bytes in a part that is read whole, such as the styles."""
_STRINGS_IN_MEMORY = 1 << 23
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, etree.XMLSyntaxError, KeyError, ValueError, IndexError)

Element = Any


class Tab(NamedTuple):
    """One sheet of a workbook."""

    name: str
    part: str
    hidden: bool


def local(element: Element) -> str:
    """A tag without its namespace, which differs between the strict and the usual kind of workbook."""
    return str(element.tag).rpartition("}")[2]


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


class Package:
    """An open workbook. Use it in a `with`, which turns any sign of damage into one clear failure."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._strings = Strings()
        self._displays: dict[str, Display] = {}
        self._zip: zipfile.ZipFile | None = None

    def __enter__(self) -> Package:
        try:
            self._open()
        except BaseException as error:
            self.__exit__(None, error, None)
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> None:
        self._strings.close()
        if self._zip:
            self._zip.close()
        if isinstance(error, (*_DAMAGE, RuntimeError, OSError)) and not isinstance(error, BrokenPipeError):
            if isinstance(error, OSError) and error.strerror and self._zip is None:
                raise Unreadable(
                    "RUN001", f"cannot be opened: {error.strerror}.", file=str(self._path)
                ) from None
            why = "it is cut short, or is no workbook" if self._zip is None else str(error).strip("'\".")
            raise Unreadable(
                "SHT003", f"cannot be read as a workbook: {why}.", file=self._path.name
            ) from None

    def _open(self) -> None:
        self._zip = zipfile.ZipFile(self._path)
        self._parts = {info.filename.replace("\\", "/").lower(): info for info in self._zip.infolist()}
        size = sum(info.file_size for name, info in self._parts.items() if "/media/" not in name)
        packed = sum(info.compress_size for name, info in self._parts.items() if "/media/" not in name)
        if size > BOMB_SIZE and size > BOMB_RATIO * min(packed, self._path.stat().st_size):
            problem = (
                f"it unpacks to {size // 10**6:,} MB, more than {BOMB_RATIO} times its own size, which is "
                "past the limit for a workbook. If it is sound, save the sheet as CSV."
            )
            raise Unreadable("RUN009", problem, file=self._path.name)
        main = next(
            (part for kind, part in self.related("").values() if kind == "officeDocument"), "xl/workbook.xml"
        )
        if main.endswith(".bin"):
            raise Unreadable("SHT002", "is a binary Excel workbook (.xlsb).", file=self._path.name)
        book, self._related = self.whole(main), self.related(main)
        if local(book) != "workbook":
            raise ValueError("it is an Office document of another kind")
        self.tabs = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = self._related.get(relation_of(sheet), ("", ""))
            if kind == "worksheet":
                self.tabs.append(Tab(sheet.get("name", ""), part, sheet.get("state", "visible") != "visible"))
        properties = book.find("{*}workbookPr")
        self._date1904 = properties is not None and properties.get("date1904") in ("1", "true")

    def _info(self, part: str) -> zipfile.ZipInfo:
        if part.lower() not in self._parts:
            raise ValueError(f"it lacks the part {part}")
        return self._parts[part.lower()]

    def whole(self, part: str) -> Element:
        assert self._zip
        if self._info(part).file_size > MAX_SMALL_PART:
            problem = f"its part {part} is larger than the limit of {MAX_SMALL_PART // 10**6} MB."
            raise Unreadable("RUN009", problem, file=self._path.name)
        parser = etree.XMLParser(resolve_entities=False, no_network=True)
        return etree.fromstring(self._zip.read(self._info(part)), parser)

    def elements(self, part: str, *names: str) -> Iterator[Element]:
        """The elements of these names in a large part. Each is thrown away once it has been used."""
        assert self._zip
        with self._zip.open(self._info(part)) as stream:
            tags = [f"{{*}}{name}" for name in names]
            for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False, no_network=True):
                yield element
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """What a part refers to: the kind and the part, or the outside address, for each relation's id."""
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
        """What `cells` needs."""
        if part := self._part_of_kind("sharedStrings"):
            for item in self.elements(part, "si"):
                self._strings.append(text_of(item))
        if part := self._part_of_kind("styles"):
            styles = self.whole(part)
            codes = {str(number): code for number, code in BUILT_IN.items()}
            for own in styles.iterfind("{*}numFmts/{*}numFmt"):
                codes[own.get("numFmtId")] = own.get("formatCode", "")
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                self._displays[str(number)] = display(
                    codes.get(style.get("numFmtId"), "General"), self._date1904
                )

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
                return text_of(part)
        if not stored:
            if formula is None or kind == "str":
                return ""
            problems.append(
                Problem(place, "SHT031", f"the formula {quote(formula, 50)} has no saved value.", True)
            )
            return formula
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "n":
            with suppress(ValueError, ArithmeticError):
                return self._displays.get(cell.get("s", "0"), general)(stored)
        elif kind == "b":
            return "false" if stored in ("0", "false") else "true"
        elif kind == "d":
            return re.sub(r"T00:00(:00(\.0+)?)?Z?$", "", stored).replace("T", " ")
        elif kind == "e":
            problems.append(Problem(place, "SHT032", f"the cell shows Excel's error {stored}.", True))
        return unescaped(stored)


def relation_of(element: Element) -> str:
    return next((str(value) for name, value in element.items() if name.endswith("}id")), "")
