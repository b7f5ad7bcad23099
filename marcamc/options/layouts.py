"""Options for Zboray's layouts, and for the plain tables that marcamc writes."""

from dataclasses import dataclass
from pathlib import Path

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class LayoutOptions:
    layout: Path | None = option("input", Path, "A site's own variant of a Zboray layout.")
    columns: str | None = option(
        "output",
        str,
        "For dbase, csv and xlsx: the columns, such as 001,Title=245ab,Subjects=6XX,008/35-37.",
        metavar="LIST",
    )
