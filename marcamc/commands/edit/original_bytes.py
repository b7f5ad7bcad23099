"""Write ISO 2709 that was read as ISO 2709 with as little change as can be."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from marcamc.cataloguing.kinds import other_format
from marcamc.commands.validate.repairs import REPAIRS, original_bytes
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
_MISDECLARED = "MRC014", "MRC015", "RUN011"


def open_writer(format: registry.Format, path: Path | None, options: Options, outputs: Outputs) -> Writer:
    if format.name != "iso2709" or any(getattr(options, name) for name in _RECODING):
        return format.open_writer(path, options, outputs)
    return _OriginalBytesWriter(path, options, outputs)


class _OriginalBytesWriter(Iso2709Writer):
    def encoder(self) -> Callable[[Record, Log], bytes]:
        return _encode


def _encode(record: Record, log: Log) -> bytes:
    """A record that was not edited keeps its bytes, and one that was keeps its encoding."""
    raw = original_bytes(record)
    if record.is_edited or not raw:
        return encode(record, log, MARC8 if raw and was_marc8(record, log) else UTF8)
    if any(found.code in REPAIRS for found in log.entries):
        log.add("EDT006", "nothing changed this record, so it is written as it came, without that repair.")
    return raw


def was_marc8(record: Record, log: Log) -> bool:
    if record.leader[9] == "a" or any(found.code in _MISDECLARED for found in log.entries):
        return False
    return other_format(str(record.leader), record.pairs) != "UNIMARC"  # its Leader/09 is always blank
