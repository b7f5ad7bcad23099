"""An edition of a vocabulary: its headings or one portion of them, and the edition before it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from marcamc.cataloguing import residue
from marcamc.core.diagnostics import Log
from marcamc.core.record import Record
from marcamc.vocabulary.headings import PLACE, PLACE_CODE, Heading
from marcamc.vocabulary.listing import Listed, listed_in, listing
from marcamc.vocabulary.model import SEE, VocabularyEntry
from marcamc.vocabulary.network import Network, Node

PORTIONS = ("subject", "geographic")

# A code, or a prefix as in A/DELHI. The manual keeps the codes of city size among the subjects.
_GEOGRAPHIC = re.compile(r"\d{9}$|0?SMSA-\d+$|-\D|[A-DF]/(?:$|\w{3})", re.IGNORECASE)


class Stamp(NamedTuple):
    """The data that URBANDOC printed beside a term. The dates are YYYYMMDD, or empty."""

    precode: str = "*"
    entered: str = ""
    revised: str = ""


def stamp_of(record: Record) -> Stamp:
    """Read the precode from the residue, the date entered from 008/00-05, and the last revision from 005."""
    kept = residue.restore(record, "urbandoc-thesaurus", {"precode": "*"}, Log(), report_edits=False)
    entered = re.match(r"[0-9]{6}", record.first("008") or "")
    revised = re.match(r"[0-9]{8}", record.first("005") or "")
    century = "19" if entered and entered[0] >= "68" else "20"  # MARC began in 1968
    return Stamp(kept["precode"], century + entered[0] if entered else "", revised[0] if revised else "")


def is_geographic(listed: Listed) -> bool:
    """Tell a place or its code: by its tag, its form, or the code that is used for it."""
    from marcamc.formats.decks.urbandoc.imprints import known_place

    heading = listed.heading
    if heading.kind == PLACE or any(PLACE_CODE.fullmatch(used.text) for used in listed.named(SEE)):
        return True
    is_town = ", " in heading.text and known_place(heading.text)
    return not heading.is_subdivision and bool(is_town or _GEOGRAPHIC.match(heading.text))


class Edition:
    """Iterate over it for the headings of its portion, in order."""

    def __init__(self, portion: str | None = None, earlier: Edition | None = None) -> None:
        self._network, self._portion, self.earlier = Network(), portion, earlier
        self.records = 0

    def add(self, entry: VocabularyEntry, stamp: Stamp | None) -> None:
        self._network.add(entry, stamp)
        self.records += 1

    def __iter__(self) -> Iterator[Listed]:
        for listed in listing(self._network):
            if not self._portion or is_geographic(listed) == (self._portion == "geographic"):
                yield listed

    def find(self, heading: Heading) -> Listed | None:
        entries = [entry for entry, _ in self._network.find(heading.key)]
        node = Node(entries, [], self._network.links_to(heading.key))
        return next((listed for listed in listed_in(node) if listed.heading.kind == heading.kind), None)

    def stamp(self, heading: Heading) -> Stamp | None:
        """Give the stamp of a heading's record, if it has one."""
        found = self._network.find(heading.key)
        return next((stamp for entry, stamp in found if entry.heading.kind == heading.kind), None)

    def close(self) -> None:
        self._network.close()
