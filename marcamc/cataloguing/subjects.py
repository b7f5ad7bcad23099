"""Subject headings typed as one text, with their subdivisions."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.filing import fold
from marcamc.core.record import SUBFIELD

FORMS = (
    "Archives; Bibliography; Biography; Catalogs; Correspondence; Diaries; Dictionaries; Directories; "
    "Drama; Early works to 1800; Fiction; Genealogy; Indexes; Interviews; Maps; Newspapers; Periodicals; "
    "Personal narratives; Photographs; Pictorial works; Poetry; Portraits; Registers; Sources; Statistics"
)
_FORM_CODES = {fold(term): "v" for term in FORMS.split("; ")}
_OTHER_PLACES = ("Russia", "U.S.", "U.S.A.", "U.S.S.R.", "New York (N.Y.)")
_NOT_PLACES = ("Reunion", "Mercury", "Various places")
"""Names in the code lists that in a heading more often mean something else."""
_COUNTY = re.compile(r"\b(?:County|Co\.|Parish)(?!\w)", re.IGNORECASE)


@cache
def well_known_places() -> frozenset[str]:
    """The folded names of the countries, states and regions in MARC's code lists."""
    codes = [*code_list("geographic-areas").values(), *code_list("countries").values()]
    names = {name for code in codes for name in (code.name, code.name.removesuffix(" (State)"))}
    return frozenset(map(fold, names.union(_OTHER_PLACES).difference(_NOT_PLACES)))


@cache
def forms_and_places() -> Mapping[str, str]:
    """The `codes` for `subdivide` that put well-known forms in $v and places in $z."""
    return dict.fromkeys(well_known_places(), "z") | _FORM_CODES


def split_place(value: str) -> str:
    """Split a hierarchical place name (752) at its dashes. The first part, $a, is left without its mark.

    `United States--Ohio--Lucas County--Toledo` gets $b, $c and $d; `France--Lyon` only $d.
    """
    country, *parts = [part for part in map(str.strip, re.split("--|—", value)) if part] or [""]
    codes = ""
    for part in parts:
        if "d" in codes:
            codes += "f"
        elif _COUNTY.search(part):
            codes += "c"
        elif not codes and (len(parts) > 1 or fold(part.rstrip(".")) in well_known_places()):
            codes += "b"
        else:
            codes += "d"
    return country + "".join(f"{SUBFIELD}{code}{part}" for code, part in zip(codes, parts, strict=True))


def subdivide(value: str, codes: Mapping[str, str] = _FORM_CODES, mark: str = "--") -> str:
    """`Strikes--1919` with a subfield for each subdivision: its code in `codes`, else $y or $x."""
    if mark not in value and "—" not in value:
        return value.strip()

    def code(part: str) -> str:
        listed = codes.get(fold(part.rstrip("."))) or codes.get(fold(part))
        return listed or ("y" if re.search(r"\d", part) else "x")

    between = re.escape(mark) + ("|—" if mark == "--" else "")
    heading, *parts = [part for part in map(str.strip, re.split(between, value)) if part] or [""]
    return heading + "".join(f"{SUBFIELD}{code(part)}{part}" for part in parts)
