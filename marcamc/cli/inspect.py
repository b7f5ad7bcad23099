"""`marcamc inspect`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import marcamc
from marcamc.cli.console import conclude
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, with_options
from marcamc.core.standard_streams import printable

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
    with showing_progress() as progress:
        inspection = marcamc.inspect(inputs, progress=progress, **options)
    print("\n\n".join("\n".join(_lines(section)) for section in inspection.sections), flush=True)
    conclude(inspection.report)


def _lines(section: "Section") -> Iterator[str]:
    """Plain text that is the same on a terminal and in a pipe. Nothing is cut to fit."""
    yield _shown(section.title)
    yield from _aligned([[f"{name}:", value] for name, value in section.facts.items()])
    if section.rows:
        if section.facts:
            yield ""
        yield from _aligned([list(row) for row in (section.columns, *section.rows) if row])


def _aligned(rows: list[list[str | int]]) -> Iterator[str]:
    from rich.cells import cell_len

    texts = [[_shown(cell) for cell in row] for row in rows]
    count = max(map(len, rows), default=0)
    widths = [max(cell_len(row[i]) for row in texts if i < len(row)) for i in range(count)]
    numeric = [any(isinstance(row[i], int) for row in rows if i < len(row)) for i in range(count)]
    for row in texts:
        cells = []
        for text, width, right in zip(row, widths, numeric, strict=False):
            padding = " " * (width - cell_len(text))
            cells.append(padding + text if right else text + padding)
        yield ("  " + "  ".join(cells)).rstrip()


def _shown(cell: str | int) -> str:
    return f"{cell:,}" if isinstance(cell, int) else printable(cell).replace("\n", "\\n")
