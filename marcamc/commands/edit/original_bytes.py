"""Write ISO 2709 that was read as ISO 2709 with as little change as can be."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record
from marcamc.formats import registry
from marcamc.formats.base import Writer
from marcamc.formats.marc.charsets import MARC8, UTF8
from marcamc.formats.marc.iso2709 import Iso2709Writer, encode

# Each of these asks for a change in every record.
_RECODING = (
    "encoding",
    "output_encoding",
    "undo_double_encoding",
    "normalize",
    "recase",
    "authority",
    "dialect",
    "strip_residue",
)


def open_writer(format: registry.Format, path: Path | None, options: Options, outputs: Outputs) -> Writer:
    if format.name != "iso2709" or any(getattr(options, name) for name in _RECODING):
        return format.open_writer(path, options, outputs)
    return _OriginalBytesWriter(path, options, outputs)


class _OriginalBytesWriter(Iso2709Writer):
    def encoder(self) -> Callable[[Record, Log], bytes]:
        return _encode


def _encode(record: Record, log: Log) -> bytes:
    """A record that was not edited keeps its bytes, and one that was keeps its encoding."""
    raw = record.raw.strip(b"\r\n")
    if raw[:5] != b"%05d" % len(raw) or not raw.endswith(b"\x1d"):  # another format, or it had to be mended
        return encode(record, log)
    was_repaired = any(found.severity != "info" and found.code.startswith("MRC") for found in log.entries)
    if record.is_edited:
        return encode(record, log, MARC8 if raw[9:10] == b" " and not was_repaired else UTF8)
    if was_repaired:
        log.add("EDT006", "no rule changed this record, so it is written as it came, without that repair.")
    return raw
