"""Bring old catalogue data into MARC and back without losing any of it.

The names in `__all__` are the public interface. They are imported on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from marcamc.api import convert, read, write
    from marcamc.diagnostics import Diagnostic, MarcamcError
    from marcamc.report import Report
    from marcamc.validation import validate

__version__ = "0.1.0"
__all__ = ["Diagnostic", "MarcamcError", "Report", "convert", "read", "validate", "write"]

_HOMES = {
    "Diagnostic": "marcamc.diagnostics",
    "MarcamcError": "marcamc.diagnostics",
    "Report": "marcamc.report",
    "convert": "marcamc.api",
    "read": "marcamc.api",
    "validate": "marcamc.validation",
    "write": "marcamc.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'marcamc' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
