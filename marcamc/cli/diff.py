"""`marcamc diff`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from marcamc.cli.console import DONE_WITH_FAULTS, printable, say, say_findings
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import Keywords, with_options
from marcamc.core.diagnostics import plural

if TYPE_CHECKING:
    from marcamc.commands.diff import Difference


@with_options("input")
def command(
    first: Annotated[str, typer.Argument(metavar="A", help="A file or folder; - is standard input.")],
    second: Annotated[str, typer.Argument(metavar="B", help="What to compare it with, in any format.")],
    ignore: Annotated[
        list[str] | None,
        typer.Option("--ignore", metavar="TAGS", help="Leave these out, as in 005,9XX,LDR."),
    ] = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Count an accent in another Unicode form as a difference.")
    ] = False,
    *,
    options: Keywords,
) -> None:
    """Compare two inputs field by field, whatever their formats.

    Records are matched by 001, or else by position. Exit status 1 means that something differs.

    \b
    marcamc diff before.mrc after.xml
    marcamc diff old.mrc new.mrc --ignore 005,9XX
    """
    from marcamc.commands.diff import Totals, add_findings, compare
    from marcamc.commands.start import start

    totals = Totals()
    with start("diff", options) as run:
        differences = compare(run, first, second, totals, ignore=ignore or (), exact=exact)
        with showing_progress():
            difference = next(differences, None)  # both inputs are read by now
        while difference:
            print(printable("\n".join(_lines(difference))), end="\n\n")
            if run.options.report:
                add_findings(difference, run.log)
            difference = next(differences, None)
    say_findings(run.report)
    say(
        f"{plural(totals.same, 'record')} the same, {totals.different:,} different, "
        f"{totals.only_first:,} only in {first}, {totals.only_second:,} only in {second}"
        + (f"; {run.report.rejected:,} could not be read." if run.report.rejected else ".")
    )
    if totals.different or totals.only_first or totals.only_second or not run.report.ok:
        raise typer.Exit(DONE_WITH_FAULTS)


def _lines(difference: "Difference") -> Iterator[str]:
    from marcamc.commands.diff import shown

    first, second, changes, reordered = difference
    sides = [side for side in (first, second) if side]
    name = next((f"001 {side.number}" for side in sides if side.number), "No 001")
    places = " and ".join(f"{side.file}, {side.place}" for side in sides)
    if first and second:
        yield f"{name}: {places}"
    else:
        yield f"{name}: only in {places}"
        titles = [field for field in sides[0].fields if field[0] == "245"]
        headings = [field for field in sides[0].fields if field[0].startswith("1")]
        changes = [("-" if first else "+", field) for field in (titles or headings)[:1]]
    for sign, field in changes:
        yield f"{sign} {shown(field)}"
    if reordered:
        yield "  The fields that both have are in another order."
