"""Names of code pages, the header's language driver byte, and two DOS code pages that Python lacks."""

from __future__ import annotations

import codecs
import re
from functools import cache

# fmt: off
_DRIVERS = {
    "cp437": b"\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b",
    "cp850": b"\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37",
    "cp1252": b"\x03\x57\x58\x59", "cp852": b"\x64\x1f\x22\x23\x40\x87", "cp866": b"\x65\x26",
    "cp865": b"\x66\x08\x17", "cp861": b"\x67", "cp863": b"\x6c\x1c", "cp860": b"\x24",
    "kamenicky": b"\x68", "mazovia": b"\x69", "cp737": b"\x6a\x86", "cp857": b"\x6b\x88",
    "cp950": b"\x78\x4f", "cp949": b"\x79\x4e", "gbk": b"\x7a\x4d", "cp932": b"\x7b\x13",
    "cp874": b"\x7c\x50", "cp1255": b"\x7d", "cp1256": b"\x7e",
    "cp1250": b"\xc8", "cp1251": b"\xc9", "cp1254": b"\xca", "cp1253": b"\xcb", "cp1257": b"\xcc",
    "mac-roman": b"\x04", "mac-cyrillic": b"\x96", "mac-latin2": b"\x97", "mac-greek": b"\x98",
}
# fmt: on
DRIVER_CODE_PAGES = {byte: name for name, drivers in _DRIVERS.items() for byte in drivers}

# Each is code page 437 with other letters from byte 80 on.
_OWN = {
    "mazovia": "ÇüéâäàąçêëèïîćÄĄĘęłôöĆûùŚÖÜ¢Ł¥śƒŹŻóÓńŃźż",
    "kamenicky": "ČüéďäĎŤčěĚĹÍľĺÄÁÉžŽôöÓůÚýÖÜŠĽÝŘťáíóúňŇŮÔšřŕŔ¼§",
}
_ALIASES = {"cp620": "mazovia", "cp667": "mazovia", "cp790": "mazovia", "cp895": "kamenicky"}
_ALIASES |= {"keybcs2": "kamenicky", "cp65001": "utf-8", "ansi": "cp1252", "oem": "cp437", "dos": "cp437"}
# Windows' numbers for the code pages that Python knows by another name.
_ALIASES |= {f"cp{28590 + part}": f"iso8859-{part}" for part in (*range(1, 10), 13, 15)}
_ALIASES |= {"cp20866": "koi8-r", "cp21866": "koi8-u", "cp20127": "ascii", "cp54936": "gb18030"}
_ALIASES |= {
    "cp10000": "mac-roman",
    "cp10006": "mac-greek",
    "cp10007": "mac-cyrillic",
    "cp10029": "mac-latin2",
}
_ALIASES |= {"cp10079": "mac-iceland", "cp10081": "mac-turkish", "cp20932": "euc_jp", "cp51932": "euc_jp"}
_ALIASES |= {"cp20936": "gb2312", "cp51949": "euc_kr"}
_ASCII = bytes(range(32, 127)) + b"\\u0041\r\n\x1b$B"


def _own_codec(name: str) -> codecs.CodecInfo | None:
    if name not in _OWN:
        return None
    cp437 = bytes(range(256)).decode("cp437")
    letters = cp437[:128] + _OWN[name] + cp437[128 + len(_OWN[name]) :]
    places = codecs.charmap_build(letters)
    return codecs.CodecInfo(
        lambda text, errors="strict": codecs.charmap_encode(text, errors, places),
        lambda data, errors="strict": codecs.charmap_decode(data, errors, letters),
        name=name,
    )


codecs.register(_own_codec)


def code_page(name: str) -> str:
    """Python's name for a code page as people and `.cpg` files write it: `850`, `ANSI 1251`, `LDID/87`.

    Raises LookupError if there is none.
    """
    plain = name.strip().lower()
    if driver := re.fullmatch(r"ldid/(\d{1,3})", plain):
        plain = DRIVER_CODE_PAGES.get(int(driver[1]), plain)
    elif iso := re.fullmatch(r"(?:iso)?[-_ ]?8859[-_ ]?(\d+)", plain):
        plain = f"iso8859-{iso[1]}"
    elif number := re.fullmatch(r"(?:ansi|oem|dos|ibm|windows|win|cp|code ?page)?[-_ ]?(\d{3,5})", plain):
        plain = f"cp{number[1]}"
    try:
        found = codecs.lookup(_ALIASES.get(plain, plain)).name
        b"    ".decode(found, "replace")  # refuses codecs such as base64, which are not for text
    except (LookupError, ValueError):
        raise LookupError(f"there is no code page {name!r}") from None
    if found.endswith("unicode-escape") or found == "punycode":
        raise LookupError(f"there is no code page {name!r}")
    return found


def named_driver_code_page(driver: str) -> str | None:
    """Look up the code page of a dBASE 7 language driver, such as `DB850DE0` or `DBWINUS0`."""
    if driver.upper().startswith("DBWIN"):
        return "cp1252"
    number = re.match(r"DB(\d{3})", driver.upper())
    if number is None:
        return None
    if number[1] == "867":  # Borland's number for it
        return "kamenicky"
    try:
        return table_code_page(number[1])
    except LookupError:
        return None


@cache
def extends_ascii(encoding: str) -> bool:
    """Whether ASCII reads as itself, as a table's blanks, digits and names need."""
    try:
        return _ASCII.decode(encoding) == _ASCII.decode("ascii")
    except UnicodeError:
        return False


def table_code_page(name: str) -> str:
    """The same as `code_page`, but only for one that a table can be in."""
    encoding = code_page(name).removesuffix("-sig")
    if not extends_ascii(encoding):
        raise LookupError(f"a dBASE table cannot be in {name!r}")
    return encoding


@cache
def is_single_byte(encoding: str) -> bool:
    pairs = b"\xc3\xa9\xb0\xa1\x88\xa0"
    return len(pairs.decode(encoding, "replace")) == len(pairs)


def driver_byte(encoding: str) -> int:
    """The header byte that names a code page, or 0 if none does."""
    return _DRIVERS.get(encoding, b"\0")[0]
