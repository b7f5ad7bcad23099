"""The validation that the Check page and each record's page share."""

from __future__ import annotations

from pathlib import Path

import marcamc
from marcamc.workbench import opened_file
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import work

KEY = "check"
PROFILES = {
    "": "MARC 21, or AMC where a record is marked so",
    "marc21": "MARC 21, as it is today",
    "amc": "AMC, the archival format of 1985",
    "dacs": "DACS: the least that a description needs",
    "archivesspace": "What ArchivesSpace will load",
    "atom": "What AtoM will load",
    "koha": "What Koha will load",
}


def profile_name() -> str:
    chosen = opened_file.profile(work()) or ""
    return PROFILES.get(chosen) or Path(chosen).name


def profile_version() -> tuple[str | None, int]:
    """It differs when another profile is chosen, or the user's own is saved again."""
    chosen = opened_file.profile(work())
    is_file = chosen and chosen not in PROFILES and Path(chosen).is_file()
    return chosen, Path(str(chosen)).stat().st_mtime_ns if is_file else 0


def validation() -> Task[marcamc.Findings]:
    opened, source = opened_file.browser(work()), work().source
    profile, options = opened_file.profile(work()), opened_file.reading_options(work())

    def run(task: Task[marcamc.Findings]) -> marcamc.Findings:
        return opened.place(marcamc.validate(source, profile, **options, **task.watch))

    return opened_file.task(work(), KEY, "Checking the records", run, profile_version())
