"""Why a column looks private: by its name, by the field that it is named for, or by its values."""

from __future__ import annotations

import re
from collections.abc import Sequence

from marcamc.core.diagnostics import quote
from marcamc.guess import values, words
from marcamc.guess.profile import ColumnProfile
from marcamc.guess.words import Match
from marcamc.tables.base import Table

# MARC 21's fields for addresses, prices, sources and staff actions, its nonpublic notes, and Koha's items.
_PLACES = re.compile(
    r"(?:270|365|541|583).?|(?:020|024|037)c|(?:526|85[2-6]|86[3-8]|87[6-8])x|87[6-8][ce]|952[egvx]"
)
_PHONES = "telephone numbers"
_PATTERNS = {
    "e-mail addresses": r"[\w.+-]@[\w-]+\.[A-Za-z]{2}",
    _PHONES: r"(?<![\w-])(?:\+\d[\d ()./-]{8,18}|"
    r"\(?\d{3}[)/. -] ?\d{3}[. -]\d{4}|0\d(?:[ .]\d\d){4})(?![\w-])",
    "sums of money": r"^(?:[$€£] ?\d[\d.,]*|\d[\d.,]* ?(?:[$€£]|EUR|USD|DM|CHF))(?:/\w+)?$",
    "street addresses": r"^\d+ [\w .]+ (?:St|Street|Ave|Avenue|Rd|Road|Lane|Drive|Blvd)\b",
}
_IN_NOTES = _PATTERNS | {
    "prices paid": r"(?i)\b(?:paid|cost|bought|purchased|apprais\w+|insured|valued)\b.{0,30}[$€£] ?\d",
    "the names of donors": r"(?i)\b(?:gift (?:of|from)|(?:donated|given|deposited|bequeathed) by"
    r"|(?:purchased|bought) from|donado por|donación de|don de|geschenk von|schenkung von)\b",
}
_CATCH_ALLS = ("note", "custody")
"""The roles of columns in which staff jot down anything."""


def by_field(tag: str, code: str, label: str) -> str:
    """The reason for a column that is named for a field, as `590 - Staff note` is; or nothing."""
    if tag in ("506", "540"):
        return ""
    if _PLACES.fullmatch(tag + code):
        return f"{tag} ${code} is often private"
    return by_name(label, [match for match in words.matches(label) if not match.name.weak])


def by_name(name: str, public: Sequence[Match]) -> str:
    """A private word counts unless the whole name is a public one, such as `Web address`.

    In brackets, as in `Notes (internal)`, it always counts.
    """
    if words.restriction_in(name):
        return ""
    whole, bracket = [match.name.role.name for match in public if match.is_whole], re.search(r"[(\[].*", name)
    if whole and not (bracket and "note" in whole):
        name = bracket[0] if bracket else ""
    word = words.mentions(name, "private")
    return word and f"its name suggests {quote(word)}"


def of_table(name: str) -> str:
    if words.restriction_in(name):
        return ""
    word = words.mentions(name, "private") or words.mentions(name, "clients")
    return word and f"its name suggests {quote(word)}"


def marks_rows(column: ColumnProfile, rows: int) -> bool:
    """Whether it sets some rows apart, as a `Publish` of yes and no does."""
    kinds = column.keys.distinct + (column.filled < rows)
    return 1 < kinds <= 3 and words.is_listed(column.name, "row_marks")


def by_hiding(column: ColumnProfile, table: Table, roles: Sequence[words.Role]) -> str:
    """People hide a column of numbers or dates to save room, but one of notes to keep it from sight."""
    is_hidden = column.name in table.facts.get("hidden_columns", ())
    return "the workbook hides it" if is_hidden and all(role.values == "text" for role in roles) else ""


def by_values(column: ColumnProfile, roles: Sequence[words.Role]) -> str:
    """`roles` are those that it may have. In a general note, one private value is enough."""
    if words.is_listed(column.name, "sources") and column.share(values.is_personal_name) > 0.3:
        return "its values seem to hold the names of donors"
    is_note = any(role.name in _CATCH_ALLS for role in roles)
    is_number = any(role.values in ("key", "short", "isbn") for role in roles)
    for what, pattern in (_IN_NOTES if is_note else _PATTERNS).items():
        share = column.share(re.compile(pattern).search)
        if share > (0 if is_note else 0.3) and not (is_number and what == _PHONES):
            return f"{'its' if share > 0.3 else 'some of its'} values seem to hold {what}"
    return ""
