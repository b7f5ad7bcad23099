"""Sort a record's fields into a layout's columns, and give each its text. Worker processes can do this."""

from __future__ import annotations

import marshal
import re
from collections.abc import Iterator
from typing import NamedTuple

from dbase_bridge.writing import EDITABLE_MEMO
from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.record import SUBFIELD, Pair, Record
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, Layout, Slot
from marcamc.formats.zboray.notation import PLAIN_BODY, Entry, Notation
from marcamc.formats.zboray.typed import (
    PEOPLE,
    language_of,
    may_read_otherwise,
    reads_otherwise,
)

MAX_RECORD = 900_000
"""Characters, counting ten more for each field. Within it, the overflow fits in a memo."""

Rendered = tuple[int, Entry, bool]
"""A field's place in its record, its entry, and whether that gives the field back exactly."""

# Bodies that are written like any other of their tag and indicators: ASCII, with nothing to escape
# and nothing that a typist might have meant otherwise.
_VALUE = r"(?:[ -#%'-,.-:<-{}~]++|-(?!-))*+(?<! )"
_LATER = rf"(?:\x1f[b-z](?![ \x1f]|$){_VALUE})*+"
_ORDINARY = re.compile(rf"....[A-Z(]{_VALUE}{_LATER}")
_ORDINARY_NAME = re.compile(rf"....(?!.*(?i:famil))[A-Z][A-Za-z']*+, [A-Z][ A-Za-z.,]*+(?<! ){_LATER}")
_ORDINARY_NOTE = re.compile(r"....[A-Z(][ -#%'-{}~]*+(?<! )")
_EXAMPLE = "Xx, Yy"


class _Shortcut(NamedTuple):
    """How an ordinary body with some tag, indicators and first code is written."""

    ordinary: re.Pattern[str]
    own_tag: str
    opening: str


class Renderer:
    """Turns a record into the bytes that `unpack` reads."""

    def __init__(self, layout: Layout, notation: Notation) -> None:
        self._layout, self._notation = layout, notation
        self._risky = may_read_otherwise(notation)
        self._slots_of: dict[str, list[int]] = {}
        for index, slot in enumerate(layout.slots):
            for tag in slot.tags:
                self._slots_of.setdefault(tag, []).append(index)
        self._single = {index for index, slot in enumerate(layout.slots) if slot.name in layout.typed_by}
        self._memos = {index for index, slot in enumerate(layout.slots) if slot.kind == "memo"}
        self._shortcuts: dict[str, _Shortcut | None] = {}

    def __call__(self, record: Record, log: Log) -> bytes:
        pairs = record.pairs
        whole = "".join([body for _, body in pairs])
        if (size := len(whole) + 10 * len(pairs)) > MAX_RECORD:
            raise Rejected("RUN009", f"the record has {size:,} characters; a layout takes {MAX_RECORD:,}.")
        notation = self._notation
        apart = not whole.isascii() and notation.decomposed(whole) == whole != notation.composed(whole)
        if apart:
            pairs = [(tag, notation.composed(body)) for tag, body in pairs]
        slots, shortcuts = self._layout.slots, self._shortcuts
        columns: dict[int, list[Rendered]] = {}
        for place, (tag, body) in enumerate(pairs):
            if tag not in self._slots_of:
                continue
            index, head = self._slots_of[tag][0], tag + body[:4]
            shortcut = shortcuts[head] if head in shortcuts else self._shortcut(slots[index], tag, body[:4])
            if shortcut and shortcut[0].fullmatch(body):
                rendered = place, (shortcut[1], shortcut[2] + body[4:].replace(SUBFIELD, "$")), True
            else:
                rendered = place, *self._entry(slots[index], (tag, body), pairs)
            columns.setdefault(index, []).append(rendered)
        for index in sorted(self._single.intersection(columns)):
            self._pass_on(index, columns, pairs)
        for index in self._memos.intersection(columns) if size > EDITABLE_MEMO // 8 else ():
            if (length := sum([len(text) + 2 for _, (_, text), _ in columns[index]]) - 2) > EDITABLE_MEMO:
                log.add("ZBO031", f"its memo {slots[index].name} has {length:,} characters.")
        packed = marshal.dumps((str(record.leader), apart, pairs, sorted(columns.items())))
        return len(packed).to_bytes(4) + packed

    def _entry(self, slot: Slot, pair: Pair, pairs: list[Pair]) -> tuple[Entry, bool]:
        layout, (tag, body) = self._layout, pair
        own = slot.tag
        if slot.kind in ("rows", "codes") or slot.name in layout.typed_by:  # a type beside it gives its tag
            own = layout.tags_by_type(slot).get(layout.types.get(tag, ""), own)
        spell_out = tag in self._risky and reads_otherwise(self._notation, pair, pairs, language_of(pairs))
        text, exact = self._notation.write(slot, own, tag, body, spell_out)
        return (own, text), exact

    def _shortcut(self, slot: Slot, tag: str, start: str) -> _Shortcut | None:
        """Learn from one example what goes before the text of every ordinary field that starts so."""
        if tag in ONE_TO_A_CELL or not re.fullmatch(r"[0-9 ]{2}\x1f[a-z]", start) or tag == "300":
            return None
        (own, text), _ = self._entry(slot, (tag, start + _EXAMPLE), [])
        shortcut: _Shortcut | None = _Shortcut(_ORDINARY, own, text.removesuffix(_EXAMPLE))
        if start[:2] != self._notation.usual.get(tag, "  ") or start[3] != "a":
            shortcut = _Shortcut(PLAIN_BODY, own, text.removesuffix(_EXAMPLE))
        elif tag in PEOPLE:
            shortcut = _Shortcut(_ORDINARY_NAME, own, text.removesuffix(_EXAMPLE))
        elif "?" in self._notation.automatic.get(tag, "") or tag in ("041", "043"):
            shortcut = None
        elif slot.tagged and tag not in self._risky:
            shortcut = _Shortcut(_ORDINARY_NOTE, own, text.removesuffix(_EXAMPLE))
        self._shortcuts[tag + start] = shortcut
        return shortcut

    def _pass_on(self, index: int, columns: dict[int, list[Rendered]], pairs: list[Pair]) -> None:
        """A column with a type takes one field, of its first tag if it can, and passes on the rest."""
        slots, found = self._layout.slots, columns[index]
        chosen = next((field for field in found if pairs[field[0]][0] == slots[index].tag), found[0])
        columns[index] = [chosen]
        for place in (place for place, _, _ in found if place != chosen[0]):
            for other in self._slots_of[pairs[place][0]][1:2]:
                columns.setdefault(other, []).append((place, *self._entry(slots[other], pairs[place], pairs)))


def unpack(data: bytes) -> Iterator[tuple[str, bool, list[Pair], list[tuple[int, list[Rendered]]]]]:
    """Each record's leader, whether its accents were apart, its fields, and the rendered ones by column."""
    start, view = 0, memoryview(data)
    while start < len(data):
        end = start + 4 + int.from_bytes(view[start : start + 4])
        yield marshal.loads(view[start + 4 : end])
        start = end
