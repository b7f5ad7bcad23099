"""A unit of archival description (a collection, series, file or item) as a MARC record.

Every reader of a hierarchy writes these fields, and every writer reads them through this module.

    001     a number that is unique in the run, which links name; made up where need be (`UnitNumbers`)
    099 $a  the archive's own identifier, which may be absent, or unique only within the parent
    351 $c  the level, such as `Series`; Leader/07 is c at the top, m for an item, and otherwise d
    773     $t the parent's title, $g the containers (`Box 1, Folder 2`), $w the parent's 001
    852     `$3Containers$cBox 1`: the containers of a unit that has no parent
    599     `$9internal` marks a unit that is not public; `$9internal 520 2#` holds a field that is not

Parents come before their children, and siblings stand in the order of their records.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.record import SUBFIELD, Pair, Record, make_body, subfields, values
from marcamc.core.scratch import scratch_database

LEVELS = {
    "collection": "Collection",
    "fonds": "Fonds",
    "subfonds": "Subfonds",
    "recordgrp": "Record group",
    "subgrp": "Subgroup",
    "class": "Class",
    "series": "Series",
    "subseries": "Subseries",
    "file": "File",
    "item": "Item",
}
"""The standard levels by EAD's names, each with its wording in 351 $c."""
OWN_CONTAINERS = "Containers"
"""The $3 of an 852 whose $c holds containers."""
MAX_PARENT_TITLE = 200
INTERNAL_UNIT = "599", make_body("  ", [("a", "This description is not public."), ("9", "internal")])
"""The field that marks a whole unit as for staff only."""

_LEVEL_SPELLINGS = {"recordgroup": "recordgrp", "subgroup": "subgrp", "fileunit": "file"}
_WITHHELD = re.compile(f"  {SUBFIELD}9internal ([0-9]{{3}}) ([0-9#]{{2}})(?={SUBFIELD})")
_UNTYPED = "container"
_QUOTED = re.compile(r'([^\s:,"][^:,"]*): "((?:[^"]|"")*)"(?:[,;] |$)')
# A type is up to three words. A later word in capitals, as in `Box OS 2`, begins the value.
_PLAIN = re.compile(r"([^\W\d_][\w/-]*(?: [^\W\d_][a-z]{2,}){0,2}):? ((?:[A-Z]+ )?\S*\d.*|\S+)")
_BETWEEN = re.compile(r'[,;] +(?=[^\W\d_][\w/-]+:? \S|[^\s:,"][^:,"]*: ")')


class Container(NamedTuple):
    type: str
    """In lower case, such as `box` or `map case`. Empty if it is not known."""
    value: str


class Parent(NamedTuple):
    number: str
    """Its 001."""
    title: str = ""


def unit_fields(
    number: str,
    *,
    identifier: str = "",
    level: str = "",
    parent: Parent | None = None,
    containers: Sequence[Container] = (),
) -> list[Pair]:
    """Make the fields that place a unit, in tag order. The caller adds 245 and the rest."""
    fields = [("001", number)]
    if identifier:
        fields.append(identifier_field(identifier))
    if level:
        fields.append(level_field(level))
    if parent:
        fields.append(parent_field(parent, containers))
    elif containers:
        fields.append(containers_field(containers))
    return fields


def identifier_field(identifier: str) -> Pair:
    return "099", make_body("  ", [("a", identifier)])


def level_field(level: str) -> Pair:
    """Make the 351 of a level in any spelling. One that is not standard keeps its wording."""
    return "351", make_body("  ", [("c", LEVELS.get(standard_level(level) or "", level))])


def parent_field(parent: Parent, containers: Sequence[Container] = ()) -> Pair:
    """Make the 773. A long title is cut, since every child repeats it."""
    title = parent.title
    if len(title) > MAX_PARENT_TITLE:
        title = title[:MAX_PARENT_TITLE].rsplit(" ", 1)[0] + " ..."
    parts = [("t", title), ("g", format_containers(containers)), ("w", parent.number)]
    return "773", make_body("0 ", [(code, value) for code, value in parts if value])


def containers_field(containers: Sequence[Container]) -> Pair:
    """Make the 852 that holds the containers of a unit with no parent."""
    return "852", make_body("  ", [("3", OWN_CONTAINERS), ("c", format_containers(containers))])


def bibliographic_level(level: str, *, has_parent: bool) -> str:
    """Leader/07 for a unit."""
    if standard_level(level) == "item":
        return "m"
    return "d" if has_parent else "c"


@lru_cache(maxsize=1024)
def standard_level(wording: str) -> str | None:
    """The key in `LEVELS` for a wording such as `Sub-series.` or `record group level`."""
    plain = re.sub(r"[\W_]", "", wording.lower()).removesuffix("level")
    plain = _LEVEL_SPELLINGS.get(plain, plain)
    return plain if plain in LEVELS else None


def level_of(record: Record) -> str:
    """The level that 351 $c states: a key of `LEVELS`, or else its own wording. Empty if there is none."""
    stated = next((word for body in record.bodies("351") for word in values(body, "c")), "")
    return standard_level(stated) or strip_closing(stated.strip())


