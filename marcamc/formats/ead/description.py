"""Map a MARC record to one unit of a finding aid: an `archdesc` or a `c`."""

from __future__ import annotations

from dataclasses import dataclass, field

from lxml import etree

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.linkage import effective_tag
from marcamc.cataloguing.privacy import split_private
from marcamc.core.diagnostics import Log
from marcamc.core.record import Pair, Record, values
from marcamc.formats.ead import fields
from marcamc.formats.ead.fields import Node, element, phrase, present, text_of, token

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


@dataclass
class ArchivalUnit:
    """A record's elements, serialized so that they can wait on disk until the hierarchy is known."""

    level: dict[str, str]
    title: str = ""
    header: bytes = b""
    content: bytes = b""
    hosts: list[tuple[str, bytes]] = field(default_factory=list)
    """Each 773, and the note that stands for it if the record is not nested in that host."""
    constituents: list[tuple[int, str]] = field(default_factory=list)
    """The place and title of each 774."""
    left_out: list[str] = field(default_factory=list)
    """The tags of the fields that EAD has no place for."""


def describe(record: Record, include_private: bool, log: Log) -> ArchivalUnit:
    unit, nodes = ArchivalUnit(_level(record)), []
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
            mapped = fields.elements_of(mapped_tag, public, title_dates)
            if private and (mapped is not None or mapped_tag == "856"):
                internal = _internal((tag, private), mapped_tag, bool(public), include_private, log)
                mapped = [*(mapped or []), internal]
            if mapped is None:
                unit.left_out.append(tag)
            nodes += present(mapped or [])
    distinct = list({serialize(node): node for node in nodes}.values())
    _assemble(unit, record, distinct + _supplied(record, distinct, log))
    return unit


def serialize(*nodes: Node | None) -> bytes:
    return b"".join([etree.tostring(node, encoding="utf-8") for node in present(nodes)])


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


def _supplied(record: Record, nodes: list[Node], log: Log) -> list[Node]:
    """Make the languages from their codes, and a title and a date if no field gave one."""
    names, supplied = {node.tag for node in nodes}, [_languages(record)]
    if "unittitle" not in names:
        log.add("EAD006", f"there is no title in 245; it is called {UNTITLED}.", tag="245")
        supplied.append(element("unittitle", UNTITLED))
    if "unitdate" not in names:
        supplied.append(_coded_date(record))
    return present(supplied)


def _assemble(unit: ArchivalUnit, record: Record, nodes: list[Node]) -> None:
    """Put the elements in the schema's order, and make the header."""
    identifying = [node for node in nodes if node.tag in _DID_ORDER]
    did = fields.filled(
        etree.Element("did"), sorted(identifying, key=lambda node: _DID_ORDER.index(node.tag))
    )
    others = [node for node in nodes if node.tag not in _DID_ORDER]
    notes, terms = [node for node in others if len(node)], [node for node in others if not len(node)]
    unit.content = serialize(did, *notes, fields.headed("controlaccess", "Access Points", terms))
    unit.title, creator = did.findtext("unittitle", ""), did.findtext("origination/*")
    if creator and not values(record.first("245") or "", "a"):
        unit.title = f"{creator}: {unit.title}"  # "Papers" alone would name nothing
    date = did.findtext("unitdate")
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
