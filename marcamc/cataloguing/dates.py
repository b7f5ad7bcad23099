"""Free-text dates as archivists write them, in English, Spanish, French and German.

A wrong date is worse than none, so text that can be read two ways gives no date, or says that it guessed.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from marcamc.cataloguing.calendars import gregorian_part
from marcamc.cataloguing.filing import fold

OPEN = 9999
"""The last year of a range that has not ended."""

Span = tuple[int, int]


class Dates(NamedTuple):
    """The first and last year. Both are None for "undated", and one is for "before 1900"."""

    first: int | None
    last: int | None
    bulk: Span | None = None
    bulk_only: bool = False
    """Only bulk dates were given, and `first` and `last` repeat them."""
    vague: bool = False
    """One moment somewhere in the range, as in `[189-]`, and not a run of years."""
    guess: str | None = None
    """The assumption made, where the text has a second reading."""


UNDATED = Dates(None, None)


class _AmbiguousDate(Exception):
    pass


_BULK_WORD = (
    r"\b(?:bulk(?:\s+dates?)?|predominant(?:ly)?|chiefly|mainly|mostly|primarily|principalement|surtout"
    r"|principalmente|predominante?s?|[uü]berwiegend|schwerpunkt|haupts[aä]chlich|vorwiegend)\b"
)
_BULK = re.compile(
    rf"[(\[]\s*{_BULK_WORD}[^)\]]*\d[^)\]]*[)\]]?"
    rf"|[(\[][^()\[\]]*\d[^()\[\]]*{_BULK_WORD}\s*[)\]]"
    rf"|{_BULK_WORD}[^;]*\d[^;]*",
    re.IGNORECASE,
)
_NO_DATE = (
    r"\b(?:n\W*d|s\W*[dfa]|o\W*[jd]|undated|not dated|no date|(?:dates? )?unknown|sin fechas?|sans dates?"
    r"|fecha desconocida|date inconnue|non date\w*|ohne (?:datum|jahr)|undatiert|unbekannt)\b"
)
_UNDATED = re.compile(rf"(?:\W*{_NO_DATE})+\W*")
_AND_UNDATED = re.compile(rf"(?:[,;&]|\band\b)\s*{_NO_DATE}\W*$")
_MISTYPED = re.compile(r"\b(?:[il]\d{3}|1\d(?:o[\do]|\d[ol]))\b")  # a letter for a digit: l920, 192O
_BEFORE_CHRIST = re.compile(r"\d\s*(?:b\.?\s?c\.?(?:e\.?)?|a\.\s?(?:de )?c\.|av\.? j|v\.\s?chr)(?![a-z])")
_MONTH = r"(?:jan|feb|fev|m[ae]r|a[pbv]r|ma[iy]|ju[nli]|aug|ago|aou|se[pt]|o[ck]t|nov|d[ei][cz]|ene)[a-z]*"
_Y = r"(?:1\d|20)\d\d"
_MM, _DD = r"(?:0?[1-9]|1[0-2])", r"(?:0?[1-9]|[12]\d|3[01])"
# Whole dates in figures, each reduced to its year.
_FIGURES = re.compile(
    rf"(?<!\d)(?:({_Y})([-/.]){_MM}\2{_DD}(?:t[\d:.]+z?)?|({_Y})(?:0\d|1[0-2])(?:[0-2]\d|3[01])"
    rf"|(?<!\d{{4}}[-/]){_DD}([-/.])\s?{_DD}\4\s?({_Y})|(?<=\d{{4}}-){_DD}([/.]){_DD}\6({_Y})"
    rf"|(?<![\d/-]){_MM}/({_Y})|(?<=\d{{4}}-){_MM}/({_Y}))(?!\d)"
)
_NO_DAY = r"(?:3[2-9]|[4-9]\d)"
_UNITS = r"(?:items|pages|leaves|photographs|prints|negatives|slides|pp?|ft|feet|rpm|hours|hrs)\b"
# Years without their century, and figures that may or may not end a range.
_IN_DOUBT = re.compile(
    rf"(?:(?<![\d/.-])|(?<=\d{{4}}-)){_DD}([/.]){_DD}\1\d\d(?!\d|,? \d{{4}})"
    rf"|^\W*{_NO_DAY}\s*-\s*\d{{4}}|\b{_MONTH}\.?,? (?:'\d\d|{_NO_DAY})\b|-\s*{_NO_DAY} {_MONTH}"
    rf"|- \d{{1,3}} {_UNITS}|\d{{4}}-\d[?xu_]|\bturn of\b"
)
_NOT_A_YEAR = re.compile(
    r"(?:\b(?:no|nos|nr|box|folder|item|vol|mss?|acc|pp)\b\.?|#)\s*\d+"
    rf"|(?<!-)(?<!- )\b\d+ {_UNITS}"
)

_ORDINALS = (
    "eleventh twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth "
    "twentieth twenty-first"
)
_ROMAN = "xi xii xiii xiv xv xvi xvii xviii xix xx xxi"
_CENTURY_NUMBERS = {
    word: number for words in (_ORDINALS, _ROMAN) for number, word in enumerate(words.split(), 11)
} | {str(number): number for number in range(10, 22)}
_NTH = rf"\b({'|'.join(sorted(_CENTURY_NUMBERS, key=len, reverse=True))})(?:th|st|nd|rd|eme|e|o|\.|c)?"
_AND = r"(?:[-/,&\s]|\b(?:to|and|or|y|al?|et|au|und|bis|early|mid|late|the|debut|fin|du)\b)+"
_CENTURIES = re.compile(
    rf"(?:{_NTH}{_AND})*{_NTH}[-\s]*"
    r"(?:centur(?:y|ies)|cent\b|siecles?|jahrhundert\w*|jhd?t?\b|c\b(?!\.? ?\d)|(?<=e )s\b)"
    rf"|(?:\bsiglos?|\bss?\.)\s*{_NTH}(?:{_AND}{_NTH})*\b"
)
_CENTURY = re.compile(_NTH + r"(?![a-z\d])")
_EARLY_CENTURY = re.compile(rf"\b\d(?:th|e|\.){_AND}!")  # the 9th of "9th-12th centuries"
# A c. that means circa, not century: before a number, or after the day of a month.
_CIRCA = re.compile(rf"\bca?\.?(?=\d)|\b{_MONTH}\.? \d\d? ca?\b")
_DECADE_WORDS = re.compile(r"\b(?:annees|anos|decada de(?: los)?)\s+(\d{3}0)\b")
_YEARS = re.compile(
    rf"(?<!\d)(?:(?P<year>{_Y})(?!\d)(?P<decade>'?s\b|er\b)?"
    r"|(?P<digits>(?:1\d|20)\d(?=[-?_xu](?!\s*\d{3}(?!\d))(?![a-z\d]))"
    r"|(?:1\d|20)(?=[-?_xu]{2}(?![a-z\d])))[-?_xu]"
    r"|(?P<stray>(?!9999)\d{3,}))"
)
_SHORT_YEAR = re.compile(
    rf"\??\s*([-/,&]|and|or)\s*'?(\d\d?)(?!\d)('?s\b|er\b)?(?!\.?\s*(?:de )?{_MONTH}|[a-z]|[/.]\d)"
)
_UP_TO = re.compile(
    r"(\d{4}!?)(?:\s*--\s*|\s+(?:to|through|thru|until|till|bis|a[lu]?|hasta|jusqu'(?:a|en))\s+)(?='?\d)"
)
_RANGE_MARK = re.compile(r"\s*-\s*")
_THOUSANDS = re.compile(r"(?<![\d.])(1|2(?=\.0))\.(?=\d{3}(?!\d|\.\d))")  # the Spanish 1.920
# The year that a bracket corrects, or gives in our era.
_SUPERSEDED = re.compile(r"\d{4}(?=\W{0,3}i\.\s?e\.,?\s*\d{4})|\b1[234]\d\d(?=\s*\[(?:1[89]|20)\d\d\])")
_DASH_AFTER_YEAR = r"[\d!]'?s?\??\]?\s*-\s*"
_STILL_OPEN = re.compile(
    rf"(?:{_DASH_AFTER_YEAR}(?:9999|date|pres)?|[\d!] ?(?:\+|/\.\.|\.\.\.|ff|on|to|forward|y ss|et suiv)"
    r"|\b(?:present|ongoing|onwards?|continuing|current|to date|now|today|presente|actualidad|hoy|la fecha"
    r"|en adelante|nos jours|aujourd'hui|en cours|heute|laufend|lfd))[\s.)\]]*$"
)
_END_UNKNOWN = re.compile(rf"{_DASH_AFTER_YEAR}\[?(?:\?+|unknown)\]?\s*$")
# The words that may stand between a word such as "before" and its year.
_THEN_YEAR = rf"(?:[-\s.\[]|\b(?:ca?|circa|about|the|le|de[lm]?|el|{_MONTH})\b)+[\d!]"
_SINCE = re.compile(rf"(?:\b(?:since|depuis|desde|a partir d(?:el?|u)|seit|ab)|^(?:from|des)){_THEN_YEAR}")
_AFTER = re.compile(
    r"\b(?:(?<!not )(?<!nicht )(?<!pas )(?:after|apres|nach)|aft|post|not before|not? earlier than|pas avant"
    rf"|posterieure? au?|despues del?|posterior al?|nicht vor|fruhestens){_THEN_YEAR}"
    r"|^\s*>\s*\d|\b(?:or|and) (?:later|after)\W*$"
)
_BEFORE = re.compile(
    r"(?:\b(?:before|bef|pre|ante?|prior to|not after|not? later than|until|up to|avant|pas apres"
    r"|jusqu'(?:en|au?)|anterieure? au?|antes del?|anterior al?|hasta|vor|bis|nicht nach|spatestens)"
    rf"|^(?:to|through|till|by)){_THEN_YEAR}|^\W*(?:[-<]|\.\./|unknown ?-)\s*\d"
    r"|\b(?:or|and) (?:earlier|before)\W*$"
)
_VAGUE = re.compile(r"\b(?:between|entre|zwischen|or|ou|oder)\b")
_PLAIN_RANGE = r"(?:ca\. )?(?:1[5-9]|20)[0-9]{2}(?:-(?:ca\. )?(?:1[5-9]|20)[0-9]{2})?"
_PLAIN = re.compile(
    rf" *+\(?(?:bulk )?{_PLAIN_RANGE}(?:(?:,| and|, and) {_PLAIN_RANGE})*(?:(?:,| and) undated)?\)?[.,]? *"
)
_FOUR_DIGITS = re.compile("[0-9]{4}")
_DASHES = re.compile("[\u2010-\u2015\u2212]")


@lru_cache(maxsize=1024)
def split_bulk(text: str) -> tuple[str, str]:
    """The inclusive dates and the bulk dates, each as written: what 245 $f and $g hold."""
    match = _BULK.search(text[:500])
    if not match:
        return text, ""
    rest = f"{text[: match.start()].rstrip(' ,;')}{text[match.end() :]}"
    return rest.strip(" ,;"), match[0].strip()


@lru_cache(maxsize=4096)
def parse_dates(text: str) -> Dates | None:
    """The years that a text gives, or None if it cannot be read safely."""
    if len(text) > 500:
        return None
    inclusive, bulk_text = split_bulk(text)
    try:
        dates, bulk = _parse_range(inclusive), _parse_range(bulk_text) if bulk_text else None
    except _AmbiguousDate:
        return None
    if not bulk or bulk.first is None or bulk.last is None:
        return dates
    if dates is None or dates == UNDATED:
        return Dates(bulk.first, bulk.last, (bulk.first, bulk.last), bulk_only=True)
    return dates._replace(bulk=(bulk.first, bulk.last))


def _parse_range(written: str) -> Dates | None:
    if _PLAIN.fullmatch(written):  # most dates, such as "ca. 1890-1925 and 1940."
        years = _FOUR_DIGITS.findall(written)
        if years == sorted(years):
            return Dates(int(years[0]), int(years[-1]))
    if not written.strip(" .,"):  # only a full stop is left when the bulk dates are all that there is
        return None
    return _parse_any_range(written)


def _parse_any_range(written: str) -> Dates | None:
    text = _DASHES.sub("-", fold(written))
    if _UNDATED.fullmatch(text):
        return UNDATED
    gregorian = gregorian_part(text)
    if text and not gregorian:
        raise _AmbiguousDate
    passed_over = "a year of another calendar was passed over" if gregorian != text else None
    text = gregorian
    if _BEFORE_CHRIST.search(text) or _IN_DOUBT.search(text) or _MISTYPED.search(text):
        raise _AmbiguousDate
    text = _SUPERSEDED.sub(" ", _THOUSANDS.sub(r"\1", _AND_UNDATED.sub("", text)))
    # The ! keeps what follows a whole date from being taken for a short end year.
    text = _FIGURES.sub(
        lambda m: next(g for g in m.groups() if g and len(g) == 4) + "!", _NOT_A_YEAR.sub(" ", text)
    )
    text = _UP_TO.sub(r"\1-", _CIRCA.sub(" ", text))
    phrases = [phrase[0] for phrase in _CENTURIES.finditer(text)]
    centuries = [_CENTURY_NUMBERS[word] for phrase in phrases for word in _CENTURY.findall(phrase)]
    spans = [(number * 100 - 100, number * 100 - 1) for number in centuries]
    text = _DECADE_WORDS.sub(r"\1s", _CENTURIES.sub("!", text))
    if spans and _EARLY_CENTURY.search(text):
        raise _AmbiguousDate
    guess = _add_years(text, spans) or passed_over
    return _overall_range(text, spans, guess) if spans else None


def _overall_range(text: str, spans: list[Span], guess: str | None) -> Dates:
    """Join the spans, and open an end where the text says "before", "since" or the like."""
    first, last = min(start for start, _ in spans), max(end for _, end in spans)
    if len(spans) == 1:
        if _AFTER.search(text):
            return Dates(first, None)
        if _BEFORE.search(text):
            return Dates(None, last)
        if _SINCE.search(text):
            return Dates(first, OPEN)
    ending = re.sub(r"(?<!\d)(?:\d{3}-|\d\d--)", "0", text)  # the dashes of 192- and 19-- are digits
    if _STILL_OPEN.search(ending):
        return Dates(first, OPEN)
    if _END_UNKNOWN.search(ending):
        return Dates(first, None)
    vague = first != last and (len(spans) == 1 or bool(_VAGUE.search(text)))
    return Dates(first, last, vague=vague, guess=guess)


def _add_years(text: str, spans: list[Span]) -> str | None:
    """Add each year, decade and short end year in the text. Returns what had to be assumed."""
    guess, hundreds, previous_year, previous_end = None, [], 0, 0
    for match in _YEARS.finditer(text):
        if match["stray"]:
            # 1920-195 is a slip for something; a number that stands apart is just not a year.
            if re.search(r"\d-\s*$", text[: match.start()]) or re.match(r"\s*-\s*\d{4}", text[match.end() :]):
                raise _AmbiguousDate
            continue
        if match["digits"]:
            spans.append((int(match["digits"].ljust(4, "0")), int(match["digits"].ljust(4, "9"))))
            continue
        year = int(match["year"])
        if year < previous_year and _RANGE_MARK.fullmatch(text, previous_end, match.start()):
            raise _AmbiguousDate
        previous_year, previous_end = year, match.end()
        if match["decade"] and year % 100 == 0 and year < 2000:
            hundreds.append(year)
        else:
            spans.append((year, year + 9 if match["decade"] and year % 10 == 0 else year))
        guess = _add_short_years(text, match.end(), year, spans) or guess
    # The 1900s are ten years beside other years or decades, and a hundred beside the 1800s.
    if hundreds == [1900] and not spans:
        raise _AmbiguousDate
    spans += [(year, year + (9 if spans else 99)) for year in hundreds]
    return guess


def _add_short_years(text: str, position: int, year: int, spans: list[Span]) -> str | None:
    """Add the short years that follow a full one, as in `1914-18, 23`. Returns what had to be assumed."""
    guess = None
    while short := _SHORT_YEAR.match(text, position):
        mark, digits, decade = short.groups()
        end, assumed = _short_year(year, mark, digits, not decade and bool(re.search(rf"\b{_MONTH}", text)))
        guess = assumed or guess
        if end is None:
            break
        spans.append((end, end + 9 if decade else end))
        year, position = end, short.end()
    return guess


def _short_year(year: int, mark: str, digits: str, may_be_day: bool) -> tuple[int | None, str | None]:
    """The year meant by the `83` of `1914-83`, or None if it is a month or a day; and what was assumed."""
    number, unit = int(digits), 10 ** len(digits)
    end = year - year % unit + number
    later = end if end > year else end + unit
    if mark not in "-/":
        return (end if end > year and len(digits) == 2 and (number > 31 or not may_be_day) else None), None
    if len(digits) == 1:
        return (end if end > year else None), None
    if mark == "/" and later == year + 1:
        return later, None
    if 1 <= number <= 12:
        written = f"{year}{mark}{digits}"
        if end > year and year < 2000:
            return end, f"{written} was read as the years {year} to {end}, not as a month"
        assumed = f"{written} was read as a month, not as the years {year} to {later}"
        return None, assumed if later - year < 15 else None
    if end != year and later - year > 60 and end < year:
        raise _AmbiguousDate
    return (year if end == year else later), None
