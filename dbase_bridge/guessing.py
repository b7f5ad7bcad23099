"""Work out a code page from text, and notice text that was typed in another."""

from __future__ import annotations

import codecs
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property, lru_cache
from math import isqrt
from typing import NamedTuple

from dbase_bridge.codepages import is_single_byte
from dbase_bridge.plausibility import LANGUAGES, LATIN, character_cost, cost, usual_letters

_WESTERN = tuple(LATIN)[:11]
_CENTRAL = ("Czech", "Slovak", "Polish", "Hungarian", "Croatian", "Romanian")
_CYRILLIC = ("Russian", "Ukrainian", "Bulgarian", "Serbian")
_BALTIC = ("Lithuanian", "Latvian", "Estonian")


class _Candidate(NamedTuple):
    rarity: float
    """The evidence it needs before it is preferred to the commonest code pages."""
    languages: Sequence[str]
    twin: str | None = None
    """The code page of the same office's other machines: Windows for DOS, and DOS for Windows."""


_CANDIDATES = {
    "cp437": _Candidate(0, _WESTERN, "cp1252"),
    "cp1252": _Candidate(0, _WESTERN, "cp850"),
    "cp850": _Candidate(0.5, _WESTERN, "cp1252"),
    "cp858": _Candidate(3, _WESTERN, "cp1252"),
    "cp865": _Candidate(4, ("Danish",), "cp1252"),
    "cp860": _Candidate(6, ("Portuguese",), "cp1252"),
    "cp863": _Candidate(9, ("French",), "cp1252"),
    "cp861": _Candidate(9, ("Icelandic",), "cp1252"),
    "mac-roman": _Candidate(8, _WESTERN),
    "cp1250": _Candidate(4, _CENTRAL, "cp852"),
    "cp852": _Candidate(4, _CENTRAL, "cp1250"),
    "iso8859-2": _Candidate(7, _CENTRAL),
    "mazovia": _Candidate(7, ("Polish",), "cp1250"),
    "kamenicky": _Candidate(8, ("Czech", "Slovak"), "cp1250"),
    "cp1254": _Candidate(5, ("Turkish",), "cp857"),
    "cp857": _Candidate(5, ("Turkish",), "cp1254"),
    "cp1257": _Candidate(8, _BALTIC, "cp775"),
    "cp775": _Candidate(9, _BALTIC, "cp1257"),
    "cp866": _Candidate(3, _CYRILLIC, "cp1251"),
    "cp1251": _Candidate(3, _CYRILLIC, "cp866"),
    "koi8-r": _Candidate(7, _CYRILLIC),
    "koi8-u": _Candidate(9, ("Ukrainian",)),
    "cp855": _Candidate(10, _CYRILLIC, "cp1251"),
    "iso8859-5": _Candidate(10, _CYRILLIC),
    "cp1253": _Candidate(5, ("Greek",), "cp737"),
    "cp737": _Candidate(5, ("Greek",), "cp1253"),
    "iso8859-7": _Candidate(8, ("Greek",)),
    "cp869": _Candidate(10, ("Greek",), "cp1253"),
    "cp1255": _Candidate(8, ("Hebrew",), "cp862"),
    "cp862": _Candidate(9, ("Hebrew",), "cp1255"),
    "cp1256": _Candidate(8, ("Arabic",)),
    "cp874": _Candidate(9, ("Thai",)),
    "gbk": _Candidate(5, ("Chinese",)),
    "cp950": _Candidate(6, ("Traditional Chinese",)),
    "cp932": _Candidate(6, ("Japanese",)),
    "euc_jp": _Candidate(9, ("Japanese",)),
    "cp949": _Candidate(6, ("Korean",)),
}
_ANY = _Candidate(10, LANGUAGES)

_SURE = 6.0
"""The lead over every other reading that makes a guess sure."""
_STRONG, _STRONG_BY_WORD = 10.0, 3.0
"""The lead over a declared code page that overrules it: in all, and for each word that would change."""
_DOUBTFUL = 4.0
"""The lead over a declared code page that is worth a warning."""
_MARKS = "¨´°·¬§"
"""Signs that typists put beside a word for want of the right one, such as ¨ for a quotation mark."""
_NOISE = 11.0
"""The cost for each byte above which no reading is text."""
_CLEARLY, _CLEARLY_IN_A_MIX = 14.0, 3.0
"""The score that a row must gain in another code page: less once others have shown that there is a mix."""

