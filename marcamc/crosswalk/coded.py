"""The `[record]` section of a crosswalk: the leader and 008, by name."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import lru_cache

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.dates import OPEN, Dates, parse_dates
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.fixed_fields import LEVELS, TYPES, dates_008, new_008, new_leader, with_positions
from marcamc.cataloguing.languages import language_code, language_names
from marcamc.core.corrections.entry import comparable, parse_years
from marcamc.core.diagnostics import nearest, quote
from marcamc.core.documents import Mistake
from marcamc.core.record import Pair, make_body, values
from marcamc.crosswalk.compiler import Cells, Compiler
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.syntax import parse_text

_POSITIONS = re.compile(r"(LDR|008)/(\d\d)(?:-(\d\d))?")
_LEADER_CODES = {5, 6, 7, 8, 17, 18, 19}
_DATE_SUBFIELDS = {"245": "fg", "260": "c", "264": "c"}

Decode = Callable[[str], str | None]
Value = Callable[[Cells, RowContext], str]


def _named(codes: Mapping[str, str]) -> Decode:
    return lambda text: text if text in codes.values() else codes.get(fold(text))


def _countries() -> dict[str, str]:
    return {fold(entry.name): code for code, entry in code_list("countries").items() if not entry.obsolete}


def _first_language(text: str) -> str | None:
    return next(filter(None, map(language_code, language_names(text))), None)


def _years(dates: Dates) -> str:
    """The years as a correction writes them."""
    if dates.first == dates.last:
        return str(dates.first or "undated")
    return f"{dates.first or '?'}-{'' if dates.last == OPEN else dates.last or '?'}"


def _add_046(pairs: list[Pair], years: Dates) -> None:
    """State the years of a 245 $f, for EAD and AtoM, which would otherwise read its words again."""
    fields, (first, last) = dict(pairs), (years.first, years.last)
    if first and last and last != OPEN and "046" not in fields and values(fields.get("245", ""), "f"):
        ends = [("k", f"{first:04}")] if first == last else [("k", f"{first:04}"), ("l", f"{last:04}")]
        place = next(index for index, (tag, _) in enumerate(pairs) if tag > "046")
        pairs.insert(place, ("046", make_body("  ", [*ends, ("2", "edtf")])))


class CodedFields:
    """Makes the leader and the 008."""

    def __init__(self, compiler: Compiler, now: datetime) -> None:
        self._compiler, self._now = compiler, now
        self._slots: dict[str, int] = {}
        """For each key that names columns, the first one's slot."""
        self._spec = spec = compiler.crosswalk.section("record")
        countries = _countries() if "place" in spec else {}
        self._type = self._value("type", "LDR", "p", _named(TYPES), TYPES)
        self._level = self._value("level", "LDR", "c" if "type" not in spec else "", _named(LEVELS), LEVELS)
        self._place = self._value("place", "008", "xx", _named(countries), countries)
        self._language = self._value("language", "008", "", _first_language, {})
        self._dates = self._value("dates", "008", "", str, {}) if "dates" in spec else None
        self._positions = [self._position(key, found) for key in spec if (found := _POSITIONS.fullmatch(key))]
        corrections = compiler.crosswalk.corrections
        self._settled_dates = (
            {comparable(own.was): own for own in corrections.of_type("date")} if corrections else {}
        )
        self._blank = lru_cache(maxsize=1000)(self._blank_fields)

    def _value(self, key: str, tag: str, default: str, decode: Decode, names: Mapping[str, str]) -> Value:
        """The code that a key gives: its fixed text decoded once, or its columns decoded for each row."""
        if key not in self._spec:
            return lambda cells, row: default
        with self._compiler.mistakes.at("record", key):
            text = parse_text(self._spec[key])
            if not text.slots:
                fixed = decode(text.closing)
                if fixed is None:
                    hint = nearest(text.closing, names) if names else ""
                    raise Mistake(f"{quote(text.closing)} is not a value of {key}. {hint}".strip())
                return lambda cells, row: fixed
            evaluate = self._compiler.text(text, tag, tag)
            self._slots[key] = self._compiler.slot(text.slots[0].expression.column, tag)
        slot, decode = self._slots.get(key), lru_cache(maxsize=1000)(decode)

        def value(cells: Cells, row: RowContext) -> str:
            written = "; ".join(evaluate(cells, row))
            code = decode(written) if written else default
            if code is None and key == "language":
                row.warn(
                    "XWK013", f"{quote(written)} is not a language that has a MARC code.", slot, value=written
                )
            elif code is None:
                problem = f"{quote(written)} is not a value of {key}, so the default stands."
                row.warn("XWK014", problem, slot, tag, written)
            return code or default

        return value

    def _position(self, key: str, found: re.Match[str]) -> tuple[str, int, Value]:
        tag, start, end = found[1], int(found[2]), int(found[3] or found[2])
        if not start <= end < (24 if tag == "LDR" else 40):
            self._compiler.mistakes.add(["record", key], f"{key} is not a place in that field.")
        elif tag == "LDR" and not _LEADER_CODES.issuperset(range(start, end + 1)):
            problem = f"{key} is worked out when the record is written. LDR/05-08 and LDR/17-19 can be set."
            self._compiler.mistakes.add(["record", key], problem)

        def fit(text: str) -> str | None:
            width = end - start + 1
            fits = len(text) <= width and text.isascii() and text.isprintable()
            return text.replace("#", " ").ljust(width) if fits else None

        return tag, start, self._value(key, tag, "", fit if start <= end else str, {})

    def _blank_fields(self, type: str, level: str, place: str, language: str) -> tuple[str, str]:
        leader = new_leader(type, level or ("c" if type == "p" else "m"), archival=self._spec.get("archival"))
        return leader, new_008(leader, self._now, place=place, language=language)

    def make(self, cells: Cells, row: RowContext, pairs: list[Pair]) -> tuple[str, str]:
        """The leader and 008. Dates and language that `[record]` does not give are taken from the fields."""
        language = self._language(cells, row) or self._language_in(pairs)
        leader, fixed = self._blank(
            self._type(cells, row), self._level(cells, row), self._place(cells, row), language
        )
        written = self._dates(cells, row) if self._dates else self._dates_in(pairs)
        if written and leader[6] != "z":
            if self._settled_dates and (settled := self._settled_dates.get(comparable(written))):
                row.note_correction(settled.id)
                years = Dates(*parse_years(settled.now))
                _add_046(pairs, years)
                dates: Dates | None = years
            else:
                dates = parse_dates(written)
            if dates is None:
                problem = f"no safe years can be read in {quote(written)}, so 008 has none."
                row.warn("XWK011", problem, self._slots.get("dates"), "008", written)
            coded = dates_008(dates, leader[7])
            if dates and dates.guess:
                guess = f"{dates.guess}, so {quote(written)} became {quote(coded.strip())} in 008."
                row.warn("XWK015", guess, self._slots.get("dates"), "008", written, _years(dates))
            fixed = with_positions(fixed, 6, coded)
        for tag, start, value in self._positions:
            if tag == "LDR":
                leader = with_positions(leader, start, value(cells, row))
            else:
                fixed = with_positions(fixed, start, value(cells, row))
        return leader, fixed

    @staticmethod
    def _language_in(pairs: list[Pair]) -> str:
        codes = (code for tag, body in pairs if tag == "041" for code in values(body, "a"))
        return language_code(next(codes, "und")) or "und"

    @staticmethod
    def _dates_in(pairs: list[Pair]) -> str:
        found = (
            " ".join(values(body, _DATE_SUBFIELDS[tag])) for tag, body in pairs if tag in _DATE_SUBFIELDS
        )
        return next(filter(None, found), "")
