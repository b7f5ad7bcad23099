"""The two kinds of list that the subject editor keeps: a catalogue's subjects, and a SHAL file."""

from __future__ import annotations

import tempfile
from abc import ABC, abstractmethod
from collections.abc import Collection
from io import BytesIO
from pathlib import Path

import marcamc
from marcamc.cataloguing.filing import search_words
from marcamc.core.diagnostics import quote
from marcamc.workbench.entry.finder import heading_of
from marcamc.workbench.entry.opened_catalogue import CatalogueHeadings, catalogue, changing, term_of
from marcamc.workbench.work import Work

DOCUMENT = "subjects.shal"


class SubjectList(ABC):
    is_shal = False
    has_codes = False
    has_references = True

    @abstractmethod
    def find(self, text: str, start: int, limit: int) -> list[marcamc.Term]: ...

    @abstractmethod
    def name_of(self, term: marcamc.Term) -> str:
        """Return the text by which `get` finds a term again."""

    @abstractmethod
    def get(self, name: str) -> marcamc.Term | None: ...

    @abstractmethod
    def change(self, before: marcamc.Term | None, after: marcamc.Term | None) -> list[str]:
        """Add, change or delete a term, and return what the user should be told of it."""


class CatalogueSubjects(SubjectList):
    def __init__(self, work: Work) -> None:
        self._work, self.catalogue = work, catalogue(work)
        self._headings = CatalogueHeadings(self.catalogue)
        self.has_codes = self.has_references = self.catalogue.has_subject_codes

    def find(self, text: str, start: int, limit: int) -> list[marcamc.Term]:
        return self._headings.find(text, start, limit)

    def name_of(self, term: marcamc.Term) -> str:
        return term.code or "".join(term.field)

    def get(self, name: str) -> marcamc.Term | None:
        if self.has_codes:
            subject = self.catalogue.subject(name)
            return term_of(subject) if subject else None
        found = self._headings.find(heading_of((name[:3], name[3:])))
        return next((term for term in found if self.name_of(term) == name), None)

    def records_with(self, term: marcamc.Term, limit: int) -> marcamc.Page:
        return self.catalogue.records_with(_subject_of(term), 0, limit)

    def change(self, before: marcamc.Term | None, after: marcamc.Term | None) -> list[str]:
        with changing(self._work) as opened:
            if before and after:
                self._set_references(before, after)
                if after.field != before.field:
                    opened.change_subject(_subject_of(before), after.field)
            elif before:
                opened.delete_subject(before.code)
                self._return_references(before.heading, removed=before.see_also)
            elif after:
                self._refuse_bad_references(after)
                self._set_references(term_of(opened.add_subject(after.field, after.code or None)), after)
        return []

    def _refuse_bad_references(self, new: marcamc.Term) -> None:
        """Check before the heading is added, so that a refused form can be put right and saved again."""
        for text in new.see_also:
            if not (self._is_heading(text) or self.catalogue.subject(text)):
                raise marcamc.MarcamcError("CAT013", f"no subject has the heading {quote(text)}.", value=text)
        for text in new.used_for:
            if self._is_heading(text) or search_words(text) == search_words(new.heading):
                raise marcamc.MarcamcError("CAT012", f"{quote(text)} is a heading itself.", value=text)

    def _is_heading(self, text: str) -> bool:
        return any(search_words(each.heading) == search_words(text) for each in self.catalogue.subjects(text))

    def _set_references(self, before: marcamc.Term, after: marcamc.Term) -> None:
        if (after.used_for, after.see_also) != (before.used_for, before.see_also):
            now = self.catalogue.set_references(before.code, see_from=after.used_for, see_also=after.see_also)
            had, has = set(before.see_also), set(now.see_also)
            self._return_references(before.heading, added=has - had, removed=had - has)

    def _return_references(
        self, own: str, added: Collection[str] = (), removed: Collection[str] = ()
    ) -> None:
        """Give each other heading the see-also reference that leads back, or take it away."""
        for heading in [*added, *removed]:
            for other in self.catalogue.subjects(heading):
                if other.heading == heading and (own in other.see_also) != (heading in added):
                    kept = [each for each in other.see_also if each != own]
                    see_also = [*kept, own] if heading in added else kept
                    self.catalogue.set_references(other.code, see_from=other.see_from, see_also=see_also)


def _subject_of(term: marcamc.Term) -> marcamc.Subject:
    return marcamc.Subject(term.code, *term.field, term.heading)


class ShalList(SubjectList):
    """The source is never changed. The list as edited is a document of the work, so Undo serves it."""

    is_shal = True

    def __init__(self, work: Work) -> None:
        self._work, text = work, work.text(DOCUMENT)
        self.path = path = work.folder / DOCUMENT if text else work.source
        self._vocabulary: marcamc.Vocabulary | None = None
        if path.read_bytes().strip():
            self._vocabulary = work.result(
                "subjects",
                "Reading the list",
                lambda task: marcamc.Vocabulary(path, from_format="shal", **task.watch),
                text,
            )

    @property
    def report(self) -> marcamc.Report | None:
        return self._vocabulary.report if self._vocabulary else None

    def find(self, text: str, start: int, limit: int) -> list[marcamc.Term]:
        return self._vocabulary.find(text, start, limit) if self._vocabulary else []

    def name_of(self, term: marcamc.Term) -> str:
        return term.heading

    def get(self, name: str) -> marcamc.Term | None:
        return self._vocabulary.get(name) if self._vocabulary else None

    def change(self, before: marcamc.Term | None, after: marcamc.Term | None) -> list[str]:
        twin = self.get(after.heading) if after and not before else None
        if after and twin and twin.heading.casefold() == after.heading.casefold():
            raise marcamc.MarcamcError("ENT005", f"{quote(twin.heading)} is already a heading.")
        output = BytesIO()
        with tempfile.TemporaryDirectory(prefix="marcamc-") as folder:
            changes = Path(folder, "change.shal")
            changes.write_text(marcamc.shal_change(before, after) + "\n", "utf-8")
            if self._vocabulary:
                report = marcamc.update(self.path, changes, output, to_format="shal").report
            else:
                report = marcamc.convert(changes, output, from_format="shal", to_format="shal")
        own = [each for each in report.diagnostics if each.file == changes.name and each.severity != "info"]
        for each in own:
            if each.severity == "error":
                raise marcamc.MarcamcError(each.code, each.message, value=each.value)
        named = after or before
        assert named
        verb = "Add" if before is None else "Change" if after else "Delete"
        self._work.save_documents(f"{verb} {named.heading}", {DOCUMENT: output.getvalue().decode() or "\n"})
        return [each.message for each in own]
