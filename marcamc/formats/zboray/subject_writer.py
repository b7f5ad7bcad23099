"""Fill the subject table from authority records, and keep the rest of each record in SUBJREFS.DBF."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import NamedTuple

from marcamc.core.diagnostics import Log, Rejected, plural, quote
from marcamc.core.record import Pair, Record, is_authority
from marcamc.core.scratch import DiskMap, Spool
from marcamc.formats.base import CodeEntry
from marcamc.formats.zboray import references
from marcamc.formats.zboray.codes import CodeTableWriter, OpenTable
from marcamc.formats.zboray.layout import REFERENCES, ZborayLayout
from marcamc.formats.zboray.notation import CellEntry, CellNotation
from marcamc.formats.zboray.record_encoder import MAX_RECORD, EncodedRecord, RecordEncoder
from marcamc.formats.zboray.structures import REFERENCE_COLUMNS
from marcamc.formats.zboray.subject_records import own_code, subject_field, subject_key

_BATCH_ROWS = 2000


class AuthorityRecord(NamedTuple):
    leader: str
    pairs: list[Pair]
    entry: CellEntry | None
    """Its row in the subject table, if records may use its heading."""
    key: str
    code: str | None
    """The code that it had in another subject table."""


class EitherEncoder:
    """Encodes a catalogue record for the main table, and an authority record for the subject table."""

    def __init__(self, layout: ZborayLayout, notation: CellNotation) -> None:
        self._encode = RecordEncoder(layout, notation)
        self._subjects = layout.columns.index(layout.subjects) if layout.subjects else None

    def __call__(self, record: Record, log: Log) -> EncodedRecord | AuthorityRecord:
        return self.authority(record) if is_authority(record) else self._encode(record, log)

    def authority(self, record: Record) -> AuthorityRecord:
        if self._subjects is None:
            raise Rejected("RUN014", "this is authority data, but the layout has no table of subject codes.")
        if (size := sum(len(body) + 10 for _, body in record.pairs)) > MAX_RECORD:
            raise Rejected("RUN009", f"the record has {size:,} characters; a layout takes {MAX_RECORD:,}.")
        for tag, _ in record.pairs:
            if not references.FIELD_TAG.fullmatch(tag):
                raise Rejected("ZBO039", f"{quote(tag)} is no tag.", value=tag)
        entry, key = None, ""
        if subject := subject_field(record):
            key = subject_key(subject)
            for _, tag, text, _ in self._encode(Record(pairs=[subject]), Log()).fields.get(
                self._subjects, ()
            ):
                entry = tag, text
        return AuthorityRecord(str(record.leader), record.pairs, entry, key, own_code(record))


class SubjectWriter:
    """Holds a vocabulary back until the catalogue is written, so that a site's entries keep their codes."""

    def __init__(self, layout: ZborayLayout, notation: CellNotation) -> None:
        self._column, self._notation = layout.subjects, notation
        self._encoder = EitherEncoder(layout, notation)
        self._given: Spool[AuthorityRecord] = Spool()
        self._carried: Spool[AuthorityRecord] = Spool()
        """The records that an input's own subject table had. One that was given replaces its namesake."""
        self._former_codes = DiskMap[str]()

    def add(self, record: AuthorityRecord) -> None:
        self._given.append(record)

    def carry(self, entry: CodeEntry) -> None:
        if entry.record is None:
            self._former_codes.add(subject_key(entry.field), entry.code)
        elif self._column:
            self._carried.append(self._encoder.authority(entry.record))

    def _records(self) -> Iterator[AuthorityRecord]:
        yield from self._given
        with closing(DiskMap[None]()) as given:
            for record in self._given if self._carried else ():
                given.add(_identity(record))
            yield from (record for record in self._carried if _identity(record) not in given)

    def write(self, table: CodeTableWriter, create: OpenTable, flush: Callable[[], None], log: Log) -> None:
        if not self._given and not self._carried:
            return
        rows = create(REFERENCES, REFERENCE_COLUMNS, REFERENCE_COLUMNS[:1])
        rows.append(references.VERSION_ROW)
        without_entry = 0
        with closing(DiskMap[str]()) as by_heading, closing(DiskMap[None]()) as used:
            self._index(table, by_heading, 0)
            self._keep_codes(table, by_heading, flush, log)
            for record in self._records():
                code, checksum = self._entry_for(record, table, by_heading, used)
                if not code:
                    without_entry += 1
                    code = f"{references.NO_ENTRY}{without_entry}"
                stored = references.StoredRecord(record.leader, checksum, record.pairs)
                rows += stored.as_rows(code, self._notation)
                if len(rows) > _BATCH_ROWS:
                    flush()
        if without_entry:
            message = f"it holds {plural(without_entry, 'authority record')} with no code."
            log.add("ZBO040", message, file=f"{REFERENCES}.DBF", table=REFERENCES)

    def _index(self, table: CodeTableWriter, by_heading: DiskMap[str], start: int) -> None:
        """Note the checksum and the code of the table's entries from `start` on, by their heading."""
        assert self._column
        for place in range(start, len(table.entries)):
            code, entry = table.entries[place]
            subject, _ = self._notation.read(self._column, entry)
            by_heading.add(subject_key(subject), f"{references.entry_sum(entry)} {code}")

    def _keep_codes(
        self, table: CodeTableWriter, by_heading: DiskMap[str], flush: Callable[[], None], log: Log
    ) -> None:
        """Enter the headings that had a code, before new mnemonics can take it."""
        assert self._column
        start = len(table.entries)
        for number, record in enumerate(self._records(), 1):
            code = record.code or self._former_codes.get(record.key)
            is_new = record.key not in by_heading
            if code and record.entry and is_new and (problem := table.keep(code, record.entry)):
                name = self._column.target
                log.add("ZBO034", f"the code {quote(code)} {problem}.", file=f"{name}.DBF", value=code)
            if number % _BATCH_ROWS == 0:
                flush()
        self._index(table, by_heading, start)

    def _entry_for(
        self, record: AuthorityRecord, table: CodeTableWriter, by_heading: DiskMap[str], used: DiskMap[None]
    ) -> tuple[str, str]:
        """Find or add a record's entry, and give its code and checksum. An entry serves one record."""
        if record.entry is None:
            return "", ""
        checksum, _, code = (by_heading.get(record.key) or "").partition(" ")
        if code and used.add(code):
            return code, checksum
        tag, _ = record.entry
        code, text = table.code(record.entry) or ("", "")
        return (code, references.entry_sum((tag, text))) if code and used.add(code) else ("", "")

    def close(self) -> None:
        self._former_codes.close()


def _identity(record: AuthorityRecord) -> str:
    return record.key or next((tag + body for tag, body in record.pairs if tag.startswith("1")), "")
