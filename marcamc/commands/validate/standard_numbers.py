"""The form and check digits of ISBNs, ISSNs, LCCNs and the numbers of 024."""

from __future__ import annotations

import re

from marcamc.cataloguing.numbers import is_lccn, number_fault
from marcamc.commands.validate.context import RecordContext
from marcamc.core.diagnostics import quote
from marcamc.core.record import SUBFIELD, values

_LINKS = [
    "760",
    "762",
    "765",
    "767",
    "770",
    "772",
    "773",
    "774",
    "775",
    "776",
    "777",
    "780",
    "785",
    "786",
    "787",
]
_SERIES = ["440", "490", "800", "810", "811", "830"]
PLACES = {
    "020": {"a": "ISBN"},
    "022": {"a": "ISSN", "l": "ISSN"},
    "023": {"a": "ISSN"},
    **{tag: {"x": "ISSN"} for tag in _SERIES},
    **{tag: {"x": "ISSN", "z": "ISBN"} for tag in _LINKS},
}
_AUTHORITY_TAGS = "020", "022", "023"
_KINDS_BY_INDICATOR = {"1": "UPC", "2": "ISMN", "3": "EAN"}
_KINDS_BY_SOURCE = {"isni": "ISNI", "orcid": "ORCID", "ismn": "ISMN", "ean": "EAN", "upc": "UPC"}
# A number ends where its qualifier or punctuation begins, as in "0-19-852663-6 (pbk.) :".
_NUMBER = re.compile(
    r"\[?(?:IS[BS]N:? ?|https?://\S+/)?([0-9M][0-9A-Z-]*(?: [0-9X][0-9X-]*(?![\w.]))*x?)"
).match


def check_numbers(record: RecordContext) -> None:
    for tag in filter(PLACES.__contains__, record.fields):
        if record.authority and tag not in _AUTHORITY_TAGS:
            continue
        for body in record.fields[tag]:
            for code, kind in PLACES[tag].items():
                if SUBFIELD + code in body:
                    _check_subfield(record, kind, tag, body, code)


def check_024(record: RecordContext) -> None:
    for tag, body in record.each("024"):
        source = "".join(values(body, "2")).strip()
        if kind := _KINDS_BY_INDICATOR.get(body[:1]) or _KINDS_BY_SOURCE.get(source):
            _check_subfield(record, kind, tag, body, "a")


def _check_subfield(record: RecordContext, kind: str, tag: str, body: str, code: str) -> None:
    for text in filter(str.strip, values(body, code)):
        found = _NUMBER(text.strip())
        fault = number_fault(kind, found[1]) if found else "it does not begin with a number"
        if found and fault and not number_fault(kind, found[1].split()[0]):
            continue  # a qualifier that begins with a digit
        if fault:
            problem = f"${code} {quote(text)} is not a valid {kind}: {fault}"
            record.flag("VAL101", problem, tag, body, subfield=code, value=text)


def check_lccn(record: RecordContext) -> None:
    for tag, body in record.each("010"):
        for text in filter(str.strip, values(body, "a")):
            if not is_lccn(text):
                problem = f"$a {quote(text)} does not have the form of an LCCN"
                record.flag("VAL102", problem, tag, body, subfield="a", value=text)
