"""Draft the layout file of a database in one of Zboray's layouts, with questions for what is unknown."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from dbase_bridge.writing import is_dos_name
from marcamc.commands.draft.text import with_checksum
from marcamc.core.diagnostics import Log, in_words, plural, quote
from marcamc.core.documents import parse_toml
from marcamc.core.source import Input, Source
from marcamc.crosswalk.editor.blocks import spell_key, spell_value
from marcamc.crosswalk.editor.notes import comment
from marcamc.formats.zboray import roles
from marcamc.formats.zboray.database import report_guesses
from marcamc.formats.zboray.layout import RECNO, VERSION, LayoutColumn, ZborayLayout, shipped
from marcamc.formats.zboray.open_tables import LayoutTable
from marcamc.formats.zboray.row_reader import RowReader
from marcamc.formats.zboray.subject_detection import FORMAT, subject_table
from marcamc.formats.zboray.subject_reader import SubjectReader
from marcamc.formats.zboray.unknown_types import UnknownType, UnknownTypes
from marcamc.guess import privacy
from marcamc.pipeline.inputs import as_list, format_of
from marcamc.pipeline.run import Run

_EXAMPLES = 3
_WIDEST = 254
_CHOICES = {
    "690": "600 person, 610 body, 611 meeting, 630 title, 650 topic, 651 place, 655 genre, 656 occupation, "
    "657 function, 690 local subject",
    "790": "for an added entry 700 person, 710 body, 711 meeting, 730 uniform title, 740 other title, "
    "752 place; for a main entry 100, 110, 111 or 130; for a title 240, 242, 243 or 245",
    "245": "240 uniform title, 242 translated title, 243 collective title, 245 title statement",
}


def layout_draft(run: Run, given: Input) -> LayoutDraft | None:
    """Survey the input, if it is in one of Zboray's layouts. It is read whole, to find every unknown type."""
    (named,) = as_list(given)
    source, options = Source(named), run.options
    if source.path is None or not (source.is_folder or source.suffix == ".dbf"):
        return None
    with source:
        format = format_of(source, options)
    if format is None or not format.name.startswith("zboray-"):
        return None
    found = Log()
    unknown = UnknownTypes(found)
    is_coded = format.name == FORMAT
    subjects = subject_table(source.path, options, is_named=True) if is_coded else None
    log = Log(unknown)
    reader = (
        SubjectReader(subjects, options, log) if subjects else RowReader(format.name, source, options, log)
    )
    with closing(reader if isinstance(reader, SubjectReader) else reader.tables):
        run.protect(reader.files)
        for _ in reader.frames(log := Log()):
            run.monitor.check()
            for finding in log.take():
                unknown.takes(finding)
        draft = LayoutDraft(reader, list(unknown.found.values()))
    run.report.extend(finding for finding in found.entries if finding.code == "ZBO008")
    report_guesses(reader, run.log, "ZBO043")
    if draft.questions:
        run.log.add("ZBO042", f"it asks about {in_words(draft.questions)}.", file=draft.table)
    return draft


