"""Change a record's fields, and list each change with its before and after."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from marcamc.cataloguing.privacy import split_private
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Pair, Record, make_body, show

_SHOWN = 160


def note(label: str, text: str) -> Pair:
    return "500", make_body("  ", [("a", f"{label}: {text}")])


def shown(field: Pair) -> str:
    return quote(show(*field), _SHOWN)


class Changes:
    def __init__(self, record: Record, log: Log) -> None:
        self.record, self.log = record, log

    def each(self, *tags: str) -> list[Pair]:
        return [field for field in self.record.pairs if field[0] in tags]

    def add(self, field: Pair, reason: str) -> None:
        self._insert(field)
        self.log.add("DST001", f"{shown(field)} was added: {reason}.", tag=field[0], value=show(*field))

    def replace(self, old: Pair, new: Sequence[Pair], code: str = "DST001") -> None:
        """Put fields for one. The first with its tag takes its place, and the others go in tag order."""
        if list(new) == [old]:
            return
        pairs, others = list(self.record.pairs), list(new)
        place = pairs.index(old)
        pairs[place : place + 1] = [others.pop(0)] if others and others[0][0] == old[0] else []
        self.record.pairs = pairs
        for field in others:
            self._insert(field)
        self.report(old, new, code)

    def rewrite(self, tags: Sequence[str], change: Callable[[str, str], str]) -> None:
        """Replace the body of each field that has one of these tags with `change(tag, body)`."""
        for tag, body in self.each(*tags):
            self.replace((tag, body), [(tag, change(tag, body))])

    def report(self, old: Pair, new: Sequence[Pair], code: str = "DST001") -> None:
        after = f"became {' and '.join(map(shown, new))}" if new else "was left out"
        self.log.add(code, f"{shown(old)} {after}.", tag=old[0], value=show(*old))

    def withhold_private(self) -> None:
        """Remove what the privacy policy keeps from the public. No finding has its text."""
        pairs, kept, withheld = self.record.pairs, [], {}
        for tag, body in pairs:
            public, private = split_private(tag, body, pairs)
            if private:
                withheld[tag, "x" if public else None] = True
            if public:
                kept.append((tag, public))
        self.record.pairs = kept
        for tag, part in withheld:
            what = f"$x of {tag}" if part else f"field {tag}"
            self.log.add("DST004", f"{what} is for staff only, and was left out.", tag=tag, subfield=part)

    def _insert(self, field: Pair) -> None:
        pairs = list(self.record.pairs)
        place = next((place for place, (tag, _) in enumerate(pairs) if tag > field[0]), len(pairs))
        self.record.pairs = [*pairs[:place], field, *pairs[place:]]
