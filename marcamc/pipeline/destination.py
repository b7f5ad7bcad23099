"""The place of `--for` in a run. `steps/destinations/` has the systems themselves."""

from __future__ import annotations

from typing import Protocol

from marcamc.core.diagnostics import Log
from marcamc.core.frames import Task
from marcamc.core.options import OPTIONS, Options
from marcamc.core.record import Record
from marcamc.formats.registry import Format

_GOES_WITH = {
    "library": "koha",
    "item_type": "koha",
    "default_extent": "archivesspace",
    "default_date": "archivesspace",
}


class Destination(Protocol):
    """Stands before the writer. It remembers earlier records, so its run has no worker processes."""

    format: Format

    def write(self, write: Task, record: Record, log: Log) -> None:
        """Adapt the record and pass it to `write`, or raise `Rejected`."""

    def close(self) -> None: ...


def warn_of_other_systems_options(options: Options, log: Log) -> None:
    for name, destination in _GOES_WITH.items():
        if getattr(options, name) and options.destination != destination:
            log.add(
                "RUN019", f"{OPTIONS[name].flag_for(name)} was not used: it goes with --for {destination}."
            )
