"""Run a search: test every record once, and write the hits or their Retrieval Report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from marcamc.cataloguing.marks import clean
from marcamc.commands.index import command as making
from marcamc.commands.index.book import Book, Taken
from marcamc.commands.index.description import Description
from marcamc.commands.index.entries import Settings
from marcamc.commands.index.kinds import retrieval
from marcamc.commands.index.registry import KINDS
from marcamc.commands.search.near import Nearest
from marcamc.commands.search.statement import Statement, capitals_hint, parse
from marcamc.commands.search.terms import HeadingTerm, Searched, Term, normal
from marcamc.core.diagnostics import Log, Rejected, plural, quote
from marcamc.core.record import Record, is_authority
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run
from marcamc.steps.vocabulary_file import entries_in
from marcamc.vocabulary.model import SEE, SEE_FROM


class Result(NamedTuple):
    hits: int
    frequencies: dict[str, int]
    """How many records have each term."""
    is_report: bool
    """Whether the hits went to a Retrieval Report, which shows these figures."""


class _Test:
    """The task that says whether a record is a hit. It pickles, and its counts come back as tallies."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self._absent = {term.shown: Nearest(term) for term in statement.terms if term.sought}

    def __call__(self, record: Record, log: Log) -> bool:
        if is_authority(record):
            wanted = "catalogue data (bibliographic records)"
            raise Rejected("SRH004", f"this is a vocabulary (authority records), but search reads {wanted}.")
        searched, found = Searched(record), []
        for term in self.statement.terms:
            present = term.is_in(searched)
            found.append(present)
            if term.excludes and not present and term.is_excluded(searched):
                log.count("excluded", term.shown)
            if present:
                log.count("terms", term.shown)
                self._absent.pop(term.shown, None)
            elif term.shown in self._absent:
                for compared, shown in self._absent[term.shown].in_record(searched):
                    log.count(f"near {term.shown}", f"{compared}\n{shown}")
        hit = self.statement.holds(found)
        if hit:
            log.count("search", "hits")
        return hit


class _Retrieve:
    """The task that gives a hit's entry in the Retrieval Report."""

    def __init__(self, test: _Test, settings: Settings) -> None:
        self._test, self._settings = test, settings

    def __call__(self, record: Record, log: Log) -> Taken | None:
        if not self._test(record, log):
            return None
        searched, described = Searched(record), Description(record, self._settings, log)
        terms = [term for term in self._test.statement.terms if isinstance(term, HeadingTerm)]
        asked = [steps for term in terms for steps in term.headings_in(searched)]
        return Taken(described.number, "", "", "", [list(retrieval.report(described, asked))])


def search(
    run: Run,
    query: str,
    inputs: Inputs,
    output: Path | None = None,
    *,
    terms: Sequence[str] = (),
    title: str | None = None,
) -> Result:
    """Write the hits as records if `output` or `--to` names a format of records, and else as a report."""
    statement = parse(query, terms)
    if statement.mixed:
        run.log.add("SRH003", f"the statement is read from left to right, as {statement.spelt_out()}.")
    form = _report_form(output, run.options.to_format)
    if form is None:
        run.convert(inputs, output, select=_Test(statement))
        run.report.output = None  # the report counts the records tested, and the output has only the hits
        return _result(run, statement, is_report=False)
    stream = run.outputs.file(output)
    kind = KINDS["retrieval-report"]
    with closing(Book([kind], clean(title or kind.title))) as book:
        task = _Retrieve(_Test(statement), Settings(run.options, frozenset(), {}))
        for taken in run.map(inputs, task, parallel=True):
            if taken:
                book.add(taken)
        book.flush()
        result = _result(run, statement, is_report=True)
        book.facts = [
            ("Statement", statement.spelt_out()),
            ("Date", run.options.now().date().isoformat()),
            *[(f"Term {term}", plural(count, "record")) for term, count in result.frequencies.items()],
            (
                "Hits",
                f"{result.hits:,} of {plural(run.report.written, 'record')}; * marks a heading asked for",
            ),
        ]
        making.write(book, stream, output, form)
    return result


def _report_form(output: Path | None, named: str | None) -> str | None:
    """`text` or `html`, or None for records. `-o -` sends records down a pipe."""
    if named:
        return named.lower() if named.lower() in ("text", "html") else None
    form = making.FORMS.get(making.extension(output)) if output else "text"
    return None if form == "csv" else form


def _preferred(term: Term, run: Run) -> list[str]:
    """The headings that the vocabulary of `--authority` has in place of a term."""
    if not run.options.authority or not isinstance(term, HeadingTerm):
        return []
    found = []
    for entry in entries_in(run, Log()):
        for relation, other, _ in entry.references:
            unused, used = (other, entry.heading) if relation == SEE_FROM else (entry.heading, other)
            if relation in (SEE, SEE_FROM) and normal(unused.text) == term.sought:
                found.append(used.text)
    return list(dict.fromkeys(found))


def _result(run: Run, statement: Statement, *, is_report: bool) -> Result:
    report = run.report
    run.stop_if_all_rejected("SRH004")
    counts = report.tallies.setdefault("terms", Counter())
    excluding = report.tallies.pop("excluded", ())
    for term in statement.terms:
        near = report.tallies.pop(f"near {term.shown}", ())
        named = term.shown if '"' in term.shown else quote(term.shown)
        if not counts.setdefault(term.shown, 0):
            nearest = Nearest(term).among(candidate.partition("\n")[::2] for candidate in near)
            problem = f"no record has the term {named}."
            if nearest:
                problem += f" Near it: {', '.join(map(quote, nearest))}."
            if preferred := _preferred(term, run):
                problem += f" The vocabulary says to use {' or '.join(map(quote, preferred))}."
            run.log.add("SRH002", problem + capitals_hint(term.shown))
        elif term.excludes and term.shown not in excluding:
            problem = f"N leaves no record out of {named}: none has the heading with that subdivision."
            run.log.add("SRH005", problem + capitals_hint(term.shown))
    hits = report.tallies.setdefault("search", Counter()).setdefault("hits", 0)
    return Result(hits, {term.shown: counts[term.shown] for term in statement.terms}, is_report)
