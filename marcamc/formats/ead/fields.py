"""Map each MARC field to EAD elements. `crosswalks/ead.toml` says which."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from urllib.parse import quote as percent_encoded

from lxml import etree

from marcamc.cataloguing.codes import THESAURI, URI
from marcamc.cataloguing.dates import OPEN, parse_dates
from marcamc.cataloguing.field_tables import schema
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.record import SUBFIELD, subfields, values
from marcamc.formats.ead.mapping import NoteRule, TermRule, mapping

Node = etree._Element
Nodes = Sequence[Node | None]

XLINK = "http://www.w3.org/1999/xlink"

_FINDING_AID = re.compile("finding ?aid|findaid|inventory|collection guide|container list", re.IGNORECASE)
_AUTHORITY = re.compile(
    r"[A-Za-z][A-Za-z0-9+.-]*:(?://(?:[^/?#@:]*@)?[^/?#@:]*(?::[0-9]+)?(?:[/?#]|$)|(?!//))"
)


def element(name: str, /, *content: Node | str | None, **attributes: str | None) -> Node | None:
    """Build an element without its empty parts, or return None if nothing is left."""
    kept = [part for part in content if part is not None and part != ""]
    if not kept:
        return None
    node = etree.Element(name)
    for key, value in attributes.items():  # faster than handing lxml a dictionary
        if value:
            node.set(key, value)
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
    rules = mapping()
    part, term = rules.part_by_tag.get(tag), rules.term_for(tag, body)
    if term:
        return (
            [element("origination", *names_of(term, tag, body)[:1], label="Creator")]
            if part
            else names_of(term, tag, body)
        )
    if part == "identifier":
        return [element("unitid", phrase(body), encodinganalog=tag)]
    if part == "title":
        return title_of(body)
    if part == "date":
        return imprint_of(tag, body, title_dates)
    if part == "extent":
        return [extent_of(body)]
    if part == "location":
        return location_of(body)
    if part == "link":
        return online_of(body) if values(body, "u") else None
    return [note_of(tag, [body])] if is_note(tag, body) else None


def is_note(tag: str, body: str) -> bool:
    return (tag.startswith("5") and tag.isdigit()) or mapping().note_for(tag, body) is not None


def title_of(body: str) -> Nodes:
    responsibility = [element("p", text_of(body, "c"))] if f"{SUBFIELD}c" in body else []
    return [
        element("unittitle", phrase(body, "abknps"), encodinganalog="245"),
        *[date_of(text, "inclusive", "245$f") for text in values(body, "f")],
        *[date_of(text, "bulk", "245$g") for text in values(body, "g")],
        headed("odd", "Statement of Responsibility", responsibility, "245$c"),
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


def names_of(rule: TermRule, tag: str, body: str) -> Nodes:
    """Map a name or term. A name stands alone, and a heading that says more follows it as a subject or title.

    Importers make a new person of `Quill, Ann--Diaries`.
    """
    relator = "j" if tag[1:] == "11" else "e"
    parts = [
        (code, value.strip())
        for code, value in subfields(body)
        if code.isalpha() and code not in (relator, "i")
    ]
    whole, name = _heading_text(tag, parts), ""
    if rule.added and tag[0] != "1":
        before_title = list(takewhile(lambda part: part[0] != "t", parts))
        name = _heading_text(tag, before_title)
        name = strip_closing(name.partition("--")[0]) if tag[0] == "6" else name
    source = next(iter(values(body, "2")), "")
    if not source and tag[0] == "6" and tag not in ("653", "662"):
        source = "local" if tag[1] == "9" else THESAURI.get(body[1:2], "")
    role = (phrase(body, relator) or phrase(body, "4")) if rule.element.endswith("name") else None
    number = next(iter(values(body, "0")), None)
    if name in ("", whole):
        return [
            element(
                rule.element,
                whole,
                source=token(source),
                role=role,
                authfilenumber=number,
                encodinganalog=tag,
            )
        ]
    kind = "subject" if tag[0] == "6" else "title"
    return [
        element(rule.element, name, source=token(source), role=role, encodinganalog=tag),
        element(kind, whole, source=token(source), authfilenumber=number, encodinganalog=tag),
    ]


def _heading_text(tag: str, parts: list[tuple[str, str]]) -> str:
    """Join a heading's subfields, with `--` before each subdivision."""
    pieces: list[str] = []
    for code, value in parts:
        is_subdivision = tag in ("653", "662", "752") or (tag[0] == "6" and code in "vxyz")
        if value and pieces and not is_subdivision:
            pieces[-1] += " " + value
        elif value:
            pieces.append(value)
    return "--".join(map(strip_closing, pieces))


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


def note_of(tag: str, bodies: Sequence[str]) -> Node | None:
    """Map the fields of one note. The first may name its element and heading in $9."""
    rule, heading = _note_rule(tag, bodies[0])
    if rule.in_did:
        label = heading or phrase(bodies[0], "3")
        return element(rule.element, " ".join(map(text_of, bodies)), label=label, encodinganalog=tag)
    without = "c" if tag == "351" else ""
    return headed(rule.element, heading, [node for body in bodies for node in paragraphs(body, without)], tag)


def _note_rule(tag: str, body: str) -> tuple[NoteRule, str]:
    rules = mapping()
    if opening := rules.opening(body):
        rule, heading = opening
        return rule, heading or rule.heading
    if found := rules.note_for(tag, body):
        return found, found.also_written.get(tag, found.heading)
    defined = schema("bibliographic").fields.get(tag)
    return rules.notes["odd"], defined.name if defined else "Note"


def headed(name: str, heading: str, content: Nodes, tag: str | None = None) -> Node | None:
    return element(name, element("head", heading), *content, encodinganalog=tag) if present(content) else None


def _href(address: str) -> str | None:
    """The address as the schema's anyURI, or None if it is no link that a browser should follow."""
    head, mark, fragment = re.sub("%(?![0-9A-Fa-f]{2})", "%25", address.strip()).partition("#")
    safe = "%/:?@!$&'()*+,;=~"
    href = percent_encoded(head, safe) + mark + percent_encoded(fragment, safe)
    scripted = href.lower().startswith(("javascript:", "data:", "vbscript:"))
    return href if URI(href) and _AUTHORITY.match(href) and not scripted else None


def _linking(name: str, href: str, text: str | None = None, title: str = "") -> Node:
    attributes = {f"{{{XLINK}}}type": "simple", f"{{{XLINK}}}href": href}
    if title:
        attributes[f"{{{XLINK}}}title"] = title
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
    is_copy = body[1:2] == "1" and values(body, "y")  # its title may well be "Inventory of the estate"
    if not is_copy and _FINDING_AID.search(body):
        return [headed("otherfindaid", "Finding Aids", links, "856")]
    hrefs = [href for address in addresses if (href := _href(address))]
    if body[1:2] == "2" or len(hrefs) < len(addresses):
        return [headed("relatedmaterial", "Related Materials", links, "856")]
    title = phrase(body, "y") or phrase(body, "3") or phrase(body, "z")
    copies = [_linking("dao", href, "", title) for href in hrefs]
    for copy in copies:
        copy.extend(present([element("daodesc", element("p", label))]))
    return copies