def identifier_of(record: Record) -> str:
    """The archive's own identifier, from the first 099 or else 090. Empty if there is none."""
    return " ".join(values(record.first("099") or record.first("090") or "", "ab")).strip()


def parent_of(record: Record) -> Parent | None:
    """The first host that a 773 names by number. `hierarchy.Hierarchy` finds its record."""
    for body in record.bodies("773"):
        if numbers := values(body, "w"):
            return Parent(numbers[0].strip(), strip_closing(" ".join(values(body, "t"))))
    return None


def containers_of(record: Record) -> list[Container]:
    level = record.leader[7]
    return [found for tag, body in record.pairs for found in containers_in(tag, body, level)]


def containers_in(tag: str, body: str, bibliographic_level: str = "d") -> list[Container]:
    """The containers in one field. The 773 $g of an article (Leader/07 a or b) is a citation instead."""
    if tag == "773" and bibliographic_level not in "ab":
        texts = values(body, "g")
    elif tag == "852" and values(body, "3") == [OWN_CONTAINERS]:
        texts = values(body, "c")
    else:
        return []
    parsed = [parse_containers(text) for text in texts]
    return [found for containers in parsed for found in containers] if all(parsed) else []


def format_containers(containers: Iterable[Container]) -> str:
    """Write containers as text. A value is quoted where it would not be parsed back as it is.

    >>> format_containers([Container("box", "1"), Container("folder", "2"), Container("reel", "Smith A")])
    'Box 1, Folder 2, Reel: "Smith A"'
    """
    parts = []
    for kind, value in containers:
        kind, value = " ".join(re.sub('[:,"]', " ", kind).lower().split()), " ".join(value.split())
        if not value:
            continue
        name = (kind or _UNTYPED).capitalize()
        if not re.search('[",;] |"|[,;]$', value) and parse_containers(f"{name} {value}") == [(kind, value)]:
            parts.append(f"{name} {value}")
        else:
            escaped = value.replace('"', '""')
            parts.append(f'{name}: "{escaped}"')
    return ", ".join(parts)


def parse_containers(text: str) -> list[Container]:
    """Parse `Box 1, Folder 2`, with any types. Empty if it is something else, such as `Vol. 3, p. 20`.

    >>> [tuple(found) for found in parse_containers("Map case 4; Folders 1, 3-5.")]
    [('map case', '4'), ('folders', '1, 3-5')]
    """
    text, position, found = " ".join(text.split()), 0, []
    while position < len(text):
        if match := _QUOTED.match(text, position):
            kind, value, position = match[1], match[2].replace('""', '"'), match.end()
        else:
            between = _BETWEEN.search(text, position)
            part = text[position : between.start() if between else len(text)]
            match = _PLAIN.fullmatch(part.rstrip(".,; "))
            if not match:
                return []
            kind, value, position = match[1], match[2], between.end() if between else len(text)
        found.append(Container("" if kind.lower() == _UNTYPED else kind.lower(), value))
    return found


def is_internal(record: Record) -> bool:
    """Tell whether the whole unit is marked as not public."""
    return any(subfields(body)[-1:] == [("9", "internal")] for body in record.bodies("599"))


def withhold(field: Pair) -> Pair:
    """Wrap a data field in a 599, which the privacy policy keeps out of every public output."""
    tag, body = field
    return "599", make_body("  ", [("9", f"internal {tag} {body[:2].replace(' ', '#')}")]) + body[2:]


def withheld_field(field: Pair) -> Pair | None:
    """The field that `withhold` wrapped, or None for any other."""
    tag, body = field
    match = _WITHHELD.match(body) if tag == "599" else None
    return (match[1], match[2].replace("#", " ") + body[match.end() :]) if match else None


class UnitNumbers:
    """Give out 001s that differ in more than case, blanks and a final stop, which links disregard.

    >>> numbers = UnitNumbers()
    >>> numbers.unique("MS 7"), numbers.unique("ms7"), numbers.unique("MS 7")
    ('MS 7', 'ms7~2', 'MS 7~3')
    """

    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.execute("CREATE TABLE used (number PRIMARY KEY, times) WITHOUT ROWID")

    def unique(self, wanted: str) -> str:
        # In a link, a number that begins with brackets would name an organization.
        number = wanted = re.sub(r"^\(([^)]*)\)", r"\1-", wanted.strip()) or "unit"
        while (times := self._use(number)) > 1:
            number = f"{wanted}~{times}" if number == wanted else f"{number}~{times}"
        return number

    def _use(self, number: str) -> int:
        key = number.replace(" ", "").rstrip(".").casefold().encode("utf-8", "replace")
        execute = self._database.execute
        if execute("INSERT OR IGNORE INTO used VALUES (?, 1)", (key,)).rowcount:
            return 1
        execute("UPDATE used SET times = times + 1 WHERE number = ?", (key,))
        return int(execute("SELECT times FROM used WHERE number = ?", (key,)).fetchone()[0])

    def close(self) -> None:
        self._database.close()
