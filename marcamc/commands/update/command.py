"""One update: tell what kind of files it has, apply the changes, and write the new master."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from marcamc.commands.start import start
from marcamc.commands.update.listing import Listing
from marcamc.commands.update.master import Master
from marcamc.core.diagnostics import MarcamcError, plural
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import Record, is_authority
from marcamc.core.report import Report
from marcamc.formats import registry
from marcamc.pipeline.inputs import open_reader
from marcamc.pipeline.run import Run, same_record


def update(master: Path, changes: Path, output: Path, keywords: dict[str, Any]) -> tuple[Report, Listing]:
    """Write the new master. The report counts its records as written, and refused changes as rejected."""
    for path in master, changes:
        if str(path) == "-" or path.is_fifo():
            raise MarcamcError(
                "RUN003", "an update reads its files more than once, so neither can be a pipe."
            )
    look = start("update", keywords)
    options = look.options
    master_format, is_vocabulary = _kind(master, options)
    changes_format, changes_vocabulary = _kind(changes, options)
    if changes_vocabulary and not is_vocabulary:
        problem = "this file is a vocabulary of authority records, but MASTER is a catalogue"
        raise MarcamcError("VOC010", f"{problem} of bibliographic records.", file=changes.name)
    own = _with_output_format(options, output, master_format)
    with start("update", keywords | {"to_format": own.to_format}) as run:
        run.protect([master, changes])
        listing = Listing(run.log)
        if is_vocabulary:
            from marcamc.commands.update.vocabulary import update_vocabulary

            update_vocabulary(run, master, changes, output, listing)
        else:
            run.write(_updated(run, master, changes, changes_format, listing, run.rejects), output)
        if options.report:
            _enter(listing, run, changes)
    return run.report, listing


def _kind(path: Path, options: Options) -> tuple[registry.Format, bool]:
    """An input's format, and whether it holds authority records."""
    with Run("read", replace(options, report=None, rejects=None)) as look:
        with open_reader(path, look.options) as (format, _):
            if format.carries != "both":
                return format, format.carries == "authority"
        first = next(look.records(path), None)
    return format, first is not None and is_authority(first)


def _with_output_format(options: Options, output: Path, master: registry.Format) -> Options:
    """Where neither `--to` nor the extension names a format, the new master has the old one's."""
    try:
        registry.for_output(output, None)
    except MarcamcError:
        own = "urbandoc" if master.name == "urbandoc-print" else master.name
        return replace(options, to_format=options.to_format or own)
    return options


def _updated(
    run: Run, master: Path, changes: Path, format: registry.Format, listing: Listing, rejects: Rejects | None
) -> Iterator[Record]:
    with closing(Master(run.map_uncounted(master, same_record, parallel=True))) as records:
        if unread := run.report.rejected:
            problem = f"{plural(unread, 'record')} could not be read, and will not be in the new master."
            run.log.add("UPD010", problem, file=master.name)
        if format.name == "urbandoc":
            from marcamc.commands.update.units import apply_deck

            apply_deck(run, records, changes, listing, rejects)
        else:
            for _ in run.map_uncounted(changes, partial(records.apply, listing), rejects=True):
                pass
        yield from records.records()


def _enter(listing: Listing, run: Run, changes: Path) -> None:
    """The saved report has the listing too."""
    for change in listing.changes:
        if change.action != "refused":
            lines = [*(f"- {line}" for line in change.removed), *(f"+ {line}" for line in change.added)]
            message = "; ".join([f"{change.action} {change.label}".strip().rstrip("."), *lines])
            run.log.add("UPD009", f"{message}.", file=changes.name, record=change.number)
