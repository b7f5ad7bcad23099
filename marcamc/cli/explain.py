"""`marcamc explain`."""

from typing import Annotated

import typer

from marcamc.core.diagnostics import MarcamcError, families, nearest, quote


def command(
    code: Annotated[str | None, typer.Argument(metavar="[CODE]", help="A code such as RUN004.")] = None,
) -> None:
    """Say what a diagnostic code means and what to do about it.

    With no code, list them all.
    """
    entries = {code: entry for family in families() for code, entry in family.entries.items()}
    if code is None:
        for entry in entries.values():
            print(f"{entry.code}  {entry.severity:8}{entry.title}")
    elif found := entries.get(code.upper()):
        print(f"{found.code} ({found.severity}): {found.title}.\n{found.remedy}")
    else:
        raise MarcamcError("RUN003", f"there is no code {quote(code)}. {nearest(code, entries)}")
