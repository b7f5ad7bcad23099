"""Write records into the tables of a layout, and the remainder into the overflow."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from dbase_bridge import Column, LimitError, TableWriter, programs
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, plural, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record
from marcamc.core.scratch import DiskMap
from marcamc.formats.base import CodeEntry, ParallelWriter
from marcamc.formats.zboray import overflow, structures
from marcamc.formats.zboray.codes import CodeTableWriter
from marcamc.formats.zboray.detection import control_column
from marcamc.formats.zboray.layout import (
    INDEX_PROGRAM,
    OVERFLOW,
    OWN_COPY,
    VERSION,
    LayoutColumn,
    load,
    shipped,
)
from marcamc.formats.zboray.notation import CellNotation
from marcamc.formats.zboray.record_encoder import EncodedRecord
from marcamc.formats.zboray.replaced import remove_replaced_tables
from marcamc.formats.zboray.row_builder import RowBuilder
from marcamc.formats.zboray.subject_writer import AuthorityRecord, EitherEncoder, SubjectWriter
from marcamc.tables.dbase import table_codec

_BATCH_RECORDS, _BATCH_SIZE = 100, 1 << 20


class LayoutWriter(ParallelWriter[EncodedRecord | AuthorityRecord]):
    """Worker processes encode the cells; rows, codes and keys are given out here, in order."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self._folder, self._today, format = self.open_folder(), options.now().date(), str(options.to_format)
        self._given = given = load(options.layout) if options.layout else shipped(format)
        self._layout = layout = given if given.format == format else shipped(format)
        encoding = table_codec(options.output_encoding or "cp437", "--output-encoding")
        self._notation = CellNotation(layout, encoding)
        self._typed = {column for column in layout.columns if layout.tags_by_type(column)}
        self._control = control_column(layout)
        self._keys = {part.key for part in layout.parts if part.key}
        self._names = [[each.name for each in part.definitions] for part in layout.parts]
        self._subjects = SubjectWriter(layout, self._notation)
        self._number = self._waiting_size = 0
        self._tables: dict[str, TableWriter] = {}
        self._waiting: dict[str, list[Sequence[object]]] = {}
        self._indexes: list[tuple[str, Sequence[Column]]] = []
        with ExitStack() as self._open:
            self._open.callback(self._subjects.close)
            self._create_tables()
            self._open = self._open.pop_all()
        self._rows = RowBuilder(
            layout,
            self._notation,
            keys=self._keys,
            claim_key=lambda column, key: self._used_keys.add(f"{column.name} {key}"),
            code_of=lambda column, entry: self._code_tables[column].code(entry),
            dependent_rows=self._waiting,
        )

    def encoder(self) -> EitherEncoder:
        return EitherEncoder(self._layout, self._notation)

    def _create_tables(self) -> None:
        layout, recnum = self._layout, structures.RECNUM
        for part in layout.parts:
            self._create(part.name, part.definitions)
        self._code_tables: dict[LayoutColumn, CodeTableWriter] = {}
        for column in layout.columns:
            if column.kind == "rows":
                definitions = structures.entry_columns(column.width, column in self._typed)
                self._create(column.target, definitions, [recnum])
            elif column.kind == "pieces":
                definitions = structures.piece_columns(column.width)
                self._create(column.target, definitions, definitions[:3])
            elif column.kind == "codes":
                self._code_tables[column] = CodeTableWriter(column, layout, self._notation, self._create)
                self._open.callback(self._code_tables[column].close)
        control_width = self._control.width if self._control else 1
        rows = self._create(OVERFLOW, structures.overflow_columns(len(layout.parts), control_width))
        rows.append([0, "", "", f"VERSION {VERSION} {self._notation.encoding}"])
        self._used_keys = DiskMap[None]()
        self._open.callback(self._used_keys.close)

    def _create(
        self, name: str, columns: list[Column], index: Sequence[Column] = ()
    ) -> list[Sequence[object]]:
        """Create a table, and return the buffer for its rows."""
        path = self._folder / f"{name}.DBF"
        table = TableWriter(path, columns, encoding=self._notation.encoding, date=self._today)
        self._tables[name] = table
        self._open.callback(table.discard)
        self._indexes += [(name, index)] if index else []
        return self._waiting.setdefault(name, [])

    def _flush(self) -> None:
        try:
            for name, rows in self._waiting.items():
                if rows:
                    self._tables[name].extend(rows)
                    rows.clear()
        except LimitError as error:
            raise MarcamcError("ZBO030", f"{error}.", file=str(self.path)) from None
        self._waiting_size = 0

    def keep_codes(self, entries: Iterable[CodeEntry], log: Log) -> None:
        for number, entry in enumerate(entries if self._code_tables else (), 1):
            if entry.record is not None or entry.is_record:
                self._subjects.carry(entry)
            elif problem := self._keep_code(entry):
                message = f"the code {quote(entry.code)} {problem}."
                log.add(
                    "ZBO034", message, file=entry.file, table=entry.table, row=entry.row, value=entry.code
                )
            if number % _BATCH_RECORDS == 0:
                self._flush()

    def _keep_code(self, entry: CodeEntry) -> str | None:
        """Store an entry as a record's field would be, so that records find it. Return what had to change."""
        try:
            encoded = self.encode(Record(pairs=[entry.field]), Log())
        except Rejected:
            return "is left out, since its entry is too long"
        assert isinstance(encoded, EncodedRecord)
        for index, [(_, tag, text, _)] in encoded.fields.items():
            if table := self._code_tables.get(self._layout.columns[index]):
                problem = table.keep(entry.code, (tag, text))
                if entry.is_several and not problem:
                    return "is kept, but stands for several headings, and records get a code for each"
                return problem
        return "is left out, since the output has no table of codes for its entry"

    def write_encoded(self, record: EncodedRecord | AuthorityRecord) -> None:
        if isinstance(record, AuthorityRecord):
            self._subjects.add(record)
            return
        self._number += 1
        built = self._rows.build(record, self._number)
        cells = built.cells
        for key in self._keys:
            cells[key.name] = cells[key.name] or _made_up_key(key, self._number)
        rows = [list(map(cells.__getitem__, names)) for names in self._names]
        for part, row in zip(self._layout.parts, rows, strict=True):
            self._waiting[part.name].append(row)
        sums = " ".join([f"{overflow.row_sum(row):08x}" for row in rows])
        control = cells[self._control.name] if self._control else ""
        memo = self._rows.memo(record, built)
        self._waiting[OVERFLOW].append([self._number, sums, control, memo])
        self._waiting_size += record.size
        if self._number % _BATCH_RECORDS == 0 or self._waiting_size > _BATCH_SIZE:
            self._flush()

    def finish(self, log: Log) -> None:
        if subjects := self._layout.subjects:
            self._subjects.write(self._code_tables[subjects], self._create, self._flush, log)
        self._flush()
        for table in self._tables.values():
            table.close()
        layout, given = self._layout, self._given
        parts, name = layout.parts, layout.program
        files = {OWN_COPY: layout.text.replace("\n", "\r\n").encode()}
        if len(parts) > 1:
            related = [
                programs.Related(p.name, p.alias, p.definitions, p.key.name if p.key else None) for p in parts
            ]
            files[f"{name}.FMT"] = programs.entry_form(related)
            files[f"{name}.PRG"] = programs.entry_program(related, name)
        if self._indexes:
            files[f"{INDEX_PROGRAM}.PRG"] = programs.index_program(self._indexes)
        for file, content in files.items():
            (self._folder / file).write_bytes(content)
        assert self.path
        remove_replaced_tables(self.path, self._folder, self.outputs, log)
        self._report_new_codes(log)
        if given is not layout:
            message = f"it describes {given.format}, so the output has the standard {layout.format}."
            log.add("ZBO033", message, file=given.path.name)
        spilled, cut = self._rows.spilled, self._rows.cut
        for tag, times in spilled.items():
            log.count("fields kept only in the overflow", tag, times)
        if spilled or cut:
            whole = f"{plural(spilled.total(), 'field')} with no room in a column"
            ends = f", and the ends of {cut:,} more" if cut else ""
            held = whole + ends if spilled else f"what did not fit of {plural(cut, 'field')}"
            log.add("ZBO032", f"{OVERFLOW}.DBF holds {held}.", file=str(self.path))

    def _report_new_codes(self, log: Log) -> None:
        """Warn if a step may have changed headings that had codes, so that they now have other ones."""
        options = self.options
        if options.recase or options.authority or options.dialect or options.normalize:
            for column, table in self._code_tables.items():
                if table.kept and table.made:
                    made = plural(table.made, "new code")
                    message = f"it has {made}. A heading that this run changed no longer has its old one."
                    log.add("ZBO035", message, file=f"{column.target}.DBF", table=column.target)

    def close(self) -> None:
        self._open.close()


def _made_up_key(column: LayoutColumn, number: int) -> str:
    """Make a key for a record whose own is missing or taken."""
    if len(key := f"(row {number})") > column.width:
        message = f"column {column.name} is too narrow for the key {key}."
        raise MarcamcError("ZBO030", message, column=column.name)
    return key
