"""Validation profiles: the shipped ones in `schemas/profiles/`, and a site's own TOML file."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from marcamc.cataloguing.field_tables import Table, parse_codes, shipped
from marcamc.commands.validate.rules import RULE_SETS
from marcamc.core.diagnostics import SEVERITIES, MarcamcError, families, nearest, quote
from marcamc.core.documents import read_toml

VERSION = 1
NAMES = ("marc21", "amc", "dacs", "archivesspace")

_KEYS = ("version", "base", "dialect", "rules", "checks", "fields", "authority-fields")
_FIELD_KEYS = {
    "name": str,
    "repeatable": bool,
    "obsolete": bool,
    "first": str,
    "second": str,
    "subfields": str,
}
_KINDS = {str: "text in quotation marks", bool: "true or false", list: "a list", dict: "a table"}


@dataclass
class ValidationProfile:
    dialect: str | None = None
    """`marc21` or `amc`; None lets each record's leader choose."""
    rules: set[str] = field(default_factory=set)
    grades: dict[str, str] = field(default_factory=dict)
    """For a code, its severity or `off`."""
    fields: dict[str, Table] = field(default_factory=dict)
    """The site's own fields, for `bibliographic` and `authority` records."""
    path: Path | None = None


class _Fault(Exception):
    pass


def load(given: str | os.PathLike[str] | None) -> ValidationProfile:
    """The profile with this name, or in this file."""
    profile = ValidationProfile()
    _apply(profile, shipped("profiles/default"))
    if given is None:
        return profile
    if isinstance(given, str) and given.lower() in NAMES:
        _apply(profile, shipped(f"profiles/{given.lower()}"))
        return profile
    profile.path = Path(given)
    if not profile.path.is_file():
        problem = f"--profile {quote(str(given), 200)} is neither a profile's name nor a file."
        raise MarcamcError("RUN003", f"{problem} {nearest(str(given), NAMES)}")
    try:
        _apply(profile, read_toml(profile.path, "VAL090")[0])
    except _Fault as fault:
        raise MarcamcError("VAL090", str(fault), file=str(given)) from None
    return profile


def _apply(profile: ValidationProfile, table: Table) -> None:
    version = table.get("version", VERSION)
    if version != VERSION:
        raise _Fault(f"it has version = {version!r}, but this marcamc reads version {VERSION}.")
    for key in table:
        _choose(key, _KEYS, "a key of a profile")
    if "base" in table:
        _apply(profile, shipped("profiles/" + _choose(table["base"], NAMES, "a shipped profile")))
    if "dialect" in table:
        profile.dialect = _choose(table["dialect"], ("marc21", "amc"), "a dialect")
    for name in _typed("rules", table.get("rules", []), list):
        profile.rules.add(_choose(name, tuple(RULE_SETS), "a set of rules"))
    for code, grade in _typed("checks", table.get("checks", {}), dict).items():
        profile.grades[code.upper()] = _choose(grade, ("off", *SEVERITIES), f"a grade for {code}")
        if profile.path:
            known = tuple(name for family in families() for name in family.entries)
            _choose(code.upper(), known, "a diagnostic's code")
    for kind, key in ("bibliographic", "fields"), ("authority", "authority-fields"):
        fields = _typed(key, table.get(key, {}), dict)
        for tags, keys in fields.items():
            _check_field(tags, _typed(f"{key}.{tags}", keys, dict))
        profile.fields[kind] = fields


def _check_field(tags: str, keys: Table) -> None:
    if not re.fullmatch(r"[0-9A-Za-z]{3}( [0-9A-Za-z]{3})*", tags):
        raise _Fault(f"{quote(tags)} is not a tag of three digits or letters.")
    for key, value in keys.items():
        _typed(
            f"{key} of field {tags}", value, _FIELD_KEYS[_choose(key, tuple(_FIELD_KEYS), "a key of a field")]
        )
        if key in ("first", "second", "subfields"):
            try:
                sound = all(len(code) == 1 for code in parse_codes(value))
            except ValueError:
                sound = False
            if not sound:
                example = '"a b+ 9"' if key == "subfields" else '"# 0 1"'
                raise _Fault(f"{key} = {quote(value)} of field {tags} is not a list of codes like {example}.")


def _choose(value: Any, choices: tuple[str, ...], what: str) -> str:
    if value not in choices:
        raise _Fault(f"{quote(str(value))} is not {what}. {nearest(str(value), choices)}")
    return str(value)


def _typed(name: str, value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise _Fault(f"{name} must be {_KINDS[kind]}, not {quote(str(value))}.")
    return value
