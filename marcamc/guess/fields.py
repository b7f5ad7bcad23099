"""From the guesses about a table's columns to the fields of its crosswalk."""

from __future__ import annotations

import re
from collections import Counter

from marcamc.cataloguing.dates import split_bulk
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.languages import language_names
from marcamc.crosswalk.related.unit_records import UNTITLED as UNTITLED
from marcamc.crosswalk.syntax import quote_name
from marcamc.guess import values, words
from marcamc.guess.guesses import Guess, Guesses, TreeGuess
from marcamc.guess.headings import Names, add_terms, kinds_of, marks_in
from marcamc.guess.plan import Plan, literal, split_at
from marcamc.guess.profile import ColumnProfile
from marcamc.guess.restrictions import add_coded_restriction

_RECORDS = {
    "archives": ("mixed materials", "collection"),
    "books": ("text", "item"),
    "articles": ("text", "part"),
    "pictures": ("picture", "item"),
}
_CODED_DATE = re.compile(r"\d{4}(?:-\d\d){0,2}")
_AMOUNT = "(?:[Cc]a?|[Cc]irca|[Aa]pprox|[Aa]bout|env|etwa)?[^A-Za-z]+"
_FIGURES = re.compile(f"^{_AMOUNT}$")
_PLURAL_TAGS = ("020", "022", "600", "610", "611", "648", "650", "651", "653", "655", "700", "710", "711")
"""Fields whose column may pack several values, each a field of its own."""


def add_fields(plan: Plan, guesses: Guesses, *, private: bool = False) -> None:
    """Everything that the main table's own columns, and those of its look-ups, give.

    `private` includes the columns that are named for a private field, such as `541$a`.
    """
    _MainFields(plan, guesses, private).add()


def add_simple(plan: Plan, guess: Guess, child: str = "") -> None:
    """The field of a column whose role needs no other."""
    assert guess.role
    if guess.is_coded:
        add_coded_restriction(plan, guess)
    elif guess.role.name == "link":
        is_guide = re.search("finding|findbuch|ead", "".join(words.words_of(guess.column.name)))
        marks = [mark for mark in ("|", "; ", "\n") if any(mark in value for value in guess.column.sample)]
        each = child or (marks and plan.expression(guess, *split_at(marks)))
        plan.add(f"856 {'42 $3Finding aid' if is_guide else '4#'} $u{plan.cell(guess)}", guess, each=each)
    elif guess.role.marc[:1] == "6":
        add_terms(plan, guess, guess.role.marc, child=child)
    elif guess.role.marc:
        each = child or (plan.expression(guess, *split_at(["|"])) if guess.has_bars else "")
        plan.add(guess.role.marc.replace("{}", plan.cell(guess)), guess, each=each)


def _through(end: Guess | None) -> list[str]:
    """The transforms that add a column of last years. `through` takes its cell raw, bars and all."""
    if end is None:
        return []
    calls = [f"through:{quote_name(end.name)}"]
    if end.has_bars:
        for blank in filter(None, end.column.packed_blanks):
            calls += [f"replace:{quote_name(slot)},''" for slot in (f"|{blank}", f"{blank}|")]
        calls.append("replace:'|',', '")
    return calls


def _figures_pattern(column: ColumnProfile, unit: str) -> re.Pattern[str]:
    """The pattern of an amount without words, or with its column's unit in short, as `2.5 ft`."""
    if short := "|".join(map(re.escape, words.short_units(unit))):
        with_unit = re.compile(rf"^({_AMOUNT}?) ?(?:(?:{short})\.?)?$", re.IGNORECASE)
        if any(with_unit.fullmatch(value) and not _FIGURES.fullmatch(value) for value in column.sample):
            return with_unit
    return _FIGURES


