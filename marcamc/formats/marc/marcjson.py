"""Read and write MARC-in-JSON: one object, an array of them, or one a line.

{"leader": "…", "fields": [{"001": "MS-1"}, {"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": "…"}]}}]}
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from json.encoder import encode_basestring as quoted
from typing import Any

from marcamc.core.diagnostics import Log, Rejected, Unreadable, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.outputs import Rejects
from marcamc.core.record import SUBFIELD, Pair, Record, unpack
from marcamc.core.source import Source
from marcamc.core.text import head_text
from marcamc.formats.base import StreamWriter
from marcamc.formats.marc import repair
from marcamc.formats.marc.charsets import Reading
from marcamc.formats.marc.common import (
    TextReader,
    build_record,
    cut_off,
    decode_text,
    has_subfields,
    output_encoding,
    writable,
)
from marcamc.formats.marc.window import DEPTH_LIMIT, STRAY_LIMIT, Window

# An object comes as a tuple of its members, so that a repeated key loses nothing; a number as its text.
_PARSER = json.JSONDecoder(object_pairs_hook=tuple, parse_int=str, parse_float=str, strict=False)

_OPENS_RECORD = r'\{\s*+"(?:leader|fields)"\s*+:'
_MARC_KEY = re.compile(r'"(?:leader|subfields)"\s*+:')
_LOOKS_LIKE_JSON = re.compile(
    r'\s*+(?:\[\s*+)*+(?:\{\s*+(?:"[^"\n]*+"\s*+:|\})|(?<=[\[\s])(?:\]\s*+)++\Z)|(?:\s*+\[){9}'
)
_LIST_OF_VALUES = re.compile(r'\s*+\[[-\s\[\],.0-9]*+(?:"[^"\n]*+"[-\s\[\],.0-9]*+)*+(?<=[\]\s])\Z')
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_MEMBER = rf"{_STRING}\s*+:\s*+(?:{_STRING}|[-+.\w]++)\s*+"
# An API's answer: `{"total": 2, "records": [` before the records, and `], "next": null}` after them.
_WRAPPER = re.compile(
    rf'\{{\s*+(?:{_MEMBER},\s*+)*+(?!"fields"){_STRING}\s*+:\s*+\[\s*+(?={_OPENS_RECORD})'.encode()
)
_WRAPPER_END = re.compile(rf"\]\s*+(?:,\s*+{_MEMBER})*+\}}".encode())
# An export may put keys of its own, such as an id, before the leader.
_RECORD_START = re.compile(rf'\{{\s*+(?:{_MEMBER},\s*+){{0,20}}?"(?:leader|fields)"\s*+:'.encode())
_CONTENT = re.compile(rb"[^\s,\x1a\0]")
_REMARK = re.compile(rb'[/#`][^{"]{0,%d}' % STRAY_LIMIT)
_LINE_END = re.compile(rb"[\r\n]")
_SURROGATE = re.compile("[\ud800-\udfff]")


def _is_too_deep(text: str) -> bool:
    brackets = re.sub(rf'{_STRING}?|[^"\[\]{{}}]++', "", text[:1_000_000])
    return any(depth > DEPTH_LIMIT for depth in accumulate(1 if c in "[{" else -1 for c in brackets))


_TOO_DEEP = f"the JSON is nested more than {DEPTH_LIMIT} levels deep, which is past the limit."


def decode(reading: Reading, frame: Frame, log: Log) -> Record:
    decoded = decode_text(frame.raw, reading, log)
    text = decoded.text
    try:
        leader, pairs = _record(_PARSER.decode(text), log)
        if log.entries and _is_too_deep(text):
            raise RecursionError
    except (ValueError, RecursionError) as error:
        found = re.search(r'"001"\s*:\s*"([^"\\]{1,80})"', text)
        number = found and found[1]
        if isinstance(error, RecursionError) or _is_too_deep(text):
            raise Rejected("RUN009", _TOO_DEEP, record=number) from None
        if not isinstance(error, json.JSONDecodeError):
            raise Rejected("MRC005", f"it is not MARC-in-JSON: {error}.", record=number) from None
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            raise cut_off(number) from None
        near = text[max(0, error.pos - 20) : error.pos + 20]
        raise Rejected("MRC005", f"it is not JSON at {quote(near)}.", record=number, value=near) from None
    if "\\ud" in text or "\\uD" in text:
        halves = any(_SURROGATE.search(body) for _, body in pairs)
        pairs = [(tag, _SURROGATE.sub("\ufffd", body)) for tag, body in pairs]
        decoded = decoded._replace(damaged=decoded.damaged or halves)
    return build_record(leader, pairs, decoded, reading, log)


def _record(value: Any, log: Log) -> tuple[str | None, list[Pair]]:
    members = _members(value, "the record", ("leader", "fields"), log)
    leader, fields = members.get("leader"), members.get("fields")
    if not isinstance(fields, list) or not isinstance(leader, str | None):
        raise ValueError('a record has a text "leader" and a list of "fields"')
    pairs = []
    for field in fields:
        for tag, content in _object(field, "a field"):
            if isinstance(content, tuple):
                pairs.append((tag, _data_field(tag, content, log)))
            else:
                pairs.append((tag, repair.as_control_field(tag, _text(content, tag), log)))
    return leader, pairs


def _data_field(tag: str, content: Any, log: Log) -> str:
    members = _members(content, f"field {tag}", ("ind1", "ind2", "subfields"), log)
    listed = members.get("subfields", [])
    parts = [
        (code, value if type(value) is str else _text(value, tag))
        for part in (listed if isinstance(listed, list) else [listed])
        for code, value in _object(part, f"a subfield of {tag}")
    ]
    return repair.assemble(tag, _text(members.get("ind1"), tag), _text(members.get("ind2"), tag), parts, log)


def _object(value: Any, what: str) -> tuple[tuple[str, Any], ...]:
    if not isinstance(value, tuple):
        raise ValueError(f"{what} is not an object")
    return value


def _members(value: Any, what: str, known: tuple[str, ...], log: Log) -> dict[str, Any]:
    members = dict(_object(value, what))
    if len(members) != len(value):
        raise ValueError(f"{what} has a key twice")
    for key in members:
        if key not in known:
            log.add("MRC020", f"{what} has the key {quote(key)}, which was left out.", value=key)
    return members


def _text(value: Any, tag: str) -> str:
    if not isinstance(value, str | None):
        raise ValueError(f"field {tag} has a value that is not text")
    return value or ""


class JsonReader(TextReader):
    @staticmethod
    def detect(source: Source) -> bool:
        """Any JSON, so that JSON which is not MARC is called that."""
        text = head_text(source)
        if _LOOKS_LIKE_JSON.match(text) or (source.suffix == ".json" and _LIST_OF_VALUES.match(text)):
            return True
        named = source.suffix in (".json", ".jsonl", ".ndjson")
        return (
            bool(re.search(("" if named else r"(?m)^[\[ ]*+") + _OPENS_RECORD, text))
            and '"subfields"' in text
        )

    def decoder(self) -> Decoder:
        return partial(decode, self.reading())

    def frames(self) -> Iterator[Frame]:
        window = self.open_window()
        self._refuse_other_json(window.data[window.start : 1 << 17].decode("latin-1"))
        self._text = b"", ""
        depth = 0
        while first := window.search(_CONTENT):
            data, start = window.data, first.start()
            window.start = start
            if opening := _WRAPPER.match(data, start):
                depth, window.start = depth + 1, opening.end()
            elif first[0] == b"[" and depth < 2:
                depth, window.start = depth + 1, start + 1
            elif first[0] == b"]":
                closing = _WRAPPER_END.match(data, start)
                depth, window.start = max(0, depth - 1), closing.end() if closing else start + 1
            else:
                end = self._value_end(window)
                if _REMARK.fullmatch(window.data, window.start, end):
                    window.skip(end, self.log)
                else:
                    yield Frame(*window.take(end))
        if depth:
            self.file_log.add("MRC018", "the array is never closed, so the file may have been cut short.")

    def _refuse_other_json(self, head: str) -> None:
        if _MARC_KEY.search(head):
            return
        if _is_too_deep(head):
            raise Unreadable("RUN009", _TOO_DEEP)
        if not re.fullmatch(r'\s*(?:\[\s*\]|\{\s*"\w+"\s*:\s*\[\s*\]\s*\})?[\s\x1a]*', head):
            problem = (
                f'it has no "leader" and "subfields", so it is not MARC-in-JSON. It begins {quote(head, 40)}.'
            )
            raise Unreadable("MRC019", " ".join(problem.split()), value=head[:40])

    def _value_end(self, window: Window) -> int:
        """Where the value at `start` ends; or, if it is damaged, where the next record begins."""
        while True:
            if self._text[0] is not window.data:  # as Latin-1, places in the text are places in the bytes
                self._text = window.data, window.data.decode("latin-1")
            try:
                if window.data[window.start] == ord("{"):
                    return _PARSER.raw_decode(self._text[1], window.start)[1]
            except (ValueError, RecursionError):
                pass
            following = _RECORD_START.search(window.data, window.start + 1)
            if following or not window.more():
                break
        if following:
            return window.start + len(window.data[window.start : following.start()].rstrip(b" \t\r\n,"))
        rest = window.data[window.start :].rstrip(b" \t\r\n\x1a")
        return window.start + len(re.sub(rb"(?<=[}\n])\]\Z", b"", rest).rstrip() or rest)

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        self.save_text(rejects, "json", raw, b"[\n", b",\n", b"\n]\n")


class JsonLinesReader(JsonReader):
    @staticmethod
    def detect(source: Source) -> bool:
        first, _, rest = head_text(source).lstrip().partition("\n")
        lined = rest.lstrip().startswith("{") or source.suffix in (".jsonl", ".ndjson")
        return lined and first.rstrip().endswith("}") and bool(re.match(_OPENS_RECORD, first))

    def _value_end(self, window: Window) -> int:
        """A line with one record on it needs no parsing to be found."""
        found = window.search(_LINE_END)
        data, end = window.data, found.start() if found else len(window.data)
        line = data[window.start : end].rstrip()
        if line.startswith(b"{") and line.endswith(b"}") and line.count(b'"fields"') == 1:
            return window.start + len(line)
        return super()._value_end(window)

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        self.save_text(rejects, "jsonl", raw + b"\n")


class JsonWriter(StreamWriter):
    head, separator, tail = b"[\n", b",\n", b"\n]\n"

    def encoder(self) -> Callable[[Record, Log], bytes]:
        output_encoding(self.options, "json")
        return encode


class JsonLinesWriter(StreamWriter):
    def encoder(self) -> Callable[[Record, Log], bytes]:
        output_encoding(self.options, "jsonl")
        return _encode_line


def _encode_line(record: Record, log: Log) -> bytes:
    return encode(record, log) + b"\n"


def encode(record: Record, log: Log) -> bytes:
    leader, tags, text = writable(record, _SURROGATE, log)
    fields = []
    for tag, body in unpack(tags, text):
        if not has_subfields(tag, body):
            fields.append(f'{{"{tag}":{quoted(body)}}}')
            continue
        parts = ",".join([f"{{{quoted(part[0])}:{quoted(part[1:])}}}" for part in body.split(SUBFIELD)[1:]])
        fields.append(
            f'{{"{tag}":{{"ind1":{quoted(body[0])},"ind2":{quoted(body[1])},"subfields":[{parts}]}}}}'
        )
    text = f'{{"leader":{quoted(leader)},"fields":[{",".join(fields)}]}}'
    if not text.isascii():  # some programs end a line at these
        text = re.sub("[\x85\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", text)
    return text.encode()
