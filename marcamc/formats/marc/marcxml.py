"""Write MARCXML."""

from __future__ import annotations

import re
from collections.abc import Callable
from html import escape

from marcamc.diagnostics import Log
from marcamc.formats.base import StreamWriter
from marcamc.record import Record, is_control, subfields

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class MarcXmlWriter(StreamWriter):
    head = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
    tail = b"</collection>\n"

    def encoder(self) -> Callable[[Record, Log], bytes]:
        return encode


def encode(record: Record, log: Log) -> bytes:
    lines = [f"<record>\n  <leader>{escape(str(record.leader))}</leader>"]
    for tag, body in record.pairs:
        if is_control(tag):
            lines.append(f'  <controlfield tag="{escape(tag)}">{escape(body, False)}</controlfield>')
            continue
        lines.append(f'  <datafield tag="{escape(tag)}" ind1="{escape(body[0])}" ind2="{escape(body[1])}">')
        lines += [
            f'    <subfield code="{escape(c)}">{escape(v, False)}</subfield>' for c, v in subfields(body)
        ]
        lines.append("  </datafield>")
    text, replaced = _NOT_XML.subn("\ufffd", "\n".join([*lines, "</record>\n"]))
    if replaced:
        log.add("MRC003", "XML cannot hold a control character; it was replaced by U+FFFD.")
    return text.replace("\r", "&#13;").encode()
