"""What each line of the listing is, by the manual's "Terms and Symbols used in the Hard-Copy Thesaurus"."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from marcamc.crosswalk.scope import Shape
from marcamc.formats.vocabularies.legacy import Legacy
from marcamc.vocabulary.headings import PLACE_CODE, SUBDIVISION, TOPIC, Heading
from marcamc.vocabulary.model import (
    BROADER,
    COORDINATE,
    MODIFIER,
    MODIFIES,
    NARROWER,
    OPPOSITE,
    PROHIBITED,
    RELATED,
    SEE,
    SEE_FROM,
    URBANDOC,
)

RELATIONS = {
    "USE": SEE,
    "F": SEE_FROM,
    "U": BROADER,
    "D": NARROWER,
    "R": RELATED,
    "C": COORDINATE,
    "M": MODIFIER,
    "S": MODIFIES,
    "O": OPPOSITE,
    "P": PROHIBITED,
}
CODES = {relation: code for code, relation in RELATIONS.items()}

FORMAT = Legacy(
    "urbandoc-thesaurus",
    URBANDOC,
    [
        Shape("urbandoc-thesaurus", ["NUMBER", "TERM", "USAGE", "KIND", "TRACINGS"]),
        Shape("USE", ["TARGET"]),
        Shape("REFERENCES", ["CODE", "TARGET"]),
        Shape("NOTES", ["TEXT"]),
    ],
    kinds=(TOPIC, SUBDIVISION),
    relations=frozenset(CODES),
)

TOTAL = "TOTAL TAPE RECORDS PRINTED"
DESCRIPTOR, NOTE, PAGE, END = "B", "note", "page", "end"
"""What a line is, beside the codes of `RELATIONS`."""
BULLET = "•"
"""What a scan makes of `*`."""

_KEYED = re.compile(r"(USE|[BSFUDRCMOP]) (?:([*#=•]|-(?=\S)) ?)?(\S.*)")
_DAMAGED = re.compile(r"(\S{1,2}) ([*#•]) ?([A-Z].*)")
_PAGE = re.compile(r"A ?\d{1,3}\.?|\d{1,3}")
_END = re.compile(rf"{TOTAL} *(\d[\d,]{{0,11}})\.?")
# The tape holds a long entry as several records: (CONT), (CONT A) and so on, and the scan misreads those.
CONTINUED = re.compile(r" ?\(C[OC0]?N(?:T|(?<=CON)C)(?:'?D|\.| ?[A-C])?\)$")
_OPENS_A_NOTE = re.compile(r"(?:ALSO|AS|FOR|IF|IN|ON|ONLY|TERM|THIS|TO|UNDER|WHEN|WHERE|WITH|\w+LY)\b")


class Meaning(NamedTuple):
    code: str
    """A code of the legend, or `NOTE`, `PAGE` or `END`. A damaged one is as the scan has it."""
    precode: str
    text: str


def meaning(text: str) -> Meaning:
    """What a line says for itself, once it is without indentation and list dash."""
    if found := _KEYED.fullmatch(text):
        code, precode, term = found[1], found[2] or "", found[3]
        if precode == "-" and code not in ("B", "USE"):  # the legend's "M-AFTER-SCHOOL", or a place
            precode, term = "", f"-{term}"
        return Meaning(code, precode, term)
    if found := _DAMAGED.fullmatch(text):
        return Meaning(*found.groups())
    if found := _END.fullmatch(text):
        return Meaning(END, "", found[1].replace(",", ""))
    return Meaning(PAGE if _PAGE.fullmatch(text) else NOTE, "", text)


def is_substitute(words: str, under_subdescriptor: bool, is_term: Callable[[str], bool]) -> bool:
    """Whether USE and these words, without a precode, are a see reference. A scope note may begin so too."""
    if is_term(words) or PLACE_CODE.fullmatch(words):
        return True
    return under_subdescriptor and words.count(" ") < 3 and not _OPENS_A_NOTE.match(words.upper())


def usual_precode(term: Heading) -> str:
    return "" if term.is_subdivision else "*"


def see_from_part(listed: bool, precodes: tuple[str, str] | None) -> str:
    """How a see-from was printed: as an F line, as a USE entry with its two precodes, or as both."""
    return "F" * listed + (f" USE {precodes[0]} {precodes[1]}" if precodes else "")