_ASCII = bytes(range(128))
_HIGH = bytes(range(128, 256))
_NOT_ASCII = re.compile(r"[^\0-\x7f][^\0-\x7f]*")
_OUTLINE = b" " * 33 + b"a" * 95 + b"#" * 128
_FIGURES = re.compile(rb"[0-9]+")
_RULED_LINE = re.compile(rb"([\x80-\xff])\1{3,}")


def _words(data: bytes) -> list[bytes]:
    """The words that are not ASCII. Most are, so the search is for the other bytes."""
    outline, words, end = data.translate(_OUTLINE), [], 0
    while (found := outline.find(b"#", end)) >= 0:
        start = max(outline.rfind(b" ", end, found) + 1, end, found - 40)
        end = outline.find(b" ", found) % (len(data) + 1)
        if not _RULED_LINE.search(word := data[start : min(end, start + 200)]):
            words.append(word)
    return words


def _is_utf8(word: bytes) -> bool:
    """A cell's width may have cut the last character short."""
    try:
        return not codecs.utf_8_decode(word, "strict", False)[0].isascii()
    except UnicodeDecodeError:
        return False


class Sample:
    """A bounded set of the words that are not ASCII: the first ones, and any that bring a new byte."""

    def __init__(self, data: bytes = b"") -> None:
        self.words: Counter[bytes] = Counter()
        self._first_like: dict[bytes, bytes] = {}
        """Words that differ only in their figures are one word."""
        self._known = _ASCII
        self._room = 6000
        self.add(data)

    @property
    def is_full(self) -> bool:
        return self._room <= 0

    def wants(self, data: bytes) -> bool:
        return not data.isascii() and (self._room > 0 or bool(data.translate(None, self._known)))

    def add(self, data: bytes) -> None:
        if not self.wants(data):
            return
        self._room -= len(data) // 256
        for word in _words(data):
            word = self._first_like.get(like := _FIGURES.sub(b"0", word), word)
            new = word.translate(None, self._known)
            if new or self._room > 0:
                self._room -= 4 if word in self.words else len(word)
                self._known += bytes(set(new))
                self.words[word] += 1
                self._first_like[like] = word


class Guess(NamedTuple):
    encoding: str
    sure: bool
    example: str = ""
    """A word as it reads in that code page."""
    runner_up: str | None = None
    """The next best code page that reads the sample differently.

    For a declared code page that stands, it is one that reads clearly better, if any does.
    """


class _Reading(NamedTuple):
    cost: float
    encoding: str
    text: str


def guess(sample: Sample, declared: str | None = None) -> Guess:
    """Choose the code page in which a sample reads best. A `declared` one yields only to strong evidence."""
    if not sample.words:
        return Guess(declared or "cp437", True)
    others = [word for word, _ in sample.words.most_common() if not _is_utf8(word)]
    if len(others) * 2 < len(sample.words):
        in_utf8 = list(filter(_is_utf8, sample.words))
        # A word or two in another code page may be valid UTF-8 by chance.
        if not declared or _read(in_utf8, "utf-8").cost <= _read(in_utf8, declared).cost:
            return Guess("utf-8", True, in_utf8[0].decode("utf-8", "ignore"))
        others += in_utf8
    words = _varied(others)
    return _check_declared(words, declared) if declared else _best(words)


def _varied(words: Iterable[bytes]) -> list[bytes]:
    """Thin out the words that have the same bytes beyond ASCII: a hundred with Ñ are not a hundred proofs."""
    alike = defaultdict(list)
    for word in words:
        alike[word.translate(None, _ASCII)].append(word)
    return [word for group in alike.values() for word in group[: isqrt(4 * len(group))]]


@cache
def _without_capital(encoding: str) -> re.Pattern[str]:
    """Match, among capitals, a small letter whose capital the code page lacks: in cp437, CANCIóN."""
    letters = [char for char in _HIGH.decode(encoding, "ignore") if char in LATIN["Western names"]]
    lacking = "".join(char for char in letters if not char.upper().encode(encoding, "ignore")) or "\0"
    return re.compile(f"[{lacking}](?:(?=[A-Z])(?<![a-z].)|(?<=[A-Z][A-Z].)(?![a-z]))")


