"""The dates of 008, 045 and 245, alone and against each other."""

from __future__ import annotations

import re

from marcamc.cataloguing.dates import OPEN, Dates, Span, parse_dates
from marcamc.diagnostics import quote
from marcamc.record import values
from marcamc.validation.case import Case, blanks_shown

_YEAR = "[0-9u]{4}"
_BLANK = " {4}"
_TWO_YEARS = _YEAR, _YEAR, "a year in both dates"
# For each type of date: Date 1, Date 2, and the same in words.
_FORMS = {
    "b": (_BLANK, _BLANK, "both dates blank"),
    "c": (_YEAR, "9999", "a year and 9999"),
    "e": (
        _YEAR,
        "(?:0[1-9]|1[0-2]|[01u]u)(?:0[1-9]|[12][0-9]|3[01]|[0-3u]u|  )",
        "a year, then month and day",
    ),
    "n": ("uuuu", "uuuu", "uuuu in both dates"),
    "s": (_YEAR, _BLANK, "a year and a blank Date 2"),
    "u": (_YEAR, "uuuu", "a year and uuuu"),
    **dict.fromkeys("dikmpqrt", _TWO_YEARS),
}
_FITS = {
    kind: re.compile(rf"(?:{one}|\|{{4}})(?:{two}|\|{{4}})").fullmatch
    for kind, (one, two, _) in _FORMS.items()
}
_A_YEAR = re.compile(_YEAR).fullmatch
_PERIOD = re.compile(r"(?:a[0-]|[b-y][0-9-]){2}").fullmatch
_MOMENT = re.compile(
    r"[cd][0-9]{4}(?:(?:0[1-9]|1[0-2])(?:(?:0[1-9]|[12][0-9]|3[01])(?:[01][0-9]|2[0-4])?)?)?"
).fullmatch
_MOMENTS = {" ": "no", "0": "one", "1": "two or more", "2": "exactly two"}


def former_type(leader: str, fixed: str) -> str | None:
    """Today's 008/06 for a `c` (copyright date) or `d` (detailed date) from before serials took both."""
    if leader[7] in "bis" or fixed[6] not in "cd" or fixed[11:15] == "9999":
        return None
    return "t" if fixed[6] == "c" else "e" if leader[6] == "b" or _FITS["e"](fixed[7:15]) else None


def _span(year: str) -> Span | None:
    """The years that a date with unknown digits may be."""
    return (int(year.replace("u", "0")), int(year.replace("u", "9"))) if _A_YEAR(year) else None


def check_dates(case: Case) -> None:
    fixed = case.fixed
    kind, dates = fixed[6], fixed[7:15]
    if today := former_type(case.leader, fixed):
        case.obsolete(
            "VAL012", f"008/06 {kind} is for serials now; this sense of it is {today}", "008", fixed
        )
        kind = today
    if kind not in _FORMS:
        return
    first, last = _span(dates[:4]), _span(dates[4:])
    if not _FITS[kind](dates):
        problem = f"008/06 {fixed[6]} takes {_FORMS[kind][2]}, not {quote(blanks_shown(dates))}"
        if kind == "n" and not dates.strip(" u"):
            case.obsolete("VAL021", problem, "008", fixed)
        elif kind in "bs" and _FITS[kind](
            dates[:4] + dates[4:].replace("uuuu", "    ") if kind == "s" else dates.replace("uuuu", "    ")
        ):
            case.flag("VAL021", problem, "008", fixed)
        else:
            case.flag("VAL020", problem, "008", fixed)
    elif kind in "ikmq" and first and last and first[0] > last[1]:
        case.flag("VAL022", f"the dates run backwards, from {dates[:4]} to {dates[4:]}", "008", fixed)
    elif kind in "eikmnqs":
        _compare_with_title(case, kind, first, last if kind in "ikmq" else first)


def title_dates(title: str, code: str) -> Dates | None:
    """The years in 245 $f or $g, if they can be read without guessing."""
    texts = values(title, code)
    dates = parse_dates(texts[0]) if len(texts) == 1 else None
    return dates if dates and dates.first and dates.last and not dates.guess else None


def _compare_with_title(case: Case, kind: str, first: Span | None, last: Span | None) -> None:
    title = case.first("245")
    if "\x1ff" not in title and "\x1fg" not in title:
        return
    code = "g" if kind == "k" and "\x1fg" in title else "f"
    dates = title_dates(title, code)
    if dates is None or dates.first is None or dates.last is None:
        return
    start, end = dates.bulk if kind == "k" and dates.bulk else (dates.first, dates.last)
    if kind == "n":
        agree = False
    elif not (first and last):
        return
    elif dates.vague or (kind == "k" and code == "f" and not dates.bulk):
        agree = first[1] >= start and last[0] <= end  # 008 may be the more exact
    else:
        agree = first[0] <= start <= first[1] and (last[0] <= end <= last[1] or OPEN in (end, last[0]))
    if not agree:
        problem = f"008/06-14 {blanks_shown(case.fixed[6:15])} does not agree with 245 ${code}"
        case.flag("VAL023", f"{problem} {quote(values(title, code)[0])}", "008", case.fixed)


def check_bulk_dates(case: Case) -> None:
    title = case.first("245")
    if "\x1fg" not in title:
        return
    if "\x1ff" not in title:
        case.flag("VAL024", "there are bulk dates in $g, but no inclusive dates in $f", "245", title)
    elif (whole := _years(title_dates(title, "f"))) and (bulk := _years(title_dates(title, "g"))):  # noqa: SIM102
        if not contains(whole, bulk):
            case.flag("VAL024", f"the bulk dates {shown(bulk)} fall outside {shown(whole)}", "245", title)


def _years(dates: Dates | None) -> Span | None:
    return (dates.first, dates.last) if dates and dates.first and dates.last else None


def contains(whole: Span, part: Span) -> bool:
    return whole[0] <= part[0] and part[1] <= whole[1]


def shown(years: Span) -> str:
    return str(years[0]) if years[0] == years[1] else f"{years[0]}-{'' if years[1] == OPEN else years[1]}"


def coverage(case: Case) -> tuple[str, int, int, int, int] | None:
    """The tag that dates a record; the earliest and latest year of its start; and the same of its end."""
    dates = title_dates(title, "f") if "\x1ff" in (title := case.first("245")) else None
    if dates and not dates.bulk_only and (years := _years(dates)):
        return ("245", *years, *years) if dates.vague else ("245", years[0], years[0], years[1], years[1])
    kind = case.fixed[6:7]
    if kind and kind in "eimqs":
        first = _span(case.fixed[7:11])
        last = _span(case.fixed[11:15]) if kind in "imq" else first
        if first and last and first[0] <= last[1]:
            return ("008", first[0], last[1], first[0], last[1]) if kind == "q" else ("008", *first, *last)
    return None


def check_time_period(case: Case) -> None:
    for tag, body in case.each("045"):
        for period in values(body, "a"):
            if not _PERIOD(period):
                case.flag("VAL036", f"$a {quote(period)} is not a period code such as x5x6", tag, body)
        for moment in values(body, "b"):
            if not _MOMENT(moment):
                case.flag("VAL036", f"$b {quote(moment)} is not an era and date such as d19340505", tag, body)
        count = len(values(body, "bc"))
        if not {" ": count == 0, "0": count == 1, "1": count > 1, "2": count == 2}.get(body[:1], True):
            wanted = f"first indicator {blanks_shown(body[0])} calls for {_MOMENTS[body[0]]} $b or $c"
            case.flag("VAL036", f"{wanted}, but the field has {count or 'none'}", tag, body)
