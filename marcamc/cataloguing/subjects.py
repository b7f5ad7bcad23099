"""Subject headings typed as one text, with their subdivisions."""

from __future__ import annotations

import re
from collections.abc import Mapping

from marcamc.cataloguing.filing import fold
from marcamc.core.record import SUBFIELD

FORMS = (
    "Archives; Bibliography; Biography; Catalogs; Correspondence; Diaries; Dictionaries; Directories; "
    "Drama; Fiction; Genealogy; Indexes; Interviews; Maps; Newspapers; Periodicals; Personal narratives; "
    "Photographs; Pictorial works; Poetry; Portraits; Registers; Sources; Statistics"
)
_FORM_CODES = {fold(term): "v" for term in FORMS.split("; ")}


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
