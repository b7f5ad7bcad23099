"""Kinds that a user defines in a TOML file, as URBANDOC's lead card chose an index's elements and form."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from marcamc.cataloguing import display
from marcamc.cataloguing.addresses import Address, AddressError, parse_address
from marcamc.cataloguing.marks import clean, lines
from marcamc.cataloguing.privacy import split_private
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.cataloguing.residue import is_residue
from marcamc.commands.index.entries import IndexEntry, IndexKind, entry
from marcamc.commands.index.kinds.urbandoc import segments_of
from marcamc.commands.index.parts import RecordParts
from marcamc.core.diagnostics import quote
from marcamc.core.documents import Document, Mistake, read_toml, schema_mistakes
from marcamc.core.record import is_control, subfields

VERSION = 1
MOST_INDEXES = 100

# Where a title field has its count of nonfiling characters.
_NONFILING = {"130": 0, "730": 0, "740": 0, "240": 1, "242": 1, "245": 1, "440": 1, "830": 1}


class _Definitions(Document):
    code = "IDX011"


@dataclass(frozen=True)
class _Selection:
    """The elements that one index takes from a record. It pickles, for worker processes."""

    fields: list[Address]
    segments: list[str]

    def headings(self, record: RecordParts) -> Iterator[IndexEntry]:
        for address in self.fields:
            yield from (entry(text, skip=skip) for text, skip in _selected(record, address) if text)
        for segment in self.segments:
            texts = filter(None, map(clean, segments_of(record).get(segment, [])))
            yield from (entry(text, skip=0 if segment in ("01", "05", "97") else None) for text in texts)

    def listing(self, record: RecordParts) -> Iterator[IndexEntry]:
        if texts := dict.fromkeys(found.heading for found in self.headings(record)):
            yield IndexEntry("", "", "", lines(*texts))


def _selected(record: RecordParts, address: Address) -> Iterator[tuple[str, int | None]]:
    """Yield the public text at an address, with its count of nonfiling characters if that is known."""
    pairs = record.record.pairs
    for tag, body in [("LDR", str(record.record.leader))] if address.tag == "LDR" else pairs:
        if not address.matches(tag) or is_residue(tag, body):
            continue
        public, private = split_private(tag, body, pairs)
        if private and address.values_in(tag, private):
            record.withheld.add((tag, body))
        for text in _texts(address, tag, public) if public else ():
            if tag in _NONFILING:
                yield text, record.skip(text, body[_NONFILING[tag] :][:1])
            else:
                yield text, 0 if tag in ("100", "700") else display.heading_skip(tag, body, text)


def _texts(address: Address, tag: str, body: str) -> list[str]:
    """A whole field is printed as the other kinds print it. One subfield gives a text each time it occurs."""
    if tag == "LDR" or is_control(tag) or not address.is_whole_field:
        found = address.values_in(tag, body)
        return [strip_closing(clean(text)) for text in ([" ".join(found)] if address.codes[1:] else found)]
    if tag in display.NAME_TAGS:
        return [display.name(tag, body)]
    if tag in display.SUBJECT_TAGS:
        return [display.subdivided(steps) for steps in display.headings(tag, body)]
    if tag == "245":
        return [display.joined(subfields(body), display.TITLE_AND_DATES)]
    return [display.phrase(body, "".join([code for code, _ in subfields(body) if code.isalpha()]))]


def load(path: Path, taken: Collection[str]) -> tuple[str, dict[str, IndexKind]]:
    """Read a file's title and its kinds, none of which may have a name that is `taken`."""
    document = _Definitions(path.name, *read_toml(path, "IDX011"), path)
    version = document.data.get("version")
    if isinstance(version, int) and version > VERSION:
        problem = f"it is of version {version}, and this marcamc reads up to {VERSION}. Upgrade marcamc."
        raise document.error(["version"], problem)
    specs = document.data.get("index")
    if isinstance(specs, list) and len(specs) > MOST_INDEXES:
        raise document.error(
            ["index"], f"a file may define {MOST_INDEXES} indexes, and this has {len(specs):,}."
        )
    mistakes = schema_mistakes(document, "indexes.schema.json")
    kinds: dict[str, IndexKind] = {}
    for place, spec in enumerate(specs if isinstance(specs, list) else ()):
        if mistakes.under("index", place):
            continue
        with mistakes.at("index", place, "name"):
            _check_name(spec["name"], [*taken, *kinds])
        with mistakes.at("index", place, "fields"):
            kinds[spec["name"]] = _kind(spec)
    mistakes.raise_if_any()
    return document.data.get("title", ""), kinds


def _check_name(name: str, taken: Collection[str]) -> None:
    if not (name.isascii() and name.islower() and name[0].isalpha() and name.replace("-", "").isalnum()):
        raise Mistake(f"{quote(name)} should be small letters, digits and hyphens, as in all-authors.")
    if name in taken:
        raise Mistake(f"there is a kind {quote(name)} already. Choose another name.")


def _kind(spec: dict[str, Any]) -> IndexKind:
    try:
        fields = [parse_address(text) for text in spec.get("fields", ())]
    except AddressError as error:
        raise Mistake(f"{error} Give an address, such as 100, 7XX or 260$b.") from None
    selection = _Selection(fields, [f"{int(segment):02}" for segment in spec.get("segments", ())])
    if not (fields or selection.segments):
        raise Mistake('it selects nothing. Add fields = ["100", "700"] or segments = [1, 5].')
    layout, title = spec.get("layout", "index"), clean(spec.get("title", "")) or spec["name"]
    return IndexKind(
        spec["name"],
        title,
        layout,
        selection.listing if layout == "listing" else selection.headings,
        int(spec.get("columns", 1)),
        lettered=layout != "listing",
        captions=("Heading", "Records") if layout == "counts" else (),
        spaced=spec.get("spaced", False),
    )
