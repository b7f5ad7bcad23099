"""Map each MARC field to EAD elements. The mapping follows DACS appendix C where that gives one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from urllib.parse import quote as percent_encoded

from lxml import etree

from marcamc.cataloguing.codes import THESAURI, URI
from marcamc.cataloguing.dates import OPEN, parse_dates
from marcamc.cataloguing.field_tables import schema
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.record import SUBFIELD, subfields, values

Node = etree._Element
Nodes = Sequence[Node | None]

XLINK = "http://www.w3.org/1999/xlink"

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
_APPRAISAL = re.compile(r"apprais|deaccession|weed|destr[ou]|dispos|discard", re.IGNORECASE)
_AUTHORITY = re.compile(
    r"[A-Za-z][A-Za-z0-9+.-]*:(?://(?:[^/?#@:]*@)?[^/?#@:]*(?::[0-9]+)?(?:[/?#]|$)|(?!//))"
)


def element(name: str, /, *content: Node | str | None, **attributes: str | None) -> Node | None:
    """Build an element without its empty parts, or return None if nothing is left."""
    kept = [part for part in content if isinstance(part, Node) or part]
    if not kept:
        return None
    node = etree.Element(name, {key: value for key, value in attributes.items() if value})
    for part in kept:
        if not isinstance(part, str):
            node.append(part)
        elif len(node):
            node[-1].tail = part
        else:
            node.text = part
    return node


def present(nodes: Iterable[Node | None]) -> list[Node]:
    return [node for node in nodes if node is not None]


def token(text: str) -> str:
    """Make an XML name token, which the schema asks of codes and levels."""
    return re.sub(r"[^A-Za-z0-9._-]+", "-", fold(text) if not text.isascii() else text).strip("-.")


def elements_of(tag: str, body: str, title_dates: str) -> Nodes | None:
    """Map one field, or return None if EAD has no place for it. `title_dates` is the record's 245 $f."""
    if tag in TERMS:
        return [name_of(tag, body)]
    if tag in ("100", "110", "111"):
        return [element("origination", name_of(tag, body), label="Creator")]
    if tag in ("090", "099"):
        return [element("unitid", phrase(body), encodinganalog=tag)]
    if tag == "245":
        return title_of(body)
    if tag in ("260", "264"):
        return imprint_of(tag, body, title_dates)
    if tag == "300":
        return [extent_of(body)]
    if tag == "546" or (tag == "520" and body.startswith("3")):
        name = "langmaterial" if tag == "546" else "abstract"
        return [element(name, text_of(body), label=phrase(body, "3"), encodinganalog=tag)]
    if tag in NOTES or (tag.startswith("5") and tag.isdigit()):
        return [note_of(tag, body, without="c" if tag == "351" else "")]
    if tag == "852":
        return location_of(body)
    return online_of(body) if tag == "856" and values(body, "u") else None


def title_of(body: str) -> Nodes:
    return [
        element("unittitle", phrase(body, "abknps"), encodinganalog="245"),
        *[date_of(text, "inclusive", "245$f") for text in values(body, "f")],
        *[date_of(text, "bulk", "245$g") for text in values(body, "g")],
        headed("odd", "Statement of Responsibility", [element("p", text_of(body, "c"))], "245$c"),
    ]


def imprint_of(tag: str, body: str, title_dates: str) -> Nodes:
    """The date of production is the materials' own. An imprint's date is used only if 245 has none."""
    function = body[1:2] if tag == "264" else ""
    dated = function == "0" or not (title_dates or function == "4")
    texts = [text for text in values(body, "c") if dated and strip_closing(text) != title_dates]
    dates = [date_of(text, "inclusive", f"{tag}$c") for text in texts]
    rest = paragraphs(body) if not dated or text_of(body, without="c") else []
    return [*dates, headed("odd", "Production or Publication", rest, tag)]


def text_of(body: str, codes: str = "", *, without: str = "") -> str:
    """The lettered subfields, or those with these codes, as running text."""
    return " ".join(
        value.strip()
        for code, value in subfields(body)
        if (code in codes if codes else code.isalpha() and code not in without) and value.strip()
    )


def phrase(body: str, codes: str = "", *, without: str = "") -> str:
    """The same text without its closing punctuation."""
    if len(codes) == 1 and SUBFIELD + codes not in body:
        return ""
    return strip_closing(text_of(body, codes, without=without))


