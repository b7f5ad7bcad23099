"""Base classes and helpers for the readers and writers of MARC's serializations."""

from __future__ import annotations

import codecs
import re
from collections.abc import Sequence

from marcamc.core.diagnostics import Log, MarcamcError, Rejected, quote
from marcamc.core.frames import SoundRecord
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import FIELD_END, SUBFIELD, Pair, Record, is_control, packed_record, unpack
from marcamc.core.source import Source
from marcamc.core.text import codec, stated_encoding
from marcamc.formats.base import Reader
from marcamc.formats.marc import charsets, declarations, doubling, marc8, repair
from marcamc.formats.marc.charsets import MARC8, UTF8, Reading, Text
from marcamc.formats.marc.window import Window

UNFIT = re.compile("[\x1d\ud800-\udfff]")
"""The characters that ISO 2709, mrk and Aleph cannot hold."""
_ORDINARY = bytes(range(0x1E, 0x7F))
_FIXED_FIELDS = ("006", "007", "008")
_DATA_FIELD = re.compile("[ -~]{2}(?:\x1f[!-~][^\x1f]*+)++")


class MarcReader(Reader):
    """Frames records as bytes, and leaves all decoding to the decoder, which worker processes can run."""

    parallel = True

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self.named = codec(options.encoding, marc=True).removesuffix("-sig") if options.encoding else None

    def reading(self) -> Reading:
        usual = None if self.named else charsets.usual_code_page(self.samples())
        return Reading(self.named, usual, self.options.undo_double_encoding)

    def samples(self) -> list[bytes]:
        """Pieces of the start of the input, for telling whether it is in a code page."""
        return self.source.head.splitlines()


class TextReader(MarcReader):
    """For a serialization that is text, which an editor may have saved as UTF-16."""

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        named = self.named if self.named and charsets.is_wide(self.named) else None
        stated = stated_encoding(source, named).name
        self.wide = None if stated in (UTF8, "ascii") else stated
        """The encoding, if it is one such as UTF-16. The frames are then in UTF-8."""
        if self.wide or named:
            self.named = UTF8
        if self.named and self.named not in charsets.OWN_ENCODINGS:
            source.encoding = stated_encoding(source)._replace(name=self.named, found_by="name")

    def open_window(self) -> Window:
        window = Window(self.source, self.wide)
        if window.data.startswith(codecs.BOM_UTF8):
            window.start = len(codecs.BOM_UTF8)
        return window

    def save_text(
        self,
        rejects: Rejects,
        label: str,
        raw: bytes,
        head: bytes = b"",
        separator: bytes = b"",
        tail: bytes = b"",
    ) -> None:
        """Save a rejected record in the input's own encoding."""
        if self.wide:
            label, mark = f"{self.wide}.{label}", "\ufeff".encode(self.wide, "ignore")
            raw, head, separator, tail = [t.decode().encode(self.wide) for t in (raw, head, separator, tail)]
            head = mark + head
        rejects.append(label, raw, head=head, separator=separator, tail=tail)


def cut_off(number: str | None = None) -> Rejected:
    return Rejected("MRC004", "the record breaks off before its end.", record=number)


def decode_text(raw: bytes, reading: Reading, log: Log, claim: str = UTF8) -> Text:
    """Decode one record of a serialization that is text."""
    if raw.isascii():
        log.count("encodings", "ASCII")
        return Text(raw.decode(), UTF8)
    return charsets.decode(raw, claim, reading, log)


def build_record(leader: str | None, pairs: list[Pair], decoded: Text, reading: Reading, log: Log) -> Record:
    """A sound record from what a reader found."""
    if decoded.damaged:
        _report_bad_bytes(pairs, decoded.encoding, log)
    return from_packed(leader, *repair.pack(pairs, log), reading, log)


def from_packed(leader: str | None, tags: Sequence[str], text: str, reading: Reading, log: Log) -> Record:
    """The same, for fields whose structure is sound."""
    leader = repair.sound_leader(leader and repair.blanks_restored(leader, "LDR", log), tags, log)
    record = packed_record(leader, tags, text)
    if "^" in text or "#" in text or "\xa0" in text:
        bodies = [
            repair.blanks_restored(body, tag, log) if tag in _FIXED_FIELDS else body
            for tag, body in unpack(tags, text)
        ]
        record.packed = tags, FIELD_END.join(bodies)
    if doubling.is_suspect(text):
        record.pairs = doubling.checked(record.pairs, text, reading.undo_doubling, log)
    return record


