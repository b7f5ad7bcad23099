"""Check and stage changes to a catalogue's subjects."""

from __future__ import annotations

from collections.abc import Sequence

import pymarc

from marcamc.commands.catalogue.results import Subject
from marcamc.commands.catalogue.subjects import CodedSubjects, UsedSubjects, field_words, heading_text
from marcamc.commands.catalogue.workspace import Workspace
from marcamc.core.diagnostics import Log, MarcamcError, plural, quote
from marcamc.core.record import Pair, Record, make_body, show
from marcamc.formats.zboray import hand_typed
from marcamc.formats.zboray.codes import PLAIN_CODE
from marcamc.formats.zboray.in_place.words import entry_words
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import CellEntry
from marcamc.formats.zboray.subject_records import heading_field
from marcamc.vocabulary.headings import from_text

SubjectField = pymarc.Field | Pair | str
"""A 6XX field, its `(tag, body)`, or text as it is typed in a cell, such as `Theater--History`."""


def as_pair(work: Workspace, field: SubjectField, tag: str = "650") -> Pair:
    """Make a field of any of the forms. Text is a heading with this tag."""
    if isinstance(field, str):
        decoder = work.database.reader.decoder
        typed = decoder.notation.read(LayoutColumn("", "text", 0, (tag,)), (tag, field.strip()))
        record = hand_typed.typed_record([typed], decoder.notation, decoder.thesaurus, decoder.now, Log())
        pairs = [pair for pair in record.pairs if pair[0] != "008"]
    else:
        pairs = Record(fields=[field]).pairs if isinstance(field, pymarc.Field) else [field]
    if len(pairs) != 1 or not pairs[0][0].startswith("6") or not field_words(pairs[0]):
        shown = " ".join([show(*pair) for pair in pairs])
        raise MarcamcError("CAT014", f"{quote(shown)} is not one subject heading.", value=shown)
    return pairs[0]


def coded_subjects(work: Workspace) -> CodedSubjects:
    if not (work.has_subject_codes and isinstance(work.subjects, CodedSubjects)):
        problem = "this catalogue has no table of subjects, and so no codes or references."
        raise MarcamcError("CAT015", problem, file=str(work.database.folder))
    return work.subjects


def known_subject(work: Workspace, code: str) -> Subject:
    subjects = coded_subjects(work)
    if found := subjects.subject(code):
        return found
    raise _refusal(subjects, "CAT013", f"no subject has the code {quote(code)}.", code)


def _refusal(subjects: CodedSubjects, code: str, problem: str, value: str) -> MarcamcError:
    member = subjects.codes.table.member
    return MarcamcError(code, problem, file=member.file, table=member.name, value=value)


def _entry(work: Workspace, pair: Pair) -> CellEntry:
    """Encode a field for the subject table, which must hold all of it."""
    subjects, saver = coded_subjects(work), work.saver
    for index, [(_, tag, text, _)] in saver.encoder(Record(pairs=[pair]), Log()).fields.items():
        if saver.columns[index].name == subjects.codes.column.name and text:
            if subjects.codes.holds_whole((tag, text)):
                return tag, text
            problem = f"{quote(heading_text(pair))} is longer than the table's columns."
            raise _refusal(subjects, "CAT014", problem, heading_text(pair))
    raise _refusal(subjects, "CAT014", f"the table takes no field {pair[0]}.", show(*pair))


def _refuse_duplicate(subjects: CodedSubjects, pair: Pair, entry: CellEntry, own_code: str = "") -> None:
    for code in [*subjects.codes.alike(entry[1]), *subjects.codes.alike(field_words(pair))]:
        other = subjects.subject(code)
        if other and other.tag == pair[0] and code != own_code.lower():
            problem = f"{quote(other.heading)} is there already, with the code {quote(other.code)}."
            raise _refusal(subjects, "CAT012", problem, other.code)


def proposed_code(work: Workspace, field: SubjectField) -> str:
    subjects = coded_subjects(work)
    if code := subjects.codes.propose(_entry(work, as_pair(work, field))):
        return code
    raise _refusal(subjects, "CAT011", "there is no free code of four letters.", "")


