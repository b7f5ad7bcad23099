"""The field that is offered for a column which is not published, from the draft's commented-out one."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from marcamc.crosswalk.editor.columns import Column
from marcamc.crosswalk.editor.editor import CrosswalkEditor
from marcamc.crosswalk.editor.notes import Suggestion
from marcamc.crosswalk.editor.rules import FieldRule
from marcamc.crosswalk.syntax import Expression
from marcamc.guess.profile import ColumnProfile
from marcamc.guess.sending import Target, likely_targets, send_column
from marcamc.guess.treatments import spell_out_codes


class Offer(NamedTuple):
    column: Column
    suggestion: Suggestion
    target: Target

    @property
    def reason(self) -> str:
        """The suggestion's reason, without the column's name before it."""
        return self.suggestion.reason.removeprefix(f"{self.column}: ")

    @property
    def needs_meanings(self) -> bool:
        """Whether its code list is the draft's form to fill in."""
        lists = [own.get("values", {}) for own in self.suggestion.codes.values() if isinstance(own, dict)]
        return any(text == blank_meaning(code) for values in lists for code, text in values.items())


def blank_meaning(code: str) -> str:
    return f"what {code} means"


def offers(editor: CrosswalkEditor, profile_of: Callable[[Column], ColumnProfile]) -> dict[Column, Offer]:
    found = {}
    names = editor.names
    for suggestion in editor.suggestions():
        rule = suggestion.rule
        places = [
            (t.tag, own.code, e) for t in rule.templates for own in t.subfields for e in own.expressions
        ]
        for tag, code, expression in places[:1]:
            column = names.resolve(expression.column, rule.child or suggestion.part)
            if column and column.table in editor.columns:
                offer = Offer(column, suggestion, Target(tag, code))
                if offer.needs_meanings:  # the draft could only suggest a note for its codes
                    likely = likely_targets(profile_of(column), is_related=bool(column.table))
                    offer = offer._replace(target=next(iter(likely), offer.target))
                found[column] = offer
    return found


def take_offer(editor: CrosswalkEditor, offer: Offer, profile: ColumnProfile) -> str:
    """Publish the column as offered. Returns the name of a code list that waits for its meanings, if any."""
    suggestion = offer.suggestion
    editor.remove_suggestion(suggestion)
    if offer.needs_meanings:
        send_column(editor, offer.column, profile, offer.target)
        # A role's code that is not known would be wrong as a term, so it is left out.
        return spell_out_codes(editor, offer.column, "warn" if offer.target.code == "e" else "keep")
    if _is_one_column(suggestion.rule):
        send_column(editor, offer.column, profile, offer.target)
    else:
        editor.add_rule(suggestion.rule, suggestion.part)
        for name, spec in suggestion.codes.items():
            editor.set(("codes", name), editor.get("codes", name) or spec)
    return ""


def _is_one_column(rule: FieldRule) -> bool:
    """Whether it sends a bare column to a subfield, and says no more."""
    if rule != FieldRule(rule.template, each=rule.child or None) or not rule.template:
        return False
    pieces = [piece for subfield in rule.template.subfields for piece in subfield.pieces]
    return len(pieces) == 1 and isinstance(pieces[0], Expression) and not pieces[0].calls
