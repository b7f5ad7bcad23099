"""Build current MARC from rows typed by hand, which have no leader and few subfield marks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime

from marcamc.cataloguing import fixed_fields as fixed
from marcamc.cataloguing.dates import Dates, parse_dates
from marcamc.cataloguing.languages import language_code, language_names
from marcamc.cataloguing.names import split_life_dates
from marcamc.cataloguing.subjects import forms_and_places, split_place, subdivide
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import SUBFIELD, Pair, Record, values
from marcamc.crosswalk.indicators import settle
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import AMC_NOTES, WITH_THESAURUS, A, CellEntry, CellNotation, ParsedField

PEOPLE = ("100", "600", "700")
_ADDED_ENTRIES = ("700", "710", "711", "730")
_BETWEEN_HEADINGS = re.compile(r" *; *(?![^(]*\))(?:\x1fa)?|\x1fa")
_PACKED = re.compile(r";|--|\x1f2|\x1fa(?<=.....)")
_TITLE_DATES = re.compile(r"[,.]? \(?((?:ca?\. ?)?\d{4}[^A-Za-z]*(?:\(?bulk[^A-Za-z]*)?)$")
_YEAR = re.compile(r"(?<!\d)(?:1[4-9]|20)\d\d(?!\d)")
_MONTH = (
    r"\b(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?"
    r"|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)\b\.?"
)
# A year beside a month, or years that punctuation sets off. "The 1917 strike" is a topic, not a date.
_INNER_DATE = re.compile(
    rf"\b\d{{4}},? {_MONTH}(?: \d\d?\b)?|(?:\b\d\d? )?{_MONTH}(?: \d\d?)?,? \d{{4}}\b"
    r"|(?:(?<=[,\]] )|(?<=\[))(?:ca?\. ?)?\d{4}(?:-\d{4})?(?=\??(?:[,;:\]]| \[| to | from ))",
    re.IGNORECASE,
)
_WITH_SOURCE = ("041", "072", "600", "610", "611", "630", "650", "651", "655", "656", "657")
_RUN_ON_NOTE = re.compile(rf"(?:(?<=[.!?;])|(?<=[.!?][\"')\]])) +(?=(?:{AMC_NOTES}):? +(?:[A-Z]|\$[a-z]))")


def typed_entries(column: LayoutColumn, entry: CellEntry, log: Log) -> list[CellEntry]:
    """Parse tags typed where we write none: in the middle of a line of notes, or before a heading."""
    tag, text = entry
    if column.tagged:
        notes = _RUN_ON_NOTE.split(text)
        for note in notes[1:]:
            message = f"{quote(note, 40)}, in the middle of a line, is taken to open a note."
            log.add("ZBO026", message, column=column.name, tag=note[:3], value=note)
        return [(tag, note) for note in notes]
    if text[:3] in column.tags and tag >= "600" and re.match(r"\d{3} [A-Z]", text) and column.kind != "extra":
        return [(text[:3], text[4:])]
    return [entry]


def language_of(pairs: list[Pair]) -> str:
    return next((body[35:38] for tag, body in pairs if tag == "008"), "")


def with_indicators(notation: CellNotation, pair: Pair, pairs: list[Pair], language: str) -> str:
    """The body of a field that left its indicators unsaid, with those that its text calls for."""
    tag, body = pair
    if tag in _WITH_SOURCE and SUBFIELD + "2" in body:
        body = f"{body[0]}7{body[2:]}"
    elif tag in _WITH_SOURCE and body[1] == "7":
        body += SUBFIELD + "2local"
    automatic = notation.automatic.get(tag, "")
    if "?" not in automatic:
        return body
    marks = "".join(mark if mark == "?" else given for mark, given in zip(automatic, body, strict=False))
    return settle(tag, marks + body[2:], pairs, language)


def split_headings(tag: str, body: str) -> list[str]:
    """Split the fields and subfields that were run together: `A; B`, `A $a B`, `A--B`, `Name, 1869-1940`."""
    if body[2:4] != A:
        return [body]
    if tag in ("041", "043"):
        if SUBFIELD in body[4:]:
            return [body]
        return [body[:2] + "".join(A + code for code in _codes(tag, body[4:]))]
    if tag[0] != "6" and tag not in ("100", "752") and tag not in _ADDED_ENTRIES:
        return [body]
    headings = [body[4:]] if tag == "100" else filter(None, _BETWEEN_HEADINGS.split(body[4:]))
    found = []
    for heading in headings:
        if tag[0] == "6" and "--" in heading:
            heading = subdivide(heading, forms_and_places())
        elif tag == "752" and "--" in heading and SUBFIELD not in heading:
            heading = split_place(heading)
        if tag in PEOPLE and SUBFIELD + "d" not in heading:
            first, mark, rest = heading.partition(SUBFIELD)
            name, dates = split_life_dates(first)
            heading = f"{name},{SUBFIELD}d{dates}{mark}{rest}" if dates else heading
        found.append(body[:4] + heading)
    return found or [body]


def _codes(tag: str, text: str) -> list[str]:
    words = [word for word in re.split(r"[ ,;/]+", text.lower()) if word]
    if tag == "043":
        return [word.ljust(7, "-") for word in words] if all("-" in word for word in words) else [text]
    named = [language_code(name) for name in language_names(text)]
    stacked = [language_code(word[i : i + 3]) for word in words for i in range(0, len(word), 3)]
    return next(([c for c in codes if c] for codes in (named, stacked) if codes and all(codes)), [text])


def reads_otherwise(notation: CellNotation, pair: Pair, pairs: list[Pair]) -> bool:
    """Whether a field written without its indicators would be taken for something else by these rules."""
    tag, body = pair
    if body[:2] != notation.usual.get(tag, "  "):
        return False
    is_automatic = tag in PEOPLE or "?" in notation.automatic.get(tag, "")
    if tag > "600" and not is_automatic and body[1] != "7" and not _PACKED.search(body):
        return False
    completed = with_indicators(notation, pair, pairs, language_of(pairs))
    return completed != body or split_headings(tag, body) != [body]


def may_read_otherwise(notation: CellNotation) -> frozenset[str]:
    """The only tags for which `reads_otherwise` can be true."""
    automatic = [tag for tag, marks in notation.automatic.items() if "?" in marks]
    subjects = map(str, range(600, 700))
    return frozenset([*automatic, *_WITH_SOURCE, *_ADDED_ENTRIES, "043", "100", "752", *subjects])


def typed_record(
    fields: list[ParsedField], notation: CellNotation, thesaurus: str, now: datetime, log: Log
) -> Record:
    """A record of fields as `CellNotation.read` gives them, with a new leader and an 008 if it has none.

    `thesaurus` replaces the second indicator 0 that would claim its subjects for the Library of Congress.
    """
    fields = in_order([part for field in fields for part in _separated(field, thesaurus)])
    pairs = [pair for pair, _ in fields]
    languages = [code for tag, body in pairs if tag == "041" for code in values(body, "a")]
    language = language_of(pairs).strip() or (language_code(languages[0][:3]) if languages else None) or "und"
    pairs = with_all_indicators(notation, fields, language)
    pairs = [(tag, kept) for tag, body in pairs if (kept := _as_005(body, log) if tag == "005" else body)]
    leader = new_leader(pairs)
    if not any(tag == "008" for tag, _ in pairs):
        dates = _dates(pairs) or _date_inside_title(pairs, log)
        data = fixed.new_008(leader, now, dates=fixed.dates_008(dates, leader[7]), language=language)
        pairs.insert(sum(tag < "008" for tag, _ in pairs), ("008", data))
    return Record(leader, pairs)


def _separated(field: ParsedField, thesaurus: str) -> Iterator[ParsedField]:
    (tag, body), unsaid = field
    for part in split_headings(tag, body) if unsaid else [body]:
        claims_lcsh = unsaid and tag in WITH_THESAURUS and part[1] == "0"
        yield (tag, part[0] + thesaurus + part[2:] if claims_lcsh else part), unsaid


def with_all_indicators(notation: CellNotation, fields: list[ParsedField], language: str) -> list[Pair]:
    pairs = [pair for pair, _ in fields]
    return [
        (tag, with_indicators(notation, (tag, body), pairs, language) if unsaid else body)
        for (tag, body), unsaid in fields
    ]


def in_order(fields: list[ParsedField]) -> list[ParsedField]:
    """Sort by tag, but leave notes and headings as they were typed within their block."""
    return sorted(fields, key=_sort_key)


def _sort_key(field: ParsedField) -> str:
    (tag, _), _ = field
    return tag if tag < "500" else tag[0]


def new_leader(pairs: list[Pair]) -> str:
    """The paper leaves the leader to the program that writes MARC. A record with a host is a subunit."""
    return fixed.new_leader("p", "d" if any(tag == "773" for tag, _ in pairs) else "c")


def _dates(pairs: list[Pair]) -> Dates | None:
    title = next((body for tag, body in pairs if tag == "245"), "")
    texts = [" ".join(values(title, "fg"))]
    texts += [text for tag, body in pairs if tag == "260" for text in values(body, "c")]
    texts += [found[1] for text in values(title, "ak") if (found := _TITLE_DATES.search(text[-100:]))]
    return next(filter(None, (parse_dates(text) for text in texts if text)), None)


def _date_inside_title(pairs: list[Pair], log: Log) -> Dates | None:
    """Parse the one date in a title such as `[Letter] 1917 June 15 [New York to] Orla Verrine`."""
    title = " ".join(text for tag, body in pairs if tag == "245" for text in values(body, "abk"))
    found = _INNER_DATE.search(title)
    if not found or _YEAR.findall(title) != _YEAR.findall(found[0]) or not (dates := parse_dates(found[0])):
        return None
    log.add(
        "ZBO029", f"{quote(found[0])} in the title is taken for the date in 008.", tag="245", value=found[0]
    )
    return dates


def _as_005(text: str, log: Log) -> str:
    digits = re.sub(r"[-:T ]", "", text.strip())
    digits = "19" + digits if re.fullmatch(r"[6-9]\d{5}(?:\d{4}|\d{6})?", digits) else digits  # as in 008
    match = re.fullmatch(r"(\d{8})(\d{4}|\d{6})?(\.\d)?", digits, re.ASCII)
    try:
        if match:
            stamp = match[1] + (match[2] or "").ljust(6, "0")
            datetime.strptime(stamp, "%Y%m%d%H%M%S")
            return stamp + (match[3] or ".0")
        for form in ("%m/%d/%y", "%m/%d/%Y"):  # as dBASE III shows a date
            if re.fullmatch(r"\d\d?/\d\d?/" + (r"\d\d" if form.endswith("y") else r"\d{4}"), digits):
                return fixed.new_005(datetime.strptime(digits, form))
    except ValueError:
        pass
    log.add("ZBO024", f"{quote(text)} is not a date and time, and is left out.", tag="005", value=text)
    return ""
