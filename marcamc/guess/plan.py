"""A crosswalk in the making, in which each field remembers the guesses that it rests on."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from marcamc.crosswalk.syntax import literal as literal
from marcamc.crosswalk.syntax import quote_name
from marcamc.guess.guesses import Guess

_FLOATED = re.compile(r"\d+\.0")
"""A whole number as scripts export it from a column that has gaps."""
BLANKS = "blanks"
"""The code list that takes placeholders and zeros out of a field."""
_JOINED_ROLES = (
    "date", "start", "end", "bulk", "bulk_end", "extent", "dimensions", "pages", "language", "publisher",
    "publication_place", "edition", "subtitle", "responsibility", "repository", "location", "container",
)  # fmt: skip
"""Roles that fill one subfield, so that the values which bars part in a cell are joined there."""


class Field(NamedTuple):
    spec: dict[str, Any]
    """A `[[field]]`."""
    guesses: list[Guess]
    note: str = ""
    doubt: str = ""
    """A task for the user, if the field is not right without it."""

    @property
    def templates(self) -> list[str]:
        marc = self.spec["marc"]
        return [marc] if isinstance(marc, str) else [*marc.values(), self.spec["otherwise"]]


@dataclass
class Plan:
    nulls: list[str] = field(default_factory=list)
    """The placeholders that the whole crosswalk counts as empty."""
    source: dict[str, Any] = field(default_factory=dict)
    record: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    """The reasons for keys of `source` and `record`."""
    coded: list[Guess] = field(default_factory=list)
    """The columns that `record` takes the 008 from."""
    fields: list[Field] = field(default_factory=list)
    codes: dict[str, dict[str, Any]] = field(default_factory=dict)
    places: set[str] = field(default_factory=set)
    """For `[subdivisions]`."""

    def for_part(self) -> Plan:
        """A plan for another table of units, which shares this one's word lists."""
        return Plan(self.nulls, codes=self.codes, places=self.places)

    def add(
        self,
        marc: str | Mapping[str, Any],
        *guesses: Guess | None,
        note: str = "",
        doubt: str = "",
        **keys: Any,
    ) -> None:
        """Add a field from its template, or from the keys that choose one."""
        spec = {key: value for key, value in keys.items() if value}
        spec |= {"marc": marc} if isinstance(marc, str) else marc
        self.fields.append(Field(spec, [guess for guess in guesses if guess], note, doubt))

    def expression(self, guess: Guess, *calls: str) -> str:
        """A column through these transforms, once its placeholders and zeros are gone."""
        if "number" not in calls and guess.column.share(_FLOATED.fullmatch) > 0.9:
            calls = ("number", *calls)
        is_joined = guess.has_bars and guess.role is not None and guess.role.name in _JOINED_ROLES
        if is_joined:
            calls = (
                "distinct",
                "join:', '" if guess.role and guess.role.values == "date" else "join",
                *calls,
            )
        blanks = [word for word in guess.column.blanks if word not in self.nulls] + guess.column.packed_blanks
        if blanks:
            calls = (self.code(BLANKS, dict.fromkeys(blanks, "")), *calls)
        if is_joined:
            calls = (*split_at(["|"]), *calls)
        return "|".join([quote_name(guess.name), *filter(None, calls)])

    def cell(self, guess: Guess, *calls: str) -> str:
        return f"{{{self.expression(guess, *calls)}}}"

    def subfields(self, *parts: tuple[str, Guess | None]) -> str:
        return " ".join(f"${code}{self.cell(guess)}" for code, guess in parts if guess)

    def code(self, name: str, values: Mapping[str, Any], missing: str = "keep") -> str:
        """Add to a code list. Returns the transform that uses it."""
        self.codes.setdefault(name, {"missing": missing, "values": {}})["values"].update(values)
        return f"code:{name}"

    def in_order(self) -> list[Field]:
        return sorted(self.fields, key=lambda field: min(template[:3] for template in field.templates))

    def uses(self, guess: Guess) -> list[str]:
        """The tags that a column goes to."""
        found = (t[:3] for field in self.fields if guess in field.guesses for t in field.templates)
        return sorted({*found, "008"} if guess in self.coded else set(found))


def split_at(marks: Iterable[str]) -> list[str]:
    """The transforms that cut a cell at these marks."""
    listed = [mark for mark in marks if mark != "\n"]
    arguments = "" if listed == [";"] else ":" + ",".join(map(quote_name, listed))
    calls = ["lines"] if "\n" in marks else []
    return [*calls, f"split{arguments}"] if listed else calls
