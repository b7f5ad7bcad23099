"""Arguments and options that several commands take."""

import inspect
from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from marcamc.cli.wildcards import expand_inputs
from marcamc.core.options import OPTIONS, Option, Side

InputsArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="INPUT...",
        help="Files or folders; - is standard input.",
        show_default=False,
        callback=expand_inputs,
    ),
]
OutputOption = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="OUT", help="Where to write. Default: standard output."),
]

Command = Callable[..., None]


Keywords = dict[str, Any]
"""The shared options that the user gave, as keywords for a public function."""


def with_options(*sides: Side, shown: Collection[str] = OPTIONS) -> Callable[[Command], Command]:
    """Give a command the flags of these sides of `Options`, and pass it those in use as `options`.

    Flags that are not among `shown` are accepted, but left out of the help.
    """
    offered = [name for name, option in OPTIONS.items() if option.side in sides]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in offered}
            given = {
                name: value for name, value in values.items() if value is not None and value is not False
            }
            command(**arguments, options=given)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        added = [_parameter(name, OPTIONS[name], hidden=name not in shown) for name in offered]
        gather.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
        gather.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
        return gather

    return decorate


def _parameter(name: str, option: Option, *, hidden: bool) -> inspect.Parameter:
    metavar = option.metavar or "|".join(option.choices) or {Path: "FILE", int: "N"}.get(option.kind)
    flag = typer.Option(
        option.flag_for(name), help=option.help, metavar=metavar, show_default=False, hidden=hidden
    )
    kind, default = (bool, False) if option.kind is bool else (option.kind | None, None)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, flag]
    )
