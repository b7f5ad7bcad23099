"""Faults in a table, which reading survives, and errors, which it does not."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    NOT_A_TABLE = auto()
    UNSUPPORTED = auto()
    TRUNCATED = auto()
    ROWS_PAST_COUNT = auto()
    ROW_FLAG = auto()
    ROW_PADDING = auto()
    COLUMN_RENAMED = auto()
    MEMO_FILE = auto()
    MEMO_POINTER = auto()
    MEMO_CUT = auto()
    DATE = auto()
    NUMBER = auto()
    LOGICAL = auto()
    UNDECODABLE = auto()
    ROW_RECODED = auto()
    ROW_LOOKS_WRONG = auto()
    TABLE_LOOKS_WRONG = auto()
    CODE_PAGE_FILE = auto()
    HEADER_CORRECTED = auto()
    COLUMN_TYPE = auto()
    MEMO_EXTENSION = auto()
    AFTER_NUL = auto()
    UNFINISHED_SAVE = auto()
    JOURNAL = auto()


class Fault(NamedTuple):
    kind: Kind
    message: str
    column: int | None = None
    """The index of the column that is at fault or is quoted. None for a whole row or table."""
    unusable: bool = False
    """A cell holds raw text that is no value of its type, or a row is only a fragment."""
    value: str | None = None
    """The table's text that the message quotes, if it quotes any."""


class TableError(Exception):
    """The file cannot be read as a table."""

    def __init__(self, kind: Kind, message: str) -> None:
        super().__init__(message)
        self.kind = kind


class LimitError(ValueError):
    """A structure or a value is more than dBASE III can hold. Nothing of it was written."""
