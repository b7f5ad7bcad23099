"""`marcamc workbench`."""

from pathlib import Path
from typing import Annotated

import typer

from marcamc.cli.console import say
from marcamc.core.data import own_or_sample


def command(
    path: Annotated[
        Path | None, typer.Argument(metavar="[PATH]", help="A file or folder to open.", show_default=False)
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, max=65535, help="The port. Default: a free one.", show_default=False
        ),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Do a whole migration in the browser, or browse, check and edit records there.

    It runs on this machine alone. The work is kept in the folder marcamc of your Documents, or in
    the one that MARCAMC_HOME names.

    \b
    marcamc workbench
    marcamc workbench old-catalogue/
    """
    from marcamc.workbench.server import Server

    with Server(path and own_or_sample(path), port) as server:
        print(server.url, flush=True)
        say("The workbench is running at this address. To stop it, choose Quit on the page or press Ctrl-C.")
        if not no_browser:
            server.open_browser()
        server.wait()
