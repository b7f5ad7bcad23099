"""Begin a catalogue or a subject list, or open one's own for editing."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, abort, render_template, request, url_for

import marcamc
from marcamc.core.data import data_path
from marcamc.workbench import places
from marcamc.workbench.entry.opened_catalogue import release
from marcamc.workbench.views import Answer, go, home
from marcamc.workbench.work import Work

blueprint = Blueprint("new_catalogue", __name__)


class Choice(NamedTuple):
    title: str
    about: str


LAYOUTS = {
    "zboray-coded": Choice(
        "Tables with a list of subjects",
        "Each subject is entered once and has a short code, and see references lead to it. "
        "Choose this if you are unsure. Zboray's third approach.",
    ),
    "zboray-flat": Choice(
        "One table",
        "The easiest to open in dBASE or a spreadsheet, and the largest. Zboray's first approach.",
    ),
    "zboray-split": Choice(
        "Two linked tables",
        "The same columns in two halves, with an entry form for dBASE. Zboray's second approach.",
    ),
    "zboray-chunked": Choice(
        "A table for each field",
        "Text is kept in short pieces, which takes the least room. Zboray's fourth approach.",
    ),
}
blueprint.add_app_template_global(LAYOUTS, "catalogue_layouts")  # type: ignore[arg-type]


def _first_page(work: Work, message: str) -> Answer:
    return go(url_for("catalogue.show", work=work.name), message)


@blueprint.get("/new-catalogue")
def show() -> Answer:
    return render_template("catalogue/new.html", folder=home().folder)


@blueprint.post("/new-catalogue")
def choose_layout() -> Answer:
    """Go on to the choice of a folder, or make the catalogue in the work folder."""
    layout, name = request.form.get("layout", ""), places.plain_name(request.form.get("name", "").strip())
    if layout not in LAYOUTS:
        abort(404)
    if "elsewhere" in request.form:
        then = url_for(".create", layout=layout)
        return go(places.chooser_url(then, "Choose where the catalogue's folder goes", "save", name=name))
    folder = home().new_folder(name)
    return _created(folder / name, layout, folder)


@blueprint.post("/new-catalogue/<layout>")
def create(layout: str) -> Answer:
    path = places.chosen() / places.plain_name(request.form.get("name", "").strip())
    return _created(path, layout if layout in LAYOUTS else abort(404))


def _created(path: Path, layout: str, work_folder: Path | None = None) -> Answer:
    marcamc.Catalogue.create(path, layout, own_subjects=True).close()
    work = home().begin(work_folder, path, "catalogue") if work_folder else home().open(path, "catalogue")
    release(work)
    return _first_page(work, f"The catalogue is made, in {path}")


@blueprint.post("/edit-in-place")
def edit_in_place() -> Answer:
    chosen = places.chosen()
    folder = chosen if chosen.is_dir() else chosen.parent
    if folder.is_relative_to(data_path("samples")):
        return _copy_of_sample(folder)
    reading = _reading_options(chosen)
    try:
        marcamc.Catalogue.open(folder, read_only=True, **reading).close()
    except marcamc.MarcamcError as error:
        if error.diagnostic.code != "CAT001" or not any(folder.glob("*.[dD][bB][fF]")):
            raise
        return go(url_for(".ask_for_layout", folder=places.sign(folder)))
    return _open_in_place(folder, reading)


def _reading_options(source: Path) -> dict[str, Any]:
    """Give the code page and the layout file that the user has chosen for these tables before."""
    for other in home().recent():
        if other.kind in ("records", "catalogue") and other.source == source:
            reading = other.settings.get("reading", {})
            if found := {name: reading[name] for name in ("encoding", "layout") if name in reading}:
                return found
    return {}


@blueprint.get("/edit-in-place/layout")
def ask_for_layout() -> Answer:
    return render_template(
        "catalogue/no-layout.html", then=url_for(".edit_by_layout", folder=request.args.get("folder"))
    )


@blueprint.post("/edit-in-place/layout")
def edit_by_layout() -> Answer:
    folder, layout = places.path_of(request.args.get("folder", "")), places.chosen()
    marcamc.Catalogue.open(folder, layout, read_only=True).close()
    return _open_in_place(folder, {"layout": str(layout)})


def _open_in_place(folder: Path, reading: dict[str, str]) -> Answer:
    question = f"Edit {folder} in place? Each save changes its tables. A backup is taken before the first."
    places.confirm(question, "Edit in place")
    work = home().open(folder, "catalogue")
    if reading and reading != work.settings.get("reading"):
        release(work)
        work.remember(reading=reading)
    return _first_page(work, "")


@blueprint.post("/sample-catalogue")
def open_sample() -> Answer:
    return _copy_of_sample(data_path("samples", "zboray-coded"))


def _copy_of_sample(sample: Path) -> Answer:
    folder = home().new_folder(sample.name)
    copy = shutil.copytree(sample, folder / sample.name, copy_function=shutil.copyfile)
    return _first_page(
        home().begin(folder, copy, "catalogue"), "This is a copy of the sample, to try things on."
    )


@blueprint.post("/edit-subject-list")
def edit_subject_list() -> Answer:
    path = places.chosen()
    if marcamc.identify(path).format != "shal":
        raise marcamc.MarcamcError("ENT004", "is not a list in SHAL's coding.", file=path.name)
    return go(url_for("subjects.show", work=home().open(path, "subjects").name))


@blueprint.post("/new-subject-list")
def new_subject_list() -> Answer:
    folder = home().new_folder("subjects")
    (folder / "new-list.shal").touch()
    return go(url_for("subjects.show", work=home().begin(folder, folder / "new-list.shal", "subjects").name))
