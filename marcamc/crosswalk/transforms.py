"""The transforms that a template can apply, as in `{DATES|bulk}`.

Each entry of `TRANSFORMS` makes a function from values to values, and says how to undo it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from marcamc.cataloguing import dates, languages, numbers, relators, subjects
from marcamc.cataloguing.filing import fold
from marcamc.core.diagnostics import nearest, quote
from marcamc.core.documents import Mistake, listed
from marcamc.core.record import SUBFIELD
from marcamc.crosswalk import name_transforms
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.setting import EachValue
from marcamc.crosswalk.setting import Function as Function
from marcamc.crosswalk.setting import Setting as Setting
from marcamc.crosswalk.setting import Values as Values
from marcamc.crosswalk.timed_patterns import RulePattern

Undo = Callable[[str], str]


class Inverse(NamedTuple):
    """The way from a transform's result back to its column, for writing a legacy format from MARC."""

    undo: Undo | None = None
    """None if the result goes back as it is."""
    joint: str | None = None
    """The text that joins several values into one cell again."""
    partial: bool = False
    """The result is only some of the column."""
    derived: bool = False
    """The result only restates the column, and does not go back."""
    subfields: Sequence[tuple[str, str]] = ()
    """The codes of the subfields that it splits off, each with the text that joins it on again."""


UNCHANGED, PARTIAL, DERIVED = Inverse(), Inverse(partial=True), Inverse(derived=True)


class Transform(NamedTuple):
    make: Callable[..., Function]
    """Takes a `Setting` and then the arguments written in the template."""
    inverse: Inverse | Callable[..., Inverse]
    """If it depends on those arguments, a function of the crosswalk and them."""
    fills_in: bool = False
    """It is called for an empty cell too."""


def of_text(change: Callable[[str], str], inverse: Inverse = UNCHANGED) -> Transform:
    """A transform without arguments, from a plain function. An empty result is dropped."""
    return Transform(lambda setting: EachValue(change), inverse)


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


def _split(setting: Setting, *marks: str) -> Function:
    if "" in marks:
        raise Mistake("split needs a mark. Put a comma or a blank in single quotes: split:','.")
    between, nulls = re.compile("|".join(map(re.escape, marks or ";"))), setting.scope.nulls
    setting.scope.note_splitter(setting.slot, between.pattern, between.split)
    return lambda values, cells, row: [
        part
        for value in values
        for part in map(str.strip, between.split(value))
        if part and part.casefold() not in nulls
    ]


def _joint(mark: str) -> str:
    return f"{mark} " if mark in ",;" else mark


def _unsplit(crosswalk: CrosswalkDocument, mark: str = ";", *others: str) -> Inverse:
    return Inverse(joint=_joint(mark))


def _uncut(crosswalk: CrosswalkDocument, mark: str) -> Inverse:
    return Inverse(joint=_joint(mark), partial=True)


def _join(setting: Setting, between: str = "; ") -> Function:
    return lambda values, cells, row: [between.join(values)]


def _before(setting: Setting, mark: str) -> Function:
    return EachValue(lambda value: (value.rpartition(mark)[0] if mark and mark in value else value).strip())


def _after(setting: Setting, mark: str) -> Function:
    return EachValue(lambda value: value.rpartition(mark)[2].strip() if mark and mark in value else "")


def _match(setting: Setting, text: str) -> Function:
    pattern = RulePattern(text, setting)
    group = 1 if pattern.groups else 0

    def match(values: Values, cells: Sequence[str], row: RowContext) -> Values:
        matches = filter(None, [pattern.search(value, row) for value in values])
        return [part for found in matches if (part := (found[group] or "").strip())]

    return match


def _replace(setting: Setting, old: str, new: str = "") -> Function:
    return EachValue(lambda value: value.replace(old, new).strip())


def _unreplace(crosswalk: CrosswalkDocument, old: str, new: str = "") -> Inverse:
    return Inverse(lambda value: value.replace(new, old)) if new.strip() else UNCHANGED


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


def _positive(setting: Setting) -> Function:
    def positive(values: Values, cells: Sequence[str], row: RowContext) -> Values:
        kept = [value for value in values if (as_number(value) or 0) > 0]
        for value in values:
            if value not in kept:
                problem = f"{quote(value)} is not a number above zero, so it is left out."
                row.warn("XWK012", problem, setting.slot, setting.tag, value)
        return kept

    return positive


def _code(setting: Setting, name: str, count: str | None = None) -> Function:
    lists = setting.crosswalk.section("codes")
    if name not in lists:
        raise Mistake(f"there is no [codes.{name}]. {nearest(name, lists)}")
    meanings = {normal_key(code): listed(meaning) for code, meaning in lists[name].get("values", {}).items()}
    by_number = {plain_number(code): meaning for code, meaning in meanings.items()}
    patterns = [
        (RulePattern(text, setting), [meaning]) for text, meaning in lists[name].get("patterns", {}).items()
    ]
    policy, count_slot = lists[name].get("missing", "warn"), setting.slot_of(count) if count else None

    def code(values: Values, cells: Sequence[str], row: RowContext) -> Values:
        form = 0 if count_slot is not None and as_number(cells[count_slot]) == 1 else -1
        found = []
        for value in values:
            key = normal_key(value)
            meaning = meanings.get(key) or by_number.get(plain_number(key))
            if meaning := meaning or next((m for pattern, m in patterns if pattern.search(value, row)), None):
                found.append(meaning[form])
            elif policy == "keep":
                found.append(value)
            elif policy == "reject":
                problem = f"{quote(value)} is not in [codes.{name}]; the row is rejected."
                raise row.rejection("XWK008", problem, setting.slot, value, ("codes", name))
            elif policy == "warn":
                problem = f"{quote(value)} is not in [codes.{name}], so it is left out."
                row.warn("XWK009", problem, setting.slot, setting.tag, value, code_list=("codes", name))
        return [meaning for meaning in found if meaning]

    return code


