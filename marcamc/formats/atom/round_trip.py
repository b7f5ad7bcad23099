"""Keep as residue how each cell was spelt, so that AtoM's rows come back from MARC as they were."""

from __future__ import annotations

from marcamc.cataloguing import residue
from marcamc.core.diagnostics import Log
from marcamc.core.record import Record
from marcamc.formats.atom.mapping import FORMAT, NULL, Cells, Rows, mapping, marc_language

_BETWEEN_CELLS = "\x1e"
_GAP = "\x1d"
"""Stands for NULL, so that a search of the MARC never finds that word. No cell has either character."""


def keep_spelling(record: Record, original: Rows, rebuilt: Rows) -> None:
    """Add the residue. A cell that would stop AtoM's import gets none, and so is written mended."""
    wanted, made = _parts(original), _parts(rebuilt)
    for name in _faulty_parts(original[""]):
        wanted[name] = made.get(name, "")
    residue.keep(record, FORMAT, wanted, made)


def restore_spelling(record: Record, rebuilt: Rows, log: Log) -> Rows:
    """Return the rows as they were read, but for the cells whose MARC has been edited since."""
    rules = mapping()
    rows: Rows = {culture: {} for culture in rebuilt}
    for name, stored in residue.restore(record, FORMAT, _parts(rebuilt), log).items():
        part, _, culture = name.partition(" ")
        text = stored.replace(_GAP, NULL)
        if culture in rows:
            if part in rules.parallel:
                cells = dict(zip(rules.parallel[part].values(), text.split(_BETWEEN_CELLS), strict=False))
            else:
                cells = {part: text}
            rows[culture] |= {column: cell for column, cell in cells.items() if cell}
    return rows


def _parts(rows: Rows) -> dict[str, str]:
    """Name the residue's parts. Parallel columns are one part, so no edit puts them out of step."""
    rules, parts = mapping(), {}
    for culture, cells in rows.items():
        for column, cell in cells.items():
            if group := rules.group_of.get(column):
                if (part := f"{group} {culture}".strip()) not in parts:
                    together = [cells.get(name, "") for name in rules.parallel[group].values()]
                    parts[part] = _BETWEEN_CELLS.join(together)
            elif column in rules.columns and column not in ("legacyId", "parentId"):
                parts[f"{column} {culture}".strip()] = cell
    return {name: text.replace(NULL, _GAP) for name, text in parts.items()}


def _faulty_parts(cells: Cells) -> list[str]:
    faulty = []
    if "language" in cells and not all(map(marc_language, cells["language"].split("|"))):
        faulty += ["language", "languageNote"]
    numbers, labels = (cells.get(column, "") for column in mapping().parallel["identifiers"].values())
    if numbers.count("|") != labels.count("|") or bool(numbers) != bool(labels):
        faulty.append("identifiers")
    return faulty
