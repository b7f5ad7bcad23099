"""Indicators written `?` in a template, which are worked out from the finished record."""

from __future__ import annotations

from marcamc.cataloguing.filing import nonfiling
from marcamc.cataloguing.names import name_indicator
from marcamc.core.documents import Mistake
from marcamc.core.record import Pair, values
from marcamc.crosswalk.syntax import AUTOMATIC, Template

_NAMES = ("100", "400", "600", "700", "800")
_NONFILING_FIRST = ("130", "630", "730", "740")
_NONFILING_SECOND = ("222", "240", "242", "243", "245", "440", "830")
_MAIN_ENTRIES = frozenset(("100", "110", "111", "130"))


def check_automatic(template: Template) -> None:
    allowed = (("245", *_NAMES, *_NONFILING_FIRST), _NONFILING_SECOND)
    for which, indicator, tags in zip(("first", "second"), template.indicators, allowed, strict=False):
        if indicator == AUTOMATIC and template.tag not in tags:
            raise Mistake(
                f"the {which} indicator of {template.tag} cannot be ?. It can in {', '.join(sorted(tags))}."
            )


def settle(tag: str, body: str, pairs: list[Pair], language: str) -> str:
    """The body with its automatic indicators filled in."""
    first, second = body[0], body[1]
    text = "".join(values(body, "a")[:1])
    if first == AUTOMATIC:
        if tag == "245":
            first = "0" if _MAIN_ENTRIES.isdisjoint(dict(pairs)) else "1"
        elif tag in _NAMES:
            first = name_indicator(text, "".join(values(body, "c")[:1]))
        else:
            first = str(nonfiling(text, language))
    if second == AUTOMATIC:
        second = str(nonfiling(text, "".join(values(body, "y")) if tag == "242" else language))
    return first + second + body[2:]
