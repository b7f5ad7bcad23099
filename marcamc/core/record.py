"""The record model, which every reader makes and every writer takes.

Building pymarc's field objects is slow, so a record holds `(tag, body)` pairs, and builds a field only
when it is asked for. A body is a field as ISO 2709 stores it: a control field's data, or two
indicators and then each subfield opened by `SUBFIELD` and its code.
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


def _first_value(body: str, code: str) -> str | None:
    _, found, rest = body.partition(SUBFIELD + code)
    return rest.partition(SUBFIELD)[0] if found else None


def unpack(tags: Sequence[str], text: str) -> list[Pair]:
    return list(zip(tags, text.split(FIELD_END), strict=False))  # no tags at all go with one empty text


def join(pairs: list[Pair]) -> tuple[list[str], str]:
    """The inverse of `unpack`."""
    return [tag for tag, _ in pairs], FIELD_END.join([body for _, body in pairs])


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

    # The fields are in `_fields` if that is set, or else in `_packed`, or else in `_pairs`.
    _fields: list[pymarc.Field] | None = None
    _packed: Packed | None = None
    _built: dict[int, pymarc.Field] | None = None
    """By their places, the single fields that were asked for. They outrank `_packed` and `_pairs`."""

    def __init__(self, leader: str = " " * 24, pairs: list[Pair] | None = None, **keywords: Any) -> None:
        """Make a record of a leader and `(tag, body)` pairs. Without pairs, the keywords are pymarc's own."""
        if pairs is None:
            self._pairs: list[Pair] = []
            super().__init__(leader=leader, **keywords)
        else:
            self.leader = pymarc.Leader(leader)
            self._pairs = pairs

    @property
    def packed(self) -> Packed | None:
        """The fields as one text, which a MARC writer can use unsplit. Reading `pairs` clears it."""
        return None if self._built else self._packed

    @packed.setter
    def packed(self, packed: Packed | None) -> None:
        self.pairs = [] if packed else self.pairs
        self._packed = packed

    @property
    def pairs(self) -> list[Pair]:
        """The fields as `(tag, body)`. To change them, assign a new list."""
        if self._fields is not None:
            return [_pair(field) for field in self._fields]
        pairs, built = self._stored_pairs(), self._built
        if built:
            return [_pair(built[place]) if place in built else pair for place, pair in enumerate(pairs)]
        return pairs

    @pairs.setter
    def pairs(self, pairs: list[Pair]) -> None:
        self._pairs, self._fields, self._packed, self._built = pairs, None, None, None

    @property
    def fields(self) -> list[pymarc.Field]:
        if self._fields is None:
            built, self._built = self._built or {}, None
            self._fields = [
                built[place] if place in built else _field(tag, body)
                for place, (tag, body) in enumerate(self._stored_pairs())
            ]
        return self._fields

    @fields.setter
    def fields(self, fields: list[pymarc.Field]) -> None:
        self._fields, self._packed, self._built = fields, None, None

    def joined(self) -> tuple[Sequence[str], str]:
        """The tags, and the bodies joined by `FIELD_END`, whether or not they are sound."""
        return self.packed or join(self.pairs)

    def __contains__(self, tag: str) -> bool:
        return tag in self._tags()

    def __getitem__(self, tag: str) -> pymarc.Field:
        field = self.get(tag)
        if field is None:
            raise KeyError(tag)
        return field

    def get(self, tag: str, default: pymarc.Field | None = None) -> pymarc.Field | None:
        """The first field with this tag. pymarc's `author`, `isbn` and the like call this or `get_fields`."""
        if self._fields is not None:
            return super().get(tag, default)
        tags = self._tags()
        return self._build([tags.index(tag)])[0] if tag in tags else default

    def get_fields(self, *tags: Any) -> list[pymarc.Field]:
        if self._fields is not None or not tags:
            return super().get_fields(*tags)
        places = [place for place, tag in enumerate(self._tags()) if tag in tags]
        return self._build(places) if places else []

    @property
    def title(self) -> str | None:
        """245 $a and $b, as pymarc gives them, but with no field built."""
        if self._built or self._fields is not None:
            return super().title
        body = self.first("245") or ""
        title, subtitle = _first_value(body, "a"), _first_value(body, "b")
        return f"{title} {subtitle}" if title and subtitle else title

    def _stored_pairs(self) -> list[Pair]:
        if self._packed:
            self._pairs, self._packed = unpack(*self._packed), None
        return self._pairs

    def _tags(self) -> Sequence[str]:
        if self._fields is not None:
            return [field.tag for field in self._fields]
        tags = self._packed[0] if self._packed else [tag for tag, _ in self._pairs]
        if self._built:
            tags = list(tags)
            for place, field in self._built.items():
                tags[place] = field.tag  # the caller may have changed it
        return tags

    def _build(self, places: list[int]) -> list[pymarc.Field]:
        """The fields at these rising places. Each is the same object every time, so that a change is kept."""
        if self._built is None:
            self._built, self._pairs = {}, list(self._pairs)  # a copy, so that no caller can shift the places
        tags, text = self._packed or ((), "")
        built, bodies = self._built, text.split(FIELD_END, places[-1] + 1)
        fields = []
        for place in places:
            if place not in built:
                built[place] = _field(tags[place], bodies[place]) if tags else _field(*self._pairs[place])
            fields.append(built[place])
        return fields

    @property
    def number(self) -> str | None:
        """The 001, if there is one."""
        if self._fields is None and not self._built:
            return self.first("001")
        field = self.get("001")
        return None if field is None else field.data

    def first(self, tag: str) -> str | None:
        """The body of the first field with this tag."""
        if self._packed and not self._built:
            tags, text = self._packed
            if tag not in tags:
                return None
            place = tags.index(tag)
            return text.split(FIELD_END, place + 1)[place]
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


def packed_record(leader: str, tags: Sequence[str], text: str) -> Record:
    """Make a record of fields that are known to be sound, without splitting their text."""
    record = Record.__new__(Record)
    record.leader, record._pairs, record._packed = pymarc.Leader(leader), [], (tags, text)
    return record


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
    parts = [pymarc.Subfield(part[:1], part[1:]) for part in body.split(SUBFIELD)[1:]]
    return pymarc.Field(tag, (body[0:1], body[1:2]), parts)  # type: ignore[arg-type]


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
