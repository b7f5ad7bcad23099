"""The audit in the HTML report: coverage by tag and decade, sample records, and the output read back."""

from __future__ import annotations

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from marcamc.core.record import SUBFIELD, Pair, Record, is_authority, is_control, subfields
from marcamc.core.scratch import Spool
from marcamc.core.sections import Section

SAMPLES = 12
"""Sample records in a report. Those that drew a warning fill up what `_PLAIN_SAMPLES` leaves."""
_PLAIN_SAMPLES = 4
_EXAMPLES = 10
_LINKING_TAGS = frozenset(("001", "003", "010", "035", "245", "351", "773", "774", "852"))
_LABELS = ("3", "i")


class RecordHash(NamedTuple):
    """Hashes of a record, for comparing it with the output when that is read back."""

    name: str
    fields: bytes
    words: bytes
    """The same for two records whose text is only divided or composed differently."""
    is_authority: bool = False


def hash_record(record: Record) -> RecordHash:
    pairs, leader = record.pairs, str(record.leader)
    fields = "\x1e".join([leader[5:9], leader[17:20], *[tag + body for tag, body in pairs]])
    # A note that is split repeats its label ($3 or $i) and loses the blank at the cut.
    texts = [
        (tag, "", [("", body)]) if is_control(tag) else (tag, body[:2], subfields(body))
        for tag, body in pairs
    ]
    parts = [
        (tag + marks + code, text) for tag, marks, own in texts for code, text in own if code not in _LABELS
    ]
    runs = [place + "".join([text for _, text in run]) for place, run in groupby(parts, key=itemgetter(0))]
    words = unicodedata.normalize("NFC", "".join("".join([leader[5:9], leader[17:20], *runs]).split()))
    name = record.number or record.place or ""
    return RecordHash(name, _digest(fields), _digest(words), is_authority(record))


def _digest(text: str) -> bytes:
    return hashlib.blake2b(text.encode("utf-8", "replace"), digest_size=12).digest()


class Linking(NamedTuple):
    """As much of a record as it takes to show it in a tree."""

    file: str | None
    leader: str
    pairs: list[Pair]


def linking_of(record: Record) -> Linking:
    pairs = [
        (tag, body)
        for tag, body in record.pairs
        if tag in _LINKING_TAGS and (tag not in ("773", "774") or f"{SUBFIELD}w" in body)
    ]
    return Linking(record.file, str(record.leader), pairs)


class Sample(NamedTuple):
    record: Record
    source: list[Section]
    """The input that it was made from."""


@dataclass
class ReadBack:
    """How the output compares, read again, with the records that were written."""

    records: int = 0
    identical: int = 0
    rearranged: int = 0
    examples: list[str] = field(default_factory=list)
    """Some of the records that differ."""
    failure: str | None = None

    @property
    def different(self) -> int:
        return self.records - self.identical - self.rearranged


@dataclass
class BatchAudit:
    """One batch's share of the audit. A worker process may make it."""

    tags: Counter[str] = field(default_factory=Counter)
    decades: Counter[int | None] = field(default_factory=Counter)
    hashes: list[RecordHash] = field(default_factory=list)
    linkings: list[Linking] = field(default_factory=list)
    samples: list[tuple[bytes, Record]] = field(default_factory=list)
    """The raw input and the record."""

    def add(self, raw: bytes, record: Record, *, warned: bool) -> None:
        self.tags.update({tag for tag, _ in record.pairs})
        self.decades[_decade(record)] += 1
        self.hashes.append(hash_record(record))
        self.linkings.append(linking_of(record))
        if len(self.samples) < (SAMPLES if warned else _PLAIN_SAMPLES):
            self.samples.append((raw, record))


def _decade(record: Record) -> int | None:
    if is_authority(record):
        return None
    digits = (record.first("008") or "")[7:10]
    return int(digits) * 10 if digits.isascii() and digits.isdigit() and "100" <= digits < "210" else None


@dataclass
class Audit:
    tags: Counter[str] = field(default_factory=Counter)
    """How many records have each tag."""
    decades: Counter[int | None] = field(default_factory=Counter)
    """How many records begin in each decade."""
    hashes: Spool[RecordHash] = field(default_factory=Spool)
    linkings: Spool[Linking] = field(default_factory=Spool)
    samples: list[Sample] = field(default_factory=list)
    read_back: ReadBack | None = None

    def add(self, batch: BatchAudit) -> None:
        self.tags += batch.tags
        self.decades += batch.decades
        self.hashes.extend(batch.hashes)
        self.linkings.extend(batch.linkings)

    def put_authority_last(self) -> int:
        """If both kinds of record were written, expect the authority records last, and count them."""
        count = sum(each.is_authority for each in self.hashes)
        if count in (0, len(self.hashes)):
            return 0
        written, self.hashes = self.hashes, Spool()
        self.hashes.extend(each for each in written if not each.is_authority)
        self.hashes.extend(each for each in written if each.is_authority)
        return count

    def compare(self, hashes: Iterable[RecordHash]) -> None:
        result = self.read_back = ReadBack()
        written = iter(self.hashes)
        for found in hashes:
            result.records += 1
            expected = next(written, None)
            if expected and found.fields == expected.fields:
                result.identical += 1
            elif expected and found.words == expected.words:
                result.rearranged += 1
            elif len(result.examples) < _EXAMPLES:
                result.examples.append((expected or found).name)
