"""Read and write Aleph sequential, the text export of Ex Libris's Aleph.

    000000012 24510 L $$aPapers,$$f1889-1946.

Each line has the record's system number, the tag and indicators, a script code and the content.
Aleph's own FMT is kept as a field with $a. So is the system number, as SYS, if it is neither the
001 nor the record's place in the file. A record with no FMT is written with one that ends in a blank,
which tells the reader that it is not a field of the record.
"""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from marcamc.core import escapes
from marcamc.core.diagnostics import Log, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import SUBFIELD, Pair, Record, is_control, make_body, unpack
from marcamc.core.source import Source
from marcamc.formats.base import Writer
from marcamc.formats.marc import lines
from marcamc.formats.marc.charsets import Reading
from marcamc.formats.marc.common import UNFIT, build_record, decode_text, output_encoding, writable
from marcamc.formats.marc.window import Window

_LINE = re.compile(r"([0-9]{9})\s(...)(..)\s([A-Z])(?:\s(.*))?", re.DOTALL)
_FIELD_LINE = re.compile(r"^[0-9]{9} (?:(?:LDR|FMT|00[0-9]).. [A-Z] |[0-9A-Z]{3}.. [A-Z] \$\$)", re.MULTILINE)
_OPENING = re.compile(rb"([0-9]{9}) (...).. [A-Z](?![^ \r\n])")
_NEXT_LINE = re.compile(rb"[\r\n]" + _OPENING.pattern)
_NUMBER = re.compile("[0-9]{9}")
_DELIMITER = re.compile(r"\$\$(?!\$)")
_CONTINUATION = re.compile(r"\$\$9(\^\^?)(\$\$.)(.*)", re.DOTALL)
_SUPPLIED_FORMAT = re.compile(r"[0-9]{9} FMT   L [A-Z]{2} [\r\n]++(?=[0-9]{9} LDR   L \S++[\r\n])")
# Aleph's codes for the types of record in Leader/06. The others are books or serials.
_TYPES = {"CF": "m", "MP": "ef", "MU": "cdij", "VM": "gkor", "MX": "bp", "AU": "z", "HO": "uvxy"}
_FORMATS = {kind: name for name, kinds in _TYPES.items() for kind in kinds}

# Aleph has no escapes, so what would be misread is written as a reference. Only these are read back.
_OURS = r"#x00(?:0[0AD]|1A|2[46]|5E);"
_REFERENCE = re.compile("&" + _OURS)
_UNSAFE = re.compile(rf"[\0\r\n\x1a]|&(?={_OURS})|\$(?=[$\x1f])|(?<=\x1f)\$|(?<=\A\x1f9)\^")
_UNSAFE_FIXED = re.compile(rf"[\0\r\n\x1a^]|&(?={_OURS})")


def decode(reading: Reading, frame: Frame, log: Log) -> Record:
    decoded = decode_text(frame.raw, reading, log)
    number, fields = _fields(decoded.text, log)
    leader = next((field for field in fields if field[0] == "LDR"), None)
    # Some installations export a hyphen for a blank. The leader shows it, having no hyphens of its own.
    hyphens = leader is not None and leader[1].count("-") > 1
    pairs = [_pair(field, hyphens) for field in fields if field is not leader]
    if hyphens:
        log.add("MRC009", "the leader, 006 and 008 have hyphens for blanks; they are now blanks.", tag="LDR")
    if pairs and pairs[0][0] == "FMT":  # MARCXML wants control fields first
        controls = next((i for i, (tag, _) in enumerate(pairs[1:]) if not is_control(tag)), len(pairs))
        pairs.insert(controls, pairs.pop(0))
    if number != _implied_number(pairs, frame.data):
        pairs.append(("SYS", make_body("  ", [("a", number)])))
    return build_record(_pair(leader, hyphens)[1] if leader else None, pairs, decoded, reading, log)


def _fields(text: str, log: Log) -> tuple[str, list[list[str]]]:
    """A record's system number, and its fields, each a tag and the pieces of its text."""
    fields: list[list[str]] = []
    number = ""
    supplied = _SUPPLIED_FORMAT.match(text)
    for line in lines.split(text[supplied.end() :] if supplied else text):
        if not (parts := _LINE.fullmatch(line)):
            lines.join_to_last(fields, line, log)
            continue
        number, tag, indicators, script, content = parts.groups("")
        if script != "L":
            log.add("MRC020", f"Aleph's script code {quote(script)} was left out.", tag=tag, value=script)
        if fields and fields[-1][0] == tag and (more := _CONTINUATION.match(content)):
            _continue_field(fields[-1], more, log)
        else:
            fields.append([tag, content if _is_fixed(tag, content) else indicators + content])
    return number, fields


def _is_fixed(tag: str, content: str) -> bool:
    """Detect the leader or a control field. With subfields, 000 is a data field that has lost its tag."""
    return tag == "LDR" or (is_control(tag) and not (tag == "000" and "$$" in content))


