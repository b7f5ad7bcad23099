"""A layout file: which tables there are, and which column holds which fields."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import Any, Literal, NamedTuple

from dbase_bridge import Column, LimitError
from dbase_bridge.writing import check_structure, is_dos_name
from marcamc.core.data import data_path
from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.documents import Document, Keys, check_schema, listed, read_toml
from marcamc.crosswalk.loading import locate

VERSION = 1
OWN_COPY = "LAYOUT.TXT"
"""A folder that we write keeps its layout file under this name, which DOS accepts."""
OVERFLOW = "OVERFLOW"
INDEX_PROGRAM = "MAKENDX"
RECNO = "RECNO()"
IDENTIFIERS = ("001", "035")
"""The tags of the columns that the paper links tables by."""
ONE_TO_A_CELL = frozenset(f"00{digit}" for digit in range(10))
"""The control fields, in which `|` is data."""


def tags_of(patterns: Any) -> list[str]:
    """The tags that one or more patterns such as `69X` stand for."""
    digits = ([char if char != "X" else "0123456789" for char in pattern] for pattern in listed(patterns))
    return ["".join(tag) for choices in digits for tag in product(*choices)]


@dataclass(frozen=True, eq=False)
class Slot:
    """A column of a main table, and the fields that it holds or stands for."""

    name: str
    kind: Literal["text", "memo", "rows", "pieces", "codes", "type", "extra"]
    """`rows` and `pieces` are logicals with a dependent table; `type` says which tag another column has;
    `extra` is a column that a site's table has and the layout has not."""
    width: int
    """Of the cell, or for a logical, of the text in its dependent table."""
    patterns: tuple[str, ...] = ()
    also: tuple[str, ...] = ()
    target: str = ""
    """Its dependent table or its table of codes; for `type`, the column that it types."""

    @cached_property
    def tags(self) -> frozenset[str]:
        return frozenset(tags_of(list(self.patterns)))

    @cached_property
    def tag(self) -> str:
        """The tag of an entry that names none. 099 is the local call number that any text may go in."""
        return "099" if self.patterns[0] == "09X" else self.patterns[0].replace("X", "0")

    @cached_property
    def tagged(self) -> bool:
        """Whether each entry opens with its tag, as notes do."""
        return self.kind in ("text", "memo", "pieces") and self.patterns[0].endswith("XX")

    @property
    def is_logical(self) -> bool:
        return self.kind in ("rows", "pieces")

    @property
    def column(self) -> Column:
        if self.is_logical:
            return Column(self.name, "L", 1)
        return Column(self.name, "M", 10) if self.kind == "memo" else Column(self.name, "C", self.width)


class Part(NamedTuple):
    """The main table, or one that continues its rows."""

    name: str
    alias: str
    slots: list[Slot]
    key: Slot | None = None
    """The main table's column that it is joined on, or None for `RECNO()`."""

    @property
    def columns(self) -> list[Column]:
        return [slot.column for slot in ([self.key] if self.key else []) + self.slots]


class CodeTable(NamedTuple):
    width: int
    subfields: str = ""
    subfield_width: int = 68


@dataclass
class Layout:
    format: str
    path: Path
    text: str
    parts: list[Part]
    codes: dict[str, CodeTable]
    types: dict[str, str]
    """By tag."""
    indicators: dict[str, str]
    """By tag, with blanks for `#`."""
    typed_thesaurus: str
    """The second indicator of the subjects in a site's own tables."""
    slots: list[Slot] = field(init=False)
    """All that hold fields, in order."""
    typed_by: dict[str, Slot] = field(init=False)

    def __post_init__(self) -> None:
        every = [slot for part in self.parts for slot in part.slots]
        self.slots = [slot for slot in every if slot.kind != "type"]
        self.typed_by = {slot.target: slot for slot in every if slot.kind == "type"}

    @property
    def program(self) -> str:
        """The name of the form and the program that relate its tables: MARCAMC for MARCAMC1."""
        name = self.parts[0].name
        return short if is_dos_name(short := name.rstrip("0123456789")) else name

    def tags_by_type(self, slot: Slot) -> dict[str, str]:
        """The tag that each type of entry means in a slot. It is empty if the slot has one kind of entry."""
        if len(slot.patterns) < 2:
            return {}
        firsts = [pattern.replace("X", "0") for pattern in reversed(slot.patterns)]
        return {self.types[tag]: tag for tag in firsts if tag in self.types}

    def subfield_tables(self, slot: Slot) -> dict[str, str]:
        """By type."""
        prefix = self.codes[slot.target].subfields
        return {type: prefix + type for type in self.tags_by_type(slot) or [""]} if prefix else {}


@cache
def shipped(format: str) -> Layout:
    path = data_path("crosswalks", f"{format}.toml")
    return _build(Document(path.name, *read_toml(path), path))


