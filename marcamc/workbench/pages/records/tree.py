"""Show the linked records as a tree, with one of them beside it."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from flask import render_template, request

import marcamc
from marcamc.workbench import opened_file
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import Answer, number, work, work_blueprint

blueprint = work_blueprint("tree")

KEY = "tree"
PAGE = 200
"""How many records are listed directly under the one at the top."""
MOST_LINES = 400
MOST_DEPTH = 12


@dataclass
class Node:
    item: marcamc.BrowsedRecord
    count: int
    """How many parts it has. `parts` holds all of them or, if they do not fit the page, none."""
    depth: int
    parts: list[Node] = field(default_factory=list)


def linking() -> Task[marcamc.Tree]:
    opened = opened_file.browser(work())
    return opened_file.task(work(), KEY, "Linking the records", lambda task: opened.tree(**task.watch))


@blueprint.get("/tree")
def show() -> Answer:
    """`under` is the record whose parts are listed, and `at` the one that is shown."""
    opened, tree = opened_file.browser(work()), linking().result()
    under = number("under", most=opened.count) if request.args.get("under") else None
    at = number("at", most=opened.count) if request.args.get("at") else None
    start = number("start", most=tree.count(under))
    if at and request.args.get("find"):
        under = next(reversed(tree.above(at)), None)
        start = tree.siblings_before(at) // PAGE * PAGE + 1
    nodes = _nodes(opened, tree, under, start)
    return render_template(
        "records/tree.html",
        tree=tree,
        unlinked=opened.report.written - tree.units,
        is_vocabulary=opened_file.is_vocabulary(work()),
        path=opened.items([*tree.above(under), under] if under else []),
        under=under,
        nodes=nodes,
        start=start,
        page_size=PAGE,
        total=tree.count(under),
        item=opened.item(at) if at else next((node.item for node in nodes), None),
        form=request.args.get("form", "catalogue"),
    )


def _nodes(opened: marcamc.Browser, tree: marcamc.Tree, under: int | None, start: int) -> list[Node]:
    """A page of parts, and level by level as many of theirs as fit."""

    def parts(parent: int | None, start: int, limit: int, depth: int) -> list[Node]:
        branches = tree.parts(parent, start, limit)
        items = opened.items(branch.position for branch in branches)
        return [Node(item, branch.parts, depth) for item, branch in zip(items, branches, strict=True)]

    tops = parts(under, start, PAGE, 0)
    room, waiting = MOST_LINES - len(tops), deque(tops)
    while waiting:
        node = waiting.popleft()
        if 0 < node.count <= room and node.depth < MOST_DEPTH:
            node.parts = parts(node.item.position, 1, node.count, node.depth + 1)
            room -= node.count
            waiting += node.parts
    return tops
