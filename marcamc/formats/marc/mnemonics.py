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
# Names that are read, and never written.
_OTHER_NAMES = {
    0x20: "space",
    0x2D: "hyphen",
    0x5E: "spcirc",
    0x5F: "spundscr",
    0x60: "spgrave",
    0x7C: "pipe",
    0x7E: "sptilde",
    0xA3: "ETH",
    0xA7: "mlprime",
    0xAE: "alif",
    0xB0: "ayn",
    0xB7: "mlPrime",
    0xC7: "szlig",
    0xC8: "euro",
    0xE8: "diaer",
    0xF1: "hookr",
    0xF7: "hookl",
}
_BYTES = {name: byte for byte, name in _NAMES.items()} | {name: byte for byte, name in _OTHER_NAMES.items()}
_SIGNS = (
    "mdash ndash lsquo rsquo ldquo rdquo laquo raquo hellip cent yen sect para trade frac12 frac14 frac34 "
    "amp apos ast colon comma commat equals excl gt lpar lsqb lt num percnt period plus quest quot rpar rsqb "
    "semi sol verbar brvbar bull curren dagger Dagger divide micro nbsp not ordf ordm shy sup1 sup2 sup3 "
    "times IJlig ijlig fnof"
)
_HELD = "\x01"
"""Stands for a character while the MARC-8 around it is decoded. It is the same in every character set."""

_MNEMONIC = re.compile(r"\{([0-9A-Za-z]{2,9}|U\+[0-9A-Fa-f]{4,6})\}")
_MNEMONIC_OR_LITERAL = re.compile(f"{_MNEMONIC.pattern}|[^\0\x02-\x7f]")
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
    return _letters().get(name) or _letter_with_mark(name)


def _letter_with_mark(name: str) -> str | None:
    """The character for a letter and an accent's name, as in `{Scommab}`."""
    mark = marc8.ANSEL.get(_BYTES.get(name[1:], 0))
    if not (name[0].isalpha() and mark and mark in marc8.MARKS):
        return None
    letter = unicodedata.normalize("NFC", name[0] + mark)
    return letter if len(letter) == 1 else None


def unknown_names(body: str) -> list[str]:
    """The words in braces that name no character, each once."""
    names = dict.fromkeys(_MNEMONIC.findall(body))
    return [
        f"{{{name}}}" for name in names if name[0].isalpha() and _byte(name) is None and not _character(name)
    ]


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


def decode_marc8(body: str) -> str:
    """Decode text whose mnemonics stand for MARC-8's bytes. A letter typed as it stands is kept.

    `{esc}p0{esc}s Café {acute}e` gives `⁰ Café é`. References are left for the caller to expand.
    """
    held: list[str] = []

    def replace(match: re.Match[str]) -> str:
        byte = _byte(match[1]) if match[1] else None
        if byte is not None and chr(byte) != _HELD:
            return chr(byte)
        character = _HELD if byte else _character(match[1]) if match[1] else match[0]
        if not character:
            return match[0]
        held.append(character)
        return _HELD

    text = marc8.decode(_MNEMONIC_OR_LITERAL.sub(replace, body).encode("latin-1")).text
    characters = iter(held)
    return re.sub(_HELD, lambda _: next(characters), text)
