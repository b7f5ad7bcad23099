"""A crosswalk's regular expressions, with a time limit for each value and another for the whole run."""

from __future__ import annotations

import re
from time import thread_time

from marcamc.core.diagnostics import MarcamcError, quote
from marcamc.core.documents import Mistake
from marcamc.core.patterns import TIME_LIMIT, PatternTimeout, UserPattern
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.setting import Setting

ALLOWANCE = 4.5 * TIME_LIMIT
"""The seconds that a pattern may use beyond its share for each value. The fifth timeout passes it."""
SHARE = 0.001
"""The seconds that each value adds to the allowance: some hundred times what a sound pattern takes."""


class RulePattern:
    """A pattern in a rule. A value that takes too long rejects its row, and many of them stop the run."""

    def __init__(self, text: str, setting: Setting) -> None:
        try:
            self._pattern = UserPattern(text, re.IGNORECASE | re.DOTALL, TIME_LIMIT)
        except ValueError as error:
            raise Mistake(str(error)) from None
        self.groups = self._pattern.groups
        self._setting, self._seconds_left = setting, ALLOWANCE
        self._too_slow: set[str] = set()

    def search(self, value: str, row: RowContext) -> re.Match[str] | None:
        slot = self._setting.slot
        if self._seconds_left < 0:
            problem = f"{self._name()} is too slow on many values, so the run stops here."
            raise MarcamcError("XWK024", problem, **row.place(slot) | {"value": value})
        if value not in self._too_slow:
            start = thread_time()
            try:
                return self._pattern.search(value)
            except PatternTimeout:
                self._too_slow.add(value)
            finally:
                self._seconds_left += SHARE - (thread_time() - start)
        problem = f"{self._name()} took more than {TIME_LIMIT:g} s on {quote(value)}; the row is rejected."
        raise row.rejection("XWK023", problem, slot, value)

    def _name(self) -> str:
        rule = f" in the rule for {self._setting.tag}" if self._setting.tag else ""
        return f"the crosswalk's pattern {quote(self._pattern.text)}{rule}"
