"""Every option of a run. A field of `Options` is at once a keyword in Python and a flag of the command line.

Each format names the options that it takes in its line of the registry.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from marcamc.core.data import own_or_sample
from marcamc.core.diagnostics import MarcamcError, nearest, quote

if TYPE_CHECKING:
    from marcamc.core.corrections.file import Corrections
    from marcamc.core.documents import Document

Side = Literal["input", "output"]
"""An input option is taken by every command that reads; an output option by those that write records."""

WRITTEN = ("report", "rejects")
"""The options that name a file to write. Any other names a file to read, which no output may replace."""


class Option(NamedTuple):
    side: Side
    kind: type
    """bool, int, str or Path."""
    help: str
    metavar: str | None
    flag: str | None
    choices: tuple[str, ...]

    def flag_for(self, name: str) -> str:
        return self.flag or "--" + name.replace("_", "-")

    def check(self, name: str, value: Any) -> Any:
        """The value in its normal form."""
        flag = self.flag_for(name)
        if self.kind is Path:
            return _path(name, value)
        if self.kind is bool and isinstance(value, str) and value:
            raise MarcamcError("RUN003", f"{name} must be True or False, not {quote(value)}.")
        if self.kind is int and (not isinstance(value, int) or value < 1):
            raise MarcamcError("RUN003", f"{flag} must be a whole number from 1 up, not {value!r}.")
        if self.choices:
            if str(value).lower() not in self.choices:
                hint = nearest(str(value), self.choices)
                raise MarcamcError("RUN003", f"{flag} cannot be {quote(str(value))}. {hint}")
            return str(value).lower()
        return value


def _path(name: str, value: Any) -> Path | Document:
    if name == "crosswalk" and not isinstance(value, str | os.PathLike):
        from marcamc.core.documents import Document

        if isinstance(value, Document):
            return value
    if name == "corrections" and not isinstance(value, str | os.PathLike):
        from marcamc.core.corrections.file import Corrections

        if isinstance(value, Corrections):
            return value
    return Path(value) if name in WRITTEN else own_or_sample(Path(value))


def _option(
    side: Side,
    kind: type,
    help: str,
    metavar: str | None = None,
    *,
    flag: str | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    """A dataclass field that is off (None, or False for a switch) unless given."""
    facts = Option(side, kind, help, metavar, flag, choices)
    return field(default=False if kind is bool else None, metadata={"option": facts})


@dataclass(frozen=True, kw_only=True)
class Options:
    # Every run
    from_format: str | None = _option(
        "input", str, "The input's format, if it is not told from the content.", "FORMAT", flag="--from"
    )
    to_format: str | None = _option(
        "output", str, "The output's format, if its extension does not say.", "FORMAT", flag="--to"
    )
    crosswalk: Path | Document | None = _option(
        "input", Path, "The mapping to MARC: a TOML file, or a shipped one's name."
    )
    corrections: Path | Corrections | None = _option(
        "input", Path, "Corrections to apply. Default: NAME.corrections.toml beside the crosswalk NAME.toml."
    )
    report: Path | None = _option("input", Path, "Save the counts and all findings as .json, .csv or .html.")
    report_unpublished: bool = _option("input", bool, "Show unpublished columns' values in the HTML report.")
    rejects: Path | None = _option("input", Path, "Save the rejected input here, untouched.")
    date: str | None = _option(
        "input", str, "The date given to new records. Default: SOURCE_DATE_EPOCH, or today.", "YYYY-MM-DD"
    )
    jobs: int | None = _option("input", int, "How many processes work on a large input. Default: one a core.")

    # Steps
    recase: bool = _option("input", bool, "Give upper-case titles and names their usual case.")
    keep_words: Path | None = _option(
        "input", Path, "Words that --recase spells as this file does, one a line."
    )
    authority: Path | None = _option(
        "input", Path, "A vocabulary, or a sheet of variants, to correct names and subjects by."
    )
    normalize: str | None = _option(
        "input", str, "Put all text in this Unicode form.", choices=("nfc", "nfd")
    )
    dialect: str | None = _option(
        "output", str, "Upgrade AMC records to MARC 21, or write 1985 AMC.", choices=("marc21", "amc")
    )
    strip_residue: bool = _option("output", bool, "Leave out what is kept only to rebuild the legacy input.")

    # Readers
    encoding: str | None = _option("input", str, "The input's code page, such as cp850.", "NAME")
    include_deleted: bool = _option("input", bool, "Read the rows that dBASE marks as deleted too.")
    sheet: str | None = _option("input", str, "The workbook sheet to read, by name or number.", "NAME")
    separator: str | None = _option("input", str, "What stands between a text table's cells.", "MARK")
    header_row: int | None = _option("input", int, "The row of a sheet that names the columns.")
    layout: Path | None = _option("input", Path, "A site's own variant of a Zboray layout.")
    undo_double_encoding: bool = _option("input", bool, "Restore MARC text that was encoded twice, as in Ã©.")
    abbreviations: Path | None = _option(
        "input", Path, "ABC-Clio's abbreviations of headings: your own list."
    )
    keypunch: str | None = _option(
        "input",
        str,
        "026 reads a deck's % < & # @ as ( ) + = '. 029 reads them as they are.",
        choices=("026", "029"),
    )

    # Writers
    output_encoding: str | None = _option(
        "output", str, "utf-8 or marc-8 for MARC; a code page for tables and decks.", "NAME"
    )
    force: bool = _option("output", bool, "Replace files in an output folder.")
    split: int | None = _option("output", int, "Write parts of N records: OUT-0001, OUT-0002 and so on.")
    columns: str | None = _option(
        "output",
        str,
        "For dbase, csv and xlsx: the columns, such as 001,Title=245ab,Subjects=6XX,008/35-37.",
        "LIST",
    )
    include_private: bool = _option(
        "output", bool, 'Write private notes into EAD too, marked audience="internal".'
    )
    destination: str | None = _option(
        "output",
        str,
        "The system that will load the output.",
        flag="--for",
        choices=("archivesspace", "atom", "koha"),
    )
    library: str | None = _option("output", str, "With --for koha: the library that owns the copies.", "CODE")
    item_type: str | None = _option("output", str, "With --for koha: the copies' item type.", "CODE")
    default_extent: str | None = _option(
        "output", str, 'With --for archivesspace: the extent where there is none, as "1 collection".', "TEXT"
    )
    default_date: str | None = _option(
        "output", str, "With --for archivesspace: the date where there is none, as undated.", "TEXT"
    )
    output_keypunch: str | None = _option(
        "output", str, "026 writes a deck's ( ) + = ' as % < & # @.", choices=("026", "029")
    )
    card_images: bool = _option("output", bool, "Write a deck as 80-byte images, without line ends.")
    base_uri: str | None = _option("output", str, "What the address of each SKOS concept begins with.", "URI")

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            value = getattr(self, name)
            if value is not None:
                object.__setattr__(self, name, option.check(name, value))

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Options:
        """Options from a caller's keywords."""
        for name in keywords:
            if name not in OPTIONS:
                raise TypeError(f"There is no option {name!r}. {nearest(name, OPTIONS)}")
        return cls(**keywords)

    @property
    def loaded_corrections(self) -> Corrections | None:
        """The corrections, which a run reads from their file as it starts."""
        return None if isinstance(self.corrections, Path) else self.corrections

    def now(self) -> datetime:
        """The only clock. A run fixes `date` as it starts, so all its records get the same time."""
        epoch = os.environ.get("SOURCE_DATE_EPOCH")
        try:
            if self.date is not None:
                return datetime.fromisoformat(str(self.date))
            if epoch:
                return datetime.fromtimestamp(int(epoch), UTC)
            return datetime.combine(datetime.now(), time())
        except (ValueError, OverflowError, OSError):
            if self.date is not None:
                problem = f"--date {quote(str(self.date))} is not a date such as 1990-04-30."
            else:
                problem = f"SOURCE_DATE_EPOCH {quote(str(epoch))} is not a number of seconds."
            raise MarcamcError("RUN003", problem) from None


OPTIONS: dict[str, Option] = {field.name: field.metadata["option"] for field in fields(Options)}
