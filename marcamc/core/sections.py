"""A titled part of what `inspect` prints, or of a sample in the HTML report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass
class Section:
    """Named facts, a table, or both."""

    title: str
    facts: dict[str, str] = field(default_factory=dict)
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str | int]] = ()
