"""Find the crosswalks, schemas and samples that ship with marcamc."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def data_path(*parts: str) -> Path:
    """The path of a shipped file, such as `data_path("crosswalks", "biblo.toml")`."""
    in_wheel = _PACKAGE / "_data"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parent).joinpath(*parts)
