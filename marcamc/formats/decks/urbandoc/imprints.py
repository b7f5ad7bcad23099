"""Parse segment 21, the imprint and collation, where that is safe; and compose it again."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from marcamc.cataloguing.names import name_kind

# The older abbreviations that the manual uses, with their MARC country codes.
_STATE_LIST = """
    ALA.:alu ALASKA:aku ARIZ.:azu ARK.:aru CALIF.:cau COLO.:cou CONN.:ctu DEL.:deu D.C.:dcu FLA.:flu
    GA.:gau HAWAII:hiu IDAHO:idu ILL.:ilu IND.:inu IOWA:iau KAN.:ksu KANS.:ksu KY.:kyu LA.:lau MAINE:meu
    ME.:meu MD.:mdu MASS.:mau MICH.:miu MINN.:mnu MISS.:msu MO.:mou MONT.:mtu NEB.:nbu NEBR.:nbu
    NEV.:nvu N.H.:nhu N.J.:nju N.M.:nmu N.MEX.:nmu N.Y.:nyu N.C.:ncu N.D.:ndu N.DAK.:ndu OHIO:ohu
    OKLA.:oku ORE.:oru OREG.:oru PA.:pau R.I.:riu S.C.:scu S.D.:sdu S.DAK.:sdu TENN.:tnu TEX.:txu
    TEXAS:txu UTAH:utu VT.:vtu VA.:vau WASH.:wau W.VA.:wvu WIS.:wiu WISC.:wiu WYO.:wyu P.R.:pr ONT.:onc
    QUE.:quc B.C.:bcc ENG.:enk
"""
_STATES = dict(pair.split(":") for pair in _STATE_LIST.split())
# The manual's principal cities (Figure 4), which are given without a state, and the usual foreign ones.
_CITY_LIST = """
    AKRON, ALBANY, ALBUQUERQUE, ANNAPOLIS, ATLANTA, ATLANTIC CITY, BALTIMORE, BIRMINGHAM, BOSTON,
    BROOKLYN, BUFFALO, CHARLOTTE, CHATTANOOGA, CHICAGO, CINCINNATI, CLEVELAND, COLORADO SPRINGS,
    COLUMBUS, DALLAS, DAYTON, DENVER, DES MOINES, DETROIT, DULUTH, EL PASO, FORT WAYNE, FORT WORTH,
    GRAND RAPIDS, HARTFORD, HONOLULU, HOUSTON, INDIANAPOLIS, JACKSONVILLE, JERSEY CITY, KANSAS CITY,
    LONG BEACH, LOS ANGELES, LOUISVILLE, MEMPHIS, MIAMI, MILWAUKEE, MINNEAPOLIS, NASHVILLE, NEW HAVEN,
    NEW ORLEANS, NEW YORK, NEWARK, NORFOLK, OAKLAND, OKLAHOMA CITY, OMAHA, PHILADELPHIA, PHOENIX,
    PITTSBURGH, PORTLAND, PROVIDENCE, RICHMOND, ROCHESTER, ST. AUGUSTINE, ST. LOUIS, ST. PAUL,
    SALT LAKE CITY, SAN ANTONIO, SAN DIEGO, SAN FRANCISCO, SAN JOSE, SAVANNAH, SCRANTON, SEATTLE,
    SPOKANE, SYRACUSE, TACOMA, TALLAHASSEE, TAMPA, TOLEDO, TRENTON, TUCSON, TULSA, WHEELING, WICHITA,
    WASHINGTON, CAMBRIDGE, LONDON, PARIS, GENEVA, OTTAWA, TORONTO, MONTREAL, THE HAGUE, ROME, BERLIN
"""
_CITIES = frozenset(city.strip() for city in _CITY_LIST.split(","))

_MONTH = r"(?:JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[A-Z]{0,6}\.?"
_DATE = re.compile(
    rf"(?:^|(?<=[.,] ))((?:{_MONTH}(?: \d\d?)?,? )?C?(?:1[5-9]|20)\d\d|N\.D\.?)(?:\.(?: |$)|$|(?<=\.) )",
    re.IGNORECASE,
)
_EXTENT = re.compile(
    r"((?:[IVXL]+, )?\d+ ?(?:PP?|V|VOLS?|L)\.|\d+ ?P$|UNPAGED\.?|VARIOUS PAGINGS?\.?)(?: |$)", re.IGNORECASE
)
_ARTICLE = re.compile(r"([A-Z][A-Z0-9.-]{2,6})\. ?(\d{1,3}(?:-[A-Z]?\d+)+\..*)", re.IGNORECASE)
_PART = re.compile(r"IN, ?(\S{8,14}?)(?:\. (.*)|\.?)", re.IGNORECASE)
_PUBLISHER = re.compile(
    r"\b(?:PRESS|GPO|BOOKS|PUB|PUBLISHERS?|PUBLISHING|PUBLICATIONS|SONS|UNIV|BD|BUR|ADMIN)\b"
)
_ABBREVIATION = re.compile(
    r"\b([A-Z]|ADMIN|ASSN|BD|BROS|BUR|CO|CORP|DEPT|DIV|GOVT|INST|NATL|OFF|PRINT|PUB|SOC|ST|UNIV)\."
)
_CORPORATE_ENDING = re.compile(r",? (?:INC|LTD)$")
_YEAR = re.compile(r"(?<!\d)(?:1[5-9]|20)\d\d(?!\d)")
_SHORT_YEAR = re.compile(rf"{_MONTH} ?(?:\d\d?-)?(\d\d)\b(?!-)", re.IGNORECASE)


def parse(imprint: str, personal: bool) -> tuple[dict[str, str], str]:
    """An imprint's elements, and the note that ends it. `personal` says that the main entry is a person."""
    if part := _PART.fullmatch(imprint):
        return {"PARENT": part[1], "PAGES": part[2] or ""}, ""
    if article := _ARTICLE.fullmatch(imprint):
        return {"HOST": article[1], "PAGES": article[2]}, ""
    date = _DATE.search(imprint)
    if date is None:
        return {"IMPRINT": imprint}, ""
    issuer = _issuer(imprint[: date.start()].rstrip(", "), personal) if date.start() else {}
    if issuer is None:
        return {"IMPRINT": imprint, "DATE": date[1]}, ""
    extent = _EXTENT.match(imprint, date.end())
    note = imprint[(extent or date).end() :]
    return {**issuer, "DATE": date[1], "EXTENT": extent[1] if extent else ""}, note


