"""`marcamc update`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

import marcamc
from marcamc.cli.console import conclude, faults, print_lines, say, written_to
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import Keywords, with_options
from marcamc.cli.wildcards import expand_input
from marcamc.core.diagnostics import plural


@with_options("input", "output")
def command(
    master: Annotated[
        str,
        typer.Argument(
            metavar="MASTER", help="The catalogue or vocabulary. It is only read.", callback=expand_input
        ),
    ],
    changes: Annotated[
        str, typer.Argument(metavar="CHANGES", help="What to add, revise and delete.", callback=expand_input)
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", help="Where to write the new master.")
    ],
    match: Annotated[
        str | None,
        typer.Option("--match", metavar="KEY", help="Match by isbn, lccn or an address, in place of 001."),
    ] = None,
    upsert: Annotated[
        bool, typer.Option("--upsert", help="Replace a record that matches, and add one that does not.")
    ] = False,
    keep: Annotated[
        list[str] | None,
        typer.Option("--keep", metavar="ADDRESS", help="The master's data here survives, as in 9XX,852$h."),
    ] = None,
    cells: Annotated[
        bool, typer.Option("--cells", help="CHANGES is an exported sheet: put back the cells that differ.")
    ] = False,
    *,
    options: Keywords,
) -> None:
    """Add, revise and delete records, and list what changed.

    URBANDOC cards go by document number, unit and A or D. MARC goes by 001, 003 and Leader/05.

    \b
    marcamc update master.txt changes.txt -o new.txt
    marcamc update catalogue.mrc changes.mrc -o new.mrc --report update.html
    marcamc update catalogue.mrc vendor.mrc --match isbn --upsert --keep 9XX -o new.mrc
    marcamc update catalogue.mrc edited.xlsx --cells -o new.mrc
    """
    with showing_progress() as progress:
        result = marcamc.update(
            Path(master),
            Path(changes),
            output,
            match=match,
            upsert=upsert,
            keep=keep,
            cells=cells,
            progress=progress,
            **options,
        )
    report = result.report
    if report.output:
        print_lines(listing(result))
    else:  # the records took standard output
        for line in listing(result):
            say(line)
    written = f"{plural(report.written, 'record')} written{written_to(report.output)}"
    conclude(report, f"{written}, {report.rejected:,} rejected; {faults(report)}.")


def listing(result: "marcamc.Update") -> Iterator[str]:
    for change in result.changes:
        yield f"{change.action:9} {change.number}  {change.label}".rstrip()
        yield from (f"        {line}" for line in change.lines())
    counts = [f"{result.added:,} added", f"{result.revised:,} revised", f"{result.deleted:,} deleted"]
    rare = {"unchanged": result.unchanged, "refused": result.refused}
    yield ", ".join(counts + [f"{count:,} {action}" for action, count in rare.items() if count]) + "."
