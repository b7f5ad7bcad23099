"""A catalogue in Zboray's tables, edited in place: list, seek, search, add, copy, edit, delete and recall."""

from __future__ import annotations

import secrets
from typing import Literal

import pymarc
from flask import abort, render_template, request, url_for

import marcamc
from marcamc.core.record import Pair
from marcamc.workbench import places
from marcamc.workbench.entry import drafts, finder
from marcamc.workbench.entry.form_page import FormPage, Start
from marcamc.workbench.entry.opened_catalogue import (
    SEARCH,
    CatalogueHeadings,
    catalogue,
    changing,
    code_proposed_for,
    from_token,
    release,
    to_token,
)
from marcamc.workbench.views import Answer, go, number, work, work_blueprint

blueprint = work_blueprint("catalogue", checks_revision=False)
blueprint.add_app_template_filter(to_token, "token")

PAGE = 50
WAYS = {
    "any": "Any field",
    "start": "Start of a name or title",
    "name": "Start of a name",
    "title": "Start of a title",
    "5XX": "Notes",
    "6XX": "Subjects",
}
_ORDERS: dict[str, Literal["name", "title"]] = {"name": "name", "title": "title"}


@blueprint.app_template_global()
def new_record_url(copy: str | None = None) -> str:
    """Each new record has an address of its own, and so a draft of its own."""
    return url_for("catalogue.add", draft=secrets.token_hex(6), copy=copy and to_token(copy))


class RecordPage(FormPage):
    sorts_subjects = True

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.catalogue = catalogue(work())
        self.has_codes = self.catalogue.has_subject_codes
        self.back_url = url_for("catalogue.show")

    @property
    def profile(self) -> str | None:
        """A row typed in dBASE has no leader to say that it is AMC, but a field such as 851 does."""
        is_amc = any(field.guide.obsolete and field.guide.in_amc for field in self.form.fields)
        return super().profile or ("amc" if is_amc else None)

    def subject_lists(self) -> list[finder.Headings]:
        return [CatalogueHeadings(self.catalogue), *super().subject_lists()]

    def add_subject(self, field: Pair, code: str) -> Pair:
        if not self.propose_code(field):
            return field
        with changing(work()) as opened:
            subject = opened.add_subject(field, code or None)
        return subject.tag, subject.body

    def propose_code(self, field: Pair) -> str:
        return code_proposed_for(self.catalogue, field)

    def code_of(self, field: Pair) -> str:
        found = self.catalogue.subjects(finder.heading_of(field))
        return next((subject.code for subject in found if (subject.tag, subject.body) == field), "")

    def tables(self) -> list[str]:
        return list(self.catalogue.tables())

    def look_up(self, table: str, text: str) -> list[dict[str, str]]:
        found = self.catalogue.look_up(table, text, limit=20)
        return [dict(zip(found.columns, row, strict=True)) for row in found.rows]

    def _onward(self, saved: marcamc.Saved, has_findings: bool) -> Answer:
        told = [
            {"code": each.code, "message": each.message} for each in saved.findings if each.severity != "info"
        ]
        work().remember(save_findings=told)
        endpoint = "catalogue.edit" if has_findings else "catalogue.record"
        return go(url_for(endpoint, token=to_token(saved.number), saved=1))


class NewRecordPage(RecordPage):
    heading = "New record"

    def start(self) -> Start:
        original = self.catalogue.get(from_token(request.args["copy"])) if "copy" in request.args else None
        if original:
            form = marcamc.RecordForm.copy_of(original, sort_subjects=True)
        else:
            form = marcamc.RecordForm.new("amc", sort_subjects=True)
        form.fill({f"{form.add_field('001').key}.p0": self.catalogue.next_number()})
        return Start(form)

    def save(self, record: pymarc.Record, version: str, has_findings: bool) -> Answer:
        if "001" not in record:
            record.add_ordered_field(pymarc.Field("001", data=self.catalogue.next_number()))
        with changing(work()) as opened:
            saved = opened.save(record, new=True)
        return self._onward(saved, has_findings)


