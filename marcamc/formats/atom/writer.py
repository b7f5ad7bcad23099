"""Write records as AtoM's CSV, with each parent before its children."""

from __future__ import annotations

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from marcamc.cataloguing import units
from marcamc.cataloguing.dialects.upgrade import upgrade
from marcamc.cataloguing.hierarchy import storable, ties_of
from marcamc.cataloguing.kinds import other_format
from marcamc.cataloguing.languages import language_code
from marcamc.core.diagnostics import Details, Log, Rejected, listed_briefly, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record, show
from marcamc.core.spreadsheet import as_text, is_formula
from marcamc.formats.atom.mapping import (
    Cells,
    Rows,
    distinct,
    is_draft,
    mapping,
    marc_language,
    slots,
    two_letter_codes,
)
from marcamc.formats.atom.round_trip import restore_spelling
from marcamc.formats.atom.rows import BAR, GENERAL, describe, link_note
from marcamc.formats.atom.tree import UnitTree
from marcamc.formats.base import Writer

_CONTROLS = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f]")
_CULTURE = re.compile("[a-z]{2}(?:[_@][A-Za-z]+)?")
_DATE = re.compile(r"\d{4}(?:-?\d\d){0,2}")
_BACKSLASH_AT_QUOTE = re.compile(r'\\(?="|\Z)')
"""PHP's CSV parser takes a backslash before a quotation mark for an escape, and misreads the row."""


@dataclass
class _Unit:
    rows: Rows
    key: str
    """Its legacyId."""
    is_private: bool
    place: Details


class AtomWriter(Writer):
    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self._stream = outputs.file(path)
        self._tree: UnitTree[_Unit] = UnitTree()
        self._tree.database.execute("CREATE TABLE written (id INTEGER PRIMARY KEY, key TEXT)")
        self._numbers = units.UnitNumbers()
        self._count = 0
        self._filled: set[str] = set()
        self._left_out: Counter[str] = Counter()

    def write(self, record: Record, log: Log) -> None:
        if name := other_format(str(record.leader), record.pairs):
            raise Rejected("ATM010", f"this record is {name}, so no description was made of it.", tag="LDR")
        changes = Log()
        # The mapping is from today's MARC 21. The caller's record stays as it is.
        today = upgrade(Record(str(record.leader), list(record.pairs)), changes)
        made = describe(today)
        rows = restore_spelling(today, made.rows, log)
        # AtoM shows a draft to staff only, so a unit that came from there as one may go back.
        is_private = units.is_internal(today) and not is_draft(rows[""])
        if not is_private:
            self._left_out.update(made.left_out)
            self._left_out.update(found.tag or "" for found in changes.entries if found.code == "AMC003")
            self._filled.update(*rows.values())
            _report_withheld(made.withheld, log)
            for column, text in made.barred:
                problem = f"AtoM would split {quote(text)} at the |, so {BAR} stands there."
                log.add("ATM013", problem, column=column, value=text)
        self._count += 1
        wanted = storable(" ".join(_CONTROLS.sub(" ", today.number or "").split()))[:200]
        # AtoM takes a parentId of 0 for none.
        key = self._numbers.unique(wanted if wanted not in ("", "0") else f"record-{self._count}")
        place: Details = {"file": record.file, "location": record.place, "record": today.number}
        self._tree[self._count] = _Unit(rows, key, is_private, place)
        self._tree.hierarchy.add(self._count, record.file, ties_of(today.pairs))

    def finish(self, log: Log) -> None:
        tree, rules = self._tree, mapping()
        self._report_links(log)
        header = distinct([*rules.written, *filter(self._filled.__contains__, rules.columns)])
        sheet = csv.writer(codecs.getwriter("utf-8")(self._stream, "replace"), lineterminator="\n")
        sheet.writerow(header)
        execute = tree.database.execute
        for number, parent in tree.walk():
            unit = tree[number]
            host = execute("SELECT key FROM written WHERE id = ?", (parent,)).fetchone()
            if unit.is_private or (parent and not host):
                reason = "is marked as not public" if unit.is_private else "is within one that is not public"
                log.add("ATM011", f"the unit {reason}, and was left out.", **unit.place)
                log.count("withheld from AtoM", "whole units")
                continue
            execute("INSERT INTO written VALUES (?, ?)", (number, unit.key))
            for tag, body in tree.other_links(number, parent):
                _add_link_note(unit, tag, body, log)
            for culture, cells in unit.rows.items():
                _mend_culture(cells, unit, log)
                _report_dates(cells, unit, log)
                has_parent = host and (not culture or "parentId" in cells)
                cells = cells | {"legacyId": unit.key, "parentId": host[0] if has_parent else ""}
                sheet.writerow([_safe(cells, name, unit, log) if name in cells else "" for name in header])
        self._stream.flush()
        self._report_left_out(log)

    def close(self) -> None:
        self._tree.close()
        self._numbers.close()

    def _report_links(self, log: Log) -> None:
        tree = self._tree
        for record, tag, body in tree.resolve():
            link = show(tag, body)
            details = tree[record].place | {"tag": tag, "value": link}
            log.add("ATM005", f"{quote(link)} would make a loop; it was not followed.", **details)
        for record, _ in tree.hierarchy.ambiguous():
            place = tree[record].place
            problem = "another record has the same 001; the links to it went to this one."
            log.add("ATM004", problem, **(place | {"tag": "001", "value": place["record"]}))

    def _report_left_out(self, log: Log) -> None:
        for name, times in self._left_out.items():
            log.count(f"{'subfields' if '$' in name else 'fields'} left out of AtoM", name, times)
        if self._left_out:
            counts = ", ".join(f"{name} ({times:,})" for name, times in sorted(self._left_out.items()))
            log.add("ATM012", f"these fields were left out: {counts}.")


