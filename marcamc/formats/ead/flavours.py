"""Change a unit's markup into what a system's importer loads whole.

`crosswalks/ead.toml` lists the changes for each system.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from functools import cache

from lxml import etree

from marcamc.cataloguing.codes import code_list
from marcamc.formats.ead.description import DID_ORDER, serialize
from marcamc.formats.ead.fields import XLINK, Node, element, headed, present
from marcamc.formats.ead.mapping import Flavour, mapping

_HREF, _TITLE = f"{{{XLINK}}}href", f"{{{XLINK}}}title"
_LOADABLE = re.compile(r"[0-9]*\.?[0-9]+\s+[^\W\d_¼-¾⅐-⅞]")
_FRACTION_SIGN = re.compile(" ?([¼-¾⅐-⅞])")
_NUMBER_WORDS = [
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
]
_EXTENT = re.compile(
    r"(?:\[?[ivxl]+\]?, )?"  # a book's preliminary pages
    r"[\s(\[~]*(?:(?:ca?|approx|abt)\.?|circa|approximately|about|over|some)?[\s(\[]*"
    r"(?P<number>\d{1,3}(?:,\d{3})+(?:\.\d+)?|(?:\d{1,9} )?\d{1,2}/[1-9]\d?|\d*[.,]?\d+"
    rf"|(?:{'|'.join(_NUMBER_WORDS)})(?= ))[\])+?\s]*[(\[]?(?P<unit>[^\W\d_].*)",
    re.IGNORECASE | re.DOTALL,
)
_CONTAINERS_IN_AN_INSTANCE = 3
"""ArchivesSpace drops a fourth without a word."""


def adapt(content: str, flavour: Flavour, position: int) -> str:
    """Change a unit's serialized elements. `position` is unique to the unit, for making ids."""
    needs_title = "<dao" in content
    if not (flavour.changes or flavour.as_notes or needs_title):
        return content
    parser = etree.XMLParser(remove_blank_text=True, huge_tree=True)
    unit = etree.fromstring(f'<unit xmlns:xlink="{XLINK}" position="{position}">{content}</unit>', parser)
    for copy in unit.iter("dao"):
        if not copy.get(_TITLE):
            copy.set(
                _TITLE, unit.findtext("did/unittitle") or unit.findtext("did/unitdate") or "Digital copy"
            )
        if not len(copy):
            copy.text = ""
    for name, heading in flavour.as_notes.items():
        _move_to_note(unit, unit.findall(f"*/{name}"), heading)
    for change in flavour.changes:
        _CHANGES[change](unit)
    did = unit[0]
    did[:] = sorted(did, key=lambda node: DID_ORDER.index(node.tag))
    return "".join(serialize(_detached(node)) for node in list(unit))


def _detached(node: Node) -> Node:
    """A copy that declares only the namespace it uses, by the usual prefix."""
    copy = deepcopy(node)
    etree.cleanup_namespaces(copy, top_nsmap={"xlink": XLINK})
    copy.tail = None
    return copy


def _remove(node: Node) -> None:
    parent = node.getparent()
    assert parent is not None
    parent.remove(node)


def _text(node: Node) -> str:
    text = " ".join(" ".join(map(str, node.itertext())).split())
    if node.tag == "dao":
        text = f"{text or node.get(_TITLE)}: {node.get(_HREF)}"
    return f"{label}: {text}" if (label := node.get("label")) else text


def _move_to_note(unit: Node, nodes: list[Node], heading: str) -> None:
    """Put the elements' text in a note. What is internal goes in a note of its own, which is so too."""
    for audience in (None, "internal"):
        paragraphs = [element("p", _text(node)) for node in nodes if node.get("audience") == audience]
        if (note := headed("odd", heading, paragraphs)) is not None:
            if audience:
                note.set("audience", audience)
            unit.append(note)
    for node in nodes:
        _remove(node)
    for terms in unit.findall("controlaccess"):
        if len(terms) == 1:  # only its heading
            unit.remove(terms)


def _one_unitid(unit: Node) -> None:
    _move_to_note(unit, unit.findall("did/unitid")[1:], "Other Identifiers")


def _one_unittitle(unit: Node) -> None:
    _move_to_note(unit, unit.findall("did/unittitle")[1:], "Other Titles")


def numeric_extent(text: str) -> str | None:
    """Reword an extent as a number, a blank and a unit, or return None if it has no number.

    >>> numeric_extent("ca. 1,200 items"), numeric_extent("1 1/2 ft."), numeric_extent("several boxes")
    ('1200 items', '1.5 ft.', None)
    """
    if _LOADABLE.match(text):
        return text
    text = _FRACTION_SIGN.sub(lambda sign: " " + unicodedata.normalize("NFKC", sign[1]), text).replace(
        "⁄", "/"
    )
    found = _EXTENT.fullmatch(re.sub(r"\d", lambda digit: str(int(digit[0])), text))
    if not found:
        return None
    number, unit = found["number"].lower(), found["unit"]
    if number in _NUMBER_WORDS:
        number = str(_NUMBER_WORDS.index(number) + 1)
    elif "/" in number:
        number = f"{float(sum(map(Fraction, number.split()))):.2f}".rstrip("0").rstrip(".")
    else:
        number = re.sub(r",(?=\d{3}(?!\d))", "", number).replace(",", ".")
    if unit[-1] in ")]" and not re.search(r"[(\[]", unit):
        unit = unit[:-1]
    return f"{number} {unit}"


