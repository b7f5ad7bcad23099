"""One update: tell what kind of files it has, apply the changes, and write the new master."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from marcamc.diagnostics import MarcamcError, plural
from marcamc.formats import registry
from marcamc.options import Options
from marcamc.outputs import Rejects
from marcamc.pipeline.inputs import open_reader
from marcamc.pipeline.reading import Work
from marcamc.pipeline.run import Run
from marcamc.record import Record
from marcamc.report import Report
from marcamc.updating.listing import Listing
from marcamc.updating.master import Master
from marcamc.updating.reading import each, reading_only, uncounted


def update(master: Path, changes: Path, output: Path, options: Options) -> tuple[Report, Listing]:
    """Write the new master. The report counts its records as written, and refused changes as rejected."""
    for path in master, changes:
        if str(path) == "-" or path.is_fifo():
            raise MarcamcError(
                "RUN003", "an update reads its files more than once, so neither can be a pipe."
            )
    master_format, is_vocabulary = _kind(master, options)
    changes_format, changes_vocabulary = _kind(changes, options)
    if changes_vocabulary and not is_vocabulary:
        problem = "this file is a vocabulary of authority records, but MASTER is a catalogue"
        raise MarcamcError("VOC010", f"{problem} of bibliographic records.", file=changes.name)
    own = _with_output_format(options, output, master_format)
    # A catalogue's rejects are the refused changes, which are read apart from the run's own records.
    with Run("update", own if is_vocabulary else replace(own, rejects=None)) as run:
        run.protect([master, changes])
        listing = Listing(run.log)
        if is_vocabulary:
            from marcamc.vocabulary.update import update_vocabulary

            update_vocabulary(run, master, changes, output, listing)
        else:
            rejects = Rejects(options.rejects, run.outputs) if options.rejects else None
            run.write(_updated(run, master, changes, changes_format, listing, rejects), output)
            if rejects:
                rejects.close()
                run.report.rejects = rejects.paths
        if options.report:
            _enter(listing, run, changes)
    return run.report, listing


def _kind(path: Path, options: Options) -> tuple[registry.Format, bool]:
    """An input's format, and whether it holds authority records."""
    with Run("read", reading_only(options)) as look:
        with open_reader(path, look.options) as (format, _):
            if format.carries != "both":
                return format, format.carries == "authority"
        first = next(look.records(path), None)
    return format, first is not None and first.leader[6] == "z"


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
    with closing(Master(uncounted(run, master))) as records:
        if unread := run.report.rejected:
            problem = f"{plural(unread, 'record')} could not be read, and will not be in the new master."
            run.log.add("UPD010", problem, file=master.name)
        if format.name == "urbandoc":
            from marcamc.updating.units import apply_deck

            apply_deck(run, records, changes, listing, rejects)
        else:
            for _ in each(run, changes, Work(partial(records.apply, listing)), rejects):
                pass
        yield from records.records()


def _enter(listing: Listing, run: Run, changes: Path) -> None:
    """The saved report has the listing too."""
    for change in listing.changes:
        if change.action != "refused":
            lines = [*(f"- {line}" for line in change.removed), *(f"+ {line}" for line in change.added)]
            message = "; ".join([f"{change.action} {change.label}".strip().rstrip("."), *lines])
            run.log.add("UPD009", f"{message}.", file=changes.name, record=change.number)
