"""Tell what each column of a site's dependent table is for, by its name or else by its shape."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from marcamc.formats.zboray.structures import SHAPES, SPELLINGS
from marcamc.tables.base import Column

Columns = Sequence[Column]

_CODE_WIDTH = 10
_LINK_NAME = re.compile("CODE|CONTR|NUM|NO$|ID$|^REC")
_SUBFIELD_NAME = re.compile(r"(?:SUB(?:F|FLD|FIELD)?|SF)?_?([A-Z])")
_SUBFIELD_WORDS = {
    "DATE": "d", "DATES": "d", "NUMERATION": "b", "FULLERFORM": "q", "RELATOR": "e", "UNIT": "b",
    "SUBUNIT": "b", "FORM": "v", "GENERAL": "x", "GENSUB": "x", "PERIOD": "y", "CHRONSUB": "y",
    "CHRON": "y", "GEOG": "z", "GEOSUB": "z", "GEOGSUB": "z",
}  # fmt: skip
"""TITLE and PLACE are not here, since each may mean two subfields."""


def index_of(columns: Columns, name: str) -> int | None:
    """The index of a column of ours: under any likely spelling, or else the only one of its shape."""
    names = [column.name.upper() for column in columns]
    found = [names.index(other) for other in SPELLINGS.get(name, (name,)) if other in names]
    alike = [i for i, column in enumerate(columns) if (column.kind, column.width) == SHAPES.get(name)]
    if 0 in alike and (len(columns) < 3 or _LINK_NAME.search(names[0])):
        alike.remove(0)  # a code or a link of two characters
    found += alike if len(alike) == 1 else []
    if name == "SUBFIELD":  # a wide column of that name holds the subfields' text
        return next((i for i in found if (columns[i].width or 99) <= _CODE_WIDTH), None)
    is_number = name in ("RECNUM", "FIELDNO", "PIECE")  # LINE or PART may just as well be the text
    return next((i for i in found if not is_number or (columns[i].width or 0) <= 10), None)


def text_index(columns: Columns, but: Iterable[int | None] = ()) -> int | None:
    """The column that holds the entries: by its name, or else the widest one."""
    others = set(but)
    texts = [i for i, column in enumerate(columns) if column.kind in ("text", "memo") and i not in others]
    named = index_of(columns, "TEXT")
    if named in texts:
        return named
    return max(texts, key=lambda i: columns[i].width or 1 << 16, default=None)


def code_index(columns: Columns) -> int:
    """The column of codes: by its name, or else the first that is narrow, but wider than a type."""
    if (named := index_of(columns, "CODE")) is not None:
        return named
    narrow = {
        index: column.width or 0
        for index, column in enumerate(columns)
        if (column.width or 99) <= _CODE_WIDTH
        and column.kind != "logical"
        and column.name.upper() not in SPELLINGS["TYPE"]
    }
    return next((index for index, width in narrow.items() if width > 2), next(iter(narrow), 0))


def number_link(columns: Columns) -> int | None:
    """The first numeric column that does not number pieces. It is taken for the main row's number."""
    others = index_of(columns, "FIELDNO"), index_of(columns, "PIECE")
    return next((i for i, column in enumerate(columns) if column.kind == "number" and i not in others), None)


def subfield_codes(columns: Columns, declared: Mapping[str, str]) -> dict[int, str]:
    """The subfield code of each column, if the table has a column for each subfield: SUB_D or DATES is $d."""
    if index_of(columns, "SUBFIELD") is not None:
        return {}
    found, code_at = {}, code_index(columns)
    for index, column in enumerate(columns):
        name = column.name.upper()
        lettered = _SUBFIELD_NAME.fullmatch(name)
        code = declared.get(name) or _SUBFIELD_WORDS.get(name) or (lettered and lettered[1].lower())
        if code and index != code_at and column.kind != "logical":
            found[index] = code
    return found