def _read(words: Sequence[bytes], encoding: str) -> _Reading:
    text = b" ".join(words).decode(encoding, "replace")
    meant = _without_capital(encoding).sub(lambda letter: letter[0].upper(), text)
    return _Reading(cost(meant, _CANDIDATES.get(encoding, _ANY).languages)[0], encoding, text)


def _ranking(words: Sequence[bytes]) -> list[_Reading]:
    readings = (_read(words, name) for name in _CANDIDATES)
    return sorted(one._replace(cost=one.cost + _CANDIDATES[one.encoding].rarity) for one in readings)


def _is_noise(best: _Reading, words: Sequence[bytes]) -> bool:
    size = len(b" ".join(words))
    return size > 3 and best.cost > _NOISE * size


def _best(words: Sequence[bytes]) -> Guess:
    best, *rest = _ranking(words)
    second = next(reading for reading in rest if reading.text != best.text)
    sure = second.cost - best.cost >= _SURE and not _is_noise(best, words)
    example = telling_word(words, best.encoding, None if sure else second.encoding).decode(
        best.encoding, "replace"
    )
    return Guess(best.encoding, sure, example, second.encoding)


def likely_code_pages(sample: Sample, encoding: str) -> list[str]:
    """This code page, its DOS or Windows twin, and then the others by likelihood. No two read alike."""
    words = _varied(word for word, _ in sample.words.most_common())
    names = [encoding, _CANDIDATES.get(encoding, _ANY).twin or "cp1252"]
    if any(map(_is_utf8, words)):
        names.append("utf-8")
    by_text: dict[str, str] = {}
    for name in [*names, *(reading.encoding for reading in _ranking(words))]:
        by_text.setdefault(_read(words, name).text, name)
    return list(by_text.values())


def _is_lone_sign(word: str) -> bool:
    """Test for one sign among no letters, such as a table's ruling. It tells no code page."""
    signs = {char for char in word if not char.isascii()}
    return len(signs) == 1 and "\ufffd" not in signs and not any(map(str.isalpha, word))


def _is_evidence(word: str) -> bool:
    return not _is_lone_sign(word) and not word.strip(_MARKS + _ASCII.decode()).isascii()


def _check_declared(words: Sequence[bytes], declared: str) -> Guess:
    """Keep a declared code page, unless another reads far better, both in all and word for word."""
    kept = Guess(declared, True, words[0].decode(declared, "replace"))
    evidence = [word for word in words if _is_evidence(word.decode(declared, "replace"))]
    if not evidence:
        return kept
    stated, best = _read(evidence, declared), _ranking(evidence)[0]
    lead = stated.cost - best.cost
    if best.text == stated.text or lead < _DOUBTFUL:
        return kept
    changed = sum(
        word.decode(declared, "replace") != word.decode(best.encoding, "replace") for word in evidence
    )
    if lead < max(_STRONG, _STRONG_BY_WORD * changed) or _is_noise(best, evidence):
        return kept._replace(sure=False, runner_up=best.encoding)
    return _best(words)


def telling_word(words: Sequence[bytes], encoding: str, other: str | None) -> bytes:
    """Pick a word that two code pages read differently: if possible a plain one, and better in `encoding`.

    With no `other`, it is compared with its DOS or Windows twin.
    """
    twin = _CANDIDATES.get(encoding, _ANY).twin or encoding
    rival = other or twin
    different = [word for word in words if word.decode(encoding, "replace") != word.decode(rival, "replace")]
    text = b" ".join(words[:200]).decode(encoding, "replace")
    _, language = cost(text, _CANDIDATES.get(encoding, _ANY).languages)

    def merit(word: bytes) -> tuple[bool, ...]:
        readings = [word.decode(name, "replace") for name in (encoding, twin, rival)]
        chosen, in_twin, in_rival = (cost(reading, [language])[0] for reading in readings)
        is_plain = len(readings[0]) > 2 and readings[0].isalpha()
        # In a mixed table, a word that reads better in the twin is from one of the odd rows.
        return chosen <= in_twin, is_plain, chosen < in_rival

    return max((different or words)[:30], key=merit)


