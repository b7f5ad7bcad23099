"""The options that all formats share."""

from __future__ import annotations

import os
from dataclasses import dataclass
from datetime import UTC, datetime, time
from pathlib import Path

from marcamc.diagnostics import MarcamcError, quote
from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class CoreOptions:
    from_format: str | None = option(
        "input",
        str,
        "The input's format, if it is not told from the content.",
        flag="--from",
        metavar="FORMAT",
    )
    to_format: str | None = option(
        "output", str, "The output's format, if its extension does not say.", flag="--to", metavar="FORMAT"
    )
    crosswalk: Path | None = option(
        "input", Path, "The mapping to MARC: a TOML file, or a shipped one's name."
    )
    encoding: str | None = option("input", str, "The input's code page, such as cp850.", metavar="NAME")
    output_encoding: str | None = option(
        "output", str, "utf-8 or marc-8 for MARC; a code page for tables and decks.", metavar="NAME"
    )
    report: Path | None = option("input", Path, "Save the counts and all findings as .json, .csv or .html.")
    report_unpublished: bool = option("input", bool, "Show unpublished columns' values in the HTML report.")
    rejects: Path | None = option("input", Path, "Save the rejected input here, untouched.")
    include_deleted: bool = option("input", bool, "Read the rows that dBASE marks as deleted too.")
    date: str | None = option(
        "input",
        str,
        "The date given to new records. Default: SOURCE_DATE_EPOCH, or today.",
        metavar="YYYY-MM-DD",
    )
    jobs: int | None = option("input", int, "How many processes work on a large input. Default: one a core.")
    force: bool = option("output", bool, "Replace files in an output folder.")

    def now(self) -> datetime:
        """The only clock. A run fixes `date` as it starts, so all its records get the same time."""
        epoch = os.environ.get("SOURCE_DATE_EPOCH")
        try:
            if self.date is not None:
                return datetime.fromisoformat(str(self.date))
            return (
                datetime.fromtimestamp(int(epoch), UTC) if epoch else datetime.combine(datetime.now(), time())
            )
        except (ValueError, OverflowError, OSError):
            if self.date is not None:
                problem = f"--date {quote(str(self.date))} is not a date such as 1990-04-30."
            else:
                problem = f"SOURCE_DATE_EPOCH {quote(str(epoch))} is not a number of seconds."
            raise MarcamcError("RUN003", problem) from None
