"""The word lists in `schemas/words/`, and how a column's name is matched against them."""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import permutations
from typing import Any, NamedTuple

from marcamc.cataloguing.filing import fold
from marcamc.core.data import data_path

LANGUAGES = ("en", "es", "fr", "de")
EXACT, REWORDED, SHORTENED, QUALIFIED, PARTIAL = 1.0, 0.98, 0.88, 0.8, 0.45
"""How sure each way of matching a name is."""
_WEAK = 0.35
_DBASE_NAME = 10
_WORD_STARTS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_SCHEME = re.compile("^(?:Dublin Core|Item Type Metadata):", re.IGNORECASE)
"""The prefix that Omeka puts before each name."""
_VALUE_SUFFIX = re.compile(r"(?<=\w)[ _.:-]+(?i:values?|val)$|(?<=[a-z])Values?$")

Words = tuple[str, ...]


class Role(NamedTuple):
    """A kind of column. `columns.toml` explains the fields."""

    name: str
    about: str
    marc: str = ""
    values: str = "text"
    single: bool = False
    needs: str = ""
    relator: str = ""
    related: bool = False


class Name(NamedTuple):
    """One entry of a role's lists."""

    role: Role
    written: str
    words: Words
    language: str
    weak: bool


class Match(NamedTuple):
    name: Name
    closeness: float

    @property
    def score(self) -> float:
        return self.closeness - _WEAK * self.name.weak

    @property
    def is_whole(self) -> bool:
        """Whether it is the listed name, but for its spelling or the order of its words."""
        return self.closeness >= REWORDED

    @property
    def needs_proof(self) -> bool:
        """Whether the values must confirm it, where otherwise they need only not refute it."""
        return self.name.weak or self.closeness == PARTIAL


@cache
def _file(name: str) -> dict[str, Any]:
    return tomllib.loads(data_path("schemas", "words", f"{name}.toml").read_text("utf-8"))


def _entries(text: str) -> list[str]:
    return [" ".join(entry.split()) for entry in text.split(",")]


@cache
def hints(name: str) -> frozenset[str]:
    """A list of `hints.toml`, folded."""
    return frozenset(map(fold, _entries(_file("hints")[name])))


@cache
def meanings(name: str) -> dict[str, str]:
    """A table of `hints.toml`, from each listed word to its key."""
    return {fold(word): key for key, text in _file("hints")[name].items() for word in _entries(text)}


def unit_codes() -> dict[str, list[str]]:
    return dict(_file("hints")["units"])


@cache
def roles() -> dict[str, Role]:
    return {
        name: Role(name, **{key: value for key, value in entry.items() if key in Role._fields})
        for name, entry in _file("columns").items()
    }


@cache
def _names() -> list[Name]:
    return [
        Name(roles()[role], written.lstrip("?"), words_of(written), language, written[0] == "?")
        for role, entry in _file("columns").items()
        for language in (*LANGUAGES, "std")
        if language in entry
        for written in _entries(entry[language])
    ]


def words_of(name: str) -> Words:
    """`dc:DateOfCreation_2` as `date`, `creation`."""
    name = _SCHEME.sub("", name[:100])
    text = fold(_WORD_STARTS.sub(" ", re.sub(r"#|\b[Nn]\.?[°º]", " no ", name)))
    words = re.findall(r"[^\W\d_]+", re.sub(r"\((?:e?s|e|n|en)\)", "", text))
    return tuple(word for word in words if word not in hints("small"))


def _singular(word: str) -> str:
    """A form that a word shares with its plural. It need not be a word."""
    return re.sub(r"(?<=...)(?:ie|e|y)?s?$", "", word, count=1)


def _keys(words: Words) -> set[str]:
    stems = list(map(_singular, words))
    return {_singular("".join(words)), " ".join(sorted(stems)), _singular("".join(reversed(words)))}


@cache
def _index() -> dict[str, list[Name]]:
    index: dict[str, list[Name]] = {}
    for name in _names():
        for key in _keys(name.words):
            index.setdefault(key, []).append(name)
    return index


def _exactly(words: Words) -> list[Name]:
    return [name for key in sorted(_keys(words)) for name in _index().get(key, ())] if words else []


@cache
def _stems(name: str) -> frozenset[str]:
    return frozenset(_singular("".join(words_of(entry))) for entry in hints(name))


def _unqualified(words: Words) -> Iterator[Words]:
    """The name without one or all of its neutral words, which may be run into it, as in `Buchtitel`."""
    neutral = _stems("neutral")
    if len(words) > 1:
        yield from (words[:i] + words[i + 1 :] for i, word in enumerate(words) if _singular(word) in neutral)
        yield tuple(word for word in words if _singular(word) not in neutral)
    elif words:
        word = words[0]
        for cut in range(3, len(word) - 2):
            if _singular(word[:cut]) in neutral:
                yield (word[cut:],)
            if _singular(word[cut:]) in neutral:
                yield (word[:cut],)