class LayoutDraft:
    def __init__(self, reader: RowReader | SubjectReader, unknown: list[UnknownType]) -> None:
        self._layout, self._tables = reader.layout, reader.tables
        self._data = parse_toml(self._layout.text, self._layout.path.name)
        self._reasons = {table.stem.upper(): f"{role}: {why}" for table, role, why in self._layout.guesses}
        self.table, self.columns = reader.main.file, list(reader.main.names)
        self.joined = [member.name for member in reader.tables if member is not reader.main]
        self.left_out: list[str] = []
        self.questions: list[str] = []
        if isinstance(reader, RowReader):
            self._code_tables = {column.target: table for column, table in reader.codes.items() if table}
            self._lines = list(self._site_tables(reader))
        else:
            self._code_tables = {reader.column.target: reader.codes}
            self._lines = list(self._standard_tables(self._layout))
        self._lines += [*self._codes(), *self._types(unknown), *self._indicators()]

    @property
    def placed(self) -> list[str]:
        return [name for name in self.columns if name not in self.left_out]

    def text(self, command: str) -> str:
        head = [
            *comment(f"The layout of {self.table} and its tables, drafted from what they hold."),
            *comment("It works as it is. Answer each QUESTION, and then run:"),
            *comment(command, "  "),
            "",
            f"version = {VERSION}",
            f"layout = {spell_value(self._layout.format)}",
            "",
            *comment(
                "The second indicator of the subjects: 4, source not specified; 0, Library of Congress."
            ),
            f"typed_thesaurus = {self._layout.typed_thesaurus}",
        ]
        return with_checksum("\n".join([*head, *self._lines, "", ""]))

    def _standard_tables(self, layout: ZborayLayout) -> Iterator[str]:
        """A subject table on its own has no main table to describe."""
        for part in layout.parts:
            yield from ("", "[[table]]", f"name = {spell_value(part.name)}", "columns = [")
            yield from (f"  {spell_value(_spec(column))}," for column in part.columns)
            yield "]"

    def _site_tables(self, reader: RowReader) -> Iterator[str]:
        written: set[LayoutColumn] = set()
        for part in reader.joins.parts:
            spec, member = self._layout.parts[part.number], part.member
            places = {c: i for c, i in part.places.items() if c not in written}
            written.update(places)
            lines = [line for column, i in places.items() for line in self._column(column, member, i, reader)]
            if not any(line.startswith("  {") for line in lines):  # a layout's table needs a column
                unused = [column for column in spec.columns if column not in reader.joins.main.places]
                lines += [f"  {spell_value(_spec(column))}," for column in unused[:1]]
            name = member.name.upper() if _is_file_name(member.name) else spec.name
            yield from ("", "[[table]]", f"name = {spell_value(name)}")
            yield from [f"alias = {spell_value(spec.alias)}"] if spec.alias != spec.name else []
            if part.number:
                is_listed = part.key and part.key.kind == "text"
                key = (
                    reader.main.names[reader.joins.main.places[part.key]] if part.key and is_listed else RECNO
                )
                yield f"join = {spell_value(key)}"
            yield from ("columns = [", *lines)
            yield from () if part.number else self._tables_without_logical(reader)
            yield "]"

    def _tables_without_logical(self, reader: RowReader) -> Iterator[str]:
        for column in reader.joins.dependents:
            if not any(column in part.places for part in reader.joins.parts):
                yield from self._column_line(self._with_table(column, reader))

    def _column(self, column: LayoutColumn, member: LayoutTable, index: int, reader: RowReader) -> list[str]:
        own, name = member.table.columns[index], member.names[index]
        width = min(own.width or _WIDEST, _WIDEST)
        if column.kind == "extra":
            return self._ask_about_column(name, member, own.kind == "memo", width)
        standard = {other.name: other for other in shipped(self._layout.format).all_columns}.get(column.name)
        links = tuple(other for other in column.also if not standard or other not in standard.also)
        if column.kind == "type":
            texts = {c.name: member.names[i] for c, i in _places(reader, member).items() if c.kind == "text"}
            if column.target not in texts:
                return []
            column = replace(column, target=texts[column.target], width=max(width, 2))
        elif column.is_logical and own.kind == "logical":
            column = self._with_table(column, reader)
        elif column.kind == "codes":
            column = replace(column, target=self._code_table_name(column.target), width=max(width, 4))
        else:
            is_memo = own.kind == "memo" and column.kind == "memo"
            column = replace(column, kind="memo" if is_memo else "text", target="", width=width)
        also = (column.name, *links) if name != column.name else links  # dependent tables may have either
        return self._column_line(replace(column, name=name, also=tuple(n for n in also if n != name)))

    def _with_table(self, column: LayoutColumn, reader: RowReader) -> LayoutColumn:
        _, table = reader.joins.dependents.get(column, (-1, None))
        if column.shares:
            names = {c.name: reader.main.names[i] for c, i in reader.joins.main.places.items()}
            column = replace(column, shares=names.get(column.shares, column.shares))
        if table is None:
            return column
        member = table.member
        width = min(member.table.columns[table.text_index].width or _WIDEST, _WIDEST)
        return replace(
            column, target=member.name.upper() if _is_file_name(member.name) else column.name[:8], width=width
        )

    def _code_table_name(self, name: str) -> str:
        """A name that DOS would not allow cannot be written down, so that table is found again each time."""
        table = self._code_tables.get(name)
        own = table.member.name.upper() if table else name
        return own if _is_file_name(own) else f"CODES{list(self._layout.codes).index(name) + 1}"

    def _column_line(self, column: LayoutColumn) -> list[str]:
        reason = self._reasons.get(column.target) if column.kind != "type" else None
        notes = comment(f"{column.target} is taken to hold {reason}.") if reason else []
        return [*(f"  {note}" for note in notes), f"  {spell_value(_spec(column))},"]

    def _ask_about_column(self, name: str, member: LayoutTable, is_memo: bool, width: int) -> list[str]:
        self.left_out.append(name)
        self.questions.append(f"the column {name}")
        private = privacy.by_name(name, [])
        question = (
            f"QUESTION: which tag is {name}? It is not published until you give one and take the # away."
        )
        size = {"memo": True} if is_memo else {"width": width}
        lines = comment(f"{question} It may be private: {private}." if private else question)
        return [
            f"  {line}" for line in (*lines, *comment(spell_value({"name": name, "tag": "", **size}) + ","))
        ]

    def _codes(self) -> Iterator[str]:
        for name, spec in self._layout.codes.items():
            table = self._code_tables.get(name)
            if table is None and not any(f'codes = "{name}"' in line for line in self._lines):
                continue
            yield from ("", f"[codes.{spell_key(self._code_table_name(name))}]")
            width = _text_width(table.member) if table else None
            yield f"width = {width or spec.width}"
            if spec.subfields:
                yield from (
                    f"subfields = {spell_value(spec.subfields)}",
                    f"subfield_width = {spec.subfield_width}",
                )
            if named := {type: own for type, own in spec.subfield_tables.items() if _is_file_name(own)}:
                yield from comment("The table that holds the subfields of each type of entry.")
                yield f"subfield_tables = {spell_value(named)}"
            if table and table.subfield_tables:
                yield from self._subfield_columns(name, table.subfield_tables)

    def _subfield_columns(self, name: str, tables: list[LayoutTable]) -> Iterator[str]:
        known, unread = dict[str, str](), dict[str, str]()
        for member in tables:
            codes = roles.subfield_codes(member.table.columns, self._layout.codes[name].subfield_columns)
            known |= {member.names[index]: code for index, code in codes.items()}
            unread |= {member.names[index]: member.file for index in member.hidden}
        if known or unread:
            yield from ("", f"[codes.{spell_key(self._code_table_name(name))}.subfield_columns]")
        yield from (f"{spell_key(column)} = {spell_value(code)}" for column, code in known.items())
        for column, file in unread.items():
            self.questions.append(f"the column {column} of {file}")
            question = f"QUESTION: which subfield is {column} in {file}? Give its letter and take the # away."
            yield from (*comment(question), *comment(f'{spell_key(column)} = ""'))

    def _types(self, unknown: list[UnknownType]) -> Iterator[str]:
        types = {type.upper(): tags for type, tags in self._data.get("types", {}).items()}
        asked: dict[str, list[UnknownType]] = {}
        for found in unknown:
            asked.setdefault(found.type, []).append(found)
        if types or asked:
            yield from (
                "",
                *comment("The tags of each type of entry. Several types may have one tag."),
                "[types]",
            )
        yield from (
            f"{spell_key(type)} = {spell_value(tags)}" for type, tags in types.items() if type not in asked
        )
        for type, places in asked.items():
            self.questions.append(f"the type {quote(type)}")
            yield ""
            yield from comment(
                f"QUESTION: what is the type {quote(type)}? Put its tag in the brackets, in quotes."
            )
            for found in places:
                examples = ", ".join(map(quote, self._examples(found)))
                count = plural(found.count, "entry", "entries")
                yield from comment(f"{found.first.file} has {count}, in {found.where}: {examples}", "  ")
                yield from comment(
                    f"Until you answer: {found.first.tag}. Tags: {_CHOICES[str(found.first.tag)]}.", "  "
                )
            given = types.get(type, [])
            yield f"{spell_key(type)} = {spell_value([given] if isinstance(given, str) else given)}"

    def _examples(self, unknown: UnknownType) -> list[str]:
        member = self._tables.members[str(unknown.first.table)]
        type_at = member.names.index(str(unknown.first.column))
        types = [
            c
            for c in self._layout.all_columns
            if c.kind == "type" and unknown.first.column in (c.name, *c.also)
        ]
        index = roles.text_index(member.table.columns, [type_at])
        if types and member is self._tables.main:
            typed = next(column for column in self._layout.columns if column.name == types[0].target)
            index = next(
                (i for i, name in enumerate(member.names) if name in (typed.name, *typed.also)), None
            )
        rows = member.cells(unknown.rows[:_EXAMPLES], unpublished=True).values()
        return [] if index is None else [cells[member.names[index]] for cells in rows]

    def _indicators(self) -> Iterator[str]:
        yield ""
        yield from comment(
            'The indicators of a field whose cell gives none. "#" is a blank; "?" is worked out.'
        )
        yield "[indicators]"
        yield from (
            f"{spell_value(marks)} = {spell_value(tags)}"
            for marks, tags in self._data.get("indicators", {}).items()
        )


def _places(reader: RowReader, member: LayoutTable) -> dict[LayoutColumn, int]:
    return next(part.places for part in reader.joins.parts if part.member is member)


def _is_file_name(name: str) -> bool:
    return is_dos_name(name.upper()) and name.isidentifier() and name[0].isalpha()


def _text_width(member: LayoutTable) -> int | None:
    columns = member.table.columns
    index = roles.text_index(columns, [roles.code_index(columns)])
    return None if index is None else min(columns[index].width or _WIDEST, _WIDEST)


def _spec(column: LayoutColumn) -> dict[str, object]:
    """A column as the layout file gives it."""
    spec: dict[str, object] = {"name": column.name}
    if column.kind == "type":
        spec["type_of"] = column.target
    else:
        spec["tag"] = list(column.patterns) if len(column.patterns) > 1 else column.patterns[0]
    spec |= {"memo": True} if column.kind == "memo" else {"width": column.width}
    optional = {
        "table": column.is_logical and column.target,
        "pieces": column.kind == "pieces",
        "shares": column.shares,
        "codes": column.kind == "codes" and column.target,
        "also": list(column.also),
    }
    return spec | {key: value for key, value in optional.items() if value}
