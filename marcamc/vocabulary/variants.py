"""A list of variant headings, each with its preferred form, as a sheet gives them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from marcamc.core.diagnostics import quote
from marcamc.vocabulary.access_points import form_key
from marcamc.vocabulary.headings import TOPIC, from_text
from marcamc.vocabulary.model import SEE_FROM, Reference, VocabularyEntry

COLUMNS = ("variant", "preferred", "count", "preferred count", "kind", "reason", "example", "marc")
"""The columns that `cluster` writes."""
_WORD = re.compile(r"(?<![\w)])-(?=\d)|(?<=\d)-(?!\W*\d)|[+#]|[^\W_]+")
"""A word, the sign of C++ or C#, or the hyphen that tells a year of birth from one of death."""
_LONGEST_CHAIN = 50

_Key = tuple[str, str]
"""A kind, which is empty for any, and a text."""


class VariantRow(NamedTuple):
    number: int
    variant: str
    preferred: str
    kind: str = ""
    marc: str = ""
    """The preferred form as a field, such as `100 1# $aVoss, Ada,$d1861-1940`."""
    is_exact: bool = False
    """It is a row of `cluster`, which lists each spelling, so that deleting a row keeps that one."""


Complain = Callable[[str, str, VariantRow], None]
"""A callback for a fault of the list: its code, its message and its row."""


def _loose_key(text: str) -> str:
    return " ".join(_WORD.findall(text.casefold().replace("'", "").replace("’", "")))


class Variants:
    """The rows, with each chain followed to its end and each loop and conflict set aside."""

    def __init__(self, rows: Iterable[VariantRow], complain: Complain) -> None:
        self._exact: dict[_Key, VariantRow | None] = {}
        """By variant. None stands for a form that is to stay as it is."""
        self._loose: dict[_Key, VariantRow | None] = {}
        kept = self._take(rows, complain)
        self._exact = {key: row and self._followed(row, complain) for key, row in self._exact.items()}
        for (kind, text), row in self._exact.items():
            if row:
                kept.append((kind, form_key(row.preferred)))
            if row and not row.is_exact:
                other = self._loose.setdefault((kind, _loose_key(text)), row)
                if other and form_key(other.preferred) != form_key(row.preferred):
                    self._loose[kind, _loose_key(text)] = None
        for key in kept:
            self._exact.setdefault(key, None)

    def _take(self, rows: Iterable[VariantRow], complain: Complain) -> list[_Key]:
        """Store the rows. Returns the variants that are given no other form."""
        first_rows: dict[_Key, VariantRow] = {}
        kept = []
        for row in rows:
            key = row.kind, form_key(row.variant)
            if not row.preferred:
                kept.append(key)
                continue
            first = first_rows.setdefault(key, row)
            if first is row:
                self._exact[key] = row if form_key(row.preferred) != key[1] else None
            elif form_key(first.preferred) != form_key(row.preferred):
                both = f"{quote(first.preferred)} in row {first.number} and {quote(row.preferred)} here"
                complain("VOC053", f"{quote(row.variant)} is given {both}; it is not replaced.", row)
                self._exact[key] = None
        return kept

    def _followed(self, row: VariantRow, complain: Complain) -> VariantRow | None:
        chain = [row]
        while further := self._named(row.kind, form_key(chain[-1].preferred)):
            if further in chain or len(chain) == _LONGEST_CHAIN:
                numbers = ", ".join(str(link.number) for link in chain[:8])
                fault = (
                    "leads into a loop" if further in chain else f"leads through {len(chain)} rows or more"
                )
                complain("VOC052", f"{quote(row.variant)} {fault} (rows {numbers}); it is not replaced.", row)
                return None
            chain.append(further)
        last = chain[-1]
        if last is not row:
            problem = f"{quote(row.preferred)} is a variant in row {chain[1].number}, so {quote(row.variant)}"
            complain("VOC051", f"{problem} is replaced by {quote(last.preferred)}.", row)
        return row._replace(preferred=last.preferred, marc=last.marc)

    def _named(self, kind: str, text: str) -> VariantRow | None:
        return self._exact.get((kind, text), self._exact.get(("", text)))

    def find(self, kind: str, text: str) -> tuple[bool, VariantRow | None]:
        """Tell whether the list names a heading, and give the row that replaces it, if one does."""
        exact = form_key(text)
        for rows, key in (self._exact, exact), (self._loose, _loose_key(exact)):
            for own_kind in kind, "":
                if (own_kind, key) in rows:
                    return True, rows[own_kind, key]
        return False, None

    def entries(self) -> Iterator[VocabularyEntry]:
        """The list as a vocabulary, for see references in indexes and searches."""
        references: dict[_Key, list[Reference]] = {}
        for row in filter(None, self._exact.values()):
            kind = row.kind or TOPIC
            if variant := from_text(row.variant, kind):
                references.setdefault((kind, row.preferred), []).append(Reference(SEE_FROM, variant))
        for (kind, text), found in references.items():
            if heading := from_text(text, kind):
                yield VocabularyEntry(heading, [r for r in found if r.heading.key != heading.key], [])
