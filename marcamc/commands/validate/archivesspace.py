"""Check for what ArchivesSpace's MARCXML importer would refuse or drop.

The rules follow the importer's source code as of August 2026, with its default lists of values.
"""

from __future__ import annotations

import re

from marcamc.cataloguing.privacy import is_marked_private
from marcamc.commands.validate.context import RecordContext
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


def _identifier(record: RecordContext) -> tuple[str, str] | None:
    """The tag that gives the resource its identifier, and that identifier."""
    parts = [value for code in "khijm" for value in values(record.first("852"), code)]
    if parts:
        return "852", "_".join(parts)
    for tag, body in record.each(*_CALL_NUMBERS):
        if parts := values(body, "ab"):
            return tag, "_".join(parts)
    return None


def check_import(record: RecordContext) -> None:
    record.identifier = _identifier(record)
    _check_needs(record)
    _check_extents(record)
    _check_losses(record)
    for tag, body in record.each("541", "561", "583"):
        if is_marked_private(tag, body):
            record.flag("VAL059", "the importer does not read that this note is private", tag, body)
        elif tag == "583" and values(body, "x"):
            problem = "the importer puts the nonpublic note ($x) into the public text"
            record.flag("VAL059", problem, tag, body, subfield="x")


def _check_needs(record: RecordContext) -> None:
    title, fixed = record.first("245"), record.first("008")
    if values(title, "k") and not values(title, "abhnpsc"):
        bare = " ".join(values(title, "k")).strip(" ,.")
        if len(bare.split()) < 3:
            problem = f"the resource's whole title would be {quote(bare)}"
            record.flag("VAL073", problem, "245", title, subfield="k", value=bare)
    coded = fixed[6:7] in ("i", "k", "s") and fixed[7:11].strip(" |")
    if not (coded or values(title, "fg") or any(values(body, "c") for _, body in record.each("264"))):
        note = "; 260 $c becomes only a note" if "260" in record.fields else ""
        record.flag("VAL070", f"there is no date in 245 $f, 264 $c or an 008 of type i, k or s{note}", "245")
    if (years := _TWO_YEARS(" ".join(values(title, "f")))) and years[1] > years[2]:
        record.flag("VAL070", "the dates in $f end before they start", "245", title, subfield="f")
    if "008" not in record.fields and "546" not in record.fields:
        record.flag("VAL070", "there is no language in 008 or 546", "546")
    if record.identifier is None:
        record.flag("VAL073", "with no call number in 852, 099 or 090 the identifier would be random", "099")
    for tag, text in ("LDR", record.leader), ("008", fixed):
        if text.startswith(" "):
            problem = "the importer trims leading blanks, so every position would shift"
            record.flag("VAL073", problem, tag, text)
    for tag, body in record.each("656", "657"):
        if body[1:2] != "7":
            record.flag("VAL070", "the term has no source, for the second indicator is not 7", tag, body)


def _check_extents(record: RecordContext) -> None:
    if "300" not in record.fields:
        record.flag("VAL070", "there is no extent (300)", "300")
    for tag, body in record.each("300"):
        numbers, units = values(body, "a"), values(body, "f")
        if not units:
            if not (numbers and _NUMBER_AND_UNIT(numbers[0].strip())):
                record.flag("VAL071", "$a must read number, space, unit", tag, body, subfield="a")
        elif len(numbers) != 1 or not _BARE_NUMBER(numbers[0].strip()):
            record.flag("VAL071", "beside $f, $a must be one bare number", tag, body, subfield="a")
        elif (unit := units[0].strip(" .,;:()")).replace("_", " ") not in UNITS:
            why = "is not in lower case" if unit.lower() in UNITS else "is not a unit that it knows"
            record.flag("VAL071", f"$f {quote(unit)} {why}", tag, body, subfield="f", value=unit)


def _check_losses(record: RecordContext) -> None:
    """001 and 005 are dropped too, but every record has them, and they describe nothing."""
    for tag, bodies in record.fields.items():
        if tag in _DROPPED:
            what = f"all {len(bodies)} fields {tag}" if len(bodies) > 1 else "this field"
            record.flag("VAL072", f"the importer drops {what}", tag, bodies[0])
    for tag, body in record.each("100", "246", "520", "521", "561", "600", "700", "852"):
        if body[:1] == {"100": "2", "600": "2", "700": "2", "520": "8", "521": "8"}.get(tag):
            record.flag("VAL072", f"the importer drops a {tag} with first indicator {body[0]}", tag, body)
        elif tag == "246" and body[1:2] != "0":
            record.flag("VAL072", "the importer drops a 246 unless its second indicator is 0", tag, body)
        elif lost := [f"${code}" for code in {"561": "b", "852": "abce"}.get(tag, "") if values(body, code)]:
            record.flag("VAL072", f"the importer drops {in_words(lost)}", tag, body)
