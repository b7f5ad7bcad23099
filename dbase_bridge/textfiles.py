"""Tell the encoding of a text file: by its byte order mark, by the name given, or from its text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from dbase_bridge.guessing import Guess, Proofreader, Sample, guess

_UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")


class TextEncoding(NamedTuple):
    name: str
    found_by: Literal["mark", "name", "nuls", "text", "default"]
    """With `default`, all the bytes so far are ASCII, and later ones may say more."""
    guess: Guess | None = None
    proofreader: Proofreader | None = None
    """Finds the lines that were typed in another code page than the guessed one."""


def stated_encoding(head: bytes, named: str | None = None) -> TextEncoding:
    """Tell the encoding from all but the words: a byte order mark, `named`, or the NULs of UTF-16 or 32."""
    for name in _UNICODE:
        if head.startswith("\ufeff".encode(name)):
            return TextEncoding(name, "mark")
    wide = _by_nuls(head)
    if named in ("utf-16", "utf-32"):
        return TextEncoding(wide if wide and wide.startswith(named) else f"{named}-le", "name")
    if named:
        return TextEncoding(named.removesuffix("-sig"), "name")
    return TextEncoding(wide, "nuls") if wide else TextEncoding("ascii", "default")


def guessed_encoding(blocks: Iterable[bytes]) -> TextEncoding:
    """Guess the code page of text that states none. Blocks are taken only until the sample is full."""
    sample, data = Sample(), b""
    for block in blocks:
        whole_words = max(data.rfind(b" "), data.rfind(b"\n"), len(data) - 1000) + 1
        sample.add(data[:whole_words])
        data = data[whole_words:] + block
        if sample.is_full:
            break
    sample.add(data)
    found = guess(sample)
    return TextEncoding(found.encoding, "text", found, Proofreader(found.encoding, sample))


def _by_nuls(head: bytes) -> str | None:
    start = head[: min(len(head), 4096) // 4 * 4]
    if b"\0" not in start:
        return None
    for name in _UNICODE[:4]:
        text = start.decode(name, "replace")[:-1]
        # Text in any script has blanks, digits or line ends, and next to no other control characters.
        plain, odd = len(re.findall(r"[\t\r\n -~]", text)), len(re.findall("[\0-\x08\x0e-\x19\ufffd]", text))
        if plain * 25 > len(text) and odd * 100 <= len(text):
            return name
    return None
