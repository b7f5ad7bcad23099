"""Find years of other eras and calendars in a date, so that they are never read as Gregorian ones.

No year is converted. A Gregorian year counts only where the text itself gives one beside the other.
"""

from __future__ import annotations

import re

# Each pattern is for folded text. Short marks count only beside a number.
_NAMED = (
    r"\b(?:hi[jg]r\w*|he[gj]ir\w*|egira|hidschra|hedschra|hicri|rumi|[sc]h[ae]msi|qamari|jalali|khorshidi"
    r"|[vb]ikram\w*|sa[mn][vb]at\w*|sh?ak(?:a|abda)|bangabda|kollam|fasli|buddhist era"
    r"|anno mundi|anno martyrum|meiji|taisho|showa|heisei|reiwa|min ?guo|juche|tan'?gi"
    r"|(?:ethiopian|coptic|persian|iranian|islamic|hebrew|jewish|buddhist|nepali) (?:calendar|era|year))\b"
    r"|\bl?'?an (?:[ivx]+|\d\d?)\b(?! *\.? *[a-z\d])|\ban [ivx]+\b"
    r"|明治|大正|昭和|平成|令和|民[國国]|संवत|هجر|شمسي"
)
_EITHER_SIDE = r"a\.? ?h|v\.? ?s|b\.s|b\.e|s\.h|h\.sh?|h\.q"
_BEFORE_YEAR = rf"(?<![a-z])(?<![a-z]\.)(?:{_EITHER_SIDE}|sam|vi\.? ?sam?)\.?\s*\d{{4}}|\ba\.?h\.?\s*\d|พ\.?ศ"
_AFTER_YEAR = (
    rf"\d{{3}}\s*(?:{_EITHER_SIDE}|[nd]\. ?h|h|q|sh|hs|bs|e\.c|a\.p|vi(?=\.))(?![a-z])(?!\.? *\d)"
    r"|\d\s*(?:a\.?\s?h(?![a-z])|[هشق]|वि)"
)
_OTHER_CALENDAR = re.compile(f"{_NAMED}|{_BEFORE_YEAR}|{_AFTER_YEAR}")
_BETWEEN_EQUIVALENTS = re.compile(r"([\[\]()=;]|(?<=\D)/|/(?=\d{4}|\D)|\bi\. ?e\.)")
_NUMBER = re.compile(r"(?<!\d)\d{4}(?!\d)")
_PAIR = re.compile(r"(?<![\d-])(\d{4})(?:[-/]\d{1,4})?\s*([\[(=/])\s*(?:i\. ?e\.,? ?|ca?\. ?)?(\d{4})(?!\d)")


def gregorian_part(text: str) -> str:
    """Return a folded date without its years of other calendars, or nothing if they cannot be set apart.

    `1419 a.h. [1998]` and `1419/1998` both keep only 1998. `1419 a.h.` and `1300 a.h.-1950` keep nothing.
    """
    if not _OTHER_CALENDAR.search(text):
        return _without_unmarked(text)
    kept = ""
    others: list[int] = []
    for part in _BETWEEN_EQUIVALENTS.split(text):
        if not _OTHER_CALENDAR.search(part):
            kept += part
        elif re.search(r"\d|\ban [ivx]", part) and not part.lstrip().startswith("-"):
            others += map(int, _NUMBER.findall(part))
        else:
            return ""  # the mark is for a year in another part, as in `2018 (Vikrama)`
    years = [int(year) for year in _NUMBER.findall(kept)]
    is_same_era = any(year < 1500 or abs(year - other) < 40 for year in years for other in others)
    return "" if is_same_era or not years else kept


def _without_unmarked(text: str) -> str:
    """Drop a year that stands beside its Gregorian equivalent with no mark of its calendar."""
    for found in _PAIR.finditer(text):
        first, second = int(found[1]), int(found[3])
        if _is_equivalent(first, second, found[2]):
            return text[: found.start()] + text[found.start(2) + 1 :]
        if _is_equivalent(second, first, found[2]):
            return text[: found.start(2)]
    return text


def _is_equivalent(other: int, gregorian: int, mark: str) -> bool:
    is_lunar_hijri = abs(other * 0.970229 + 622 - gregorian) < 1.6
    is_solar_hijri = gregorian - other in (621, 622)
    # After a slash, the later year ends a range.
    is_vikrama = other - gregorian in (56, 57) and mark != "/"
    return is_lunar_hijri or is_solar_hijri or is_vikrama
