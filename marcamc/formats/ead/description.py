"""Map a MARC record to one unit of a finding aid: an `archdesc` or a `c`."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

from marcamc.cataloguing import units
from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.linkage import effective_tag
from marcamc.cataloguing.privacy import split_private
from marcamc.core.diagnostics import Log
from marcamc.core.record import SUBFIELD, Pair, Record, make_body, subfields, values
from marcamc.formats.ead import fields
from marcamc.formats.ead.fields import XLINK, Node, Nodes, element, phrase, text_of, token
from marcamc.formats.ead.mapping import NO_TITLE, NOT_PUBLIC, mapping

UNTITLED = "Untitled"
DID_ORDER = (
    "unitid", "origination", "unittitle", "unitdate", "physdesc", "abstract", "langmaterial", "repository",
    "physloc", "container", "dao",
)  # fmt: skip
_USED_ELSEWHERE = "001", "003", "005", "008"
_USED_SUBFIELDS = {"040": "ae", "041": "ad", "773": "gtw", "774": "tw"}
"""Of the fields that are not mapped one by one."""
_TAG_WITH_APOSTROPHE = re.compile("<[^>']*+'[^>]*+>")
_BETWEEN_TAGS = re.compile(">\n(?= *<)")
_WORD = re.compile(r"[^\W_]+")
_ISO_DATE = re.compile(r"[012]\d{3}(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12]\d|3[01]))?)?").fullmatch


class _Fragment(NamedTuple):
    """A serialized element."""

    name: str
    xml: str
    text: str
    """Its own text, or else its first child's."""
    is_leaf: bool


class _Mapped(NamedTuple):
    fragments: list[_Fragment]
    dropped: list[str]
    """The subfields that are in none of them, such as `650$1`."""


class Header(NamedTuple):
    """The values of `eadheader`, which only a record that has no host will need."""

    identifier: str
    agency: str
    title: str
    rules: str


@dataclass
class ArchivalUnit:
    """A record's elements, serialized so that they can wait on disk until the hierarchy is known."""

    level: str
    """As 351 $c states it, or empty."""
    bibliographic_level: str
    is_internal: bool = False
    is_withheld: bool = False
    """Its fields were all withheld: it is internal on its own account, and not only with its finding aid."""
    has_containers: bool = False
    title: str = ""
    header: Header | None = None
    content: str = ""
    hosts: list[str] = field(default_factory=list)
    """The body of each 773."""
    constituents: list[tuple[int, str]] = field(default_factory=list)
    """The place and title of each 774."""
    left_out: list[str] = field(default_factory=list)
    """The fields (`043`) and subfields (`650$1`) that EAD has no place for."""
    host_details: list[str] = field(default_factory=list)
    """The subfields of 773 that are left out if the record is nested in its host."""


def describe(record: Record, include_private: bool, log: Log) -> ArchivalUnit:
    unit = ArchivalUnit(units.level_of(record), record.leader[7], units.is_internal(record))
    if unit.is_internal and not include_private:
        return unit
    if unit.is_internal:
        log.add("VAL059", 'the unit is in the finding aid, marked audience="internal".', tag="599")
        unit.is_withheld = values(record.first("245") or "", "a") == [NOT_PUBLIC]
        record = _released(record, unit.is_withheld)
    shown, withheld, private = _sort_fields(unit, record)
    title_dates = phrase(record.first("245") or "", "f")
    fragments: list[_Fragment] = []
    for (tag, original_tag), bodies in _runs(shown):
        mapped = _mapped(tag, bodies, title_dates if tag in ("260", "264") else "")
        fragments += mapped.fragments if mapped else []
        unit.left_out += mapped.dropped if mapped else [original_tag]
    fragments = list(dict.fromkeys(fragments))
    fragments += [part for container in units.containers_of(record) for part in _mapped_container(container)]
    unit.has_containers = any(part.name == "container" for part in fragments)
    fragments = _completed(unit, record, fragments, log)
    internal = _internal_nodes(withheld, private, include_private, log)
    _assemble(unit, record, fragments, _fragments(internal))
    return unit


class _PrivatePart(NamedTuple):
    field: Pair
    mapped_tag: str
    is_subfield: bool


_Tags = tuple[str, str]
"""The tag that a field is mapped by, and its own: they differ for an 880."""


