"""Put corrected heading fields into a record, for both kinds of `--authority` file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from marcamc.cataloguing.linkage import partners, relink
from marcamc.core.diagnostics import Log, MarcamcError, quote
from marcamc.core.record import Pair, Record, is_authority, subfields
from marcamc.vocabulary.access_points import text_of
from marcamc.vocabulary.headings import Part, is_heading_code

_CACHE_SIZE = 20_000


class CachedFinding(NamedTuple):
    """A finding without its place, so that it can be cached."""

    code: str
    message: str
    value: str
    subfield: str | None = None

    def report(self, tag: str, log: Log) -> None:
        log.add(self.code, self.message, tag=tag, subfield=self.subfield, value=self.value)


class FieldOutcome(NamedTuple):
    """The result of checking one field: its tally, if any, its findings, and any fields that replace it."""

    tally: str
    findings: Sequence[CachedFinding] = ()
    fields: Sequence[Pair] = ()


class HeadingStep:
    """The base of the steps that check each heading field of a record, with a cache of their outcomes."""

    def __init__(self, other_tags: Iterable[str]) -> None:
        """Every 6XX is checked, and the fields with `other_tags`."""
        self._other_tags = frozenset(other_tags)
        self._cache: dict[Pair, FieldOutcome] = {}

    def check(self, tag: str, body: str) -> FieldOutcome:
        raise NotImplementedError

    def __call__(self, record: Record, log: Log) -> Record:
        if is_authority(record):
            problem = "this is a vocabulary of authority records, but the input that --authority is "
            problem += "applied to must be a catalogue of bibliographic records."
            raise MarcamcError("VOC010", problem, file=record.file, location=record.place)
        pairs, replaced = record.pairs, {}
        for index, pair in enumerate(pairs):
            tag = pair[0]
            if tag[0] != "6" and tag not in self._other_tags:
                continue
            if not (outcome := self._cache.get(pair)):
                if len(self._cache) == _CACHE_SIZE:
                    self._cache.clear()
                outcome = self._cache[pair] = self.check(*pair)
            if outcome.tally:
                log.count("subject headings" if tag[0] == "6" else "name headings", outcome.tally)
            for note in outcome.findings:
                note.report(tag, log)
            if outcome.fields:
                replaced[index] = outcome.fields
        if replaced:
            record.pairs = _with_replacements(pairs, replaced, log)
        return record


def _with_replacements(pairs: list[Pair], replaced: dict[int, Sequence[Pair]], log: Log) -> list[Pair]:
    """Replace the fields at these indexes. One with a $6 never repeats another, so no 880 is orphaned."""
    present = {_duplicate_key(*pair) for index, pair in enumerate(pairs) if index not in replaced}
    retagged = {pairs[index]: new[0][0] for index, new in replaced.items() if new[0][0] != pairs[index][0]}
    kept = []
    for index, pair in enumerate(pairs):
        if index not in replaced:
            kept.append(_relinked(pair, retagged) if pair[0] == "880" else pair)
        for tag, body in replaced.get(index, ()):
            if _duplicate_key(tag, body) in present:
                parts = [part for part in subfields(body) if is_heading_code(part[0], tag[1:])]
                repeated(parts).report(tag, log)
            else:
                present.add(_duplicate_key(tag, body))
                kept.append((tag, body))
    return kept


def _relinked(script: Pair, retagged: dict[Pair, str]) -> Pair:
    """Link an 880 to its field's new tag."""
    tag, body = script
    for field, new_tag in retagged.items():
        if partners(body, [field]):
            return tag, relink(body, new_tag)
    return script


def _duplicate_key(tag: str, body: str) -> Pair:
    """A key that ignores letter case and the closing full stop."""
    return tag, body.rstrip(".").casefold()


def repeated(parts: list[Part]) -> CachedFinding:
    problem = f"the record already has {quoted(parts)}, so it stands once."
    return CachedFinding("VOC025", problem, text_of(parts))


def quoted(parts: Iterable[Part]) -> str:
    return quote(text_of(parts), 160)