def _continue_field(field: list[str], more: re.Match[str], log: Log) -> None:
    """Join a line that begins `$$9^` or `$$9^^` to its field, a tag and the pieces of its text.

    After `^^` the same subfield goes on, and after `^` a new one begins. Some programs have the two the
    other way round, so a repeated code also goes on if it is $a or if a sentence is under way.
    """
    mark, opening, text = more.groups()
    last_opening = next((piece[piece.rfind("$$") :][:3] for piece in reversed(field) if "$$" in piece), "")
    field[-1] = field[-1].removesuffix("^")  # it stands for a blank at the break
    if opening == last_opening and (mark == "^^" or opening == "$$a" or text[:1].islower()):
        field.append(text.replace("$", escapes.reference("$"), 1) if text.startswith("$") else text)
        how = f"as more of ${opening[2]}"
    else:
        field.append(opening + text)
        how = f"as a new ${opening[2]}"
    message = f"a line that begins $$9{mark} was joined to this field, {how}."
    log.add("MRC039", message, tag=field[0], subfield=opening[2])


def _pair(field: list[str], hyphens: bool) -> Pair:
    tag, body = field[0], field[1] if len(field) == 2 else lines.joined(field[1:])
    if _is_fixed(tag, body):
        body = body.replace("^", " ")
        body = body.replace("-", " ") if hyphens and tag in ("LDR", "006", "008") else body
    elif tag == "FMT" and body[2:3] not in ("", "$"):
        body = make_body(body[:2], [("a", body[2:])])
    else:
        body = body[:2] + _DELIMITER.sub(SUBFIELD, body[2:])
    return tag, _REFERENCE.sub(lambda match: escapes.expand(match[0]), body) if "&#x" in body else body


def _implied_number(pairs: list[Pair], place: int) -> str:
    own = next((body for tag, body in pairs if tag == "001"), "")
    return own if _NUMBER.fullmatch(own) else f"{place:09}"


class AlephReader(lines.LineReader):
    extension, sign = "seq", b" L "

    @staticmethod
    def detect(source: Source) -> bool:
        return lines.are_mostly(_FIELD_LINE, source, ".seq")

    def decoder(self) -> Decoder:
        return partial(decode, self.reading())

    def record_end(self, window: Window) -> int:
        """A new system number starts a record. So does a second leader, in exports that were joined."""
        first = _OPENING.match(window.data, window.start)
        number, seen = (first[1], {first[2]}) if first else (None, set())
        skip = format_line = 0
        while line := window.search(_NEXT_LINE, skip):
            start, tag = line.start() + 1 - window.start, line[2]
            if line[1] != number:
                return window.start + start
            if tag == b"LDR" and tag in seen:
                return window.start + (format_line or start)
            format_line = start if tag == b"FMT" and tag in seen else 0
            seen.add(tag)
            skip = start
        return len(window.data)


class AlephWriter(Writer):
    """Not a `StreamWriter`: a record's system number may be its place in the file."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        output_encoding(options, "aleph")
        self._stream = outputs.file(path)
        self._count, self._last = 0, ""

    def write(self, record: Record, log: Log) -> None:
        leader, tags, text = writable(record, UNFIT, log)
        pairs = unpack(tags, text)
        self._count += 1
        number = _implied_number(pairs, self._count)
        tag, body = pairs[-1] if pairs else ("", "")
        if tag == "SYS" and re.fullmatch("  \x1fa[0-9]{9}", body) and body[4:] not in (number, self._last):
            number, pairs = body[4:], pairs[:-1]
        if number == self._last:  # Aleph would make one record of the two
            number = next(n for n in (f"{self._count:09}", f"{self._count + 1:09}") if n != self._last)
        self._last = number
        fields = [("LDR", leader), *pairs]
        first_data = next((i for i, (tag, _) in enumerate(fields) if i and not is_control(tag)), 0)
        if fields[first_data][0] == "FMT":
            fields.insert(0, fields.pop(first_data))
        found = [_line(tag, body, log) for tag, body in fields]
        if fields[0][0] != "FMT":  # other readers tell where a record begins by this line
            found.insert(0, f"FMT   L {_format_code(leader, pairs)} ")
        self._stream.write("".join([f"{number} {line}\n" for line in found]).encode())

    def finish(self, log: Log) -> None:
        self._stream.flush()


def _format_code(leader: str, pairs: list[Pair]) -> str:
    """The code for FMT: the one that the record has further down, or else the one that its leader implies."""
    own = next((body[4:] for tag, body in pairs if tag == "FMT"), "")
    if re.fullmatch("[A-Z]{2}", own):
        return own
    return _FORMATS.get(leader[6]) or ("SE" if leader[7] in "bis" else "BK")


def _line(tag: str, body: str, log: Log) -> str:
    if tag == "LDR" or is_control(tag):
        return f"{tag}   L {_escaped(_UNSAFE_FIXED, tag, body, log).replace(' ', '^')}"
    content = _escaped(_UNSAFE, tag, body[2:], log)
    if tag == "FMT" and re.fullmatch("\x1fa[0-9A-Za-z]+", content):
        content = content[2:]
    return f"{tag}{body[:2]} L {content.replace(SUBFIELD, '$$')}"


def _escaped(unsafe: re.Pattern[str], tag: str, text: str, log: Log) -> str:
    new = unsafe.sub(lambda match: escapes.reference(match[0]), text)
    if new != text:
        found = _REFERENCE.search(new)
        log.add("MRC021", f"Aleph would misread a character, so the field has {found and found[0]}.", tag=tag)
    return new
