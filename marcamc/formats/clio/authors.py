"""Boxes C and D: authors, surname first."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from marcamc.cataloguing.names import NameKind, invert, name_kind, split_life_dates

AuthorKind = NameKind | Literal["forename"]
"""A person is filed under a surname; `forename` is a name in direct order."""

ROLES = {"editor": "ed.", "compiler": "comp.", "translator": "transl.", "illustrator": "illus."}

_ROLE = re.compile(r"(?:, ?| \()(ed|comp|tr|illus)(?:itor|iler|ansl?|anslator|trator)?s?\.?\)?\.?$")
_SURNAME_FIRST = re.compile(r"[^\s,]+,")
_DIRECT_ORDER = re.compile(r"[^\W\d_a-z][^\s\d(),]*(?: [^\s\d(),]+){1,4}(?:, (?:Jr|Sr)\.?)?")
_NOT_OF_A_PERSON = re.compile(r"\b(?:of|the|for|and|on|in)\b|\w{4}\. ")
_FINAL_STOP = re.compile(r"(?<=[^\W\d_]{4})(?<!Bros|Corp|Dept|Assn|Univ)\.$|(?<=\d)\.$")


class Author(NamedTuple):
    name: str
    kind: AuthorKind
    role: str
    keyed: str
    """The name as it stood, if it had to be inverted."""


_MARKS: dict[str, AuthorKind] = {" (body)": "body", " (forename)": "forename"}
"""Our own, for a name that would otherwise be inverted."""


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
    for mark, marked in _MARKS.items():
        if line.endswith(mark):
            return [Author(line.removesuffix(mark), marked, "", "")]
    found = []
    for name in _names(line):
        role = ""
        if short := _ROLE.search(name):
            name, role = name[: short.start()], next(word for word in ROLES if word.startswith(short[1]))
        name = name[:-1] if name[-1:] == "." and _FINAL_STOP.search(name[-5:]) else name
        kind: AuthorKind = name_kind(name)
        keyed = ""
        if kind == "person" and not _SURNAME_FIRST.match(name):
            bare = split_life_dates(name)[0]
            if "," not in bare and _is_body(bare):
                kind = "body"
            elif bare[:1].isupper() and _DIRECT_ORDER.fullmatch(bare):
                name, keyed = invert(name), name
            elif "," not in bare:
                kind = "forename"
        found.append(Author(name, kind, role, keyed if keyed != name else ""))
    return found


def keyed_name(name: str, kind: str, short_role: str) -> str:
    """A heading as a line that reads back as one name of the same kind."""
    if kind == "body":
        if [found.kind in ("body", "meeting") for found in authors(name)] != [True]:
            return f"{name} (body)"
    elif kind == "forename":
        if any(found.keyed or found.kind == "body" for found in authors(name)):
            return f"{name} (forename)"
    elif any(map(str.isdigit, name[-3:])):
        bare, dates = split_life_dates(name)
        name = f"{bare}, {dates}" if dates else name
    return f"{name}, {short_role}" if short_role else name
