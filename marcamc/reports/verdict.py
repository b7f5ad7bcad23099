"""The verdict at the head of the HTML report."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from marcamc.core.diagnostics import plural
from marcamc.core.report import Report
from marcamc.formats import registry


class Verdict(NamedTuple):
    level: Literal["good", "check", "bad"]
    headline: str
    reasons: list[str]


def is_lossless(report: Report) -> bool:
    """Whether the output's format is meant to give back every field as it was written."""
    return registry.named(report.output_format or "mrk").lossless


def verdict_of(report: Report) -> Verdict:
    faults, failed = list(_faults(report)), not report.ok or _reads_back_wrong(report)
    left_out = _left_out(report)
    faults += left_out
    records = plural(report.read, "record")
    if report.output_format is None:
        headline = f"{records} checked: {'no errors' if report.ok else 'errors found'}"
    elif failed:
        headline = f"{report.written:,} of {records} written, with errors"
    elif left_out:
        headline = f"{plural(report.written, 'record')} written, but part of the input was left out"
    elif report.duplicates:
        dropped = plural(report.duplicates, "duplicate")
        headline = f"{records} read: {report.written:,} written, and {dropped} dropped"
    elif report.left_out:
        headline = f"{records} read: {report.written:,} written, and {report.left_out:,} left out on purpose"
    else:
        headline = f"{records} read, and {'all' if report.read != 1 else 'it was'} written"
    reasons = [*faults, *_notes(report)]
    if report.duplicates and (failed or left_out):  # otherwise the headline says so
        reasons.append(f"{plural(report.duplicates, 'duplicate')} dropped.")
    if failed:
        return Verdict("bad", headline, reasons)
    return Verdict("check" if faults or report.warnings else "good", headline, reasons)


def _left_out(report: Report) -> list[str]:
    """List the tables and sheets of the input that were not read."""
    codes = {"RUN030", "RUN031"}
    if not any(file["format"] and registry.named(file["format"]).is_table for file in report.files):
        codes.add("SHT030")  # of a form in a workbook
    codes &= {kind.code for kind in report.kinds()}
    messages = [found.message for found in report.diagnostics if found.code in codes] if codes else []
    return [message[0].upper() + message[1:] for message in messages]


def _reads_back_wrong(report: Report) -> bool:
    back = report.audit.read_back if report.audit else None
    if back is None:
        return False
    differs = back.different > 0 or back.records != report.written
    return bool(back.failure) or (differs and is_lossless(report))


def _faults(report: Report) -> Iterator[str]:
    if unusable := report.rejected - report.duplicates - report.left_out:
        yield f"{plural(unusable, 'record')} of {report.read:,} could not be used."
    implied = [table["implied"] for table in report.tables.values() if "implied" in table]
    related = sum(table["rejected"] for table in (*report.tables.values(), *implied)) - report.rejected
    related -= _related_left_out(report)
    if related > 0:
        yield f"{plural(related, 'row')} of related tables reached no record."
    if unread := [file["file"] for file in report.files if not file["format"]]:
        yield f"Not read at all: {', '.join(unread)}."
    if report.errors:
        yield f"{plural(report.errors, 'error')} to put right."
    if _reads_back_wrong(report):
        yield "The output does not read back as it was written."


def _related_left_out(report: Report) -> int:
    return sum(int(table.get("left_out", 0)) for table in report.tables.values()) - report.left_out


def _notes(report: Report) -> Iterator[str]:
    if applied := sum(bool(correction["count"]) for correction in report.corrections):
        yield f"{plural(applied, 'correction')} applied. The source is unchanged."
    if left_out := report.left_out + _related_left_out(report):
        yield f"{plural(left_out, 'row')} left out on purpose, and counted as rejected."
    if report.warnings:
        yield f"{plural(report.warnings, 'warning')} to look over."
    if passed_over := sum(kind.count for kind in report.kinds() if kind.code == "XWK020"):
        yield f"{plural(passed_over, 'row')} of related tables passed over by the crosswalk."
    if unpublished := sum(len(table.get("unpublished", ())) for table in report.tables.values()):
        yield f"{plural(unpublished, 'column')} not published, as the crosswalk has it."
