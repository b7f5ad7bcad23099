"""URBANDOC's Retrieval Report (Figure 6): what a record is about, and then its description."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from marcamc.cataloguing.marks import bold, lines
from marcamc.commands.index.entries import IndexEntry
from marcamc.commands.index.kinds.general import labelled
from marcamc.commands.index.parts import RecordParts

_NOTES = {"520": "Summary", "545": "History", "506": "Access", "540": "Use"}


def report(record: RecordParts, asked: Sequence[list[str]] = ()) -> Iterator[IndexEntry]:
    """The subjects that a search `asked` for are marked, as they are in the figure."""
    subjects = [
        f"{bold(subject.text)}*" if subject.steps in asked else subject.text for subject in record.subjects
    ]
    other_notes = sorted({tag for tag, _ in record.record.pairs if tag[0] == "5"} - {*_NOTES, "502"})
    text = lines(
        bold(record.title or "[No title]"),
        labelled("Subjects", subjects),
        labelled("Period", record.phrases("648", "a")),
        labelled("Names", [name.text for name in record.names]),
        labelled("Other titles", record.phrases("242", "ab") + record.phrases("246", "ab")),
        labelled("Description", [record.imprint or record.year] if record.imprint or record.year else []),
        labelled("Report number", record.phrases("088", "a")),
        *[labelled(label, record.notes(tag), " ") for tag, label in _NOTES.items()],
        *[labelled("Note", [note]) for note in record.notes(*other_notes)],
        labelled("Available from", record.phrases("037", "abcn")),
        labelled("Location", record.phrases("852", "abchij", ", ")),
    )
    yield IndexEntry("", "", "", text)
