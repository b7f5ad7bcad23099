"""Keep the workbench to its owner: the token, the Host and Origin checks, and the security headers."""

from __future__ import annotations

import secrets

from flask import Flask, Response, abort, redirect, request
from werkzeug.wrappers import Response as BaseResponse

LOOPBACK = "127.0.0.1"
UPLOAD_LIMIT = 500_000_000
"""The bytes of one request, and so of the files dropped at once."""
FORM_LIMIT = 20_000_000
"""The bytes of a form's text."""

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}
_NO_TOKEN = (
    "This address has no key, or one from before the workbench was last started. Start the workbench again, "
    "and use the page that it opens. All your work is kept."
)


def install(app: Flask, token: str, port: int) -> None:
    hosts = {f"{name}:{port}" for name in (LOOPBACK, "localhost")}
    cookie = f"marcamc-{port}"  # a browser shares cookies among all the ports of a host
    app.config.update(
        MAX_CONTENT_LENGTH=UPLOAD_LIMIT,
        MAX_FORM_MEMORY_SIZE=FORM_LIMIT,
        MAX_FORM_PARTS=20_000,
        SESSION_COOKIE_NAME=f"{cookie}-messages",
        SESSION_COOKIE_SAMESITE="Strict",
    )

    def is_token(given: str) -> bool:
        return secrets.compare_digest(given.encode("utf-8", "replace"), token.encode())

    @app.before_request
    def check() -> BaseResponse | None:
        if request.headers.get("Host") not in hosts:
            abort(403, f"The workbench answers only at {LOOPBACK}:{port}.")
        if request.headers.get("Origin", f"http://{request.host}") != f"http://{request.host}":
            abort(403, "This request came from another site's page, so it is refused.")
        if request.method == "GET" and is_token(request.args.get("token", "")):
            answer = redirect(request.path if request.url_rule else "/", 303)
            answer.set_cookie(cookie, token, httponly=True, samesite="Strict")
            return answer
        # Another port of this machine counts as the same site, and so its pages would send the cookie.
        if request.headers.get("Sec-Fetch-Site") in ("same-site", "cross-site"):
            abort(403, "This request came from another site's page, so it is refused.")
        if not is_token(request.cookies.get(cookie, "")):
            abort(403, _NO_TOKEN)
        return None

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        if request.endpoint != "static":
            response.headers["Cache-Control"] = "no-store"
        return response
