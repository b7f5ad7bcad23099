"""Options for spreadsheets."""

from dataclasses import dataclass

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class SheetOptions:
    sheet: str | None = option("input", str, "The workbook sheet to read, by name or number.", metavar="NAME")
    separator: str | None = option("input", str, "What stands between a text table's cells.", metavar="MARK")
    header_row: int | None = option("input", int, "The row of a sheet that names the columns.")
