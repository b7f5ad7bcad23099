"""A crosswalk's parsed content, as the engine reads it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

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

    error_class = CrosswalkError

    @property
    def source(self) -> dict[str, Any]:
        return self.section("source")

    @property
    def nulls(self) -> frozenset[str]:
        """The words that count as an empty cell, in lower case."""
        return frozenset(word.strip().casefold() for word in listed(self.source.get("null")))

    @property
    def is_for_tables(self) -> bool:
        return self.source.get("format", "dbase") in TABLES

    @property
    def format(self) -> str:
        """The name of the format that it maps, or `table` for any table."""
        name: str = self.source.get("format", "")
        return "table" if self.is_for_tables else ALIASES.get(name, name)
