"""Arguments and options that several commands take."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from marcamc.options import Options
from marcamc.options.declare import Option, Side

InputsArgument = Annotated[
    list[str],
    typer.Argument(metavar="INPUT...", help="Files or folders; - is standard input.", show_default=False),
]
OutputOption = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="OUT", help="Where to write. Default: standard output."),
]

Command = Callable[..., None]


def with_options(*sides: Side) -> Callable[[Command], Command]:
    """Give a command the flags of these sides of `Options`, and pass it the result as `options`."""
    offered = [f for f in fields(Options) if f.metadata["option"].side in sides]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(**arguments: Any) -> None:
            options = Options(**{field.name: arguments.pop(field.name) for field in offered})
            command(**arguments, options=options)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        added = [_parameter(field.name, field.metadata["option"], field.default) for field in offered]
        gather.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
        gather.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
        return gather

    return decorate


def _parameter(name: str, option: Option, default: Any) -> inspect.Parameter:
    metavar = option.metavar or "|".join(option.choices) or {Path: "FILE", int: "N"}.get(option.kind)
    flag = typer.Option(option.flag_for(name), help=option.help, metavar=metavar, show_default=False)
    kind = option.kind if option.kind is bool else option.kind | None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, flag]
    )
