"""The transforms that a template can apply, as in `{DATES|bulk}`.

Each entry of `TRANSFORMS` makes a function from one value to none, one or several.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from marcamc.cataloguing import dates, languages, names, numbers, relators, subjects
from marcamc.cataloguing.filing import fold
from marcamc.core.diagnostics import nearest, quote
from marcamc.core.documents import Mistake, listed
from marcamc.core.record import SUBFIELD
from marcamc.crosswalk.loading import Crosswalk
from marcamc.crosswalk.scope import RowContext, Scope

Values = Sequence[str]
Function = Callable[[Values, Sequence[str], RowContext], Values]
"""From the values so far, the row's cells and its context, to the next values.

It is called with no values only if its name is in `FILL_INS`.
"""


class Setting(NamedTuple):
    """Where a transform stands."""

    crosswalk: Crosswalk
    scope: Scope
    slot: int
    tag: str | None
    slot_of: Callable[[str], int]
    """Finds another column that the transform needs."""


Transform = Callable[..., Function]
"""Takes a `Setting` and then the arguments written in the template."""


def of_text(change: Callable[[str], str]) -> Transform:
    """A transform without arguments, from a plain function. An empty result is dropped."""
    return lambda setting: _each(change)


def _each(change: Callable[[str], str]) -> Function:
    return lambda values, cells, row: [changed for value in values if (changed := change(value))]


def _keeping_subfields(change: Callable[[str], str]) -> Transform:
    """For a change that would spoil the subfield codes that `subdivisions` or `life_dates` put in."""

    def changed(value: str) -> str:
        if SUBFIELD not in value:
            return change(value)
        first, *rest = value.split(SUBFIELD)
        return SUBFIELD.join([change(first), *(part[:1] + change(part[1:]) for part in rest)])

    return of_text(changed)


def normal_key(text: str) -> str:
    """Keys and codes match whatever their letter case and stray blanks."""
    return " ".join(text.upper().split())


_NUMBER = re.compile(r"[-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})")


def as_number(text: str) -> Decimal | None:
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def plain_number(text: str) -> str:
    """`12.50` as `12.5`, and `007` as `7`. Other text stays."""
    if not _NUMBER.fullmatch(text):
        return text
    digits = f"{Decimal(text):f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text, re.IGNORECASE | re.DOTALL)
    except re.error as error:
        raise Mistake(f"{quote(text)} is not a regular expression: {error}.") from None


def _split(setting: Setting, *marks: str) -> Function:
    if "" in marks:
        raise Mistake("split needs a mark. Put a comma or a blank in single quotes: split:','.")
    between, nulls = re.compile("|".join(map(re.escape, marks or ";"))), setting.scope.nulls
    return lambda values, cells, row: [
        part
        for value in values
        for part in map(str.strip, between.split(value))
        if part and part.casefold() not in nulls
    ]


def _join(setting: Setting, between: str = "; ") -> Function:
    return lambda values, cells, row: [between.join(values)]


def _before(setting: Setting, mark: str) -> Function:
    return _each(lambda value: (value.rpartition(mark)[0] if mark and mark in value else value).strip())


def _after(setting: Setting, mark: str) -> Function:
    return _each(lambda value: value.rpartition(mark)[2].strip() if mark and mark in value else "")


def _match(setting: Setting, text: str) -> Function:
    pattern = _pattern(text)
    group = 1 if pattern.groups else 0
    return _each(lambda value: (found[group] or "").strip() if (found := pattern.search(value)) else "")


def _replace(setting: Setting, old: str, new: str = "") -> Function:
    return _each(lambda value: value.replace(old, new).strip())


def _default(setting: Setting, text: str) -> Function:
    return lambda values, cells, row: values or [text]


def _or(setting: Setting, column: str) -> Function:
    other = setting.slot_of(column)
    return lambda values, cells, row: values or ([cells[other]] if cells[other] else [])


def _with(setting: Setting, column: str, between: str = " ") -> Function:
    other = setting.slot_of(column)
    return lambda values, cells, row: (
        [between.join(filter(None, (value, cells[other]))) for value in values or [""]]
        if cells[other]
        else values
    )


def _through(setting: Setting, column: str) -> Function:
    other = setting.slot_of(column)

    def through(values: Values, cells: Sequence[str], row: RowContext) -> Values:
        years = [year.removesuffix(".0") for year in (*values[:1], cells[other])]  # exports write 1961.0
        ends = [end for end in dict.fromkeys(years) if end.strip("0.")]
        return [(" - " if re.search("[- ]", "".join(ends)) else "-").join(ends)] if ends else ()

    return through


def _invert(setting: Setting, custom: str = "") -> Function:
    if custom not in ("", "spanish"):
        raise Mistake("invert takes no argument but `spanish`, for names with two surnames.")
    return _each(lambda value: names.invert(value, two_surnames=bool(custom)))


def _name_kind(setting: Setting, custom: str = "") -> Function:
    if custom not in ("", "acronyms"):
        raise Mistake("name_kind takes no argument but `acronyms`, which makes one word in capitals a body.")
    return _each(lambda value: names.name_kind(value, acronyms=bool(custom)))


def _positive(setting: Setting) -> Function:
    def positive(values: Values, cells: Sequence[str], row: RowContext) -> Values:
        kept = [value for value in values if (as_number(value) or 0) > 0]
        for value in values:
            if value not in kept:
                row.warn(
                    "XWK012",
                    f"{quote(value)} is not a number above zero, so it is left out.",
                    setting.slot,
                    setting.tag,
                )
        return kept

    return positive


def _code(setting: Setting, name: str, count: str | None = None) -> Function:
    lists = setting.crosswalk.section("codes")
    if name not in lists:
        raise Mistake(f"there is no [codes.{name}]. {nearest(name, lists)}")
    meanings = {normal_key(code): listed(meaning) for code, meaning in lists[name].get("values", {}).items()}
    by_number = {plain_number(code): meaning for code, meaning in meanings.items()}
    patterns = [(_pattern(text), [meaning]) for text, meaning in lists[name].get("patterns", {}).items()]
    policy, count_slot = lists[name].get("missing", "warn"), setting.slot_of(count) if count else None

    def code(values: Values, cells: Sequence[str], row: RowContext) -> Values:
        form = 0 if count_slot is not None and as_number(cells[count_slot]) == 1 else -1
        found = []
        for value in values:
            key = normal_key(value)
            meaning = meanings.get(key) or by_number.get(plain_number(key))
            if meaning := meaning or next((m for pattern, m in patterns if pattern.search(value)), None):
                found.append(meaning[form])
            elif policy == "keep":
                found.append(value)
            elif policy == "reject":
                raise row.rejection(
                    "XWK008", f"{quote(value)} is not in [codes.{name}]; the row is rejected.", setting.slot
                )
            elif policy == "warn":
                row.warn(
                    "XWK009",
                    f"{quote(value)} is not in [codes.{name}], so it is left out.",
                    setting.slot,
                    setting.tag,
                )
        return [meaning for meaning in found if meaning]

    return code


def _languages(setting: Setting) -> Function:
    def codes(values: Values, cells: Sequence[str], row: RowContext) -> Values:
        found = {}
        for name in (name for value in values for name in languages.language_names(value)):
            if code := languages.language_code(name):
                found[code] = True
            elif name.casefold() not in setting.scope.nulls:
                row.warn("XWK013", f"{quote(name)} is not a language that has a MARC code.", setting.slot)
        return list(found)

    return codes


def _standard_number(kind: str, read: Callable[[str], str]) -> Transform:
    def transform(setting: Setting) -> Function:
        def checked(values: Values, cells: Sequence[str], row: RowContext) -> Values:
            found = [read(value) for value in values]
            for value, number in zip(values, found, strict=True):
                if not number:
                    problem = f"{quote(value)} is not a valid {kind}, so it is not given as one."
                    row.warn("XWK022", problem, setting.slot, setting.tag)
            return [number for number in found if number]

        return checked

    return transform


def _life_dates(value: str) -> str:
    heading, mark, rest = value.partition(SUBFIELD)
    name, years = names.split_life_dates(heading)
    return f"{name},{SUBFIELD}d{years}{mark}{rest}" if years else value


def _subdivisions(setting: Setting, mark: str = "--") -> Function:
    lists: Mapping[str, Any] = setting.crosswalk.section("subdivisions")
    codes = {fold(term): "v" for term in lists.get("forms", subjects.FORMS.split("; "))}
    codes |= {fold(term): "z" for term in lists.get("places", ())}
    return _each(lambda value: subjects.subdivide(value, codes, mark))


def _on_list(change: Callable[[Values], Values]) -> Transform:
    return lambda setting: lambda values, cells, row: change(values)


TRANSFORMS: dict[str, Transform] = {
    # Text
    "upper": _keeping_subfields(str.upper),
    "lower": of_text(str.lower),
    "capitalize": _keeping_subfields(str.capitalize),
    "squeeze": _keeping_subfields(lambda value: " ".join(value.split())),
    "before": _before,
    "after": _after,
    "match": _match,
    "replace": _replace,
    # Empty cells and other columns
    "default": _default,
    "or": _or,
    "with": _with,
    "through": _through,
    # Numbers and codes
    "number": of_text(plain_number),
    "positive": _positive,
    "code": _code,
    # Several values in one cell
    "split": _split,
    "lines": lambda setting: _split(setting, "\n", "\r"),
    "people": _on_list(lambda values: [name for value in values for name in names.people(value)]),
    "first": _on_list(lambda values: values[:1]),
    "rest": _on_list(lambda values: values[1:]),
    "several": _on_list(lambda values: values if len(values) > 1 else ()),
    "distinct": _on_list(lambda values: list(dict.fromkeys(values))),
    "join": _join,
    # Cataloguing
    "inclusive": of_text(lambda value: dates.split_bulk(value)[0]),
    "bulk": of_text(lambda value: dates.split_bulk(value)[1]),
    "languages": _languages,
    "invert": _invert,
    "isbn": _standard_number("ISBN", numbers.isbn),
    "issn": _standard_number("ISSN", numbers.issn),
    "name_kind": _name_kind,
    "life_dates": of_text(_life_dates),
    "relators": of_text(relators.set_apart),
    "subdivisions": _subdivisions,
}
FILL_INS = ("default", "or", "with", "through")
