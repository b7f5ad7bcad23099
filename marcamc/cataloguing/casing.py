"""Give upper-case text its usual case. Only the case of letters changes, so capitals give the text back."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Literal

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.wordlists import shipped_lists

Style = Literal["sentence", "lower", "name", "person"]
"""`lower` is a sentence without its opening capital, and `name` is for bodies, places and journals."""

_WORDS = re.compile(r"((?:[^\W_]|[\u0300-\u036f])+)")
# Addresses, file names, and codes such as ARUTHH.69TN, the CODEN JOHO-A or EST-6.
_LITERAL = re.compile(
    r"(?<![^\s(\[<\"])(?:(?:[A-Z]{2,9}://|WWW\.|[A-Z]:\\)\S+|[^\s@]{1,64}@\S+\.\S+"
    r"|\S{1,64}\.(?:COM|ORG|EDU|GOV|NET|DBF|DOC|PDF|TXT|JPG|TIF|HTML?)\b\S*"
    r"|[A-Z]+\.+\d+[A-Z]{2}\w*|[A-Z]{4}-A$"
    r"|(?!PRE|MID|JAN|FEB|MAR|APR|MAY|JU[NL]|AUG|SEP|OCT|NOV|DEC)[A-Z]{1,3}-\d[\w-]*)"
)
_NUMBER_WITH_ENDING = re.compile(r"\d+(?:ST|ND|RD|TH|PP?|CM|MM|KM)|\d+0S")
_ROMAN = re.compile(r"(?!LI$|LIV$)(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})|M[CD][CDM]+[LXVI]*")
# No word of a language in the Latin alphabet opens with any other two consonants.
_UNPRONOUNCEABLE = re.compile(
    r"[b-df-hj-np-tv-xz]{2,5}$"
    r"|(?![bcfgkpsv]l|[bcdfgkptvw]r|[cgkprstwz]h|s[ckmnpqtvwz]|[dtz]w|[gkp]n|p[fs]|t[sz]|ll|mc|[bf]j)"
    r"[b-df-hj-np-tv-xz]{2}[a-z]{1,2}$"
)
_SENTENCE_END = re.compile(r"(?<!\.)\.(?!\.)|[?!¿¡]")
_APOSTROPHES = ("'", "’")
_ENDINGS = frozenset(["s", "t", "d", "m", "ll", "re", "ve", "clock"])


def is_upper_case(text: str) -> bool:
    """Whether a text has capitals and no small letters, but for those that have no capital (`Nº`, `ß`)."""
    return text.isupper() or (not text.isascii() and re.sub("[ºªß]", "", text).isupper())


@lru_cache(maxsize=20_000)
def _key(word: str) -> str:
    return word.lower() if "º" in word else fold(word)


class Spellings:
    """Words and phrases, each with the case that it keeps."""

    def __init__(self, entries: Iterable[str] = ()) -> None:
        self._by_first: dict[str, list[tuple[list[str], list[str]]]] = {}
        for entry in entries:
            parts = _WORDS.split(entry)[1:-1]
            if parts:
                self._by_first.setdefault(_key(parts[0]), []).append((_phrase_key(parts), parts[::2]))
        for phrases in self._by_first.values():
            phrases.reverse()  # of two that are alike, the later counts
            phrases.sort(key=lambda phrase: -len(phrase[0]))

    def at(self, key: str, parts: list[str], index: int) -> Sequence[str]:
        """The words of the longest entry that opens at `parts[index]`, whose key is given."""
        for phrase_key, words in self._by_first.get(key, ()):
            if len(phrase_key) == 1 or _phrase_key(parts[index : index + len(phrase_key)]) == phrase_key:
                return words
        return ()


def _phrase_key(parts: list[str]) -> list[str]:
    """Words and the marks between them, as phrases are compared. A hyphen counts as a blank."""
    return [part.strip(" -").replace("’", "'") if n % 2 else _key(part) for n, part in enumerate(parts)]


class _WordLists:
    """The lists of `schemas/words/casing.toml`."""

    def __init__(self) -> None:
        lists = shipped_lists("casing")

        def entries(name: str) -> list[str]:
            return [entry.replace("_", " ") for entry in lists[name].split()]

        def keys(name: str) -> frozenset[str]:
            return frozenset(map(_key, entries(name)))

        places = [re.sub(r" \(.*", "", code.name) for code in code_list("countries").values()]
        places = [name for name in places if "," not in name and name not in entries("not_places")]
        self.spellings = Spellings([*places, *entries("spellings")])
        self.months, self.forenames, self.after_names = keys("months"), keys("forenames"), keys("after_names")
        self.abbreviations, self.labels, self.postal = keys("abbreviations"), keys("labels"), keys("postal")
        self.minor, self.particles = keys("minor"), keys("particles")
        self.languages = {code: frozenset(words.split()) for code, words in lists["languages"].items()}
        self.common: frozenset[str] = frozenset().union(*self.languages.values())


_word_lists = cache(_WordLists)


def is_common(word: str) -> bool:
    """Whether a word is an article, a preposition or the like."""
    return _key(word) in _word_lists().common


def is_forename(word: str) -> bool:
    """Whether a word is one of the commonest forenames."""
    return _key(word) in _word_lists().forenames


def language_of(text: str) -> str | None:
    """The language that has at least two of a text's small words, and more of them than any other."""
    present = set(map(_key, _WORDS.findall(text)))
    scores = [(len(words & present), code) for code, words in _word_lists().languages.items()]
    (second, _), (best, code) = sorted(scores)[-2:]
    return code if best > max(second, 1) else None


