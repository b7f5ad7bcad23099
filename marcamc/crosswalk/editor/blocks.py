"""Split TOML text into blocks: a table with the comments above it, or a paragraph of comments.

tomlkit gives the comments above a header to the table before it, and takes a third of a second for a long
file. So the text is split here, and tomlkit parses only the entry that changes.
"""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Keys = tuple[str | int, ...]

UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

_STRING = r""""(?:\\.|[^"\\])*"|'[^']*'"""
_TOKEN = re.compile(
    rf'''"""(?:\\.|[^\\])*?"{{3,5}}|\'\'\'.*?\'{{3,5}}|{_STRING}|#[^\n]*|[][{{}}\n]''', re.DOTALL
)
_KEY = re.compile(rf"[\s[]*((?:{_STRING}|[^]=])*)")
_KEY_PART = re.compile(rf"{_STRING}|[\w-]+")


class Entry(NamedTuple):
    """A key with its value and its line end. A comment or a blank line has no keys."""

    text: str
    keys: Keys = ()


@dataclass(eq=False)
class Block:
    comments: list[str] = field(default_factory=list)
    """The lines right above the header, each with its line end."""
    header: str = ""
    keys: Keys | None = None
    """Such as `("field", 3)`. Empty for the keys before any header; None for a paragraph of comments."""
    entries: list[Entry] = field(default_factory=list)
    gap: str = ""
    """The blank lines that follow."""

    @property
    def text(self) -> str:
        return "".join([*self.comments, self.header, *(entry.text for entry in self.entries), self.gap])


def spell_value(value: Any) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{spell_key(key)} = {spell_value(item)}" for key, item in value.items())
        return f"{{ {pairs} }}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(spell_value, value)) + "]"
    # JSON's strings, numbers and truth values are TOML's too.
    text = re.sub("[\ud800-\udfff]", "\ufffd", json.dumps(value, ensure_ascii=False, default=str))
    return UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def spell_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else spell_value(key)


def split_blocks(text: str) -> list[Block]:
    """Split valid TOML that ends in a line feed. The blocks' texts add up to it."""
    table = Block(keys=())
    blocks = [table]
    loose: list[str] = []
    counts: dict[Keys, int] = {}
    for statement in _statements(text):
        start = statement.lstrip()[:1]
        if start in ("", "#"):
            loose.append(statement)
        elif start == "[":
            above: list[str] = []
            while loose and loose[-1].strip():
                above.insert(0, loose.pop())
            _add_loose_lines(blocks, loose)
            table, loose = Block(above, statement, _header_keys(statement, counts)), []
            blocks.append(table)
        else:
            table.entries += [*map(Entry, loose), Entry(statement, _keys_of(statement))]
            loose = []
    _add_loose_lines(blocks, loose)
    return blocks


def _add_loose_lines(blocks: list[Block], lines: list[str]) -> None:
    """Add the comments and blank lines after a table. A blank line begins a new paragraph."""
    for line in lines:
        last = blocks[-1]
        if not line.strip():
            last.gap += line
        elif last.gap:
            blocks.append(Block([line]))
        elif last.keys is None:
            last.comments.append(line)
        else:
            last.entries.append(Entry(line))


def _statements(text: str) -> Iterator[str]:
    """Yield each line; or several together, where a string or a list runs on."""
    start = depth = 0
    for token in _TOKEN.finditer(text):
        if token[0] in ("[", "{"):
            depth += 1
        elif token[0] in ("]", "}"):
            depth -= 1
        elif token[0] == "\n" and not depth:
            yield text[start : token.end()]
            start = token.end()


def _keys_of(statement: str) -> Keys:
    found = _KEY.match(statement)
    assert found
    parts = _KEY_PART.findall(found[1])
    return tuple(tomllib.loads(f"key = {part}")["key"] if part[0] in "\"'" else part for part in parts)


def _header_keys(header: str, counts: dict[Keys, int]) -> Keys:
    """The header's keys, with the index of each array of tables. `counts` has the last index of each."""
    names = _keys_of(header)
    keys: Keys = ()
    for position, name in enumerate(names, 1):
        keys = (*keys, name)
        if position == len(names) and header.lstrip().startswith("[["):
            counts[keys] = counts.get(keys, -1) + 1
        if keys in counts:
            keys = (*keys, counts[keys])
    return keys
