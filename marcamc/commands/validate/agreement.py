"""Checks that the parts of a record agree: 008 with the imprint, and indicators with their fields."""

from __future__ import annotations

import re

from marcamc.cataloguing.codes import unstacked
from marcamc.commands.validate.context import RecordContext
from marcamc.core.diagnostics import quote
from marcamc.core.record import subfields, values

_YEARS = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9])").findall
# Only dates that are plainly stated are compared: no "ca.", "i.e.", "or", query or other calendar's era.
_PLAIN_DATE = re.compile(r"(?:[\s\[\].,;©℗cp-]|copyright|[0-9]{4}(?:-[0-9]{2}\b)?)+").fullmatch
_SERIES_ENTRIES = "800", "810", "811", "830"
_LOCAL_SERIES_ENTRIES = "896", "897", "898", "899"
_FORENAME_WITH_COMMA = re.compile(
    "\x1e([1678]00)(0[^\x1e]*?\x1fa([^\x1f\x1e,]+, ([^\x1f\x1e]+))[^\x1e]*)"
).findall
_EPITHET = re.compile(
    r"\b(?:of|the|Saint|St|King|Queen|Pope|Sister|Brother|Mother|Father|Sir|Lady|Mrs?)\b"
).search
_WEB_ADDRESS = re.compile(r"(?:https?|ftp)://\S|\bwww\.\w").search


def check_imprint_date(record: RecordContext) -> None:
    """Compare Date 1 of a publication with 260 and 264 $c."""
    kind, first, second = record.fixed[6:7], record.fixed[7:11], record.fixed[11:15]
    # A reproduction may be coded with the date of either itself or its original.
    if kind not in ("s", "t", "r", "e", "m") or not first.isdecimal() or record.each("533", "534"):
        return
    if record.has_finding("VAL020", "VAL021", "VAL022", "VAL023", "VAL027", tag="008"):
        return
    dates = [(tag, text) for tag, body in record.each("260", "264") for text in values(body, "c")]
    if not all(_PLAIN_DATE(text) for _, text in dates):
        return
    years = [year for _, text in dates for year in _YEARS(text)]
    if not years or first in years or (kind == "m" and second in years and len(years) == 1):
        return
    if all(
        "1450" <= year <= "2100" for year in years
    ):  # others are of the Hijri, Hebrew or Buddhist calendar
        tag, text = next((tag, text) for tag, text in dates if _YEARS(text))
        problem = f"008/07-10 {first} does not agree with {tag} $c {quote(text)}"
        record.flag("VAL106", problem, "008", record.fixed, value=text)


def check_series(record: RecordContext) -> None:
    for tag, body in record.each("490"):
        if body.startswith("1") and not record.each(*_SERIES_ENTRIES, *_LOCAL_SERIES_ENTRIES):
            problem = "first indicator 1 says that the series is traced, but there is no 800, 810, 811 or 830"
            record.flag("VAL107", problem, tag, body)


def check_translation(record: RecordContext) -> None:
    for tag, body in record.each("041"):
        present = {code for text in values(body, "adj") for code in unstacked(text)}
        originals = [code for text in values(body, "h") for code in unstacked(text) if code not in present]
        if body.startswith("0") and present and originals:
            problem = f"first indicator 0 says that this is no translation, but $h is {quote(originals[0])}"
            record.flag("VAL108", problem, tag, body, subfield="h", value=originals[0])


def check_name_order(record: RecordContext) -> None:
    for tag, body, name, after_comma in _FORENAME_WITH_COMMA(record.text):
        if after_comma[0].isupper() and not _EPITHET(after_comma):
            problem = f"first indicator 0 is for a forename, but {quote(name)} is inverted"
            record.flag("VAL109", problem, tag, body, subfield="a", value=name)


def check_misplaced_address(record: RecordContext) -> None:
    for tag, body in record.each("856"):
        if values(body, "ug"):
            continue
        for code, text in subfields(body):
            is_host_name = code == "a" and "://" not in text
            if _WEB_ADDRESS(text) and not is_host_name and code not in "lnrt":  # these four hold terms of use
                problem = f"there is no $u, and the address is in ${code}"
                record.flag("VAL110", problem, tag, body, subfield=code, value=text)
                break
