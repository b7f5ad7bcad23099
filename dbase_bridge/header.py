"""A table's header: its version, its counts and its columns."""

from __future__ import annotations

import struct
from itertools import combinations
from typing import NamedTuple

from dbase_bridge.codepages import DRIVER_CODE_PAGES, named_driver_code_page
from dbase_bridge.faults import Kind, TableError

MAX_HEADER = 0xFFFF

# The version byte: the product that wrote it, and the extension of its memo file.
_VERSIONS = {
    0x02: ("FoxBASE", ""),
    0x03: ("dBASE III", ""),
    0x04: ("dBASE 7", ""),
    0x05: ("dBASE 5", ""),
    0x07: ("Visual Objects", ""),
    0x30: ("Visual FoxPro", ".fpt"),
    0x31: ("Visual FoxPro", ".fpt"),
    0x32: ("Visual FoxPro", ".fpt"),
    0x43: ("dBASE IV", ""),
    0x63: ("dBASE IV", ""),
    0x7B: ("dBASE IV", ".dbt"),
    0x83: ("dBASE III", ".dbt"),
    0x87: ("Visual Objects", ".dbt"),
    0x8B: ("dBASE IV", ".dbt"),
    0x8C: ("dBASE 7", ".dbt"),
    0x8E: ("dBASE IV", ".dbt"),
    0xB3: ("FlagShip", ".dbt"),
    0xCB: ("dBASE IV", ".dbt"),
    0xE5: ("Clipper SIX", ".smt"),
    0xEB: ("dBASE IV", ".dbt"),
    0xF5: ("FoxPro 2", ".fpt"),
    0xFB: ("FoxBASE", ".dbt"),
}
_DBASE_7 = (0x04, 0x8C)
_DBASE_II_HEADER = 521
_TYPES = b"CNFDLMIYBTVQGPW0@+OZ=^248"


class Descriptor(NamedTuple):
    """A column as the header describes it."""

    name: bytes
    type: str
    width: int
    decimals: int
    nullable: bool = False
    product: str = ""
    """The table's maker, since one type letter means different things to different products."""


class Header(NamedTuple):
    product: str
    memo_suffix: str
    """Empty if the version byte does not say."""
    rows: int
    """As claimed, deleted ones included."""
    length: int
    row_length: int
    driver: int
    descriptors: list[Descriptor]
    raw: bytes
    omits_flag: bool = False
    """The stated row length left out the deletion flag, and `row_length` is one more."""

    @property
    def code_page(self) -> str | None:
        """The code page that the header declares, by dBASE 7's driver name or by the driver byte."""
        name = self.raw[32:64].decode("latin-1") if self.product == "dBASE 7" else ""
        return named_driver_code_page(name) or DRIVER_CODE_PAGES.get(self.driver)

    def with_rows(self, count: int) -> bytes:
        """These bytes for a table of `count` rows that has no index file."""
        if self.product == "dBASE II":
            return self.raw[:1] + struct.pack("<H", count) + self.raw[3:]
        flags = bytes([self.raw[28] & 0xFE])
        return self.raw[:4] + struct.pack("<I", count) + self.raw[8:28] + flags + self.raw[29:]


def _is_descriptor(head: bytes, start: int, name_length: int) -> bool:
    type_at = start + name_length
    return len(head) > type_at and head[start] >= 0x20 and head[type_at : type_at + 1].upper() in _TYPES


def _is_dbase_ii(head: bytes) -> bool:
    return head[:1] == b"\x02" and _is_descriptor(head, 8, 11) and head[19] in b"CNL"


def looks_like_table(head: bytes) -> bool:
    """Whether a file that begins so is a table of any version, even one cut off inside its header."""
    if len(head) < 4 or head[0] not in _VERSIONS:
        return False
    if _is_dbase_ii(head):
        return True
    dated = head[2] <= 12 and head[3] <= 31
    if len(head) < 44:
        return dated and (b"\0" in head or not 0x20 <= head[0] < 0x7F)
    described = _is_descriptor(head, 32, 11) or (head[0] in _DBASE_7 and _is_descriptor(head, 68, 32))
    return b"\0" in head[4:32] and (described or (dated and head[32] == 0x0D)) and head[8:10] != b"\0\0"


