"""Codes for languages, areas and relators, against the lists."""

from __future__ import annotations

from functools import cache

from marcamc.cataloguing.codes import LANGUAGE_SUBFIELDS, URI, code_list, unstacked
from marcamc.cataloguing.dialects.upgrade import with_languages_apart
from marcamc.cataloguing.fixed_fields import with_positions
from marcamc.commands.validate.context import RecordContext, blanks_shown, with_value
from marcamc.core.diagnostics import quote
from marcamc.core.record import subfields, values

_NAMES = "100", "110", "111", "600", "610", "611", "700", "710", "711", "720", "800", "810", "811"
_NO_LANGUAGE = ("   ", "|||")
_LANGUAGE_PLACES = {"008": "008/35-37 ", "040": "$b ", "041": ""}
_LISTS = {"country": "countries", "language": "languages", "area": "geographic-areas", "relator": "relators"}


def check_code(record: RecordContext, kind: str, code: str, tag: str, body: str, sign: str | None) -> bool:
    """Flag an obsolete code, and return whether the list of its kind has the code at all."""
    known = code_list(_LISTS[kind]).get(code.rstrip(" .,") if kind == "relator" else code)
    if known and known.obsolete:
        problem = f"the {kind} code {code} ({known.name}) is obsolete"
        mend = _with_code(kind, body, sign, code, _successor(kind, known.name))
        record.flag_obsolete("VAL031", problem, tag, body, subfield=sign, value=code, mend=mend)
    return known is not None


@cache
def _successor(kind: str, name: str) -> str | None:
    """Find the one current code that has the same name as an obsolete one."""
    listed = code_list(_LISTS[kind]).items()
    found = [code for code, known in listed if known.name == name and not known.obsolete]
    return found[0] if len(found) == 1 else None


def _tidied(kind: str, code: str) -> str | None:
    """Find the listed code that differs only in case, or in the blanks and marks around it."""
    bare = code.lower().strip(" .,;()")
    return bare if bare in code_list(_LISTS[kind]) else None


def _with_code(kind: str, body: str, sign: str | None, old: str, new: str | None) -> str | None:
    """Replace a code in subfield `sign`, or else in 008."""
    if new is None:
        return None
    if sign is None:
        return with_positions(body, 15 if kind == "country" else 35, new.ljust(3))
    for text in values(body, sign):
        body = with_value(body, sign, text, "".join([new if one == old else one for one in unstacked(text)]))
    return body


def check_place(record: RecordContext) -> None:
    fixed, place = record.fixed, record.fixed[15:18]
    if not check_code(record, "country", place.rstrip(), "008", fixed, None) and place != "|||":
        problem = f"008/15-17 {quote(blanks_shown(place))} is not a country code"
        # Two capitals may be an ISO code, and its AU is Australia where MARC's au is Austria.
        may_be_iso = len(place.strip()) == 2 and place.isupper()
        mend = None if may_be_iso else _with_code("country", fixed, None, place, _tidied("country", place))
        record.flag("VAL030", problem, "008", fixed, value=place, mend=mend)


def _check_language(record: RecordContext, code: str, tag: str, body: str, sign: str | None = None) -> bool:
    known = check_code(record, "language", code, tag, body, sign)
    if not known and code.strip():
        problem = f"{_LANGUAGE_PLACES[tag]}{quote(blanks_shown(code))} is not a language code"
        mend = _with_code("language", body, sign, code, _tidied("language", code))
        record.flag("VAL032", problem, tag, body, subfield=sign, value=code, mend=mend)
    return known


def check_languages(record: RecordContext) -> None:
    main = record.fixed[35:38]
    sound = main not in ("", *_NO_LANGUAGE) and _check_language(record, main, "008", record.fixed)
    for tag, body in record.each("040"):
        for code in values(body, "b")[:1] if "\x1fb" in body else ():
            if len(code) > 3 and all(one in code_list("languages") for one in unstacked(code)):
                record.flag_obsolete("VAL034", "several language codes share $b", tag, body, subfield="b")
            else:
                _check_language(record, code, tag, body, "b")
    if "041" in record.fields:
        _check_041(record, main if sound and main not in ("mul", "zxx") else None)


def _check_041(record: RecordContext, main: str | None) -> None:
    """The first $a is compared with `main`, the language in 008."""
    for tag, body in record.each("041"):
        if body[1:2] != " " or "\x1f2" in body:
            continue
        parts = [(sign, text) for sign, text in subfields(body) if sign and sign in LANGUAGE_SUBFIELDS]
        codes = {code: sign for sign, text in parts for code in unstacked(text)}
        known = [code for code, sign in codes.items() if _check_language(record, code, tag, body, sign)]
        if len(known) == len(codes) and any(len(text) > 3 for _, text in parts):
            problem = "several language codes share one subfield"
            record.flag_obsolete("VAL034", problem, tag, body, mend=with_languages_apart(body))
        if main and (texts := values(body, "a")):
            first = unstacked(texts[0])[0]
            if first != main and first in known:
                problem = f"the first language is {first}, but 008/35-37 is {main}"
                record.flag("VAL035", problem, tag, body, subfield="a", value=first)
            main = None


def check_areas(record: RecordContext) -> None:
    for tag, body in record.each("043"):
        for code in filter(str.strip, values(body, "a")):
            if not check_code(record, "area", code, tag, body, "a"):
                padded = code.lower().lstrip().rstrip(" -.").ljust(7, "-")
                hint = f"; write {padded}" if padded in code_list("geographic-areas") else ""
                problem = f"{quote(code)} is not a geographic area code{hint}"
                mend = with_value(body, "a", code, padded) if hint else None
                record.flag("VAL033", problem, tag, body, subfield="a", value=code, mend=mend)


def check_relators(record: RecordContext) -> None:
    for tag, body in record.each(*_NAMES) if "\x1f4" in record.text else ():
        for code in filter(str.strip, values(body, "4")):
            if not check_code(record, "relator", code, tag, body, "4") and not URI(code):
                problem = f"$4 {quote(code)} is neither a relator code nor a URI"
                mend = _with_code("relator", body, "4", code, _tidied("relator", code))
                record.flag("VAL037", problem, tag, body, subfield="4", value=code, mend=mend)
