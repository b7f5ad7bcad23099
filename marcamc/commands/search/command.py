"""Run a search: test every record once, and write the hits or their Retrieval Report."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Unpack

import pymarc

from marcamc.cataloguing.filing import search_words
from marcamc.cataloguing.marks import clean
from marcamc.cataloguing.privacy import report_withheld
from marcamc.commands.index.book import Book
from marcamc.commands.index.command import FORMS, write
from marcamc.commands.index.kinds.retrieval import chosen_parts
from marcamc.commands.index.parts import IndexSettings
from marcamc.commands.index.registry import KINDS
from marcamc.commands.search.matcher import BY_REQUEST, ONLY_PRIVATE, Matcher
from marcamc.commands.search.near import NearestTerms
from marcamc.commands.search.requests import SearchRequest, check_count, load_requests
from marcamc.commands.search.statement import Statement, capitals_hint, parse
from marcamc.commands.search.terms import HeadingTerm, SearchTerm
from marcamc.commands.start import PathLike, WriteOptions, start
from marcamc.core.diagnostics import Log, MarcamcError, plural, quote
from marcamc.core.outputs import Output, extension_of
from marcamc.core.record import Record
from marcamc.core.report import Report
from marcamc.core.scratch import Spool
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run
from marcamc.steps.vocabulary_file import entries_in
from marcamc.vocabulary.model import SEE, SEE_FROM

_REPORT = KINDS["retrieval-report"]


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


@dataclass(frozen=True)
class Batch:
    """The result of `search_batch`."""

    report: Report
    hits: list[Hits]
    """For each request, in order."""


def search(
    query: str,
    inputs: Inputs,
    output: Output = None,
    *,
    terms: Sequence[str] = (),
    title: str | None = None,
    requester: str | None = None,
    show: str | Iterable[str] | None = None,
    **options: Unpack[WriteOptions],
) -> Hits:
    """Find the records that match a query. Each of `terms`, such as `A=zoning`, defines a letter in it.

    With no `output`, the result holds them. Otherwise they are written: as records if the output's
    extension or `to_format` names a format of records, and else as a Retrieval Report with this `title`,
    for this `requester`, and with the parts of each record that `show` names.
    """
    request = SearchRequest(query, terms, title, requester, show)
    matcher, shown = _matcher([request]), [chosen_parts(show)]
    with start("search", options) as run:
        _say_how_read(matcher, run.log)
        if output is not None and (form := _report_form(output, run.options.to_format)):
            with closing(Book([_REPORT], clean(title or _REPORT.title))) as book:
                stream = run.outputs.file(run.output_path(output))
                [hits] = _fill(book, run, matcher, shown, inputs)
                book.front_matter = _front_matter(request, matcher.statements[0], shown[0], hits, run)
                write(book, stream, form)
            return hits
        _warn_of_report_options(run, requester, show)
        if output is None:
            return _held(run, matcher, inputs)[0]
        run.convert(inputs, output, select=matcher)
        run.report.output = None  # the report counts the records tested, and the output has only the hits
        return _hits(run, matcher)[0]


def search_batch(
    requests: PathLike | Iterable[str | SearchRequest],
    inputs: Inputs,
    output: Output = None,
    *,
    title: str | None = None,
    requester: str | None = None,
    show: str | Iterable[str] | None = None,
    **options: Unpack[WriteOptions],
) -> Batch:
    """Run several searches in one pass over the inputs. `requests` is a TOML file, or a list.

    With no `output`, the result holds the hits of each. Otherwise their Retrieval Reports are written as one
    book with this `title`. `requester` and `show` serve the requests that do not give their own.
    """
    file = None
    if isinstance(requests, str | os.PathLike):
        file = Path(requests)
        requests = load_requests(file)
    batch = [SearchRequest(own) if isinstance(own, str) else own for own in requests]
    check_count(len(batch))
    batch = [replace(own, requester=own.requester or requester, show=own.show or show) for own in batch]
    matcher, shown = _matcher(batch), [chosen_parts(own.show) for own in batch]
    with start("search", options) as run:
        run.protect([file] if file else [])
        _say_how_read(matcher, run.log)
        if output is None:
            _warn_of_report_options(run, requester, show)
            return Batch(run.report, _held(run, matcher, inputs))
        if not (form := _report_form(output, run.options.to_format)):
            problem = "a batch is written as Retrieval Reports, in .txt or .html."
            raise MarcamcError("RUN003", f"{problem} To save the records of a request, run it alone.")
        titles = [
            ": ".join(filter(None, [f"Request {n}", clean(own.title or "")]))
            for n, own in enumerate(batch, 1)
        ]
        kinds = [_REPORT._replace(name=f"request-{n}", title=text) for n, text in enumerate(titles, 1)]
        with closing(Book(kinds, clean(title or "Retrieval reports"))) as book:
            stream = run.outputs.file(run.output_path(output))
            found = _fill(book, run, matcher, shown, inputs)
            book.front_matter = [("Requests", f"{len(batch):,}")]
            for n, section in enumerate(book.sections):
                section.front_matter = _front_matter(batch[n], matcher.statements[n], shown[n], found[n], run)
            write(book, stream, form)
        return Batch(run.report, found)


def _matcher(requests: Iterable[SearchRequest]) -> Matcher:
    return Matcher(
        [parse(own.query, [own.terms] if isinstance(own.terms, str) else own.terms) for own in requests]
    )


def _say_how_read(matcher: Matcher, log: Log) -> None:
    for statement in matcher.statements:
        if statement.mixed:
            log.add("SRH003", f"the statement is read from left to right, as {statement.spelt_out()}.")


def _warn_of_report_options(run: Run, requester: object, show: object) -> None:
    for flag, value in ("--requester", requester), ("--show", show):
        if value:
            run.log.add("RUN019", f"{flag} was not used: no Retrieval Report is written.")


def _held(run: Run, matcher: Matcher, inputs: Inputs) -> list[Hits]:
    """Give each statement's hits, with their records."""
    count = len(matcher.statements)
    spools = [Spool[Record](2000 // count) for _ in range(count)]
    for record, hits in filter(None, run.map(inputs, matcher.record_if_hit, parallel=True)):
        for spool in compress(spools, hits):
            spool.append(record)
    return [replace(hits, records=spool) for hits, spool in zip(_hits(run, matcher), spools, strict=True)]


def _fill(book: Book, run: Run, matcher: Matcher, shown: list[frozenset[str]], inputs: Inputs) -> list[Hits]:
    """Put each statement's hits into its section of the book."""
    task = partial(matcher.entries_if_hit, IndexSettings(run.options, frozenset(), {}), shown)
    for extracted in filter(None, run.map(inputs, task, parallel=True)):
        book.add(extracted)
        if len(shown) > 1 and book.records % 100 == 0:  # or each section would hold thousands in memory
            book.flush()
    book.flush()
    found = _hits(run, matcher)
    report_withheld(run.report, run.log, "the Retrieval Report")
    return [replace(hits, is_report=True) for hits in found]


def _front_matter(
    request: SearchRequest, statement: Statement, shown: frozenset[str], hits: Hits, run: Run
) -> list[tuple[str, str]]:
    legend = "; * marks a heading asked for" if "subjects" in shown else ""
    return [
        *([("Requester", clean(request.requester))] if request.requester else []),
        ("Statement", statement.spelt_out()),
        *[(f"Letter {letter}", statement.spelt_out(letter)) for letter in statement.letters],
        ("Date", run.options.now().date().isoformat()),
        *[(f"Term {term}", plural(count, "record")) for term, count in hits.frequencies.items()],
        ("Hits", f"{hits.count:,} of {plural(run.report.written, 'record')}{legend}"),
    ]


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


def _hits(run: Run, matcher: Matcher) -> list[Hits]:
    """Total the counts of all workers, and warn of each term that found nothing."""
    report = run.report
    run.stop_if_all_rejected("SRH004")
    counts = report.tallies.setdefault("terms", Counter())
    excluding = report.tallies.pop("excluded", ())
    for shown, times in report.tallies.get(ONLY_PRIVATE, Counter()).items():
        problem = f"{shown} passes over {plural(times, 'record')} in which only private data has it."
        run.log.add("SRH007", problem, value=shown)
    for term in matcher.terms.values():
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
    totals = [report.tallies.setdefault("search", Counter()).setdefault("hits", 0)]
    if len(matcher.statements) > 1:
        by_request = report.tallies.setdefault(BY_REQUEST, Counter())
        totals = [by_request.setdefault(str(place + 1), 0) for place in range(len(matcher.statements))]
    return [
        Hits(report, total, {term.shown: counts[term.shown] for term in statement.terms})
        for statement, total in zip(matcher.statements, totals, strict=True)
    ]
