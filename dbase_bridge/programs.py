"""The text of dBASE III PLUS programs (.PRG) and entry forms (.FMT) for a set of tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dbase_bridge.faults import LimitError
from dbase_bridge.table import Column

WORK_AREAS = 10
_SCREEN_ROWS, _SCREEN_COLUMNS, _LABEL_WIDTH = 24, 80, 12


class Related(NamedTuple):
    """A table whose rows continue those of the first one."""

    table: str
    alias: str
    columns: Sequence[Column]
    key: str | None = None
    """The column that it shares with the first table, or None to join on `RECNO()`."""


def _name(name: str) -> str:
    """Names are the only outside text in a program, and nothing but a name may pass for one."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,9}", name):
        raise LimitError(f"{name!r} is not a dBASE name")
    return name


def _file(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode("ascii")


def entry_form(tables: Sequence[Related]) -> bytes:
    """A form with a label and a blank for each column, and `READ` between its screens."""
    lines, row = [], 0
    for table in tables:
        for column in table.columns:
            height = -(-(_LABEL_WIDTH + column.width) // _SCREEN_COLUMNS)
            if row + height > _SCREEN_ROWS:
                lines.append("READ")
                row = 0
            name = _name(column.name)
            lines.append(f'@ {row:2}, 0 SAY "{name}"')
            lines.append(f"@ {row:2},{_LABEL_WIDTH} GET {_name(table.alias)}->{name}")
            row += height
    return _file(lines)


def relation_program(tables: Sequence[Related], form: str) -> bytes:
    """Opens each table in a work area of its own, relates them and calls up the form.

    dBASE III allows one relation from a work area, so each table leads on to the next.
    """
    if len(tables) > WORK_AREAS:
        raise LimitError(f"dBASE III opens {WORK_AREAS} tables at once, not {len(tables)}")
    lines = []
    for area, table in enumerate(tables, 1):
        lines += [f"SELECT {area}", f"USE {_name(table.table)} ALIAS {_name(table.alias)}"]
        if table.key:
            lines.append(f"INDEX ON {_name(table.key)} TO {table.table}")
    for area, table in reversed(list(enumerate(tables[1:], 1))):
        key = table.key if area == 1 or not table.key else f"{tables[0].alias}->{table.key}"
        lines += [f"SELECT {area}", f"SET RELATION TO {key or 'RECNO()'} INTO {table.alias}"]
    return _file([*lines, f"SET FORMAT TO {_name(form)}", "RETURN"])


def index_program(tables: Iterable[tuple[str, Sequence[Column]]]) -> bytes:
    """Indexes each table on the given columns. One is open at a time, so there may be any number."""
    lines = ["CLOSE DATABASES", "SET SAFETY OFF"]
    for table, columns in tables:
        parts = [
            f"STR({_name(column.name)},{column.width})" if column.type == "N" else _name(column.name)
            for column in columns
        ]
        lines += [f"USE {_name(table)}", f"INDEX ON {'+'.join(parts)} TO {table}"]
    return _file([*lines, "USE", "SET SAFETY ON", "RETURN"])
