"""Read a row's names and containers, where a blank cell repeats the one above."""

from __future__ import annotations

from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from marcamc.cataloguing.units import Container
from marcamc.crosswalk import unit_words
from marcamc.crosswalk.compiler import Cells
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.transforms import normal_key
from marcamc.crosswalk.unit_rules import UnitRules
from marcamc.crosswalk.unit_words import INNER_CONTAINERS, container_rank, container_type


class Name(NamedTuple):
    """How a row calls a unit above it, such as its series."""

    level: str
    title: str
    number: str
    is_stated: bool
    """False if it is repeated from above, or is the crosswalk's fixed text."""

    @property
    def key(self) -> str:
        return normal_key(self.number or self.title).rstrip(".")


class CarriedCells:
    """The names and containers of the rows above."""

    def __init__(self, rules: UnitRules) -> None:
        self._rules = rules
        self._names: dict[str, Name] = {}
        self._containers: list[Container] = []
        self.repeated: Counter[str] = Counter()
        """How many blank cells were filled, for each level and type of container."""

    def reset(self) -> None:
        self._names, self._containers = {}, []

    def names(self, cells: Cells, row: RowContext) -> list[Name]:
        """A row's names from the top down. A new name resets those below it, and a new top its box too."""
        found: dict[str, Name] = {}
        for rule in self._rules.names:
            texts = [rule.title.of(cells, row), unit_words.whole_number(rule.number.of(cells, row))]
            title, number = ("" if unit_words.is_ditto(text) else text for text in texts)
            name, above = Name(rule.level, title, number, not rule.is_fixed), self._names.get(rule.level)
            if above and not number and title == above.title:
                name = name._replace(number=above.number)
            if not (title or number):
                if above and (rule.repeats or any(texts)):
                    found[rule.level] = above._replace(is_stated=False)
                    self.repeated[rule.level] += 1
                else:
                    self._names = {} if above else self._names
                continue
            if above is None or (above != name and above.key != name.key):
                self._names = {}
                if above and rule.level in unit_words.TOP_LEVELS:
                    self._containers = []
            found[rule.level] = name
        self._names = found
        return list(found.values())

    def stated_containers(self, cells: Cells, row: RowContext) -> list[Container]:
        """The containers in a row's own cells. Bars part several, as AtoM has them."""
        found: list[Container] = []
        for rule in self._rules.containers:
            kinds, numbers = rule.type.of(cells, row).split("|"), rule.number.of(cells, row).split("|")
            for kind, number in zip_longest(kinds, numbers, fillvalue=""):
                kind, number = (kind or kinds[0]).strip().lower(), unit_words.whole_number(number.strip())
                if number and not unit_words.is_ditto(number):
                    kind = "" if kind == "container" else container_type(kind) or kind
                    found += unit_words.named_containers(number) or [Container(kind, number)]
        return found

    def containers(self, stated: list[Container], *, may_be_bare: bool) -> list[Container]:
        """Add the outer containers that a row leaves blank.

        A row with no container at all gets the box above only if it `may_be_bare`. A volume or a reel with
        no box may well stand alone, so it gets none.
        """
        if stated and stated[0].type not in INNER_CONTAINERS:
            self._containers = stated
            return stated
        if not (stated or may_be_bare):
            return []
        limit = container_rank(stated[0].type if stated else INNER_CONTAINERS[0])
        outer = [
            above
            for above in self._containers
            if above.type in self._rules.repeat and container_rank(above.type) < limit
        ]
        self.repeated.update(above.type for above in outer)
        if stated:
            self._containers = outer + stated
        return outer + stated
