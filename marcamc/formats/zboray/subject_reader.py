"""Read a subject table as authority records, with the references that SUBJREFS.DBF keeps for them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import cached_property

from marcamc.cataloguing import fixed_fields as fixed
from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.record import Pair, Record, RowId, make_body, subfields
from marcamc.core.scratch import DiskMap
from marcamc.core.sections import Section
from marcamc.formats.base import CodeEntry, RecordCounts
from marcamc.formats.zboray import hand_typed, references
from marcamc.formats.zboray.detection import columns_of
from marcamc.formats.zboray.layout import REFERENCES
from marcamc.formats.zboray.lookups import CodedEntry, CodeTableReader
from marcamc.formats.zboray.notation import CellEntry, CellNotation
from marcamc.formats.zboray.open_tables import LayoutTables
from marcamc.formats.zboray.references import ReferenceTable, StoredRecord
from marcamc.formats.zboray.row_origins import OverflowTable
from marcamc.formats.zboray.subject_detection import SubjectTable
from marcamc.formats.zboray.subject_records import authority_record, heading_field, heading_key
from marcamc.vocabulary.headings import in_field, is_heading_code


class SubjectReader:
    """Records that were written whole come first, in their order, and then the table's other entries."""

    def __init__(self, found: SubjectTable, options: Options, log: Log) -> None:
        layout, self._log, self._now = found.layout, log, options.now()
        assert layout.subjects
        self.layout, self.column = layout, layout.subjects
        with closing(LayoutTables(found.path.parent, options, Log())) as beside:
            overflow = OverflowTable.open(beside)  # it names the code page
        is_typed = overflow.is_typed if overflow else not found.own_copy
        self._thesaurus = layout.typed_thesaurus if is_typed else "0"
        self.tables = tables = LayoutTables(found.path.parent, beside.options, log)
        tables.proofread = not found.own_copy
        with ExitStack() as on_failure:
            on_failure.callback(tables.close)
            self.main = tables.main = tables.open(found.path)
            self._notation = CellNotation(layout, self.main.table.facts["encoding"])
            self.codes = CodeTableReader(self.column, layout, tables, self.main)
            self._references = self._open_references()
            on_failure.pop_all()
        for member in tables:
            member.is_lookup = False
        self.files = [path for member in tables for path in member.table.files]
        self.files += filter(None, [found.own_copy])
        self._renamed = DiskMap[str]()
        """The 1XX that each changed entry now gives, by the key of the heading that it had."""
        self._has_renamed = False

    def _open_references(self) -> ReferenceTable | None:
        paths = self.tables.paths
        if REFERENCES not in paths or list(columns_of(paths[REFERENCES])) != references.COLUMN_NAMES:
            return None
        if "SUBJECTS" in paths and self.main.name.upper() != "SUBJECTS":
            return None  # they are another table's
        member = self.tables.open(paths[REFERENCES])
        notation = CellNotation(self.layout, member.table.facts["encoding"])
        return ReferenceTable(member, self.tables.scratch, notation)

    @cached_property
    def _stored_codes(self) -> ReferenceTable | None:
        """Load the tables, once, and give that of the references."""
        self.codes.load(self._log)
        if table := self._references:
            table.load(self._log)
            for code, _ in table.keys():  # noqa: SIM118 (no dictionary)
                self._check(code, table)
        return table

    def _check(self, code: str, table: ReferenceTable) -> None:
        """Report the rows under a code that has no entry, and note a heading that was changed."""
        stored, coded = table.find(code), self.codes.find(code)
        if stored is None or code.startswith(references.NO_ENTRY):
            return
        if coded is None:
            problem = (
                f"no row of {self.main.file} has the code {quote(code)}, so its references are left out."
            )
            table.member.reject("ZBO010", problem, stored.rows[0], 0, code)
        elif (old := _heading_of(stored.pairs)) and (new := self._changed_heading(stored, coded.entry)):
            self._has_renamed = True
            self._renamed.add(heading_key(old), "".join(new))
            was, now = in_field(*old), in_field(*new)
            if was and now and heading_key(old) != heading_key(new):
                message = f"{quote(was.text)} is now {quote(now.text)}, and keeps its references."
                _, row = coded.rows[0]
                self._log.add("ZBO038", message, **self.main.cell(row, None, now.text))

    def _changed_heading(self, stored: StoredRecord, entry: CellEntry) -> Pair | None:
        is_changed = stored.entry_sum and stored.entry_sum != references.entry_sum(entry)
        subjects = self._subjects(entry) if is_changed else []
        return heading_field(subjects[0]) if subjects else None

    def _subjects(self, entry: CellEntry) -> list[Pair]:
        """The fields that an entry gives a catalogue record. One typed as `A; B` gives two."""
        parts = hand_typed.typed_entries(self.column, entry, Log())
        fields = [self._notation.read(self.column, part) for part in parts]
        record = hand_typed.typed_record(fields, self._notation, self._thesaurus, self._now, Log())
        return [(tag, body) for tag, body in record.pairs if tag != "008"]

    def frames(self, log: Log) -> Iterator[Frame]:
        table = self._stored_codes
        for code, record in self.stored_records(whole_only=True):
            name, row = record.rows[0]
            place = f"row {row}" if name == self.main.name else f"{name}, row {row}"
            yield Frame(place, code.encode(), record)
        for row, code, _ in self.codes.all_entries():
            stored, coded = table.find(code) if table else None, self.codes.find(code)
            if coded is None or (stored and stored.leader):
                continue
            records = self._new_records(code, coded, stored)
            for record in records:
                yield Frame(f"row {row}", code.encode(), record)
            if not records:
                _, text = coded.entry
                problem = f"the entry {quote(text)} of the code {quote(code)} has no heading."
                yield Frame(f"row {row}", b"", Rejected("ZBO013", problem, value=text))

    def stored_records(self, *, whole_only: bool = False) -> Iterator[tuple[str, Record]]:
        """Yield each record that has rows of references, with its code. A whole one has a leader."""
        if (table := self._stored_codes) is None:
            return
        for code, is_whole in table.keys():  # noqa: SIM118 (no dictionary)
            stored, coded = table.find(code), self.codes.find(code)
            assert stored
            if code.startswith(references.NO_ENTRY) or (coded and is_whole):
                yield code, self._restored(stored, coded)
            elif coded and not whole_only:
                yield from ((code, record) for record in self._new_records(code, coded, stored)[:1])

    def _reference_rows(self, stored: StoredRecord) -> list[RowId]:
        assert self._references
        return [(self._references.member.name, row) for row in stored.rows]

    def _restored(self, stored: StoredRecord, coded: CodedEntry | None) -> Record:
        pairs, old = stored.pairs, _heading_of(stored.pairs)
        if coded and old is None:
            for subject in self._subjects(coded.entry)[:1]:
                references.insert_field(pairs, heading_field(subject) or subject)
        elif coded and old and (new := self._changed_heading(stored, coded.entry)):
            pairs[pairs.index(old)] = _with_heading(old, new)
        record = Record(stored.leader.ljust(24)[:24] if stored.leader else fixed.new_leader("z"), pairs)
        record.pairs = list(map(self._followed, pairs)) if self._has_renamed else pairs
        record.rows = (coded.rows if coded else []) + self._reference_rows(stored)
        return record

    def _followed(self, pair: Pair) -> Pair:
        """A see also follows its heading's entry, as the catalogue's records do."""
        tag, _ = pair
        new = self._renamed.get(heading_key(pair)) if tag.startswith("5") else None
        return _with_heading(pair, (new[:3], new[3:])) if new else pair

    def _new_records(self, code: str, coded: CodedEntry, typed: StoredRecord | None) -> list[Record]:
        records: list[Record] = []
        for subject in self._subjects(coded.entry):
            number = f"{code}-{len(records) + 1}" if records else code
            if (record := authority_record(number, subject, self._now)) is None:
                continue
            record.rows = coded.rows
            if typed and not records:
                for pair in typed.pairs:
                    references.insert_field(record.pairs, self._followed(pair))
                record.pairs = [(tag, _with_tracings(tag, body, typed)) for tag, body in record.pairs]
                record.rows = coded.rows + self._reference_rows(typed)
            records.append(record)
        return records

    def code_entries(self) -> Iterator[CodeEntry]:
        """Yield each entry's code, for an output that gets its record too."""
        for row, code, entry in self.codes.all_entries():
            for subject in self._subjects(entry)[:1]:
                yield CodeEntry(code, subject, False, self.main.file, self.main.name, row, is_record=True)

    def describe(self) -> tuple[list[Section], RecordCounts]:
        tags, rejected = Counter[str](), 0
        for frame in self.frames(Log()):
            if isinstance(frame.data, Rejected):
                self._log.append(frame.data.diagnostic._replace(location=frame.location))
                rejected += 1
            else:
                tag, _ = _heading_of(frame.data.pairs) or ("none", "")
                tags[tag] += 1
        facts = {"Subject table": self.main.file, "Authority records": f"{tags.total():,}"}
        facts |= {f"Headings in {tag}": f"{count:,}" for tag, count in sorted(tags.items())}
        facts["Code page"] = self.main.table.facts["encoding"]
        tables, _ = self.tables.describe()
        return [Section("Layout", facts), tables], RecordCounts(tags.total(), rejected)

    def close(self) -> None:
        self._renamed.close()
        self.tables.close()


def _heading_of(pairs: list[Pair]) -> Pair | None:
    return next(((tag, body) for tag, body in pairs if tag.startswith("1")), None)


def _with_heading(field: Pair, heading: Pair) -> Pair:
    """Put another heading in a 1XX or 5XX, which keeps its control subfields, such as $w and $0."""
    (tag, body), (new_tag, new_body) = field, heading
    others = [(code, value) for code, value in subfields(body) if not is_heading_code(code, tag[1:])]
    before = [(code, value) for code, value in others if code in "6wi"]
    after = [part for part in others if part not in before]
    return tag[0] + new_tag[1:], make_body(new_body[:2], [*before, *subfields(new_body), *after])


def _with_tracings(tag: str, body: str, typed: StoredRecord) -> str:
    """Say in 008/29 that a record has references, if it has."""
    has_tracings = tag == "008" and any(other[0] in "45" for other, _ in typed.pairs)
    return fixed.with_positions(body, 29, "a") if has_tracings else body
