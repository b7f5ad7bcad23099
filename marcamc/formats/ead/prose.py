"""Turn EAD's mixed content into plain text: a block for each paragraph, list item, event or table row."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

_BREAK = "\0"
"""Ends a block while the text is put together. XML cannot hold this character."""
_BLOCKS = frozenset(
    (
        "p", "head", "lb", "blockquote", "list", "listhead", "chronlist", "table", "address", "addressline",
        "note", "footnote", "daodesc", "descriptivenote", "legalstatus", "index", "dao", "daogrp", "daoloc",
        "item", "defitem", "chronitem", "row", "indexentry", "relation",
    )
)  # fmt: skip
_CITATIONS = frozenset(("bibref", "archref", "extref", "ref", "title", "linkgrp"))
"""Each is a block of its own where it stands outside a paragraph."""
_FOOTNOTES = (("p", "note"), ("p", "footnote"))
"""A parent and a child that stays in its line."""
_JOINTS = {
    "row": " | ",
    "listhead": " | ",
    "defitem": ": ",
    "chronitem": ": ",
    "eventgrp": "; ",
    "chronitemset": "; ",
    "indexentry": ": ",
    "namegrp": "; ",
    "ptrgrp": ", ",
    "dateset": ", ",
    "languageset": ", ",
    "relation": ": ",
}
"""Elements whose children stand on one line, and what is put between them."""
_PHRASES = frozenset(("emph", "abbr", "expan", "foreign", "quote"))
"""Elements that may begin or end within a word."""
_QUOTES = {"doublequote": '"', "singlequote": "'", "bolddoublequote": '"', "boldsinglequote": "'"}
_CONTROLS = re.compile("[\x7f-\x9f]")
_MAX_DEPTH = 60


def is_internal(element: Element) -> bool:
    return element.get("audience", "").strip().lower() == "internal"


def attribute(element: Element, *names: str) -> str:
    """The first of these attributes that has a value, with or without a prefix such as `xlink:`."""
    items = element.items()
    for name in names if items else ():
        for key, value in items:
            if key.rpartition(":")[2] == name and (text := squeeze(value)):
                return text
    return ""


def has_own_text(element: Element) -> bool:
    """Tell whether there is text outside the children."""
    return any(text and text.strip() for text in (element.text, *[child.tail for child in element]))


def squeeze(text: str) -> str:
    return " ".join((text if text.isascii() else _CONTROLS.sub(" ", text)).split())


class Prose:
    """Renders elements. Descendants marked as internal are left out, and gathered in `internal`."""

    def __init__(self) -> None:
        self.internal: list[Element] = []

    def blocks(self, element: Element) -> list[str]:
        """The element's paragraphs.

        >>> from xml.etree.ElementTree import XML
        >>> Prose().blocks(XML("<odd><p>Two:</p><list><item>oats</item><item>rye</item></list></odd>"))
        ['Two:', '- oats', '- rye']
        """
        blocks = map(squeeze, self._render(element, 0).split(_BREAK))
        return [block for block in blocks if block]

    def line(self, element: Element) -> str:
        """The element's text as one line."""
        return self._line(element, 0)

    def _line(self, element: Element, depth: int) -> str:
        return squeeze(self._render(element, depth).replace(_BREAK, " "))

    def children(self, element: Element) -> list[Element]:
        """The public children."""
        self.internal += filter(is_internal, element)
        return [child for child in element if not is_internal(child)]

    def _render(self, element: Element, depth: int) -> str:
        name = element.tag
        if not len(element):
            text = element.text or ""
        elif depth > _MAX_DEPTH:
            self.internal += self.children(element)  # too deep to look into, so it may be private
            text = element.text or ""
        elif name in _JOINTS or name == "daterange" or element[0].tag == "part":
            text = self._joined(element, depth + 1)
        else:
            text = self._mixed(element, depth + 1)
        return _with_attributes(element, text) if element.attrib else text

    def _joined(self, element: Element, depth: int) -> str:
        children = self.children(element)
        lines = [self._line(child, depth) for child in children]
        if element.tag == "daterange":
            ends = {child.tag: line for child, line in zip(children, lines, strict=True)}
            return f"{ends.get('fromdate', '')}-{ends.get('todate', '')}" if any(lines) else ""
        if children and children[-1].tag == "geographiccoordinates":  # they are no subdivision
            lines[-2:] = [" ".join([*lines[-2:-1], f"({lines[-1]})"])]
        if element.tag == "row" and any(lines):
            return " | ".join(lines)  # an empty cell keeps its place
        loose = [squeeze(text or "") for text in (element.text, *[child.tail for child in element])]
        joint = _JOINTS.get(element.tag) or (", " if element.tag in ("persname", "famname", "name") else "--")
        if element.tag == "corpname":
            joint = ". "
        text = ""
        for line in filter(None, [loose[0], *lines, *loose[1:]]):
            text = f"{text.removesuffix(joint.strip())}{joint}{line}" if text else line
        return text

    def _mixed(self, element: Element, depth: int) -> str:
        pieces, items = [element.text or ""], 0
        has_text = has_own_text(element)
        is_running = has_text or element.tag in ("p", "item", "unittitle", "entry", "event")
        is_ordered = element.tag == "list" and attribute(element, "type", "listtype") == "ordered"
        for child in element:
            if is_internal(child):
                self.internal.append(child)
                pieces.append(child.tail or "")
                continue
            text = self._render(child, depth)
            if child.tag == "item" and element.tag == "list" and text.strip(f"{_BREAK} \n\t"):
                items += 1
                text = (f"{items}. " if is_ordered else "- ") + text.lstrip(f"{_BREAK} \n\t")
            if has_text and (element.tag, child.tag) in _FOOTNOTES:
                text = _bracketed(text)
            elif child.tag in _BLOCKS or (child.tag in _CITATIONS and not is_running):
                text = f"{_BREAK}{text}{_BREAK}"
            elif child.tag not in _PHRASES and _runs_into(pieces, text):
                text = f" {text}"
            pieces += text, child.tail or ""
        return "".join(pieces)


