"""`marcamc search`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import marcamc
from marcamc.cli.console import conclude, say, written_to
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options
from marcamc.core.diagnostics import MarcamcError, plural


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
    requester: Annotated[
        str | None, typer.Option("--requester", metavar="NAME", help="Whom the report is for.")
    ] = None,
    show: Annotated[
        list[str] | None,
        typer.Option(
            "--show",
            metavar="PARTS",
            help="What the report has of each hit: numbers, subjects, description, "
            "or title, names, imprint, notes, location. Default: all.",
        ),
    ] = None,
    batch: Annotated[
        bool, typer.Option("--batch", help="QUERY names a TOML file of requests, which run in one pass.")
    ] = False,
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
    marcamc search --batch requests.toml planning.mrc -o reports.html
    """
    target = output or sys.stdout.buffer
    keywords: Keywords = {"title": title, "requester": requester, "show": show, **options}
    if batch:
        if term:
            raise MarcamcError("RUN003", "--term cannot go with --batch: give each request its own terms.")
        with showing_progress() as progress:
            result = marcamc.search_batch(query, inputs, target, progress=progress, **keywords)
        for number, hits in enumerate(result.hits if output else (), 1):
            say(f"Request {number}: {plural(hits.count, 'hit')}.")
        _conclude(result.report, plural(len(result.hits), "report"), output)
        return
    with showing_progress() as progress:
        hits = marcamc.search(query, inputs, target, terms=term or (), progress=progress, **keywords)
    if output or not hits.is_report:
        for shown, count in hits.frequencies.items():
            say(f"Term {shown}: {plural(count, 'record')}.")
    _conclude(hits.report, plural(hits.count, "hit"), output)


def _conclude(report: "marcamc.Report", found: str, output: Path | None) -> None:
    read = f"{plural(report.read, 'record')} read, {report.rejected:,} rejected"
    saved = f" written{written_to(output)}" if written_to(output) else ""
    conclude(report, f"{read}; {found}{saved}.")