def _uncode(crosswalk: CrosswalkDocument, name: str, count: str | None = None) -> Inverse:
    meanings = crosswalk.section("codes")[name].get("values", {})
    codes = {word.casefold(): code for code in reversed(meanings) for word in listed(meanings[code])}
    return Inverse(lambda value: codes.get(value.casefold(), value))


def _languages(setting: Setting) -> Function:
    setting.scope.note_splitter(setting.slot, "languages", languages.language_names)

    def codes(values: Values, cells: Sequence[str], row: RowContext) -> Values:
        found = {}
        for name in (name for value in values for name in languages.language_names(value)):
            if code := languages.language_code(name):
                found[code] = True
            elif name.casefold() not in setting.scope.nulls:
                problem = f"{quote(name)} is not a language that has a MARC code."
                row.warn("XWK013", problem, setting.slot, value=name)
        return list(found)

    return codes


def _standard_number(kind: str, read: Callable[[str], str]) -> Transform:
    def transform(setting: Setting) -> Function:
        def checked(values: Values, cells: Sequence[str], row: RowContext) -> Values:
            found = [read(value) for value in values]
            for value, number in zip(values, found, strict=True):
                if not number:
                    problem = f"{quote(value)} is not a valid {kind}, so it is not given as one."
                    row.warn("XWK022", problem, setting.slot, setting.tag, value)
            return [number for number in found if number]

        return checked

    return Transform(transform, UNCHANGED)


def _subdivisions(setting: Setting, mark: str = "--") -> Function:
    lists: Mapping[str, Any] = setting.crosswalk.section("subdivisions")
    codes = {fold(term): "v" for term in lists.get("forms", subjects.FORMS.split("; "))}
    codes |= {fold(term): "z" for term in lists.get("places", ())}
    return EachValue(lambda value: subjects.subdivide(value, codes, mark))


def _unsubdivide(crosswalk: CrosswalkDocument, mark: str = "--") -> Inverse:
    return Inverse(subfields=[(code, mark) for code in "vxyz"])


def _on_list(change: Callable[[Values], Values], inverse: Inverse) -> Transform:
    return Transform(lambda setting: lambda values, cells, row: change(values), inverse)


TRANSFORMS: dict[str, Transform] = {
    # Text
    "upper": _keeping_subfields(str.upper),
    "lower": of_text(str.lower),
    "capitalize": _keeping_subfields(str.capitalize),
    "squeeze": _keeping_subfields(lambda value: " ".join(value.split())),
    "before": Transform(_before, _uncut),
    "after": Transform(_after, _uncut),
    "match": Transform(_match, PARTIAL),
    "replace": Transform(_replace, _unreplace),
    # Empty cells and other columns
    "default": Transform(_default, UNCHANGED, fills_in=True),
    "or": Transform(_or, UNCHANGED, fills_in=True),
    "with": Transform(_with, UNCHANGED, fills_in=True),
    "through": Transform(_through, UNCHANGED, fills_in=True),
    # Numbers and codes
    "number": of_text(plain_number),
    "positive": Transform(_positive, UNCHANGED),
    "code": Transform(_code, _uncode),
    # Several values in one cell
    "split": Transform(_split, _unsplit),
    "lines": Transform(lambda setting: _split(setting, "\n", "\r"), Inverse(joint="\n")),
    "people": Transform(name_transforms.people, UNCHANGED),
    "couples": Transform(name_transforms.couples, UNCHANGED),
    "first": _on_list(lambda values: values[:1], PARTIAL),
    "rest": _on_list(lambda values: values[1:], PARTIAL),
    "several": _on_list(lambda values: values if len(values) > 1 else (), PARTIAL),
    "distinct": _on_list(lambda values: list(dict.fromkeys(values)), UNCHANGED),
    "join": Transform(_join, UNCHANGED),
    # Cataloguing
    "inclusive": of_text(lambda value: dates.split_bulk(value)[0], PARTIAL),
    "bulk": of_text(lambda value: dates.split_bulk(value)[1], PARTIAL),
    "languages": Transform(_languages, DERIVED),
    "invert": Transform(
        name_transforms.invert, Inverse(name_transforms.direct_order, subfields=[("c", ", ")])
    ),
    "isbn": _standard_number("ISBN", numbers.isbn),
    "issn": _standard_number("ISSN", numbers.issn),
    "name_kind": Transform(name_transforms.name_kind, DERIVED),
    "life_dates": of_text(name_transforms.life_dates, Inverse(subfields=[("d", " ")])),
    "relators": of_text(relators.set_apart, Inverse(subfields=[("e", ", ")])),
    "subdivisions": Transform(_subdivisions, _unsubdivide),
}
