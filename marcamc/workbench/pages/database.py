"""A catalogue's database: the site's other tables, its layout, its backups, and the records' profile."""

from __future__ import annotations

from pathlib import Path

import tomlkit
from flask import render_template, request, url_for

import marcamc
from marcamc.workbench import opened_file, places
from marcamc.workbench.entry.opened_catalogue import catalogue, changing, opening_findings, release
from marcamc.workbench.files import read_document, write_documents
from marcamc.workbench.views import Answer, back, go, work, work_blueprint

blueprint = work_blueprint("database", checks_revision=False)
blueprint.add_app_template_global(opening_findings)

LAYOUT = "layout.toml"
PROFILES = {
    "": "AMC or MARC 21, as the record says",
    "amc": "AMC (1985)",
    "marc21": "MARC 21",
    "dacs": "DACS's minimum",
}


@blueprint.get("/catalogue/tables")
def show() -> Answer:
    opened, text = catalogue(work()), request.args.get("find", "")
    names = list(opened.tables())
    table = request.args["table"] if request.args.get("table") in names else next(iter(names), "")
    found = opened.look_up(table, text, limit=100) if table else None
    return render_template(
        "catalogue/tables.html",
        catalogue=opened,
        names=names,
        table=table,
        text=text,
        found=found,
        profiles=PROFILES,
        guide=marcamc.field_guide(),
    )


@blueprint.post("/catalogue/profile")
def choose_profile() -> Answer:
    name = request.form.get("profile", "")
    profile = name if name in PROFILES and "place" not in request.form else str(places.chosen())
    marcamc.validate([], profile or None)  # a profile with a mistake is refused now, and not at a save
    work().remember(profile=profile)
    return go(url_for(".show"), "Records will be checked that way from now on.")


@blueprint.post("/catalogue/layout")
def choose_layout() -> Answer:
    """Read the tables by a site's layout file or, if none was chosen, by their columns again."""
    _use_layout(places.chosen() if "place" in request.form else None)
    return go(url_for(".show"), "The tables are read that way from now on.")


@blueprint.post("/catalogue/types")
def answer_types() -> Answer:
    """Write the answers into a layout file in the work folder: a copy of the one in use, or a draft."""
    unknown = catalogue(work()).unknown_types()
    answers = [(each, request.form.get(f"{each.table}:{each.type}", "")) for each in unknown]
    answers = [(each, tag) for each, tag in answers if tag in each.tags]
    if not answers:
        return back("Choose what a type means first.")
    options = opened_file.reading_options(work())
    if "layout" in options:
        text = read_document(Path(options["layout"]))
    else:
        text = marcamc.draft(work().source, **options).text
    layout = tomlkit.parse(text)
    types = layout.setdefault("types", {})
    for each, tag in answers:
        types[each.type] = [*types.get(each.type, ()), tag]
    write_documents({work().folder / LAYOUT: tomlkit.dumps(layout)})
    _use_layout(work().folder / LAYOUT)
    return go(url_for(".show"), "The records and their exports now have those fields.")


def _use_layout(path: Path | None) -> None:
    options = opened_file.reading_options(work())
    options.pop("layout", None)
    if path:
        options["layout"] = str(path)
    marcamc.Catalogue.open(work().source, read_only=True, **options).close()  # refuse one that does not fit
    release(work())
    work().remember(reading=options)


@blueprint.post("/catalogue/backup")
def back_up() -> Answer:
    with changing(work()) as opened:
        path = opened.backup()
    return back(f"A backup is at {path}")
