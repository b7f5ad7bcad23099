"""`marcamc draft`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import marcamc
from marcamc.cli.console import conclude
from marcamc.cli.shared import Keywords, with_options
from marcamc.cli.wildcards import expand_input
from marcamc.core.diagnostics import plural
from marcamc.tables.registry import TABLE_FORMATS

_OF_TABLES = {name for format in TABLE_FORMATS for name in format.options}


@with_options("input", shown={"from_format", "report", *_OF_TABLES})
def command(
    given: Annotated[
        str,
        typer.Argument(
            metavar="INPUT",
            help="A table, a workbook or a folder of tables.",
            show_default=False,
            callback=expand_input,
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.toml", help="Where to write. Default: standard output."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a crosswalk that has been edited.")] = False,
    destination: Annotated[
        str | None,
        typer.Option(
            "--for", metavar="archivesspace|atom|koha", help="The system that will load the records."
        ),
    ] = None,
    library: Annotated[
        str | None, typer.Option(metavar="CODE", help="With --for koha: the library that owns the copies.")
    ] = None,
    item_type: Annotated[
        str | None, typer.Option(metavar="CODE", help="With --for koha: the copies' item type.")
    ] = None,
    *,
    options: Keywords,
) -> None:
    """Write a first crosswalk for a table, a workbook or a folder of tables.

    It runs as it is, and gives the reason for each guess. Columns that look private, and those that
    cannot be placed, are commented out. For a database in one of Zboray's layouts it writes a layout file.

    \b
    marcamc draft holdings.xlsx -o holdings.toml
    marcamc draft old-catalogue/ -o catalogue.toml
    """
    to_file = output is not None and str(output) != "-"
    options = {**options, "destination": destination, "library": library, "item_type": item_type}
    draft = marcamc.draft(given, output if to_file else sys.stdout.buffer, force=force, **options)
    joined = f", with {plural(len(draft.joined), 'other table')} joined" if draft.joined else ""
    summary = (
        f"{draft.table}: {len(draft.placed):,} of {plural(len(draft.columns), 'column')} placed{joined}."
    )
    if to_file:
        summary += f" Read {output}, and then run:\n  {draft.command}"
    conclude(draft.report, summary)
