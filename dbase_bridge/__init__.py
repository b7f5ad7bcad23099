"""Read and write dBASE, Clipper and FoxPro tables with their memos, whatever their code page."""

from dbase_bridge.editing import TableEditor
from dbase_bridge.faults import Fault, Kind, LimitError, TableError
from dbase_bridge.header import looks_like_table
from dbase_bridge.table import Column, Row, Table
from dbase_bridge.writing import TableWriter

__all__ = [
    "Column",
    "Fault",
    "Kind",
    "LimitError",
    "Row",
    "Table",
    "TableEditor",
    "TableError",
    "TableWriter",
    "looks_like_table",
]
