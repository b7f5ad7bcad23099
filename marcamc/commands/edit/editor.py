"""The step that applies the rules to each record, and accounts for what each one changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from marcamc.commands.edit.fields import FieldChange, Fields
from marcamc.commands.edit.task import EditRule
from marcamc.commands.search.statement import Statement
from marcamc.commands.search.structure import too_slow
from marcamc.core.diagnostics import Diagnostic, Log
from marcamc.core.patterns import PatternTimeout
from marcamc.core.record import Pair, Record, show

if TYPE_CHECKING:
    from marcamc.commands.validate.checker import Checker

RECORDS, FIELDS = "records changed by rule", "fields changed by rule"
"""The report's tallies, by the rule's number."""
MENDED = "findings mended"
"""The tally of `--fix`, by code."""
EDITED = "edited", "records"


class Edited(Diagnostic):
    """One changed field, as a finding."""

    rule: int = 0
    """The rule's number, from 1. It is 0 for a mend."""
    mends: str | None = None
    """The code of the finding that `--fix` mended."""
    before: str | None = None
    """The field as cataloguers write it. None if it was added."""
    after: str | None = None
    """None if it was deleted."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            name: getattr(self, name) for name in ("rule", "mends", "before", "after")
        }


@dataclass
class Editor:
    rules: Sequence[EditRule]
    where: Statement | None
    lists_changes: bool
    checker: Checker | None = None
    """With `--fix`, it finds what to mend."""

    def __call__(self, record: Record, log: Log) -> Record:
        if self.where and not self.where.is_true_of(record):
            return record
        fields = Fields(record)
        try:
            for number, rule in enumerate(self.rules, 1):
                if changed := self._apply(number, rule, fields, log):
                    record.is_edited = True
                    name = str(number)
                    log.tallies[RECORDS, name] += 1
                    log.tallies[FIELDS, name] += changed
        except PatternTimeout as timeout:
            raise too_slow(timeout, record) from None
        if self.checker:
            self._fix(self.checker, record, log)
        if record.is_edited:
            log.tallies[EDITED] += 1
        return record

    def _fix(self, checker: Checker, record: Record, log: Log) -> None:
        unreported = Log()
        unreported.entries += [found for found in log.entries if not isinstance(found, Edited)]
        mended = checker.mend(checker.check(record, unreported))
        if not mended:
            return
        record.pairs, record.is_edited = mended.pairs, True
        for found in mended.findings:
            log.count(MENDED, found.code)
        for code, before, after in mended.fields if self.lists_changes else ():
            log.entries += [_finding(change, mends=code) for change in zip_longest([before], after)]

    def _apply(self, number: int, rule: EditRule, fields: Fields, log: Log) -> int:
        """Returns how many fields the rule changed."""
        for condition in rule.record_conditions:
            if not condition.is_true_of(fields.record):
                return 0
        test = rule.field_condition
        rule.operation.apply(fields, test.is_true_of if test else None, log)
        if self.lists_changes:
            log.entries += [_finding(change, rule=number) for change in fields.changes()]
        return fields.end_rule()


def _finding(change: FieldChange, *, rule: int = 0, mends: str | None = None) -> Edited:
    cause = f"the mend of {mends}" if mends else f"rule {rule}"
    before, after = map(_shown, change)
    if before and after:
        message = f'{cause} changed "{before}" to "{after}".'
    else:
        message = f'{cause} {"added" if after else "deleted"} "{before or after}".'
    field = change[0] or change[1]
    assert field
    found = Edited("EDT002", "info", None, None, None, field[0], message)
    found.rule, found.mends = rule, mends
    found.before, found.after, found.value = before, after, before or after
    return found


def _shown(field: Pair | None) -> str | None:
    if field is None:
        return None
    return f"LDR {field[1]}" if field[0] == "LDR" else show(*field)
