"""`Catalogue`, the public face of a database that is edited in place."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from threading import Event
from typing import Literal

import pymarc

from dbase_bridge.index_files import StaleIndex, stale_indexes
from marcamc.commands.catalogue import subject_changes
from marcamc.commands.catalogue.entry_types import unknown_types
from marcamc.commands.catalogue.listing import Order
from marcamc.commands.catalogue.opening import create_folder, folder_of
from marcamc.commands.catalogue.results import (
    CatalogueRecord,
    Page,
    Saved,
    Subject,
    TableRows,
    UnknownEntryType,
)
from marcamc.commands.catalogue.saving import SaveRequest, live_row, refuse_stale
from marcamc.commands.catalogue.searching import statement_for
from marcamc.commands.catalogue.session import Session
from marcamc.commands.catalogue.site_tables import matching_rows
from marcamc.commands.catalogue.subject_changes import SubjectField
from marcamc.commands.catalogue.subjects import field_words
from marcamc.commands.catalogue.workspace import Workspace
from marcamc.commands.start import PathLike
from marcamc.core.diagnostics import Diagnostic, Log, MarcamcError, nearest, quote
from marcamc.core.options import Options
from marcamc.formats.zboray.detection import tables_in
from marcamc.pipeline.progress import Monitor, Progress


class Catalogue:
    """One of Zboray's databases, or a site's variant of one, edited in its own tables.

    Make one with `create` or `open`. It gives a record by its 001, and iterates over the records. Any
    thread may call any method. A change is on the disk when its method returns; if that raises
    `MarcamcError`, none of it is. Between calls no table is open, and what another program changed
    meanwhile is read again.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self.folder = session.folder
        try:
            with session.reading() as work:
                self.format = work.database.layout.format
                """The layout's name, such as `zboray-coded`."""
        except BaseException:
            session.close()
            raise

    @classmethod
    def create(
        cls,
        folder: PathLike,
        layout: PathLike = "zboray-coded",
        *,
        encoding: str | None = None,
        own_subjects: bool = False,
        date: str | None = None,
    ) -> Catalogue:
        """Make an empty database in a new or empty folder. `layout` is a format's name or a layout file.

        With `own_subjects`, a subject without indicators in its cell is from the site's own list (second
        indicator 4), and not from LCSH. The lock is taken by the first change.
        """
        path = Path(folder).absolute()
        create_folder(path, layout, encoding, date, own_subjects=own_subjects)
        return cls(Session(path, Options(date=date), read_only=False))

    @classmethod
    def open(
        cls,
        folder: PathLike,
        layout: PathLike | None = None,
        *,
        encoding: str | None = None,
        dialect: Literal["marc21", "amc"] | None = None,
        date: str | None = None,
        read_only: bool = False,
    ) -> Catalogue:
        """Open a folder, take its lock, and undo any save that a crash cut short. Use it in a `with`.

        `layout` is a site's layout file. With `dialect="amc"`, rows typed by hand keep their AMC tags, such
        as 851. With `read_only` no lock is taken, and nothing is ever written.
        """
        path, options = folder_of(folder, layout, Options(encoding=encoding, dialect=dialect, date=date))
        session = Session(path, options, read_only=read_only)
        if not read_only:
            session.lock()
        return cls(session)

    def close(self) -> None:
        """Release the lock."""
        self._session.close()

    def __enter__(self) -> Catalogue:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        with self._session.reading() as work:
            return sum(work.database.is_live)

    def __bool__(self) -> bool:
        return True

    def __contains__(self, number: object) -> bool:
        with self._session.reading() as work:
            return isinstance(number, str) and work.listing.row(number) is not None

    def __getitem__(self, number: str) -> CatalogueRecord:
        if (record := self.get(number)) is None:
            raise KeyError(number)
        return record

    def __iter__(self) -> Iterator[CatalogueRecord]:
        """Yield the records in the order in which they were entered. They may be saved on the way."""
        with self._session.reading() as work:
            numbers = list(map(work.listing.number, work.listing.in_order("entered")))
        return (record for record in map(self.get, numbers) if record is not None)

    def get(self, number: str, *, deleted: bool = False) -> CatalogueRecord | None:
        """Read the record with a 001, or with `deleted` the deleted one. None if there is none."""
        with self._session.reading() as work:
            if (row := work.listing.row(number, deleted=deleted)) is None:
                return None
            log, stored = Log(), work.database.read(row)
            work.database.check_row(row, log)
            found = work.database.record(stored, log)
            record = CatalogueRecord(str(found.leader), found.pairs)
            record.revision, record.findings = stored.revision, log.entries
            record.read_from = self.folder, work.listing.number(row)
            return record

    def save(
        self,
        record: pymarc.Record,
        *,
        revision: str | None = None,
        replaces: str | None = None,
        new: bool = False,
    ) -> Saved:
        """Add a record, or replace the one that has its 001, even a deleted one. It is stored as it is.

        It is refused if the stored record no longer has this `revision` (CAT003). A record that came from
        this catalogue brings its own. `replaces` is the stored record's number, if the 001 was changed.
        With `new`, a number that is in use is refused (CAT004).
        """
        log = Log()
        request = SaveRequest(record, self.folder, revision, replaces, new)
        number, new_revision, is_new = self._session.change(request.stage, log)
        if request.is_ours:  # so that it can be saved again
            vars(record).update(revision=new_revision, read_from=(self.folder, number))
        return Saved(number, new_revision, is_new, log.entries)

    def delete(self, number: str, *, revision: str | None = None) -> None:
        """Mark a record as deleted, as dBASE does, so that it can be recalled. KeyError if there is none."""

        def stage(work: Workspace, _: Log) -> None:
            row = live_row(work, number)
            refuse_stale(work, row, number, revision)
            work.database.set_deleted(row, True)

        if number not in self:
            raise KeyError(number)
        self._session.change(stage, only_marks=True)

    def recall(self, number: str) -> None:
        """Bring back a deleted record. KeyError if there is none."""

        def stage(work: Workspace, _: Log) -> None:
            if (row := work.listing.row(number, deleted=True)) is None:
                raise KeyError(number)
            if (own := work.listing.control_number(row)) and work.listing.row(own):
                raise MarcamcError("CAT004", f"another record now has the number {quote(own)}.", value=own)
            work.database.set_deleted(row, False)

        self._session.change(stage, only_marks=True)

    def next_number(self) -> str:
        """Propose a 001 that no record has, deleted or not: after MS-009 comes MS-010."""
        with self._session.reading() as work:
            return work.listing.next_number()

    def page(
        self, start: int = 0, limit: int = 50, *, order: Order = "number", deleted: bool = False
    ) -> Page:
        """List records, or the deleted ones, from place `start` in an order."""
        _check_choice("order", order, ("number", "name", "title", "entered"))
        with self._session.reading() as work:
            return _page(work, work.listing.in_order(order, deleted=deleted), start, limit)

    def seek(
        self, text: str, by: Literal["name", "title"] | None = None, start: int = 0, limit: int = 50
    ) -> Page:
        """List the records whose main entry or title begins with a text.

        Case, accents, brackets, question marks and a title's article do not count: `goldman, e` finds
        `[Goldman, Emma?]`.
        """
        _check_choice("by", by or "name", ("name", "title"))
        with self._session.reading() as work:
            return _page(work, work.listing.seek(text, by), start, limit)

    def search(
        self,
        query: str,
        field: str | None = None,
        start: int = 0,
        limit: int = 50,
        *,
        progress: Callable[[Progress], object] | None = None,
        cancel: Event | None = None,
    ) -> Page:
        """List the records that match a statement of `marcamc.search`, in the order of their numbers.

        With a `field` such as `any`, `title` or `5XX`, the query is plain words, each of which must begin a
        word there. Private notes are searched too. The first search reads every record, and
        tells `progress` how far it has come.
        """
        statement = statement_for(query, field)
        with self._session.reading() as work:
            hits = work.cache(Monitor(progress, cancel)).hits(statement, query if field else "")
            return _page(work, [row for row in work.listing.in_order("number") if row in hits], start, limit)

    @property
    def has_subject_codes(self) -> bool:
        """Whether there is a subject table, as in the coded layout."""
        with self._session.reading() as work:
            return work.has_subject_codes

    def subjects(self, text: str = "", limit: int = 20) -> list[Subject]:
        """Look up subjects by a code or by the first letters of any words, the best first.

        A form that is not used gives the heading that is, and see-also references come last. Without a
        subject table, these are the headings that records have.
        """
        with self._session.reading() as work:
            return work.subjects.look_up(text, limit)

    def subject(self, code: str) -> Subject | None:
        """Give the entry that has a code, if there is one."""
        with self._session.reading() as work:
            return subject_changes.coded_subjects(work).subject(code) if work.has_subject_codes else None

    def records_with(self, subject: Subject | str, start: int = 0, limit: int = 50) -> Page:
        """List the records that have a subject, which may be given by its code."""
        with self._session.reading() as work:
            if isinstance(subject, str):
                subject = subject_changes.known_subject(work, subject)
            key = subject.code.lower() or field_words((subject.tag, subject.body))
            return _page(work, work.subjects.rows(key), start, limit)

    def propose_code(self, field: SubjectField) -> str:
        """Propose a free code: `thea` for Theater, `beal` for Berkman, Alexander, or else one like it."""
        with self._session.reading() as work:
            return subject_changes.proposed_code(work, field)

    def add_subject(self, field: SubjectField, code: str | None = None) -> Subject:
        """Add an entry to the subject table. A taken code (CAT011) or a duplicate (CAT012) is refused.

        Saving a record adds its new headings by itself, under the proposed codes.
        """
        return self._subject(self._session.change(lambda work, _: subject_changes.add(work, field, code)))

    def change_subject(self, subject: Subject | str, field: SubjectField) -> Subject:
        """Change a subject in every record. With a subject table, only its entry is written."""
        if isinstance(subject, Subject) and not subject.code and not self.has_subject_codes:
            return self._session.change(
                lambda work, log: subject_changes.change_in_records(work, subject, field, log)
            )
        code = subject if isinstance(subject, str) else subject.code
        self._session.change(lambda work, _: subject_changes.change_entry(work, code, field))
        return self._subject(code)

    def delete_subject(self, code: str) -> None:
        """Delete an entry that no record has, not even a deleted one (CAT016)."""
        self._session.change(lambda work, _: subject_changes.delete(work, code))

    def set_references(
        self, code: str, *, see_from: Sequence[str] = (), see_also: Sequence[str] = ()
    ) -> Subject:
        """Replace a subject's references: the forms that lead to it, and other headings or their codes."""
        self._session.change(lambda work, _: subject_changes.set_references(work, code, see_from, see_also))
        return self._subject(code)

    def _subject(self, code: str) -> Subject:
        with self._session.reading() as work:
            return subject_changes.known_subject(work, code)

    def tables(self) -> list[str]:
        """Name the folder's other tables, such as biographies, and its lists of hosts and locations."""
        return list(self._other_tables())

    def look_up(self, table: str, text: str = "", limit: int = 50) -> TableRows:
        """Find the rows of one of `tables` in which each word of a text begins a word."""
        tables = self._other_tables()
        if table.upper() not in tables:
            problem = f"there is no table {quote(table)} to look up. {nearest(table, tables)}"
            raise MarcamcError("RUN003", problem, file=str(self.folder), value=table)
        with self._session.reading():
            return matching_rows(tables[table.upper()], text, limit, self._session.options)

    def _other_tables(self) -> dict[str, Path]:
        with self._session.reading() as work:
            reader = work.database.reader
            lists = [
                table.member
                for column, table in reader.codes.items()
                if table and column is not reader.layout.subjects
            ]
            own = {member.table.path for member in reader.tables if member not in lists}
            return {name: path for name, path in tables_in(self.folder).items() if path not in own}

    def unknown_types(self) -> list[UnknownEntryType]:
        """List the site's types of entry that the layout lacks. Their entries are read as 690 or 790."""
        with self._session.reading() as work:
            found = list(unknown_types(work)) if work.may_have_unknown_types else []
            work.may_have_unknown_types = bool(found)
            return found

    @property
    def findings(self) -> Sequence[Diagnostic]:
        """The findings of opening the tables, such as a guessed code page or a save that was undone."""
        return self._session.findings

    @property
    def backup_path(self) -> Path | None:
        """The newest backup since the catalogue was opened. One is taken before the first change."""
        return self._session.backup_path

    def backup(self) -> Path:
        """Write a zip file of the database's files into its folder now, and not at the first change."""
        return self._session.back_up()

    def stale_indexes(self) -> list[StaleIndex]:
        """List dBASE's index files that are older than their tables, and so need REINDEX."""
        with self._session.reading() as work:
            return stale_indexes(
                self.folder, {member.table.path: member.names for member in work.database.reader.tables}
            )


def _page(work: Workspace, rows: Sequence[int], start: int, limit: int) -> Page:
    start = max(start, 0)
    return Page(len(rows), start, list(map(work.listing.summary, rows[start : start + max(limit, 0)])))


def _check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise MarcamcError(
            "RUN003", f"{name} cannot be {quote(value)}. {nearest(value, choices)}", value=value
        )