class _MainFields:
    def __init__(self, plan: Plan, guesses: Guesses, private: bool) -> None:
        self._plan, self._guesses = plan, guesses
        self._archival = guesses.material == "archives"
        self._tagged = _by_field(
            [guess for guess in guesses.all if guess.tagged and (private or not guess.private)]
        )
        self._tags = {tag for tag, _ in self._tagged}

    def _first(self, *roles: str) -> Guess | None:
        """The column of a role, unless it is named for a field of its own."""
        return next((g for role in roles for g in self._guesses.of(role) if not g.tagged), None)

    def add(self) -> None:
        plan, guesses = self._plan, self._guesses
        plan.record["type"], plan.record["level"] = _RECORDS[guesses.material]
        self._level()
        if guesses.tree:
            self._unit_numbers(guesses.tree)
        else:
            self._number()
        dates = self._dates()
        self._title(dates)
        self._publication(dates)
        self._names()
        self._extent()
        self._language()
        self._standard_numbers()
        self._holdings()
        for guess in guesses.all:
            if guess.role and not guess.tagged:
                add_simple(plan, guess)
        for (tag, _), group in self._tagged.items():
            if tag not in ("001", "245"):
                self._named_field(tag, group)

    def _level(self) -> None:
        if level := self._first("level"):
            listed = words.meanings("levels")
            known = {value: listed[fold(value)] for value in level.column.sample if fold(value) in listed}
            self._plan.record["level"] = self._plan.cell(level, self._plan.code("levels", known, "ignore"))
            self._plan.add(f"351 ## $c{self._plan.cell(level)}", level)

    def _unit_numbers(self, tree: TreeGuess) -> None:
        """In a hierarchy the level sets Leader/07, and a unit with no 001 is given one."""
        plan, guesses = self._plan, self._guesses
        del plan.record["level"]
        key = next((guess for guess in guesses.all if guess.column is tree.key), None)
        own = self._own_number(tree, key)
        for guess in filter(None, (key, own)):
            if guess is not guesses.first("title") and guess not in guesses.of("identifier"):
                guess.role, guess.suspected = words.roles()["identifier"], None
                guess.reason = "it numbers the units"
        is_unique = own and own.column.keys.distinct == guesses.profile.rows
        if number := own if key and is_unique else key:
            plan.add(f"001 {plan.cell(number)}", number)
        if own and not guesses.of("call_number"):
            plan.add(f"099 ## $a{plan.cell(own)}", own)
        elif own and own is not key:
            plan.add(f"024 8# $a{plan.cell(own)}", own)

    def _own_number(self, tree: TreeGuess, key: Guess | None) -> Guess | None:
        """The archive's identifier. A key that parents are named by may be just the exporting system's."""
        own, role = self._guesses.first("identifier"), words.roles()["identifier"]
        if key is None or "parent" not in tree.spec:
            return key or own
        if own and own is not key:
            return own
        others = [guess for guess in self._guesses.all if guess is not key and not guess.private]
        named = [guess for guess in others if guess.suspected is role and guess.column.sample]
        return next(iter(named), key if key.column.share(str.isdecimal) < 1 else None)

    def _number(self) -> None:
        plan, key = self._plan, self._guesses.first("identifier")
        if key is None:
            plan.add(
                "001 {@row}", note="No column identifies the rows, so each record is numbered by its row."
            )
            return
        name = quote_name(key.name)
        plan.source |= {"unique": [key.name], "repeats": "number"}
        plan.notes["repeats"] = "a repeated number gets its row added; without this, the row is rejected"
        plan.add(f"001 {{{name}}}", key)
        plan.add("001 row-{@row}", unless=name, note="For a row without a number.")

    def _dates(self) -> tuple[str, list[Guess]]:
        """The expression that gives the dates as text, and its columns. It also sets the 008."""
        plan, guesses = self._plan, self._guesses
        date, start, end = guesses.first("date"), self._first("start"), self._first("end")
        if start and not (date and date.tagged):
            span = plan.expression(start, *_through(end))
            fullness = guesses.profile.fullness
            is_surer = not date or fullness(start.column) > fullness(date.column) + 0.05
            if is_surer:
                plan.record["dates"] = f"{{{span}}}"
                plan.coded += filter(None, [start, end])
            if not date or fullness(start.column) > 2 * fullness(date.column):
                if date:
                    plan.add(f"500 ## $a{literal(date.column.name)}: {plan.cell(date)}", date)
                return span, [start, *filter(None, [end])]
            if all(guess.column.share(_CODED_DATE.fullmatch) == 1 for guess in (start, end) if guess):
                plan.add(f"046 ## {plan.subfields(('k', start), ('l', end))} $2edtf", start, end)
        if date is None:
            return "", []
        if "dates" not in plan.record:
            plan.record["dates"] = plan.cell(date)
            plan.coded.append(date)
        return ("", []) if date.tagged else (plan.expression(date), [date])

    def _title(self, dates: tuple[str, list[Guess]]) -> None:
        plan = self._plan
        tagged = [g for (tag, _), group in self._tagged.items() if tag == "245" for g in group]
        used = {
            code: self._first(role)
            for code, role in (("k", "form"), ("b", "subtitle"), ("c", "responsibility"))
        }
        used |= {guess.tagged.code: guess for guess in reversed(tagged) if guess.tagged}
        title = used.pop("a", None) or self._first("title")
        parts = {code: plan.cell(guess) for code, guess in used.items() if guess}
        parts["a"] = f"{{{quote_name(title.name)}|default:{UNTITLED}}}" if title else UNTITLED
        guesses = [title, *used.values()]
        if self._archival and dates[0] and "f" not in parts:
            guesses += self._title_dates(parts, *dates)
        order = sorted(parts, key=lambda code: "anphbkfgsc".find(code) % 11)
        doubt = "" if title else "No column reads like a title. Which one holds it?"
        template = f"245 {_indicators('245', tagged)} " + " ".join(f"${code}{parts[code]}" for code in order)
        plan.add(template, *guesses, doubt=doubt, always=not title)

    def _title_dates(self, parts: dict[str, str], dates: str, columns: list[Guess]) -> list[Guess | None]:
        """Add $f and $g to the parts of a 245. Returns the columns that they come from."""
        if "g" not in parts and any(split_bulk(value)[1] for value in columns[0].column.sample):
            parts["f"], parts["g"] = f"{{{dates}|inclusive}}", f"{{{dates}|bulk}}"
            return [*columns]
        parts["f"] = f"{{{dates}}}"
        bulk, end = self._first("bulk"), self._first("bulk_end")
        if not bulk or "g" in parts:
            return [*columns]
        span = self._plan.cell(bulk, *_through(end))
        parts["g"] = span if bulk.column.share(lambda v: "bulk" in v.lower()) > 0.5 else f"(bulk {span})"
        return [*columns, bulk, end]

    def _publication(self, dates: tuple[str, list[Guess]]) -> None:
        plan, place, publisher = self._plan, self._first("publication_place"), self._first("publisher")
        parts, guesses = [plan.subfields(("a", place), ("b", publisher))], [place, publisher]
        if dates[0] and not self._archival:
            parts.append(f"$c{{{dates[0]}}}")
            guesses += dates[1]
        if any(parts):
            made = self._guesses.material == "pictures" and not publisher
            plan.add(f"264 #{0 if made else 1} {' '.join(filter(None, parts))}", *guesses)
        if edition := self._first("edition"):
            label = "Edition " if edition.column.share(str.isdecimal) == 1 else ""
            plan.add(f"250 ## $a{label}{plan.cell(edition)}", edition)

    def _names(self) -> None:
        plan, guesses = self._plan, self._guesses
        spanish, has_main = guesses.language == "es", bool(self._tags & {"100", "110", "111", "130"})
        creators = guesses.of("surname") + guesses.of("creator") + guesses.of("body")
        # The column with the most names is the main entry; of `Author 1` and `Author 2`, the first.
        creators.sort(key=lambda guess: -round(guess.column.filled / max(guesses.profile.rows, 1) * 2))
        for index, guess in enumerate(creators):
            forename = guesses.first("forename") if guess in guesses.of("surname") else None
            kinds = (
                None
                if index
                else kinds_of(self._first("creator_kind"), guess, guesses.profile, subjects=False)
            )
            names = Names(plan, guess, forename=forename, kinds=kinds, spanish=spanish)
            if index or has_main:
                names.add("7")
            else:
                names.add_as_creators()
        for guess in guesses.all:
            if guess.role and (guess.role.relator or guess.role.name in ("contributor", "subject_name")):
                hundred = "6" if guess.role.name == "subject_name" else "7"
                Names(plan, guess, spanish=spanish).add(hundred, guess.role.relator)

    def _unit(self, unit: Guess, amount: Guess) -> str:
        """The template for a column of units, with its codes spelt out to agree with the amount."""
        codes = words.unit_codes()
        seen = {code: codes[code] for code in codes if fold(code) in map(fold, unit.column.sample)}
        call = f"{self._plan.code('units', seen)},{quote_name(amount.name)}" if seen else ""
        return self._plan.cell(unit, call)

    def _extent(self) -> None:
        plan, unit, size = self._plan, self._first("unit"), self._first("dimensions")
        for guess in self._guesses.of("pages", "extent"):
            column, doubt = guess.column, ""
            amount = plan.cell(guess, "number" if column.column.kind == "number" else "")
            is_bare, guesses = column.share(values.is_number) > 0.7, [guess]
            named = words.unit_in(column.name) or words.unit_in(guess.listed_as)
            suffix = " pages" if guess in self._guesses.of("pages") else named and f" $f{literal(named)}"
            pattern = _figures_pattern(column, named)
            figures = column.share(pattern.fullmatch)
            if suffix and figures and column.share(_FIGURES.fullmatch) < 1:
                self._mixed_extent(guess, amount, suffix, pattern)
                continue
            if suffix and figures:
                template = f"$a{amount}{suffix}"
            elif is_bare and unit:
                template, guesses, unit = f"$a{amount} $f{self._unit(unit, guess)}", [guess, unit], None
            else:
                template = f"$a{amount}"
                doubt = f"What does {guess.name} count? Add the unit, in $f." if is_bare else ""
            is_alone = len(guesses) == 1
            if size and is_alone and size.column.filled <= column.filled:
                template, guesses, size = f"{template} $c{plan.cell(size)}", [guess, size], None
            plan.add(
                f"300 ## {template}", *guesses, doubt=doubt, when="" if is_alone else plan.expression(guess)
            )
        if size:
            plan.add(f"340 ## $b{plan.cell(size)}", size)

    def _mixed_extent(self, guess: Guess, amount: str, unit: str, pattern: re.Pattern[str]) -> None:
        """Add the unit only to the values that match the pattern."""
        plan = self._plan
        test = plan.expression(guess, f"match:{quote_name(pattern.pattern)}")
        figures = f"{{{test}}}" if pattern.groups else amount
        plan.add(f"300 ## $a{figures}{unit}", guess, when=test)
        plan.add(f"300 ## $a{amount}", guess, unless=test, note="For a value with words of its own.")

    def _language(self) -> None:
        plan, guess = self._plan, self._first("language")
        if guess is None:
            title = self._guesses.first("title")
            is_printed = self._guesses.material in ("books", "articles") and "041" not in self._tags
            if title and is_printed and (language := _language_of_titles(list(title.column.sample))):
                plan.record["language"] = language
                plan.notes["language"] = f"no column gives the language, and the titles are in {language}"
            return
        if guess.column.share(values.is_language) >= 0.3:
            plan.record["language"] = plan.cell(guess)
            plan.coded.append(guess)
            if any(len(language_names(value)) > 1 for value in guess.column.sample):
                plan.add(f"041 ## $a{plan.cell(guess, 'languages', 'several')}", guess)
        if guess.column.share(lambda value: len(max(values.tokens(value), key=len, default="")) > 3) > 0.3:
            plan.add(f"546 ## $a{plan.cell(guess)}", guess)

    def _standard_numbers(self) -> None:
        plan = self._plan
        for role, tag, wrong in (("isbn", "020", "z"), ("issn", "022", "y")):
            for guess in self._guesses.of(role):
                marks = marks_in(guess.column, commas=True)
                each = marks and plan.expression(guess, *split_at(marks))
                plan.add(f"{tag} ## $a{plan.cell(guess, role)}", guess, each=each)
                plan.add(
                    f"{tag} ## ${wrong}{plan.cell(guess)}",
                    guess,
                    each=each,
                    unless=plan.expression(guess, role),
                    note="For a number that fails its check.",
                )

    def _holdings(self) -> None:
        plan, guesses = self._plan, self._guesses.of("location", "container")
        repository = self._first("repository")
        parts = [plan.subfields(("a", repository))]
        for guess in guesses:
            is_bare = guess.column.share(
                lambda value: value[0].isdigit()
            ) > 0.8 and guess in self._guesses.of("container")
            label = (
                literal(re.split(r"[\W_]|(?<=[a-z])(?=[A-Z])", guess.column.name)[0].capitalize() + " ")
                * is_bare
            )
            parts.append(f"$c{label}{plan.cell(guess)}")
        if repository or guesses:
            plan.add(f"852 ## {' '.join(filter(None, parts))}", repository, *guesses)

    def _named_field(self, tag: str, group: list[Guess]) -> None:
        plan = self._plan
        if tag < "010":
            plan.add(f"{tag} {plan.cell(group[0])}", group[0])
            return
        marks = marks_in(group[0].column) if tag in _PLURAL_TAGS and len(group) == 1 else []
        parts = plan.subfields(*[(guess.tagged.code, guess) for guess in group if guess.tagged])
        each = marks and plan.expression(group[0], *split_at(marks))
        plan.add(f"{tag} {_indicators(tag, group)} {parts}", *group, each=each)


