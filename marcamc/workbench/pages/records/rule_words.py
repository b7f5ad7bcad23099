"""Say what a rule does, in words."""

from __future__ import annotations

import re

import marcamc
from marcamc.workbench.pages.records import fields

_PRESENCE = re.compile(r"(?P<not>NOT )?has:(?P<address>\w{3}(?:\$\w)?)")
_WORDS = re.compile(r'(?P<field>\w+):"(?P<words>[^"$]*)\$?"')
_SUBFIELD_OR_ESCAPE = re.compile(r"(?P<doubled>\$\$|\{\{|\}\})|\$\w")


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
        return f"Add {fields.field_name(tag)}: “{_plain(rest[rest.find('$') :] if '$' in rest else rest)}”"
    name = fields.address_name(rule.address)
    if rule.action == "delete":
        return f"Delete {name}"
    if rule.action == "set":
        named = fields.indicator_values(rule.address[:3], rule.address[3:]).get(rule.value)
        return f"Set {name} to “{named or _plain(rule.value)}”"
    if rule.action == "replace":
        old = f"the pattern “{rule.old}”" if rule.is_pattern else f"“{rule.old}”"
        return f"Replace {old} with “{rule.value}” in {name}" if rule.value else f"Take {old} out of {name}"
    return f"{rule.action.capitalize()} {name} to {fields.address_name(rule.value)}"


def _plain(template: str) -> str:
    """A template without its subfield codes and escapes."""
    return _SUBFIELD_OR_ESCAPE.sub(lambda found: found[0][0] if found["doubled"] else " ", template).strip()


def _test(statement: str, *, names_field: bool) -> str:
    """The statements that the form makes are put into words. Any other is shown as it is."""
    if presence := _PRESENCE.fullmatch(statement):
        return f"{'lacks' if presence['not'] else 'has'} {fields.address_name(presence['address'])}"
    terms = [term for part in statement.split(" AND ") if (term := _WORDS.fullmatch(part))]
    if " AND ".join(term[0] for term in terms) != statement or len({term["field"] for term in terms}) > 1:
        return f"matches {statement}"
    field, words = terms[0]["field"], " and ".join(f"“{term['words']}”" for term in terms)
    if not names_field or field == "XXX":
        return f"has {words}"
    return f"has {words} in {fields.field_name(field) if field[0].isdigit() else f'its {field}'}"
