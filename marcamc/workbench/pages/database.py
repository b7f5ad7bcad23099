"""A catalogue's database: the site's other tables, its backups, and the profile that checks its records."""

from __future__ import annotations

from flask import render_template, request, url_for

import marcamc
from marcamc.workbench import places
from marcamc.workbench.entry.opened_catalogue import catalogue, changing, opening_findings
from marcamc.workbench.views import Answer, back, go, work, work_blueprint

blueprint = work_blueprint("database", checks_revision=False)
blueprint.add_app_template_global(opening_findings)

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
    )


@blueprint.post("/catalogue/profile")
def choose_profile() -> Answer:
    name = request.form.get("profile", "")
    profile = name if name in PROFILES and "place" not in request.form else str(places.chosen())
    marcamc.validate([], profile or None)  # a profile with a mistake is refused now, and not at a save
    work().remember(profile=profile)
    return go(url_for(".show"), "Records will be checked that way from now on.")


@blueprint.post("/catalogue/backup")
def back_up() -> Answer:
    with changing(work()) as opened:
        path = opened.backup()
    return back(f"A backup is at {path}")
