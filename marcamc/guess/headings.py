"""The fields for names and subjects: 1XX, 6XX and 7XX."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.name_kinds import NO_EVIDENCE, is_acronym, judge_name
from marcamc.cataloguing.names import couple, is_direct, name_kind, people, split_life_dates
from marcamc.crosswalk.name_transforms import hinted_verdict
from marcamc.crosswalk.syntax import quote_name
from marcamc.guess import values, words
from marcamc.guess.guesses import Guess
from marcamc.guess.plan import Plan, split_at
from marcamc.guess.profile import ColumnProfile, Profile

_NAME_FIELDS = {"person": "00 ?", "family": "00 3", "body": "10 2", "meeting": "11 2"}
_TERM_FIELDS = {"topic": "650 #4", "place": "651 #4", "genre": "655 #4"}
_INSTITUTION = re.compile(r"instit|organi[sz]|corpor|entidad|empresa|compan|agenc|korpersch|collectivit")
_SURE_MARKS = (";", "|", "\n")
_MARKS_BETWEEN_NAMES = (" - ", " / ", " and ", " & ", " y ", " et ", " und ")


class Kinds(NamedTuple):
    """A column that says what kind each name or heading is, and what its codes seem to mean."""

    guess: Guess
    meanings: dict[str, str]


def marks_in(column: ColumnProfile, *, commas: bool = False) -> list[str]:
    """Find the separators of values that are packed into one cell."""
    marks = [mark for mark in _SURE_MARKS if any(mark in value for value in column.sample)]
    is_list = column.share(lambda value: "," in value) > 0.3 and not column.share(_is_formal_heading) > 0.1
    return marks or ([","] if commas and is_list else [])


def _is_formal_heading(value: str) -> bool:
    return "--" in value or bool(split_life_dates(value)[1])


def _marks_between_names(column: ColumnProfile) -> list[str]:
    """`and` parts two names only if whole personal names stand on both sides of it."""
    marks = marks_in(column)
    for mark in _MARKS_BETWEEN_NAMES:
        cut = [list(map(str.strip, name.split(mark))) for name in _parts(column, marks) if mark in name]
        whole = [all(is_direct(part) or values.is_inverted(part) for part in parts) for parts in cut]
        if cut and sum(whole) >= len(cut) * 0.7:
            marks.append(mark)
    return marks


def _has_lists(names: Sequence[str]) -> bool:
    """`García Márquez, Gabriel José` is one name; a comma parts names only among direct ones."""
    sizes = [len(people(name)) for name in names if "," in name]
    direct = sum(map(is_direct, names)) + sum(size > 2 for size in sizes)
    return max(sizes, default=1) > 1 and direct * 2 >= len(sizes) and sizes.count(1) * 3 <= len(sizes)


def _has_acronyms(names: Sequence[str], column: ColumnProfile) -> bool:
    """`UNESCO` is a body among names in small letters or among bodies. Elsewhere it may be `VOLTAIRE`."""
    if not any(map(is_acronym, names)):
        return False
    others = [cell for cell in column.sample.elements() if not is_acronym(cell)]
    return sum(not cell.isupper() or judge_name(cell).kind == "body" for cell in others) * 3 > len(others)


def _holds_bodies(names: Sequence[str], column: ColumnProfile) -> bool:
    """Whether a name that shows no kind is more likely a body's, by the column's name or its other values."""
    kinds = Counter(verdict.kind for verdict in map(judge_name, names) if verdict != NO_EVIDENCE)
    bodies = kinds["body"] + kinds["meeting"]
    if _INSTITUTION.search(fold(column.name)):
        return bodies >= kinds["person"]
    return bodies >= 3 and bodies > kinds["person"] * 3


def _parts(column: ColumnProfile, marks: Sequence[str]) -> list[str]:
    between = "|".join(map(re.escape, marks)) or "(?!)"
    return [part.strip() for value in column.sample for part in re.split(between, value) if part.strip()]


def kinds_of(kind: Guess | None, heading: Guess, profile: Profile, *, subjects: bool) -> Kinds | None:
    """Guess each code's meaning, by its letters and by the headings that bear it."""
    if kind is None or heading.column not in profile.columns:
        return None
    bearers: dict[str, list[str]] = {}
    for code, text in profile.pairs(kind.column, heading.column):
        if code not in kind.column.blanks and text not in heading.column.blanks:
            bearers.setdefault(code.upper(), []).append(text.partition("--")[0].strip())
    meanings = {}
    for code in sorted({value.upper() for value in kind.column.sample}):
        texts, listed = bearers.get(code, []), words.meanings("kinds").get(fold(code), "")
        seen = Counter(map(name_kind, texts)).most_common(1)[0][0] if texts else "person"
        if seen != "family" and (listed in _NAME_FIELDS or (listed and subjects)):
            meanings[code] = listed
        elif subjects and seen == "person" and sum(map(values.is_inverted, texts)) * 2 <= len(texts):
            meanings[code] = "topic"
        else:
            meanings[code] = seen
    return Kinds(kind, meanings) if len(set(meanings.values())) > 1 else None


