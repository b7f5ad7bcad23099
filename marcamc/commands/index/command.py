"""Make an index: read the records, fill a book and write it."""

from __future__ import annotations

import shutil
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

from marcamc.cataloguing.marks import clean
from marcamc.commands.index import registry, wordlists
from marcamc.commands.index.book import Book, Taken
from marcamc.commands.index.description import Description
from marcamc.commands.index.entries import Entry, Settings
from marcamc.commands.index.references import merge_references
from marcamc.commands.index.registry import Kind
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, plural, quote
from marcamc.core.outputs import is_standard_output
from marcamc.core.record import Record, is_authority
from marcamc.core.source import Source
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run
from marcamc.vocabulary.listing import listing
from marcamc.vocabulary.model import entry_of
from marcamc.vocabulary.network import Network

FORMS = {".txt": "text", ".lst": "text", ".prn": "text", ".csv": "csv", ".html": "html", ".htm": "html"}


def extension(output: Path | None) -> str:
    return Path(output.name.lower().removesuffix(".gz")).suffix if output else ""


class Taker:
    """The task that takes a record's entries. It pickles, for worker processes."""

    def __init__(self, kinds: Sequence[Kind], settings: Settings) -> None:
        self._kinds, self._settings = kinds, settings
        self._takes = [None if kind.of_vocabulary else kind.take() for kind in kinds]
        self._sorts = {kind.of_vocabulary for kind in kinds}

    def __call__(self, record: Record, log: Log) -> Taken:
        is_heading = is_authority(record)
        if self._sorts == {not is_heading}:
            raise Rejected("IDX002", _mismatch("this is", self._kinds[0]))
        if is_heading:
            heading = entry_of(record)
            if heading is None:
                raise Rejected("IDX008", "this authority record has no heading (1XX) to print.")
            log.count("indexed", "authority")
            return Taken("", "", "", "", (), heading)
        described = Description(record, self._settings, log)
        entries = [_distinct(take(described)) if take else [] for take in self._takes]
        log.count("indexed", "bibliographic")
        return Taken(described.number, described.author, described.title, described.year, entries)


def _distinct(entries: Iterable[Entry]) -> list[tuple[Any, ...]]:
    """A record stands once on a line, by the first of its entries there."""
    found: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        found.setdefault((entry.head, entry.order), entry)
    return list(map(tuple, found.values()))


def _mismatch(subject: str, kind: Kind) -> str:
    catalogue, vocabulary = "catalogue data (bibliographic records)", "a vocabulary (authority records)"
    given, wanted = (catalogue, vocabulary) if kind.of_vocabulary else (vocabulary, catalogue)
    return f"{subject} {given}, but the kind {quote(kind.name)} is made from {wanted}."


def index(
    run: Run,
    inputs: Inputs,
    kinds: Iterable[str],
    output: Path | None = None,
    *,
    form: str | None = None,
    title: str | None = None,
    since: Path | None = None,
    stop_list: Path | None = None,
    captions: Path | None = None,
) -> None:
    """Write the kinds of index named, as one book. The report's tally `entries` counts each kind's."""
    book_title, asked = registry.chosen(kinds)
    form = _form(output, form)
    if since and all(kind.of_vocabulary for kind in asked):
        raise MarcamcError(
            "RUN003", "--since marks a catalogue's new records, and does not apply to a vocabulary."
        )
    run.protect(path for path in (since, stop_list, captions) if path)
    settings = Settings(
        run.options, wordlists.stop_words(stop_list), wordlists.captions(captions), bool(stop_list)
    )
    printed = _with_records(asked) if form == "html" else asked
    if len(printed) > len(asked) == 1:
        book_title = asked[0].title
    stream = run.outputs.file(output)
    with closing(Book(printed, clean(title or book_title))) as book:
        if since:
            _note_earlier(run, book, since, settings)
        _fill(book, run.map(inputs, Taker(printed, settings), parallel=True))
        _refuse_wrong_data(run, asked)
        for section in book.sections[: len(asked)]:
            run.log.count("entries", section.kind.name, section.size)
            if not section.size:
                run.log.add("IDX003", f"no record has anything for the kind {quote(section.kind.name)}.")
        _check_numbers(book, run.log)
        if run.options.authority:
            merge_references(book, run)
        write(book, stream, output, form)


