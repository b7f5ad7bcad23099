"""Map a MARC record to one unit of a finding aid: an `archdesc` or a `c`."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.linkage import effective_tag
from marcamc.cataloguing.privacy import split_private
from marcamc.core.diagnostics import Log
from marcamc.core.record import Pair, Record, values
from marcamc.formats.ead import fields
from marcamc.formats.ead.fields import XLINK, Node, Nodes, element, phrase, text_of, token

UNTITLED = "Untitled"
_LEVELS = (
    "class", "collection", "file", "fonds", "item", "recordgrp", "series", "subfonds", "subgrp", "subseries",
)  # fmt: skip
_LEVEL_WORDS = {"recordgroup": "recordgrp", "subgroup": "subgrp", "fileunit": "file"}
_LEADER_LEVELS = {"c": "collection", "d": "series", "i": "collection", "s": "collection"}
_DID_ORDER = (
    "unitid", "origination", "unittitle", "unitdate", "physdesc", "abstract", "langmaterial", "repository",
    "physloc", "dao",
)  # fmt: skip
_USED_ELSEWHERE = "001", "003", "005", "008", "040", "041"
_TAG_WITH_APOSTROPHE = re.compile("<[^>']*+'[^>]*+>")


class _Fragment(NamedTuple):
    """A serialized element."""

    name: str
    xml: str
    text: str
    """Its own text, or else its first child's."""
    is_leaf: bool


@dataclass
class ArchivalUnit:
    """A record's elements, serialized so that they can wait on disk until the hierarchy is known."""

    level: dict[str, str]
    title: str = ""
    header: str = ""
    content: str = ""
    hosts: list[tuple[str, str]] = field(default_factory=list)
    """Each 773, and the note that stands for it if the record is not nested in that host."""
    constituents: list[tuple[int, str]] = field(default_factory=list)
    """The place and title of each 774."""
    left_out: list[str] = field(default_factory=list)
    """The tags of the fields that EAD has no place for."""


def describe(record: Record, include_private: bool, log: Log) -> ArchivalUnit:
    unit = ArchivalUnit(_level(record))
    fragments: list[_Fragment] = []
    title_dates = phrase(record.first("245") or "", "f")
    for place, (tag, body) in enumerate(record.pairs):
        if tag == "773":
            note = fields.headed("relatedmaterial", "Forms Part Of", [element("p", _citation(body))], tag)
            unit.hosts.append((body, serialize(note)))
        elif tag == "774":
            title = phrase(body, "t") or phrase(body, without="w") or phrase(body, "w")
            unit.constituents.append((place, title or UNTITLED))
        elif tag not in _USED_ELSEWHERE:
            public, private = split_private(tag, body, record.pairs)
            mapped_tag = effective_tag(tag, body)
            mapped = _mapped(mapped_tag, public, title_dates if mapped_tag in ("260", "264") else "")
            fragments += mapped or []
            if private and (mapped is not None or mapped_tag == "856"):
                internal = _internal((tag, private), mapped_tag, bool(public), include_private, log)
                fragments += _fragments([internal])
            elif mapped is None:
                unit.left_out.append(tag)
    _assemble(unit, record, [*dict.fromkeys(fragments), *_supplied(record, fragments, log)])
    return unit


@lru_cache(maxsize=2048)
def _mapped(tag: str, body: str, title_dates: str) -> list[_Fragment] | None:
    """Map and serialize a field. Cached, since headings and standard notes recur from record to record."""
    nodes = fields.elements_of(tag, body, title_dates)
    return None if nodes is None else _fragments(nodes)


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
        etree.indent(node)
        for paragraph in node.iterfind("p[extref]"):
            paragraph.text = paragraph[0].tail = None  # blanks here would be part of the text
    xml = etree.tostring(node, encoding="unicode")
    # The root declares xlink. The other spellings keep new finding aids comparable with earlier ones.
    if XLINK in xml:
        xml = re.sub(f'(<extref|<dao) xmlns:xlink="{XLINK}"', r"\1", xml)
    if "&#" in xml:
        xml = xml.replace("&#9;", "\t").replace("&#10;", "\n").replace("&#13;", "\r")
    if "'" in xml:
        xml = _TAG_WITH_APOSTROPHE.sub(lambda tag: tag[0].replace("'", "&#x27;"), xml)
    return xml + "\n"


