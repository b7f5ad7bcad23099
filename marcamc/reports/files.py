"""Save a report as JSON, CSV or HTML."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from marcamc.core.diagnostics import Diagnostic, MarcamcError
from marcamc.core.outputs import extension_of
from marcamc.core.report import Report

ReportWriter = Callable[[Report, BinaryIO], None]


def write_json(report: Report, stream: BinaryIO) -> None:
    import json

    def dump(value: object, indent: int | None = None) -> bytes:
        return json.dumps(value, ensure_ascii=False, indent=indent).encode("utf-8", "backslashreplace")

    # The findings may be too many for memory, so they are streamed into the object, one a line.
    stream.write(dump(report.summary(), 2).removesuffix(b"\n}") + b',\n  "diagnostics": [')
    for count, diagnostic in enumerate(report.diagnostics):
        stream.write((b",\n    " if count else b"\n    ") + dump(diagnostic.to_dict()))
    stream.write(b"\n  ]\n}\n")


def write_csv(report: Report, stream: BinaryIO) -> None:
    from marcamc.core.spreadsheet import CsvWriter

    sheet = CsvWriter(stream)
    sheet.write([*Diagnostic._fields, "remedy"])
    for diagnostic in report.diagnostics:
        sheet.write([*diagnostic, diagnostic.remedy])


def write_html(report: Report, stream: BinaryIO) -> None:
    from marcamc.reports.page import write_page

    write_page(report, stream)


_WRITERS: dict[str, ReportWriter] = {".json": write_json, ".csv": write_csv, ".html": write_html}


def writer_for(path: Path) -> ReportWriter:
    suffix = extension_of(path)
    if suffix not in _WRITERS:
        raise MarcamcError("RUN003", f"--report {path.name} must end in one of {', '.join(_WRITERS)}.")
    return _WRITERS[suffix]
