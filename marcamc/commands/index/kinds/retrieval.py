"""URBANDOC's Retrieval Report (Figure 6): what a record is about, and then its description."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping

from marcamc.cataloguing.marks import bold, lines
from marcamc.commands.index.entries import IndexEntry
from marcamc.commands.index.kinds.general import labelled
from marcamc.commands.index.parts import RecordParts, Subject
from marcamc.core.diagnostics import MarcamcError, nearest, quote

Asked = Mapping[tuple[str, ...], list[str]]
"""The steps of each heading that a search asked for, with the letters of its terms."""

_NOTES = {"520": "Summary", "545": "History", "506": "Access", "540": "Use"}


def _names(record: RecordParts) -> list[str]:
    return [labelled("Names", [name.text for name in record.names])]


def _other_titles(record: RecordParts) -> list[str]:
    return [labelled("Other titles", record.phrases("242", "ab") + record.phrases("246", "ab"))]


def _imprint(record: RecordParts) -> list[str]:
    return [
        labelled("Description", [record.imprint or record.year] if record.imprint or record.year else []),
        labelled("Report number", record.phrases("088", "a")),
    ]


def _notes(record: RecordParts) -> list[str]:
    others = sorted({tag for tag, _ in record.record.pairs if tag[0] == "5"} - {*_NOTES, "502"})
    return [
        *[labelled(label, record.notes(tag), " ") for tag, label in _NOTES.items()],
        *[labelled("Note", [note]) for note in record.notes(*others)],
    ]


def _location(record: RecordParts) -> list[str]:
    return [
        labelled("Available from", record.phrases("037", "abcn")),
        labelled("Location", record.phrases("852", "abchij", ", ")),
    ]


_AFTER_SUBJECTS: dict[str, Callable[[RecordParts], list[str]]] = {
    "names": _names,
    "title": _other_titles,
    "imprint": _imprint,
    "notes": _notes,
    "location": _location,
}
ALL = frozenset(["subjects", *_AFTER_SUBJECTS])
_CHOICES = {
    "all": ALL,
    "numbers": frozenset[str](),
    "subjects": frozenset(["subjects"]),
    "description": frozenset(_AFTER_SUBJECTS),
    **{name: frozenset([name]) for name in _AFTER_SUBJECTS},
}


def chosen_parts(show: str | Iterable[str] | None) -> frozenset[str]:
    """Parse `--show`. Each value may be a list with commas."""
    lists = [show] if isinstance(show, str) else show or ()
    names = [name for given in lists for part in given.split(",") if (name := part.strip().lower())]
    for name in names:
        if name not in _CHOICES:
            problem = f"the Retrieval Report has no part {quote(name)} to show. {nearest(name, _CHOICES)}"
            raise MarcamcError("RUN003", problem, value=name)
    return frozenset[str]().union(*[_CHOICES[name] for name in names or ["all"]])


def _marked(subject: Subject, asked: Asked) -> str:
    letters = asked.get(tuple(subject.steps))
    if letters is None:
        return subject.text
    return f"{bold(subject.text)}*" + (f" [{', '.join(sorted(set(letters)))}]" if letters else "")


def report(
    record: RecordParts, asked: Asked | None = None, shown: frozenset[str] = ALL
) -> Iterator[IndexEntry]:
    """The subjects that a search `asked` for are marked, as they are in the figure."""
    texts = [bold(record.title or "[No title]")] if "title" in shown else []
    if "subjects" in shown:
        texts.append(labelled("Subjects", [_marked(subject, asked or {}) for subject in record.subjects]))
        texts.append(labelled("Period", record.phrases("648", "a")))
    texts += [text for name, part in _AFTER_SUBJECTS.items() if name in shown for text in part(record)]
    yield IndexEntry("", "", "", lines(*texts))