def indented(xml: str, depth: int) -> str:
    """Indent serialized elements further. A line break within a text is left alone."""
    margin = "  " * depth
    return xml and margin + re.sub(">\n(?= *<)", f">\n{margin}", xml)


def _wrapped(name: str, fragments: list[_Fragment], head: str = "") -> str:
    content = head + "".join([fragment.xml for fragment in fragments])
    return f"<{name}>\n{indented(content, 1)}</{name}>\n" if fragments else ""


def _internal(private: Pair, mapped_tag: str, is_part: bool, is_wanted: bool, log: Log) -> Node | None:
    """Report private data, and return its element if the user asked for it. No finding has its text."""
    tag, body = private
    what, code = ("$x", "x") if is_part else ("the private note", None)
    if not is_wanted:
        log.add("EAD001", f"{what} of {tag} was left out.", tag=tag, subfield=code)
        return None
    message = f'{what} of {tag} is in the finding aid, marked audience="internal".'
    log.add("VAL059", message, tag=tag, subfield=code)
    node = element("physloc", text_of(body)) if mapped_tag == "852" else fields.note_of(mapped_tag, body)
    if node is not None:
        node.set("audience", "internal")
    return node


def _supplied(record: Record, fragments: list[_Fragment], log: Log) -> list[_Fragment]:
    """Make the languages from their codes, and a title and a date if no field gave one."""
    names, supplied = {fragment.name for fragment in fragments}, [_languages(record)]
    if "unittitle" not in names:
        log.add("EAD006", f"there is no title in 245; it is called {UNTITLED}.", tag="245")
        supplied.append(element("unittitle", UNTITLED))
    if "unitdate" not in names:
        supplied.append(_coded_date(record))
    return _fragments(supplied)


def _assemble(unit: ArchivalUnit, record: Record, fragments: list[_Fragment]) -> None:
    """Put the elements in the schema's order, and make the header."""
    did = [part for part in fragments if part.name in _DID_ORDER]
    did.sort(key=lambda part: _DID_ORDER.index(part.name))
    others = [part for part in fragments if part.name not in _DID_ORDER]
    notes = "".join([part.xml for part in others if not part.is_leaf])
    terms = _wrapped(
        "controlaccess", [part for part in others if part.is_leaf], "<head>Access Points</head>\n"
    )
    unit.content = _wrapped("did", did) + notes + terms
    first = {part.name: part.text for part in reversed(did)}
    unit.title, creator, date = first["unittitle"], first.get("origination"), first.get("unitdate")
    if creator and not values(record.first("245") or "", "a"):
        unit.title = f"{creator}: {unit.title}"  # "Papers" alone would name nothing
    unit.header = serialize(_header(record, f"{unit.title}, {date}" if date else unit.title))


def _level(record: Record) -> dict[str, str]:
    stated = next((word for body in record.bodies("351") for word in values(body, "c")), "")
    word = token(stated).lower()
    plain = word.replace("-", "").replace(".", "").removesuffix("level")
    plain = _LEVEL_WORDS.get(plain, plain)
    if word and plain not in _LEVELS:
        return {"level": "otherlevel", "otherlevel": word}
    return {"level": plain or _LEADER_LEVELS.get(record.leader[7], "item")}


def _header(record: Record, title: str) -> Node | None:
    source = record.first("040") or ""
    identifier = (record.number or "").strip() or phrase(record.first("099") or "") or title
    return element(
        "eadheader",
        element("eadid", identifier, mainagencycode=token(text_of(source, "a"))),
        element("filedesc", element("titlestmt", element("titleproper", title))),
        element("profiledesc", element("descrules", ", ".join(values(source, "e")))),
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


def _citation(body: str) -> str:
    return text_of(body, without="w") or text_of(body, "w")
