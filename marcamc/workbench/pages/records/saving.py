"""Save records or an index as a new file, in a task, and show how that went."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from flask import render_template, request

import marcamc
from marcamc.core.data import data_path
from marcamc.core.diagnostics import MarcamcError
from marcamc.formats import registry
from marcamc.workbench import opened_file
from marcamc.workbench.places import chooser_url, chosen, chosen_output
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import Answer, go, home, work


class Saved(NamedTuple):
    path: Path
    report: marcamc.Report
    summary: str
    has_records: bool = True


def save_url(then: str, title: str, name: str) -> str:
    """The file chooser, beside the source unless that is a sample or a copy of a dropped file."""
    source = work().source
    is_users_own = not (source.is_relative_to(home().folder) or source.is_relative_to(data_path("samples")))
    return chooser_url(then, title, "save", at=source.parent if is_users_own else work().folder, name=name)


def _own_format() -> registry.Format:
    """The source's format, if that can be written and holds whole records; or else MARCXML."""
    format = opened_file.only_format(work())
    return format if format and format.writer and not format.is_table else registry.named("marcxml")


def proposed_name(ending: str) -> str:
    """`papers-edited.mrc`, for the ending `edited`."""
    return f"{work().source.stem}-{ending}{_own_suffix()}"


def _own_suffix() -> str:
    format = _own_format()
    if format.folder:
        return ""
    return next(iter(format.extensions), ".csv" if format.in_tables else ".txt")


def new_output() -> Path:
    """The path that the chooser posted. The user is never asked whether to replace the source."""
    if chosen() / request.form.get("name", "").strip() == work().source:
        raise MarcamcError(
            "RUN004", "is the file that is open, which is never changed.", file=work().source.name
        )
    return chosen_output()


def write_options(output: Path) -> dict[str, Any]:
    """Write the source's own format, private notes included, unless the output's extension names another."""
    options, format = opened_file.reading_options(work()), _own_format()
    suffix = output.suffix.lower()
    if suffix != _own_suffix() and any(suffix in other.extensions for other in registry.FORMATS):
        return options
    switches = {name: True for name in ("force", "include_private") if name in format.write_options}
    return options | switches | {"to_format": format.name}


def start(key: str, function: Callable[[Task[Saved]], Saved]) -> None:
    if key in work().tasks and work().tasks[key].is_running:
        raise MarcamcError("WBN007", "the workbench is still saving the last file.")
    work().forget(key)
    work().task(key, "Saving", function)


def outcome(key: str, back_url: str) -> Answer:
    """The page of progress, and then of the result. With no task, as after Try again, it goes back."""
    if key not in work().tasks:
        return go(back_url)
    return render_template("records/saved.html", saved=work().tasks[key].result(), key=key, back_url=back_url)
