"""A MARC record as the description of one level of a finding aid."""

from __future__ import annotations

from dataclasses import dataclass, field

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.privacy import NONPUBLIC_NOTES, is_marked_private
from marcamc.core.diagnostics import Log
from marcamc.core.record import Pair, make_body, subfields, values
from marcamc.formats.ead import fields
from marcamc.formats.ead.fields import bare, text_of
from marcamc.formats.ead.markup import Element, element, token

UNTITLED = "Untitled"
_LEVELS = (
    "class",
    "collection",
    "file",
    "fonds",
    "item",
    "recordgrp",
    "series",
    "subfonds",
    "subgrp",
    "subseries",
)
_LEVEL_WORDS = {"recordgroup": "recordgrp", "subgroup": "subgrp", "fileunit": "file"}
_LEADER_LEVELS = {"c": "collection", "d": "series", "i": "collection", "s": "collection"}
_DID_ORDER = (
    "unitid", "origination", "unittitle", "unitdate", "physdesc", "abstract", "langmaterial", "repository",
    "physloc", "dao",
)  # fmt: skip
_USED_ELSEWHERE = "001", "003", "005", "008", "040", "041"


@dataclass
class Description:
    """What a record gives to an `archdesc` or a `c`, whichever it turns out to be."""

    title: str = ""
    level: dict[str, str] = field(default_factory=dict)
    header: Element | None = None
    content: list[Element | None] = field(default_factory=list)
    hosts: list[tuple[str, Element | None]] = field(default_factory=list)
    """Each 773, and the note that stands for it if the record is not nested in that host."""
    constituents: list[tuple[int, str]] = field(default_factory=list)
    """The place and title of each 774."""
    left_out: list[str] = field(default_factory=list)
    """The tags of the fields that EAD has no place for."""


def describe(leader: str, pairs: list[Pair], include_private: bool, log: Log) -> Description:
    return _Describer(leader, pairs, include_private, log).description


