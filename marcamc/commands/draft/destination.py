"""`draft --for`: the command that converts for that system, and what the draft lacks for it."""

from __future__ import annotations

from marcamc.core.diagnostics import Log
from marcamc.core.options import OPTIONS, Options
from marcamc.guess.findings import about
from marcamc.guess.guesses import Guesses
from marcamc.guess.plan import Plan


def output_flags(options: Options, *, is_hierarchy: bool) -> str:
    """The flags of `convert` that name the destination and its output."""
    given = [name for name in ("destination", "library", "item_type") if getattr(options, name)]
    flags = [f"{OPTIONS[name].flag_for(name)} {getattr(options, name)}" for name in given]
    if options.destination == "koha":
        output = "records.mrc"
    elif options.destination == "atom" or (options.destination and is_hierarchy):
        output = "finding-aids"
    else:
        output = "records.xml"
    return " ".join([*flags, "-o", output])


def report_needs(log: Log, options: Options, plan: Plan, guesses: Guesses) -> None:
    """Warn of what the system needs and no column gives."""
    tags = {template[:3] for field in plan.fields for template in field.templates}
    lacking = []
    if options.destination == "archivesspace":
        if "300" not in tags:
            lacking.append('an extent, so convert will need --default-extent, such as "1 collection"')
        if "dates" not in plan.record:
            lacking.append("a date, so convert will need --default-date, such as undated")
    elif options.destination == "koha" and "952" not in tags:
        lacking.append("a barcode, a call number or a location, so Koha will get no copies")
    for what in lacking:
        log.add("DST050", f"no column seems to give {what}.", **about(guesses.profile))
