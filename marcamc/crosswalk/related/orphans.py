"""Say why child rows reached no record."""

from __future__ import annotations

import marshal
from collections.abc import Iterable
from contextlib import closing

from marcamc.core.diagnostics import Log, quote
from marcamc.core.scratch import scratch_database
from marcamc.crosswalk.related.joins import Child, Member, Store
from marcamc.tables.account import READ, UNUSED, WRITTEN


def report_strays(child: Child, main: Member, parents: Iterable[tuple[int, str]], log: Log) -> None:
    """`parents` has the number and key of every row of the main table, deleted ones too."""
    with closing(scratch_database()) as database:
        by_key, strays = Store(database), Store(database)
        by_key.fill((key, number, number) for number, key in parents if key)
        strays.fill(
            ("", number, marshal.dumps((key, not any(map(str.strip, cells)))))
            for key, _, run in child.store.entries()
            for number, cells, _, _ in marshal.loads(run)
            if child.ledger.states[number] == READ
        )
        for _, number, stray in strays.entries():
            key, empty = marshal.loads(stray)
            own_parents = by_key.get(key)
            if WRITTEN in map(main.ledger.state, own_parents):
                child.ledger.states[number] = UNUSED
                if not empty:
                    problem = f"no [[field]] takes this row, so the record for {quote(key)} is without it."
                    log.add("XWK020", problem, file=child.file, location=f"row {number}")
                continue
            why = _why(key, own_parents, main)
            log.add(
                "XWK006",
                f"{why}; the row {'holds nothing to publish, and ' if empty else ''}is rejected.",
                file=child.file,
                location=f"row {number}, column {child.keys[0]}",
                severity="warning" if empty else None,
            )


def _why(key: str, parents: list[int], main: Member) -> str:
    if not parents:
        return f"no row of {main.file} has the key {quote(key)}" if key else "its key is empty"
    rejected = [number for number in parents if main.ledger.state(number)]
    fate = "was rejected" if rejected else "is deleted"
    return f"its parent {quote(key)}, row {(rejected or parents)[0]} of {main.file}, {fate}"
