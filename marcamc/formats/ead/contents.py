"""Map the elements of one unit of a finding aid to MARC fields."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from marcamc.cataloguing import units
from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.dates import Dates, parse_dates
from marcamc.cataloguing.languages import language_code
from marcamc.cataloguing.names import name_kind
from marcamc.cataloguing.notes import split_note
from marcamc.cataloguing.privacy import is_marked_private
from marcamc.core.record import Pair, make_body
from marcamc.formats.ead.headings import heading, heading_text
from marcamc.formats.ead.mapping import NoteRule, mapping
from marcamc.formats.ead.prose import Prose, attribute, has_own_text, is_internal, iso_dates, squeeze

MAX_TITLE = 2000
MAX_HEADING = 200
"""Characters. A longer title goes on in a note, and a longer heading is its note's first paragraph."""

_PROSE = frozenset(("p", "list", "chronlist", "table", "blockquote", "address"))
_ISO_DATE = r"[012]\d{3}(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12]\d|3[01]))?)?"
_NORMAL = re.compile(rf"({_ISO_DATE})(?:/({_ISO_DATE}))?")
_NAME_ELEMENTS = {"person": "persname", "family": "famname", "body": "corpname", "meeting": "corpname"}
_CONTAINER_LABELS = ("box", "folder", "reel", "volume", "drawer", "carton", "item")
_PHYSICAL_CODES = {"physfacet": "b", "dimensions": "c"}


@dataclass
class Contents:
    """A unit's description, without what depends on its place in the tree."""

    fields: list[Pair] = field(default_factory=list)
    title: str = ""
    number: str = ""
    """The 001 that the unit had, if marcamc wrote the finding aid."""
    identifiers: list[str] = field(default_factory=list)
    inclusive: list[str] = field(default_factory=list)
    bulk: list[str] = field(default_factory=list)
    normal: list[tuple[str, str]] = field(default_factory=list)
    """The first and last day, month or year of each inclusive date that gives them."""
    languages: list[str] = field(default_factory=list)
    containers: list[units.Container] = field(default_factory=list)
    has_creator: bool = False
    has_internal_restriction: bool = False

    def years(self) -> Dates | None:
        """The years for 008: as the attributes give them, or else as the wording plainly does."""
        if self.normal and len(self.normal) >= len(self.inclusive):
            return Dates(
                min(int(first[:4]) for first, _ in self.normal), max(int(y[:4]) for _, y in self.normal)
            )
        dates = parse_dates(", ".join(self.inclusive)) or parse_dates("bulk " + ", ".join(self.bulk))
        return None if dates is None or dates.guess else dates


