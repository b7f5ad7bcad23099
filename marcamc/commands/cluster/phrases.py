"""Group the forms of subjects, places, titles and the names of bodies."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from marcamc.cataloguing.name_words import is_dictionary_word, is_english
from marcamc.commands.cluster.forms import Form
from marcamc.commands.cluster.groups import Group, Words, clusters_of, words_of
from marcamc.commands.cluster.spelling import (
    Slip,
    Speller,
    Spelt,
    is_known,
    is_name,
    is_place_word,
    is_swap,
    is_usual_alternation,
)

_ABBREVIATIONS = {
    "assn": "association", "assoc": "association", "bros": "brothers", "corp": "corporation",
    "dept": "department", "govt": "government", "inc": "incorporated", "inst": "institute", "ltd": "limited",
    "natl": "national", "soc": "society", "univ": "university",
}  # fmt: skip
_OPEN_END = re.compile(r"(?<=\d)-(?=--|\s*(?:[):]|$))")
_OPEN_START = re.compile(r"(?<![\w)])(?<!-)(?<!\d )-(?=\d)")
_QUALIFIER = re.compile(r"\(.*")
_STRONG_RATIO = 5


def cluster_phrases(forms: Sequence[Form], speller: Speller, *, are_bodies: bool) -> list[list[Form]]:
    by_letters: dict[str, Spelt] = {}
    for form in forms:
        words = _words(form.text, are_bodies)
        # Blanks do not count, except between numbers.
        letters = "".join(
            [f" {word} " if len(word) < 2 or word.isdigit() else word for word in _joined(words)]
        )
        by_letters.setdefault(letters or form.text, Spelt(Group([]), words)).group.forms.append(form)
    headings = list(by_letters.values())
    del by_letters
    _join_other_orders(headings, are_bodies)
    unjoined = [heading for heading in headings if not heading.group.joined]
    speller.join_slips(unjoined, partial(_is_slip, speller, are_bodies))
    return clusters_of(heading.group for heading in headings)


def _words(text: str, is_body: bool) -> Words:
    text = _OPEN_END.sub(" on", _OPEN_START.sub("to ", text))  # 1945 is neither -1945 nor 1945-
    words = [_ABBREVIATIONS.get(word, word) for word in words_of(text)]
    if is_body:
        words = ["company" if word == "co" and place else word for place, word in enumerate(words)]
    return tuple(words[1:] if len(words) > 1 and words[0] == "the" else words)


def _joined(words: Words) -> list[str]:
    """Run initials together, so that `U. S.` is `US`."""
    joined: list[str] = []
    follows_initial = False
    for word in words:
        is_initial = len(word) == 1 and word.isalpha()
        if is_initial and follows_initial:
            joined[-1] += word
        else:
            joined.append(word)
        follows_initial = is_initial
    return joined


def _join_other_orders(headings: Sequence[Spelt], are_bodies: bool) -> None:
    blocks: defaultdict[str, list[Group]] = defaultdict(list)
    for heading in headings:
        blocks[" ".join(sorted(word for word in heading.words if word != "the"))].append(heading.group)
    for block in blocks.values():
        if 1 < len(block) <= 20:
            block.sort(key=lambda group: (-group.count, "," in group.forms[0].text))
            for index, group in enumerate(block):
                for other in block[:index]:
                    if not other.joined and _is_other_order(group, other, are_bodies):
                        group.join(other, "word order")
                        break


def _is_other_order(rare: Group, usual: Group, are_bodies: bool) -> bool:
    """True for `Art, Greek` and `Greek art`, but not for `History of science` and `Science of history`."""
    texts = rare.forms[0].text, usual.forms[0].text
    first, second = ([_words(level, are_bodies) for level in text.split("--")] for text in texts)
    if len(first) != len(second) or _numbers(first) != _numbers(second):
        return False
    if first[0] == second[0]:  # the same subdivisions in another order
        return sorted(first) == sorted(second) and _places(first) == _places(second)
    if first[1:] != second[1:]:
        return False
    mains = [text.partition("--")[0] for text in texts]
    for inverted, direct in (mains, mains[::-1]):
        if _words(direct, are_bodies) in [_words(text, are_bodies) for text in _uninverted(inverted)]:
            return True
    # Without a comma, `Management science` and `Science management` may both be meant.
    is_rotated = " ".join(first[0]) in " ".join(second[0] * 2)
    is_marked = any("," in main or main[:1].islower() for main in mains)
    return is_rotated and (are_bodies or is_marked or usual.count >= 3 * rare.count)


def _uninverted(text: str) -> list[str]:
    """`Huron, Lake (Mich.)` as `Lake Huron (Mich.)`, and so at each of its commas."""
    qualifier = found[0] if (found := _QUALIFIER.search(text)) else ""
    name = text.removesuffix(qualifier)
    commas = [place for place, character in enumerate(name) if character == ","]
    return [f"{name[place + 1 :]} {name[:place]} {qualifier}" for place in commas]


def _numbers(levels: list[Words]) -> list[str]:
    return [word for level in levels for word in level if word.isdigit()]


def _places(levels: list[Words]) -> list[Words]:
    return [level for level in levels if all(map(is_place_word, level))]


def _differ_in_ending(first: str, second: str) -> bool:
    stem = max(len(first), len(second)) - 2
    return first[:stem] == second[:stem]


def _is_slip(speller: Speller, are_bodies: bool, slip: Slip) -> bool:
    wrong, right = slip.wrong, slip.right
    if is_known(wrong):
        # Two real words are two things, but a body has one name: `Board of Regent`.
        is_plural = are_bodies and f"{min(wrong, right, key=len)}s" == max(wrong, right, key=len)
        return is_plural and is_english(wrong) and not is_name(min(wrong, right)) and slip.ratio >= 2
    elsewhere = speller.uses[wrong] - len(slip.rare.group.forms)
    if elsewhere > 0 and speller.uses[right] < _STRONG_RATIO * speller.uses[wrong]:
        return False
    if min(len(wrong), len(right)) < 4:
        return is_known(right) and slip.ratio >= 2 and len(slip.rare.words) > 2
    if is_swap(wrong, right):
        return True
    if is_dictionary_word(wrong) and (not is_known(right) or _differ_in_ending(wrong, right)):
        return False  # a word of another language
    if is_dictionary_word(right) and not is_name(right):
        return wrong[0] == right[0] or slip.ratio >= 2
    if is_place_word(right) and len(right) > 6:
        return not wrong.startswith(right)
    return _is_slip_in_name(speller, slip)


def _is_slip_in_name(speller: Speller, slip: Slip) -> bool:
    """Judge two proper names, such as Clinton and Clifton, which no dictionary tells apart."""
    wrong, right = slip.wrong, slip.right
    if is_usual_alternation(wrong, right):
        return slip.ratio >= _STRONG_RATIO and wrong[0] == right[0]
    return len(wrong) != len(right) or slip.ratio >= 3 or speller.has_odd_letters(wrong, right)
