"""The MARC code lists in `schemas/codes/`."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from marcamc.data import data_path


class Code(NamedTuple):
    name: str
    obsolete: bool


@cache
def code_list(name: str) -> dict[str, Code]:
    """A list such as `languages`. A code that was retired and later reused counts as current."""
    codes: dict[str, Code] = {}
    for line in data_path("schemas", "codes", f"{name}.txt").read_text("utf-8").splitlines():
        if line and not line.startswith("#"):
            code, _, label = line.removeprefix("-").partition(" ")
            if code not in codes or codes[code].obsolete:
                codes[code] = Code(label, line.startswith("-"))
    return codes
