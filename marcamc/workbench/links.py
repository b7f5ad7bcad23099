"""Addresses that lead from a finding back to its cell or its record."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flask import url_for

from marcamc.workbench.migration import Migration
from marcamc.workbench.views import work


def cell_url(table: str, row: int, column: str | None = None) -> str:
    """The page where a row's cells are corrected."""
    return url_for("clean.row", table=table, number=row, column=column)


def found_url(found: Mapping[str, Any]) -> str | None:
    """Where to see what a finding of an export is about. It is given as in the JSON report."""
    opened = work()
    if not isinstance(opened, Migration):
        position = found.get("position") if opened.source.is_file() else None
        return url_for("records.record", position=position) if position else None
    if found["row"]:
        return cell_url(found["table"] or opened.table().name, found["row"], found["column"])
    return url_for("look.show", table=found["table"], column=found["column"]) if found["column"] else None
