"""Read a vocabulary, in any format, for use beside the inputs of a run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from marcamc.core.diagnostics import Log, MarcamcError, Unreadable, plural
from marcamc.core.options import Options
from marcamc.core.record import Record, is_authority
from marcamc.core.report import Report
from marcamc.pipeline.run import Run
from marcamc.steps.sheet_file import read_sheet
from marcamc.vocabulary.model import VocabularyEntry, entry_of

_ENOUGH_TO_TELL = 200
"""A file whose first records are all bibliographic is a catalogue, however it goes on."""
_OF_A_SUBJECT_TABLE = ("ZBO014", "ZBO037")
"""Its unknown types and the tables that were guessed, which decide what its headings are."""


def entries_in(run: Run, log: Log) -> Iterator[VocabularyEntry]:
    """The entries of the `--authority` vocabulary. All that is wrong with it makes one finding in `log`."""
    options, path = run.options, run.options.authority
    assert path
    if (sheet := read_sheet(run, log)) is not None:
        yield from sheet.entries()
        return
    path, own = _file_and_options(path, options)
    found = bibliographic = headless = 0
    try:
        with run.separate(own) as reading:
            for result in reading.map(path, _entry, parallel=True):
                if isinstance(result, VocabularyEntry):
                    found += 1
                    yield result
                else:
                    bibliographic += result == "bibliographic"
                    headless += result == "headless"
                if bibliographic == _ENOUGH_TO_TELL and not found:
                    break
    except Unreadable as failure:
        # It stops the run, whereas an unreadable input only stops itself.
        problem = failure.diagnostic
        message = f"the vocabulary cannot be used: {problem.message}"
        raise MarcamcError(problem.code, message, file=problem.file, location=problem.location) from None
    if not found:
        holds = "is a catalogue of bibliographic records" if bibliographic else "holds no headings"
        message = f"this file {holds}, but --authority needs a vocabulary of authority records."
        message += " A sheet will do if it has two columns, or columns called variant and preferred."
        raise MarcamcError("VOC010", message, file=path.name)
    report = reading.report
    run.protect(report.inputs)
    counts = {
        "unreadable record": report.rejected,
        "bibliographic record": bibliographic,
        "record without a heading": headless,
    }
    _report_faults(report, counts, found, path.name, log)


def _file_and_options(path: Path, options: Options) -> tuple[Path, Options]:
    """The file to read, which for a coded Zboray database is its subject table, and how to read it."""
    from marcamc.formats.zboray.subject_detection import subject_table_of

    # The options that describe the run's inputs do not describe this file.
    own = Options(date=options.date, jobs=options.jobs, recase=options.recase, keep_words=options.keep_words)
    if path.is_dir() and (found := subject_table_of(path, options)):
        path = found.path
    if path.suffix.lower() == ".dbf":
        own = replace(own, layout=options.layout)  # it says what a site's types of subject mean
    return path, own


def _report_faults(report: Report, unused: dict[str, int], found: int, file: str, log: Log) -> None:
    """Make one finding of the vocabulary's errors and of its records that were not used, counted by kind."""
    for finding in report.diagnostics:
        if finding.code in _OF_A_SUBJECT_TABLE:
            log.append(finding)
    counts = [plural(n, noun, noun.replace("record", "records")) for noun, n in unused.items() if n]
    faults = [f"{' and '.join(counts)} could not be used"] if counts else []
    if report.errors:
        first = next(d for d in report.diagnostics if d.severity == "error")
        place = f"{first.location}: " if first.location else ""
        faults.append(f"it has {plural(report.errors, 'error')}, first {place}{first.message.rstrip('.')}")
    if faults:
        log.add("VOC011", f"{'; '.join(faults)}. {plural(found, 'heading')} used.", file=file)


def _entry(record: Record, log: Log) -> VocabularyEntry | str:
    return (entry_of(record) or "headless") if is_authority(record) else "bibliographic"
