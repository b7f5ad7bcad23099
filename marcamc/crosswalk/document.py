"""A crosswalk's parsed content, as the engine reads it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from marcamc.core.corrections.file import Corrections
from marcamc.core.documents import Document, DocumentError, LineDiagnostic, listed
from marcamc.tables.registry import TABLE_FORMATS

TABLES = tuple(format.name for format in TABLE_FORMATS)
ALIASES = {"clio-form": "clio", "urbandoc-print": "urbandoc"}
"""Other names that version 1 allows in `source.format`."""


class CrosswalkError(DocumentError):
    """A crosswalk cannot be used. `mistakes` lists all that were found, each with its `line`."""


@dataclass(frozen=True)
class CrosswalkDocument(Document):
    schema_faults: Sequence[LineDiagnostic] = ()
    """Their values are left out of `data`, so that the rest can be checked. `Mapper` raises them."""
    corrections: Corrections | None = None
    """Those of the run. They travel with the crosswalk, to worker processes too."""

    error_class = CrosswalkError

    @property
    def source(self) -> dict[str, Any]:
        return self.section("source")

    @property
    def nulls(self) -> frozenset[str]:
        """The words that count as an empty cell, in lower case."""
        return frozenset(word.strip().casefold() for word in listed(self.source.get("null")))

    @property
    def has_hierarchy(self) -> bool:
        return "hierarchy" in self.data or "part" in self.data

    def part(self, name: str) -> CrosswalkDocument:
        """A `[part.NAME]` as a crosswalk of its own, whose mistakes keep their lines."""
        spec = self.data["part"][name]
        source = {key: value for key, value in self.source.items() if key in ("null", "keep_bad_cells")}
        data: dict[str, Any] = {key: self.data[key] for key in ("codes", "subdivisions") if key in self.data}
        data |= {key: spec[key] for key in ("hierarchy", "record", "field") if key in spec}
        data["source"] = source | {key: spec[key] for key in ("required", "unique") if key in spec}
        prefix = rf"""part\.["']?{re.escape(name)}["']?"""
        found = re.search(rf"\[{prefix}[.\]]", self.text)
        start = self.text.rfind("\n", 0, found.start()) + 1 if found else 0
        own = re.sub(rf"\[{prefix}\.", "[", re.sub(rf"\[{prefix}\]", "[source]", self.text[start:]))
        text = "\n" * self.text.count("\n", 0, start) + own
        return CrosswalkDocument(self.name, data, text, self.path, corrections=self.corrections)

    @property
    def is_for_tables(self) -> bool:
        return self.source.get("format", "dbase") in TABLES

    @property
    def format(self) -> str:
        """The name of the format that it maps, or `table` for any table."""
        name: str = self.source.get("format", "")
        return "table" if self.is_for_tables else ALIASES.get(name, name)
