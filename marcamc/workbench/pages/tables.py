"""The Open stage: every table with its rows, its part and its join."""

from __future__ import annotations

from flask import render_template

from marcamc.workbench.views import Answer, migration, work_blueprint

blueprint = work_blueprint("tables")


@blueprint.get("/open")
def show() -> Answer:
    return render_template("tables.html", page=migration().preview())
