"""Changes in SHAL's coding. A master record adds its heading, or adds its lines to the one that exists.

Two codes are ours: `rn` renames the heading, and `del` deletes it or, before another line, that line.
"""

from __future__ import annotations

from marcamc.cataloguing import residue
from marcamc.commands.update.changes import ChangeFile, Refusal
from marcamc.commands.update.vocabulary import fields
from marcamc.commands.update.vocabulary.editor import VocabularyEditor
from marcamc.core.diagnostics import Rejected, quote
from marcamc.core.record import Record, make_body, values
from marcamc.core.scratch import Spool
from marcamc.core.source import Source
from marcamc.core.text import lines
from marcamc.formats.vocabularies.shal import coding
from marcamc.vocabulary.headings import Heading, from_levels, heading
from marcamc.vocabulary.model import PUBLIC_NOTES, RELATED, SEE, SEE_ALSO, SEE_FROM, SHAL, entry_of

Removal = tuple[str, str | Heading | None]


def apply(editor: VocabularyEditor, changes: ChangeFile, source: Source) -> None:
    accepted: Spool[tuple[int | None, coding.MasterRecord]] = Spool()
    text = lines(source, changes.run.options.encoding, changes.log)
    for change in coding.masters(text, changes.log, coding.CODES | coding.CHANGE_CODES):
        try:
            if change.fault:
                raise change.fault
            accepted.append((_change_heading(editor, change), change))
        except Rejected as refusal:
            changes.refuse(change.heading.text if change.heading else change.place, refusal)
            if changes.run.rejects:
                changes.run.rejects.append("shal", change.raw)
        changes.report_findings(change.place)
    editor.free_new_headings()
    changes.report_findings()
    for add_lines in _add_see_froms, _add_other_lines:
        for id, change in accepted:
            if id is None or id in editor.store:
                add_lines(editor, id, change)
                changes.report_findings(change.place)


def _change_heading(editor: VocabularyEditor, change: coding.MasterRecord) -> int | None:
    """Delete, rename or add the heading, and remove its unwanted lines. Gives its record, if it has one."""
    own = change.heading
    assert own
    id = editor.find(own)
    if not change.changes:
        _refuse_long(own)
        if id or _only_refers(change):
            return id
        record = editor.new_record(own)
        if editor.scheme == SHAL:
            residue.keep(record, "shal", {"code": change.code}, {"code": coding.code_by_shape(own.levels)})
        return editor.add(record)
    if id is None:
        raise Refusal("VOC040", f"{quote(coding.coded(own))} is not a heading of the master", own.text)
    if any(line.code == "del" and not line.text for line in change.changes):
        if len(change.changes) > 1 or change.references or change.notes or change.classes:
            raise Refusal("VOC042", "a master record with a bare del may have no other lines")
        editor.delete(id)
        return None
    _revise(editor, id, change, own)
    return id


def _revise(editor: VocabularyEditor, id: int, change: coding.MasterRecord, own: Heading) -> None:
    # Everything is checked before anything is done, so that a refused change leaves no trace.
    names = [_new_name(line, editor.store.entry(id).heading) for line in change.changes if line.code == "rn"]
    if len(names) > 1:
        raise Refusal("VOC042", "a master record may have only one rn line")
    removals = [item for given in change.changes if given.code == "del" for item in _removals(given, own)]
    for code, value in removals:
        if not _is_there(editor, id, code, value):
            line = f"{code} {coding.coded(value) if isinstance(value, Heading) else value or ''}".strip()
            raise Refusal("VOC040", f"{quote(coding.coded(own))} has no line {quote(line)}", line)
    for name, dagger in names:
        editor.rename(id, name)
        change.dagger |= dagger
    for code, value in removals:
        _remove(editor, id, code, value)


def _add_see_froms(editor: VocabularyEditor, id: int | None, change: coding.MasterRecord) -> None:
    assert change.heading
    own = editor.store.entry(id).heading if id else change.heading
    for relation, named, _ in change.references:
        if relation == SEE_FROM and id:
            editor.add_see_from(id, from_levels(named.levels, own.kind))
        elif relation == SEE and (target := editor.target(named, own)):
            editor.add_see_from(target, own)


def _add_other_lines(editor: VocabularyEditor, id: int | None, change: coding.MasterRecord) -> None:
    if id is None:
        return
    own = editor.store.entry(id).heading
    one_way = editor.scheme == SHAL and any(reference.relation == SEE_ALSO for reference in change.references)
    why = "an sa is kept in the record that it leads to" if one_way else ""
    editor.store.put(id, editor.store[id], why)  # so that it is listed, even if nothing turns out to be new
    spelt: dict[str, str] = {}
    for relation, named, _ in change.references:
        if relation in (SEE_ALSO, RELATED) and (target := editor.target(named, own)):
            spelt[named.key] = editor.store.entry(target).heading.text
            # Only SHAL has one-way references. Elsewhere one would lack its reciprocal.
            editor.link(target, RELATED, id, two_way=relation == RELATED or editor.scheme != SHAL)
    editor.edit(id, lambda record: _add_notes(record, change, spelt))


