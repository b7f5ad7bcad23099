"""Work out a code page from text, and notice text that was typed in another."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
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
_HEADER_WORTH, _DEFAULT_HEADER_WORTH = 20.0, 8.0
"""Many programs mark every table as cp1252 or cp437, so those two marks count for less."""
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
    """The next best code page that reads the sample differently."""


def guess(sample: Sample, declared: str | None = None) -> Guess:
    """The code page in which a sample reads best. `declared` is what a header claims."""
    if not sample.words:
        return Guess(declared or "cp437", True)
    others = [word for word, _ in sample.words.most_common() if not _is_utf8(word)]
    if len(others) * 2 < len(sample.words):
        return Guess("utf-8", True, next(filter(_is_utf8, sample.words)).decode("utf-8", "ignore"))
    # A word counts for more if it is common, but not so much that it outvotes all the others.
    return _best([word for word in others for _ in range(1 + sample.words[word].bit_length() // 3)], declared)


def _best(words: Sequence[bytes], declared: str | None) -> Guess:
    data = b" ".join(words)
    ranking: list[tuple[float, str, str]] = []
    for name in dict.fromkeys([*_CANDIDATES, declared or "cp437"]):
        rarity, languages, _ = _CANDIDATES.get(name, _ANY)
        if name == declared:
            rarity = -(_DEFAULT_HEADER_WORTH if name in ("cp1252", "cp437") else _HEADER_WORTH)
        text = data.decode(name, "replace")
        ranking.append((cost(text, languages)[0] + rarity, name, text))
    ranking.sort()
    lowest, name, text = ranking[0]
    next_lowest, runner_up, _ = next(entry for entry in ranking if entry[2] != text)
    noise = lowest > _NOISE * len(data) and len(data) > 3
    if noise and declared:
        return Guess(
            declared, False, words[0].decode(declared, "replace"), name if name != declared else None
        )
    sure = next_lowest - lowest >= _SURE and not noise
    return Guess(name, sure, _example(words, name, runner_up), runner_up)


def _example(words: Sequence[bytes], encoding: str, runner_up: str) -> str:
    """The first word that speaks for a code page against its twin, and if possible against the runner-up."""
    _, languages, twin = _CANDIDATES.get(encoding, _ANY)
    languages = [cost(b" ".join(words[:200]).decode(encoding, "replace"), languages)[1]]

    def lead(word: bytes, other: str) -> bool:
        return cost(word.decode(encoding, "replace"), languages) < cost(
            word.decode(other, "replace"), languages
        )

    best = max(words[:30], key=lambda word: (lead(word, twin or runner_up), lead(word, runner_up)))
    return best.decode(encoding, "replace")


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
            return {_best(others, None).encoding if others else "cp1252": 0.0}
        rivals = {}
        for rival in filter(None, ("utf-8", _CANDIDATES.get(self.encoding, _ANY).twin)):
            gains = [gain for word in self._words if (gain := self._gain(word, rival)) >= _SURE]
            is_mix = sum(gains) > 2 * _CLEARLY or (bool(gains) and len(gains) * 3 > len(self._words))
            rivals[rival] = _CLEARLY_IN_A_MIX if is_mix else _CLEARLY
        return rivals

    def _measure_gain(self, word: bytes, rival: str) -> float:
        if "utf-8" in (rival, self.encoding) and _is_utf8(word) != (rival == "utf-8"):
            return -100.0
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
