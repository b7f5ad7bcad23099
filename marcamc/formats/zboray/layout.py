"""Load a layout file, which lists the tables and the fields that each column holds."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import Any, Literal, NamedTuple

from dbase_bridge import Column, LimitError
from dbase_bridge.writing import check_structure, is_dos_name
from marcamc.core.data import data_path
from marcamc.core.diagnostics import nearest, quote
from marcamc.core.documents import Document, Keys, check_schema, listed, read_toml
from marcamc.crosswalk.loading import locate

FORMATS = ("zboray-flat", "zboray-split", "zboray-coded", "zboray-chunked")
VERSION = 1
OWN_COPY = "LAYOUT.TXT"
"""A folder that we write keeps its layout file under this name, which DOS accepts."""
OVERFLOW = "OVERFLOW"
REFERENCES = "SUBJREFS"
"""The table with the rest of each subject's authority record. It exists only if a vocabulary was written."""
INDEX_PROGRAM = "MAKENDX"
RECNO = "RECNO()"
IDENTIFIERS = ("001", "035")
"""The tags of the columns that the paper links tables by."""
ONE_TO_A_CELL = frozenset(f"00{digit}" for digit in range(10))
"""The control fields, in which `|` is data."""
_WRITTEN_TYPE = re.compile("[A-Z0-9]{1,2}")


def tags_of(patterns: Any) -> list[str]:
    """The tags that one or more patterns such as `69X` stand for."""
    digits = ([char if char != "X" else "0123456789" for char in pattern] for pattern in listed(patterns))
    return ["".join(tag) for choices in digits for tag in product(*choices)]


@dataclass(frozen=True, eq=False)
class LayoutColumn:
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
    shares: str = ""
    """The logical that stands for its table too, where a site has one table for each type of entry."""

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
    def definition(self) -> Column:
        if self.is_logical:
            return Column(self.name, "L", 1)
        return Column(self.name, "M", 10) if self.kind == "memo" else Column(self.name, "C", self.width)


def match_columns(columns: Sequence[LayoutColumn], names: Sequence[str]) -> dict[LayoutColumn, int]:
    """The index of each layout column in a table: under its own name, or else another spelling."""
    free = {name.upper(): index for index, name in enumerate(names)}
    found = {column: free.pop(column.name) for column in columns if column.name in free}
    for column in columns:
        if column not in found and (name := next((name for name in column.also if name in free), None)):
            found[column] = free.pop(name)
    return found


class LayoutPart(NamedTuple):
    """The main table, or one that continues its rows."""

    name: str
    alias: str
    columns: list[LayoutColumn]
    key: LayoutColumn | None = None
    """The main table's column that it is joined on, or None for `RECNO()`."""

    @property
    def definitions(self) -> list[Column]:
        return [column.definition for column in ([self.key] if self.key else []) + self.columns]


class CodeTableSpec(NamedTuple):
    width: int
    subfields: str = ""
    subfield_width: int = 68
    subfield_tables: Mapping[str, str] = {}
    """By type of entry, the tables that are not named by the prefix `subfields`."""
    subfield_columns: Mapping[str, str] = {}
    """The subfield code of each column, in tables that have a column for each subfield."""

    @property
    def has_subfields(self) -> bool:
        return bool(self.subfields or self.subfield_tables)


class TableGuess(NamedTuple):
    """A site's table that was found by its columns and links, and not by its name."""

    path: Path
    role: str
    reason: str