class Names:
    """One column of names, or a surname and a forename, ready to become 1XX, 6XX or 7XX."""

    def __init__(
        self,
        plan: Plan,
        guess: Guess,
        *,
        forename: Guess | None = None,
        kinds: Kinds | None = None,
        child: str = "",
        spanish: bool = False,
    ) -> None:
        self._plan, self._guess, self._forename, self._kinds, self._child = (
            plan,
            guess,
            forename,
            kinds,
            child,
        )
        marks = [] if child or forename else _marks_between_names(guess.column)
        self._names, self._splits = _parts(guess.column, marks), split_at(marks)
        if not (child or forename) and _has_lists(self._names):
            self._names = [name for names in self._names for name in people(names)]
            self._splits = [*self._splits, "people"]
        is_personal = not (kinds or (guess.role and guess.role.name == "body"))
        if is_personal and not (child or forename) and any(len(couple(name)) > 1 for name in self._names):
            self._names = [name for names in self._names for name in couple(names)]
            self._splits = [*self._splits, "couples"]
        self._invert = "invert:spanish" if spanish else "invert"

    def add_as_creators(self, relator: str = "", *extra: Guess | None) -> None:
        """The first name is the main entry, and any others are added entries."""
        several = bool(self._splits or self._child)
        self.add("1", relator, *extra, rows="first" if several else "")
        if several:
            self.add("7", relator, *extra, rows="rest")

    def add(self, hundred: str, relator: str = "", *extra: Guess | None, rows: str = "") -> None:
        """`relator` is the text of `$e`, which `extra` may hold."""
        plan, guess = self._plan, self._guess
        each = self._child or (self._splits and plan.expression(guess, *self._splits))
        guesses = [guess, self._forename, self._kinds and self._kinds.guess, *extra]
        plan.add(self._choice(hundred, relator), *guesses, each=each, rows=rows)

    def _choice(self, hundred: str, relator: str) -> str | dict[str, Any]:
        templates = {kind: self.template(hundred, kind, relator) for kind in _NAME_FIELDS}
        if self._guess.role and self._guess.role.name == "body":
            return templates["body"]
        if self._kinds:
            by = quote_name(self._kinds.guess.name)
            choices = {code: templates[kind] for code, kind in self._kinds.meanings.items()}
        else:
            name = quote_name(self._guess.name)
            by = f"{quote_name(self._forename.name)}|with:{name}" if self._forename else name
            hints = self._hints()
            by += f"|name_kind:{','.join(hints)}" if hints else "|name_kind"
            forenames = list(self._forename.column.sample if self._forename else ())
            known = {hinted_verdict(name, hints).kind for name in self._names + forenames}
            is_whole = self._guess.column.filled <= self._guess.column.sample.total() + 50
            choices = {k: t for k, t in templates.items() if k != "person" and (k in known or not is_whole)}
        if not choices:
            return templates["person"]
        return {"by": by, "marc": choices, "otherwise": templates["person"], "missing": "ignore"}

    def _hints(self) -> tuple[str, ...]:
        """The arguments of `name_kind` that the column calls for."""
        if self._forename:
            return ("persons",)
        tests = {"acronyms": _has_acronyms, "bodies": _holds_bodies}
        return tuple(hint for hint, test in tests.items() if test(self._names, self._guess.column))

    def template(self, hundred: str, kind: str, relator: str = "") -> str:
        plan, guess, subject = self._plan, self._guess, hundred == "6"
        start = f"{hundred}{_NAME_FIELDS[kind]}{'4' if subject else '#'}"
        calls = ["subdivisions"] if subject and any("--" in name for name in self._names) else []
        if self._forename and kind == "person":
            start, name = start.replace("?", "1"), f"{plan.cell(guess)}, {plan.cell(self._forename)}"
        elif self._forename:
            name = f"{plan.cell(self._forename)} {plan.cell(guess)}"
        elif kind == "person":
            # Headings with subdivisions were made by a cataloguer, and are in order already.
            # Among many inverted names, one that is not is more likely a body's, such as `Red Cross`.
            direct, inverted = (sum(map(test, self._names)) for test in (is_direct, values.is_inverted))
            to_invert = not calls and direct * 4 > (0 if self._kinds else inverted)
            has_dates = any(split_life_dates(name.partition("--")[0].strip())[1] for name in self._names)
            invert = self._invert if to_invert else ""
            name = plan.cell(guess, invert, *calls, "life_dates" if has_dates else "")
        else:
            name = plan.cell(guess, *calls)
        code = "j" if kind == "meeting" else "e"
        return f"{start} $a{name} ${code}{relator}" if relator else f"{start} $a{name}"


