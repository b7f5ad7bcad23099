"""Choose kinds of index, see a sample of them, and print or save the whole."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from flask import abort, render_template, request, url_for

import marcamc
from marcamc.commands.index.registry import BOOKS, KINDS
from marcamc.core.diagnostics import MarcamcError, plural
from marcamc.workbench import opened_file
from marcamc.workbench.pages.records import saving
from marcamc.workbench.places import chosen
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import Answer, go, own_page, work, work_blueprint

blueprint = work_blueprint("indexes", checks_revision=False)

PRINTED = "index.html"
SAMPLE_RECORDS, SAMPLE_LINES = 100, 300
FILES = {
    "authority": "A vocabulary, to add its references",
    "since": "An earlier file, to mark the new records",
    "stop_list": "Your own list of words to pass over",
    "captions": "Captions for class numbers",
}
_GROUPS = {"urbandoc": "In URBANDOC's style", "clio": "In ABC-Clio's style"}
"""By the module that makes a kind."""


def _menu() -> dict[str, dict[str, str]]:
    """The kinds and the books that suit these records, in groups."""
    is_vocabulary = opened_file.is_vocabulary(work())
    titles = [(name, kind.title, kind) for name, kind in KINDS.items()]
    titles += [(name, f"{title} (a whole book)", KINDS[parts[-1]]) for name, (title, parts) in BOOKS.items()]
    menu: dict[str, dict[str, str]] = {}
    for name, title, kind in titles:
        if kind.of_vocabulary == is_vocabulary:
            module = getattr(kind.from_record, "__module__", "").rpartition(".")[2]
            menu.setdefault(_GROUPS.get(module, ""), {})[name] = title
    return menu


def _choices() -> tuple[list[str], dict[str, Any]]:
    """The kinds that are ticked, and the other keywords of `index`."""
    settings, offered = work().settings.get("index", {}), [n for group in _menu().values() for n in group]
    kinds = [name for name in settings.get("kinds", offered[:1]) if name in offered]
    return kinds, {name: settings[name] for name in ("title", *FILES) if settings.get(name)}


def _remember(**changes: object) -> Answer:
    work().remember(index=work().settings.get("index", {}) | changes)
    return go(url_for("indexes.show"))


@blueprint.get("/index")
def show() -> Answer:
    (kinds, keywords), sample, problems = _choices(), [], []
    try:
        sample = _sample(kinds, keywords) if kinds else []
    except MarcamcError as error:
        problems = [error.diagnostic]
    name, opened = f"{work().source.stem}-index.html", opened_file.browser(work())
    return render_template(
        "records/indexes.html",
        menu=_menu(),
        kinds=kinds,
        keywords=keywords,
        files={} if opened_file.is_vocabulary(work()) else FILES,
        file_names={option: Path(keywords[option]).name for option in FILES if option in keywords},
        sample=sample,
        sample_size=SAMPLE_RECORDS if opened.count > SAMPLE_RECORDS else None,
        is_cut=len(sample) == SAMPLE_LINES,
        problems=problems,
        name=name,
        save_url=saving.save_url(url_for("indexes.save"), "Save the index as .html, .txt or .csv", name),
    )


def _sample(kinds: list[str], keywords: dict[str, Any]) -> list[str]:
    """The first lines of the index of the first records. Files that may be large are left out of it."""
    opened, records, text = opened_file.browser(work()), io.BytesIO(), io.BytesIO()
    items = opened.page(1, min(opened.count, SAMPLE_RECORDS))
    marcamc.write((item.record for item in items if item.record), records, to_format="jsonl")
    records.seek(0)
    small = {name: value for name, value in keywords.items() if name not in ("authority", "since")}
    marcamc.index(records, kinds, text, form="text", from_format="jsonl", **small)
    return text.getvalue().decode().splitlines()[:SAMPLE_LINES]


@blueprint.post("/index")
def choose() -> Answer:
    return _remember(kinds=request.form.getlist("kind"), title=request.form.get("title", "").strip())


@blueprint.post("/index/file/<option>")
def choose_file(option: str) -> Answer:
    if option not in FILES:
        abort(404)
    return _remember(**{option: str(chosen()) if "place" in request.form else None})


def _start(output: Path) -> Answer:
    (kinds, keywords), source = _choices(), work().source
    options = opened_file.reading_options(work())

    def run(task: Task[saving.Saved]) -> saving.Saved:
        index = marcamc.index(source, kinds, output, **keywords, **options, **task.watch)
        entries = plural(sum(index.entries.values()), "entry", "entries")
        summary = f"The index has {entries}, from {plural(index.report.written, 'record')}."
        return saving.Saved(output, index.report, summary, has_records=False)

    saving.start("index", run)
    return go(url_for("indexes.saved"))


@blueprint.post("/index/make")
def make() -> Answer:
    return _start(work().folder / PRINTED)


@blueprint.post("/index/save")
def save() -> Answer:
    return _start(saving.new_output())


@blueprint.get("/index/saved")
def saved() -> Answer:
    return saving.outcome("index", url_for("indexes.show"))


@blueprint.get("/index/pages")
def pages() -> Answer:
    made: saving.Saved = (work().tasks.get("index") or abort(404)).result()
    return own_page(made.path)
