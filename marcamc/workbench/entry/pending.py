"""The corrected records of a MARC file, which wait in one document until they are saved as a new file."""

from __future__ import annotations

import json
from pathlib import Path

import marcamc
from marcamc.workbench.entry.drafts import key_for, record_data, record_from
from marcamc.workbench.files import VERSION, read_json, write_json
from marcamc.workbench.work import Work

DOCUMENT = "corrected-records.json"
_WRITTEN = "corrected-records-written.json"


def corrections(work: Work) -> dict[int, marcamc.Replacement]:
    """Return the corrections by position."""
    if not work.text(DOCUMENT):
        return {}
    return {
        each["position"]: marcamc.Replacement(
            each["position"], record_from(each["before"]), record_from(each["after"])
        )
        for each in read_json(work.folder / DOCUMENT)["records"]
    }


def save(work: Work, label: str, by_position: dict[int, marcamc.Replacement]) -> None:
    """Store the corrections as one step that can be undone."""
    records = [
        {"position": position, "before": record_data(each.before), "after": record_data(each.after)}
        for position, each in sorted(by_position.items())
    ]
    text = json.dumps({"version": VERSION, "records": records}) + "\n" if records else ""
    work.save_documents(label, {DOCUMENT: text})


def revision(work: Work) -> str:
    return key_for("corrections", work.text(DOCUMENT))


def note_written(folder: Path, revision: str, output: Path) -> None:
    write_json(folder / _WRITTEN, {"revision": revision, "output": str(output)})


def written_to(work: Work) -> str:
    """Name the new file that has the corrections as they are now, if one was saved."""
    noted = read_json(work.folder / _WRITTEN) if (work.folder / _WRITTEN).is_file() else {}
    return str(noted["output"]) if noted.get("revision") == revision(work) else ""