def unless_suspect(records: list[SoundRecord | None]) -> list[SoundRecord | None]:
    """The compiled core's records, with None for each whose text may be spoilt, which it does not judge."""
    for place, record in enumerate(records):
        if record:
            _, _, text, _ = record
            if doubling.is_suspect(text):
                records[place] = None
    return records


def _report_bad_bytes(pairs: list[Pair], encoding: str, log: Log) -> None:
    for tag, body in pairs:
        if (place := body.find("\ufffd")) >= 0:
            near = body[max(0, place - 15) : place + 15].replace(SUBFIELD, "$")
            problem = f"bytes that are not {charsets.shown(encoding)} are read as U+FFFD"
            log.add("RUN011", f"{problem}: {quote(near)}.", tag=tag, value=near, problem=f"{problem}.")


def output_encoding(options: Options, format: str, able: tuple[str, ...] = (UTF8,)) -> str:
    """The encoding to write, or a refusal of one that the format cannot be written in."""
    name = options.output_encoding or UTF8
    encoding = codec(name, "--output-encoding", marc=True)
    if encoding in able:
        return encoding
    hint = " For MARC-8, write iso2709 or mrk." if encoding == MARC8 else ""
    problem = f"--output-encoding {quote(name)}: {format} is written in {' or '.join(able)}.{hint}"
    raise MarcamcError("RUN003", problem)


def writable(
    record: Record, unfit: re.Pattern[str], log: Log, encoding: str = UTF8
) -> tuple[str, Sequence[str], str]:
    """A record's leader, its tags and its bodies joined by 1E, all safe to write.

    `unfit` matches the characters that the output cannot hold; none is printable ASCII.
    """
    tags, text = record.packed or repair.pack(record.pairs, log)
    unusual = text.encode("utf-8", "surrogatepass").translate(None, _ORDINARY)
    if unusual and unfit.search(unusual.decode("utf-8", "surrogatepass")):
        text = FIELD_END.join([_without(unfit, tag, body, log) for tag, body in unpack(tags, text)])
    leader = str(record.leader)
    if len(leader) == 24 and (leader[10:12] != "22" or leader[20:23] != "450"):
        leader = f"{leader[:10]}22{leader[12:20]}4500"  # these describe what is written, not what was given
    leader = repair.sound_leader(leader, tags, log)
    if not text.isascii() and "008" not in tags and "100" in tags:
        declared = declarations.update_unimarc_100(leader, tags, text, encoding, log)
        if declared != text:
            text = declared
            record.pairs = unpack(tags, text)  # so that the output is checked against what was written
    flag = "a" if encoding == UTF8 else " "
    return leader if leader[9] == flag else f"{leader[:9]}{flag}{leader[10:]}", tags, text


def writable_in_marc8(record: Record, log: Log) -> tuple[str, Sequence[str], str, list[bytes]]:
    """The same with any 066 that MARC-8 calls for, and then each field's bytes."""
    leader, tags, text = writable(record, UNFIT, log, MARC8)
    bodies = [marc8.encode(body) for _, body in unpack(tags, text)]
    data = b"".join(bodies)
    if b"\x1b" in data and (declared := declarations.with_066(leader, tags, text, data, log)):
        tags, text = declared
        record.pairs = unpack(tags, text)  # as in `writable`
        bodies = [marc8.encode(body) for _, body in record.pairs]
    return leader, tags, text, bodies


def _without(unfit: re.Pattern[str], tag: str, body: str, log: Log) -> str:
    if found := sorted(set(unfit.findall(body))):
        names = ", ".join([f"U+{ord(character):04X}" for character in found[:5]])
        log.add("MRC003", f"the output cannot hold {names}; U+FFFD stands there instead.", tag=tag)
    return unfit.sub("\ufffd", body)


def report_references(tags: Sequence[str], bodies: list[bytes], log: Log) -> None:
    """Say which fields of a MARC-8 record had characters that MARC-8 lacks."""
    for tag, body in zip(tags, bodies, strict=True):
        if b"&#x" in body and (found := re.search(rb"&#x[0-9A-F]+;", body)):
            log.add("MRC021", f"MARC-8 lacks some characters, so the field has {found[0].decode()}.", tag=tag)


def has_subfields(tag: str, body: str) -> bool:
    """Whether XML and JSON show a field as a data field. danMARC has subfields in 001-009 too."""
    return not is_control(tag) or (body[2:3] == SUBFIELD and bool(_DATA_FIELD.fullmatch(body)))
