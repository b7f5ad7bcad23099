"""The start page: open a file or folder, take a sample, go on with recent work, or quit."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import NamedTuple

from flask import Blueprint, abort, current_app, render_template, request, url_for

import marcamc
from marcamc.core.data import data_path
from marcamc.core.diagnostics import Diagnostic, families
from marcamc.workbench.files import make_folder
from marcamc.workbench.places import chosen, plain_name
from marcamc.workbench.views import Answer, go, home
from marcamc.workbench.work import Work

blueprint = Blueprint("start", __name__)


class Sample(NamedTuple):
    path: str
    title: str
    about: str


SAMPLES = {
    "museum": Sample("harbor-museum", "A small museum", "12 collections in three tidy dBASE tables"),
    "county": Sample("county-archive", "A county archive", "Five dBASE tables, with faults to mend"),
    "boxes": Sample("box-list/tarn-ferry.csv", "A box list", "A spreadsheet that becomes a finding aid"),
    "library": Sample("sheets/library.xlsx", "A library's books", "An Excel workbook, to load into Koha"),
    "marc": Sample("amc/collections.xml", "MARC records", "Archival records to browse, check and edit"),
}


def kind_of(source: Path) -> str:
    return "migration" if marcamc.identify(source).tables else "records"


def _go_to(work: Work) -> Answer:
    return go(url_for("frame.first_page", work=work.name))


def _open(source: Path) -> Answer:
    return _go_to(home().open(source, kind_of(source)))


@blueprint.get("/")
def show() -> Answer:
    return render_template("start.html", samples=SAMPLES, recent=home().recent(), folder=home().folder)


def not_opened_page(found: Diagnostic) -> str:
    """The address of a page that shows this failure, for a process that has no console to print it on."""
    facts = "\n".join([found.code, found.file or "", found.message])
    return f"/not-opened/{facts.encode('utf-8', 'replace').hex()}"


@blueprint.get("/not-opened/<facts>")
def show_not_opened(facts: str) -> Answer:
    try:
        code, file, message = bytes.fromhex(facts).decode().split("\n", 2)
    except ValueError:
        abort(404)
    if not any(code in family.entries for family in families()):
        abort(404)
    raise marcamc.MarcamcError(code, message, file=file or None)


@blueprint.post("/open")
def open_chosen() -> Answer:
    return _open(chosen())


@blueprint.post("/sample/<name>")
def open_sample(name: str) -> Answer:
    sample = SAMPLES.get(name) or abort(404)
    return _open(data_path("samples", sample.path))


@blueprint.post("/drop")
def open_dropped() -> Answer:
    """Keep a copy of the dropped files in a new work folder, and open that."""
    uploads = [upload for upload in request.files.getlist("files") if upload.filename]
    if not uploads:
        raise marcamc.MarcamcError("RUN002", "nothing that was dropped is a file.")
    paths = [Path(*map(plain_name, str(upload.filename).split("/"))) for upload in uploads]
    tops = {path.parts[0] for path in paths}
    title = Path(min(tops, key=lambda top: (not top.lower().endswith(".dbf"), top))).stem
    folder = home().new_folder(title)
    copy = folder / "source" if len(tops) == 1 else folder / "source" / title
    try:
        for upload, path in zip(uploads, paths, strict=True):
            make_folder((copy / path).parent)
            upload.save(copy / path)
        source = copy / tops.pop() if len(tops) == 1 else copy
        work = home().begin(folder, source, kind_of(source))
    except Exception:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return _go_to(work)


@blueprint.post("/quit")
def quit() -> Answer:
    current_app.extensions["quit"]()
    return render_template("quit.html", folder=home().folder)
