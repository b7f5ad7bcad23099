"""Show a workbook's numbers and dates as its number formats do (ECMA-376 part 1, 18.8.30 and 18.8.31)."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache

# 14 and 22 follow the reader's own locale, so the file does not say how they look. We give ISO 8601.
# 27 to 36 and 50 to 58 are the East Asian dates and times.
BUILT_IN = {
    1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 5: '"$"#,##0', 6: '"$"#,##0', 7: '"$"#,##0.00',
    8: '"$"#,##0.00', 9: "0%", 10: "0.00%", 11: "0.00E+00", 12: "# ?/?", 13: "# ??/??", 14: "yyyy-mm-dd",
    15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 18: "h:mm AM/PM", 19: "h:mm:ss AM/PM", 20: "h:mm",
    21: "h:mm:ss", 22: "yyyy-mm-dd hh:mm", 37: "#,##0;(#,##0)", 38: "#,##0;(#,##0)",
    39: "#,##0.00;(#,##0.00)", 40: "#,##0.00;(#,##0.00)", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss",
    48: "##0.0E+0", 32: "h:mm", 33: "h:mm:ss",
} | dict.fromkeys([27, 28, 29, 30, 31, 34, 35, 36, *range(50, 59)], "yyyy-mm-dd")  # fmt: skip

# By the low byte of the Windows language number in a format such as `[$-40C]d mmmm yyyy`.
_MONTHS = {
    0x09: "January February March April May June July August September October November December",
    0x0A: "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    0x0C: "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    0x07: "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
}
_ENGLISH = 0x09
_LANGUAGES = {"en": 0x09, "es": 0x0A, "fr": 0x0C, "de": 0x07}
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]|y+|m+|d+|h+|s+|.', re.I | re.S)
_DIGITS = ("0", "#", "?")
_ERA_CODES = ("e", "g", "b", "r", "a")
"""Letters for the years of other calendars, and for East Asian weekdays."""
_CONDITION = re.compile(r"\[(?P<operator><=|>=|<>|[<>=]) *(?P<limit>-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq,
    "<>": operator.ne,
}  # fmt: skip
_EXACT = Context(prec=700, rounding=ROUND_HALF_UP)

Display = Callable[[str], str]


def general(stored: str) -> str:
    """A number to Excel's fifteen digits, and never as a power of ten, which would hide an ISBN."""
    if stored.isdecimal():
        return stored
    return format(Decimal(f"{float(stored):.15g}") + 0, "f")


def _sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


@lru_cache(maxsize=1024)
def display(code: str, date1904: bool = False) -> Display:
    """Compile a number format into a function of the stored number. That may raise ValueError.

    A format that is not fully understood, or that hides the number, gives the plain value.
    """
    sections = [section for section in _sections(code)[:3] if "@" not in section]
    if not sections or code.lower() == "general":
        return general
    has_conditions = any(token.startswith(("[<", "[>", "[=")) for section in sections for token in section)
    dated = [section for section in sections if _is_date_format(section)]
    if sections[0] in dated and len(sections) < 3 and not has_conditions:
        return lambda stored: _date(stored, sections[0], date1904)

    def show(stored: str) -> str:
        number = Decimal(general(stored))
        if not number.is_finite():
            raise ValueError(stored)
        section = _by_condition(number, sections) if has_conditions else _by_sign(number, sections)
        if section in dated:
            return _date(stored, section, date1904)
        if not any(map(_is_placeholder, section)):
            words = "".join(map(_literal, section)).strip()
            return words if number == 0 and _has_words(section) else general(stored)
        sign = "-" if number < 0 and section is sections[0] else ""
        return sign + _number(abs(number), section).strip()

    return show


@lru_cache(maxsize=1024)
def text_affixes(code: str) -> tuple[str, str]:
    """Find the text that a format puts before and after a text cell: `"MS "@` gives `MS ` and nothing."""
    section = _sections(code)[-1]
    if section.count("@") != 1 or _is_date_format(section) or any(map(_is_placeholder, section)):
        return "", ""
    place = section.index("@")
    before, after = "".join(map(_literal, section[:place])), "".join(map(_literal, section[place + 1 :]))
    return before.lstrip(), after.rstrip()