def _bracketed(footnote: str) -> str:
    line = squeeze(footnote.replace(_BREAK, " "))
    return f" [{line}]" if line else ""


def _runs_into(pieces: list[str], text: str) -> bool:
    """Tell whether an element follows a word with no blank, as in `Letters,<date>1920</date>`."""
    before = (pieces[-1] or "".join(pieces[-2:]))[-1:]
    return (before.isalnum() or before in (",", ".", ";", ":")) and text[:1].isalnum()


def _with_attributes(element: Element, text: str) -> str:
    """Add what the attributes say: quotation marks, a link's address, or a date that has no wording."""
    if mark := _QUOTES.get(element.get("render", "")):
        return f"{mark}{text.strip()}{mark}"
    if address := attribute(element, "href"):
        label = text if text.strip(f"{_BREAK} \n\t") else attribute(element, "title", "linktitle")
        if address not in label:
            return f"{label.rstrip(_BREAK)} ({address})" if label else address
    if not text.strip():
        coded = attribute(element, "standarddate", "normal")
        return (_wording(coded) if "date" in element.tag else coded) or text
    unit = attribute(element, "unit")
    return f"{text.rstrip()} {unit}" if unit and unit.lower() not in text.lower() else text


def iso_dates(normal: str) -> str:
    """Spell the dates of a `normal` with hyphens, and without a month or day of 00.

    >>> iso_dates("19010304/1950-00-00")
    '1901-03-04/1950'
    """
    return re.sub(r"(?:-00)+\b", "", re.sub(r"\b(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", normal))


def _wording(normal: str) -> str:
    """Word a date that is only coded: `1900/1950` is `1900-1950`."""
    first, _, last = iso_dates(normal).partition("/")
    if last in ("", first):
        return first
    return f"{first}-{last}" if first.isdigit() and last.isdigit() else f"{first} to {last}"
