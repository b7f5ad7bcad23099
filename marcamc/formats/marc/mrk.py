"""Read and write MARC as text, in MarcEdit's mnemonic form."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from marcamc.diagnostics import Log
from marcamc.formats.base import Frame, Reader, StreamWriter
from marcamc.record import SUBFIELD, Record, is_control
from marcamc.source import Source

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


class MrkReader(Reader):
    @staticmethod
    def detect(source: Source) -> bool:
        return source.head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"=LDR")

    def frames(self) -> Iterator[Frame]:
        names = {name: chr(code) for code, name in _ESCAPES.items()}
        text = self.source.stream.read().decode("utf-8-sig").replace("\r\n", "\n")
        for number, lines in enumerate(re.split("(?m)^(?==LDR)", text)[1:], 1):
            pairs = []
            for line in filter(None, lines.split("\n")):
                tag, body = line[1:4], line[6:]
                fixed = len(body) if is_control(tag) or tag == "LDR" else 2
                body = body[:fixed].replace("\\", " ") + body[fixed:]
                pairs.append((tag, re.sub(r"\$|{\w+}", lambda m: names.get(m[0], m[0]), body)))
            yield Frame(f"record {number}", lines.encode(), Record(pairs[0][1].ljust(24)[:24], pairs[1:]))
