"""Tell whether an input is a subject table, which is read as an authority file."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from marcamc.core.options import Options
from marcamc.formats.zboray import detection, roles
from marcamc.formats.zboray.layout import REFERENCES, ZborayLayout, load, match_columns, shipped
from marcamc.formats.zboray.samples import TableSample
from marcamc.formats.zboray.site_tables import (
    MAX_SPARE_TABLES,
    subfield_table_names,
    table_names,
    with_subject_table,
)

FORMAT = "zboray-coded"
_MAX_COLUMNS = 10
_FEW_TABLES = 20


class SubjectTable(NamedTuple):
    layout: ZborayLayout
    path: Path
    own_copy: Path | None = None


def subject_table(path: Path, options: Options, *, is_named: bool = False) -> SubjectTable | None:
    """The subject table that a file is, or that a folder without catalogue records holds.

    With `is_named`, the user has said that it is in the coded layout, so a code and an entry are enough.
    """
    if path.is_dir():
        return _of_vocabulary_folder(path, options)
    table = TableSample(path)
    if not _has_code_and_entry(table):
        return None
    is_crowded = len(detection.tables_in(path.parent)) > MAX_SPARE_TABLES
    of_database = None if is_crowded else subject_table_of(path.parent, options)
    if of_database and of_database.path.samefile(path):
        return of_database
    if detection.database_in(path, options):
        return None
    layout = _layout(options)
    assert layout.subjects
    is_given = not layout.is_standard and table.name == layout.subjects.target
    if not (is_given or _has_papers_columns(table, layout) or (is_named and not _is_main(table, layout))):
        return None
    return SubjectTable(with_subject_table(layout, path, detection.tables_in(path.parent)), path)


def subject_table_of(folder: Path, options: Options) -> SubjectTable | None:
    """The subject table of the database in a folder."""
    found = detection.database_in(folder, options)
    if found is None or found.layout.subjects is None:
        return None
    tables = detection.tables_in(folder)
    path = next((tables[name] for name in table_names(found.layout.subjects) if name in tables), None)
    return SubjectTable(found.layout, path, found.own_copy) if path else None


def _of_vocabulary_folder(folder: Path, options: Options) -> SubjectTable | None:
    tables = detection.tables_in(folder)
    if database := detection.database_in(folder, options):
        has_no_records = REFERENCES in tables and not TableSample(database.main).has_rows
        return subject_table_of(folder, options) if has_no_records else None
    if not tables or len(tables) > _FEW_TABLES:
        return None
    layout, samples = _layout(options), list(map(TableSample, tables.values()))
    likely = [table for table in samples if _has_code_and_entry(table) and _has_papers_columns(table, layout)]
    if len(likely) != 1:
        return None
    layout = with_subject_table(layout, likely[0].path, tables)
    assert layout.subjects
    own = {likely[0].name, REFERENCES, *subfield_table_names(layout, layout.subjects)}
    return SubjectTable(layout, likely[0].path) if tables.keys() <= own else None


def _layout(options: Options) -> ZborayLayout:
    given = load(options.layout) if options.layout else None
    return given if given and given.subjects else shipped(FORMAT)


def _is_main(table: TableSample, layout: ZborayLayout) -> bool:
    return len(match_columns(layout.columns, table.names)) * 2 > len(table.names)


def _has_code_and_entry(table: TableSample) -> bool:
    columns = table.columns
    if not 1 < len(columns) <= _MAX_COLUMNS:
        return False
    code_at = roles.code_index(columns)
    return columns[code_at].kind in ("text", "number") and roles.text_index(columns, [code_at]) is not None


def _has_papers_columns(table: TableSample, layout: ZborayLayout) -> bool:
    """Whether it has "the four-letter code, the entry itself, a two-letter code for type" and "a logical".

    Many tables have a code, a text and two letters, so the types must be ours unless all else fits.
    """
    assert layout.subjects
    columns = table.columns
    code, type_at = columns[roles.code_index(columns)], roles.index_of(columns, "TYPE")
    if type_at is None or code.kind != "text" or roles.index_of(columns, "RECNUM") is not None:
        return False
    has_code = roles.index_of(columns, "CODE") is not None
    has_logical = any(column.kind == "logical" for column in columns)
    is_exact = has_logical and code.width == 4 and columns[type_at].width == 2
    types, known = table.values(type_at), layout.tags_read_by_type(layout.subjects)
    if is_exact and any(name.startswith("SUBF") for name in table.names):
        return True
    if (has_code or is_exact) and "PN" in types:  # the paper's one type; a site's others may be anything
        return True
    return (has_code or is_exact) and sum(type in known for type in types) * 2 >= len(types) > 0
