"""Notice a 773 $w, written by a crosswalk's own field, that names a number which several rows have."""

from __future__ import annotations

from contextlib import suppress

from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.record import values
from marcamc.core.scratch import DiskMap, Spool
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.related.joins import JoinedTable
from marcamc.crosswalk.rules import Rule
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.transforms import normal_key


def link_rules(mapper: Mapper) -> list[Rule]:
    return [
        rule
        for rule in mapper.rules
        if not rule.child and any(own.tag == "773" and "w" in dict(own.subfields) for own in rule.templates)
    ]


class OwnLinks:
    def __init__(self, mapper: Mapper) -> None:
        self._mapper, self._rules = mapper, link_rules(mapper)
        self._rows = DiskMap[int]()
        self._links: Spool[tuple[int, str]] = Spool()

    def add(self, number: int, cells: list[str]) -> None:
        key = normal_key(self._mapper.number(cells) or "")
        if key and not self._rows.add(f"first {key}", number):
            self._rows.add(f"second {key}", number)
        for rule in self._rules:
            with suppress(Rejected):
                for _, body in rule.fields(cells, RowContext(self._mapper.main, number)) or ():
                    self._links.extend((number, parent) for parent in values(body, "w"))

    def report(self, table: JoinedTable, log: Log) -> None:
        for number, parent in self._links:
            if second := self._rows.get(f"second {normal_key(parent)}"):
                first = self._rows.get(f"first {normal_key(parent)}")
                problem = f"rows {first} and {second} are both {quote(parent)}, so its parent is in doubt."
                log.add("HIE002", problem, **table.place(number) | {"tag": "773", "value": parent})

    def close(self) -> None:
        self._rows.close()
