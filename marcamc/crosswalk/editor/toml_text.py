"""Change values in a crosswalk's TOML text. Every line that a change does not concern stays as it is."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

import tomlkit

from marcamc.core.diagnostics import MarcamcError
from marcamc.core.documents import DocumentError, clean_text, parse_toml
from marcamc.crosswalk.document import CrosswalkError
from marcamc.crosswalk.editor.blocks import Block, Entry, Keys, spell_key, spell_value, split_blocks

_SECTION_ORDER = (
    "source",
    "record",
    "hierarchy",
    "child",
    "lookup",
    "field",
    "part",
    "codes",
    "subdivisions",
)
_ONE_LINE_EACH = ("marc", "values", "patterns", "names", "containers")
"""Tables that are written with dotted keys, as in `marc.P = "…"`."""
_ORDERED = ("patterns", "names", "containers")
"""Tables in which the order of the keys has a meaning."""


class TomlText:
    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        try:
            cleaned = clean_text(text, name)
            self.data = parse_toml(cleaned, name)
        except DocumentError as error:
            raise CrosswalkError(*error.mistakes) from None
        self.blocks = split_blocks(cleaned.removesuffix("\n") + "\n" if cleaned else "")

    def get(self, keys: Keys) -> Any:
        """The value at these keys, or None."""
        return _value_at(self.data, keys)

    def block(self, keys: Keys) -> Block | None:
        return next((block for block in self.blocks if block.keys == keys), None)

    def set(self, keys: Keys, value: Any) -> None:
        """Set a value or a whole table. None removes it, and a table's comments with it."""
        if _is_same(self.get(keys), value, keys):
            return
        wanted = deepcopy(self.data)
        _put(wanted, keys, value)
        self._write(keys, self.get(keys), value, wanted)
        self._commit(wanted)

    def insert(self, keys: Keys, table: dict[str, Any]) -> None:
        """Insert a table into an array of tables. The last key is its index."""
        wanted, index = deepcopy(self.data), keys[-1]
        assert isinstance(index, int)
        tables = list(self.get(keys[:-1]) or [])
        tables.insert(index, table)
        _put(wanted, keys[:-1], tables)
        if not self._rewrite_holder(keys, wanted):
            following = self.block(keys)
            block = self._new_block(keys, self.blocks.index(following) if following else None)
            block.entries = list(_entries((), table))
        self._commit(wanted)

    def set_comments(self, block: Block, lines: Sequence[str]) -> None:
        """Replace the comments above a table, or those of a paragraph. A paragraph with none is removed."""
        if list(lines) != block.comments:
            block.comments = list(lines)
            if block.keys is None and not lines:
                self.blocks.remove(block)
            self._commit(self.data)

    def _commit(self, wanted: dict[str, Any]) -> None:
        """Take the changed blocks as the text, if they parse to the wanted data."""
        text = "".join(block.text for block in self.blocks)
        try:
            data = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            data = None
        if data is None or _pruned(data) != _pruned(wanted):
            self.blocks = TomlText(self.text, self.name).blocks
            raise MarcamcError(
                "XWK030", "the change does not fit the way this file is laid out.", file=self.name
            )
        self.text, self.data, self.blocks = text, data, split_blocks(text)

    def _write(self, keys: Keys, old: Any, new: Any, wanted: dict[str, Any]) -> None:
        if _is_same(old, new, keys):
            return
        is_spread = isinstance(new, dict) and keys[-1] in _ONE_LINE_EACH and not isinstance(old, dict)
        if self._rewrite_holder(keys[:-1] if new is None or is_spread else keys, wanted):
            return
        if isinstance(old, dict) and isinstance(new, dict) and _keeps_order(old, new, keys):
            for key in {**old, **new}:
                self._write((*keys, key), old.get(key), new.get(key), wanted)
            return
        place = self._remove(keys) if old is not None else None
        if new is not None:
            self._add(keys, new, place)

    def _rewrite_holder(self, keys: Keys, wanted: dict[str, Any]) -> bool:
        """Rewrite the one entry that has these keys or holds them inline. False if there is none."""
        for block in self._blocks_over(keys):
            own = block.keys or ()
            inner = keys[len(own) :]
            for index, entry in enumerate(block.entries):
                if entry.keys and inner[: len(entry.keys)] == entry.keys:
                    block.entries[index] = _with_value(entry, _value_at(wanted, own + entry.keys))
                    return True
        return False

    def _blocks_over(self, keys: Keys) -> list[Block]:
        """The tables that these keys lie in, the outermost first."""
        found = [b for b in self.blocks if b.keys is not None and keys[: len(b.keys)] == b.keys]
        return sorted(found, key=lambda block: len(block.keys or ()))

    def _remove(self, keys: Keys) -> int | None:
        """Remove all at and under these keys. Returns the position of the first entry that went."""
        self.blocks = [block for block in self.blocks if (block.keys or ())[: len(keys)] != keys]
        place = None
        for block in self._blocks_over(keys):
            inner = keys[len(block.keys or ()) :]
            gone = [entry for entry in block.entries if entry.keys[: len(inner)] == inner]
            place = block.entries.index(gone[0]) if gone else None
            block.entries = [entry for entry in block.entries if entry.keys[: len(inner)] != inner]
        return place

    def _add(self, keys: Keys, value: Any, place: int | None) -> None:
        length = _header_length(keys)
        if length > len(keys) and isinstance(value, dict | list):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                self._add((*keys, key), item, None)
            return
        block = self._blocks_over(keys)[-1]
        own = block.keys or ()
        is_dotted = any((own + entry.keys)[:length] == keys[:length] for entry in block.entries)
        if len(own) < length <= len(keys) and not is_dotted:
            block, own, place = self._new_block(keys[:length]), keys[:length], None
        inner = keys[len(own) :]
        if not inner:  # a table may have tables of its own
            for key, item in value.items():
                self._add((*keys, key), item, None)
            return
        if place is None:
            keyed = [index for index, entry in enumerate(block.entries, 1) if entry.keys]
            siblings = [index for index in keyed if block.entries[index - 1].keys[0] == inner[0]]
            place = max(siblings or keyed, default=0)
        block.entries[place:place] = _entries(inner, value)

    def _new_block(self, keys: Keys, position: int | None = None) -> Block:
        """Add an empty table; by default after the last of its kind, or of the kinds that go before it."""
        name = ".".join(spell_key(key) for key in keys if isinstance(key, str))
        header = f"[[{name}]]\n" if isinstance(keys[-1], int) else f"[{name}]\n"
        if position is None:
            tables = {index: b.keys for index, b in enumerate(self.blocks, 1) if b.keys is not None}
            same_part = [i for i, own in tables.items() if keys[0] == "part" and own[:2] == keys[:2]]
            position = max(same_part or [i for i, own in tables.items() if _rank(own) <= _rank(keys)])
        before, block = self.blocks[position - 1], Block(header=header, keys=keys, gap="\n")
        if before.text and not before.gap:
            before.gap = "\n"
        self.blocks.insert(position, block)
        return block


