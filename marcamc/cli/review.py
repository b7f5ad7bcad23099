"""`marcamc review`."""

from collections.abc import Iterator
from typing import Annotated

import typer

import marcamc
from marcamc.cli.console import DONE_WITH_FAULTS, faults, print_lines, say
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options
from marcamc.core.diagnostics import plural, quote

_ABOUT_THE_RUN = ("COR001", "COR003", "COR004", "COR007", "COR008", "RUN012", "RUN019")


@with_options("input")
def command(
    inputs: InputsArgument,
    output: OutputOption = None,
    kinds: Annotated[
        list[str] | None,
        typer.Option(
            "--kind",
            metavar="KINDS",
            help="Only these: rejected, orphans, codes, cells, dates, names, headings, other.",
        ),
    ] = None,
    *,
    options: Keywords,
) -> None:
    """List what there is to check: guessed names and dates, unknown codes, variant headings, rejected rows.

    Each value stands once, with its rows. -o writes the list as a sheet (.csv or .xlsx). Settle the items
    in a corrections file, or in the workbench.

    \b
    marcamc review tables --crosswalk mine.toml
    """
    with showing_progress() as progress:
        result = marcamc.review(inputs, output, kinds=kinds or (), progress=progress, **options)
    with result:
        if output is None:
            print_lines(_lines(result))
        total, report = sum(result.counts.values()), result.report
    for found in report.diagnostics:
        if found.code in _ABOUT_THE_RUN:
            say(str(found))
    say(f"{plural(total, 'thing')} to check{f', listed in {report.output}' if report.output else ''}.")
    say(f"{plural(report.read, 'record')} read, {report.rejected:,} rejected; {faults(report)}.")
    if not report.ok:
        raise typer.Exit(DONE_WITH_FAULTS)


def _lines(result: "marcamc.Review") -> Iterator[str]:
    from marcamc.commands.review.command import rows_in_words

    counts, kind = result.counts, ""
    for item in result:
        if item.kind != kind:
            kind = item.kind
            yield f"{result.KINDS[kind]}: {counts[kind]:,}"
        if item.forms:
            yield f"  {quote(item.value or '')} is proposed for {item.message}"
        else:
            yield f"  {item.column}: {item.message}" if item.column else f"  {item.message}"
        if item.count:
            yield f"    {plural(item.count, 'row')}: {rows_in_words(item.rows, item.count)}"
