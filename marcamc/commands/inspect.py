"""Say what an input is and what is in it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from marcamc.commands.start import ReadOptions, start
from marcamc.core.audit import Linking, linking_of
from marcamc.core.diagnostics import Log, Unreadable, plural
from marcamc.core.record import SUBFIELD, Record, is_control
from marcamc.core.report import Report
from marcamc.core.scratch import Spool
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.base import Reader
from marcamc.formats.marc.repair import is_unimarc
from marcamc.formats.registry import Format
from marcamc.formats.table.readers import TableReader
from marcamc.pipeline.inputs import Inputs, as_list, open_reader
from marcamc.pipeline.run import Run
from marcamc.reports.outline import Outline, outline_of

if TYPE_CHECKING:
    from marcamc.guess.describe import RelationSummary, TableSummary

# Leader/06 and /07 in MARC 21.
_TYPES = {
    "a": "language material",
    "b": "archival and manuscripts control (obsolete)",
    "c": "notated music",
    "d": "manuscript notated music",
    "e": "cartographic material",
    "f": "manuscript cartographic material",
    "g": "projected medium",
    "i": "nonmusical sound recording",
    "j": "musical sound recording",
    "k": "two-dimensional graphic",
    "m": "computer file",
    "o": "kit",
    "p": "mixed materials",
    "r": "three-dimensional object",
    "t": "manuscript language material",
}
_LEVELS = {
    "a": "part of a monograph",
    "b": "part of a serial",
    "c": "collection",
    "d": "subunit",
    "i": "integrating resource",
    "m": "monograph or item",
    "s": "serial",
}
_OTHER_KINDS = {"z": "authority", "w": "classification", "q": "community information"} | dict.fromkeys(
    "uvxy", "holdings"
)


@dataclass
class InputSummary:
    """One input. A fact that does not apply to it is None or empty."""

    name: str
    format: str | None = None
    """None if it could not be read."""
    size: int | None = None
    encoding: str | None = None
    """The commonest, if its records have several."""
    records: int | None = None
    """Its sound records, or the rows of the table or sheet that `convert` would read."""
    rejected: int = 0
    tags: dict[str, int] = field(default_factory=dict)
    """How many fields have each tag."""
    tables: list[TableSummary] = field(default_factory=list)
    """A plain table, or each sheet of a workbook."""
    hierarchy: Outline | None = None
    """The tree of its linked records, or of those that `convert` would make of its rows."""


@dataclass
class Inspection:
    report: Report
    inputs: list[InputSummary] = field(default_factory=list)
    relations: list[RelationSummary] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    """The same and more, worded for printing."""


def inspect(inputs: Inputs, **options: Unpack[ReadOptions]) -> Inspection:
    """Describe each input, and then how the tables among them relate. Nothing is changed."""
    with start("inspect", options) as run:
        result, named = Inspection(run.report), as_list(inputs)
        listed = run.listed(named)
        tables: list[Path] = []
        for given in listed:
            try:
                with open_reader(given, run.options) as (format, reader):
                    _describe(run, format, reader, result)
                    if format.is_table and reader.source.path:
                        tables.append(reader.source.path)
            except Unreadable as failure:
                name = Source(given).name
                found = failure.diagnostic = failure.diagnostic._replace(file=failure.diagnostic.file or name)
                if listed == named and len(named) == 1 and not run.report.read:
                    raise
                # A folder may hold a letter or a picture beside its data, and that is no fault.
                if given in named or found.code not in ("RUN002", "MRC019"):
                    run.report.append(found)
                result.inputs.append(InputSummary(name))
                result.sections.append(Section(name, {"Not read": found.message}))
        if len(tables) > 1:
            from marcamc.guess import describe_relations

            sections = describe_relations(tables, run.options)
            result.sections += sections
            result.relations += [relation for section in sections for relation in section.relations]
    return result


def _describe(run: Run, format: Format, reader: Reader, result: Inspection) -> None:
    source = reader.source
    summary = InputSummary(source.name, format.name, source.size)
    facts = {"Format": f"{format.name} ({format.title})"}
    if source.size is not None:
        facts["Size"] = f"{source.size:,} bytes"
    sections = reader.describe()
    if sections is None:
        sections = _as_marc(run, source, summary)
    else:
        _as_tables(run, reader, sections, summary, result)
        if isinstance(reader, TableReader) and reader.has_hierarchy():
            summary.hierarchy = _outline_of_rows(run, reader)
    if summary.hierarchy:
        sections = [*sections, _hierarchy(summary.hierarchy)]
    if not sections or sections[0].title != source.name:
        sections = [Section(source.name), *sections]
    sections[0].facts = facts | sections[0].facts
    result.inputs.append(summary)
    result.sections += sections


def _as_tables(
    run: Run, reader: Reader, sections: list[Section], summary: InputSummary, result: Inspection
) -> None:
    from marcamc.guess.describe import TablesSection

    source = reader.source
    run.protect(reader.companions)
    run.report.files.append(
        {"file": source.name, "path": source.path and str(source.path), "format": summary.format}
        | dict.fromkeys(("read", "written", "rejected"), 0)
    )
    for found in (reader.file_findings, reader.log.take()):
        run.report.extend(d._replace(file=d.file or source.name) for d in found)
    for section in sections:
        if isinstance(section, TablesSection):
            summary.tables += section.tables
            result.relations += section.relations
    if summary.tables:
        summary.records, summary.encoding = summary.tables[0].rows, summary.tables[0].encoding
    if reader.counts:
        summary.records, summary.rejected = reader.counts


def _outline_of_rows(run: Run, reader: TableReader) -> Outline | None:
    """Convert a table aside. Only the faults in its tree go to the report."""
    linkings: Spool[Linking] = Spool()
    with run.separate(replace(run.options, report=None, rejects=None)) as aside:
        linkings.extend(aside.map(reader.source.again(), lambda record, log: linking_of(record)))
    faults = (found for found in aside.report.diagnostics if found.severity != "info")
    run.report.extend(found for found in faults if found.code.startswith("HIE"))
    return outline_of(linkings)


def _hierarchy(outline: Outline) -> Section:
    size = f"{outline.units:,} in {plural(outline.tops, 'tree')}, up to {plural(outline.depth, 'level')} deep"
    rows: list[list[str | int]] = []
    for line in outline.lines:
        title = f"… {line.more:,} more" if line.more else line.title or line.number
        rows.append(["  " * line.depth + title, line.level, line.containers, line.below or ""])
    return Section("Hierarchy", {"Units": size}, ("title", "level", "containers", "units below"), rows)


def _as_marc(run: Run, source: Source, summary: InputSummary) -> list[Section]:
    report = run.report
    written, rejected = report.written, report.rejected
    before = {group: counts.copy() for group, counts in report.tallies.items()}
    linkings: Spool[Linking] = Spool()
    linkings.extend(run.map(source.again(), _count, parallel=True))
    summary.hierarchy = outline_of(linkings)
    written, rejected = report.written - written, report.rejected - rejected

    def tally(group: str) -> Counter[str]:
        return report.tallies.get(group, Counter()) - before.get(group, Counter())

    summary.records, summary.rejected, summary.tags = written, rejected, dict(sorted(tally("fields").items()))
    facts = {"Records": f"{written:,}" + (f", and {rejected:,} that cannot be read" if rejected else "")}
    if encodings := dict(tally("encodings").most_common()):
        summary.encoding = next(iter(encodings))
        facts["Encodings"] = ", ".join(f"{name} ({count:,})" for name, count in encodings.items())
    sections = [Section(source.name, facts)]
    if written:
        kinds = [(kind[:2].replace(" ", "#"), count, kind[3:]) for kind, count in tally("kinds").items()]
        kinds.sort(key=lambda row: (-row[1], row[0]))
        sections.append(Section("Kinds of record", columns=("Leader/06-07", "records", "kind"), rows=kinds))
        sections.append(_fields(tally("fields"), tally("records with the field"), tally("subfields")))
    return sections


def _fields(fields: Counter[str], records: Counter[str], subfields: Counter[str]) -> Section:
    codes: dict[str, list[str]] = {}
    for name in sorted(subfields, key=lambda name: (name[-1].isdigit(), name[-1])):
        tag, _, code = name.partition(" ")
        codes.setdefault(tag, []).append(f"{code} {subfields[name]:,}")
    rows = [(tag, records[tag], fields[tag], "  ".join(codes.get(tag, ()))) for tag in sorted(fields)]
    return Section("Fields", columns=("tag", "records", "fields", "subfields"), rows=rows)


def _count(record: Record, log: Log) -> Linking:
    pairs = record.pairs
    found = [("fields", tag) for tag, _ in pairs]
    found += {("records with the field", tag) for tag, _ in pairs}
    found += [
        ("subfields", f"{tag} ${part[:1]}")
        for tag, body in pairs
        if not is_control(tag)
        for part in body.split(SUBFIELD)[1:]
    ]
    found.append(("kinds", f"{str(record.leader)[6:8]} {_kind(record)}"))
    log.tallies.update(found)
    return linking_of(record)


def _kind(record: Record) -> str:
    kind, level, control = list(str(record.leader)[6:9])
    if is_unimarc(record.pairs):
        return "UNIMARC, not MARC 21"
    if kind in _OTHER_KINDS:
        return _OTHER_KINDS[kind]
    words = f"bibliographic: {_TYPES.get(kind, 'unknown type')}, {_LEVELS.get(level, 'unknown level')}"
    return words + (", under archival control" if control == "a" else "")
