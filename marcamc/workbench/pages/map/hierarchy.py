"""The Hierarchy tab: how the rows form a tree, beside that tree."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from flask import request

from marcamc.workbench.pages.map.settings import chosen_source, columns_for, source_of
from marcamc.workbench.pages.map.state import (
    RecordInView,
    asked_part,
    blueprint,
    editor,
    has_hierarchy,
    page,
    refusal,
    samples,
    saved,
    typed,
)
from marcamc.workbench.tasks import NotReady
from marcamc.workbench.views import Answer, migration, number

if TYPE_CHECKING:
    from marcamc.commands.preview import PreviewRow

UNITS_SHOWN = 150
LEVELS = (
    "recordgrp",
    "fonds",
    "collection",
    "subfonds",
    "subgroup",
    "series",
    "subseries",
    "subsubseries",
    "file",
)
CONTAINERS = ("box", "drawer", "map case", "bundle", "volume", "reel", "folder", "frame", "item", "container")
_SPELLINGS = ("parent", "depth", "path")
_DEEPEST = 8

Spec = dict[str, Any]


class TreeLine(NamedTuple):
    position: int
    depth: int
    title: str
    level: str
    containers: str
    row: PreviewRow


def _tree(rows: list[PreviewRow], start: int) -> list[TreeLine]:
    """Indent each unit under its parent. One whose parent is on an earlier page is indented once."""
    depths: dict[str, int] = {}
    lines = []
    for position, row in enumerate(rows, start):
        parent = _text(row, "773", "w")
        depth = min(depths.get(parent, 0) + 1, _DEEPEST) if parent else 0
        if row.record and (own := row.record.get("001")):
            depths[own.data or ""] = depth
        title = _text(row, "245", "akf")
        lines.append(TreeLine(position, depth, title, _text(row, "351", "c"), _text(row, "773", "g"), row))
    return lines


def _text(row: PreviewRow, tag: str, codes: str) -> str:
    fields = row.record.get_fields(tag) if row.record else []
    return next(filter(None, (", ".join(field.get_subfields(*codes)) for field in fields)), "")


@blueprint.get("/map/hierarchy")
def hierarchy() -> Answer:
    from marcamc.crosswalk.editor.editor import keys_in
    from marcamc.crosswalk.unit_words import level_wording

    start = number("start")
    specs, units, view = {part: _spec(part) for part in editor().parts()}, None, None
    if has_hierarchy():
        try:
            units = migration().preview(start, UNITS_SHOWN)
            view = RecordInView(None, units.mistakes)
        except NotReady as waiting:
            view = RecordInView(None, [], task=waiting.task)
    return page(
        "hierarchy",
        view=view,
        units=units,
        tree=_tree(units.rows, start) if units else [],
        start=start,
        size=UNITS_SHOWN,
        editor=editor(),
        samples=samples(),
        specs=specs,
        keys_in=keys_in,
        source_of=source_of,
        columns_for=columns_for,
        repeating=_repeating,
        levels=LEVELS,
        containers=CONTAINERS,
        level_wording=level_wording,
    )


def _spec(part: str) -> Spec:
    """The `[hierarchy]`, with each name as a table of its title and number."""
    from marcamc.crosswalk.editor.editor import keys_in

    found = editor().get(*keys_in(part, "hierarchy"))
    spec = found if isinstance(found, dict) else {}
    for key in ("names", "containers"):
        spec[key] = spec[key] if isinstance(spec.get(key), dict) else {}
    spec["names"] = {
        level: own if isinstance(own, dict) else {"title": own} for level, own in spec["names"].items()
    }
    return spec


def _repeating(spec: Spec) -> list[str]:
    repeat = spec.get("repeat")
    return repeat if isinstance(repeat, list) else [*spec["names"], "box"]


@blueprint.post("/map/hierarchy")
def change_hierarchy() -> Answer:
    from marcamc.crosswalk.editor.editor import consistent_hierarchy, keys_in

    part, action = asked_part(), request.args.get("do", "")
    keys, spec = keys_in(part, "hierarchy"), _spec(part)
    if action == "off":
        editor().set(keys, None)
        return saved("Remove the hierarchy", "Each row is now a record on its own.")
    changes = {"add": _add, "set": _set, "remove": _remove, "repeat": _repeat, "spelling": _spelling}
    try:
        changes[action](spec)
    except (LookupError, ValueError):
        raise refusal("that choice is not open for the hierarchy as it is now.") from None
    spec["names"] = {
        level: own["title"] if list(own) == ["title"] else own for level, own in spec["names"].items()
    }
    editor().set(keys, consistent_hierarchy(spec))
    editor().confirm(*keys)
    return saved("Change the hierarchy")


def _add(spec: Spec) -> None:
    """Add a level or a container, in its usual place among the others."""
    group, name, source = request.args["group"], typed("name"), chosen_source(None)
    order = {"names": LEVELS, "containers": CONTAINERS}[group]
    if source is None:
        raise refusal("choose its column first, or type its fixed title.")
    items = [(key, own) for key, own in spec[group].items() if key != name]
    later = [i for i, (key, _) in enumerate(items) if key in order and order.index(key) > order.index(name)]
    items.insert(min(later, default=len(items)), (name, {"title": source} if group == "names" else source))
    spec[group] = dict(items)
    if "repeat" in spec and (group == "names" or name == "box") and name not in spec["repeat"]:
        spec["repeat"].append(name)


def _set(spec: Spec) -> None:
    *path, key = request.args.getlist("key")
    table = spec
    for step in path:
        table = table[step]
    if (path or [key])[0] not in (
        "names",
        "containers",
        "key",
        *_SPELLINGS,
        "path_separator",
        "level",
        "headings",
    ):
        raise KeyError(key)
    value = (
        request.form.get("value") if key in ("path_separator", "headings") else chosen_source(table.get(key))
    )
    if value:
        table[key] = value
    else:
        table.pop(key, None)


def _remove(spec: Spec) -> None:
    del spec[request.args["group"]][request.args["name"]]


def _repeat(spec: Spec) -> None:
    name = request.args["name"]
    spec["repeat"] = [own for own in _repeating(spec) if own != name]
    if typed():
        spec["repeat"].append(name)


def _spelling(spec: Spec) -> None:
    """Choose how a row names its parent. The first column stands in until the user chooses the right one."""
    from marcamc.crosswalk.syntax import Expression, spell_pieces

    way, first = typed(), spell_pieces([Expression(columns_for(asked_part())[0])])
    current = next((spec[key] for key in _SPELLINGS if key in spec), first)
    for key in _SPELLINGS:
        spec.pop(key, None)
    if way:
        spec[_SPELLINGS[_SPELLINGS.index(way)]] = current
    if way == "parent":
        spec.setdefault("key", first)
