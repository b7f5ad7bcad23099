"""Read word lists: those in `schemas/words/`, and a user's own, in plain text with one entry a line."""

from __future__ import annotations

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from marcamc.core.data import data_path
from marcamc.core.diagnostics import Log, MarcamcError, Unreadable
from marcamc.core.source import Source
from marcamc.core.text import Line, lines

SIZE_LIMIT = 5_000_000


@cache
def shipped_lists(name: str) -> dict[str, Any]:
    """Load `schemas/words/NAME.toml`, once."""
    return tomllib.loads(data_path("schemas", "words", f"{name}.toml").read_text("utf-8"))


@cache
def shipped_words(name: str, key: str) -> frozenset[str]:
    """Return the entries of one list in `schemas/words/NAME.toml`, where `_` joins the words of a phrase."""
    return frozenset(entry.replace("_", " ") for entry in shipped_lists(name)[key].split())


def list_lines(path: Path) -> list[Line]:
    """Read a user's list: its stripped lines, other than empty ones and those that open with `#`."""
    found, size = [], 0
    try:
        with Source(path) as source:
            if source.is_folder:
                raise MarcamcError("RUN001", "is a folder, and a list is a text file.", file=str(path))
            for line in lines(source, None, Log()):
                size += len(line.raw)
                if size > SIZE_LIMIT:
                    raise MarcamcError("RUN009", f"a list may have {SIZE_LIMIT:,} bytes.", file=source.name)
                if "\0" in line.text:
                    raise MarcamcError(
                        "RUN001", "is not plain text. Save the list as text.", file=source.name
                    )
                if (text := line.text.strip()) and not text.startswith("#"):
                    found.append(line._replace(text=text))
    except Unreadable as failure:
        # Without its list no input can be read as the user meant, so the whole run stops.
        cause = failure.diagnostic
        raise MarcamcError(cause.code, cause.message, file=cause.file, location=cause.location) from None
    return found
