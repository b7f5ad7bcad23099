"""Find the headings nearest to an unknown one, without comparing it with them all."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher

from marcamc.cataloguing.filing import LEVEL, loose_key, similarity

_NEIGHBOURS = 4
_WORDS = 5
_COMPARED = 120
"""Characters of a heading that count."""
_LIKE_ENOUGH = 0.6
_BACKWARDS = "\x01"

_AROUND = f"""
    SELECT * FROM (SELECT plain, text FROM near WHERE probe >= ?1 ORDER BY probe LIMIT {_NEIGHBOURS})
    UNION ALL
    SELECT * FROM (SELECT plain, text FROM near WHERE probe < ?1 ORDER BY probe DESC LIMIT {_NEIGHBOURS})
"""


def index_headings(database: sqlite3.Connection, headings: Iterable[tuple[str, str]]) -> None:
    """File each `(key, text to offer)` from each of its words, and backwards.

    A misspelt, inverted or shortened heading then stands next to the right one under one of these.
    """
    plain = ((_plain(key), text) for key, text in headings)
    database.execute("CREATE TABLE near (probe TEXT, plain TEXT, text TEXT)")
    database.executemany(
        "INSERT INTO near VALUES (?, ?, ?)",
        ((probe, words, text) for words, text in plain for probe in _probes(words)),
    )
    database.execute("CREATE INDEX by_probe ON near (probe)")


def nearest_headings(database: sqlite3.Connection, key: str, most: int = 3) -> list[str]:
    """The indexed headings that are most like this key, the best first."""
    wanted = _plain(key)
    candidates = {row for probe in _probes(wanted) for row in database.execute(_AROUND, (probe,))}
    words, matcher = set(wanted.split()), SequenceMatcher(b=wanted, autojunk=False)
    scores: dict[str, float] = {}
    for plain, text in candidates:
        own = set(plain.split())
        # The same words in another order, or with some more, are near however the letters compare.
        score = 0.55 + 0.4 * len(own & words) / len(own | words) if own <= words or words <= own else 0
        score = max(score, similarity(matcher, plain, max(score, _LIKE_ENOUGH)))
        if score >= _LIKE_ENOUGH:
            scores[text] = max(score, scores.get(text, 0))
    return sorted(scores, key=lambda text: (-scores[text], text))[:most]


def _plain(key: str) -> str:
    return " ".join(loose_key(key).replace(LEVEL, " ").replace(",", " ").split())[:_COMPARED] or "-"


def _probes(plain: str) -> Iterator[str]:
    yield _BACKWARDS + plain[::-1]
    for _ in range(_WORDS):
        yield plain
        if not (plain := plain.partition(" ")[2]):
            return
