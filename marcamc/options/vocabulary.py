"""Options for subject vocabularies."""

from dataclasses import dataclass
from pathlib import Path

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class VocabularyOptions:
    authority: Path | None = option(
        "input", Path, "A vocabulary to check and correct subject headings against."
    )
    base_uri: str | None = option(
        "output", str, "What the address of each SKOS concept begins with.", metavar="URI"
    )
