"""Small edits to the fields of one authority record."""

from __future__ import annotations

from collections.abc import Callable
from itertools import starmap

from marcamc.cataloguing.fixed_fields import with_positions
from marcamc.core.record import Pair, Record, make_body, subfields
from marcamc.vocabulary.headings import Heading, from_text, in_field, is_heading_code
from marcamc.vocabulary.model import CITING, RELATED, RELATION_CODES, SEE_FROM, relation_in

_CODES = {relation: code for code, relation in RELATION_CODES.items()}


def heading_field(heading: Heading) -> Pair:
    return f"1{heading.kind}", make_body(heading.indicators, heading.parts)


def tracing(relation: str, target: Heading, number: str | None = None) -> Pair:
    """The 4XX or 5XX for a reference."""
    if relation in (RELATED, SEE_FROM):
        control = []
    else:
        control = (
            [("w", _CODES[relation])]
            if relation in _CODES
            else [("w", "r"), ("i", f"{relation.capitalize()}:")]
        )
    parts = [*control, *target.parts, *([("0", number)] if number else [])]
    return f"{4 if relation == SEE_FROM else 5}{target.kind}", make_body(target.indicators, parts)


def insert(record: Record, field: Pair) -> None:
    pairs = record.pairs
    if field not in pairs:
        place = max((index + 1 for index, (tag, _) in enumerate(pairs) if tag <= field[0]), default=0)
        record.pairs = [*pairs[:place], field, *pairs[place:]]


def remove(record: Record, unwanted: Callable[[str, str], bool]) -> bool:
    """Take fields out, and say whether there were any."""
    pairs = record.pairs
    record.pairs = [pair for pair in pairs if not unwanted(*pair)]
    return len(record.pairs) < len(pairs)


def naming(key: str, relation: str | None = None) -> Callable[[str, str], bool]:
    """The test of a field for being a reference to this key: with this relation, or else any 5XX."""

    def test(tag: str, body: str) -> bool:
        if tag[0] not in "45" or (relation_in(tag, body) != relation if relation else tag[0] == "4"):
            return False
        heading = in_field(tag, body)
        return heading is not None and heading.key == key

    return test


def has(record: Record, key: str, relation: str) -> bool:
    return any(starmap(naming(key, relation), record.pairs))


def reworded(tag: str, body: str, new: Heading) -> Pair:
    """A 1XX or 5XX with another heading in it, and its control subfields as they were."""
    every = subfields(body)
    start = next(index for index, (code, _) in enumerate(every) if is_heading_code(code, tag[1:]))
    after = [part for part in every[start:] if not is_heading_code(part[0], tag[1:])]
    return tag[0] + new.kind, make_body(new.indicators, [*every[:start], *new.parts, *after])


def recite(record: Record, key: str, new: Heading | None) -> bool:
    """Put another heading, or none, where notes cite this one. False if one still cites it in a sentence."""
    pairs, whole = [], True
    for tag, body in record.pairs:
        if tag in CITING:
            parts = subfields(body)
            cites = [code == "a" and (cited := from_text(text)) and cited.key == key for code, text in parts]
            codes = [code for code, _ in parts]
            if new:
                parts = [
                    ("a", _keeping_close(p[1], new)) if c else p for p, c in zip(parts, cites, strict=True)
                ]
            elif tag == "260" or codes == ["a", "i"]:
                parts = [part for part, cite in zip(parts, cites, strict=True) if not cite]
            else:
                whole = whole and not any(cites)
            if any(cites) and tag == "260" and "a" not in dict(parts):
                continue
            body = make_body(body[:2], parts) if any(cites) else body
        pairs.append((tag, body))
    record.pairs = pairs
    return whole


def _keeping_close(old: str, new: Heading) -> str:
    return new.text + (old[len(old.rstrip(" .,;:")) :] if not new.text.endswith(".") else "")


def set_fixed(record: Record, position: int, code: str) -> None:
    record.pairs = [
        (tag, with_positions(body, position, code) if tag == "008" and len(body) > position else body)
        for tag, body in record.pairs
    ]