def load(given: Path) -> Layout:
    """A layout file, checked whole before any row is read or written."""
    path = locate(given)
    document = Document(path.name, *read_toml(path), path)
    name = document.data.get("layout")
    if name in FORMATS and document.text == shipped(name).text:
        return shipped(name)
    try:
        version = document.data.get("version", VERSION)
        if isinstance(version, int) and version > VERSION:
            problem = f"it is of version {version}, and this marcamc reads up to {VERSION}. Upgrade marcamc."
            raise document.error(["version"], problem)
        check_schema(document, "layout.schema.json")
        layout = _build(document)
        _check(layout, document)
    except MarcamcError as error:
        found = error.diagnostic
        raise MarcamcError("ZBO001", found.message, file=found.file, location=found.location) from None
    return layout


FORMATS = ("zboray-flat", "zboray-split", "zboray-coded", "zboray-chunked")


def _build(document: Document) -> Layout:
    data, parts = document.data, list[Part]()
    for index, table in enumerate(data["table"]):
        slots = [_slot(column, ["table", index], document) for column in table["columns"]]
        key, join = None, table.get("join", RECNO).upper().replace(" ", "")
        if join != RECNO:
            keys = {slot.name: slot for slot in (parts[0].slots if parts else []) if slot.kind == "text"}
            if (key := keys.get(join)) is None:
                problem = (
                    f"{quote(join)} is no text column of the first table. {nearest(join, [RECNO, *keys])}"
                )
                raise document.error(["table", index, "join"], problem)
        name = table["name"].upper()
        own = [slot for slot in slots if not key or slot.name != key.name]
        parts.append(Part(name, table.get("alias", name).upper(), own, key))
    codes = {
        name.upper(): CodeTable(**{**spec, "subfields": spec.get("subfields", "").upper()})
        for name, spec in data.get("codes", {}).items()
    }
    types = {tag: type for type, tags in data.get("types", {}).items() for tag in tags_of(tags)}
    indicators = {
        tag: marks.replace("#", " ")
        for marks, tags in data.get("indicators", {}).items()
        for tag in tags_of(tags)
    }
    assert document.path
    thesaurus = str(data.get("typed_thesaurus", 4))
    return Layout(data["layout"], document.path, document.text, parts, codes, types, indicators, thesaurus)


def _slot(column: dict[str, Any], keys: Keys, document: Document) -> Slot:
    name = column["name"].upper()
    kinds = [key for key in ("memo", "table", "codes", "type_of") if column.get(key)]
    needed = [key for key, unless in (("tag", "type_of"), ("width", "memo")) if unless not in kinds]
    needed += ["table"] if column.get("pieces") else []
    if len(kinds) > 1:
        raise document.error(keys, f"column {name} cannot have both {kinds[0]} and {kinds[1]}.")
    if missing := [key for key in needed if key not in column]:
        raise document.error(keys, f"column {name} needs a {missing[0]}.")
    if "type_of" in kinds and column["width"] < 2:
        raise document.error(keys, f"column {name} needs a width of 2 for a type.")
    given = kinds[0] if kinds else "text"
    kind: Any = {"table": "pieces" if column.get("pieces") else "rows", "type_of": "type"}.get(given, given)
    target = column[given].upper() if given in ("table", "codes", "type_of") else ""
    also = tuple(other.upper() for other in column.get("also", ()))
    return Slot(name, kind, column.get("width", 0), tuple(listed(column.get("tag"))), also, target)


def _check(layout: Layout, document: Document) -> None:
    names: dict[str, Slot] = {}
    files = [OVERFLOW, *(part.name for part in layout.parts)]
    if layout.program == INDEX_PROGRAM:
        raise document.error(["table", 0], f"{INDEX_PROGRAM} is the name of the program that makes indexes.")
    for index, part in enumerate(layout.parts):
        try:
            check_structure(part.columns)
        except LimitError as error:
            raise document.error(["table", index], f"dBASE III cannot hold {part.name}: {error}.") from None
        if not part.alias.isidentifier() or part.alias in [other.alias for other in layout.parts[:index]]:
            raise document.error(["table", index], f"{quote(part.alias)} is no alias of this table's own.")
        for slot in part.slots:
            if problem := _fault(slot, layout, names):
                raise document.error(["table", index], f"column {slot.name} {problem}")
            names[slot.name] = slot
            files += [slot.target] if slot.is_logical or slot.kind == "codes" else []
            files += layout.subfield_tables(slot).values() if slot.kind == "codes" else []
    for name in files:
        if files.count(name) > 1 or not is_dos_name(name):
            why = "is given to two tables" if is_dos_name(name) else "is not one that DOS allows for a file"
            raise document.error([], f"the name {quote(name)} {why}.")


def _fault(slot: Slot, layout: Layout, earlier: dict[str, Slot]) -> str | None:
    if slot.name in earlier:
        return "is in two tables. Only the column that they are joined on may be."
    if slot.kind == "codes" and slot.target not in layout.codes:
        return f"names the codes {quote(slot.target)}. {nearest(slot.target, layout.codes)}"
    if slot.kind == "codes" and slot.width < 4:
        return "needs a width of 4 for a code."
    if slot.kind == "type":
        texts = [other.name for other in layout.slots if other.kind == "text"]
        return None if slot.target in texts else f"types {quote(slot.target)}. {nearest(slot.target, texts)}"
    if len(slot.tags) > 1 and slot.tags.intersection(ONE_TO_A_CELL):
        return "holds a control field, so it can hold no other tag."
    return None
