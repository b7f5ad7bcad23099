"""`marcamc index`."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from marcamc.cli.console import DONE_WITH_FAULTS, say, say_findings
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options
from marcamc.commands.index.registry import BOOKS, FAMILIES
from marcamc.core.diagnostics import plural


def _file(flag: str, help: str) -> object:
    return typer.Option(flag, metavar="FILE", help=help)


@with_options("input")
def command(
    inputs: InputsArgument,
    kind: Annotated[
        list[str] | None,
        typer.Option("--kind", metavar="KIND", help="What to make. Repeat it, or list several with commas."),
    ] = None,
    output: OutputOption = None,
    form: Annotated[
        str | None,
        typer.Option("--to", metavar="text|csv|html", help="The form, if OUT's extension does not say."),
    ] = None,
    title: Annotated[
        str | None, typer.Option("--title", metavar="TEXT", help="A title for the whole.")
    ] = None,
    since: Annotated[
        Path | None, _file("--since", "Mark as new the records that this earlier file lacks.")
    ] = None,
    stop_list: Annotated[
        Path | None, _file("--stop-list", "Words to leave out of kwoc. Default: English.")
    ] = None,
    captions: Annotated[
        Path | None, _file("--captions", "A class number and its caption on each line.")
    ] = None,
    *,
    options: Keywords,
) -> None:
    from marcamc.commands.index.command import index
    from marcamc.commands.start import start

    with showing_progress() as progress, start("index", options | {"progress": progress}) as run:
        index(
            run,
            inputs,
            kind or [],
            output,
            form=form,
            title=title,
            since=since,
            stop_list=stop_list,
            captions=captions,
        )
    report = run.report
    entries = plural(sum(report.tallies["entries"].values()), "entry", "entries")
    say_findings(report)
    say(
        f"{plural(report.read, 'record')} read, {report.written:,} indexed, {report.rejected:,} rejected; "
        f"{entries}{f' written to {output}' if output else ''}."
    )
    if not report.ok:
        raise typer.Exit(DONE_WITH_FAULTS)


def _kinds() -> str:
    families = {family: [kind.name for kind in kinds] for family, kinds in FAMILIES.items()} | {
        "Books": [*BOOKS]
    }
    return "\n".join(
        textwrap.fill(
            ", ".join(names),
            76,
            initial_indent=f"{family + ':':14}",
            subsequent_indent=" " * 14,
            break_on_hyphens=False,
        )
        for family, names in families.items()
    )


command.__doc__ = f"""Print indexes, listings or cards from records in any format.

Several inputs make one cumulation, and several kinds make one book. With --authority, subject indexes get
its see and see-also references. The kinds:

\b
{_kinds()}

\b
marcamc index deck.txt --kind kwoc
marcamc index papers.mrc --kind by-number,authors,subjects --title "Guide to the papers" -o guide.html
"""
