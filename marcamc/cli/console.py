"""What commands say on standard error: findings and the account of a run."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from marcamc.core.diagnostics import entry, listed_briefly, plural
from marcamc.core.standard_streams import printable

if TYPE_CHECKING:
    from marcamc.core.report import Report

DONE_WITH_FAULTS = 1
_TABLES_LISTED = 8


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_lines(lines: Iterable[str]) -> None:
    """Print a result on standard output."""
    for line in lines:
        print(printable(line))
    sys.stdout.flush()


def say_findings(report: Report, listed: str = "") -> None:
    """The first few findings of each kind, with the remedy once, and how many more there are."""
    for kind in report.kinds():
        if kind.code == listed:
            continue
        for diagnostic in kind.examples:
            say(str(diagnostic))
        if more := kind.count - len(kind.examples):
            where = f"see {report.options.report}" if report.options.report else "--report lists them all"
            say(f"  … and {more:,} more like this ({where}).")
        say(f"  {entry(kind.code).remedy}")


def _counts(account: dict[str, Any]) -> str:
    always, if_any = ("read", "written", "rejected"), ("unused", "deleted")
    names = [*always, *(name for name in if_any if account.get(name))]
    counts = {name: f"{account[name]:,} {name}" for name in names}
    if left_out := account.get("left_out"):
        counts["rejected"] += f" ({left_out:,} left out on purpose)"
    return ", ".join(counts.values())


def account(report: Report) -> list[str]:
    """Records in and out: for each table or file if there are several, and in all."""
    lines = []
    tables = list(report.tables.items())
    if len(tables) > 1 or any(table.get("deleted") for _, table in tables):
        listed = tables
        if len(tables) > _TABLES_LISTED:
            listed = tables[:1] + [(name, table) for name, table in tables[1:] if table["rejected"]]
        lines += [f"Table {name}: {_counts(table)}." for name, table in listed]
        if others := len(tables) - len(listed):
            lines.append(f"{plural(others, 'other table')}: no row rejected.")
    if len(report.files) > 1:
        lines += [f"File {f['file']} ({f['format'] or 'unreadable'}): {_counts(f)}." for f in report.files]
    written = f"{report.written:,} written{written_to(report.output)}"
    if parts := list(map(str, report.parts)):
        written = f"{report.written:,} written to {plural(len(parts), 'file')} ({listed_briefly(parts, 3)})"
    rejected = f"{report.rejected:,} rejected"
    if report.duplicates:
        rejected += f" ({report.duplicates:,} as duplicates)"
    if report.left_out:
        rejected += f" ({report.left_out:,} left out on purpose)"
    return [
        *lines,
        f"{plural(report.read, 'record')} read, {written}, {rejected}; {faults(report)}.",
    ]


def written_to(output: Path | None) -> str:
    return f" to {output}" if output and str(output) != "-" else ""


def faults(report: Report) -> str:
    return f"{plural(report.errors, 'error')}, {plural(report.warnings, 'warning')}"


def conclude(report: Report, *summary: str, failed: bool = False, listed: str = "") -> None:
    """End a command: print its findings and its lines of summary, and set the exit status.

    `listed` is a code whose findings the command shows in its own way.
    """
    say_findings(report, listed)
    for name, counts in ("Subject", report.subject_headings), ("Name", report.name_headings):
        if counts:
            say(f"{name} headings: {', '.join(f'{n:,} {what}' for what, n in counts.most_common())}.")
    for line in summary:
        say(line)
    if report.rejects:
        say(f"The rejected input is in {', '.join(map(str, report.rejects))}.")
    if failed or not report.ok:
        raise typer.Exit(DONE_WITH_FAULTS)
