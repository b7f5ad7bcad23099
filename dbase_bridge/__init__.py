"""Read and write dBASE, Clipper and FoxPro tables with their memos, whatever their code page."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dbase_bridge.editing import TableEditor
    from dbase_bridge.faults import Fault, Kind, LimitError, TableError
    from dbase_bridge.header import looks_like_table
    from dbase_bridge.table import Column, Row, Table
    from dbase_bridge.writing import TableWriter

# Each name is imported on first use, so that importing one module, such as `codepages`, does not load all.
_MODULES = {
    "editing": ("TableEditor",),
    "faults": ("Fault", "Kind", "LimitError", "TableError"),
    "header": ("looks_like_table",),
    "table": ("Column", "Row", "Table"),
    "writing": ("TableWriter",),
}

__all__ = [
    "Column",
    "Fault",
    "Kind",
    "LimitError",
    "Row",
    "Table",
    "TableEditor",
    "TableError",
    "TableWriter",
    "looks_like_table",
]


if not TYPE_CHECKING:  # or a type checker would take any misspelt name

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"dbase_bridge.{module}"), name)
                return globals()[name]
        if name.isidentifier() and find_spec(f"dbase_bridge.{name}"):
            return import_module(f"dbase_bridge.{name}")
        raise AttributeError(f"module 'dbase_bridge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
