"""The Export stage: choose a destination, convert, and read the account. It serves every kind of work."""

from __future__ import annotations

import tempfile
import zipfile
from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import typer
from flask import abort, render_template, request, send_file, url_for

import marcamc
from marcamc.core.options import Options
from marcamc.formats.registry import Format, named
from marcamc.workbench import copies, opened_file
from marcamc.workbench.destinations import (
    CHOICES,
    DESTINATIONS,
    EDITION_OF_AMC,
    Choice,
    Destination,
    choices_for,
    extension_of,
    options_of,
)
from marcamc.workbench.exporting import MOST_FINDINGS, Export, last_account
from marcamc.workbench.files import make_folder
from marcamc.workbench.migration import Migration
from marcamc.workbench.places import ask_before_replacing, chosen, plain_name
from marcamc.workbench.tasks import NotReady
from marcamc.workbench.views import Answer, back, go, own_page, work, work_blueprint

blueprint = work_blueprint("export")

TASK = "export"
EDITION = "edition"
_AMC_SAMPLE = 50


class Form(NamedTuple):
    """The choices on the page. They are remembered as soon as they are made."""

    to: str
    destination: Destination
    format: Format
    choices: Mapping[str, Choice]
    """The options that are offered, by the name under which each is remembered."""
    values: Mapping[str, str]
    folder: Path
    name: str


def _form() -> Form:
    saved: dict[str, str] = work().settings.get("export", {})
    is_table, is_tree, is_dbase = _traits()
    to = saved["to"] if saved.get("to") in DESTINATIONS else "ead" if is_tree else "marc"
    destination, formats = DESTINATIONS[to], list(DESTINATIONS[to].formats)
    usual = "ead" if is_tree and "ead" in formats[:2] else formats[0]
    format = named(saved[f"format-{to}"] if saved.get(f"format-{to}") in formats else usual)
    names = choices_for(destination, format, is_table=is_table, is_dbase=is_dbase)
    choices = {name: CHOICES[name] for name in names}
    if to == "marc" and _is_amc():
        del choices["dialect"]
        choices[EDITION] = EDITION_OF_AMC
    values = {name: saved.get(name, str(choice.default or "")) for name, choice in choices.items()}
    folder = Path(saved.get("folder") or work().folder / "export")
    name = saved.get(f"name-{to}") or "-".join(filter(None, [work().name, destination.system]))
    return Form(to, destination, format, choices, values, folder, name)


def _traits() -> tuple[bool, bool, bool]:
    """Whether the work is of tables, whether they make a hierarchy, and whether they are dBASE's."""
    opened = work()
    if not isinstance(opened, Migration):
        return False, False, opened.kind == "catalogue"
    editor = marcamc.CrosswalkEditor(opened.crosswalk_text(), name=opened.crosswalk_path.name)
    is_tree = editor.get("hierarchy") is not None or editor.get("part") is not None
    return True, is_tree, opened.table().file.path.suffix.lower() == ".dbf"


def _is_amc() -> bool:
    """Test whether the work is a catalogue, or records of which any of the first have AMC's leader."""
    if work().kind != "records":
        return work().kind == "catalogue"
    try:
        opened = opened_file.browser(work())
    except NotReady:
        return False
    first = opened.page(1, min(opened.count, _AMC_SAMPLE))
    return any(item.record is not None and item.record.leader[6] == "b" for item in first)


def _state() -> str:
    """It differs whenever an export would."""
    return f"{work().history.status().revision} {work().source_version}"


@blueprint.get("/export")
def show() -> Answer:
    opened, form = work(), _form()
    task = opened.tasks.get(TASK)
    is_done = task is None or (task.wait(0.5) and not task.error)
    account = last_account(opened)
    return render_template(
        "export/export.html",
        form=form,
        destinations=DESTINATIONS,
        extension=extension_of(form.format),
        task=None if is_done else task,
        account=account,
        is_current=account and account["state"] == _state(),
        most_findings=MOST_FINDINGS,
        doubts=len(opened.editor().doubtful()) if isinstance(opened, Migration) else 0,
        copies=copies.offer(opened) if isinstance(opened, Migration) and form.to == "koha" else None,
        command=_export(form).command(),
    )


@blueprint.post("/export/choices")
def remember() -> Answer:
    _remember()
    return back()