def _released(record: Record, is_withheld: bool) -> Record:
    """An internal unit without its mark, and with the fields that were withheld for its sake."""
    pairs = [pair for pair in record.pairs if pair != units.INTERNAL_UNIT]
    if is_withheld:
        pairs = [units.withheld_field(pair) or pair for pair in pairs if pair[0] != "245"]
    return Record(str(record.leader), pairs)


def _sort_fields(
    unit: ArchivalUnit, record: Record
) -> tuple[list[tuple[_Tags, str]], list[tuple[_Tags, str]], list[_PrivatePart]]:
    """Sort the fields into public, withheld and private ones. Links to other records go into `unit`."""
    shown, withheld, private, pairs = [], [], [], record.pairs
    for place, (tag, body) in enumerate(pairs):
        if tag in _USED_SUBFIELDS:
            _take_link(unit, place, tag, body)
        elif wrapped := units.withheld_field((tag, body)):
            withheld.append(((wrapped[0], tag), wrapped[1]))
        elif tag not in _USED_ELSEWHERE and not (tag == "046" and _normal_dates(record)):
            public, secret = split_private(tag, body, pairs)
            mapped_tag = effective_tag(tag, body)
            if secret and (mapped_tag in ("852", "856") or fields.is_note(mapped_tag, body)):
                private.append(_PrivatePart((tag, secret), mapped_tag, bool(public)))
            elif secret and not public:
                unit.left_out.append(tag)
            if public and not units.containers_in(tag, public):
                shown.append(((mapped_tag, tag), public))
    for body in record.bodies("773"):
        if values(body, "w") and not units.containers_in("773", body, record.leader[7]):
            for text in values(body, "g"):
                shown.append((("500", "773"), make_body("  ", [("a", text), ("9", "odd: Place in Host")])))
    return shown, withheld, private


def _take_link(unit: ArchivalUnit, place: int, tag: str, body: str) -> None:
    unused = [f"{tag}${code}" for code, _ in subfields(body) if code not in _USED_SUBFIELDS[tag] + "6"]
    if tag == "773":
        unit.hosts.append(body)
        unit.host_details += unused
        return
    if tag == "774":
        title = phrase(body, "t") or phrase(body, without="w") or phrase(body, "w")
        unit.constituents.append((place, title or UNTITLED))
    if tag != "774" or values(body, "t"):
        unit.left_out += unused


def host_note(body: str) -> str:
    """The note that stands for a 773 if the record is not nested in that host."""
    citation = text_of(body, without="w") or text_of(body, "w")
    return serialize(fields.headed("relatedmaterial", "Forms Part Of", [element("p", citation)], "773"))


def _runs(found: list[tuple[_Tags, str]]) -> list[tuple[_Tags, tuple[str, ...]]]:
    """Group the paragraphs of each note: a field with a $9 that opens one, and those like it that follow."""
    runs: list[tuple[_Tags, list[str]]] = []
    is_open = False
    for tags, body in found:
        opens = (
            f"{SUBFIELD}9" in body and fields.is_note(tags[0], body) and mapping().opening(body) is not None
        )
        if is_open and not opens and runs[-1][0] == tags and runs[-1][1][0][:2] == body[:2]:
            runs[-1][1].append(body)
        else:
            runs.append((tags, [body]))
            is_open = opens
    return [(tags, tuple(bodies)) for tags, bodies in runs]


def _nodes(tag: str, bodies: tuple[str, ...], title_dates: str = "") -> Nodes | None:
    if len(bodies) > 1:
        return [fields.note_of(tag, bodies)]
    return fields.elements_of(tag, bodies[0], title_dates)


@lru_cache(maxsize=2048)
def _mapped(tag: str, bodies: tuple[str, ...], title_dates: str) -> _Mapped | None:
    """Map and serialize a field. Cached, since headings and standard notes recur from record to record."""
    nodes = _nodes(tag, bodies, title_dates)
    if nodes is None:
        return None
    dropped = _dropped(tag, bodies, fields.present(nodes), title_dates)
    return _Mapped(_fragments(nodes), dropped)


def _dropped(tag: str, bodies: tuple[str, ...], nodes: list[Node], title_dates: str) -> list[str]:
    """Find the subfields whose words are not all in the elements, whatever the mapping does."""
    texts = [title_dates]
    for node in (inner for outer in nodes for inner in outer.iter()):
        texts += node.text or "", *[str(value) for key, value in node.items() if key != "encodinganalog"]
    written = " ".join(texts)
    words: set[str] | None = None
    dropped = []
    for body in bodies:
        for code, value in subfields(body):
            if value.rstrip(" .,;:/") in written or _is_carried(tag, code, body):
                continue
            words = set(_WORD.findall(unquote(written).lower())) if words is None else words
            if not words.issuperset(_WORD.findall(unquote(value).lower())):
                dropped.append(f"{tag}${code}")
    return dropped


