"""Run a search: test every record once, and write the hits or their Retrieval Report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import pymarc

from marcamc.cataloguing.filing import search_words
from marcamc.cataloguing.marks import clean
from marcamc.cataloguing.privacy import is_private_record, report_withheld, withhold_record
from marcamc.commands.index.book import Book, RecordEntries
from marcamc.commands.index.command import FORMS, write
from marcamc.commands.index.kinds import retrieval
from marcamc.commands.index.parts import IndexSettings, RecordParts
from marcamc.commands.index.registry import KINDS
from marcamc.commands.search.near import NearestTerms
from marcamc.commands.search.statement import Statement, capitals_hint, parse
from marcamc.commands.search.terms import HeadingTerm, SearchedRecord, SearchTerm
from marcamc.commands.start import WriteOptions, start
from marcamc.core.diagnostics import Log, Rejected, plural, quote
from marcamc.core.outputs import Output, extension_of
from marcamc.core.record import Record, is_authority
from marcamc.core.report import Report
from marcamc.core.scratch import Spool
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run
from marcamc.steps.vocabulary_file import entries_in
from marcamc.vocabulary.model import SEE, SEE_FROM

_ONLY_PRIVATE = "terms only in private data"


@dataclass(frozen=True)
class Hits:
    """The result of `search`. Iterate over it for its `records`."""

    report: Report
    count: int
    frequencies: dict[str, int]
    """How many records have each term."""
    records: Sequence[pymarc.Record] = ()
    """The hits, if no output was given. They spill to a temporary file when there are many."""
    is_report: bool = False
    """Whether the hits were written as a Retrieval Report, which shows these figures."""

    def __iter__(self) -> Iterator[pymarc.Record]:
        return iter(self.records)


class _Matcher:
    """The task that says whether a record is a hit. It pickles, and its counts come back as tallies."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self._absent = {term.shown: NearestTerms(term) for term in statement.terms if term.sought}

    def __call__(self, record: Record, log: Log) -> bool:
        if is_authority(record):
            wanted = "catalogue data (bibliographic records)"
            raise Rejected("SRH004", f"this is a vocabulary (authority records), but search reads {wanted}.")
        searched, found = SearchedRecord(record), []
        for term in self.statement.terms:
            present = term.is_in(searched)
            found.append(present)
            if term.excludes and not present and term.is_excluded(searched):
                log.count("excluded", term.shown)
            if present:
                log.count("terms", term.shown)
                self._absent.pop(term.shown, None)
            elif term.is_in_private_data(searched):
                log.count(_ONLY_PRIVATE, term.shown)
            elif term.shown in self._absent and not searched.is_private:
                for compared, shown in self._absent[term.shown].in_record(searched):
                    log.count(f"near {term.shown}", f"{compared}\n{shown}")
        hit = self.statement.holds(found)
        if hit:
            log.count("search", "hits")
        return hit

    def record_if_hit(self, record: Record, log: Log) -> Record | None:
        return record if self(record, log) else None

    def entry_if_hit(self, settings: IndexSettings, record: Record, log: Log) -> RecordEntries | None:
        """Give a hit's entry in the Retrieval Report."""
        if is_private_record(record):  # the report's figures are public too, so they do not count it
            searched = SearchedRecord(record)
            found = [
                term.is_in(searched) or term.is_in_private_data(searched) for term in self.statement.terms
            ]
            if self.statement.holds(found):
                withhold_record(record, log)
            return None
        if not self(record, log):
            return None
        searched, parts = SearchedRecord(record), RecordParts(record, settings)
        terms = [term for term in self.statement.terms if isinstance(term, HeadingTerm)]
        asked = [steps for term in terms for steps in term.headings_in(searched)]
        entries = list(retrieval.report(parts, asked))
        parts.count_withheld(log)
        return RecordEntries(parts.number, "", "", "", [entries])


