"""Each MARC field as EAD elements. The mapping follows DACS appendix C where that gives one."""

from __future__ import annotations

import re
from urllib.parse import quote as percent_encoded

from marcamc.cataloguing.codes import URI
from marcamc.cataloguing.dates import OPEN, parse_dates
from marcamc.cataloguing.field_tables import schema
from marcamc.core.record import subfields, values
from marcamc.formats.ead.markup import Element, element, token

NOTES = {
    "250": ("odd", "Edition"),
    "255": ("odd", "Scale and Coordinates"),
    "340": ("phystech", "Physical Characteristics"),
    "351": ("arrangement", "Arrangement"),
    "361": ("custodhist", "Custodial History"),
    "490": ("odd", "Series"),
    "506": ("accessrestrict", "Conditions Governing Access"),
    "520": ("scopecontent", "Scope and Content"),
    "524": ("prefercite", "Preferred Citation"),
    "530": ("altformavail", "Other Formats"),
    "533": ("altformavail", "Other Formats"),
    "535": ("originalsloc", "Location of Originals or Duplicates"),
    "538": ("phystech", "Technical Requirements"),
    "540": ("userestrict", "Conditions Governing Use"),
    "541": ("acqinfo", "Source of Acquisition"),
    "544": ("relatedmaterial", "Related Materials"),
    "545": ("bioghist", "Biography or History"),
    "555": ("otherfindaid", "Finding Aids"),
    "561": ("custodhist", "Custodial History"),
    "580": ("odd", "Relation to Other Materials"),
    "581": ("bibliography", "Publications"),
    "583": ("processinfo", "Processing Information"),
    "584": ("accruals", "Accruals"),
}
"""The element and heading of each note. Any other 5XX is an `odd`."""
TERMS = {
    **dict.fromkeys(("600", "700"), "persname"),
    **dict.fromkeys(("610", "611", "710", "711"), "corpname"),
    **dict.fromkeys(("130", "240", "246", "630", "730", "740", "830"), "title"),
    **dict.fromkeys(("647", "648", "650", "653", *(f"69{digit}" for digit in range(10))), "subject"),
    **dict.fromkeys(("651", "662", "691", "751", "752"), "geogname"),
    "655": "genreform",
    "656": "occupation",
    "657": "function",
    "720": "name",
}
_SOURCES = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}
_APPRAISAL = re.compile(r"apprais|deaccession|weed|destr[ou]|dispos|discard", re.IGNORECASE)
# A final stop is part of an initial or an abbreviation, and otherwise only ends the field.
_ABBREVIATION = re.compile(
    r"(?:\b[^\W\d]|\b(?:co|inc|ltd|jr|sr|dept|etc|ft|cm|mm|in|bros|corp|ca|ill|vols?|pp|mich)|\.\.)\.$", re.I
)
_AUTHORITY = re.compile(
    r"[A-Za-z][A-Za-z0-9+.-]*:(?://(?:[^/?#@:]*@)?[^/?#@:]*(?::[0-9]+)?(?:[/?#]|$)|(?!//))"
)


def text_of(body: str, codes: str = "", *, without: str = "") -> str:
    """The lettered subfields, or those with these codes, as running text."""
    return " ".join(
        value.strip()
        for code, value in subfields(body)
        if (code in codes if codes else code.isalpha() and code not in without) and value.strip()
    )


def bare(text: str) -> str:
    """The text without the punctuation that only joins subfields or ends a field."""
    text = text.rstrip(" ,;:/=+")
    return text[:-1].rstrip() if text.endswith(".") and not _ABBREVIATION.search(text[-12:]) else text


def name_of(tag: str, body: str) -> Element | None:
    """A name or term, with its subdivisions joined by `--`."""
    kind = TERMS.get(tag) or ("persname" if tag == "100" else "corpname")
    kind = "famname" if kind == "persname" and body.startswith("3") else kind
    relator = "j" if tag[1:] == "11" else "e"
    hierarchical = tag in ("653", "662", "752")
    pieces: list[str] = []
    for code, value in subfields(body):
        if not code.isalpha() or code in (relator, "i") or not value.strip():
            continue
        if pieces and not hierarchical and not (tag[0] == "6" and code in "vxyz"):
            pieces[-1] += " " + value.strip()
        else:
            pieces.append(value.strip())
    source = next(iter(values(body, "2")), "")
    if not source and tag[0] == "6" and tag not in ("653", "662"):
        source = "local" if tag[1] == "9" else _SOURCES.get(body[1:2], "")
    return element(
        kind,
        "--".join(map(bare, pieces)),
        source=token(source),
        role=bare(text_of(body, relator) or text_of(body, "4")) if kind.endswith("name") else None,
        authfilenumber=next(iter(values(body, "0")), None),
        encodinganalog=tag,
    )


