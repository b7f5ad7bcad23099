"""List and search the records, show one, and choose how the source is read."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from flask import abort, g, render_template, request, url_for

import marcamc
from marcamc.core.diagnostics import MarcamcError, plural
from marcamc.formats import registry
from marcamc.workbench import opened_file
from marcamc.workbench.code_pages import CODE_PAGES
from marcamc.workbench.pages.records import fields, saving, selection, tree, validation
from marcamc.workbench.places import chosen
from marcamc.workbench.tasks import NotReady, Task
from marcamc.workbench.views import Answer, go, home, number, own_page, work, work_blueprint

blueprint = work_blueprint("records", checks_revision=False)

PAGE = 50
CHECKED_UNASKED = 20_000
"""A source of up to this many records is checked as soon as one of them is opened."""
MARC_CHARACTER_SETS = {"marc-8": "MARC-8", "iso5426": "ISO 5426, as in UNIMARC"}
READING_FILES = {"layout": "Your site's own layout", "abbreviations": "Your own list of abbreviations"}
_SWITCHES = ("undo_double_encoding", "include_deleted")


@blueprint.app_template_global()
def correction_url(position: int, finding: marcamc.Diagnostic | None = None) -> str | None:
    """The form that corrects a record, at a finding's field. Only a MARC file has one."""
    if "is_correctable" not in g:  # cached, since a page asks for each of its findings
        g.is_correctable = opened_file.is_marc_file(work())
    if not g.is_correctable:
        return None
    tag, subfield = (finding.tag, finding.subfield) if finding else (None, None)
    return url_for("entry.file_record", position=position, tag=tag, subfield=subfield)


@blueprint.app_template_global()
def reading_options() -> dict[str, Any]:
    return opened_file.reading_options(work())


@blueprint.get("/records")
def show() -> Answer:
    try:
        opened = opened_file.browser(work())
    except NotReady as waiting:
        if not waiting.task.error or waiting.task.was_cancelled:
            raise
        return reading()
    is_complete, count = opened.is_complete, opened.count  # before the positions, as the reading goes on
    positions: Sequence[int] = ()
    query, task, advice = "", None, []
    try:
        query, positions = selection.query(), selection.positions()
        advice = selection.search().advice if query else []
    except NotReady as waiting:
        task = waiting.task
    except MarcamcError as error:
        advice = [error.diagnostic]
    start = number("start", most=len(positions))
    return render_template(
        "records/list.html",
        report=opened.report,
        is_complete=is_complete,
        count=count if selection.arguments() else len(positions),
        formats=[registry.named(name).title for name in sorted(opened.formats)],
        is_vocabulary=opened_file.is_vocabulary(work()),
        reading=work().tasks[opened_file.READING],
        menu=fields.search_menu() | {"For experts": {selection.STATEMENT: "A search statement"}},
        within=selection.arguments(),
        query=query,
        task=task,
        advice=advice,
        items=opened.items(positions[start - 1 : start - 1 + PAGE]),
        start=start,
        total=len(positions),
        page_size=PAGE,
        save_url=saving.save_url(
            url_for("records.save_hits", query=query), "Save the records found", saving.proposed_name("found")
        ),
    )


@blueprint.get("/record")
def record() -> Answer:
    opened, position = opened_file.browser(work()), number("position")
    item = (opened.item(position) if position <= opened.count else None) or abort(404)
    positions = selection.positions()
    index = bisect_left(positions, position)
    is_among = index < len(positions) and positions[index] == position
    following = index + 1 if is_among else index
    is_small = opened.is_complete and opened.count <= CHECKED_UNASKED
    checking = validation.validation() if is_small or validation.KEY in work().tasks else None
    is_checked = checking is not None and checking.wait(0.2) and not checking.error
    findings = checking.result().of_record(position) if checking and is_checked else item.findings
    code = request.args.get("code")
    return render_template(
        "records/record.html",
        item=item,
        form=request.args.get("form", "marc" if code else "catalogue"),
        within=selection.arguments(),
        previous=positions[index - 1] if index else None,
        next=positions[following] if following < len(positions) else None,
        place=index + 1 if is_among else None,
        total=len(positions),
        list_start=index // PAGE * PAGE + 1,
        **_links(opened, position, is_small),
        checking=checking,
        is_checked=is_checked,
        profile_name=validation.profile_name(),
        findings=sorted(findings, key=lambda found: found.code != code),
        marked={found.tag for found in findings if found.code == code},
        rejected_text=_readable(item.rejected_input),
    )


