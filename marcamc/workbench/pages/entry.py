"""Correct records of a MARC file in the entry form, and save the whole as a new file."""

from __future__ import annotations

import pymarc
from flask import abort, render_template, request, url_for

import marcamc
from marcamc.core.diagnostics import plural
from marcamc.core.record import adopt
from marcamc.workbench import opened_file, places
from marcamc.workbench.entry import drafts, finder, pending, wording
from marcamc.workbench.entry.form_page import FormPage, Start, differences
from marcamc.workbench.pages.records import saving
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import Answer, back, go, work, work_blueprint

blueprint = work_blueprint("entry", checks_revision=False)
blueprint.add_app_template_global(wording.worded, "worded")
blueprint.add_app_template_global(drafts.unsaved, "unsaved_drafts")
blueprint.add_app_template_global(pending.corrections, "pending_corrections")
blueprint.add_app_template_global(pending.written_to, "corrections_written_to")
blueprint.add_app_template_global(opened_file.only_format, "format_of_work")

_SAVING = "save-corrected"


class FileRecordPage(FormPage):
    default_view = "full"

    def __init__(self, position: int) -> None:
        super().__init__(f"record-{position}")
        item = opened_file.browser(work()).item(position) if opened_file.is_marc_file(work()) else None
        if item is None or item.record is None:
            abort(404)
        self.position, self.in_file = position, item.record
        self.heading = f"Correct record {position:,}"
        self.back_url = url_for("records.record", position=position)

    def start(self) -> Start:
        earlier = pending.corrections(work()).get(self.position)
        is_of_this = earlier and adopt(earlier.before).pairs == adopt(self.in_file).pairs
        record = earlier.after if earlier and is_of_this else self.in_file
        return Start(marcamc.RecordForm(record), drafts.key_for("record", drafts.record_text(record)))

    def save(self, record: pymarc.Record, version: str, has_findings: bool) -> Answer:
        corrections = pending.corrections(work())
        corrections[self.position] = marcamc.Replacement(self.position, self.in_file, record)
        if drafts.record_text(record) == drafts.record_text(self.in_file):
            del corrections[self.position]
        pending.save(work(), f"Correct record {self.position:,}", corrections)
        if has_findings:
            return go(url_for("entry.file_record", position=self.position, saved=1))
        return go(url_for("entry.file_changes"), f"Record {self.position:,} is corrected.")


@blueprint.route("/correct/<int:position>", methods=["GET", "POST"])
def file_record(position: int) -> Answer:
    page = FileRecordPage(position)
    if request.method == "POST":
        return page.act()
    onward = [
        ("Save as a new file", url_for("entry.file_changes")),
        ("Correct another record", url_for("records.show")),
    ]
    return page.show(onward=onward)


@blueprint.get("/corrected")
def file_changes() -> Answer:
    then = url_for("entry.save_file")
    return render_template(
        "entry/changes.html",
        corrections=pending.corrections(work()).values(),
        differences=differences,
        save_url=saving.save_url(then, "Save the records as a new file", saving.proposed_name("corrected")),
    )


@blueprint.post("/corrected/<int:position>/discard")
def discard_correction(position: int) -> Answer:
    corrections = pending.corrections(work())
    corrections.pop(position, None)
    pending.save(work(), f"Discard the correction of record {position:,}", corrections)
    return back("Discarded. Undo brings it back.")


@blueprint.post("/corrected/save")
def save_file() -> Answer:
    output, source, folder = saving.new_output(), work().source, work().folder
    revision = pending.revision(work())
    corrections, options = list(pending.corrections(work()).values()), saving.write_options(output)

    def write(task: Task[saving.Saved]) -> saving.Saved:
        report = marcamc.replace_records(source, corrections, output, **options, **task.watch)
        pending.note_written(folder, revision, output)
        summary = f"{plural(report.written, 'record')} written, with {len(corrections):,} corrected."
        return saving.Saved(output, report, summary)

    saving.start(_SAVING, write)
    return go(url_for("entry.saved_file"))


@blueprint.get("/corrected/saved")
def saved_file() -> Answer:
    return saving.outcome(_SAVING, url_for("entry.file_changes"))


@blueprint.post("/vocabulary")
def choose_vocabulary() -> Answer:
    """Have the subject finder search this vocabulary too, and go back to the form."""
    path = places.chosen()
    work().remember(vocabulary=str(path))
    finder.vocabulary_of(work())
    if error := work().tasks[finder.VOCABULARY].error:
        work().remember(vocabulary="")
        raise error
    page = request.args.get("back", "")
    return go(
        page if page.startswith(f"/work/{work().name}/") else "/", f"Subjects are looked up in {path.name}."
    )
