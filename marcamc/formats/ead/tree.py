"""Gather the parser's events into units, one for each `archdesc` and component."""

from __future__ import annotations

import pickle
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element, TreeBuilder

from marcamc.core.scratch import scratch_database
from marcamc.formats.ead.attributes import count_attributes
from marcamc.formats.ead.contents import ContentsReader
from marcamc.formats.ead.prose import Prose, attribute, is_internal, squeeze
from marcamc.formats.ead.records import Header, Unit

_COMPONENT = re.compile(r"c|c\d\d").fullmatch
_TOPS = ("archdesc", "archdescgrp")
_WRAPPERS = ("ead", "eadgrp", "dsc", "dscgrp")
_HEADERS = ("eadheader", "control")


@dataclass
class _OpenUnit:
    position: int
    unit: Unit
    reader: ContentsReader
    has_did: bool = False
    has_parts: bool = False


@dataclass
class _OpenElement:
    name: str
    is_unpublished: bool = False
    is_withheld: bool = False
    is_unit: bool = False


class UnitGatherer:
    """A parser's handler. Only the open units, and the one element being read, are in memory.

    A unit's notes may follow its components, so finished units wait on disk until their finding aid ends.
    """

    def __init__(self) -> None:
        self.line: Callable[[], int] = int
        self.left_out: Counter[str] = Counter()
        self.finding_aids = 0
        self._elements = [_OpenElement("")]
        self._units: list[_OpenUnit] = []
        self._header = Header()
        self._builder: TreeBuilder | None = None
        self._builder_depth = self._count = self._complete = self._taken = self._open_eads = 0
        self._database = scratch_database()
        self._database.execute("CREATE TABLE units (position INTEGER PRIMARY KEY, unit)")

    def close(self) -> None:
        self._database.close()

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if self._builder is None:
            is_unit = name in _TOPS or bool(self._units and _COMPONENT(name))
            if is_unit or name in _WRAPPERS or not (self._open_eads or self._units):
                self._open(Element(name, attributes), is_unit)
                return
            self._builder = TreeBuilder()
        self._builder_depth += 1
        self._builder.start(name, attributes)

    def text(self, text: str) -> None:
        if self._builder is not None:
            self._builder.data(text)
        elif self._units and not text.isspace():
            self.left_out["text outside any element"] += 1

    def end(self, name: str) -> None:
        if self._builder is None:
            closed = self._elements.pop()
            self._open_eads -= closed.name in ("ead", "eadgrp")
            if closed.is_unit:
                self._store(self._units.pop())
            return
        element = self._builder.end(name)
        self._builder_depth -= 1
        if not self._builder_depth:
            self._builder = None
            self._take(element)

    def _open(self, element: Element, is_unit: bool) -> None:
        outer, name = self._elements[-1], element.tag
        opened = _OpenElement(name, outer.is_unpublished, outer.is_withheld, is_unit)
        if is_internal(element) and self._units:
            opened.is_withheld = True
        elif is_internal(element):
            opened.is_unpublished = True
        self._elements.append(opened)
        if name in ("ead", "eadgrp"):
            self._open_eads += 1
            self.finding_aids += 1
            self._header = Header()
        if not is_unit:
            return
        count_attributes(Element("archdesc" if name in _TOPS else "c", element.attrib), self.left_out)
        level = attribute(element, "level")
        if level in ("", "otherlevel"):
            level = attribute(element, "otherlevel")
        place = len(self._units), self.line()
        unit = Unit(*place, level, attribute(element, "id"), opened.is_unpublished, opened.is_withheld)
        if name in _TOPS:
            unit.header, self._header = self._header, Header()
        if self._units:
            self._units[-1].has_parts = True
        self._count += 1
        self._units.append(_OpenUnit(self._count, unit, ContentsReader(self.left_out)))

    def _take(self, element: Element) -> None:
        outer = self._elements[-1]
        if element.tag in _HEADERS:
            self._header = _header(element, self.left_out)
        elif not self._units or outer.name == "ead":
            self.left_out[element.tag] += 1
        elif element.tag == "head":
            self.left_out[f"{'dsc' if outer.name == 'dsc' else 'c'}/head"] += 1
        else:
            current = self._units[-1]
            if outer.is_withheld and not current.unit.is_withheld:  # a note in an internal dsc
                element.set("audience", "internal")
            count_attributes(element, self.left_out)
            current.reader.add(element)
            current.has_did |= element.tag == "did"

    def _store(self, done: _OpenUnit) -> None:
        done.unit.contents = done.reader.contents
        self._database.execute("INSERT INTO units VALUES (?, ?)", (done.position, pickle.dumps(done.unit)))
        if not self._units:
            self._complete = self._count

    def break_off(self) -> list[int]:
        """Close what is open at a damaged place. Returns the positions of the units that may be incomplete.

        A component that was cut short is dropped, unless others stand within it.
        """
        kept = []
        while self._units:
            current = self._units.pop()
            if current.has_parts or (current.has_did and not self._units):
                self._store(current)
                kept.append(current.position)
        return kept

    def finished(self) -> Iterator[tuple[int, Unit]]:
        """Take the units of the finding aids that have ended, in document order, each with its position."""
        if self._complete > self._taken:
            self._taken = self._complete
            query = "SELECT position, unit FROM units WHERE position <= ? ORDER BY position"
            for position, unit in self._database.execute(query, (self._taken,)):
                yield position, pickle.loads(unit)
            self._database.execute("DELETE FROM units WHERE position <= ?", (self._taken,))


def _header(element: Element, left_out: Counter[str]) -> Header:
    """Read the header. The rest of it describes the finding aid and not the materials, and is counted."""
    header, prose = Header(), Prose()
    for child in element:
        if child.tag in ("eadid", "recordid"):
            header.number = prose.line(child) or attribute(child, "identifier")
            header.agency = attribute(child, "mainagencycode")
            address = attribute(child, "url", "instanceurl")
            if re.fullmatch(r"https?://\S+", address) and not is_internal(element):
                header.address = address
        else:
            parts = list(child) if child.tag in ("filedesc", "profiledesc") else [child]
            left_out.update(f"{element.tag}/{part.tag}" for part in parts)
    header.agency = header.agency or squeeze(element.findtext("maintenanceagency/agencycode", ""))
    title = element.find("filedesc/titlestmt/titleproper")
    if title is not None and not is_internal(title):
        header.title = prose.line(title)[:2000]
    return header
