"""The controls that every page of a piece of work has: Undo, Redo, Cancel, and the notice of a change."""

from __future__ import annotations

from flask import url_for

from marcamc.workbench.navigation import STAGES
from marcamc.workbench.views import Answer, back, go, work, work_blueprint

blueprint = work_blueprint("frame", checks_revision=False)


@blueprint.get("/")
def first_page() -> Answer:
    return go(url_for(STAGES[work().kind][0].endpoint))


@blueprint.post("/undo")
def undo() -> Answer:
    label = work().history.undo()
    return back(f"Undone: {label}" if label else "There is nothing to undo.")


@blueprint.post("/redo")
def redo() -> Answer:
    label = work().history.redo()
    return back(f"Done again: {label}" if label else "There is nothing to do again.")


@blueprint.post("/cancel/<path:key>")
def cancel(key: str) -> Answer:
    if task := work().tasks.get(key):
        task.cancel.set()
        task.wait(2)
    return back()


@blueprint.post("/again/<path:key>")
def again(key: str) -> Answer:
    """Forget a task that failed or was cancelled, so that its page starts it again."""
    work().forget(key)
    return back()


@blueprint.post("/accept-changes")
def accept_changes() -> Answer:
    work().accept_source()
    return back()
