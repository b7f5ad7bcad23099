"""Gather the rules of a task file and of the command line, and check them all before any record is read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from marcamc.commands.edit.syntax import parse_condition, parse_rule
from marcamc.commands.search.statement import Statement, StatementError
from marcamc.commands.search.structure import StructureTerm
from marcamc.core.diagnostics import pointing_at
from marcamc.core.documents import Document, DocumentError, Mistake, Mistakes, read_toml, schema_mistakes

VERSION = 1


class _Rules(Document):
    code = "EDT001"


class EditRule:
    """One rule, ready to run. It pickles as its text, for worker processes."""

    def __init__(self, text: str, where: str | None = None) -> None:
        self.text, self.where = text.strip(), where
        self.operation, self.field_condition, own, self.words = parse_rule(text)
        self.record_conditions = [found for found in (own, where and _parse_where(where)) if found]

    def __reduce__(self) -> tuple[Any, ...]:
        return EditRule, (self.text, self.where)

    def __str__(self) -> str:
        return f"{self.text} where {self.where}" if self.where else self.text

    def is_meant_for_fields(self, condition: Statement) -> bool:
        """Whether a condition on the record tests the rule's own fields, as one after `if` would."""
        address = self.operation.address
        if address is None or self.field_condition or address.tag == "LDR":
            return False
        tested = [term.address for term in condition.terms if isinstance(term, StructureTerm)]
        return any(other.tags & address.tags and not other.is_whole_field for other in tested)


def _parse_where(text: str) -> Statement:
    try:
        return parse_condition(text)
    except StatementError as error:
        raise Mistake(pointing_at(error.problem, text, error.column)) from None


class LoadedTask(NamedTuple):
    rules: list[EditRule]
    fix: bool
    profile: str | None


def load_task(task: Path | None, given: Sequence[str]) -> LoadedTask:
    """The task's rules and then the others. Raises `DocumentError` with every mistake."""
    rules: list[EditRule] = []
    found = []
    data: dict[str, Any] = {}
    if task:
        document = _Rules(task.name, *read_toml(task, "EDT001"), task)
        data, mistakes = document.data, _check_task(document)
        rules += _task_rules(document, mistakes)
        found += mistakes.found
    for number, text in enumerate(given, len(rules) + 1):
        mistakes = Mistakes(_Rules(f"rule {number}", {}))
        with mistakes.at():
            rules.append(EditRule(text))
        found += mistakes.found
    if found:
        raise DocumentError(*found)
    return LoadedTask(rules, data.get("fix", False), data.get("profile"))


def _check_task(document: Document) -> Mistakes:
    version = document.data.get("version", VERSION)
    if isinstance(version, int) and version > VERSION:
        problem = f"it is of version {version}, and this marcamc reads up to {VERSION}. Upgrade marcamc."
        raise document.error(["version"], problem)
    mistakes = schema_mistakes(document, "task.schema.json")
    if not (mistakes.found or "rule" in document.data or document.data.get("fix")):
        mistakes.add([], '"rule" is missing.')
    if "profile" in document.data and not document.data.get("fix"):
        mistakes.add(["profile"], "a profile goes with `fix = true`.")
    return mistakes


def _task_rules(document: Document, mistakes: Mistakes) -> Iterator[EditRule]:
    listed = document.data.get("rule")
    for index, spec in enumerate(listed if isinstance(listed, list) else ()):
        if mistakes.under("rule", index):
            continue
        if "where" in spec:
            with mistakes.at("rule", index, "where"):
                _parse_where(spec["where"])
        with mistakes.at("rule", index, "do"):
            yield EditRule(spec["do"], None if mistakes.under("rule", index) else spec.get("where"))