@dataclass(eq=False)
class ZborayLayout:
    format: str
    path: Path
    text: str
    parts: list[LayoutPart]
    codes: dict[str, CodeTableSpec]
    types: dict[str, str]
    """The two-letter type of entry, by tag."""
    indicators: dict[str, str]
    """By tag, with blanks for `#`."""
    typed_thesaurus: str
    """The second indicator of the subjects in a site's own tables."""
    type_tags: dict[str, list[str]] = field(default_factory=dict)
    """The tags of every type that is read. Several types may have one tag."""
    is_standard: bool = False
    """Whether it is a shipped layout, though perhaps with a site's names for its tables."""
    guesses: tuple[TableGuess, ...] = ()

    def __post_init__(self) -> None:
        self.all_columns = [column for part in self.parts for column in part.columns]
        self.columns = [column for column in self.all_columns if column.kind != "type"]
        """The columns that hold fields, in order."""
        self.typed_by = {column.target: column for column in self.all_columns if column.kind == "type"}
        """The type columns, by the name of the column that each gives a tag."""

    @property
    def program(self) -> str:
        """The name of the form and the program that relate its tables: MARCAMC for MARCAMC1."""
        name = self.parts[0].name
        return short if is_dos_name(short := name.rstrip("0123456789")) else name

    @property
    def subjects(self) -> LayoutColumn | None:
        """The column whose table of codes is the authority file."""
        return next((c for c in self.columns if c.kind == "codes" and c.tag.startswith("6")), None)

    def tags_read_by_type(self, column: LayoutColumn) -> dict[str, str]:
        """`tags_by_type` with a site's further types, which may mean another tag of the column's block."""
        found = {}
        for type, tags in self.type_tags.items():
            own = [tag for tag in tags if tag in column.tags]
            in_block = [tag for tag in tags if tag[0] == column.tag[0] and tag[0] in "67"]
            if meant := own or in_block:
                found[type] = meant[0]
        return found | self.tags_by_type(column) if len(column.patterns) > 1 else {}

    def tags_by_type(self, column: LayoutColumn) -> dict[str, str]:
        """The tag that each type of entry means in a column. It is empty if there is only one kind."""
        if len(column.patterns) < 2:
            return {}
        firsts = [pattern.replace("X", "0") for pattern in reversed(column.patterns)]
        return {self.types[tag]: tag for tag in firsts if tag in self.types}

    def subfield_tables(self, column: LayoutColumn) -> dict[str, str]:
        """The names of a column's tables of subfields, by type of entry."""
        spec = self.codes[column.target]
        types = self.tags_by_type(column) or [""]
        by_prefix = {type: (spec.subfields or "SUBF") + type for type in types}
        return by_prefix | dict(spec.subfield_tables) if spec.has_subfields else {}


class _LayoutFile(Document):
    code = "ZBO001"


@cache
def shipped(format: str) -> ZborayLayout:
    path = data_path("crosswalks", f"{format}.toml")
    return replace(_build(Document(path.name, *read_toml(path), path)), is_standard=True)


def load(given: Path) -> ZborayLayout:
    """Load a layout file, and check all of it before any row is read or written."""
    path = locate(given)
    document = _LayoutFile(path.name, *read_toml(path), path)
    name = document.data.get("layout")
    if name in FORMATS and document.text == shipped(name).text:
        return shipped(name)
    version = document.data.get("version", VERSION)
    if isinstance(version, int) and version > VERSION:
        problem = f"it is of version {version}, and this marcamc reads up to {VERSION}. Upgrade marcamc."
        raise document.error(["version"], problem)
    check_schema(document, "layout.schema.json")
    layout = _build(document)
    _check(layout, document)
    return layout


def _build(document: Document) -> ZborayLayout:
    data, parts = document.data, list[LayoutPart]()
    for index, table in enumerate(data["table"]):
        columns = [_column(spec, ["table", index], document) for spec in table["columns"]]
        key, join = None, table.get("join", RECNO).upper().replace(" ", "")
        if join != RECNO:
            keys = {
                column.name: column for column in (parts[0].columns if parts else []) if column.kind == "text"
            }
            if (key := keys.get(join)) is None:
                problem = f"{quote(join)} is no text column of the first table."
                raise document.error(["table", index, "join"], f"{problem} {nearest(join, [RECNO, *keys])}")
        name = table["name"].upper()
        own = [column for column in columns if not key or column.name != key.name]
        parts.append(LayoutPart(name, table.get("alias", name).upper(), own, key))
    codes = {name.upper(): _code_table(spec) for name, spec in data.get("codes", {}).items()}
    type_tags = {type.upper(): tags_of(tags) for type, tags in data.get("types", {}).items()}
    types = {tag: type for type, tags in type_tags.items() if _WRITTEN_TYPE.fullmatch(type) for tag in tags}
    indicators = {
        tag: marks.replace("#", " ")
        for marks, tags in data.get("indicators", {}).items()
        for tag in tags_of(tags)
    }
    assert document.path
    thesaurus = str(data.get("typed_thesaurus", 4))
    return ZborayLayout(
        data["layout"], document.path, document.text, parts, codes, types, indicators, thesaurus, type_tags
    )


