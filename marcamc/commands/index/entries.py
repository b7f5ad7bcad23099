"""What a kind takes from a record, and what the user may set about that."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from marcamc.cataloguing.order import key
from marcamc.core.options import Options


class Entry(NamedTuple):
    """One line's worth. Entries with equal `head` and `order` share a line, unless the kind is a listing."""

    head: str
    """The key that the heading files by."""
    heading: str
    order: str = ""
    """The key that the text files by, under the heading."""
    text: str = ""
    principal: bool = False
    omit: tuple[int, int] = (0, 0)
    """A slice to leave out of `text`, so that the entries of a record can share one long text."""


def entry(heading: str, text: str = "", *, skip: int | None = None, principal: bool = False) -> Entry:
    """An entry that files as it reads. `skip` counts the heading's nonfiling characters, if known."""
    return Entry(key(heading, skip), heading, key(text, 0) if text else "", text, principal)


class Settings(NamedTuple):
    options: Options
    stop_words: frozenset[str]
    """Folded, as `fold` gives them."""
    captions: Mapping[str, str]
    """The words that go with each class number."""
    own_stop_list: bool = False
