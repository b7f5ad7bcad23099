"""The record that every format meets in.

Building pymarc's field objects is slow, so a record holds `(tag, body)` pairs and builds `.fields`
on first touch. A body is a field as ISO 2709 stores it: a control field's data, or two indicators
and then each subfield opened by `SUBFIELD` and its code.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import pymarc

from marcamc.diagnostics import Rejected, quote

SUBFIELD = "\x1f"

Pair = tuple[str, str]
RowId = tuple[str, int]
"""A table's name and a physical row number."""


def is_control(tag: str) -> bool:
    return tag.startswith("00")


def make_body(indicators: str, parts: Iterable[tuple[str, str]]) -> str:
    """The body of a data field with these indicators and `(code, value)` subfields."""
    return indicators + "".join([f"{SUBFIELD}{code}{value}" for code, value in parts])


def subfields(body: str) -> list[tuple[str, str]]:
    """The `(code, value)` subfields of a data field's body."""
    return [(part[:1], part[1:]) for part in body.split(SUBFIELD)[1:]]


def values(body: str, codes: str) -> list[str]:
    """The values of the subfields that have any of `codes`, in field order."""
    return [part[1:] for part in body.split(SUBFIELD)[1:] if part and part[0] in codes]


def show(tag: str, body: str) -> str:
    """A field as cataloguers write it: `245 10 $aPapers`."""
    if is_control(tag):
        return f"{tag} {body}"
    return f"{tag} {body[:2].replace(' ', '#')} {body[2:].replace(SUBFIELD, '$')}"


class Record(pymarc.Record):
    """A `pymarc.Record` that is cheap to make and to write."""

    pos = 0
    force_utf8 = False
    to_unicode = True

    file: str | None = None
    """The input it came from."""
    place: str | None = None
    """Where it stood there, such as `row 12`."""
    rows: Sequence[RowId] = ()
    """The table rows that went into it."""

    _fields: list[pymarc.Field] | None = None
    checked: tuple[list[Pair], str] | None = None
    """A copy of the pairs that a MARC reader found sound, and their bodies joined by 1E.

    A writer that finds the pairs still equal to these need not check them again.
    """

    def __init__(self, leader: str, pairs: list[Pair]) -> None:
        self.leader = pymarc.Leader(leader)
        self._pairs = pairs

    @property
    def pairs(self) -> list[Pair]:
        """The fields as `(tag, body)`. To change them, assign a new list."""
        return self._pairs if self._fields is None else [_pair(field) for field in self._fields]

    @pairs.setter
    def pairs(self, pairs: list[Pair]) -> None:
        self._pairs, self._fields = pairs, None

    @property
    def fields(self) -> list[pymarc.Field]:
        if self._fields is None:
            self._fields = [_field(tag, body) for tag, body in self._pairs]
        return self._fields

    @fields.setter
    def fields(self, fields: list[pymarc.Field]) -> None:
        self._fields = fields

    @property
    def number(self) -> str | None:
        """The 001, if there is one."""
        if self._fields is None:
            return self.first("001")
        return next((field.data for field in self._fields if field.tag == "001"), None)

    def first(self, tag: str) -> str | None:
        """The body of the first field with this tag."""
        for found, body in self.pairs:
            if found == tag:
                return body
        return None

    def bodies(self, *tags: str) -> list[str]:
        return [body for tag, body in self.pairs if tag in tags]

    def __reduce__(self) -> tuple[Any, ...]:
        origin = {"file": self.file, "place": self.place, "rows": self.rows}
        return Record, (str(self.leader), list(self.pairs)), origin


def adopt(record: pymarc.Record) -> Record:
    """A copy of any pymarc record, so that our steps never change the caller's own."""
    pairs = list(record.pairs) if isinstance(record, Record) else [_pair(field) for field in record.fields]
    return Record(str(record.leader).ljust(24)[:24], pairs)


def _field(tag: str, body: str) -> pymarc.Field:
    if is_control(tag):
        field = pymarc.Field(tag)
        field.control_field, field.data = True, body  # pymarc would take 00A for a data field
        return field
    parts = [pymarc.Subfield(code, value) for code, value in subfields(body)]
    return pymarc.Field(tag, pymarc.Indicators(body[0:1], body[1:2]), parts)


def _pair(field: pymarc.Field) -> Pair:
    tag = field.tag
    texts = [field.data or ""] if field.control_field else [part.value for part in field.subfields]
    if not all(isinstance(text, str) for text in texts):
        raise Rejected("RUN020", f"field {tag} holds bytes or another value that is not text.", tag=tag)
    if field.control_field:
        return tag, texts[0]
    indicators = (field.indicator1 or " ") + (field.indicator2 or " ")
    body = make_body(indicators, field.subfields)
    if (
        len(indicators) != 2
        or body.count(SUBFIELD) != len(texts)
        or any(len(part.code) != 1 for part in field.subfields)
    ):
        raise Rejected("RUN020", f"{quote(str(field))} cannot be stored as a MARC field.", tag=tag)
    return tag, body