def _rank(keys: Keys) -> int:
    return _SECTION_ORDER.index(keys[0]) if keys and keys[0] in _SECTION_ORDER else -1


def _header_length(keys: Keys) -> int:
    """How many of these keys a crosswalk spells in a header: 2 for `codes.units.missing`."""
    if keys[0] == "part" and keys[2:3] in (("hierarchy",), ("record",), ("field",)):
        return 2 + _header_length(keys[2:])
    if keys[0] in ("child", "lookup", "part", "codes", "field"):
        return 2
    return 1 if keys[0] in _SECTION_ORDER else 0


def _entries(keys: Keys, value: Any) -> Iterator[Entry]:
    if isinstance(value, dict) and (not keys or (len(keys) == 1 and keys[0] in _ONE_LINE_EACH)):
        for key, item in value.items():
            yield from _entries((*keys, key), item)
    else:
        yield Entry(f"{'.'.join(spell_key(str(key)) for key in keys)} = {spell_value(value)}\n", keys)


def _with_value(entry: Entry, value: Any) -> Entry:
    """The entry with another value. Its key's spelling and its comment stay."""
    document = tomlkit.parse(entry.text)
    table: Any = document
    for key in entry.keys[:-1]:
        table = table[key]
    old, new = table.item(entry.keys[-1]), tomlkit.value(spell_value(value))
    new.trivia.indent, new.trivia.trail = old.trivia.indent, old.trivia.trail
    new.trivia.comment_ws, new.trivia.comment = old.trivia.comment_ws, old.trivia.comment
    table[entry.keys[-1]] = new
    return Entry(document.as_string(), entry.keys)


def _value_at(data: Any, keys: Keys) -> Any:
    for key in keys:
        if isinstance(data, dict):
            data = data.get(key)
        elif isinstance(data, list) and isinstance(key, int) and 0 <= key < len(data):
            data = data[key]
        else:
            return None
    return data


def _put(data: Any, keys: Keys, value: Any) -> None:
    for key in keys[:-1]:
        if isinstance(key, str) and not isinstance(data.get(key), dict | list):
            data[key] = {}
        data = data[key]
    if value is None:
        del data[keys[-1]]
    else:
        data[keys[-1]] = value


def _keeps_order(old: dict[str, Any], new: dict[str, Any], keys: Keys) -> bool:
    """Whether changing single keys, with new ones at the end, gives the order that is wanted."""
    return keys[-1] not in _ORDERED or [key for key in {**old, **new} if key in new] == list(new)


def _is_same(old: Any, new: Any, keys: Keys) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        is_alike = old.keys() == new.keys() and _keeps_order(old, new, keys)
        return is_alike and all(_is_same(old[key], new[key], (*keys, key)) for key in old)
    return type(old) is type(new) and bool(old == new)


def _pruned(value: Any) -> Any:
    """The value without its empty tables and arrays, which leave no line in the text."""
    if isinstance(value, dict):
        items = {key: _pruned(item) for key, item in value.items()}
        return {key: item for key, item in items.items() if item not in ({}, [])}
    return [_pruned(item) for item in value] if isinstance(value, list) else repr(value)
