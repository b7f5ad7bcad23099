"""Count the attributes that say something about the materials and have no place in MARC."""

from __future__ import annotations

from collections import Counter
from xml.etree.ElementTree import Element

from marcamc.formats.ead.mapping import mapping


def count_attributes(element: Element, left_out: Counter[str]) -> None:
    """Count those of an element and all within it, by names such as `unitdate/@certainty`.

    A name or term is a heading only in a group or as a creator. Elsewhere only its text is read.
    """
    rules = mapping()
    waiting = [(element, True)]
    while waiting:
        node, may_be_heading = waiting.pop()
        if node.attrib:
            is_heading = may_be_heading and node.tag in rules.terms
            _count(node, rules.attributes_read("term" if is_heading else node.tag), left_out)
        holds_headings = node.tag in rules.groups or node.tag == "origination"
        waiting += [(child, holds_headings) for child in node]


def _count(node: Element, read: frozenset[str], left_out: Counter[str]) -> None:
    for key, value in node.items():
        name = key.rpartition(":")[2]
        if name in read or key.startswith(("xmlns", "xsi:", "xml:")):
            continue
        if value.strip() and f"{name}={value.strip().lower()}" not in read:
            left_out[f"{node.tag}/@{name}"] += 1
