"""Find the terms nearest to one that no record has, in the same pass and in little memory."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher

from marcamc.cataloguing.filing import similarity
from marcamc.commands.search.terms import SearchedRecord, SearchTerm

SUGGESTIONS = 5
_CLOSE = 0.72
_REMEMBERED = 20_000


class NearestTerms:
    """The nearest terms so far. Each worker yields those that enter its list, and `among` merges them."""

    def __init__(self, term: SearchTerm) -> None:
        self._term, self._sought = term, term.sought
        self._matcher = SequenceMatcher(b=self._sought, autojunk=False)
        self._best: list[tuple[float, str]] = []
        self._seen: set[str] = set()
        # A slip of the finger leaves the start or the end of the longest word whole.
        word = max(self._sought.split(), key=len, default="")
        size = min(max(len(word) // 2, 2), 5)
        self._likely = re.compile(f"{re.escape(word[:size])}|{re.escape(word[-size:])}")

    def _rank(self, found: str) -> tuple[float, str] | None:
        """Lower is nearer. A heading that holds the term is near however long it is."""
        floor = max(_CLOSE, -self._best[-1][0]) if len(self._best) == SUGGESTIONS else _CLOSE
        if f" {self._sought}" in f" {found}":
            score = _CLOSE + (1 - _CLOSE) * len(self._sought) / len(found)
        else:
            score = similarity(self._matcher, found, floor)
        return (-score, found) if score >= floor else None

    def in_record(self, record: SearchedRecord) -> Iterator[tuple[str, str]]:
        for found, shown in self._term.alternatives(record, self._likely):
            if found in self._seen:
                continue
            if len(self._seen) == _REMEMBERED:
                self._seen.clear()
            self._seen.add(found)
            if self._admit(found):
                yield found, shown

    def _admit(self, found: str) -> bool:
        rank = self._rank(found)
        if rank is None or rank in self._best:
            return False
        self._best = sorted([*self._best, rank])[:SUGGESTIONS]
        return rank in self._best

    def among(self, candidates: Iterable[tuple[str, str]]) -> list[str]:
        """The nearest of what all the workers' `in_record` yielded, as they are shown."""
        shown: dict[str, str] = {}
        for found, text in candidates:
            shown.setdefault(found, text)
            self._admit(found)
        return [shown[found] for _, found in self._best]
