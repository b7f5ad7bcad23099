"""Validation profiles: the shipped ones in `schemas/profiles/`, and a site's own TOML file."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from marcamc.cataloguing.addresses import Address, AddressError, parse_address
from marcamc.cataloguing.field_tables import Table, parse_codes, shipped
from marcamc.commands.validate.rules import RULE_SETS
from marcamc.core.diagnostics import SEVERITIES, MarcamcError, families, nearest, quote
from marcamc.core.documents import read_toml

VERSION = 1
NAMES = ("marc21", "amc", "dacs", "archivesspace", "atom", "koha")

_KEYS = (
    "version", "base", "dialect", "rules", "checks", "sources", "fields", "required", "values",
    "authority-fields", "authority-required", "authority-values",
)  # fmt: skip
_PREFIXES = {"bibliographic": "", "authority": "authority-"}
_FIELD_KEYS = {
    "name": str,
    "repeatable": bool,
    "obsolete": bool,
    "required": bool,
    "needs": str,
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
    required: dict[str, dict[str, Address]] = field(default_factory=dict)
    """For the same two kinds, the addresses that must have a value, by how the profile writes them."""
    values: dict[str, list[tuple[str, Address, list[str]]]] = field(default_factory=dict)
    """For the same, each address as written and as parsed, and the values that it may have."""
    sources: set[str] = field(default_factory=set)
    path: Path | None = None


class _Fault(Exception):
    pass


def load(given: str | os.PathLike[str] | None) -> ValidationProfile:
    """The profile with this name, or in this file."""
    profile = ValidationProfile()
    _apply(profile, _shipped("default"))
    if given is None:
        return profile
    if isinstance(given, str) and given.lower() in NAMES:
        _apply(profile, _shipped(given.lower()))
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


def _shipped(name: str) -> Table:
    """Read a shipped profile, less the facts about an importer that its rules read for themselves."""
    return {key: value for key, value in shipped(f"profiles/{name}").items() if key != "importer"}


def _apply(profile: ValidationProfile, table: Table) -> None:
    version = table.get("version", VERSION)
    if version != VERSION:
        raise _Fault(f"it has version = {version!r}, but this marcamc reads version {VERSION}.")
    for key in table:
        _choose(key, _KEYS, "a key of a profile")
    if "base" in table:
        _apply(profile, _shipped(_choose(table["base"], NAMES, "a shipped profile")))
    if "dialect" in table:
        profile.dialect = _choose(table["dialect"], ("marc21", "amc"), "a dialect")
    for name in _typed("rules", table.get("rules", []), list):
        profile.rules.add(_choose(name, tuple(RULE_SETS), "a set of rules"))
    for code, grade in _typed("checks", table.get("checks", {}), dict).items():
        profile.grades[code.upper()] = _choose(grade, ("off", *SEVERITIES), f"a grade for {code}")
        if profile.path:
            known = tuple(name for family in families() for name in family.entries)
            _choose(code.upper(), known, "a diagnostic's code")
    profile.sources.update(_texts("sources", table.get("sources", [])))
    for kind, prefix in _PREFIXES.items():
        _apply_to_kind(profile, table, kind, prefix)


def _apply_to_kind(profile: ValidationProfile, table: Table, kind: str, prefix: str) -> None:
    """Read the keys that bibliographic and authority records each have for themselves."""
    fields = _typed(f"{prefix}fields", table.get(f"{prefix}fields", {}), dict)
    required = list(_texts(f"{prefix}required", table.get(f"{prefix}required", [])))
    for tags, keys in fields.items():
        _check_field(tags, _typed(f"{prefix}fields.{tags}", keys, dict))
        if keys.get("required"):
            required += tags.split()
    profile.fields[kind] = fields
    profile.required[kind] = {written: _address(written) for written in required}
    profile.values[kind] = []
    for written, choices in _typed(f"{prefix}values", table.get(f"{prefix}values", {}), dict).items():
        if not _texts(f"the values of {written}", choices):
            raise _Fault(f"the list of values for {quote(written)} is empty.")
        profile.values[kind].append((written, _address(written), choices))


def _address(written: str) -> Address:
    try:
        return parse_address(written)
    except AddressError as error:
        raise _Fault(f"{error} Write an address such as 852$b, 1XX, 008/35-37 or 650/ind2.") from None


def _texts(name: str, value: Any) -> list[str]:
    return [_typed(f"each of {name}", item, str) for item in _typed(name, value, list)]


def _check_field(tags: str, keys: Table) -> None:
    if not re.fullmatch(r"[0-9A-Za-z]{3}( [0-9A-Za-z]{3})*", tags):
        raise _Fault(f"{quote(tags)} is not a tag such as 548 or 54X. Parts go in required or values.")
    for key, value in keys.items():
        _typed(
            f"{key} of field {tags}", value, _FIELD_KEYS[_choose(key, tuple(_FIELD_KEYS), "a key of a field")]
        )
        if key in ("first", "second", "subfields", "needs"):
            try:
                sound = all(len(code) == 1 for code in parse_codes(value))
            except ValueError:
                sound = False
            if not sound:
                example = '"a b+ 9"' if key in ("subfields", "needs") else '"# 0 1"'
                raise _Fault(f"{key} = {quote(value)} of field {tags} is not a list of codes like {example}.")


def _choose(value: Any, choices: tuple[str, ...], what: str) -> str:
    if value not in choices:
        raise _Fault(f"{quote(str(value))} is not {what}. {nearest(str(value), choices)}")
    return str(value)


def _typed(name: str, value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise _Fault(f"{name} must be {_KINDS[kind]}, not {quote(str(value))}.")
    return value
