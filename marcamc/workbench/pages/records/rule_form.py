"""The form that adds a rule: the menus that each action needs, and the rule that the choices make."""

from __future__ import annotations

import re
from collections.abc import Mapping

import marcamc
from marcamc.cataloguing.addresses import has_positions
from marcamc.core.diagnostics import MarcamcError
from marcamc.workbench.pages.records import fields
from marcamc.workbench.pages.records.fields import Choices
from marcamc.workbench.pages.records.rule_words import PRESENCE, plain_text, searched_words

ACTIONS = {
    "replace": "Replace text",
    "delete": "Delete a field, or a part of it",
    "add": "Add a field",
    "set": "Set a part of a field",
    "move": "Move to another field or part",
    "copy": "Copy to another field or part",
}
SCOPES = {
    "": "All records",
    "has": "Records that have a field",
    "lacks": "Records that lack a field",
    "words": "Records with certain words",
    "statement": "Records that a search statement finds",
}
TYPED = "typed"
"""The choice of field that asks for its tag."""
_ANOTHER = {"Another field": {TYPED: "Type its tag…"}}
_SUBFIELD = re.compile(r"\$(\w)((?:\$\$|[^$])*)")


class RuleForm:
    """The choices so far. One that its menu no longer offers counts as the menu's first."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self.given = given
        self.action = self._one_of("action", ACTIONS)
        self.scope = self._one_of("scope", SCOPES)
        self.tag, self.target_tag = self._tag("tag", self.tag_menu), self._tag("target", self.target_menu)
        self.part = self._one_of("part", self.part_menu)
        self.target_part = self._one_of("target_part", self.target_part_menu)

    def _one_of(self, name: str, menu: Choices) -> str:
        chosen = self.given.get(name, "")
        return chosen if chosen in menu else next(iter(menu), "")

    def _tag(self, name: str, menu: dict[str, Choices]) -> str:
        chosen = self.given.get(name, "")
        if chosen == TYPED:
            typed = self.given.get(f"{name}_typed", "").strip().upper()
            return typed if len(typed) == 3 and typed.isalnum() else ""
        return chosen if any(chosen in choices for choices in menu.values()) else ""

    @property
    def tag_menu(self) -> dict[str, Choices]:
        if self.action == "add":
            return self.target_menu
        menu = {"In these records": fields.in_file()}
        if self.action in ("set", "replace"):
            menu["In these records"] |= {"LDR": fields.field_name("LDR")}
        if self.action in ("replace", "delete"):
            menu = {"Several fields": fields.sets_of_fields()} | menu
        return menu | _ANOTHER

    @property
    def target_menu(self) -> dict[str, Choices]:
        return fields.every_field() | _ANOTHER

    @property
    def part_menu(self) -> Choices:
        if not self.tag or self.action == "add":
            return {}
        parts = fields.subfields(self.tag)
        if self.action in ("set", "replace"):
            parts |= fields.coded_parts(self.tag)
        needs_part = self.action == "set" or self.tag == "LDR"
        return parts if needs_part and parts else {"": "The whole field"} | parts

    @property
    def target_part_menu(self) -> Choices:
        if not self.target_tag:
            return {}
        parts = fields.subfields(self.target_tag)
        is_whole = not self.part and has_positions(self.tag) == has_positions(self.target_tag)
        return {"": "The whole field"} if is_whole or not parts else parts

    @property
    def value_menu(self) -> Choices:
        return fields.indicator_values(self.tag, self.part) if self.action == "set" else {}

    @property
    def new_subfields(self) -> Choices:
        """For `add`: the label of each box, by its subfield code. A control field has one box and no code."""
        if has_positions(self.tag):
            return {"": "Text"}
        entry = fields.guide()[self.tag]
        return {code: entry.subfield_name(code) for code in entry.usual_subfields or "a"}

    @property
    def other_subfields(self) -> Choices:
        """For `add`: the same for the field's rarer subfields, but for those that link fields."""
        named = fields.guide()[self.tag].subfields
        return {code: name for code, name in named.items() if code not in (*self.new_subfields, "6", "8")}

    @property
    def new_indicators(self) -> dict[str, tuple[str, Choices, str]]:
        """For `add`: the label, the values and the default of each indicator that has a choice."""
        entry, found = fields.guide()[self.tag], {}
        for name, indicator, default in zip(
            ("ind1", "ind2"), (entry.first, entry.second), entry.default_indicators, strict=False
        ):
            if indicator and default != "?":
                values = fields.indicator_values(self.tag, f"/{name}")
                found[name] = indicator.label, values, default.replace(" ", "#")
        return found

    @property
    def may_choose_fields(self) -> bool:
        """Whether the rule can be kept to those of its fields that have certain words."""
        return self.action != "add" and self.tag.replace("X", "0").isdigit() and not has_positions(self.tag)

    def rule(self) -> marcamc.RuleChoice:
        """Raises `MarcamcError` if a choice is missing or cannot work."""
        _require(self.tag, "choose the field that the rule works on.")
        words = self.given.get("only_words", "").strip() if self.may_choose_fields else ""
        return marcamc.RuleChoice(
            self.action,
            "" if self.action == "add" else self.tag + self.part,
            self._value(),
            self.given.get("old", "") if self.action == "replace" else "",
            self.action == "replace" and "is_pattern" in self.given,
            words and marcamc.query_for(words, self.tag),
            self._where(),
        )

    def _value(self) -> str:
        if self.action == "add":
            return self._new_field()
        if self.action == "set":
            value = self.given.get("code" if self.value_menu else "value", "")
            return marcamc.RuleChoice.literal(_require(value, "type the value that it is to have."))
        if self.action == "replace":
            _require(self.given.get("old", ""), "type the text to look for.")
            return self.given.get("new", "")
        if self.action == "delete":
            return ""
        return _require(self.target_tag, "choose the field that it goes to.") + self.target_part

    def _new_field(self) -> str:
        codes = sorted(self.new_subfields | self.other_subfields, key=lambda code: code != "3")
        typed = {code: self.given.get(f"text_{code}", "").strip() for code in codes}
        texts = {code: marcamc.RuleChoice.literal(text) for code, text in typed.items() if text}
        _require("".join(texts.values()), "type the text of the new field.")
        if has_positions(self.tag):
            return f"{self.tag} {texts['']}"
        entry = fields.guide()[self.tag]
        defaults = entry.default_indicators.replace(" ", "#")
        indicators = "".join(self.given.get(f"ind{n}_{self.tag}", defaults[n - 1]) for n in (1, 2))
        if indicators[1] == defaults[1]:  # a source in $2 goes with the usual second indicator
            texts |= {code: text for code, text in entry.supplies.items() if code not in texts}
        return f"{self.tag} {indicators} " + "".join(f"${code}{text}" for code, text in texts.items())

    def _where(self) -> str:
        given = self.given
        if self.scope in ("has", "lacks"):
            tag = _require(given.get("scope_tag", ""), "choose the field that the records have or lack.")
            return f"has:{tag}" if self.scope == "has" else f"NOT has:{tag}"
        if not self.scope:
            return ""
        words = _require(given.get("words", "").strip(), "type what the records are to be found by.")
        return words if self.scope == "statement" else marcamc.query_for(words, given.get("field", ""))


