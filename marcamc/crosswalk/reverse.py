"""Read a crosswalk backwards: from a MARC record to a legacy format's elements.

Each field goes to the template that accounts for most of it. What no template takes is listed, and
`report_losses` tells the user what and how often.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from marcamc.cataloguing.residue import is_residue
from marcamc.core.diagnostics import Log, quote
from marcamc.core.documents import listed
from marcamc.core.record import SUBFIELD, Pair, Record
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.patterns import CONTROL_DATA, Pattern, Target, finished, target
from marcamc.crosswalk.scope import ROW_NUMBER, Shape
from marcamc.crosswalk.syntax import Expression, bare_expression, parse_template

Row = dict[str, str]

_CACHE_SIZE = 20_000
_CODE = itemgetter(slice(1))
_OWN, _PARTIAL, _READ_ONLY, _OTHER_INDICATORS = range(4)
"""The rank of the rule that found a value. If an element is found twice, the lower wins."""


class ReadRule(NamedTuple):
    """A template that is only read, for a field in which other catalogues keep an element.

    `?` is any indicator. An element named in several subfields is their text, joined by blanks.
    """

    marc: str
    each: str = ""
    """The group that gets a row for each such field."""
    given: Mapping[str, str] = {}
    """Values that the field implies, such as a name's role."""
    apart: bool = False
    """True gives each subfield a row of its own."""


class FoundElements(NamedTuple):
    """The elements of a record, as `Mapper.from_elements` takes them, and the fields left over."""

    elements: Row
    groups: dict[str, list[Row]]
    lost: list[str]
    """A name such as `300` or `245 $c` for each field or subfield that has no element."""

    def text(self) -> str:
        """Every value, run together."""
        rows = [self.elements, *[row for group in self.groups.values() for row in group]]
        return " ".join([value for row in rows for value in row.values()])


class _Rule(NamedTuple):
    """A template compiled for reading a field."""

    pattern: Pattern
    rank: int
    group: str
    given: Row
    """Values that the template implies for its row."""
    implied: list[_Single]
    """Values that it implies for the single elements."""
    join: str | bool
    gathers: bool
    """Whether its values add up over several fields, as with `each = "NAMES|split"`."""
    echoes: bool
    """Whether an earlier rule has already written every row of its group."""
    apart: bool
    simple: bool
    """Whether a field with no repeated subfield gives just one row, or just single elements."""


_Single = tuple[int, _Rule | None, Target, str]
"""A single element's value, with its rank and the rule that found it."""
_Choice = tuple[_Rule, list[tuple[int, Target]] | None]
"""A rule, and each column's place among the subfields if nothing more is needed to read them."""
_Found = tuple[_Rule | None, Sequence[Row], Sequence[_Single], Sequence[str]]
"""The result of reading one field: its rule, rows, single elements and losses."""


