"""The text of cells that do not depend on a code page: numbers, dates, logicals and binary values."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Literal

from dbase_bridge.faults import Kind
from dbase_bridge.header import Descriptor

Holds = Literal["text", "memo", "number", "date", "logical", "binary"]

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_WHOLE = re.compile(r"([-+]?\d+)\.0*", re.ASCII)
_LOGICALS = dict.fromkeys("TtYy", "true") | dict.fromkeys("FfNn", "false") | {"?": "", "": ""}
_JULIAN_DAY_OF_YEAR_1 = 1_721_426


class BadCell(Exception):
    """A cell is no value of its type. `text` is what the row gets in its place."""

    def __init__(self, kind: Kind, message: str, text: str) -> None:
        super().__init__(message)
        self.kind, self.text = kind, text


def plain(cell: bytes) -> str:
    return cell.replace(b"\0", b" ").strip().decode("latin-1")


def _number(cell: bytes) -> str:
    text = plain(cell)
    if not text or _NUMBER.fullmatch(text):
        return text
    if _NUMBER.fullmatch(pointed := text.replace(",", ".")):  # as programs in a European locale write it
        return pointed
    if text in (".", "-", "-."):
        raise BadCell(Kind.NUMBER, f'the number "{text}" has no digits, and is read as empty.', "")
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


def _integer(cell: bytes) -> str:
    return str(int.from_bytes(cell, "little", signed=True))


def _currency(cell: bytes) -> str:
    return f"{Decimal(_integer(cell) + 'e-4'):f}"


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


def in_memo_file(column: Descriptor) -> bool:
    """B is a memo in dBASE, and a double in Visual FoxPro."""
    return column.type in "MGPW" or (column.type == "B" and column.width != 8)


def reading(column: Descriptor) -> tuple[Holds, Callable[[bytes], str] | None]:
    """A column's kind of content, and the function that gives a cell's text (None for text and memos)."""
    if in_memo_file(column):
        return "memo" if column.type == "M" else "binary", None
    match column.type, column.width:
        case "C" | "V", _:
            return "text", None
        case "N" | "F", _:
            return "number", _number if column.decimals else _whole_number
        case "D", 8:
            return "date", _date
        case "L", _:
            return "logical", _logical
        case "I" | "+", _:
            return "number", _integer
        case "Y", 8:
            return "number", _currency
        case "B", 8:
            return "number", _double
        case "T" | "@", 8:
            return "text", _date_and_time
    return "binary", bytes.hex
