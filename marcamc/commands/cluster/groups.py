"""A group of forms that are taken for one heading, and the choice of the form to propose."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from marcamc.cataloguing.filing import fold
from marcamc.commands.cluster.forms import Form

Words = tuple[str, ...]
_WORD = re.compile(r"[^\W\d_]+(?:\+\+|#)?|\d+")
_APOSTROPHES = str.maketrans("", "", "'`ʹʺ")
_UNTIDY = re.compile(r" [,.;:](?! )| ,|,[^\s\d]|[,.;]--|,,|\.\.")


def words_of(text: str) -> Words:
    """Split a text into words without case, accents or punctuation."""
    folded = fold(text).translate(_APOSTROPHES).replace("&", " and ")
    if folded.isascii():
        return tuple(_WORD.findall(folded))
    # The vowel signs of many scripts are no word characters, but they tell words apart.
    return tuple(re.findall(r"\d+|[^\s\d!-/:-@\[-`{-~\u00a1-\u00bf\u2000-\u206f]+", folded))


@dataclass(slots=True, eq=False)
class Group:
    """Forms that differ only in how they are written, and the other groups that are variants of them."""

    forms: list[Form]
    joined: Group | None = None
    """The group that this one is a variant of."""
    reason: str = ""

    @property
    def count(self) -> int:
        return sum(form.count for form in self.forms)

    def join(self, other: Group, reason: str) -> None:
        self.joined, self.reason = other, reason


def clusters_of(
    groups: Iterable[Group], is_standard: Callable[[Form], bool] | None = None
) -> list[list[Form]]:
    """List the forms of each cluster, the proposed one first, and give the others their reasons."""
    members: dict[Group, list[tuple[Form, list[str]]]] = {}
    for group in groups:
        root, reasons = group, []
        while root.joined:
            reasons.append(root.reason)
            root = root.joined
        if group is not root or len(group.forms) > 1:
            members.setdefault(root, []).extend((form, reasons) for form in group.forms if group is not root)
    clusters = []
    for root, joined in members.items():
        best = max(root.forms, key=lambda form: (not is_standard or is_standard(form), _rank(form)))
        variants = [form for form in root.forms if form is not best]
        for form in variants:
            form.reason = _difference(form.text, best.text)
        for form, reasons in joined:
            form.reason = ", ".join(dict.fromkeys(reasons))
            variants.append(form)
        clusters.append([best, *sorted(variants, key=lambda form: (-form.count, form.text))])
    return clusters


def _rank(form: Form) -> tuple[object, ...]:
    """Prefer mixed case, then the commonest form, then the one with the most care in it."""
    text = form.text
    return (
        not text.isupper(),
        form.count,
        not text[0].islower(),
        not text.isascii(),
        not _UNTIDY.search(text),
        form.marc.count("$"),
        len(text),
    )


def _difference(variant: str, preferred: str) -> str:
    """Name what tells two forms of one group apart."""
    if variant.casefold() == preferred.casefold():
        return "case"
    if fold(variant) == fold(preferred):
        return "accents"
    first, second = ("".join(words_of(text)) for text in (variant, preferred))
    if first == second:
        return "punctuation"
    return "word order" if Counter(first) == Counter(second) else "wording"
