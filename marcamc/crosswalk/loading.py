"""Read a crosswalk file and check it against its schema."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from typing import Any

from marcamc.core.data import data_path
from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.documents import Document, Mistake, check_schema, listed, parse_toml, read_toml
from marcamc.core.options import Options
from marcamc.core.text import codec
from marcamc.tables.registry import TABLE_FORMATS

VERSION = 1
_TABLES = tuple(format.name for format in TABLE_FORMATS)
_TWINS = {"clio-form": "clio", "urbandoc-print": "urbandoc"}
_FORMATS = (*_TABLES, "biblo", "clio", "urbandoc", *_TWINS, "shal", "urbandoc-thesaurus")


class Crosswalk(Document):
    """A crosswalk that fits the schema. `Mapper` checks its templates and column names."""

    @property
    def source(self) -> dict[str, Any]:
        return self.section("source")

    @property
    def nulls(self) -> frozenset[str]:
        """The words that count as an empty cell, in lower case."""
        return frozenset(word.strip().casefold() for word in listed(self.source.get("null")))

    @property
    def is_for_tables(self) -> bool:
        return self.source.get("format", "dbase") in _TABLES

    @property
    def format(self) -> str:
        """The name of the format that it maps, or `table` for any table."""
        return (
            "table" if self.is_for_tables else str(_TWINS.get(self.source["format"], self.source["format"]))
        )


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
    raise MarcamcError("XWK001", f"there is no such crosswalk. {hint}", file=str(given))


def load(given: Path | Document) -> Crosswalk:
    if isinstance(given, Document):
        assert isinstance(given, Crosswalk)
        return given
    path = locate(given)
    return _parsed(read_toml(path)[1], path.name, path)


def loads(text: str, name: str) -> Crosswalk:
    return _parsed(text, name, None)


@lru_cache(maxsize=16)
def _parsed(text: str, name: str, path: Path | None) -> Crosswalk:
    return _checked(Crosswalk(name, parse_toml(text, name), text, path))


def for_format(options: Options, *formats: str) -> Crosswalk:
    """The user's crosswalk if its `source.format` is one of these, or else the first's shipped one."""
    if options.crosswalk and (own := load(options.crosswalk)).source.get("format") in formats:
        return own
    return load(data_path("crosswalks", f"{formats[0]}.toml"))


def _checked(crosswalk: Crosswalk) -> Crosswalk:
    version = crosswalk.data.get("version", VERSION)
    if isinstance(version, int) and version > VERSION:
        raise crosswalk.error(
            ["version"],
            f"it is of version {version}, and this marcamc reads up to {VERSION}. Upgrade marcamc.",
        )
    check_schema(crosswalk, "crosswalk.schema.json")
    _check_encodings(crosswalk)
    with crosswalk.at("source", "format"):
        if (format := crosswalk.source.get("format", "dbase")) not in _FORMATS:
            raise Mistake(
                f"{quote(format)} is not a format that a crosswalk maps. {nearest(format, _FORMATS)}"
            )
    return crosswalk


def _check_encodings(crosswalk: Crosswalk) -> None:
    tables = [(["source"], crosswalk.source)]
    tables += [
        ([kind, name], spec) for kind in ("child", "lookup") for name, spec in crosswalk.section(kind).items()
    ]
    for keys, spec in tables:
        try:
            codec(spec.get("encoding", "utf-8"), "encoding")
        except MarcamcError as error:
            raise crosswalk.error([*keys, "encoding"], error.diagnostic.message) from None
