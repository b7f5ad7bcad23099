"""Shared parts of the Map stage's views: the editor, the samples, the record in view, and saving."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from flask import abort, g, render_template, request, url_for

import marcamc
from marcamc.core.diagnostics import MarcamcError, quote
from marcamc.workbench.pages.map import words
from marcamc.workbench.tasks import NotReady, Task
from marcamc.workbench.views import Answer, back, go, migration, number, work_blueprint

if TYPE_CHECKING:
    from marcamc import CrosswalkEditor, Samples
    from marcamc.commands.preview import PreviewRow
    from marcamc.core.documents import LineDiagnostic
    from marcamc.crosswalk.editor.columns import Column

blueprint = work_blueprint("map")

_LOOK_BACK = 8
"""How many row numbers before the one in view are searched for a row that is not deleted."""


@blueprint.url_defaults
def keep_the_record_in_view(endpoint: str, values: dict[str, Any]) -> None:
    if request.blueprint == blueprint.name:
        for name in ("row", "form"):
            values.setdefault(name, request.args.get(name))


class RecordInView(NamedTuple):
    row: PreviewRow | None
    mistakes: list[LineDiagnostic]
    position: int = 1
    """The row's number; in a hierarchy, the unit's place in the tree."""
    previous: int | None = None
    next: int | None = None
    total: int = 0
    task: Task[Any] | None = None
    """The joining of the tables, while it runs or if it failed."""


def samples() -> Samples:
    """The first rows of each table. They are read again only if the tables or their joins change."""
    if "map_samples" not in g:
        text = migration().crosswalk_text()
        try:
            g.map_samples = _sampled(text)
        except (marcamc.CrosswalkError, NotReady) as error:
            is_waiting = isinstance(error, NotReady) and not isinstance(error.task.error, MarcamcError)
            if is_waiting or request.method != "GET":
                raise
            raise ShowText from None
    found: Samples = g.map_samples
    return found


def _sampled(text: str) -> Samples:
    from marcamc.crosswalk.loading import loads
    from marcamc.crosswalk.related.locate import READING_KEYS

    work, bare = migration(), marcamc.CrosswalkEditor(text)
    try:
        loads(text, "crosswalk")
    except marcamc.CrosswalkError as error:  # a value of the wrong type cannot be shown as a choice
        if any(mistake.keys and mistake.keys[0] != "field" for mistake in error.mistakes):
            raise
    source, reading = work.input(), [bare.get("source", key) for key in ("table", *READING_KEYS)]
    version = repr([source, reading, bare.joins()])
    return work.result(
        "map-samples", "Reading the first rows", lambda _: marcamc.sample_tables(source, text), version
    )


class ShowText(Exception):
    """The crosswalk cannot be shown as choices until its text is mended."""


@blueprint.errorhandler(ShowText)
def show_text(error: ShowText) -> Answer:
    return go(url_for("map.text"), "The choices come back once the mistake in the text is mended.")


def editor() -> CrosswalkEditor:
    """This request's editor of the saved crosswalk."""
    if "map_editor" not in g:
        g.map_editor = samples().editor(migration().crosswalk_text())
    found: CrosswalkEditor = g.map_editor
    return found


def saved(label: str, message: str = "", url: str = "") -> Answer:
    """Save the editor's text as one step of Undo, and go to `url` or back to the form's page."""
    if editor().text != migration().crosswalk_text():
        migration().save(label, crosswalk=editor().text)
    return go(url, message) if url else back(message)


def refusal(problem: str) -> MarcamcError:
    return MarcamcError("XWK031", problem)


def asked_column() -> Column:
    """The column that the address names."""
    wanted = request.args.get("table", ""), request.args.get("column", "")
    column = next((column for column in samples() if column == wanted), None)
    if column is None:
        raise refusal(f"there is no column {quote(wanted[-1])} in the tables as they are now joined.")
    return column


def asked_part() -> str:
    part = request.args.get("part", "")
    if part not in editor().parts():
        abort(404)
    return part


def typed(name: str = "value") -> str:
    """A form's text on one line, without control characters."""
    return "".join(letter if letter >= " " else " " for letter in request.form.get(name, ""))


def url_of(keys: Sequence[str | int]) -> str:
    """The page that edits the section at these keys."""
    part = str(keys[1]) if len(keys) > 2 and keys[0] == "part" else None
    section, *rest = keys[2:] if part else keys or ("",)
    if section == "field" and rest:
        return url_for("map.field", part=part, index=rest[0])
    if section == "codes" and rest:
        return url_for("map.code_list", name=rest[0])
    if {"required", "unique", "order"}.intersection(rest[:2]) or section in ("required", "unique"):
        return url_for("map.rows")
    if section in ("child", "lookup", "part", "on"):
        return url_for("tables.show")
    pages = {"record": "map.record", "hierarchy": "map.hierarchy", "subdivisions": "map.lists"}
    return url_for(pages.get(str(section), "map.text"))


def has_hierarchy() -> bool:
    try:
        bare = g.get("map_editor") or marcamc.CrosswalkEditor(migration().crosswalk_text())
    except marcamc.CrosswalkError:
        return False
    return bare.get("hierarchy") is not None or bare.get("part") is not None


def record_in_view() -> RecordInView:
    try:
        return _mapped_row()
    except NotReady as waiting:  # the choices can be made meanwhile
        return RecordInView(None, [], task=waiting.task)


def _mapped_row() -> RecordInView:
    wanted = number("row")
    start = max(wanted - _LOOK_BACK, 1)
    page = migration().preview(start, wanted - start + 2)
    if not page.rows and page.total and start > 1:  # past the end
        start = max(page.total - 1, 1)
        page = migration().preview(start, _LOOK_BACK)
    if not page.rows:
        return RecordInView(None, page.mistakes, total=page.total)
    is_tree = has_hierarchy()
    positions = [start + index if is_tree else row.number for index, row in enumerate(page.rows)]
    index = next((i for i, position in enumerate(positions) if position >= wanted), len(positions) - 1)
    previous = positions[index - 1] if index else start - 1
    following = positions[index + 1] if index + 1 < len(positions) else None
    return RecordInView(page.rows[index], [], positions[index], previous or None, following, page.total)


def page(
    template: str, *, marked: Iterable[str] = (), view: RecordInView | None = None, **values: Any
) -> str:
    """Render a tab beside the record. The fields with a tag in `marked` stand out."""
    return render_template(
        f"map/{template}.html",
        view=view or record_in_view(),
        url_of=url_of,
        marked=set(marked),
        is_tree=has_hierarchy(),
        words=words,
        **values,
    )
