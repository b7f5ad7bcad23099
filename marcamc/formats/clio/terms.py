"""An entry's index terms: tagged ones, independent ones and abbreviations, merged into one string."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from marcamc.cataloguing.casing import is_forename, recase
from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.filing import fold, nonfiling
from marcamc.cataloguing.names import split_life_dates
from marcamc.cataloguing.wordlists import list_lines
from marcamc.core.diagnostics import MarcamcError, quote
from marcamc.formats.clio.entry import ended
from marcamc.formats.clio.marks import MARK, Mark

TermKind = Literal["person", "body", "title", "place", "topic", "unexpanded"]

_SHORTENED = re.compile(
    r"(?:(?<![^\s(.-])(?<!War )[^\W\d_]|\b(?:Am|Assn|Assoc|Bros|Co|Corp|Dept|Dr|Ft|Gen|Gov|Hist|Inc|Jr|Ltd"
    r"|Mfg|Mrs?|Mt|Natl|No|Rev|Soc|Sr|Ste?|Univ|etc|vs?))\.$"
)
# The stop after Kuhn, Thomas S. or Selig Co. ends the term too, unless more of the name follows.
_WHOLE_NAME = re.compile(r"(?:, [^,]*[^\s,][ .][A-Z]|,[^,]*,? [JS]r| (?:Co|Corp|Inc|Ltd))\.$")
_MORE_OF_A_NAME = re.compile(r"\s+(?:(?:[^\W\d]|Jr|Sr|Inc|Ltd)(?:\.|$)|I+\b|&|(\w++)(?!,))")
_STOP_OR_GROUP = re.compile(r"<<[^<>]+>|\([^()]*\)|;|\.(?=\s+[^\sa-z(])")
_ABBREVIATION = re.compile(
    r"([^\s.,;()]+)(\.?\s*\((?:[^()]|\([^()]*\))*\)?|,\s*(?![A-Z\d]{2,}\b)[^\s.;][^.;]*)?"
)
_LIST_LINE = re.compile(r'"?([^\s=,;:".()]+)\.?"?\s*[\s=,;:]\s*"?([^\s",;=].*?)"?[,;\s]*')
_QUALIFIER = re.compile(r"\s*\(([^()]*)\)$")
_NOT_A_FORENAME = re.compile(r"^(?:[a-z]|$)|(?i:\b(?:of|the|for|in|on|and)$)")
_FEATURES = ("camp", "cape", "fort", "lake", "mount", "port")
_INVERTED = re.compile(r"[^\s,]+(?: [^\s,]+){0,2}, ([A-Z][^\s,]*)[^,]*(?:, (?:Jr\.|Sr\.|I+))?")
# Migration, Internal; Art, Modern; Women, absence of.
_LIKE_A_TOPIC = re.compile(
    r"(?:ion|ing|ment|ism|ics|ure|ity|ies), | [a-z]|\w\w(?:al|an|ic|ish|ese|ern|ive|ary|ed|[ae]nt|ign|us)$"
)
_IN_A_STATE = re.compile(r", (?:N\.[CDHJMY]|S\.[CD]|D\.C|R\.I)\.$")
_BODY_WORDS = (
    "Academy Association Church Club Co. College Company Corporation Inc. Institute League Library Museum "
    "Party Railroad Society University"
)
_BODY_ENDINGS = tuple(f" {word}" for word in _BODY_WORDS.split())
_BODY_OF = re.compile(r"^(?:Bureau|College|Department|University) of |\bSociety of ")
_MAY_HAVE_ARTICLE = re.compile(r"\W*(?:the|an?) ", re.IGNORECASE)
_REGIONS = (
    "Africa; Asia; Europe; Great Britain; Latin America; New England; New France; New Spain; Russia; USSR"
)
_TITLES = ("periodical", "newspaper", "book", "film", "novel", "play", "poem", "song")


class IndexTerm(NamedTuple):
    text: str
    kind: TermKind
    key: str
    """The folded text by which terms are compared."""
    broader: str
    """The key without its qualifier, if it has one."""


def _trimmed(text: str) -> str:
    """A term without the punctuation of the sentence or list that it stood in."""
    text = " ".join(text.split()).strip(",;: ")
    return text[:-1].rstrip() if text.endswith(".") and not _SHORTENED.search(text[-8:]) else text


@cache
def _places() -> frozenset[str]:
    names = [code.name for code in code_list("countries").values()] + _REGIONS.split("; ")
    return frozenset(fold(_QUALIFIER.sub("", name)) for name in names)


@lru_cache(maxsize=10_000)
def term(text: str, kind: TermKind | None = None) -> IndexTerm:
    """A term, of the kind that its form shows if none is given."""
    text = _trimmed(text)
    key = fold(_without_article(text)).rstrip(".")
    qualifier = _QUALIFIER.search(text[-200:]) if text.endswith(")") else None
    head = text[: -len(qualifier[0])] if qualifier else text
    if qualifier and qualifier[1].lower() in _TITLES:
        kind = "title"
    broader = key.rpartition("(")[0].rstrip(" .") if qualifier else ""
    return IndexTerm(text, kind or _kind(head), key, broader)


def _kind(head: str) -> TermKind:
    if len(head) > 200:
        return "topic"
    if fold(head) in _places() or _IN_A_STATE.search(head):
        return "place"
    if ", " in head and _is_person(head):
        return "person"
    return "body" if head.endswith(_BODY_ENDINGS) or (" of " in head and _BODY_OF.search(head)) else "topic"


def _is_person(heading: str) -> bool:
    name, dates = split_life_dates(heading)
    inverted = _INVERTED.fullmatch(name)
    if not inverted or name.endswith(" of") or (dates and fold(name.partition(",")[0]) in _places()):
        return False
    return bool(dates or is_forename(inverted[1]) or re.search(r" [A-Z]\.", name))


def _independent(text: str) -> IndexTerm:
    """Subjects are mostly in the list of headings, so an inverted term that is not is mostly a name."""
    found = term(text)
    name = found.text[:200].partition(" (")[0]
    if (
        ", " not in name
        or found.kind != "topic"
        or not _INVERTED.fullmatch(name)
        or _LIKE_A_TOPIC.search(name)
    ):
        return found
    return found._replace(kind="person") if _places().isdisjoint(map(fold, name.split(", "))) else found


def _without_article(text: str) -> str:
    return text[nonfiling(text) :] if _MAY_HAVE_ARTICLE.match(text) else text


@lru_cache(maxsize=10_000)
def tagged_term(keyed: str, in_capitals: bool = False, after: str = "") -> IndexTerm:
    """The term that a mark gives. `in_capitals` says that the whole text is, as articles' titles are."""
    before, rest = (" ".join(part.split()) for part in Mark(0, keyed).words)
    if not before:
        rest = recase(rest, "name") if in_capitals else rest
        rest = rest if rest.lower().startswith("the hague") else _without_article(rest)
        kind: TermKind | None = "person" if keyed.startswith("<<#") and rest[:1] != "#" else None
        return term(_capitalized(rest) + after, kind)
    before = _without_article(f"{before} x")[:-2]  # the x stands for the word that an article leads to
    is_place = fold(before) in _FEATURES
    is_person = not is_place and not _NOT_A_FORENAME.search(before)
    if in_capitals:
        before, rest = recase(f"{before}\n{rest}", "person" if is_person else "name").split("\n")
    surname, comma, suffix = _trimmed(rest).partition(", ")
    heading = _capitalized(surname) + (f", {before}" if before else "") + comma + suffix
    return term(heading + after, "person" if is_person else "place" if is_place else "topic")


