"""The Flask application: its guards, its pages and what every template may use."""

from __future__ import annotations

import mimetypes
import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from flask import Flask, g, request, url_for
from jinja2 import StrictUndefined

import marcamc
from marcamc.core.diagnostics import entry, in_words, plural
from marcamc.workbench import guards, links, places, problems, record_view
from marcamc.workbench.history import Status
from marcamc.workbench.home import Home
from marcamc.workbench.navigation import STAGES
from marcamc.workbench.views import command_line

PAGES = (
    "start",
    "chooser",
    "frame",
    "tables",
    "clean",
    "map",
    "records.listing",
    "records.check",
    "records.tree",
    "records.batch",
    "records.indexes",
    "look",
    "export",
    "entry",
    "catalogue",
    "database",
    "new_catalogue",
    "subjects",
)
"""The modules under `pages`. Each has a `blueprint`."""


def create_app(home: Home, token: str, port: int, quit: Callable[[], None]) -> Flask:
    # Windows takes these from its registry, where they are often wrong.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask("marcamc.workbench")
    app.secret_key = home.signing_key()
    app.extensions.update(home=home, quit=quit)
    guards.install(app, token, port)
    problems.install(app)
    for name in PAGES:
        app.register_blueprint(import_module(f"marcamc.workbench.pages.{name}").blueprint)
    _set_up_templates(app)
    return app


def _set_up_templates(app: Flask) -> None:
    jinja = app.jinja_env
    jinja.undefined, jinja.trim_blocks, jinja.lstrip_blocks = StrictUndefined, True, True
    jinja.finalize = _encodable
    jinja.filters.update(
        n="{:,}".format,
        file_name=os.path.basename,
        plural=plural,
        in_words=in_words,
        sentence=_sentence,
        signed=places.sign,
    )
    jinja.globals.update(
        catalogue_form=record_view.catalogue_form,
        cell_url=links.cell_url,
        chooser_url=places.chooser_url,
        code_info=entry,
        command_line=command_line,
        findings_of=problems.findings_of,
        found_url=links.found_url,
        here=_here,
        marc_lines=record_view.marc_lines,
        remedy_for=problems.remedy_for,
        version=marcamc.__version__,
    )

    @app.context_processor
    def about_the_work() -> dict[str, Any]:
        work = g.get("work")
        status, changed = Status("", None, None), []
        if work:
            with suppress(marcamc.MarcamcError, OSError):  # the page that reports this must still be shown
                status, changed = work.history.status(), work.changed_files()
        stages = STAGES[work.kind] if work else ()
        return {"work": work, "stages": stages, "status": status, "changed_files": changed}


def _here(**changes: Any) -> str:
    """This page's address with some arguments changed. None takes one out."""
    arguments = {**request.args.to_dict(), **(request.view_args or {}), **changes}
    return url_for(request.endpoint or "start.show", **arguments)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _encodable(value: Any) -> Any:
    """Damaged input and old file names may hold lone surrogates, which UTF-8 cannot encode."""
    if isinstance(value, str) and not hasattr(value, "__html__") and not value.isascii():
        return value.encode("utf-8", "replace").decode()
    return value
