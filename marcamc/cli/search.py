"""`marcamc search`."""

from typing import Annotated

import typer

from marcamc.cli.console import DONE_WITH_FAULTS, say, say_findings
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options
from marcamc.core.diagnostics import plural


@with_options("input", "output")
def command(
    query: Annotated[str, typer.Argument(metavar="QUERY", help="The search statement.", show_default=False)],
    inputs: InputsArgument,
    output: OutputOption = None,
    term: Annotated[
        list[str] | None,
        typer.Option("--term", metavar="A=TERM", help="The term that a letter in QUERY stands for."),
    ] = None,
    title: Annotated[
        str | None, typer.Option("--title", metavar="TEXT", help="A title for the report.")
    ] = None,
    *,
    options: Keywords,
) -> None:
    """Find records by their subjects, or by any field.

    The hits are printed as a report, or saved as one with -o NAME.txt or NAME.html. Any other -o saves the
    records themselves, and -o - sends them down a pipe.

    \b
    a * b     a AND b       both
    a + b     a OR b        either
    a / b     a NOT b       the first without the second
    a E b     a N b         a with, or never with, the subdivision b
    hous$                   any heading or record number that begins so
    "a/b"                   a term that holds an operator
    title:  author:  date:1900-1950  subject:  genre:  number:  any:  520:  6XX:  852$h:

    \b
    marcamc search 'zoning * (housing$ + new towns)' planning.mrc
    marcamc search 'author:Thrapwell AND date:1900-1950' papers.xml -o hits.mrc
    """
    from marcamc.commands.search.command import search
    from marcamc.commands.start import start

    with showing_progress() as progress, start("search", options | {"progress": progress}) as run:
        result = search(run, query, inputs, output, terms=term or (), title=title)
    report = run.report
    if output or not result.is_report:
        for shown, count in result.frequencies.items():
            say(f"Term {shown}: {plural(count, 'record')}.")
    say_findings(report)
    saved = f" written to {output}" if output and str(output) != "-" else ""
    read = f"{plural(report.read, 'record')} read, {report.rejected:,} rejected"
    say(f"{read}; {plural(result.hits, 'hit')}{saved}.")
    if not report.ok:
        raise typer.Exit(DONE_WITH_FAULTS)
