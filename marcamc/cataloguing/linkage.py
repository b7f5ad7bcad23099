"""Parse subfield $6, which links a field to the 880 that repeats it in another script."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from marcamc.core.record import SUBFIELD, Pair, make_body, subfields, values

_LINK = re.compile(r"(\w{3})(?:-([0-9]{2,3})(/.*)?)?")
_PADDING = " \u200e\u200f"  # right-to-left records put direction marks around the link


class Link(NamedTuple):
    tag: str
    """The partner's tag: 880, or in an 880 the tag that it stands for."""
    occurrence: int | None
    """The number that both partners have. 0 says that there is no partner; None, that it is unreadable."""
    is_well_formed: bool


def link_text(body: str) -> str:
    """Return a field's first $6 without padding, or an empty string."""
    return next(iter(values(body, "6")), "").strip(_PADDING)


def parse_link(body: str) -> Link | None:
    """Parse as much of a field's $6 as can be read: `245-01/(N` is `Link("245", 1, True)`."""
    text = link_text(body)
    match = _LINK.match(text)
    if not match:
        return None
    if not match[2]:
        return Link(match[1], None, False)
    return Link(match[1], int(match[2]), match[0] == text)


def effective_tag(tag: str, body: str) -> str:
    """Return the tag that an 880 stands for. Any other field, and an 880 with no link, has its own."""
    link = parse_link(body) if tag == "880" else None
    return link.tag if link else tag


def partners(body: str, pairs: Iterable[Pair]) -> list[str]:
    """Return the bodies of the fields that an 880 repeats. With an unreadable number, any with the tag."""
    link = parse_link(body)
    if link is None:
        return []
    candidates = [other for tag, other in pairs if tag == link.tag]
    if link.occurrence is None:
        return candidates
    return [
        other for other in candidates if (back := parse_link(other)) and back.occurrence == link.occurrence
    ]


def relink(body: str, tag: str) -> str:
    """Make an 880 stand for another tag."""
    before, mark, link = body.partition(f"{SUBFIELD}6")
    return before + mark + link.replace(effective_tag("880", body), tag, 1)


def without_link(body: str) -> str:
    if f"{SUBFIELD}6" not in body:
        return body
    return make_body(body[:2], [(code, value) for code, value in subfields(body) if code != "6"])


def with_occurrence(body: str, number: int) -> str:
    """Give a field's link another occurrence number."""
    return re.sub(rf"({SUBFIELD}6\W*\w{{3}})(?:-[0-9]*)?", rf"\1-{number:02}", body, count=1)