def choices_of(rule: marcamc.RuleChoice) -> Choices | None:
    """The form's values for a rule, to change it. None if the form cannot make that very rule."""
    given = {"action": rule.action, "tag": rule.address[:3], "part": rule.address[3:]}
    if rule.action == "add":
        tag, _, rest = rule.value.partition(" ")
        given |= {"tag": tag, "text_": plain_text(rest)} if has_positions(tag) else _field_values(tag, rest)
    elif rule.action == "set":
        given |= {"value": plain_text(rule.value), "code": rule.value}
    elif rule.action == "replace":
        given |= {"old": rule.old, "new": rule.value, "is_pattern": "on" if rule.is_pattern else ""}
    else:
        given |= {"target": rule.value[:3], "target_part": rule.value[3:]}
    if searched := searched_words(rule.only_if):
        given["only_words"] = searched.typed
    given = {name: value for name, value in (given | _scope_values(rule.where)).items() if value}
    form = RuleForm(given)
    for name, offered in (("tag", form.tag), ("target", form.target_tag)):
        if name in given and not offered:
            given |= {name: TYPED, f"{name}_typed": given[name]}
    try:
        return given if RuleForm(given).rule() == rule else None
    except MarcamcError:
        return None


def _field_values(tag: str, field: str) -> Choices:
    """The values for a new data field, such as `#0 $aMills`."""
    texts = {f"text_{code}": plain_text(text) for code, text in _SUBFIELD.findall(field[3:])}
    return {"tag": tag, f"ind1_{tag}": field[:1], f"ind2_{tag}": field[1:2]} | texts


def _scope_values(where: str) -> Choices:
    presence, searched = PRESENCE.fullmatch(where), searched_words(where)
    if presence and presence["address"] in fields.in_file():
        return {"scope": "lacks" if presence["not"] else "has", "scope_tag": presence["address"]}
    if searched and any(searched.field in menu for menu in fields.search_menu().values()):
        return {"scope": "words", "words": searched.typed, "field": searched.field}
    return {"scope": "statement", "words": where} if where else {}


def _require(value: str, problem: str) -> str:
    if not value:
        raise MarcamcError("EDT009", problem)
    return value
