"""Add Koha's copies to a crosswalk that was drafted with no destination in mind."""

from __future__ import annotations

import marcamc
from marcamc.crosswalk.editor.rules import read_rule
from marcamc.workbench.migration import Migration
from marcamc.workbench.tasks import Task

_TAG = "952"


def _has_copies(editor: marcamc.CrosswalkEditor) -> bool:
    return any(_TAG in rule.tags for rule in editor.rules())


def _draft_for_koha(work: Migration) -> marcamc.CrosswalkEditor:
    """A crosswalk with the 952. A table of copies that is joined comes first, as a draft may miss it."""
    from marcamc.guess.copies import plan_child_copies

    main = work.table()
    for child in (table for table in work.tables() if table.part == "child"):
        plan = plan_child_copies(work.profile(child), work.profile(main), child.name)
        if plan.fields:
            editor = marcamc.CrosswalkEditor("version = 1\n")
            editor.add_rule(read_rule(plan.fields[0].spec))
            editor.set(("codes",), plan.codes or None)
            return editor

    def draft(task: Task[str]) -> str:
        return marcamc.draft(main.file.path, destination="koha", **main.reading, **task.watch).text

    version = main.file, repr(main.reading)
    return marcamc.CrosswalkEditor(work.result("copies", "Looking for the copies", draft, version))


def offer(work: Migration) -> list[str] | None:
    """The columns that would make copies. None if the crosswalk makes them already."""
    if _has_copies(work.editor()):
        return None
    rules = [rule for rule in _draft_for_koha(work).rules() if _TAG in rule.tags]
    return list(dict.fromkeys(own.column for rule in rules for own in rule.shown()))


def add(work: Migration) -> None:
    """Take the draft's 952, with its child table and the code lists that it uses, as one step."""
    editor, draft = work.editor(), _draft_for_koha(work)
    if _has_copies(editor):
        return
    for rule in (rule for rule in draft.rules() if _TAG in rule.tags):
        used = {name for own in rule.shown() for call in own.calls for name in call.arguments}
        for join in draft.joins():
            is_needed = join.name == rule.child or any(
                own.column.startswith(f"{join.name}.") for own in rule.shown()
            )
            if is_needed and editor.get(join.kind, join.name) is None:
                editor.set((join.kind, join.name), draft.get(join.kind, join.name))
        for name, codes in (draft.get("codes") or {}).items():
            if name in used and editor.get("codes", name) is None:
                editor.set(("codes", name), codes)
        editor.add_rule(rule, note="Koha makes a copy of each 952.")
    work.save("Make copies for Koha", crosswalk=editor.text)
