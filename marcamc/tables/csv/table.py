"""A table in a text file: CSV, TSV and their kin."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path

from marcamc.core import text
from marcamc.core.diagnostics import Diagnostic, Log, MarcamcError, Unreadable, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.source import HEAD_SIZE, Source
from marcamc.core.spreadsheet import as_text
from marcamc.tables.base import Problem
from marcamc.tables.csv.rows import Layout, Split, Splitter, best_layout, layout
from marcamc.tables.sheet import GridRow, RowCount, Sheet, find_header, is_label

_NAMES = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "bar", " ": "space", ":": "colon"}
_SEPARATORS = {name: mark for mark, name in _NAMES.items()} | {"\\t": "\t", "pipe": "|"}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_EXPONENT = re.compile(r"-?\d(?:[.,]\d+)?E[+-]\d\d")
_BINARY = re.compile("[\0-\x08\x0e-\x19]")
_STRAY = "the quotation marks in a cell do not pair up, and are read as text."
_OWN_SUFFIXES = (".csv", ".tsv", ".tab")
# Many programs export text under the name .xls, so that Excel will open it.
_OPEN_SUFFIXES = re.compile(r"|\.(?:txt|text|dat|data|asc|psv|xls|out|exp|bak|tmp)")
_OTHER_FORMAT = re.compile(
    r"""\s*(?: <[?!a-zA-Z] | \{\s*["\\}] | \[\s*[{\["\]] | %PDF | \#! | @\w+\s*[{<\w] | =(?:LDR|\d{3})\ \ \S
             | \d{5}[a-z ]{3}[a-z #]{2}22\d{5} | \d{9}\ \w{3}..\ L\  )""",
    re.VERBOSE,
)


def looks_like_csv(source: Source) -> bool:
    """The last resort of detection. A file that is not named as a table must be a very regular one."""
    named = source.suffix in _OWN_SUFFIXES
    if not named and not _OPEN_SUFFIXES.fullmatch(source.suffix):
        return False
    head = text.head_text(source).rstrip("\0")
    if not head.strip() or _is_binary(head) or _OTHER_FORMAT.match(head):
        return False
    if _SEP_LINE.fullmatch(head.partition("\n")[0]):
        return True
    if len(source.head) == HEAD_SIZE and "\n" in head:
        head = head.rpartition("\n")[0]
    found = best_layout(head)
    if found is None:
        return named and _is_heading(head.strip().partition("\n")[0])
    return _has_header(found, named)


def _has_header(found: Layout, named: bool) -> bool:
    """Whether a row of names stands over rows of its own width. A file `named` as a table needs less."""
    start = find_header(found.rows, range(len(found.rows)))
    header, *body = found.rows[start:]
    even = sum(len(row) == len(header) for row in body)
    if named:
        return all(map(_is_heading, header)) or even * 10 >= max(len(body), 1) * 8
    if found.separator == ":":
        return False
    spaced = found.separator == "," and all(cell.startswith(" ") for cell in header[1:])
    return (
        len(header) > (2 if spaced else 1)
        and start <= min(len(body), 10)
        and all(is_label(cell) and _is_heading(cell) for cell in header)
        and sum(bool(cell.strip()) for cell in header) * 2 > len(header)
        and even * 10 >= max(len(body), 2 if spaced else 1) * 9
    )


def _is_binary(head: str) -> bool:
    return len(_BINARY.findall(head)) * 200 > len(head)


def _is_heading(cell: str) -> bool:
    """Whether a cell is short enough to name a column, and no sentence."""
    words = cell.split()
    return len(words) <= 7 and len(cell) < 100 and not (len(words) > 3 and cell.rstrip().endswith((".", "!")))


def _separator(given: str) -> str:
    mark = _SEPARATORS.get(given.lower(), given)
    if not mark or re.search(r'["\r\n]|[^\W_]', mark):
        names = ", ".join(_NAMES.values())
        raise MarcamcError("RUN003", f"--separator {quote(given)} is neither a mark nor one of {names}.")
    return mark


def _unguarded(cell: str) -> str:
    """Undo what keeps a spreadsheet from changing a cell: our own `'=…`, and the common `="007"`."""
    if cell.startswith("'") and as_text(cell[1:]) == cell:
        return cell[1:]
    return found[1] if (found := _TEXT_FORMULA.fullmatch(cell)) else cell


def _exponents(cells: list[str]) -> Iterator[Problem]:
    """Find numbers that a spreadsheet saved as `9.78031E+12`, which may have lost digits."""
    for place, cell in enumerate(cells):
        if _EXPONENT.fullmatch(cell.strip()):
            fault = "is a number with an exponent, and is read as that text."
            yield Problem(place, "SHT024", f"{quote(cell)} {fault}", value=cell, problem=f"the cell {fault}")


class _HeldGuess:
    """A sink that holds back the guess of the code page until its example's column is known."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self.guess: Diagnostic | None = None

    def append(self, found: Diagnostic, /) -> None:
        if found.code in ("RUN010", "RUN016") and found.value and not found.location:
            self.guess = found
        else:
            self._log.append(found)


class CsvTable(Sheet):
    detect = staticmethod(looks_like_csv)

    def __init__(self, path: Path, options: Options, log: Log) -> None:
        super().__init__(path, options, log)
        self._separator = _separator(options.separator) if options.separator is not None else ""
        self._sep_line = b""
        held = _HeldGuess(log)
        with closing(self._splits(Log(held))) as splits:
            self._load(self._grid_of(splits))
        if held.guess:
            log.append(held.guess._replace(table=self.name, column=self._column_with(held.guess.value or "")))
        self.facts["separator"] = _NAMES.get(self._separator, self._separator.strip("\n") or "none")
        self._report_short_rows()

    def _column_with(self, word: str) -> str | None:
        """The column of the first cell that holds a word."""
        for _, cells, _ in self._grid:
            for place, column in zip(self._places, self.columns, strict=True):
                if place < len(cells) and word in cells[place]:
                    return column.name
        return None

    def _splits(self, log: Log) -> Generator[Split]:
        """Every row that a spreadsheet would show, empty ones too."""
        with Source(self.path) as source:
            if _is_binary(text.head_text(source).rstrip("\0")) and not self._options.encoding:
                raise Unreadable("SHT001", "is not text, so it is no CSV table.", file=self.path.name)
            lines, top, size = text.lines(source, self._options.encoding, log, self.facts), [], 0
            while size < HEAD_SIZE and (line := next(lines, None)):
                top.append(line)
                size += len(line.raw)
            if top and (declared := _SEP_LINE.fullmatch(top[0].text)):
                self._sep_line, self._separator = top.pop(0).raw, self._separator or declared[1]
            if not self._separator:
                self._separator = self._guess("\n".join(line.text for line in top))
            yield from Splitter(self._separator).rows(chain(top, lines))

    def _guess(self, head: str) -> str:
        """The separator. For one column it is a line end, which no line holds."""
        found = best_layout(head)
        if found is None:
            return "\n"
        rivals = [layout(head, mark) for mark in ",;\t|" if mark != found.separator and mark in head]
        if rival := next(
            (r for r in rivals if r.regularity >= found.regularity and r.width == found.width), None
        ):
            chosen, other = (_NAMES.get(f.separator, f.separator) for f in (found, rival))
            self._note("SHT014", f"cells are parted at each {chosen}, but the {other} would fit as well.")
        return found.separator

    def _grid_of(self, splits: Iterable[Split]) -> Iterator[GridRow]:
        for number, (cells, lines, stray) in enumerate(splits, 1):
            joined = "".join(cells)
            if not joined.strip():
                continue
            problems = []
            if stray:
                message = f"the quotation marks in {quote(stray, 50)} do not pair up, and are read as text."
                problems.append(Problem(None, "SHT020", message, value=stray, problem=_STRAY))
            elif len(lines) > 1 and self._hides_rows(cells, lines):
                message = (
                    f"a quoted cell runs from line {lines[0].number} to line {lines[-1].number}, and each of "
                    "these lines looks like a whole row; they are read as one."
                )
                problems.append(Problem(None, "SHT021", message))
            if "E+" in joined or "E-" in joined:
                problems += _exponents(cells)
            if "'" in joined or '="' in joined:
                cells = [_unguarded(cell) if cell.startswith(("'", "=")) else cell for cell in cells]
            yield GridRow(number, cells, problems or ())

    def _hides_rows(self, cells: list[str], lines: list[text.Line]) -> bool:
        """Whether two stray marks in different rows may have paired up."""
        marks = len(cells) - 1
        return marks > 1 and all(line.text.count(self._separator) == marks for line in lines if line.text)

    def _cells(self) -> Iterator[tuple[int, list[str], Sequence[Problem]]]:
        width = self._header_width
        for number, cells, problems in self._grid:
            if width and len(cells) > width and "".join(cells[width:]).strip():
                message = (
                    f"the row has {len(cells)} cells and the header {width}, so its values may stand "
                    "under the wrong names. The extra ones are in columns named by their letters."
                )
                problems = [*problems, Problem(None, "SHT022", message)]
            yield number, cells, problems

    def _report_short_rows(self) -> None:
        width = sum(place < self._header_width for place in self._places)
        short = RowCount()
        for number, cells, _ in self._grid:
            if len(cells) < width:
                short.add(number)
        if short.count:
            message = f"the header has {width} cells, but there are fewer in {short}"
            self._note("SHT023", f"{message}; the last ones are read as empty.")

    def save(self, numbers: Iterable[int], rejects: Rejects, *, beside: bool) -> None:
        fitting = (".csv", ".tsv") if self._separator in ("\t", "\n") else (".csv",)
        stream = rejects.open(self.name, self.path.suffix or ".csv", beside=beside, fitting=fitting)[1]
        wanted = iter(numbers)
        following = next(wanted, None)
        stream.write(self._sep_line)
        # The findings of this second reading have been reported, and are dropped.
        for number, split in enumerate(self._splits(Log(deque(maxlen=0))), 1):
            if number <= self.header_row or number == following:
                stream.writelines(line.raw for line in split.lines)
            if number == following:
                following = next(wanted, None)
