"""Words after a name that say what the person did, as in `Jones, John J., ed.`"""

from __future__ import annotations

from functools import cache

from marcamc.cataloguing.codes import code_list
from marcamc.core.record import SUBFIELD

_OLDER = ("comp", "ed", "ill", "illus", "joint author", "joint ed", "tr", "trans")


@cache
def _terms() -> frozenset[str]:
    return frozenset([*_OLDER, *(code.name.casefold() for code in code_list("relators").values())])


def set_apart(name: str) -> str:
    """The name with each such word in a $e. A forename is never one, so `Smith, Ed` stays."""
    if name.count(",") < 2:
        return name
    parts, marked = name.split(","), ""
    while len(parts) > 2 and parts[-1].strip(" .").casefold() in _terms():
        marked = f",{SUBFIELD}e{parts.pop().strip()}{marked}"
    return ",".join(parts) + marked
