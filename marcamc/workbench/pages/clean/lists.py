"""The lists of the Clean stage: each kind of thing to check, one item's rows, and the corrections made."""

from __future__ import annotations

from typing import Any

from flask import abort, render_template, request

import marcamc
from marcamc.cataloguing.names import invert
from marcamc.workbench.pages.clean.codes import CodeLists
from marcamc.workbench.pages.clean.shared import (
    TASK,
    VARIANTS_TASK,
    Checked,
    blueprint,
    checked,
    counts_of,
    save,
)
from marcamc.workbench.tasks import NotReady, Task
from marcamc.workbench.views import Answer, back, migration, number

PAGE_SIZE = 25
ROWS_PAGE_SIZE = 100


def _checked_or_task(kind: str = "") -> tuple[Checked | None, Task[Any] | None]:
    try:
        return checked(kind), None
    except NotReady as waiting:
        if waiting.task.key not in (TASK, VARIANTS_TASK):
            raise
        return None, waiting.task


def _render(template: str, kind: str, state: Checked | None, task: Task[Any] | None, **context: Any) -> str:
    return render_template(
        f"clean/{template}.html",
        kind=kind,
        kinds=marcamc.Review.KINDS,
        state=state,
        task=task,
        counts=counts_of(state) if state else dict.fromkeys(marcamc.Review.KINDS),
        corrections=migration().corrections(),
        unmatched=_unmatched(state),
        source=migration().input(),
        **context,
    )


def _unmatched(state: Checked | None) -> set[str]:
    """The ids of the corrections that matched nothing, and are still there."""
    current = migration().corrections()
    return (
        {own.id for own, count in state.counts.items() if not count and current.get(own.id) == own}
        if state
        else set()
    )


def _page_start(total: int, size: int) -> int:
    """The last page, if the one in the address has been emptied."""
    start = number("start")
    return start if start <= total else max(total - 1, 0) // size * size + 1


@blueprint.get("/clean")
def show() -> Answer:
    kind, find = request.args.get("kind", ""), request.args.get("find", "").strip()
    state, task = _checked_or_task(kind)
    if state is None:
        return _render("base", kind, state, task)
    if kind not in marcamc.Review.KINDS:
        kind = next((own for own, count in state.review.counts.items() if count), "")
    if not kind and counts_of(state)["headings"] != 0:
        kind = "rejected"  # its empty list leads on to the headings
    total = state.review.count(kind, find=find) if kind else 0
    start = _page_start(total, PAGE_SIZE)
    items = state.review.items(kind, start, PAGE_SIZE, find=find) if kind else []
    page = {"items": items, "start": start, "size": PAGE_SIZE, "total": total, "find": find}
    acceptable = sum(bool(item.accepted()) for item in items)
    return _render(
        "items", kind, state, None, acceptable=acceptable, lists=CodeLists(), invert=invert, **page
    )


@blueprint.get("/clean/rows/<id>")
def rows_of(id: str) -> Answer:
    state = checked(request.args.get("kind", ""))
    item = state.review.item(id)
    if item is None:
        return _render("rows", "", state, None, item=None)
    start = _page_start(item.count, ROWS_PAGE_SIZE)
    places = state.review.rows(item, start, ROWS_PAGE_SIZE)
    return _render("rows", item.kind, state, None, item=item, places=places, start=start, size=ROWS_PAGE_SIZE)


@blueprint.get("/clean/corrections")
def made() -> Answer:
    state, task = _checked_or_task()
    find, unmatched = request.args.get("find", "").strip(), _unmatched(state)
    listed = [
        own for own in migration().corrections() if not find or find.casefold() in own.as_toml().casefold()
    ]
    listed.reverse()
    listed.sort(key=lambda own: own.id not in unmatched)
    start = _page_start(len(listed), PAGE_SIZE)
    page = {"start": start, "size": PAGE_SIZE, "total": len(listed), "find": find}
    shown = listed[start - 1 : start - 1 + PAGE_SIZE]
    return _render("made", "made", state, task, shown=shown, times=state.counts if state else {}, **page)


@blueprint.post("/clean/corrections/remove")
def remove() -> Answer:
    correction = migration().corrections().get(request.form.get("id", "")) or abort(404)
    save("Remove a correction", removed=[correction])
    return back("The correction is removed.")


@blueprint.post("/clean/again")
def check_again() -> Answer:
    for key in TASK, VARIANTS_TASK:
        migration().forget(key)
    return back()
