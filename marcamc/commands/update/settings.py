"""The options that only `update` takes, parsed and checked before a record is read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from marcamc.cataloguing.addresses import Address, AddressError, parse_address
from marcamc.commands.match_keys import MatchKey
from marcamc.core.diagnostics import MarcamcError, in_words


@dataclass(frozen=True)
class Settings:
    match: MatchKey | None
    """None for the record's own number, 001 with 003."""
    upsert: bool
    keep: dict[str, Address]
    """Each address by its text, as it was given."""
    cells: bool

    @classmethod
    def parse(
        cls, match: str | None, upsert: bool, keep: str | Iterable[str] | None, cells: bool
    ) -> Settings:
        if cells and upsert:
            problem = "--upsert cannot go with --cells: a row holds too little of a record to add one."
            raise MarcamcError("RUN003", f"{problem} Convert new rows with a crosswalk, and add those.")
        lists = [keep] if isinstance(keep, str) else keep or ()
        texts = [text.strip() for given in lists for text in given.split(",")]
        key = None if match is None or match.strip() == "001" else MatchKey(match)
        return cls(key, upsert, {text: _kept_address(text) for text in texts}, cells)

    def refuse_any(self, reason: str) -> None:
        """Stop the run if any of the options was given."""
        flags = {"--match": self.match, "--upsert": self.upsert, "--keep": self.keep, "--cells": self.cells}
        if given := [flag for flag, value in flags.items() if value]:
            raise MarcamcError("RUN003", f"{in_words(given)} cannot be used: {reason}.")


def _kept_address(text: str) -> Address:
    try:
        return parse_address(text)
    except AddressError as error:
        hint = "Give an address, such as 9XX, 852$h or 008/00-05."
        raise MarcamcError("RUN003", f"--keep: {error} {hint}", value=text) from None
