"""The records of an opened file or folder, and the settings that all their pages share."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import marcamc
from marcamc.formats import registry
from marcamc.workbench.tasks import Task
from marcamc.workbench.work import Work

T = TypeVar("T")

OPENING, READING = "open", "read"
"""The keys of the tasks that read the first records, and the rest."""


def reading_options(work: Work) -> dict[str, Any]:
    """The library's keywords for reading the source, such as `encoding`."""
    return dict(work.settings.get("reading", {}))


def profile(work: Work) -> str | None:
    """The name or the path of the validation profile."""
    return work.settings.get("profile") or None


def task(
    work: Work, key: str, label: str, function: Callable[[Task[T]], T], version: Hashable = None
) -> Task[T]:
    """`work.task`, which also starts again when the reading options change."""
    return work.task(key, label, function, (version, repr(reading_options(work))))


def browser(work: Work) -> marcamc.Browser:
    """The source's records. Raises `NotReady` until the first are read; the rest follow in a task."""
    options = reading_options(work)
    opening = task(
        work,
        OPENING,
        "Opening the records",
        lambda task: marcamc.browse(work.source, **options, **task.watch),
    )
    opened = opening.result()
    earlier = work.tasks.get(READING)
    reading = task(work, READING, "Reading the rest", partial(_read_on, opened, opening), opening)
    if reading is not earlier:
        reading.wait(0.2)  # so that a small file is shown whole at once
    return opened


def _read_on(opened: marcamc.Browser, opening: Task[Any], reading: Task[None]) -> None:
    """The browser tells its progress to the task that opened it. Cancelling this one only pauses it."""
    while not opened.is_complete:
        opened.read_to(opened.count + 1)
        if opening.progress:
            reading.advance(opening.progress)


def only_format(work: Work) -> registry.Format | None:
    """The source's format, unless it has several."""
    names = browser(work).formats
    return registry.named(names.pop()) if len(names) == 1 else None


def is_marc_file(work: Work) -> bool:
    """Whether the source is one file of MARC, in any of its forms."""
    format = only_format(work)
    return work.source.is_file() and format is not None and format.lossless and not format.folder


def is_vocabulary(work: Work) -> bool:
    """Whether most of its records are authority records."""
    kinds = browser(work).kinds
    return kinds.get("authority", 0) > kinds.get("bibliographic", 0)
