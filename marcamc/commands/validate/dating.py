"""The dates of 008, 045 and 245, alone and against each other."""

from __future__ import annotations

import re
from functools import lru_cache, partial
from typing import NamedTuple

from marcamc.cataloguing.dates import OPEN, Span, parse_dates
from marcamc.cataloguing.fixed_fields import (
    DATE_FORMS,
    FITS_DATE_TYPE,
    YEAR_PATTERN,
    former_type,
    with_positions,
)
from marcamc.commands.validate.context import RecordContext, blanks_shown
from marcamc.core.diagnostics import quote
from marcamc.core.record import SUBFIELD, values

_ARCHIVAL_TYPES = "beikmnqs"
"""The forms of the other types, which are for publications, were not checked against a source."""
_A_YEAR = re.compile(YEAR_PATTERN).fullmatch
_PERIOD = re.compile(r"(?:a[0-]|[b-y][0-9-]){2}").fullmatch
_MOMENT = re.compile(
    r"[cd][0-9]{4}(?:(?:0[1-9]|1[0-2])(?:(?:0[1-9]|[12][0-9]|3[01])(?:[01][0-9]|2[0-4])?)?)?"
).fullmatch
_PLAIN_YEARS = re.compile(r" *([12][0-9]{3})(?:-([12][0-9]{3}))?[., ]*").fullmatch
_ROUGH = (
    (re.compile(r"(?i)cent|siècle|siglo|jahrh|\d\d--|00'?s"), 99),
    (re.compile(r"0'?s|(?<!\d)\d{3}[-?]"), 10),
    (re.compile(r"(?i)\b(?:ca?\b|circa|approx|about)|\?"), 5),
)
_UNDATED = re.compile(r"(?i)undated|no date|\b[ns]\. ?d\b").search
_MOMENTS = {" ": "no", "0": "one", "1": "two or more", "2": "exactly two"}


@lru_cache(maxsize=4096)
def _span(year: str) -> Span | None:
    """The years that a date with unknown digits may be."""
    return (int(year.replace("u", "0")), int(year.replace("u", "9"))) if _A_YEAR(year) else None


def check_dates(record: RecordContext) -> None:
    fixed = record.fixed
    kind, dates = fixed[6], fixed[7:15]
    if today := former_type(record.leader, fixed):
        problem = f"008/06 {kind} is for serials now; this sense of it is {today}"
        record.flag_obsolete(
            "VAL012", problem, "008", fixed, value=kind, mend=with_positions(fixed, 6, today)
        )
        kind = today
    if kind not in DATE_FORMS:
        return
    first, last = _span(dates[:4]), _span(dates[4:])
    if not FITS_DATE_TYPE[kind](dates):
        problem = f"008/06 {fixed[6]} takes {DATE_FORMS[kind][2]}, not {quote(blanks_shown(dates))}"
        if kind == "n" and not dates.strip(" u"):
            unknown = with_positions(fixed, 7, "u" * 8)  # AMC left unknown dates blank
            record.flag_obsolete("VAL020", problem, "008", fixed, value=dates, mend=unknown)
        elif fixed[6] not in _ARCHIVAL_TYPES:
            record.flag("VAL027", problem, "008", fixed, value=dates)
        elif (kind == "s" and first and dates[4:] == "uuuu") or (kind == "b" and not dates.strip(" u")):
            blanked = with_positions(fixed, 7, (dates[:4] if kind == "s" else "").ljust(8))
            record.flag("VAL021", problem, "008", fixed, value=dates, mend=blanked)
        else:
            record.flag("VAL020", problem, "008", fixed, value=dates)
    elif kind in "ikmq" and first and last and first[0] > last[1]:
        problem = f"the dates run backwards, from {dates[:4]} to {dates[4:]}"
        record.flag("VAL022", problem, "008", fixed, value=dates)
    elif kind in "eikmnqs":
        _compare_with_title(record, kind, first, last if kind in "ikmq" else first)


class Stated(NamedTuple):
    """The years of 245 $f or $g."""

    first: int
    last: int
    slack: int
    """How far out either may be, as with `ca. 1918` or `1930s`."""
    text: str
    vague: bool = False
    bulk: Span | None = None
    bulk_only: bool = False


@lru_cache(maxsize=1024)
def stated(title: str, code: str) -> Stated | None:
    """The years in a subfield, if they can be read without guessing. Several checks ask for each."""
    texts = values(title, code) if SUBFIELD + code in title else []
    if len(texts) != 1:
        return None
    if (plain := _PLAIN_YEARS(texts[0])) and plain[1] <= (plain[2] or plain[1]):
        return Stated(int(plain[1]), int(plain[2] or plain[1]), 0, texts[0])
    dates = parse_dates(texts[0])
    if not (dates and dates.first and dates.last) or dates.guess:
        return None
    slack = _slack(texts[0])
    return Stated(dates.first, dates.last, slack, texts[0], dates.vague, dates.bulk, dates.bulk_only)


