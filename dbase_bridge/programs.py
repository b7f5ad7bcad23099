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
    """A form with a label and a blank for each column, and `READ` between its screens.

    A key is shown once and cannot be typed over, since that would part the rows that it joins.
    """
    lines, row = [], 0
    keys = {table.key for table in tables}
    for table in tables:
        for column in (column for column in table.columns if column.name != table.key):
            height = -(-(_LABEL_WIDTH + column.width) // _SCREEN_COLUMNS)
            if row + height > _SCREEN_ROWS:
                lines.append("READ")
                row = 0
            name = _name(column.name)
            lines.append(f'@ {row:2}, 0 SAY "{name}"')
            verb = "SAY" if name in keys else "GET"
            lines.append(f"@ {row:2},{_LABEL_WIDTH} {verb} {_name(table.alias)}->{name}")
            row += height
    return _file(lines)


def relation_program(tables: Sequence[Related], form: str) -> bytes:
    """Opens each table in a work area of its own, relates them and calls up the form.

    This is the set-up alone. It serves for EDIT, but APPEND would add a row to the first table only.
    """
    return _file([*_set_up(tables, form), "RETURN"])


def _set_up(tables: Sequence[Related], form: str) -> list[str]:
    """dBASE III allows one relation from a work area, so each table leads on to the next."""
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
    return [*lines, f"SET FORMAT TO {_name(form)}"]


def entry_program(tables: Sequence[Related], form: str) -> bytes:
    """The set-up of `relation_program`, and then a menu that adds a record to all the tables, or edits one.

    It closes the tables at the end, so that no APPEND at the dot prompt finds the form still set.
    """
    edit = [
        'ACCEPT "Record number: " TO M_NUMBER',
        *_block(
            "IF VAL(M_NUMBER) >= 1 .AND. VAL(M_NUMBER) <= RECCOUNT()", ["GO VAL(M_NUMBER)", "EDIT NEXT 1"]
        ),
    ]
    menu = [
        "SELECT 1",
        'WAIT "A to add a record, E to edit one, Q to quit: " TO M_CHOICE',
        *_block('IF UPPER(M_CHOICE) = "Q"', ["EXIT"]),
        *_block('IF UPPER(M_CHOICE) = "E"', edit),
        *_block('IF UPPER(M_CHOICE) = "A"', _add_record(tables)),
    ]
    return _file(
        [
            *("CLOSE DATABASES", "SET TALK OFF", "SET SAFETY OFF"),
            *_set_up(tables, form),
            "SET SAFETY ON",
            *_block("DO WHILE .T.", menu, "ENDDO"),
            *("SET FORMAT TO", "CLOSE DATABASES", "SET TALK ON", "RETURN"),
        ]
    )


def _block(opening: str, body: Iterable[str], end: str = "ENDIF") -> list[str]:
    return [opening, *(f"  {line}" for line in body), end]


def _add_record(tables: Sequence[Related]) -> list[str]:
    """Check that the new rows will be joined, append one to each table, and show them in the form."""
    lines = ["M_ROWS = RECCOUNT()"]
    keys = list(dict.fromkeys(table.key for table in tables if table.key))
    variables = {key: f"M_KEY{number}" for number, key in enumerate(keys, 1)}
    for key, variable in variables.items():
        width = next(column.width for column in tables[0].columns if column.name == key)
        lines += [
            f'ACCEPT "{key}: " TO {variable}',
            *_block(
                f"IF LEN(TRIM({variable})) = 0 .OR. LEN({variable}) > {width}",
                [f'? "Type from 1 to {width} characters."', "LOOP"],
            ),
            f"{variable} = LEFT({variable} + SPACE({width}), {width})",
            f"LOCATE FOR UPPER({key}) = UPPER({variable})",
            *_block("IF .NOT. EOF()", [f'? "Another record has that {key}."', "LOOP"]),
        ]
    for area, table in enumerate(tables[1:], 2):
        if not table.key:
            refusal = f'? "{table.table} and {tables[0].table} differ in length. Mend that first."'
            lines += [f"SELECT {area}", *_block("IF RECCOUNT() <> M_ROWS", [refusal, "LOOP"])]
    # The first table comes last, so that moving to its new row finds the others.
    for area, table in reversed(list(enumerate(tables, 1))):
        own_keys = [key for key in keys if area == 1 or key == table.key]
        lines += [f"SELECT {area}", "APPEND BLANK"]
        lines += [f"REPLACE {key} WITH {variables[key]}" for key in own_keys]
    return [*lines, "GO RECCOUNT()", "EDIT NEXT 1"]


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
