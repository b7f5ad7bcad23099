"""The Open stage: every table with its rows, its part and its join."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, NamedTuple, cast

from flask import abort, render_template, request

import marcamc
from marcamc.workbench.joining import join_table
from marcamc.workbench.migration import Migration
from marcamc.workbench.places import confirm
from marcamc.workbench.tables import UsedTable
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import Answer, back, migration, work_blueprint

if TYPE_CHECKING:
    from marcamc.crosswalk.editor.columns import Kind

blueprint = work_blueprint("tables")

PARTS = {
    "main": "Main table",
    "child": "Child table",
    "lookup": "Code list",
    "part": "Series or folders",
    "unused": "Not used",
}
_MOST_OPENED = 40
"""Of a folder's tables, so many are opened to count their rows. Any other is opened when it is looked at."""
_PATIENCE = 1.0


class Listed(NamedTuple):
    table: UsedTable
    task: Task[marcamc.TableView] | None
    view: marcamc.TableView | None


@blueprint.get("/open")
def show() -> Answer:
    work, deadline = migration(), time.monotonic() + _PATIENCE
    if drafting := work.drafting():
        drafting.wait(_PATIENCE / 2)
    drafting, tables = work.drafting(), work.tables()
    tasks = {table.name: work.view_task(table) for table in tables[:_MOST_OPENED]}
    listed = []
    for table in tables:
        task = tasks.get(table.name)
        is_open = task and task.wait(deadline - time.monotonic()) and not task.error
        listed.append(Listed(table, task, task.result() if task and is_open else None))
    editor, mistakes = None, []
    if work.crosswalk_path.exists() and not (drafting and drafting.is_running):
        try:
            editor = marcamc.CrosswalkEditor(work.crosswalk_text(), name=work.crosswalk_path.name)
        except marcamc.CrosswalkError as error:
            mistakes = error.mistakes
    by_section = {own.table.section: own for own in listed if own.table.section is not None}
    return render_template(
        "open/tables.html",
        listed=listed,
        by_section=by_section,
        drafting=drafting,
        editor=editor,
        mistakes=mistakes,
        part_names=PARTS,
    )


def _table_in_form(work: Migration) -> UsedTable:
    table = work.table(request.form.get("table"))
    return table if table.name == request.form.get("table") else abort(404)


@blueprint.post("/open/part")
def set_part() -> Answer:
    work, part = migration(), request.form.get("part", "")
    table = _table_in_form(work)
    if part not in PARTS or table.part == "main":
        abort(400)
    if part == "main":
        return _draft(work, table, f"Make {table.name} the main table")
    if part == "unused":
        editor = work.editor()
        if table.join:
            editor.drop_table(table.join.name)
        text = editor.text
    else:
        text = _with_part(work, table, cast("Kind", part))
    work.save(f"{table.name}: {PARTS[part].lower()}", crosswalk=text)
    is_new = table.part == "unused" and part != "unused"
    return back(f"{table.name} is joined. Check the join, and place its columns in Map." if is_new else "")


def _with_part(work: Migration, table: UsedTable, kind: Kind) -> str:
    """A child table and a part keep their columns. A code list is referred to, so its join is found anew."""
    if table.join and "lookup" not in (kind, table.part) and not table.join.parent:
        return join_table(work, table, kind, "", table.join.on)
    return join_table(work, table, kind)


@blueprint.post("/open/drop")
def drop_missing() -> Answer:
    """Take a table whose file is gone out of the crosswalk."""
    work, name = migration(), request.form.get("table", "")
    editor = work.editor()
    editor.drop_table(name)
    work.save(f"{name}: not used", crosswalk=editor.text)
    return back()


@blueprint.post("/open/join")
def set_join() -> Answer:
    work, form = migration(), request.form
    table = _table_in_form(work)
    if table.join is None:
        abort(400)
    parent = form.get("parent", table.join.parent)
    pairs = dict(zip(form.getlist("own"), form.getlist("other"), strict=False))
    on = {own: other for own, other in pairs.items() if own and other}
    text = join_table(work, table, table.join.kind, parent, on if parent == table.join.parent else None)
    work.save(f"Change the join of {table.name}", crosswalk=text)
    return back()


@blueprint.post("/open/confirm")
def confirm_join() -> Answer:
    work = migration()
    table, editor = _table_in_form(work), work.editor()
    editor.confirm(*([table.part, table.join.name] if table.join else ["source"]))
    work.save(f"Confirm {table.name}", crosswalk=editor.text)
    return back()


@blueprint.post("/open/draft")
def draft_again() -> Answer:
    return _draft(migration(), migration().table(), "Draft the mapping again")


def _draft(work: Migration, table: UsedTable, label: str) -> Answer:
    ask_before_drafting(work)
    work.draft_again(table, table.reading, label)
    return back()


def ask_before_drafting(work: Migration) -> None:
    if work.history.status().undo:
        confirm(
            "A new draft will take the place of your mapping. Undo brings yours back. Go on?", "Draft again"
        )
