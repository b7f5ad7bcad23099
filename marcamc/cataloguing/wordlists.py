"""A user's list, such as words to keep: plain text, one entry a line."""

from __future__ import annotations

from pathlib import Path

from marcamc.core.diagnostics import Log, MarcamcError, Unreadable
from marcamc.core.source import Source
from marcamc.core.text import Line, lines

SIZE_LIMIT = 5_000_000


def list_lines(path: Path) -> list[Line]:
    """The lines without outer blanks, other than empty ones and those that open with `#`."""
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
