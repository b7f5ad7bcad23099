"""Chronologic descriptors, such as `1760's-80's`, and the standard codes that they were turned into."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

_BETWEEN = re.compile(r"(?<!\b[Cc]a)(?<!\bc)(?<![AB])\.(?:\s+|$)|[;,\n]|(?<=[\dcsy])\s+(?=\d{4}|\d\d?c)")
_POINT = re.compile(r"(ca?\.?\s*)?(?:(\d\d?)(?:st|nd|rd|th)?\s?c|(\d{1,4})(['’]?s)?)(\?)?", re.IGNORECASE)
_DASH = re.compile(r"\s*[-–—]+\s*")
_LAST_YEAR = 2099


class Point(NamedTuple):
    first: int
    last: int
    exact: bool = False

    @property
    def is_century(self) -> bool:
        return self.last - self.first == 99


class Chronology(NamedTuple):
    periods: list[str]
    """Each period as keyed, without the final stop."""
    codes: list[str]
    """Decades, then centuries: `1810D`, `1800H`."""
    time_codes: list[str]
    """Codes for 045 $a."""
    years: list[int]
    """The year, or the first and last, if there is one period and it is exact."""
    unread: list[str]


def _span(period: str) -> tuple[Point, Point] | None:
    """A period's start and end, or None if it cannot be read safely."""
    points: list[Point] = []
    for written in _DASH.split(period):
        found = _POINT.fullmatch(written)
        if not found or len(points) == 2:
            return None
        about, century, digits, decade, doubt = found.groups()
        if century:
            points.append(Point(int(century) * 100 - 100, int(century) * 100 - 1))
            continue
        year = int(digits)
        if len(digits) < 3:
            if not points or points[0].is_century:
                return None
            unit = 10 ** len(digits)
            year += points[0].first // unit * unit
            if year + (9 if decade else 0) < points[0].first:  # 1898-02
                year += unit
                if year - points[0].first > 30:
                    return None
        points.append(Point(year, year + 9 - year % 10 if decade else year, not (about or decade or doubt)))
    start, end = points[0], points[-1]
    lone_digits = len(points) == 1 and start.exact and start.first < 1000  # more likely a slip than a year
    return (start, end) if 0 <= start.first <= end.last <= _LAST_YEAR and not lone_digits else None


def _decades(start: Point, end: Point) -> range:
    """Those of the period that lie outside any century it names: `18c-1820` has 1800 to 1820."""
    if start.is_century and end.is_century:
        return range(0)
    first = min(start.last + 1, end.first) if start.is_century else start.first
    last = max(end.first - 1, start.last) if end.is_century else end.last
    return range(first // 10, last // 10 + 1)


def _time_code(point: Point, year: int) -> str:
    """In 045 $a, `e` is the first century, and a digit is the decade."""
    return chr(ord("e") + year // 100) + ("-" if point.is_century else str(year // 10 % 10))


@lru_cache(maxsize=4096)
def chronology(descriptor: str) -> Chronology:
    """`1815-32` gives 1810D 1820D 1830D 1800H. What is given in centuries (`17c-19c`) gets no decades."""
    periods = [period for part in _BETWEEN.split(descriptor) if (period := part.strip())]
    decades: set[int] = set()
    centuries: set[int] = set()
    time_codes, years, unread = [], [], []
    for period in periods:
        opening, *rest = _DASH.split(period, 1)
        prehistoric = opening.lower() == "prehistory"
        if prehistoric and not rest:
            continue
        span = _span(rest[0] if prehistoric else period)
        if span is None:
            unread.append(period)
            continue
        start, end = span
        centuries.update(range(start.first // 100, end.last // 100 + 1))
        decades.update(_decades(start, end))
        time_codes.append(
            ("a0" if prehistoric else _time_code(start, start.first)) + _time_code(end, end.last)
        )
        if len(periods) == 1 and start.exact and end.exact and not prehistoric:
            years = sorted({start.first, end.last})
    codes = [f"{n * 10:04}D" for n in sorted(decades)] + [f"{n * 100:04}H" for n in sorted(centuries)]
    return Chronology(periods, codes, list(dict.fromkeys(time_codes)), years, unread)
