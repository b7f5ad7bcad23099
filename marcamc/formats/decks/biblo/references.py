"""Map the text of a BIBLO reference's cards to a MARC record, and back."""

from __future__ import annotations

import re
from functools import cached_property, lru_cache

from marcamc.cataloguing.dialects.undo import undo_downgrade
from marcamc.cataloguing.names import name_kind
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Record
from marcamc.crosswalk.legacy import LegacyMapping
from marcamc.crosswalk.reverse import FoundElements, ReadRule, Row, report_overruled_year
from marcamc.crosswalk.scope import Shape
from marcamc.formats.decks.biblo import citations
from marcamc.formats.decks.punch import check_letters, punchable

_PERSON, _BODY = {"KIND": "person"}, {"KIND": "body"}
_OTHER_SOURCES = ("PLACE", "PUBLISHER", "IMPRINT", "DEGREE", "THESIS")
"""Elements of a book or a thesis, which stand in for a journal."""
_READ_RULES = [
    ReadRule("245 ?? $a{TITLE} $b{TITLE} $n{TITLE} $p{TITLE} $k{TITLE} $f{TITLE} $g{TITLE}"),
    ReadRule("773 ?? $a{JOURNAL} $t{JOURNAL} $d{JOURNAL} $g{PAGES}"),
    ReadRule("260 ?? $a{PLACE} $b{PUBLISHER} $c{YEAR}"),
    ReadRule("264 ?1 $a{PLACE} $b{PUBLISHER} $c{YEAR}"),
    ReadRule("500 ?? $3Imprint $a{IMPRINT}"),
    ReadRule("500 ?? $3Publication data $a{IMPRINT}"),
    ReadRule("502 ?? $a{THESIS} $b{DEGREE} $c{THESIS} $d{YEAR}"),
    *(ReadRule(f"{tag} ?? $a{{NAME}}", "AUTHORS", _PERSON) for tag in ("100", "700")),
    *(ReadRule(f"{tag} ?? $a{{NAME}} $b{{NAME}}", "AUTHORS", _BODY) for tag in ("110", "111", "710", "711")),
    *(
        ReadRule(f"{tag} ?? " + " ".join(f"${code}{{TERM}}" for code in "avxyz"), "KEYWORDS", apart=True)
        for tag in ("600", "610", "611", "630", "648", "650", "651", "653", "655", "690")
    ),
]

_NOBODY = re.compile(r"(?:^|\s+)(?:ET\.? AL\.?|AND OTHERS)$|^ANON(?:\.|YMOUS)?$", re.IGNORECASE)
# ROSS JH; and, against the rule but easy to punch, ROSS J H, ROSS J.H. and ROSS JH JR.
_AUTHOR = re.compile(
    r"(.+?) ((?:[^\W\d_][-. ]{1,2}){1,4}[^\W\d_]\.?|[^\W\d_]{1,3}\.?|[B-DF-HJ-NP-TV-XZ]{4})"
    r"( (?:JR|SR|II|III)\.?)?"
)
_PARTICLE = re.compile(r"(?:^| )(?:D[AEIU]|DE[NR]|L[AE]|MA?C|ST|TE[NR]|V[AO]N)$", re.IGNORECASE)
_IN_PARENTHESES = re.compile(r"\(([^(),]*,[^()]*)\)\.?")
_YEAR = re.compile(r"(?<![0-9])[12][0-9]{3}(?![0-9])")


@lru_cache(maxsize=5000)
def _author(text: str) -> dict[str, str]:
    """`ROSS JH` as `ROSS, J. H.`. A name with no initials stays as it is."""
    match = _AUTHOR.fullmatch(text) if len(text) < 100 else None
    if match and match[2].isupper():
        surname, initials = match[1], re.findall(r"\w", match[2])
        # DE WET has no initials, and neither has BOTANICAL SOCIETY INC.
        is_word = len(initials) == 3 and _PARTICLE.search(surname)
        if not is_word and not (" " in surname and name_kind(text) != "person"):
            suffix = f",{match[3]}" if match[3] else ""
            return {"NAME": f"{surname}, {' '.join(f'{letter}.' for letter in initials)}{suffix}", **_PERSON}
    return {"NAME": text, **(_PERSON if name_kind(text) in ("person", "family") else _BODY)}


def _authors(text: str) -> list[dict[str, str]]:
    names: list[str] = []
    for piece in text.split(","):
        name = _NOBODY.sub("", " ".join(piece.split()))
        if names and " " not in names[-1] and re.fullmatch(r"(?:[A-Z]\.? ?){1,2}|(?:[A-Z]\. ?){3}", name):
            names[-1] += f" {name}"  # ROSS, JH
        elif name:
            names.append(name)
    return [_author(name) for name in names]


@lru_cache(maxsize=5000)
def _punched_name(name: str, kind: str) -> tuple[str, bool]:
    """A heading as BIBLO writes it, and whether that cost its forenames."""
    name = punchable(name if kind == "body" else _without_brackets(name))
    surname, _, rest = name.partition(",")
    forenames, _, suffix = rest.partition(",")
    if kind == "body" or not forenames.strip():
        return " ".join(name.replace(",", " ").rstrip(".").split()), False
    words = re.findall(r"[A-Z?][A-Z?']*", forenames.partition("(")[0])
    initials = "".join([word[0] for word in words])
    punched = " ".join(f"{surname} {initials} {suffix.replace(',', ' ')}".split())
    return punched, "(" in forenames or any(len(word) > 1 for word in words)


