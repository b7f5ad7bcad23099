"""`marcamc diff`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

import marcamc
from marcamc.cli.console import conclude, print_lines
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import Keywords, with_options
from marcamc.cli.wildcards import expand_input
from marcamc.core.diagnostics import plural

if TYPE_CHECKING:
    from marcamc.commands.diff import Difference


@with_options("input")
def command(
    first: Annotated[
        str, typer.Argument(metavar="A", help="A file or folder; - is standard input.", callback=expand_input)
    ],
    second: Annotated[
        str,
        typer.Argument(metavar="B", help="What to compare it with, in any format.", callback=expand_input),
    ],
    ignore: Annotated[
        list[str] | None,
        typer.Option("--ignore", metavar="TAGS", help="Leave these out, as in 005,9XX,LDR/05,245$c."),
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
    with showing_progress() as progress:
        result = marcamc.diff(first, second, ignore=ignore or (), exact=exact, progress=progress, **options)
    print_lines("\n".join(_lines(difference)) + "\n" for difference in result.differences)
    unread = f"; {result.report.rejected:,} could not be read" if result.report.rejected else ""
    summary = (
        f"{plural(result.same, 'record')} the same, {result.different:,} different, "
        f"{result.only_first:,} only in {first}, {result.only_second:,} only in {second}{unread}."
    )
    conclude(result.report, summary, failed=not result.equal)


def _lines(difference: "Difference") -> Iterator[str]:
    records = [record for record in (difference.first, difference.second) if record]
    name = next((f"001 {record.number}" for record in records if record.number), "No 001")
    places = " and ".join(f"{record.file}, {record.place}" for record in records)
    yield f"{name}: {places}" if len(records) == 2 else f"{name}: only in {places}"
    if len(records) == 1 and records[0].title:
        yield f"{'-' if difference.first else '+'} {records[0].title}"
    for field in difference.fields:
        yield f"{'-' if field.only_in == 'first' else '+'} {field.text}"
    if difference.reordered:
        yield "  The fields that both have are in another order."
