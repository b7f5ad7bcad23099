"""Load an optional compiled module. The MARC core of marcamc is loaded here too, so one switch serves all."""

from __future__ import annotations

import os
import zlib
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

SWITCH = "MARCAMC_PURE_PYTHON"
"""The environment variable that turns off all compiled code, if it is set to anything but 0."""


def is_turned_off() -> bool:
    return os.environ.get(SWITCH, "") not in ("", "0")


def source_hash(source: Path) -> str:
    """Hash a `.pyx` file and the `.pxi` files beside it. The build saves this in a `.stamp` file."""
    paths = [source, *sorted(source.parent.glob("*.pxi"))]
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in paths)):08x}"


def load(name: str) -> Any:
    """Import a compiled module. Give None if it is turned off, not built, or built from older sources."""
    spec = None if is_turned_off() else find_spec(name)
    if spec is None or spec.origin is None:
        return None
    source = Path(spec.origin).with_name(f"{name.rpartition('.')[2]}.pyx")
    try:
        is_current = source.with_suffix(".stamp").read_text("ascii") == source_hash(source)
        return import_module(name) if is_current else None
    except (OSError, ImportError):
        return None
