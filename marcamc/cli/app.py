"""The `marcamc` command: its list of subcommands, and the one place where failures become exit statuses."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

import marcamc
from marcamc.cli import streams, wildcards
from marcamc.cli.console import DONE_WITH_FAULTS, say
from marcamc.core.diagnostics import MarcamcError
from marcamc.core.standard_streams import OutputClosed

COULD_NOT_RUN = 2

# Each module has a function `command`, and imports the library only when that runs.
COMMANDS = (
    "workbench",
    "convert",
    "validate",
    "inspect",
    "draft",
    "review",
    "diff",
    "index",
    "search",
    "update",
    "edit",
    "dedupe",
    "cluster",
    "formats",
    "explain",
)


def _version(asked: bool) -> None:
    if asked:
        from marcamc.formats.marc import compiled

        print(f"marcamc {marcamc.__version__}\n{compiled.describe()}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Bring old catalogue data into MARC and back without losing any of it.

    Exit status: 0 done; 1 done, but with rejected records, errors or differences; 2 could not run.
    """


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            try:
                command(**arguments)
            finally:
                sys.stdout.flush()
        except OutputClosed as closed:
            raise typer.Exit(0 if closed.ok else DONE_WITH_FAULTS) from None
        except typer.Exit:
            raise
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("MARCAMC_DEBUG"):
                raise
            say(str(_as_failure(error)))
            raise typer.Exit(COULD_NOT_RUN) from None

    return guarded


def _as_failure(error: BaseException) -> MarcamcError:
    if isinstance(error, MarcamcError):
        return error
    if isinstance(error, KeyboardInterrupt):
        return MarcamcError("RUN007", "interrupted; no output file was written.")
    if isinstance(error, OSError):
        return MarcamcError("RUN005", f"the work stopped: {error}.")
    return MarcamcError("RUN008", f"{type(error).__name__}: {error}")


def build(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_overview)
    for name in commands:
        app.command(name)(_guarded(import_module(f"marcamc.cli.{name}").command))
    return app


def main() -> None:
    streams.set_up()
    for name in "SIGTERM", "SIGHUP", "SIGBREAK":  # clean up as for Ctrl-C, unless `nohup` says to go on
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    # Records make no reference cycles, and looking for some costs a tenth of a run.
    gc.set_threshold(100_000, 50, 100)
    atexit.register(gc.freeze)  # or Python would search all its objects for cycles, twice, as it ends
    # Building every command's flags takes a fifth of the start-up, and only the named one needs them.
    named = [name for name in COMMANDS if sys.argv[1:2] == [name]]
    # Given no arguments, typer would on Windows expand every one as a wildcard, queries and outputs too.
    build(named or COMMANDS)([wildcards.with_home(word) for word in sys.argv[1:]], prog_name="marcamc")
