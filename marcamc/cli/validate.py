"""`marcamc validate`."""

import sys
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

import marcamc
from marcamc.cli.console import DONE_WITH_FAULTS, printable, say
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, with_options
from marcamc.core.diagnostics import Diagnostic, entry, plural

if TYPE_CHECKING:
    from marcamc.core.report import Report

SHOWN_IN_FULL = 50
"""More findings than this are summed up by kind."""


@with_options("input")
def command(
    inputs: InputsArgument,
    profile: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="marc21, amc, dacs, archivesspace or your own TOML file. Default: each leader chooses.",
        ),
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 on warnings too.")] = False,
    every: Annotated[bool, typer.Option("--all", help="List every finding, however many.")] = False,
    *,
    options: Keywords,
) -> None:
    """Check records in any format against MARC 21 or the 1985 AMC format.

    The findings go to standard output: record by record if they are few, and otherwise summed up by
    kind. The exit status is 1 if there are errors.

    \b
    marcamc validate export.mrc
    marcamc validate collections.xml --profile dacs --report findings.html
    """
    with showing_progress() as progress:
        report = marcamc.validate(inputs, profile, progress=progress, **options)
    if len(report.diagnostics) <= SHOWN_IN_FULL:
        lines = _by_record(_in_file_order(report))
    else:
        lines = _by_record(report.diagnostics) if every else _by_kind(report)
    try:
        for line in lines:
            print(printable(line).replace("\n", "\\n"))
        print(_account(report), flush=True)
    except BrokenPipeError:
        if report.ok and not (strict and report.warnings):
            raise
    if sys.stderr.isatty() and not sys.stdout.isatty():
        say(_account(report))
    if not report.ok or (strict and report.warnings):
        raise typer.Exit(DONE_WITH_FAULTS)


def _in_file_order(report: "Report") -> list[Diagnostic]:
    """The findings from across records come last in a report. Here they join their records' others."""
    import re

    files = {file["file"]: number for number, file in enumerate(report.files)}

    def place(found: Diagnostic) -> tuple[int, list[int]]:
        return files.get(found.file, len(files)), [int(n) for n in re.findall(r"\d+", found.location or "")]

    return sorted(report.diagnostics, key=place)


def _place(found: Diagnostic) -> str:
    place = ", ".join(filter(None, (found.file, found.location)))
    return f"{place} (001 {found.record})" if found.record else place


def _problem_and_field(found: Diagnostic) -> tuple[str, str]:
    from marcamc.commands.validate.case import without_field

    problem, field = without_field(found.message, found.tag)
    named = field or not found.tag or found.tag in problem
    return problem if named else f"{found.tag}: {problem}", field


def _by_record(findings: Iterable[Diagnostic]) -> Iterator[str]:
    for place, group in groupby(findings, _place):
        yield place
        for found in group:
            problem, field = _problem_and_field(found)
            yield f"  {found.severity} {found.code}: {problem}"
            if field:
                yield f"      {field}"
            yield f"    {found.remedy}"
        yield ""


def _by_kind(report: "Report") -> Iterator[str]:
    for kind in sorted(report.kinds(), key=lambda kind: -kind.count):
        yield f"{kind.count:,} × {kind.severity} {kind.code}: {entry(kind.code).title}"
        for found in kind.examples:
            problem, field = _problem_and_field(found)
            yield f"  {_place(found)}: {problem}"
            if field:
                yield f"      {field}"
        yield f"  {entry(kind.code).remedy}"
        yield ""
    saved = report.options.report
    yield f"Every finding is in {saved}." if saved else "--all lists every finding, and --report saves them."


def _account(report: "Report") -> str:
    skipped = sum(report.tallies.get("not checked", {}).values())
    counts = [f"{plural(report.written - skipped, 'record')} checked"]
    counts += [
        f"{count:,} {what}"
        for count, what in ((skipped, "not checked"), (report.rejected, "rejected"))
        if count
    ]
    return f"{', '.join(counts)}; {plural(report.errors, 'error')}, {plural(report.warnings, 'warning')}."
