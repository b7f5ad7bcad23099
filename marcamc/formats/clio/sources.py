"""Box G, the source of each type of entry, and a book's reviews: parse them, and compose them again.

The shapes are those of Falk's Figure 5, but for a journal profile's, which the paper does not show.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from marcamc.crosswalk.reverse import Row
from marcamc.formats.clio.entry import EntryType, ended

ELEMENTS = (
    *("JOURNAL", "CITATION", "YEAR", "SOURCE", "EDITION", "SERIES", "EXTENT"),
    *("INSTITUTION", "LISTED_IN", "LISTING", "ADDRESS", "FREQUENCY"),
)

_LONGEST = 1000
"""A longer text is no citation, and is kept whole."""
_YEAR = r"(?:1[4-9]|20)\d\d"
_YEARS = re.compile(rf"(?<![\d-]){_YEAR}(?![\d-])")
_NUMBERING = (
    r"(?=[ ,]*(?:[\d(:]|[IVXLC]+\b|(?i:vol|no|pp?|v)\.|\.?$))(?:[\d\s:,;./–-]|\([^()]*\)|[A-Za-z]{1,4}+)*+"
)
_ARTICLE = re.compile(
    rf"(?P<JOURNAL>.*?[^\s,]),? (?P<CITATION>(?P<YEAR>{_YEAR})(?:[-/]\d{{2,4}})?(?!\d){_NUMBERING})"
)
_EXTENT = r"(?:[ivxlc]+\b|[\[\d]).*?"
_BOOK = re.compile(
    rf"(?P<opening>[^:]+): (?P<rest>.+?), (?P<DATE>[\[c© ]*{_YEAR}[-\d?\]]*|n\.d\.)"
    rf"(?:\.|(?<=\.)|$)(?: (?P<EXTENT>{_EXTENT}))?"
)
_BEFORE_PLACE = re.compile(r"(.*(?:\beds?|\d|[a-z]{5}|\))\.) (?=[A-Z\[])")
_EDITION = re.compile(r"(?:\d+(?:st|nd|rd|th|d)|[Rr]ev\.|[Nn]ew)(?: \w+\.?){0,3} ed\.(?: |$)")
_SERIES = re.compile(
    r"\b(?:series|studies|monographs|papers|publications|library|no\. \d|vol\. \d)", re.IGNORECASE
)
_DISSERTATION = re.compile(
    rf"(?P<INSTITUTION>\D+?),? (?P<YEAR>{_YEAR})\.?(?: (?P<EXTENT>\d+ pp?\.))?"
    rf"(?: (?P<LISTED_IN>[A-Z]\D*?) (?P<LISTING>{_YEAR}\b.*?)\.?)?"
)
_FREQUENCY = re.compile(
    r"(?:^|(?<=[.;] ))((?:semi-?|bi-?)?(?:annual|monthly|weekly)|quarterly|biennial|irregular"
    r"|\w+ (?:times|issues) (?:a|per) year)(?:[.;] ?|$)",
    re.IGNORECASE,
)
_REVIEW = re.compile(
    r"(?P<JOURNAL>\D+?) (?P<CITATION>(?:\d\S* ?)?\([^()]+\):? [\divxlc][-–\divxlc]*(?:, \d[-–\d]*)*"
    rf"|{_YEAR} \d+(?:\([^()]+\))?: \d[-–\d]*)(?:\.|\.? (?P<REVIEWER>\D+))?"
)
_DATED_CITATION = re.compile(rf"{_YEAR}(?:[-/]\d{{2,4}})? ")
_UNKNOWN = ("n.p.", "n.d.")


class ParsedSource(NamedTuple):
    elements: Row
    imprints: list[Row]
    whole: bool = False
    """Whether it could not be parsed."""


def _named(found: re.Match[str]) -> Row:
    return {name: text for name, text in found.groupdict().items() if text and name.isupper()}


def kind_of(text: str) -> EntryType:
    """The type of entry that a source's shape suggests."""
    if len(text) <= _LONGEST:
        found = _DISSERTATION.fullmatch(text)
        if found and found["LISTED_IN"] and (found["EXTENT"] or found["LISTED_IN"] == "DAI"):
            return "dissertation"
        if _book(text):
            return "book"
    return "article"


def parse(text: str, kind: EntryType) -> ParsedSource:
    if not text:
        return ParsedSource({}, [])
    if len(text) <= _LONGEST:
        if kind == "profile":
            return _profile(text)
        if kind == "book":
            if source := _book(text):
                return source
        elif found := (_ARTICLE if kind == "article" else _DISSERTATION).fullmatch(text):
            return ParsedSource(_named(found), [])
    years = set(_YEARS.findall(text))
    whole = {
        "JOURNAL" if kind == "article" else "SOURCE": text,
        "YEAR": years.pop() if len(years) == 1 else "",
    }
    return ParsedSource(whole, [], whole=True)


