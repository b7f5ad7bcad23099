"""The steps between reader and writer, in their order.

A step takes a record and a log and returns the record. It must pickle, for worker processes.
"""

from __future__ import annotations

import unicodedata
from functools import partial
from pkgutil import resolve_name
from typing import Literal

from marcamc.cataloguing.kinds import is_unimarc
from marcamc.core.diagnostics import Log
from marcamc.core.frames import Step
from marcamc.core.outputs import Output
from marcamc.core.record import SUBFIELD, Record
from marcamc.formats import registry
from marcamc.pipeline.destination import Destination
from marcamc.pipeline.run import Run

_ADAPTERS = {"archivesspace": "archivesspace:ArchivesSpace", "atom": "base:Adapter", "koha": "koha:Koha"}
"""For each choice of --for, `module:Class` under `steps.destinations`."""


def steps_for(run: Run) -> list[Step]:
    options = run.options
    steps: list[Step] = []
    if options.recase:
        from marcamc.steps.recase import recase_step

        steps.append(recase_step(options))
    if (corrections := options.loaded_corrections) and corrections.of_type("heading"):
        from marcamc.steps.corrected_headings import CorrectedHeadings

        steps.append(partial(_unless_unimarc, "--corrections", CorrectedHeadings(corrections, run.log)))
    if options.authority:
        from marcamc.steps.authority import authority_step

        steps.append(partial(_unless_unimarc, "--authority", authority_step(run)))
    if options.dialect == "amc":
        from marcamc.cataloguing.dialects.downgrade import downgrade

        steps.append(partial(_unless_unimarc, "--dialect", downgrade))
    elif options.dialect or options.destination:
        from marcamc.cataloguing.dialects.upgrade import upgrade

        steps.append(partial(_unless_unimarc, "--dialect", upgrade))
    if options.strip_residue:
        from marcamc.cataloguing.residue import strip_residue

        steps.append(strip_residue)
    if options.normalize:
        steps.append(partial(_normalize, "NFC" if options.normalize == "nfc" else "NFD"))
    return steps


def adapter_for(run: Run, output: Output) -> Destination:
    """Make the adapter of --for. It comes last, after the steps and any selection of records."""
    from marcamc.steps.destinations.lookahead import records_again

    name = _ADAPTERS[run.options.destination or ""]
    adapter = resolve_name(f"marcamc.steps.destinations.{name}")(run.options, output)
    adapter.is_reading_table = partial(_is_reading_table, run)
    adapter.read_again = partial(records_again, run)
    if run.options.destination == "koha":
        from marcamc.steps.destinations.koha_tables import warn_of_unjoined_copies

        warn_of_unjoined_copies(run)
    destination: Destination = adapter
    return destination


def _is_reading_table(run: Run) -> bool:
    name = run.report.files[-1]["format"] if run.report.files else None
    return name is not None and registry.named(name).is_table


def _unless_unimarc(flag: str, step: Step, record: Record, log: Log) -> Record:
    """Run a step that goes by MARC 21's tags, which mean other things in UNIMARC."""
    if not is_unimarc(str(record.leader), record.pairs):
        return step(record, log)
    log.add("MRC036", f"the record is UNIMARC, so {flag} left it as it is.")
    return record


def _normalize(form: Literal["NFC", "NFD"], record: Record, log: Log) -> Record:
    def convert(body: str) -> str:
        # A value that opens with a combining mark must not fuse with its subfield code.
        first, *parts = body.split(SUBFIELD)
        coded = [part[:1] + unicodedata.normalize(form, part[1:]) for part in parts]
        return SUBFIELD.join([unicodedata.normalize(form, first), *coded])

    record.pairs = [(tag, body if body.isascii() else convert(body)) for tag, body in record.pairs]
    return record
