"""Save a report as JSON, CSV or HTML."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import marcamc
from marcamc.diagnostics import Diagnostic, MarcamcError, entry
from marcamc.report import Report

ReportWriter = Callable[[Report, BinaryIO], None]


def write_json(report: Report, stream: BinaryIO) -> None:
    import json

    def dump(value: object, indent: int | None = None) -> bytes:
        return json.dumps(value, ensure_ascii=False, indent=indent).encode("utf-8", "backslashreplace")

    account = {
        "marcamc": marcamc.__version__,
        "command": report.command,
        "read": report.read,
        "written": report.written,
        "rejected": report.rejected,
        "errors": report.errors,
        "warnings": report.warnings,
        "files": report.files,
        "tables": report.tables,
        "tallies": {group: dict(sorted(counts.items())) for group, counts in sorted(report.tallies.items())},
        "summary": [
            {
                "code": kind.code,
                "severity": kind.severity,
                "count": kind.count,
                "title": entry(kind.code).title,
                "remedy": entry(kind.code).remedy,
            }
            for kind in report.kinds()
        ],
    }
    # The findings may be too many for memory, so they are streamed into the object, one a line.
    stream.write(dump(account, 2).removesuffix(b"\n}") + b',\n  "diagnostics": [')
    for count, diagnostic in enumerate(report.diagnostics):
        stream.write((b",\n    " if count else b"\n    ") + dump(diagnostic._asdict()))
    stream.write(b"\n  ]\n}\n")


def write_csv(report: Report, stream: BinaryIO) -> None:
    from marcamc.spreadsheet import CsvWriter

    sheet = CsvWriter(stream)
    sheet.write([*Diagnostic._fields, "remedy"])
    for diagnostic in report.diagnostics:
        sheet.write([*diagnostic, diagnostic.remedy])


def write_html(report: Report, stream: BinaryIO) -> None:
    from marcamc.report.page import write_page

    write_page(report, stream)


_WRITERS: dict[str, ReportWriter] = {".json": write_json, ".csv": write_csv, ".html": write_html}


def writer_for(path: Path) -> ReportWriter:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix not in _WRITERS:
        raise MarcamcError("RUN003", f"--report {path.name} must end in one of {', '.join(_WRITERS)}.")
    return _WRITERS[suffix]
