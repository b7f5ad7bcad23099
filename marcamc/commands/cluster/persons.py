"""Group the forms of persons' names, and never join namesakes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from marcamc.cataloguing.name_words import is_forename
from marcamc.commands.cluster.forms import Form
from marcamc.commands.cluster.groups import Group, Words, clusters_of
from marcamc.commands.cluster.person_names import Name, read_name, settle
from marcamc.commands.cluster.spelling import (
    Slip,
    Speller,
    Spelt,
    is_known,
    is_name,
    is_swap,
    is_usual_alternation,
)

_INVERTED = re.compile(r"[^,(\d]+, ?(?![JS]r\b)[^\W\d]")
_SHORT_FORENAME = 5
"""A forename of fewer letters than this is often one letter from another real one: Akio and Akiko."""
_MOST_NAMESAKES = 300
"""A form with more fuller candidates than this is joined to none."""


def cluster_persons(forms: Sequence[Form], speller: Speller) -> list[list[Form]]:
    groups = _group(forms)
    spelt = [Spelt(group, _as_words(name)) for name, group in groups.items()]
    speller.join_slips(spelt, partial(_is_slip, speller))
    del spelt
    families: defaultdict[str, list[Name]] = defaultdict(list)
    for name, group in groups.items():
        if not group.joined:
            families[name.surname].append(name)
    for names in families.values():
        if len(names) > 1:
            _join_to_fuller(names, groups)
    return clusters_of(groups.values(), lambda form: bool(_INVERTED.match(form.text)))


def _group(forms: Sequence[Form]) -> dict[Name, Group]:
    readings = [read_name(form.text) for form in forms]
    inverted = {(name.surname, name.forenames) for name, words in readings if not words}
    groups: dict[Name, Group] = {}
    for form, reading in zip(forms, readings, strict=True):
        name = settle(reading, inverted)
        groups.setdefault(name if name.surname else Name(form.text, ()), Group([])).forms.append(form)
    return groups


def _as_words(name: Name) -> Words:
    """The words that may be misspelt, and last, as one, all that must be the same: `jr|dr|1861-1940`."""
    dates = f"{name.born}-{name.died}" if name.born or name.died else ""
    fixed = "|".join([" ".join(name.marks), " ".join(name.titles), dates])
    return name.surname, *name.forenames, "(", *name.fuller, fixed


def _is_slip(speller: Speller, slip: Slip) -> bool:
    wrong, right, words = slip.wrong, slip.right, slip.rare.words
    has_dates = not words[-1].endswith("|")
    is_surname = slip.place == 0
    if not is_surname and is_forename(wrong):
        return False
    if has_dates and is_surname and words[1] != "(":
        return True
    is_attested = speller.uses[wrong] > len(slip.rare.group.forms)
    if is_name(wrong) or min(len(wrong), len(right)) < 4:
        return False
    if is_swap(wrong, right) and not is_usual_alternation(wrong, right):
        return has_dates or not (is_attested or is_known(wrong))
    if is_attested or (is_known(wrong) and not has_dates):
        return False
    return _has_evidence(speller, slip, has_dates)


def _has_evidence(speller: Speller, slip: Slip, has_dates: bool) -> bool:
    """Weigh a word that is no known name and stands in no other heading."""
    wrong, right, words = slip.wrong, slip.right, slip.rare.words
    if is_usual_alternation(wrong, right):
        # Two forenames, such as Eliane and Eliana, unless only one is a name and the other is rare.
        is_supported = slip.place == 0 or (is_forename(right) and wrong[:-1] not in (right, right[:-1]))
        return is_supported and (has_dates or (slip.ratio >= 5 and wrong[0] == right[0]))
    if slip.place and not has_dates and min(len(wrong), len(right)) < _SHORT_FORENAME:
        return speller.has_odd_letters(wrong, right)
    if has_dates or slip.ratio >= 3 or speller.has_odd_letters(wrong, right):
        return True
    has_forename = any(len(word) > 1 for word in words[1:-1])
    return has_forename and (len(wrong) != len(right) or is_name(right))


def _join_to_fuller(names: list[Name], groups: dict[Name, Group]) -> None:
    """Join each name of one surname to the fullest one that it fits, if all that it fits are one person."""
    blocks: defaultdict[tuple[str, str], list[Name]] = defaultdict(list)
    for name in names:
        firsts = {words[0] for words in (name.forenames, name.fuller) if words}
        for first in {"", *firsts, *(word[0] for word in firsts)}:
            for born in {"", name.born}:
                blocks[first, born].append(name)
    for name in names:
        block = blocks[name.forenames[0] if name.forenames else "", name.born]
        if len(block) > _MOST_NAMESAKES:
            continue
        fuller = [other for other in block if _fits(name, other) and not _is_tie(other, name)]
        if not fuller:
            continue
        fullest = max(fuller, key=_fullness)
        if all(_fits(other, fullest) for other in fuller) and _is_enough(name, fullest):
            groups[name].join(groups[fullest], _what_is_lacking(name, fullest))


def _given(name: Name) -> Words:
    """The forenames, spelt out as far as they are known."""
    return name.fuller if _abbreviates(name.forenames, name.fuller) else name.forenames


def _abbreviates(short: Words, full: Words) -> bool:
    return len(short) <= len(full) and all(
        word in (other, other[0]) for word, other in zip(short, full, strict=False)
    )


def _fits(short: Name, full: Name) -> bool:
    """Tell whether `full` says all that `short` does."""
    return (
        short.born in ("", full.born)
        and short.died in ("", full.died)
        and set(short.marks) <= set(full.marks)
        and set(short.titles) <= set(full.titles)
        and (
            _abbreviates(_given(short), _given(full))
            or (not short.fuller and short.forenames == full.forenames)
        )
        and (not short.fuller or _given(short) == short.fuller or short.fuller == full.fuller)
    )


def _fullness(name: Name) -> tuple[int, int, Name]:
    said = sum(map(len, _given(name))) + len(name.born) + len(name.died) + len(name.titles + name.marks)
    return said, len(name.fuller), name


def _is_tie(other: Name, name: Name) -> bool:
    """Of two names that fit each other, only the lesser is joined to the other."""
    return _fullness(other) <= _fullness(name)


def _is_enough(short: Name, full: Name) -> bool:
    """A name that lacks a whole forename may be another person's, unless it has the dates."""
    lengths = (len(full.forenames), len(_given(full)))
    if short.marks != full.marks:
        return False
    if short.born or short.died:
        return True
    return bool(short.forenames) and len(_given(short)) in lengths


def _what_is_lacking(short: Name, full: Name) -> str:
    lacking = {
        "initials": (short.forenames, short.fuller) != (full.forenames, full.fuller),
        "dates": (short.born, short.died) != (full.born, full.died),
        "title": short.titles != full.titles,
    }
    return ", ".join(reason for reason, applies in lacking.items() if applies)