def _slack(text: str) -> int:
    return next((years for pattern, years in _ROUGH if pattern.search(text)), 0)


def _is_within(year: int, span: Span, slack: int) -> bool:
    return span[0] - slack <= year <= span[1] + slack


def _compare_with_title(record: RecordContext, kind: str, first: Span | None, last: Span | None) -> None:
    title = record.title
    code = "g" if kind == "k" and "\x1fg" in title else "f"
    years = stated(title, code)
    if years is None:
        return
    bulk, slack = years.bulk, years.slack
    start, end = bulk if kind == "k" and bulk else (years.first, years.last)
    if kind == "n":
        agree = False
    elif not (first and last):
        return
    elif years.vague or (kind == "k" and code == "f" and not bulk):
        agree = first[1] >= start - slack and last[0] <= end + slack  # 008 may be the more exact
    else:
        agree = _is_within(start, first, slack) and (end == OPEN or _is_within(end, last, slack))
        if not agree and _UNDATED(years.text):  # 008 may be the wider
            agree = first[0] - slack <= start and (end == OPEN or end <= last[1] + slack)
    if not agree:
        problem = f"008/06-14 {blanks_shown(record.fixed[6:15])} does not agree with 245 ${code}"
        record.flag("VAL023", f"{problem} {quote(years.text)}", "008", record.fixed, value=years.text)


def check_bulk_dates(record: RecordContext) -> None:
    title = record.title
    if "\x1fg" not in title:
        return
    whole, bulk = stated(title, "f"), stated(title, "g")
    if "\x1ff" not in title:
        record.flag("VAL024", "there are bulk dates in $g, but no inclusive dates in $f", "245", title)
    elif whole and bulk and (bulk.first + bulk.slack < whole.first or bulk.last - bulk.slack > whole.last):
        problem = f"the bulk dates {shown(bulk[:2])} fall outside {shown(whole[:2])}"
        record.flag("VAL024", problem, "245", title, subfield="g", value=bulk.text)


def shown(years: Span) -> str:
    return str(years[0]) if years[0] == years[1] else f"{years[0]}-{'' if years[1] == OPEN else years[1]}"


def coverage(record: RecordContext) -> tuple[str, int, int, int, int] | None:
    """The tag that dates a record; the earliest and latest year of its start; and the same of its end."""
    years = stated(record.title, "f")
    if years and not years.bulk_only:
        first, last, slack = years[:3]
        if years.vague:
            return "245", first, last, first, last
        return "245", first, first + slack, last - slack, last
    kind = record.fixed[6:7]
    if kind and kind in "eimqs":
        start = _span(record.fixed[7:11])
        end = _span(record.fixed[11:15]) if kind in "imq" else start
        if start and end and start[0] <= end[1]:
            if kind == "q":
                return "008", start[0], end[1], start[0], end[1]
            # A part's 008 gives exact years for what its 260 or 264 may call "1870s-1920s".
            worded = record.each("260", "264") if "773" in record.fields else ()
            slack = max([_slack(text) for _, body in worded for text in values(body, "c")], default=0)
            return "008", start[0], start[1] + slack, end[0] - slack, end[1]
    return None


def check_time_period(record: RecordContext) -> None:
    for tag, body in record.each("045"):
        flag = partial(record.flag, "VAL036", tag=tag, body=body)
        for period in filter(str.strip, values(body, "a")):
            if not _PERIOD(period):
                flag(f"$a {quote(period)} is not a period code such as x5x6", subfield="a", value=period)
            elif period[:2].replace("-", "0") > period[2:].replace("-", "9"):
                flag(f"$a {quote(period)} ends before it starts", subfield="a", value=period)
        for date in filter(str.strip, values(body, "b")):
            if not _MOMENT(date):
                flag(f"$b {quote(date)} is not an era and date such as d19340505", subfield="b", value=date)
        count = len(values(body, "bc"))
        if not {" ": count == 0, "0": count == 1, "1": count > 1, "2": count == 2}.get(body[:1], True):
            wanted = f"first indicator {blanks_shown(body[0])} calls for {_MOMENTS[body[0]]} $b or $c"
            # Two dates may be a range or not, and under any other indicator a date may be missing.
            mend = ("0" if count == 1 else "1") + body[1:] if body[0] == " " and count != 2 else None
            flag(f"{wanted}, but the field has {count or 'none'}", mend=mend)
        elif body[:1] == "2" and len(ends := values(body, "b")) == 2 and all(map(_MOMENT, ends)):
            start, end = ends
            if start[0] == "d" and start[: len(end)] > end:
                flag(f"the range runs backwards, from {start} to {end}", subfield="b")
