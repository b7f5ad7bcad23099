"""The page of one row: its cells to correct, its findings, and the record that it gives."""

from __future__ import annotations

from flask import render_template, request, url_for

import marcamc
from marcamc import Correction
from marcamc.core.corrections.entry import comparable, row_check
from marcamc.core.diagnostics import in_words
from marcamc.workbench.pages.clean.shared import blueprint, name_in_findings, save, used_table
from marcamc.workbench.views import Answer, back, migration

MOST_RELATED = 40


def _row(table: str, number: int) -> marcamc.TableRow:
    return migration().row(name_in_findings(used_table(table)), number)


@blueprint.get("/clean/row/<path:table>/<int:number>")
def row(table: str, number: int) -> Answer:
    found, used = _row(table, number), used_table(table)
    record = found.result.record if found.result else None
    by_column: dict[str | None, list[marcamc.Diagnostic]] = {}
    for own in found.findings:
        is_here = (own.table, own.row) == (found.table, number) and own.column in found.cells
        by_column.setdefault(own.column if is_here else None, []).append(own)
    kind = request.args.get("kind")
    return render_template(
        "clean/row.html",
        row=found,
        table=used,
        record=record,
        by_column=by_column,
        related=_related(found),
        omitted=next((own for own in found.corrections if own.type == "omit"), None),
        check=row_check(found.cells.values()),
        return_url=url_for(
            "clean.show", kind=kind, start=request.args.get("start"), find=request.args.get("find")
        ),
        return_label=marcamc.Review.KINDS.get(kind or "", "Clean"),
        source=migration().input(),
    )


def _related(row: marcamc.TableRow) -> dict[str, list[int]]:
    """The other rows that its record was made from, by table."""
    result, related = row.result, dict[str, list[int]]()
    rows = getattr(result.record, "rows", None) or [(result.table, result.number)] if result else []
    for table, number in dict.fromkeys(rows):
        if (table, abs(number)) != (row.table, row.number) and table.isprintable():
            related.setdefault(table, []).append(abs(number))
    return {table: numbers[:MOST_RELATED] for table, numbers in related.items()}


def _row_as_shown(table: str, number: int) -> marcamc.TableRow:
    found = _row(table, number)
    if request.form.get("check") != row_check(found.cells.values()):
        problem = "another program has changed this row since the page was shown, so nothing was corrected."
        raise marcamc.MarcamcError("WBN001", problem)
    return found


def _as_typed(cell: str) -> str:
    """A cell as it comes back from a browser that has not changed it."""
    return comparable(cell.replace("\0", "\ufffd"))


@blueprint.post("/clean/row/<path:table>/<int:number>")
def correct_row(table: str, number: int) -> Answer:
    found, is_everywhere = _row_as_shown(table, number), request.form.get("scope") == "column"
    added, removed, changed = [], [], []
    for index, (column, source) in enumerate(found.cells.items()):
        now = comparable(request.form.get(f"cell-{index}", found.corrected.get(column, source)))
        if request.form.get("restore") == str(index):
            now = comparable(source)
        if _as_typed(now) == _as_typed(found.corrected.get(column, source)):
            continue
        changed.append(column)
        own = Correction.of_cell(found.table, number, found.cells, column, now)
        earlier = [each for each in found.corrections if each.column.casefold() == column.casefold()]
        removed += [each for each in earlier if each.type == "cell"]
        if now == own.was and not any(each.type == "value" for each in earlier):
            continue
        is_value = is_everywhere and now != own.was
        added.append(
            Correction("value", table=found.table, column=column, was=own.was, now=now) if is_value else own
        )
    if not changed:
        return back("No cell was changed.")
    place = "wherever the column has that value" if is_everywhere and added else f"in row {number}"
    label = f"{in_words(changed)} {'corrected' if added else 'put back'} {place}"
    save(label, added, removed)
    return back(f"{label}.")


@blueprint.post("/clean/omit/<path:table>/<int:number>")
def omit_row(table: str, number: int) -> Answer:
    found, note = _row_as_shown(table, number), " ".join(request.form.get("note", "").split())
    label = f"Row {number} of {found.table} is left out"
    save(label, [Correction.leaving_out(found.table, number, found.cells, note)])
    return back(f"{label}.")
