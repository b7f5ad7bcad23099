"""Find the crosswalks, schemas and samples that ship with marcamc."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def data_path(*parts: str) -> Path:
    """The path of a shipped file, such as `data_path("crosswalks", "biblo.toml")`."""
    in_wheel = _PACKAGE / "_data"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parent).joinpath(*parts)


def own_or_sample(path: Path) -> Path:
    """The path; or, if it begins `samples/` and no such file is here, the shipped sample.

    So the manual's examples run from any folder.
    """
    if path.parts[:1] == ("samples",) and not path.exists() and data_path(*path.parts).exists():
        return data_path(*path.parts)
    return path
