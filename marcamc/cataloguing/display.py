"""MARC fields as they are printed: names, titles and subject headings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from marcamc.cataloguing import residue
from marcamc.cataloguing.marks import DASH, clean
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.diagnostics import Log
from marcamc.core.record import Record, subfields

NAME_TAGS = ("100", "110", "111", "700", "710", "711", "720")
SUBJECT_TAGS = frozenset(
    ["600", "610", "611", "630", "647", "650", "651", "653", "654", "655", "656", "657", "662", "751", "752"]
    + [f"69{digit}" for digit in range(10)]
)
"""Subject, genre and place headings, and key words. A period (648) is not filed as a subject."""
SUBDIVISIONS = "vxyz"

# For each subfield that is printed: what goes before it where the record has no punctuation of its own.
_PERSON = {"a": " ", "b": " ", "c": ", ", "q": " ", "d": ", "}
_BODY = {"a": " ", "b": ". ", "c": " ", "d": " ", "n": " "}
_MEETING = {"a": " ", "e": ". ", "q": " ", "c": " ", "d": " ", "n": " "}
_WORK = {"t": ". ", "p": ". ", "k": ". ", "l": ". ", "f": ". ", "s": ". "}
_NAMES = {"00": _PERSON, "10": _BODY, "11": _MEETING, "20": _PERSON}
_TOPIC = {"a": " ", "b": ". "}
_HEADINGS = {
    "600": _PERSON | _WORK,
    "610": _BODY | _WORK,
    "611": _MEETING | _WORK,
    "630": {"a": " ", "d": " ", "n": ". "} | _WORK,
    "647": {"a": " ", "c": " ", "d": " "},
}
TITLE = {"a": " ", "b": ": ", "k": " ", "n": ". ", "p": ". ", "s": ". "}
TITLE_AND_DATES = TITLE | {"f": ", ", "g": " "}


def joined(parts: Iterable[tuple[str, str]], marks: Mapping[str, str]) -> str:
    """The subfields that `marks` names, as one phrase."""
    text = ""
    for code, value in parts:
        if code in marks and (value := clean(value)):
            text += (" " if text[-1] in ".,:;=/-?!(" else marks[code]) + value if text else value
    return strip_closing(text)


def phrase(body: str, codes: str, mark: str = " ") -> str:
    return joined(subfields(body), dict.fromkeys(codes, mark))


def name(tag: str, body: str) -> str:
    """The name in a 1XX or 7XX field, without its role or the title of a work."""
    return joined(subfields(body.partition("\x1ft")[0]), _NAMES[tag[1:]])


def headings(tag: str, body: str) -> list[list[str]]:
    """The headings of a subject field, each as its main part and then its subdivisions."""
    if body[2:4] == "\x1fa" and "\x1f" not in body[4:]:  # the commonest case, and a quick one
        return [[main]] if (main := strip_closing(clean(body[4:]))) else []
    parts = subfields(body)
    if tag == "653":
        return [[term] for code, value in parts if code == "a" and (term := strip_closing(clean(value)))]
    if tag in ("662", "752"):
        steps = [strip_closing(clean(value)) for code, value in parts if code in "abcdfgh"]
    else:
        steps = [joined(parts, _HEADINGS.get(tag, _TOPIC))]
        steps += [strip_closing(clean(value)) for code, value in parts if code in SUBDIVISIONS]
    steps = [step for step in steps if step]
    return [steps] if steps else []


def heading_skip(tag: str, body: str, heading: str) -> int | None:
    """A subject's nonfiling characters: none in a person's or a place's name, and None if it does not say."""
    if tag in ("600", "651", "662", "751", "752"):
        return 0
    return stated_skip(body[:1], heading) if tag == "630" else None


def stated_skip(indicator: str, title: str) -> int | None:
    """The count that a nonfiling indicator gives, unless it gives none or would cut a word."""
    count = int(indicator) if indicator and indicator in "123456789" else 0
    return count if 0 < count < len(title) and not title[count - 1].isalnum() else None


def subdivided(steps: Iterable[str]) -> str:
    return DASH.join(steps)


def is_urbandoc(record: Record) -> bool:
    return any(body.endswith("\x1f2urbandoc") for body in record.bodies("930", "931"))


def is_project(body: str) -> bool:
    """Whether a 651 is URBANDOC's added entry for a place or a project, and not one of its descriptors."""
    return body[1:2] == "7" and body.endswith("\x1f2local")


def is_geographic(record: Record) -> bool:
    """Whether a record is about a place. URBANDOC gave every such document the descriptor GEO."""
    for tag, body in record.pairs:
        if tag in ("662", "691") or (tag == "651" and not is_project(body)):
            return True
        if residue.is_residue(tag, body) and "GEO" in body:  # a GEO card with no place after it
            return "GEO" in residue.restore(record, "urbandoc", {}, Log()).get("places", "")
    return False
