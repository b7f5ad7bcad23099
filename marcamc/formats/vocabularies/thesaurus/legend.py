"""Parse a line of the listing, by the manual's "Terms and Symbols used in the Hard-Copy Thesaurus"."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from marcamc.crosswalk.scope import Shape
from marcamc.formats.vocabularies.mapping import VocabularyMapping
from marcamc.vocabulary import model
from marcamc.vocabulary.headings import PLACE_CODE, SUBDIVISION, TOPIC, Heading

RELATIONS = {
    "USE": model.SEE,
    "F": model.SEE_FROM,
    "U": model.BROADER,
    "D": model.NARROWER,
    "R": model.RELATED,
    "C": model.COORDINATE,
    "M": model.MODIFIER,
    "S": model.MODIFIES,
    "O": model.OPPOSITE,
    "P": model.PROHIBITED,
}
CODES = {relation: code for code, relation in RELATIONS.items()}

TOTAL = "TOTAL TAPE RECORDS PRINTED"
DESCRIPTOR, NOTE, PAGE, END = "B", "note", "page", "end"
"""The kinds of line, beside the codes of `RELATIONS`."""

# Misreadings in the scan of the manual: each printed text, and the texts that the scan has for it.
MISREADINGS = {
    "*": ("•",),  # a precode
    "CONT": ("CCNT", "C0NT", "CNT", "CONC"),  # the mark of a continuation
    "o": ("c", "d", "g", "q", "0"),  # a letter of a term, as its key has it
}
(BULLET,) = MISREADINGS["*"]

_KEYED = re.compile(rf"(USE|[BSFUDRCMOP]) (?:([*#={BULLET}]|-(?=\S)) ?)?(\S.*)")
_DAMAGED = re.compile(rf"(\S{{1,2}}) ([*#{BULLET}]) ?([A-Z].*)")
_PAGE = re.compile(r"A ?\d{1,3}\.?|\d{1,3}")
_END = re.compile(rf"{TOTAL} *(\d[\d,]{{0,11}})\.?")
# The tape holds a long entry as several records: (CONT), (CONT'D), (CONT A) and so on.
CONTINUED = re.compile(rf" ?\((?:CONT|{'|'.join(MISREADINGS['CONT'])})(?:'?D|\.| ?[A-C])?\)$")
_OPENS_A_NOTE = re.compile(r"(?:ALSO|AS|FOR|IF|IN|ON|ONLY|TERM|THIS|TO|UNDER|WHEN|WHERE|WITH|\w+LY)\b")


class ThesaurusMapping(VocabularyMapping):
    formats = ("urbandoc-thesaurus",)
    elements = Shape("urbandoc-thesaurus", ["NUMBER", "TERM", "USAGE", "KIND", "TRACINGS"])
    groups = (Shape("USE", ["TARGET"]), Shape("REFERENCES", ["CODE", "TARGET"]), Shape("NOTES", ["TEXT"]))
    scheme, kinds, relations = model.URBANDOC, (TOPIC, SUBDIVISION), frozenset(CODES)


class ParsedLine(NamedTuple):
    code: str
    """A code of the legend, or `NOTE`, `PAGE` or `END`. A damaged one is as the scan has it."""
    precode: str
    text: str


def parse_line(text: str) -> ParsedLine:
    """Parse a line by itself, once its indentation and list dash are removed."""
    if found := _KEYED.fullmatch(text):
        code, precode, term = found[1], found[2] or "", found[3]
        if precode == "-" and code not in ("B", "USE"):  # the legend's "M-AFTER-SCHOOL", or a place
            precode, term = "", f"-{term}"
        return ParsedLine(code, precode, term)
    if found := _DAMAGED.fullmatch(text):
        return ParsedLine(*found.groups())
    if found := _END.fullmatch(text):
        return ParsedLine(END, "", found[1].replace(",", ""))
    return ParsedLine(PAGE if _PAGE.fullmatch(text) else NOTE, "", text)


def is_substitute(words: str, under_subdescriptor: bool, is_term: Callable[[str], bool]) -> bool:
    """Whether USE and these words, without a precode, are a see reference. A scope note may begin so too."""
    if is_term(words) or PLACE_CODE.fullmatch(words):
        return True
    return under_subdescriptor and words.count(" ") < 3 and not _OPENS_A_NOTE.match(words.upper())


def usual_precode(term: Heading) -> str:
    return "" if term.is_subdivision else "*"


def see_from_part(listed: bool, precodes: tuple[str, str] | None) -> str:
    """How a see-from was printed: as an F line, as a USE entry with its two precodes, or as both."""
    return ("F" if listed else "") + (f" USE {precodes[0]} {precodes[1]}" if precodes else "")


def usual_parts(own: Heading, references: Iterable[model.Reference]) -> dict[str, str]:
    """The residue's parts for an entry that was printed in the usual way."""
    parts = {"precode": usual_precode(own)}
    for relation, other, _ in references:
        if relation == model.SEE:
            parts[f"use {other.key}"] = usual_precode(own)
        elif relation == model.SEE_FROM:
            parts[f"see {other.key}"] = see_from_part(True, (usual_precode(other), usual_precode(own)))
    return parts
