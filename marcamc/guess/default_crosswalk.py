"""The crosswalk for a table that came without one. It loses nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from marcamc.core.diagnostics import Log, in_words
from marcamc.core.options import Options
from marcamc.crosswalk.loading import Crosswalk
from marcamc.crosswalk.syntax import Call, bare_expression, parse_template, quote_name
from marcamc.guess import words
from marcamc.guess.copies import add_own_copies
from marcamc.guess.fields import add_fields
from marcamc.guess.findings import about, report_guesses, report_placeholders
from marcamc.guess.guesses import Guesses
from marcamc.guess.hierarchy import guess_table
from marcamc.guess.parts import Part, find_parts, lists_collections
from marcamc.guess.plan import BLANKS, Field, Plan, literal
from marcamc.guess.profile import GUESSED_ROWS, Profile, profile_of
from marcamc.guess.relations import profiles_in
from marcamc.tables.base import Table

_WITHOUT_BLANKS = Call("code", (BLANKS,))


def _profile(table: Table, options: Options) -> Profile:
    return profile_of(table, include_deleted=options.include_deleted, limit=GUESSED_ROWS)


def parts_in_workbook(table: Table, options: Options) -> list[Part]:
    """The sheets that hold the series or folders of this one's collections, unless a sheet was named."""
    if "sheet" not in table.facts or options.sheet is not None:
        return []
    main = _profile(table, options)
    if not lists_collections(main):
        return []
    others = profiles_in(table.path, options, Log(), but=table.facts["sheet"], limit=GUESSED_ROWS)
    _, parts = find_parts([main, *others], main) or (main, [])
    return parts


def is_hierarchy(table: Table, options: Options) -> bool:
    return bool(guess_table(_profile(table, options)).tree)


def keep_everything(table: Table, options: Options, log: Log, parts: Sequence[Part] = ()) -> Crosswalk:
    """Known columns are mapped. A labelled 990 holds every other, and any that its mapping reshapes."""
    plan = Plan(source={"keep_bad_cells": True})
    data = _sections(guess_table(_profile(table, options), is_top=bool(parts)), plan, options, log)
    for part in parts:
        log.add("HIE010", f"{part.reason}.", **about(part.guesses.profile))
        sections = _sections(part.guesses, plan.for_part(), options, log)
        data.setdefault("part", {})[part.name] = part.spec | sections
    data |= {"source": plan.source, "codes": plan.codes, "subdivisions": {"places": sorted(plan.places)}}
    return Crosswalk("the built-in crosswalk", data)


def _sections(guesses: Guesses, plan: Plan, options: Options, log: Log) -> dict[str, Any]:
    """The `record`, `field` and `hierarchy` of one table."""
    profile = guesses.profile
    add_fields(plan, guesses, private=True)
    add_own_copies(plan, guesses, options)
    report_guesses(log, plan, guesses)
    private = [
        guess
        for guess in guesses.all
        if guess.private and (guess.column.filled or profile.rows >= GUESSED_ROWS)
    ]
    for guess in private:
        if words.is_listed(guess.name, "donors") and guess.column.sample:
            plan.add(f"541 0# $a{plan.cell(guess)}", guess)
    if private:
        names, verb = in_words([guess.name for guess in private]), "looks" if len(private) == 1 else "look"
        log.add("DRF003", f"{names} {verb} private, and the records hold every column.", **about(profile))
    outcome = "so it is kept out of most fields and stays in a 990"
    report_placeholders(log, profile, profile.placeholders, outcome)

    kept = [column for field in plan.fields for column in _kept_by(field)]
    for guess in guesses.all:
        name = quote_name(guess.name)
        local = f"990 ## $i{literal(guess.name)} $a{{{name}}}"
        if (guess.name, False) in kept:
            continue
        if (guess.name, True) in kept:
            plan.add(local, when={name: list(plan.codes[BLANKS]["values"])})
        else:
            plan.add(local)
    data: dict[str, Any] = {"record": plan.record, "field": [field.spec for field in plan.in_order()]}
    return data | ({"hierarchy": guesses.tree.spec} if guesses.tree else {})


def _kept_by(field: Field) -> set[tuple[str, bool]]:
    """The columns that a field always shows just as they are, and whether it drops their placeholders."""
    if field.spec.keys() & {"each", "unless"}:
        return set()
    shown = [
        {
            (slot.expression.column, _WITHOUT_BLANKS in slot.expression.calls)
            for _, text in parse_template(template).subfields
            for slot in text.slots
            if all(call == _WITHOUT_BLANKS or call.name == "default" for call in slot.expression.calls)
        }
        for template in field.templates
    ]
    always = set.intersection(*shown)
    if "when" in field.spec:  # it is sure to show only the column that it depends on
        return {kept for kept in always if kept[0] == bare_expression(field.spec["when"]).column}
    return always
