"""Find the loops among broader terms."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def loops(broader: Mapping[T, Sequence[T]]) -> Iterator[list[T]]:
    """One loop for each set of terms that all lead to one another, as the terms along it."""
    for terms in _knots(broader):
        start, members = terms[-1], set(terms)
        reached_from: dict[T, T] = {}
        waiting = deque([start])
        while start not in reached_from:
            term = waiting.popleft()
            for above in broader[term]:
                if above in members and above not in reached_from:
                    reached_from[above] = term
                    waiting.append(above)
        path = [reached_from[start]]
        while path[-1] != start:
            path.append(reached_from[path[-1]])
        yield path[::-1]


def _knots(broader: Mapping[T, Sequence[T]]) -> Iterator[list[T]]:
    """Tarjan's strongly connected components, without recursion, since a chain may be of any length."""
    order: dict[T, int] = {}
    lowest: dict[T, int] = {}
    open_terms: list[T] = []
    for root in broader:
        if root in order:
            continue
        trail = [(root, iter(broader[root]))]
        order[root] = lowest[root] = len(order)
        open_terms.append(root)
        while trail:
            term, rest = trail[-1]
            for above in rest:
                if above in broader and above not in order:
                    order[above] = lowest[above] = len(order)
                    open_terms.append(above)
                    trail.append((above, iter(broader[above])))
                    break
                if above in lowest:
                    lowest[term] = min(lowest[term], order[above])
            else:
                trail.pop()
                if lowest[term] < order[term]:
                    below = trail[-1][0]
                    lowest[below] = min(lowest[below], lowest[term])
                    continue
                knot: list[T] = []
                while term in lowest:
                    knot.append(open_terms.pop())
                    del lowest[knot[-1]]
                if len(knot) > 1:
                    yield knot
