"""The keyword options of the public functions, and the run that each of them starts."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from threading import Event
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from marcamc.core.options import Options
from marcamc.pipeline.progress import Monitor, Progress
from marcamc.pipeline.run import Run
from marcamc.steps.order import adapter_for, steps_for

if TYPE_CHECKING:
    from marcamc.core.corrections.file import Corrections
    from marcamc.crosswalk.loading import Crosswalk

PathLike = str | os.PathLike[str]


class ReadOptions(TypedDict, total=False):
    """The options of every function that reads. Each is the flag of the same name, with `_` for `-`."""

    progress: Callable[[Progress], object] | None
    """Called after each batch of records."""
    cancel: Event | None
    """Once it is set, from any thread, the function raises `Cancelled` and writes no file."""
    from_format: str | None
    crosswalk: PathLike | Crosswalk | None
    corrections: PathLike | Corrections | None
    report: PathLike | None
    report_unpublished: bool
    rejects: PathLike | None
    date: str | None
    jobs: int | None
    recase: bool
    keep_words: PathLike | None
    authority: PathLike | None
    normalize: Literal["nfc", "nfd"] | None
    dialect: Literal["marc21", "amc"] | None
    strip_residue: bool
    encoding: str | None
    include_deleted: bool
    sheet: str | None
    separator: str | None
    header_row: int | None
    layout: PathLike | None
    undo_double_encoding: bool
    abbreviations: PathLike | None
    keypunch: Literal["026", "029"] | None


class WriteOptions(ReadOptions, total=False):
    """The options of a function that writes records too."""

    to_format: str | None
    output_encoding: str | None
    force: bool
    split: int | None
    columns: str | None
    include_private: bool
    destination: Literal["archivesspace", "atom", "koha"] | None
    library: str | None
    item_type: str | None
    default_extent: str | None
    default_date: str | None
    output_keypunch: Literal["026", "029"] | None
    card_images: bool
    base_uri: str | None


def start(command: str, keywords: Mapping[str, Any]) -> Run:
    """The run for a caller's keywords, with the steps that they ask for. Use it in a `with`."""
    options = dict(keywords)
    monitor = Monitor(options.pop("progress", None), options.pop("cancel", None))
    return Run(command, Options.of(options), steps_for, monitor, adapter_for)
