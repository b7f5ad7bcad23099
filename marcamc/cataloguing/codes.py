"""The MARC code lists in `schemas/codes/`."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from marcamc.core.data import data_path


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


URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:\S+").fullmatch
LANGUAGE_SUBFIELDS = "abdefghijkmnpqrt"
THESAURI = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}
"""The source code that a subject field's second indicator stands for."""


def unstacked(text: str) -> list[str]:
    """The codes of an 041 subfield, which once held several: `engger`."""
    stacked = len(text) % 3 == 0 and text.isalpha()
    return [text[start : start + 3] for start in range(0, len(text), 3)] if stacked else [text]
