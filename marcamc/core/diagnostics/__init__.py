"""Findings and failures, and the catalogue of their codes.

The catalogue is the TOML files beside this one, a file for each three-letter prefix. It gives each
code its severity, title and remedy; the code that makes a finding words the place and the value.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypedDict, Unpack

SEVERITIES = ("error", "warning", "info")
_CATALOGUE = Path(__file__).parent


class CodeInfo(NamedTuple):
    """A diagnostic code, as the catalogue describes it."""

    code: str
    severity: str
    title: str
    remedy: str
    guess: bool = False
    """Whether it tells of something that marcamc guessed."""


class Family(NamedTuple):
    title: str
    entries: dict[str, CodeInfo]


@cache
def family(prefix: str) -> Family:
    import tomllib

    table = tomllib.loads((_CATALOGUE / f"{prefix.lower()}.toml").read_text("utf-8"))
    title = table.pop("title")
    return Family(title, {code: CodeInfo(code, **facts) for code, facts in table.items()})


def families() -> list[Family]:
    return [family(path.stem.upper()) for path in sorted(_CATALOGUE.glob("*.toml"))]


@cache
def entry(code: str) -> CodeInfo:
    return family(code[:3]).entries[code]


class Details(TypedDict, total=False):
    """What a finding is about. See `Diagnostic` for the meaning of each."""

    file: str | None
    location: str | None
    record: str | None
    tag: str | None
    table: str | None
    row: int | None
    column: str | None
    subfield: str | None
    value: str | None
    result: str | None
    code_list: tuple[str | int, ...] | None
    position: int | None
    problem: str | None
    field: str | None


class _Columns(NamedTuple):
    code: str
    severity: str
    file: str | None
    location: str | None
    record: str | None
    tag: str | None
    message: str


class Diagnostic(_Columns):
    """One finding. `record` is the 001, and the leader's `tag` is `LDR`.

    As a tuple it has the seven columns of the CSV report. `location` and `message` are for people; a
    program takes the attributes below, each of which is None where it does not apply.
    """

    table: str | None = None
    """The table's name, as under the report's `tables`."""
    row: int | None = None
    """The row's number in that table, as the user's own program shows it."""
    column: str | None = None
    subfield: str | None = None
    """A subfield's code."""
    value: str | None = None
    """The text at fault, whole, as the input has it."""
    result: str | None = None
    """For a guess: what the `value` became, or was taken for."""
    code_list: tuple[str | int, ...] | None = None
    """For an unknown code: the crosswalk's keys of the list that lacks it, such as `("codes", "roles")`."""
    position: int | None = None
    """Which record of its file it is about, from 1."""
    problem: str | None = None
    """The message without the `value` or `field` that it shows, if it makes sense without."""
    field: str | None = None
    """The field at fault, as cataloguers write it."""
    fixable: bool = False
    """Whether `edit --fix` would mend it. Only `validate` sets this."""

    def _replace(self, **changes: Any) -> Diagnostic:
        changed = tuple.__new__(type(self), map(changes.pop, self._fields, self))
        changed.__dict__ = self.__dict__ | changes
        return changed

    def to_dict(self) -> dict[str, Any]:
        """The finding as the JSON report has it."""
        details = ("table", "row", "column", "subfield", "value", "fixable")
        return self._asdict() | {name: getattr(self, name) for name in details}

    @property
    def remedy(self) -> str:
        return entry(self.code).remedy

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.file, self.location)))
        about = ", ".join(
            filter(None, (self.record and f"001 {self.record}", self.tag and f"field {self.tag}"))
        )
        if about:
            place = f"{place} ({about})".lstrip()
        return f"{place}{': ' if place else ''}{self.severity} {self.code}: {self.message}"


def finding(
    code: str, message: str, *, severity: str | None = None, **details: Unpack[Details]
) -> Diagnostic:
    """Make a finding, with the catalogue's severity unless another is given."""
    file, location = details.pop("file", None), details.pop("location", None)
    record, tag = details.pop("record", None), details.pop("tag", None)
    found = Diagnostic(code, severity or entry(code).severity, file, location, record, tag, message)
    vars(found).update(details)
    return found


class _Sink(Protocol):
    def append(self, diagnostic: Diagnostic, /) -> None: ...


class Log:
    """Where readers, steps and writers put their findings.

    For a finding about the record in hand, the pipeline fills in the file, location and 001 that
    were left out.
    """

    def __init__(self, sink: _Sink | None = None, tallies: Counter[tuple[str, str]] | None = None) -> None:
        """Logs that are given the same `tallies` count together."""
        self.entries: list[Diagnostic] = []
        self.tallies: Counter[tuple[str, str]] = Counter() if tallies is None else tallies
        self._sink = sink

    def add(
        self, code: str, message: str, *, severity: str | None = None, **details: Unpack[Details]
    ) -> None:
        self.append(finding(code, message, severity=severity, **details))

    def append(self, diagnostic: Diagnostic) -> None:
        (self.entries if self._sink is None else self._sink).append(diagnostic)

    def count(self, group: str, name: str, times: int = 1) -> None:
        """Add to a figure under the report's `tallies`, such as `count("encodings", "MARC-8")`."""
        self.tallies[group, name] += times

    def take(self) -> list[Diagnostic]:
        entries, self.entries = self.entries, []
        return entries


class _Failure(Exception):
    def __init__(self, code: str, message: str, **details: Unpack[Details]) -> None:
        super().__init__(code, message)
        self.diagnostic = finding(code, message, severity="error", **details)

    def __str__(self) -> str:
        return f"{self.diagnostic}\n  {self.diagnostic.remedy}"


class MarcamcError(_Failure):
    """The work cannot be done. `diagnostic` says why, and the text adds the remedy."""


class Unreadable(MarcamcError):
    """One input cannot be read. The other inputs of a batch go on."""


class Cancelled(MarcamcError):
    """The caller cancelled the work. No output file was written."""

    def __init__(self, code: str = "RUN007", message: str = "cancelled; no output file was written.") -> None:
        super().__init__(code, message)


class Rejected(_Failure):
    """One record cannot go on. The pipeline reports it, saves its input and takes the next."""


def quote(value: str, limit: int = 80) -> str:
    """A value as messages show it: in quotation marks, and shortened if it is long."""
    return f'"{value if len(value) <= limit else value[: limit - 1] + "…"}"'


def pointing_at(problem: str, text: str, column: int) -> str:
    """A message with two more lines: the text around a column, counted from 0, and a pointer to it."""
    first, last = max(0, column - 60), column + 40
    opening, closing = "…" if first else "", "…" if text[last:] else ""
    return (
        f"{problem}\n    {opening}{text[first:last]}{closing}\n    {'^':>{len(opening) + column - first + 1}}"
    )


def plural(count: int, noun: str, nouns: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def in_words(names: Sequence[str], conjunction: str = "and") -> str:
    """`a, b and c`."""
    return f" {conjunction} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def listed_briefly(names: Sequence[str], most: int = 8) -> str:
    """`a, b and c`, or `a, b and 12 more`."""
    return in_words(names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} more"])


def nearest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the valid name closest to a mistyped one, or else lists the valid ones."""
    from difflib import get_close_matches

    known = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(name.casefold(), known, n=1)
    if close:
        return f"Did you mean {quote(known[close[0]])}?"
    names = list(known.values())
    return f"Known: {', '.join(names[:30]) or 'none'}{' …' if len(names) > 30 else ''}."
