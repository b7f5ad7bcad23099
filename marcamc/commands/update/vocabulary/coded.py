"""Changes in SHAL's coding. A master record adds its heading, or adds its lines to the one that exists.

Two codes are ours: `rn` renames the heading, and `del` deletes it or, before another line, that line.
"""

from __future__ import annotations

from marcamc.cataloguing import residue
from marcamc.commands.update.vocabulary import fields
from marcamc.commands.update.vocabulary.editor import Editor
from marcamc.core.diagnostics import Rejected, quote
from marcamc.core.record import make_body, values
from marcamc.formats.vocabularies.shal import coding
from marcamc.vocabulary.headings import Heading, from_levels, heading
from marcamc.vocabulary.model import PUBLIC_NOTES, RELATED, SEE, SEE_ALSO, SEE_FROM, SHAL

Removal = tuple[str, str | Heading | None]


def change_heading(editor: Editor, change: coding.Master) -> int | None:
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
        raise Rejected("VOC040", f"{quote(coding.coded(own))} is not a heading of the master")
    if any(line.code == "del" and not line.text for line in change.changes):
        if len(change.changes) > 1 or change.references or change.notes or change.classes:
            raise Rejected("VOC042", "a master record with a bare del may have no other lines")
        editor.delete(id)
        return None
    # Everything is checked before anything is done, so that a refused change leaves no trace.
    names = [_new_name(line, editor.master.entry(id).heading) for line in change.changes if line.code == "rn"]
    if len(names) > 1:
        raise Rejected("VOC042", "a master record may have only one rn line")
    removals = [item for line in change.changes if line.code == "del" for item in _removals(line, own)]
    for code, value in removals:
        if not _is_there(editor, id, code, value):
            shown = coding.coded(value) if isinstance(value, Heading) else value or ""
            raise Rejected(
                "VOC040", f"{quote(coding.coded(own))} has no line {quote(f'{code} {shown}'.strip())}"
            )
    for name, dagger in names:
        editor.rename(id, name)
        change.dagger |= dagger
    for code, value in removals:
        _remove(editor, id, code, value)
    return id


def add_see_froms(editor: Editor, id: int | None, change: coding.Master) -> None:
    assert change.heading
    own = editor.master.entry(id).heading if id else change.heading
    for relation, named, _ in change.references:
        if relation == SEE_FROM and id:
            editor.add_see_from(id, from_levels(named.levels, own.kind))
        elif relation == SEE and (target := editor.target(named, own)):
            editor.add_see_from(target, own)


def add_other_lines(editor: Editor, id: int, change: coding.Master) -> None:
    own = editor.master.entry(id).heading
    one_way = editor.scheme == SHAL and any(reference.relation == SEE_ALSO for reference in change.references)
    why = "an sa is kept in the record that it leads to" * one_way
    editor.master.put(id, editor.master[id], why)  # so that it is listed, even if nothing turns out to be new
    spelt: dict[str, str] = {}
    for relation, named, _ in change.references:
        if relation in (SEE_ALSO, RELATED) and (target := editor.target(named, own)):
            spelt[named.key] = editor.master.entry(target).heading.text
            editor.link(target, RELATED, id)
            # Only SHAL has one-way references. Elsewhere one would lack its reciprocal.
            if relation == RELATED or editor.scheme != SHAL:
                editor.link(id, RELATED, target)
    record = editor.master[id]
    for _, text, after in change.notes:
        tag = "360" if coding.GENERAL_SEE_ALSO.match(text) and not record.first("680") else "680"
        about = [("a", spelt[after.key])] if after and after.key in spelt else []
        if not any(text in values(body, "i") for body in record.bodies("360", "680")):
            fields.insert(record, (tag, make_body("  ", [*about, ("i", text)])))
    for number in change.classes:
        fields.insert(record, ("072", make_body("  ", [("a", number)])))
    if change.dagger and not editor.master.entry(id).geographic:
        fields.set_fixed(record, 6, "i")
    editor.master.put(id, record)


def _only_refers(change: coding.Master) -> bool:
    relations = {reference.relation for reference in change.references}
    return relations == {SEE} and not (change.notes or change.classes)


def _refuse_long(named: Heading) -> None:
    if (length := len(coding.coded(named))) > coding.LONGEST:
        problem = f"{quote(coding.coded(named))} has {length} characters, and the limit is {coding.LONGEST}"
        raise Rejected("SHA002", problem)


def _new_name(line: coding.Statement, old: Heading) -> tuple[Heading, bool]:
    """The heading on an rn line. It keeps the old one's kind, and the subfield codes of unchanged levels."""
    found = coding.values_in(line.text)
    named, dagger = coding.parse_heading(found[0], old) if len(found) == 1 else (None, False)
    if named is None:
        raise Rejected("VOC042", f"{quote(f'rn {line.text}'.strip())} does not give one new name")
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
    raise Rejected("VOC042", f"{quote(f'del {line.text}')} names no line that can be deleted")


def _is_there(editor: Editor, id: int, code: str, value: str | Heading | None) -> bool:
    entry = editor.master.entry(id)
    if not isinstance(value, Heading):
        notes = any(note.tag in PUBLIC_NOTES for note in entry.notes)
        return {"#": bool(entry.geographic), "ng": notes}.get(code, value in entry.classes)
    target = editor.find(value) if code != "x" else None
    other = editor.master.entry(target) if target else None
    key = other.heading.key if other else value.key
    if any(r.heading.key == key and (r.relation == SEE_FROM) == (code == "x") for r in entry.references):
        return True
    return any(
        r.heading.key == entry.heading.key and r.relation != SEE_FROM
        for r in (other.references if other else ())
    )


def _remove(editor: Editor, id: int, code: str, value: str | Heading | None) -> None:
    if code == "#":
        editor.edit(id, lambda record: fields.set_fixed(record, 6, " "), "")
    elif code == "ng":
        editor.edit(id, lambda record: fields.remove(record, lambda tag, _: tag in PUBLIC_NOTES), "")
    elif not isinstance(value, Heading):

        def is_meant(tag: str, body: str) -> bool:
            return tag == "072" and "".join(values(body, "ax")).strip() == value

        editor.edit(id, lambda record: fields.remove(record, is_meant), "")
    elif code == "x":
        editor.master.put(id, editor.master[id])
        editor.untrace(id, value)
    else:
        editor.master.put(id, editor.master[id])
        target = editor.find(value)
        own, key = (
            editor.master.entry(id).heading.key,
            editor.master.entry(target).heading.key if target else value.key,
        )
        for end, other in ((id, key), (target, own)):
            if end:
                editor.part(end, other)
