"""Read and write MARC as text, in the mnemonic form of MARCMaker and MarcEdit.

    =LDR  00000npcaa2200000 u 4500
    =245  10$aPapers,$f1889-1946.

A backslash is a blank in the leader, control fields and indicators. A line that begins with # is a comment.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from marcamc.core import escapes
from marcamc.core.diagnostics import Log, listed_briefly
from marcamc.core.frames import Decoder, Frame
from marcamc.core.record import SUBFIELD, Pair, Record, is_control, unpack
from marcamc.core.source import Source
from marcamc.formats.base import StreamWriter
from marcamc.formats.marc import lines, mnemonics
from marcamc.formats.marc.charsets import MARC8, UTF8, Reading, Text
from marcamc.formats.marc.common import (
    UNFIT,
    build_record,
    decode_text,
    output_encoding,
    report_references,
    writable,
    writable_in_marc8,
)
from marcamc.formats.marc.repair import LEADER_TAGS
from marcamc.formats.marc.window import Window

_LINE = re.compile(r"=(?:([^\s$]{3})(?:[ \xa0]{1,2}|\t|$|(?=[\\0-9]{2}\$))|([^$]{3}|[^\s$]{0,2})  )")
_FIELD_LINE = re.compile(r"^[ \t]*=[0-9A-Z]{3}(?:  | [0-9\\]|\t)", re.MULTILINE)
_BOUNDARY = re.compile(
    rb"(?P<leader>=(?:LDR|000(?![ \t]{1,2}[^\r\n]{2}\$))(?:(?<=[\r\n]=...)|(?=  [0-9]{5}[a-z]{2}.{3}22)))"
    rb"|(?:\n[ \t\r]{0,80}+\n|\r[ \t]{0,80}+\r(?!\n))(?![\r\n]|=LDR|=000)"
    rb"(?:(?P<control>(?=(?:[^\r\n]{1,80}+\r?\n?)?=00[1-9] ))|(?=(?:=[^\r\n]++\r?\n?){0,50}?=245 ))"
)
_DATA_LINE = re.compile(rb"=(?<![^\r\n]=)(?!00|LDR)")
_TITLE_LINE = re.compile(rb"=(?<![^\r\n]=)245 ")
_COMMENT = re.compile(rb"#[^\r\n]*+")
_LINE_REACH = 200
"""How far before a leader the # of a comment is looked for."""
_IN_COMMENT = re.compile(rb"[\r\n][ \t]*+#[^\r\n]*+\Z")
_SPECIAL = re.compile("[\0-\x1d$\\\\{}\x7f\x85\u2028\u2029]")


def decode(reading: Reading, frame: Frame, log: Log) -> Record:
    decoded = decode_text(frame.raw, reading, log)
    leader, pairs = None, []
    for tag, content in _fields(lines.split(decoded.text), log):
        is_data = tag == "000" and content[2:3] == "$"
        if tag in LEADER_TAGS and leader is None and not is_data:
            leader = mnemonics.expand(content.replace("\\", " "))
        elif is_control(tag) and not is_data:
            pairs.append((tag, content.replace("\\", " ")))
        else:
            indicators, dollar, rest = content.partition("$")
            head = indicators[:2].replace("\\", " ") + indicators[2:]
            if "{" in indicators[:2]:
                head = indicators.replace("\\", " ")
            pairs.append((tag, (head + dollar + rest).replace("$", SUBFIELD)))
    if "{" in decoded.text or "&#x" in decoded.text:
        _report_unknown_names(pairs, log)
        if leader and leader[9:10] != "a":
            pairs, decoded = _as_marc8(pairs, decoded, log)
        else:
            pairs = [(tag, mnemonics.expand(body) if "{" in body else body) for tag, body in pairs]
    return build_record(leader, pairs, decoded, reading, log)


def _report_unknown_names(pairs: list[Pair], log: Log) -> None:
    for tag, body in pairs:
        if "{" in body and (names := mnemonics.unknown_names(body)):
            message = f"no character is known by the name {listed_briefly(names)}; it is kept as text."
            log.add("MRC038", message, tag=tag, value=" ".join(names))