class Reverse:
    """A crosswalk read backwards."""

    def __init__(self, mapper: Mapper, read_rules: Sequence[ReadRule] = ()) -> None:
        self._mapper, self._crosswalk = mapper, mapper.crosswalk
        self._format = self._crosswalk.source.get("format")
        self._shapes = {name: scope.shape for name, scope in mapper.scopes.items()}
        self._members = {shape.name: set(shape.columns) for name, shape in self._shapes.items() if name}
        self._rules: dict[str, list[_Rule]] = {}
        self._whole: set[str] = set()
        for spec in self._crosswalk.data["field"]:
            self._add_rule(spec)
        for place in read_rules:
            self._add(place.marc, _READ_ONLY, {"each": place.each}, dict(place.given), place.apart)
        self._choices: dict[tuple[str, ...], list[_Choice]] = {}
        self._cache: dict[Pair, _Found] = {}
        coded = self._crosswalk.section("record")
        self._has_language = "language" in coded or "041" in self._rules
        self._has_place = "place" in coded

    def _add_rule(self, spec: Mapping[str, Any]) -> None:
        when = spec.get("when")
        given = (
            {name: str(listed(value)[0]) for name, value in when.items()} if isinstance(when, dict) else {}
        )
        if "by" not in spec:
            self._add(spec["marc"], _OWN, spec, given)
        for value, template in spec["marc"].items() if "by" in spec else ():
            self._add(template, _OWN, spec, {**given, spec["by"]: value})
        self._add(spec.get("otherwise", ""), _OWN, spec, given)
        if not spec.keys() & {"by", "when", "unless", "rows"}:
            self._whole.add(spec.get("each", "").casefold())

    def _add(self, text: str, rank: int, spec: Mapping[str, Any], given: Row, apart: bool = False) -> None:
        if not text:
            return
        each = spec.get("each", "")
        shape = self._shapes.get(each.casefold()) if each else None
        split = bare_expression(each) if each and not shape else None

        def resolve(expression: Expression) -> Target | None:
            column = self._column(expression.column, shape)
            if split and column == self._column(split.column, None):
                expression = expression._replace(calls=split.calls + expression.calls)
            return target(expression, column, self._mapper) if column else None

        pattern = Pattern(parse_template(text), resolve)
        columns = {found.column for found in pattern.targets}
        members = set(shape.columns if shape else ())
        in_row, outside = self._implied(given, shape, rank)
        joined = isinstance(spec.get("join"), str)
        rule = _Rule(
            pattern,
            _PARTIAL if rank == _OWN and columns and all(t.partial for t in pattern.targets) else rank,
            shape.name if shape else "",
            in_row,
            outside,
            spec.get("join", False),
            gathers=split is not None,
            echoes=rank == _OWN and shape is not None and each.casefold() in self._whole,
            apart=apart,
            simple=not apart and not joined and (not members or columns <= members),
        )
        self._rules.setdefault(pattern.tag, []).append(rule)

    def _implied(self, given: Row, shape: Shape | None, rank: int) -> tuple[Row, list[_Single]]:
        """The values that a rule's conditions imply, for its group's row and for the single elements."""
        tests = {bare_expression(name): value for name, value in given.items()}
        implied = {self._column(test.column, shape): v for test, v in tests.items() if v and not test.calls}
        row = {name: value for name, value in implied.items() if shape and name in shape.columns}
        return row, [(rank, None, Target(c, (), "", False), v) for c, v in implied.items() if c not in row]

    def _column(self, name: str, shape: Shape | None) -> str:
        """An element's name as its format spells it. The row number is no element."""
        wanted = name.casefold()
        for table in filter(None, (shape, self._shapes[""])):
            for column in table.columns:
                if wanted in (column.casefold(), f"{table.name}.{column}".casefold()):
                    return column
        assert wanted.endswith(ROW_NUMBER), name
        return ""

    def _candidates(self, outline: tuple[str, ...]) -> list[_Choice]:
        """The rules that can read a field with this tag, indicators and subfield codes, the best first."""
        tag, indicators, *codes = outline
        rules = [rule for rule in self._rules[tag] if rule.pattern.takes(codes)]
        fitting = [rule for rule in rules if rule.pattern.has_indicators(indicators.ljust(2))]
        fitting.sort(
            key=lambda rule: (
                -len(rule.pattern.fixed),
                -len(rule.pattern.codes.intersection(codes)),
                rule.rank,
            )
        )
        others = [rule for rule in rules if rule not in fitting and rule.rank < _READ_ONLY]
        if len(self._choices) == _CACHE_SIZE:
            self._choices.clear()
        found = self._choices[outline] = [
            (rule, rule.pattern.whole_columns(codes) if rule.simple else None)
            for rule in fitting + [rule._replace(rank=_OTHER_INDICATORS) for rule in others]
        ]
        return found

    def read(self, record: Record) -> FoundElements:
        """The elements in a record. Rows stand in the order of their fields, and must not be changed."""
        groups: dict[str, list[Row]] = {name: [] for name in self._members}
        singles: list[_Single] = []
        lost: list[str] = []
        cache, fixed = self._cache, ""
        for pair in record.pairs:
            found = cache.get(pair)
            if found is None:
                if pair[0] == "008" and "008" not in self._rules:
                    fixed = pair[1]
                    continue
                found = self._field(*pair)
                # Headings, dates and sources recur from record to record, so short fields are cached.
                if len(pair[1]) < 100:
                    if len(cache) == _CACHE_SIZE:
                        cache.clear()
                    cache[pair] = found
            rule, rows, values, left = found
            if rule and rows:
                own = groups[rule.group]
                own += (
                    [r for r in rows if not any(r.items() <= o.items() for o in own)] if rule.echoes else rows
                )
            if values:
                singles += values
            if left:
                lost += left
        elements = _best_values(singles, lost)
        if fixed and (lost or self._says_more(fixed)):
            lost.append("008")
        return FoundElements(elements, groups, lost)

    def _says_more(self, fixed: str) -> bool:
        """Whether an 008 states a place or a language, and the crosswalk has none."""
        place = not self._has_place and fixed[15:18].strip(" |") not in ("", "xx")
        return place or (not self._has_language and fixed[35:38].strip(" |") not in ("", "und"))

    def _field(self, tag: str, body: str) -> _Found:
        if tag not in self._rules:
            return None, (), (), () if tag == "005" or is_residue(tag, body, self._format) else (tag,)
        if tag < "010":
            indicators, parts = "  ", [CONTROL_DATA + body]
        else:
            indicators, *parts = body.split(SUBFIELD)
        outline = tag, indicators, *map(_CODE, parts)
        rules = self._choices.get(outline)
        for choice in self._candidates(outline) if rules is None else rules:
            rule, whole = choice
            if not rule.pattern.fixed or rule.pattern.has_fixed_text(parts):
                break
        else:
            return None, (), (), (tag,)
        if whole is None:
            return self._parse_field(rule, parts)
        if rule.group:
            row = {c.column: text for place, c in whole if (text := finished(c, parts[place][1:]))}
            return rule, [rule.given | row] if row else (), rule.implied, ()
        rank = rule.rank
        values = [(rank, rule, column, finished(column, parts[place][1:])) for place, column in whole]
        return rule, (), [*values, *rule.implied] if rule.implied else values, ()

    def _parse_field(self, rule: _Rule, parts: list[str]) -> _Found:
        """Read a field whose subfields are not simply one column each."""
        lost: list[str] = []
        found = rule.pattern.values(parts, lost)
        members = self._members.get(rule.group, ())
        outside = _merged([item for item in found if item[0].column not in members])
        values = [(_PARTIAL if members else rule.rank, rule, c, finished(c, value)) for c, value in outside]
        rows = [
            rule.given | row
            for own in _rows(rule, [item for item in found if item[0].column in members])
            if (row := {column.column: text for column, value in own if (text := finished(column, value))})
        ]
        return rule, rows, [*values, *rule.implied], lost


