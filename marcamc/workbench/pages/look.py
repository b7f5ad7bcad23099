"""The Look stage: a table's rows as they stand, a column's values, and how the table is read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from flask import render_template, request

import marcamc
from marcamc.workbench.code_pages import CODE_PAGES
from marcamc.workbench.migration import Migration
from marcamc.workbench.pages.tables import ask_before_drafting
from marcamc.workbench.tables import UsedTable
from marcamc.workbench.views import Answer, back, migration, number, work_blueprint

if TYPE_CHECKING:
    from marcamc.tables.base import Row

blueprint = work_blueprint("look")

PAGE = 50
_MOST_CELLS = 2500
"""A wide table has fewer rows to a page."""

SEPARATORS = {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "bar": "Bar", "space": "Space"}


@blueprint.get("/look")
def show() -> Answer:
    work = migration()
    table = work.table(request.args.get("table"))
    view = work.view(table)
    names = [column.name for column in view.columns]
    column = request.args.get("column") if request.args.get("column") in names else None
    numbers = _chosen_rows(work, view, column)
    total, size = view.size if numbers is None else len(numbers), max(5, min(PAGE, _MOST_CELLS // len(names)))
    row = view.row(number("row")) if "row" in request.args else None
    start = number("start", most=total)
    if row and numbers is None and "start" not in request.args:
        start = (view.position_of(row.number) - 1) // size * size + 1
    counting = work.counts_task(table, column) if column and not row else None
    is_counted = counting and counting.wait(0.25) and not counting.error
    return render_template(
        "look/rows.html",
        table=table,
        view=view,
        rows=view.page(start, size)
        if numbers is None
        else _rows(view, numbers[start - 1 : start - 1 + size]),
        start=start,
        size=size,
        total=total,
        is_filtered=numbers is not None,
        column=column,
        row=row,
        counting=counting,
        counts=counting.result() if counting and is_counted else None,
        values_from=number("values_from"),
        deleted=len(_deleted_rows(work, view)),
    )


def _chosen_rows(work: Migration, view: marcamc.TableView, column: str | None) -> Sequence[int] | None:
    """The numbers of the deleted rows, or of those that have one value. None stands for all rows."""
    if request.args.get("only") == "deleted":
        return _deleted_rows(work, view)
    if column is None or "like" not in request.args:
        return None
    like = number("like")
    return work.result(
        "like",
        "Finding the rows",
        lambda task: view.rows_like(column, like, **task.watch),
        (view, column, like),
    )


def _deleted_rows(work: Migration, view: marcamc.TableView) -> Sequence[int]:
    return work.result(f"deleted {view.path.name}", "Reading the rows", lambda _: view.deleted_rows(), view)


def _rows(view: marcamc.TableView, numbers: Sequence[int]) -> list[Row]:
    return list(filter(None, map(view.row, numbers)))


@blueprint.get("/look/reading")
def reading() -> Answer:
    work = migration()
    table = work.table(request.args.get("table"))
    view = work.view(table)

    def compare(_: object) -> marcamc.CodePageComparison:
        return marcamc.compare_code_pages(table.file.path, **table.reading)

    return render_template(
        "look/reading.html",
        table=table,
        view=view,
        compared=work.result("code pages", "Finding words with accents", compare, view),
        code_pages=CODE_PAGES,
        separators=SEPARATORS,
    )


@blueprint.post("/look/encoding")
def set_encoding() -> Answer:
    """The main table's code page is that of the others too, unless they have their own."""
    work, encoding = migration(), request.form.get("encoding") or None
    table = work.table(request.form.get("table"))
    _try_reading(table, {"encoding": encoding})
    editor = work.editor()
    editor.set_reading("encoding", encoding, table.section or "")
    if table.part == "main":
        editor.confirm("source")
    work.save(f"Read {table.name} as {encoding or 'it seems to be'}", crosswalk=editor.text)
    return back(
        f"Every row of {table.name} is read as {encoding}." if encoding else "marcamc works out the reading."
    )


@blueprint.post("/look/layout")
def set_layout() -> Answer:
    """Another separator or header row gives other columns, so the main table is drafted again."""
    work, form = migration(), request.form
    table, typed = work.table(form.get("table")), form.get("header_row", "").strip()
    changes: dict[str, Any] = {"header_row": int(typed) if re.fullmatch(r"\d{1,9}", typed) else typed or None}
    if "separator" in form:
        changes["separator"] = form["separator"] or None
    _try_reading(table, changes)
    label = f"Change how {table.name} is read"
    if table.join:
        editor = work.editor()
        for key, value in changes.items():
            editor.set_reading(key, value, table.join.name)
        work.save(label, crosswalk=editor.text)
    else:
        ask_before_drafting(work)
        work.draft_again(table, table.reading | changes, label)
        work.tasks["draft"].wait(1)
    return back()


def _try_reading(table: UsedTable, changes: dict[str, Any]) -> None:
    """Raise the library's message now, so that a setting which cannot work is never saved."""
    marcamc.view_table(table.file.path, **(table.reading | changes)).close()
