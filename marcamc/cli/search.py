"""`marcamc search`."""

import sys
from typing import Annotated

import typer

import marcamc
from marcamc.cli.console import conclude, say, written_to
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
    has:852  has:856$u  008/35-37:eng  650/ind2:0  856$u~"^http:"

    \b
    marcamc search 'zoning * (housing$ + new towns)' planning.mrc
    marcamc search 'author:Thrapwell AND date:1900-1950' papers.xml -o hits.mrc
    """
    with showing_progress() as progress:
        target = output or sys.stdout.buffer
        hits = marcamc.search(
            query, inputs, target, terms=term or (), title=title, progress=progress, **options
        )
    if output or not hits.is_report:
        for shown, count in hits.frequencies.items():
            say(f"Term {shown}: {plural(count, 'record')}.")
    read = f"{plural(hits.report.read, 'record')} read, {hits.report.rejected:,} rejected"
    saved = f" written{written_to(output)}" if written_to(output) else ""
    conclude(hits.report, f"{read}; {plural(hits.count, 'hit')}{saved}.")
