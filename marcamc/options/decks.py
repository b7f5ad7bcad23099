"""Options for card decks and other legacy text."""

from dataclasses import dataclass
from pathlib import Path

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class DeckOptions:
    recase: bool = option("input", bool, "Give upper-case titles and names their usual case.")
    strip_residue: bool = option("output", bool, "Leave out what is kept only to rebuild the legacy input.")
    keep_words: Path | None = option(
        "input", Path, "Words that --recase spells as this file does, one a line."
    )
    abbreviations: Path | None = option("input", Path, "ABC-Clio's abbreviations of headings: your own list.")
    keypunch: str | None = option(
        "input",
        str,
        "026 reads a deck's % < & # @ as ( ) + = '. 029 reads them as they are.",
        choices=("026", "029"),
    )
    output_keypunch: str | None = option(
        "output", str, "026 writes a deck's ( ) + = ' as % < & # @.", choices=("026", "029")
    )
    card_images: bool = option("output", bool, "Write a deck as 80-byte images, without line ends.")