def search(
    query: str,
    inputs: Inputs,
    output: Output = None,
    *,
    terms: Sequence[str] = (),
    title: str | None = None,
    **options: Unpack[WriteOptions],
) -> Hits:
    """Find the records that match a query. Each of `terms`, such as `A=zoning`, defines a letter in it.

    With no `output`, the result holds them. Otherwise they are written: as records if the output's
    extension or `to_format` names a format of records, and else as a Retrieval Report with this `title`.
    """
    statement = parse(query, [terms] if isinstance(terms, str) else terms)
    matcher = _Matcher(statement)
    with start("search", options) as run:
        if statement.mixed:
            run.log.add("SRH003", f"the statement is read from left to right, as {statement.spelt_out()}.")
        if output is None:
            records: Spool[Record] = Spool()
            found = run.map(inputs, matcher.record_if_hit, parallel=True)
            records.extend(record for record in found if record is not None)
            return replace(_hits(run, statement), records=records)
        if form := _report_form(output, run.options.to_format):
            return _write_report(run, matcher, inputs, output, form, title)
        run.convert(inputs, output, select=matcher)
        run.report.output = None  # the report counts the records tested, and the output has only the hits
        return _hits(run, statement)


def _write_report(
    run: Run, matcher: _Matcher, inputs: Inputs, output: Output, form: str, title: str | None
) -> Hits:
    stream = run.outputs.file(run.output_path(output))
    kind = KINDS["retrieval-report"]
    with closing(Book([kind], clean(title or kind.title))) as book:
        task = partial(matcher.entry_if_hit, IndexSettings(run.options, frozenset(), {}))
        for extracted in filter(None, run.map(inputs, task, parallel=True)):
            book.add(extracted)
        book.flush()
        hits = _hits(run, matcher.statement)
        report_withheld(run.report, run.log, "the Retrieval Report")
        tested = plural(run.report.written, "record")
        book.front_matter = [
            ("Statement", matcher.statement.spelt_out()),
            ("Date", run.options.now().date().isoformat()),
            *[(f"Term {term}", plural(count, "record")) for term, count in hits.frequencies.items()],
            ("Hits", f"{hits.count:,} of {tested}; * marks a heading asked for"),
        ]
        write(book, stream, form)
    return replace(hits, is_report=True)


def _report_form(output: Output, named: str | None) -> str | None:
    """`text` or `html`, or None for records. A nameless stream gets text, and `-` gets records."""
    if named:
        form: str | None = named.lower()
    else:
        form = FORMS.get(extension_of(output) or (".txt" if hasattr(output, "write") else ""))
    return form if form in ("text", "html") else None


def _preferred(term: SearchTerm, run: Run) -> list[str]:
    """The headings that the vocabulary of `--authority` has in place of a term."""
    if not run.options.authority or not isinstance(term, HeadingTerm):
        return []
    found = []
    for entry in entries_in(run, Log()):
        for relation, other, _ in entry.references:
            unused, used = (other, entry.heading) if relation == SEE_FROM else (entry.heading, other)
            if relation in (SEE, SEE_FROM) and search_words(unused.text) == term.sought:
                found.append(used.text)
    return list(dict.fromkeys(found))


def _hits(run: Run, statement: Statement) -> Hits:
    """Total the counts of all workers, and warn of each term that found nothing."""
    report = run.report
    run.stop_if_all_rejected("SRH004")
    counts = report.tallies.setdefault("terms", Counter())
    excluding = report.tallies.pop("excluded", ())
    for shown, times in report.tallies.get(_ONLY_PRIVATE, Counter()).items():
        problem = f"{shown} passes over {plural(times, 'record')} in which only private data has it."
        run.log.add("SRH007", problem, value=shown)
    for term in statement.terms:
        near = report.tallies.pop(f"near {term.shown}", ())
        named = term.shown if '"' in term.shown else quote(term.shown)
        if not counts.setdefault(term.shown, 0):
            nearest = NearestTerms(term).among(candidate.partition("\n")[::2] for candidate in near)
            problem = f"no record has the term {named}."
            if nearest:
                problem += f" Near it: {', '.join(map(quote, nearest))}."
            if preferred := _preferred(term, run):
                problem += f" The vocabulary says to use {' or '.join(map(quote, preferred))}."
            run.log.add("SRH002", problem + capitals_hint(term.shown), value=term.shown)
        elif term.excludes and term.shown not in excluding:
            problem = f"N leaves no record out of {named}: none has the heading with that subdivision."
            run.log.add("SRH005", problem + capitals_hint(term.shown), value=term.shown)
    hits = report.tallies.setdefault("search", Counter()).setdefault("hits", 0)
    return Hits(report, hits, {term.shown: counts[term.shown] for term in statement.terms})