def _is_placeholder(token: str) -> bool:
    return token in _DIGITS or token.lower() == "general"


def _has_words(section: list[str]) -> bool:
    return any(letter.isalnum() for token in section for letter in _literal(token))


def _is_date_format(section: list[str]) -> bool:
    if any(re.fullmatch(r"y+|m+|d+|h+|s+|\[[hms]+\]", token, re.I) for token in section):
        return True
    return not any(map(_is_placeholder, section)) and any(token.lower() in _ERA_CODES for token in section)


def _by_sign(number: Decimal, sections: list[list[str]]) -> list[str]:
    """Choose among the sections for positive, negative and zero. A zero shown as a dash stays a number."""
    if number < 0 and len(sections) > 1 and any(token in _DIGITS for token in sections[1]):
        return sections[1]
    if number == 0 and len(sections) > 2 and _has_words(sections[2]):
        return sections[2]
    return sections[0]


def _by_condition(number: Decimal, sections: list[list[str]]) -> list[str]:
    """Choose the first section whose condition, such as `[<1000]`, holds; or none, for the plain value."""
    if number < 0:  # whether Excel shows the minus sign depends on the conditions in ways not documented
        return []
    for index, section in enumerate(sections):
        condition = next(filter(None, map(_CONDITION.fullmatch, section)), None)
        if condition:
            if _COMPARISONS[condition["operator"]](number, Decimal(condition["limit"])):
                return section
        elif index == 0 or any(token.startswith(("[<", "[>", "[=")) for token in section):
            return []
        elif index == len(sections) - 1:
            return section
    return []


def _literal(token: str) -> str:
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    if token[0] in "_*" and len(token) == 2:  # padding
        return ""
    return token.strip('"') if token[0] == '"' else token.removeprefix("\\")


def _number(number: Decimal, tokens: list[str]) -> str:
    places = [i for i, token in enumerate(tokens) if token in _DIGITS]
    if not places or any(token.lower() in ("e+", "e-") for token in tokens):
        plain = format(number, "f")
        return plain if places else "".join(plain if t.lower() == "general" else _literal(t) for t in tokens)
    start = places[0] - (places[0] > 0 and tokens[places[0] - 1] == ".")
    before, body, after = tokens[:start], tokens[start : places[-1] + 1], tokens[places[-1] + 1 :]
    number *= 100 ** tokens.count("%")
    while after[:1] == [","]:
        number, after = number / 1000, after[1:]
    if "/" in body and "?" in body:
        shown, after = _fraction(number, len(body) - body.index("/") - 1), after
    elif "?" in body and after[:1] == ["/"]:  # a fixed denominator, as in `# ?/8`
        shown, after = _fraction(number, 2), [token for token in after[1:] if not token.isdecimal()]
    else:
        shown = _decimal(number, body)
    return "".join([*map(_literal, before), shown, *map(_literal, after)])


def _fraction(number: Decimal, digits: int) -> str:
    whole, part = divmod(Fraction(number).limit_denominator(10 ** min(digits, 4) - 1 or 9), 1)
    return " ".join(str(piece) for piece in (whole, part) if piece) or "0"


def _decimal(number: Decimal, body: list[str]) -> str:
    point = body.index(".") if "." in body else len(body)
    whole, decimals = body[:point], [token for token in body[point + 1 :] if token in _DIGITS]
    rounded = format(number.quantize(Decimal(10) ** -len(decimals), context=_EXACT), "f")
    digits, _, fraction = rounded.partition(".")
    fraction = fraction.rstrip("0").ljust(decimals.count("0"), "0")
    digits = digits.lstrip("0").rjust(whole.count("0"), "0")
    if "," in whole:
        digits = re.sub(r"(?<=\d)(?=(?:\d{3})+$)", ",", digits)
    else:  # digits fill the places from the right, around marks such as those of `000-00`
        shown, left = "", digits
        for token in reversed(whole):
            shown, left = (
                (left[-1:] + shown, left[:-1]) if token in _DIGITS else (_literal(token) + shown, left)
            )
        digits = left + shown
    return f"{digits}.{fraction}" if fraction else digits or "0"


