"""Checks on what a record says: its main entry, title, extent, headings and private notes."""

from __future__ import annotations

import re

from marcamc.cataloguing.codes import URI
from marcamc.cataloguing.filing import ARTICLES, filing_title, nonfiling
from marcamc.cataloguing.fixed_fields import with_positions
from marcamc.commands.validate.context import RecordContext
from marcamc.core.diagnostics import in_words, quote
from marcamc.core.record import values

MAIN_ENTRIES = frozenset(("100", "110", "111", "130"))
NONFILING_PLACES = {"130": 0, "240": 1, "242": 1, "243": 1, "245": 1, "630": 0, "730": 0, "740": 0, "830": 1}
"""Which indicator counts a title's non-filing characters."""
_LIVES = re.compile(
    r"\x1e(([167]00)[^\x1e]*?\x1fd[^\d\x1e\x1f]*(\d{3,4})\??(?: [A-Z][a-z]+\.?(?: \d\d?)?)? *[-–]"
    r"[^\d\x1e\x1f]*\b(\d{3,4})\b[^\x1e]*)"
).finditer
_BEFORE_CHRIST = re.compile(r"\b(?:b\.? ?c|a\.? ?c|v\.|av)", re.IGNORECASE)
_NUMBER = re.compile(r"\d|[¼½¾]|\b(?:one|two|three|four|five|six|seven|eight|nine|ten|half)\b", re.IGNORECASE)
_PLAIN_EXTENT = re.compile(r"..\x1fa[0-9.]+(?: | ?\x1ff)[a-z]").match
_FIRST_WORD = re.compile(r"\w+").match
_PLACE_WITH_ARTICLE = re.compile(
    r"\W*(?:The (?:Hague|Dalles|Pas|Bronx|Gambia|Bahamas|Woodlands)"
    r"|La (?:Habana|Rochelle|Spezia|Coruña|Jolla|Crosse)"
    r"|Las (?:Palmas|Cruces)|El (?:Dorado|Alamein|Escorial|Greco)|Le (?:Creusot|Puy|Caire|Corbusier)|L'Aquila"
    r"|Den (?:Bosch|Helder))\b"
).match
_WORD = re.compile(r"[^\W\d_]")
# Greek, Hebrew and Arabic have articles that our lists lack, and so does their romanization: al-, ha-.
_MAY_HIDE_AN_ARTICLE = re.compile(r"\W*(?:\w{1,3}[-'’]|[\u0370-\u03ff\u0590-\u06ff\u1f00-\u1fff])").match


def check_main_entry(record: RecordContext) -> None:
    present = list(filter(MAIN_ENTRIES.__contains__, record.fields))
    for tag in () if record.joined else present[1:]:
        record.flag("VAL040", f"{tag} is a second main entry, beside {present[0]}", tag, record.first(tag))
    title = record.title
    if title.startswith("1") and not present:
        scripts = [("880", body) for body in record.in_other_scripts("245", title) if body.startswith("1")]
        mend = {(tag, body): [(tag, "0" + body[1:])] for tag, body in [("245", title), *scripts]}
        problem = "first indicator 1 calls for a main entry, but there is no 1XX"
        record.flag("VAL042", problem, "245", title, mend=mend)
    if "240" in record.fields and present in ([], ["130"]):
        problem = "there is no 100, 110 or 111 for this uniform title"
        record.flag("VAL043", problem, "240", record.first("240"))


def check_heading(record: RecordContext) -> None:
    """An authority record has one heading."""
    present = [tag for tag in record.fields if tag[0] == "1" and tag in record.schema.fields]
    if not any(tag[0] == "1" for tag in record.fields):
        record.flag("VAL041", "the authority record has no heading (1XX)", "1XX")
    for tag in present[1:]:
        record.flag("VAL040", f"{tag} is a second heading, beside {present[0]}", tag, record.first(tag))


def check_title(record: RecordContext) -> None:
    title = record.title
    if "245" not in record.fields:
        record.flag("VAL041", "the record has no 245", "245")
    elif "\x1fa" in title or "\x1fk" in title:
        return
    elif len(title) > 3 and not record.has_finding("VAL004", tag="245"):  # it may be under a mistyped code
        record.flag("VAL041", "there is neither a title ($a) nor a form of material ($k)", "245", title)


