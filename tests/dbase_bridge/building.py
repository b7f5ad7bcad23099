"""Tables and memo files built byte by byte, without the code under test."""

import struct

from dbase_bridge import Table


def dbf(columns, rows, *, version=0x03, driver=0, count=None, after=b"\r", end=b"\x1a", row_length=None):
    """`columns` are (name, type, width[, byte 17[, flags]]), and `rows` are bytes that begin with a flag."""
    descriptors = b"".join(
        struct.pack(
            "<11sc4xBBB13x",
            name if isinstance(name, bytes) else name.encode(),
            type.encode(),
            *[*sizes, 0, 0][:3],
        )
        for name, type, *sizes in columns
    )
    row_length = row_length or 1 + sum(column[2] for column in columns)
    sizes = len(rows) if count is None else count, 32 + len(descriptors) + len(after), row_length
    head = struct.pack("<4BIHH17xB2x", version, 90, 4, 30, *sizes, driver)
    return head + descriptors + after + b"".join(row.ljust(row_length) for row in rows) + end


def dbt(*memos, head=b""):
    """Each memo begins a block, from block 1, and must bring its own end mark."""
    return b"".join(
        memo.ljust(-(-len(memo) // 512) * 512, b"\0") for memo in (head.ljust(512, b"\0"), *memos)
    )


def fpt(*memos, block=64):
    """`memos` are (type, data). Returns the file and each memo's block."""
    data, blocks = struct.pack(">I2xH", 0, block).ljust(512, b"\0"), []
    for type, text in memos:
        blocks.append(len(data) // block)
        data += struct.pack(">II", type, len(text)) + text
        data += bytes(-len(data) % block)
    return data, blocks


def save(folder, table, **beside):
    for suffix, content in {"dbf": table, **beside}.items():
        (folder / f"t.{suffix}").write_bytes(content)
    return folder / "t.dbf"


def read(folder, table, encoding=None, **beside):
    """The table, closed, and all its rows."""
    with Table(save(folder, table, **beside), encoding) as opened:
        return opened, list(opened.rows())


def cells(rows):
    return [row.cells for row in rows]


def kinds(holder):
    return [fault.kind.name for fault in holder.faults]
