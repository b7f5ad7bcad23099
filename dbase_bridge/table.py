"""Open a table and read its rows."""

from __future__ import annotations

import os
import shutil
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import compress, count, islice, repeat
from pathlib import Path
from typing import IO, Literal, NamedTuple

from dbase_bridge.cells import Holds, in_memo_file, reading, type_doubt
from dbase_bridge.codepages import table_code_page
from dbase_bridge.faults import Fault, Kind, TableError
from dbase_bridge.guessing import Guess, Proofreader, Sample, guess, telling_word
from dbase_bridge.header import MAX_HEADER, parse_header
from dbase_bridge.journal import JOURNAL, unfinished
from dbase_bridge.memos import MemoFile
from dbase_bridge.releasing import ReleasableFile
from dbase_bridge.rows import Faults, RowDecoder, visible

_BATCH_BYTES, _BATCH_MEMO_BYTES = 1 << 17, 1 << 20
_BATCH_ROWS, _BATCH_ROWS_WITH_MEMOS = 1024, 128
_ROWS_TO_CHECK = 4096
"""A code page that was named is checked against this many rows as a whole, and then row by row."""
_DELETED, _END = 0x2A, 0x1A


class Column(NamedTuple):
    name: str
    type: str
    """dBASE's letter: C, N, D, L, M and so on."""
    width: int
    decimals: int = 0


class Row(NamedTuple):
    number: int
    """As `RECNO()` gives it: from 1, counting deleted rows."""
    cells: list[str]
    deleted: bool = False
    faults: Sequence[Fault] = ()


class Example(NamedTuple):
    """A word by which to check a code page."""

    column: int | None
    """Its column's index, or None if it is a column's name."""
    word: str
    otherwise: str
    """The word in the declared code page, or in a close runner-up. With neither, the same word."""


def find_file(folder: Path, name: str) -> Path | None:
    """Find the file of that name in any letter case, as DOS would. The result has the file's own spelling."""
    wanted = name.casefold()
    try:
        names = sorted(found for found in os.listdir(folder) if found.casefold() == wanted)
    except OSError:  # its files may be opened, though it cannot be listed
        names = []
    candidates = [name, *names] if name in names else [*names, name]
    return next((folder / found for found in candidates if (folder / found).is_file()), None)


def companion_name(path: Path, suffix: str) -> str:
    """The name of a table's memo or code page file, in the letter case of the table's own extension."""
    return path.stem + (suffix.upper() if path.suffix.isupper() else suffix.lower())


def _example(sample: Sample, columns: dict[bytes, int], encoding: str, other: str | None) -> Example:
    """Choose a word to show. Columns with more accented words come first, as the likelier to be published."""
    sizes = Counter[int | None](columns.values())
    words = sorted(sample.words, key=lambda word: -sizes[columns.get(word)])
    word = telling_word(words, encoding, other)
    return Example(
        columns.get(word), word.decode(encoding, "replace"), word.decode(other or encoding, "replace")
    )


