"""Find headings that differ by one slip in one word, and judge whether it is a slip or another word."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from marcamc.cataloguing.name_words import is_dictionary_word, is_english, is_forename
from marcamc.cataloguing.subjects import well_known_places
from marcamc.cataloguing.wordlists import shipped_words
from marcamc.commands.cluster.groups import Group, Words, words_of

_SHORTEST = 4
_MOST_REPEATED = 4
"""A form that is used more often than this, and than its rival, is no slip."""
_LARGEST_BLOCK = 5_000
_NUMERAL = re.compile("m*(?:c[md]|d?c*)(?:x[cl]|l?x*)(?:i[xv]|v?i*)")
_VOWELS = frozenset("aeiouy")
_SOUND_ALIKE = (
    {"c", "k"},
    {"s", "z"},
    {"c", "s"},
    {"v", "w"},
    {"f", "v"},
    {"d", "t"},
    {"m", "n"},
    {"i", "j"},
)


class Spelt(NamedTuple):
    group: Group
    words: Words


class Slip(NamedTuple):
    """A rarer heading beside a likelier one, and the word in which they differ."""

    rare: Spelt
    usual: Spelt
    place: int

    @property
    def wrong(self) -> str:
        return self.rare.words[self.place]

    @property
    def right(self) -> str:
        return self.usual.words[self.place]

    @property
    def ratio(self) -> float:
        """How many times as common the likelier heading is."""
        return self.usual.group.count / self.rare.group.count


@cache
def _place_words() -> frozenset[str]:
    return frozenset(word for place in well_known_places() for word in words_of(place))


def is_place_word(word: str) -> bool:
    return word in _place_words()


def is_name(word: str) -> bool:
    return is_forename(word) or word in shipped_words("surnames", "surnames")


def is_known(word: str) -> bool:
    return is_english(word) or is_name(word) or is_place_word(word)


def is_swap(first: str, second: str) -> bool:
    """Tell whether two near words have the same letters, as `smtih` and `smith` do."""
    return sorted(first) == sorted(second)


def is_usual_alternation(first: str, second: str) -> bool:
    """Tell whether two near words differ as real names do: Hansen and Hanson, Clark and Clarke."""
    if is_swap(first, second):
        return {first[-2:], second[-2:]} in ({"er", "re"}, {"el", "le"})
    short, long = sorted((first, second), key=len)
    place = next((n for n, letter in enumerate(short) if letter != long[n]), len(short))
    if place == 0:
        return True
    if len(short) == len(long):
        letters = {short[place], long[place]}
        return letters <= _VOWELS or letters in _SOUND_ALIKE
    if place == len(short):
        return long[-1] in "aeinosy"
    return long.endswith("ston") and short.endswith("son")


class Speller:
    """Knows how many distinct headings of the catalogue have each word."""

    def __init__(self, texts: Iterable[str], check: Callable[[], None] = lambda: None) -> None:
        """`check` is called often, and raises to cancel the work."""
        self._check = check
        self.uses: Counter[str] = Counter()
        for text in texts:
            self.uses.update(set(words_of(text)))
        self._triples = Counter(triple for word in self.uses for triple in _triples(word))

    def has_odd_letters(self, wrong: str, right: str) -> bool:
        """Tell whether a word has three letters running that no other word of a large catalogue has."""
        new = set(_triples(wrong)).difference(_triples(right))
        return len(self.uses) > 1000 and any(self._triples[triple] < 2 for triple in new)

    def join_slips(self, headings: Sequence[Spelt], is_slip: Callable[[Slip], bool]) -> None:
        """Join each misspelt heading to the right one: not if it is near two, nor to one that is misspelt."""
        targets: defaultdict[Group, list[Group]] = defaultdict(list)
        for first, second, place in _near_headings(headings, self._check):
            self._check()
            rare, usual = sorted((first, second), key=lambda heading: self._likelihood(heading, place))
            is_well_used = rare.group.count > max(usual.group.count, _MOST_REPEATED)
            if not is_well_used and is_slip(Slip(rare, usual, place)):
                targets[rare.group].append(usual.group)
        for group, found in targets.items():
            right = [target for target in found if target not in targets]
            if len(right) == 1:
                group.join(right[0], "spelling")

    def _likelihood(self, heading: Spelt, place: int) -> tuple[object, ...]:
        word = heading.words[place]
        commonness = min(self._triples[triple] for triple in _triples(word))
        uses = heading.group.count + self.uses[word]
        return is_known(word), uses, is_dictionary_word(word), commonness, word


def _triples(word: str) -> list[str]:
    padded = f" {word} "
    return [padded[start : start + 3] for start in range(len(word))]


def _near_headings(
    headings: Sequence[Spelt], check: Callable[[], None]
) -> Iterator[tuple[Spelt, Spelt, int]]:
    """Yield the pairs that differ by one edit in one word, and that word's place.

    Only headings whose other words are the same are compared, one place at a time, to save memory.
    """
    place = 0
    while headings := [heading for heading in headings if len(heading.words) > place]:
        blocks: defaultdict[Words, list[Spelt]] = defaultdict(list)
        for heading in headings:
            word = heading.words[place]
            if len(word) >= _SHORTEST - 1 and word.isalpha() and not _NUMERAL.fullmatch(word):
                blocks[heading.words[:place] + heading.words[place + 1 :]].append(heading)
        for block in blocks.values():
            check()
            if len(block) > 1:
                by_word = {heading.words[place]: heading for heading in block}
                for first, second in sorted(_near_words(list(by_word))):
                    yield by_word[first], by_word[second], place
        place += 1


def _near_words(words: list[str]) -> set[tuple[str, str]]:
    """Find the pairs that are one edit apart. An edit leaves either the start or the end of a word whole."""
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import extract

    blocks: defaultdict[tuple[int, str, str], list[str]] = defaultdict(list)
    for word in words:
        for length in len(word), len(word) - 1:  # the length of the shorter word of a pair
            half = max(1, (length - 1) // 2)
            blocks[length, word[:half], ""].append(word)
            blocks[length, "", word[-half:]].append(word)
    pairs = set()
    for block in blocks.values():
        for index, word in enumerate(block[:-1]):
            others = block[index + 1 : index + _LARGEST_BLOCK]
            for other, _, _ in extract(word, others, scorer=OSA.distance, score_cutoff=1, limit=None):
                if max(len(word), len(other)) >= _SHORTEST:
                    pairs.add((min(word, other), max(word, other)))
    return pairs
