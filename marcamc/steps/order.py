"""The steps between reader and writer, in their order.

A step takes a record and a log and returns the record. It must pickle, for worker processes.
"""

from __future__ import annotations

import unicodedata
from functools import partial
from typing import Literal

from marcamc.cataloguing.kinds import is_unimarc
from marcamc.core.diagnostics import Log
from marcamc.core.frames import Step
from marcamc.core.record import SUBFIELD, Record
from marcamc.pipeline.run import Run


def steps_for(run: Run) -> list[Step]:
    options = run.options
    steps: list[Step] = []
    if options.recase:
        from marcamc.steps.recase import recase_step

        steps.append(recase_step(options))
    if options.authority:
        from marcamc.steps.authority import authority_step

        steps.append(partial(_unless_unimarc, "--authority", authority_step(run)))
    if options.dialect == "amc":
        from marcamc.cataloguing.dialects.downgrade import downgrade

        steps.append(partial(_unless_unimarc, "--dialect", downgrade))
    elif options.dialect:
        from marcamc.cataloguing.dialects.upgrade import upgrade

        steps.append(partial(_unless_unimarc, "--dialect", upgrade))
    if options.strip_residue:
        from marcamc.cataloguing.residue import strip_residue

        steps.append(strip_residue)
    if options.normalize:
        steps.append(partial(_normalize, "NFC" if options.normalize == "nfc" else "NFD"))
    return steps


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
