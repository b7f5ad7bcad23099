"""The boxes of an entry as the elements that the crosswalk names, and back."""

from __future__ import annotations

import re
from collections.abc import Mapping

from marcamc.cataloguing.casing import language_of
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Record
from marcamc.crosswalk.reverse import FoundElements, ReadRule, Row
from marcamc.crosswalk.scope import Shape
from marcamc.formats.clio import sources
from marcamc.formats.clio.authors import ROLES, authors, keyed_name
from marcamc.formats.clio.chronology import chronology
from marcamc.formats.clio.entry import TYPE_LETTERS, EntryType, ended

Boxes = dict[str, str]
"""The text of each tag, without marks. A tag that repeats has a line for each time."""

_OWN = ("CLASSIFICATION", "TYPE", "NUMBER", "TITLE", "TRANSLATION", "LANGUAGE")
_CHRONOLOGY = ("CODES", "TIME_CODES", "SPAN", "YEARS")
MAIN = Shape("clio", (*_OWN, *sources.ELEMENTS, *_CHRONOLOGY))
GROUPS = (
    Shape("AUTHORS", ("NAME", "KIND", "ROLE")),
    Shape("EDITORS", ("NAME", "KIND")),
    Shape("IMPRINTS", ("PLACE", "PUBLISHER", "DATE")),
    Shape("ABSTRACTS", ("ABSTRACT", "ABSTRACTER")),
    Shape("TERMS", ("TERM", "KIND")),
    Shape("PERIODS", ("PERIOD",)),
    Shape("REVIEWS", ("JOURNAL", "CITATION", "REVIEWER", "REVIEW")),
    Shape("OTHERS", ("LABEL", "TEXT")),
)

_BODY = "$a{NAME} $b{NAME} $n{NAME} $d{NAME} $c{NAME}"
_SUBJECTS = {"600": "person", "610": "body", "611": "body", "630": "title", "650": "topic", "651": "place"}
READ_RULES = (
    ReadRule("245 ?? $a{TITLE} $k{TITLE} $b{TITLE} $n{TITLE} $p{TITLE} $f{TITLE}"),
    ReadRule("242 ?? $a{TRANSLATION} $b{TRANSLATION}"),
    ReadRule("260 ?? $a{PLACE} $b{PUBLISHER} $c{DATE}", "IMPRINTS"),
    ReadRule("500 ?? $3Imprint $a{SOURCE}"),
    ReadRule("300 ?? $a{EXTENT} $f{EXTENT}"),
    ReadRule("440 ?? $a{SERIES} $v{SERIES}"),
    ReadRule("490 ?? $a{SERIES} $v{SERIES}"),
    *(ReadRule(f"{tag} ?? {_BODY}", "AUTHORS", {"KIND": "body"}) for tag in ("110", "111", "710", "711")),
    *(
        ReadRule(
            f"{tag} ?? $a{{TERM|life_dates|subdivisions}} $b{{TERM|subdivisions}}", "TERMS", {"KIND": kind}
        )
        for tag, kind in _SUBJECTS.items()
    ),
    *(ReadRule(f"{tag} ?? $a{{TERM|subdivisions}}", "TERMS", {"KIND": "topic"}) for tag in ("655", "690")),
)

_CLASSIFICATION = re.compile(r"[A-Z] ?([A-Z]) ?\d*\.?")
_LOOSE_END = re.compile(r"\|(?:[ |]|(?<=[ /:;=,]\|))")
_DIGIT = re.compile(r"\d")
_LETTERS = {kind: letter for letter, kind in TYPE_LETTERS.items()}


def _stated_kind(classification: str) -> EntryType | None:
    found = _CLASSIFICATION.fullmatch(classification.upper())
    return TYPE_LETTERS.get(found[1]) if found else None


