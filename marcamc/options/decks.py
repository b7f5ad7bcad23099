"""Options for card decks and other legacy text."""

from dataclasses import dataclass

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class DeckOptions:
    recase: bool = option("input", bool, "Give upper-case titles and names their usual case.")
    strip_residue: bool = option("output", bool, "Leave out what is kept only to rebuild the legacy input.")
