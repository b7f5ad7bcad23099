"""The public `Crosswalk`: read from a file or a string, and checked.

The engine is imported late, since finding a file or a layout does not need it.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import cache, lru_cache, reduce
from operator import getitem
from pathlib import Path
from typing import TYPE_CHECKING, Any

from marcamc.core.data import data_path
from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.documents import (
    Document,
    DocumentError,
    LineDiagnostic,
    Mistakes,
    clean_text,
    parse_toml,
    read_text,
    read_toml,
    schema_mistakes,
)
from marcamc.core.options import Options
from marcamc.core.text import codec
from marcamc.crosswalk.document import ALIASES, TABLES, CrosswalkDocument
from marcamc.crosswalk.document import CrosswalkError as CrosswalkError

if TYPE_CHECKING:
    from marcamc.crosswalk.in_memory import Mapped

VERSION = 1


class Crosswalk(CrosswalkDocument):
    """The rules that map columns to MARC fields. Give one as `crosswalk=` wherever a path is taken."""

    @staticmethod
    def loads(text: str, name: str = "crosswalk") -> Crosswalk:
        """Parse TOML text. Raises `CrosswalkError` with every mistake that shows without the tables."""
        return _check_rules(loads(text, name))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Crosswalk:
        """The same for a file, or for the name of a shipped crosswalk."""
        return _check_rules(load(Path(path)))

    def map(
        self,
        row: Mapping[str, str],
        children: Mapping[str, Sequence[Mapping[str, str]]] | None = None,
        *,
        date: str | None = None,
    ) -> Mapped:
        """Map one row, with the rows of each child table, as a conversion would. Rows are cells by column.

        >>> crosswalk = Crosswalk.loads('[[field]]\\nmarc = "245 00 $a{TITLE}"')
        >>> crosswalk.map({"TITLE": "Mill ledgers"}).record["245"]["a"]
        'Mill ledgers'
        """
        from marcamc.crosswalk.in_memory import map_row

        return map_row(self, row, children or {}, Options(date=date).now())


def locate(given: Path) -> Path:
    """The file that `--crosswalk` means: the user's own, or else a shipped one of that name."""
    if given.exists():
        return given
    shipped = {path.stem: path for path in sorted(data_path("crosswalks").glob("*.toml"))}
    name = given.name.removesuffix(".toml")
    if name in shipped and str(given.parent) in (".", "crosswalks"):
        return shipped[name]
    beside = [path.name for path in given.parent.glob("*.toml")]
    hint = nearest(given.name, [*beside, *shipped])
    problem = f"there is no such crosswalk. {hint}"
    raise CrosswalkError(LineDiagnostic("XWK001", "error", str(given), None, None, None, problem))


def load(given: Path | Document) -> Crosswalk:
    """The crosswalk for a run. Mistakes in its rules wait for `Mapper`, which adds the unknown columns."""
    if isinstance(given, Document):
        assert isinstance(given, Crosswalk)
        return given
    path = locate(given)
    with _as_crosswalk_error():
        return _parsed(read_text(path), path.name, path)


def loads(text: str, name: str) -> Crosswalk:
    with _as_crosswalk_error():
        return _parsed(clean_text(text, name), name, None)


@contextmanager
def _as_crosswalk_error() -> Iterator[None]:
    try:
        yield
    except DocumentError as error:
        raise CrosswalkError(*error.mistakes) from None


def for_format(options: Options, *formats: str) -> Crosswalk:
    """The user's crosswalk if its `source.format` is one of these, or else the first's shipped one."""
    if options.crosswalk and (own := load(options.crosswalk)).source.get("format") in formats:
        return own
    return load(data_path("crosswalks", f"{formats[0]}.toml"))


@lru_cache(maxsize=16)
def _parsed(text: str, name: str, path: Path | None) -> Crosswalk:
    crosswalk = Crosswalk(name, parse_toml(text, name), text, path)
    version = crosswalk.data.get("version", VERSION)
    if isinstance(version, int) and version > VERSION:
        problem = f"it is of version {version}, and this marcamc reads up to {VERSION}. Upgrade marcamc."
        raise crosswalk.error(["version"], problem)
    mistakes = schema_mistakes(crosswalk, "crosswalk.schema.json")
    if mistakes.found:
        crosswalk = replace(crosswalk, data=_without_faults(crosswalk.data, mistakes.found))
    _check_encodings(crosswalk, mistakes)
    is_shipped = path is not None and path.parent == data_path("crosswalks")
    if not (crosswalk.is_for_tables or is_shipped or crosswalk.format in _legacy_crosswalks()):
        hint = nearest(crosswalk.format, [*TABLES, *_legacy_crosswalks(), *ALIASES])
        problem = f"{quote(crosswalk.format)} is not a format that a crosswalk maps. {hint}"
        mistakes.add(["source", "format"], problem)
    if crosswalk.has_hierarchy and not crosswalk.is_for_tables:
        mistakes.add(["source", "format"], "[hierarchy] and [part] are only for tables.")
    crosswalk = replace(crosswalk, schema_faults=mistakes.found)
    # If only single rules are at fault, the tables can still be opened, to check the other rules' columns.
    in_rules = all(len(fault.keys) > 1 and fault.keys[0] == "field" for fault in mistakes.found)
    if mistakes.found and not (in_rules and crosswalk.is_for_tables):
        _check_rules(crosswalk)
    return crosswalk


def _without_faults(data: dict[str, Any], faults: Sequence[LineDiagnostic]) -> dict[str, Any]:
    """A copy without the values that the schema refuses, so that the rest can be checked."""
    data = deepcopy(data)
    for keys in (fault.keys for fault in faults if fault.keys):
        depth = 3 if keys[0] in ("field", "child", "lookup", "codes") else 2
        *path, last = keys[:depth]
        table: Any = reduce(getitem, path, data)  # type: ignore[arg-type]
        if len(keys) >= depth:
            table.pop(last, None)
        elif not isinstance(table[last], dict):
            table[last] = {}
    if not isinstance(data.get("field"), list):
        data["field"] = []
    return data


def _check_encodings(crosswalk: Crosswalk, mistakes: Mistakes) -> None:
    tables = [(["source"], crosswalk.source)]
    tables += [
        ([kind, name], spec)
        for kind in ("child", "lookup", "part")
        for name, spec in crosswalk.section(kind).items()
    ]
    for keys, spec in tables:
        try:
            codec(spec.get("encoding", "utf-8"), "encoding")
        except MarcamcError as error:
            mistakes.add([*keys, "encoding"], error.diagnostic.message)


@cache
def _legacy_crosswalks() -> dict[str, str]:
    """The text of each legacy format's shipped crosswalk, by the format's name."""
    shipped = {path.stem: read_toml(path) for path in sorted(data_path("crosswalks").glob("*.toml"))}
    return {
        name: text for name, (data, text) in shipped.items() if data.get("source", {}).get("format") == name
    }


def _check_rules(crosswalk: Crosswalk) -> Crosswalk:
    from marcamc.crosswalk.in_memory import check_rules

    # A legacy format may add transforms of its own. The shipped crosswalks show their names.
    shipped = "" if crosswalk.is_for_tables else "".join(_legacy_crosswalks().values())
    check_rules(crosswalk, re.findall(r"\|(\w+)", shipped))
    return crosswalk