def known_place(text: str) -> dict[str, str] | None:
    """The elements for a principal city, or for a town with its state."""
    town, _, state = text.upper().partition(", ")
    if not state:
        return {"PLACE": text.rstrip(".")} if town.rstrip(".") in _CITIES else None
    state = state.replace(" ", "")
    if state not in _STATES:
        state, text = state.rstrip("."), text.rstrip(".")
    sound = state in _STATES and len(town.split()) <= 3 and not _is_publisher(town)
    sound = sound and ". " not in re.sub(r"^(?:ST|MT|FT)\. ", "", town)
    return {"PLACE": text, "COUNTRY": _STATES[state]} if sound else None


def _is_publisher(text: str) -> bool:
    return bool(_PUBLISHER.search(text.upper())) or name_kind(text.replace(",", " ")) == "body"


@lru_cache(maxsize=2000)
def _issuer(text: str, personal: bool) -> dict[str, str] | None:
    if len(text) > 200:
        return None
    if place := known_place(text):
        return place
    marks = list(re.finditer(r"[.,] ", text))
    for mark in marks:
        if place := known_place(text[mark.end() :]):
            return {**place, "PUBLISHER": without_closing_mark(text[: mark.start() + 1])}
    for mark in reversed(marks):
        if mark[0] == ", " and (place := known_place(text[: mark.start()])):
            return {**place, "PUBLISHER": without_closing_mark(text[mark.end() :])}
    if marks and _is_one_publisher(text):
        return {"PUBLISHER": without_closing_mark(text)}
    if marks or re.search(r"\d-\d", text):  # volume and pages, mispunched
        return None
    # A corporate main entry is not repeated as the publisher, so what stands alone after it is the place.
    return {"PUBLISHER" if personal or _is_publisher(text) else "PLACE": without_closing_mark(text)}


def _is_one_publisher(text: str) -> bool:
    """Tell a name such as `WEXMOOR UNIV. PRESS`, with stops only in abbreviations and no place after it."""
    name = _CORPORATE_ENDING.sub(" CO", text.upper().rstrip("."))
    words = _ABBREVIATION.sub(r"\1", name)
    if re.search(r"[.,] |\d-\d", words):
        return False
    after_last_stop = name.rpartition(". ")[2]
    return bool(
        _PUBLISHER.search(after_last_stop)
        or _ABBREVIATION.search(f"{after_last_stop}.")
        or after_last_stop.startswith(("OF ", "FOR "))
    )


def without_closing_mark(text: str) -> str:
    """Remove the closing mark, unless that is an abbreviation's."""
    abbreviated = re.search(r"\b(?:\w|CO|INC|CORP|LTD|UNIV|DEPT|ASSN|BD|BUR)\.$", text.upper())
    return text if abbreviated else text.rstrip(".,")


def year_in(imprint: str) -> str:
    """The year of `JAN., 1969` or of `MAR. 69`. The project ran in the 1960s."""
    if short := _SHORT_YEAR.search(imprint):
        return f"19{short[1]}"
    return year[0] if (year := _YEAR.search(imprint)) else ""


def sentences(*pieces: str) -> str:
    """The pieces that are not empty, each but the last closed by a period."""
    text = ""
    for piece in filter(None, pieces):
        text = f"{text} {piece}" if text.endswith(".") else f"{text}. {piece}" if text else piece
    return text


def compose(elements: Mapping[str, str], notes: Sequence[str]) -> str:
    """Segment 21. `elements` has PARENT only if that is a document number."""
    get = elements.get
    whole, date, pages = get("IMPRINT", ""), get("DATE", ""), get("PAGES", "")
    issuer = sentences(get("PUBLISHER", ""), get("PLACE", ""))
    if date.rstrip(".") in whole:
        date = ""
    if issuer and date and not ("PUBLISHER" in elements and "PLACE" in elements):
        issuer, date = f"{issuer}, {date}", ""
    if "PARENT" not in elements:
        host = sentences(get("PARENT_AUTHOR", ""), get("HOST", ""), get("PARENT_IMPRINT", ""))
    else:
        host = f"IN, {elements['PARENT']}" if pages or not (whole or issuer or date) else ""
    imprint = sentences(host, pages, whole, issuer, date, get("EXTENT", ""), *notes)
    return imprint + "." if "DATE" in elements and imprint[-4:].isdigit() and not notes else imprint
