"""Every format, in the order that detection tries them. Modules are imported only when needed."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Literal, NamedTuple

from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Output, Outputs, extension_of
from marcamc.tables.registry import TABLE_FORMATS, TableFormat

if TYPE_CHECKING:
    from marcamc.core.source import Source
    from marcamc.formats.base import Reader, Writer


class Format(NamedTuple):
    """A format with its traits. No other module keeps a list of formats."""

    name: str
    title: str
    reader: str | None
    """`module:Class`, under `marcamc.formats`."""
    writer: str | None
    extensions: tuple[str, ...] = ()
    carries: Literal["bibliographic", "authority", "both"] = "bibliographic"
    folder: bool = False
    lossless: bool = False
    """It gives back every field as it was written, and says itself how it is encoded."""
    may_be_empty: bool = False
    """With no records it is an empty file, as after a search with no hits."""
    crosswalk: str | None = None
    """The `source.format` of the crosswalks that map it; `table` for a plain table."""
    in_tables: bool = False
    """It is a set arrangement of tables, which a crosswalk for tables can read as plain ones instead."""
    read_options: tuple[str, ...] = ()
    """The options that its reader takes, beside those of every run."""
    write_options: tuple[str, ...] = ()

    @property
    def is_table(self) -> bool:
        return self.crosswalk == "table"

    def reader_class(self) -> type[Reader]:
        if self.reader is None:
            raise MarcamcError("RUN003", f"--from {self.name}: this format is only written, not read.")
        found: type[Reader] = resolve_name(f"marcamc.formats.{self.reader}")
        return found

    def writer_class(self) -> type[Writer]:
        if self.writer is None:
            raise MarcamcError("RUN003", f"--to {self.name}: this format is only read, not written.")
        found: type[Writer] = resolve_name(f"marcamc.formats.{self.writer}")
        return found

    def open_reader(self, source: Source, options: Options) -> Reader:
        return self.reader_class()(source, replace(options, from_format=self.name))

    def open_writer(self, path: Path | None, options: Options, outputs: Outputs) -> Writer:
        return self.writer_class()(path, replace(options, to_format=self.name), outputs)


_TEXT_IN, _TEXT_OUT = ("encoding",), ("output_encoding",)
_DECK_IN, _DECK_OUT = ("encoding", "keypunch"), ("output_encoding", "output_keypunch", "card_images")
_TABLE_WRITERS = {"dbase": "DbaseWriter", "xlsx": "XlsxWriter", "csv": "CsvWriter"}

_marc = partial(
    Format,
    carries="both",
    lossless=True,
    read_options=("encoding", "undo_double_encoding"),
    write_options=_TEXT_OUT,
)
_zboray = partial(
    Format,
    reader="zboray:LayoutReader",
    writer="zboray.writer:LayoutWriter",
    folder=True,
    lossless=True,
    in_tables=True,
    read_options=("encoding", "include_deleted", "layout"),
    write_options=("output_encoding", "layout", "force"),
)


def _table(table: TableFormat) -> Format:
    writer = _TABLE_WRITERS.get(table.name)
    return Format(
        table.name,
        table.title,
        "table.readers:TableReader",
        writer and f"table.writers:{writer}",
        table.extensions[:1],
        crosswalk="table",
        read_options=table.options,
        write_options=("columns", *(_TEXT_OUT if "encoding" in table.options else ())) if writer else (),
    )


# Any text might be delimited, so CSV is the last resort of detection.
_DBASE, *_WORKBOOKS, _CSV = map(_table, TABLE_FORMATS)

# fmt: off
FORMATS = (
    _marc("iso2709", "MARC in its exchange form, ISO 2709",
          "marc.iso2709:Iso2709Reader", "marc.iso2709:Iso2709Writer", (".mrc", ".marc", ".iso"),
          may_be_empty=True),
    # Before MARCXML, which takes any other XML.
    Format("ead", "EAD finding aids, one file a collection",
           "ead.reader:EadReader", "ead.writer:EadWriter", folder=True,
           read_options=_TEXT_IN, write_options=("include_private", "force", *_TEXT_OUT)),
    _marc("marcxml", "MARCXML",
          "marc.marcxml:MarcXmlReader", "marc.marcxml:MarcXmlWriter", (".xml", ".marcxml")),
    _marc("mrk", "MARC as text, as MarcEdit writes it",
          "marc.mrk:MrkReader", "marc.mrk:MrkWriter", (".mrk", ".mrk8"), may_be_empty=True),
    _marc("jsonl", "MARC-in-JSON, one record a line",
          "marc.marcjson:JsonLinesReader", "marc.marcjson:JsonLinesWriter", (".jsonl", ".ndjson"),
          may_be_empty=True),
    _marc("json", "MARC-in-JSON",
          "marc.marcjson:JsonReader", "marc.marcjson:JsonWriter", (".json",)),
    _marc("aleph", "Aleph sequential",
          "marc.aleph:AlephReader", "marc.aleph:AlephWriter", (".seq",), may_be_empty=True),
    _zboray("zboray-chunked", "Zboray IV: a table of 68-character pieces for each field"),
    _zboray("zboray-coded", "Zboray III: codes and dependent tables", carries="both"),
    _zboray("zboray-split", "Zboray II: two related tables"),
    _zboray("zboray-flat", "Zboray I: one table"),
    Format("collection-tables", "A folder of two or three tables: collections, and their series or folders",
           "table.folder:FolderReader", None, folder=True, in_tables=True,
           read_options=("encoding", "include_deleted")),
    _DBASE,
    Format("atom-csv", "AtoM's archival description CSV",
           "atom.reader:AtomReader", "atom.writer:AtomWriter", in_tables=True,
           read_options=("encoding", "sheet", "separator", "header_row")),
    Format("clio-form", "ABC-Clio entry forms, as a sheet",
           "clio:FormReader", "clio:FormWriter", crosswalk="clio", in_tables=True,
           read_options=("encoding", "abbreviations", "sheet", "separator", "header_row"),
           write_options=("output_encoding", "abbreviations")),
    *_WORKBOOKS,
    Format("urbandoc", "URBANDOC cards",
           "decks.urbandoc:CardReader", "decks.urbandoc:CardWriter", crosswalk="urbandoc",
           read_options=_DECK_IN, write_options=_DECK_OUT),
    Format("biblo", "BIBLO cards",
           "decks.biblo:BibloReader", "decks.biblo:BibloWriter", crosswalk="biblo",
           read_options=_DECK_IN, write_options=_DECK_OUT),
    Format("urbandoc-print", "URBANDOC's library print",
           "decks.urbandoc:PrintReader", "decks.urbandoc:PrintWriter", crosswalk="urbandoc",
           read_options=_TEXT_IN),
    Format("clio", "ABC-Clio keyboarded entries",
           "clio:EntryReader", "clio:EntryWriter", crosswalk="clio",
           read_options=("encoding", "abbreviations"), write_options=("output_encoding", "abbreviations")),
    Format("shal", "CDA SHAL subject heading list",
           "vocabularies.shal:ShalReader", "vocabularies.shal.writer:ShalWriter", (".shal",), "authority",
           crosswalk="shal", read_options=_TEXT_IN, write_options=_TEXT_OUT),
    Format("urbandoc-thesaurus", "URBANDOC's thesaurus listing",
           "vocabularies.thesaurus:ThesaurusReader", "vocabularies.thesaurus.writer:ThesaurusWriter",
           (), "authority", crosswalk="urbandoc-thesaurus", read_options=_TEXT_IN, write_options=_TEXT_OUT),
    _CSV,
    Format("skos", "SKOS, as Turtle",
           None, "vocabularies.skos:SkosWriter", (".ttl",), "authority",
           write_options=("base_uri", *_TEXT_OUT)),
)
# fmt: on


def named(name: str) -> Format:
    for format in FORMATS:
        if format.name == name.lower():
            return format
    hint = nearest(name, [format.name for format in FORMATS])
    raise MarcamcError("RUN003", f"there is no format {quote(name)}. {hint}")


def detect(source: Source, formats: Iterable[Format] = FORMATS) -> Format | None:
    """The format of an input, told from its content."""
    for format in formats:
        readable = format.reader and (format.folder or not source.is_folder)
        if readable and format.reader_class().detect_as(source, format.name):
            return format
    return None


def for_output(output: Output, name: str | None) -> Format:
    """The format that `--to` names, or else the one that the output's extension does."""
    format = _named_for_output(output, name)
    # A plain table can list any records. Its writer refuses those that its columns do not suit.
    return format._replace(carries="both") if format.is_table else format


def _named_for_output(output: Output, name: str | None) -> Format:
    if name:
        return named(name)
    if output is None or output == "-" or output == Path("-"):
        return named("mrk")
    for format in FORMATS:
        if extension_of(output) in format.extensions:
            return format
    if not isinstance(output, str | os.PathLike):
        raise MarcamcError("RUN003", 'name the format to write to this stream, as in to_format="marcxml".')
    usual = ", ".join(format.extensions[0] for format in FORMATS if format.extensions)
    problem = f"its extension names no format. Use one of {usual}, or pass --to."
    raise MarcamcError("RUN003", problem, file=os.fspath(output))
