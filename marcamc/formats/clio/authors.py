"""Boxes C and D: authors, surname first."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from marcamc.cataloguing.names import NameKind, invert, name_kind, split_life_dates

ROLES = {"editor": "ed.", "compiler": "comp.", "translator": "transl.", "illustrator": "illus."}

_ROLE = re.compile(r"(?:, ?| \()(ed|comp|tr|illus)(?:itor|iler|ansl?|anslator|trator)?s?\.?\)?\.?$")
_SURNAME_FIRST = re.compile(r"[^\s,]+,")
_DIRECT_ORDER = re.compile(r"[^\W\d_a-z][^\s\d(),]*(?: [^\s\d(),]+){1,4}(?:, (?:Jr|Sr)\.?)?")
_NOT_OF_A_PERSON = re.compile(r"\b(?:of|the|for|and|on|in)\b|\w{4}\. ")
_FINAL_STOP = re.compile(r"(?<=[^\W\d_]{4})(?<!Bros|Corp|Dept|Assn|Univ)\.$|(?<=\d)\.$")


class Author(NamedTuple):
    name: str
    kind: NameKind
    role: str
    keyed: str
    """The name as it stood, if it had to be inverted."""


_BODY = " (body)"
"""Our own mark, for a body whose name could be a person's."""


def _names(line: str) -> Iterator[str]:
    for part in line.split(";"):
        part = part.strip().removeprefix("and ")
        halves = re.split(r",? and ", part) if " and " in part else ()
        # Two people, unless it is one body: Doe, Ann and Roe, Jo; but Smith and Sons.
        is_pair = halves and all(" " in half for half in halves) and name_kind(part) == "person"
        yield from halves if is_pair else [part] if part else ()


def _is_body(name: str) -> bool:
    """By a word that no person's name has, or by a body's word in the plural."""
    return bool(_NOT_OF_A_PERSON.search(name)) or (
        " " in name and name_kind(name.removesuffix("s")) == "body"
    )


@lru_cache(maxsize=4096)
def authors(line: str) -> list[Author]:
    if line.endswith(_BODY):
        return [Author(line.removesuffix(_BODY), "body", "", "")]
    found = []
    for name in _names(line):
        role = ""
        if short := _ROLE.search(name):
            name, role = name[: short.start()], next(word for word in ROLES if word.startswith(short[1]))
        name = name[:-1] if name[-1:] == "." and _FINAL_STOP.search(name[-5:]) else name
        kind, keyed = name_kind(name), ""
        if kind == "person" and not _SURNAME_FIRST.match(name):
            bare = split_life_dates(name)[0]
            if "," not in bare and _is_body(bare):
                kind = "body"
            elif _DIRECT_ORDER.fullmatch(bare):
                name, keyed = invert(name), name
        found.append(Author(name, kind, role, keyed if keyed != name else ""))
    return found


def keyed_name(name: str, kind: str, short_role: str) -> str:
    """A heading as a line that reads back as one name of the same kind."""
    if kind == "person" and name[-2:-1].isdigit():
        bare, dates = split_life_dates(name)
        name = f"{bare}, {dates}" if dates else name
    elif kind == "body" and [found.kind in ("body", "meeting") for found in authors(name)] != [True]:
        return name + _BODY
    return f"{name}, {short_role}" if short_role else name
