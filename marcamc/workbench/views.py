"""What the pages' views share: the work in hand, their blueprint, and common answers."""

from __future__ import annotations

import os
import re
import shlex
from pathlib import Path
from typing import Any, cast

from flask import Blueprint, Response, abort, current_app, flash, g, redirect, request, send_file
from werkzeug.wrappers import Response as BaseResponse

from marcamc.core.diagnostics import MarcamcError
from marcamc.core.options import OPTIONS
from marcamc.workbench.home import Home
from marcamc.workbench.migration import Migration
from marcamc.workbench.work import Work

Answer = str | BaseResponse | tuple[str, int]


def home() -> Home:
    return cast(Home, current_app.extensions["home"])


def work() -> Work:
    return cast(Work, g.work)


def migration() -> Migration:
    if not isinstance(g.work, Migration):
        abort(404)
    return g.work


def work_blueprint(name: str, *, checks_revision: bool = True) -> Blueprint:
    """A blueprint under `/work/NAME`. Its views get that work from `work()`, and have it to themselves.

    A POST from a page that shows older documents than those now saved is refused.
    """
    blueprint = Blueprint(name, __name__, url_prefix="/work/<work>")

    @blueprint.url_value_preprocessor
    def take_name(endpoint: str | None, values: dict[str, Any] | None) -> None:
        g.work_name = (values or {}).pop("work")

    @blueprint.url_defaults
    def give_name(endpoint: str, values: dict[str, Any]) -> None:
        if "work" not in values:
            values["work"] = g.work_name

    @blueprint.before_request
    def open_work() -> None:
        opened = home().work(g.work_name)
        opened.lock.acquire()
        g.work = opened
        opened.look_at_source()
        seen = request.headers.get("X-Revision")
        if checks_revision and request.method == "POST" and seen and seen != opened.history.status().revision:
            problem = "this work was changed in another tab or program, so your last change was not made."
            raise MarcamcError("WBN001", problem)

    @blueprint.teardown_request
    def release_work(error: BaseException | None) -> None:
        if opened := g.pop("work", None):
            opened.lock.release()

    return blueprint


def go(url: str, message: str = "") -> BaseResponse:
    """The answer to a POST: go to this page, and say there what was done."""
    if message:
        flash(message[:300])
    return redirect(url, 303)


def back(message: str = "") -> BaseResponse:
    """The answer to a POST: show again the page that it came from."""
    page = request.referrer or ""
    return go(page if page.startswith(request.host_url) else "/", message)


def number(name: str, default: int = 1, *, most: int = 10**9) -> int:
    """A whole number from 1 up in the address, such as a row or a page."""
    given = request.args.get(name, "").replace(",", "").strip()
    return max(1, min(int(given[:12]) if given.isdecimal() else default, most))


def command_line(*arguments: str | Path, **options: Any) -> str:
    """The command that does the same, quoted for this system. Options are the library's keywords."""
    words = ["marcamc", *map(str, arguments)]
    for name, value in options.items():
        if value is not None and value is not False and value != "":
            words.append(OPTIONS[name].flag_for(name) if name in OPTIONS else "--" + name.replace("_", "-"))
            words += [] if value is True else [str(value)]
    return " ".join(map(quote_for_command_prompt, words)) if os.name == "nt" else shlex.join(words)


def quote_for_command_prompt(word: str) -> str:
    """Quote an argument for cmd.exe, which acts on the `&` of a folder `R&D` unless it is in quotes.

    A quotation mark is doubled: after a backslash, cmd.exe would take it for the end of the quotes.
    """
    if re.fullmatch(r"[\w\-.:/\\]+", word):
        return word
    doubled_backslashes = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)
    return '"' + doubled_backslashes.replace('"', '""') + '"'


def own_page(path: Path) -> Response:
    """Send a report or an index that marcamc wrote. It is sandboxed, so it cannot reach the workbench."""
    if not path.is_file():
        abort(404)
    response = send_file(path, "text/html", conditional=False)
    response.headers["Content-Security-Policy"] = (
        "sandbox allow-scripts allow-modals; default-src 'none'; style-src 'unsafe-inline'; "
        "script-src 'unsafe-inline'; frame-ancestors 'none'"
    )
    response.headers["Cross-Origin-Opener-Policy"] = "unsafe-none"  # a sandboxed page may have no other
    return response
