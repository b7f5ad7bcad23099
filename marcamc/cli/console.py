"""What commands say on standard error: findings and the account of a run."""

from __future__ import annotations

import io
import sys
from typing import TYPE_CHECKING, Any

import typer

from marcamc.diagnostics import entry, plural

if TYPE_CHECKING:
    from marcamc.report import Report

DONE_WITH_FAULTS = 1
_TABLES_LISTED = 8
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(10), *range(11, 32), *range(127, 160))}


def use_utf8() -> None:
    """Text goes out as UTF-8 whatever the locale."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that data cannot drive the terminal."""
    return text.translate(_CONTROLS)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def say_findings(report: Report) -> None:
    """The first few findings of each kind, with the remedy once, and how many more there are."""
    for kind in report.kinds():
        for diagnostic in kind.examples:
            say(str(diagnostic))
        if more := kind.count - len(kind.examples):
            where = f"see {report.options.report}" if report.options.report else "--report lists them all"
            say(f"  … and {more:,} more like this ({where}).")
        say(f"  {entry(kind.code).remedy}")


def say_account(report: Report) -> None:
    """Records in and out: for each table or file if there are several, and in all."""

    def counts(account: dict[str, Any]) -> str:
        names = ("read", "written", "rejected", "unused", "deleted")
        return ", ".join(
            f"{account[name]:,} {name}" for name in names if account.get(name) or name in names[:3]
        )

    if len(report.tables) > 1 or any(table.get("deleted") for table in report.tables.values()):
        many = len(report.tables) > _TABLES_LISTED
        listed = [
            (n, t) for i, (n, t) in enumerate(report.tables.items()) if not many or not i or t["rejected"]
        ]
        for name, table in listed:
            say(f"Table {name}: {counts(table)}.")
        if others := len(report.tables) - len(listed):
            say(f"{plural(others, 'other table')}: no row rejected.")
    if len(report.files) > 1:
        for file in report.files:
            say(f"File {file['file']} ({file['format'] or 'unreadable'}): {counts(file)}.")
    say(
        f"{plural(report.read, 'record')} read, {report.written:,} written"
        f"{f' to {report.output}' if report.output else ''}, {report.rejected:,} rejected; "
        f"{plural(report.errors, 'error')}, {plural(report.warnings, 'warning')}."
    )
    if report.rejects:
        say(f"The rejected input is in {', '.join(map(str, report.rejects))}.")


def conclude(report: Report, *, account: bool = True) -> None:
    """Tell the user how the run went, and set the exit status."""
    say_findings(report)
    if counts := report.tallies.get("subject headings"):
        say(f"Subject headings: {', '.join(f'{n:,} {what}' for what, n in counts.most_common())}.")
    if account:
        say_account(report)
    if not report.ok:
        raise typer.Exit(DONE_WITH_FAULTS)
