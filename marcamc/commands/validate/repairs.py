"""The repairs that readers make, and the original bytes that lack them."""

from marcamc.core.record import Record

REPAIRS = frozenset(
    ("MRC007", "MRC008", "MRC009", "MRC010", "MRC011", "MRC012", "MRC013", "MRC014", "MRC015", "MRC018",
     "MRC022", "MRC026", "MRC028", "MRC029", "VAL058")
)  # fmt: skip
"""The findings of a reader that are gone once the record is written as it was read."""
LOSS = "RUN011"
"""The finding that bytes could not be read."""


def original_bytes(record: Record) -> bytes | None:
    """Return the record as its input has it, if that is ISO 2709 of the right length."""
    raw = record.raw.strip(b"\r\n")
    return raw if raw[:5] == b"%05d" % len(raw) and raw.endswith(b"\x1d") else None
