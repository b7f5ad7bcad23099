"""Make an index: read the records, fill a book and write it."""

from __future__ import annotations

import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, Unpack

from marcamc.cataloguing.marks import clean
from marcamc.cataloguing.privacy import report_withheld, withhold_record
from marcamc.commands.index import registry, sheet, text
from marcamc.commands.index.book import Book, RecordEntries
from marcamc.commands.index.edition import PORTIONS, Edition, stamp_of
from marcamc.commands.index.entries import IndexEntry, IndexKind
from marcamc.commands.index.kinds import defined
from marcamc.commands.index.part_c import number_part_c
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
from marcamc.vocabulary.model import entry_of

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
            return RecordEntries("", "", "", "", (), heading, stamp_of(record))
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
    definitions: PathLike | None = None,
    portion: str | None = None,
    part_c_from: int | None = None,
    **options: Unpack[ReadOptions],
) -> Index:
    """Write the kinds of index named, as one book, to a path, a binary stream or standard output.

    `form` is `text`, `csv` or `html`, where the output's extension does not say. The other keywords are
    the flags of `marcamc index`.
    """
    own_title, own = (
        defined.load(Path(definitions), [*registry.KINDS, *registry.BOOKS]) if definitions else ("", {})
    )
    book_title, asked = registry.chosen([kinds] if isinstance(kinds, str) else kinds, own)
    form = _form(output, form)
    _check_options(asked, since, portion, part_c_from)
    printed = _with_records(asked) if form == "html" else asked
    if len(printed) > len(asked) == 1:
        book_title = asked[0].title
    book_title = _titled(title or own_title or book_title, portion, asked)
    extracted = _with_part_c(printed) if part_c_from != 0 else printed
    with (
        start("index", options) as run,
        closing(Book(extracted, book_title)) as book,
        closing(Edition()) as earlier_edition,
        closing(Edition(portion, earlier_edition)) as edition,
    ):
        files = [Path(path) if path else None for path in (since, stop_list, captions, definitions)]
        run.protect(filter(None, files))
        earlier, stops, classes, _ = files
        settings = load_settings(run.options, stops, classes)
        stream = run.outputs.file(run.output_path(output))
        if earlier:
            _note_earlier(run, book, earlier_edition, earlier, settings)
        _fill(book, edition, run.map(inputs, EntryExtractor(extracted, settings), parallel=True))
        _number_part_c(book, part_c_from, run.log)
        del book.sections[len(printed) :]
        _refuse_wrong_data(run, asked)
        entries = {section.kind.name: section.size for section in book.sections[: len(asked)]}
        for name, count in entries.items():
            run.log.count("entries", name, count)
            if not count:
                run.log.add("IDX003", f"no record has anything for the kind {quote(name)}.")
        _check_numbers(book, run.log)
        if own and own.keys().isdisjoint(entries):
            run.log.add("RUN019", "--definitions was not used: --kind names none of its indexes.")
        report_withheld(run.report, run.log, "the index")
        merge_references(book, run)
        write(book, stream, form)
    return Index(run.report, entries)


def _check_options(
    kinds: list[IndexKind], since: PathLike | None, portion: str | None, first: int | None
) -> None:
    has_supplement = any(kind.name == "supplement" for kind in kinds)
    if has_supplement and not since:
        raise MarcamcError(
            "RUN003", "a supplement needs the earlier edition of the vocabulary: name it with --since."
        )
    if since and not has_supplement and all(kind.of_vocabulary for kind in kinds):
        problem = "--since marks a catalogue's new records, and does not apply to a vocabulary."
        raise MarcamcError("RUN003", f"{problem} For its new and revised terms, use --kind supplement.")
    if portion and portion not in PORTIONS:
        raise MarcamcError(
            "RUN003", f"--portion is subject or geographic, not {quote(portion)}.", value=portion
        )
    if portion and not any(kind.of_vocabulary for kind in kinds):
        raise MarcamcError("RUN003", "--portion divides a vocabulary, and does not apply to a catalogue.")
    if first is not None and not 0 <= first < 10**9:
        raise MarcamcError(
            "RUN003", f"--part-c-from is a number of up to nine digits, or 0 for none; not {first}."
        )


def _titled(title: str, portion: str | None, kinds: list[IndexKind]) -> str:
    """A portion must not be taken for the whole, so its title says which it is."""
    if portion:
        return clean(f"{title or (kinds[0].title if len(kinds) == 1 else 'Vocabulary')}: {portion} portion")
    return clean(title)


def _with_part_c(kinds: list[IndexKind]) -> list[IndexKind]:
    """Add Part C, to be numbered and not printed, if the kinds cite it."""
    part_c = registry.KINDS["part-c"]
    return [*kinds, part_c] if part_c not in kinds and any(kind.cites_part_c for kind in kinds) else kinds


def _number_part_c(book: Book, first: int | None, log: Log) -> None:
    for section in book.sections:
        if section.kind.name == "part-c" and first != 0:
            number_part_c(book, section, first or 1)
    if book.second_numbers:
        log.count("indexed in Part C", "numbers given", book.second_numbers)
    elif first:
        reason = "it goes with part-c or part-d, and entries that are numbered like 18A:101"
        log.add("RUN019", f"--part-c-from was not used: {reason}.")


def _catalogue_records(found: Iterable[RecordEntries | None], edition: Edition) -> Iterator[RecordEntries]:
    """Yield the bibliographic records, and add the authority records to the edition."""
    for extracted in filter(None, found):
        if extracted.heading:
            edition.add(extracted.heading, extracted.stamp)
        else:
            yield extracted


def _fill(book: Book, edition: Edition, found: Iterable[RecordEntries | None]) -> None:
    for extracted in _catalogue_records(found, edition):
        book.add(extracted)
    book.headings = edition.records
    for section in book.sections:
        if section.kind.from_vocabulary:
            section.add(section.kind.from_vocabulary(edition))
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


def _note_earlier(run: Run, book: Book, edition: Edition, path: Path, settings: IndexSettings) -> None:
    """The earlier file is read in a run of its own, since its records are not this run's to count."""
    options = replace(run.options, report=None, rejects=None, authority=None)
    if options.from_format:
        with Source(path) as source:
            found = detect(source)
        if found and found.carries == "both":  # MARC made earlier from an input that needs --from
            options = replace(options, from_format=None, encoding=None)
    with run.separate(options) as earlier:
        records = earlier.map([path], EntryExtractor([], settings), parallel=True)
        book.note_earlier(_catalogue_records(records, edition))
    run.protect(earlier.report.inputs)
    sorts = earlier.report.tallies.get("indexed", Counter()).keys()
    has_supplement = any(section.kind.name == "supplement" for section in book.sections)
    if has_supplement and sorts == {"bibliographic"}:
        problem = (
            "this is catalogue data (bibliographic records), but a supplement needs the earlier vocabulary."
        )
        raise MarcamcError("IDX002", problem, file=str(path))
    if sorts == {"authority"} and not has_supplement:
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