def _book(text: str) -> ParsedSource | None:
    found = _BOOK.fullmatch(text)
    if not found:
        return None
    elements, opening = {"EXTENT": found["EXTENT"] or ""}, found["opening"]
    if edition := _EDITION.match(opening):
        elements["EDITION"], opening = edition[0].strip(), opening[edition.end() :]
    if before := _BEFORE_PLACE.match(opening):
        words = before[1] if re.search(r"\beds?\.$", before[1]) else before[1][:-1]
        elements["SERIES" if _SERIES.search(words) else "SOURCE"], opening = words, opening[before.end() :]
    imprints = []
    for part in f"{opening}: {found['rest']}".split("; "):
        place, _, publisher = part.partition(": ")
        if ": " in publisher or place.count(" ") > 4 or re.search(r"\d", place):
            return None
        imprints.append({"PLACE": place, "PUBLISHER": publisher})
    if not imprints[-1]["PUBLISHER"]:
        return None
    imprints[-1]["DATE"] = found["DATE"]
    imprints = [
        {name: text for name, text in row.items() if text.lower() not in _UNKNOWN} for row in imprints
    ]
    elements["YEAR"] = "".join(re.findall(_YEAR, found["DATE"])[:1])
    return ParsedSource(elements, imprints)


def _profile(text: str) -> ParsedSource:
    found = _FREQUENCY.search(text)
    if not found or (found.start() and found.end() < len(text)):
        return ParsedSource({"ADDRESS": text}, [])
    address = (text[: found.start()] + text[found.end() :]).strip("; ")
    return ParsedSource({"ADDRESS": address, "FREQUENCY": found[1]}, [])


def compose(elements: Row, imprints: list[Row], kind: EntryType, lost: list[str]) -> str:
    """Box G. The names of the elements that this type of entry has no place for are added to `lost`."""
    left = {name: elements[name] for name in ELEMENTS if name in elements}
    dates = [row["DATE"].rstrip(".") for row in imprints if "DATE" in row]
    lost += ["a second date"] * len(set(dates[1:]) - set(dates[:1]))
    year = left.pop("YEAR", "")
    date = dates[0] if dates else year
    publishers = [row for row in imprints if "PLACE" in row or "PUBLISHER" in row]
    if kind == "article" and ("JOURNAL" in left or "CITATION" in left):
        journal, citation = left.pop("JOURNAL", ""), left.pop("CITATION", "")
        if date[:4] in journal or date[:4] in citation or (not dates and _DATED_CITATION.match(citation)):
            date = ""
        text = " ".join(filter(None, (journal, date, citation)))
        lost += ["imprint"] * len(publishers)
    else:
        text = _sentences(left, publishers, kind, year, date)
    lost += [name.lower().replace("_", " ") for name in left]
    return text


def _sentences(left: Row, publishers: list[Row], kind: EntryType, year: str, date: str) -> str:
    """The source of anything but an article in a journal. The elements used are removed from `left`."""

    def take(*names: str) -> str:
        return " ".join([left.pop(name) for name in names if name in left])

    pieces = [take("SOURCE"), take("EDITION"), take("SERIES")]
    if "INSTITUTION" in left:
        pieces.append(f"{take('INSTITUTION')} {year or date}".strip())
    if publishers or (date and not any(date in piece for piece in pieces)):
        pieces.append(_imprint(publishers, date))
    pieces += take("EXTENT"), take("JOURNAL", "CITATION")
    if kind == "dissertation":
        pieces.append(take("LISTED_IN", "LISTING"))
    elif kind == "profile":
        pieces += take("ADDRESS"), take("FREQUENCY")
    return " ".join([ended(piece) for piece in pieces if piece])


def _imprint(publishers: list[Row], date: str) -> str:
    *earlier, last = publishers or [{}]
    parts = [
        f"{row.get('PLACE', 'N.p.')}: {row['PUBLISHER']}" if "PUBLISHER" in row else row["PLACE"]
        for row in earlier
    ]
    place = last.get("PLACE", "N.p.")
    # Older systems have a whole imprint in 260 $a, with its publisher and its year.
    if "PUBLISHER" not in last and "DATE" not in last and re.search(_YEAR, place):
        return "; ".join([*parts, place])
    is_whole = "PUBLISHER" not in last and ": " in place
    parts.append(place if is_whole else f"{place}: {last.get('PUBLISHER', 'n.p.')}")
    return f"{'; '.join(parts)}, {date or 'n.d.'}"


def parse_review(text: str) -> Row:
    """`J. of Am. Hist. 65 (June 78) 187-188. Larson, Robert W.` as its journal, citation and reviewer."""
    found = _REVIEW.fullmatch(text) if len(text) <= _LONGEST else None
    if not found:
        return {"REVIEW": text}
    review = _named(found)
    if re.search(r"[a-z]{3}\.$", review.get("REVIEWER", "")):
        review["REVIEWER"] = review["REVIEWER"][:-1]
    return review


def compose_review(review: Row) -> str:
    place = " ".join([review[name] for name in ("JOURNAL", "CITATION") if name in review])
    pieces = (ended(place), review.get("REVIEWER"), review.get("REVIEW"))
    return " ".join(filter(None, pieces))
