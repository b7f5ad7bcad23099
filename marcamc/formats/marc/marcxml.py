"""Read and write MARCXML. `xmlframes` finds the records, and `xmlrecords` parses each."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial

from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.frames import BatchDecoder, BatchEncoder, Decoder, Frame
from marcamc.core.outputs import Rejects
from marcamc.core.record import SUBFIELD, Record, subfields, unpack
from marcamc.core.source import Source
from marcamc.core.text import codec, head_text
from marcamc.formats.base import StreamWriter
from marcamc.formats.marc import compiled
from marcamc.formats.marc.charsets import UTF8, is_wide
from marcamc.formats.marc.common import TextReader, has_subfields, output_encoding, writable
from marcamc.formats.marc.fast import escape_xml, marcxml_fields

_NAMESPACE = b'"http://www.loc.gov/MARC21/slim"'
_DECLARED = re.compile(rb"""\s*<\?xml[^<>]*\sencoding\s*=\s*["']([\w.-]+)["']""")
_LOOKS_LIKE_XML = re.compile(
    r"""\s*+(?:<\?xml\s|<!--|<!DOCTYPE\s++(?!html)|<([\w:.-]++)"""
    r"""(?:\s++[\w:.-]++\s*+=\s*+["']|\s*+/>|\s*+>\s*+(?:<[\w!/]|\Z)|>[^<]*+</\1>))""",
    re.IGNORECASE,
)
_FIELD_TAG = re.compile(r"<(?:[\w.-]+:)?(?:leader>|(?:control|data)field\s)")


def _is_lines_of_fields(source: Source, text: str) -> bool:
    """Detect mrk or Aleph behind stray characters that look like XML."""
    if _FIELD_TAG.search(text):
        return False
    from marcamc.formats.marc.aleph import AlephReader
    from marcamc.formats.marc.mrk import MrkReader

    return MrkReader.detect(source) or AlephReader.detect(source)


class MarcXmlReader(TextReader):
    @staticmethod
    def detect(source: Source) -> bool:
        """Any XML, so that XML which is not MARC is called that."""
        text = head_text(source)
        if _LOOKS_LIKE_XML.match(text):
            return text.lstrip()[:5].lower() != "<html" and not _is_lines_of_fields(source, text)
        return source.suffix in (".xml", ".marcxml") and bool(_FIELD_TAG.search(text))

    def frames(self) -> Iterator[Frame]:
        from marcamc.formats.marc.xmlframes import Scanner

        window = self.open_window()
        found = None if self.wide else _DECLARED.match(window.data, window.start, 500)
        self._declaration, self._declared = UTF8, UTF8
        """The encoding as the file spells it, and as `codec` does."""
        if found:
            self._declare(found[1].decode())
        self._scanner = Scanner(window, self.log, self.file_log)
        return self._scanner.frames()

    def _declare(self, name: str) -> None:
        """Take the declared encoding, unless it is impossible: the declaration itself was read as ASCII."""
        try:
            encoding = codec(name, marc=True).removesuffix("-sig")
        except MarcamcError:
            encoding = None
        if encoding and encoding != "ascii" and not is_wide(encoding):
            self._declaration, self._declared = name, encoding
        elif encoding != "ascii" and not self.named:
            problem = f"the file declares {name}, but is not in it; its bytes are believed."
            self.file_log.add("MRC014", problem)

    def decoder(self) -> Decoder:
        from marcamc.formats.marc.xmlrecords import decode, decode_sound

        reading = self.reading()
        decoder = partial(decode, self._declared, self._scanner.entities, reading)
        is_utf8 = self._declared == UTF8 and reading.named in (None, UTF8)
        return BatchDecoder(decoder, partial(decode_sound, is_utf8)) if compiled.core else decoder

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        """In a collection that declares what the record's first home did."""
        found = re.match(rb"<([\w.-]+):", raw)
        prefixes = {b"xsi": b'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'}
        if found:
            prefixes[found[1]] = b"xmlns:%b=%b" % (found[1], _NAMESPACE)
        declarations = b" ".join((prefixes | self._scanner.namespaces).values())
        encoding = self.wide[:6] if self.wide else self.named or self._declared
        name = self._declaration if encoding == self._declared != UTF8 else encoding
        head = b'<?xml version="1.0" encoding="%b"?>\n%b<collection xmlns=%b %b>\n' % (
            name.upper().encode(),
            self._scanner.doctype,
            _NAMESPACE,
            declarations,
        )
        parts = [found and found[1].decode(), None if encoding == UTF8 or self.wide else encoding, "xml"]
        self.save_text(rejects, ".".join(filter(None, parts)), raw + b"\n", head, tail=b"</collection>\n")


class MarcXmlWriter(StreamWriter):
    head = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns=%b>\n' % _NAMESPACE
    tail = b"</collection>\n"

    def encoder(self) -> Callable[[Record, Log], bytes]:
        output_encoding(self.options, "marcxml")
        return BatchEncoder(encode, compiled.core.write_marcxml) if compiled.core else encode


_UNFIT = re.compile("[\0-\x08\x0b\x0c\x0e-\x1d\ud800-\udfff\ufffe\uffff]")


def _attribute(text: str) -> str:
    return escape_xml(text).replace('"', "&quot;")


def encode(record: Record, log: Log) -> bytes:
    leader, tags, text = writable(record, _UNFIT, log)
    fields = marcxml_fields(tags, text)
    if fields is None:
        fields = "".join([_any_field(tag, body, log) for tag, body in unpack(tags, text)])
    return f"<record>\n  <leader>{escape_xml(leader[:20])}4500</leader>\n{fields}</record>\n".encode()


def _any_field(tag: str, body: str, log: Log) -> str:
    if not has_subfields(tag, body):
        if SUBFIELD in body:
            log.add("MRC003", "the output cannot hold U+001F; U+FFFD stands there instead.", tag=tag)
        content = escape_xml(body).replace(SUBFIELD, "\ufffd")
        return f'  <controlfield tag="{tag}">{content}</controlfield>\n'
    lines = [f'  <datafield tag="{tag}" ind1="{_attribute(body[0])}" ind2="{_attribute(body[1])}">\n']
    for code, value in subfields(body):
        lines.append(f'    <subfield code="{_attribute(code)}">{escape_xml(value)}</subfield>\n')
    return "".join([*lines, "  </datafield>\n"])