def moment(serial: float, date1904: bool) -> datetime:
    """Excel counts a 29 February 1900 that never was. Days before 1900 are LibreOffice's."""
    start = datetime(1904, 1, 1) if date1904 else datetime(1899, 12, 31 if 1 <= serial < 60 else 30)
    return start + timedelta(seconds=round(serial * 86400))


def _date(stored: str, tokens: list[str], date1904: bool) -> str:
    serial = float(stored)
    try:
        when = moment(serial, date1904)
    except OverflowError:
        return general(stored)
    kinds = [token.lower() for token in tokens]
    locale = _locale(kinds)
    if locale in ("f800", "x-sysdate"):  # the reader's own long date
        return when.date().isoformat()
    if not _is_understood(kinds, locale):
        return _plain_date(when, serial)
    month = _MONTHS.get(_language(locale), _MONTHS[_ENGLISH]).split()[when.month - 1]
    hour = _hour(when, kinds)
    units = _date_units(kinds)
    half_day = "AM" if when.hour < 12 else "PM"
    shown = [half_day if token.lower() in ("am/pm", "a/p") else _literal(token) for token in tokens]
    for rank, (index, unit) in enumerate(units):
        size, neighbours = len(kinds[index]), [u for _, u in units[max(rank - 1, 0) : rank + 2]]
        if kinds[index][0] == "[":
            shown[index] = str(round(serial * 86400) // {"h": 3600, "m": 60, "s": 1}[unit])
        elif unit == "y":  # always in full: `Mar-50` would lose its century
            shown[index] = f"{when.year:04}"
        elif size > 2 and unit in "md":
            name = {"m": month, "d": _DAYS[when.weekday()]}[unit]
            shown[index] = name if size > 3 or name in ("juin", "juillet") else name[:3]
        else:
            minutes = neighbours[0] == "h" or neighbours[-1] == "s"
            values = {"m": when.minute if minutes else when.month, "d": when.day, "h": hour, "s": when.second}
            shown[index] = str(values[unit]).zfill(min(size, 2))
    text = "".join(shown).strip()
    return without_midnight(text) if "d" in dict(units).values() else text


def _hour(when: datetime, kinds: list[str]) -> int:
    return (when.hour % 12 or 12) if {"am/pm", "a/p"} & set(kinds) else when.hour


def _plain_date(when: datetime, serial: float) -> str:
    is_time = 0 <= serial < 1
    return when.time().isoformat() if is_time else without_midnight(when.isoformat(" "))


def without_midnight(date: str) -> str:
    """Programs write a plain date with a format that has a time, and midnight then means nothing."""
    return re.sub(r"[ T]+0?0:00(?::00)?$", "", date)


def _date_units(kinds: list[str]) -> list[tuple[int, str]]:
    """The place and the letter of each token that stands for a part of a date or time."""
    return [
        (i, kind.strip("[]")[0]) for i, kind in enumerate(kinds) if re.fullmatch(r"\[?([ymdhs])\1*\]?", kind)
    ]


def _locale(kinds: list[str]) -> str:
    return next((kind for kind in kinds if kind.startswith("[$-")), "[$-9]")[3:-1]


def _language(locale: str) -> int:
    """Find the language number of a locale, or 0."""
    if re.fullmatch("[0-9a-f]+", locale):
        return int(locale, 16) & 0xFF
    return _LANGUAGES.get(locale.partition("-")[0], 0)


def _is_understood(kinds: list[str], locale: str) -> bool:
    """Whether a date format asks only for the Gregorian calendar, whole seconds and names that we have."""
    calendar = re.fullmatch("[0-9a-f]*?([0-9a-f]{1,2})[0-9a-f]{4}", locale)
    if "," in locale or (calendar and int(calendar[1], 16) > 1):
        return False
    if any(kind in _ERA_CODES or kind in _DIGITS for kind in kinds):
        return False
    if any(kind.startswith("ddd") for kind in kinds):
        return _language(locale) == _ENGLISH
    return _language(locale) in _MONTHS or not any(kind.startswith("mmm") for kind in kinds)
