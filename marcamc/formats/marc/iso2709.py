"""Read and write ISO 2709, the exchange form of MARC records."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from marcamc.cataloguing.notes import FIELD_LIMIT, is_note, split_note
from marcamc.diagnostics import Log, Rejected
from marcamc.formats.base import Frame, Reader, StreamWriter
from marcamc.record import Record
from marcamc.source import Source

RECORD_LIMIT = 99_999


class Iso2709Writer(StreamWriter):
    def encoder(self) -> Callable[[Record, Log], bytes]:
        return encode


def encode(record: Record, log: Log) -> bytes:
    directory, fields, offset = [], [], 0
    for tag, body in record.pairs:
        if "\x1d" in body or "\x1e" in body:
            log.add("MRC003", "a terminator byte in the text was replaced by U+FFFD.", tag=tag)
            body = body.replace("\x1d", "\ufffd").replace("\x1e", "\ufffd")
        parts = [body.encode()]
        if len(parts[0]) >= FIELD_LIMIT:
            size = f"{len(parts[0]):,} bytes, and a field holds {FIELD_LIMIT:,}"
            if not is_note(tag):
                raise Rejected("MRC002", f"the field has {size}. MARCXML can hold it.", tag=tag)
            parts = [part.encode() for part in split_note(body)]
            log.add("MRC001", f"the note has {size}; it is now {len(parts)} fields.", tag=tag)
        for data in parts:
            directory.append(f"{tag}{len(data) + 1:04}{offset:05}")
            fields.append(data)
            offset += len(data) + 1
    base = 25 + 12 * len(directory)
    length = base + offset + 1
    if length > RECORD_LIMIT:
        raise Rejected(
            "MRC002", f"it has {length:,} bytes, and a record holds {RECORD_LIMIT:,}. MARCXML can hold it."
        )
    leader = str(record.leader)
    head = f"{length:05}{leader[5:9]}a22{base:05}{leader[17:20]}4500{''.join(directory)}"
    return b"\x1e".join([head.encode(), *fields, b"\x1d"])


class Iso2709Reader(Reader):
    @staticmethod
    def detect(source: Source) -> bool:
        head = source.head
        return head[:5].isdigit() and head[12:17].isdigit() and b"\x1e" in head

    def frames(self) -> Iterator[Frame]:
        rest, number = b"", 0
        while block := self.source.stream.read(1 << 20):
            *records, rest = (rest + block).split(b"\x1d")
            for raw in records:
                number += 1
                head, *bodies, _ = raw.decode("utf-8", "replace").lstrip().split("\x1e")
                pairs = [(head[24 + 12 * i : 27 + 12 * i], body) for i, body in enumerate(bodies)]
                yield Frame(f"record {number}", raw + b"\x1d", Record(head[:24], pairs))
