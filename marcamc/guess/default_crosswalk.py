"""The crosswalk for a table that came without one. It loses nothing."""

from __future__ import annotations

from typing import Any

from marcamc.core.diagnostics import Log, in_words
from marcamc.core.options import Options
from marcamc.crosswalk.compiler import bare_expression
from marcamc.crosswalk.loading import Crosswalk
from marcamc.crosswalk.syntax import Call, parse_template, quote_name
from marcamc.guess import words
from marcamc.guess.columns import guess_columns
from marcamc.guess.fields import add_fields
from marcamc.guess.findings import about, report_guesses, report_placeholders
from marcamc.guess.plan import BLANKS, Field, Plan, literal
from marcamc.guess.profile import profile_of
from marcamc.tables.base import Table

_ROWS = 5000
"""How many rows the guesses rest on. Whatever the later ones hold is kept all the same."""
_WITHOUT_BLANKS = Call("code", (BLANKS,))


def keep_everything(table: Table, options: Options, log: Log) -> Crosswalk:
    """Known columns are mapped. A labelled 990 holds every other, and any that its mapping reshapes."""
    profile = profile_of(table, include_deleted=options.include_deleted, limit=_ROWS)
    guesses, plan = guess_columns(profile), Plan(source={"keep_bad_cells": True})
    add_fields(plan, guesses, private=True)
    report_guesses(log, plan, guesses)
    private = [
        guess for guess in guesses.all if guess.private and (guess.column.filled or profile.rows >= _ROWS)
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
    data: dict[str, Any] = {"source": plan.source, "record": plan.record, "codes": plan.codes}
    data |= {
        "field": [field.spec for field in plan.in_order()],
        "subdivisions": {"places": sorted(plan.places)},
    }
    return Crosswalk("the built-in crosswalk", data)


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
