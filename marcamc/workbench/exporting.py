"""Run an export, and keep its account for the Export page."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import marcamc
from marcamc.core.renames import remove
from marcamc.reports.verdict import verdict_of
from marcamc.workbench.files import read_json, write_json
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import command_line
from marcamc.workbench.work import Work

FILE = "export.json"
MOST_FINDINGS = 100
"""Of each kind, so many are kept for the page. The report has them all."""


class Export(NamedTuple):
    source: Path
    output: Path
    options: dict[str, Any]
    """The keywords of `convert`, with `report` and `rejects`."""
    facts: dict[str, Any]
    """What else the account keeps: the revision of the work, and how to load the files."""

    def command(self) -> str:
        return command_line("convert", self.source, output=self.output, **self.options)

    def run(self, folder: Path, task: Task[None]) -> None:
        report = marcamc.convert(self.source, self.output, **self.options, **task.watch)
        rejects = Path(self.options["rejects"])
        in_use = {path.resolve() for path in (*report.rejects, *report.inputs)}
        for path in rejects.parent.iterdir():  # an empty one, and those of the export that this replaces
            if path.name.startswith(f"{rejects.stem}.") and path.resolve() not in in_use:
                remove(path)
        write_json(folder / FILE, self._account(report))

    def _account(self, report: marcamc.Report) -> dict[str, Any]:
        examples: defaultdict[tuple[str, str], list[dict[str, Any]]] = defaultdict(list)
        for found in report.diagnostics:
            if len(kept := examples[found.code, found.severity]) < MOST_FINDINGS:
                kept.append(found.to_dict() | {"value": None, "position": found.position})
        return self.facts | {
            "command": self.command(),
            "verdict": verdict_of(report)._asdict(),
            "counts": {"read": report.read, "written": report.written, "rejected": report.rejected},
            "tables": {name: _counts(table) for name, table in report.tables.items()},
            "kinds": [
                kind.to_dict() | {"examples": examples[kind.code, kind.severity]} for kind in report.kinds()
            ],
            "outputs": [str(path) for path in report.outputs],
            "rejects": [str(path) for path in report.rejects],
            "report": str(self.options["report"]),
        }


def _counts(table: dict[str, Any]) -> dict[str, int]:
    return {name: table.get(name, 0) for name in ("read", "written", "rejected", "unused", "deleted")}


def last_account(work: Work) -> dict[str, Any] | None:
    return read_json(work.folder / FILE) if (work.folder / FILE).exists() else None