def parse_header(head: bytes, file_size: int = 0) -> Header:
    """Parse the header of a file, given its first `MAX_HEADER` bytes and one more."""
    if not looks_like_table(head):
        begins = f"It begins {repr(head[:16])[1:]}." if head else "It is empty."
        raise TableError(Kind.NOT_A_TABLE, f"it is not a dBASE table. {begins}")
    length = _DBASE_II_HEADER if _is_dbase_ii(head) else int.from_bytes(head[8:10], "little")
    if len(head) < max(length, 32):
        raise TableError(Kind.TRUNCATED, f"the file ends inside its header, after {len(head):,} bytes.")
    header = _dbase_ii(head[:length]) if _is_dbase_ii(head) else _dbase_iii(head[: max(length, 32)])
    if not header.descriptors:
        raise TableError(Kind.NOT_A_TABLE, "its header describes no columns.")
    if header.product != "dBASE II" and head[15] == 1 and head[length : length + 1] not in b" *":
        raise TableError(Kind.UNSUPPORTED, "it is an encrypted dBASE table, which is not read.")
    if head[length : length + 1] in b" *" and _omits_flag(header, file_size):
        header = header._replace(row_length=header.row_length + 1, omits_flag=True)
    return header._replace(descriptors=_fit_widths(header.descriptors, header.row_length))


def _omits_flag(header: Header, file_size: int) -> bool:
    """Test whether the stated row length is that of the cells alone, though the file has room for flags."""
    widths = sum(column.width for column in header.descriptors)
    left_over = file_size - header.length - header.rows * (widths + 1)
    return header.row_length == widths and 0 <= left_over <= widths


def _dbase_ii(raw: bytes) -> Header:
    rows, row_length = struct.unpack_from("<H3xH", raw, 1)
    descriptors = []
    for name, type, width, decimals in struct.iter_unpack("<11scB2xB", raw[8:520]):
        if name[0] in b"\r\0":
            break
        descriptors.append(Descriptor(name.partition(b"\0")[0], type.decode("latin-1"), width, decimals))
    return Header("dBASE II", "", rows, len(raw), row_length, 0, descriptors, raw)


def _dbase_iii(raw: bytes) -> Header:
    """Parse the header of dBASE III or of any later product."""
    product, memo_suffix = _VERSIONS[raw[0]]
    rows, row_length = struct.unpack_from("<I2xH", raw, 4)
    first, layout = 32, struct.Struct("<11sc4xBBB13x")
    # Some programs put dBASE 7's version byte on a table with the older, shorter descriptors.
    if product == "dBASE 7" and _is_descriptor(raw, 32, 11) and not _is_descriptor(raw, 68, 32):
        product = "dBASE IV"
    if product == "dBASE 7":
        first, layout = 68, struct.Struct("<32scBBB12x")
    descriptors = []
    for start in range(first, len(raw) - layout.size + 1, layout.size):
        name, type, width, decimals, flags = layout.unpack_from(raw, start)
        if name[0] in b"\r\0":
            break
        nullable = product == "Visual FoxPro" and bool(flags & 2)
        letter = type.upper().decode("latin-1")
        descriptors.append(Descriptor(name.partition(b"\0")[0], letter, width, decimals, nullable, product))
    return Header(product, memo_suffix, rows, len(raw), row_length, raw[29], descriptors, raw)


def _fit_widths(descriptors: list[Descriptor], row_length: int) -> list[Descriptor]:
    """Clipper and FoxPro keep a wide C column's high byte in the decimals; Excel leaves rubbish there."""
    spare = row_length - 1 - sum(column.width for column in descriptors)
    if spare < 0:
        problem = f"its header is damaged: the columns take {row_length - spare:,} bytes a row"
        raise TableError(Kind.NOT_A_TABLE, f"{problem}, but the rows are said to have {row_length:,}.")
    marked = [i for i, column in enumerate(descriptors) if column.type == "C" and column.decimals]
    # All of them, or else all but a few.
    choices = (set(marked) - set(but) for size in range(3) for but in combinations(marked[:40], size))
    wide = next((c for c in choices if sum(descriptors[i].decimals for i in c) * 256 == spare), set())
    return [
        column._replace(width=column.width + 256 * column.decimals * (i in wide), decimals=0)
        if column.type == "C"
        else column
        for i, column in enumerate(descriptors)
    ]
