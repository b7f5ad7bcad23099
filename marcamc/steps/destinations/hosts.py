"""Remember which records were written and which rejected, to judge the parts that follow them."""

from __future__ import annotations

from typing import NamedTuple

from marcamc.cataloguing.hierarchy import Number, ties_of
from marcamc.core.record import Record
from marcamc.core.scratch import DiskMap


class Host(NamedTuple):
    number: str
    was_written: bool


class Hosts:
    """Links match as in `Hierarchy`, but only backwards: a host counts once it has been judged."""

    def __init__(self) -> None:
        self._known = DiskMap[str]()
        """From a key of `_keys` or `_wanted` to `+` (written) or `-`, and the host's 001."""

    def host_of(self, record: Record) -> Host | None:
        """Find the earlier record that this one's 773 names, or whose 774 names this one."""
        aliases, links = ties_of(record.pairs)
        keys = [
            f"is {key}"
            for _, tag, _, named in links
            if tag == "773"
            for number in named
            for key in _wanted(number)
        ]
        keys += [f"has {key}" for number, is_001 in aliases for key in _keys(number, is_001)]
        for scope in (record.file, ""):
            for key in keys:
                if found := self._known.get(f"{scope}\0{key}"):
                    return Host(found[1:], found[0] == "+")
        return None

    def add(self, record: Record, *, was_written: bool) -> None:
        aliases, links = ties_of(record.pairs)
        linked = {digits for *_, named in links for _, digits in named}
        keys = [
            f"is {key}"
            for (organization, digits), is_001 in aliases
            if is_001 or digits not in linked  # a part often carries its host's 035
            for key in _keys((organization, digits), is_001)
        ]
        for _, tag, _, named in links:
            if tag == "774":
                keys += [f"has {key}" for number in named for key in _wanted(number)]
        name = (record.number or record.place or "").encode("utf-8", "replace").decode()
        for scope in (record.file, ""):
            for key in keys:
                self._known.add(f"{scope}\0{key}", ("+" if was_written else "-") + name)

    def close(self) -> None:
        self._known.close()


def _keys(number: Number, is_001: bool) -> list[str]:
    """The keys that a record with this number answers to. A 001 of no organization answers to any."""
    organization, digits = number
    if organization:
        return [f"(){digits}", f"({organization}){digits}"]
    return [f"(){digits}", f"(*){digits}"] if is_001 else [f"(){digits}"]


def _wanted(number: Number) -> list[str]:
    """The keys that a link to this number looks for."""
    organization, digits = number
    return [f"({organization}){digits}", f"(*){digits}"] if organization else [f"(){digits}"]
