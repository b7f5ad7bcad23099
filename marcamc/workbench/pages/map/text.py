"""The File tab: the crosswalk as text, and starting again from another crosswalk."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from flask import Response, request, url_for

import marcamc
from marcamc.core.data import data_path
from marcamc.core.documents import clean_text, read_text, read_toml
from marcamc.workbench.pages.map.state import blueprint, page, refusal
from marcamc.workbench.places import chosen
from marcamc.workbench.views import Answer, back, go, migration


@cache
def _shipped() -> dict[str, Path]:
    """The shipped crosswalks that map tables."""
    found = {}
    for path in sorted(data_path("crosswalks").glob("*.toml")):
        data, _ = read_toml(path)
        if "table" in data.get("source", {}) and "field" in data:
            found[path.stem] = path
    return found


@blueprint.get("/map/text")
def text() -> Answer:
    return page("text", text=migration().crosswalk_text(), shipped=list(_shipped()))


@blueprint.post("/map/text")
def change_text() -> Answer:
    changed = clean_text(request.form.get("text", ""), "the crosswalk")
    if changed != migration().crosswalk_text():
        migration().save("Edit the crosswalk's text", crosswalk=changed)
    return back("The crosswalk is saved.")


@blueprint.get("/map/crosswalk.toml")
def download() -> Answer:
    headers = {"Content-Disposition": "attachment; filename=crosswalk.toml"}
    return Response(migration().crosswalk_text(), mimetype="application/toml", headers=headers)


@blueprint.post("/map/start-from")
def start_from() -> Answer:
    name = request.form.get("shipped")
    if name is not None and name not in _shipped():
        raise refusal("choose a crosswalk first.")
    path = chosen() if name is None else _shipped()[name]
    editor = marcamc.CrosswalkEditor(read_text(path), name=path.name)
    if editor.get("field") is None:
        raise refusal(f"{path.name} has no fields, so it is not a crosswalk for tables.")
    _keep_main_table(editor)
    migration().save(f"Start from {path.name}", crosswalk=editor.text)
    return go(url_for("map.show"), f"You now work on a copy of {path.name}. Undo brings back what you had.")


def _keep_main_table(editor: marcamc.CrosswalkEditor) -> None:
    """Point a crosswalk that was made for other files at this migration's main table, read as it is now."""
    from marcamc.crosswalk.related.locate import READING_KEYS

    source, named = migration().source, str(editor.get("source", "table") or "").casefold()
    files = source.iterdir() if source.is_dir() else [source]
    if any(named in (file.name.casefold(), file.stem.casefold()) for file in files):
        return
    try:
        current = marcamc.CrosswalkEditor(migration().crosswalk_text())
    except marcamc.CrosswalkError:
        return
    for key in ("table", *READING_KEYS):
        editor.set(("source", key), current.get("source", key))
