"""Find a site's tables of codes and of subfields by the codes that they hold."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from marcamc.formats.zboray import roles
from marcamc.formats.zboray.samples import TableSample


def table_of_codes(cells: list[str], tables: list[TableSample]) -> TableSample | None:
    """The one table that has an entry for the most of these cells' codes, and for at least half of them."""
    words = {cell: set(re.findall(r"[^\s,;]+", cell)) for cell in cells}
    wanted = set(words).union(*words.values())
    ranks: dict[TableSample, tuple[int, bool, bool]] = {}
    for table in tables:
        code_at, columns = roles.code_index(table.columns), table.columns
        if roles.text_index(columns, [code_at]) is None or _is_of_subfields(table):
            continue
        held = {code for row in table.rows() if (code := row.cells[code_at].strip().upper()) in wanted}
        used = {code for cell, parts in words.items() for code in ({cell} if cell in held else parts)}
        if held and len(held) * 2 >= len(used):
            has_type = roles.index_of(columns, "TYPE") is not None
            ranks[table] = len(held), has_type, any(column.kind == "logical" for column in columns)
    best = [table for table, rank in ranks.items() if rank == max(ranks.values())]
    return best[0] if len(best) == 1 else None


def _is_of_subfields(table: TableSample) -> bool:
    """Such a table has the codes too, and must not stand in for a subject table that is missing."""
    if _has_subfield_marks(table):
        return True
    has_type = roles.index_of(table.columns, "TYPE") is not None
    return not has_type and (len(table.name) == 2 or bool(roles.subfield_codes(table.columns, {})))


def _has_subfield_marks(table: TableSample) -> bool:
    index = roles.index_of(table.columns, "SUBFIELD")
    return index is not None and table.columns[index].kind == "text"


def tables_of_subfields(
    entries: TableSample, tables: list[TableSample]
) -> Iterator[tuple[TableSample, list[str]]]:
    """Yield each table that holds subfields of these entries, with the types of entry that it serves.

    Most of its codes must be those of entries that say that they have subfields. If they do not say so,
    its name must end in their type, or it must have a column of subfield codes.
    """
    code_at, type_at = roles.code_index(entries.columns), roles.index_of(entries.columns, "TYPE")
    flag_at = roles.index_of(entries.columns, "SUBFIELDS")
    for table in tables:
        own_at = roles.code_index(table.columns)
        codes = set(table.values(own_at))
        others = [own_at, roles.index_of(table.columns, "SUBFIELD"), roles.index_of(table.columns, "PIECE")]
        if not codes or roles.text_index(table.columns, others) is None:
            continue
        rows = [row.cells for row in entries.rows() if row.cells[code_at].strip().upper() in codes]
        types = Counter("" if type_at is None else cells[type_at].strip().upper() for cells in rows)
        flagged = sum(flag_at is not None and cells[flag_at] == "true" for cells in rows)
        is_named = len(types) == 1 and all(type and table.name.endswith(type) for type in types)
        says_so = flagged * 2 > len(rows) or is_named or _has_subfield_marks(table)
        if len(rows) * 2 >= len(codes) and says_so and not _is_of_references(table):
            yield table, list(types)


def _is_of_references(table: TableSample) -> bool:
    return any(
        re.search("XREF|CROSS|^SEE|SYNONYM|VARIANT|SCOPE", name) for name in (table.name, *table.names)
    )
