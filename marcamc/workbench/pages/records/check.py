"""Validate the records under a profile, and show the findings by kind."""

from __future__ import annotations

from flask import abort, render_template, request, url_for

from marcamc.workbench import opened_file
from marcamc.workbench.pages.records import validation
from marcamc.workbench.places import chosen
from marcamc.workbench.tasks import NotReady
from marcamc.workbench.views import Answer, go, number, work, work_blueprint

blueprint = work_blueprint("check", checks_revision=False)

PAGE = 50


@blueprint.get("/check")
def show() -> Answer:
    task, profile = validation.validation(), opened_file.profile(work()) or ""
    page = {"profiles": validation.PROFILES | {profile: validation.profile_name()}, "profile": profile}
    try:
        findings = task.result()
    except NotReady:
        return render_template("records/check.html", task=task, **page)
    kinds, asked = findings.kinds(), (request.args.get("code"), request.args.get("severity"))
    kind = next((kind for kind in kinds if (kind.code, kind.severity) == asked), kinds[0] if kinds else None)
    start = number("start", most=kind.findings if kind else 1)
    shown = findings.of_kind(kind.code, kind.severity, start, PAGE) if kind else []
    positions = [position for position, _ in shown if position]
    items = {item.position: item for item in opened_file.browser(work()).items(positions)}
    return render_template(
        "records/check.html",
        task=None,
        report=findings.report,
        kinds=kinds,
        kind=kind,
        rows=[(items.get(position or 0), found) for position, found in shown],
        start=start,
        page_size=PAGE,
        **page,
    )


@blueprint.post("/check/profile")
def set_profile() -> Answer:
    name = request.form.get("profile", "")
    if name not in (*validation.PROFILES, opened_file.profile(work())):
        abort(404)
    work().remember(profile=name)
    return go(url_for("check.show"))


@blueprint.post("/check/own-profile")
def set_own_profile() -> Answer:
    work().remember(profile=str(chosen()))
    return go(url_for("check.show"))
