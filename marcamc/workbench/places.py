"""Paths in addresses and forms. Each is signed, so a request can name only a place that a page offered."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Literal

from flask import current_app, request, url_for
from itsdangerous import BadData, URLSafeSerializer

from marcamc.core.diagnostics import MarcamcError, quote
from marcamc.core.renames import is_device_name

Mode = Literal["any", "file", "folder", "save"]

_BAD_NAME = re.compile(r'[\0-\x1f<>:"/\\|?*]|^[. ]*$|[. ]$')


class MustAsk(Exception):
    """The user must confirm something. The form is then sent again, with `confirmed` in it."""

    def __init__(self, question: str, yes: str) -> None:
        super().__init__(question)
        self.question, self.yes = question, yes


def _signer() -> URLSafeSerializer:
    return URLSafeSerializer(current_app.config["SECRET_KEY"], "place")


def sign(path: Path) -> str:
    return _signer().dumps(os.fspath(path))


def path_of(place: str) -> Path:
    try:
        return Path(_signer().loads(place))
    except BadData:
        raise MarcamcError("WBN002", "this is not a file or folder that you have browsed to.") from None


def chooser_url(then: str, title: str, mode: Mode = "any", *, at: Path | None = None, name: str = "") -> str:
    """The address of the file chooser, which posts to `then`. That view calls `chosen` or `chosen_output`.

    `at` is the folder to begin in, and `name` the file name that `save` proposes.
    """
    purpose = _signer().dumps(
        {"then": then, "title": title, "mode": mode, "name": name, "back": request.path}
    )
    return url_for("chooser.show", purpose=purpose, at=at and sign(at))


def purpose_of(signed: str) -> dict[str, str]:
    try:
        return dict(_signer().loads(signed))
    except (BadData, ValueError):
        raise MarcamcError("WBN002", "this address was not made by the workbench.") from None


def chosen() -> Path:
    """The file or folder that the form's `place` names."""
    return path_of(request.form.get("place", ""))


def plain_name(name: str) -> str:
    """A file name with no folder in it, which Windows allows too."""
    if _BAD_NAME.search(name) or is_device_name(name) or len(name.encode("utf-8", "replace")) > 200:
        raise MarcamcError("WBN003", f"{quote(name)} cannot be the name of a file.")
    return name


def chosen_output() -> Path:
    """The form's `name` in the folder of its `place`. If that exists, the user is asked first."""
    path = chosen() / plain_name(request.form.get("name", "").strip())
    ask_before_replacing([path])
    return path


def ask_before_replacing(paths: list[Path]) -> None:
    if present := [path.name for path in paths if path.exists()]:
        verb, them = ("is", "it") if len(present) == 1 else ("are", "them")
        confirm(f"{', '.join(present)} {verb} already in {paths[0].parent}. Replace {them}?", "Replace")


def confirm(question: str, yes: str) -> None:
    """Return only if the user has said yes. Call it before anything is changed."""
    if request.form.get("confirmed") != question:
        raise MustAsk(question, yes)