def elements_of(boxes: Boxes, log: Log) -> tuple[Row, dict[str, list[Row]]]:
    """The single elements and the groups, but for the terms."""
    code, number, title, translation, source, abstract, abstracter = (
        boxes.get(tag, "").replace("\n", " ").replace("\xa0", " ")
        for tag in ("XA", "XB", "XE", "XF", "XG", "XH", "XI")
    )
    kind = _stated_kind(code) or _guessed_kind(code, source, "XR" in boxes, log)
    elements, imprints, whole = sources.parse(source, kind)
    if whole:
        _report_unparsed(source, "the usual form for its type", log)
    elements.update(
        CLASSIFICATION=code, TYPE=kind, NUMBER=number.rstrip(". "), TITLE=title, TRANSLATION=translation
    )
    # Falk: every title that is not in English is translated, but for a journal's.
    if not translation and kind != "profile":
        elements["LANGUAGE"] = "eng"
    elif translation and (language := language_of(title)) and language != "eng":
        problem = f"the language is coded {language}, from the words of {quote(title)}."
        log.add("CLO017", problem, tag="008", value=title)
        elements["LANGUAGE"] = language
    summary = {name: text for name, text in (("ABSTRACT", abstract), ("ABSTRACTER", abstracter)) if text}
    groups = {
        # A journal is entered under its title, and the names in its profile are its editors'.
        "EDITORS" if kind == "profile" else "AUTHORS": _authors(boxes, log),
        "IMPRINTS": imprints,
        "ABSTRACTS": [summary] if summary else [],
    }
    if "XR" in boxes:
        groups["REVIEWS"] = [sources.parse_review(line) for line in boxes["XR"].split("\n")]
        for review in groups["REVIEWS"]:
            if "REVIEW" in review:
                _report_unparsed(review["REVIEW"], "a review's usual form", log)
    if "ZZ" in boxes:
        groups["PERIODS"] = _periods(boxes["ZZ"], elements, log)
    return elements, groups


def _guessed_kind(code: str, source: str, has_reviews: bool, log: Log) -> EntryType:
    kind = "book" if has_reviews else sources.kind_of(source)
    fault = f"{quote(code)} has no known type letter" if code else "the entry has no classification"
    named = "an article" if kind == "article" else f"a {kind}"
    log.add("CLO007", f"{fault}; by its source, it is read as {named}.", value=code or None)
    return kind


def _report_unparsed(text: str, form: str, log: Log) -> None:
    log.add("CLO009", f"{quote(text)} is not in {form}, so it is kept whole.", value=text)


def _periods(descriptor: str, elements: Row, log: Log) -> list[Row]:
    """Set the elements that code a chronologic descriptor, and return a row for each of its periods."""
    time = chronology(descriptor)
    for period in time.unread:
        problem = f"{quote(period)} cannot be read as a period; it is kept, without codes."
        log.add("CLO013", problem, tag="648", value=period)
    elements["CODES"], elements["TIME_CODES"] = ";".join(time.codes), ";".join(time.time_codes)
    elements["SPAN"] = ("other", "year", "range")[len(time.years)]
    elements["YEARS"] = ";".join([f"d{year:04}" for year in time.years])
    return [{"PERIOD": period} for period in time.periods]


def _authors(boxes: Boxes, log: Log) -> list[Row]:
    rows: list[Row] = []
    for line in filter(None, f"{boxes.get('XC', '')}\n{boxes.get('XD', '')}".split("\n")):
        for name, name_kind, role, keyed in authors(line.replace("\xa0", " ")):
            if keyed:
                problem = f"{quote(keyed)} is taken for a person's name, and filed as {quote(name)}."
                log.add("CLO008", problem, value=keyed)
            rows.append({"NAME": name, "KIND": name_kind} | ({"ROLE": role} if role else {}))
    return rows


