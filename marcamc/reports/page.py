"""The HTML report: one self-contained page that a head of archives can sign."""

from __future__ import annotations

import base64
import hashlib
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from markupsafe import Markup, escape

from marcamc.core import __version__
from marcamc.core.audit import Audit
from marcamc.core.diagnostics import Diagnostic, entry, in_words
from marcamc.core.record import Record, is_control, subfields
from marcamc.core.report import Report
from marcamc.reports.environment import environment
from marcamc.reports.outline import outline_of
from marcamc.reports.verdict import is_lossless, verdict_of

FINDINGS_LIMIT = 250_000
"""The page holds this many findings. The JSON and CSV reports hold any number."""
SHOWN = 10
"""How many of each kind stand in the page itself, for print and for browsers without scripts."""
GUESSES_SHOWN = 300

_TEMPLATES = Path(__file__).parent / "templates"
_USES = {
    "LDR": "leader",
    "unique": "checked",
    "required": "checked",
    "order": "sorting",
    "choice": "chooses a field",
}


def write_page(report: Report, stream: BinaryIO) -> None:
    audit = report.audit or Audit()
    jinja = environment(_TEMPLATES)
    jinja.filters.update(marc=_marc_lines, uses=_uses, with_code=_with_code)
    script = (_TEMPLATES / "report.js").read_text("utf-8")
    shown, guesses = _first_findings(report)
    page = jinja.get_template("report.html").generate(
        report=report,
        audit=audit,
        version=__version__,
        date=report.options.now().date().isoformat(),
        converting=report.output_format is not None,
        outputs=_output_names(report),
        lossless=is_lossless(report),
        verdict=verdict_of(report),
        entry=entry,
        shown=shown,
        guesses=guesses,
        guess_count=sum(kind.count for kind in report.kinds() if entry(kind.code).guess),
        crosswalks=[path.name for path in dict.fromkeys(report.inputs) if _role(path, report) == "Crosswalk"],
        corrections=_corrections(report),
        findings=_findings_as_json(report),
        left_out=max(len(report.diagnostics) - FINDINGS_LIMIT, 0),
        outline=outline_of(audit.linkings),
        periods=_periods(audit),
        checksums=_checksums(report),
        style=Markup((_TEMPLATES / "report.css").read_text("utf-8")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    for piece in page:
        stream.write(piece.encode("utf-8", "replace"))


def _unpublished_columns(report: Report) -> dict[str | None, list[str]]:
    """The columns whose values stay out of the page, by their table's name and by its file's."""
    unpublished: dict[str | None, list[str]] = {}
    for name, table in () if report.options.report_unpublished else report.tables.items():
        for key in name, table.get("file", name):
            unpublished.setdefault(key, []).extend(table.get("unpublished", ()))
    return unpublished


def _without_unpublished(report: Report) -> Iterator[Diagnostic]:
    """The findings, less any value that may have come from a column that is not published."""
    unpublished = _unpublished_columns(report)
    for found in report.diagnostics:
        columns = unpublished.get(found.file) or unpublished.get(found.table)
        if found.code == "COR003" and not found.table:  # a name or a date that is in no field
            columns = [column for own in unpublished.values() for column in own]
        # A value that reached a field is published. One with no column may have come from any.
        if columns and found.value is not None and not found.tag and found.column in (None, *columns):
            found = found._replace(message=found.problem or f"{entry(found.code).title}.")
        yield found


def _corrections(report: Report) -> Iterator[dict[str, Any]]:
    """The corrections, each marked `hidden` if its values may be those of a column that is not published."""
    unpublished = _unpublished_columns(report)
    for correction in report.corrections:
        table, column = correction["table"], correction["column"]
        if correction["type"] == "omit":
            is_published = True  # the list has none of its cells
        elif column in report.tables.get(table, {}).get("columns", ()):
            is_published = column not in unpublished.get(table, ())
        else:  # only one that was applied to a field is known to be published
            is_published = correction["count"] and (correction["finding"] or "XWK").startswith("XWK")
        title = entry(correction["finding"]).title if correction["finding"] else ""
        yield correction | {"hidden": not is_published and any(unpublished.values()), "title": title}


def _first_findings(report: Report) -> tuple[dict[tuple[str, str], list[Diagnostic]], list[Diagnostic]]:
    shown: dict[tuple[str, str], list[Diagnostic]] = {}
    doubtful: list[Diagnostic] = []
    sure: list[Diagnostic] = []
    for finding in _without_unpublished(report):
        of_kind = shown.setdefault((finding.code, finding.severity), [])
        if len(of_kind) < SHOWN:
            of_kind.append(finding)
        guesses = sure if finding.severity == "info" else doubtful
        if len(guesses) < GUESSES_SHOWN and entry(finding.code).guess:
            guesses.append(finding)
    return shown, (doubtful + sure)[:GUESSES_SHOWN]


def _quotas(report: Report) -> dict[tuple[str, str], int]:
    """How many of each kind the page holds. Only the most frequent are cut short, so none is crowded out."""
    quotas, room = {}, FINDINGS_LIMIT
    kinds = sorted(report.kinds(), key=lambda kind: kind.count)
    for index, kind in enumerate(kinds):
        quotas[kind.code, kind.severity] = quota = min(kind.count, room // (len(kinds) - index))
        room -= quota
    return quotas


def _findings_as_json(report: Report) -> Iterator[Markup]:
    """Each finding as a JSON array that is safe inside a script element."""
    quotas = _quotas(report)
    for finding in _without_unpublished(report):
        quotas[finding.code, finding.severity] -= 1
        if quotas[finding.code, finding.severity] < 0:
            continue
        cells = [f"{finding.code}-{finding.severity}", *(cell or "" for cell in finding[2:])]
        yield Markup(json.dumps(cells, ensure_ascii=False).replace("<", "\\u003c"))


def _periods(audit: Audit) -> list[tuple[int, int, int]]:
    """First year, last year and number of records, in no more bars than can be labelled."""
    decades = [decade for decade in audit.decades if decade is not None]
    if not decades:
        return []
    step = next(s for s in (10, 20, 50, 100) if (max(decades) - min(decades)) // s < 16)
    starts = range(min(decades) // step * step, max(decades) + 1, step)
    return [(s, s + step - 1, sum(audit.decades[d] for d in range(s, s + step, 10))) for s in starts]


def _output_names(report: Report) -> str:
    """The output's name, or those of its parts."""
    names = [path.name for path in report.outputs]
    return f"{names[0]} to {names[-1]}" if len(names) > 3 else in_words(names) if names else "standard output"


def _role(path: Path, report: Report) -> str:
    corrections = report.options.loaded_corrections
    if corrections is not None and path == corrections.path:
        return "Corrections"
    return "Crosswalk" if path.suffix.lower() == ".toml" else "Input"


def _checksums(report: Report) -> Iterator[tuple[str, str, int, str]]:
    """Role, name, size and SHA-256 of each file that was read or written."""
    files: list[tuple[str, str, Path]] = []
    for path in report.inputs:
        role = _role(path, report)
        files += [
            (role, inner.name, inner) for inner in (sorted(path.iterdir()) if path.is_dir() else [path])
        ]
    for output, aside in report.outputs.items():
        if aside is None:
            continue
        name = output.name
        inside = (
            [(f"{name}/{path.name}", path) for path in sorted(aside.iterdir())]
            if aside.is_dir()
            else [(name, aside)]
        )
        files += [("Output", shown, path) for shown, path in inside]
    for role, name, path in dict.fromkeys(files):
        if path.is_file():
            with path.open("rb") as file:
                yield role, name, path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest()


def _marc_lines(record: Record) -> Iterator[tuple[str, str, list[tuple[str, str]]]]:
    yield "LDR", "", [("", str(record.leader))]
    for tag, body in record.pairs:
        yield (
            (tag, "", [("", body)]) if is_control(tag) else (tag, body[:2].replace(" ", "#"), subfields(body))
        )


def _with_code(text: str) -> Markup:
    """A remedy, with what it has between backticks set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _uses(uses: list[Any]) -> str:
    tags = sorted({use for use in uses if use[:1].isdigit() or use == "LDR"})
    return ", ".join(
        [_USES.get(tag, tag) for tag in tags] or dict.fromkeys(_USES.get(use, use) for use in uses)
    )