def _is_carried(tag: str, code: str, body: str) -> bool:
    """Tell whether the markup itself says what a subfield does: a link to an 880, a level or an element."""
    return code == "6" or (tag, code) == ("351", "c") or (code == "9" and mapping().opening(body) is not None)


@lru_cache(maxsize=2048)
def _mapped_container(container: units.Container) -> list[_Fragment]:
    """Cached, since the same boxes and folder numbers recur."""
    return _fragments(_containers([container]))


def _containers(containers: list[units.Container]) -> Nodes:
    """A type must be one token. One with blanks or accents is repeated as the label."""
    nodes = []
    for kind, value in containers:
        name = re.sub(r"[^A-Za-z0-9._:-]+", "-", kind) if kind.isascii() else token(kind)
        nodes.append(element("container", value, type=name, label=kind if name != kind else None))
    return nodes


def _fragments(nodes: Nodes) -> list[_Fragment]:
    fragments = []
    for node in fields.present(nodes):
        text = node.text or node.findtext("*", "")
        fragments.append(_Fragment(node.tag, serialize(node), text, not len(node)))
    return fragments


def serialize(node: Node | None) -> str:
    """Serialize an element as lines, with its children indented."""
    if node is None:
        return ""
    if len(node) and node.tag != "langmaterial":
        # Blanks among the children of these would be part of their text.
        mixed = [inner for inner in node.iter("p", "langmaterial") if len(inner)]
        texts = [(inner.text, [child.tail for child in inner]) for inner in mixed]
        etree.indent(node)
        for inner, (text, tails) in zip(mixed, texts, strict=True):
            inner.text = text
            for child, tail in zip(inner, tails, strict=True):
                child.tail = tail
    xml = etree.tostring(node, encoding="unicode")
    # The root declares xlink. The other spellings keep new finding aids comparable with earlier ones.
    if XLINK in xml:
        xml = re.sub(rf'(<\w+) xmlns:xlink="{XLINK}"', r"\1", xml)
    if "&#" in xml:
        xml = xml.replace("&#9;", "\t").replace("&#10;", "\n").replace("&#13;", "\r")
    if "'" in xml:
        xml = _TAG_WITH_APOSTROPHE.sub(lambda tag: tag[0].replace("'", "&#x27;"), xml)
    return xml + "\n"


def indented(xml: str, depth: int) -> str:
    """Indent serialized elements further. A line break within a text is left alone."""
    margin = "  " * depth
    return xml and margin + _BETWEEN_TAGS.sub(f">\n{margin}", xml)


def _wrapped(name: str, fragments: list[_Fragment], head: str = "") -> str:
    content = head + "".join([fragment.xml for fragment in fragments])
    return f"<{name}>\n{indented(content, 1)}</{name}>\n" if fragments else ""


def _internal_nodes(
    withheld: list[tuple[_Tags, str]], private: list[_PrivatePart], is_wanted: bool, log: Log
) -> list[Node]:
    """Report private data, and return its elements if the user asked for them. No finding has its text."""
    nodes: list[Node | None] = []
    for (tag, own_tag), bodies in _runs(withheld):
        _report_private(f"an internal {tag} in {own_tag}", own_tag, None, is_wanted, log)
        nodes += _containers(units.containers_in(tag, bodies[0])) or _nodes(tag, bodies) or []
    for (tag, own_tag), bodies in _runs(
        [((part.mapped_tag, part.field[0]), part.field[1]) for part in private]
    ):
        is_subfield = any(part.is_subfield and part.field[1] == bodies[0] for part in private)
        what = f"$x of {own_tag}" if is_subfield else f"the private note of {own_tag}"
        _report_private(what, own_tag, "x" if is_subfield else None, is_wanted, log)
        nodes.append(element("physloc", text_of(bodies[0])) if tag == "852" else fields.note_of(tag, bodies))
    wanted = fields.present(nodes) if is_wanted else []
    for node in wanted:
        node.set("audience", "internal")
    return wanted


def _report_private(what: str, tag: str, code: str | None, is_wanted: bool, log: Log) -> None:
    if is_wanted:
        log.add(
            "VAL059", f'{what} is in the finding aid, marked audience="internal".', tag=tag, subfield=code
        )
    else:
        log.add("EAD001", f"{what} was left out.", tag=tag, subfield=code)


