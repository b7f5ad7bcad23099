"""`sample_tables`: the columns of the tables that a crosswalk joins, with their first values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Unpack

from marcamc.commands.start import PathLike, ReadOptions, start
from marcamc.core.diagnostics import MarcamcError
from marcamc.core.documents import Mistake
from marcamc.crosswalk.editor.blocks import spell_value
from marcamc.crosswalk.editor.columns import Column, Join
from marcamc.crosswalk.editor.editor import CrosswalkEditor
from marcamc.crosswalk.loading import Crosswalk
from marcamc.crosswalk.related.locate import READING_KEYS
from marcamc.crosswalk.transforms import normal_key, plain_number
from marcamc.formats.table.readers import TableReader
from marcamc.guess.profile import ColumnProfile, Profile, profile_of
from marcamc.pipeline.inputs import as_list, expand, open_reader
from marcamc.pipeline.run import Run
from marcamc.tables.base import Table

SAMPLED_ROWS = 1500

_Placed = list[tuple[int, dict[str, str]]]
"""Rows by their cells, under names in lower case, each with the number of the main row that it belongs to."""


@dataclass
class Samples:
    """A table that cannot be opened is left out. A preview's `mistakes` say why."""

    tables: dict[str, Profile] = field(default_factory=dict)
    """By the name of each table's section, and the main table under `""`."""
    example_rows: dict[Column, int] = field(default_factory=dict)
    """For a column, the number of a main row whose record it has a value for."""

    def __getitem__(self, column: Column) -> ColumnProfile:
        return next(own for own in self.tables[column.table].columns if own.name == column.name)

    def __iter__(self) -> Iterator[Column]:
        return (Column(name, own.name) for name, table in self.tables.items() for own in table.columns)

    def editor(self, text: str) -> CrosswalkEditor:
        """An editor that knows these tables' columns."""
        columns = {name: [own.name for own in table.columns] for name, table in self.tables.items()}
        return CrosswalkEditor(text, columns, main_name=self.tables[""].table.name)


def sample_tables(source: PathLike, text: str, **options: Unpack[ReadOptions]) -> Samples:
    """Sample the first rows of each table that a crosswalk's text names. Its rules may have mistakes."""
    editor, samples = CrosswalkEditor(text), Samples()
    placed: dict[str, _Placed] = {}
    with _main_reader(start("preview", options), source, editor) as reader:
        _add(samples, placed, reader.table, None)
        for join in editor.joins():
            try:
                with closing(reader.open_related(join.name, editor.get(join.kind, join.name))) as table:
                    _add(samples, placed, table, join)
            except (Mistake, MarcamcError):
                continue
    return samples


@contextmanager
def _main_reader(run: Run, source: PathLike, editor: CrosswalkEditor) -> Iterator[TableReader]:
    """Open the main table by the crosswalk's reading keys alone, so that no other mistake matters."""
    given = {key: editor.get("source", key) for key in ("table", *READING_KEYS)}
    spec = spell_value({key: value for key, value in given.items() if value is not None})
    crosswalk = Crosswalk.loads(f'source = {spec}\nfield = [{{ marc = "001 {{@row}}" }}]')
    options = replace(run.options, crosswalk=crosswalk)
    first, *others = expand(as_list(source), options)
    with open_reader(first, options) as (_, reader):
        if others or not isinstance(reader, TableReader):
            problem = "it takes one plain table, or a folder whose crosswalk names its main table."
            raise MarcamcError("RUN003", problem, file=str(source))
        yield reader


def _add(samples: Samples, placed: dict[str, _Placed], table: Table, join: Join | None) -> None:
    name = join.name if join else ""
    profile = samples.tables[name] = profile_of(table, limit=SAMPLED_ROWS)
    names = [column.name.casefold() for column in table.columns]
    live = (row for row in islice(table.rows(), SAMPLED_ROWS) if not row.deleted)
    rows = [(row.number, dict(zip(names, row.cells, strict=False))) for row in live]
    if join:
        owners = {_key(cells, join.on.values()): n for n, cells in reversed(placed.get(join.parent, []))}
        rows = [(number, cells) for _, cells in rows if (number := owners.get(_key(cells, join.on)))]
    placed[name] = rows
    for column in profile.columns:
        for number, cells in rows:
            if (value := cells[column.name.casefold()].strip()) and value not in column.blanks:
                samples.example_rows[Column(name, column.name)] = number
                break


def _key(cells: dict[str, str], columns: Iterable[str]) -> tuple[str, ...]:
    return tuple(plain_number(normal_key(cells.get(str(name).casefold(), ""))) for name in columns)
