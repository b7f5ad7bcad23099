"""A vocabulary opened for look-up as a cataloguer types, and a changed heading in SHAL's coding."""

from __future__ import annotations

import pickle
import re
import weakref
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Unpack

from marcamc.cataloguing.codes import THESAURI
from marcamc.cataloguing.filing import search_words
from marcamc.cataloguing.guide import field_guide
from marcamc.commands.start import PathLike, ReadOptions, start
from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.record import Pair, Record, is_authority, make_body
from marcamc.core.scratch import scratch_database
from marcamc.vocabulary import model
from marcamc.vocabulary.headings import Heading
from marcamc.vocabulary.listing import Listed, listing
from marcamc.vocabulary.network import Network

_SHAL_SYNTAX = re.compile(r"^\$|/(?=/)|[#†]$|&(?=#x)")
_INDICATOR_OF_SCHEME = {scheme: indicator for indicator, scheme in THESAURI.items()}
_NOT_FOUND_ELSEWHERE = (model.SEE, model.SEE_FROM, model.SEE_ALSO_FROM, model.RELATED)


@dataclass(frozen=True)
class Term:
    """A heading with its references. Subdivisions follow `--`."""

    heading: str
    field: Pair = ("650", "")
    """The subject field that a record gets for it."""
    used_for: tuple[str, ...] = ()
    see_also: tuple[str, ...] = ()
    """Two-way references."""
    leads_to: tuple[str, ...] = ()
    """One-way references, and broader and narrower terms."""
    notes: tuple[str, ...] = ()
    note_places: tuple[tuple[str, str], ...] = ()
    """Each note that follows a reference, with that reference."""
    geographic: bool = False
    """Whether it may be subdivided by place."""
    classes: tuple[str, ...] = ()
    code: str = ""
    """Its mnemonic code, in a catalogue that has them."""
    uses: int | None = None
    """How many of a catalogue's records have it."""
    via: str = ""
    """The see reference by which it was found, if it was."""


class Vocabulary:
    """The headings of any vocabulary that marcamc reads, in filing order."""

    def __init__(self, path: PathLike, **options: Unpack[ReadOptions]) -> None:
        self._database = scratch_database()
        weakref.finalize(self, self._database.close)
        self._database.execute("CREATE TABLE terms (words TEXT, via TEXT, data BLOB)")
        with start("read", options) as run, closing(Network()) as network:
            for entry in run.map(path, _entry):
                if entry:
                    network.add(entry)
            self._database.executemany("INSERT INTO terms VALUES (?, ?, ?)", _rows(network))
        self.report = run.report
        if not self.count():
            raise MarcamcError("VOC010", "this file holds no headings of a vocabulary.", file=str(path))

    def count(self, text: str = "") -> int:
        condition, words = _matching(text)
        return int(
            self._database.execute(f"SELECT count(*) FROM terms WHERE {condition}", words).fetchone()[0]
        )

    def find(self, text: str = "", start: int = 1, limit: int = 50) -> list[Term]:
        """Find the headings and see references with words that begin as those of `text` do.

        Those that open with the text come first. A see reference gives the heading that it leads to.
        """
        condition, words = _matching(text)
        query = f"SELECT via, data FROM terms WHERE {condition} ORDER BY instr(words, ?) != 1, rowid"
        rows = self._database.execute(
            f"{query} LIMIT ? OFFSET ?", (*words, f" {search_words(text)}", limit, start - 1)
        )
        return [replace(pickle.loads(data), via=via) for via, data in rows]

    def get(self, heading: str) -> Term | None:
        """Return the established heading with these words: the one spelt exactly so, if several have them."""
        query = "SELECT data FROM terms WHERE words = ? AND via = ''"
        rows = self._database.execute(query, (f" {search_words(heading)}",))
        terms: list[Term] = [pickle.loads(data) for (data,) in rows]
        return min(terms, key=lambda term: term.heading != heading, default=None)

    def close(self) -> None:
        self._database.close()