class ContentsReader:
    """Takes the elements of a unit one by one, and fills `contents`."""

    def __init__(self, left_out: Counter[str], *, internal: bool = False) -> None:
        self.contents = Contents()
        self._left_out, self._internal = left_out, internal
        self._prose, self._mapping = Prose(), mapping()

    def add(self, element: Element) -> None:
        self._take(element)
        while self._prose.internal:
            self._withhold(self._prose.internal.pop(0), within=element)

    def _take(self, element: Element, depth: int = 0) -> None:
        name, rules = element.tag, self._mapping
        if is_internal(element):
            self._withhold(element, within=element)
        elif part := rules.part_by_element.get(name):
            _PARTS[part](self, element)
        elif name in rules.groups and depth < 30:
            self._group(element, depth)
        elif name == "langmaterial":
            self._languages(element)
        elif name in rules.notes:
            self._note(element, rules.notes[name], depth)
        elif name in rules.terms:
            self._term(element)
        elif name in _PROSE:
            self._add_note(rules.notes["odd"], self._prose.blocks(_holding(element)))
        elif len(element) or element.attrib or squeeze(element.text or ""):
            self._left_out[name] += 1

    def _withhold(self, element: Element, within: Element) -> None:
        """Map an internal element on its own, and keep its fields as private ones."""
        rules = self._mapping
        for node in element.iter():
            node.attrib.pop("audience", None)
        if not (element.tag in rules.part_by_element or element.tag in rules.groups | rules.notes.keys()):
            is_term = element.tag in rules.terms and within.tag in (element.tag, *rules.groups)
            if not is_term:
                element = _holding(element, within.tag if within.tag in rules.notes else "odd")
        inner = ContentsReader(self._left_out, internal=True)
        inner.add(element)
        found = inner.contents
        fields = [*found.fields, *map(units.identifier_field, found.identifiers)]
        if found.containers:
            fields.append(units.containers_field(found.containers))
        for label, text in ("Title", found.title), ("Dates", ", ".join(found.inclusive + found.bulk)):
            if text:
                fields.append(("500", make_body("  ", [("a", text), ("9", f"odd: {label}")])))
        for tag, body in fields:
            marked = "0" + body[1:]
            self.contents.fields.append(
                (tag, marked) if is_marked_private(tag, marked) else units.withhold((tag, body))
            )
            self.contents.has_internal_restriction |= tag in ("506", "540")

    def _group(self, element: Element, depth: int) -> None:
        """Take each child. The group's own paragraphs become a note under its heading."""
        loose = Element("odd")
        for child in element:
            if child.tag in _PROSE or child.tag in ("head", "descriptivenote"):
                loose.append(child)
            else:
                self._take(child, depth + 1)
        if any(child.tag != "head" for child in loose):
            self._note(loose, self._mapping.notes["odd"], depth)
        elif len(loose):
            self._left_out[f"{element.tag}/head"] += 1

    def _note(self, element: Element, rule: NoteRule, depth: int = 0) -> None:
        """Take a note, and then the notes within it, which may be of other kinds."""
        own, inner = Element(element.tag), []
        own.text = element.text
        title = attribute(element, "label") or rule.also_read.get(element.tag) or _kind_of_note(element)
        for child in element:
            is_note = child.tag in self._mapping.notes and child.tag not in ("note", "legalstatus")
            if child.tag == "head" and child is element[0] and not is_internal(child):
                title = self._prose.line(child) or title
            elif depth < 30 and not squeeze(child.tail or "") and (is_note or child.tag in ("dao", "daogrp")):
                inner.append(child)
            else:
                own.append(child)
        blocks = self._prose.blocks(own)
        if title and not blocks and (inner or element.find("head") is not None):
            # A heading alone may be all that the note says, or may stand over the notes within it.
            blocks, title = [title], ""
        self._add_note(rule, blocks, title)
        for child in inner:
            self._take(child, depth + 1)

    def _add_note(self, rule: NoteRule, blocks: list[str], title: str = "") -> None:
        """Add a field for each paragraph. The first gets a $9 where the others alone would be misread."""
        if len(title) > MAX_HEADING:
            blocks, title = [title, *blocks], ""
        bodies = [
            body
            for block in blocks
            for body in split_note(make_body(rule.indicators, [(rule.code, block)]), _size_with_marks)
        ]
        if not bodies:
            return
        fields = self.contents.fields
        follows_its_like = self._internal or any(tag == rule.tag for tag, _ in reversed(fields))
        if (
            title
            or len(bodies) > 1
            or follows_its_like
            or self._mapping.note_for(rule.tag, bodies[0]) != rule
        ):
            bodies[0] += make_body("", [("9", f"{rule.element}: {title}" if title else rule.element)])
        fields += [(rule.tag, body) for body in bodies]

    def _add(self, tag: str, indicators: str, parts: list[tuple[str, str]]) -> None:
        """Add a field without its empty subfields. One too long for ISO 2709 becomes a note."""
        kept = [(code, value) for code, value in parts if value]
        if not any(code != "3" for code, _ in kept):
            return
        body = make_body(indicators, kept)
        if len(body) > 2000 and len(split_note(body, _size_with_marks)) > 1:
            self._add_note(self._mapping.notes["odd"], [" ".join(value for _, value in kept)])
        else:
            self.contents.fields.append((tag, body))

    def _identifier(self, element: Element) -> None:
        text = self._prose.line(element) or attribute(element, "identifier")
        kind = attribute(element, "type", "localtype")
        if element.get("encodinganalog") == "001" and not (self.contents.number or self._internal):
            self.contents.number = text
        elif text and kind.lower() in ("aspace_uri", "ark", "ark-superseded"):
            self._add("035", "  ", [("a", f"({kind}){text}")])
        elif text:
            self.contents.identifiers.append(text)

    def _title(self, element: Element) -> None:
        """Take a title. A date within it is a date too, and leaves the title if it closes it."""
        dates = [child for child in element if child.tag == "unitdate" and not is_internal(child)]
        has_closing_date = False
        while len(element) and element[-1] in dates and not (element[-1].tail or "").strip(" \t\r\n,.;"):
            del element[-1]
            has_closing_date = True
        text = self._prose.line(element)
        text = text.rstrip(" ,;:") if has_closing_date else text
        for date in dates:
            self._date(date)
        if self.contents.title:
            self._add("246", "3 ", [("a", text)])
        elif len(text) > MAX_TITLE:
            self.contents.title = text[:MAX_TITLE].rsplit(" ", 1)[0] + " ..."
            self._add_note(self._mapping.notes["odd"], [text], "Full Title")
        else:
            self.contents.title = text

    def _date(self, element: Element) -> None:
        contents = self.contents
        is_bulk = attribute(element, "type", "unitdatetype").lower() == "bulk"
        text, texts = self._prose.line(element).strip(" ,;"), contents.bulk if is_bulk else contents.inclusive
        if text and text not in texts:
            texts.append(text)
        normals = [attribute(element, "normal")]
        if element.tag == "unitdatestructured":
            normals = [_standard_date(node) for node in element.iter("datesingle")]
            normals += [
                "/".join(_standard_date(node.find(end)) for end in ("fromdate", "todate"))
                for node in element.iter("daterange")
            ]
        spans = [span for normal in normals if (span := _span(normal))]
        if len(spans) < len(normals):  # one open or faulty date would make the span of the others wrong
            self._left_out.update(f"{element.tag}/@normal" for normal in normals if normal.strip("/"))
        elif not is_bulk:
            contents.normal += spans

    def _creator(self, element: Element) -> None:
        terms = self._mapping.terms
        names = [child for child in self._prose.children(element) if child.tag in terms]
        rest = Element("origination")
        rest.text = " ".join([element.text or "", *[child.tail or "" for child in element]])
        rest.extend(child for child in element if child.tag not in terms and not is_internal(child))
        text = self._prose.line(rest).strip(" ,;")
        if text and not names:
            names = [Element(_NAME_ELEMENTS[name_kind(text)])]
            names[0].text = text
        elif re.search(r"\w", text) and text != "and":
            self._add_note(self._mapping.notes["odd"], [self._prose.line(element)], "Creator")
        label = attribute(element, "label").lower().strip(" :")
        for name in names:
            self._add_creator(name, label)

    def _add_creator(self, name: Element, label: str) -> None:
        """Add the first creator as the main entry, and any other name as an added entry with its role."""
        rule, is_source = self._mapping.terms[name.tag], label in ("source", "donor")
        is_main = rule.main and not (self.contents.has_creator or self._internal or is_source)
        if not attribute(name, "role", "relator"):
            if is_source or label == "collector":
                name.set("role", label)
            elif not is_main:
                name.set("role", "creator")
        if is_main:
            self.contents.has_creator = self._term(name, rule.main)
        else:
            self._term(name, rule.added)

    def _term(self, element: Element, tag: str = "") -> bool:
        rule, text = self._mapping.terms[element.tag], self._prose.line(element)
        text, is_normal_kept = heading_text(element, text)
        if not is_normal_kept:
            self._left_out[f"{element.tag}/@normal"] += 1
        if not tag and rule.added and element.get("encodinganalog", "").startswith("7"):
            tag = rule.added
        if len(text) > MAX_TITLE:
            self._add_note(self._mapping.notes["odd"], [text])
        elif text:
            self.contents.fields.append(heading(rule, element, text, tag or rule.tag))
        return 0 < len(text) <= MAX_TITLE

    def _extent(self, element: Element) -> None:
        label = ("3", attribute(element, "label"))
        children = self._prose.children(element)
        if element.tag == "physdesc" and has_own_text(element):
            whole = Element("physdesc")
            whole.text = element.text
            whole.extend(element)
            for line in Prose().blocks(whole):  # AtoM parts its extents by <lb/>
                self._add("300", "  ", [label, ("a", line)])
            return
        parts: list[tuple[str, str]] = []
        for child in children:
            text, code = self._prose.line(child), _PHYSICAL_CODES.get(child.tag, "a")
            if child.tag == "unittype" and parts:
                parts[-1] = "a", f"{parts[-1][1]} {text}"
            elif child.tag == "descriptivenote":
                self._add_note(self._mapping.notes["odd"], [text] if text else [], "Physical Description")
            elif text:
                parts.append(("e" if child.get("type") == "accompanying" else code, text))
        extents = [("a", text) for code, text in parts if code == "a"]
        details = [(wanted, "; ".join(text for code, text in parts if code == wanted)) for wanted in "bce"]
        self._add("300", "  ", [label, *extents[:1], *details])
        for extent in extents[1:]:
            self._add("300", "  ", [label, extent])

    def _location(self, element: Element) -> None:
        if element.tag == "physloc":
            self._add("852", "  ", [("c", self._prose.line(element))])
            return
        rest, parts = Element("repository"), []
        rest.text = element.text
        for child in self._prose.children(element):
            if child.tag == "address":
                parts += [("e", line) for line in self._prose.blocks(child)]
            elif child.tag == "subarea":
                parts.append(("b", self._prose.line(child)))
            else:
                rest.append(child)
                continue
            rest.append(Element("lb"))
            rest[-1].tail = child.tail
        self._add("852", "  ", [("a", self._prose.line(rest)), *parts])

    def _container(self, element: Element) -> None:
        kind, label = attribute(element, "type", "localtype"), attribute(element, "label")
        if label.replace(" ", "-") == kind or (not kind and label.lower() in _CONTAINER_LABELS):
            kind = label
        if label and label.lower() != kind.lower():
            self._left_out["container/@label"] += 1
        if element.get("containerid"):
            self._left_out["container/@containerid"] += 1
        if value := self._prose.line(element):
            self.contents.containers.append(units.Container(kind.lower(), value))

    def _link(self, element: Element) -> None:
        """Take a `dao`, or each `daoloc` of a `daogrp`."""
        title = attribute(element, "title", "linktitle", "label")
        children = self._prose.children(element)
        notes = [self._prose.line(child) for child in children if child.tag not in ("daoloc", "arc")]
        note = " ".join(filter(None, notes))
        locations = [child for child in children if child.tag == "daoloc"]
        for location in locations or [element]:
            address = attribute(location, "href").replace(" ", "%20")
            own_title = attribute(location, "title", "linktitle") or title
            if location is not element:
                own = [self._prose.line(child) for child in self._prose.children(location)]
                note = " ".join(filter(None, [note, *own]))
            if address:
                method = "4" if address.lower().startswith("http") else " "
                self._add(
                    "856",
                    f"{method}1",
                    [("u", address), ("y", own_title), ("z", "" if note == own_title else note)],
                )
            else:
                texts = [own_title, note, attribute(location, "entityref")]
                self._add_note(
                    self._mapping.notes["odd"], list(dict.fromkeys(filter(None, texts))), "Digital Copy"
                )
            note = ""

    def _languages(self, element: Element) -> None:
        """Take the codes, and the wording unless it only names the languages as MARC does."""
        rule, known = self._mapping.notes["langmaterial"], code_list("languages")
        hidden = {inner for node in element.iter() if is_internal(node) for inner in node.iter()}
        named = []
        for language in (node for node in element.iter("language") if node not in hidden):
            given = attribute(language, "langcode")
            code = language_code(given) or language_code("".join(language.itertext()))
            if code and not self._internal:
                self.contents.languages.append(code)
                named.append(known[code].name)
            elif given:
                self._left_out["language/@langcode"] += 1
        if not has_own_text(element):
            for language in element[:-1]:
                language.tail = "; " if squeeze("".join(language.itertext())) else ""
        blocks = [text for block in self._prose.blocks(element) if (text := block.strip("; "))]
        if blocks != ["; ".join(named)] or element.get("label"):
            self._add_note(rule, blocks, attribute(element, "label"))


