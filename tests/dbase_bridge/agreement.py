"""Hold the compiled reader of memos to the Python code. The tests and the fuzzer share this."""

import io
from types import SimpleNamespace

from dbase_bridge import rows
from dbase_bridge.codepages import is_single_byte
from dbase_bridge.memos import MemoFile, memo_text

BLOCK = 64
"""The first memo is at block 8."""


def check_memos(memos, pointers, encoding, suffix):
    """Compare the two paths on a memo file with these bytes after its header. True if it was sound."""
    is_foxpro = suffix == ".fpt"
    data = (bytes(7) + bytes([BLOCK]) if is_foxpro else bytes(20) + bytes([BLOCK])).ljust(512, b"\0") + memos
    found = rows.compiled.read_column(
        io.BytesIO(data), pointers, BLOCK, is_foxpro, encoding, is_single_byte(encoding)
    )
    if found is None:
        return False
    path = SimpleNamespace(
        suffix=suffix,
        open=lambda mode: io.BytesIO(data),
        stat=lambda: SimpleNamespace(st_size=len(data), st_mtime_ns=0),
    )
    path.absolute = lambda: path
    file = MemoFile(path, "dBASE IV")
    assert (file.block_size, file.is_foxpro) == (BLOCK, is_foxpro)
    for pointer, stored, text in zip(pointers, *found, strict=True):
        block = rows._block_number(pointer)
        assert (stored, True, True) == (file.read(block) if block else (b"", True, True)), (data, pointer)
        assert text == memo_text(stored, encoding, is_foxpro), stored
    return True
