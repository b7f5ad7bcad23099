"""`marcamc cluster`."""

from typing import Annotated

import typer

import marcamc
from marcamc.cli.console import conclude, faults, written_to
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options
from marcamc.core.diagnostics import plural


@with_options("input")
def command(
    inputs: InputsArgument,
    output: OutputOption = None,
    kinds: Annotated[
        list[str] | None,
        typer.Option("--kind", metavar="KINDS", help="Only these: person, body, topic, place and so on."),
    ] = None,
    *,
    options: Keywords,
) -> None:
    """Find variant forms of names and subjects, and write them as a sheet to review (.csv or .xlsx).

    Delete the rows that you disagree with. The sheet then corrects the records, as --authority.

    \b
    marcamc cluster catalogue.mrc -o variants.csv
    marcamc convert catalogue.mrc --authority variants.csv -o corrected.mrc
    """
    with showing_progress() as progress:
        result = marcamc.cluster(inputs, output or "-", kinds=kinds or (), progress=progress, **options)
    report = result.report
    found = f"{plural(result.variants, 'variant')} in {plural(len(result.clusters), 'cluster')}"
    conclude(
        report,
        f"{plural(result.headings, 'distinct heading')}; {found} written{written_to(report.output)}.",
        f"{plural(report.read, 'record')} read, {report.rejected:,} rejected; {faults(report)}.",
    )
