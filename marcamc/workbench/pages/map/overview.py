"""Each column as the page lists it: its samples, where it goes and why, and what waits to be checked."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from flask import url_for

from marcamc import CrosswalkEditor, Samples
from marcamc.cataloguing.privacy import is_nonpublic
from marcamc.core.documents import listed
from marcamc.core.record import make_body
from marcamc.crosswalk.editor.blocks import Keys
from marcamc.crosswalk.editor.columns import Column
from marcamc.crosswalk.editor.editor import Use
from marcamc.crosswalk.editor.notes import TAKEN_FOR
from marcamc.crosswalk.editor.rules import FieldRule
from marcamc.guess.offers import Offer, offers
from marcamc.guess.profile import ColumnProfile
from marcamc.guess.treatments import unexplained_codes, users_of_list
from marcamc.workbench.pages.map import words
from marcamc.workbench.pages.map.state import url_of


class Place(NamedTuple):
    """One place that a column goes to."""

    name: str
    url: str
    tags: tuple[str, ...] = ()
    code: str = ""
    is_shown: bool = True
    """False where the column only decides."""
    is_private: bool = False
    keys: Keys = ()
    rule: FieldRule | None = None


class Doubt(NamedTuple):
    keys: Keys
    text: str
    url: str


@dataclass
class ColumnLine:
    number: int
    column: Column
    profile: ColumnProfile
    places: list[Place] = field(default_factory=list)
    reason: str = ""
    doubts: list[Doubt] = field(default_factory=list)
    offer: Offer | None = None
    unexplained: dict[str, list[str]] = field(default_factory=dict)
    """For each of its code lists, the codes that still lack a meaning."""
    other_work: str = ""
    """Its job, if it joins or sorts a table."""

    @property
    def is_published(self) -> bool:
        return bool(self.places)

    @property
    def is_left_out(self) -> bool:
        return not (self.places or self.other_work)

    @property
    def may_be_withdrawn(self) -> bool:
        """Whether records tell its values: as they are, or by the fixed text that each chooses."""
        rules = [place.rule for place in self.places if place.rule]
        chooses_text = any(rule.by and not any(rule.shown()) for rule in rules)
        return chooses_text or any(place.is_shown for place in self.places)

    @property
    def tags(self) -> set[str]:
        return {tag for place in self.places for tag in place.tags}

    @property
    def has_names(self) -> bool:
        """Whether it gives headings such as `Voss, Ada`, in which a comma parts nothing."""
        return any(tag[0] in "167" and tag[1:] in ("00", "10", "11") for tag in self.tags)

    @property
    def listed_places(self) -> list[Place]:
        """Each place once. Where it decides or is coded matters only if no field shows it."""
        in_fields = [place for place in self.places if place.is_shown and place.tags]
        return list({(place.name, place.tags): place for place in in_fields or self.places}.values())


class Overview:
    def __init__(self, editor: CrosswalkEditor, samples: Samples) -> None:
        self._editor = editor
        self._rules = {part: editor.rules(part) for part in editor.parts()}
        self.lines = {column: ColumnLine(n, column, samples[column]) for n, column in enumerate(samples)}
        self.general_doubts: list[Doubt] = []
        """Those that concern no one column."""
        self._uses = {column: uses for column, uses in editor.uses().items() if column in self.lines}
        for column, uses in self._uses.items():
            self.lines[column].places = self._places(uses)
            self.lines[column].reason = self._reason(column, uses)
        for column, offer in offers(editor, samples.__getitem__).items():
            if not self.lines[column].is_published:
                self.lines[column].offer = offer
        self._note_joins()
        self._note_unexplained_codes()
        self._place_doubts()

    @property
    def doubt_count(self) -> int:
        return len(self._editor.doubtful())

    def _places(self, uses: list[Use]) -> list[Place]:
        by_section: dict[Keys, list[Use]] = {}
        for use in uses:
            by_section.setdefault(use.keys, []).append(use)
        return [place for keys, own in by_section.items() for place in self._places_in(keys, own)]

    def _places_in(self, keys: Keys, uses: list[Use]) -> list[Place]:
        part, (section, key, *_) = (str(keys[1]), keys[2:]) if keys[0] == "part" else ("", keys)
        url = url_of(keys)
        if section == "record":
            return [Place(f"Gives {words.SETTINGS.get(str(key), key)}", url)]
        if section == "hierarchy":
            return [
                Place(
                    f"Hierarchy: {keys[keys.index(key) + 1] if key in ('names', 'containers') else key}", url
                )
            ]
        rule = self._rules[part][int(key)]
        shown = [use for use in uses if use.tag]
        if not shown:
            name = f"Decides on {words.name_of_fields(rule.tags)}"
            return [Place(name, url, tuple(rule.tags), is_shown=False, keys=keys, rule=rule)]
        places = []
        for code in dict.fromkeys(use.code for use in shown):
            tags = tuple(sorted({use.tag for use in shown if use.code == code}))
            bodies = [
                (t.tag, make_body(t.indicators, [(code, "text")])) for t in rule.templates if t.indicators
            ]
            is_private = bool(bodies) and all(is_nonpublic(tag, body) for tag, body in bodies)
            places.append(
                Place(words.name_of_place(tags, code), url, tags, code, True, is_private, keys, rule)
            )
        return places

    def _reason(self, column: Column, uses: list[Use]) -> str:
        """The draft's sentence on this column, from the comments of the sections that name it."""
        for use in uses:
            keys = use.keys if "field" in use.keys else use.keys[:-1]
            for reason in self._editor.notes(*keys).reasons:
                if reason.startswith(f"{column}{TAKEN_FOR}"):
                    return reason.removeprefix(f"{column} is ")
        return ""

    def _note_joins(self) -> None:
        lines = {(own.table, own.name.casefold()): line for own, line in self.lines.items()}
        for join in self._editor.joins():
            jobs = [(join.parent, name, "Joins the tables") for name in join.on.values()]
            jobs += [(join.name, name, "Joins the tables") for name in join.on]
            order = listed(self._editor.get(join.kind, join.name, "order"))
            jobs += [(join.name, name, "Sorts the rows") for name in order]
            for table, name, job in jobs:
                if line := lines.get((table, str(name).casefold())):
                    line.other_work = job

    def _note_unexplained_codes(self) -> None:
        for name in self._editor.get("codes") or ():
            for column, calls in users_of_list(self._editor, name).items():
                line = self.lines.get(column)
                if line and (codes := unexplained_codes(self._editor, name, calls, line.profile)):
                    line.unexplained[name] = codes

    def _place_doubts(self) -> None:
        for keys in self._editor.doubtful():
            text = " ".join(self._editor.notes(*keys).doubts)
            users = [own for own, uses in self._uses.items() if any(use.keys == keys for use in uses)]
            named = [own for own in users if re.search(rf"(?<!\S){re.escape(str(own))}(?!\S)", text)]
            if named:
                column = named[0]
                url = url_for("map.column", table=column.table or None, column=column.name)
                self.lines[column].doubts.append(Doubt(keys, text, url))
            else:
                self.general_doubts.append(Doubt(keys, text, url_of(keys)))
