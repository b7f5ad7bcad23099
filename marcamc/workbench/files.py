"""Read and write the workbench's own small files."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dbase_bridge.textfiles import stated_encoding
from marcamc.core.diagnostics import MarcamcError
from marcamc.core.documents import clean_text
from marcamc.core.outputs import Outputs
from marcamc.core.renames import cannot_write

VERSION = 1
"""Of every JSON file that the workbench keeps."""


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from None


def read_document(path: Path) -> str:
    """The text of a file that the user may have saved in an editor. Empty if there is no such file."""
    raw = path.read_bytes() if path.is_file() else b""
    return clean_text(raw.decode(stated_encoding(raw, "utf-8").name, "replace"), path.name)


def write_documents(texts: Mapping[Path, str]) -> None:
    """Replace these files, all or none. An empty text removes its file."""
    outputs = Outputs()
    try:
        for path, text in texts.items():
            if text:
                outputs.file(path).write(text.encode("utf-8", "replace"))
            elif path.exists():
                outputs.remove(path)
        outputs.commit()
    finally:
        outputs.discard()


def read_json(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise MarcamcError("WBN005", f"cannot be read: {error}.", file=str(path)) from None
    if not isinstance(data, dict) or data.pop("version", None) != VERSION:
        raise MarcamcError("WBN005", "was not written by this version of marcamc.", file=str(path))
    return data


def write_json(path: Path, data: Mapping[str, Any]) -> None:
    write_documents({path: json.dumps({"version": VERSION, **data}, indent=2) + "\n"})
