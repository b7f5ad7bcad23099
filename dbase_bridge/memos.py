"""Read memo files, and lay out a new memo: dBASE III and IV `.dbt`, and FoxPro `.fpt`."""

from __future__ import annotations

import re
import struct
from pathlib import Path
from typing import NamedTuple

from dbase_bridge.codepages import is_single_byte
from dbase_bridge.releasing import ReleasableFile
from dbase_bridge.staging import StagedFile

BLOCK = 512
MAX_MEMO = 1 << 24
"""Bytes. A longer one is taken for a damaged pointer or length."""

SOFT_RETURN = b"\x8d\n"
_DBASE_IV_MARK = b"\xff\xff\x08\x00"
_FOXPRO_TEXT = b"\0\0\0\1"
_FILLING = bytes(16)
_ESCAPED = re.compile("[\udc80-\udcff]")


class Memo(NamedTuple):
    data: bytes
    is_text: bool = True
    is_whole: bool = True


class BadPointer(Exception):
    """No memo is at that block. The text says why."""


class MemoFile:
    def __init__(self, path: Path, product: str, staged: StagedFile | None = None) -> None:
        self.path, self._staged, self._is_counted = path, staged, product in ("dBASE IV", "dBASE 7")
        self._file = staged or ReleasableFile(path)
        self.size = path.stat().st_size
        head = self._file.read(22).ljust(22, b"\0")
        foxpro_block = int.from_bytes(head[6:8], "big")
        self.is_foxpro = self._has_foxpro_layout(foxpro_block)
        if self.is_foxpro:
            self.block_size = foxpro_block or BLOCK
        elif self._is_counted:
            self.block_size = int.from_bytes(head[20:22], "little") or BLOCK
        else:  # dBASE III leaves rubbish where dBASE IV keeps the block size
            self.block_size = BLOCK

    def _has_foxpro_layout(self, block: int) -> bool:
        """Tell the layout by the first memo, since files get renamed, and failing that by the extension."""
        self._file.seek(BLOCK + -BLOCK % (block or BLOCK))
        first = self._file.read(4)
        if block and first == _FOXPRO_TEXT:
            return True
        if not block and first[:1].strip(b"\0"):
            return False
        return self.path.suffix.lower() == ".fpt"

    def read(self, block: int) -> Memo:
        start = block * self.block_size
        if start >= (self._staged.size if self._staged else self.size):
            raise BadPointer(f"is past the end of {self.path.name}")
        self._file.seek(start)
        data = self._file.read(BLOCK)
        if self.is_foxpro:
            type, length = struct.unpack(">II", data[:8].ljust(8, b"\xff"))
            if start < BLOCK or type > 2:
                raise BadPointer(f"is not the start of a memo in {self.path.name}")
            return self._counted(data, length, type == 1)
        if data.startswith(_DBASE_IV_MARK):
            return self._counted(data, max(int.from_bytes(data[4:8], "little") - 8, 0), True)
        end = data.find(b"\x1a")
        return Memo(data[:end]) if end >= 0 else self._until_end_mark(data)

    def as_stored(self, text: bytes) -> bytes:
        """Add to a text what marks its length in this kind of file."""
        if self.is_foxpro:
            return _FOXPRO_TEXT + struct.pack(">I", len(text)) + text
        if self._is_counted:
            return _DBASE_IV_MARK + struct.pack("<I", len(text) + 8) + text
        return text + b"\x1a\x1a"

    def _counted(self, first: bytes, length: int, is_text: bool) -> Memo:
        if length > MAX_MEMO:
            raise BadPointer(f"leads to a memo of {length:,} bytes, past the limit of {MAX_MEMO:,}")
        data = first[8 : 8 + length]
        if len(data) < length:
            data += self._file.read(length - len(data))
        return Memo(data, is_text, len(data) == length)

    def _until_end_mark(self, more: bytes) -> Memo:
        """Some programs end a memo with nothing but the NULs that fill its block."""
        data = b""
        while more and len(data) <= MAX_MEMO:
            ends = [end for end in (more.find(b"\x1a"), more.find(_FILLING)) if end >= 0]
            if ends:
                return Memo(data + more[: min(ends)])
            data += more
            more = self._file.read(len(data))
        if len(data) > MAX_MEMO:
            raise BadPointer(f"leads to a memo with no end within the limit of {MAX_MEMO:,} bytes")
        return Memo(data, True, data.endswith(b"\0"))

    @property
    def plain_file(self) -> ReleasableFile | None:
        """The file as it is on the disk, unless changes to it are being staged."""
        return self._file if isinstance(self._file, ReleasableFile) else None

    def release(self) -> None:
        if self.plain_file:
            self.plain_file.release()

    def close(self) -> None:
        self._file.close()


def _ends_lines_with_a_letter(data: bytes, encoding: str) -> bool:
    """Test whether 8D 0A in a `.fpt` memo is a letter and a line end, such as cp866's `Н`.

    FoxPro has no soft returns, but Clipper 5 writes these files too. It puts its soft returns after a blank,
    and ends lines with 0D 0A.
    """
    letter = SOFT_RETURN[:1].decode(encoding, "replace")
    if not letter.isalpha() or b"\r\n" in data:
        return False
    count = data.count(SOFT_RETURN)
    may_be_initial = count == 1 and letter.isupper()
    return may_be_initial or data.count(b"\n") > count or data.count(b" " + SOFT_RETURN) * 2 <= count


def memo_text(data: bytes, encoding: str, is_foxpro: bool = False) -> str:
    """A memo's text, with the editor's soft returns undone and `\\n` for each hard return.

    Clipper Summer '87 puts a soft return in place of a blank; dBASE and Clipper 5 put it after one.
    """
    if SOFT_RETURN not in data or (is_foxpro and _ends_lines_with_a_letter(data, encoding)):
        text = data.decode("ascii") if data.isascii() else data.decode(encoding, "replace")
    elif is_single_byte(encoding):
        data = data.replace(b" " + SOFT_RETURN, b" ").replace(SOFT_RETURN, b" ")
        text = data.decode("ascii") if data.isascii() else data.decode(encoding, "replace")
    else:  # 8D may end a character, so only one that is left over is a soft return
        text = data.decode(encoding, "surrogateescape").replace(" \udc8d\n", " ").replace("\udc8d\n", " ")
        text = _ESCAPED.sub("\ufffd", text)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\0").replace("\0", " ") if "\0" in text else text
