"""The names that a sheet's columns may give to the boxes of the entry form."""

from __future__ import annotations

import re
from collections.abc import Sequence

# The first of each is the one that we write, after the box's letter. The others are mostly Figure 1's.
_NAMES = {
    "XA": "Classification; classification code; class",
    "XB": "Entry number; abstract number; entry no; abstract no; entry; number",
    "XC": "Author; first author; editor; author last name first name middle name",
    "XD": "Other authors; second author; coauthor; co author; joint author; author",
    "XE": "Title; title of article",
    "XF": "Translation of title; translated title; translation",
    "XG": "Source; journal; citation",
    "XH": "Abstract; abstract double space",
    "XI": "Abstracter; abstractor",
    "XR": "Reviews; book review",
    "XX": "Abbreviations; subject heading abbreviation; subject heading; heading; "
    "subject heading abbreviation with modifier",
    "XY": "Independent terms; term; independent term added by editor",
    "ZZ": "Chronology; chronologic descriptor; chronological descriptor",
}
HEADERS = [f"{tag[1]} {names.partition(';')[0]}" for tag, names in _NAMES.items()]
CITATION = ("year", "volume", "issue", "pages")
"""The parts of box G that may have columns of their own."""

_UNLETTERED = "screening code; date; change to; copy; country; section h p number; section; h p number"
"""The boxes of the printed form that have no letter, and were not keyboarded."""

_TELLING = re.compile(r"abstract[eo]r|abstract n|independent term|heading abbreviation|chronologic")


def _plain(name: str) -> str:
    """A name without its punctuation, its plural and the number of a repeated column."""
    words = " ".join(re.findall(r"[^\W\d_]+", name.lower())).removeprefix("box ")
    return re.sub(r"(?<=\w\w[^s])s\b", "", words)


_BY_NAME = {_plain(name): tag for tag in reversed(_NAMES) for name in _NAMES[tag].split("; ")}
_CITATION_NAMES = {"year": "year", "vol": "volume", "volume": "volume", "issue": "issue", "page": "pages"}
_BY_NAME |= _CITATION_NAMES
_BY_LETTER = {tag[1].lower(): tag for tag in _NAMES}
_BY_TAG = {tag.lower(): tag for tag in _NAMES} | {"c d": "XC"}
_WITH_CODE = {
    spelling: tag if _BY_NAME[name] not in CITATION else _BY_NAME[name]
    for code, tag in (_BY_LETTER | _BY_TAG).items()
    for name in [*map(_plain, _NAMES[tag].split("; ")), *(_CITATION_NAMES if tag == "XG" else ())]
    for spelling in (f"{code} {name}", f"{name} {code}")
} | _BY_TAG
_BOXES = _BY_NAME | _BY_LETTER | _WITH_CODE


def boxes_named(names: Sequence[str]) -> list[str]:
    """For each column, its tag or its part of `CITATION`, or nothing."""
    plain = list(map(_plain, names))
    boxes = [_BOXES.get(name, "") for name in plain]
    if "volume" in boxes:  # on the printed form, Number is the issue's
        after = boxes.index("volume")
        boxes[after:] = [
            "issue" if name in ("number", "no", "g number") else box
            for name, box in zip(plain[after:], boxes[after:], strict=True)
        ]
    return boxes


def is_unlettered_box(name: str) -> bool:
    return _plain(name) in _UNLETTERED.split("; ")


def is_form(names: Sequence[str]) -> bool:
    """Whether these are a form's headers. Author, Title and Abstract alone could be any table's."""
    names = [name for name in names if name.strip('" ') and not is_unlettered_box(name)]
    if not 3 <= len(names) <= 100:
        return False
    boxes, plain = boxes_named(names), list(map(_plain, names))
    if "XE" not in boxes or boxes.count("") * 2 >= len(boxes):
        return False
    if sum(name in _WITH_CODE for name in plain) >= 3:
        return True
    letters = {name for name in plain if len(name) == 1}
    if len(letters) >= 4:  # but not a sheet whose columns are just lettered in turn
        return letters <= _BY_LETTER.keys() and max(letters) > chr(ord("a") + len(letters) - 1)
    return len({"XA", "XI", "XX", "XY", "ZZ"}.intersection(boxes)) >= 2 and any(map(_TELLING.search, plain))
