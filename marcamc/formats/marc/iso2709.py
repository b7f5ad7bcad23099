"""Read and write ISO 2709, the exchange form of MARC records.

A record is a leader, a directory and fields, each field ended by 1E and the record by 1D. The reader
finds records by their terminators, so a wrong length never costs the next record.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from marcamc.cataloguing.notes import FIELD_LIMIT, is_note, split_note
from marcamc.core import escapes
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, quote
from marcamc.core.frames import BatchDecoder, BatchEncoder, Decoder, Frame, SoundRecord
from marcamc.core.outputs import Rejects
from marcamc.core.record import Record, unpack
from marcamc.core.source import Source
from marcamc.formats.base import StreamWriter
from marcamc.formats.marc import charsets, compiled, declarations, directory, marc8
from marcamc.formats.marc.charsets import MARC8, UTF8, Reading, Text
from marcamc.formats.marc.common import (
    UNFIT,
    MarcReader,
    build_record,
    cut_off,
    from_packed,
    output_encoding,
    report_references,
    unless_suspect,
    writable,
    writable_in_marc8,
)
from marcamc.formats.marc.fast import ISO2709_LIMIT, are_sound_fields, iso2709_head, split_iso2709
from marcamc.formats.marc.repair import are_unimarc_tags
from marcamc.formats.marc.window import STRAY_LIMIT, Window

_END = re.compile(rb"\x1d")
_FILLER = rb"(?:[\s\0\x1a\x1d]|\xef\xbb\xbf)*+"
_BETWEEN = re.compile(_FILLER)
_LEADER = rb"[0-9]{5}[^\x1d-\x1f]{7}[0-9]{5}[^\x1d-\x1f]{6,7}"
_ENTRY = rb"(?:[0-9A-Za-z]{3}[0-9]{9})"
_FIRST_ENTRY = re.compile(rb"[0-9A-Za-z]{3}[0-9]{4}00000")
_STRICT_LEADER = rb"[0-9]{5}[a-z ][ -~]{4}22[0-9]{5}[ -~]{3}450[0 ]"
_RECORD_START = re.compile(_STRICT_LEADER + _ENTRY)
_FILE_START = re.compile(
    _FILLER + rb"(?:%b(?![\r\n\t,;|\"' ])|[ -~]{18,24}?%b++\x1e)" % (_STRICT_LEADER, _ENTRY)
)
_DIRECTORY_END = re.compile(rb"[0-9]{9}(?<=[0-9]{9}[0-9A-Za-z]{3}[0-9]{9})\x1e")
_LATER_RECORD = re.compile(rb"\x1d[\s\0\x1a]*+" + _LEADER + _ENTRY)
_DBASE_HEADER = re.compile(rb"[^0-9].[\0-\x0c][\0-\x1f].{3}\0", re.DOTALL)


def decode(reading: Reading, frame: Frame, log: Log) -> Record:
    raw = frame.raw
    leader, tags, data = split_iso2709(raw) or _split_damaged(raw, log)
    claim = UTF8 if leader[9:10] == "a" else MARC8
    if data.isascii() and (0x1B not in data or (claim == UTF8 and not marc8.ESCAPE.search(data))):
        log.count("encodings", "ASCII")
        text = data.decode()
        if "#" not in text and are_sound_fields(tags, text):  # most records; "#" may be a reference
            return from_packed(leader, tags, text, reading, log)
        decoded = Text(text, reading.named or claim)
    else:
        declared = claim if claim == UTF8 else _declared_without_flag(leader, tags, data)
        decoded = charsets.decode(data, declared, reading, log)
    text = escapes.expand(decoded.text) if decoded.encoding == MARC8 else decoded.text
    for number in decoded.irregular:
        log.add("MRC025", "an accent stands at the edge of a subfield; it was kept.", tag=tags[number])
    if not decoded.damaged and are_sound_fields(tags, text):
        return from_packed(leader, tags, text, reading, log)
    return build_record(leader, unpack(tags, text), decoded, reading, log)


def decode_sound(reading: Reading, frames: Sequence[Frame]) -> list[SoundRecord | None]:
    assert compiled.core
    may_be_utf8 = reading.named in (None, UTF8)
    may_be_marc8 = reading.named in (None, MARC8) and not reading.usual
    from_marc8 = charsets.undoubted_marc8 if may_be_marc8 else None
    return unless_suspect(
        compiled.core.read_iso2709([frame.raw for frame in frames], may_be_utf8, from_marc8)
    )


def _declared_without_flag(leader: str, tags: tuple[str, ...], data: bytes) -> str | None:
    """The encoding that a blank Leader/09 stands for. UNIMARC leaves it undefined, and has a code in 100."""
    return declarations.unimarc_encoding(leader, tags, data) or (None if are_unimarc_tags(tags) else MARC8)


def _split_damaged(raw: bytes, log: Log) -> tuple[str, tuple[str, ...], bytes]:
    ended = raw.endswith(b"\x1d")
    content = raw[:-1] if ended else raw.rstrip(b" \r\n\0\x1a")
    number = _number(raw)
    if not ended and not content.endswith(b"\x1e"):
        if content[-2:-1] != b"\x1e" or raw[:5] != b"%05d" % len(content):
            raise cut_off(number) if raw[:5].isdigit() else _not_a_record(raw)
        content = content[:-1]  # the terminator was written over
    try:
        leader, fields = directory.take_apart(content, log)
    except Rejected as rejection:
        if b"\x1e" not in raw and not raw[:5].isdigit():
            raise _not_a_record(raw) from None
        rejection.diagnostic = rejection.diagnostic._replace(record=number)
        raise rejection if ended else cut_off(number) from None
    if not ended:
        log.add("MRC007", "the record is whole, but has no terminator (1D).")
    tags = tuple([tag.decode("latin-1") for tag, _ in fields])
    return leader.decode("latin-1"), tags, b"\x1e".join([body for _, body in fields])


def _number(raw: bytes) -> str | None:
    """The 001 of a record that cannot be read, if that much of it is sound."""
    found = re.match(rb".{24}001[0-9]{4}00000[^\x1e]*+\x1e([ -~]{1,80})\x1e", raw, re.DOTALL)
    return found and found[1].decode()


def _not_a_record(raw: bytes) -> Rejected:
    problem, start = f"these {len(raw):,} bytes are not a record.", raw[:40].decode("latin-1")
    return Rejected("MRC005", f"{problem} They begin {quote(start, 40)}.", value=start, problem=problem)


class Iso2709Reader(MarcReader):
    @staticmethod
    def detect(source: Source) -> bool:
        head = source.head
        if _FILE_START.match(head):
            return True
        # The first record may be damaged. But a table or a memo file may hold records too.
        if _DBASE_HEADER.match(head) or source.suffix in (".dbf", ".dbt", ".fpt") or b"\x1e" not in head:
            return False
        return bool(_LATER_RECORD.search(head) or (_DIRECTORY_END.search(head) and b"\x1e\x1d" in head))

    def reading(self) -> Reading:
        if self.named and charsets.is_wide(self.named):
            raise MarcamcError("RUN003", f"--encoding {self.named}: ISO 2709 cannot be in this encoding.")
        return super().reading()

    def samples(self) -> list[bytes]:
        return self.source.head.split(b"\x1d")

    def decoder(self) -> Decoder:
        reading = self.reading()
        decoder = partial(decode, reading)
        return BatchDecoder(decoder, partial(decode_sound, reading)) if compiled.core else decoder

    def frames(self) -> Iterator[Frame]:
        window = Window(self.source)
        while True:
            if compiled.core:
                yield from window.take_all(*compiled.core.find_iso2709(window.data, window.start))
            data, start = window.data, window.start
            end = data.find(b"\x1d", start) + 1
            if end and data[start : start + 5] == b"%05d" % (end - start):
                yield Frame(*window.take(end))
            elif end or not window.more():
                if start == len(data):
                    return
                yield from self._irregular(window)

    def _irregular(self, window: Window) -> Iterator[Frame]:
        """Deal with what stands before the next terminator, which is not one record of the stated length."""
        filler = window.search(_BETWEEN)
        assert filler
        if (start := _leader_start(filler)) > window.start:
            window.skip(start, self.log)
            return
        end = _record_end(window)
        # A record that lost its end runs into the next one, and stray text may stand before a record.
        while inner := _RECORD_START.search(window.data, window.start + 1, end):
            yield from self._piece(window, inner.start())
        yield from self._piece(window, end)

    def _piece(self, window: Window, end: int) -> Iterator[Frame]:
        piece = window.data[window.start : min(end, window.start + STRAY_LIMIT + 1)]
        if len(piece) <= STRAY_LIMIT and not re.search(rb"^[0-9]{5}|[\x1e\x1f]", piece):
            window.skip(end, self.log)
        else:
            yield Frame(*window.take(end))

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        rejects.append("mrc", raw)


def _leader_start(filler: re.Match[bytes]) -> int:
    """Where a record begins after filler. The end of the filler may be the blank start of its leader."""
    data, end = filler.string, filler.end()
    blanks = len(filler[0]) - len(filler[0].rstrip(b" \0"))
    if data[end + 10 : end + 12] == b"22" and _FIRST_ENTRY.match(data, end + 24):
        return end
    for start in range(end - min(blanks, 24), end):
        if _FIRST_ENTRY.match(data, start + 24) and (data.find(b"\x1e", end) - start) % 12 == 0:
            return start
    return end - 5 if blanks >= 5 and data[end + 5 : end + 7] == b"22" else end


def _record_end(window: Window) -> int:
    """The next terminator; or the one at the stated length, if the first is a stray one inside the record."""
    first = window.search(_END)
    if not first:
        return len(window.data)
    size, stated = first.end() - window.start, window.data[window.start : window.start + 5]
    if stated.isdigit() and size < int(stated):
        last = window.search(_END, size, patient=False)
        if (
            last
            and last.end() - window.start - int(stated) in (0, 1)
            and not _LATER_RECORD.match(window.data, window.start + size - 1)
        ):
            return last.end()
    return window.start + size


class Iso2709Writer(StreamWriter):
    def encoder(self) -> Callable[[Record, Log], bytes]:
        if output_encoding(self.options, "iso2709", (UTF8, MARC8)) == MARC8:
            return partial(encode, encoding=MARC8)
        return BatchEncoder(encode, compiled.core.write_iso2709) if compiled.core else encode


def encode(record: Record, log: Log, encoding: str = UTF8) -> bytes:
    if encoding == UTF8:
        leader, tags, text = writable(record, UNFIT, log)
        bodies = text.encode().split(b"\x1e")
    else:
        leader, tags, text, bodies = writable_in_marc8(record, log)
    if not tags:
        raise Rejected("MRC023", "it has a leader and nothing else, so it was not written.")
    to_bytes: Callable[[str], bytes] = str.encode if encoding == UTF8 else marc8.encode
    length = _record_length(bodies)
    if length > FIELD_LIMIT and max(map(len, bodies)) >= FIELD_LIMIT:
        fields = [
            (tag, part) for tag, body in unpack(tags, text) for part in _fitted(tag, body, to_bytes, log)
        ]
        tags, bodies = [tag for tag, _ in fields], [body for _, body in fields]
        length = _record_length(bodies)
    if not (head := iso2709_head(leader, tags, bodies, length)):
        problem = f"it has {length:,} bytes, and a record holds {ISO2709_LIMIT:,}. MARCXML can hold it."
        raise Rejected("MRC002", problem)
    if encoding == MARC8:
        report_references(tags, bodies, log)
    return b"\x1e".join([head.encode(), *bodies, b"\x1d"])


def _record_length(bodies: list[bytes]) -> int:
    """The bytes of these fields with a leader, a directory and all the terminators."""
    return 26 + 13 * len(bodies) + sum(map(len, bodies))


def _fitted(tag: str, body: str, to_bytes: Callable[[str], bytes], log: Log) -> list[bytes]:
    data = to_bytes(body)
    if len(data) < FIELD_LIMIT:
        return [data]
    size = f"{len(data) + 1:,} bytes, and a field holds {FIELD_LIMIT:,}"
    if not is_note(tag):
        raise Rejected("MRC002", f"the field has {size}. MARCXML can hold it.", tag=tag)
    if len(data) > ISO2709_LIMIT:
        problem = (
            f"the note has {len(data):,} bytes, and a record holds {ISO2709_LIMIT:,}. MARCXML can hold it."
        )
        raise Rejected("MRC002", problem, tag=tag)
    parts = [to_bytes(part) for part in split_note(body, lambda text: len(to_bytes(text)))]
    if max(map(len, parts)) >= FIELD_LIMIT:
        raise Rejected("MRC002", f"the note has {size}; it cannot be split. MARCXML can hold it.", tag=tag)
    log.add("MRC001", f"the note has {size}; it is now {len(parts)} fields.", tag=tag)
    return parts
