"""Every kind of table, in the order that detection tries them. Modules are imported only when needed."""

from __future__ import annotations

from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from marcamc.core.diagnostics import Log
    from marcamc.core.options import Options
    from marcamc.core.source import Source
    from marcamc.tables.base import Table


class TableFormat(NamedTuple):
    name: str
    title: str
    table: str
    """Its `Table`, as `module:Class` under `marcamc.tables`."""
    extensions: tuple[str, ...]
    options: tuple[str, ...]
    """The options that it alone, or with other tables, takes."""

    def table_class(self) -> type[Table]:
        found: type[Table] = resolve_name(f"marcamc.tables.{self.table}")
        return found


_WORKBOOK = ("sheet", "header_row")

# fmt: off
TABLE_FORMATS = (
    TableFormat("dbase", "Any dBASE, Clipper or FoxPro table", "dbase:DbaseTable", (".dbf",),
                ("encoding", "include_deleted")),
    TableFormat("ods", "Any OpenDocument spreadsheet", "ods:OdsTable", (".ods",), _WORKBOOK),
    TableFormat("xlsx", "Any Excel workbook", "xlsx.table:XlsxTable", (".xlsx",), _WORKBOOK),
    TableFormat("csv", "Any delimited text table", "csv.table:CsvTable", (".csv", ".tsv"),
                ("encoding", "separator", "header_row")),
)
# fmt: on

SUFFIXES = {suffix: format.name for format in TABLE_FORMATS for suffix in format.extensions}


def table_class(format: str) -> type[Table]:
    return next(known for known in TABLE_FORMATS if known.name == format).table_class()


def detect_table(source: Source) -> str | None:
    """The kind of table that an input is, by its content."""
    return next((format.name for format in TABLE_FORMATS if format.table_class().detect(source)), None)


def open_table(path: Path, format: str, options: Options, log: Log) -> Table:
    return table_class(format)(path, options, log)
