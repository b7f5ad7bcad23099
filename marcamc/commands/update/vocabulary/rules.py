"""The rules for changes to a vocabulary, as MARC records here and as SHAL's coding in `coded`."""

from __future__ import annotations

from marcamc.cataloguing.fixed_fields import new_005
from marcamc.cataloguing.residue import is_residue
from marcamc.commands.update.changes import ChangeFile, Refusal
from marcamc.commands.update.store import agency_of, number_of
from marcamc.commands.update.vocabulary import coded, fields
from marcamc.commands.update.vocabulary.editor import References, VocabularyEditor
from marcamc.commands.update.vocabulary.store import VocabularyStore, require_authority
from marcamc.core.diagnostics import quote
from marcamc.core.record import Record, show
from marcamc.core.scratch import Spool
from marcamc.core.source import Source
from marcamc.formats.vocabularies.shal import ShalReader
from marcamc.vocabulary.model import ESTABLISHED, entry_of

_DELETIONS = "dosx"
"""The values of Leader/05 for a heading that is deleted, obsolete, split or replaced."""
_Accepted = tuple[int, References, str | None]
"""A record's id, the references that it had before, and the change's place."""


def apply(store: VocabularyStore, changes: ChangeFile) -> None:
    editor = VocabularyEditor(store, changes.run.options.now(), changes.log)
    with Source(changes.path) as source:
        if not source.is_folder and ShalReader.detect(source):
            coded.apply(editor, changes, source)
        else:
            _apply_records(editor, changes)
    editor.follow_deletions()
    changes.report_findings()
    for id, why, old in store.history():
        if id in store:
            new = store[id]
            if old is None or old.pairs != new.pairs:
                _update_controls(new, old, new_005(editor.now))
                store.put(id, new)
            changes.add("added" if old is None else "revised", _name(new), why, _lines(old), _lines(new))
        elif old is not None:
            changes.add("deleted", _name(old), why, _lines(old))


def _apply_records(editor: VocabularyEditor, changes: ChangeFile) -> None:
    accepted: Spool[_Accepted] = Spool()
    accepted.extend(filter(None, changes.map(lambda record: _change_heading(editor, record), _name)))
    editor.free_new_headings()
    changes.report_findings()
    for id, before, place in accepted:
        if id in editor.store:
            editor.reconcile(id, before)
            changes.report_findings(place)


def _id_by_number(editor: VocabularyEditor, record: Record) -> int | None:
    """Find the record with a change's number. Another agency's is never revised or deleted.

    It does count against an addition, since a vocabulary's 001 must be unique.
    """
    agency = agency_of(record) if record.leader[5] in "ac" + _DELETIONS else ""
    return next(iter(editor.store.numbered(number_of(record), agency)), None)


def _change_heading(editor: VocabularyEditor, record: Record) -> _Accepted | None:
    """Add, replace or delete a record by its Leader/05. It is matched by 001, or else by heading."""
    require_authority(record, "this is a catalogue of bibliographic records, but MASTER")
    store, status, entry, name = editor.store, record.leader[5], entry_of(record), _name(record)
    deletes, revises = status in _DELETIONS, status in "ac"
    id = by_number = _id_by_number(editor, record)
    if entry and not id:
        id = store.find(entry.heading, ESTABLISHED if deletes else entry.status, any_kind=False)
    if not id and (deletes or revises):
        raise Refusal("VOC040", f"neither the 001 nor the heading of {quote(name)} is in the master", name)
    if id and deletes:
        editor.delete(id)
        return None
    if entry is None:
        raise Refusal("VOC012", "the record has no heading in a 1XX")
    if not id:
        if not record.number:
            fields.insert(record, ("001", editor.new_number(entry.heading)))
        return editor.add(record), {}, record.place
    old = entry_of(store[id])
    numbered = old.heading if by_number and old else None
    if not revises and not (numbered and numbered.key == entry.heading.key):
        has = f"its 001 for {quote(numbered.text)}" if numbered else "that heading"
        reason = f"{quote(name)} is marked as new (Leader/05), but the master already has {has}"
        raise Refusal("VOC041", reason, name)
    if not by_number and (number := store[id].number):
        fields.remove(record, lambda tag, _: tag == "001")
        fields.insert(record, ("001", number))
    return id, editor.replace(id, record), record.place


def _update_controls(new: Record, old: Record | None, now: str) -> None:
    """Make 008/29 agree with a changed record's 4XX and 5XX, and mark a revision in the leader and 005."""
    is_traced = any(tag[0] in "45" for tag, _ in new.pairs)
    if (new.first("008") or "")[29:30] in ("n" if is_traced else "ab"):
        fields.set_fixed(new, 29, "a" if is_traced else "n")
    if old is not None and old.pairs != new.pairs:
        new.pairs = [(tag, now if tag == "005" else body) for tag, body in new.pairs]
        if new.leader[5] == "n":
            new.leader.record_status = "c"


def _name(record: Record) -> str:
    entry = entry_of(record)
    return entry.heading.text if entry else record.number or ""


def _lines(record: Record | None) -> list[str]:
    """A record's fields for the list of changes: each once, and without control data."""
    if record is None:
        return []
    lines = [show(tag, body) for tag, body in record.pairs if tag > "040" and not is_residue(tag, body)]
    if (entry := entry_of(record)) and entry.geographic:
        lines.append("may be subdivided by place")
    return list(dict.fromkeys(lines))
