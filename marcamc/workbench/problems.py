"""Turn a failure, a wait or a question into a page that says what to do next."""

from __future__ import annotations

import os
import tomllib
from functools import cache
from pathlib import Path

from flask import Flask, Response, make_response, render_template, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from marcamc.core.diagnostics import Diagnostic, MarcamcError, entry, finding
from marcamc.core.documents import DocumentError
from marcamc.workbench.guards import UPLOAD_LIMIT
from marcamc.workbench.places import MustAsk
from marcamc.workbench.tasks import NotReady

_STATUS = {"WBN001": 409, "WBN002": 403, "WBN004": 404, "WBN006": 413, "RUN008": 500}


@cache
def own_remedies() -> dict[str, str]:
    listed = tomllib.loads(Path(__file__).with_name("remedies.toml").read_text("utf-8"))
    return {code: remedy for codes, remedy in listed.items() for code in codes.split()}


def remedy_for(code: str) -> str:
    """The catalogue's remedy, unless that is for the command line and the workbench has its own."""
    return own_remedies().get(code) or entry(code).remedy


def findings_of(error: Exception) -> list[Diagnostic]:
    if isinstance(error, DocumentError):
        return list(error.mistakes)
    if isinstance(error, MarcamcError):
        return [error.diagnostic]
    if isinstance(error, OSError):
        return [finding("RUN001", f"the work stopped: {error.strerror or error}.", file=error.filename)]
    if os.environ.get("MARCAMC_DEBUG"):
        raise error
    return [finding("RUN008", f"{type(error).__name__}: {error}")]


def _problem(findings: list[Diagnostic]) -> Response:
    response = make_response(render_template("problem.html", findings=findings))
    response.status_code = _STATUS.get(findings[0].code, 422)
    response.headers["X-Problem"] = findings[0].code  # after a POST, live.js shows it on the form's page
    return response


def _http_problem(error: HTTPException) -> Response:
    if isinstance(error, RequestEntityTooLarge):
        return _problem([finding("WBN006", f"that is more than {UPLOAD_LIMIT // 10**6} MB.")])
    if error.code == 404:
        return _problem([finding("WBN004", "there is no such page.")])
    # One who has no token is shown nothing of the work, and gets no stylesheet either.
    return make_response(render_template("refused.html", error=error), error.code or 400)


def _waiting(waiting: NotReady) -> Response:
    if request.method == "POST":
        if waiting.task.error:
            return _problem(findings_of(waiting.task.error))
        return _problem([finding("WBN007", f"the workbench is still busy: {waiting.task.label.lower()}.")])
    status = 422 if waiting.task.error and not waiting.task.was_cancelled else 202
    return make_response(render_template("waiting.html", task=waiting.task), status)


def _question(asked: MustAsk) -> Response:
    response = make_response(render_template("question.html", asked=asked), 409)
    response.headers["X-Question"] = "1"
    return response


def install(app: Flask) -> None:
    app.register_error_handler(HTTPException, _http_problem)
    app.register_error_handler(NotReady, _waiting)
    app.register_error_handler(MustAsk, _question)
    app.register_error_handler(Exception, lambda error: _problem(findings_of(error)))
