"""How unlike real text a reading of some bytes is, as a cost in rough bits.

Two things are weighed: how usual each character is in a language, and whether it suits its
neighbours. Neither needs lower case or whole sentences, which old catalogues often lack.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from math import log2

# Each language's letters beyond ASCII, the commonest first.
LATIN = {
    "Western names": "éüáóöäíñèçãåøúàâêôëæßïîõûòùìœ",
    "French": "éèàêçôîâûùëïœ",
    "German": "üäöß",
    "Spanish": "ñóíáéúü",  # in capitals, Ñ is often the only one
    "Portuguese": "ãçáéíóõêúâôà",
    "Italian": "àèùòéì",
    "Catalan": "óéàíèòçúïü",
    "Dutch": "ëéïèöü",
    "Swedish": "äöåé",
    "Danish": "åøæé",
    "Icelandic": "ðáíóþæöúéý",
    "Czech": "íáěéřýčžšůúňťďó",
    "Slovak": "áíýčéžšúľťóňôäďĺŕ",
    "Polish": "łężąóśćńź",
    "Hungarian": "áéóöíőüúű",
    "Croatian": "čšžćđ",
    "Romanian": "ăţşîâ",
    "Turkish": "ıİüşçğöâî",
    "Lithuanian": "ėšųįžąūčę",
    "Latvian": "āēīšūņļžķčģ",
    "Estonian": "äõüöšž",
}
ALPHABETS = {
    "Russian": "оаеинтрсвлкмдпуяыгзбйьчхжцшюфщэёъ",
    "Ukrainian": "оаниівретксдлумпязьбгйчхцїжшюєфщґ",
    "Bulgarian": "аеоинтрсвлкдпмзъяугбчцжйфхщшюь",
    "Serbian": "аиоенрстувкдмјлпзгбчшцћњжљхфђџ",
    "Greek": "αοιετνσηρκπμλυςίόάέδγωήχθύφώβξζψϊΐϋ",
    "Hebrew": "יוהלתמראבנשעדקחפםכסגטצןזךףץ",
    "Arabic": "اليمونرتةبدعسفهكقحأجصطشخإىزضثذغئءظؤآ",
    "Thai": "านรอกเง่มย้ลวัดีทสติะบปคหแพขจไชใุืู็โำ์ผึถณธศษซญภฟฐฉฝฎฏฤฮฆฑฒฬฯๆ๊๋",
}
# For each: the codec, the byte range of its everyday characters, and the very commonest of them.
IDEOGRAPHS = {
    "Chinese": (
        "gb2312", b"\xb0\xa1", b"\xd7\xf9",
        "的一是不了在人有我他这中大来上国个到说们为子和地出道也时年得就要下以生会自学文书史家市省县用法",
    ),
    "Traditional Chinese": (
        "big5", b"\xa4\x40", b"\xc6\x7e",
        "的一是不了在人有我他這中大來上國個到說們為子和地出道也時年得就要下以生會自學文書史家市台縣用法",
    ),
    "Japanese": ("euc-jp", b"\xb0\xa1", b"\xcf\xd3", "日本人大年一国中学会山田東京文書史市出行者"),
    "Korean": (
        "euc-kr", b"\xb0\xa1", b"\xc8\xfe",
        "이다는의에을를하가고지한로기사서은도리자대수시인정어국나일스아전부니해구적제상주동문학",
    ),
}  # fmt: skip
LANGUAGES = (*LATIN, *ALPHABETS, *IDEOGRAPHS)
_SMALL = {"Icelandic": 5.0, "Estonian": 2.0, "Catalan": 1.0}
"""The penalty for a language with few speakers, so that one odd letter does not choose it."""

# Signs, by the shape that stands for them below: their cost, and where they may stand.
_SIGNS = {
    "(": (7.0, "¿¡„"),  # before a word
    '"': (7.5, "«»“”‘"),  # at either end of one
    ")": (9.0, "®™²³†"),  # after one
    "'": (7.5, "’–—…\xa0"),  # anywhere
    "-": (12.0, "´·\xad"),
    "$": (9.0, "£€§©№½¢•"),  # apart from words
    "%": (12.0, "¼¾±×µ¥"),
    "*": (11.0, "¨¬"),  # typed for want of another sign, at either end of a word
    "º": (7.0, "ºª°"),  # after a figure or an abbreviation
}
_SIGN_OF = {sign: (shape, cost) for shape, (cost, signs) in _SIGNS.items() for sign in signs}
_VOWELS = "aeiouyæøœıаеиоуыэюяієъαεηιουω"
# Greek and Hebrew have letters for the end of a word, some letters begin no word, and ã ends very few.
_OUT_OF_PLACE = re.compile(r"[ςךםןףץ]\w|[σכמנפצ]\b|[ьъыЬЪЫðÐęĘąĄ](?<!\w.)|[ãÃ]\b")
_STRANGE, _IMPOSSIBLE = 16.0, 30.0

# A letter's shape: ASCII a/b, other Latin e/n, other alphabets o/k (vowel/consonant, in its own
# case), h for an alphabet without case, and c for Chinese, Japanese and Korean.
_LATIN_SHAPES, _OTHER_SHAPES = "abABenEN", "okOKh"
_LETTERS = _LATIN_SHAPES + _OTHER_SHAPES
_LOWER, _UPPER = "abenok", "ABENOK"


class _Shapes(dict[int, str]):
    def __missing__(self, point: int) -> str:
        self[point] = shape = _shape(chr(point))
        return shape


_SHAPES = _Shapes()


def _shape(char: str) -> str:
    if char in _SIGN_OF:
        return _SIGN_OF[char][0]
    if char.isascii() and not char.isalpha():
        return "0" if char.isdigit() else " "
    if char >= "\u2e80" and char != "\ufffd":
        return "c"
    if not char.isalpha() and unicodedata.category(char) != "Mn":
        return "?"
    if char >= "\u0590":
        return "h"
    base = unicodedata.normalize("NFD", char.lower())[0]
    vowel, consonant = "ab" if char.isascii() else "en" if char < "\u0370" else "ok"
    shape = vowel if base in _VOWELS and char not in "йЙ" else consonant
    return shape.upper() if char.isupper() and char != "ß" else shape


@cache
def _misfit(before: str, this: str, after: str) -> float:
    """The cost of a character of this shape between these two."""
    sides = (before, after)
    if this in "abAB":
        return 4.0  # counted, because a two-byte character may swallow one
    if this in " 0":
        return 0.0
    if this == "c":
        return 5.0 * sum(side in _LETTERS for side in sides) + 3.0 * ("c" not in sides)
    if this not in _LETTERS:
        return _sign_misfit(before in _LETTERS, this, after in _LETTERS, before == "0")
    foreign = _OTHER_SHAPES if this in _LATIN_SHAPES else _LATIN_SHAPES
    cost = sum(7.0 * (side in foreign) + 3.0 * (side == "0") for side in sides)
    if this in _LATIN_SHAPES:
        cost += 1.5 * sum(side in "enEN" for side in sides)
    if this in _UPPER:
        cost += 9.0 * (before in _LOWER) + 6.0 * (before in _UPPER and after in _LOWER)
    elif this in _LOWER and after in _UPPER:
        # Keyboards lacked most accented capitals, so people typed CANCIóN.
        cost += 3.0 if before in _UPPER else 11.0
    sounds = "".join("v" if s in "aeoAEO" else "c" if s in "bnkBNK" else "_" for s in (before, this, after))
    return cost + {"ccc": 3.0, "vvv": 4.0, "_c_": 4.0, "_v_": 2.0, "_cc": 1.5, "cc_": 1.5}.get(sounds, 0.0)


def _sign_misfit(after_letter: bool, shape: str, before_letter: bool, after_figure: bool) -> float:
    if shape in "'-":
        return 0.0
    if shape == "(":
        return 8.0 * after_letter + 2.0 * (not before_letter)
    if shape in '"*':
        return 8.0 * (after_letter and before_letter)
    if shape == ")":
        return 8.0 * before_letter
    if shape == "º":
        return 7.0 * before_letter + 5.0 * (not after_letter and not after_figure)
    return 5.0 * (after_letter + before_letter) - 2.0 * (after_figure and shape == "$")


@cache
def _letter_costs(language: str) -> dict[str, float]:
    """The cost of each letter in a language. Any catalogue has some foreign names."""
    costs = dict.fromkeys("".join(ALPHABETS.values()), 13.0) | dict.fromkeys("".join(LATIN.values()), 13.5)
    costs |= {letter: 8.0 + log2(rank) for rank, letter in enumerate(LATIN["Western names"], 1)}
    if language in LATIN:
        first = 5.5 if language == "Western names" else 4.5
        costs |= {letter: first + log2(rank) for rank, letter in enumerate(LATIN[language], 1)}
    elif language in ALPHABETS:
        letters = ALPHABETS[language]
        costs |= {letter: 3.2 + 5.5 * rank / len(letters) for rank, letter in enumerate(letters)}
    capitals = {letter.upper(): cost + 0.3 for letter, cost in reversed(costs.items()) if letter != "ς"}
    if language == "Greek":  # capitals drop their accents
        capitals |= dict.fromkeys("ΆΈΉΊΌΎΏ", 10.0) | {"Σ": 3.8}
    return capitals | costs


@lru_cache(maxsize=1 << 14)
def character_cost(char: str, language: str) -> float:
    if char in _SIGN_OF:
        return _SIGN_OF[char][1]
    if known := _letter_costs(language).get(char):
        return known
    if char == "\ufffd" or unicodedata.category(char) in ("Cc", "Co", "Cn"):
        return _IMPOSSIBLE
    if char < "\u2e80":
        return _STRANGE
    if language in IDEOGRAPHS:
        codec, first, last, commonest = IDEOGRAPHS[language]
        kana = language == "Japanese" and "\u3041" <= char <= "\u30fc"
        if kana or char in commonest or char in "、。，：；（）《》「」\u3000":
            return 7.5
        if first <= char.encode(codec, "ignore") <= last:
            return 10.5 if language == "Korean" else 11.5
    return 12.0 if "\uff61" <= char <= "\uff9f" else 20.0  # half-width kana take one byte


def cost(text: str, languages: Iterable[str]) -> tuple[float, str]:
    """The cost of `text` in whichever of these languages suits it best, and that language."""
    shapes = f" {text} ".translate(_SHAPES)
    triples = Counter(zip(shapes, shapes[1:], shapes[2:], strict=False))
    misfit = sum(_misfit(*triple) * count for triple, count in triples.items())
    misfit += 6.0 * len(_OUT_OF_PLACE.findall(text))
    counts = [(char, count) for char, count in Counter(text).items() if char > "\x7f"]
    return min(
        (
            misfit
            + _SMALL.get(language, 0.0)
            + sum(character_cost(char, language) * count for char, count in counts),
            language,
        )
        for language in languages
    )


def usual_letters(language: str) -> str:
    """The letters beyond ASCII that raise no doubt in a language."""
    letters = LATIN.get(language) or ALPHABETS.get(language, "")
    return letters + "".join(letter for letter in letters.upper() if not letter.isascii())
