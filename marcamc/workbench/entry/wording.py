"""Word a finding for the entry form, where subfields have names and nobody types a code."""

from __future__ import annotations

import re
from typing import NamedTuple

import marcamc
from marcamc.workbench.problems import remedy_for

_QUOTED_OR_CODE = re.compile(r'"[^"]*"| \(\$\w\)|\$([a-z0-9])\b')


class Worded(NamedTuple):
    problem: str
    remedy: str


_OWN_WORDS = {
    ("VAL041", "245"): Worded(
        "The record has no title.", "Type one. If the materials have none, make one up."
    ),
    ("VAL061", "001"): Worded("The record has no number.", "Type one that no other record has."),
}


def worded(found: marcamc.Diagnostic, guide: marcamc.FieldGuide) -> Worded:
    """Call each subfield by its name: `$g` of a 245 is “Bulk dates”. Quoted data stays as it is."""
    names = guide[found.tag].subfields if found.tag else {}

    def named(match: re.Match[str]) -> str:
        if match[0].startswith(" ("):
            return ""
        return f"“{names[match[1]]}”" if match[1] in names else match[0]

    texts = found.problem or found.message, remedy_for(found.code)
    general = Worded(*(_QUOTED_OR_CODE.sub(named, text) for text in texts))
    return _OWN_WORDS.get((found.code, found.tag or ""), general)
