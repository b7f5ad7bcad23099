"""A small tree of elements that pickles, and its indented XML."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from html import escape
from typing import NamedTuple

from marcamc.cataloguing.filing import fold

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1e\ud800-\udfff\ufffe\uffff]")
"""What XML cannot hold, but for the subfield delimiter."""

# Blanks between these elements' children would be part of the text.
_MIXED = frozenset(("p", "langmaterial"))


class Element(NamedTuple):
    name: str
    content: list[Element | str]
    attributes: dict[str, str]


def element(name: str, /, *content: Element | str | None, **attributes: str | None) -> Element | None:
    """An element without its empty parts, or None if nothing is left."""
    kept = [part for part in content if part]
    return Element(name, kept, {key: value for key, value in attributes.items() if value}) if kept else None


def token(text: str) -> str:
    """The text as an XML name token, which the schema asks of codes and levels."""
    return re.sub(r"[^A-Za-z0-9._-]+", "-", fold(text) if not text.isascii() else text).strip("-.")


def start_tag(name: str, attributes: dict[str, str]) -> str:
    return "<" + name + "".join([f' {key}="{escape(value)}"' for key, value in attributes.items()]) + ">"


def _inline(part: Element | str) -> str:
    if isinstance(part, str):
        return escape(part, quote=False)
    return f"{start_tag(part.name, part.attributes)}{''.join(map(_inline, part.content))}</{part.name}>"


def lines(elements: Iterable[Element | None], depth: int) -> Iterator[str]:
    indent = "  " * depth
    for part in filter(None, elements):
        children = [child for child in part.content if isinstance(child, Element)]
        if part.name in _MIXED or len(children) < len(part.content) or not children:
            yield f"{indent}{_inline(part)}\n"
        else:
            yield f"{indent}{start_tag(part.name, part.attributes)}\n"
            yield from lines(children, depth + 1)
            yield f"{indent}</{part.name}>\n"
