"""`marcamc dedupe`."""

from typing import Annotated, Any

import typer

import marcamc
from marcamc.cli.console import account, conclude
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options
from marcamc.core.diagnostics import plural


def _addresses(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="ADDRESSES", help=help)


@with_options("input", "output")
def command(
    inputs: InputsArgument,
    output: OutputOption = None,
    match: Annotated[
        str | None,
        typer.Option("--match", metavar="KEY", help="isbn, lccn or an address; or several, with commas."),
    ] = None,
    keep: Annotated[
        str, typer.Option("--keep", metavar="first|last|fullest", help="Which record of each set to keep.")
    ] = "first",
    carry: Annotated[
        list[str] | None, _addresses("--carry", "Fields that it gets from the others, as in 035,852.")
    ] = None,
    ignore: Annotated[
        list[str] | None, _addresses("--ignore", "Without --match: what may differ, as in 001,005.")
    ] = None,
    *,
    options: Keywords,
) -> None:
    """Keep one of each set of duplicate records: identical ones, or those that share a key.

    --report lists each dropped record with the one that was kept, and --rejects saves them.

    \b
    marcamc dedupe export.mrc -o unique.mrc
    marcamc dedupe a.mrc b.mrc --match isbn --keep fullest --carry 852 -o all.mrc --rejects dropped.mrc
    """
    options |= {"match": match, "keep": keep, "carry": carry or (), "ignore": ignore or ()}
    with showing_progress() as progress:
        result = marcamc.dedupe(inputs, output, progress=progress, **options)
    conclude(result.report, f"{plural(result.dropped, 'duplicate')} dropped.", *account(result.report))
