"""Say what an input is and what is in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from marcamc.core.diagnostics import Log, Unreadable
from marcamc.core.record import SUBFIELD, Record, is_control
from marcamc.core.sections import Section
from marcamc.core.source import Input, Source
from marcamc.formats.base import Reader
from marcamc.formats.marc.repair import is_unimarc
from marcamc.formats.registry import Format
from marcamc.pipeline.inputs import Inputs, as_list, expand, open_reader
from marcamc.pipeline.run import Run

_TABLES = ("dbase", "csv", "xlsx")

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


def describe(run: Run, inputs: Inputs) -> Iterator[Section]:
    """The sections that describe each input, and then how the tables among them relate."""
    named = as_list(inputs)
    listed = expand(named, run.options)
    run.protect(path for given in listed if (path := Source(given).path))
    tables: list[Path] = []
    for given in listed:
        name = Source(given).name
        try:
            with open_reader(given, run.options) as (format, reader):
                yield from _one(run, format, reader)
                if format.name in _TABLES and reader.source.path:
                    tables.append(reader.source.path)
        except Unreadable as failure:
            found = failure.diagnostic._replace(file=failure.diagnostic.file or name)
            if listed == named and len(named) == 1 and not run.report.read:
                failure.diagnostic = found
                raise
            if not _is_bystander(given, named, found.code):
                run.report.append(found)
            yield Section(name, {"Not read": found.message})
    if len(tables) > 1:
        from marcamc.guess import describe_relations

        yield from describe_relations(tables, run.options)


def _is_bystander(given: Input, named: list[Input], code: str) -> bool:
    """A folder may hold a letter or a picture beside its data, and that is no fault."""
    return code in ("RUN002", "MRC019") and given not in named


def _one(run: Run, format: Format, reader: Reader) -> list[Section]:
    source = reader.source
    facts = {"Format": f"{format.name} ({format.title})"}
    if source.size is not None:
        facts["Size"] = f"{source.size:,} bytes"
    sections = reader.describe()
    if sections is None:
        return _as_marc(run, source, facts)
    run.protect(reader.companions)
    run.report.files.append(
        {"file": source.name, "path": source.path and str(source.path), "format": format.name}
        | dict.fromkeys(("read", "written", "rejected"), 0)
    )
    for found in (reader.file_findings, reader.log.take()):
        run.report.extend(d._replace(file=d.file or source.name) for d in found)
    if sections and sections[0].title == source.name:
        sections[0].facts = facts | sections[0].facts
        return sections
    return [Section(source.name, facts), *sections]


def _as_marc(run: Run, source: Source, facts: dict[str, str]) -> list[Section]:
    report = run.report
    written, rejected = report.written, report.rejected
    before = {group: counts.copy() for group, counts in report.tallies.items()}
    for _ in run.map(source.again(), _count, parallel=True):
        pass
    written, rejected = report.written - written, report.rejected - rejected

    def tally(group: str) -> Counter[str]:
        return report.tallies.get(group, Counter()) - before.get(group, Counter())

    facts["Records"] = f"{written:,}" + (f", and {rejected:,} that cannot be read" if rejected else "")
    if encodings := tally("encodings").most_common():
        facts["Encodings"] = ", ".join(f"{name} ({count:,})" for name, count in encodings)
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


def _count(record: Record, log: Log) -> None:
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


def _kind(record: Record) -> str:
    kind, level, control = list(str(record.leader)[6:9])
    if is_unimarc(record.pairs):
        return "UNIMARC, not MARC 21"
    if kind in _OTHER_KINDS:
        return _OTHER_KINDS[kind]
    words = f"bibliographic: {_TYPES.get(kind, 'unknown type')}, {_LEVELS.get(level, 'unknown level')}"
    return words + (", under archival control" if control == "a" else "")