_PARTS: dict[str, Callable[[ContentsReader, Element], None]] = {
    "identifier": ContentsReader._identifier,
    "title": ContentsReader._title,
    "date": ContentsReader._date,
    "creator": ContentsReader._creator,
    "extent": ContentsReader._extent,
    "location": ContentsReader._location,
    "container": ContentsReader._container,
    "link": ContentsReader._link,
}


def _standard_date(element: Element | None) -> str:
    return "" if element is None else attribute(element, "standarddate")


def _span(normal: str) -> tuple[str, str] | None:
    """The first and last date of a `normal`, if it is sound."""
    found = _NORMAL.fullmatch(iso_dates(normal))
    if not found or found[1].startswith("0000"):
        return None
    first, last = found[1], found[2] or found[1]
    return (first, last) if first[: len(last)] <= last else None


def _kind_of_note(element: Element) -> str:
    """The `type` of a general note as a heading: `publicationStatus` gives `Publication status`."""
    kind = attribute(element, "type", "localtype") if element.tag in ("odd", "note", "didnote") else ""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", kind).capitalize()


def _holding(element: Element, name: str = "odd") -> Element:
    """A note with this one child."""
    note, element.tail = Element(name), None
    note.append(element)
    return note


def _size_with_marks(text: str) -> int:
    """Count bytes, with room for a heading in $9 and for wrapping as a private field."""
    return len(text.encode("utf-8", "replace")) + 4 * MAX_HEADING + 80
