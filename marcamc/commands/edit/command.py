"""Run an edit: check the rules, apply them to each record, and count what each one changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Unpack

from marcamc.commands.edit import original_bytes
from marcamc.commands.edit.editor import EDITED, FIELDS, MENDED, RECORDS, Edited, Editor
from marcamc.commands.edit.syntax import parse_condition
from marcamc.commands.edit.task import EditRule, load_task
from marcamc.commands.search.statement import Statement
from marcamc.commands.start import PathLike, WriteOptions, start
from marcamc.core.data import own_or_sample
from marcamc.core.diagnostics import Log, MarcamcError, plural, quote
from marcamc.core.outputs import Output
from marcamc.core.record import Record
from marcamc.core.report import Report
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run

if TYPE_CHECKING:
    from marcamc.commands.validate.checker import Checker


class RuleCount(NamedTuple):
    rule: str
    records: int
    fields: int


@dataclass(frozen=True)
class Edit:
    """The result of `edit`."""

    report: Report
    rules: list[RuleCount]
    """How many records and fields each rule changed, in the rules' order."""
    changed: int
    """How many records were changed."""
    mended: dict[str, int]
    """How many findings `fix` mended, by code, the most frequent first."""

    @property
    def changes(self) -> Iterator[Edited]:
        """Each changed field, before and after. They are kept only in a dry run, or for a saved report."""
        return (found for found in self.report.diagnostics if isinstance(found, Edited))


def edit(
    inputs: Inputs,
    output: Output = None,
    *,
    do: str | Sequence[str] = (),
    task: PathLike | None = None,
    where: str | None = None,
    fix: bool = False,
    profile: PathLike | None = None,
    dry_run: bool = False,
    **options: Unpack[WriteOptions],
) -> Edit:
    """Apply the rules of `task` and then those of `do` to each record, or to each that `where` finds.

    With `fix`, then mend each finding that has one right answer under `profile`, as `validate` takes it.
    Every record is written, changed or not. A dry run writes none.
    """
    task_path = own_or_sample(Path(task)) if task else None
    loaded = load_task(task_path, [do] if isinstance(do, str) else do)
    rules, fix, profile = loaded.rules, fix or loaded.fix, profile or loaded.profile
    if not (rules or fix):
        raise MarcamcError("RUN003", "there is nothing to do. Give a rule with --do, a --task, or --fix.")
    selection = parse_condition(where) if where is not None else None
    with start("edit", options) as run:
        run.protect([task_path] if task_path else [])
        _warn_of_conditions(rules, selection, run.log)
        if profile and not fix:
            run.log.add("EDT007", "--profile had no effect, for only --fix uses it.")
        checker = _checker(profile, run) if fix else None
        run.first_steps.append(Editor(rules, selection, dry_run or bool(run.options.report), checker))
        if dry_run:
            for _ in run.map(inputs, _nothing, parallel=True):
                pass
        else:
            run.open_writer = original_bytes.open_writer
            run.convert(inputs, output)
        tallies = run.report.tallies
        counts = [_count(str(number), rule, tallies) for number, rule in enumerate(rules, 1)]
        for number, count in enumerate(counts, 1):
            if not count.records:
                problem = f"changed nothing in {plural(run.report.read, 'record')}"
                run.log.add("EDT003", f"rule {number}, {quote(count.rule)}, {problem}.", value=count.rule)
    mended = dict(tallies.get(MENDED, Counter()).most_common())
    return Edit(run.report, counts, tallies.get(EDITED[0], Counter())[EDITED[1]], mended)


def _checker(profile: PathLike | None, run: Run) -> Checker:
    from marcamc.commands.validate.checker import Checker
    from marcamc.commands.validate.profile import load

    loaded = load(profile)
    run.protect([loaded.path] if loaded.path else [])
    return Checker(loaded)


def _nothing(record: Record, log: Log) -> None:
    """The task of a dry run."""


def _count(number: str, rule: EditRule, tallies: dict[str, Counter[str]]) -> RuleCount:
    records, fields = (tallies.get(group, Counter())[number] for group in (RECORDS, FIELDS))
    return RuleCount(str(rule), records, fields)


def _warn_of_conditions(rules: list[EditRule], selection: Statement | None, log: Log) -> None:
    """`delete 650 where 650/ind2:7` deletes every 650 of those records, which may come as a surprise."""
    for number, rule in enumerate(rules, 1):
        for condition in filter(None, [selection, *rule.record_conditions]):
            if rule.operation.address and rule.is_meant_for_fields(condition):
                fields = f"every {rule.operation.address.tag} of a record that has {condition.spelt_out()}"
                log.add("EDT005", f"rule {number}, {quote(rule.text)}, works on {fields}.", value=rule.text)
