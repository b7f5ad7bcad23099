"""Make a MARC heading of a name or term in a finding aid."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from marcamc.cataloguing.codes import THESAURI, code_list
from marcamc.cataloguing.names import split_life_dates
from marcamc.cataloguing.subjects import subdivide
from marcamc.core.record import SUBFIELD, Pair, make_body
from marcamc.formats.ead.mapping import TermRule
from marcamc.formats.ead.prose import attribute

_INDICATORS = {source: indicator for indicator, source in THESAURI.items()}
_INDICATORS |= dict.fromkeys(("lcnaf", "naf", "library of congress subject headings"), "0")
_CODE_IN_BRACKETS = re.compile(r".*\(([a-z]{3})\)")


def heading_text(element: Element, text: str) -> tuple[str, bool]:
    """Choose between a term's text and its `normal` form, and tell whether that form's words are kept.

    The normal form is the heading if it has every word of the text: `Roux, Jeanne` for `Jeanne Roux`.
    """
    normal = attribute(element, "normal")
    if not normal:
        return text, True
    written, normalized = (set(re.findall(r"\w+", form.casefold())) for form in (text, normal))
    return (normal, True) if written <= normalized else (text, normalized <= written)


def heading(rule: TermRule, element: Element, text: str, tag: str) -> Pair:
    """Make the field with this tag. A subject's subdivisions get subfields, and so do a person's dates."""
    is_subject = tag.startswith("6")
    term, mark, subdivisions = (subdivide(text) if is_subject else text).partition(SUBFIELD)
    first = " " if tag == "720" else rule.indicator
    parts = [("a", term or text)]
    if rule.element == "persname" and tag != "720":
        name, dates = split_life_dates(term)
        first = "1" if "," in name else "0"
        if dates:
            parts = [("a", f"{name},"), ("d", dates)]
    second, links = " ", []
    if number := attribute(element, "authfilenumber", "identifier"):
        links.append(("0", number))
    source = attribute(element, "source")
    if is_subject:
        second = _INDICATORS.get(source.lower(), "7" if source else "4")
        if tag in ("656", "657"):  # these have no indicator but 7
            second, source = "7", source or "local"
    if source and (second == "7" or tag in ("100", "110", "700", "710")):
        links.append(("2", source))
    roles = _role(element) if rule.element.endswith("name") and rule.element != "geogname" else []
    return tag, make_body(first + second, parts) + mark + subdivisions + make_body("", roles + links)


def _role(element: Element) -> list[tuple[str, str]]:
    role = attribute(element, "role", "relator")
    if not role or role.lower() == "subject":
        return []
    code = found[1] if (found := _CODE_IN_BRACKETS.fullmatch(role)) else role
    if known := code_list("relators").get(code):
        return [("e", known.name.lower()), ("4", code)]
    return [("e", role)]
