"""Choose the row that a record is saved in, and refuse a save that would overwrite other work."""

from __future__ import annotations

from pathlib import Path

import pymarc

from marcamc.commands.catalogue.workspace import Workspace
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, quote
from marcamc.core.record import adopt, is_authority
from marcamc.formats.zboray.detection import MADE_UP_KEY


def live_row(work: Workspace, number: str) -> int:
    if row := work.listing.row(number):
        return row
    problem = f"the record {quote(number)} has been deleted or renumbered since it was read."
    raise MarcamcError("CAT003", problem, file=str(work.database.folder), record=number)


def refuse_stale(work: Workspace, row: int, number: str, revision: str | None) -> None:
    if revision and work.database.read(row).revision != revision:
        problem = f"the record {quote(number)} has been changed since it was read."
        raise MarcamcError("CAT003", problem, file=str(work.database.folder), record=number)


class SaveRequest:
    def __init__(
        self, given: pymarc.Record, folder: Path, revision: str | None, replaces: str | None, is_new: bool
    ) -> None:
        try:
            self._record = record = adopt(given)
        except Rejected as rejection:
            found = rejection.diagnostic
            raise MarcamcError(found.code, found.message, tag=found.tag, value=found.value) from None
        self._number = number = (record.number or "").strip()
        self._revision, self._replaces, self._is_new = revision, replaces, is_new
        # By attribute, since a copy of a CatalogueRecord is a plain record that has them.
        read_from, read_as = getattr(given, "read_from", None) or (None, "")
        self.is_ours = read_from == folder
        """Whether the record was read from this catalogue."""
        if self.is_ours and MADE_UP_KEY.fullmatch(read_as) and not (replaces or is_new):
            self._replaces = read_as
        is_same = self.is_ours and read_as == (self._replaces or number)
        self._own_revision: str | None = getattr(given, "revision", None) if is_same else None
        if is_authority(record):
            raise MarcamcError(
                "CAT019", "this is an authority record, not a catalogue record.", record=number
            )
        if not record.pairs or not (number or self._replaces) or MADE_UP_KEY.fullmatch(number):
            raise MarcamcError("CAT019", "the record has no control number (001) of its own.", tag="001")

    def stage(self, work: Workspace, log: Log) -> tuple[str, str, bool]:
        """Stage the record, and return its number, its revision and whether it was added."""
        row = self._row(work)
        is_new = row is None or not work.database.is_live[row]
        stored = work.stage(self._record, row, log)
        return work.listing.number(stored.joined.number), stored.revision, is_new

    def _row(self, work: Workspace) -> int | None:
        listing, number = work.listing, self._number
        holder = listing.row(number) or listing.row(number, deleted=True) if number else None
        row = live_row(work, self._replaces or number) if self._replaces or self._revision else holder
        is_renumbered = row is not None and listing.control_number(row) != number
        if holder and (self._is_new or is_renumbered):
            whose = "another record" if work.database.is_live[holder] else "a deleted record"
            problem = f"{whose} has the number {quote(number)}."
            raise MarcamcError("CAT004", problem, file=str(work.database.folder), tag="001", value=number)
        if row:
            refuse_stale(work, row, self._replaces or number, self._revision or self._own_revision)
        return row
