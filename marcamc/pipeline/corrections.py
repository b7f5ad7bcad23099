"""Find a run's corrections, and give the account of them at its end."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from marcamc.core.diagnostics import Details, Log, nearest, plural, quote
from marcamc.core.options import Options
from marcamc.core.report import CORRECTIONS_APPLIED, CORRECTIONS_STALE, Report
from marcamc.pipeline.inputs import crosswalk_of

if TYPE_CHECKING:
    from marcamc.core.corrections.entry import Correction

_LISTED = ("type", "table", "row", "column", "was", "now", "kind", "finding", "note")


def with_corrections_loaded(options: Options) -> Options:
    """Read the corrections that are given, or else those beside the crosswalk, once for the run."""
    crosswalk = crosswalk_of(options)
    if options.corrections is None and not (crosswalk and crosswalk.path):
        return options
    from marcamc.core.corrections.file import Corrections

    given = options.corrections
    if given is None and crosswalk and crosswalk.path:
        beside = Corrections.path_beside(crosswalk.path)
        given = beside if beside.exists() else None
    return replace(options, corrections=Corrections.load(given) if isinstance(given, Path) else given)


def account_for_corrections(report: Report, log: Log) -> None:
    """List each correction with its count, and warn of those that matched nothing."""
    corrections = report.options.loaded_corrections
    if not corrections:
        return

    applied, stale = (
        report.tallies.pop(group, Counter[str]()) for group in (CORRECTIONS_APPLIED, CORRECTIONS_STALE)
    )
    if report.command in ("inspect", "draft"):
        log.add(
            "RUN019",
            f"the corrections were not used: {report.command} shows the source as it is.",
            file=corrections.name,
            severity="info" if _is_default(report.options) else None,
        )
        return
    for correction in corrections:
        table, column = _place(correction, report)
        line, count = corrections.line_of(correction), applied[correction.id]
        listed = {name: getattr(correction, name) or None for name in _LISTED} | {
            "table": table,
            "column": column,
        }
        if correction.type != "omit":
            listed |= {"was": correction.was, "now": correction.now}
        report.corrections.append(listed | {"line": line, "count": count})
        if not count and not stale[correction.id]:
            details: Details = {"file": corrections.name, "table": table, "column": column}
            details["location"] = f"line {line}" if line else None
            _warn_of_no_match(correction, report.tables.get(table or ""), report, details, log)
    used = sum(bool(applied[correction.id]) for correction in corrections)
    where = "it stands beside the crosswalk; " if _is_default(report.options) else ""
    times = plural(applied.total(), "time")
    counts = f"{used:,} of {plural(len(corrections), 'correction')} applied, {times} in all"
    log.add("COR001", f"{where}{counts}.", file=corrections.name)


def _is_default(options: Options) -> bool:
    crosswalk, corrections = crosswalk_of(options), options.loaded_corrections
    return bool(
        crosswalk
        and crosswalk.path
        and corrections
        and corrections.path == corrections.path_beside(crosswalk.path)
    )


def _place(correction: Correction, report: Report) -> tuple[str | None, str | None]:
    """The table and column that a correction names, spelt as the report's `tables` has them."""
    if not correction.column and not correction.row:
        return correction.table or None, None
    crosswalk = crosswalk_of(report.options)
    mains = ("", crosswalk.source.get("table", "").casefold() if crosswalk else "")
    wanted = correction.table.casefold()
    names = [name for name in report.tables if name.casefold() == wanted]
    table = next(iter(names or (report.tables if wanted in mains else ())), correction.table)
    columns = {name.casefold(): name for name in report.tables.get(table, {}).get("columns", ())}
    return table or None, columns.get(correction.column.casefold(), correction.column) or None


def _warn_of_no_match(
    correction: Correction, table: dict[str, Any] | None, report: Report, details: Details, log: Log
) -> None:
    name, column, header = details["table"], details["column"], f"[[{correction.type}]]"
    if correction.type in ("value", "cell", "omit"):
        if table is None or "columns" not in table:
            hint = nearest(name or "", report.tables) if name and report.tables and not table else ""
            what = f"no table {quote(name)}" if name else "no table"
            log.add(
                "COR003",
                f"{what} was read through a crosswalk, so this {header} is not used. {hint}".strip(),
                **details,
            )
            return
        if column and column not in table["columns"]:
            log.add(
                "COR003",
                f"{name} has no column {quote(column)}. {nearest(column, table['columns'])}",
                **details,
            )
            return
        if correction.row:
            log.add("COR003", f"row {correction.row} of {name} is deleted or is not there.", **details)
            return
    place = f" in column {column} of {name}" if column else ""
    details |= {"value": correction.was, "problem": f"this {header} matched nothing{place}."}
    log.add("COR003", f"the {header} for {quote(correction.was)} matched nothing{place}.", **details)