class OldRecordPage(RecordPage):
    def __init__(self, number: str) -> None:
        super().__init__(drafts.key_for("record", number))
        self.number, self.heading = number, f"Edit {number[:40]}"
        self.back_url = url_for("catalogue.record", token=to_token(number))

    def start(self) -> Start:
        if record := self.catalogue.get(self.number):
            return Start(marcamc.RecordForm(record, sort_subjects=True), record.revision)
        if not (drafts.load(work(), self.key) or request.method == "POST"):
            abort(404)
        return Start(marcamc.RecordForm.new("amc"))  # deleted while it was being edited

    def save(self, record: pymarc.Record, version: str, has_findings: bool) -> Answer:
        with changing(work()) as opened:
            saved = opened.save(record, revision=version or None, replaces=self.number if version else None)
        return self._onward(saved, has_findings)


def _search(opened: marcamc.Catalogue, text: str, field: str, start: int) -> marcamc.Page:
    """Search in a task, since the first search of a large catalogue takes a while."""
    return work().result(
        SEARCH,
        "Searching the records",
        lambda task: opened.search(text, field, start - 1, PAGE, **task.watch),
        (opened, text, field, start),
    )


@blueprint.get("/catalogue")
def show() -> Answer:
    opened, start = catalogue(work()), number("start")
    text, way = request.args.get("find", "").strip(), request.args.get("in", "any")
    order = _ORDERS.get(request.args.get("order", ""))
    deleted = "deleted" in request.args
    if not text or deleted:
        page = opened.page(start - 1, PAGE, order=order or "number", deleted=deleted)
    elif way in ("start", "name", "title"):
        page = opened.seek(text, by=_ORDERS.get(way), start=start - 1, limit=PAGE)
    else:
        page = _search(opened, text, way if way in WAYS else "any", start)
    return render_template(
        "catalogue/list.html",
        catalogue=opened,
        page=page,
        start=start,
        size=PAGE,
        text=text,
        way=way,
        ways=WAYS,
        order=order or "number",
        deleted=deleted,
        deleted_count=opened.page(0, 1, deleted=True).total,
    )


@blueprint.get("/catalogue/record/<token>")
def record(token: str) -> Answer:
    opened, wanted = catalogue(work()), from_token(token)
    live = opened.get(wanted)
    shown = live or opened.get(wanted, deleted=True) or abort(404)
    return render_template(
        "catalogue/record.html", catalogue=opened, record=shown, number=wanted, is_deleted=live is None
    )


@blueprint.route("/catalogue/new/<draft>", methods=["GET", "POST"])
def add(draft: str) -> Answer:
    page = NewRecordPage(f"new-{draft}")
    return page.act() if request.method == "POST" else page.show(onward=[])


@blueprint.route("/catalogue/record/<token>/edit", methods=["GET", "POST"])
def edit(token: str) -> Answer:
    page = OldRecordPage(from_token(token))
    if request.method == "POST":
        return page.act()
    return page.show(onward=[("Add another record", new_record_url()), ("All records", url_for(".show"))])


@blueprint.post("/catalogue/record/<token>/delete")
def delete(token: str) -> Answer:
    wanted = from_token(token)
    places.confirm(f"Delete {wanted}? It stays under “Deleted”, where you can recall it.", "Delete")
    with changing(work()) as opened:
        if wanted in opened:  # another tab may have deleted it
            opened.delete(wanted, revision=request.form.get("revision") or None)
    return go(url_for(".record", token=token), f"{wanted} is deleted.")


@blueprint.post("/catalogue/record/<token>/recall")
def recall(token: str) -> Answer:
    wanted = from_token(token)
    with changing(work()) as opened:
        if opened.get(wanted, deleted=True) is not None:
            opened.recall(wanted)
    return go(url_for(".record", token=token), f"{wanted} is recalled.")


@blueprint.post("/catalogue/close")
def close() -> Answer:
    release(work())
    return go(
        url_for("start.show"), f"{work().source.name} is closed. dBASE or another user may open it now."
    )
