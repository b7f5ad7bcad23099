"""The compiled core, which frames, decodes and encodes batches of sound records.

`core` is None if it was not built or is turned off. It reports and repairs nothing: it gives None for a
record that it has any doubt of, and the Python code takes that record from the start.
"""

from typing import TYPE_CHECKING

from dbase_bridge.compiled import SWITCH, is_turned_off, load

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    from marcamc.core.frames import SoundRecord

    class Core(Protocol):
        """The functions of `_core.pyx`."""

        def find_iso2709(self, data: bytes, start: int) -> tuple[list[bytes], int]: ...
        def find_marcxml(self, data: bytes, start: int) -> tuple[list[bytes], int]: ...
        def read_iso2709(
            self, raws: list[bytes], utf8: bool, marc8: Callable[[bytes], bytes | None] | None
        ) -> list[SoundRecord | None]: ...
        def read_marcxml(self, raws: list[bytes], utf8: bool) -> list[SoundRecord | None]: ...
        def write_iso2709(self, records: Sequence[SoundRecord | None]) -> list[bytes | None]: ...
        def write_marcxml(self, records: Sequence[SoundRecord | None]) -> list[bytes | None]: ...


core: "Core | None" = load("marcamc.formats.marc.compiled._core")


def describe() -> str:
    """Say whether the core is in use, for `--version`."""
    if core:
        return "The compiled core is in use."
    why = f"{SWITCH} is set" if is_turned_off() else "installing with a C compiler at hand makes it faster"
    return f"Pure Python is in use: {why}."
