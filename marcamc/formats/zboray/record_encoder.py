"""Encode a record as cell text, sorted into a layout's columns. It runs in worker processes."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from dbase_bridge.writing import EDITABLE_MEMO
from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.record import SUBFIELD, Pair, Record
from marcamc.formats.zboray.hand_typed import PEOPLE, may_read_otherwise, reads_otherwise
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, LayoutColumn, ZborayLayout
from marcamc.formats.zboray.notation import PLAIN_BODY, CellNotation

MAX_RECORD = 900_000
"""Characters, counting ten more for each field. Within it, the overflow fits in a memo."""

# Bodies with nothing to escape, and nothing that could be parsed otherwise.
_NEVER_CACHED = ONE_TO_A_CELL | {"300"}
_START = re.compile(r"[0-9 ]{2}\x1f[a-z]")
_VALUE = r"(?:[ -#%'-,.-:<-{}~]++|-(?!-))*+(?<! )"
_LATER = rf"(?:\x1f[b-z](?![ \x1f]|$){_VALUE})*+"
_ORDINARY = re.compile(rf"....[A-Z(]{_VALUE}{_LATER}")
_ORDINARY_NAME = re.compile(rf"....(?!.*(?i:famil))[A-Z][A-Za-z']*+, [A-Z][ A-Za-z.,]*+(?<! ){_LATER}")
_ORDINARY_NOTE = re.compile(r"....[A-Z(][ -#%'-{}~]*+(?<! )")


EncodedField = tuple[int, str, str, bool]
"""A field's place in its record, the tag that its column implies, its text, and whether parsing that text
gives the field back. It is a plain tuple because a worker pickles dozens for each record."""


class EncodedRecord(NamedTuple):
    leader: str
    accents_apart: bool
    pairs: list[Pair]
    size: int
    fields: dict[int, list[EncodedField]]
    """By the index of their column in the layout."""


class RecordEncoder:
    def __init__(self, layout: ZborayLayout, notation: CellNotation, untyped: Collection[str] = ()) -> None:
        """`untyped` names the columns whose table, at a site, has no column for the type of entry."""
        self._columns, self._notation = layout.columns, notation
        self._risky = may_read_otherwise(notation)
        self._targets: dict[str, list[tuple[int, str]]] = {}
        """By tag: the index of each column that takes it, and the tag that is implied there."""
        for index, column in enumerate(layout.columns):
            has_type = column.kind in ("rows", "codes") or column.name in layout.typed_by
            by_type = layout.tags_by_type(column) if has_type and column.name not in untyped else {}
            for tag in column.tags:
                implied = by_type.get(layout.types.get(tag, ""), column.tag)
                self._targets.setdefault(tag, []).append((index, implied))
        self._single = {
            index for index, column in enumerate(layout.columns) if column.name in layout.typed_by
        }
        self._memos = {index for index, column in enumerate(layout.columns) if column.kind == "memo"}
        self._openings: dict[tuple[int, str, str], tuple[re.Pattern[str], str]] = {}
        """A cache of the text that the notation puts before the first value, such as `691 #4$a`.
        All ordinary bodies of one column, tag, indicators and first code share it."""

    def __call__(self, record: Record, log: Log) -> EncodedRecord:
        pairs, notation = record.pairs, self._notation
        whole = "".join([body for _, body in pairs])
        if (size := len(whole) + 10 * len(pairs)) > MAX_RECORD:
            raise Rejected("RUN009", f"the record has {size:,} characters; a layout takes {MAX_RECORD:,}.")
        apart = not whole.isascii() and notation.decomposed(whole) == whole != notation.composed(whole)
        if apart:
            pairs = [(tag, notation.composed(body)) for tag, body in pairs]
        encoded = EncodedRecord(str(record.leader), apart, pairs, size, {})
        self._add(encoded, pairs, range(len(pairs)), choice=0)
        stand_ins = notation.stand_ins
        if later := [place for place, (tag, _) in enumerate(pairs) if tag in stand_ins.tags]:
            self._add_stand_ins(encoded, later)
        for index in sorted(self._single.intersection(encoded.fields)):
            self._keep_one(encoded, index)
        for index in self._memos.intersection(encoded.fields) if size > EDITABLE_MEMO // 8 else ():
            if (
                length := sum([len(text) + 2 for _, _, text, _ in encoded.fields[index]]) - 2
            ) > EDITABLE_MEMO:
                name = self._columns[index].name
                log.add("ZBO031", f"its memo {name} has {length:,} characters.", column=name)
        return encoded

    def _add_stand_ins(self, record: EncodedRecord, places: list[int]) -> None:
        """Encode the fields that have no column of their own. They follow those that have."""
        shown = list(record.pairs)
        for place in places:
            shown[place] = self._notation.stand_ins.shown(shown[place])
        self._add(record, shown, places, choice=0)

    def _add(self, record: EncodedRecord, pairs: list[Pair], places: Iterable[int], choice: int) -> None:
        """Encode the fields at these places, each for its first column (`choice` 0) or its second."""
        fields, openings, are_own = record.fields, self._openings, pairs is record.pairs
        for place in places:
            tag, body = pairs[place]
            if len(targets := self._targets.get(tag, ())) <= choice:
                continue
            index, implied = targets[choice]
            ordinary, opening = openings.get((index, tag, body[:4]), (None, ""))
            if ordinary and ordinary.fullmatch(body):
                text, exact = opening + body[4:].replace(SUBFIELD, "$"), True
            else:
                column = self._columns[index]
                spell_out = tag in self._risky and reads_otherwise(self._notation, (tag, body), pairs)
                text, exact = self._notation.write(column, implied, tag, body, spell_out)
                is_new = ordinary is None and tag not in _NEVER_CACHED
                if is_new and (ordinary := self._ordinary(column, tag, body)) and ordinary.fullmatch(body):
                    openings[index, tag, body[:4]] = ordinary, text[: len(text) - len(body[4:])]
            fields.setdefault(index, []).append((place, implied, text, exact and are_own))

    def _ordinary(self, column: LayoutColumn, tag: str, body: str) -> re.Pattern[str] | None:
        """The pattern of the bodies that start like this one and may share its cached opening."""
        if not _START.match(body):
            return None
        if body[:2] != self._notation.usual.get(tag, "  ") or body[3] != "a":
            return PLAIN_BODY
        if tag in PEOPLE:
            return _ORDINARY_NAME
        if "?" in self._notation.automatic.get(tag, "") or tag in ("041", "043"):
            return None
        return _ORDINARY_NOTE if column.tagged and tag not in self._risky else _ORDINARY

    def _keep_one(self, record: EncodedRecord, index: int) -> None:
        """Leave one field in a column with a type, of its first tag if possible, and move the rest on."""
        found = record.fields[index]
        tags = [tag for tag, _ in (record.pairs[place] for place, *_ in found)]
        preferred = self._columns[index].tag
        record.fields[index] = [found.pop(tags.index(preferred) if preferred in tags else 0)]
        self._add(record, record.pairs, [place for place, *_ in found], choice=1)
