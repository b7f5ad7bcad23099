"""Split a person's life dates off a name."""

from __future__ import annotations

import re

_YEAR = r"(?:(?:ca?\.|circa|approximately)\s*)?\d{3,4}\??"
_LIFE_DATES = re.compile(
    rf"(?:,\s*|\s+|(?=\())\(?((?:(?:b|d|fl|n|m)\.|born|died|active)\s*{_YEAR}(?:\s*[-–]\s*{_YEAR})?"
    rf"|{_YEAR}\s*[-–]\s*(?:{_YEAR}|\d\d|\?)?|[-–]\s*{_YEAR})\)?\.?$"
)
_DATE_ENDS = frozenset("0123456789-–?")


def split_life_dates(name: str) -> tuple[str, str]:
    """`Voss, Cordelia, 1889-1975` as the name and its dates. The dates are empty if there are none."""
    ends_in_a_date = len(name) < 300 and not _DATE_ENDS.isdisjoint(name[-3:])
    last_comma = max(name.rfind(","), 0)  # the dates have none inside them
    match = _LIFE_DATES.search(name, last_comma) if ends_in_a_date else None
    return (name[: match.start()], match[1]) if match and match.start() else (name, "")
