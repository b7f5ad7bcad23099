"""Codes for languages, areas and relators, against the lists."""

from __future__ import annotations

from marcamc.cataloguing.codes import LANGUAGE_SUBFIELDS, URI, code_list, unstacked
from marcamc.commands.validate.context import RecordContext, blanks_shown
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
        record.flag_obsolete("VAL031", problem, tag, body, subfield=sign, value=code)
    return known is not None


def _check_language(record: RecordContext, code: str, tag: str, body: str, sign: str | None = None) -> bool:
    known = check_code(record, "language", code, tag, body, sign)
    if not known and code.strip():
        problem = f"{_LANGUAGE_PLACES[tag]}{quote(blanks_shown(code))} is not a language code"
        record.flag("VAL032", problem, tag, body, subfield=sign, value=code)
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
            record.flag_obsolete("VAL034", "several language codes share one subfield", tag, body)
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
                padded = code.lower().rstrip(" -.").ljust(7, "-")
                hint = f"; write {padded}" if padded in code_list("geographic-areas") else ""
                problem = f"{quote(code)} is not a geographic area code{hint}"
                record.flag("VAL033", problem, tag, body, subfield="a", value=code)


def check_relators(record: RecordContext) -> None:
    for tag, body in record.each(*_NAMES) if "\x1f4" in record.text else ():
        for code in filter(str.strip, values(body, "4")):
            if not check_code(record, "relator", code, tag, body, "4") and not URI(code):
                problem = f"$4 {quote(code)} is neither a relator code nor a URI"
                record.flag("VAL037", problem, tag, body, subfield="4", value=code)
