"""The transforms that guess at names. Each guess is a finding that shows the name before and after."""

from __future__ import annotations

from marcamc.cataloguing import names
from marcamc.cataloguing.name_kinds import NO_EVIDENCE, Verdict, is_acronym, judge_name
from marcamc.core.diagnostics import quote
from marcamc.core.documents import Mistake
from marcamc.core.record import SUBFIELD
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.setting import Function, Setting
from marcamc.crosswalk.settled import SettledNames, form_of

_KIND_HINTS = ("acronyms", "bodies", "persons")
_TITLE = f",{SUBFIELD}c"


def invert(setting: Setting, custom: str = "") -> Function:
    if custom not in ("", "spanish"):
        raise Mistake("invert takes no argument but `spanish`, for names with two surnames.")
    before_title = _TITLE if (setting.tag or "").endswith("00") and setting.tag != "500" else ", "
    settled = SettledNames(setting.crosswalk.corrections)
    has_settled = bool(settled)

    def inverted(value: str, row: RowContext) -> str:
        if has_settled and (name := settled.find(value, row)):
            return form_of(name)
        found = names.inversion(value, bool(custom))
        shown = str(found)
        is_changed = found.name != names.split_life_dates(value)[0]
        if found.doubt:
            _drop_doubt_of_kind(value, row)
            outcome = f"became {quote(shown)}" if is_changed else "is left as it is"
            message = f"{quote(value)} {outcome}, but {found.doubt}."
            row.warn("XWK026", message, setting.slot, setting.tag, value, shown, f"{found.doubt}.")
        elif is_changed:
            row.warn(
                "XWK025", f"{quote(value)} became {quote(shown)}.", setting.slot, setting.tag, value, shown
            )
        if not found.title:
            return shown
        return ", ".join(filter(None, (f"{found.name}{before_title}{found.title}", found.dates)))

    return lambda values, cells, row: [inverted(value, row) for value in values]


def _drop_doubt_of_kind(value: str, row: RowContext) -> None:
    """Withdraw the warning of `name_kind` on a name whose inversion is about to draw one."""
    for found in [found for found in row.findings if found.code == "XWK028" and found.value == value]:
        del row.findings[found]


def direct_order(name: str) -> str:
    """Undo `invert`: `Varlow, Edwin, Sir` as `Sir Edwin Varlow`."""
    surname, *parts = name.split(", ")
    titles = [part for part in parts if names.split_title(f"{part} A B") == (part, "A B")][-1:]
    rest = [part for part in parts if part not in titles]
    return ", ".join([" ".join([*titles, *rest[:1], surname]), *rest[1:]]).strip()


def hinted_verdict(name: str, hints: tuple[str, ...]) -> Verdict:
    """Judge a name, with what is known of its column."""
    if "acronyms" in hints and is_acronym(name):
        return Verdict("body", "it is one word in capitals")
    verdict = judge_name(name)
    if "persons" in hints and not verdict.marked:
        return Verdict("person", "its column holds persons")
    if "bodies" in hints and verdict == NO_EVIDENCE:
        return Verdict("body", "it has no forename and its column holds bodies", sure=False)
    return verdict


def name_kind(setting: Setting, *hints: str) -> Function:
    if not set(hints).issubset(_KIND_HINTS):
        raise Mistake("name_kind takes no arguments but `acronyms`, `bodies` and `persons`.")

    settled = SettledNames(setting.crosswalk.corrections)
    has_settled = bool(settled)

    def kind(value: str, row: RowContext) -> str:
        if has_settled:
            name = settled.find(value, row)
            row.is_kind_settled = name is not None
            if name:
                return name.kind
        verdict = hinted_verdict(value, hints)
        if verdict.kind != "person" or not verdict.sure:
            joint = "because" if verdict.kind != "person" else "but"
            message = f"{quote(value)} was taken for a {verdict.kind}, {joint} {verdict.reason}."
            row.warn(
                "XWK027" if verdict.sure else "XWK028",
                message,
                setting.slot,
                value=value,
                result=verdict.kind,
                problem=f"{verdict.reason}.",
            )
        return verdict.kind

    return lambda values, cells, row: [kind(value, row) for value in values]


def people(setting: Setting) -> Function:
    settled = SettledNames(setting.crosswalk.corrections)
    setting.scope.note_splitter(setting.slot, "people", names.people)

    def split(value: str, row: RowContext) -> list[str]:
        found = names.people(value)
        return [value] if len(found) > 1 and settled.find(value, row) else found

    return lambda values, cells, row: [name for value in values for name in split(value, row)]


def couples(setting: Setting) -> Function:
    settled = SettledNames(setting.crosswalk.corrections)

    def split(value: str, row: RowContext) -> list[str]:
        found = names.couple(value)
        if len(found) > 1:
            if settled.find(value, row):
                return [value]
            message = f"{quote(value)} became {' and '.join(map(quote, found))}."
            row.warn("XWK029", message, setting.slot, value=value, result="; ".join(found))
        return found

    return lambda values, cells, row: [name for value in values for name in split(value, row)]


def life_dates(value: str) -> str:
    """Put a name's dates in $d, after any title in $c and before any subdivision."""
    start = value.find(_TITLE) + len(_TITLE) if _TITLE in value else 0
    heading, mark, rest = value[start:].partition(SUBFIELD)
    name, years = names.split_life_dates(heading)
    return f"{value[:start]}{name},{SUBFIELD}d{years}{mark}{rest}" if years else value