def _best_values(singles: list[_Single], lost: list[str]) -> Row:
    """Give each single element its best value. A second one that says something else is a loss."""
    elements: Row = {}
    singles.sort(key=itemgetter(0))
    for _, rule, column, value in singles:
        name = column.column
        if not value:
            continue
        if name not in elements:
            elements[name] = value
        elif rule and rule.gathers:
            elements[name] += column.joint + value
        elif rule and value.casefold() not in elements[name].casefold():
            lost.append(f"{rule.pattern.tag} (a second {name.lower().replace('_', ' ')})")
    return elements


def _merged(found: list[tuple[Target, str]]) -> list[tuple[Target, str]]:
    """The values of one field, with those of the same column joined."""
    if len(found) < 2:
        return found
    merged: dict[str, tuple[Target, str]] = {}
    for column, value in found:
        first, before = merged.get(column.column, (column, ""))
        merged[column.column] = first, f"{before.rstrip()}{column.joint}{value}" if before else value
    return list(merged.values())


def _rows(rule: _Rule, found: list[tuple[Target, str]]) -> Iterator[list[tuple[Target, str]]]:
    """The rows in one field. A repeated subfield opens another, which shares the subfields before it."""
    if rule.apart:
        yield from ([item] for item in found)
    elif isinstance(rule.join, str):
        columns = [[(column, part) for part in value.split(rule.join)] for column, value in found]
        for index in range(max(map(len, columns), default=0)):
            yield [column[index] for column in columns if index < len(column)]
    elif rule.pattern.repeats_a_column:
        yield _merged(found)
    else:
        row: list[tuple[Target, str]] = []
        for item in found:
            for place, (column, _) in enumerate(row):
                if column is item[0]:
                    yield row
                    row = row[:place]
                    break
            row.append(item)
        yield row


def report_losses(lost: Sequence[str], format: str, log: Log) -> None:
    """Say what of this record the format cannot hold. The report's tallies add it up over all records."""
    if lost:
        counts = Counter(lost)
        for name, times in counts.items():
            log.count(f"left out of {format}", name, times)
        names = ", ".join(
            name if times == 1 else f"{name} ({times} times)" for name, times in sorted(counts.items())
        )
        log.add("REV001", f"{format} has no place for {names}; left out.")


def report_overruled_year(record: Record, date: str, log: Log) -> None:
    """Say that the year in 008 is not written, if `date`, from the other fields, is written without it."""
    year = (record.first("008") or "")[7:11]
    if date and year.isdigit() and year not in date:
        problem = f"008 has the year {year}, but {quote(date)} is written, as the other fields have it."
        log.add("REV006", problem, tag="008", value=date)


def report_cut(what: str, dropped: str, room: str, format: str, log: Log, tag: str | None = None) -> None:
    """Say that a value was shortened. `room` is what the format holds, such as `148 characters`."""
    log.count(f"shortened for {format}", what)
    message = f"{format} holds {room} of the {what}, so {quote(dropped)} is left out."
    log.add("REV002", message, tag=tag, value=dropped)