def _fill(book: Book, records: Iterable[Taken]) -> None:
    with closing(Network()) as network:
        for taken in records:
            if taken.heading:
                network.add(taken.heading)
                book.headings += 1
            else:
                book.add(taken)
        for section in book.sections:
            if section.kind.of_vocabulary:
                section.add(section.kind.take()(listing(network)))
    book.flush()


def write(book: Book, stream: BinaryIO, output: Path | None, form: str) -> None:
    if form == "html":
        from marcamc.commands.index import page

        page.write(book, stream)
    elif form == "csv":
        from marcamc.commands.index import sheet

        sheet.write(book, stream)
    else:
        from marcamc.commands.index import text

        on_terminal = is_standard_output(output) and sys.stdout.isatty()
        text.write(book, stream, max(shutil.get_terminal_size().columns, 40) if on_terminal else None)
    stream.flush()


def _form(output: Path | None, named: str | None) -> str:
    if named:
        if named.lower() not in FORMS.values():
            raise MarcamcError("RUN003", f"--to cannot be {quote(named)}. An index is text, csv or html.")
        return named.lower()
    suffix = extension(output)
    if suffix and suffix not in FORMS:
        problem = "an index is written as .txt, .csv or .html. Use one of those, or pass --to."
        raise MarcamcError("RUN003", problem, file=str(output))
    return FORMS.get(suffix, "text")


def _with_records(kinds: list[Kind]) -> list[Kind]:
    """The kinds, and a listing for their numbers to link to if they need one."""
    cites = any(kind.layout in ("index", "numbered", "strings") for kind in kinds)
    return [*kinds, registry.KINDS["by-number"]] if cites and not any(k.complete for k in kinds) else kinds


def _note_earlier(run: Run, book: Book, path: Path, settings: Settings) -> None:
    """The earlier file is read in a run of its own, since its records are not this run's to count."""
    from marcamc.formats.registry import detect

    options = replace(run.options, report=None, rejects=None, authority=None)
    if options.from_format:
        with Source(path) as source:
            found = detect(source)
        if found and found.carries == "both":  # MARC made earlier from an input that needs --from
            options = replace(options, from_format=None, encoding=None)
    with run.separate(options) as earlier:
        book.note_earlier(earlier.map([path], Taker([], settings), parallel=True))
    run.protect(earlier.report.inputs)
    if earlier.report.tallies.get("indexed", Counter()).keys() == {"authority"}:
        problem = "this is a vocabulary (authority records), but --since needs the earlier catalogue."
        raise MarcamcError("IDX002", problem, file=str(path))
    if earlier.report.rejected or not earlier.report.written:
        read, rejected = plural(earlier.report.read, "record"), earlier.report.rejected
        problem = (
            f"it holds {read}, and {rejected:,} could not be read; whatever is not in it is marked as new."
        )
        run.log.add("IDX006", problem, file=str(path))


def _refuse_wrong_data(run: Run, kinds: list[Kind]) -> None:
    """Input wholly of the wrong sort for a kind is one mistake, not one for each record."""
    indexed = run.report.tallies.get("indexed", Counter())
    others = sum(indexed.values()) + sum(kind.count for kind in run.report.kinds() if kind.code == "IDX002")
    for kind in kinds:
        if others and not indexed.get("authority" if kind.of_vocabulary else "bibliographic"):
            files = run.report.files
            file = files[0]["file"] if len(files) == 1 else None
            raise MarcamcError("IDX002", _mismatch("the input is", kind), file=file)


def _check_numbers(book: Book, log: Log) -> None:
    if count := book.unnumbered():
        log.add(
            "IDX004",
            f"{plural(count, 'record')} with no 001 got a number in brackets, in the order read.",
        )
    count, example = book.shared_numbers()
    if count:
        numbers = f"{plural(count, 'number')}, such as {quote(example)}"
        log.add("IDX005", f"several records share a number ({numbers}); all are indexed.")