class Table:
    """An open table. Every cell is read as text, so that nothing is rounded or refused.

    Without `proofread`, the text is not consulted: the code page is `encoding`, or what the `.cpg`
    file or the header names, or 437. Raises TableError for a file that is no table or is in the middle
    of a save, and LookupError for an unknown `encoding`.
    """

    encoding: str
    encoding_from: Literal["caller", "cpg", "header", "text", "default"]
    guess: Guess | None = None
    """How sure the code page is, if the text had to decide it."""
    example: Example | None = None
    """A word by which to check that guess."""

    def __init__(
        self, path: str | os.PathLike[str], encoding: str | None = None, *, proofread: bool = True
    ) -> None:
        self.path = Path(path)
        self.faults: list[Fault] = []
        """About the table as a whole."""
        self.memo_path: Path | None = None
        self.cpg_path: Path | None = None
        if any(
            change.name.casefold() == self.path.name.casefold() for change in unfinished(self.path.parent)
        ):
            problem = f"{JOURNAL} shows that a save to it has not finished, so it may hold half of one."
            raise TableError(Kind.UNFINISHED_SAVE, problem)
        with ExitStack() as files:
            self._file = files.enter_context(closing(ReleasableFile(self.path)))
            self.header = parse_header(self._file.read(MAX_HEADER + 1), self.path.stat().st_size)
            self._descriptors = visible(self.header)
            self._measure()
            self._memos = self._open_memos(files)
            self._decoder = RowDecoder(self.header, self._memos)
            self._choose_encoding(encoding, proofread)
            self.columns = self._name_columns()
            self._check_types()
            self.holds: list[Holds] = [reading(column)[0] for column in self._descriptors]
            self._files = files.pop_all()

    def __enter__(self) -> Table:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._files.close()

    def release(self) -> None:
        """Leave the files free for other programs until the next read, which fails if they have changed."""
        self._file.release()
        if self._memos:
            self._memos.release()

    def __len__(self) -> int:
        """The highest row number that the file really holds, a last fragment included."""
        return self._whole + bool(self._fragment)

    def __iter__(self) -> Iterator[Row]:
        """The live rows."""
        return (row for row in self.rows() if not row.deleted)

    def rows(self, start: int = 1, limit: int | None = None) -> Iterator[Row]:
        """Every row, deleted ones included; or `limit` rows from the number `start` on."""
        return map(Row._make, self.tuples(start, limit))

    def tuples(
        self, start: int = 1, limit: int | None = None
    ) -> Iterator[tuple[int, list[str], bool, Sequence[Fault]]]:
        """The same as `rows`, as plain tuples, for a caller that has a row class of its own."""
        recode = self.encoding_from != "caller"
        last = len(self) if limit is None else start + limit - 1
        for first, batch in self._batches(start, last):
            cells, faults = self._decoder.decode(batch, self._proofreader, recode)
            flags = batch[:: self.header.row_length]
            if flags.translate(None, b" *\0"):
                for row, flag in enumerate(flags):
                    if flag not in b" *\0":
                        what = "the end-of-file mark 1A" if flag == _END else f"byte {flag:02X}"
                        problem = f"the row begins with {what}, not a blank or *. It is read as a live row."
                        faults[row].append(Fault(Kind.ROW_FLAG, problem))
            by_row = map(faults.get, count(), repeat(())) if faults else repeat(())
            yield from zip(count(first), cells, map(_DELETED.__eq__, flags), by_row)
        if self._fragment and start <= len(self) <= last:
            cells, _ = self._decoder.decode(self._raw_row(len(self)), self._proofreader, recode)
            yield len(self), cells[0], False, [self._truncation()]

    def row_decoder(self, memos: MemoFile | None) -> Callable[[bytes], tuple[list[list[str]], Faults]]:
        """Make a function that decodes the bytes of some rows as `rows` does, with another memo file."""
        decoder, recode = RowDecoder(self.header, memos), self.encoding_from != "caller"
        return lambda batch: decoder.decode(batch, self._proofreader, recode)

    def column(self, index: int) -> Iterator[tuple[int, str]]:
        """The number of each whole, live row, with its cell of one column."""
        for first, batch in self._batches():
            cells = self._decoder.column(batch, index, self._proofreader, self.encoding_from != "caller")
            is_live = map(_DELETED.__ne__, batch[:: self.header.row_length])
            yield from compress(enumerate(cells, first), is_live)

    def deleted(self) -> Iterator[int]:
        """The numbers of the deleted rows."""
        for first, batch in self._batches():
            yield from compress(count(first), map(_DELETED.__eq__, batch[:: self.header.row_length]))

    def usage(self) -> tuple[int, int, int]:
        """How many rows there are, how many are deleted, and the bytes of data in the live ones."""
        deleted = used = 0
        logicals = self.holds.count("logical")
        counted = [index for index, holds in enumerate(self.holds) if holds != "logical"]
        for _, cells, is_deleted, _ in self.tuples():
            deleted += is_deleted
            if not is_deleted:
                used += logicals + len(
                    "".join(map(cells.__getitem__, counted)).encode(self.encoding, "replace")
                )
        return len(self), deleted, used

    def copy_rows(self, numbers: Iterable[int], table: IO[bytes], memos: IO[bytes] | None = None) -> None:
        """Write a table of just these rows, byte for byte. A fragment is filled out with blanks.

        The pointers stay as they are, so `memos` gets the whole memo file.
        """
        chosen = array("L", numbers)
        table.write(self.header.with_rows(len(chosen)))
        for number in chosen:
            table.write(self._raw_row(number))
        table.write(b"\x1a")
        if memos and self.memo_path:
            with self.memo_path.open("rb") as original:
                shutil.copyfileobj(original, memos)

    def _read(self, number: int, rows: int) -> bytes:
        self._file.seek(self.header.length + (number - 1) * self.header.row_length)
        return self._file.read(rows * self.header.row_length)

    def _raw_row(self, number: int) -> bytes:
        if not 1 <= number <= len(self):
            raise IndexError(f"{self.path.name} has no row {number}")
        return (
            self._read(number, 1) if number <= self._whole else self._fragment.ljust(self.header.row_length)
        )

    def _batches(self, start: int = 1, last: int | None = None) -> Iterator[tuple[int, bytes]]:
        """The number of each batch's first row, and its bytes."""
        step = min(_BATCH_BYTES // self.header.row_length, _BATCH_ROWS)
        if self._memos:
            memo_bytes = self._memos.size // (self._whole + 1) + 1
            step = max(min(step, _BATCH_ROWS_WITH_MEMOS, _BATCH_MEMO_BYTES // memo_bytes), 1)
        end = 1 + (self._whole if last is None else min(last, self._whole))
        for first in range(start, end, step):
            rows = min(step, end - first)
            batch = self._read(first, rows)
            if len(batch) < rows * self.header.row_length:
                raise OSError(f"{self.path.name} was shortened while it was being read")
            yield first, batch

    def _measure(self) -> None:
        """Set the header's count against what the file holds."""
        header = self.header
        held = (self._file.seek(0, os.SEEK_END) - header.length) // header.row_length
        self._whole, self._fragment = min(held, header.rows), b""
        if held < header.rows:
            self._drop_filling()
            self._fragment = self._read(self._whole + 1, 1).rstrip(b"\x1a")
            if not self._fragment:
                self.faults.append(self._truncation())
        elif held and not header.rows and self._is_row(first := self._read(1, 1)) and first[0] != _END:
            # The program stopped before it wrote the count. A table emptied on purpose begins with 1A.
            self._whole = held
            self._drop_filling()
            problem = f"the header counts no rows, but the file holds {self._whole:,}. They are read."
            self.faults.append(Fault(Kind.HEADER_CORRECTED, problem))
        elif any(self._is_row(self._read(n, 1)) for n in range(self._whole + 1, held + 1)[:3]):
            extra = held - header.rows
            problem = f"after the {header.rows:,} rows that the header counts, the file holds {extra:,} more."
            self.faults.append(Fault(Kind.ROWS_PAST_COUNT, f"{problem} They are not read."))
        if spare := header.row_length - 1 - sum(column.width for column in header.descriptors):
            problem = f"each row has {spare:,} bytes more than its columns take. They are not read."
            self.faults.append(Fault(Kind.ROW_PADDING, problem))
        if header.omits_flag:
            problem = f"the header gives rows of {header.row_length - 1:,} bytes, without the deletion flag."
            self.faults.append(
                Fault(Kind.HEADER_CORRECTED, f"{problem} They are read as {header.row_length:,}.")
            )

    def _drop_filling(self) -> None:
        """Leave out the last rows if they are all 1A, with which disks and modems filled a sector."""
        least = max(self._whole - 512, 0)
        while self._whole > least and not self._read(self._whole, 1).strip(b"\x1a"):
            self._whole -= 1

    def _check_types(self) -> None:
        for index, (column, descriptor) in enumerate(zip(self.columns, self._descriptors, strict=True)):
            if doubt := type_doubt(descriptor):
                kind = f"type {column.type!r} and width {column.width}"
                problem = f"column {column.name} has {kind}, which is not a known kind of value; {doubt}."
                self.faults.append(Fault(Kind.COLUMN_TYPE, problem, index))

    @staticmethod
    def _is_row(raw: bytes) -> bool:
        return raw[0] in b" *\x1a" and bool(raw.strip(b" \0\x1a"))

    def _truncation(self) -> Fault:
        rest = f" and {len(self._fragment):,} bytes of the next" if self._fragment else ""
        problem = (
            f"the header counts {self.header.rows:,} rows, but the file holds only {self._whole:,}{rest}."
        )
        return Fault(Kind.TRUNCATED, problem, unusable=True)

    def _beside(self, suffix: str) -> Path | None:
        return find_file(self.path.parent, companion_name(self.path, suffix))

    def _open_memos(self, files: ExitStack) -> MemoFile | None:
        memo_columns = [column for column in self._descriptors if in_memo_file(column)]
        if not memo_columns:
            return None
        expected = self.header.memo_suffix
        suffixes = [expected] if expected == ".smt" else [expected or ".dbt", ".dbt", ".fpt"]
        path = next(filter(None, map(self._beside, suffixes)), None)
        name = companion_name(self.path, suffixes[0])
        why = "is of a kind that is not read" if path else "is missing"
        if path and expected != ".smt":
            try:
                memos = MemoFile(path, self.header.product)
            except OSError as error:
                name, why = path.name, f"cannot be opened ({error.strerror})"
            else:
                files.callback(memos.close)
                self.memo_path = path
                if expected and path.suffix.lower() != expected:
                    problem = f"the memo file {name} is missing, so the memos are read from {path.name}."
                    self.faults.append(Fault(Kind.MEMO_EXTENSION, problem))
                return memos
        names = ", ".join(column.name.decode("ascii", "replace") for column in memo_columns)
        self.faults.append(Fault(Kind.MEMO_FILE, f"the memo file {name} {why}, so {names} is read as empty."))
        return None

    def _sample(self, whole: bool) -> tuple[Sample, dict[bytes, int]]:
        """Collect enough text to judge it by, and if `whole`, any word with a new byte however far in.

        Also gives the index of the column in which each word was first met.
        """
        sample = Sample(b" ".join(column.name for column in self._descriptors))
        columns: dict[bytes, int] = {}
        for first, batch in self._batches():
            if not whole and (sample.is_full or first > _ROWS_TO_CHECK):
                break
            memos = self.memo_path is not None and not sample.is_full
            if memos or sample.wants(batch):
                for index, texts in self._decoder.text_of(batch, memos=memos):
                    known = len(sample.words)
                    for text in texts:
                        sample.add(text)
                    columns.update(dict.fromkeys(islice(sample.words, known, None), index))
        return sample, columns

    def _choose_encoding(self, named: str | None, proofread: bool) -> None:
        stated = table_code_page(named) if named else self._from_cpg_file()
        declared = stated or self.header.code_page
        sample, columns = self._sample(whole=not stated) if proofread else (Sample(), {})
        found = guess(sample, declared)
        if stated:
            self.encoding, self.encoding_from = stated, "caller" if named else "cpg"
        elif found.encoding == declared:
            self.encoding, self.encoding_from = declared, "header"
        elif sample.words:
            self.encoding, self.encoding_from = found.encoding, "text"
            rival = None if found.sure else found.runner_up
            self.example = _example(sample, columns, found.encoding, declared or rival)
            self.guess = found._replace(example=self.example.word)
        else:
            self.encoding, self.encoding_from = found.encoding, "default"
        better = found.encoding if found.encoding != self.encoding else found.runner_up
        if better and self.encoding == declared:
            column, word, now = _example(sample, columns, better, declared)
            if word != now:
                problem = f'the text looks wrong in {declared}: "{now}" would be "{word}" in {better}.'
                self.faults.append(Fault(Kind.TABLE_LOOKS_WRONG, problem, column, value=now))
        self._proofreader = Proofreader(self.encoding, sample if proofread else None)

    def _from_cpg_file(self) -> str | None:
        self.cpg_path = self._beside(".cpg")
        if self.cpg_path is None:
            return None
        with self.cpg_path.open("rb") as file:
            name = file.read(60).decode("utf-8-sig", "replace").strip("\x1a\r\n ")
        try:
            return table_code_page(name)
        except LookupError:
            problem = f'{self.cpg_path.name} names the code page "{name}", which is unknown. It is ignored.'
            self.faults.append(Fault(Kind.CODE_PAGE_FILE, problem))
            return None

    def _name_columns(self) -> list[Column]:
        names = [column.name.decode(self.encoding, "ignore").strip() for column in self._descriptors]
        taken, seen = {name.casefold() for name in names}, {""}
        for index, name in enumerate(names):
            if name.casefold() in seen:
                others = (f"{name or 'COLUMN'}_{copy}" for copy in count(2))
                names[index] = next(other for other in others if other.casefold() not in taken)
                taken.add(names[index].casefold())
                problem = (
                    f'column {index + 1} has no name of its own ("{name}"), and is called {names[index]}.'
                )
                self.faults.append(Fault(Kind.COLUMN_RENAMED, problem))
            seen.add(name.casefold())
        return [Column(name, *column[1:4]) for name, column in zip(names, self._descriptors, strict=True)]
