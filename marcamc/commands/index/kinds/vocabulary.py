"""A vocabulary in print: SHAL's list and cards, and URBANDOC's permuted thesaurus."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from marcamc.cataloguing.display import subdivided
from marcamc.cataloguing.filing import END, filing, fingerprint, sort_key
from marcamc.cataloguing.marks import DAGGER, DASH, bold, clean, italic, lines, link
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.commands.index.entries import IndexEntry
from marcamc.vocabulary import model
from marcamc.vocabulary.headings import Heading, filing_key
from marcamc.vocabulary.listing import Listed

_LABELS = {
    model.RELATED: "see also",
    model.SEE_ALSO_FROM: "linked from",
    model.SEE_FROM: "used for",
    model.COORDINATE: "use with",
    model.MODIFIER: "modified by",
    model.OPPOSITE: "opposite",
    model.PROHIBITED: "not with",
}
"""What the list calls a relation, where that is not the relation's own name."""
_WORD = re.compile(rf"[^\s,;:/()\[\]{DASH}-]+")
_SUBDIVISION = f" {italic('(subdivision)')}"


def printed(heading: Heading) -> str:
    return subdivided(strip_closing(clean(level)) for level in heading.levels)


def head_of(heading: Heading) -> str:
    return filing_key(heading.key) + fingerprint(heading.key)


def headings(vocabulary: Iterable[Listed]) -> Iterator[IndexEntry]:
    """Each heading with its notes and references. The dagger marks one that may be subdivided by place."""
    last = None
    for listed in vocabulary:
        heading = listed.heading
        # A topic and a subdivision may have the same words; links lead to the first.
        head = head_of(heading) + (heading.kind if heading.key == last else "")
        last = heading.key
        shown = printed(heading) + (DAGGER if listed.geographic else "")
        if heading.is_subdivision:
            shown += _SUBDIVISION
        if not listed.entries and not listed.named(model.SEE):  # only a reference names it
            shown += f" {italic('(not established)')}"
        yield IndexEntry(head, shown, text=lines(*_under(listed)))


def _under(listed: Listed) -> Iterator[str]:
    yield from (f"class\t{clean(number)}" for entry in listed.entries for number in entry.classes)
    yield from (clean(note.text) for note in listed.notes_after(None))
    noted = {note.after for note in listed.notes}
    labelled: dict[str, list[Heading]] = {}
    for relation, heading, _ in listed.references:
        labelled.setdefault(_LABELS.get(relation) or clean(relation), []).append(heading)
    for label, others in labelled.items():
        for heading in sorted(others, key=head_of):
            yield f"{label}\t{link(printed(heading), head_of(heading))}"
            if heading in noted:
                noted.remove(heading)
                yield from (clean(note.text) for note in listed.notes_after(heading))


def permuted(vocabulary: Iterable[Listed]) -> Iterator[IndexEntry]:
    """A line for each word of each term that may be used. The tab is where the terms line up."""
    for listed in vocabulary:
        if listed.established:
            term = printed(listed.heading)
            suffix = _SUBDIVISION if listed.heading.is_subdivision else ""
            for word in _WORD.finditer(term):
                before, after = term[: word.start()], term[word.end() :]
                if (head := sort_key(word[0], 0))[0] != END:
                    under = filing(after) + END + sort_key(before, 0) + fingerprint(term + suffix)
                    yield IndexEntry(head, word[0], under, f"{before}\t{bold(word[0])}{after}{suffix}")
