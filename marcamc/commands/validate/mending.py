"""Try the mends that the checks offer on a copy of the record, and keep those that add no finding.

`validate` marks the findings that are gone from the copy, and `edit --fix` writes the copy.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container
from typing import NamedTuple

from marcamc.cataloguing.dialects.edits import with_fields
from marcamc.commands.validate.context import Mend, RecordContext
from marcamc.commands.validate.repairs import LOSS, REPAIRS
from marcamc.core.diagnostics import Diagnostic
from marcamc.core.record import Pair

_MOST_PASSES = 20
_MOST_STEPS = 5
_MOST_GROUPS = 32

Recheck = Callable[[list[Pair], list[Diagnostic]], RecordContext]
"""A callback that checks the record with other fields, after the given findings of its reader."""


class MendedField(NamedTuple):
    code: str
    before: Pair
    after: list[Pair]


class Mended(NamedTuple):
    pairs: list[Pair]
    fields: list[MendedField]
    findings: list[Diagnostic]
    """The findings that the record no longer has."""


def mend(record: RecordContext, recheck: Recheck, off: Container[str], *, can_stay: bool) -> Mended | None:
    """Mend a checked record, but for the codes that are `off`. None if nothing is to change.

    A reader's repair may lose bytes, or uncover a fault that has no one answer. If the record
    `can_stay` as its input has it, it is then left whole.
    """
    lasting = [found for found in record.repairs if found.code not in REPAIRS]
    is_repaired = any(found.code in REPAIRS and found.code not in off for found in record.log.entries)
    if can_stay and any(found.code == LOSS for found in lasting):
        return None
    trial = _Trial(record, lambda pairs: recheck(pairs, lasting), off)
    if len(lasting) < len(record.repairs):
        trial.record = recheck(record.pairs, lasting)
    trial.run()
    if not (trial.fields or is_repaired):
        return None
    if can_stay and record.repairs and trial.added(record, trial.record):
        return None
    gone = [found for found in _gone(record, trial.record) if found.code not in off]
    return Mended(trial.record.pairs, trial.fields, gone)


class _Trial:
    def __init__(
        self, record: RecordContext, check: Callable[[list[Pair]], RecordContext], off: Container[str]
    ) -> None:
        self.record, self._check, self._off = record, check, off
        self.fields: list[MendedField] = []

    def run(self) -> None:
        """A field takes one mend in a pass, so go on until a pass changes nothing."""
        for _ in range(_MOST_PASSES):
            before = self.record
            if mends := [one for one in before.mends if one.finding.code not in self._off]:
                self._try_in_halves(mends, max(1, len(mends) // _MOST_GROUPS))
            if self.record is before:
                return

    def _try_in_halves(self, mends: list[Mend], smallest: int) -> None:
        if not self._try(mends) and len(mends) > smallest:
            middle = len(mends) // 2
            self._try_in_halves(mends[:middle], smallest)
            self._try_in_halves(mends[middle:], smallest)

    def _try(self, mends: list[Mend]) -> bool:
        """Keep the mends, if any finding that they add can be mended in turn, as in an 830 from a 440."""
        record, fields = self.record, []
        for _ in range(_MOST_STEPS):
            pairs, changed = _applied(record.pairs, mends)
            if not changed:
                break
            record = self._check(pairs)
            fields += changed
            if record.missing & ~self.record.missing:
                break
            if not (added := self.added(self.record, record)):
                self.record = record
                self.fields += fields
                return True
            mends = [one for one in record.mends if (one.finding.code, one.finding.tag) in added]
        return False

    def added(self, before: RecordContext, after: RecordContext) -> set[tuple[str, str | None]]:
        """Return each code and tag that has more findings than it had."""
        if not after.log.entries:
            return set()
        old, new = (Counter([(f.code, f.tag) for f in record.log.entries]) for record in (before, after))
        return {(code, tag) for code, tag in new - old if code not in self._off}


def _applied(pairs: list[Pair], mends: list[Mend]) -> tuple[list[Pair], list[MendedField]]:
    """Carry out the mends, but for any whose field another has changed. A new tag moves to its place."""
    untouched = set(pairs)
    chosen: dict[Pair, MendedField] = {}
    for finding, changes in mends:
        if untouched.issuperset(changes):
            untouched.difference_update(changes)
            chosen |= {old: MendedField(finding.code, old, new) for old, new in changes.items()}
    kept: list[Pair] = []
    moved: list[Pair] = []
    changed = []
    for pair in pairs:
        if pair not in chosen:
            kept.append(pair)
        elif (field := chosen[pair]).after == [pair]:
            kept.append(pair)
            chosen[pair] = field._replace(after=[])
        else:
            changed.append(field)
            for new in field.after:
                (kept if new[0] == pair[0] else moved).append(new)
    return with_fields(kept, moved), changed


def _gone(before: RecordContext, after: RecordContext) -> list[Diagnostic]:
    """Pair off the findings before and after, the most alike first, and return those left over."""
    gone, left = list(before.log.entries), list(after.log.entries)
    for key in _LIKENESSES:
        if not (gone and left):
            break
        gone, left = _unmatched(gone, left, key), _unmatched(left, gone, key)
    return gone


Likeness = Callable[[Diagnostic], object]
_LIKENESSES: tuple[Likeness, ...] = (
    lambda found: (found.code, found.tag, found.message),
    lambda found: (found.code, found.tag, found.problem),
    lambda found: (found.code, found.tag),
)


def _unmatched(findings: list[Diagnostic], others: list[Diagnostic], key: Likeness) -> list[Diagnostic]:
    spare, unmatched = list(map(key, others)), []
    for found in findings:
        if key(found) in spare:
            spare.remove(key(found))
        else:
            unmatched.append(found)
    return unmatched