def check_nonfiling(record: RecordContext) -> None:
    for tag, body in record.each(*NONFILING_PLACES):
        given = body[NONFILING_PLACES[tag] :][:1]
        if not given.isdecimal():
            continue
        title, count = filing_title(body), int(given)
        language = _title_language(record, tag, body)
        expected = nonfiling(title, language)
        if count == expected or not title:
            continue
        if not count and _opens_with_a_name(record, title, expected):
            continue
        if count and not expected:
            # A title need not be in the record's language, and we do not know every language's articles.
            counts = {nonfiling(title, other) for other in ARTICLES}
            expected = count if count in counts else max(counts)
            if _may_skip_an_unknown_article(title, count, language):
                continue
        # Cataloguers differ on whether a quotation mark or bracket after the article is counted.
        if count and count <= expected and not title[count:expected].strip("\"'“‘«(["):
            continue
        if expected:
            problem = (
                f"the non-filing count is {count}, but {quote(title[:expected])} is {expected} characters"
            )
        else:
            problem = f"the non-filing count {count} skips {quote(title[:count])}, which is no article"
        sure = certain_count(record, tag, body)
        mend = sure and with_positions(body, NONFILING_PLACES[tag], sure)
        record.flag("VAL044", problem, tag, body, value=title, mend=mend)


def _may_skip_an_unknown_article(title: str, count: int, language: str) -> bool:
    ends_a_word = count < len(title) and not title[count - 1].isalnum() and title[count] != " "
    ends_a_word |= not title[:count].isascii()  # counts of accents vary with the encoding
    return ends_a_word and (language not in ARTICLES or not _WORD.search(title[:count]))


def _title_language(record: RecordContext, tag: str, body: str) -> str:
    return next(iter(values(body, "y")), "") if tag == "242" else record.fixed[35:38]


def certain_count(record: RecordContext, tag: str, body: str) -> str | None:
    """Return a title's non-filing count, or None if it hangs on the language or the sense of a word.

    In an English record `The papers` gives 4 and `Papers` 0, but `Die Welt` and `The Hague` give None.
    """
    language, title = _title_language(record, tag, body), filing_title(body)
    count = nonfiling(title, language) if language in ARTICLES else 0
    if not count and title.startswith("The "):
        count = nonfiling(title, "eng")
    if count:
        return None if _opens_with_a_name(record, title, count) else str(count)
    if not title.strip() or _MAY_HIDE_AN_ARTICLE(title) or any(nonfiling(title, other) for other in ARTICLES):
        return None
    return "0" if language in ARTICLES or len(title.split()[0]) > 3 else None


def _opens_with_a_name(record: RecordContext, title: str, article: int) -> bool:
    """Tell whether the article is part of a name, and so is filed: a known place, or one of the headings."""
    if _PLACE_WITH_ARTICLE(title):
        return True
    word = _FIRST_WORD(title[article:])
    if not (word and word[0][0].isupper()):
        return False
    opening = title[:article] + word[0]
    names = [name for _, body in record.each("100", "600", "651", "700", "751") for name in values(body, "a")]
    return any(name.startswith(opening) for name in names)


def check_acquisition(record: RecordContext) -> None:
    for tag, body in record.each("541"):
        told = [
            what for code, what in (("b", "an address ($b)"), ("h", "a price ($h)")) if values(body, code)
        ]
        if told and body[0] in " 1":
            record.flag("VAL047", f"the note gives {in_words(told)}, but is not marked private", tag, body)


def check_host(record: RecordContext) -> None:
    level = record.leader[7]
    if level in "ad" and "773" not in record.fields and not record.leader_shifted:
        problem = f"leader/07 {level} makes this part of something, but no 773 says of what"
        record.flag("VAL048", problem, "773")


def check_extent(record: RecordContext) -> None:
    """Books and serials may say `pages` or `volumes` with no number, so this is for archival records."""
    if not record.archival:
        return
    for tag, body in record.each("300"):
        if _PLAIN_EXTENT(body):
            continue
        extent = " ".join(values(body, "af"))
        lacks = [what for what, found in (("number", _NUMBER), ("unit", _WORD)) if not found.search(extent)]
        if lacks and (extent.strip() or values(body, "3bceg")):
            record.flag("VAL049", f"the extent has no {in_words(lacks, 'or')}", tag, body)


def check_life_dates(record: RecordContext) -> None:
    for match in _LIVES(record.text):
        tag, born, died, body = match[2], int(match[3]), int(match[4]), match[1][3:]
        if born > died and not _BEFORE_CHRIST.search(" ".join(values(body, "d"))):
            record.flag("VAL053", f"born in {born}, but died in {died}", tag, body, subfield="d")


def check_addresses(record: RecordContext) -> None:
    for tag, body in record.each("856"):
        for address in values(body, "u"):
            if address.strip() and not URI(address.strip()):
                problem = f"$u {quote(address)} is not a whole URI"
                record.flag("VAL054", problem, tag, body, subfield="u", value=address)
