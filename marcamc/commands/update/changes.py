"""The list of what an update changed or refused."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.options import Options
from marcamc.core.record import Record, show, values
from marcamc.core.scratch import Spool
from marcamc.pipeline.run import Run

T = TypeVar("T")
Action = Literal["added", "revised", "deleted", "unchanged", "refused"]


class _ChangeColumns(NamedTuple):
    action: Action
    number: str
    """The document number, the 001 or the heading."""
    label: str
    """Its title, or the reason for the change or refusal."""
    removed: tuple[str, ...]
    """The cards or fields that were taken out."""
    added: tuple[str, ...]


class Change(_ChangeColumns):
    """What became of one record or heading."""

    kept: tuple[str, ...] = ()
    """The master's fields that a replacement would have changed, but for `keep` or `match`."""
    not_taken: tuple[str, ...] = ()
    """The change's fields that gave way to those, as the change had them."""

    def lines(self) -> list[str]:
        """The fields as the listing shows them."""
        groups = {"-": self.removed, "+": self.added, "kept:": self.kept, "not taken:": self.not_taken}
        return [f"{mark} {line}" for mark, lines in groups.items() for line in lines]


class Refusal(Rejected):
    """A change that cannot be made. The list of changes shows the bare `reason`."""

    def __init__(self, code: str, reason: str, value: str | None = None) -> None:
        super().__init__(code, f"{reason}; the change is refused.", value=value)
        self.reason = reason


class ChangeFile:
    """The file of changes, and the outcome of each. The report's tallies have the counts."""

    def __init__(self, run: Run, path: Path, options: Options) -> None:
        self.run, self.path, self.options = run, path, options
        self.outcomes: Spool[Change] = Spool()
        self.log = Log(tallies=run.log.tallies)
        """For findings that have no place yet. `report_findings` gives them one."""

    def add(
        self,
        action: Action,
        number: str,
        label: str,
        before: Iterable[str] = (),
        after: Iterable[str] = (),
        offered: Iterable[str] | None = None,
    ) -> None:
        """List a change, given the record's lines before and after. A revision of none is "unchanged".

        `offered` are the lines of the change itself, if not all of them were taken.
        """
        old, new = Counter(before), Counter(after)
        if action == "revised" and old == new:
            action = "unchanged"
        removed, added = tuple((old - new).elements()), tuple((new - old).elements())
        change = Change(action, number, label, removed, added)
        if offered is not None and (given := Counter(offered)) != new:
            change.kept, change.not_taken = tuple((new - given).elements()), tuple((given - new).elements())
        self.outcomes.append(change)
        self.log.count("update", action)

    def refuse(self, number: str, rejection: Rejected) -> None:
        """List, log and count a refused change."""
        self.add("refused", number, _reason(rejection))
        self.log.append(rejection.diagnostic)
        self.run.report.rejected += 1

    def map(self, apply: Callable[[Record], T], name: Callable[[Record], str]) -> Iterator[T]:
        """Apply each record of the file. A refused one is listed by `name`, and the pipeline rejects it."""

        def task(record: Record, log: Log) -> T:
            try:
                return apply(record)
            except Rejected as rejection:
                self.add("refused", name(record), _reason(rejection))
                raise

        return self.run.map_uncounted(self.path, task, rejects=True, options=self.options)

    def report_findings(self, place: str | None = None, number: str | None = None) -> None:
        """Move the findings so far to the report, as those of the change at this place."""
        for found in self.log.take():
            where = {"location": found.location or place, "record": number or found.record}
            self.run.log.append(found._replace(file=self.path.name, **where))


def _reason(rejection: Rejected) -> str:
    return rejection.reason if isinstance(rejection, Refusal) else rejection.diagnostic.message


def lines_of(record: Record) -> list[str]:
    """A record's content, without what every revision changes: its status, lengths and 005."""
    leader = str(record.leader)
    fields = [show(tag, body) for tag, body in record.pairs if tag != "005"]
    return [f"LDR/06-08,17-19 {leader[6:9]} {leader[17:20]}", *fields]


def title_of(record: Record) -> str:
    return " ".join(values(record.first("245") or "", "ab"))
