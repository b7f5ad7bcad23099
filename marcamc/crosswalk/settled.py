"""Names whose kind and form a person has settled in the corrections, so that no transform guesses at them.

In a name field, such a name passes through the template's transforms as a placeholder. The finished field
then gets the name's subfields, and the tag and indicator of its kind.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from marcamc.core.corrections.entry import Correction, comparable
from marcamc.core.corrections.file import Corrections
from marcamc.core.record import Pair, make_body, subfields
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.setting import Values
from marcamc.vocabulary.access_points import BODY, MEETING, PERSON
from marcamc.vocabulary.coding import Coded, coded

NAME_TAGS = frozenset([*(block + kind for block in "14678" for kind in (PERSON, BODY, MEETING)), "720"])
_ENDINGS = {"person": PERSON, "family": PERSON, "body": BODY, "meeting": MEETING}
_FIRST_PLACEHOLDER = 0xE000
_PLACEHOLDER = re.compile("\0(.)")
"""No clean cell has a NUL. The character after it numbers the name."""


def form_of(name: Correction) -> str:
    return " ".join((name.now or name.was).split())


class SettledNames:
    def __init__(self, corrections: Corrections | None) -> None:
        self._names = corrections.of_type("name") if corrections else []
        self._numbers = {comparable(name.was): number for number, name in enumerate(self._names)}

    def __bool__(self) -> bool:
        return bool(self._names)

    def find(self, value: str, row: RowContext) -> Correction | None:
        """The correction of a name, which then counts as applied to the row."""
        number = self._numbers.get(comparable(value))
        if number is None:
            return None
        row.note_correction(self._names[number].id)
        return self._names[number]

    def to_placeholders(self, values: Values, cells: Sequence[str], row: RowContext) -> Values:
        """The transform that puts a placeholder for each settled name."""
        return [
            f"\0{chr(_FIRST_PLACEHOLDER + self._numbers[comparable(value)])}"
            if self.find(value, row)
            else value
            for value in values
        ]

    def filled_in(self, field: Pair) -> Pair:
        """Replace a field's placeholders by their names."""
        tag, body = field
        first = _PLACEHOLDER.search(body)
        if not first:
            return field
        kind = self._name(first).kind
        parts, name_type = [], body[0]
        for code, value in subfields(body):
            text = _PLACEHOLDER.sub(lambda found: form_of(self._name(found)), value)
            if text != value and tag != "720":
                own, name_type = coded(text, _ENDINGS[kind], Coded([("a", text)]))
                parts += own
            else:
                parts.append((_relator_code(code, tag, kind), text))
        if tag == "720":
            return tag, make_body(("1" if _ENDINGS[kind] == PERSON else "2") + body[1], parts)
        if kind in ("person", "family"):
            name_type = (
                "3" if kind == "family" else name_type.replace("3", "1" if "," in parts[0][1] else "0")
            )
        return tag[0] + _ENDINGS[kind], make_body(name_type + body[1], parts)

    def _name(self, placeholder: re.Match[str]) -> Correction:
        return self._names[ord(placeholder[1]) - _FIRST_PLACEHOLDER]


def _relator_code(code: str, tag: str, kind: str) -> str:
    """A relator is in $j for a meeting, and in $e for any other name."""
    if tag == "720" or code != ("j" if tag.endswith(MEETING) else "e"):
        return code
    return "j" if kind == "meeting" else "e"
