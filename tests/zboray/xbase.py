"""An interpreter for the few dBASE commands in our entry program, on tables opened by the `dbf` package.

It is our reading of dBASE III PLUS, not dBASE. As there, what is typed into a table that stands past its
last row is lost. Any other command is an error.
"""

import re
from contextlib import ExitStack
from dataclasses import dataclass

import dbf


@dataclass
class Area:
    table: dbf.Table
    alias: str
    row: int = 1
    key: str = ""
    relation: tuple = ()

    @property
    def eof(self):
        return self.row > len(self.table)

    def cells(self):
        names = [] if self.eof else self.table.field_names
        return {name.upper(): self.table[self.row - 1][name] for name in names}


class Dbase:
    def __init__(self, folder, answers, screens):
        """`answers` are typed at the prompts, and each of `screens` into one form."""
        self.folder, self.answers, self.screens = folder, list(answers), list(screens)
        self.areas, self.selected, self.variables, self.printed, self.form = {}, 1, {}, [], ""

    @property
    def area(self):
        return self.areas[self.selected]

    def run(self, name):
        lines = [line.strip() for line in (self.folder / f"{name}.PRG").read_text("ascii").splitlines()]
        at = loop = 0
        with ExitStack() as self.open:
            while (line := lines[at]) != "RETURN":
                at += 1
                if line == "DO WHILE .T.":
                    loop = at
                elif line in ("LOOP", "ENDDO"):
                    at = loop
                elif line == "EXIT":
                    at = lines.index("ENDDO", at) + 1
                elif line.startswith("IF "):
                    depth = 0 if self.value(line[3:]) else 1
                    while depth:
                        depth += lines[at].startswith("IF ") - (lines[at] == "ENDIF")
                        at += 1
                elif not re.fullmatch("ENDIF|CLOSE DATABASES|SET (TALK|SAFETY) O(N|FF)", line):
                    self.command(line)
        assert not self.answers and not self.screens
        return self.printed

    def value(self, text):
        for word, python in (
            ("<>", "!="),
            (" = ", " == "),
            (".AND.", "and"),
            (".OR.", "or"),
            (".NOT.", "not"),
        ):
            text = text.replace(word, python)
        area = self.area
        functions = {
            "UPPER": str.upper, "TRIM": str.rstrip, "LEN": len, "LEFT": lambda text, n: text[:n],
            "SPACE": " ".__mul__, "VAL": lambda text: int(text) if text.isdigit() else 0,
            "RECCOUNT": lambda: len(area.table), "RECNO": lambda: area.row, "EOF": lambda: area.eof,
        }  # fmt: skip
        return eval(text, functions | self.variables | area.cells())

    def go(self, row):
        self.area.row = row
        if self.area.relation:
            expression, other = self.area.relation
            wanted = self.value(expression) if not self.area.eof else None
            keys = [each[other.key] if other.key else n for n, each in enumerate(other.table, 1)]
            other.row = keys.index(wanted) + 1 if wanted in keys else len(keys) + 1

    def named(self, alias):
        return next(area for area in self.areas.values() if area.alias == alias)

    def command(self, line):
        match line.split():
            case ["SELECT", number]:
                self.selected = int(number)
            case ["USE", name, "ALIAS", alias]:
                table = self.open.enter_context(dbf.Table(str(self.folder / f"{name}.DBF"), codepage="cp437"))
                self.areas[self.selected] = Area(table, alias)
            case ["INDEX", "ON", key, "TO", _]:
                self.area.key = key
            case ["SET", "RELATION", "TO", expression, "INTO", alias]:
                self.area.relation = expression, self.named(alias)
            case ["SET", "FORMAT", "TO", *name]:
                self.form = (self.folder / f"{name[0]}.FMT").read_text("ascii") if name else ""
            case ["WAIT" | "ACCEPT", *_, "TO", variable]:
                self.variables[variable] = self.answers.pop(0)
            case ["?", *_]:
                self.printed.append(self.value(line[2:]))
            case [variable, "=", *expression]:
                self.variables[variable] = self.value(" ".join(expression))
            case _:
                self.row_command(line)

    def row_command(self, line):
        match line.split():
            case ["APPEND", "BLANK"]:
                self.area.table.append()
                self.go(len(self.area.table))
            case ["GO", expression]:
                self.go(self.value(expression))
            case ["REPLACE", column, "WITH", expression]:
                dbf.write(self.area.table[self.area.row - 1], **{column: self.value(expression)})
            case ["LOCATE", "FOR", *condition]:
                self.go(1)
                while not self.area.eof and not self.value(" ".join(condition)):
                    self.go(self.area.row + 1)
            case ["EDIT", "NEXT", "1"]:
                blanks = {column: alias for alias, column in re.findall(r"GET (\w+)->(\w+)", self.form)}
                for column, text in self.screens.pop(0).items():
                    if not (area := self.named(blanks[column])).eof:
                        dbf.write(area.table[area.row - 1], **{column: text})
            case _:
                raise SyntaxError(line)
