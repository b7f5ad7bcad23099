"""The text of cells that do not depend on a code page: numbers, dates, logicals and binary values."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Literal

from dbase_bridge.faults import Kind
from dbase_bridge.header import Descriptor

Holds = Literal["text", "memo", "number", "date", "logical", "binary"]
Reading = tuple[Holds, Callable[[bytes], str] | None]

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?P<exponent>[eE][-+]?0*\d{1,3})?", re.ASCII)
_WHOLE = re.compile(r"([-+]?\d+)\.0*", re.ASCII)
_LOGICALS = dict.fromkeys("TtYy", "true") | dict.fromkeys("FfNn", "false") | {"?": "", "": ""}
_JULIAN_DAY_OF_YEAR_1 = 1_721_426


class BadCell(Exception):
    """A cell is no value of its type. `text` is what the row gets in its place, and `value` is quoted."""

    def __init__(self, kind: Kind, message: str, text: str, value: str | None = None) -> None:
        super().__init__(message)
        self.kind, self.text, self.value = kind, text, value or text


def plain(cell: bytes) -> str:
    """Strip a cell's padding. It ends at a NUL, behind which programs in C leave whatever was in memory."""
    return cell.lstrip(b" \0").partition(b"\0")[0].strip().decode("latin-1")


def _number(cell: bytes) -> str:
    text = plain(cell)
    if not text:
        return text
    if number := _NUMBER.fullmatch(text.replace(",", ".")):  # programs in a European locale write a comma
        return f"{Decimal(number[0]):f}" if number["exponent"] else number[0]
    if text in (".", "-", "-."):
        raise BadCell(Kind.NUMBER, f'the number "{text}" has no digits, and is read as empty.', "", text)
    if not text.strip("*."):
        raise BadCell(Kind.NUMBER, f'"{text}" stands for a number that was too wide for its column.', text)
    raise BadCell(Kind.NUMBER, f'"{text}" is not a number.', text)


def _whole_number(cell: bytes) -> str:
    text = _number(cell)
    return whole[1] if "." in text and (whole := _WHOLE.fullmatch(text)) else text


def _date(cell: bytes) -> str:
    text = plain(cell)
    if not text.strip("0"):
        return ""
    try:
        if len(text) == 8 and text.replace(" ", "0").isdecimal():
            return date(int(text[:4]), int(text[4:6]), int(text[6:])).isoformat()
    except ValueError:
        pass
    raise BadCell(Kind.DATE, f'"{text}" is not a calendar date.', text)


def _logical(cell: bytes) -> str:
    text = plain(cell)
    if text not in _LOGICALS:
        raise BadCell(Kind.LOGICAL, f'"{text}" is neither true nor false.', text)
    return _LOGICALS[text]


def _integer(decimals: int, cell: bytes) -> str:
    number = int.from_bytes(cell, "little", signed=True)
    return f"{Decimal(f'{number}e-{decimals}'):f}"


def _dbase_7_integer(cell: bytes) -> str:
    """Big-endian with the sign bit inverted, so that the bytes sort as the numbers do. Zeros are no value."""
    return str(int.from_bytes(cell, "big") - (1 << 31)) if any(cell) else ""


def _dbase_7_double(cell: bytes) -> str:
    """Big-endian, with the sign bit of a positive number inverted, and every bit of a negative one."""
    if not any(cell):
        return ""
    usual = bytes([cell[0] ^ 0x80]) + cell[1:] if cell[0] & 0x80 else bytes(byte ^ 0xFF for byte in cell)
    return _double(usual[::-1])


def _dbase_7_timestamp(cell: bytes) -> str:
    """A big-endian double that counts milliseconds, where 1 January of the year 1 is day 1."""
    if not cell.strip(b" \0"):
        return ""
    try:
        seconds = round(abs(struct.unpack(">d", cell)[0]) / 1000)
        return (datetime.min + timedelta(-1, seconds)).isoformat(" ")
    except (OverflowError, ValueError):
        raise BadCell(Kind.DATE, f"the bytes {cell.hex()} are not a date and time.", cell.hex()) from None


def _julian_date(cell: bytes) -> str:
    """Harbour's and SIx's date of 3 or 4 bytes."""
    if not cell.strip(b" \0"):
        return ""
    try:
        return (date.min + timedelta(int.from_bytes(cell, "little") - _JULIAN_DAY_OF_YEAR_1)).isoformat()
    except OverflowError:
        raise BadCell(Kind.DATE, f"the bytes {cell.hex()} are not a date.", cell.hex()) from None


def _double(cell: bytes) -> str:
    return repr(struct.unpack("<d", cell)[0]).removesuffix(".0")


def _date_and_time(cell: bytes) -> str:
    day, milliseconds = struct.unpack("<II", cell)
    if not day or not cell.strip():
        return ""
    try:
        moment = datetime.min + timedelta(day - _JULIAN_DAY_OF_YEAR_1, round(milliseconds / 1000))
    except OverflowError:
        raise BadCell(Kind.DATE, f"the bytes {cell.hex()} are not a date and time.", cell.hex()) from None
    return moment.isoformat(" ")


_UNKNOWN: Reading = ("binary", bytes.hex)
# By type letter and width.
_FIXED_READINGS: dict[tuple[str, int], Reading] = {
    ("D", 8): ("date", _date),
    ("D", 3): ("date", _julian_date),
    ("D", 4): ("date", _julian_date),
    ("Y", 8): ("number", partial(_integer, 4)),
    ("B", 8): ("number", _double),
    ("T", 8): ("text", _date_and_time),
    ("@", 8): ("text", _date_and_time),
}
_DBASE_7_READINGS: dict[tuple[str, int], Reading] = {
    ("I", 4): ("number", _dbase_7_integer),
    ("+", 4): ("number", _dbase_7_integer),
    ("O", 8): ("number", _dbase_7_double),
    ("@", 8): ("text", _dbase_7_timestamp),
}


def in_memo_file(column: Descriptor) -> bool:
    """B is a memo in dBASE, and a double in Visual FoxPro."""
    return column.type in "MGPW" or (column.type == "B" and column.width != 8)


def reading(column: Descriptor) -> Reading:
    """A column's kind of content, and the function that gives a cell's text (None for text and memos)."""
    if in_memo_file(column):
        return "memo" if column.type == "M" else "binary", None
    if column.product == "dBASE 7" and column.type in "I+O@":
        return _DBASE_7_READINGS.get((column.type, column.width), _UNKNOWN)
    if column.type in "VQ":
        # Q is bytes in Visual FoxPro and text in Harbour. SIx packs a date or a number into a short V.
        is_foxpro = column.product == "Visual FoxPro"
        is_packed = is_foxpro if column.type == "Q" else not is_foxpro and column.width in (3, 4)
        return _UNKNOWN if is_packed else ("text", None)
    match column.type, column.width:
        case "C", _:
            return "text", None
        case "N" | "F", _:
            return "number", _number if column.decimals else _whole_number
        case "L", _:
            return "logical", _logical
        case "I" | "+", 1 | 2 | 3 | 4 | 8:
            return "number", partial(_integer, column.decimals)
    return _FIXED_READINGS.get((column.type, column.width), _UNKNOWN)


def type_doubt(column: Descriptor) -> str | None:
    """Say how a column is read, if its type leaves the meaning of its bytes unknown."""
    if reading(column) == _UNKNOWN:
        return "its bytes are given in hexadecimal"
    if column.type == "V" and column.product != "Visual FoxPro":  # SIx and FlagShip keep a pointer in it
        return "it is read as text, though part of each value may be in another file"
    return None