def _by_field(guesses: list[Guess]) -> dict[tuple[str, int], list[Guess]]:
    """Columns named for subfields, gathered into fields. A second `650$a` begins a second 650."""
    fields: dict[tuple[str, int], list[Guess]] = {}
    copies: Counter[str] = Counter()
    for guess in guesses:
        assert guess.tagged
        tag = guess.tagged.tag
        so_far = [other.tagged.code for other in fields.get((tag, copies[tag]), ()) if other.tagged]
        copies[tag] += guess.tagged.code in so_far[:1] or (guess.tagged.code in so_far and tag[0] not in "56")
        fields.setdefault((tag, copies[tag]), []).append(guess)
    return fields


def _indicators(tag: str, group: list[Guess]) -> str:
    given = (guess.tagged.indicators for guess in group if guess.tagged)
    return next(filter(None, given), "") or words.meanings("indicators").get(tag, "##")


def _language_of_titles(titles: list[str]) -> str:
    """The language that nearly all the titles with a telling small word are in."""
    listed = words.meanings("titles")
    votes = Counter(
        language for title in titles for language in {listed.get(w) for w in values.tokens(title)} if language
    )
    language, count = votes.most_common(1)[0] if votes else ("", 0)
    return language if count >= max(3, 0.3 * len(titles), 0.95 * votes.total()) else ""
