"""The heading fields of a bibliographic record: their kinds, and which subfields make the heading."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

from marcamc.core.record import make_body, subfields
from marcamc.vocabulary.headings import (
    NAMES,
    PLACE,
    SUBDIVISION_CODES,
    TOPIC,
    Part,
    is_heading_code,
    levels_of,
)

PERSON, BODY, MEETING, TITLE = "00", "10", "11", "30"
KINDS = {f"6{kind}": kind for kind in (*NAMES, "47", "48", TOPIC, PLACE, "55", "56", "57")}
KINDS |= {"690": TOPIC, "691": PLACE} | {f"{block}{kind}": kind for block in "178" for kind in NAMES}
"""The kind of heading by tag. 654, 658 and 662 are built otherwise."""
KEY_WORD_KINDS = {"0": TOPIC, "1": PERSON, "2": BODY, "3": MEETING, "4": "48", "5": PLACE, "6": "55"}
"""By the second indicator of a 653. With a blank, its terms may be of any kind."""
KIND_NAMES = {
    PERSON: "person", BODY: "body", MEETING: "meeting", TITLE: "title", "47": "event", "48": "period",
    TOPIC: "topic", PLACE: "place", "55": "genre", "56": "occupation", "57": "function", "53": "key word",
}  # fmt: skip
UNCONTROLLED = ("653", "720")
"""The fields in which each $a is a term of its own."""
CLOSING_MARKS = " .,;:"
_AFTER_NAME = {PERSON: "tku", BODY: "tkbndcu", MEETING: "tkendcu", TITLE: "fklnps"}
"""The subfields that add a work, a unit or a session to a heading of each kind."""
_DASH = re.compile(r" ?(?:--(?!-)|—) ?")
_NOT_HEADING_OUTSIDE_SUBJECTS = "uvxy"
"""An affiliation, a volume number, an ISSN and a note of provenance."""


def heading_parts(tag: str, every: Sequence[Part]) -> list[Part]:
    """Select a field's heading subfields: no relator, control subfield or volume number."""
    kind = KINDS[tag]
    others = "" if tag[0] == "6" else _NOT_HEADING_OUTSIDE_SUBJECTS
    return [
        (code, value)
        for code, value in every
        if is_heading_code(code, kind) and code not in others and value.strip()
    ]


def with_heading(indicators: str, body: str, old: Sequence[Part], new: Sequence[Part]) -> str:
    """Put new heading subfields where the first old one stood. All the others keep their order."""
    every = subfields(body)
    start = every.index(old[0])
    rest = every[start:]
    for part in old:
        rest.remove(part)
    return make_body(indicators, [*every[:start], *new, *rest])


def with_name_type(tag: str, indicators: str, name_type: str) -> str:
    """Set the indicator that gives a name's type of entry, or a title's non-filing count."""
    indicators = indicators.ljust(2)
    return indicators[0] + name_type if tag == "830" else name_type + indicators[1]


def closed(value: str, mark: str) -> str:
    """End a heading's last subfield with a comma or a full stop, unless its own last mark serves."""
    if mark == "," and not value.endswith((",", "-")):
        return value + mark
    if mark == "." and not value.endswith(tuple(".)?!-")):
        return value + mark
    return value


def may_end_before(code: str, kind: str | None) -> bool:
    """Tell whether a heading is whole without this subfield. A person's dates are part of the name."""
    return code in SUBDIVISION_CODES or code in _AFTER_NAME.get(kind or "", "")


def uncontrolled_kind(tag: str, body: str) -> str:
    """Return the kind of the terms in a 653 or a 720."""
    if tag == "720":
        return BODY if body.startswith("2") else PERSON
    return KEY_WORD_KINDS.get(body[1:2], "53")


def tidied(text: str) -> str:
    """Write a heading with single blanks, composed accents, and `--` before each subdivision."""
    return _DASH.sub("--", " ".join(unicodedata.normalize("NFC", text).split()))


def form_key(text: str) -> str:
    """Identify one form of a heading. Its closing mark belongs to the field, so it does not count."""
    return tidied(text).rstrip(CLOSING_MARKS)


def text_of(parts: Iterable[Part]) -> str:
    return "--".join(levels_of([(code, value.strip()) for code, value in parts]))
