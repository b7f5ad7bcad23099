"""Choose kinds of index, see a sample of them, and print or save the whole."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from flask import abort, render_template, request, url_for

import marcamc
from marcamc.commands.index.kinds import defined
from marcamc.commands.index.registry import BOOKS, KINDS
from marcamc.core.diagnostics import MarcamcError, plural, quote
from marcamc.workbench import opened_file
from marcamc.workbench.pages.records import saving
from marcamc.workbench.places import chosen
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import Answer, go, work, work_blueprint

blueprint = work_blueprint("indexes", checks_revision=False)

PRINTED = "index.html"
SAMPLE_RECORDS, SAMPLE_LINES = 100, 300
FILES = {
    "authority": "A vocabulary, to add its references",
    "since": "An earlier file, to mark the new records",
    "stop_list": "Your own list of words to pass over",
    "captions": "Captions for class numbers",
    "definitions": "Definitions of your own indexes",
}
VOCABULARY_FILES = {"since": "The earlier edition, for a supplement"}
_WITH_PART_C = ("part-c", "part-d")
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
    return menu | ({"Your own": own} if (own := _own_kinds()) else {})


def _own_kinds() -> dict[str, str]:
    """The kinds in the user's file of definitions. Its mistakes are shown in place of the sample."""
    path = work().settings.get("index", {}).get("definitions")
    try:
        _, kinds = defined.load(Path(path), [*KINDS, *BOOKS]) if path else ("", {})
    except MarcamcError:
        return {}
    return {name: kind.title for name, kind in kinds.items()}


def _choices() -> tuple[list[str], dict[str, Any]]:
    """The kinds that are ticked, and those other keywords of `index` that apply to them."""
    settings, offered = work().settings.get("index", {}), [n for group in _menu().values() for n in group]
    kinds = [name for name in settings.get("kinds", offered[:1]) if name in offered]
    if opened_file.is_vocabulary(work()):
        names = ["title", "portion", *(VOCABULARY_FILES if "supplement" in kinds else ())]
    else:
        names = ["title", *FILES, *(["part_c_from"] if _has_part_c(kinds) else ())]
    return kinds, {name: settings[name] for name in names if settings.get(name) not in (None, "")}


def _has_part_c(kinds: list[str]) -> bool:
    return any(name in _WITH_PART_C for name in kinds)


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
    is_vocabulary = opened_file.is_vocabulary(work())
    return render_template(
        "records/indexes.html",
        menu=_menu(),
        kinds=kinds,
        keywords=keywords,
        is_vocabulary=is_vocabulary,
        has_part_c=_has_part_c(kinds),
        files=(VOCABULARY_FILES if "supplement" in kinds else {}) if is_vocabulary else FILES,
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
    if "supplement" in kinds and (opened.count > SAMPLE_RECORDS or "since" not in keywords):
        return []
    items = opened.page(1, min(opened.count, SAMPLE_RECORDS))
    marcamc.write((item.record for item in items if item.record), records, to_format="jsonl")
    if not records.tell():
        return []
    records.seek(0)
    left_out = () if "supplement" in kinds else ("authority", "since")
    small = {name: value for name, value in keywords.items() if name not in left_out}
    marcamc.index(records, kinds, text, form="text", **small)
    return text.getvalue().decode().splitlines()[:SAMPLE_LINES]


@blueprint.post("/index")
def choose() -> Answer:
    form, first = request.form, request.form.get("part_c_from", "").strip()
    if first and not (first.isdecimal() and len(first) < 10):
        raise MarcamcError("RUN003", f"{quote(first)} is not a number of up to nine digits.", value=first)
    return _remember(
        kinds=form.getlist("kind"),
        title=form.get("title", "").strip(),
        portion=form.get("portion"),
        part_c_from=int(first) if first else None,
    )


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
