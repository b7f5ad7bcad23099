"""Small edits to the fields of one authority record."""

from __future__ import annotations

from collections.abc import Callable

from marcamc.cataloguing.dialects.edits import with_fields
from marcamc.cataloguing.fixed_fields import with_positions
from marcamc.core.record import Pair, Record, make_body, subfields
from marcamc.vocabulary.headings import Heading, from_text, in_field, is_heading_code
from marcamc.vocabulary.model import CITING, RELATED, RELATION_CODES, SEE_FROM, relation_in

_CODES = {relation: code for code, relation in RELATION_CODES.items()}


def tracing(relation: str, target: Heading, number: str | None = None) -> Pair:
    """The 4XX or 5XX for a reference."""
    if relation in (RELATED, SEE_FROM):
        control = []
    elif relation in _CODES:
        control = [("w", _CODES[relation])]
    else:
        control = [("w", "r"), ("i", f"{relation.capitalize()}:")]
    parts = [*control, *target.parts, *([("0", number)] if number else [])]
    return f"{4 if relation == SEE_FROM else 5}{target.kind}", make_body(target.indicators, parts)


def insert(record: Record, field: Pair) -> None:
    record.pairs = with_fields(record.pairs, [field])


def remove(record: Record, unwanted: Callable[[str, str], bool]) -> None:
    record.pairs = [pair for pair in record.pairs if not unwanted(*pair)]


def naming(key: str, relation: str | None = None, kind: str | None = None) -> Callable[[str, str], bool]:
    """A test of whether a field refers to this key: with this relation, or else as any 5XX."""

    def test(tag: str, body: str) -> bool:
        if tag[0] not in "45" or (relation_in(tag, body) != relation if relation else tag[0] == "4"):
            return False
        heading = in_field(tag, body)
        return heading is not None and heading.key == key and kind in (None, heading.kind)

    return test


def reworded(tag: str, body: str, new: Heading) -> Pair:
    """A 1XX or 5XX with another heading in it, and its control subfields as they were."""
    every = subfields(body)
    start = next(index for index, (code, _) in enumerate(every) if is_heading_code(code, tag[1:]))
    after = [part for part in every[start:] if not is_heading_code(part[0], tag[1:])]
    return tag[0] + new.kind, make_body(new.indicators, [*every[:start], *new.parts, *after])


def replace_citations(record: Record, key: str, new: Heading | None) -> bool:
    """Put another heading, or none, where notes cite this one. False if one still cites it in a sentence."""
    pairs, whole = [], True
    for tag, body in record.pairs:
        parts = subfields(body) if tag in CITING else []
        cites = [code == "a" and (cited := from_text(text)) and cited.key == key for code, text in parts]
        if not any(cites):
            pairs.append((tag, body))
            continue
        if new:
            parts = [_with_heading(own, new) if cite else own for own, cite in zip(parts, cites, strict=True)]
        elif tag == "260" or [code for code, _ in parts] == ["a", "i"]:
            parts = [part for part, cite in zip(parts, cites, strict=True) if not cite]
        else:
            whole = False
        if tag != "260" or "a" in dict(parts):
            pairs.append((tag, make_body(body[:2], parts)))
    record.pairs = pairs
    return whole


def _with_heading(part: tuple[str, str], new: Heading) -> tuple[str, str]:
    """A subfield with the new heading, and the closing punctuation of the old."""
    code, old = part
    return code, new.text + (old[len(old.rstrip(" .,;:")) :] if not new.text.endswith(".") else "")


def set_fixed(record: Record, position: int, code: str) -> None:
    record.pairs = [
        (tag, with_positions(body, position, code) if tag == "008" and len(body) > position else body)
        for tag, body in record.pairs
    ]
