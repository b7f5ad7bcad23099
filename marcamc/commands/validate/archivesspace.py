"""What ArchivesSpace's MARCXML importer would refuse or drop.

The rules follow the importer's source code as of August 2026, with its default lists of values.
"""

from __future__ import annotations

import re

from marcamc.cataloguing.privacy import is_private
from marcamc.commands.validate.case import Case
from marcamc.core.diagnostics import in_words, quote
from marcamc.core.record import values

UNITS = (
    "cassettes", "cubic feet", "files", "gigabytes", "leaves", "linear feet", "megabytes",
    "photographic prints", "photographic slides", "reels", "sheets", "terabytes", "volumes",
)  # fmt: skip
_DROPPED = (
    "007", "010", "035", "041", "043", "045", "243", "336", "337", "338", "361", "542", "580", "653",
    "755", "773", "774", "851", "856", "880",
)  # fmt: skip
_CALL_NUMBERS = "099", "090", "092", "096", "098", "050", "082"
_BARE_NUMBER = re.compile(r"\d*[.,]?\d+(?:[.,]\d+)?").fullmatch
_TWO_YEARS = re.compile(r" *([0-9]{4}) ?- ?([0-9]{4})\b").match
_NUMBER_AND_UNIT = re.compile(r"[\d.,]*\d[\d.,]*\s+\S").match


def identifier(case: Case) -> tuple[str, str] | None:
    """The tag that gives the resource its identifier, and that identifier."""
    parts = [value for code in "khijm" for value in values(case.first("852"), code)]
    if parts:
        return "852", "_".join(parts)
    return next(
        ((tag, "_".join(found)) for tag, body in case.each(*_CALL_NUMBERS) if (found := values(body, "ab"))),
        None,
    )


def check_import(case: Case) -> None:
    _check_needs(case)
    _check_extents(case)
    _check_losses(case)
    for tag, body in case.each("541", "561", "583"):
        if is_private(tag, body):
            case.flag("VAL059", "the importer does not read that this note is private", tag, body)
        elif tag == "583" and values(body, "x"):
            case.flag("VAL059", "the importer puts the nonpublic note ($x) into the public text", tag, body)


def _check_needs(case: Case) -> None:
    title, fixed = case.first("245"), case.first("008")
    if values(title, "k") and not values(title, "abhnpsc"):
        bare = " ".join(values(title, "k")).strip(" ,.")
        if len(bare.split()) < 3:
            case.flag("VAL073", f"the resource's whole title would be {quote(bare)}", "245", title)
    coded = fixed[6:7] in ("i", "k", "s") and fixed[7:11].strip(" |")
    if not (coded or values(title, "fg") or any(values(body, "c") for _, body in case.each("264"))):
        note = "; 260 $c becomes only a note" if "260" in case.fields else ""
        case.flag("VAL070", f"there is no date in 245 $f, 264 $c or an 008 of type i, k or s{note}", "245")
    if (years := _TWO_YEARS(" ".join(values(title, "f")))) and years[1] > years[2]:
        case.flag("VAL070", "the dates in $f end before they start", "245", title)
    if "008" not in case.fields and "546" not in case.fields:
        case.flag("VAL070", "there is no language in 008 or 546", "546")
    if identifier(case) is None:
        case.flag("VAL073", "with no call number in 852, 099 or 090 the identifier would be random", "099")
    for tag, text in ("LDR", case.leader), ("008", fixed):
        if text.startswith(" "):
            case.flag("VAL073", "the importer trims leading blanks, so every position would shift", tag, text)
    for tag, body in case.each("656", "657"):
        if body[1:2] != "7":
            case.flag("VAL070", "the term has no source, for the second indicator is not 7", tag, body)


def _check_extents(case: Case) -> None:
    if "300" not in case.fields:
        case.flag("VAL070", "there is no extent (300)", "300")
    for tag, body in case.each("300"):
        numbers, units = values(body, "a"), values(body, "f")
        if not units:
            if not (numbers and _NUMBER_AND_UNIT(numbers[0].strip())):
                case.flag("VAL071", "$a must read number, space, unit", tag, body)
        elif len(numbers) != 1 or not _BARE_NUMBER(numbers[0].strip()):
            case.flag("VAL071", "beside $f, $a must be one bare number", tag, body)
        elif (unit := units[0].strip(" .,;:()")).replace("_", " ") not in UNITS:
            why = "is not in lower case" if unit.lower() in UNITS else "is not a unit that it knows"
            case.flag("VAL071", f"$f {quote(unit)} {why}", tag, body)


def _check_losses(case: Case) -> None:
    """001 and 005 are dropped too, but every record has them, and they describe nothing."""
    for tag, bodies in case.fields.items():
        if tag in _DROPPED:
            what = f"all {len(bodies)} fields {tag}" if len(bodies) > 1 else "this field"
            case.flag("VAL072", f"the importer drops {what}", tag, bodies[0])
    for tag, body in case.each("100", "246", "520", "521", "561", "600", "700", "852"):
        if body[:1] == {"100": "2", "600": "2", "700": "2", "520": "8", "521": "8"}.get(tag):
            case.flag("VAL072", f"the importer drops a {tag} with first indicator {body[0]}", tag, body)
        elif tag == "246" and body[1:2] != "0":
            case.flag("VAL072", "the importer drops a 246 unless its second indicator is 0", tag, body)
        elif lost := [f"${code}" for code in {"561": "b", "852": "abce"}.get(tag, "") if values(body, code)]:
            case.flag("VAL072", f"the importer drops {in_words(lost)}", tag, body)
