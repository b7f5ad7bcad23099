"""The names in braces that MARCMaker and MarcEdit give to characters, such as `{dollar}` and `{acute}`."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

from marcamc.core import escapes
from marcamc.formats.marc import marc8

# The Library of Congress's names for MARC-8's bytes, in runs from the byte given.
_RUNS = {
    0x1B: "esc",
    0x24: "dollar",
    0x5C: "bsol",
    0x7B: "lcub",
    0x7D: "rcub",
    0x8D: "joiner nonjoin",
    0xA1: "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn mlrhring",
    0xB0: "mllhring lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth",
    0xBC: "ohorn uhorn",
    0xC0: "deg scriptl phono copy sharp iquest iexcl",
    0xE0: "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac candra",
    0xF0: "cedil ogon dotb dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil",
    0xFE: "commaa",
}
_NAMES = {first + place: name for first, run in _RUNS.items() for place, name in enumerate(run.split())}
_BYTES = {name: byte for byte, name in _NAMES.items()} | {"diaer": 0xE8, "szlig": 0xC7, "euro": 0xC8}
_SIGNS = (
    "mdash ndash lsquo rsquo ldquo rdquo laquo raquo hellip cent yen sect para trade frac12 frac14 frac34"
)

_MNEMONIC = re.compile(r"\{([0-9A-Za-z]{2,9}|U\+[0-9A-Fa-f]{4,6})\}")
_HEX = re.compile("[0-9A-F]{2}")
_RUN = re.compile(rf"(?:{_MNEMONIC.pattern})++(?:&#x[0-9A-Fa-f]{{1,6}};|[^{{\x1f])?")

FOR_TEXT = {code: f"{{{_NAMES.get(code, f'{code:02X}')}}}" for code in (*range(0x20), 0x7F, *b"$\\{}")} | {
    code: f"{{U+{code:04X}}}" for code in (0x85, 0x2028, 0x2029)
}
"""For `str.translate`: what may not stand as itself in a line of UTF-8."""
FOR_MARC8 = FOR_TEXT | {code: f"{{{_NAMES.get(code, f'{code:02X}')}}}" for code in range(0x80, 0x100)}
"""The same for MARC-8's bytes, taken as Latin-1."""


def _byte(name: str) -> int | None:
    return int(name, 16) if _HEX.fullmatch(name) else _BYTES.get(name)


@cache
def _letters() -> dict[str, str]:
    """Accented letters have their names from SGML, as in `{eacute}`."""
    from html.entities import html5

    named = {name[:-1]: text for name, text in html5.items() if name.endswith(";") and len(text) == 1}
    return {
        name: text
        for name, text in named.items()
        if name in _SIGNS.split() or (text < "\u0250" and unicodedata.normalize("NFD", text)[0] == name[0])
    }


def _character(name: str) -> str | None:
    """The character for a name that is not one of MARC-8's bytes."""
    if name.startswith("U+"):
        text = escapes.expand(f"&#x{name[2:]};")
        return text if len(text) == 1 else None
    return _letters().get(name)


def expand(body: str) -> str:
    """Text with its mnemonics made characters. An accent's name stands before its letter, as in MARC-8."""
    return _RUN.sub(_expand_run, body)


def _expand_run(run: re.Match[str]) -> str:
    found: list[str] = []
    marks = ""
    for name in _MNEMONIC.findall(run[0]):
        byte = _byte(name)
        text = _character(name) if byte is None else chr(byte) if byte < 0x80 else marc8.ANSEL.get(byte)
        if text and byte and text in marc8.MARKS:
            marks += text
        else:
            found += [text or f"{{{name}}}", marks]
            marks = ""
    return "".join([*found, run[0][run.end(1) + 1 - run.start() :], marks])


def as_marc8(body: str) -> bytes:
    """The MARC-8 bytes that a line of ASCII and mnemonics stands for."""

    def replace(match: re.Match[str]) -> str:
        if (byte := _byte(match[1])) is not None:
            return chr(byte)
        return escapes.reference(_character(match[1]) or "") or match[0]

    return _MNEMONIC.sub(replace, body).encode("latin-1")
