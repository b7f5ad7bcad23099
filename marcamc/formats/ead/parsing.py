"""Parse XML from a stream, as it is found: with any DOCTYPE, undefined entities or several documents.

Nothing is fetched. The standard character entities stand in for whatever DTD the file names.
"""

from __future__ import annotations

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from html.entities import html5
from typing import IO, Protocol
from xml.parsers import expat

from marcamc.core.diagnostics import Log, MarcamcError, Unreadable, plural, quote
from marcamc.core.source import Source
from marcamc.core.text import codec, stated_encoding

CHUNK = 1 << 16
MAX_DEPTH = 1000
MAX_NESTED_ENTITIES = 500
"""Entities that refer to others. A long chain of them can overflow the parser's stack."""
EXPANSION_ALLOWANCE, EXPANSION_RATIO = 2_000_000, 10
"""Entities may add this many characters, and this many times the file's own size."""

_DECLARED = re.compile(rb"""\s*<\?xml[^<>]*\sencoding\s*=\s*["']([\w.-]+)["']""")
_DECLARATION = re.compile(rb"(?:\s|\xef\xbb\xbf)*(?:<\?xml\s[^<>]*\?>)?")
_CONTROLS = re.compile("[\0-\x08\x0b\x0c\x0e-\x19\x1b-\x1f\x7f-\x9f\ufffe\uffff]")
_REFERENCE = re.compile(r"&([A-Za-z][\w.-]*);")
_ATTRIBUTE_WITH_REFERENCE = re.compile(r"""=(?:"[^"<&]*+&[^"<]*+"|'[^'<&]*+&[^'<]*+')""")
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")
_AFTER_THE_ROOT = expat.errors.codes[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]


class Handler(Protocol):
    def start(self, name: str, attributes: dict[str, str]) -> None: ...
    def end(self, name: str) -> None: ...
    def text(self, text: str) -> None: ...


@cache
def _standard_entities() -> bytes:
    """A DTD of HTML's named characters, which include the ISO sets that EAD's DTD refers to."""
    names = [name[:-1] for name in html5 if name.endswith(";") and name[:-1] not in _PREDEFINED]
    texts = {name: "".join(f"&#38;#{ord(letter)};" for letter in html5[f"{name};"]) for name in names}
    return "".join(f'<!ENTITY {name} "{text}">' for name, text in texts.items()).encode()