def _as_marc8(pairs: list[Pair], decoded: Text, log: Log) -> tuple[list[Pair], Text]:
    """Decode the mnemonics, escape sequences and references of a record whose leader declares MARC-8."""
    pairs = [(tag, mnemonics.decode_marc8(body)) for tag, body in pairs]
    if decoded.text.isascii() and decoded.encoding == UTF8:
        log.count("encodings", "ASCII", -1)
        log.count("encodings", "MARC-8")
    if sum(body.count("\ufffd") for _, body in pairs) > decoded.text.count("\ufffd"):
        decoded = decoded._replace(encoding=MARC8, damaged=True)
    return [(tag, escapes.expand(body)) for tag, body in pairs], decoded


def _report_comment(line: str, log: Log) -> None:
    """A line such as `#12 of a series` may be the end of a wrapped field instead."""
    severity = "warning" if line[1:2].isdigit() else None
    log.add("MRC037", "a line that begins with # was left out as a comment.", value=line, severity=severity)


def _fields(found: list[str], log: Log) -> list[Pair]:
    fields: list[list[str]] = []
    for line in found:
        if line[4:6] == "  " and line[0] == "=":
            fields.append([line[1:4], line[6:]])
        elif opening := _LINE.match(bare := line.lstrip()):
            fields.append([opening[1] or opening[2], bare[opening.end() :]])
        elif bare.startswith("#"):
            _report_comment(bare, log)
        else:
            lines.join_to_last(fields, line, log)
    return [(field[0], field[1] if len(field) == 2 else lines.joined(field[1:])) for field in fields]


class MrkReader(lines.LineReader):
    extension, sign = "mrk", b"="

    @staticmethod
    def detect(source: Source) -> bool:
        return lines.are_mostly(_FIELD_LINE, source, ".mrk")

    def decoder(self) -> Decoder:
        return partial(decode, self.reading())

    def skip_comment(self, window: Window) -> bool:
        if window.data[window.start] != ord("#") or not (comment := window.search(_COMMENT)):
            return False
        _report_comment(comment[0].decode("utf-8", "replace"), self.file_log)
        window.start = comment.end()
        return True

    def record_end(self, window: Window) -> int:
        """The next leader; or, if that is missing, a blank line and then control fields or a second 245."""
        skip, has_data, has_title = 1, False, False
        while boundary := window.search(_BOUNDARY, skip):
            if boundary["leader"]:
                start = boundary.start()
                before = window.data[max(window.start, start - _LINE_REACH) : start]
                if before.endswith(b"\n") or not _IN_COMMENT.search(before):
                    return start
                skip = boundary.end() - window.start
                continue
            passed = window.data[window.start + skip - 1 : boundary.start()]
            has_data = has_data or bool(_DATA_LINE.search(passed))
            has_title = has_title or bool(_TITLE_LINE.search(passed))
            if has_title or (has_data and boundary["control"] is not None):
                return boundary.end()
            skip = boundary.end() - window.start
        return len(window.data)


class MrkWriter(StreamWriter):
    def encoder(self) -> Callable[[Record, Log], bytes]:
        return partial(encode, encoding=output_encoding(self.options, "mrk", (UTF8, MARC8)))


def encode(record: Record, log: Log, encoding: str = UTF8) -> bytes:
    if encoding == UTF8:
        leader, tags, text = writable(record, UNFIT, log)
        names, plain = mnemonics.FOR_TEXT, not _SPECIAL.search(text)
    else:
        leader, tags, _, bodies = writable_in_marc8(record, log)
        report_references(tags, bodies, log)
        names, plain, text = mnemonics.FOR_MARC8, False, b"\x1e".join(bodies).decode("latin-1")
    found = [f"=LDR  {leader.translate(names) if _SPECIAL.search(leader) else leader}"]
    for tag, body in unpack(tags, text):
        if is_control(tag):
            content = body.translate(names).replace(" ", "\\")
        elif plain:
            content = body[:2].replace(" ", "\\") + body[2:].replace(SUBFIELD, "$")
        else:
            indicators, *parts = [part.translate(names) for part in body.split(SUBFIELD)]
            content = "$".join([indicators.replace(" ", "\\"), *parts])
        if "=" in content:  # a quoted leader line must not open a record
            content = re.sub("=(?=LDR|000)", "{3D}", content)
        found.append(f"={tag}  {content}")
    return "\n".join([*found, "\n"]).encode()