def _capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def _listed(line: str) -> Iterator[str]:
    """The terms in a line. They end at a semicolon, or at a full stop that is not only an abbreviation's."""
    start = 0
    for found in _STOP_OR_GROUP.finditer(line):
        end = found.end()
        if found[0] == ";" or (found[0] == "." and _ends_a_term(line[max(end - 80, start) : end], line, end)):
            yield line[start:end]
            start = end
    yield line[start:]


def _ends_a_term(before: str, line: str, end: int) -> bool:
    if not _SHORTENED.search(before[-8:]):
        return True
    more = _MORE_OF_A_NAME.match(line, end)
    return bool(_WHOLE_NAME.search(before)) and not (more and (not more[1] or is_forename(more[1])))


@lru_cache(maxsize=10_000)
def independent_terms(line: str) -> list[IndexTerm]:
    """The terms of an XY line. There, what follows a mark belongs to its term: `<<Liberty> (periodical)`."""
    terms = []
    for text in map(str.strip, _listed(line)):
        opening = MARK.match(text)
        if opening and "<<" not in text[2:]:
            terms.append(tagged_term(opening[0], False, text[opening.end() :].rstrip(".; ")))
        else:
            terms.append(_independent(MARK.sub(r"\1", text) if "<<" in text else text))
    return [found for found in terms if found.key]


