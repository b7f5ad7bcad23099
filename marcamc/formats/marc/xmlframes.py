"""Find the MARC records in an XML document, well formed or not.

No parser sees the whole document, because a parser stops for good at the first fault. A MARC record is
a `record` element that holds a leader or fields, whatever its prefix or namespace. That tells it from
the `record` of an OAI-PMH or SRU envelope.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from marcamc.core.diagnostics import Log, Rejected, Unreadable, plural
from marcamc.core.frames import Frame
from marcamc.formats.marc import compiled
from marcamc.formats.marc.common import cut_off
from marcamc.formats.marc.envelopes import Envelope
from marcamc.formats.marc.window import DEPTH_LIMIT, Window, report_stray
from marcamc.formats.marc.xmlrecords import ENTITY_LIMIT, PACKED, TOO_DEEP, Deleted, number_in

TAG_LIMIT = 200_000
"""Tags in a row that belong to no record."""

_PREFIX = rb"(?:[\w.-]{1,60}:)?"
_MARKUP = re.compile(
    rb"<(?:(/?)(%b)([A-Za-z_][\w.-]*+)([^<>]*+)>|!--|!\[CDATA\[|!DOCTYPE|\?[^<>]*+>)" % _PREFIX
)
_EDGE = re.compile(rb"<(?:(/?)%brecord(?:\s[^<>]*+)?>|!--|!\[CDATA\[)" % _PREFIX)
# Each also stops at what shows that the section was never closed, so that it cannot swallow a file.
_COMMENT_END = re.compile(rb"(-->)|<!--")
_CDATA_END = re.compile(rb"(\]\]>)|<!\[CDATA\[")
_DOCTYPE_END = re.compile(rb"""<!DOCTYPE(?:[^\[>"']++|"[^"]*+"|'[^']*+')*+(?:>|\[.*?\]\s*+>)""", re.DOTALL)
_DECLARATION = re.compile(rb"""xmlns:([\w.-]+)\s*=\s*(?:"[^"<]*"|'[^'<]*')""")
_ORDINARY = re.compile(rb"\s*+(<(%brecord))(?:\s[^<>]*+(?<!/))?>\s*+<%bleader>" % (_PREFIX, _PREFIX))
_FIELDS = (b"leader", b"controlfield", b"datafield")
_ENVELOPES = (b"collection", b"records", b"record", b"OAI-PMH", b"searchRetrieveResponse")
_PAYLOADS = (b"metadata", b"recordData")
_PACKED = re.compile(rb"&lt;%b(?:leader|controlfield|datafield)\b" % _PREFIX)


class Scanner:
    def __init__(self, window: Window, log: Log, file_log: Log) -> None:
        self.entities: dict[str, str] = {}
        self.doctype = b""
        self.namespaces: dict[bytes, bytes] = {}
        """The declarations of prefixes outside the records, for a file of rejects."""
        self._window, self._log, self._file_log = window, log, file_log
        self._envelope = Envelope(window, file_log)
        self._open: list[bytes] = []
        self._root: bytes | None = None
        self._foreign = False
        """Whether something other than MARC stands where a record should."""
        self._empty = 0
        self._has_doctype = False

    def frames(self) -> Iterator[Frame]:
        """`window.start` waits at the last `record` start tag, until its content shows what it is."""
        window, stack = self._window, self._open
        skip, tags, waiting = 0, 0, False
        while markup := window.search(_MARKUP, skip):
            closes, _, name, rest = markup.groups()
            place, after = markup.start(), markup.end() - window.start
            if not stack or stack[-1] in (b"collection", b"recordData"):
                gap = window.data[window.start + skip : place]
                if _PACKED.search(gap):
                    window.start += skip
                    yield Frame(*window.take(place), PACKED)
                    skip, tags, waiting = 0, 0, False
                    continue
                self._stray(gap)
            if name in _FIELDS and not closes:
                if not waiting:
                    window.start = place
                elif b"record" in stack:
                    del stack[len(stack) - 1 - stack[::-1].index(b"record") :]
                yield self._marked(self._record(place - window.start))
                yield from self._ordinary_records()
                skip, tags, waiting = 0, 0, False
                continue
            if (tags := tags + 1) > TAG_LIMIT:
                raise self._without_records(
                    f"{TAG_LIMIT:,} tags in a row belong to no record, which is the limit."
                )
            if name is None:
                skip = self._past_section(markup)
            elif name == b"record":
                if rest.endswith(b"/") or (waiting and closes):
                    self._empty += not self._envelope.report_without_marc()
                waiting = not closes and not rest.endswith(b"/")
                window.start, skip, tags = place, markup.end() - place, 0
                self._tag(closes, name, rest, skip)
            else:
                skip = after
                self._tag(closes, name, rest, skip)
        yield from self._finish(skip, waiting)

    def _marked(self, frame: Frame) -> Frame:
        """The frame, with the deletion that its envelope declares."""
        identifier = self._envelope.take_deletion()
        return frame if identifier is None or frame.data else frame._replace(data=Deleted(identifier))

    def _ordinary_records(self) -> Iterator[Frame]:
        """The records that follow one another with nothing unusual in or between them, found quickly."""
        window = self._window
        data = window.data
        if compiled.core:
            yield from window.take_all(*compiled.core.find_marcxml(data, window.start))
        while opening := _ORDINARY.match(data, window.start):
            inside, closing = opening.end(), b"</%b>" % opening[2]
            end = data.find(closing, inside)
            if end < 0 or data.find(opening[1], inside, end) >= 0:
                return
            if data.find(b"!", inside, end) >= 0 and data.find(b"<!", inside, end) >= 0:
                return
            window.start = opening.start(1)
            yield Frame(*window.take(end + len(closing)))

    def _tag(self, closes: bytes, name: bytes, rest: bytes, skip: int) -> None:
        stack = self._open
        if closes:
            if name in stack:
                del stack[len(stack) - 1 - stack[::-1].index(name) :]
                if name == b"diagnostic":
                    self._envelope.end_diagnostic(for_record=b"record" in stack)
            return
        self._envelope.start(name, stack[-1] if stack else b"", rest, skip)
        self._root = self._root or name
        if stack and (stack[-1] in _PAYLOADS or stack[0] in _ENVELOPES[:3]) and name not in _ENVELOPES:
            self._foreign = True
        if b"xmlns:" in rest and len(self.namespaces) < 100:
            self.namespaces |= {found[1]: found[0] for found in _DECLARATION.finditer(rest)}
        if not rest.endswith(b"/"):
            stack.append(name)
            if len(stack) > DEPTH_LIMIT:
                raise Unreadable("RUN009", TOO_DEEP)

    def _record(self, skip: int) -> Frame:
        """The record that begins at `window.start`. It ends with its end tag, or where the next begins."""
        window = self._window
        while edge := window.search(_EDGE, skip):
            if edge[1]:
                return Frame(*window.take(edge.end()))
            if edge[1] is not None:
                location, raw = window.take(edge.start())
                problem = "the next record begins before this one ends."
                return Frame(location, raw, Rejected("MRC004", problem, record=number_in(raw)))
            skip = self._past_section(edge)
        rest = window.data[window.start :]
        closing = re.search(rb"</%bcollection\s*>[\s\x1a]*\Z" % _PREFIX, rest[-200:])
        location, raw = window.take(len(window.data) - (len(closing[0]) if closing else 0))
        self._open.clear()
        return Frame(location, raw, cut_off(number_in(raw)))

    def _past_section(self, opening: re.Match[bytes]) -> int:
        """How far from `window.start` a comment, a CDATA section or a declaration ends."""
        window = self._window
        start, skip = opening.start() - window.start, opening.end() - window.start
        if opening[0] == b"<!DOCTYPE" and self._root is None and not self._has_doctype:
            self._has_doctype = True
            if found := _DOCTYPE_END.match(window.data, window.start + start):
                self.doctype, self.entities = found[0], _entities(found[0])
                return found.end() - window.start
        elif opening[0] in (b"<!--", b"<![CDATA["):
            end = window.search(_COMMENT_END if opening[0] == b"<!--" else _CDATA_END, skip, patient=False)
            if end and end[1] and not (opening[0] != b"<!--" and self._open[-1:] == [b"recordData"]):
                return end.end() - window.start
        return skip

    def _stray(self, text: bytes) -> None:
        if text := text.strip(b" \t\r\n\x1a\0").removeprefix(b"\xef\xbb\xbf").removeprefix(b"]]>"):
            report_stray(text, self._window.number, self._log)

    def _finish(self, skip: int, waiting: bool) -> Iterator[Frame]:
        window = self._window
        self._envelope.finish()
        is_not_marc = (self._foreign and not self._envelope.explains_absence) or self._root not in _ENVELOPES
        if waiting and not self._foreign and self._root in _ENVELOPES[:3]:
            yield Frame(*window.take(len(window.data)), cut_off())
        elif not window.number and is_not_marc:
            raise self._without_records("")
        elif self._open:
            name = self._open[0].decode()
            self._file_log.add("MRC018", f"<{name}> is never closed, so the file may have been cut short.")
        else:
            self._stray(window.data[window.start + skip :])
        if self._empty:
            count = plural(self._empty, "<record> element")
            self._file_log.add("MRC020", f"{count} had no MARC: empty or in another schema.")

    def _without_records(self, limit: str) -> Unreadable:
        if self._window.number:
            return Unreadable("RUN009", limit, location=f"record {self._window.number + 1}")
        root = f"Its root element is <{self._root.decode()}>." if self._root else "It has no elements."
        return Unreadable("MRC019", f"it is XML, but holds no MARC records. {root}")


def _entities(doctype: bytes) -> dict[str, str]:
    """The entities that a DOCTYPE defines in full. Those that name a file or an address are not read."""
    from xml.parsers import expat

    declared: dict[str, str] = {}

    def declare(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None or is_parameter:
            return
        pieces = re.split(r"&([^\W\d][\w.-]*);", value)
        pieces[1::2] = [declared.get(inner, f"&{inner};") for inner in pieces[1::2]]
        if sum(map(len, pieces)) + sum(map(len, declared.values())) > ENTITY_LIMIT:
            raise Unreadable("RUN009", f"its entities expand past the limit of {ENTITY_LIMIT:,} characters.")
        declared.setdefault(name, "".join(pieces))

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = declare
    with suppress(expat.ExpatError):  # an entity that is lost this way is reported where a record uses it
        parser.Parse(doctype.decode("utf-8", "replace"), False)
    return declared
