"""A batch edit: its rules, kept as a task file; their effect, before and after; and the new file."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, NamedTuple

from flask import abort, render_template, request, url_for

import marcamc
from marcamc.cataloguing.addresses import has_positions
from marcamc.commands.edit.editor import Edited
from marcamc.core.diagnostics import Diagnostic, MarcamcError, plural
from marcamc.workbench import opened_file
from marcamc.workbench.pages.records import fields, rule_form, saving, validation
from marcamc.workbench.pages.records.rule_words import describe
from marcamc.workbench.places import chosen
from marcamc.workbench.problems import findings_of
from marcamc.workbench.tasks import NotReady, Task
from marcamc.workbench.views import Answer, go, number, work, work_blueprint

blueprint = work_blueprint("batch")

TASK_FILE = "edit.toml"
PAGE = 20
CHANGE = "EDT002", "info"
"""The kind of finding that tells of one changed field."""
MOST_WORDS = 1500
"""The words of a longer field are not compared one by one."""
_WORD = re.compile(r"\$\w|\w+|\W")


class DryRun(NamedTuple):
    edit: marcamc.Edit
    findings: marcamc.Findings


class Piece(NamedTuple):
    text: str
    differs: bool


class FieldChange(NamedTuple):
    rule: int
    mends: str | None
    before: list[Piece]
    after: list[Piece]


def _task() -> marcamc.EditTask:
    path = work().folder / TASK_FILE
    return marcamc.EditTask.load(path) if path.is_file() else marcamc.EditTask()


def _save(label: str, task: marcamc.EditTask) -> Answer:
    work().save_documents(label, {TASK_FILE: task.dumps() if task.rules or task.fix else ""})
    return go(url_for("batch.show"), label)


def _rule_number(given: str | None, task: marcamc.EditTask) -> int | None:
    return next((number for number in range(1, len(task.rules) + 1) if str(number) == given), None)


def _dry_run() -> DryRun:
    opened, source, path = opened_file.browser(work()), work().source, work().folder / TASK_FILE
    options = opened_file.reading_options(work())

    def run(task: Task[DryRun]) -> DryRun:
        edit = marcamc.edit(source, task=path, dry_run=True, **options, **task.watch)
        return DryRun(edit, opened.place(edit.report))

    version = work().text(TASK_FILE), validation.profile_version()
    return opened_file.task(work(), "dry-run", "Trying the rules", run, version).result()


@blueprint.get("/edit")
def show() -> Answer:
    task, mistakes = marcamc.EditTask(), []
    try:
        task = _task()
    except MarcamcError as error:
        mistakes = findings_of(error)
    preview, waiting = None, None
    try:
        preview = _preview(task) if task.rules or task.fix else None
    except NotReady as not_ready:
        waiting = not_ready.task
    name = saving.proposed_name("edited")
    return render_template(
        "records/batch.html",
        task=task,
        task_path=work().folder / TASK_FILE,
        mistakes=mistakes,
        rules=[(describe(rule), rule_form.choices_of(rule)) for rule in task.rules],
        changing=_rule_number(request.args.get("change"), task),
        mended_under=validation.PROFILES.get(task.profile or "", task.profile),
        choices=rule_form.RuleForm(request.args),
        actions=rule_form.ACTIONS,
        scopes=rule_form.SCOPES,
        fields=fields,
        preview=preview,
        waiting=waiting,
        name=name,
        write_options=saving.write_options(Path(name)),
        save_url=saving.save_url(url_for("batch.save"), "Save the edited records as a new file", name),
    )


def _preview(task: marcamc.EditTask) -> dict[str, Any]:
    """A page of the changed records. The address's `rule` keeps it to one rule's changes."""
    (edit, findings), rule = _dry_run(), _rule_number(request.args.get("rule"), task)
    total = sum(kind.records for kind in findings.kinds() if (kind.code, kind.severity) == CHANGE)
    if rule:
        total = edit.rules[rule - 1].records
    start = number("start", most=total)
    items = opened_file.browser(work()).items(findings.positions(*CHANGE, start, PAGE, rule=rule))
    warnings = [
        (kind, findings.of_kind(kind.code, kind.severity, 1, 1)[0])
        for kind in findings.kinds()
        if kind.code in ("EDT004", "EDT008")
    ]
    return {
        "edit": edit,
        "rule": rule,
        "records": [(item, _changes(findings.of_record(item.position), rule)) for item in items],
        "warnings": warnings,
        "start": start,
        "total": total,
        "page_size": PAGE,
    }


def _changes(findings: Iterable[Diagnostic], rule: int | None) -> list[FieldChange]:
    return [
        FieldChange(found.rule, found.mends, *_compared(found.before or "", found.after or ""))
        for found in findings
        if isinstance(found, Edited) and rule in (None, found.rule)
    ]


def _compared(before: str, after: str) -> tuple[list[Piece], list[Piece]]:
    """Cut both texts into the runs of words that they share and those that differ."""
    split = list if has_positions(before[:3]) else _WORD.findall  # in a fixed field, each character is a code
    old, new = split(before), split(after)
    if not old or not new or len(old) + len(new) > MOST_WORDS:
        return [Piece(before, False)] if before else [], [Piece(after, False)] if after else []
    steps = SequenceMatcher(None, old, new).get_opcodes()
    return (
        [Piece("".join(old[first:last]), step != "equal") for step, first, last, _, _ in steps],
        [Piece("".join(new[first:last]), step != "equal") for step, _, _, first, last in steps],
    )


@blueprint.post("/edit/add")
def add() -> Answer:
    """Add a rule, or put it in the place of the one that `change` names."""
    task, rule = _task(), rule_form.RuleForm(request.form).rule()
    if changed := _rule_number(request.form.get("change"), task):
        task.rules[changed - 1] = rule
        return _save(f"Changed rule {changed}: {describe(rule)}", task)
    return _save(f"Added the rule: {describe(rule)}", replace(task, rules=[*task.rules, rule]))


@blueprint.post("/edit/<int:rule>/remove")
def remove(rule: int) -> Answer:
    task = _task()
    if not 1 <= rule <= len(task.rules):
        abort(404)
    removed = task.rules.pop(rule - 1)
    return _save(f"Removed the rule: {describe(removed)}", task)


@blueprint.post("/edit/<int:rule>/earlier")
def move_up(rule: int) -> Answer:
    task = _task()
    if not 2 <= rule <= len(task.rules):
        abort(404)
    task.rules.insert(rule - 2, task.rules.pop(rule - 1))
    return _save(f"Moved rule {rule} up", task)


@blueprint.post("/edit/mend")
def mend() -> Answer:
    """Mend under the profile that Check uses now, or stop mending."""
    if request.form.get("fix"):
        profile = opened_file.profile(work())
        return _save("Turned mending on", replace(_task(), fix=True, profile=profile))
    return _save("Turned mending off", replace(_task(), fix=False, profile=None))


@blueprint.post("/edit/task")
def use_task() -> Answer:
    """Add the rules of a task file, such as that of an earlier batch."""
    task, other = _task(), marcamc.EditTask.load(chosen())
    joined = marcamc.EditTask(task.rules + other.rules, task.fix or other.fix, task.profile or other.profile)
    return _save(f"Added the rules of {chosen().name}", joined)


@blueprint.post("/edit/save")
def save() -> Answer:
    source, path, output = work().source, work().folder / TASK_FILE, saving.new_output()
    options = saving.write_options(output)

    def run(task: Task[saving.Saved]) -> saving.Saved:
        edit = marcamc.edit(source, output, task=path, **options, **task.watch)
        summary = f"{plural(edit.report.written, 'record')} written; the rules changed {edit.changed:,}."
        return saving.Saved(output, edit.report, summary)

    saving.start("save-edited", run)
    return go(url_for("batch.saved"))


@blueprint.get("/edit/saved")
def saved() -> Answer:
    return saving.outcome("save-edited", url_for("batch.show"))
