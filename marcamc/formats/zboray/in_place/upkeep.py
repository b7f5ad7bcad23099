"""Make a database ready for a change: add the tables that it lacks, and catch up with work done in dBASE."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NoReturn

from dbase_bridge import Column, Kind, TableError, TableWriter
from dbase_bridge.journal import sync_folder
from dbase_bridge.relations import IN_DOUBT
from marcamc.core.diagnostics import Log, MarcamcError, plural
from marcamc.formats.zboray import overflow, references, structures
from marcamc.formats.zboray.in_place.database import Database
from marcamc.formats.zboray.layout import OVERFLOW, REFERENCES, VERSION


def refuse_damaged(database: Database) -> None:
    """Raise if a table cannot safely be written, or one that continues the main table is elsewhere."""
    if len(database.joins.parts) < len(database.layout.parts):
        _refuse("a table that continues its rows is not in this folder.", database)
    for member in database.reader.tables.members.values():
        try:
            database.editor(member).check_editable()
        except TableError as error:
            raise MarcamcError("CAT007", str(error), file=member.file, table=member.name) from None


def is_ready(database: Database) -> bool:
    """Test whether the overflow knows every row under its present number, and the parts are in step."""
    joins, size = database.joins, database.main.count
    in_step = all(
        database.editor(part.member).count == size for part in joins.parts if part.link_index is None
    )
    is_known = database.overflow is not None and database.overflow.highest == size
    return is_known and in_step and not database.is_renumbered


def create_table(
    database: Database, name: str, columns: list[Column], first_row: Sequence[object] = ()
) -> None:
    """Add a table to the folder. It appears whole or not at all, and no record depends on it yet."""
    if taken := database.reader.tables.paths.get(name):
        problem = f"the record needs a table {name}, but this one is no part of the layout."
        raise MarcamcError("CAT008", problem, file=taken.name)
    main, today = database.main.table.path, database.options.now().date()
    path = main.with_name(f"{name}.DBF" if main.suffix.isupper() else f"{name.lower()}.dbf")
    encoding = database.notation.encoding
    with TableWriter(path, columns, encoding=encoding, date=today, replace=True, durable=True) as table:
        if first_row := references.VERSION_ROW if name == REFERENCES else first_row:
            table.append(first_row)
    sync_folder(path.parent)


def create_overflow(database: Database, log: Log) -> None:
    """Add the overflow to a site's own tables. It fixes their code page, so they must agree on one."""
    reader, joins = database.reader, database.joins
    if not reader.is_typed:
        _refuse(f"{OVERFLOW}.DBF is missing, though marcamc wrote these tables.", database)
    control = joins.main.control
    width = 1 if control is None else min(database.text_width(database.main, control), 254)
    columns = structures.overflow_columns(len(database.layout.parts), width)
    heading = f"VERSION {VERSION} {_code_page(database)}\n{overflow.TYPED}"
    create_table(database, OVERFLOW, columns, [0, "", "", heading])
    log.add("CAT022", f"{OVERFLOW}.DBF is added, for what the columns cannot hold.", file=f"{OVERFLOW}.DBF")


def _code_page(database: Database) -> str:
    used: dict[str, str] = {}
    for member in database.reader.tables:
        table, editor = member.table.dbf, database.editor(member)
        for first in range(1, editor.count + 1, 500):
            for row in editor.rows(first, min(500, editor.count + 1 - first)):
                if any(fault.kind is Kind.ROW_RECODED for fault in row.faults):
                    problem = "this row is in another code page than the rest of its table."
                    raise MarcamcError("CAT010", problem, **member.place(row.number))
                if not "".join(row.cells).isascii():
                    used.setdefault(table.encoding, member.file)
    if len(used) > 1:
        pages = ", ".join(f"{file} in {encoding}" for encoding, file in used.items())
        raise MarcamcError(
            "CAT010", f"the tables are in different code pages: {pages}.", file=str(database.folder)
        )
    return next(iter(used), database.notation.encoding)


def renumber(database: Database, log: Log) -> None:
    """After a PACK or SORT, stage each record's present number in the overflow and the dependent tables."""
    joins, traced = database.joins, database.joins.main.trace
    assert traced and database.overflow
    if IN_DOUBT in traced.origins:
        _refuse(
            f"after a PACK, row {traced.origins.index(IN_DOUBT)} cannot be traced to its record.", database
        )
    for part in joins.parts[1:]:
        if (
            part.trace
            and part.trace.origins[: len(traced.origins)] != traced.origins[: len(part.trace.origins)]
        ):
            _refuse(f"it was not packed in step with {part.member.file}.", database)
    present = {}
    for number in range(1, database.main.count + 1):
        if link := joins.number_link(number):
            present[link] = number
        if joins.numbered and link != number:
            stored = database.read(number)
            database.record(stored)  # it raises if the links were renumbered by another program
            if link is None and any(found.code == "ZBO011" for found in stored.findings):
                _refuse(
                    f"after a PACK, it is unknown which dependent rows are those of row {number}.", database
                )
    numbered = [database.linked[source] for source, table in database.dependents.items() if not table.key]
    links = [(table.editor, table.link, list(table.index.items())) for table in numbered]
    links.append((database.overflow.editor, 0, list(database.overflow.rows.items())))
    for editor, column, rows in links:
        for link, row in rows:
            if link in present:
                editor.update(row, {column: str(present[link])})
            elif 0 < link <= traced.former_rows:  # its record was packed away
                editor.update(row, {column: ""}, deleted=True)
    message = (
        "its rows were renumbered, as by PACK, so the record numbers in the other tables now follow them."
    )
    database.is_outdated = True
    log.add("CAT020", message, file=joins.main.member.file, table=joins.main.member.name)


def catch_up(database: Database, log: Log) -> None:
    """Give each row appended in dBASE one in the overflow, and in each part joined on `RECNO()`."""
    joins, size = database.joins, database.main.count
    assert database.overflow
    for part in joins.parts[1:]:
        editor = database.editor(part.member)
        if part.link_index is not None:
            continue
        for number in range(size + 1, editor.count + 1):
            if any(cell not in ("", "false") for cell in editor.row(number).cells):
                _refuse(f"row {number} of {part.member.file} continues no row of it.", database)
        if (lacking := size - editor.count) > 0:
            for _ in range(lacking):
                editor.append({})
            message = f"it lacked {plural(lacking, 'row')}, now added blank to keep it in step."
            log.add("CAT023", message, file=part.member.file, table=part.member.name, row=size - lacking + 1)
    for number in range(database.overflow.highest + 1, size + 1):
        database.store_overflow(number, overflow.TYPED)


def _refuse(problem: str, database: Database) -> NoReturn:
    raise MarcamcError("CAT007", problem, file=database.joins.main.member.file)
