"""Options for spreadsheets."""

from dataclasses import dataclass

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class SheetOptions:
    sheet: str | None = option("input", str, "The workbook sheet to read, by name or number.", metavar="NAME")
