"""The way back: from a MARC record to a legacy format's elements, by the crosswalk that maps them to MARC.

Each field goes to the template that accounts for most of it. What no template takes is listed, and
`report_losses` tells the user what and how often.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from marcamc.crosswalk.compiler import bare_expression
from marcamc.crosswalk.loading import listed
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.patterns import CONTROL_DATA, Inverses, Pattern, Target, finished, target
from marcamc.crosswalk.residue import is_residue
from marcamc.crosswalk.scope import ROW_NUMBER, Shape
from marcamc.crosswalk.syntax import Expression, parse_template
from marcamc.diagnostics import Log, quote
from marcamc.record import SUBFIELD, Record

Row = dict[str, str]

_REMEMBERED = 5000
_OWN, _PARTIAL, _ELSEWHERE, _OTHER_INDICATORS = range(4)
"""Where a value was found. If an element is found twice, the lower wins."""


class Elsewhere(NamedTuple):
    """Where other people's MARC keeps an element, as a template that is only ever read.

    `?` is any indicator. An element named in several subfields is their text, joined by blanks.
    """

    marc: str
    each: str = ""
    """The group that gets a row for each such field."""
    given: Mapping[str, str] = {}
    """Values that the field implies, such as a name's role."""
    apart: bool = False
    """True gives each subfield a row of its own."""


class Entry(NamedTuple):
    """What `Mapper.from_elements` takes, and what was left over."""

    elements: Row
    groups: dict[str, list[Row]]
    lost: list[str]
    """A name such as `300` or `245 $c` for each field or subfield that has no element."""

    def text(self) -> str:
        """Every value, run together."""
        rows = [self.elements, *[row for group in self.groups.values() for row in group]]
        return " ".join([value for row in rows for value in row.values()])


class _Way(NamedTuple):
    """One way in which a field can be read."""

    pattern: Pattern
    rank: int
    group: str
    given: Row
    """What the template implies for its row, or for the single elements if it has no group."""
    join: str | bool
    gathers: bool
    """Whether its values add up over several fields, as with `each = "NAMES|split"`."""
    echoes: bool
    """Whether an earlier rule has already written every row of its group."""
    apart: bool
    simple: bool
    """Whether each value is a whole column of the row."""


