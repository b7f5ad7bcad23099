"""Check that a column with a default name holds that name's default fields, before an edit is believed.

A heading `Title` may also come from `--columns Title=245a`, and `Notes` may be a user's own remarks.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict

from marcamc.cataloguing.addresses import has_positions
from marcamc.commands.update.cells.damage import plain
from marcamc.commands.update.cells.refusal import CellRefused
from marcamc.commands.update.cells.splice import is_similar
from marcamc.core.record import Record, subfields

_FEW_REMOVALS = 2
_AGREEING_PER_REMOVAL = 4
"""With more removals than these two allow, the column seems to hold other fields, and no edit is believed."""


class Evidence:
    """Counts the rows that speak for and against one column's default fields, for each tag and subfield.

    An unedited Title whose record has a 245 `$b` shows that the column has subtitles, so one may be deleted.
    """

    def __init__(self, heading: str) -> None:
        self._heading = heading
        self._agreeing: Counter[str] = Counter()
        self._differing: Counter[str] = Counter()
        self._agreeing_cells = self._differing_cells = 0

    def add(self, record: Record, exported: str, cell: str, *, is_edited: bool) -> None:
        """Count a row. A cell with a word that its record lacks was typed, and shows nothing."""
        if not is_edited:
            self._agreeing.update(_by_address(record).keys())
            self._agreeing_cells += bool(cell.strip()) and plain(cell) == plain(exported)
        elif not _has_new_words(record, cell):
            self._differing.update(_by_address(record).keys())
            self._differing_cells += 1

    def refuse_if_doubtful(self, old: Record, new: Record, exported: str, cell: str) -> None:
        """Refuse an edit unless the sheet shows that the column holds the subfields that it bears on."""
        name = self._heading
        if self._differing_cells > max(_FEW_REMOVALS, self._agreeing_cells / _AGREEING_PER_REMOVAL):
            problem = f"many cells of this column differ from the default {name}, as if it held other fields."
        elif address := self._doubtful_address(old, new, exported, cell):
            problem = f"the sheet does not show whether this column holds {address}."
        else:
            return
        raise CellRefused(
            f'{problem} Give update the --columns of the export, or --columns "{name}" if it is the default '
            "one. If the column is your own, rename it."
        )

    def _doubtful_address(self, old: Record, new: Record, exported: str, cell: str) -> str | None:
        before, after = _by_address(old), _by_address(new)
        is_typed, was, now = _has_new_words(old, cell), _words(exported), _words(cell)
        if now.strip().isdigit() and now.strip() == (old.first("008") or "")[7:11] and before != after:
            return "008/07-10"
        for address in sorted(before.keys() | after.keys()):
            if self._agreeing[address] >= max(1, self._differing[address]):
                continue
            values, changed = before.get(address, []), after.get(address, [])
            if values == changed:
                if any(words and words in now and words not in was for words in map(_words, values)):
                    return address
            elif not (is_typed and "$" in address and _are_reworded(values, changed)):
                return address
        return None


def _by_address(record: Record) -> dict[str, list[str]]:
    found: dict[str, list[str]] = defaultdict(list)
    for tag, body in record.pairs:
        if has_positions(tag):
            found[tag].append(body)
        else:
            for code, value in subfields(body):
                found[f"{tag}${code}"].append(value)
    return found


def _words(text: str) -> str:
    """A text's words with one blank around each, so that `in` finds whole words only."""
    words = re.findall(r"\w+", plain(text))
    return f" {' '.join(words)} " if words else ""


def _has_new_words(record: Record, cell: str) -> bool:
    text = plain(" ".join([str(record.leader), *(body for _, body in record.pairs)]))
    return any(word not in text for word in _words(cell).split())


def _are_reworded(old: list[str], new: list[str]) -> bool:
    """Tell whether each value is still like what it was, which shows that the cell held it."""
    return len(old) == len(new) and all(
        was == now or is_similar(was, now) for was, now in zip(old, new, strict=True)
    )
