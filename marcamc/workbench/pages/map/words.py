"""The Map stage's words for transforms, rules and the places that a column goes to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from string import ascii_lowercase, digits
from typing import TYPE_CHECKING, NamedTuple

from marcamc.cataloguing.field_tables import is_local
from marcamc.cataloguing.guide import FieldGuide, FieldGuideEntry, field_guide

if TYPE_CHECKING:
    from marcamc.crosswalk.editor.rules import Condition, FieldRule
    from marcamc.crosswalk.syntax import Call, Expression, FieldTemplate, Piece


class Argument(NamedTuple):
    label: str
    kind: str = "text"
    """`text`, `mark` (which may be added to), `column`, `list` or `custom` (of surnames)."""
    default: str = ""
    is_optional: bool = False


class Treatment(NamedTuple):
    """A transform as the page offers it."""

    label: str
    arguments: tuple[Argument, ...] = ()


_OTHER_COLUMN = Argument("Column", "column")
TREATMENTS = {
    "Several values in one cell": {
        "split": Treatment("Split at", (Argument("Mark", "mark", ";", is_optional=True),)),
        "lines": Treatment("Split at each new line"),
        "people": Treatment("Split a list of people at its commas"),
        "couples": Treatment("Split a couple who share a surname"),
        "first": Treatment("Keep the first value"),
        "rest": Treatment("Keep all but the first value"),
        "distinct": Treatment("Drop repeated values"),
        "several": Treatment("Keep only if there are several values"),
        "join": Treatment(
            "Join the values with", (Argument("Text between", default="; ", is_optional=True),)
        ),
    },
    "Codes and numbers": {
        "code": Treatment(
            "Spell out codes by the list",
            (Argument("List", "list"), Argument("Singular if this is 1", "column", is_optional=True)),
        ),
        "number": Treatment("Drop needless zeros, as in 12.50"),
        "positive": Treatment("Keep only numbers above zero"),
        "isbn": Treatment("Keep only a valid ISBN"),
        "issn": Treatment("Keep only a valid ISSN"),
        "languages": Treatment("Turn languages into MARC codes"),
    },
    "Names, subjects and dates": {
        "invert": Treatment("Put the surname first", (Argument("Surnames", "custom", is_optional=True),)),
        "life_dates": Treatment("Set life dates apart"),
        "relators": Treatment("Set a role such as ed. apart"),
        "name_kind": Treatment("Tell person, family, body or meeting"),
        "subdivisions": Treatment(
            "Set subdivisions apart at", (Argument("Mark", default="--", is_optional=True),)
        ),
        "inclusive": Treatment("Keep the dates without their bulk"),
        "bulk": Treatment("Keep only the bulk dates"),
        "through": Treatment("Make a span of years that ends in", (_OTHER_COLUMN,)),
    },
    "Empty cells and other columns": {
        "default": Treatment("If it is empty, write", (Argument("Text", default="[Unknown]"),)),
        "or": Treatment("If it is empty, take", (_OTHER_COLUMN,)),
        "with": Treatment(
            "Follow it with", (_OTHER_COLUMN, Argument("Text between", default=" ", is_optional=True))
        ),
    },
    "Text": {
        "upper": Treatment("Write in capitals"),
        "lower": Treatment("Write in small letters"),
        "capitalize": Treatment("Give only the first letter a capital"),
        "squeeze": Treatment("Drop extra blanks"),
        "before": Treatment("Keep what stands before the last", (Argument("Mark", default=","),)),
        "after": Treatment("Keep what stands after the last", (Argument("Mark", default=","),)),
        "replace": Treatment("Replace", (Argument("This", default="_"), Argument("with", is_optional=True))),
        "match": Treatment("Keep what a pattern finds", (Argument("Regular expression", default=r"\d{4}"),)),
    },
}
_TREATMENTS = {name: own for group in TREATMENTS.values() for name, own in group.items()}

SETTINGS = {
    "type": "the kind of material",
    "level": "the level",
    "dates": "the coded dates",
    "place": "the coded place",
    "language": "the coded language",
}
"""The keys of `[record]`."""

MISSING = {
    "keep": "Keep it as it is",
    "warn": "Leave it out, with a warning",
    "ignore": "Leave it out, with no warning",
    "reject": "Reject the row",
}


def guide() -> FieldGuide:
    return field_guide()


def treatment(name: str) -> Treatment:
    return _TREATMENTS.get(name) or Treatment(name)


def arguments_shown(call: Call) -> list[tuple[Argument, str]]:
    """Each argument to show, with its value. `split` shows all its marks and room for one more."""
    known = treatment(call.name).arguments
    if call.name == "split":
        return [(known[0], mark) for mark in (*(call.arguments or ";"), "")]
    values = [*call.arguments, *(argument.default for argument in known[len(call.arguments) :])]
    return list(zip(known, values, strict=False))


def name_of_fields(tags: Iterable[str]) -> str:
    """One name for several tags: `Creator` for 100 and 110."""
    names = [guide()[tag].name for tag in tags]
    return " / ".join(names if len(names) == 1 else dict.fromkeys(name.partition(" (")[0] for name in names))


def name_of_place(tags: Sequence[str], code: str) -> str:
    """A field's name, with that of the subfield unless it is the field's main one."""
    entry = guide()[tags[0]]
    is_main = entry.usual_subfields.startswith(code) and tags[0] not in ("541", "260", "264", "852")
    return name_of_fields(tags) if is_main else f"{name_of_fields(tags)}: {entry.subfield_name(code)}"


def column_name(expression: Expression) -> str:
    return "the row's number" if expression.column == "@row" else expression.column


def text_of(pieces: Iterable[Piece]) -> str:
    return "".join(own if isinstance(own, str) else f"‹{column_name(own)}›" for own in pieces)


def texts_around(pieces: Iterable[Piece]) -> list[str]:
    """The fixed text before each column, and then that after the last."""
    texts = [""]
    for piece in pieces:
        if isinstance(piece, str):
            texts[-1] += piece
        else:
            texts.append("")
    return texts


def codes_of(entry: FieldGuideEntry) -> list[str]:
    """The subfields that a field may have. A local one may have any."""
    others = ascii_lowercase + digits if is_local(entry.tag) and entry.subfields else ""
    return list(dict.fromkeys([*entry.subfields, *others]))


def content_of(template: FieldTemplate) -> str:
    """A template in a line: `Title: ‹TITLE› · Dates: ‹DATES›`."""
    entry = guide()[template.tag]
    if len(template.subfields) == 1:
        return text_of(template.subfields[0].pieces)
    return " · ".join(
        f"{entry.subfield_name(code)}: {text_of(pieces)}" for code, pieces in template.subfields
    )


def _test(condition: Condition) -> str:
    name = column_name(condition.expression)
    if condition.values is None:
        checks = [treatment(call.name).label.lower() for call in condition.expression.calls[-1:]]
        return f"{name} has a value" + "".join(f" ({check})" for check in checks if check.startswith("keep"))
    return f"{name} is {' or '.join(str(value) or 'empty' for value in condition.values)}"


def terms_of(rule: FieldRule) -> list[str]:
    """How many fields a rule makes, and when."""
    terms = []
    if rule.each:
        noun, whole = ("row", rule.each) if isinstance(rule.each, str) else ("value", rule.each.column)
        which = {"first": f"the first {noun}", "rest": f"each {noun} but the first"}.get(
            rule.rows, f"each {noun}"
        )
        terms.append(f"one field from {which} of {whole}" if rule.join else f"for {which} of {whole}")
    if rule.by:
        is_kind = any(call.name == "name_kind" for call in rule.by.calls)
        terms.append("chosen by the kind of name" if is_kind else f"chosen by {rule.by.column}")
    if rule.when:
        terms.append("only if " + " and ".join(map(_test, rule.when)))
    if rule.unless:
        terms.append("not if " + " and ".join(map(_test, rule.unless)))
    return terms