def independent_line(wanted: IndexTerm) -> str:
    """An XY line that reads back as this one term, of its kind if marks can say so."""
    text = wanted.text
    surname, _, rest = text.partition(", ")
    forenames, comma, suffix = rest.partition(", ")
    as_person = f"<<{forenames} #{surname}{comma}{suffix}>." if forenames else f"<<#{text}>."
    readings = {line: independent_terms(line) for line in (ended(text), as_person, f"<<{text}>.")}
    same = [line for line, terms in readings.items() if [found.text for found in terms] == [text]]
    is_person = wanted.kind == "person"
    fitting = [line for line in same if (readings[line][0].kind == "person") == is_person]
    return (fitting or same or [ended(text)])[0]


def merged(terms: Iterable[IndexTerm]) -> list[IndexTerm]:
    """Each term once. One that another repeats with a qualifier gives way to it."""
    by_key: dict[str, IndexTerm] = {}
    for found in terms:
        earlier = by_key.get(found.key)
        if found.key and not (earlier and earlier.kind == "person"):
            by_key[found.key] = found  # editors' own spellings come last
    for found in list(by_key.values()):
        bare = by_key.pop(found.broader, None)
        if bare and bare.kind == "person" and found.kind == "topic" and found.key in by_key:
            by_key[found.key] = found._replace(kind="person")
    return [by_key[key] for key in sorted(by_key)]


class Abbreviations:
    """The preferred subject headings, by their abbreviations."""

    def __init__(self, path: Path) -> None:
        headings: dict[str, str] = {}
        for line in list_lines(path):
            found = _LIST_LINE.fullmatch(line.text) if len(line.text) < 1000 else None
            if not found:
                problem = f"{quote(line.text)} is not an abbreviation and then its heading."
            elif headings.setdefault(found[1].upper(), _trimmed(found[2])) != _trimmed(found[2]):
                problem = (
                    f"{found[1]} is {quote(headings[found[1].upper()])} already, and here {quote(found[2])}."
                )
            else:
                continue
            raise MarcamcError(
                "CLO011", problem, file=path.name, location=f"line {line.number}", value=line.text
            )
        self._headings: Mapping[str, str] = headings
        self._by_heading = {heading: short for short, heading in reversed(headings.items())}

    def terms(self, line: str) -> list[IndexTerm]:
        """The terms of an XX line, such as `EDS. METHEP (South).` One that the list lacks stays as keyed."""
        terms = []
        for short, modifier in _ABBREVIATION.findall(line):
            heading = self._headings.get(short.upper())
            if modifier and modifier[0] != ",":
                modifier = " " + modifier.lstrip(". ")
            terms.append(term(heading + modifier) if heading else term(short + modifier, "unexpanded"))
        return terms

    def line(self, wanted: IndexTerm) -> str | None:
        """The XX line for a term, if the list has its heading."""
        for heading in (wanted.text, wanted.text.partition(" (")[0]):
            if heading in self._by_heading:
                line = f"{self._by_heading[heading]}{wanted.text[len(heading) :]}."
                return line if [found.text for found in self.terms(line)] == [wanted.text] else None
        return None
