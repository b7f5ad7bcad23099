"""Make an index: read the records, fill a book and write it."""

from __future__ import annotations

import shutil
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, Unpack

from marcamc.cataloguing.marks import clean
from marcamc.cataloguing.privacy import report_withheld, withhold_record
from marcamc.commands.index import registry, sheet, text
from marcamc.commands.index.book import Book, RecordEntries
from marcamc.commands.index.entries import IndexEntry, IndexKind
from marcamc.commands.index.parts import IndexSettings, RecordParts, load_settings
from marcamc.commands.index.references import merge_references
from marcamc.commands.start import PathLike, ReadOptions, start
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, plural, quote
from marcamc.core.outputs import Output, extension_of
from marcamc.core.record import Record, is_authority
from marcamc.core.report import Report
from marcamc.core.source import Source
from marcamc.formats.registry import detect
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run
from marcamc.vocabulary.listing import listing
from marcamc.vocabulary.model import entry_of
from marcamc.vocabulary.network import Network

FORMS = {".txt": "text", ".lst": "text", ".prn": "text", ".csv": "csv", ".html": "html", ".htm": "html"}


@dataclass(frozen=True)
class Index:
    """The result of `index`."""

    report: Report
    entries: dict[str, int]
    """How many entries each kind has, by its name."""


@dataclass
class EntryExtractor:
    """The task that extracts a record's entries. It pickles, for worker processes."""

    kinds: Sequence[IndexKind]
    settings: IndexSettings

    def __call__(self, record: Record, log: Log) -> RecordEntries | None:
        is_heading = is_authority(record)
        if self.kinds and all(kind.of_vocabulary != is_heading for kind in self.kinds):
            raise Rejected("IDX002", _mismatch("this is", self.kinds[0]))
        if is_heading:
            heading = entry_of(record)
            if heading is None:
                raise Rejected("IDX008", "this authority record has no heading (1XX) to print.")
            log.count("indexed", "authority")
            return RecordEntries("", "", "", "", (), heading)
        if withhold_record(record, log):
            return None
        parts = RecordParts(record, self.settings)
        entries = [_distinct(kind.from_record(parts)) if kind.from_record else [] for kind in self.kinds]
        log.count("indexed", "bibliographic")
        parts.count_withheld(log)
        return RecordEntries(parts.number, parts.author, parts.title, parts.year, entries)


def _distinct(entries: Iterable[IndexEntry]) -> list[tuple[Any, ...]]:
    """A record stands once on a line, by the first of its entries there."""
    found: dict[tuple[str, str], IndexEntry] = {}
    for entry in entries:
        found.setdefault((entry.head, entry.order), entry)
    return list(map(tuple, found.values()))


def _mismatch(subject: str, kind: IndexKind) -> str:
    catalogue, vocabulary = "catalogue data (bibliographic records)", "a vocabulary (authority records)"
    given, wanted = (catalogue, vocabulary) if kind.of_vocabulary else (vocabulary, catalogue)
    return f"{subject} {given}, but the kind {quote(kind.name)} is made from {wanted}."


def index(
    inputs: Inputs,
    kinds: str | Iterable[str],
    output: Output = None,
    *,
    form: str | None = None,
    title: str | None = None,
    since: PathLike | None = None,
    stop_list: PathLike | None = None,
    captions: PathLike | None = None,
    **options: Unpack[ReadOptions],
) -> Index:
    """Write the kinds of index named, as one book, to a path, a binary stream or standard output.

    `form` is `text`, `csv` or `html`, where the output's extension does not say. The other keywords are
    the flags of `marcamc index`.
    """
    book_title, asked = registry.chosen([kinds] if isinstance(kinds, str) else kinds)
    form = _form(output, form)
    if since and all(kind.of_vocabulary for kind in asked):
        problem = "--since marks a catalogue's new records, and does not apply to a vocabulary."
        raise MarcamcError("RUN003", problem)
    printed = _with_records(asked) if form == "html" else asked
    if len(printed) > len(asked) == 1:
        book_title = asked[0].title
    with start("index", options) as run, closing(Book(printed, clean(title or book_title))) as book:
        earlier, stops, classes = (Path(path) if path else None for path in (since, stop_list, captions))
        run.protect(filter(None, (earlier, stops, classes)))
        settings = load_settings(run.options, stops, classes)
        stream = run.outputs.file(run.output_path(output))
        if earlier:
            _note_earlier(run, book, earlier, settings)
        _fill(book, filter(None, run.map(inputs, EntryExtractor(printed, settings), parallel=True)))
        _refuse_wrong_data(run, asked)
        entries = {section.kind.name: section.size for section in book.sections[: len(asked)]}
        for name, count in entries.items():
            run.log.count("entries", name, count)
            if not count:
                run.log.add("IDX003", f"no record has anything for the kind {quote(name)}.")
        _check_numbers(book, run.log)
        report_withheld(run.report, run.log, "the index")
        merge_references(book, run)
        write(book, stream, form)
    return Index(run.report, entries)


def _fill(book: Book, records: Iterable[RecordEntries]) -> None:
    with closing(Network()) as network:
        for extracted in records:
            if extracted.heading:
                network.add(extracted.heading)
                book.headings += 1
            else:
                book.add(extracted)
        for section in book.sections:
            if section.kind.from_vocabulary:
                section.add(section.kind.from_vocabulary(listing(network)))
    book.flush()


def write(book: Book, stream: BinaryIO, form: str) -> None:
    if form == "html":
        from marcamc.commands.index import page  # Jinja is slow to import

        page.write(book, stream)
    elif form == "csv":
        sheet.write(book, stream)
    else:
        on_terminal = stream.isatty()
        text.write(book, stream, max(shutil.get_terminal_size().columns, 40) if on_terminal else None)
    stream.flush()


def _form(output: Output, named: str | None) -> str:
    if named:
        if named.lower() not in FORMS.values():
            raise MarcamcError("RUN003", f"--to cannot be {quote(named)}. An index is text, csv or html.")
        return named.lower()
    suffix = extension_of(output)
    if suffix and suffix not in FORMS:
        problem = "an index is written as .txt, .csv or .html. Use one of those, or pass --to."
        raise MarcamcError("RUN003", problem, file=str(output))
    return FORMS.get(suffix, "text")


def _with_records(kinds: list[IndexKind]) -> list[IndexKind]:
    """The kinds, and a listing for their numbers to link to if they need one."""
    cites = any(kind.layout in ("index", "numbered", "strings") for kind in kinds)
    return [*kinds, registry.KINDS["by-number"]] if cites and not any(k.complete for k in kinds) else kinds


def _note_earlier(run: Run, book: Book, path: Path, settings: IndexSettings) -> None:
    """The earlier file is read in a run of its own, since its records are not this run's to count."""
    options = replace(run.options, report=None, rejects=None, authority=None)
    if options.from_format:
        with Source(path) as source:
            found = detect(source)
        if found and found.carries == "both":  # MARC made earlier from an input that needs --from
            options = replace(options, from_format=None, encoding=None)
    with run.separate(options) as earlier:
        book.note_earlier(filter(None, earlier.map([path], EntryExtractor([], settings), parallel=True)))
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


def _refuse_wrong_data(run: Run, kinds: list[IndexKind]) -> None:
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
        problem = f"{plural(count, 'record')} with no 001 got a number in brackets, in the order read."
        log.add("IDX004", problem)
    count, example = book.shared_numbers()
    if count:
        numbers = f"{plural(count, 'number')}, such as {quote(example)}"
        log.add("IDX005", f"several records share a number ({numbers}); all are indexed.", value=example)
