"""Relator terms after a name, as in `Jones, John J., ed.`"""

from __future__ import annotations

from functools import cache

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.wordlists import shipped_words
from marcamc.core.record import SUBFIELD


@cache
def _terms() -> frozenset[str]:
    return shipped_words("names", "relators") | {
        code.name.casefold() for code in code_list("relators").values()
    }


def set_apart(name: str) -> str:
    """Put each relator term of a name in a $e. A forename is never one, so `Smith, Ed` stays."""
    if name.count(",") < 2:
        return name
    parts, marked = name.split(","), ""
    while len(parts) > 2 and parts[-1].strip(" .").casefold() in _terms():
        marked = f",{SUBFIELD}e{parts.pop().strip()}{marked}"
    return ",".join(parts) + marked
