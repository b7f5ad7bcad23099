"""The comments of a crosswalk: reasons, the mark of a doubtful guess, and fields that are commented out."""

from __future__ import annotations

import re
import textwrap
import tomllib
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from marcamc.crosswalk.editor.blocks import UNPRINTABLE
from marcamc.crosswalk.editor.rules import FieldRule, read_rule

WIDTH = 110
TO_CHECK = "# To check: "
"""Begins the line that marks a doubtful guess."""
TAKEN_FOR = " is taken for "
"""Stands between a column's name and the guess about it."""
_SAMPLES = "#   "
_HEADING = "# ----"


class Notes(NamedTuple):
    """The comments above a section, in sentences."""

    reasons: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """Each says what to check. Confirming the section removes them."""


class Suggestion(NamedTuple):
    """A `[[field]]` that is commented out, as `draft` leaves one for a column that it does not publish."""

    number: int
    rule: FieldRule
    part: str
    reason: str
    codes: dict[str, Any]
    """The `[codes]` lists that go with it."""


def comment(text: str, indent: str = "") -> list[str]:
    """Text as wrapped comment lines. No data can end a comment, since no line end gets into one."""
    start = f"# {indent}"
    flat = UNPRINTABLE.sub(" ", text)
    return textwrap.wrap(flat, WIDTH, initial_indent=start, subsequent_indent=start, break_on_hyphens=False)


def doubt_line(text: str) -> str:
    """One line however long, so that deleting it by hand confirms the guess too."""
    return TO_CHECK + UNPRINTABLE.sub(" ", text)


def _sentences(lines: Iterable[str]) -> list[list[str]]:
    """Group lines: a sentence that was wrapped, with the sample values under it."""
    groups: list[list[str]] = []
    for line in lines:
        last = groups[-1][-1].strip() if groups else "."
        is_ended = last.endswith(".") or last.startswith((_SAMPLES, TO_CHECK, _HEADING))
        if groups and (line.startswith(_SAMPLES) or not (is_ended or line.startswith(TO_CHECK))):
            groups[-1].append(line)
        else:
            groups.append([line])
    return groups


def _wording(group: Sequence[str]) -> str:
    return " ".join(line.strip().lstrip("# ") for line in group if not line.startswith((_SAMPLES, _HEADING)))


def read_notes(lines: Sequence[str]) -> Notes:
    doubts = [line.removeprefix(TO_CHECK).strip() for line in lines if line.startswith(TO_CHECK)]
    return Notes(tuple(filter(None, map(_wording, _sentences(without_doubts(lines))))), tuple(doubts))


def without_doubts(lines: Sequence[str]) -> list[str]:
    return [line for line in lines if not line.startswith(TO_CHECK)]


def without_guesses(lines: Sequence[str], is_outdated: Callable[[str], bool]) -> list[str]:
    """The lines without the draft's reasons and samples for the columns, by name, that are outdated."""
    kept = []
    for group in _sentences(lines):
        name, found, _ = _wording(group).partition(TAKEN_FOR)
        if not (found and is_outdated(name)):
            kept += group
    return kept


def read_suggestion(number: int, lines: Sequence[str]) -> Suggestion | None:
    """The field that a paragraph of comments holds, if it holds exactly one that parses."""
    start = next((i for i, line in enumerate(lines) if re.match(r"#\s?\[\[.*field\]\]", line)), None)
    if start is None:
        return None
    try:
        data = tomllib.loads("".join(line.strip().removeprefix("#") + "\n" for line in lines[start:]))
    except tomllib.TOMLDecodeError:
        return None
    part, section = next(iter(data["part"].items())) if isinstance(data.get("part"), dict) else ("", data)
    fields = section.get("field") if isinstance(section, dict) else None
    if not isinstance(fields, list) or len(fields) != 1 or (rule := read_rule(fields[0])).mistake:
        return None
    return Suggestion(number, rule, part, " ".join(read_notes(lines[:start]).reasons), data.get("codes", {}))