def add_terms(plan: Plan, guess: Guess, template: str, *, child: str = "") -> None:
    """One field for each term of a column. `template` has `{}` for the term."""
    marks = [] if child else marks_in(guess.column, commas=template[:3] in ("650", "653"))
    subdivided = template[:3] in ("650", "651", "655") and _note_places(plan, guess)
    cell = plan.cell(guess, "subdivisions" if subdivided else "")
    each = child or (marks and plan.expression(guess, *split_at(marks), "distinct"))
    plan.add(template.replace("{}", cell), guess, each=each)


def add_headings(plan: Plan, guess: Guess, kinds: Kinds, profile: Profile, child: str) -> None:
    """Subject headings whose tag another column chooses."""
    for code, text in profile.pairs(kinds.guess.column, guess.column):
        if kinds.meanings.get(code.upper()) == "place":
            plan.places.add(re.sub(r" *(\(|--).*", "", text))
    names, cell = (
        Names(plan, guess, child=child),
        plan.cell(guess, "subdivisions" * _note_places(plan, guess)),
    )
    templates = {kind: f"{start} $a{cell}" for kind, start in _TERM_FIELDS.items()}
    templates |= {kind: names.template("6", kind) for kind in _NAME_FIELDS}
    choices = {code: templates[kind] for code, kind in kinds.meanings.items()}
    choice = {"by": quote_name(kinds.guess.name), "marc": choices, "otherwise": templates["topic"]}
    plan.add(choice, guess, kinds.guess, each=child)


def _note_places(plan: Plan, guess: Guess) -> bool:
    """Note the subdivisions that name a country, a state or a county. False if no heading has any."""
    parts = {part.strip(" .") for term in _parts(guess.column, _SURE_MARKS) for part in term.split("--")[1:]}
    if parts:
        countries = {fold(re.sub(r" \(.*", "", entry.name)) for entry in code_list("countries").values()}
        plan.places |= {part for part in parts if fold(part) in countries or part.endswith(" County")}
    return bool(parts)
