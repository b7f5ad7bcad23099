"""Find the terms nearest to one that no record has, in the same pass and in little memory."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher

from marcamc.commands.search.terms import Searched, Term

SUGGESTIONS = 5
_CLOSE = 0.72
_REMEMBERED = 20_000


class Nearest:
    """Yields only what is among the nearest so far, so the nearest of all are among the little it yields."""

    def __init__(self, term: Term) -> None:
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
        matcher = self._matcher
        floor = max(_CLOSE, -self._best[-1][0]) if len(self._best) == SUGGESTIONS else _CLOSE
        score = 0.0
        if f" {self._sought}" in f" {found}":
            score = _CLOSE + (1 - _CLOSE) * len(self._sought) / len(found)
        else:
            matcher.set_seq1(found)
            if matcher.real_quick_ratio() >= floor and matcher.quick_ratio() >= floor:
                score = matcher.ratio()
        return (-score, found) if score >= floor else None

    def in_record(self, record: Searched) -> Iterator[tuple[str, str]]:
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