def has_numeric_extent(content: str) -> bool:
    return any(_LOADABLE.match(text) for text in re.findall("<extent>([^<]*)", content))


def _numeric_extent(unit: Node) -> None:
    """Put a numeric extent before each that is worded otherwise, and those that have one first."""
    did, without = unit[0], []
    for description in did.findall("physdesc"):
        first = description.find("extent")
        text = first.text or "" if first is not None and not first.get("type") else ""
        numeric = numeric_extent(text)
        if numeric is None:
            without.append(description)
        elif numeric != text:
            description[:0] = present([element("extent", numeric)])
    did.extend(without)


def _typed_containers(unit: Node) -> None:
    """Chain containers by id where they are several instances, as in `Box 1, Folder 9, Box 2`."""
    instances: list[list[Node]] = []
    for container in unit.findall("did/container"):
        container.attrib.pop("label", "")  # the importer takes it for the type of the materials
        container.set("type", container.get("type") or "container")
        kinds = [node.get("type") for node in instances[-1]] if instances else []
        if not kinds or container.get("type") == kinds[0]:
            instances.append([container])
        elif container.get("type") in kinds or len(kinds) == _CONTAINERS_IN_AN_INSTANCE:
            # Another folder of the same box needs the box again, or it would stand inside the last one.
            above = kinds.index(container.get("type")) if container.get("type") in kinds else 1
            copies = [deepcopy(node) for node in instances[-1][:above]]
            for copy in copies:
                container.addprevious(copy)
            instances.append([*copies, container])
        else:
            instances[-1].append(container)
    if len(instances) < 2:
        return
    for number, instance in enumerate(instances, 1):
        for depth, container in enumerate(instance):
            container.set("id", f"i{unit.get('position')}-{number}-{depth}")
            if depth:
                container.set("parent", f"i{unit.get('position')}-{number}-{depth - 1}")


@cache
def _relator_codes() -> dict[str, str]:
    return {entry.name.lower(): code for code, entry in code_list("relators").items() if not entry.obsolete}


def _use_relator_codes(unit: Node) -> None:
    for name in unit.iterfind(".//*[@role]"):
        role = name.get("role", "")
        name.set("role", _relator_codes().get(role.lower(), role))


def _abstract_in_scopecontent(unit: Node) -> None:
    abstracts = unit.findall("did/abstract")
    heading = unit.findtext("scopecontent/head") or mapping().notes["scopecontent"].heading
    unit[1:1] = present([headed("scopecontent", heading, [element("p", _text(node)) for node in abstracts])])
    for abstract in abstracts:
        _remove(abstract)


def _one_physdesc(unit: Node) -> None:
    descriptions = unit.findall("did/physdesc")
    parts: list[Node | None] = []
    for description in descriptions:
        if (label := description.get("label")) and len(description):
            description[0].text = f"{label}: {description[0].text}"
        parts += [node for part in description for node in (etree.Element("lb"), part)]
        _remove(description)
    unit[0].extend(present([element("physdesc", *parts[1:])]))


def _one_langmaterial(unit: Node) -> None:
    statements = unit.findall("did/langmaterial")
    wording = " ".join(_text(statement) for statement in statements if not len(statement))
    languages = unit.findall("did/langmaterial/language")
    for language in languages:
        language.tail = None
    for statement in statements:
        _remove(statement)
    if wording and languages:
        wording += " "
    unit[0].extend(present([element("langmaterial", wording, *languages)]))


def _located_containers(unit: Node) -> None:
    """Tie the containers to one location. A location with no container would be dropped, so it is a note."""
    locations, containers = unit.findall("did/physloc"), unit.findall("did/container")
    if not containers:
        _move_to_note(unit, locations, "Location")
    elif locations:
        name = f"l{unit.get('position')}"
        unit[0].extend(present([element("physloc", "; ".join(map(_text, locations)), id=name)]))
        for location in locations:
            _remove(location)
        for container in containers:
            container.set("parent", name)


def _one_note_of_a_kind(unit: Node) -> None:
    """Join the notes that share an element. A heading that changes opens its first paragraph."""
    kinds: dict[str, list[Node]] = {}
    for note in unit:
        if note.tag not in ("did", "controlaccess"):
            kinds.setdefault(note.tag, []).append(note)
    for first, *others in kinds.values():
        heading = first.findtext("head")
        for note in others:
            own_heading, paragraphs = note.findtext("head"), note.findall("p")
            if own_heading != heading:
                paragraphs[0].text = f"{own_heading}: {paragraphs[0].text or ''}"
            heading = own_heading
            first.extend(paragraphs)
            unit.remove(note)


def _plain_links(unit: Node) -> None:
    """Spell links as the DTD does. The address goes in the text too, since only text is imported."""
    for link in unit.iter("extref"):
        address = link.get(_HREF, "")
        link.attrib.clear()
        link.set("href", address)
        if address not in (link.text or ""):
            link.text = f"{link.text} ({address})"


_CHANGES: dict[str, Callable[[Node], None]] = {
    "one unitid": _one_unitid,
    "one unittitle": _one_unittitle,
    "numeric extent": _numeric_extent,
    "typed containers": _typed_containers,
    "relator codes": _use_relator_codes,
    "abstract in scopecontent": _abstract_in_scopecontent,
    "one physdesc": _one_physdesc,
    "one langmaterial": _one_langmaterial,
    "located containers": _located_containers,
    "one note of a kind": _one_note_of_a_kind,
    "plain links": _plain_links,
}
