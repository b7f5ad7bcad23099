"""The field and fixed-field tables of `schemas/`. `schemas/README.md` describes their notation."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

from marcamc.cataloguing.addresses import parse_address
from marcamc.core.data import data_path

Table = Mapping[str, Any]

CODE = re.compile(r"(-?)([^\s+-]+|\w-\w)(\+?)")
_WILDCARD = re.compile(r"(?=.*X)[0-9X]{3}", re.IGNORECASE).fullmatch
_LOCAL = re.compile(r"[056]9\d|9\d\d")


class CodeRule(NamedTuple):
    obsolete: bool
    repeatable: bool


Codes = dict[str, CodeRule]


@cache
def parse_codes(text: str) -> Codes:
    """The codes in a text such as `# 0-9 a+ -z`."""
    codes: Codes = {}
    for word in text.split():
        each, use = _parse_word(word)
        for code in each:
            if not (use.obsolete and code in codes):
                codes[code] = use
    return codes


@cache
def _parse_word(word: str) -> tuple[list[str], CodeRule]:
    match = CODE.fullmatch(word)
    if not match or ("-" in match[2] and match[2][0] > match[2][2]):
        raise ValueError(word)
    minus, code, plus = match.groups()
    each = map(chr, range(ord(code[0]), ord(code[2]) + 1)) if "-" in code else [code.replace("#", " ")]
    return list(each), CodeRule(bool(minus), bool(plus))


def current(codes: Codes) -> str:
    """The codes in use today, as messages list them."""
    return " ".join(sorted(code.replace(" ", "#") for code, use in codes.items() if not use.obsolete))


@dataclass
class FieldRule:
    """The indicators and subfield codes that a field allows. An empty list of codes is not checked."""

    name: str = "Local field"
    repeatable: bool = True
    obsolete: bool = False
    first: Codes = field(default_factory=dict)
    second: Codes = field(default_factory=dict)
    subfields: Codes = field(default_factory=dict)
    needs: str = ""
    """The subfields of which it must have at least one."""

    def amend(self, table: Table) -> None:
        self.name = table.get("name", self.name)
        self.repeatable = table.get("repeatable", self.repeatable)
        self.obsolete = table.get("obsolete", self.obsolete)
        self.needs = "".join(parse_codes(table["needs"])) if "needs" in table else self.needs
        self.first |= parse_codes(table.get("first", ""))
        self.second |= parse_codes(table.get("second", ""))
        self.subfields |= parse_codes(table.get("subfields", ""))


class Position(NamedTuple):
    start: int
    end: int
    name: str
    codes: Codes


class FixedFieldLayout:
    """The coded positions of a leader or a fixed field."""

    def __init__(self) -> None:
        self.positions: dict[int, Position] = {}
        self.length = 0

    def amend(self, table: Table) -> None:
        for place, facts in table.items():
            first, last = int(place[:2]), int(place[-2:])
            self.length = max(self.length, last + 1)
            codes = parse_codes(facts.get("codes", ""))
            if not codes:
                continue
            # An element of several positions holds either one long code or a short code in each.
            long = any(len(code) > 1 for code in codes)
            codes = (
                {code.ljust(last + 1 - first, code[0]): use for code, use in codes.items()} if long else codes
            )
            for start in [first] if long else range(first, last + 1):
                new = Position(start, last + 1 if long else start + 1, facts.get("name", ""), {})
                known = self.positions.setdefault(start, new).codes
                known |= {code: use for code, use in codes.items() if not (use.obsolete and code in known)}

    @cached_property
    def _in_order(self) -> list[Position]:
        return sorted(self.positions.values())

    @cached_property
    def _sound(self) -> re.Pattern[str]:
        pattern, reached = "", 0
        for start, end, _, codes in self._in_order:
            choices = [re.escape(code) for code, use in codes.items() if not use.obsolete]
            pattern += "." * (start - reached)
            pattern += f"[{''.join(choices)}]" if end == start + 1 else f"(?:{'|'.join(choices)})"
            reached = end
        return re.compile(pattern, re.DOTALL)

    def faults(self, text: str) -> list[Position]:
        """The positions of the text whose code is undefined or obsolete."""
        if self._sound.match(text):
            return []
        return [
            position
            for position in self._in_order
            if position.end <= len(text)
            and ((use := position.codes.get(text[position.start : position.end])) is None or use.obsolete)
        ]


class Schema:
    """The fields and layouts of one format: the compiled list, then its updates, then a site's fields."""

    def __init__(self, kind: str, site_fields: Table) -> None:
        self.kind = kind
        listed = shipped(kind)
        # The lists mark 090, 091 and 590 obsolete, but they are local and pass whatever they hold.
        fields = {tag: table for tag, table in listed["fields"].items() if not is_local(tag)}
        self.site_tags = {tag for tags in site_fields for tag in tags_in(tags)}
        # A site's table for 548 overrides its table for 54X, wherever each stands.
        site_fields = {tags: site_fields[tags] for tags in sorted(site_fields, key=_wildcards, reverse=True)}
        self.fields: dict[str, FieldRule] = {}
        self.layouts: dict[str, FixedFieldLayout] = {}
        for layer in {**listed, "fields": fields}, shipped(f"{kind}-updates"), {"fields": site_fields}:
            for tags, table in layer.get("fields", {}).items():
                for tag in tags_in(tags):
                    self.fields.setdefault(tag, FieldRule()).amend(table)
            for codes, tags in layer.get("needs", {}).items():
                for tag in tags.split():
                    self.fields[tag].amend({"needs": codes})
            for names, table in layer.get("positions", {}).items():
                for name in names.split(", "):
                    self.layouts.setdefault(name, FixedFieldLayout()).amend(table)


def tags_in(key: str) -> list[str]:
    """Expand the key of a field's table: `"500 54X"` gives 500 and 540 to 549."""
    tags = []
    for word in key.split():
        tags += sorted(filter(str.isdigit, parse_address(word).tags)) if _WILDCARD(word) else [word]
    return tags


def _wildcards(key: str) -> int:
    return max(word.upper().count("X") if _WILDCARD(word) else 0 for word in key.split())


@cache
def shipped(name: str) -> Table:
    return tomllib.loads(data_path("schemas", f"{name}.toml").read_text("utf-8"))


def schema(kind: str, site_fields: Table | None = None) -> Schema:
    """The tables for `bibliographic` or `authority` records, with a site's own fields if it has any."""
    return Schema(kind, site_fields) if site_fields else _standard(kind)


@cache
def _standard(kind: str) -> Schema:
    return Schema(kind, {})


def is_local(tag: str) -> bool:
    """09X, 59X, 69X and 9XX are each library's own."""
    return bool(_LOCAL.fullmatch(tag))


@cache
def amc_tags() -> frozenset[str]:
    """The tags of the 1985 format, without its local ones."""
    return frozenset(tag for tag in shipped("amc")["tags"].split() if "X" not in tag)