class _Describer:
    def __init__(self, leader: str, pairs: list[Pair], include_private: bool, log: Log) -> None:
        self._pairs, self._include_private, self._log = pairs, include_private, log
        self._first = dict(reversed(pairs))
        self._title_dates = bare(text_of(self._first.get("245", ""), "f"))
        self.description = description = Description(level=self._level(leader))
        made: list[Element] = []
        for place, (tag, body) in enumerate(pairs):
            if tag == "773":
                note = fields.headed("relatedmaterial", "Forms Part Of", [element("p", _citation(body))], tag)
                description.hosts.append((body, note))
            elif tag == "774":
                description.constituents.append(
                    (place, bare(text_of(body, "t") or _citation(body)) or UNTITLED)
                )
            elif tag not in _USED_ELSEWHERE:
                elements = self._with_privacy(tag, body)
                if elements is None:
                    description.left_out.append(tag)
                made += filter(None, elements or ())
        self._assemble(list({repr(part): part for part in made}.values()))  # each element once

    def _assemble(self, made: list[Element]) -> None:
        description, names = self.description, {part.name for part in made}
        if "unittitle" not in names:
            self._log.add("EAD006", f"there is no title in 245; it is called {UNTITLED}.", tag="245")
            made.append(Element("unittitle", [UNTITLED], {}))
        if "unitdate" not in names:
            made += filter(None, [self._coded_date()])
        self._add_languages(made)
        did = [part for name in _DID_ORDER for part in made if part.name == name]
        terms = [part for part in made if part.name not in _DID_ORDER and isinstance(part.content[0], str)]
        notes = [
            part for part in made if part.name not in _DID_ORDER and not isinstance(part.content[0], str)
        ]
        description.content = [
            element("did", *did),
            *notes,
            fields.headed("controlaccess", "Access Points", [*terms]),
        ]
        title, date = (
            next((str(p.content[0]) for p in did if p.name == n), "") for n in ("unittitle", "unitdate")
        )
        creator = next((p.content[0] for p in did if p.name == "origination"), None)
        if isinstance(creator, Element) and not values(self._first.get("245", ""), "a"):
            title = f"{creator.content[0]}: {title}"  # "Papers" alone would name nothing
        description.title = title
        description.header = self._header(f"{title}, {date}" if date else title)

    def _level(self, leader: str) -> dict[str, str]:
        stated = next((word for tag, body in self._pairs if tag == "351" for word in values(body, "c")), "")
        word = token(stated).lower()
        plain = word.replace("-", "").replace(".", "").removesuffix("level")
        plain = _LEVEL_WORDS.get(plain, plain)
        if word and plain not in _LEVELS:
            return {"level": "otherlevel", "otherlevel": word}
        return {"level": plain or _LEADER_LEVELS.get(leader[7], "item")}

    def _header(self, title: str) -> Element | None:
        source = self._first.get("040", "")
        identifier = self._first.get("001", "").strip() or bare(text_of(self._first.get("099", ""))) or title
        return element(
            "eadheader",
            element("eadid", identifier, mainagencycode=token(text_of(source, "a"))),
            element("filedesc", element("titlestmt", element("titleproper", title))),
            element("profiledesc", element("descrules", ", ".join(values(source, "e")))),
        )

    def _with_privacy(self, tag: str, body: str) -> list[Element | None] | None:
        """A field's elements, with its private part left out or marked."""
        own_tag, private = tag, is_marked_private(tag, body)
        if tag == "880":
            linkage = text_of(body, "6")
            tag = linkage[:3]
            partners = [b for t, b in self._pairs if t == tag and text_of(b, "6")[4:6] == linkage[4:6]]
            private = any(is_marked_private(tag, text) for text in (body, *partners))
        # A donor's address and the price are private unless the note says that it is not.
        codes = "bh" if tag == "541" and not body.startswith("1") else "x" if tag in NONPUBLIC_NOTES else ""
        hidden = [part for part in subfields(body) if part[0] and part[0] in codes] if codes else []
        if not private and not hidden:
            return self._elements(tag, body)
        what = (
            "the private note" if private else " and ".join(dict.fromkeys(f"${code}" for code, _ in hidden))
        )
        public: list[Element | None] = []
        if not private:
            public = (
                self._elements(tag, make_body(body[:2], [p for p in subfields(body) if p not in hidden]))
                or []
            )
            body = make_body(body[:2], hidden)
        if not self._include_private:
            self._log.add("EAD001", f"{what} of {own_tag} was left out.", tag=own_tag)
            return public
        self._log.add(
            "VAL059", f'{what} of {own_tag} is in the finding aid, marked audience="internal".', tag=own_tag
        )
        internal = element("physloc", text_of(body)) if tag == "852" else fields.note_of(tag, body)
        return [
            *public,
            internal and internal._replace(attributes={**internal.attributes, "audience": "internal"}),
        ]

    def _elements(self, tag: str, body: str) -> list[Element | None] | None:
        """None for a field that EAD has no place for."""
        if tag in fields.TERMS:
            return [fields.name_of(tag, body)]
        if tag in ("100", "110", "111"):
            return [element("origination", fields.name_of(tag, body), label="Creator")]
        if tag in ("090", "099"):
            return [element("unitid", bare(text_of(body)), encodinganalog=tag)]
        if tag == "245":
            return [
                element("unittitle", bare(text_of(body, "abknps")), encodinganalog=tag),
                *[fields.date_of(text, "inclusive", "245$f") for text in values(body, "f")],
                *[fields.date_of(text, "bulk", "245$g") for text in values(body, "g")],
                fields.headed(
                    "odd", "Statement of Responsibility", [element("p", text_of(body, "c"))], "245$c"
                ),
            ]
        if tag in ("260", "264"):
            # The date of production is the materials' own. An imprint's serves only for want of another.
            function = body[1:2] if tag == "264" else ""
            dated = function == "0" or not (self._title_dates or function == "4")
            texts = [text for text in values(body, "c") if dated and bare(text) != self._title_dates]
            dates = [fields.date_of(text, "inclusive", f"{tag}$c") for text in texts]
            more = not dated or text_of(body, without="c")
            return [
                *dates,
                fields.headed(
                    "odd", "Production or Publication", fields.paragraphs(body) if more else [], tag
                ),
            ]
        if tag == "300":
            return [fields.extent_of(body)]
        if tag == "520" and body.startswith("3"):
            return [element("abstract", text_of(body), label=bare(text_of(body, "3")), encodinganalog=tag)]
        if tag == "546":
            return [
                element("langmaterial", text_of(body), label=bare(text_of(body, "3")), encodinganalog=tag)
            ]
        if tag in fields.NOTES or (tag.startswith("5") and tag.isdigit()):
            return [fields.note_of(tag, body, without="c" if tag == "351" else "")]
        if tag == "852":
            return fields.location_of(body)
        if tag == "856" and values(body, "u"):
            return fields.online_of(body)
        return None

    def _coded_date(self) -> Element | None:
        fixed = self._first.get("008", "").ljust(40)
        kind, first = fixed[6], fixed[7:11]
        normal = fields.normal_years(first, fixed[11:15] if kind in "dikmq" else first)
        if normal is None or kind in "bn":
            return None
        kind = "bulk" if kind == "k" else "inclusive"
        return element("unitdate", normal.replace("/", "-"), type=kind, normal=normal, encodinganalog="008")

    def _add_languages(self, made: list[Element]) -> None:
        codes = [self._first.get("008", "")[35:38]]
        codes += [code for tag, body in self._pairs if tag == "041" for code in values(body, "ad")]
        known = code_list("languages")
        languages = [
            element("language", known[code].name, langcode=code)
            for code in dict.fromkeys(codes)
            if code in known and code != "und"
        ]
        listed = [part for language in languages for part in (language, "; ")][:-1]
        made += filter(None, [element("langmaterial", *listed)])


def _citation(body: str) -> str:
    return text_of(body, without="w") or text_of(body, "w")