class Proofreader:
    """Finds the rows or lines that read clearly better in another code page than in the chosen one.

    Without a sample it trusts the code page, and doubts only bytes that are not text in it.
    """

    def __init__(self, encoding: str, sample: Sample | None) -> None:
        self.encoding, self._trusting = encoding, sample is None
        self._words = list(sample.words) if sample else []
        self._gain = lru_cache(maxsize=4096)(self._measure_gain)

    @cached_property
    def _language(self) -> str:
        text = b" ".join(self._words).decode(self.encoding, "replace")
        return cost(text, _CANDIDATES.get(self.encoding, _ANY).languages)[1]

    @cached_property
    def _doubtful(self) -> re.Pattern[str]:
        if self._trusting or not is_single_byte(self.encoding):
            return re.compile("\ufffd")
        language, twin = self._language, _CANDIDATES.get(self.encoding, _ANY).twin or self.encoding
        chars = dict(enumerate(_HIGH.decode(self.encoding, "replace"), 0x80))
        odd = {byte for byte, char in chars.items() if char not in usual_letters(language)}
        twins = dict(enumerate(_HIGH.decode(twin, "replace"), 0x80))
        better = {b for b in odd if character_cost(twins[b], language) < character_cost(chars[b], language)}
        leads, trails = set(range(0xC2, 0xF5)), set(range(0x80, 0xC0))  # of a character in UTF-8

        def any_of(chosen: set[int]) -> str:
            return f"[\ufffd{''.join(chars[byte] for byte in sorted(chosen))}]"

        in_utf8 = f"{any_of(leads & odd)}{any_of(trails)}|{any_of(leads)}{any_of(trails & odd)}"
        return re.compile(f"{any_of(better)}|{in_utf8}")

    def doubts(self, text: str) -> bool:
        """A quick test: whether decoded text has any character that makes `better` worth asking."""
        if text.isascii():
            return False
        accents = text.encode("utf-8", "replace").translate(None, _ASCII).decode()
        if not self._doubtful.search(accents):  # much quicker than a search of all the text
            return False
        if len(text) > 200:  # a long memo is searched in the form that its few accents leave
            text = " ".join(_NOT_ASCII.findall(text))
        return self._doubtful.search(text) is not None

    @cached_property
    def _rivals(self) -> dict[str, float]:
        """The code pages that may be mixed in, and what a row must gain in each."""
        if self._trusting:
            return {}
        if self.encoding == "utf-8":
            others = [word for word in self._words if not _is_utf8(word)]
            return {_best(_varied(others)).encoding if others else "cp1252": 0.0}
        rivals = {}
        for rival in filter(None, ("utf-8", _CANDIDATES.get(self.encoding, _ANY).twin)):
            gains = [gain for word in self._words if (gain := self._gain(word, rival)) >= _SURE]
            is_mix = sum(gains) > 2 * _CLEARLY or (bool(gains) and len(gains) * 3 > len(self._words))
            rivals[rival] = _CLEARLY_IN_A_MIX if is_mix else _CLEARLY
        return rivals

    def _measure_gain(self, word: bytes, rival: str) -> float:
        if "utf-8" in (rival, self.encoding) and _is_utf8(word) != (rival == "utf-8"):
            return -100.0
        if "utf-8" not in (rival, self.encoding) and _is_lone_sign(word.decode(self.encoding, "replace")):
            return 0.0
        languages = LANGUAGES if "utf-8" in (rival, self.encoding) else (self._language,)
        now = cost(word.decode(self.encoding, "replace"), (self._language,))[0]
        return now - cost(word.decode(rival, "replace"), languages)[0]

    def better(self, cells: Sequence[bytes]) -> tuple[str, list[int]] | None:
        """Another code page for one row, and the indexes of the cells that gain by it."""
        words = [_words(cell)[:50] for cell in cells]
        for rival, needed in self._rivals.items():
            gains = [sum(self._gain(word, rival) for word in cell) for cell in words]
            if sum(gain for gain in gains if gain > 0) > needed:
                return rival, [index for index, gain in enumerate(gains) if gain > 0]
        return None


def first_difference(data: bytes, one: str, other: str) -> tuple[str, str]:
    """The first word that two code pages read differently, as each reads it."""
    readings = ((word.decode(one, "replace"), word.decode(other, "replace")) for word in data.split())
    return next(((a[:40], b[:40]) for a, b in readings if a != b), ("", ""))
