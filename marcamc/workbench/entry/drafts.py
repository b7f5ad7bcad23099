"""What has been typed into a form and not yet saved. Each draft is a file of the work folder."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pymarc
from flask import abort

from marcamc import MarcamcError
from marcamc.core.record import Record, adopt
from marcamc.workbench.files import make_folder, read_json, write_json
from marcamc.workbench.work import Work

FOLDER = "drafts"


class Draft(NamedTuple):
    key: str
    values: dict[str, str]
    """The form as the browser sent it."""
    title: str
    """Empty if nothing has been typed."""
    page: str
    """The form's address within the work."""


def key_for(kind: str, name: str) -> str:
    """Hash a record's number or a heading into a key that is safe as a file name."""
    return f"{kind}-{hashlib.sha256(name.encode('utf-8', 'replace')).hexdigest()[:16]}"


def _path(work: Work, key: str) -> Path:
    if not re.fullmatch(r"[a-z0-9-]{1,40}", key):
        abort(404)
    return work.folder / FOLDER / f"{key}.json"


def load(work: Work, key: str) -> Draft | None:
    path = _path(work, key)
    if not path.is_file():
        return None
    data = read_json(path)
    return Draft(key, data["values"], data["title"], data["page"])


def keep(work: Work, key: str, values: Mapping[str, str], title: str, page: str) -> None:
    make_folder(work.folder / FOLDER)
    write_json(_path(work, key), {"title": title, "page": page, "values": dict(values)})


def discard(work: Work, key: str) -> None:
    _path(work, key).unlink(missing_ok=True)


def unsaved(work: Work) -> list[Draft]:
    """List the drafts in which something was typed."""
    found = []
    for path in sorted((work.folder / FOLDER).glob("*-*.json")):
        with suppress(MarcamcError):  # its own form reports one that cannot be read
            if (draft := load(work, path.stem)) and draft.title:
                found.append(draft)
    return found


def record_data(record: pymarc.Record) -> dict[str, Any]:
    """Turn a record into plain data for JSON. Unlike MARC-in-JSON, it holds any damaged field exactly."""
    return {"leader": str(record.leader), "fields": adopt(record).pairs}


def record_from(data: Mapping[str, Any]) -> Record:
    return Record(data["leader"], [(tag, body) for tag, body in data["fields"]])


def record_text(record: pymarc.Record) -> str:
    return json.dumps(record_data(record), separators=(",", ":"))
