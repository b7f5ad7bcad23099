"""Test a record against the statements of a run. A term that several have is tested once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from marcamc.cataloguing.privacy import is_private_record, withhold_record
from marcamc.commands.index.book import RecordEntries
from marcamc.commands.index.entries import IndexEntry
from marcamc.commands.index.kinds import retrieval
from marcamc.commands.index.parts import IndexSettings, RecordParts
from marcamc.commands.search.near import NearestTerms
from marcamc.commands.search.statement import Statement
from marcamc.commands.search.terms import HeadingTerm, SearchedRecord
from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.record import Record, is_authority

ONLY_PRIVATE = "terms only in private data"
BY_REQUEST = "hits by request"


class Matcher:
    """The task that says whether a record is a hit. It pickles, and its counts come back as tallies."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self.statements = statements
        self.terms = {term.shown: term for statement in statements for term in statement.terms}
        self._absent = {shown: NearestTerms(term) for shown, term in self.terms.items() if term.sought}

    def __call__(self, record: Record, log: Log) -> bool:
        return any(self.test(record, log))

    def test(self, record: Record, log: Log) -> list[bool]:
        """Say of each statement whether the record is a hit."""
        if is_authority(record):
            wanted = "catalogue data (bibliographic records)"
            raise Rejected("SRH004", f"this is a vocabulary (authority records), but search reads {wanted}.")
        searched, found = SearchedRecord(record), {}
        for shown, term in self.terms.items():
            present = found[shown] = term.is_in(searched)
            if term.excludes and not present and term.is_excluded(searched):
                log.count("excluded", shown)
            if present:
                log.count("terms", shown)
                self._absent.pop(shown, None)
            elif term.is_in_private_data(searched):
                log.count(ONLY_PRIVATE, shown)
            elif shown in self._absent and not searched.is_private:
                for compared, near in self._absent[shown].in_record(searched):
                    log.count(f"near {shown}", f"{compared}\n{near}")
        hits = self._hold(found)
        if any(hits):
            log.count("search", "hits")
            for number, is_hit in enumerate(hits, 1):
                if is_hit and len(hits) > 1:
                    log.count(BY_REQUEST, str(number))
        return hits

    def _hold(self, found: Mapping[str, bool]) -> list[bool]:
        return [own.holds([found[term.shown] for term in own.terms]) for own in self.statements]

    def record_if_hit(self, record: Record, log: Log) -> tuple[Record, list[bool]] | None:
        hits = self.test(record, log)
        return (record, hits) if any(hits) else None

    def entries_if_hit(
        self, settings: IndexSettings, shown: Sequence[frozenset[str]], record: Record, log: Log
    ) -> RecordEntries | None:
        """Give a hit's entry in each statement's Retrieval Report, with the parts `shown` there."""
        if is_private_record(record):  # the report's figures are public too, so they do not count it
            searched = SearchedRecord(record)
            terms = self.terms.items()
            found = {name: term.is_in(searched) or term.is_in_private_data(searched) for name, term in terms}
            if any(self._hold(found)):
                withhold_record(record, log)
            return None
        hits = self.test(record, log)
        if not any(hits):
            return None
        searched, parts = SearchedRecord(record), RecordParts(record, settings)
        entries: list[list[IndexEntry]] = [
            list(retrieval.report(parts, _asked(statement, searched), own)) if is_hit else []
            for statement, own, is_hit in zip(self.statements, shown, hits, strict=True)
        ]
        parts.count_withheld(log)
        return RecordEntries(parts.number, "", "", "", entries)


def _asked(statement: Statement, record: SearchedRecord) -> dict[tuple[str, ...], list[str]]:
    """Give the steps of each heading that the statement asks for, with the letters of the terms that do."""
    asked: dict[tuple[str, ...], list[str]] = {}
    for place, term in enumerate(statement.terms):
        for steps in term.headings_in(record) if isinstance(term, HeadingTerm) else ():
            asked.setdefault(tuple(steps), []).extend(statement.letters_of(place))
    return asked
