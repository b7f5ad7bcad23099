"""`marcamc draft`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from marcamc.cli.console import conclude, say
from marcamc.cli.shared import with_options
from marcamc.options import Options


@with_options("input")
def command(
    given: Annotated[
        str,
        typer.Argument(
            metavar="INPUT", help="A table, a workbook or a folder of tables.", show_default=False
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.toml", help="Where to write. Default: standard output."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a crosswalk that has been edited.")] = False,
    *,
    options: Options,
) -> None:
    """Write a first crosswalk for a table, a workbook or a folder of tables.

    It runs as it is, and gives the reason for each guess. Columns that look private, and those that
    cannot be placed, are commented out.

    \b
    marcamc draft holdings.xlsx -o holdings.toml
    marcamc draft old-catalogue/ -o catalogue.toml
    """
    from marcamc.drafting.drafts import draft
    from marcamc.pipeline.run import Run

    with Run("draft", replace(options, force=force)) as run:
        summary = draft(run, given, output)
    conclude(run.report, account=False)
    say(summary)
