"""Find a subject by its code or a few letters, and make a new one from words."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol, cast

import marcamc
from marcamc.cataloguing import display
from marcamc.cataloguing.filing import search_words
from marcamc.cataloguing.marks import plain
from marcamc.core.record import Pair, Record, adopt
from marcamc.workbench.tasks import Task
from marcamc.workbench.work import Work

KINDS = ("650", "600", "610", "611", "630", "651", "655", "656", "657", "690")
"""The ten kinds of subject that AMC has."""
MOST_FOUND = 8
VOCABULARY = "vocabulary"


class Headings(Protocol):
    """A catalogue's subjects, or a vocabulary."""

    def find(self, text: str = "", start: int = 1, limit: int = 50) -> list[marcamc.Term]: ...


def heading_of(field: Pair) -> str:
    headings = display.headings(*field)
    return plain(display.subdivided(headings[0])) if headings else ""


def field_for(tag: str, words: str) -> Pair | None:
    """Make the subject field for words as they are typed, such as `Theater--Ohio`."""
    form = marcamc.RecordForm(Record(pairs=[]))
    field = form.add_field(tag if tag in KINDS else KINDS[0])
    form.fill({f"{field.key}.p0": words})
    return next(iter(adopt(form.record()).pairs), None)


def vocabulary_of(work: Work) -> marcamc.Vocabulary | None:
    """Return the vocabulary that the user chose for look-up, once it has been read."""
    path = Path(work.settings.get("vocabulary") or "")
    if not path.name or not path.exists():
        return None
    version = path, path.stat().st_mtime_ns
    task = work.tasks.get(VOCABULARY)
    if task is None or task.version != version:  # not `work.task`, which starts again after each save
        work.forget(VOCABULARY)
        task = Task(VOCABULARY, "Reading", lambda task: marcamc.Vocabulary(path, **task.watch), version)
        work.tasks[VOCABULARY] = task
        task.wait(3)
    return None if task.is_running or task.error else cast(marcamc.Vocabulary, task.result())


class Finder:
    """Searches several lists as one. The first list's form of a heading is the one offered."""

    def __init__(self, lists: Sequence[Headings]) -> None:
        self._lists = lists

    def find(self, text: str) -> list[marcamc.Term]:
        found: dict[tuple[str, str], marcamc.Term] = {}
        for headings in self._lists if text.strip() else ():
            for term in headings.find(text, limit=MOST_FOUND):
                found.setdefault((term.field[0], search_words(term.heading)), term)
        return list(found.values())

    def exactly(self, text: str) -> list[marcamc.Term]:
        """Return the one heading that a text names, or those of several codes, as in `thea beal`."""
        words = search_words(text)
        found = self.find(text)
        for name in ("code", "heading", "via"):
            if named := [term for term in found if words and search_words(getattr(term, name)) == words]:
                return named if len(named) == 1 else []
        codes = text.lower().split()[:50]
        by_code = [next((t for t in self.find(code) if t.code.lower() == code), None) for code in codes]
        return [term for term in by_code if term] if all(by_code) else []