def _entry(record: Record, log: Log) -> model.VocabularyEntry | None:
    return model.entry_of(record) if is_authority(record) else None


def _matching(text: str) -> tuple[str, list[str]]:
    words = [f" {word}" for word in search_words(text).split()[:20]]
    return " AND ".join("instr(words, ?)" for _ in words) or "via = ''", words


def _rows(network: Network) -> Iterator[tuple[str, str, bytes]]:
    for listed in listing(network):
        if listed.established and not listed.heading.is_subdivision:
            term = _term(listed)
            data = pickle.dumps(term)
            yield f" {search_words(term.heading)}", "", data
            yield from ((f" {search_words(via)}", via, data) for via in term.used_for)


def _term(listed: Listed) -> Term:
    others = [each.heading for each in listed.references if each.relation not in _NOT_FOUND_ELSEWHERE]
    return Term(
        listed.heading.text,
        subject_field(listed.heading, listed.entries[0].origin.scheme),
        used_for=tuple(each.text for each in listed.named(model.SEE_FROM, model.SEE)),
        see_also=tuple(each.text for each in listed.named(model.RELATED)),
        leads_to=tuple(each.text for each in others),
        notes=tuple(note.text for note in listed.notes),
        note_places=tuple((note.text, note.after.text) for note in listed.notes if note.after),
        geographic=listed.geographic,
        classes=tuple(number for entry in listed.entries for number in entry.classes),
    )


def subject_field(heading: Heading, scheme: str = "") -> Pair:
    """Make the 6XX for a heading, with its vocabulary in the second indicator or in `$2`."""
    tag = f"6{heading.kind}" if field_guide()[f"6{heading.kind}"].help else "650"
    first = heading.indicators[1] if tag == "630" else heading.indicators[0]
    is_named = scheme not in ("", model.SHAL, *_INDICATOR_OF_SCHEME)
    second = "7" if is_named else _INDICATOR_OF_SCHEME.get(scheme, "4")
    return tag, make_body(first + second, [*heading.parts, *([("2", scheme)] if is_named else [])])


def shal_change(before: Term | None, after: Term | None) -> str:
    """Word the change from one state of a heading to another as `update` takes it. None is no heading.

    >>> print(shal_change(Term("Hops"), Term("Hop", used_for=("Humulus",))))
    sh Hops
    rn Hop
    x Humulus
    """
    if after is None:
        assert before
        return f"sh {_coded(before.heading)}\ndel"
    old = before or Term(after.heading)
    lines = [f"sh {_coded(old.heading)}{' #' if after.geographic else ''}"]
    lines += [f"rn {_coded(after.heading)}"] if after.heading != old.heading else []
    lines += ["del #"] if old.geographic and not after.geographic else []
    lines += ["del ng"] if old.notes and after.notes != old.notes else []
    return "\n".join(lines + _changed_lines(old, after))


def _changed_lines(old: Term, after: Term) -> list[str]:
    """Word the references that go and come. Retyped notes come again, each after its own reference."""
    notes = after.notes if after.notes != old.notes else ()
    removed = []
    places = {note: place for note, place in old.note_places if place in (*after.see_also, *after.leads_to)}
    added = [f"ng {note}" for note in notes if note not in places]
    for code, name in ("sa", "leads_to"), ("xx", "see_also"), ("x", "used_for"), ("cn", "classes"):
        had, has = getattr(old, name), getattr(after, name)
        removed += [f"del {code} {_coded(value)}" for value in had if value not in has]
        for value in has:
            following = [f"ng {note}" for note in notes if places.get(note) == value]
            added += [f"{code} {_coded(value)}", *following] if following or value not in had else []
    return removed + added


def _coded(text: str) -> str:
    return _SHAL_SYNTAX.sub(lambda mark: f"&#x{ord(mark[0]):04X};", " ".join(text.split()))
