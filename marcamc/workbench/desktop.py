"""The entry point with no console.

Closing the browser leaves such a workbench running, with no window to stop it from. So a second start
opens the page of the first one.
"""

from __future__ import annotations

import os
import sys
import time
import webbrowser
import zlib
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs
from filelock import FileLock, Timeout

from marcamc.core.diagnostics import MarcamcError
from marcamc.workbench.home import Home, default_folder
from marcamc.workbench.pages.start import not_opened_page
from marcamc.workbench.server import Server, page_for

_STARTING_SECONDS = 10


def main() -> None:
    """A file or folder that is dropped on the icon is opened."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    path = Path(sys.argv[1]) if sys.argv[1:] else None
    run(path, default_folder(), platformdirs.user_cache_path("marcamc", appauthor=False))


def run(path: Path | None, folder: Path, private_folder: Path) -> None:
    """The address, which has the token, is kept in `private_folder` while the workbench runs."""
    try:
        page = page_for(Home(folder), path)
    except MarcamcError as error:
        page = not_opened_page(error.diagnostic)
    address_file = private_folder / f"workbench-{zlib.crc32(os.fsencode(folder)):08x}.address"
    private_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        with FileLock(address_file.with_suffix(".lock"), timeout=0):
            _serve(folder, page, address_file)
    except Timeout:
        _show_running(page, address_file)


def _serve(folder: Path, page: str, address_file: Path) -> None:
    address_file.unlink(missing_ok=True)
    try:
        with Server(folder=folder) as server:
            address_file.touch(0o600)
            address_file.write_text(server.url, "ascii")
            server.open_browser(_at_page(server.url, page))
            server.wait()
    finally:
        address_file.unlink(missing_ok=True)


def _show_running(page: str, address_file: Path) -> None:
    deadline = time.monotonic() + _STARTING_SECONDS
    while time.monotonic() < deadline:
        with suppress(OSError):
            if url := address_file.read_text("ascii"):
                webbrowser.open(_at_page(url, page))
                return
        time.sleep(0.1)


def _at_page(url: str, page: str) -> str:
    return urlsplit(url)._replace(path=page).geturl()
