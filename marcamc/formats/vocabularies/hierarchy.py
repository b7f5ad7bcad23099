"""A vocabulary's broader and narrower terms, whichever of two records states the relation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache

from marcamc.vocabulary.model import BROADER, RECIPROCALS
from marcamc.vocabulary.network import Network

_MOST_VISITED = 1_000
"""Headings in one walk. This keeps a chain of any length from taking quadratic time."""


class Hierarchy:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.neighbours = lru_cache(maxsize=20_000)(self._neighbours)
        self._ancestors = lru_cache(maxsize=500)(self._all_broader)

    def _neighbours(self, key: str, relation: str) -> list[str]:
        """The keys of a heading's broader terms, or of its narrower ones."""
        references = [each for entry, _ in self._network.find(key) for each in entry.references]
        stated = [each.heading.key for each in references if each.relation == relation]
        links = self._network.links_to(key)
        implied = [link.source.key for link in links if link.relation == RECIPROCALS[relation]]
        return list(dict.fromkeys(stated + implied))

    def walk(self, key: str, relation: str, goes_on: Callable[[str], bool]) -> Iterator[str]:
        """Yield a heading's neighbours, and in turn those of each one for which `goes_on` is true."""
        waiting, seen = [key], {key}
        while waiting and len(seen) < _MOST_VISITED:
            for other in self.neighbours(waiting.pop(), relation):
                if other not in seen:
                    seen.add(other)
                    yield other
                    if goes_on(other):
                        waiting.append(other)

    def _all_broader(self, key: str) -> frozenset[str]:
        return frozenset(self.walk(key, BROADER, lambda _: True))

    def in_one_line(self, key: str, other: str) -> bool:
        """Tell whether either heading is above the other, at any distance."""
        return other in self._ancestors(key) or key in self._ancestors(other)
