"""The record model, which every reader makes and every writer takes.

Building pymarc's field objects is slow, so a record holds `(tag, body)` pairs and builds `.fields`
on first touch. A body is a field as ISO 2709 stores it: a control field's data, or two indicators
and then each subfield opened by `SUBFIELD` and its code.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import pymarc

from marcamc.core.diagnostics import Rejected, quote

SUBFIELD = "\x1f"
FIELD_END = "\x1e"

Pair = tuple[str, str]
Packed = tuple[Sequence[str], str]
"""The tags, and the bodies joined by `FIELD_END`, of fields that are known to be sound."""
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


def unpack(tags: Sequence[str], text: str) -> list[Pair]:
    return list(zip(tags, text.split(FIELD_END), strict=False))  # no tags at all go with one empty text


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
    position: int | None = None
    """Which record of that input it was, from 1."""
    rows: Sequence[RowId] = ()
    """The table rows that went into it."""

    raw = b""
    """Its bytes in that input, while it is on its way to a writer."""
    is_edited = False

    _fields: list[pymarc.Field] | None = None
    packed: Packed | None = None
    """The fields as one text, which a MARC writer can use unsplit. Reading `pairs` splits and clears it."""

    def __init__(self, leader: str = " " * 24, pairs: list[Pair] | None = None, **keywords: Any) -> None:
        """Make a record of a leader and `(tag, body)` pairs. Without pairs, the keywords are pymarc's own."""
        if pairs is None:
            self._pairs: list[Pair] = []
            super().__init__(leader=leader, **keywords)
        else:
            self.leader = pymarc.Leader(leader)
            self._pairs = pairs

    @property
    def pairs(self) -> list[Pair]:
        """The fields as `(tag, body)`. To change them, assign a new list."""
        if self.packed:
            self._pairs, self.packed = unpack(*self.packed), None
        return self._pairs if self._fields is None else [_pair(field) for field in self._fields]

    @pairs.setter
    def pairs(self, pairs: list[Pair]) -> None:
        self._pairs, self._fields, self.packed = pairs, None, None

    @property
    def fields(self) -> list[pymarc.Field]:
        if self._fields is None:
            self._fields = [_field(tag, body) for tag, body in self.pairs]
        return self._fields

    @fields.setter
    def fields(self, fields: list[pymarc.Field]) -> None:
        self._fields, self.packed = fields, None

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

    def __copy__(self) -> Record:
        """As in pymarc, a shallow copy shares its list of fields with the original."""
        twin = type(self).__new__(type(self))
        fields = self.fields
        vars(twin).update(vars(self))
        twin.leader, twin.fields = self.leader, fields
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: value for name, value in vars(self).items() if name not in ("leader", "_pairs", "raw")}
        return Record, (str(self.leader), self._pairs), state


def is_authority(record: Record) -> bool:
    """Whether Leader/06 is `z`. With a title and a year in 008, that is a slip in a bibliographic record."""
    if record.leader[6] != "z":
        return False
    return not (record.first("245") and (record.first("008") or "")[7:9].isdigit())


def kind_of(record: Record) -> Literal["authority", "bibliographic"]:
    return "authority" if is_authority(record) else "bibliographic"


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
    texts = [field.data or ""] if field.control_field else [value for _, value in field.subfields]
    if not all(isinstance(text, str) for text in texts):
        raise Rejected("RUN020", f"field {tag} holds bytes or another value that is not text.", tag=tag)
    if not isinstance(tag, str):
        raise Rejected("RUN020", f"the tag {tag!r} is not text.")
    if field.control_field:  # pymarc goes by the tag that the field was made with
        return tag, texts[0] if is_control(tag) else make_body("  ", [("a", texts[0])])
    return tag, _data_body(field, texts)


def _data_body(field: pymarc.Field, texts: list[str]) -> str:
    signs = [field.indicator1 or " ", field.indicator2 or " ", *[code for code, _ in field.subfields]]
    signs = [str(sign) if isinstance(sign, int) else sign for sign in signs]
    sound_signs = all(isinstance(sign, str) and len(sign) == 1 and sign != SUBFIELD for sign in signs)
    if not sound_signs or any(SUBFIELD in text for text in texts):
        shown = " ".join([*map(str, signs[:2]), *[f"${code}{text}" for code, text in field.subfields]])
        raise Rejected(
            "RUN020", f"{quote(shown)} cannot be stored as a MARC field.", tag=field.tag, value=shown
        )
    return make_body(signs[0] + signs[1], zip(signs[2:], texts, strict=True))
