"""How an option is declared and checked."""

from __future__ import annotations

from dataclasses import field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from marcamc.data import own_or_sample
from marcamc.diagnostics import MarcamcError, nearest, quote

Side = Literal["input", "output"]
"""An input option is offered by every command that reads; an output option by those that write records."""

WRITTEN = ("report", "rejects")
"""The options that name a file to write. Any other names a file to read, which no output may replace."""


class Option(NamedTuple):
    side: Side
    kind: type
    help: str
    metavar: str | None
    flag: str | None
    choices: tuple[str, ...]

    def flag_for(self, name: str) -> str:
        return self.flag or "--" + name.replace("_", "-")

    def check(self, name: str, value: Any) -> Any:
        """The value in its normal form."""
        flag = self.flag_for(name)
        if self.kind is Path:
            return Path(value) if name in WRITTEN else own_or_sample(Path(value))
        if self.kind is int and (not isinstance(value, int) or value < 1):
            raise MarcamcError("RUN003", f"{flag} must be a whole number from 1 up, not {value!r}.")
        if self.choices:
            if str(value).lower() not in self.choices:
                hint = nearest(str(value), self.choices)
                raise MarcamcError("RUN003", f"{flag} cannot be {quote(str(value))}. {hint}")
            return str(value).lower()
        return value


def option(
    side: Side,
    kind: type,
    help: str,
    *,
    metavar: str | None = None,
    flag: str | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    """A dataclass field that is off (None, or False for a switch) unless given.

    `kind` is bool, int, str or Path.
    """
    facts = Option(side, kind, help, metavar, flag, choices)
    return field(default=False if kind is bool else None, metadata={"option": facts})