def _completed(unit: ArchivalUnit, record: Record, fragments: list[_Fragment], log: Log) -> list[_Fragment]:
    """Add the languages from their codes, and a title, a date and an identifier if no field gave one."""
    names, supplied = {fragment.name for fragment in fragments}, [_languages(record)]
    if "unittitle" not in names:
        log.add("EAD006", f"there is no title in 245; it is called {UNTITLED}.", tag="245")
        supplied.append(element("unittitle", UNTITLED))
    if "unitdate" not in names:
        supplied.append(_coded_date(record))
    if "unitid" not in names:
        supplied.append(element("unitid", (record.number or "").strip(), encodinganalog="001"))
    dates = [part for part in fragments if part.name == "unitdate" and 'type="inclusive"' in part.xml]
    if len(dates) == 1 and (normal := _normal_dates(record)):
        exact = element("unitdate", dates[0].text, type="inclusive", normal=normal, encodinganalog="245$f")
        fragments = [_fragments([exact])[0] if part is dates[0] else part for part in fragments]
    return [*fragments, *_fragments(supplied)]


def _normal_dates(record: Record) -> str:
    """The dates of creation in 046 $k and $l as the attribute `normal`, if they are the title's dates."""
    bodies = record.bodies("046")
    if len(bodies) != 1 or len(values(record.first("245") or "", "f")) != 1 or record.bodies("260", "264"):
        return ""
    ends = [value for code, value in subfields(bodies[0]) if code != "2"]
    is_plain = ends == values(bodies[0], "kl") and len(ends) <= 2 and all(map(_ISO_DATE, ends))
    return "/".join(ends) if is_plain else ""


def _assemble(unit: ArchivalUnit, record: Record, public: list[_Fragment], internal: list[_Fragment]) -> None:
    """Put the elements in the schema's order, and make the header, in which nothing is private."""
    first = {part.name: part.text for part in reversed(public)}
    unit.title, creator, date = first["unittitle"], first.get("origination"), first.get("unitdate")
    if unit.title == NO_TITLE and unit.hosts and date:  # its date names a component well enough
        public = [part for part in public if part.name != "unittitle"]
    did = [part for part in public + internal if part.name in DID_ORDER]
    did.sort(key=lambda part: DID_ORDER.index(part.name))
    others = [part for part in public + internal if part.name not in DID_ORDER]
    notes = "".join([part.xml for part in others if not part.is_leaf])
    terms = _wrapped(
        "controlaccess", [part for part in others if part.is_leaf], "<head>Access Points</head>\n"
    )
    unit.content = _wrapped("did", did) + notes + terms
    if creator and not values(record.first("245") or "", "a"):
        unit.title = f"{creator}: {unit.title}"  # "Papers" alone would name nothing
    unit.header = _header(record, f"{unit.title}, {date}" if date else unit.title)


def _header(record: Record, title: str) -> Header:
    source = record.first("040") or ""
    identifier = (record.number or "").strip() or phrase(record.first("099") or "") or title
    return Header(identifier, token(text_of(source, "a")), title, ", ".join(values(source, "e")))


def header_xml(header: Header) -> str:
    return serialize(
        element(
            "eadheader",
            element("eadid", header.identifier, mainagencycode=header.agency),
            element("filedesc", element("titlestmt", element("titleproper", header.title))),
            element("profiledesc", element("descrules", header.rules)),
        )
    )


def _coded_date(record: Record) -> Node | None:
    fixed = (record.first("008") or "").ljust(40)
    kind, first = fixed[6], fixed[7:11]
    normal = fields.normal_years(first, fixed[11:15] if kind in "dikmq" else first)
    if normal is None or kind in "bn":
        return None
    kind = "bulk" if kind == "k" else "inclusive"
    return element("unitdate", normal.replace("/", "-"), type=kind, normal=normal, encodinganalog="008")


def _languages(record: Record) -> Node | None:
    codes = [(record.first("008") or "")[35:38]]
    codes += [code for body in record.bodies("041") for code in values(body, "ad")]
    known = code_list("languages")
    languages = [
        element("language", known[code].name, langcode=code)
        for code in dict.fromkeys(codes)
        if code in known and code != "und"
    ]
    return element("langmaterial", *[part for language in languages for part in (language, "; ")][:-1])
