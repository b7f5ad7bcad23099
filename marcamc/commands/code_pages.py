"""`compare_code_pages`: a table's own words, as each likely code page reads them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, Unpack

from dbase_bridge.guessing import Sample, likely_code_pages
from marcamc.commands.start import PathLike, ReadOptions
from marcamc.commands.table_view import TableView, view_table

_BYTES = "iso8859-1"
"""Reads each byte as the character of the same number."""
_PAGES, _PAGE = 40, 250
"""Of a large table, so many pages are looked at, spread evenly."""
_WORDS, _CODE_PAGES = 8, 4
_BETWEEN_WORDS = re.compile(r"[\0-/:-?]+")
_ASCII = bytes(range(128))


class CodePageComparison(NamedTuple):
    encoding: str
    """The table's code page when none is named."""
    words: list[str]
    """Some words with accents, as they are then read. Empty if none was found."""
    readings: dict[str, list[str]]
    """The same words with every row in one code page: `encoding`, and the likeliest others."""

    @property
    def is_mixed(self) -> bool:
        """Whether some rows are read in another code page than the rest."""
        return self.words != self.readings.get(self.encoding, [])


def compare_code_pages(source: PathLike, **options: Unpack[ReadOptions]) -> CodePageComparison:
    """Compare the readings of a dBASE or text table. A code page in `encoding` is always among them."""
    named = options.pop("encoding", None)
    with view_table(source, **options) as table:
        encoding = table.facts.get("encoding", "utf-8")
        if "encoding" not in table.facts or encoding.startswith(("utf-16", "utf-32")):
            return CodePageComparison(encoding, [], {})
        with view_table(source, **(options | {"encoding": _BYTES})) as raw:
            pairs = Counter(_word_pairs(raw, table)) if raw.facts["encoding"] != encoding else Counter()
    if not pairs:
        return CodePageComparison(encoding, [], {})
    sample = Sample(b" ".join(word for word, _ in pairs))
    names = list(dict.fromkeys([*likely_code_pages(sample, encoding)[:_CODE_PAGES], named or encoding]))
    shown = _telling(pairs, names)
    readings = {name: [word.decode(name, "replace") for word, _ in shown] for name in names}
    return CodePageComparison(encoding, [read for _, read in shown], readings)


def _word_pairs(raw: TableView, table: TableView) -> Iterator[tuple[bytes, str]]:
    """Yield each word that is not ASCII, as its bytes and as it is read."""
    for start in range(1, table.size + 1, max(_PAGE, table.size // _PAGES)):
        for raw_row, row in zip(raw.page(start, _PAGE), table.page(start, _PAGE), strict=False):
            for raw_cell, cell in zip(raw_row.cells, row.cells, strict=False):
                raw_words, words = _accented(raw_cell), _accented(cell)
                if len(raw_words) == len(words):
                    yield from zip((word.encode(_BYTES, "replace") for word in raw_words), words, strict=True)


def _accented(cell: str) -> list[str]:
    return [] if cell.isascii() else [word for word in _BETWEEN_WORDS.split(cell) if not word.isascii()][:50]


def _telling(pairs: Counter[tuple[bytes, str]], names: list[str]) -> list[tuple[bytes, str]]:
    """Choose words of letters that have different accents, with one for each code page to show its flaw."""
    by_accents: dict[bytes, tuple[bytes, str]] = {}
    for word, read in sorted(pairs, key=lambda pair: (not _is_plain(pair[1]), -pairs[pair])):
        by_accents.setdefault(word.translate(None, _ASCII), (word, read))
    words = list(by_accents.values())
    flaws = []
    for name in names:
        flaws += [(word, read) for word, read in words if word.decode(name, "replace") != read][:1]
    chosen = dict.fromkeys([*flaws, *words])
    return sorted(list(chosen)[:_WORDS], key=words.index)


def _is_plain(word: str) -> bool:
    return word.isalpha() and 2 < len(word) < 20
