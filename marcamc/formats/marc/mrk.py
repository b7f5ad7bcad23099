"""Write MARC as text, in MarcEdit's mnemonic form."""

from __future__ import annotations

from collections.abc import Callable

from marcamc.diagnostics import Log
from marcamc.formats.base import StreamWriter
from marcamc.record import SUBFIELD, Record, is_control

_ESCAPES = {code: f"{{{code:02X}}}" for code in range(31)} | str.maketrans(
    {"$": "{dollar}", "\\": "{bsol}", "{": "{lcub}", "}": "{rcub}", SUBFIELD: "$"}
)


class MrkWriter(StreamWriter):
    def encoder(self) -> Callable[[Record, Log], bytes]:
        return encode


def encode(record: Record, log: Log) -> bytes:
    lines = [f"=LDR  {record.leader}"]
    for tag, body in record.pairs:
        fixed = len(body) if is_control(tag) else 2
        blanks_shown = body[:fixed].translate(_ESCAPES).replace(" ", "\\")
        lines.append(f"={tag}  {blanks_shown}{body[fixed:].translate(_ESCAPES)}")
    return "\n".join([*lines, "\n"]).encode()