def _without_brackets(name: str) -> str:
    """Remove the brackets of a supplied name where they reach into the forenames, which become initials."""
    if "]" in name.partition(",")[2]:
        return name.replace("[", "").replace("]", "")
    return enclosed[1] if (enclosed := _IN_PARENTHESES.fullmatch(name)) else name


def _imprint(elements: Row, notes: str, record: Record) -> str:
    """Compose `PLACE: PUBLISHER`, or `PLACE, PUBLISHER.` for a deck's own reference, unless a note has it."""
    named = [elements[name] for name in ("PLACE", "PUBLISHER") if name in elements]
    if all(text.upper() in notes.upper() for text in named):
        return ""
    has_own_colon = any(":" in body for body in record.bodies("260"))  # a deck's imprint, as AMC, has none
    if re.fullmatch("[ 0-9]{4}", elements.get("ACCESSION", "")) and not has_own_colon:
        return ", ".join(named).removesuffix(".") + "."
    return ": ".join(named)


def _citation(elements: Row, lost: list[str], record: Record) -> str:
    """Compose the citation: a journal and its pages, or else a thesis note and an imprint."""
    thesis = ", ".join([elements[name] for name in ("DEGREE", "THESIS") if name in elements])
    whole = elements.get("IMPRINT", "")
    others = {"502": thesis, "imprint": _imprint(elements, f"{thesis} {whole}", record), "500": whole}
    if article := f"{elements.get('JOURNAL', '')} {elements.get('PAGES', '')}".strip():
        lost += [name for name, text in others.items() if text]
        return article
    return "; ".join(filter(None, others.values()))


def _rebuilt(entry: FoundElements, record: Record) -> dict[str, str]:
    """The text of each type of card, from the MARC alone."""
    elements, lost = entry.elements, entry.lost
    names = [_punched_name(row.get("NAME", ""), row.get("KIND", "")) for row in entry.groups["AUTHORS"]]
    lost += ["forenames (only initials)" for _, shortened in names if shortened]
    years = _YEAR.findall(elements.get("YEAR", "")) or _YEAR.findall((record.first("008") or "")[7:11])
    terms = [
        punchable(row["TERM"]).rstrip(".").replace(",", " ").replace("&", " ")
        for row in entry.groups["KEYWORDS"]
    ]
    return {
        "number": elements.get("ACCESSION", ""),
        "authors": ",".join([name for name, _ in names if name]) or "ANON",
        "year": years[0] if years else "",
        "title": punchable(elements.get("TITLE", "")),
        "citation": punchable(_citation(elements, lost, record)),
        "key words": " ".join(dict.fromkeys(["&".join(term.split()) for term in terms if term.strip()])),
    }


class BibloMapping(LegacyMapping):
    formats = ("biblo",)
    elements = Shape("biblo", ["ACCESSION", "LEVEL", "YEAR", "TITLE", "JOURNAL", "PAGES", *_OTHER_SOURCES])
    groups = (Shape("AUTHORS", ["NAME", "KIND"]), Shape("KEYWORDS", ["TERM"]))
    read_rules = _READ_RULES

    @cached_property
    def _mapped_sources(self) -> set[str]:
        """The elements of a book that the crosswalk has a field for. An older copy of it has none."""
        rules = str(self.crosswalk.data["field"]).upper()
        return {name for name in _OTHER_SOURCES if re.search(rf"\{{\s*{name}\b", rules)}

    def _source(self, citation: str, log: Log) -> dict[str, str]:
        """Give the elements of the citation card, and the level that they imply."""
        imprint = citations.imprint(citation)
        if imprint and imprint.keys() <= self._mapped_sources:
            log.count("biblo citations", "read as a thesis" if "THESIS" in imprint else "read as a book")
            return {"LEVEL": "item", **imprint}
        return {"LEVEL": "part" if citation else "item", **citations.host_item(citation)}

    def record(self, parts: dict[str, str], log: Log) -> Record:
        """The record for the text of a reference's cards."""
        elements = {
            "ACCESSION": parts["number"],
            "YEAR": parts["year"],
            "TITLE": " ".join(parts["title"].split()),
            **self._source(" ".join(parts["citation"].split()), log),
        }
        terms = [{"TERM": word.replace("&", " ")} for word in parts["key words"].split()]
        record = self.mapper.from_elements(
            elements, {"AUTHORS": _authors(parts["authors"]), "KEYWORDS": terms}, log
        )
        self.keep_residue(record, parts, _rebuilt(self.reverse.read(record), record))
        return record

    def parts(self, record: Record, log: Log) -> dict[str, str]:
        """The text of each type of card. It may be too long for the cards."""
        record = undo_downgrade(record, log)
        entry = self.reverse.read(record)
        rebuilt = _rebuilt(entry, record)
        parts = self.restore_residue(record, rebuilt, log)
        check_letters(record, parts, rebuilt, entry.text(), log)
        given, punched = entry.elements.get("YEAR", ""), parts.get("year", "")
        if any(year not in punched for year in _YEAR.findall(given)):
            entry.lost.append("a second year")
        elif given and not punched:
            entry.lost.append("a date that is not a year")
        elif given and not _YEAR.search(given) and punched == rebuilt["year"] != given:
            problem = f"the date {quote(given)} has no year, so the year card has {punched}, from 008."
            log.add("REV006", problem, severity="warning", tag="008", value=given)
        elif _YEAR.search(given):
            report_overruled_year(record, punched, log)
        self.report_losses(entry.lost, log)
        return parts
