"""The child, link and code tables of a draft, and the fields that they give."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from marcamc.core.options import Options
from marcamc.guess import privacy, values, words
from marcamc.guess.columns import guess_columns
from marcamc.guess.copies import add_child_copies
from marcamc.guess.fields import add_simple
from marcamc.guess.guesses import Guess, Guesses
from marcamc.guess.headings import Names, add_headings, kinds_of
from marcamc.guess.plan import Plan
from marcamc.guess.profile import Profile
from marcamc.guess.relations import Relation, are_twins, theme_of

_CREATORS = ("creator", "surname", "body")
_NAMES = (*_CREATORS, "contributor", "subject_name")


@dataclass(eq=False)
class Join:
    """A `[child.NAME]` or a `[lookup.NAME]`."""

    section: str
    name: str
    relation: Relation
    guesses: Guesses
    spec: dict[str, Any]
    lookups: list[Join] = field(default_factory=list)

    @property
    def reason(self) -> str:
        table, column, target, key, found = self.relation
        share = "all" if found == 1 else f"{int(found * 100)}%"
        kind = (
            "a code table"
            if self.section == "lookup"
            else "a link table"
            if self.lookups
            else "a child table"
        )
        return f"{kind}: {share} of the values of {table.name}.{column.name} are in {target.name}.{key.name}."


class Joins:
    """Joins the tables that have something to publish, and says why each other one is left."""

    def __init__(self, plan: Plan, main: Guesses, relations: Sequence[Relation]) -> None:
        self.joins: list[Join] = []
        self.left: dict[Profile, str] = {}
        self._plan, self._main, self._relations = plan, main, relations
        self._taken = {main.profile.table.name.casefold()}

    def add_code_tables(self) -> None:
        """Put each code's meaning among the main table's guesses, where it stands for the code."""
        main = self._main
        for relation in self._from(main.profile):
            code = next(guess for guess in main.all if guess.column is relation.column)
            if code.private or code is main.first("identifier"):
                continue
            role = theme_of(code.name) or theme_of(relation.target.name) or code.role
            lookup = self._join("lookup", relation)
            if not lookup or not role or (role.single and main.first(role.name) not in (None, code)):
                self.left.setdefault(
                    relation.target, f"it seems to explain {code.name}, for which no field is known"
                )
            elif named := _describe_as(role, lookup, f"{code.name} holds its codes"):
                code.role = code.suspected = None
                main.all += named
                self.joins.append(lookup)
            else:
                self.left.setdefault(
                    relation.target, f"it lists the values of {code.name}, and says no more of them"
                )

    def add_children(self, options: Options) -> None:
        main, joined = self._main.profile, {join.guesses.profile for join in self.joins}
        for relation in sorted(self._relations, key=lambda relation: -relation.found):
            table = relation.table
            if relation.target is not main or table in joined:
                continue
            if twin := next(
                (other for other in joined if are_twins(other, table) and _overlap(other, table)), None
            ):
                self.left[table] = f"it looks like a copy of {twin.name}"
            elif child := self._join("child", relation):
                before = len(self._plan.fields)
                if not add_child_copies(self._plan, child.guesses, self._main, options, child.name):
                    self._add_child(child)
                if len(self._plan.fields) > before:
                    self.joins += [child, *child.lookups]
                    joined.add(table)
                else:
                    self.left[table] = (
                        f"its {relation.column.name} refers to {main.name}, but no field is known for it"
                    )

    def _from(self, table: Profile) -> list[Relation]:
        return [r for r in self._relations if r.table is table and r.target is not self._main.profile]

    def _join(self, section: str, relation: Relation) -> Join | None:
        ours, theirs = (
            (relation.column, relation.key) if section == "child" else (relation.key, relation.column)
        )
        profile = relation.table if section == "child" else relation.target
        if reason := privacy.of_table(profile.name):
            self.left[profile] = f"it looks private, since {reason}"
            return None
        name = base = re.sub(r"\W+", "_", profile.name).strip("_") or "table"
        while name.casefold() in self._taken:
            name = f"{base}_{len(self._taken)}" if name == base else f"{name}_"
        self._taken.add(name.casefold())
        spec: dict[str, Any] = {}
        path, main_path = profile.table.path, self._main.profile.table.path
        if path != main_path and (
            name != path.stem
            or path.suffix.lower() != main_path.suffix.lower()
            or "sheet" in profile.table.facts
        ):
            spec["file"] = path.name
        if "sheet" in profile.table.facts:
            spec["sheet"] = profile.table.facts["sheet"]
        spec["on"] = ours.name if ours.name.casefold() == theirs.name.casefold() else {ours.name: theirs.name}
        skip = [
            ours,
            *(
                r.column
                for r in self._from(profile)
                if section == "child" and r.column.share(values.is_wording) < 0.5
            ),
        ]
        guesses = guess_columns(profile, related=True, skip=skip)
        for guess in guesses.all if section == "lookup" else ():
            guess.table = name
        return Join(section, name, relation, guesses, spec)

    def _add_child(self, child: Join) -> None:
        own = child.guesses
        if order := own.first("order"):
            child.spec["order"] = order.name
        for relation in self._from(own.profile):
            self._add_linked(child, relation)
        if len(child.lookups) == 1 and not own.first("relator"):
            child.spec["unique"] = [child.lookups[0].relation.column.name]
        if child.lookups:
            return
        role = _theme(own.profile.name) or _theme_of_values(own)
        is_parts = bool(words.mentions(own.profile.name, "parts"))
        part = own.first("title", "label") if is_parts else own.first("title")
        if part and not is_parts and child.relation.column.keys.uniqueness > 0.95:
            return  # with a title for each key, it is another list of the same things
        if part and (is_parts or not role):
            self._add_parts(child, part)
        elif role and (named := _describe_as(role, child, f"it is in a table called {own.profile.name}")):
            self._add_named(child, own, named)
        else:
            for guess in own.all:
                if guess.role and guess.role.name != "surname" and guess.role.values != "short":
                    self._add_named(child, own, [guess])

    def _add_linked(self, child: Join, relation: Relation) -> None:
        """The names or headings that a link table leads to."""
        link = child.guesses.profile.name
        role = _theme(relation.target.name) or _theme(relation.column.name) or _theme(link)
        if (role and role.name == "relator") or not (lookup := self._join("lookup", relation)):
            return
        role = role or _theme_of_values(lookup.guesses)
        if role and (named := _describe_as(role, lookup, f"{link} links it to {self._main.profile.name}")):
            lookup.spec = {"from": child.name} | lookup.spec
            child.lookups.append(lookup)
            self._add_named(child, lookup.guesses, named)

    def _add_named(self, child: Join, table: Guesses, named: list[Guess]) -> None:
        plan, (guess, *forename) = self._plan, named
        role = guess.role
        assert role
        kinds = kinds_of(
            table.first("kind", "creator_kind"), guess, table.profile, subjects=not _is_name(role)
        )
        if _is_name(role):
            spanish = self._main.language == "es"
            names = Names(
                plan,
                guess,
                forename=next(iter(forename), None),
                kinds=kinds,
                child=child.name,
                spanish=spanish,
            )
            relator = child.guesses.first("relator")
            term = plan.cell(relator, "split", "lower") if relator else role.relator
            has_main_entry = any(template[0] == "1" for field in plan.fields for template in field.templates)
            if role.name in _CREATORS and not has_main_entry:
                names.add_as_creators(term, relator)
            else:
                names.add("6" if role.name == "subject_name" else "7", term, relator)
        elif kinds and role.name in ("subject", "keyword"):
            add_headings(plan, guess, kinds, table.profile, child.name)
        elif role.name in ("location", "container"):
            plan.add(f"852 ## $c{plan.cell(guess)}", guess, each=child.name)
        elif role.name == "language":
            plan.add(f"041 ## $a{plan.cell(guess, 'languages')}", guess, each=child.name, join=True)
        else:
            add_simple(plan, guess, child.name)

    def _add_parts(self, child: Join, title: Guess) -> None:
        """Series go to the note on arrangement, and any other parts to the note on contents."""
        plan, own = self._plan, child.guesses
        title.role, order, date = words.roles()["title"], own.first("order"), own.first("date")
        is_series = self._main.material == "archives" and "seri" in own.profile.name.lower()
        number = f"{plan.cell(order)}. " if order and is_series else ""
        text = number + ", ".join(plan.cell(guess) for guess in (title, date) if guess)
        start, between = ("351 ##", "; ") if is_series else ("505 0#", " -- ")
        plan.add(f"{start} $a{text}", title, date, order, each=child.name, join=between)


def _is_name(role: words.Role) -> bool:
    return role.name in _NAMES or bool(role.relator)


def _theme(name: str) -> words.Role | None:
    if words.mentions(name, "names") and not (
        theme_of(name) and theme_of(name) is not words.roles()["subject_name"]
    ):
        return words.roles()["subject_name" if "subj" in name.lower() else "contributor"]
    related = (
        m.name.role for m in words.matches(name) if m.name.role.name == "relator" and not m.needs_proof
    )
    return next(related, None) or theme_of(name)


def _theme_of_values(table: Guesses) -> words.Role | None:
    """For a table whose name says nothing."""
    label = table.first("label")
    if label and label.column.share(lambda value: "--" in value) > 0.2:
        return words.roles()["subject"]
    return (
        words.roles()["contributor"] if (label or table.first("surname")) and table.first("relator") else None
    )


def _describe_as(role: words.Role, join: Join, reason: str) -> list[Guess]:
    """Give a role to the column that holds a table's wording. A surname comes with its forename."""
    table = join.guesses
    surname, forename = table.first("surname"), table.first("forename")
    if _is_name(role) and surname and forename:
        surname.role = surname.role if role.name in _CREATORS else role
        return [surname, forename]
    wordy = [
        guess for guess in table.all if not guess.private and guess.column.share(values.is_wording) > 0.5
    ]
    wordy = [guess for guess in wordy if not values.are_codes(guess.column) and guess not in table.of("kind")]
    label = table.first(role.name, "label", "title", "summary") or (wordy[0] if len(wordy) == 1 else None)
    if label is None:
        return []
    label.role, label.suspected, label.reason, label.is_doubtful = role, None, reason, False
    return [label]


def _overlap(one: Profile, other: Profile) -> bool:
    """Whether two tables of the same columns hold much the same values too."""
    pairs = zip(one.columns, other.columns, strict=False)
    return all(theirs.keys.found_in(ours.keys) > 0.3 for ours, theirs in pairs if theirs.filled)
