"""The view of a record that a destination's rules take, from the validator or from an adapter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from marcamc.cataloguing.field_tables import Table, shipped
from marcamc.core.diagnostics import Rejected, quote
from marcamc.core.record import Pair, Record, show


def facts_of(destination: str) -> Table:
    facts: Table = shipped(f"profiles/{destination}")["importer"]
    return facts


class Checked(Protocol):
    leader: str
    fields: dict[str, list[str]]
    identifier: tuple[str, str] | None

    @property
    def pairs(self) -> list[Pair]: ...

    def first(self, tag: str) -> str: ...

    def each(self, *tags: str) -> list[Pair]: ...

    def flag(
        self, code: str, problem: str, tag: str, body: str | None = None, **part: str | None
    ) -> None: ...


class _Rejecting:
    """A record under check, for which the first finding with one of `codes` is a rejection."""

    def __init__(self, record: Record, codes: tuple[str, ...]) -> None:
        self.leader, self.pairs, self._codes = str(record.leader), record.pairs, codes
        self.identifier: tuple[str, str] | None = None
        self.fields: dict[str, list[str]] = {}
        for tag, body in self.pairs:
            self.fields.setdefault(tag, []).append(body)

    def first(self, tag: str) -> str:
        return self.fields.get(tag, [""])[0]

    def each(self, *tags: str) -> list[Pair]:
        return [(tag, body) for tag in tags for body in self.fields.get(tag, ())]

    def flag(self, code: str, problem: str, tag: str, body: str | None = None, **part: str | None) -> None:
        if code in self._codes:
            field = show(tag, body) if body else None
            message = f"{problem}: {quote(field, 160)}." if field else f"{problem}."
            value = part.get("value") or field
            raise Rejected("DST015", message, tag=tag, subfield=part.get("subfield"), value=value)


def reject_if_flagged(record: Record, check: Callable[[Checked], None], *codes: str) -> None:
    """Run a profile's rules on an adapted record, and reject it for a finding with one of these codes."""
    check(_Rejecting(record, codes))
