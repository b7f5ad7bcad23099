"""`marcamc update`."""

from pathlib import Path
from typing import Annotated

import typer

from marcamc.cli.console import DONE_WITH_FAULTS, printable, say, say_findings
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import Keywords, with_options
from marcamc.core.diagnostics import plural


@with_options("input", "output")
def command(
    master: Annotated[
        Path, typer.Argument(metavar="MASTER", help="The catalogue or vocabulary. It is only read.")
    ],
    changes: Annotated[Path, typer.Argument(metavar="CHANGES", help="What to add, revise and delete.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", help="Where to write the new master.")
    ],
    *,
    options: Keywords,
) -> None:
    """Add, revise and delete records, and list what changed.

    URBANDOC cards go by document number, unit and A or D. MARC goes by 001 and Leader/05.

    \b
    marcamc update master.txt changes.txt -o new.txt
    marcamc update catalogue.mrc changes.mrc -o new.mrc --report update.html
    """
    from marcamc.commands.update.command import update
    from marcamc.core.outputs import is_standard_output

    with showing_progress() as progress:
        report, listing = update(master, changes, output, options | {"progress": progress})
    for line in listing.lines():
        if is_standard_output(output):
            say(line)
        else:
            print(printable(line))
    say_findings(report)
    say(
        f"{plural(report.written, 'record')} written{f' to {report.output}' if report.output else ''}, "
        f"{report.rejected:,} rejected; "
        f"{plural(report.errors, 'error')}, {plural(report.warnings, 'warning')}."
    )
    if report.rejects:
        say(f"The rejected input is in {', '.join(map(str, report.rejects))}.")
    if not report.ok:
        raise typer.Exit(DONE_WITH_FAULTS)
