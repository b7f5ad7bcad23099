"""Parse one MARCXML record.

Nearly all records are read by `fast.parse_marcxml`. The others go to expat; and what expat refuses is
repaired and tried again. A record is parsed without its document's DTD, so nothing is ever fetched.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.frames import Frame, SoundRecord
from marcamc.core.record import Pair, Record
from marcamc.formats.marc import compiled, repair
from marcamc.formats.marc.charsets import Reading
from marcamc.formats.marc.common import build_record, decode_text, unless_suspect
from marcamc.formats.marc.fast import XML_ENTITIES, XML_RECORD_START, is_xml_character, parse_marcxml
from marcamc.formats.marc.window import DEPTH_LIMIT

ENTITY_LIMIT = 1_000_000
"""Characters that a document's own entities may add to one record."""
TOO_DEEP = f"the XML is nested more than {DEPTH_LIMIT} levels deep, which is past the limit."

PACKED = "packed"
"""As a frame's data: the record is escaped as text, which SRU calls recordPacking=string."""


class Deleted(NamedTuple):
    """As a frame's data: the record's OAI-PMH header says that it is deleted."""

    identifier: str


Parsed = tuple[str | None, list[Pair]]
"""The leader and the fields."""

_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))

_ELEMENTS = "record|leader|controlfield|datafield|subfield"
_FAULT = re.compile(
    r"(?P<verbatim><!\[CDATA\[(?:[^<\]]++|<(?!!\[)|\](?!\]>))*+\]\]>|<!--(?:[^-]++|-[^-])*+-->)"
    r"|&(?P<name>#[0-9]{1,7}|#x[0-9A-Fa-f]{1,6}|[^\W\d][\w.-]{0,60});"
    rf"|&|\]\]>|<(?!/?(?:[\w.-]{{1,60}}:)?(?:{_ELEMENTS})[\s/>])"
)
# Characters that XML forbids pass through the parser as private ones.
_FORBIDDEN = [*_CONTROLS, 0xFFFE, 0xFFFF]
_HIDDEN = {code: 0x10FF00 + number for number, code in enumerate(_FORBIDDEN)}
_RESTORED = {hidden: code for code, hidden in _HIDDEN.items()}


def decode(declared: str, entities: Mapping[str, str], reading: Reading, frame: Frame, log: Log) -> Record:
    """`declared` is the document's encoding, and `entities` are those that it defines."""
    raw = frame.raw
    decoded = decode_text(raw, reading, log, declared)
    text = _unpacked(decoded.text) if frame.data == PACKED else decoded.text
    try:
        plain = len(raw.translate(None, _CONTROLS)) == len(raw) and parse_marcxml(text)
        leader, pairs = plain or parse_any(text, entities, log)
    except Rejected as rejection:
        rejection.diagnostic = rejection.diagnostic._replace(record=number_in(raw))
        raise
    record = build_record(leader, pairs, decoded, reading, log)
    if isinstance(frame.data, Deleted):
        _mark_deleted(record, frame.data.identifier, log)
    return record


def decode_sound(is_utf8: bool, frames: Sequence[Frame]) -> list[SoundRecord | None]:
    """Decode a batch with the compiled core. A frame that has `data` is not a plain record."""
    assert compiled.core
    raws = [frame.raw if frame.data is None else b"" for frame in frames]
    return unless_suspect(compiled.core.read_marcxml(raws, is_utf8))


def _mark_deleted(record: Record, identifier: str, log: Log) -> None:
    status = record.leader[5]
    change = "is d" if status == "d" else f"was {quote(status)}, and is now d"
    message = f"the server has deleted {quote(identifier, 300)}; its Leader/05 {change}."
    log.add("MRC031", message, tag="LDR", value=identifier)
    record.leader.record_status = "d"


def number_in(raw: bytes) -> str | None:
    """The 001 of a record that cannot be read."""
    found = re.search(rb"""tag=["']001["']\s*>([ -;=-~]{1,80})<""", raw)
    return found and found[1].decode()


def _unpacked(text: str) -> str:
    import html

    return re.sub(r"\A\s*(?:<\?.*?\?>\s*)?", "", html.unescape(text).rstrip())


def parse_any(text: str, entities: Mapping[str, str], log: Log) -> Parsed:
    from xml.parsers import expat

    if entities:
        text = _with_entities(text, entities)
    try:
        return _Builder().parse(text, log)
    except expat.ExpatError:
        text, faults = _repaired(text)
    try:
        parsed = _Builder(_RESTORED).parse(text, log)
    except expat.ExpatError as error:
        line = text.split("\n", error.lineno)[: error.lineno][-1]
        near = line[max(0, error.offset - 40) : error.offset + 30].strip()
        problem = f"it is not XML: {expat.ErrorString(error.code)}"
        raise Rejected("MRC005", f"{problem} at {quote(near)}.", value=near, problem=f"{problem}.") from None
    log.entries += faults.entries
    return parsed


def _with_entities(text: str, entities: Mapping[str, str]) -> str:
    added = 0

    def replace(match: re.Match[str]) -> str:
        nonlocal added
        value = entities.get(match["name"] or "")
        added += len(value or "")
        if added > ENTITY_LIMIT:
            raise Rejected("RUN009", f"its entities expand past the limit of {ENTITY_LIMIT:,} characters.")
        return match[0] if value is None else value

    return _FAULT.sub(replace, text)


