"""Work out a crosswalk from a table's columns."""

from __future__ import annotations

from marcamc.crosswalk.loading import Crosswalk
from marcamc.crosswalk.syntax import quote_name
from marcamc.diagnostics import Log
from marcamc.options import Options
from marcamc.tables.base import Table


def keep_everything(table: Table, options: Options, log: Log) -> Crosswalk:
    """The crosswalk for a table that came without one: every column goes to a labelled 990."""
    fields = [{"marc": "001 {@row}"}]
    for column in table.columns:
        label = column.name.replace("$", "$$").replace("{", "{{").replace("}", "}}")
        fields.append({"marc": f"990 ## $i{label} $a{{{quote_name(column.name)}}}"})
    return Crosswalk("the built-in crosswalk", {"source": {"keep_bad_cells": True}, "field": fields})