def _links(opened: marcamc.Browser, position: int, may_start: bool) -> dict[str, Any]:
    """The records above one, and how many parts it has, if the tree is known or quickly made."""
    if may_start or tree.KEY in work().tasks:
        linking = tree.linking()
        if linking.wait(0.3) and not linking.error:
            linked = linking.result()
            return {"hosts": opened.items(linked.above(position)), "part_count": linked.count(position)}
    return {"hosts": [], "part_count": 0}


def _readable(raw: bytes) -> str:
    """A rejected record's input, with a line for each MARC field and `$` for the subfield mark."""
    text = raw.decode("utf-8", "replace").replace("\x1e", "\n").replace("\x1f", "$").replace("\r\n", "\n")
    return "".join(sign if sign.isprintable() or sign == "\n" else " " for sign in text)


@blueprint.post("/records/save-found")
def save_hits() -> Answer:
    query, source, output = request.args["query"], work().source, saving.new_output()
    options = saving.write_options(output)

    def run(task: Task[saving.Saved]) -> saving.Saved:
        hits = marcamc.search(query, source, output, **options, **task.watch)
        return saving.Saved(output, hits.report, f"The search found {plural(hits.count, 'record')}.")

    saving.start("save-found", run)
    return go(url_for("records.saved"))


@blueprint.post("/records/print-found")
def print_hits() -> Answer:
    query, source, output = request.args["query"], work().source, work().folder / "found.html"
    options = opened_file.reading_options(work())

    def run(task: Task[saving.Saved]) -> saving.Saved:
        hits = marcamc.search(query, source, output, **options, **task.watch)
        summary = f"It has {plural(hits.count, 'record')}, without their private notes."
        return saving.Saved(output, hits.report, summary, has_records=False)

    saving.start("save-found", run)
    return go(url_for("records.saved"))


@blueprint.get("/records/pages/<any(index, 'save-found'):key>")
def pages(key: str) -> Answer:
    """The index or the list of hits that was last made, to print."""
    made: saving.Saved = (work().tasks.get(key) or abort(404)).result()
    return abort(404) if made.has_records else own_page(made.path)


@blueprint.get("/records/saved")
def saved() -> Answer:
    return saving.outcome("save-found", url_for("records.show"))


@blueprint.post("/records/open")
def open_file() -> Answer:
    """Browse a file that this work has written."""
    return go(url_for("records.show", work=home().open(chosen(), "records").name))


@blueprint.get("/records/reading")
def reading() -> Answer:
    items, task, formats = [], None, []
    try:
        opened = opened_file.browser(work())
        first = opened.page(1, min(opened.count, 400))
        items = sorted(first, key=lambda item: "".join(item.summary).isascii())[:PAGE]
        formats = [registry.named(name) for name in opened.formats]
    except NotReady as waiting:
        task = waiting.task
    options = opened_file.reading_options(work())
    taken = {name for format in formats for name in format.read_options} | {"encoding", *options}
    is_marc = not formats or any("undo_double_encoding" in format.read_options for format in formats)
    return render_template(
        "records/reading.html",
        options=options,
        taken=taken,
        files={option: label for option, label in READING_FILES.items() if option in taken},
        formats={format.name: format.title for format in registry.FORMATS if format.reader},
        code_pages=(MARC_CHARACTER_SETS if is_marc else {})
        | CODE_PAGES
        | {"cp037": "IBM mainframe (EBCDIC)"},
        items=items,
        task=task,
    )


@blueprint.post("/records/reading")
def set_reading() -> Answer:
    form = request.form
    options: dict[str, Any] = {name: form.get(name) for name in ("from_format", "encoding", "keypunch")}
    options |= {name: name in form for name in _SWITCHES}
    return _read_with(options)


@blueprint.post("/records/reading/<option>")
def set_reading_file(option: str) -> Answer:
    if option not in READING_FILES:
        abort(404)
    return _read_with({option: str(chosen()) if "place" in request.form else None})


def _read_with(changes: dict[str, Any]) -> Answer:
    options = opened_file.reading_options(work()) | changes
    work().remember(reading={name: value for name, value in options.items() if value})
    work().forget(opened_file.OPENING)
    return go(url_for("records.reading"))