def _repaired(text: str) -> tuple[str, Log]:
    """The record with what cannot be markup made text, and the first few faults."""
    from html.entities import html5

    faults = Log()

    def report(place: int, problem: str, code: str = "MRC018") -> None:
        if len(faults.entries) < 20:
            tags = re.findall(r"""\btag=["']([^"'<>]{0,9})""", text[max(0, place - 20_000) : place])
            near, tag = " ".join(text[max(0, place - 20) : place + 20].split()), tags[-1] if tags else None
            faults.add(code, f"{problem}, at {quote(near)}.", tag=tag, value=near, problem=f"{problem}.")

    def replace(match: re.Match[str]) -> str:
        name = match["name"] or ""
        if match["verbatim"] or name in XML_ENTITIES:
            return match[0]
        if name.startswith("#"):
            code = int(name[2:], 16) if name[1] == "x" else int(name[1:])
            if is_xml_character(code):
                return match[0]
            report(match.start(), f"{match[0]} is not a character that XML allows", "MRC030")
            return chr(code) if code in _HIDDEN else "\ufffd"
        if letters := html5.get(f"{name};"):
            report(match.start(), f"HTML's {match[0]} was read as {quote(letters)}")
            return "".join([f"&#{ord(letter)};" for letter in letters])
        what = f"the entity {match[0]} is not defined in the file, and" if name else f"a bare {match[0]}"
        report(match.start(), f"{what} was kept as text")
        return match[0].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

    for found in re.finditer("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]+", text):
        problem = f"the control character U+{ord(found[0][0]):04X} was read as it stands"
        report(found.start(), problem, "MRC030")
    return _FAULT.sub(replace, text).translate(_HIDDEN), faults


class _Builder:
    """Makes fields of expat's events. Prefixes are ignored, so they need not be declared."""

    def __init__(self, restore: dict[int, int] | None = None) -> None:
        self._restore = restore
        self._log = Log()
        self._leader: str | None = None
        self._pairs: list[Pair] = []
        self._open: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self._parts: list[tuple[str, str]] = []

    def parse(self, text: str, log: Log) -> Parsed:
        from xml.parsers import expat

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        # A record that lost its start tag begins with a field, so it needs a root.
        if not XML_RECORD_START.match(text):
            text = "<record>" + re.sub(r"</(?:[\w.-]+:)?record\s*>\Z", "", text) + "</record>"
            self._log.add("MRC018", "the record has no start tag; it was read from its first field.")
        parser.Parse(text, True)
        log.entries += self._log.entries
        return self._leader, self._pairs

    def _take(self) -> str:
        text = "".join(self._text)
        self._text.clear()
        return text.translate(self._restore) if self._restore else text

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) >= DEPTH_LIMIT:
            raise Rejected("RUN009", TOO_DEEP)
        name, parent = name.rpartition(":")[2], self._open[-1][0] if self._open else None
        if parent in ("leader", "controlfield", "subfield", "markup"):
            if name in _ELEMENTS.split("|"):
                raise Rejected("MRC005", f"a <{name}> stands inside a <{parent}>.")
            self._log.add("MRC020", f"the markup <{name}> was left out, and its text kept.", tag=self._tag())
            name = "markup"
        else:
            self._loose_text()
            if (name == "subfield") != (parent == "datafield") and name in _ELEMENTS.split("|"):
                raise Rejected("MRC005", f"a <{name}> stands inside a <{parent}>.")
        if self._restore:
            attributes = {key: value.translate(self._restore) for key, value in attributes.items()}
        self._open.append((name, attributes))

    def _end(self, _: str) -> None:
        name, attributes = self._open[-1]
        tag = attributes.get("tag", "")
        if name == "subfield":
            self._parts.append((attributes.get("code", ""), self._take()))
        elif name == "leader" or (name == "controlfield" and tag in repair.LEADER_TAGS):
            if self._leader is None:
                self._leader = self._take()
            elif (second := self._take()) != self._leader:
                message = f"a second leader, {quote(second)}, was left out."
                self._log.add("MRC020", message, tag="LDR", value=second)
        elif name == "controlfield":
            self._pairs.append((tag, repair.as_control_field(tag, self._take(), self._log)))
        elif name == "datafield":
            self._loose_text()
            ind1, ind2 = attributes.get("ind1", ""), attributes.get("ind2", "")
            self._pairs.append((tag, repair.assemble(tag, ind1, ind2, self._parts, self._log)))
            self._parts = []
            if "ind3" in attributes:
                self._log.add("MRC020", "marcXchange's third and later indicators were left out.", tag=tag)
        elif name != "markup":
            self._loose_text()
        self._open.pop()

    def _tag(self) -> str | None:
        return next((found["tag"] for _, found in reversed(self._open) if "tag" in found), None)

    def _loose_text(self) -> None:
        """Deal with text that stands outside any subfield or control field."""
        if not (text := self._take().strip()):
            return
        name = self._open[-1][0]
        if any(name == "datafield" for name, _ in self._open):
            self._parts.append(("a", repair.uncoded(text, self._tag() or "", self._log)))
        else:
            message = f"{quote(text)}, in <{name}>, is in no field and was left out."
            self._log.add("MRC020", message, value=text)
