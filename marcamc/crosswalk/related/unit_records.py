"""Make the record of a unit that has its place in the tree."""

from __future__ import annotations

import hashlib
import re
from datetime import datetime
from typing import NamedTuple

from marcamc.cataloguing import units
from marcamc.cataloguing.fixed_fields import new_005, new_008, new_leader, with_positions
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.record import SUBFIELD, Pair, Record, make_body, subfields, values
from marcamc.crosswalk.indicators import settle
from marcamc.crosswalk.related.tree import Unit
from marcamc.crosswalk.unit_words import level_key, level_wording

UNTITLED = "[Untitled]"
"""The title that drafts give a row without one."""
_LONGEST_TOP = 32


class Ancestor(NamedTuple):
    """A written unit, as those below it need to know it."""

    number: str
    title: str
    level: str
    top: str
    """The 001 of its collection."""


def title_of(record: Record) -> str:
    title = " ".join(values(record.first("245") or "", "ak"))
    return "" if title == UNTITLED else title


def shown_title(unit: Unit) -> str:
    """A unit that has only a number is called by it, as `Series 2`."""
    title = unit.title or (unit.identifier if unit.is_implied or not unit.leader else "")
    is_bare = unit.is_implied and len(title) < 4 and re.fullmatch(r"[\d.]+|[IVX]+|[A-Z]", title)
    return f"{level_wording(unit.level)} {title}" if is_bare else title


def level_by_place(unit: Unit, parent: Ancestor | None, *, has_children: bool) -> str:
    """The level of a unit whose row states none."""
    if parent is None:
        return "collection" if has_children or not unit.containers else "file"
    above = level_key(parent.level)
    if above == "file" or any(kind == "item" for kind, _ in unit.containers):
        return "item"
    if not has_children or any(kind == "folder" for kind, _ in unit.containers):
        return "file"
    return "subseries" if above.endswith("series") else "series"


def made_number(unit: Unit, parent: Ancestor | None) -> str:
    """An 001 that stays the same when other rows are added or moved: the collection's, and a hash."""
    name = unit.identifier or unit.title
    if parent is None and len(name) <= _LONGEST_TOP and name:
        return name
    facts = [
        parent.number if parent else "",
        unit.identifier,
        unit.title,
        repr(list(map(tuple, unit.containers))),
    ]
    facts += values(dict(unit.pairs).get("245", ""), "f")
    digest = hashlib.blake2b("\n".join(facts).encode("utf-8", "replace"), digest_size=4).hexdigest()
    return f"{(parent.top if parent else name or 'unit')[:_LONGEST_TOP].rstrip()}-{digest}"


def unit_record(unit: Unit, own: Ancestor, parent: Ancestor | None, now: datetime) -> Record:
    code = units.bibliographic_level(own.level, has_parent=parent is not None)
    leader = with_positions(unit.leader, 7, code) if unit.leader else new_leader("p", code)
    pairs = [pair for pair in unit.pairs if pair[0] != "001"]
    if not unit.leader:
        pairs += [("005", new_005(now)), ("008", new_008(leader, now))]
    record = Record(leader, pairs)
    if own.title and not title_of(record):
        _set_title(pairs, own.title)
    added = units.unit_fields(
        own.number,
        identifier="" if units.identifier_of(record) else unit.identifier,
        level="" if units.level_of(record) else level_wording(own.level),
        parent=units.Parent(parent.number, strip_closing(parent.title)) if parent else None,
        containers=unit.containers,
    )
    for pair in added:
        _insert(pairs, pair)
    record.rows = unit.rows
    return record


def _set_title(pairs: list[Pair], title: str) -> None:
    old = next((pair for pair in pairs if pair[0] == "245"), None)
    others = [part for part in subfields(old[1]) if part[0] != "a"] if old else []
    if old:
        pairs.remove(old)
    body = make_body("??", [("a", title.replace(SUBFIELD, " ")), *others])
    _insert(pairs, ("245", settle("245", body, pairs, dict(pairs).get("008", "")[35:38])))


def _insert(pairs: list[Pair], pair: Pair) -> None:
    """Put a field in tag order, before any of its own tag."""
    pairs.insert(next((i for i, (tag, _) in enumerate(pairs) if tag >= pair[0]), len(pairs)), pair)