class XmlParser:
    """Calls a handler for each element, by its name without any prefix, and each piece of text."""

    def __init__(self, source: Source, encoding: str | None, handler: Handler, log: Log) -> None:
        self._source, self._handler, self._log = source, handler, log
        self._encoding = _encoding_of(source, encoding)
        self._depth = self._size_read = self._size_made = self._lines_before = 0
        self._missing: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}
        self._undecoded = self._controls = 0
        self._begin_document()

    @property
    def line(self) -> int:
        return self._lines_before + self._parser.CurrentLineNumber

    def parse(self, stream: IO[bytes]) -> Iterator[None]:
        """Parse the input, and yield after each chunk. Raises `Unreadable` at the first damage."""
        decoder = codecs.getincrementaldecoder(self._encoding)("replace")
        try:
            while chunk := stream.read(CHUNK):
                self._size_read += len(chunk)
                self._feed(decoder.decode(chunk))
                yield
            self._feed(decoder.decode(b"", True), is_last=True)
        finally:
            self._report()

    def _begin_document(self) -> None:
        parser = self._parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.UseForeignDTD(True)
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._declare
        parser.SkippedEntityHandler = self._skip
        parser.ExternalEntityRefHandler = self._external
        self._entities: dict[str, str | None] = {}
        self._addresses: dict[str, str] = {}
        """Of the entities that name a file, such as an image. A link's `entityref` stands for one."""
        self._nested_entities = self._size_fed = 0
        self._has_standard_entities = False
        self._recent = b""

    def _feed(self, text: str, is_last: bool = False) -> None:
        text, controls = _CONTROLS.subn(" ", text.replace("\x1a", " "))  # 1A ends a file saved under DOS
        self._controls += controls
        self._undecoded += text.count("\ufffd")
        data = text.encode("utf-8", "replace")
        while True:
            if not self._size_fed and (declaration := _DECLARATION.match(data)):
                data = b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]
            self._recent = self._recent[-CHUNK:] + data
            self._size_fed += len(data)
            try:
                self._parser.Parse(data, is_last)
                break
            except expat.ExpatError as error:
                rest = self._recent[
                    max(len(self._recent) - self._size_fed + self._parser.ErrorByteIndex, 0) :
                ]
                if error.code != _AFTER_THE_ROOT or not rest.startswith(b"<"):
                    raise self._damage(error, rest, is_last) from None
                self._lines_before += error.lineno - 1
                self._begin_document()
                data = rest
        self._check_attributes(text)

    def _damage(self, error: expat.ExpatError, rest: bytes, is_last: bool) -> Unreadable:
        reason, place = expat.ErrorString(error.code), f"line {self._lines_before + error.lineno}"
        if "amplification" in reason or "recursive" in reason:
            return self._refusal("its entities expand without limit")
        if is_last:
            problem = "the file ends before its last elements are closed."
            return Unreadable("EAD010", problem, file=self._source.name, location=place)
        found = rest[:40].decode("utf-8", "replace").splitlines()[0] if rest else ""
        problem = f"the XML is damaged at {quote(found)}: {reason}. Nothing after this was read."
        return Unreadable("EAD010", problem, file=self._source.name, location=place, value=found)

    def _refusal(self, problem: str) -> Unreadable:
        return Unreadable("RUN009", f"{problem}.", file=self._source.name, location=f"line {self.line}")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._refusal(f"its elements are nested more than {MAX_DEPTH:,} deep")
        if self._entities:
            self._count(len(name) + sum(map(len, attributes.values())))
            if address := self._addresses.get(attributes.get("entityref", "")):
                self._count(len(address))
                del attributes["entityref"]
                attributes.setdefault("href", address)
        self._handler.start(name.rpartition(":")[2].lower(), attributes)

    def _end(self, name: str) -> None:
        self._depth -= 1
        self._handler.end(name.rpartition(":")[2].lower())

    def _text(self, text: str) -> None:
        if self._entities:
            self._count(len(text))
        self._handler.text(text)

    def _count(self, size: int) -> None:
        self._size_made += size
        if self._size_made > EXPANSION_ALLOWANCE + EXPANSION_RATIO * self._size_read:
            raise self._refusal(f"its entities expand to more than {EXPANSION_RATIO} times its own size")

    def _declare(self, name: str, is_parameter: bool, value: str | None, *external: str | None) -> None:
        self._entities[name] = value
        _base, address, *_ = external
        if address and not is_parameter:
            self._addresses[name] = address
        if value and ("&" in value or "%" in value) and re.search(r"[&%][^\s#;&%]+;", value):
            self._nested_entities += 1
            if self._nested_entities > MAX_NESTED_ENTITIES:
                raise self._refusal(f"more than {MAX_NESTED_ENTITIES} of its entities refer to others")

    def _external(
        self, context: str | None, base: str | None, address: str | None, public: str | None
    ) -> int:
        """Stand in for a DTD, which has no context, or note an entity whose text is in another file."""
        if context is not None:
            self._note_missing(f"the file {address}")
            return 1
        inner = self._parser.ExternalEntityParserCreate(None)
        inner.EntityDeclHandler = None
        inner.Parse(b"" if self._has_standard_entities else _standard_entities(), True)
        self._has_standard_entities = True
        return 1

    def _skip(self, name: str, is_parameter: bool) -> None:
        if not is_parameter:
            self._note_missing(f"&{name};")
            self._handler.text(f"&{name};")

    def _check_attributes(self, text: str) -> None:
        """Find undefined entities in attributes, which the parser drops without a word."""
        for attribute in _ATTRIBUTE_WITH_REFERENCE.findall(text):
            for name in _REFERENCE.findall(attribute):
                if name not in self._entities and f"{name};" not in html5:
                    self._missing[f"&{name}; in an attribute"] += 1

    def _note_missing(self, what: str) -> None:
        if what not in self._missing and len(self._missing) >= 100:
            what = "other entities"
        self._missing[what] += 1
        self._first_lines.setdefault(what, self.line)

    def _report(self) -> None:
        for what, times in self._missing.items():
            line = self._first_lines.get(what)
            problem = f"the text of {what} is not in this file, and is missing in {plural(times, 'place')}."
            self._log.add("EAD011", problem, location=f"line {line}" if line else None, value=what)
        if self._undecoded:
            problem = (
                f"U+FFFD stands for {plural(self._undecoded, 'character')} not valid in {self._encoding}."
            )
            self._log.add("EAD012", problem)
        if self._controls:
            self._log.add("EAD012", f"a blank stands for {plural(self._controls, 'control character')}.")


def _encoding_of(source: Source, named: str | None) -> str:
    """The encoding by the byte order mark, the user's word or the declaration, in that order."""
    stated = stated_encoding(source, codec(named) if named else None).name
    if stated != "ascii":
        return stated
    declaration = _DECLARED.match(source.head)
    name = declaration[1].decode() if declaration else "utf-8"
    try:
        declared = codecs.lookup(codec(name)).name
    except MarcamcError:
        problem = f"it declares the unknown encoding {quote(name)}. Name the right one with --encoding."
        raise Unreadable("EAD010", problem, file=source.name, value=name) from None
    if declared.startswith(("utf", "ascii")):  # the declaration was read as ASCII, so this is not UTF-16
        return "utf-8"
    return "cp1252" if declared == "iso8859-1" else declared  # Windows editors mean their own superset
