"""Mend what ArchivesSpace's MARCXML importer would refuse, and fold what it would drop into notes."""

from __future__ import annotations

from datetime import datetime

import pymarc

from marcamc.cataloguing import display
from marcamc.cataloguing.codes import THESAURI, code_list, unstacked
from marcamc.cataloguing.field_tables import schema
from marcamc.cataloguing.fixed_fields import new_008, with_positions
from marcamc.cataloguing.linkage import effective_tag
from marcamc.core.record import Pair, is_control, make_body, subfields, values
from marcamc.steps.destinations.archivesspace_rules import dropping_indicator, has_bare_title, importer
from marcamc.steps.destinations.changes import Changes, note

_WORDED = "abcdefghijklmnopqrstuvwxyz3"
"""The subfields that hold words for a reader. The other digits hold links and codes."""
_WHOLE_FIELD = 300
"""Up to this many characters, a note repeats its whole field, so that the dropped part keeps its sense."""


def adapt(changes: Changes, now: datetime) -> None:
    _mend_coded_fields(changes, now)
    _mend_title(changes)
    _name_languages(changes)
    for field in changes.each(*importer().local_subjects):
        tag, body = field
        if values(body, "a"):
            parts = [part for part in subfields(body) if part[0] != "2"]
            source = "2", next(iter(values(body, "2")), "local")
            changes.replace(field, [(importer().local_subjects[tag], make_body(" 7", [*parts, source]))])
    changes.rewrite(("100", "600", "700"), _with_kind_of_name)
    changes.rewrite(("520", "521"), lambda _, body: " " + body[1:] if body[0] == "8" else body)
    changes.rewrite(importer().terms, _with_source)
    for field in list(changes.record.pairs):
        _keep_or_fold(changes, field)


def text_of(body: str, codes: str) -> str:
    return " ".join(" ".join(values(body, codes)).split())


def fold(changes: Changes, field: Pair) -> None:
    """Replace a whole field with a note, or report it as left out if it holds only codes."""
    notes = _notes(field, _WORDED)
    changes.replace(field, notes, "DST002" if notes else "DST003")


def _notes(field: Pair, codes: str) -> list[Pair]:
    tag, body = effective_tag(*field), field[1]
    if is_control(tag) or tag in importer().coded:
        return []
    if "760" <= tag <= "787":
        codes = codes.replace("w", "")
    text = ""
    for code, value in subfields(body):
        if code in codes and (value := " ".join(value.split())):
            is_subdivision = (tag[0] == "6" and code in "vxyz") or tag in ("662", "752")
            is_listed = tag in ("653", "852", "856") and text[-1:] not in ".,;:"
            text += ("--" if is_subdivision else "; " if is_listed else " ") + value if text else value
    defined = schema("bibliographic").fields.get(tag)
    label = importer().labels.get(tag) or (defined.name if defined else f"Field {tag}")
    return [note(label, text)] if text else []


def _keep_or_fold(changes: Changes, field: Pair) -> None:
    tag, body = field
    facts = importer()
    if tag in facts.ignored or tag == "008":
        return
    kept = facts.kept.get(tag, "")
    needed = "a" if tag in facts.headings else kept
    if not text_of(body, needed) or dropping_indicator(tag, body):
        fold(changes, field)
        return
    parts = subfields(body)
    if tag == "040":
        parts = [(code, value) for code, value in parts if code != "b" or value in code_list("languages")]
    parts = [(code, value) for code, value in parts if code in kept]
    if parts != subfields(body):
        lost = "".join(code for code in _WORDED if code not in kept)
        notes = _notes(field, lost)
        if notes and len(body) <= _WHOLE_FIELD:
            notes = _notes(field, _WORDED)
        rest = [(tag, make_body(body[:2], parts))] if parts else []
        changes.replace(field, [*rest, *notes], "DST002" if notes else "DST003")


def _mend_coded_fields(changes: Changes, now: datetime) -> None:
    """The importer trims the leader and 008 before it counts positions, and needs a language it knows."""
    record = changes.record
    record.leader = pymarc.Leader(str(record.leader)[:5].replace(" ", "0") + str(record.leader)[5:])
    blank = new_008(str(record.leader), now)
    if not changes.each("008"):
        changes.add(("008", blank), "the importer needs a language, if only `undetermined`")
    for repeated in changes.each("008")[1:]:  # 008 does not repeat
        changes.replace(repeated, [], "DST003")
    for field in changes.each("008"):
        fixed = field[1] if len(field[1]) >= 38 else blank
        if fixed.startswith(" "):
            fixed = with_positions(fixed, 0, blank[:6])
        if fixed[6] in "iks" and not fixed[7:11].strip(" |u"):
            fixed = with_positions(fixed, 6, blank[6:15])
        language = code_list("languages").get(fixed[35:38])
        if language is None or language.obsolete:
            fixed = with_positions(fixed, 35, "und")
        changes.replace(field, [("008", fixed)])


def _mend_title(changes: Changes) -> None:
    """Put the creator's name before a title that is only a form, such as `Papers`."""
    title, *others = changes.each("245")
    for other in others:  # the importer would keep only the last
        fold(changes, other)
    if has_bare_title(title[1]):
        parts = subfields(title[1])
        creators = [display.name(*field) for field in changes.each("100", "110", "111")]
        if any(creators):
            parts.insert(1 if parts[0][0] == "6" else 0, ("a", creators[0]))
        else:
            place = [code for code, _ in parts].index("k")
            parts[place] = "a", parts[place][1]
        changes.replace(title, [("245", make_body(title[1][:2], parts))])


def _name_languages(changes: Changes) -> None:
    known = code_list("languages")
    for field in changes.each("041"):
        codes = [code for text in values(field[1], "ad") for code in unstacked(text)]
        if codes and all(code in known for code in codes) and not changes.each("546"):
            names = "; ".join(known[code].name for code in codes)
            changes.replace(field, [("546", make_body("  ", [("a", names)]))], "DST002")


def _with_kind_of_name(tag: str, body: str) -> str:
    """The importer takes a name only if its first indicator says forename, surname or family."""
    if body[0] in "013":
        return body
    has_surname = body[0] == "2" or "," in text_of(body, "a").rstrip(",")
    return ("1" if has_surname else "0") + body[1:]


def _with_source(tag: str, body: str) -> str:
    """Give a term its source. One that names no thesaurus is the archive's own, and so `local`."""
    parts = [(code, value.strip() if code == "2" else value) for code, value in subfields(body)]
    parts = [part for part in parts if part != ("2", "")]
    has_source, indicator = any(code == "2" for code, _ in parts), body[1]
    if tag in importer().sourced:
        if not has_source:
            parts.append(("2", THESAURI.get(indicator, "local")))
        indicator = "7" if tag[0] == "6" else indicator
    elif tag[0] == "6" and indicator not in "0123456":
        indicator = "7" if has_source else "4"
    return make_body(body[0] + indicator, parts)
