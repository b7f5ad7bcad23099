"""The one privacy policy of finding aids, indexes, searches and tables. `docs/privacy.md` states it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from marcamc.cataloguing.linkage import effective_tag, partners
from marcamc.core.record import SUBFIELD, Pair, make_body, subfields

_WITH_PRIVACY_INDICATOR = frozenset(("361", "541", "542", "561", "583"))
_FOR_STAFF = ("584", "59", "886", "887", "9")
"""Tags and their beginnings: accruals, local notes, what a conversion kept, and local fields."""
NONPUBLIC_NOTES = frozenset(
    ("361", "526", "583", "852", "856", "857", "863", "864", "865", "866", "867", "868", "876", "877", "878")
)
"""The fields whose $x is a nonpublic note."""


def is_nonpublic(tag: str, body: str, pairs: Iterable[Pair] = ()) -> bool:
    """Tell whether a whole field stays out of a public output. Pass the record's `pairs` to judge an 880."""
    if tag == "880" and (linked := effective_tag(tag, body)) != tag:
        return any(is_nonpublic(linked, text) for text in (body, *partners(body, pairs)))
    if tag in _WITH_PRIVACY_INDICATOR:
        return not body.startswith("1")
    return tag.startswith(_FOR_STAFF)


def split_private(tag: str, body: str, pairs: Iterable[Pair] = ()) -> tuple[str, str]:
    """Split a field into a public body and a private one. Either is empty if there is no such part."""
    if is_nonpublic(tag, body, pairs):
        return "", body
    if f"{SUBFIELD}x" not in body or effective_tag(tag, body) not in NONPUBLIC_NOTES:
        return body, ""
    public = [(code, value) for code, value in subfields(body) if code != "x"]
    private = [(code, value) for code, value in subfields(body) if code == "x"]
    return make_body(body[:2], public) if public else "", make_body(body[:2], private)


def public_fields(pairs: Sequence[Pair]) -> list[Pair]:
    """Return a record's fields without the private ones, and without nonpublic notes."""
    parts = ((tag, *split_private(tag, body, pairs)) for tag, body in pairs)
    return [(tag, public) for tag, public, _ in parts if public]


def is_marked_private(tag: str, body: str) -> bool:
    """Tell whether the first indicator says "private": a mark that AMC and some importers lose."""
    return tag in _WITH_PRIVACY_INDICATOR and body.startswith("0")