def _remember() -> None:
    """The form's format, name and options belong to the destination that it showed."""
    sent, shown = request.form, _form()
    saved = {**work().settings.get("export", {}), "to": sent.get("to", shown.to)}
    if sent.get("shown", shown.to) == shown.to and "name" in sent:
        saved |= {name: sent.get(name, "") for name in shown.choices if name in sent or name != EDITION}
        if "offers_copies" in sent:
            saved["copies"] = sent.get("copies", "")
        saved[f"name-{shown.to}"] = sent["name"].strip()
        if sent.get("format", shown.format.name) != shown.format.name:
            saved[f"format-{shown.to}"] = sent["format"]
    work().remember(export=saved)


@blueprint.post("/export/folder")
def set_folder() -> Answer:
    folder, source = chosen(), work().source
    if folder.resolve().is_relative_to(source.resolve()):
        problem = "is in the folder that is being read, which is left as it is."
        raise marcamc.MarcamcError("RUN004", problem, file=str(folder))
    work().remember(export=work().settings.get("export", {}) | {"folder": str(folder)})
    return go(url_for(".show"))


def _export(form: Form) -> Export:
    opened, options = work(), options_of(form.choices, form.values)
    if EDITION in options:
        options["dialect"] = options.pop(EDITION)
    source = opened.input() if isinstance(opened, Migration) else opened.source
    if isinstance(opened, Migration):
        options["crosswalk"] = opened.crosswalk_path
        suffix = opened.table().file.path.suffix.lower().replace(".ods", ".xlsx")
    else:
        options = opened.settings.get("reading", {}) | options
        suffix = ".rejects"
    extension = extension_of(form.format)
    stem = form.name.removesuffix(extension)
    options |= {
        "destination": form.destination.system,
        "to_format": form.format.name,
        "date": date.isoformat(Options().now()),
        "report": form.folder / f"{stem}-report.html",
        "rejects": form.folder / f"{stem}-rejected{suffix}",
    }
    if form.format.folder:  # the page asks before it replaces one
        options["force"] = True
    facts = {"state": _state(), "loading": form.destination.loading.get(form.format.name), "to": form.to}
    return Export(source, form.folder / (stem + extension), options, facts)


@blueprint.post("/export")
def start() -> Answer:
    opened = work()
    if TASK in opened.tasks and opened.tasks[TASK].is_running:
        return back("An export is running. Wait for it, or cancel it.")
    _remember()
    form = _form()
    plain_name(form.name)
    export = _export(form)
    adds_copies = form.to == "koha" and request.form.get("copies")
    if adds_copies and not (export.options.get("library") and export.options.get("item_type")):
        raise marcamc.MarcamcError("DST023", "Koha needs a library and an item type for each copy.")
    ask_before_replacing(_files_of(export))
    if isinstance(opened, Migration) and adds_copies:
        copies.add(opened)
        export = _export(form)
    make_folder(form.folder)
    opened.forget(TASK)
    opened.task(TASK, "Exporting", partial(export.run, opened.folder))
    return back()


def _files_of(export: Export) -> list[Path]:
    """The files that an export may replace, its parts and each table's rejects included."""
    output, rejects = export.output, Path(export.options["rejects"])
    beside = list(output.parent.iterdir()) if output.parent.is_dir() else []
    starts = (f"{rejects.stem}.", *([f"{output.stem}-0"] if "split" in export.options else []))
    return [output, export.options["report"], *sorted(p for p in beside if p.name.startswith(starts))]


def _account() -> dict[str, Any]:
    return last_account(work()) or abort(404)


@blueprint.get("/export/report")
def report() -> Answer:
    return own_page(Path(_account()["report"]))


@blueprint.get("/export/file/<int:number>")
def download(number: int) -> Answer:
    """One of the last export's files. A folder is sent as a zip archive."""
    account = _account()
    paths = [Path(path) for path in (*account["outputs"], *account["rejects"], account["report"])]
    if number >= len(paths) or not paths[number].exists():
        abort(404)
    path = paths[number]
    if path.is_file():
        return send_file(path, "application/octet-stream", as_attachment=True)
    archive = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as files:
        for file in sorted(path.iterdir()):
            files.write(file, f"{path.name}/{file.name}")
    archive.seek(0)
    return send_file(archive, "application/zip", as_attachment=True, download_name=f"{path.name}.zip")


@blueprint.post("/export/show-folder")
def show_folder() -> Answer:
    folder = Path(_account()["report"]).parent
    if not folder.is_dir():
        raise marcamc.MarcamcError("RUN001", "is no longer there.", file=str(folder))
    typer.launch(str(folder))
    return back(f"The files are in {folder}")