@cache
def _short_forms() -> dict[str, list[str]]:
    return {word: _entries(text) for word, text in _file("hints")["abbreviations"].items()}


def _abbreviates(text: str, words: Words, cut: bool) -> bool:
    """Whether the text is the start of each word in turn. If it was `cut` to fit, it may stop anywhere."""
    if not words or not text:
        return text in ("", "s") and (cut or not words)
    word = words[0]
    if cut and word.startswith(text):
        return True
    starts = [word[:size] for size in range(min(3, len(word)), len(word) + 1)] + _short_forms().get(word, [])
    return any(text.startswith(s) and _abbreviates(text[len(s) :], words[1:], cut) for s in starts)


def _contracts(text: str, word: str) -> bool:
    """Whether the text is the word with letters left out of its middle, as `publishr` and `locn` are."""
    if not 4 <= len(text) < len(word) or text[0] != word[0] or text[-1] != word[-1]:
        return False
    letters = iter(word)
    lacks_vowels = re.sub("[aeiou]", "", text) == re.sub("[aeiou]", "", word)
    return all(letter in letters for letter in text) and (lacks_vowels or text[:-1] == word[: len(text) - 1])


def _shortens(words: Words, full: Words, cut: bool) -> bool:
    text = "".join(words)
    if len(full) == 1:
        is_start = len(text) >= 3 and len(words) == 1 and full[0].startswith(text)
        is_listed = len(text) > 1 and text in _short_forms().get(full[0], ())
        return is_start or is_listed or _contracts(text, full[0])
    orders = permutations(full) if len(full) < 4 else [full]
    return any(o[0][0] == text[:1] and _abbreviates(text, o, cut and o == full) for o in orders)


@lru_cache(maxsize=4096)
def matches(column: str, prefix: str = "") -> list[Match]:
    """Every listed name that a column's may stand for. `prefix` is one that the table's columns share."""
    bare = without_prefix(column, prefix)
    # German typists write ü as ue, where `fold` makes it u.
    texts = (bare, column, re.sub(r"[(\[].*", "", bare), re.sub(r"(?i)(?<=[aou])e", "", bare))
    spellings = list(filter(None, dict.fromkeys(map(words_of, texts))))
    found = [
        Match(name, EXACT if name.words == words else REWORDED)
        for words in spellings
        for name in _exactly(words)
        # `Boxes` may be an extent, but `Box` is not.
        if not (name.weak and name.words[-1].endswith("s") and not words[-1].endswith("s"))
    ]
    is_known = bool(found)
    for words in spellings:
        found += [Match(name, QUALIFIED) for rest in _unqualified(words) for name in _exactly(rest)]
        if not is_known:
            found += _shortened(words, cut=len(column) == _DBASE_NAME and " " not in column)
    return found or _loose_matches(bare, spellings)


def _loose_matches(bare: str, spellings: list[Words]) -> list[Match]:
    found: list[Match] = []
    if spellings:  # both shortened and qualified, as `AUTHNAME` is
        rests = [rest for rest in _unqualified(spellings[0]) if 3 < len("".join(rest)) < 6]
        found += [
            m._replace(closeness=QUALIFIED - 0.05) for rest in rests for m in _shortened(rest, cut=False)
        ]
    if not found and len(words := words_of(bare)) > 1 and not mentions(bare, "housekeeping"):
        partial = [name for word in words for name in _exactly((word,)) if not name.weak]
        if is_identifier(bare):  # `descriptionIdentifier` is no description
            partial = [name for name in partial if name.role.values in ("key", "short", "link")]
        found += [Match(name, PARTIAL) for name in partial]
    return found


def is_identifier(column: str) -> bool:
    """Whether a name ends in a word such as `ID`."""
    return any(_singular(word) in ("id", "identifier", "uuid") for word in words_of(column)[-1:])


def restriction_in(column: str) -> Match | None:
    """Match a name that speaks of a restriction on access or use, whatever else it holds."""
    found = words_of(column)
    stems = set(map(_singular, found))
    for entry, parts in _phrases("restrictions"):
        if stems.issuperset(map(_singular, parts)) or "".join(parts) in "".join(found):
            is_on_use = "access" not in found and ("nutzung" in entry or hints("uses").intersection(found))
            role = roles()["rights" if is_on_use and "benutzung" not in column.lower() else "access"]
            return Match(Name(role, entry, parts, "std", False), QUALIFIED)
    return None


def without_value_suffix(columns: Sequence[str]) -> dict[str, str]:
    """Map each name to itself, less a `_value` that an export added: `title_value`, but not `Item value`."""
    cut = {column: bare for column in columns if (bare := _VALUE_SUFFIX.sub("", column)) != column}
    known = {
        column: bare
        for column, bare in cut.items()
        if any(match.closeness >= QUALIFIED and not match.name.weak for match in matches(bare))
        and not any(match.is_whole for match in matches(column))
    }
    is_habit = len(known) > 1 and len(cut) * 2 > len(columns)
    return {column: column for column in columns} | (cut if is_habit else known)


