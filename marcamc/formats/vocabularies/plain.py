"""The text of vocabulary lists: one line a value, with `&#xNNNN;` escapes for reserved characters."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.escapes import escape, expand, protect, reference
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record
from marcamc.core.text import Line, codec
from marcamc.formats.base import Writer
from marcamc.vocabulary.model import VocabularyEntry, entry_of
from marcamc.vocabulary.network import Network

_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ufeff\ufffe\uffff]")


def squeezed(text: str) -> str:
    """The text on one line, with single blanks."""
    return " ".join((text if text.isprintable() else _CONTROLS.sub(" ", text)).split())


def text_of(line: Line, log: Log) -> str:
    """A line's text, squeezed, with a finding if that removes a control character."""
    if not line.text.isprintable() and (found := _CONTROLS.search(line.text)) and found[0] != "\ufeff":
        problem = f"the control character {ord(found[0]):02X} became a blank."
        log.add("XWK016", problem, location=f"line {line.number}", value=line.text)
    return squeezed(line.text)


def value_of(text: str) -> str:
    return squeezed(expand(text)) if "&#x" in text else text.strip()


def required_entry(record: Record, format: str) -> VocabularyEntry:
    if (entry := entry_of(record)) is None:
        raise Rejected("VOC012", f"the record has no heading in a 1XX, so {format} cannot hold it.")
    return entry


class ListWriter(Writer):
    """A writer that gathers the whole vocabulary, and writes it in collating order at the end."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self._encoding = codec(options.output_encoding or "utf-8", "--output-encoding")
        self._encode = codecs.getincrementalencoder(self._encoding)().encode
        self._stream = outputs.file(path)
        self.network = Network()

    def escaped(self, text: str, taken: re.Pattern[str] | None = None) -> str:
        """Escape the characters that `taken` matches, and those that the code page lacks."""
        text = protect(text) if text.isascii() else escape(text, self._encoding)
        return taken.sub(lambda found: reference(found[0]), text) if taken else text

    def put(self, lines: Iterable[str]) -> None:
        self._stream.write(self._encode("".join([f"{line}\n" for line in lines])))

    def finish(self, log: Log) -> None:
        self._stream.flush()

    def close(self) -> None:
        self.network.close()
