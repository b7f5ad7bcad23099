"""One template of a crosswalk, read backwards: from a field's subfields to the columns that it names."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.syntax import AUTOMATIC, Call, Expression, Template, Text
from marcamc.crosswalk.transforms import UNCHANGED, Inverse, Undo

"""For each of a format's own transforms, the function that undoes it. None if it only restates an element."""

CONTROL_DATA = "="
"""Stands as the subfield code of a control field's data."""

_CLOSING_MARK = re.compile(r"(?:\s+[/:;=]|\s*,)+$")


class Target(NamedTuple):
    """The column that a value goes back to."""

    column: str
    undo: Sequence[Undo]
    joint: str
    """The text between two values of it."""
    partial: bool
    """Whether the value is only some of the column."""
    subfields: Sequence[tuple[str, str]] = ()
    """See `Inverse.subfields`."""


def target(expression: Expression, column: str, mapper: Mapper) -> Target | None:
    """Combine the inverses of an expression's transforms. None if its result does not go back."""
    steps = [_inverse(call, mapper) for call in expression.calls]
    if any(step.derived for step in steps):
        return None
    return Target(
        column,
        [step.undo for step in reversed(steps) if step.undo],
        next((step.joint for step in steps if step.joint is not None), " "),
        any(step.partial for step in steps),
        [subfield for step in steps for subfield in step.subfields],
    )


def _inverse(call: Call, mapper: Mapper) -> Inverse:
    inverse = mapper.transforms[call.name].inverse if call.name in mapper.transforms else UNCHANGED
    return inverse if isinstance(inverse, Inverse) else inverse(mapper.crosswalk, *call.arguments)


def _reader(text: Text) -> re.Pattern[str] | None:
    """A regular expression for a subfield, with a group for each column. None for one bare column."""
    first, *others = text.slots
    if not (others or first.prefix or first.suffix or text.closing):
        return None
    pattern = ""
    for slot in text.slots:
        opening = f"(?:^|{re.escape(slot.separator)})" if pattern else ""
        pattern += f"(?:{opening}{re.escape(slot.prefix)}(.+?){re.escape(slot.suffix)})?"
    return re.compile(f"{pattern}(?:{re.escape(text.closing)})?", re.DOTALL)


def _words(text: str) -> str:
    return text.rstrip(" .,:;").casefold()


class Pattern:
    """A template that fields are matched against."""

    def __init__(self, template: Template, resolve: Callable[[Expression], Target | None]) -> None:
        self.tag, self._indicators = template.tag, template.indicators
        subfields = [(code or CONTROL_DATA, text) for code, text in template.subfields]
        self.fixed = {(code, _words(text.closing)) for code, text in subfields if not text.slots}
        self._slots: dict[str, list[tuple[re.Pattern[str] | None, list[Target | None]]]] = {}
        for code, text in subfields:
            if text.slots:
                targets = [resolve(slot.expression) for slot in text.slots]
                self._slots.setdefault(code, []).append((_reader(text), targets))
        self.targets = [t for slots in self._slots.values() for _, found in slots for t in found if t]
        self._followers = dict(subfield for found in self.targets for subfield in found.subfields)
        """Subfields that a transform makes out of the one before, and the text that joins them on again."""
        self.repeats_a_column = len({found.column for found in self.targets}) < len(self.targets)
        self.codes = frozenset([*self._slots, *self._followers, *(code for code, _ in self.fixed)])

    def has_indicators(self, indicators: str) -> bool:
        return all(
            own in (AUTOMATIC, given) for own, given in zip(self._indicators, indicators, strict=False)
        )

    def takes(self, codes: Sequence[str]) -> bool:
        """Whether a field with these subfield codes could have come from this template."""
        needed = all(code in codes for code, _ in self.fixed)
        return needed and (not self._slots or any(code in self._slots for code in codes))

    def has_fixed_text(self, parts: Sequence[str]) -> bool:
        return self.fixed <= {(part[:1], _words(part[1:])) for part in parts}

    def whole_columns(self, codes: Sequence[str]) -> list[tuple[int, Target]] | None:
        """Where each column is, if each of these subfields is fixed text or the whole of its own column."""
        found, fixed = [], {code for code, _ in self.fixed}
        for place, code in enumerate(codes):
            (reader, targets), *others = self._slots.get(code) or [(None, [])]
            if reader or others or codes.count(code) > 1 or bool(targets) == (code in fixed):
                return None
            found += [(place, column) for column in targets if column]
        return found if len({column.column for _, column in found}) == len(found) else None

    def values(self, parts: Sequence[str], lost: list[str]) -> list[tuple[Target, str]]:
        """The value of each column in `parts`, which are subfields that each begin with their code."""
        found: list[tuple[Target, str]] = []
        seen = ""
        for part in parts:
            code, value = part[:1], part[1:]
            slots = self._slots.get(code)
            if self.fixed and (code, _words(value)) in self.fixed:
                continue
            if slots is None:
                if code in self._followers and found:
                    joint = self._followers[code]
                    found[-1] = found[-1][0], found[-1][1].removesuffix(joint.strip()) + joint + value
                elif value:
                    lost.append(f"{self.tag} ${code}")
                continue
            reader, targets = slots[min(seen.count(code), len(slots) - 1)]
            seen += code
            # With several columns, the search grows as a power of the length.
            match = reader.fullmatch(value) if reader and (len(targets) == 1 or len(value) < 500) else None
            for column, text in zip(targets, match.groups() if match else (value,), strict=False):
                if column and text:
                    found.append((column, text))
        return found


def finished(column: Target, value: str) -> str:
    """A value without the mark that ISBD puts before the next subfield, and with its transforms undone."""
    value = value.strip()
    if value[-1:] in "/:;=,":
        value = value[:-40] + _CLOSING_MARK.sub("", value[-40:])
    for undo in column.undo:
        value = undo(value)
    return value
