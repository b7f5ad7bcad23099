"""The tables of a migration: which there are, the part that each plays, and their open views."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from marcamc.core.documents import Mistake
from marcamc.crosswalk.editor.columns import Join, read_joins
from marcamc.crosswalk.related.locate import READING_KEYS, find_table

if TYPE_CHECKING:
    from marcamc import CrosswalkEditor
    from marcamc.commands.identify import TableFile


class UsedTable(NamedTuple):
    name: str
    """Unique in the migration. Addresses name the table by it."""
    file: TableFile
    part: str
    """`main`, `child`, `lookup`, `part` or `unused`."""
    join: Join | None
    reading: dict[str, Any]
    """Its code page, sheet, separator and header row, as far as the crosswalk gives them."""

    @property
    def section(self) -> str | None:
        """Its name in the crosswalk: empty for the main table, and None for one that is not used."""
        return self.join.name if self.join else "" if self.part == "main" else None


def used_tables(files: list[TableFile], source: Path, editor: CrosswalkEditor | None) -> list[UsedTable]:
    """Match the files to the crosswalk's sections. The main table comes first, and unused ones last."""
    spec = editor.get("source") if editor else None
    spec = spec if isinstance(spec, dict) else {}
    shared = {"encoding": spec["encoding"]} if "encoding" in spec else {}
    found = list(_named_tables(files, source, editor, spec, shared)) if editor else []
    taken = {table.file for table in found}
    found += [UsedTable(file.name, file, "unused", None, shared) for file in files if file not in taken]
    tables: dict[str, UsedTable] = {}
    for table in found:
        name, file = table.name, table.file
        if name.casefold() in tables:
            name = f"{file.path.name} {file.sheet or ''}".strip()
        sheet = {"sheet": file.sheet} if file.sheet else {}
        tables[name.casefold()] = table._replace(name=name, reading=table.reading | sheet)
    return list(tables.values())


def _named_tables(
    files: list[TableFile],
    source: Path,
    editor: CrosswalkEditor,
    spec: dict[str, Any],
    shared: dict[str, Any],
) -> Iterator[UsedTable]:
    """Yield the main table and those joined to it. `spec` is `[source]`, and `shared` holds for all."""
    main = _find(files, str(spec.get("table", "")), spec.get("sheet"), None)
    if main is None and source.is_file():
        main = _find(files, source.name, spec.get("sheet"), None)
    if main is None:
        return
    yield UsedTable(main.name, main, "main", None, {key: spec[key] for key in READING_KEYS if key in spec})
    for join in editor.joins():
        is_own_sheet = "sheet" in join.reading and not join.file and main.sheet
        name = main.path.name if is_own_sheet else join.file or join.name
        if file := _find(files, name, join.reading.get("sheet"), main):
            yield UsedTable(join.name, file, join.kind, join, shared | join.reading)


def joined_beside(source: Path, crosswalk: str) -> list[TableFile]:
    """The tables in other files beside a sheet or workbook that a crosswalk's text joins to it."""
    from marcamc.commands.identify import TableFile

    found = []
    with suppress(tomllib.TOMLDecodeError):
        for join in read_joins(tomllib.loads(crosswalk)):
            if join.file or "sheet" not in join.reading:
                with suppress(Mistake, OSError):
                    path, sheet = find_table(source, join.file or join.name), join.reading.get("sheet")
                    found.append(TableFile(path, None if sheet is None else str(sheet)))
    return [table for table in dict.fromkeys(found) if table.path != source]


def _find(files: list[TableFile], name: str, sheet: object, main: TableFile | None) -> TableFile | None:
    """As a conversion does, prefer a file of the main table's kind, or else a dBASE table."""
    suffix = main.path.suffix.lower() if main else ".dbf"
    fitting = [
        file for file in files if name.casefold() in (file.path.name.casefold(), file.path.stem.casefold())
    ]
    fitting.sort(key=lambda file: file.path.suffix.lower() != suffix)
    for number, file in enumerate(fitting, 1):
        if sheet is None or str(sheet).casefold() in (str(number), str(file.sheet).casefold()):
            return file
    return None
