"""`marcamc inspect`."""

import unicodedata
from collections.abc import Iterator
from typing import TYPE_CHECKING

from marcamc.cli.console import conclude, printable
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, with_options

if TYPE_CHECKING:
    from marcamc.core.sections import Section


@with_options("input")
def command(inputs: InputsArgument, *, options: Keywords) -> None:
    """Say what a file or folder is, and what is in it.

    For records: the encodings, the kinds of record, and counts by tag and subfield. For a table: its
    columns and what they hold. Nothing is changed.

    \b
    marcamc inspect export.mrc
    marcamc inspect COLLECT.DBF
    """
    from marcamc.commands.inspect import describe
    from marcamc.commands.start import start

    with showing_progress() as progress, start("inspect", options | {"progress": progress}) as run:
        sections = list(describe(run, inputs))
    print("\n\n".join("\n".join(_lines(section)) for section in sections), flush=True)
    conclude(run.report)


def _lines(section: "Section") -> Iterator[str]:
    """Plain text that is the same on a terminal and in a pipe. Nothing is cut to fit."""
    yield _shown(section.title)
    yield from _aligned([[f"{name}:", value] for name, value in section.facts.items()])
    if section.rows:
        if section.facts:
            yield ""
        yield from _aligned([list(row) for row in (section.columns, *section.rows) if row])


def _aligned(rows: list[list[str | int]]) -> Iterator[str]:
    texts = [[_shown(cell) for cell in row] for row in rows]
    count = max(map(len, rows), default=0)
    widths = [max(_width(row[i]) for row in texts if i < len(row)) for i in range(count)]
    numeric = [any(isinstance(row[i], int) for row in rows if i < len(row)) for i in range(count)]
    for row in texts:
        cells = []
        for text, width, right in zip(row, widths, numeric, strict=False):
            padding = " " * (width - _width(text))
            cells.append(padding + text if right else text + padding)
        yield ("  " + "  ".join(cells)).rstrip()


def _shown(cell: str | int) -> str:
    return f"{cell:,}" if isinstance(cell, int) else printable(cell).replace("\n", "\\n")


def _width(text: str) -> int:
    """Columns on a terminal: none for an accent, and two for an East Asian character."""
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text
    )
