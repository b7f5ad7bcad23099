"""Show a MARC 21 field that has no column in the column of its AMC counterpart: 264 as 260, 852 as 851.

The field itself goes to the overflow. Unlike `--dialect amc`, this can be undone after the cell is edited.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from marcamc.core.record import SUBFIELD, Pair, make_body, subfields


class StandIn(NamedTuple):
    tag: str
    indicators: str
    codes: str
    """The subfields that the cell shows."""
    amc_codes: str
    """The code that each of them has there. Where a code is listed twice, the first place counts."""


_SUBJECT = StandIn("690", "  ", "3abcdefghvxyz", "3abcdefghvxyz")
_CALL_NUMBER = StandIn("099", "  ", "ab", "ab")
_TITLE = StandIn("740", "0 ", "abhnp", "abhnp")
_NOTE = StandIn("500", "  ", "3a", "3a")
_LATER_NOTES = "501 504 507 508 511 513 514 515 516 518 522 525 534 536 538 547 550 563 585 586 588"

# By tag, or by tag and first indicator. Stored overflows count the characters that a cut cell shows
# in the stand-in, so a change to an entry's codes needs a new version of the overflow.
_STAND_INS = {
    "264": StandIn("260", "  ", "3abc", "3abc"),
    "852": StandIn("851", "  ", "3abecjhikmne", "3abcefffffgd"),
    "720": StandIn("700", "1 ", "ae", "ae"),
    "7202": StandIn("710", "2 ", "ae", "ae"),
    **dict.fromkeys(("050", "060", "080", "082", "084"), _CALL_NUMBER),
    **dict.fromkeys(("246", "247"), _TITLE),
    **dict.fromkeys(("647", "648", "653", "654", "658", "662", "688"), _SUBJECT),
    **dict.fromkeys(_LATER_NOTES.split(), _NOTE),
}


class StandIns:
    """The stand-ins of a layout whose columns hold these tags."""

    def __init__(self, held: Collection[str]) -> None:
        self._rules = {
            key: rule for key, rule in _STAND_INS.items() if key[:3] not in held and rule.tag in held
        }
        self.tags = frozenset(key[:3] for key in self._rules)

    def _rule(self, pair: Pair) -> StandIn | None:
        tag, body = pair
        return self._rules.get(tag + body[:1]) or self._rules.get(tag)

    def shown(self, pair: Pair) -> Pair:
        """Return the field as a column shows it, which for most is as it is."""
        tag, body = pair
        if tag not in self.tags or (rule := self._rule(pair)) is None:
            return pair
        shown = rule.indicators
        for part in body.split(SUBFIELD)[1:]:
            if part and (index := rule.codes.find(part[0])) >= 0:
                shown += SUBFIELD + rule.amc_codes[index] + part[1:]
        return rule.tag, shown

    def edited(self, original: Pair, cell: Pair) -> Pair:
        """Apply the edit of a stand-in to its field, which keeps its tag, indicators and hidden subfields.

        `852 8#$aVault$hMS 1$xDamp` is shown as `Vault$fMS 1`. Edited to `Annex$fMS 1`, it becomes
        `852 8#$aAnnex$hMS 1$xDamp`.
        """
        (tag, body), (cell_tag, cell_body) = original, cell
        rule = self._rule(original)
        if rule is None:
            return cell
        parts = [(code, value) for code, value in subfields(body) if code]
        unused = [code for code, _ in parts if code in rule.codes]
        edited = []
        for amc_code, value in subfields(cell_body):
            meant = [own for own, amc in zip(rule.codes, rule.amc_codes, strict=True) if amc == amc_code]
            if former := next((code for code in unused if code in meant), None):
                unused.remove(former)
            edited.append((former or next(iter(meant), amc_code), value))
        first_shown = next((i for i, (code, _) in enumerate(parts) if code in rule.codes), 0)
        hidden_after = [(code, value) for code, value in parts[first_shown:] if code not in rule.codes]
        edited = parts[:first_shown] + edited + hidden_after
        if cell_tag != rule.tag:  # another tag was typed
            return cell_tag, make_body(cell_body[:2], edited)
        return tag, make_body(body[:2], edited)
