"""A workbook's file: a zip archive of XML parts, which are read as streams.

lxml is imported late, since format detection imports this module.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from marcamc.core.diagnostics import Unreadable

BOMB_SIZE = 20_000_000
BOMB_RATIO = 200
"""A workbook that unpacks to more than that size is refused if it is also this many times its own."""
MAX_SMALL_PART = 50_000_000
"""Bytes in a part that is read whole, such as the styles."""
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, KeyError, ValueError, IndexError)

Element = Any


def local(element: Element) -> str:
    """A tag without its namespace, which differs between the strict and the usual kind of workbook."""
    return str(element.tag).rpartition("}")[2]


class Archive:
    """An open workbook. Use it in a `with`, which turns any sign of damage into one clear failure."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._zip: zipfile.ZipFile | None = None

    def __enter__(self) -> Self:
        try:
            self._open()
        except BaseException as error:
            self.__exit__(None, error, None)
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> None:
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
        read = [info for name, info in self._parts.items() if not re.search("/media/|^pictures/", name)]
        size, packed = sum(info.file_size for info in read), sum(info.compress_size for info in read)
        if size > BOMB_SIZE and size > BOMB_RATIO * min(packed, self._path.stat().st_size):
            problem = (
                f"it unpacks to {size // 10**6:,} MB, more than {BOMB_RATIO} times its own size, which is "
                "past the limit for a workbook. If it is sound, save the sheet as CSV."
            )
            raise Unreadable("RUN009", problem, file=self._path.name)

    def _info(self, part: str) -> zipfile.ZipInfo:
        if part.lower() not in self._parts:
            raise ValueError(f"it lacks the part {part}")
        return self._parts[part.lower()]

    def whole(self, part: str) -> Element:
        from lxml import etree

        assert self._zip
        if self._info(part).file_size > MAX_SMALL_PART:
            problem = f"its part {part} is larger than the limit of {MAX_SMALL_PART // 10**6} MB."
            raise Unreadable("RUN009", problem, file=self._path.name)
        parser = etree.XMLParser(resolve_entities=False, no_network=True)
        return etree.fromstring(self._zip.read(self._info(part)), parser)

    def elements(self, part: str, *names: str) -> Iterator[Element]:
        """The elements of these names in a large part. Each is thrown away once it has been used."""
        from lxml import etree

        assert self._zip
        with self._zip.open(self._info(part)) as stream:
            tags = [f"{{*}}{name}" for name in names]
            for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False, no_network=True):
                yield element
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]