class Reverse:
    """A crosswalk read backwards."""

    def __init__(
        self, mapper: Mapper, inverses: Inverses | None = None, elsewhere: Sequence[Elsewhere] = ()
    ) -> None:
        """`inverses` undo the format's own transforms. They must pickle if its reader is parallel."""
        self._arguments = mapper, inverses, elsewhere
        self._crosswalk, self._inverses = mapper.crosswalk, inverses or {}
        self._format = self._crosswalk.source.get("format")
        self._shapes = {name: scope.shape for name, scope in mapper.scopes.items()}
        self._members = {shape.name: set(shape.columns) for name, shape in self._shapes.items() if name}
        self._ways: dict[str, list[_Way]] = {}
        self._whole: set[str] = set()
        for spec in self._crosswalk.data["field"]:
            self._add_rule(spec)
        for place in elsewhere:
            self._add(place.marc, _ELSEWHERE, {"each": place.each}, dict(place.given), place.apart)
        self._choices: dict[tuple[str, str], list[_Way]] = {}
        coded = self._crosswalk.section("record")
        self._has_language = "language" in coded or "041" in self._ways
        self._has_place = "place" in coded

    def __reduce__(self) -> tuple[Any, ...]:
        return Reverse, self._arguments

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
            return target(expression, column, self._crosswalk, self._inverses) if column else None

        pattern = Pattern(parse_template(text), resolve)
        tests = {bare_expression(name): value for name, value in given.items()}
        implied = {self._column(test.column, shape): v for test, v in tests.items() if v and not test.calls}
        columns = [found.column for found in pattern.targets]
        way = _Way(
            pattern,
            _PARTIAL if rank == _OWN and columns and all(t.partial for t in pattern.targets) else rank,
            shape.name if shape else "",
            implied,
            spec.get("join", False),
            gathers=split is not None,
            echoes=rank == _OWN and shape is not None and each.casefold() in self._whole,
            apart=apart,
            simple=len(set(columns)) == len(columns),
        )
        self._ways.setdefault(pattern.tag, []).append(way)

    def _column(self, name: str, shape: Shape | None) -> str:
        """An element's name as its format spells it. The row number is no element."""
        wanted = name.casefold()
        for table in filter(None, (shape, self._shapes[""])):
            for column in table.columns:
                if wanted in (column.casefold(), f"{table.name}.{column}".casefold()):
                    return column
        assert wanted.endswith(ROW_NUMBER), name
        return ""

    def _candidates(self, tag: str, outline: str) -> list[_Way]:
        """The ways to read a field with these indicators and subfield codes, the best first."""
        indicators, codes = outline[:2], list(outline[2:])
        ways = [way for way in self._ways[tag] if way.pattern.takes(codes)]
        fitting = [way for way in ways if way.pattern.has_indicators(indicators)]
        fitting.sort(
            key=lambda way: (-len(way.pattern.fixed), -len(way.pattern.codes.intersection(codes)), way.rank)
        )
        others = [way for way in ways if way not in fitting and way.rank < _ELSEWHERE]
        if len(self._choices) == _REMEMBERED:
            self._choices.clear()
        found = self._choices[tag, outline] = fitting + [
            way._replace(rank=_OTHER_INDICATORS) for way in others
        ]
        return found

    def read(self, record: Record) -> Entry:
        """The elements in a record. Rows stand in the order of their fields."""
        entry = Entry({}, {name: [] for name in self._members}, [])
        singles: list[tuple[int, str, _Way, Target, str]] = []
        lost, fixed = entry.lost, ""
        for tag, body in record.pairs:
            if tag not in self._ways:
                if tag == "008":
                    fixed = body
                elif tag != "005" and not is_residue(tag, body, self._format):
                    lost.append(tag)
                continue
            if tag < "010":
                outline, parts = "  " + CONTROL_DATA, [CONTROL_DATA + body]
            else:
                outline, *parts = body.split(SUBFIELD)
                outline = outline[:2].ljust(2) + "".join([part[:1] for part in parts])
            ways = self._choices.get((tag, outline))
            for way in self._candidates(tag, outline) if ways is None else ways:
                if not way.pattern.fixed or way.pattern.has_fixed_text(parts):
                    break
            else:
                lost.append(tag)
                continue
            found = way.pattern.values(parts, lost)
            if way.group:
                members = self._members[way.group]
                singles += [(_PARTIAL, tag, way, *item) for item in found if item[0].column not in members]
                self._add_rows(entry, way, [item for item in found if item[0].column in members])
            else:
                singles += [(way.rank, tag, way, *item) for item in _merged(found)]
        self._settle(entry, singles)
        if fixed and (lost or self._says_more(fixed)):
            lost.append("008")
        return entry

    def _says_more(self, fixed: str) -> bool:
        """Whether an 008 states a place or a language, and the crosswalk has none."""
        place = not self._has_place and fixed[15:18].strip(" |") not in ("", "xx")
        return place or (not self._has_language and fixed[35:38].strip(" |") not in ("", "und"))

    def _add_rows(self, entry: Entry, way: _Way, found: list[tuple[Target, str]]) -> None:
        rows, members = entry.groups[way.group], self._members[way.group]
        given = {column: value for column, value in way.given.items() if column in members}
        for column in way.given.keys() - members:
            entry.elements.setdefault(column, way.given[column])
        for values in _rows(way, found):
            row = {column.column: text for column, value in values if (text := finished(column, value))}
            if row and not (way.echoes and any(row.items() <= other.items() for other in rows)):
                rows.append(given | row)

    @staticmethod
    def _settle(entry: Entry, singles: list[tuple[int, str, _Way, Target, str]]) -> None:
        """Give each single element its best value. A second one that says something else is a loss."""
        elements = entry.elements
        singles.sort(key=lambda single: single[0])
        for _, tag, way, column, value in singles:
            name, value = column.column, finished(column, value)
            if name not in elements:
                elements[name] = value
            elif way.gathers:
                elements[name] += column.joint + value
            elif value.casefold() not in elements[name].casefold():
                entry.lost.append(f"{tag} (a second {name.lower().replace('_', ' ')})")
                continue
            if not way.group:
                for name, value in way.given.items():
                    elements.setdefault(name, value)


def _merged(found: list[tuple[Target, str]]) -> list[tuple[Target, str]]:
    """The values of one field, with those of the same column joined."""
    if len(found) < 2:
        return found
    merged: dict[str, tuple[Target, str]] = {}
    for column, value in found:
        first, before = merged.get(column.column, (column, ""))
        merged[column.column] = first, f"{before.rstrip()}{column.joint}{value}" if before else value
    return list(merged.values())


def _rows(way: _Way, found: list[tuple[Target, str]]) -> Iterator[list[tuple[Target, str]]]:
    """The rows in one field. A repeated subfield opens another, which shares the subfields before it."""
    if way.apart:
        yield from ([item] for item in found)
    elif isinstance(way.join, str):
        columns = [[(column, part) for part in value.split(way.join)] for column, value in found]
        for index in range(max(map(len, columns), default=0)):
            yield [column[index] for column in columns if index < len(column)]
    elif not way.simple:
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


def report_cut(what: str, dropped: str, room: str, format: str, log: Log, tag: str | None = None) -> None:
    """Say that a value was shortened. `room` is what the format holds, such as `148 characters`."""
    log.count(f"shortened for {format}", what)
    log.add("REV002", f"{format} holds {room} of the {what}, so {quote(dropped)} is left out.", tag=tag)