def recase(text: str, style: Style, spellings: Sequence[Spellings] = (), language: str = "eng") -> str:
    """The text in that style, if it is in upper case. The first of `spellings` that has a word decides."""
    return _Recaser(text, style, language).recased(spellings) if is_upper_case(text) else text


def _capital(word: str) -> str:
    if word.startswith("MC") and len(word) > 4:
        return "Mc" + word[2] + word[3:].lower()
    return word[0] + word[1:].lower()


def _cased_like(word: str, model: str) -> str:
    """The word in the case of a model, which may differ from it in accents."""
    if word.lower() == model.lower():
        return model
    if len(word) != len(model):
        return word if model.isupper() else _capital(word) if model[0].isupper() else word.lower()
    return "".join(
        [ours if theirs.isupper() else ours.lower() for ours, theirs in zip(word, model, strict=True)]
    )


class _Recaser:
    """One text, as its words (at the odd places of `parts`) and the separators between them."""

    def __init__(self, text: str, style: Style, language: str) -> None:
        self.known = known = _word_lists()
        self.parts = parts = _WORDS.split(text)
        self.keys = ["", *[_key(part) if n % 2 else "" for n, part in enumerate(parts[1:], 1)], "", ""]
        self.literal = self._literal_words(text) if _LITERAL.search(text) else set()
        if style in ("sentence", "lower"):
            present = set(self.keys)
            language = max(known.languages, key=lambda c: (len(known.languages[c] & present), c == language))
        self.language, self.style = language, style
        self.after_name = self.expects_name = False

    def _literal_words(self, text: str) -> set[int]:
        places = {place for found in _LITERAL.finditer(text) for place in range(*found.span())}
        return {2 * n + 1 for n, word in enumerate(_WORDS.finditer(text)) if word.start() in places}

    def recased(self, spellings: Sequence[Spellings]) -> str:
        parts, keys = self.parts, self.keys
        lists = spellings if self.style == "person" else (*spellings, self.known.spellings)
        result, index = parts.copy(), 1
        while index < len(parts):
            if index in self.literal:
                index += 2
                continue
            models: Sequence[str] = ()
            for one in lists:
                if models := one.at(keys[index], parts, index):
                    break
            words = [_cased_like(parts[index + 2 * n], model) for n, model in enumerate(models)]
            words = words or [self._word(index)]
            self.after_name = words[-1][0].isupper()
            self.expects_name = self.after_name and self._precedes_name(index + 2 * len(words) - 2)
            if words[0].islower() and not words[0][0].isdigit() and self._starts_sentence(index):
                words[0] = _capital(parts[index])
            for word in words:
                # Turkish İ has no small form that comes back to it.
                result[index] = word if "İ" not in parts[index] else word.replace("i\u0307", "İ")
                index += 2
        return "".join(result)

    def _before(self, index: int) -> str:
        return self.keys[index - 2] if index > 1 else ""

    def _is_initial(self, index: int) -> bool:
        return len(self.keys[index]) == 1 and self.keys[index].isalpha() and self.parts[index + 1][:1] == "."

    def _precedes_name(self, index: int) -> bool:
        """Whether this word is a forename, or an initial that does not end an acronym such as U.S."""
        gap = self.parts[index + 1].strip()
        if self._is_initial(index):
            return gap == "." and self.parts[index - 1] != "."
        return self.keys[index] in self.known.forenames and (
            not gap or (gap == "." and self.keys[index] in self.known.abbreviations)
        )

    def _starts_sentence(self, index: int) -> bool:
        """Whether a word opens the text or a sentence."""
        if index == 1:
            return self.style != "lower"
        before, gap = self._before(index), self.parts[index - 1]
        if gap == " " or not _SENTENCE_END.search(gap):
            return False
        # In `J. of Am. Hist.` any word may be cut short, but only an article opens a new part.
        abbreviated = before in self.known.abbreviations or self._is_initial(index - 2)
        if self.style == "name":
            abbreviated = self.keys[index] not in ("the", "el", "la", "los", "las", "le", "les")
        return not (abbreviated and gap[0] == ".") and not self._is_page_mark(index) and self.style != "lower"

    def _is_page_mark(self, index: int) -> bool:
        """The `p.` of `19 p.` and `p. 9`, and the `v.` and `no.` of a volume."""
        key = self.keys[index]
        if key not in ("p", "pp", "v", "n") or self.parts[index + 1][:1] != ".":
            return False
        return self.keys[index + 2][:1].isdigit() or self._before(index).isdigit()

    def _word(self, index: int) -> str:
        word, key, gap = self.parts[index], self.keys[index], self.parts[index - 1]
        if not word.isalpha() and any(map(str.isdigit, word)):
            return word.lower() if _NUMBER_WITH_ENDING.fullmatch(word) else word
        if gap in _APOSTROPHES and index > 1:
            if key in _ENDINGS:
                return word.lower()
            if self._before(index) == "o":
                return _capital(word)
        if len(key) == 1:
            return word.lower() if self._is_small_letter(index) else word
        if self.style == "person":
            return self._person_word(index)
        if self._is_acronym(index):
            return word
        if self.style == "name":
            return self._name_word(index)
        return _capital(word) if self._is_proper(index) else word.lower()

    def _is_small_letter(self, index: int) -> bool:
        key, after = self.keys[index], self.parts[index + 1]
        if self._is_page_mark(index):
            return self.style != "person"
        if after in _APOSTROPHES and self.keys[index + 2] != "s":
            return key != "i" and (key != "o" or self.keys[index + 2] == "clock")
        if after != " " or not self.keys[index + 2] or self._before(index) in self.known.labels:
            return False
        if self.style == "person":
            return (
                key == "y"
                and "," not in "".join(self.parts[max(index - 20, 0) : index])
                and len(self.keys[index + 2]) > 1
            )
        if self.style == "name":
            return key in self.known.minor and self.parts[index - 1] == " "
        return key == "a" or not self.parts[index].isascii() or (self.language != "eng" and key in "yeou")

    def _is_acronym(self, index: int) -> bool:
        key = self.keys[index]
        if len(key) > 9 or key in self.known.abbreviations or key == "mc":
            return False
        if _ROMAN.fullmatch(self.parts[index]) or _UNPRONOUNCEABLE.match(key):
            return not (self.style == "name" and self.parts[index + 1][:1] == "." and len(key) > 3)
        if key in ("us", "un") and self._before(index) == "the":
            return True
        if self.parts[index - 1].endswith("(") and self.parts[index + 1].startswith(")"):
            earlier = self.keys[max(index - 40, 0) : index]
            return "".join([word[:1] for word in earlier if word not in self.known.minor]).endswith(key)
        return False

    def _is_proper(self, index: int) -> bool:
        known, key = self.known, self.keys[index]
        if key in known.common:
            return False
        if self.expects_name or key in known.forenames or (key.startswith("mc") and len(key) > 4):
            return True
        if key in known.months:
            return self.keys[index + 2][:1].isdigit() or self._before(index).isdigit()
        if key in known.after_names:
            return self.after_name and self.parts[index - 1] == " "
        # German gives every noun a capital, and most words of a title are nouns.
        return self.language == "ger"

    def _name_word(self, index: int) -> str:
        word, key, gap = self.parts[index], self.keys[index], self.parts[index - 1]
        is_last = not self.keys[index + 2]
        if key in self.known.postal and "," in gap and is_last and "." not in self.parts[index + 1]:
            return word
        within = gap.strip() in ("", "-", "&", ".") and not is_last
        return word.lower() if within and key in self.known.minor else _capital(word)

    def _person_word(self, index: int) -> str:
        word, key = self.parts[index], self.keys[index]
        if index > 1 and key not in self.known.abbreviations and key != "mc":
            run_of_initials = len(key) < 4 and key != "ng" and not re.search("[^b-df-hj-np-tv-xz]", key)
            if run_of_initials or (_ROMAN.fullmatch(word) and key not in ("xi", "vi")):
                return word
        stands_alone = "," in self.parts[index - 1] and not self.keys[index + 2]
        return word.lower() if key in self.known.particles and not stands_alone else _capital(word)
