"""Codes for languages, areas and relators, against the lists."""

from __future__ import annotations

from marcamc.cataloguing.codes import LANGUAGE_SUBFIELDS, URI, code_list, unstacked
from marcamc.commands.validate.case import Case, blanks_shown
from marcamc.core.diagnostics import quote
from marcamc.core.record import values

_NAMES = "100", "110", "111", "600", "610", "611", "700", "710", "711", "720", "800", "810", "811"
_NO_LANGUAGE = ("   ", "|||")


def check_languages(case: Case) -> None:
    main = case.fixed[35:38]
    sound = main not in ("", *_NO_LANGUAGE) and _check_language(case, main, "008/35-37", "008", case.fixed)
    for tag, body in case.each("040"):
        for code in values(body, "b")[:1] if "\x1fb" in body else ():
            if len(code) > 3 and all(one in code_list("languages") for one in unstacked(code)):
                case.obsolete("VAL034", "several language codes share $b", tag, body)
            else:
                _check_language(case, code, "$b", tag, body)
    compared = case.authority or not sound or main in ("mul", "zxx")
    for tag, body in case.each("041"):
        if body[1:2] != " " or "\x1f2" in body:
            continue
        texts = values(body, LANGUAGE_SUBFIELDS)
        codes = dict.fromkeys(code for text in texts for code in unstacked(text))
        known = [code for code in codes if _check_language(case, code, "", tag, body)]
        if len(known) == len(codes) and any(len(text) > 3 for text in texts):
            case.obsolete("VAL034", "several language codes share one subfield", tag, body)
        if not compared and (texts := values(body, "a")):
            compared, first = True, unstacked(texts[0])[0]
            if first != main and first in known:
                case.flag("VAL035", f"the first language is {first}, but 008/35-37 is {main}", tag, body)


def _check_language(case: Case, code: str, where: str, tag: str, body: str) -> bool:
    known = code_list("languages").get(code)
    if known is None:
        if code.strip():
            case.flag(
                "VAL032", f"{where} {quote(blanks_shown(code))} is not a language code".lstrip(), tag, body
            )
    elif known.obsolete:
        case.obsolete("VAL031", f"the language code {code} ({known.name}) is obsolete", tag, body)
    return known is not None


def check_areas(case: Case) -> None:
    for tag, body in case.each("043"):
        for code in filter(str.strip, values(body, "a")):
            known = code_list("geographic-areas").get(code)
            if known is None:
                padded = code.lower().rstrip(" -.").ljust(7, "-")
                hint = f"; write {padded}" if padded in code_list("geographic-areas") else ""
                case.flag("VAL033", f"{quote(code)} is not a geographic area code{hint}", tag, body)
            elif known.obsolete:
                case.obsolete("VAL031", f"the area code {code} ({known.name}) is obsolete", tag, body)


def check_relators(case: Case) -> None:
    for tag, body in case.each(*_NAMES) if "\x1f4" in case.text else ():
        if "\x1f4" in body:
            for code in filter(str.strip, values(body, "4")):
                known = code_list("relators").get(code.rstrip(" .,"))
                if known is None and not URI(code):
                    case.flag("VAL037", f"$4 {quote(code)} is neither a relator code nor a URI", tag, body)
                elif known and known.obsolete:
                    case.obsolete("VAL031", f"the relator code {code} ({known.name}) is obsolete", tag, body)