def name_of(tag: str, body: str) -> Node | None:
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
        source = "local" if tag[1] == "9" else THESAURI.get(body[1:2], "")
    return element(
        kind,
        "--".join(map(strip_closing, pieces)),
        source=token(source),
        role=(phrase(body, relator) or phrase(body, "4")) if kind.endswith("name") else None,
        authfilenumber=next(iter(values(body, "0")), None),
        encodinganalog=tag,
    )


def date_of(text: str, kind: str, analog: str) -> Node | None:
    text = strip_closing(text)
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


def extent_of(body: str) -> Node | None:
    return element(
        "physdesc",
        element("extent", phrase(body, "af")),
        element("physfacet", phrase(body, "b")),
        element("dimensions", phrase(body, "cg")),
        element("extent", phrase(body, "e"), type="accompanying"),
        label=phrase(body, "3"),
        encodinganalog="300",
    )


def location_of(body: str) -> Nodes:
    part = phrase(body, "3")
    return [
        element(
            "repository",
            element("corpname", phrase(body, "a")),
            *[element("subarea", strip_closing(unit)) for unit in values(body, "b")],
            element("address", *[element("addressline", strip_closing(line)) for line in values(body, "e")]),
            encodinganalog="852",
        ),
        element("unitid", phrase(body, "khijm"), label=part, encodinganalog="852"),
        element("physloc", phrase(body, "cz"), label=part, encodinganalog="852"),
    ]


def paragraphs(body: str, without: str = "") -> Nodes:
    """A note's text, opened by the materials that it is about, and with its addresses as links."""
    text, part = "", phrase(body, "3")
    for code, value in subfields(body):
        if code.isalpha() and code not in without + "u" and value.strip():
            # Fields such as 541 and 583 are often keyed without punctuation. Their $o is the unit of $n.
            joint = "" if not text else " " if code == "o" or text[-1] in ".,;:!?(/=-" else "; "
            text += joint + value.strip()
    blocks = re.split(r"\s*\n\s*\n\s*", f"{part}: {text}" if part and text else text)
    return [*[element("p", block) for block in blocks], *[link(address) for address in values(body, "u")]]


def note_of(tag: str, body: str, without: str = "") -> Node | None:
    rule = schema("bibliographic").fields.get(tag)
    name, heading = NOTES.get(tag, ("odd", rule.name if rule else "Note"))
    if tag == "544" and body.startswith("0"):
        name, heading = "separatedmaterial", "Separated Materials"
    elif tag == "583" and _APPRAISAL.search(text_of(body, "a")):
        name, heading = "appraisal", "Appraisal"
    return headed(name, heading, paragraphs(body, without), tag)


def headed(name: str, heading: str, content: Nodes, tag: str | None = None) -> Node | None:
    return element(name, element("head", heading), *content, encodinganalog=tag) if present(content) else None


def _href(address: str) -> str | None:
    """The address as the schema's anyURI, or None if it is no link that a browser should follow."""
    head, mark, fragment = re.sub("%(?![0-9A-Fa-f]{2})", "%25", address.strip()).partition("#")
    safe = "%/:?@!$&'()*+,;=~"
    href = percent_encoded(head, safe) + mark + percent_encoded(fragment, safe)
    scripted = href.lower().startswith(("javascript:", "data:", "vbscript:"))
    return href if URI(href) and _AUTHORITY.match(href) and not scripted else None


def _linking(name: str, href: str, text: str | None = None) -> Node:
    attributes = {f"{{{XLINK}}}type": "simple", f"{{{XLINK}}}href": href}
    node = etree.Element(name, attributes, nsmap={"xlink": XLINK})
    node.text = text
    return node


def link(address: str, label: str = "") -> Node | None:
    if href := _href(address):
        return element("p", _linking("extref", href, label or address))
    return element("p", f"{label}: {address}" if label else address)


def online_of(body: str) -> Nodes:
    """An 856 is a finding aid, a digital copy (`dao`) or some other related resource."""
    label, addresses = phrase(body, "3yz"), values(body, "u")
    links = [link(address, label) for address in addresses]
    if re.search(r"finding ?aid|findaid|inventory|collection guide|container list", body, re.IGNORECASE):
        return [headed("otherfindaid", "Finding Aids", links, "856")]
    hrefs = [href for address in addresses if (href := _href(address))]
    if body[1:2] == "2" or len(hrefs) < len(addresses):
        return [headed("relatedmaterial", "Related Materials", links, "856")]
    copies = [_linking("dao", href, "") for href in hrefs]
    for copy in copies:
        copy.extend(present([element("daodesc", element("p", label))]))
    return copies
