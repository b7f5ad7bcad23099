"""The kinds for any records. BIBLO gave the author, KWOC and listing forms, and ABC-Clio the SPIndex."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from marcamc.cataloguing import display
from marcamc.cataloguing.filing import ARTICLES, END, KEY_LENGTH, filing, fingerprint, fold, sort_key
from marcamc.cataloguing.marks import bold, clean, closed, italic, lines, sentences
from marcamc.commands.index.entries import IndexEntry, entry
from marcamc.commands.index.parts import CreditedName, RecordParts, Subject
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.record import subfields

if TYPE_CHECKING:
    from marcamc.formats.decks.biblo.references import BibloMapping

_LETTERS = r"[^\s!-/:-@\[-`{-~¡«»¿\u2010-\u2027、。，]+"
# A word may hold a hyphen or an apostrophe, and so may U.S. and 1,000 their marks.
_WORD = re.compile(rf"(?:[^\W\d_]\.){{2,}}|\d+(?:[.,]\d+)+|{_LETTERS}(?:[-'’&]{_LETTERS})*")
_ELISION = re.compile(r"(?:[ldjm]|qu|dell|all)['’](?=\w\w)", re.IGNORECASE)
_INITIALS = re.compile(r"([^,a-z]+), ((?:[^\W\da-z]\.[ -]?)+)")
_LAST = "\U0010ffff"


def _punched(record: RecordParts, name: str) -> str:
    """A name from a BIBLO deck is printed as Morris's figures have it: `ROSS JH`."""
    match = _INITIALS.fullmatch(name) if record.is_punched else None
    return f"{match[1]} {re.sub('[. ]', '', match[2])}" if match else name


def _senior(record: RecordParts) -> str:
    return _punched(record, record.author) or ("ANON" if record.is_punched else "")


def _author(record: RecordParts, name: CreditedName, *, principal: bool) -> IndexEntry:
    return IndexEntry(sort_key(name.text, name.skip), _punched(record, name.text), principal=principal)


def principal_authors(record: RecordParts) -> Iterator[IndexEntry]:
    if record.main_name:
        yield _author(record, record.main_name, principal=False)
    elif anonymous := _senior(record):
        yield entry(anonymous)


def authors(record: RecordParts) -> Iterator[IndexEntry]:
    for principal in principal_authors(record):
        yield principal._replace(principal=True)
    for name in record.names:
        yield _author(record, name, principal=False)


def kwoc(record: RecordParts) -> Iterator[IndexEntry]:
    """Each word of the title, and each key word whole, with the senior author or else the title."""
    words = []
    for body in record.bodies("245", "242"):
        for word in _WORD.findall(display.joined(subfields(body), display.TITLE)):
            elided = _ELISION.match(word)
            if len(word) > 1 or not word.isascii():
                words.append(word[elided.end() :] if elided else word)
    senior, stop_words = _senior(record) or record.title, record.settings.stop_words
    if record.language != "eng":
        words = [word for word in words if word.lower() not in ARTICLES.get(record.language, ())]
    words = [word for word in words if fold(word).rstrip(".") not in stop_words]
    # Someone chose each key word, so only the user's own list stops one: IT and WHO may be subjects.
    stopped = stop_words if record.settings.own_stop_list else ()
    words += [word for word in record.key_words if fold(word).rstrip(".") not in stopped]
    under = sort_key(senior, 0) if senior else ""
    for word in words:
        if (head := sort_key(word.upper(), 0))[0] != END:
            yield IndexEntry(head, word.upper(), under, senior)


def titles(record: RecordParts) -> Iterator[IndexEntry]:
    if record.title:
        yield entry(record.title, skip=record.title_skip)
    for tag, place in (("242", 1), ("246", None), ("740", 0)):
        for body in record.bodies(tag):
            if title := display.joined(subfields(body), display.TITLE):
                yield entry(title, skip=record.skip(title, "" if place is None else body[place : place + 1]))


def subjects(record: RecordParts) -> Iterator[IndexEntry]:
    for subject in record.subjects:
        yield entry(subject.text, skip=subject.skip)


