"""Find the types of entry that a site's tables use and its layout lacks, from whole columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress

from marcamc.commands.catalogue.results import UnknownEntryType
from marcamc.commands.catalogue.workspace import Workspace
from marcamc.formats.zboray.in_place.columns import all_cells
from marcamc.formats.zboray.layout import LayoutColumn

TypedEntries = Iterable[tuple[str, str]]
"""The type and the text of each live row."""


def unknown_types(work: Workspace) -> Iterator[UnknownEntryType]:
    for column, table, entries in _typed_columns(work):
        types, texts = work.database.reader.types[column], defaultdict(list)
        for type, text in entries:
            if text and not types.known(type):
                texts[type.strip().upper()].append(text)
        tags = [pattern.replace("X", "0") for pattern in column.patterns]
        for type, own in texts.items():
            yield UnknownEntryType(type, table, len(own), own[0], tags)


def _typed_columns(work: Workspace) -> Iterator[tuple[LayoutColumn, str, TypedEntries]]:
    """Yield each column whose entries have types, with the file that holds them."""
    database = work.database
    for place in database.reader.places:
        typed = database.reader.type_places.get(place.column.name)
        if typed and typed.position >= 0 and place.position >= 0:
            pairs = zip(all_cells(database, typed), all_cells(database, place), strict=False)
            file = database.joins.parts[typed.part].member.file
            yield place.column, file, compress(pairs, database.is_live[1:])
    for column, (_, table) in database.joins.dependents.items():
        if not table.has_pieces and (type_at := table.marks[0]) is not None:
            editor = database.editor(table.member)
            pairs = zip(editor.texts(type_at), editor.texts(table.text_index), strict=True)
            yield column, table.member.file, compress(pairs, editor.live_flags())
    for codes in work.saver.code_lists.values():
        yield codes.column, codes.table.member.file, codes.typed_entries()
