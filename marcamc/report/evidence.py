"""What the HTML report shows beyond counts and findings: coverage, samples and the output read back."""

from __future__ import annotations

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from marcamc.formats.base import Section
from marcamc.record import Record, is_control, subfields
from marcamc.spool import Spool

SAMPLES = 12
_EXAMPLES = 10
_LABELS = ("3", "i")


class Print(NamedTuple):
    """A record's fingerprint."""

    name: str
    fields: bytes
    words: bytes
    """The same for two records whose text is only divided or composed differently."""


def fingerprint(record: Record) -> Print:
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
    return Print(record.number or record.place or "", _digest(fields), _digest(words))


def _digest(text: str) -> bytes:
    return hashlib.blake2b(text.encode("utf-8", "replace"), digest_size=12).digest()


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
class Evidence:
    tags: Counter[str] = field(default_factory=Counter)
    """How many records have each tag."""
    decades: Counter[int | None] = field(default_factory=Counter)
    """How many records begin in each decade."""
    prints: Spool[Print] = field(default_factory=Spool)
    samples: list[Sample] = field(default_factory=list)
    read_back: ReadBack | None = None

    def compare(self, prints: Iterable[Print]) -> None:
        result = self.read_back = ReadBack()
        written = iter(self.prints)
        for found in prints:
            result.records += 1
            expected = next(written, None)
            if expected and found.fields == expected.fields:
                result.identical += 1
            elif expected and found.words == expected.words:
                result.rearranged += 1
            elif len(result.examples) < _EXAMPLES:
                result.examples.append((expected or found).name)
