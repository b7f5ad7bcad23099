"""Every format, in the order that detection tries them. Modules are imported only when needed."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from marcamc.diagnostics import MarcamcError, nearest, quote
from marcamc.outputs import is_standard_output

if TYPE_CHECKING:
    from marcamc.formats.base import Reader, Writer
    from marcamc.source import Source


class Format(NamedTuple):
    name: str
    title: str
    reader: str | None
    """`module:Class`, under `marcamc.formats`."""
    writer: str | None
    extensions: tuple[str, ...] = ()
    carries: Literal["bibliographic", "authority", "both"] = "bibliographic"
    folder: bool = False

    def reader_class(self) -> type[Reader]:
        if self.reader is None:
            raise MarcamcError("RUN003", f"--from {self.name}: this format is only written, not read.")
        return _load(self.reader)  # type: ignore[no-any-return]

    def writer_class(self) -> type[Writer]:
        if self.writer is None:
            raise MarcamcError("RUN003", f"--to {self.name}: this format is only read, not written.")
        return _load(self.writer)  # type: ignore[no-any-return]


def _load(address: str) -> Any:
    module, _, name = address.partition(":")
    return getattr(import_module(f"marcamc.formats.{module}"), name)


# fmt: off
FORMATS = (
    Format("iso2709", "MARC in its exchange form, ISO 2709",
           "marc.iso2709:Iso2709Reader", "marc.iso2709:Iso2709Writer", (".mrc", ".marc", ".iso"), "both"),
    Format("marcxml", "MARCXML",
           "marc.marcxml:MarcXmlReader", "marc.marcxml:MarcXmlWriter", (".xml", ".marcxml"), "both"),
    Format("mrk", "MARC as text, as MarcEdit writes it",
           "marc.mrk:MrkReader", "marc.mrk:MrkWriter", (".mrk",), "both"),
    Format("jsonl", "MARC-in-JSON, one record a line",
           "marc.marcjson:JsonLinesReader", "marc.marcjson:JsonLinesWriter", (".jsonl", ".ndjson"), "both"),
    Format("json", "MARC-in-JSON",
           "marc.marcjson:JsonReader", "marc.marcjson:JsonWriter", (".json",), "both"),
    Format("aleph", "Aleph sequential",
           "marc.aleph:AlephReader", "marc.aleph:AlephWriter", (".seq",), "both"),
    Format("zboray-chunked", "Zboray IV: a table of 68-character pieces for each field",
           "zboray:ChunkedReader", "zboray:ChunkedWriter", folder=True),
    Format("zboray-coded", "Zboray III: codes and dependent tables",
           "zboray:CodedReader", "zboray:CodedWriter", folder=True),
    Format("zboray-split", "Zboray II: two related tables",
           "zboray:SplitReader", "zboray:SplitWriter", folder=True),
    Format("zboray-flat", "Zboray I: one table",
           "zboray:FlatReader", "zboray:FlatWriter", folder=True),
    Format("dbase", "Any dBASE, Clipper or FoxPro table",
           "table.readers:DbaseReader", "table.writers:DbaseWriter", (".dbf",)),
    Format("clio-form", "ABC-Clio entry forms, as a sheet",
           "clio:FormReader", "clio:FormWriter"),
    Format("xlsx", "Any Excel workbook",
           "table.readers:XlsxReader", "table.writers:XlsxWriter", (".xlsx",)),
    Format("urbandoc", "URBANDOC cards",
           "urbandoc:CardReader", "urbandoc:CardWriter"),
    Format("biblo", "BIBLO cards",
           "biblo:BibloReader", "biblo:BibloWriter"),
    Format("urbandoc-print", "URBANDOC's library print",
           "urbandoc:PrintReader", None),
    Format("clio", "ABC-Clio keyboarded entries",
           "clio:EntryReader", "clio:EntryWriter"),
    Format("shal", "CDA SHAL subject heading list",
           "shal:ShalReader", "shal.writer:ShalWriter", (".shal",), "authority"),
    Format("urbandoc-thesaurus", "URBANDOC's thesaurus listing",
           "thesaurus:ThesaurusReader", "thesaurus.writer:ThesaurusWriter", (), "authority"),
    Format("csv", "Any delimited text table",
           "table.readers:CsvReader", "table.writers:CsvWriter", (".csv",)),
    Format("skos", "SKOS, as Turtle",
           None, "skos:SkosWriter", (".ttl",), "authority"),
    Format("ead", "EAD 2002 finding aids, one file a collection",
           None, "ead:EadWriter", folder=True),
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
        if format.reader and (format.folder or not source.is_folder) and format.reader_class().detect(source):
            return format
    return None


def for_output(path: Path | None, name: str | None) -> Format:
    """The format that `--to` names, or else the one that the output's extension does."""
    if name:
        return named(name)
    if path is None or is_standard_output(path):
        return named("mrk")
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    for format in FORMATS:
        if suffix in format.extensions:
            return format
    usual = ", ".join(format.extensions[0] for format in FORMATS if format.extensions)
    raise MarcamcError(
        "RUN003", f"its extension names no format. Use one of {usual}, or pass --to.", file=str(path)
    )
