"""The Jinja environment of every HTML page that marcamc writes."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from marcamc.core.diagnostics import plural


def environment(templates: Path) -> Environment:
    """Load a folder's templates. Every value is escaped, and an undefined name is an error."""
    jinja = Environment(
        loader=FileSystemLoader(templates),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.filters.update(n="{:,}".format, plural=plural)
    return jinja
