"""Options for MARC's own formats."""

from dataclasses import dataclass

from marcamc.options.declare import option


@dataclass(frozen=True, kw_only=True)
class MarcOptions:
    normalize: str | None = option("input", str, "Put all text in this Unicode form.", choices=("nfc", "nfd"))
    undo_double_encoding: bool = option("input", bool, "Restore MARC text that was encoded twice, as in Ã©.")
