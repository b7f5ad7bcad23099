"""Write a draft as TOML that a cataloguer can read."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from marcamc.core.diagnostics import plural
from marcamc.crosswalk.editor.blocks import UNPRINTABLE, spell_key, spell_value
from marcamc.crosswalk.editor.notes import TAKEN_FOR, WIDTH, comment, doubt_line
from marcamc.crosswalk.loading import VERSION
from marcamc.crosswalk.syntax import quote_name
from marcamc.guess import values, words
from marcamc.guess.findings import material_sentence, placeholder_sentence
from marcamc.guess.guesses import Guess, Guesses
from marcamc.guess.joins import Joins
from marcamc.guess.offers import blank_meaning
from marcamc.guess.parts import Part
from marcamc.guess.plan import BLANKS, Field, Plan, literal
from marcamc.guess.profile import Profile

_SEAL = "# Draft {:08x}. Once you have changed this file, `marcamc draft` replaces it only with --force.\n"
_CODE_LISTS = {
    BLANKS: "Values that mean nothing in the columns that use this list.",
    "units": "Each unit's singular and plural.",
    "levels": "Levels of description, for the leader.",
}
_MATERIAL_DOUBT = "Are these archival collections, or books or other items?"
_HIERARCHY_DOUBT = "Does each unit stand in its right place in the tree?"
_HIERARCHY_NOTES = {"repeat": "a blank cell of these repeats the one above"}


def is_untouched(text: str) -> bool:
    """Whether a file is just as `marcamc draft` left it."""
    body = text[: text.rstrip("\n").rfind("\n") + 1]
    return text == with_checksum(body)


def with_checksum(body: str) -> str:
    """End a draft with the comment by which `is_untouched` knows it."""
    return body + _SEAL.format(zlib.crc32(body.encode("utf-8", "replace")))


def _table(header: str, spec: Mapping[str, Any], notes: Mapping[str, str] | None = None) -> Iterator[str]:
    yield header
    for key, value in spec.items():
        if key in ("marc", "values", "names", "containers") and isinstance(value, Mapping):
            yield from (
                f"{key}.{spell_key(code)} = {spell_value(meaning)}" for code, meaning in value.items()
            )
        else:
            note = notes and notes.get(key)
            yield f"{key} = {spell_value(value)}" + (f"    # {UNPRINTABLE.sub(' ', note)}" if note else "")


def _commented_out(lines: Iterable[str]) -> list[str]:
    return [f"# {line}" for line in lines]


def _heading(title: str, text: str = "") -> list[str]:
    return [f"# ---- {title} ".ljust(WIDTH, "-"), *comment(text)]


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _code_calls(guess: Guess, label: str) -> str:
    is_list = any(";" in value for value in guess.column.sample)
    return f"|split|code:{label}" if is_list else f"|code:{label}"


def _acquisition_field(guess: Guess) -> str:
    """The template for a private column that tells who gave the materials, or when."""
    if words.is_listed(guess.column.name, "donors"):
        return "541 0# $a{}"
    is_date = guess.column.column.kind == "date" or guess.column.share(values.is_date) > 0.7
    return "541 0# $d{}" if is_date and words.mentions(guess.column.name, "acquisition_dates") else ""


class DraftText:
    def __init__(
        self, plan: Plan, main: Guesses, joins: Joins, others: Sequence[Profile], part: Part | None = None
    ) -> None:
        """`part` makes it the text of that `[part.NAME]`, which belongs among another's `parts`."""
        self.parts: list[DraftText] = []
        self._part, self._prefix = part, f"part.{spell_key(part.name)}." if part else ""
        self._plan, self._main, self._joins, self._others = plan, main, joins, others
        self._tables = [main, *(join.guesses for join in joins.joins)]
        self._explained: set[Guess] = set()

    def text(self, command: str) -> str:
        parts = [self._opening(command), self._hierarchy(), self._related(), self._fields()]
        parts += [*(part._as_part() for part in self.parts), self._lists(), self._left_out()]
        return with_checksum("".join("\n".join(block) + "\n\n" for part in parts for block in part))

    def _opening(self, command: str) -> Iterator[list[str]]:
        plan, profile = self._plan, self._main.profile
        size = f"{plural(profile.rows, 'row')}, {plural(len(profile.columns), 'column')}"
        yield [
            *comment(f"A first crosswalk for {profile.title} ({size}). It runs as it is:"),
            "#",
            f"#   {UNPRINTABLE.sub(' ', command)}",
            "#",
            *comment(
                "Every field is a guess: read its reason and its sample values, and change what is wrong. "
                'A doubtful one has a line "To check": delete that line once you have. '
                "A column that no field names is not published; those are listed at the end. In a template, "
                "# is a blank indicator and ? is one that marcamc works out."
            ),
            f"version = {VERSION}",
        ]
        holders: dict[str, list[str]] = {}
        for table in self._tables:
            prefix = "" if table is self._main else f"{table.profile.name}."
            for word, columns in table.placeholders.items():
                holders.setdefault(word, []).extend(prefix + column for column in columns)
        notes = [
            f"{placeholder_sentence(word, list(dict.fromkeys(holders[word])))}." for word in sorted(holders)
        ]
        lines = [
            *(line for note in notes for line in comment(note)),
            *_table("[source]", plan.source, plan.notes),
        ]
        encoding = profile.table.facts.get("encoding", "ascii")
        if "encoding" not in plan.source and encoding not in ("ascii", "utf-8"):
            lines.append(f"# encoding = {spell_value(encoding)}    # set this if accents come out wrong")
        yield lines
        coded_alone = [guess for guess in plan.coded if plan.uses(guess) == ["008"]]
        yield [
            *comment(_sentence(material_sentence(self._main))),
            *self._reasons(Field({}, coded_alone, doubt="" if self._main.evidence else _MATERIAL_DOUBT)),
            *_table("[record]", plan.record, plan.notes),
        ]

    def _hierarchy(self) -> Iterator[list[str]]:
        if tree := self._main.tree:
            reasons = tree.reasons or ["each row is a unit of a hierarchy"]
            comments = [line for reason in reasons for line in comment(f"{_sentence(reason)}.")]
            comments.append(doubt_line(_HIERARCHY_DOUBT))
            yield [*comments, *_table(f"[{self._prefix}hierarchy]", tree.spec, _HIERARCHY_NOTES)]

    def _as_part(self) -> Iterator[list[str]]:
        assert self._part
        yield _heading(f"The units in {UNPRINTABLE.sub(' ', self._main.profile.title)}")
        yield [
            *comment(f"{_sentence(self._part.reason)}."),
            *_table(f"[{self._prefix[:-1]}]", self._part.spec),
        ]
        yield list(_table(f"[{self._prefix}record]", self._plan.record, self._plan.notes))
        yield from self._hierarchy()
        yield from islice(self._fields(), 1, None)
        yield from self._left_out()

    def _related(self) -> Iterator[list[str]]:
        if self._joins.joins:
            yield _heading("The other tables")
        for join in self._joins.joins:
            yield [
                *comment(f"{join.guesses.profile.name} is {join.reason}"),
                *_table(f"[{join.section}.{spell_key(join.name)}]", join.spec),
            ]

    def _fields(self) -> Iterator[list[str]]:
        yield _heading("The fields")
        for field in self._plan.in_order():
            yield [*self._reasons(field), *_table(f"[[{self._prefix}field]]", field.spec)]

    def _reasons(self, field: Field) -> Iterator[str]:
        doubts = [field.doubt] if field.doubt else []
        for guess in field.guesses:
            if guess not in self._explained:
                self._explained.add(guess)
                if guess.is_doubtful and guess.role:
                    doubts.append(f"Does {self.name(guess)} hold {guess.about}?")
                yield from comment(f"{self.name(guess)}{TAKEN_FOR}{guess.about}: {guess.reason}.")
                yield from self._samples(guess)
        is_rest = field.spec.get("rows") == "rest"
        yield from comment(field.note or ("The others after the first." if is_rest else ""))
        yield from map(doubt_line, doubts)

    def _table_of(self, guess: Guess) -> Profile:
        return next(table.profile for table in self._tables if guess.column in table.profile.columns)

    def name(self, guess: Guess) -> str:
        profile = self._table_of(guess)
        is_main = profile is self._main.profile and not self._part
        return guess.name if is_main else f"{profile.name}.{guess.column.name}"

    def _samples(self, guess: Guess) -> list[str]:
        column, rows = guess.column, self._table_of(guess).rows
        fill = f"{column.filled:,} of {plural(rows, 'row')}"
        if column.blanks and column.sample:
            real = self._table_of(guess).fullness(column) * rows / column.filled
            fill += f" ({1 - real:.0%} of them placeholders or zeros)" if real < 0.9 else ""
        count = 3 if column.mean_length < 24 else 2
        shown = column.examples(count, (WIDTH - len(fill) - 6) // count - 4) or column.blanks
        lines = comment(f"{fill}: " + ", ".join(f'"{value}"' for value in shown), "  ")
        if column.cut_off:
            width = f"the column's {column.column.width} characters"
            lines += comment(f"{plural(column.cut_off, 'value')} may have been cut off at {width}.", "  ")
        return lines

    def _lists(self) -> Iterator[list[str]]:
        plan = self._plan
        if plan.codes or plan.places:
            yield _heading("Word lists")
        for name, spec in plan.codes.items():
            yield [*comment(_CODE_LISTS[name]), *_table(f"[codes.{name}]", spec)]
        if plan.places:
            note = comment("These subdivisions are places, and go to $z. Add any that are missing.")
            yield [*note, *_table("[subdivisions]", {"places": sorted(plan.places)})]

    def unpublished(self) -> list[Guess]:
        keys = {column for join in self._joins.joins for column in (join.relation.column, join.relation.key)}
        orders = {join.guesses.first("order") for join in self._joins.joins}
        found = dict.fromkeys(guess for table in self._tables for guess in table.all)
        return [g for g in found if not self._plan.uses(g) and g.column not in keys and g not in orders]

    def _left_out(self) -> Iterator[list[str]]:
        left = self.unpublished()
        how = "To publish one, take the # from the lines of its field"
        if private := [guess for guess in left if guess.private and guess.column.filled]:
            yield _heading(
                "Not published: columns that look private", f"Their values are not shown here. {how}."
            )
        for guess in private:
            yield [*comment(f"{self.name(guess)}: {guess.reason}."), *self._suggestion(guess)]
        if unplaced := [guess for guess in left if not guess.private and guess.column.sample]:
            yield _heading("Not published: columns that could not be placed", f"{how}, and choose its tag.")
        for guess in unplaced:
            reason = guess.reason if guess.suspected else "neither its name nor its values say where it goes"
            reason = f"it may be {guess.about}, but no field takes it" if guess.role else reason
            yield [
                *comment(f"{self.name(guess)}: {reason}."),
                *self._samples(guess),
                *self._suggestion(guess),
            ]
        if empty := [self.name(g) for g in left if g not in private and g not in unplaced]:
            yield _heading("Not published: columns with no values", ", ".join(empty))
        if tables := self.tables_left():
            yield _heading("Not published: tables that are not joined") + [
                line for profile, why in tables.items() for line in comment(f"{profile.title}: {why}.")
            ]

    def tables_left(self) -> dict[Profile, str]:
        joined = [table.profile for table in self._tables]
        unrelated = f"nothing links it to {self._main.profile.name}"
        return {p: self._joins.left.get(p, unrelated) for p in self._others if p not in joined}

    def _suggestion(self, guess: Guess) -> list[str]:
        """A field that runs once it is uncommented."""
        role, name, code_list = guess.role or guess.suspected, quote_name(guess.name), []
        template = role.marc if role and role.marc else f"590 ## $a{literal(guess.column.name)}: {{}}"
        if guess.tagged and guess.tagged.code:
            template = f"{guess.tagged.tag} {guess.tagged.indicators or '##'} ${guess.tagged.code}{{}}"
        elif guess.private:
            template = _acquisition_field(guess) or template
        elif role and values.are_codes(guess.column) and len(guess.column.sample) <= 20:
            label = re.sub(r"\W+", "_", self.name(guess).lower(), flags=re.ASCII) + "_codes"
            codes = {code.strip().upper() for value in guess.column.sample for code in value.split(";")}
            name += _code_calls(guess, label)
            meanings = {code: blank_meaning(code) for code in sorted(codes)}
            code_list = list(_table(f"[codes.{label}]", {"values": meanings}))
        spec = {"marc": f"{{{name}}}".join(template.rsplit("{}", 1))}
        for join in self._joins.joins:
            if join.section == "child" and any(guess in j.guesses.all for j in (join, *join.lookups)):
                spec = {"each": join.name} | spec
        return _commented_out([*_table(f"[[{self._prefix}field]]", spec), *code_list])
