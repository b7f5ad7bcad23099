"""Say what a rule does, in words."""

from __future__ import annotations

import re
from typing import NamedTuple

import marcamc
from marcamc.workbench.pages.records import fields

PRESENCE = re.compile(r"(?P<not>NOT )?has:(?P<address>\w{3}(?:\$\w)?)")
_WORDS = re.compile(r'(?P<field>\w+):"(?P<words>[^"$]*)(?P<truncated>\$?)"')
_SUBFIELD_OR_ESCAPE = re.compile(r"(?P<doubled>\$\$|\{\{|\}\})|\$\w")
_SEARCH_FIELDS = {"XXX": "", "6XX": "subject"}
"""The names in the menu of the addresses that `query_for` writes."""


class Searched(NamedTuple):
    field: str
    typed: str


def searched_words(statement: str) -> Searched | None:
    """The field and the words that `query_for` made a statement of. None for any other statement."""
    terms = [term for part in statement.split(" AND ") if (term := _WORDS.fullmatch(part))]
    if " AND ".join(term[0] for term in terms) != statement or len({term["field"] for term in terms}) != 1:
        return None
    field = terms[0]["field"]
    typed = (t["words"] if t["truncated"] or field == "date" else f'"{t["words"]}"' for t in terms)
    return Searched(_SEARCH_FIELDS.get(field, field), " ".join(typed))


def describe(rule: marcamc.RuleChoice) -> str:
    """`Delete Summary (520), in records that lack Title (245)`."""
    words = _action(rule)
    if rule.only_if:
        words += f", only where that field {_test(rule.only_if, names_field=False)}"
    if rule.where:
        words += f", in each record that {_test(rule.where, names_field=True)}"
    return words


def _action(rule: marcamc.RuleChoice) -> str:
    if rule.action == "add":
        tag, _, rest = rule.value.lstrip("= ").partition(" ")
        return (
            f"Add {fields.field_name(tag)}: “{plain_text(rest[rest.find('$') :] if '$' in rest else rest)}”"
        )
    name = fields.address_name(rule.address)
    if rule.action == "delete":
        return f"Delete {name}"
    if rule.action == "set":
        named = fields.indicator_values(rule.address[:3], rule.address[3:]).get(rule.value)
        return f"Set {name} to “{named or plain_text(rule.value)}”"
    if rule.action == "replace":
        old = f"the pattern “{rule.old}”" if rule.is_pattern else f"“{rule.old}”"
        return f"Replace {old} with “{rule.value}” in {name}" if rule.value else f"Take {old} out of {name}"
    return f"{rule.action.capitalize()} {name} to {fields.address_name(rule.value)}"


def plain_text(template: str) -> str:
    """A template without its subfield codes and escapes."""
    return _SUBFIELD_OR_ESCAPE.sub(lambda found: found[0][0] if found["doubled"] else " ", template).strip()


def _test(statement: str, *, names_field: bool) -> str:
    """The statements that the form makes are put into words. Any other is shown as it is."""
    if presence := PRESENCE.fullmatch(statement):
        return f"{'lacks' if presence['not'] else 'has'} {fields.address_name(presence['address'])}"
    searched = searched_words(statement)
    if not searched:
        return f"matches {statement}"
    field, words = searched.field, f"“{searched.typed}”"
    if not names_field or not field:
        return f"has {words}"
    return f"has {words} in {fields.field_name(field) if field[0].isdigit() else f'its {field}'}"
