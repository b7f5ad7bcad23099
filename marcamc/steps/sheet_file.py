"""Read an `--authority` file that is a sheet of variants and their preferred forms."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path

from marcamc.cataloguing.filing import search_words
from marcamc.core.diagnostics import Log, MarcamcError, Unreadable, quote
from marcamc.core.options import Options
from marcamc.core.source import Source
from marcamc.core.spreadsheet import as_text
from marcamc.core.text import head_text
from marcamc.formats import registry
from marcamc.pipeline.run import Run
from marcamc.tables.base import Row, Table
from marcamc.tables.registry import open_table
from marcamc.vocabulary.access_points import KIND_NAMES, form_key, tidied
from marcamc.vocabulary.variants import VariantRow, Variants

MAX_ROWS = 500_000
MAX_CELL = 1_000
_VARIANT_NAMES = re.compile(
    r"(?:variants?|old|from|wrong|incorrect|original|current|find|see from|non ?preferred|used? for)"
    r"(?: (?:form|name|heading|term|value)s?)?"
)
_PREFERRED_NAMES = re.compile(
    r"(?:preferred|new|to|right|correct(?:ed)?|replace(?:ment| with)?|use|see|authori[sz]ed|established)"
    r"(?: (?:form|name|heading|term|value)s?)?"
)
_LOST_LETTER = re.compile(r"\ufffd|\?[^\W\d_]|[^\W\d_]\?(?=,)|\?\?")
"""Excel saves a letter that its code page lacks as a question mark."""
_CONTROL = re.compile("[\0-\x08\x0e-\x1f]")
_ABOUT_THE_HEADER = ("SHT011", "SHT012", "SHT013", "SHT016", "SHT023")
"""Findings that mean nothing here, where a sheet needs no header."""
_KINDS_BY_NAME = {name: kind for kind, name in KIND_NAMES.items()}


def read_sheet(run: Run, log: Log) -> Variants | None:
    """Read the `--authority` file if it is a sheet of variants, and report its faults in `log`."""
    path, own_log = run.options.authority, Log()
    assert path
    try:
        table = _open(path, own_log)
        if table is None:
            return None
        with closing(table):
            reader = _SheetReader(table, log)
            if not reader.is_variant_list:
                return None
            run.protect(table.files)
            variants = Variants(reader.rows(), reader.complain)
    except Unreadable as failure:
        problem = failure.diagnostic
        message = f"the vocabulary cannot be used: {problem.message}"
        raise MarcamcError(problem.code, message, file=problem.file, location=problem.location) from None
    for found in own_log.entries:
        if found.code not in _ABOUT_THE_HEADER:
            log.append(found)
    return variants


def _open(path: Path, log: Log) -> Table | None:
    if not path.is_file():
        return None
    with Source(path) as source:
        format = registry.detect(source)
        if format and format.is_table and format.name != "csv":
            return open_table(path, format.name, Options(), log)
        if format and not format.is_table:
            return None
        separator = _separator(head_text(source))
        if format or separator or source.suffix in (".csv", ".tsv"):
            return open_table(path, "csv", Options(separator=separator), log)
    return None


def _separator(head: str) -> str | None:
    """Find a separator other than the comma, which inverted names make look like one."""
    lines = [line[:5000] for line in head.replace("\0", "").splitlines()[:100] if line.strip()]
    for mark in "\t;|":
        parted = sum(len(next(csv.reader([line], delimiter=mark))) > 1 for line in lines)
        if parted * 3 >= len(lines) * 2 > 0:
            return mark
    return None


class _SheetReader:
    def __init__(self, table: Table, log: Log) -> None:
        self._table, self._log = table, log
        self._names = names = [search_words(column.name) for column in table.columns]
        variant = next((n for n, name in enumerate(names) if _VARIANT_NAMES.fullmatch(name)), None)
        preferred = next((n for n, name in enumerate(names) if _PREFERRED_NAMES.fullmatch(name)), None)
        self._has_header = variant is not None and preferred is not None
        self._variant, self._preferred = (
            (0, 1) if variant is None or preferred is None else (variant, preferred)
        )
        # The first two columns decide, since a catalogue may have columns called From and To.
        is_named = self._has_header and ({variant, preferred} == {0, 1} or "variant" in names)
        self.is_variant_list = is_named or len(names) == 2

    def rows(self) -> Iterator[VariantRow]:
        for count, row in enumerate(chain(self._first_row(), self._table.rows())):
            if count == MAX_ROWS:
                problem = f"the sheet has more rows than the limit of {MAX_ROWS:,}."
                raise Unreadable("RUN009", problem, file=self._table.path.name)
            if not row.deleted and (found := self._usable(row)):
                yield found

    def _first_row(self) -> list[Row]:
        """The row that the table took for a header. If it is one, it matches no heading."""
        number = self._table.facts.get("header_row")
        if self._has_header or not number:
            return []
        first, second = (column.name for column in self._table.columns)
        if second.casefold() == f"{first} (2)".casefold():  # the table made the two names differ
            second = second.removesuffix(" (2)")
        return [] if first == "Column A" or second == "Column B" else [Row(number, [first, second])]

    def _usable(self, row: Row) -> VariantRow | None:
        cells = dict(zip(self._names, row.cells, strict=True)) if self._has_header else {}
        variant, preferred = (_unguarded(row.cells[place]) for place in (self._variant, self._preferred))
        found = VariantRow(
            row.number,
            tidied(variant),
            tidied(preferred) if form_key(preferred) else "",
            _KINDS_BY_NAME.get(cells.get("kind", "").strip().lower(), ""),
            cells.get("marc", "").strip(),
            is_exact=bool(cells.get("reason") and cells.get("marc")),
        )
        if fault := _fault(found, row, variant + preferred):
            self.complain("VOC050", f"{fault}; the row is not used.", found)
            return found._replace(preferred="")
        return found if found.variant else None

    def complain(self, code: str, message: str, row: VariantRow) -> None:
        table = self._table
        place = f"row {row.number}"
        self._log.add(
            code,
            message,
            file=table.path.name,
            location=place,
            table=table.name,
            row=row.number,
            value=row.variant,
        )


def _unguarded(cell: str) -> str:
    """Take off a formula guard, which stays in the cell when a CSV file is saved as a workbook."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell


def _fault(found: VariantRow, row: Row, as_typed: str) -> str | None:
    if any(problem.unusable or problem.code == "SHT022" for problem in row.problems):
        return f"the cells after {quote(found.variant)} cannot be told apart, or cannot be read"
    if found.preferred and not form_key(found.variant):
        return f"{quote(found.preferred)} has no variant"
    if max(len(found.variant), len(found.preferred)) > MAX_CELL:
        return f"a cell is longer than {MAX_CELL:,} characters"
    if _CONTROL.search(as_typed):
        return "a cell holds a control character"
    is_new_mark = re.search(r"[^\W\d_]\?", found.preferred) and "?" not in found.variant
    if is_new_mark or _LOST_LETTER.search(found.preferred):
        return f"{quote(found.preferred)} seems to have lost a letter when the sheet was saved"
    return None