def _report_withheld(names: list[str], log: Log) -> None:
    for name in names:
        log.count("withheld from AtoM", name)
    if names:
        problem = f"private data was left out: {listed_briefly(distinct(names))}."
        log.add("ATM011", problem, tag=names[0][:3] if len(set(names)) == 1 else None)


def _add_link_note(unit: _Unit, tag: str, body: str, log: Log) -> None:
    cells, link = unit.rows[""], show(tag, body)
    cells[GENERAL] = f"{cells.get(GENERAL, '')}\n\n{link_note(tag, body).replace('|', BAR)}".strip()
    problem = f"{quote(link)} could not be made part of the tree, and is written as a note."
    log.add("ATM015", problem, **(unit.place | {"tag": tag, "value": link}))


def _mend_culture(cells: Cells, unit: _Unit, log: Log) -> None:
    """Put AtoM's code for a culture that was typed as `EN`, `eng` or `English`."""
    typed = cells.get("culture", "")
    if not typed or _CULTURE.fullmatch(typed):
        return
    code = marc_language(typed.strip().lower()) or language_code(typed.strip()) or ""
    if short := two_letter_codes().get(code):
        cells["culture"] = short
    outcome = f"it is written as {quote(short)}" if short else "it is written as it stands"
    problem = f"the culture {quote(typed)} is no code of two letters; {outcome}."
    log.add("ATM016", problem, **(unit.place | {"column": "culture", "value": typed}))


def _report_dates(cells: Cells, unit: _Unit, log: Log) -> None:
    """Warn of a date such as `1/2/1900`, which a spreadsheet makes, and whose month would be a guess."""
    for column in "eventStartDates", "eventEndDates":
        for date in filter(None, slots(cells.get(column, ""))):
            if not _DATE.fullmatch(date):
                problem = (
                    f"{quote(date)} in {column} is not a date such as 1900-02-01; it is written as it stands."
                )
                log.add("ATM016", problem, **(unit.place | {"column": column, "value": date}))


def _safe(cells: Cells, column: str, unit: _Unit, log: Log) -> str:
    """Escape a cell for AtoM's parser and for a spreadsheet, and report any change."""
    cell = cells[column]
    if cell.isprintable() and "\\" not in cell and not is_formula(cell):
        return cell
    safe = re.sub("\r\n?", "\n", cell)
    plain, safe = safe, _CONTROLS.sub(" ", storable(safe))
    if "\\" in safe and re.search('[",\n]', safe):
        safe = _BACKSLASH_AT_QUOTE.sub(r"\\ ", safe)
    safe = as_text(safe)
    if safe != plain:
        problem = f"{quote(cell)} is written as {quote(safe)} in {column}."
        log.add("ATM014", problem, **(unit.place | {"column": column, "value": cell}))
    return safe
