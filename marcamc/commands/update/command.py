"""`update`: load the master, apply the changes by the rules for their kind, and write the new master."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from marcamc.commands.start import PathLike, WriteOptions, start
from marcamc.commands.update import marc
from marcamc.commands.update.changes import Change, ChangeFile
from marcamc.commands.update.originals import Originals, with_original
from marcamc.commands.update.settings import Settings
from marcamc.commands.update.store import RecordStore
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, plural
from marcamc.core.options import Options
from marcamc.core.outputs import Output
from marcamc.core.record import Record, is_authority
from marcamc.core.report import Report
from marcamc.core.scratch import Spool
from marcamc.core.source import Source
from marcamc.formats import registry
from marcamc.pipeline.inputs import crosswalk_of, format_of, open_reader
from marcamc.pipeline.run import Run, same_record

Rules = Callable[[Any, ChangeFile], None]
"""A function that applies a file of changes to a store."""


@dataclass(frozen=True)
class Update:
    """The result of `update`: each change in order, and how many there are of each action."""

    report: Report
    """It counts the new master's records as written, and refused changes as rejected."""
    changes: Spool[Change]
    added: int = 0
    revised: int = 0
    deleted: int = 0
    unchanged: int = 0
    refused: int = 0


def update(
    master: PathLike,
    changes: PathLike,
    output: Output,
    *,
    match: str | None = None,
    upsert: bool = False,
    keep: str | Iterable[str] | None = None,
    cells: bool = False,
    **options: Unpack[WriteOptions],
) -> Update:
    """Add, revise and delete records of `master` as `changes` says, and write the result to `output`.

    `match` is the key to match by in place of 001. `upsert` adds or replaces, whatever Leader/05 says.
    The master's data at the addresses of `keep` survives. With `cells`, `changes` is an edited export.
    """
    settings = Settings.parse(match, upsert, keep, cells)
    for path in master, changes:
        if hasattr(path, "read") or str(path) == "-" or Path(path).is_fifo():
            problem = "an update reads its files more than once, so neither can be a pipe or an open file."
            raise MarcamcError("RUN003", problem)
    master, run = Path(master), start("update", options)
    if cells:
        given = ChangeFile(run, Path(changes), run.options)
        master_options = replace(run.options, encoding=None, sheet=None, separator=None, header_row=None)
    else:
        given = ChangeFile(run, Path(changes), _options_for(Path(changes), master, run.options))
        master_options = _options_for(master, given.path, run.options)
    master_format, is_vocabulary = _identify(master, master_options)
    store, rules = _choose_rules(is_vocabulary, given, settings)
    try:
        registry.for_output(output, None)
    except MarcamcError:  # unless `--to` names a format, the new master has the old one's
        own = "urbandoc" if master_format == "urbandoc-print" else master_format
        run.options = run.report.options = replace(run.options, to_format=run.options.to_format or own)
    if cells:
        _leave_to_the_sheet(run, output)
    originals = Originals() if master_format == "iso2709" else None
    if originals:
        run.first_steps.append(originals.restore)
        run.open_writer = originals.open_writer
    with run, closing(store):
        run.protect([master, given.path])
        run.write(_updated(master, master_options, store, rules, given, originals), output)
        if run.options.report:
            _add_findings(given)
    return Update(run.report, given.outcomes, **dict(run.report.tallies.get("update", {})))


def _leave_to_the_sheet(run: Run, output: Output) -> None:
    """Keep from the new master's writer the options that describe the sheet of `--cells`."""
    if not registry.for_output(output, run.options.to_format).is_table:
        run.options = run.report.options = replace(run.options, columns=None)
    run.options = replace(run.options, encoding=None)


def _options_for(path: Path, other: Path, options: Options) -> Options:
    """The options to read one input with. A crosswalk for tables goes to the input that needs it.

    Tables in a format of their own, such as Zboray's, are read without it if the other input is plain tables.
    """
    crosswalk = crosswalk_of(options)
    if not (crosswalk and crosswalk.is_for_tables):
        return options
    without = replace(options, crosswalk=None)
    with Source(path) as source, Source(other) as other_source:
        own, others = format_of(source, without), format_of(other_source, without)
    return without if own and own.in_tables and (others is None or others.is_table) else options


def _identify(path: Path, options: Options) -> tuple[str, bool]:
    """An input's format, and whether its first sound record is an authority record."""
    with open_reader(path, options) as (format, reader):
        for frame in reader.frames() if format.carries == "both" else ():
            if not isinstance(frame.data, Rejected):
                with suppress(Rejected):
                    return format.name, is_authority(reader.decoder()(frame, Log()))
    return format.name, format.carries == "authority"


def _choose_rules(is_vocabulary: bool, changes: ChangeFile, settings: Settings) -> tuple[RecordStore, Rules]:
    if is_vocabulary:
        settings.refuse_any(
            "MASTER is a vocabulary, whose changes go by heading and keep its references whole"
        )
    if settings.cells:
        from marcamc.commands.update.cells import rules as cell_rules

        return RecordStore(), partial(cell_rules.apply, settings=settings)
    format, has_authorities = _identify(changes.path, changes.options)
    if is_vocabulary:
        from marcamc.commands.update.vocabulary import rules, store

        return store.VocabularyStore(), rules.apply
    if has_authorities:
        problem = "this file is a vocabulary of authority records, but MASTER is a catalogue"
        raise MarcamcError("VOC010", f"{problem} of bibliographic records.", file=changes.path.name)
    if format == "urbandoc":
        from marcamc.commands.update import urbandoc

        settings.refuse_any("CHANGES is an URBANDOC deck, whose cards name their document, unit and action")
        return RecordStore(), urbandoc.apply
    return RecordStore(), partial(marc.apply, settings=settings)


def _updated(
    master: Path,
    options: Options,
    store: RecordStore,
    rules: Rules,
    changes: ChangeFile,
    originals: Originals | None,
) -> Iterator[Record]:
    """The new master. As a generator, it begins its work only once the output has been opened."""
    run = changes.run
    if originals:
        store.load(originals.save(run.map_uncounted(master, with_original, parallel=True, options=options)))
    else:
        store.load(run.map_uncounted(master, same_record, parallel=True, options=options))
    if unread := run.report.rejected:
        problem = f"{plural(unread, 'record')} could not be read, and will not be in the new master."
        run.log.add("UPD010", problem, file=master.name)
    rules(store, changes)
    yield from originals.track(store.in_order()) if originals else store


def _add_findings(changes: ChangeFile) -> None:
    """Put the list of changes into the report. The refused ones are there already."""
    for change in changes.outcomes:
        if change.action != "refused":
            lines = change.lines()
            message = "; ".join([f"{change.action} {change.label}".strip().rstrip("."), *lines])
            changes.log.add("UPD009", f"{message}.", value="; ".join(lines) or change.label)
            changes.report_findings(number=change.number)
