"""Options for AMC and finding aids."""

from dataclasses import dataclass

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class ArchivalOptions:
    dialect: str | None = option(
        "output", str, "Upgrade AMC records to MARC 21, or write 1985 AMC.", choices=("marc21", "amc")
    )
    include_private: bool = option(
        "output", bool, 'Write private notes into EAD too, marked audience="internal".'
    )
