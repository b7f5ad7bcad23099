"""The interface that every kind of table gives the crosswalk engine."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.source import Source

Splitter = Callable[[str], Sequence[str]]
"""Gives the pieces of a cell, in order and as they are written there."""


class Column(NamedTuple):
    name: str
    """Unique in its table, whatever the letter case."""
    kind: Literal["text", "memo", "number", "date", "logical", "binary"] = "text"
    width: int | None = None
    """How many characters it can hold, if the table has such a limit."""


@dataclass(frozen=True)
class Problem:
    """Something wrong with a row or one of its cells."""

    column: int | None
    """The column's index, or None for the row as a whole."""
    code: str
    message: str
    unusable: bool = False
    """For a cell: it is not a value of its type, and holds the raw text. For a row: it must be rejected."""
    value: str | None = None
    """The text that the message quotes, whole."""
    problem: str | None = None
    """The message without that text."""


class Row(NamedTuple):
    number: int
    """Its physical number from 1, as the user's own program shows it."""
    cells: list[str]
    """One text a column. Dates are YYYY-MM-DD, logicals `true` or `false`, and empty is `""`."""
    deleted: bool = False
    problems: Sequence[Problem] = ()


class Table(ABC):
    """An open table, made from `(path, options, log)`. A file that is no table raises `Unreadable`.

    Findings about the table as a whole go to that log once, with `file=` set, however often it is read.
    """

    path: Path
    name: str
    """How reports call it: the file's name without its extension."""
    columns: list[Column]
    files: list[Path]
    """Every file it reads."""
    facts: dict[str, Any]
    """For its entry under the report's `tables`, such as `encoding`."""
    size: int | None = None
    """The highest row number, if that is known before reading."""
    captions: Sequence[str] = ()
    """The first few lines that stand above the column names."""

    @abstractmethod
    def __init__(self, path: Path, options: Options, log: Log) -> None: ...

    @staticmethod
    @abstractmethod
    def detect(source: Source) -> bool:
        """Whether an input is a table of this kind."""

    @staticmethod
    def sheet_names(path: Path) -> Sequence[str | None]:
        """The value of `options.sheet` for each table that a file holds."""
        return [None]

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Every row in order, deleted ones included. It may be called more than once."""

    @abstractmethod
    def save(self, numbers: Iterable[int], rejects: Rejects, *, beside: bool) -> None:
        """Copy these rows, given in ascending order, untouched to a table like this one (`Rejects.open`)."""

    def release(self) -> None:  # noqa: B027 (a sheet is read once, and holds no file)
        """Leave the table's files free for other programs until it is next read."""

    @abstractmethod
    def close(self) -> None: ...