def _chronology(record: RecordParts) -> str:
    """The period that a work is about or, for a collection, that it comes from."""
    return sentences(*(record.phrases("648", "a") or record.phrases("245", "f")))


def _term(subject: Subject) -> str:
    if subject.tag != "630":
        return subject.text
    title, bracket, qualifier = subject.text.partition(" (")
    return italic(title) + bracket + qualifier


def spindex(record: RecordParts) -> Iterator[IndexEntry]:
    """Each term leads once; the others follow in alphabetical order, and the chronology stands last."""
    found = {sort_key(subject.text, subject.skip): subject for subject in reversed(record.subjects)}
    heads = sorted(found)
    terms = [_term(found[head]) for head in heads]
    chronology = _chronology(record)
    profile = sentences(*terms, chronology)
    words = [head.partition(END)[0] + END for head in heads]
    filed = "".join(words) + filing(chronology)
    same = fingerprint(profile)
    start = place = 0
    for head, term, word in zip(heads, terms, words, strict=True):
        end = start + len(closed(term)) + 1
        rest = filed[: min(place, KEY_LENGTH)] + filed[place + len(word) : place + len(word) + KEY_LENGTH]
        omit = (max(start - 1, 0), end) if end > len(profile) else (start, end)
        yield IndexEntry(head, term, f" {rest[:KEY_LENGTH]}{same}", profile, omit=omit)
        start, place = end, place + len(word)


@cache
def _biblo() -> BibloMapping:
    from marcamc.formats.decks.biblo.references import BibloMapping

    return BibloMapping(Options())


def _citation(record: RecordParts) -> str:
    """A book or a thesis from a BIBLO deck is cited as its card has it."""
    if record.is_punched and not record.bodies("773"):
        card = clean(_biblo().parts(record.record, Log())["citation"])
        return sentences(card) or record.imprint
    return record.imprint


def _reference(record: RecordParts) -> str:
    """Morris's Figure 4, and for other records than his the summary, subjects and shelf mark too."""
    names = [name.text for name in record.names]
    if record.is_punched:
        credit, added = ", ".join([_punched(record, name) for name in names]) or "ANON", []
    else:
        credit, added = record.author, names[1:] if record.author else names
    headings = [subject.text for subject in record.subjects if subject.tag != "653"]
    key_words = (" " if not any(" " in word for word in record.key_words) else "; ").join(record.key_words)
    return lines(
        f"{'' if record.phrase('245', 'f') else record.year} {bold(credit)}".strip(),
        record.title or "[No title]",
        _citation(record),
        *record.notes("520"),
        labelled("Access", record.notes("506"), " "),
        labelled("Names", added),
        labelled("Subjects", headings),
        labelled("Location", record.phrases("852", "abchij", ", ")),
        key_words and f"KEY WORDS * {key_words}",
    )


def labelled(label: str, values: list[str], separator: str = "; ") -> str:
    return f"{italic(label + ':')} {separator.join(dict.fromkeys(values))}" if values else ""


def by_number(record: RecordParts) -> Iterator[IndexEntry]:
    yield IndexEntry("", "", "", _reference(record))


def by_author(record: RecordParts) -> Iterator[IndexEntry]:
    head = sort_key("ANON") if record.is_punched and not record.author else record.main_key
    yield IndexEntry(head, "", sort_key(record.title, record.title_skip), _reference(record))


def classified(record: RecordParts, number: str, text: str, *, decimal: bool = False) -> IndexEntry:
    """A record under its class, with any caption for that, and then by author and title."""
    head = filing(number, decimal=decimal) + fingerprint(number) if number else _LAST
    heading = f"{number} {record.settings.captions.get(number.upper(), '')}".strip() or "Not classified"
    return IndexEntry(head, heading, record.main_key + sort_key(record.title, record.title_skip), text)


def by_class(record: RecordParts) -> Iterator[IndexEntry]:
    number, decimal = record.classification
    yield classified(record, number, _reference(record), decimal=decimal)
