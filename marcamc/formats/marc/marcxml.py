"""Read and write MARCXML. `xmlframes` finds the records, and `xmlrecords` parses each."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from marcamc.diagnostics import Log, Rejected
from marcamc.formats.base import Decoder, Frame, StreamWriter
from marcamc.formats.marc import xmlrecords
from marcamc.formats.marc.charsets import MARC8, UTF8, Reading
from marcamc.formats.marc.common import (
    TextReader,
    finished,
    has_subfields,
    output_encoding,
    text_of,
    to_write,
)
from marcamc.formats.marc.xmlframes import Scanner
from marcamc.outputs import Rejects
from marcamc.record import SUBFIELD, Pair, Record
from marcamc.source import Source

_NAMESPACE = b'"http://www.loc.gov/MARC21/slim"'
_DECLARED = re.compile(rb"""\s*<\?xml[^<>]*\sencoding\s*=\s*["']([\w.-]+)["']""")
_LOOKS_LIKE_XML = re.compile(
    r"""\s*+(?:<\?xml\s|<!--|<!DOCTYPE\s++(?!html)|<([\w:.-]++)"""
    r"""(?:\s++[\w:.-]++\s*+=\s*+["']|\s*+/>|\s*+>\s*+<[\w!/]|>[^<]*+</\1>))""",
    re.IGNORECASE,
)
_FIELD_TAG = re.compile(r"<(?:[\w.-]+:)?(?:leader>|(?:control|data)field\s)")


def decode(declared: str, entities: Mapping[str, str], reading: Reading, frame: Frame, log: Log) -> Record:
    raw = frame.raw
    decoded = text_of(raw, reading, log, declared)
    text = decoded.text
    if frame.data == "packed":  # SRU's recordPacking=string
        text = re.sub(r"\A\s*(?:<\?.*?\?>\s*)?", "", html.unescape(text).rstrip())
    try:
        leader, pairs = xmlrecords.parse(raw, text, entities, log)
    except Rejected as rejection:
        rejection.diagnostic = rejection.diagnostic._replace(record=_number(raw))
        raise
    return finished(leader, pairs, decoded, reading, log)


def _number(raw: bytes) -> str | None:
    """The 001 of a record that cannot be read."""
    found = re.search(rb"""tag=["']001["']\s*>([ -;=-~]{1,80})<""", raw)
    return found and found[1].decode()


class MarcXmlReader(TextReader):
    @staticmethod
    def detect(source: Source) -> bool:
        """Any XML, so that XML which is not MARC is called that."""
        from marcamc.text import head_text

        text = head_text(source)
        if _LOOKS_LIKE_XML.match(text):
            return text.lstrip()[:5].lower() != "<html"
        return source.suffix in (".xml", ".marcxml") and bool(_FIELD_TAG.search(text))

    def frames(self) -> Iterator[Frame]:
        window = self.open_window()
        self._declared = self._declared_encoding(window.data[window.start : 500])
        self._scanner = Scanner(window, self.log, self.file_log)
        for frame in self._scanner.frames():
            if isinstance(frame.data, Rejected):
                frame.data.diagnostic = frame.data.diagnostic._replace(record=_number(frame.raw))
            yield frame

    def _declared_encoding(self, start: bytes) -> str:
        """What the declaration names, unless that is impossible: it was itself readable as ASCII."""
        from dbase_bridge.codepages import code_page, extends_ascii

        if self.wide or not (found := _DECLARED.match(start)):
            return UTF8
        name = found[1].decode()
        if name.lower().replace("-", "") == "marc8":
            return MARC8
        try:
            if extends_ascii(encoding := code_page(name)):
                return UTF8 if encoding == "ascii" else encoding
        except LookupError:
            pass
        if not self.named:
            self.file_log.add(
                "MRC014", f"the file declares {name}, but is not in it; its bytes are believed."
            )
        return UTF8

    def decoder(self) -> Decoder:
        return partial(decode, self._declared, self._scanner.entities, self.reading())

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        """In a collection that declares what the record's first home did."""
        found = re.match(rb"<([\w.-]+):", raw)
        prefixes = {b"xsi": b'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'}
        if found:
            prefixes[found[1]] = b"xmlns:%b=%b" % (found[1], _NAMESPACE)
        declarations = b" ".join((prefixes | self._scanner.namespaces).values())
        encoding = self.wide[:6] if self.wide else self.named or self._declared
        head = b'<?xml version="1.0" encoding="%b"?>\n%b<collection xmlns=%b %b>\n' % (
            _iana(encoding).encode(),
            self._scanner.doctype,
            _NAMESPACE,
            declarations,
        )
        parts = [found and found[1].decode(), None if encoding == UTF8 or self.wide else encoding, "xml"]
        self.save_text(rejects, ".".join(filter(None, parts)), raw + b"\n", head, tail=b"</collection>\n")


def _iana(encoding: str) -> str:
    """The name that other XML programs know a Python codec by."""
    return (
        re.sub("^cp(?=125)", "windows-", encoding)
        .replace("iso8859", "iso-8859")
        .replace("euc_", "euc-")
        .upper()
    )


class MarcXmlWriter(StreamWriter):
    head = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns=%b>\n' % _NAMESPACE
    tail = b"</collection>\n"

    def encoder(self) -> Callable[[Record, Log], bytes]:
        output_encoding(self.options, "marcxml")
        return encode


_UNFIT = re.compile("[\0-\x08\x0b\x0c\x0e-\x1e\ud800-\udfff\ufffe\uffff]")


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def _attribute(text: str) -> str:
    return _escaped(text).replace('"', "&quot;")


class _Markup(dict[str, str]):
    """Markup that is made once. Text that `plain` does not match has none."""

    def __init__(self, plain: str, template: str) -> None:
        self._plain, self._template = re.compile(plain), template

    def __missing__(self, text: str) -> str:
        if not (match := self._plain.fullmatch(text)):
            raise KeyError(text)
        if len(self) > 20_000:
            self.clear()
        self[text] = markup = self._template.format(*match.groups())
        return markup


_SAFE = r"[^&\"\x1f]"
_OPENINGS = _Markup(
    f"((?!00)...)({_SAFE})({_SAFE})\x1f({_SAFE})",
    '  <datafield tag="{}" ind1="{}" ind2="{}">\n    <subfield code="{}">',
)
_SUBFIELDS = _Markup(f"({_SAFE})", '</subfield>\n    <subfield code="{}">')


def encode(record: Record, log: Log) -> bytes:
    leader, pairs, text = to_write(record, _UNFIT, log)
    try:
        fields = _plain_fields(pairs, text)
    except KeyError:
        fields = "".join([_any_field(tag, body, log) for tag, body in pairs])
    return f"<record>\n  <leader>{_escaped(leader[:20])}4500</leader>\n{fields}</record>\n".encode()


def _plain_fields(pairs: list[Pair], text: str) -> str:
    """The markup of all fields, with as little work as can be for each. KeyError if one is unusual."""
    if (escaped := _escaped(text)) != text:
        pairs = list(zip([tag for tag, _ in pairs], escaped.split("\x1e"), strict=True))
    first, *others = "".join(
        [
            f"{_OPENINGS[tag + body[:4]]}{body[4:]}</subfield>\n  </datafield>\n"
            if tag >= "010" or SUBFIELD in body
            else f'  <controlfield tag="{tag}">{body}</controlfield>\n'
            for tag, body in pairs
        ]
    ).split(SUBFIELD)
    return first + "".join([_SUBFIELDS[part[0]] + part[1:] for part in others])


def _any_field(tag: str, body: str, log: Log) -> str:
    if not has_subfields(tag, body):
        if SUBFIELD in body:
            log.add("MRC003", "the output cannot hold U+001F; U+FFFD stands there instead.", tag=tag)
        content = _escaped(body).replace(SUBFIELD, "\ufffd")
        return f'  <controlfield tag="{tag}">{content}</controlfield>\n'
    lines = [f'  <datafield tag="{tag}" ind1="{_attribute(body[0])}" ind2="{_attribute(body[1])}">']
    for part in body.split(SUBFIELD)[1:]:
        lines.append(f'    <subfield code="{_attribute(part[0])}">{_escaped(part[1:])}</subfield>')
    return "\n".join([*lines, "  </datafield>\n"])
