"""Options for the tables that marcamc writes."""

from dataclasses import dataclass
from pathlib import Path

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class LayoutOptions:
    layout: Path | None = option("input", Path, "A site's own variant of a Zboray layout.")
