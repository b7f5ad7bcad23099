"""Warn of an option that had no effect on a run. Whoever gave it expects something of it."""

from __future__ import annotations

from marcamc.core.diagnostics import Log
from marcamc.core.options import OPTIONS, Options
from marcamc.core.outputs import extension_of
from marcamc.core.report import Report
from marcamc.formats import registry
from marcamc.pipeline.inputs import crosswalk_of

# `force` only gives leave, so a script may always pass it.
_OF_FORMATS = {
    name for format in registry.FORMATS for name in (*format.read_options, *format.write_options)
} - {"force"}


def warn_of_unused_options(report: Report, log: Log) -> None:
    names = sorted({file["format"] for file in report.files if file["format"]})
    read = [registry.named(name) for name in names]
    written = [registry.named(report.output_format)] if report.output_format else []
    work = [f"reading {' or '.join(names)}"] if names else []
    work += [f"writing {format.name}" for format in written]
    no_part = f"it has no part in {', nor in '.join(work or ['this command'])}"
    reasons = _reasons(report.options, read, written, no_part)
    for name, option in OPTIONS.items():
        if name in reasons and getattr(report.options, name):
            log.add("RUN019", f"{option.flag_for(name)} was not used: {reasons[name]}.")

    # A table is written from columns, not through a crosswalk.
    mapped = [format.crosswalk for format in read] + [f.crosswalk for f in written if not f.is_table]
    if (crosswalk := crosswalk_of(report.options)) and crosswalk.format not in mapped:
        log.add("RUN012", f"it was not used: {no_part}.", file=crosswalk.name)


def _reasons(
    options: Options, read: list[registry.Format], written: list[registry.Format], no_part: str
) -> dict[str, str]:
    """For each option that would have no effect on this run, why."""
    taken = {name for format in read for name in format.read_options}
    taken |= {name for format in written for name in format.write_options}
    if options.authority and (options.authority.is_dir() or extension_of(options.authority) == ".dbf"):
        taken.add("layout")  # it may describe a subject table
    reasons = dict.fromkeys(_OF_FORMATS - taken, no_part)
    if not options.recase:
        reasons["keep_words"] = "it goes with --recase"
    if extension_of(options.report) != ".html":
        reasons["report_unpublished"] = "it goes with --report FILE.html"
    if not written:
        reasons["split"] = "no records are written"
    return reasons
