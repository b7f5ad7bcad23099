"""Load `crosswalks/ead.toml`, the one mapping between EAD's elements and MARC's fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from marcamc.core.data import data_path
from marcamc.core.documents import Document, read_toml
from marcamc.core.record import values
from marcamc.formats.field_target import FieldTarget

VERSION = 1
NO_TITLE = "[Untitled]"
"""The 245 $a of a unit that has no title."""
NOT_PUBLIC = "[Not public]"
"""The 245 $a of a component whose own fields are all withheld."""
NO_LEVEL = "Unspecified"
"""The 351 $c of a component that states no level, so that none is inferred for it later."""


@dataclass(frozen=True)
class NoteRule(FieldTarget):
    element: str
    marc: str
    heading: str = ""
    also_read: dict[str, str] = field(default_factory=dict)
    also_written: dict[str, str] = field(default_factory=dict)
    same_indicator: bool = False
    matching: str = ""
    in_did: bool = False

    def fits(self, body: str) -> bool:
        if self.same_indicator and body[:1] != self.indicators[0]:
            return False
        return not self.matching or bool(re.search(self.matching, " ".join(values(body, "a")), re.IGNORECASE))


@dataclass(frozen=True)
class TermRule:
    element: str
    marc: str
    main: str = ""
    added: str = ""
    also_written: Sequence[str] = ()
    same_indicator: bool = False

    @property
    def tag(self) -> str:
        return self.marc[:3]

    @property
    def indicator(self) -> str:
        return self.marc[4].replace("#", " ")


@dataclass(frozen=True)
class Flavour:
    doctype: str = ""
    public_only: bool = False
    needs_level: bool = False
    as_notes: dict[str, str] = field(default_factory=dict)
    changes: Sequence[str] = ()


class Mapping:
    """The crosswalk's entries, indexed by element for reading and by tag for writing."""

    def __init__(self, path: Path) -> None:
        data, text = read_toml(path)
        if data.get("version") != VERSION:
            problem = f"this marcamc reads version {VERSION} of the EAD mapping. Upgrade marcamc."
            raise Document(path.name, data, text).error(["version"], problem)
        self.groups = frozenset(data["groups"])
        parts = data["parts"].items()
        self.part_by_element: dict[str, str] = {key: name for name, part in parts for key in part["elements"]}
        self.part_by_tag: dict[str, str] = {tag: name for name, part in parts for tag in part["tags"]}
        self.flavours = {name: Flavour(**entry) for name, entry in data["flavour"].items()}
        attributes = dict(data.get("attributes", {}))
        self._anywhere = frozenset([*attributes.pop("markup", ()), *attributes.pop("anywhere", ())])
        self._attributes = {name: self._anywhere.union(read) for name, read in attributes.items()}
        self.notes: dict[str, NoteRule] = {}
        self.terms: dict[str, TermRule] = {}
        self._notes_by_tag: dict[str, list[NoteRule]] = {}
        self._terms_by_tag: dict[str, list[TermRule]] = {}
        for note in (NoteRule(**entry) for entry in data["note"]):
            for name in (note.element, *note.also_read):
                self.notes.setdefault(name, note)
            for tag in (note.tag, *note.also_written):
                self._notes_by_tag.setdefault(tag, []).append(note)
        for term in (TermRule(**entry) for entry in data["term"]):
            self.terms.setdefault(term.element, term)
            for tag in filter(None, (term.tag, term.main, term.added, *term.also_written)):
                self._terms_by_tag.setdefault(tag, []).append(term)

    def attributes_read(self, element: str) -> frozenset[str]:
        """The attributes of an element that are read, or that are only markup."""
        is_note = element not in self._attributes and element in self.notes
        return self._attributes.get("notes" if is_note else element, self._anywhere)

    def note_for(self, tag: str, body: str) -> NoteRule | None:
        return next((note for note in self._notes_by_tag.get(tag, ()) if note.fits(body)), None)

    def term_for(self, tag: str, body: str) -> TermRule | None:
        terms = self._terms_by_tag.get(tag, ())
        return next((term for term in terms if not term.same_indicator or body[:1] == term.indicator), None)

    def opening(self, body: str) -> tuple[NoteRule, str] | None:
        """The note that a field opens and its heading, if a `$9scopecontent: Contents` says so."""
        for mark in values(body, "9"):
            name, _, heading = mark.partition(": ")
            if name in self.notes:
                return self.notes[name], heading
        return None


@cache
def mapping() -> Mapping:
    return Mapping(data_path("crosswalks", "ead.toml"))