def date_of(text: str, kind: str, analog: str) -> Element | None:
    text = bare(text)
    if kind == "bulk" and text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    dates = parse_dates(text)
    normal = None
    if dates and dates.first and dates.last and dates.last != OPEN and not dates.guess:
        normal = normal_years(str(dates.first), str(dates.last))
    return element("unitdate", text, type=kind, normal=normal, encodinganalog=analog)


def normal_years(first: str, last: str) -> str | None:
    """The schema takes only digits here, so `19uu` becomes its range."""
    if "uu" in (first[:2], last[:2]):
        return None
    first, last = first.replace("u", "0"), last.replace("u", "9")
    if not (re.fullmatch("[012][0-9]{3}[012][0-9]{3}", first + last) and first <= last):
        return None
    return first if first == last else f"{first}/{last}"


def extent_of(body: str) -> Element | None:
    return element(
        "physdesc",
        element("extent", bare(text_of(body, "af"))),
        element("physfacet", bare(text_of(body, "b"))),
        element("dimensions", bare(text_of(body, "cg"))),
        element("extent", bare(text_of(body, "e")), type="accompanying"),
        label=bare(text_of(body, "3")),
        encodinganalog="300",
    )


def location_of(body: str) -> list[Element | None]:
    part = bare(text_of(body, "3"))
    return [
        element(
            "repository",
            element("corpname", bare(text_of(body, "a"))),
            *[element("subarea", bare(unit)) for unit in values(body, "b")],
            element("address", *[element("addressline", bare(line)) for line in values(body, "e")]),
            encodinganalog="852",
        ),
        element("unitid", bare(text_of(body, "khijm")), label=part, encodinganalog="852"),
        element("physloc", bare(text_of(body, "cz")), label=part, encodinganalog="852"),
    ]


def paragraphs(body: str, without: str = "") -> list[Element | None]:
    """A note's text, opened by the materials that it is about, and with its addresses as links."""
    text, part = "", bare(text_of(body, "3"))
    for code, value in subfields(body):
        if code.isalpha() and code not in without + "u" and value.strip():
            # Fields such as 541 and 583 are often keyed without punctuation. Their $o is the unit of $n.
            joint = "" if not text else " " if code == "o" or text[-1] in ".,;:!?(/=-" else "; "
            text += joint + value.strip()
    blocks = re.split(r"\s*\n\s*\n\s*", f"{part}: {text}" if part and text else text)
    return [*[element("p", block) for block in blocks], *[link(address) for address in values(body, "u")]]


def note_of(tag: str, body: str, without: str = "") -> Element | None:
    rule = schema("bibliographic").fields.get(tag)
    name, heading = NOTES.get(tag, ("odd", rule.name if rule else "Note"))
    if tag == "544" and body.startswith("0"):
        name, heading = "separatedmaterial", "Separated Materials"
    elif tag == "583" and _APPRAISAL.search(text_of(body, "a")):
        name, heading = "appraisal", "Appraisal"
    return headed(name, heading, paragraphs(body, without), tag)


def headed(name: str, heading: str, content: list[Element | None], tag: str | None = None) -> Element | None:
    return element(name, element("head", heading), *content, encodinganalog=tag) if any(content) else None


def _href(address: str) -> str | None:
    """The address as the schema's anyURI, or None if it is no link that a browser should follow."""
    head, mark, fragment = re.sub("%(?![0-9A-Fa-f]{2})", "%25", address.strip()).partition("#")
    safe = "%/:?@!$&'()*+,;=~"
    href = percent_encoded(head, safe) + mark + percent_encoded(fragment, safe)
    scripted = href.lower().startswith(("javascript:", "data:", "vbscript:"))
    return href if URI(href) and _AUTHORITY.match(href) and not scripted else None


def link(address: str, label: str = "") -> Element | None:
    if href := _href(address):
        return element(
            "p", element("extref", label or address, **{"xlink:type": "simple", "xlink:href": href})
        )
    return element("p", f"{label}: {address}" if label else address)


def online_of(body: str) -> list[Element | None]:
    """An 856 is a finding aid, a digital copy (`dao`) or some other related resource."""
    label, addresses = bare(text_of(body, "3yz")), values(body, "u")
    links = [link(address, label) for address in addresses]
    if re.search(r"finding ?aid|findaid|inventory|collection guide|container list", body, re.IGNORECASE):
        return [headed("otherfindaid", "Finding Aids", links, "856")]
    hrefs = [href for address in addresses if (href := _href(address))]
    if body[1:2] == "2" or len(hrefs) < len(addresses):
        return [headed("relatedmaterial", "Related Materials", links, "856")]
    described: list[Element | str] = list(filter(None, [element("daodesc", element("p", label))]))
    return [Element("dao", described, {"xlink:type": "simple", "xlink:href": href}) for href in hrefs]
