"""The file chooser. A browser does not tell a page where a file is, so the server lists the folders."""

from __future__ import annotations

import os
import string
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import platformdirs
from flask import Blueprint, render_template, request, url_for

from marcamc.core.diagnostics import Diagnostic, finding
from marcamc.workbench.files import make_folder
from marcamc.workbench.places import chosen, path_of, plain_name, purpose_of, sign
from marcamc.workbench.views import Answer, go, home, number

blueprint = Blueprint("chooser", __name__)

PAGE = 200


class Entry(NamedTuple):
    path: Path
    is_folder: bool
    size: int
    changed: datetime


@blueprint.get("/choose")
def show() -> Answer:
    purpose = purpose_of(request.args.get("purpose", ""))
    folder = path_of(request.args["at"]) if request.args.get("at") else _first_folder()
    typed = request.args.get("path", "").strip().strip('"')
    wanted = Path(os.path.normpath(folder / os.path.expanduser(typed))) if typed else folder
    problems: list[Diagnostic] = []
    paths: list[Path] = []
    try:
        if wanted.is_file():
            folder, paths = wanted.parent, [wanted]
        else:
            paths, folder = _listing(wanted), wanted
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        problems.append(finding("RUN001", f"cannot be opened: {reason}.", file=str(wanted)))
    start = number("start", most=max(len(paths), 1))
    return render_template(
        "chooser.html",
        purpose=purpose,
        folder=folder,
        entries=list(filter(None, map(_entry, paths[start - 1 : start - 1 + PAGE]))),
        start=start,
        total=len(paths),
        page_size=PAGE,
        shortcuts=_shortcuts(),
        problems=problems,
    )


@blueprint.post("/choose/new-folder")
def new_folder() -> Answer:
    folder = chosen() / plain_name(request.form.get("name", "").strip())
    make_folder(folder)
    return go(url_for("chooser.show", purpose=request.args.get("purpose"), at=sign(folder)))


def _first_folder() -> Path:
    """Beside what was opened last, or else the user's documents."""
    own = (work.source.parent for work in home().recent() if not work.source.is_relative_to(home().folder))
    return next(path for path in (*own, platformdirs.user_documents_path(), Path.cwd()) if path.is_dir())


def _listing(folder: Path) -> list[Path]:
    with os.scandir(folder) as found:
        shown = [entry for entry in found if not entry.name.startswith((".", "~$"))]
    shown.sort(key=lambda entry: (not os.path.isdir(entry), entry.name.casefold()))
    return [Path(entry) for entry in shown]


def _entry(path: Path) -> Entry | None:
    try:
        facts = path.stat()
        if not (path.is_dir() or path.is_file()):
            return None
        return Entry(path, path.is_dir(), facts.st_size, datetime.fromtimestamp(max(facts.st_mtime, 86400)))
    except OSError:  # a broken link, or a file that Windows keeps to itself
        return None


def _shortcuts() -> dict[str, Path]:
    places = {
        "Desktop": platformdirs.user_desktop_path(),
        "Documents": platformdirs.user_documents_path(),
        "Downloads": platformdirs.user_downloads_path(),
        "Home folder": Path.home(),
        "Work folder": home().folder,
    }
    if os.name == "nt":
        places |= {f"Drive {letter}:": Path(f"{letter}:\\") for letter in string.ascii_uppercase[2:]}
    else:
        places["This computer"] = Path("/")
    return {name: path for name, path in places.items() if os.path.isdir(path)}
