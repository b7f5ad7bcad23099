"""Say why child rows reached no record."""

from __future__ import annotations

import marshal
from collections.abc import Iterable
from contextlib import closing

from marcamc.core.diagnostics import Log, quote
from marcamc.core.scratch import Spool, scratch_database
from marcamc.crosswalk.related.joins import ChildTable, JoinedTable, KeyIndex
from marcamc.tables.account import READ, UNUSED, WRITTEN

_HASHES = 1 << 20


def report_orphans(
    child: ChildTable, main: JoinedTable, parents: Iterable[tuple[int, str]], log: Log
) -> None:
    """`parents` has the number and key of every row of the main table, deleted ones too."""
    with closing(scratch_database()) as database:
        orphans: Spool[tuple[int, str, bool]] = Spool()
        key_hashes = bytearray(_HASHES)  # so that few parents but those of orphans need be indexed
        for key, _, run in child.runs_with(READ):
            key_hashes[hash(key) % _HASHES] = True
            for number, cells, _, _ in marshal.loads(run):
                if child.ledger.states[number] == READ:
                    orphans.append((number, key, not any(map(str.strip, cells))))
        by_key = KeyIndex(database)
        by_key.fill(
            (key, number, number) for number, key in parents if key and key_hashes[hash(key) % _HASHES]
        )
        for number, key, empty in orphans:
            own_parents = by_key.get(key)
            if number in child.omitted or (own_parents and _are_left_out(own_parents, main)):
                child.left_out += number not in child.omitted
                reason = "on purpose" if number in child.omitted else f"with its parent, {quote(key)}"
                log.add(
                    "COR006",
                    f"the row is left out {reason}.",
                    **child.place(number, child.keys[0]) | {"value": key},
                )
                continue
            if WRITTEN in map(main.ledger.state, own_parents):
                child.ledger.states[number] = UNUSED
                if not empty:
                    problem = f"no [[field]] takes this row, so the record for {quote(key)} is without it."
                    log.add("XWK020", problem, **child.place(number) | {"value": key})
                continue
            outcome = "holds nothing to publish, and is rejected" if empty else "is rejected"
            details = child.place(number, child.keys[0]) | {"value": key}
            message = f"{_why(key, own_parents, main)}; the row {outcome}."
            log.add("XWK006", message, severity="warning" if empty else None, **details)


def _are_left_out(parents: list[int], main: JoinedTable) -> bool:
    """Whether the corrections leave out all of these rows that were read."""
    read = [number for number in parents if main.ledger.state(number)]
    return bool(read) and all(number in main.omitted for number in read)


def _why(key: str, parents: list[int], main: JoinedTable) -> str:
    if not parents:
        return f"no row of {main.file} has the key {quote(key)}" if key else "its key is empty"
    rejected = [number for number in parents if main.ledger.state(number)]
    fate = "was rejected" if rejected else "is deleted"
    return f"its parent {quote(key)}, row {(rejected or parents)[0]} of {main.file}, {fate}"