def add(work: Workspace, field: SubjectField, code: str | None) -> str:
    subjects, pair = coded_subjects(work), as_pair(work, field)
    entry, code = _entry(work, pair), (code or "").strip() or proposed_code(work, pair)
    _refuse_duplicate(subjects, pair, entry)
    if len(code) > subjects.codes.code_width or not PLAIN_CODE.fullmatch(code):
        problem = f"{quote(code)} is not one ASCII word of up to {subjects.codes.code_width} characters."
        raise _refusal(subjects, "CAT011", problem, code)
    if other := subjects.subject(code):
        raise _refusal(subjects, "CAT011", f"{quote(code)} is the code of {quote(other.heading)}.", code)
    subjects.codes.put(code, entry)
    return code


def change_entry(work: Workspace, code: str, field: SubjectField) -> None:
    subjects, old = coded_subjects(work), known_subject(work, code)
    pair = as_pair(work, field, old.tag)
    entry = _entry(work, pair)
    if field_words(pair) != field_words((old.tag, old.body)) or pair[0] != old.tag:
        _refuse_duplicate(subjects, pair, entry, old.code)
    references = subjects.references
    referring = [
        other
        for other, headings in references.see_also.items()
        if old.code.lower() in map(subjects.code_of, headings)
    ]
    is_followed = old.code.lower() in references.former_headings.values()  # as reading follows a whole record
    for other in [] if is_followed else referring:
        keep = [text for text in references.see_also[other] if subjects.code_of(text) != old.code.lower()]
        references.stage(other, [*map(_see_from, references.see_from.get(other, ())), _see_also(pair)], keep)
    subjects.codes.put(old.code, entry)
    work.forget_records(subjects.rows(old.code.lower(), with_deleted=True))


def change_in_records(work: Workspace, old: Subject, field: SubjectField, log: Log) -> Subject:
    """Replace a heading in each record, deleted ones included, where there is no subject table."""
    subjects, new, words = work.subjects, as_pair(work, field, old.tag), field_words((old.tag, old.body))
    assert isinstance(subjects, UsedSubjects)
    database = work.database
    for row in subjects.rows(words, with_deleted=True):
        record, is_live = database.record(database.read(row)), database.is_live[row]
        places = [
            i for i, pair in enumerate(record.pairs) if pair[0] == old.tag and field_words(pair) == words
        ]
        if places:
            pairs = [new if i in places else pair for i, pair in enumerate(record.pairs)]
            record.pairs = [pair for i, pair in enumerate(pairs) if pair != new or i == pairs.index(new)]
            work.stage(record, row, log)
            database.set_deleted(row, not is_live)
    return Subject("", *new, heading_text(new), len(subjects.rows(field_words(new))))


def delete(work: Workspace, code: str) -> None:
    subjects, old = coded_subjects(work), known_subject(work, code)
    if rows := subjects.rows(old.code.lower(), with_deleted=True):
        first = quote(work.listing.number(rows[0]))
        problem = f"{quote(old.heading)} is used by {plural(len(rows), 'record')}, such as {first}."
        raise _refusal(subjects, "CAT016", problem, old.code)
    subjects.references.stage_deletion(old.code)
    subjects.codes.delete(old.code)


def set_references(work: Workspace, code: str, see_from: Sequence[str], see_also: Sequence[str]) -> None:
    subjects, own = coded_subjects(work), known_subject(work, code)
    tracings = [_see_from(form) for form in see_from if entry_words(form)]
    for form in set(see_from) - set(own.see_from):
        if codes := subjects.codes.alike(form):
            problem = f"{quote(form)} is a heading itself, with the code {quote(codes[0])}."
            raise _refusal(subjects, "CAT012", problem, codes[0])
    stored = subjects.references.see_also.get(own.code.lower(), [])
    keep = [text for text, current in zip(stored, own.see_also, strict=True) if current in see_also]
    for heading in (text for text in see_also if text not in own.see_also and text.strip()):
        if (pair := subjects.pair(subjects.code_of(heading) or heading)) is None:
            raise _refusal(
                subjects, "CAT013", f"no subject has the heading or code {quote(heading)}.", heading
            )
        tracings.append(_see_also(pair))
    subjects.references.stage(own.code, tracings, keep)


def _see_from(form: str) -> Pair:
    heading = from_text(" ".join(form.split()))
    return "450", make_body("  ", heading.parts if heading else [])


def _see_also(subject: Pair) -> Pair:
    tag, body = heading_field(subject) or subject
    return f"5{tag[1:]}", body
