"""The editor of a subject list: a catalogue's own subjects, or a list in SHAL's coding."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from flask import abort, render_template, request, url_for

import marcamc
from marcamc.core.diagnostics import plural
from marcamc.core.record import Record, adopt
from marcamc.workbench import places
from marcamc.workbench.entry import drafts, finder
from marcamc.workbench.entry.opened_catalogue import code_proposed_for, from_token
from marcamc.workbench.entry.subject_lists import CatalogueSubjects, ShalList, SubjectList
from marcamc.workbench.pages.records import saving
from marcamc.workbench.views import Answer, go, number, work, work_blueprint

blueprint = work_blueprint("subjects", checks_revision=False)

PAGE = 100
_LISTS = ("used_for", "see_also", "leads_to", "notes", "classes")
"""The parts of a term that are typed one to a line."""


def _subjects() -> SubjectList:
    return ShalList(work()) if work().kind == "subjects" else CatalogueSubjects(work())


def _render(subjects: SubjectList, **more: object) -> str:
    text, start = request.args.get("find", "").strip(), number("start")
    terms = subjects.find(text, start, PAGE + 1)
    listing = {
        "terms": terms[:PAGE],
        "has_more": len(terms) > PAGE,
        "text": text,
        "start": start,
        "size": PAGE,
    }
    name = f"{work().source.stem}-edited.shal"
    save_url = saving.save_url(url_for(".save_file"), "Save the list as a new file", name)
    return render_template("subjects/list.html", subjects=subjects, save_url=save_url, **listing, **more)


@blueprint.get("/subjects")
def show() -> Answer:
    return _render(_subjects(), values=None, term=None)


@blueprint.route("/subjects/new", methods=["GET", "POST"])
@blueprint.route("/subjects/edit/<token>", methods=["GET", "POST"])
def edit(token: str = "") -> Answer:
    subjects, key = _subjects(), drafts.key_for("subject", token)
    term = subjects.get(from_token(token)) if token else None
    draft = drafts.load(work(), key)
    if request.method == "POST":
        return _act(subjects, term, key)
    if token and not (term or draft):
        return go(url_for(".show"), "That heading is not in the list any more.")
    values = _values(term) | (draft.values if draft else {})
    field = _heading_form(term, values).fields[0] if term and not subjects.is_shal else None
    records, proposed_code = None, ""
    if isinstance(subjects, CatalogueSubjects) and term:
        records = subjects.records_with(term, 20)
    elif isinstance(subjects, CatalogueSubjects) and (
        new := finder.field_for(values["kind"], values["heading"])
    ):
        proposed_code = code_proposed_for(subjects.catalogue, new)
    kinds = [marcamc.field_guide()[tag] for tag in finder.KINDS]
    return _render(
        subjects,
        term=term,
        values=values,
        field=field,
        kinds=kinds,
        records=records,
        proposed_code=proposed_code,
    )


def _values(term: marcamc.Term | None) -> dict[str, str]:
    term = term or marcamc.Term("")
    values = {name: "\n".join(getattr(term, name)) for name in _LISTS}
    named = {"heading": term.heading, "kind": term.field[0], "code": term.code}
    return values | named | {"geographic": "yes" if term.geographic else ""}


def _heading_form(term: marcamc.Term, values: Mapping[str, str]) -> marcamc.RecordForm:
    form = marcamc.RecordForm(Record(pairs=[term.field]))
    form.fill(values)
    return form


def _typed_term(subjects: SubjectList, old: marcamc.Term | None, values: Mapping[str, str]) -> marcamc.Term:
    lists = {name: _lines(values[name]) for name in _LISTS if name in values}
    term = replace(old or marcamc.Term("", code=values.get("code", "").strip()), **lists)  # type: ignore[arg-type]
    if subjects.is_shal:
        heading = re.sub(r" - | ?-{2,} ?", "--", " ".join(values.get("heading", "").split()))
        return replace(term, heading=heading, geographic=bool(values.get("geographic")))
    if old:
        field = next(iter(adopt(_heading_form(old, values).record()).pairs), None)
    else:
        field = finder.field_for(values.get("kind", ""), values.get("heading", ""))
    return (
        replace(term, heading=finder.heading_of(field), field=field) if field else replace(term, heading="")
    )


def _lines(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(" ".join(line.split()) for line in text.splitlines() if line.strip()))


def _act(subjects: SubjectList, old: marcamc.Term | None, key: str) -> Answer:
    values = {"geographic": ""} | request.form.to_dict()
    action = values.pop("do", "")
    term = _typed_term(subjects, old, values)
    title = (term.heading or "[No heading]") if term != (old or marcamc.Term("")) else ""
    if title:
        drafts.keep(work(), key, values, title, request.path.removeprefix(f"/work/{work().name}"))
    if action == "discard" or not title:
        drafts.discard(work(), key)
    if action == "draft":
        return "", 204
    if action not in ("save", "delete", "discard"):
        return go(request.full_path)
    message = _save(subjects, old, term) if action == "save" else ""
    if action == "delete" and old:
        places.confirm(f"Delete the heading “{old.heading}”, and the references to it?", "Delete")
        message = " ".join([f"{old.heading} is deleted.", *subjects.change(old, None)])
    drafts.discard(work(), key)
    return go(url_for(".show", find=request.args.get("find"), start=request.args.get("start")), message)


def _save(subjects: SubjectList, old: marcamc.Term | None, term: marcamc.Term) -> str:
    if not term.heading:
        raise marcamc.MarcamcError("ENT005", "the heading is empty.")
    if term == old:
        return "Nothing was changed."
    if old and old.uses and term.field != old.field:
        places.confirm(
            f"Change “{old.heading}” to “{term.heading}” in {plural(old.uses, 'record')}?", "Change"
        )
    return " ".join([f"{term.heading} is saved.", *subjects.change(old, term)])


@blueprint.post("/subjects/save")
def save_file() -> Answer:
    subjects = _subjects()
    if not isinstance(subjects, ShalList):
        abort(404)
    output = saving.new_output()
    options = (
        {} if output.suffix.lower() in (".mrc", ".xml", ".mrk", ".json", ".ttl") else {"to_format": "shal"}
    )
    marcamc.convert(subjects.path, output, from_format="shal", **options)  # type: ignore[arg-type]
    return go(url_for(".show"), f"The list is saved as {output}")