def _add_notes(record: Record, change: coding.MasterRecord, spelt: dict[str, str]) -> None:
    """Add notes, class numbers and the dagger. `spelt` has the headings that a note may follow, by key."""
    for _, text, after in change.notes:
        about = [("a", spelt[after.key])] if after and after.key in spelt else []
        has_scope_note = any(not values(body, "a") for body in record.bodies("680"))
        # In a 360, the heading that a note follows would be the one referred to.
        is_general = not after and not has_scope_note and coding.GENERAL_SEE_ALSO.match(text)
        tag = "360" if is_general else "680"
        if not any(text in values(body, "i") for body in record.bodies("360", "680")):
            fields.insert(record, (tag, make_body("  ", [*about, ("i", text)])))
    for number in change.classes:
        fields.insert(record, ("072", make_body("  ", [("a", number)])))
    if change.dagger and (entry := entry_of(record)) and not entry.geographic:
        fields.set_fixed(record, 6, "i")


def _only_refers(change: coding.MasterRecord) -> bool:
    relations = {reference.relation for reference in change.references}
    return relations == {SEE} and not (change.notes or change.classes)


def _refuse_long(named: Heading) -> None:
    if (length := len(coding.coded(named))) > coding.LONGEST:
        problem = f"{quote(coding.coded(named))} has {length} characters, and the limit is {coding.LONGEST}"
        raise Refusal("SHA002", problem, named.text)


def _new_name(line: coding.Statement, old: Heading) -> tuple[Heading, bool]:
    """The heading on an rn line. It keeps the old one's kind, and the subfield codes of unchanged levels."""
    found = coding.values_in(line.text)
    named, dagger = coding.parse_heading(found[0], old) if len(found) == 1 else (None, False)
    if named is None:
        raise Refusal("VOC042", f"{quote(f'rn {line.text}'.strip())} does not give one new name", line.text)
    _refuse_long(named)
    codes = {value: code for code, value in old.parts[1:]}
    first, *rest = from_levels(named.levels, old.kind).parts
    parts = [(old.parts[0][0], first[1]), *[(codes.get(value, code), value) for code, value in rest]]
    return heading(old.kind, parts, old.indicators), dagger


def _removals(line: coding.Statement, own: Heading) -> list[Removal]:
    code, _, rest = line.text.partition(" ")
    code, found = code.lower(), coding.values_in(rest)
    if code in ("#", "ng") and not found:
        return [(code, None)]
    if code == "cn" and found:
        return [(code, number) for number in found]
    named = [coding.parse_heading(value, own)[0] for value in found]
    if code in ("sa", "xx", "x") and named and all(named):
        return [(code, value) for value in named]
    raise Refusal("VOC042", f"{quote(f'del {line.text}')} names no line that can be deleted", line.text)


def _is_there(editor: VocabularyEditor, id: int, code: str, value: str | Heading | None) -> bool:
    entry = editor.store.entry(id)
    if not isinstance(value, Heading):
        notes = any(note.tag in PUBLIC_NOTES for note in entry.notes)
        return {"#": bool(entry.geographic), "ng": notes}.get(code, value in entry.classes)
    target = editor.find(value) if code != "x" else None
    other = editor.store.entry(target) if target else None
    key = other.heading.key if other else value.key
    if any(r.heading.key == key and (r.relation == SEE_FROM) == (code == "x") for r in entry.references):
        return True
    returned = other.references if other else ()
    return any(r.heading.key == entry.heading.key and r.relation != SEE_FROM for r in returned)


def _remove(editor: VocabularyEditor, id: int, code: str, value: str | Heading | None) -> None:
    record = editor.store[id]
    if code == "#":
        fields.set_fixed(record, 6, " ")
    elif code == "ng":
        fields.remove(record, lambda tag, _: tag in PUBLIC_NOTES)
    elif code == "cn":
        fields.remove(record, lambda tag, body: tag == "072" and "".join(values(body, "ax")).strip() == value)
    editor.store.put(id, record)
    if not isinstance(value, Heading):
        return
    if code == "x":
        editor.untrace(id, value)
    elif target := editor.find(value):
        editor.unlink_all(id, editor.store.entry(target).heading.key)
        editor.unlink_all(target, editor.store.entry(id).heading.key)
    else:
        editor.unlink_all(id, value.key)
