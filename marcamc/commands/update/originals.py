"""Carry the bytes of an ISO 2709 master's records past the store, to the writer that can reuse them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from marcamc.commands.edit import original_bytes
from marcamc.commands.edit.original_bytes import was_marc8
from marcamc.commands.validate.repairs import REPAIRS
from marcamc.commands.validate.repairs import original_bytes as intact_bytes
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record
from marcamc.core.scratch import Spool
from marcamc.formats.base import Writer
from marcamc.formats.marc.iso2709 import Iso2709Writer
from marcamc.formats.registry import Format


class Original(NamedTuple):
    raw: bytes = b""
    was_repaired: bool = False
    is_marc8: bool = False


def with_original(record: Record, log: Log) -> tuple[Record, Original]:
    """The task that reads the master. A record's own `raw` does not come back from a worker."""
    raw, was_repaired = intact_bytes(record), any(found.code in REPAIRS for found in log.entries)
    return record, Original(raw or b"", was_repaired, bool(raw) and was_marc8(record, log))


class Originals:
    def __init__(self) -> None:
        self._originals: Spool[Original] = Spool(200)
        self._for_additions = Original()
        """One whose encoding the additions take, so that a master in MARC-8 stays in one encoding."""
        self._current, self._is_edited = Original(), False
        self._are_reused = False

    def open_writer(self, format: Format, path: Path | None, options: Options, outputs: Outputs) -> Writer:
        writer = original_bytes.open_writer(format, path, options, outputs)
        self._are_reused = format.name == "iso2709" and type(writer) is not Iso2709Writer
        return writer

    def save(self, records: Iterable[tuple[Record, Original]]) -> Iterator[Record]:
        """Put aside the bytes of each record on its way into the store."""
        for record, original in records:
            if not self._originals or self._for_additions.is_marc8:
                self._for_additions = original
            self._originals.append(original)
            yield record

    def track(self, records: Iterable[tuple[int, Record]]) -> Iterator[Record]:
        """Note the original of each record on its way out. The pipeline takes one record at a time."""
        for id, record in records:
            self._current = self._originals[id - 1] if id <= len(self._originals) else self._for_additions
            self._is_edited = record.is_edited
            yield record

    def restore(self, record: Record, log: Log) -> Record:
        """The step that gives the record in hand its bytes. A changed one needs them only for MARC-8."""
        record.is_edited = self._is_edited
        record.raw = self._current.raw if self._current.is_marc8 or not self._is_edited else b""
        if self._are_reused and self._is_edited and self._current.is_marc8:
            record.leader.coding_scheme = " "  # the writer goes by it, and a replacement has its own
        if self._are_reused and self._current.was_repaired and record.raw and not self._is_edited:
            log.add(
                "UPD015", "no change was for this record, so it is written as it came, without its repair."
            )
        return record
