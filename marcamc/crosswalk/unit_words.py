"""Parse the levels, containers, headings and totals of box lists, by `schemas/words/hierarchy.toml`."""

from __future__ import annotations

import re
import tomllib
from functools import cache, lru_cache
from typing import Any

from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.units import LEVELS, Container, standard_level
from marcamc.core.data import data_path

TOP_LEVELS = ("recordgrp", "fonds", "collection")
LEAF_LEVELS = ("file", "item")
INNER_CONTAINERS = ("folder", "frame", "item")
"""Containers that lie in another."""

_SUBSUBSERIES = "Sub-subseries"
_HEADING = re.compile(r"([^\W\d_][^\d:.]{2,16}?)\s*(?::|\.? (?:\d+|[IVXL]+|[A-Z])\b|\s[-–—]\s)")
_WORD = re.compile(r"[^\W\d_]+")
_FLOATED = re.compile(r"(?<=\d)\.0$")


@cache
def _file() -> dict[str, Any]:
    return tomllib.loads(data_path("schemas", "words", "hierarchy.toml").read_text("utf-8"))


def plain(text: str) -> str:
    """The letters of a text, in lower case and without accents."""
    return "".join(_WORD.findall(fold(text)))


def entries(*keys: str) -> list[str]:
    """A list of the file, such as `entries("columns", "depth")`."""
    found: Any = _file()
    for key in keys:
        found = found[key]
    return [entry.strip() for entry in re.split(r",\s", found)]


@cache
def _meanings(table: str) -> dict[str, str]:
    return {plain(entry): key for key in _file()[table] for entry in entries(table, key)}


@cache
def _listed(name: str) -> frozenset[str]:
    return frozenset(map(fold, entries(name)))


@lru_cache(maxsize=1000)
def level_key(wording: str) -> str:
    """The key of a level in any language, such as `subseries` for `Sous-série`. Empty if it is not known."""
    return standard_level(wording) or _meanings("levels").get(plain(wording), "")


@lru_cache(maxsize=1000)
def level_wording(level: str) -> str:
    """A level as 351 $c words it. One that is not known stays as it is."""
    key = level_key(level)
    return _SUBSUBSERIES if key == "subsubseries" else LEVELS.get(key, level)


@lru_cache(maxsize=1000)
def level_rank(level: str) -> int | None:
    """How deep a known level lies. The top ones are 0."""
    key, order = level_key(level), [name for name in _file()["levels"] if name not in TOP_LEVELS]
    if key in TOP_LEVELS:
        return 0
    return order.index(key) + 1 if key in order else None


@lru_cache(maxsize=1000)
def container_type(wording: str) -> str:
    """The type of container that a word names, such as `box` for `Caja`. Empty if it is not known."""
    return _meanings("containers").get(plain(wording), "")


@lru_cache(maxsize=1000)
def container_rank(kind: str) -> int:
    order = list(_file()["containers"])
    return order.index(kind) if kind in order else 0


def named_containers(text: str) -> list[Container]:
    """Parse a cell that begins with a type of container. Empty if it is anything else.

    >>> [tuple(found) for found in named_containers("Caja OS 2 / carpeta 3-5")]
    [('box', 'OS 2'), ('folder', '3-5')]
    """
    if not text[:1].isalpha():
        return []
    words = [word for word in _WORD.finditer(text) if container_type(word[0])]
    if not words or words[0].start():
        return []
    ends = [word.start() for word in words[1:]] + [len(text)]
    found = [
        Container(container_type(word[0]), text[word.end() : end].strip(" .,;:/#-"))
        for word, end in zip(words, ends, strict=True)
    ]
    return found if all(is_container_number(value) for _, value in found) else []


def is_container_number(text: str) -> bool:
    """Such as `12`, `3-5, 7`, `OS 2`, `B` or `XIV`; but not `1: Letters`."""
    if re.search(r"\d", text):
        return len(text) <= 30 and not re.search(r"\d.*[^\W\d_]{5}", text)
    return text.isupper() and (len(text) <= 2 or not text.strip("IVXL"))


def whole_number(text: str) -> str:
    """Take the `.0` from a whole number, as scripts export it from a column that has gaps."""
    return _FLOATED.sub("", text) if text.endswith(".0") and text[:-2].isdecimal() else text


def heading_level(text: str) -> str:
    """The level that a heading such as `Series 2: Accounts` begins with. Empty for any other text."""
    found = _HEADING.match(text)
    level = level_key(found[1]) if found else ""
    return "" if level in LEAF_LEVELS else level


def is_ditto(text: str) -> bool:
    return 0 < len(text) < 7 and not text.isdecimal() and fold(text) in _listed("dittos")


def is_total(cells: list[str]) -> bool:
    """Whether a row's filled cells are a word such as `Total`, and besides it only amounts.

    >>> is_total(["Total, series 2:", "14 folders"]), is_total(["3", "Total eclipse", "1927"])
    (True, False)
    """
    if max(map(len, cells), default=0) >= 60:
        return False
    words, totals = _WORD.findall(fold(" ".join(cells))), _listed("totals")
    if totals.isdisjoint(words):
        return False
    fillers = {"grand", "sub", "sous", "of", "for", "number", "de", "der", "linear", "feet", "ft"}
    return all(
        word in totals
        or word in fillers
        or container_type(word)
        or level_key(word.removesuffix("s"))
        or level_key(word)
        for word in words
    )
