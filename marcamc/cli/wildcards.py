"""Expand `*`, `?` and `~` in file names, which the shells of Windows leave to the program."""

import glob
import os
import sys

import typer

_SHELL_EXPANDS = sys.platform != "win32"


def with_home(argument: str) -> str:
    """Put the user's folder for a leading `~\\` or `~/`."""
    if _SHELL_EXPANDS or not argument.startswith(("~\\", "~/")):
        return argument
    return os.path.expanduser(argument)


def matches(name: str) -> list[str]:
    """The files that an input's name stands for: itself, if there is such a file or nothing fits.

    Brackets are part of a name, as in `box[1].mrc`, which is how browsers name a second download.
    """
    if _SHELL_EXPANDS or os.path.lexists(name):
        return [name]
    found = glob.glob(name.replace("[", "[[]"), recursive=True)
    return sorted(found, key=str.casefold) or [name]


def expand_inputs(names: list[str]) -> list[str]:
    return [found for name in names for found in matches(name)]


def expand_input(name: str) -> str:
    """Expand an argument that names one input."""
    first, *others = matches(name)
    if others:
        raise typer.BadParameter(f"{name} fits {len(others) + 1} files. Name one of them.")
    return first
