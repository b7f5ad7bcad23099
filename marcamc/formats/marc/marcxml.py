"""Read and write MARCXML."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from html import escape

from marcamc.diagnostics import Log
from marcamc.formats.base import Frame, Reader, StreamWriter
from marcamc.record import Record, is_control, make_body, subfields
from marcamc.source import Source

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


class MarcXmlReader(Reader):
    @staticmethod
    def detect(source: Source) -> bool:
        return bool(re.search(rb"<(\w+:)?(leader|controlfield|datafield)\b|MARC21/slim", source.head))

    def frames(self) -> Iterator[Frame]:
        from lxml import etree

        found = etree.iterparse(self.source.stream, tag="{*}record", resolve_entities=False)
        for number, (_, element) in enumerate(found, 1):
            pairs = []
            for field in element.iterchildren("{*}controlfield", "{*}datafield"):
                body = field.text or ""
                if field.tag.endswith("datafield"):
                    parts = [(part.get("code"), part.text or "") for part in field]
                    body = make_body(field.get("ind1", " ") + field.get("ind2", " "), parts)
                pairs.append((field.get("tag"), body))
            leader = (element.findtext("{*}leader") or "").ljust(24)[:24]
            yield Frame(f"record {number}", etree.tostring(element), Record(leader, pairs))
            element.clear()
