"""What the Export page offers: each destination by name, its options, and how its files are loaded."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from marcamc.formats.registry import FORMATS, Format, named


class Destination(NamedTuple):
    label: str
    about: str
    formats: Mapping[str, str]
    """The formats that it takes, each with its words on the page. The first is the usual one."""
    system: str | None = None
    """Its value of `--for`."""
    loading: Mapping[str, str] = {}
    """For a format: what to do with the files."""


_AS_JOB = "In ArchivesSpace, choose Create, Background Job, Import Data. Take the import type"
_TRY_FIRST = "Try a test repository first."

DESTINATIONS = {
    "archivesspace": Destination(
        "ArchivesSpace",
        "Mended for its importer",
        {
            "marcxml": "One MARCXML file (collections only)",
            "ead": "EAD finding aids (with series and folders)",
        },
        "archivesspace",
        {
            "marcxml": f"{_AS_JOB} MARCXML (Resource), and add the file. {_TRY_FIRST}",
            "ead": f"{_AS_JOB} EAD, and add the folder's files. {_TRY_FIRST}",
        },
    ),
    "atom": Destination(
        "AtoM",
        "Its own CSV, or EAD",
        {"atom-csv": "One CSV file", "ead": "EAD finding aids"},
        "atom",
        {
            "atom-csv": "In AtoM, choose Import, CSV, with the type Archival description.",
            "ead": "In AtoM, choose Import, XML, once for each of the folder's files.",
        },
    ),
    "koha": Destination(
        "Koha",
        "Records with their copies",
        {"iso2709": "MARC (.mrc)", "marcxml": "MARCXML"},
        "koha",
        dict.fromkeys(
            ("iso2709", "marcxml"),
            "In Koha, choose Stage records for import. Have it check for embedded item data, "
            "and import the batch.",
        ),
    ),
    "ead": Destination("Finding aids", "EAD, one file a collection", {"ead": "EAD"}),
    "marc": Destination(
        "MARC 21",
        "For any catalogue",
        {"iso2709": "MARC (.mrc)", "marcxml": "MARCXML", "mrk": "MarcEdit's text (.mrk)"},
    ),
    "other": Destination(
        "Another format",
        "Excel, dBASE and more",
        {format.name: format.title for format in (named("xlsx"), *FORMATS) if format.writer},
    ),
}


class Choice(NamedTuple):
    """An option of `convert`, as the page words it."""

    label: str
    help: str = ""
    default: str | bool = ""
    """A truth value makes it a check box."""
    values: Mapping[str, str] = {}
    is_usual: bool = False


CHOICES = {
    "default_extent": Choice(
        "Extent, if there is none", "Empty it to reject such records.", "1 collection", is_usual=True
    ),
    "default_date": Choice(
        "Date, if there is none", "Empty it to reject such records.", "undated", is_usual=True
    ),
    "library": Choice("Library code", "As it is set up in Koha, such as MAIN.", is_usual=True),
    "item_type": Choice("Item type code", "As it is set up in Koha, such as BK.", is_usual=True),
    "recase": Choice("Give titles and names in CAPITALS their usual case", default=False),
    "include_deleted": Choice("Include the rows that dBASE marks as deleted", default=False),
    "include_private": Choice("Include staff-only notes, marked as internal", default=False),
    "strip_residue": Choice("Leave out what is kept only to rebuild the old format", default=False),
    "dialect": Choice(
        "Edition of MARC", values={"": "As it is", "marc21": "Today's MARC 21", "amc": "1985 AMC"}
    ),
    "output_encoding": Choice("Character set", "Such as marc-8 or cp850. Empty for the usual one."),
    "columns": Choice("Columns", "Such as 001,Title=245ab,Subjects=6XX. Empty for all."),
    "base_uri": Choice("What each concept's address begins with"),
    "split": Choice("Records in each file", "Empty for one file."),
}


EDITION_OF_AMC = Choice(
    "Edition of MARC",
    "Library systems want today's. Choose 1985 AMC to keep its fields and codes.",
    "marc21",
    {"marc21": "Today's MARC 21", "amc": "1985 AMC"},
    is_usual=True,
)
"""It takes the place of `dialect` when AMC records go to the destination MARC 21."""


def choices_for(destination: Destination, format: Format, *, is_table: bool, is_dbase: bool) -> list[str]:
    """The names of the options that have an effect on this export."""
    names = {"archivesspace": ["default_extent", "default_date"], "koha": ["library", "item_type"]}
    offered = [*names.get(destination.system or "", ()), "recase"]
    if is_dbase:
        offered.append("include_deleted")
    offered += [name for name in format.write_options if name in CHOICES]
    if not is_table:
        offered.append("strip_residue")
    if format.lossless and not destination.system:
        offered.append("dialect")
    if not format.folder:
        offered.append("split")
    refused = {"output_encoding"} if destination.system else set()
    refused |= {"include_private"} if destination.system == "atom" else set()
    return [name for name in offered if name not in refused]


def options_of(choices: Mapping[str, Choice], form: Mapping[str, str]) -> dict[str, Any]:
    """The keywords of `convert` for a form's values. The library refuses those that it cannot use."""
    options: dict[str, Any] = {}
    for name, choice in choices.items():
        value = form.get(name, "").strip()
        if value and isinstance(choice.default, bool):
            options[name] = True
        elif value:
            options[name] = int(value) if name == "split" and value.isdecimal() and len(value) < 10 else value
    return options


def extension_of(format: Format) -> str:
    """Empty for a format that is a folder."""
    if format.folder:
        return ""
    return format.extensions[0] if format.extensions else ".csv" if format.in_tables else ".txt"
