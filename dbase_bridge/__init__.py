"""Read and write dBASE, Clipper and FoxPro tables with their memos, whatever their code page."""

from dbase_bridge.faults import Fault, Kind, LimitError, TableError
from dbase_bridge.header import looks_like_table
from dbase_bridge.table import Column, Row, Table

__all__ = ["Column", "Fault", "Kind", "LimitError", "Row", "Table", "TableError", "looks_like_table"]
