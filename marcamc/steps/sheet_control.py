"""`--authority` with a sheet: replace each variant that it lists, and say nothing of other headings."""

from __future__ import annotations

import re
from typing import Any

from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.record import make_body, subfields
from marcamc.steps.replacements import CachedFinding, FieldOutcome, HeadingStep, quoted
from marcamc.vocabulary.access_points import (
    CLOSING_MARKS,
    KINDS,
    UNCONTROLLED,
    closed,
    form_key,
    heading_parts,
    may_end_before,
    text_of,
    uncontrolled_kind,
    with_heading,
    with_name_type,
)
from marcamc.vocabulary.coding import Coded, coded
from marcamc.vocabulary.headings import NAMES, SUBDIVISION_CODES, Part
from marcamc.vocabulary.variants import VariantRow, Variants

_FIELD = re.compile(r"(\d{3}) (..) (\$a[^\0-\x1f]*)")
_TYPED_SUBDIVISION = re.compile(r" *(?:--(?!-)|—)")
_MOST_PARTS = 20
_NOT_NAMED = FieldOutcome("left alone (not in the sheet)")
_KEPT = FieldOutcome("kept")


class SheetControl(HeadingStep):
    def __init__(self, variants: Variants) -> None:
        super().__init__([*KINDS, *UNCONTROLLED])
        self._variants = variants

    def __reduce__(self) -> tuple[Any, ...]:
        return SheetControl, (self._variants,)

    def check(self, tag: str, body: str) -> FieldOutcome:
        if tag in UNCONTROLLED:
            return self._terms(tag, body)
        parts = heading_parts(tag, subfields(body)) if tag in KINDS else []
        if not parts:
            return FieldOutcome(f"left alone (field {tag})")
        kind = KINDS[tag]
        for length in range(min(len(parts), _MOST_PARTS), 0, -1):
            if length == len(parts) or may_end_before(parts[length][0], kind):
                is_named, row = self._variants.find(kind, text_of(parts[:length]))
                if is_named:
                    return _replaced(tag, body, parts[:length], parts[length:], row) if row else _KEPT
        row, tail = self._before_dashes(kind, parts[0][1])
        return _replaced(tag, body, parts[:1], parts[1:], row, tail) if row else _NOT_NAMED

    def _before_dashes(self, kind: str, text: str) -> tuple[VariantRow | None, str]:
        """Find the row for the start of a heading whose subdivisions are typed into its subfield."""
        for mark in reversed(list(_TYPED_SUBDIVISION.finditer(text))[:_MOST_PARTS]):
            is_named, row = self._variants.find(kind, text[: mark.start()])
            if is_named:
                return row, text[mark.start() :]
        return None, ""

    def _terms(self, tag: str, body: str) -> FieldOutcome:
        """Check a 653 or a 720, where a term stays in one subfield."""
        kind, new, findings = uncontrolled_kind(tag, body), [], []
        for code, term in subfields(body):
            is_named, row = self._variants.find(kind, term) if code == "a" else (True, None)
            tail = ""
            if not is_named:
                row, tail = self._before_dashes(kind, term)
            wording = term
            if row:
                preferred = text_of(_typed_parts(row.preferred)) or row.preferred
                wording = preferred + tail if tail else _closed_like(preferred, term, is_followed=False)
                findings.append(_finding([(code, term)], [(code, wording)]))
            new.append((code, wording))
        return (
            FieldOutcome("replaced", findings, [(tag, make_body(body[:2], new))]) if findings else _NOT_NAMED
        )


def _replaced(
    tag: str, body: str, head: list[Part], rest: list[Part], row: VariantRow, tail: str = ""
) -> FieldOutcome:
    kind, indicators = KINDS[tag], body[:2]
    new = _preferred(row, kind, Coded(head, indicators[:1]))
    if tag[0] != "6" and any(code in SUBDIVISION_CODES for code, _ in new.parts):
        problem = (
            f"{quoted(head)} is kept, since a {tag} cannot have the subdivisions of {quoted(new.parts)}."
        )
        return FieldOutcome("kept", [CachedFinding("VOC050", problem, text_of(head))])
    *parts, (code, value) = new.parts
    if tail:
        value += tail
    elif not rest or rest[0][0] not in SUBDIVISION_CODES:
        value = _closed_like(value, head[-1][1], is_followed=bool(rest))
    parts.append((code, value))
    if kind in NAMES and new.name_type.isdigit():
        indicators = with_name_type(tag, indicators, new.name_type)
    field = tag, with_heading(indicators, body, head, parts)
    return FieldOutcome("replaced", [_finding(head + rest, parts + rest)], [field])


def _finding(old: list[Part], new: list[Part]) -> CachedFinding:
    return CachedFinding("VOC020", f"{quoted(old)} is replaced by {quoted(new)}.", text_of(old))


def _preferred(row: VariantRow, kind: str, old: Coded) -> Coded:
    """Code the preferred form: as the row's `marc` cell does, unless the form has been edited since."""
    field = _FIELD.fullmatch(row.marc)
    if field and KINDS.get(field[1]) == kind:
        parts = _typed_parts(field[3])
        if form_key(text_of(parts)) == form_key(row.preferred):
            name_type = field[2][1 if field[1] == "830" else 0]
            is_whole = len(parts) > 1 or len(coded(row.preferred, kind, old).parts) == 1
            if is_whole and (name_type.isdigit() or kind not in NAMES):
                return Coded(parts, name_type)
    if parts := _typed_parts(row.preferred):
        return Coded(parts, coded(text_of(parts), kind, old).name_type)
    return coded(strip_closing(row.preferred) or row.preferred, kind, old)


def _typed_parts(text: str) -> list[Part]:
    """Parse `$aVoss, Ada,$d1861-1940`. A text that does not open with `$a` has no parts."""
    pieces = text.split("$")[1:] if text.startswith("$a") else []
    return [(piece[0], piece[1:].strip().replace("{dollar}", "$")) for piece in pieces if piece[1:].strip()]


def _closed_like(value: str, old: str, *, is_followed: bool) -> str:
    """Give the new heading the old one's closing mark. An initial's full stop is one only before a title."""
    old = old.rstrip()
    mark = old[-1:]
    if mark in ";:" and mark:
        return value + old[len(old.rstrip(CLOSING_MARKS.replace(".", ""))) :]
    if mark == "." and not is_followed and strip_closing(old) == old:
        return value
    return closed(value, mark)
