"""`marcamc validate`."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from typing import TYPE_CHECKING, Annotated

import typer

import marcamc
from marcamc.cli.console import DONE_WITH_FAULTS, faults, print_lines, say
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
            help="marc21, amc, dacs, archivesspace, atom, koha or a TOML file. Default: by each leader.",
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
    failed = not report.ok or (strict and report.warnings)
    fixable = _fixable(report).total()
    command = f"marcamc edit --fix{f' --profile {profile}' if profile else ''}"
    offer = [f"`{command}` would mend {plural(fixable, 'finding')}."] if fixable else []
    print_lines(line.replace("\n", "\\n") for line in chain(lines, offer, [_account(report)]))
    if sys.stderr.isatty() and not sys.stdout.isatty():
        say(_account(report))
    if failed:
        raise typer.Exit(DONE_WITH_FAULTS)


def _in_file_order(report: "Report") -> list[Diagnostic]:
    """The findings from across records come last in a report. Here they join their records' others."""
    files = {file["file"]: number for number, file in enumerate(report.files)}

    def place(found: Diagnostic) -> tuple[int, int]:
        if found.file in files:
            return files[found.file], found.position or found.row or 0
        return len(files), found.row or 0  # a related table

    return sorted(report.diagnostics, key=place)


def _place(found: Diagnostic) -> str:
    place = ", ".join(filter(None, (found.file, found.location)))
    return f"{place} (001 {found.record})" if found.record else place


def _problem(found: Diagnostic, lead: str) -> Iterator[str]:
    """A line for the problem and, if the finding shows one, a line for the field."""
    if found.field:
        yield f"  {lead}: {found.problem}"
        yield f"      {found.field}"
    else:
        tag = f"{found.tag}: " if found.tag and found.tag not in found.message else ""
        yield f"  {lead}: {tag}{found.message}"


def _by_record(findings: Iterable[Diagnostic]) -> Iterator[str]:
    for place, group in groupby(findings, _place):
        yield place
        for found in group:
            yield from _problem(found, f"{found.severity} {found.code}")
            yield f"    {found.remedy}{' `edit --fix` mends this.' if found.fixable else ''}"
        yield ""


def _by_kind(report: "Report") -> Iterator[str]:
    for kind in sorted(report.kinds(), key=lambda kind: -kind.count):
        yield f"{kind.count:,} × {kind.severity} {kind.code}: {entry(kind.code).title}"
        for found in kind.examples:
            yield from _problem(found, _place(found))
        yield f"  {entry(kind.code).remedy}"
        if fixable := _fixable(report)[kind.code]:
            yield f"  `edit --fix` mends {fixable:,} of these."
        yield ""
    saved = report.options.report
    yield f"Every finding is in {saved}." if saved else "--all lists every finding, and --report saves them."


def _fixable(report: "Report") -> Counter[str]:
    from marcamc.commands.validate.checker import FIXABLE

    return report.tallies.get(FIXABLE, Counter())


def _account(report: "Report") -> str:
    skipped = report.not_checked
    counts = [f"{plural(report.written - skipped, 'record')} checked"]
    if skipped:
        counts.append(f"{skipped:,} not checked")
    if report.rejected:
        counts.append(f"{report.rejected:,} rejected")
    return f"{', '.join(counts)}; {faults(report)}."