def _code_table(spec: dict[str, Any]) -> CodeTableSpec:
    tables = {type.upper(): name.upper() for type, name in spec.get("subfield_tables", {}).items()}
    columns = {name.upper(): code for name, code in spec.get("subfield_columns", {}).items()}
    prefix = spec.get("subfields", "").upper()
    return CodeTableSpec(**spec)._replace(subfields=prefix, subfield_tables=tables, subfield_columns=columns)


def _column(spec: dict[str, Any], keys: Keys, document: Document) -> LayoutColumn:
    name = spec["name"].upper()
    kinds = [key for key in ("memo", "table", "codes", "type_of") if spec.get(key)]
    needed = [key for key, unless in (("tag", "type_of"), ("width", "memo")) if unless not in kinds]
    needed += ["table"] if spec.get("pieces") else []
    if len(kinds) > 1:
        raise document.error(keys, f"column {name} cannot have both {kinds[0]} and {kinds[1]}.")
    if missing := [key for key in needed if key not in spec]:
        raise document.error(keys, f"column {name} needs a {missing[0]}.")
    if "type_of" in kinds and spec["width"] < 2:
        raise document.error(keys, f"column {name} needs a width of 2 for a type.")
    given = kinds[0] if kinds else "text"
    kind: Any = {"table": "pieces" if spec.get("pieces") else "rows", "type_of": "type"}.get(given, given)
    target = spec[given].upper() if given in ("table", "codes", "type_of") else ""
    also = tuple(other.upper() for other in spec.get("also", ()))
    patterns, shares = tuple(listed(spec.get("tag"))), spec.get("shares", "").upper()
    return LayoutColumn(name, kind, spec.get("width", 0), patterns, also, target, shares)


def _check(layout: ZborayLayout, document: Document) -> None:
    names: dict[str, LayoutColumn] = {}
    files = [OVERFLOW, *(part.name for part in layout.parts)]
    if layout.program == INDEX_PROGRAM:
        raise document.error(["table", 0], f"{INDEX_PROGRAM} is the name of the program that makes indexes.")
    for index, part in enumerate(layout.parts):
        try:
            check_structure(part.definitions)
        except LimitError as error:
            raise document.error(["table", index], f"dBASE III cannot hold {part.name}: {error}.") from None
        if not part.alias.isidentifier() or part.alias in [other.alias for other in layout.parts[:index]]:
            raise document.error(["table", index], f"{quote(part.alias)} is no alias of this table's own.")
        for column in part.columns:
            if problem := _fault(column, layout, names):
                raise document.error(["table", index], f"column {column.name} {problem}")
            names[column.name] = column
            files += [column.target] if column.is_logical or column.kind == "codes" else []
            files += set(layout.subfield_tables(column).values()) if column.kind == "codes" else []
    for name in files:
        if files.count(name) > 1 or not is_dos_name(name):
            why = "is given to two tables" if is_dos_name(name) else "is not one that DOS allows for a file"
            raise document.error([], f"the name {quote(name)} {why}.")


def _fault(column: LayoutColumn, layout: ZborayLayout, earlier: dict[str, LayoutColumn]) -> str | None:
    if column.name in earlier:
        return "is in two tables. Only the column that they are joined on may be."
    if column.kind == "codes" and column.target not in layout.codes:
        return f"names the codes {quote(column.target)}. {nearest(column.target, layout.codes)}"
    if column.shares and not (column.is_logical and column.shares in earlier):
        return f"shares {quote(column.shares)}, so it needs a table, and that column must stand above it."
    if column.kind == "codes" and column.width < 4:
        return "needs a width of 4 for a code."
    if column.kind == "type":
        texts = [other.name for other in layout.columns if other.kind == "text"]
        return (
            None
            if column.target in texts
            else f"types {quote(column.target)}. {nearest(column.target, texts)}"
        )
    if len(column.tags) > 1 and column.tags.intersection(ONE_TO_A_CELL):
        return "holds a control field, so it can hold no other tag."
    return None