def unchanged_by_marc(elements: Row, groups: Mapping[str, list[Row]]) -> FoundElements | None:
    """The same elements, if the shipped crosswalk is sure to read them back unchanged; or else None.

    MARC would trim a value's closing mark, part a name from its dates, and blur the rows of an imprint.
    """
    singles = {name: text for name, text in elements.items() if text}
    rows = {shape.name: groups.get(shape.name, []) for shape in GROUPS}
    texts = [*singles.values(), *[text for group in rows.values() for row in group for text in row.values()]]
    joined = f"|{'|'.join(texts)}|"
    odd = not joined.isprintable() or _LOOSE_END.search(joined)
    dated = any(_DIGIT.search(row["NAME"]) for row in rows["AUTHORS"] + rows["EDITORS"])
    blurred = any(len(row.keys() - {"DATE"}) < 2 for row in rows["IMPRINTS"])
    if odd or dated or blurred or "TITLE" not in singles:
        return None
    return FoundElements(singles, rows, [])


def kind_of(found: FoundElements, record: Record) -> EntryType:
    if kind := _stated_kind(found.elements.get("CLASSIFICATION", "")):
        return kind
    level = str(record.leader)[7]
    if record.first("502"):
        return "dissertation"
    return "article" if level in "ab" else "profile" if level in "is" else "book"


def names_in(found: FoundElements) -> list[Row]:
    """Authors, then editors."""
    editors = [{**row, "ROLE": "editor"} for row in found.groups["EDITORS"]]
    return [row for row in found.groups["AUTHORS"] + editors if "NAME" in row]


def boxes_of(found: FoundElements, record: Record) -> Boxes:
    """The boxes that a record's elements fill, but for XX and XY. Other elements go to `found.lost`."""
    elements, groups, lost = found
    kind, code = kind_of(found, record), elements.get("CLASSIFICATION", "")
    if not _CLASSIFICATION.fullmatch(code.upper()):
        lost += ["084"] if code else []
        code = f"A{_LETTERS[kind]}000"
    fixed = record.first("008") or ""
    if fixed[7:11].isdigit() and kind != "profile":
        elements.setdefault("YEAR", fixed[7:11])
    language = fixed[35:38].strip(" |")
    implied = language in ("", "eng", "und") or (
        "TRANSLATION" in elements and language == language_of(elements.get("TITLE", ""))
    )
    if not implied and "008" not in lost:
        lost.append("008")
    names = [_author_line(row, kind, lost) for row in names_in(found)]
    periods = " ".join([ended(row["PERIOD"]) for row in groups["PERIODS"]])
    boxes = {
        "XA": code,
        "XB": ended(elements.get("NUMBER", "")),
        "XC": "".join(names[:1]),
        "XD": "\n".join(names[1:]),
        "XE": elements.get("TITLE", ""),
        "XF": elements.get("TRANSLATION", ""),
        "XG": sources.compose(elements, groups["IMPRINTS"], kind, lost),
        "XH": " ".join([row["ABSTRACT"] for row in groups["ABSTRACTS"] if "ABSTRACT" in row]),
        "XI": "; ".join([row["ABSTRACTER"] for row in groups["ABSTRACTS"] if "ABSTRACTER" in row]),
        "XR": "\n".join(map(sources.compose_review, groups["REVIEWS"])),
        "ZZ": periods,
    }
    return {tag: text for tag, text in boxes.items() if text}


def codes_lost(elements: Mapping[str, str], periods: str) -> list[str]:
    """Coded dates that the chronologic descriptor will not give again."""
    time = chronology(periods)
    given = {*time.codes, *time.time_codes, *(f"d{year:04}" for year in time.years)}
    stated = " ".join([elements.get(name, "") for name in ("CODES", "TIME_CODES", "YEARS")])
    return [] if given.issuperset(stated.replace(";", " ").split()) else ["coded dates"]


def _author_line(row: Row, kind: EntryType, lost: list[str]) -> str:
    name, role = row["NAME"], row.get("ROLE", "").rstrip(".").lower()
    short = ROLES.get(role) or (f"{role}." if f"{role}." in ROLES.values() else "")
    if role and not short and not role.endswith("author"):
        lost.append("relator")
    return keyed_name(name, row.get("KIND", ""), "" if (kind, role) == ("profile", "editor") else short)