def short_units(unit: str) -> list[str]:
    """List the ways in which a cell may repeat its column's unit."""
    listed = _file("hints")["short_units"].get(unit)
    return _entries(listed) if listed else []


def without_prefix(column: str, prefix: str) -> str:
    return column[len(prefix) :] if column.lower().startswith(prefix) else column


def _shortened(words: Words, *, cut: bool) -> Iterator[Match]:
    size = len("".join(words))
    for name in _names() if size < 25 else ():
        if _shortens(words, name.words, cut):
            is_doubtful = size < 4 and name.role.values != "text"  # three letters could begin many words
            missing = len("".join(name.words)) - size
            yield Match(name._replace(weak=name.weak or is_doubtful), SHORTENED - min(missing, 14) / 200)


def mentions(column: str, hint: str) -> str:
    """The entry of a list in `hints.toml` that a name holds, whole, shortened or run in; or nothing."""
    words = words_of(column)
    text, stems = "".join(words), set(map(_singular, words))
    for entry, parts in _phrases(hint):
        whole = "".join(parts)
        if "not" in parts and "not" not in words and text != whole:
            continue  # it shares its stem with "note"
        if (
            stems.issuperset(map(_singular, parts))
            or (len(whole) > 3 and _is_compound(text, whole))
            or (len(parts) == 1 and any(_is_stump(word, whole) for word in words))
            or (len(parts) > 1 and _shortens(words, parts, False))
        ):
            return entry
    return ""


def _is_stump(word: str, whole: str) -> bool:
    return len(word) > 4 and whole.startswith(word) and not _exactly((word,))


def _is_compound(text: str, word: str) -> bool:
    """`DONORNAME`, `Kaufpreis` and `LOANDATE`; but `Costume` is no cost."""
    if len(word) > 4:
        return word in text
    return text.endswith(word) or (text.startswith(word) and bool(_exactly((text[4:],))))


@cache
def _phrases(hint: str) -> list[tuple[str, Words]]:
    return [(entry, parts) for entry in _entries(_file("hints")[hint]) if (parts := words_of(entry))]


def is_listed(column: str, hint: str) -> bool:
    """Whether a whole name is an entry of a list in `hints.toml`."""
    return _singular("".join(words_of(column))) in _stems(hint)


def is_vague(column: str) -> bool:
    """Whether a name says nothing of what the column holds, as `c4`, `Column F` and `Text` do."""
    telling = [
        word for word in words_of(column) if _singular(word) not in _stems("neutral") | _stems("vague")
    ]
    return len("".join(telling)) < 3


def _is_unit(word: str) -> bool:
    return word in hints("archival_units") or word in hints("other_units") - {"volume", "s"}


def unit_in(column: str) -> str:
    """The unit that a name gives, as in `Extent (lin. feet)` or `Box count`."""
    if "(" in column and (bracketed := unit_in(column.rpartition("(")[2])):
        return bracketed
    found = re.findall(r"[^\W\d_]+", _WORD_STARTS.sub(" ", column).lower())
    spelt = (meanings("measures").get(fold(word), word) for word in found)
    return " ".join(word for word in spelt if _is_unit(fold(word)) or word in _file("hints")["measures"])


def is_count(column: str) -> bool:
    """Whether a name is a unit and words for counting it. `Boxes` is, but `Box` and `Box number` are not."""
    found = words_of(column)
    units = [word for word in found if word in hints("counted")]
    return bool(units) and all(word in units or word in hints("counting") for word in found)


def shared_prefix(columns: Sequence[str]) -> str:
    """The prefix of nearly all of a table's columns, as `bk` in `BKTITLE`, `BKAUTHOR`, `BKYEAR`."""
    best = ""
    for size in range(1, 12):
        starts = Counter(column[:size].lower() for column in columns if len(column) > size + 1)
        prefix, count = starts.most_common(1)[0] if starts else ("", 0)
        if count < max(2, len(columns) * 0.75):
            break
        if _recognised(columns, prefix) > _recognised(columns, best):
            best = prefix
    return best


def _recognised(columns: Sequence[str], prefix: str) -> float:
    return sum(max((match.score for match in matches(column, prefix)), default=0) for column in columns)


def language_of(columns: Sequence[str], prefix: str) -> str:
    """The language that most of the names are in."""
    votes = Counter(dict.fromkeys(LANGUAGES, 0))
    for column in columns:
        found = matches(column, prefix)
        best = max((match.closeness for match in found), default=0)
        votes.update({m.name.language for m in found if m.closeness == best > PARTIAL} & set(LANGUAGES))
    return max(LANGUAGES, key=votes.__getitem__)
