"""Report what an OAI-PMH or SRU response says beside its records: deletions, errors and further pages."""

from __future__ import annotations

import re
from dataclasses import dataclass

from marcamc.core.diagnostics import Log, Unreadable, plural, quote
from marcamc.formats.marc.window import Window

_TEXT_LIMIT = 2000
"""Bytes of an element's text that are looked at."""
_MOST_ERRORS = 20
_END_TAG = re.compile(rb"</")
_DIAGNOSTIC_PARTS = (b"uri", b"message", b"details")
_NOTHING_FOUND = "noRecordsMatch"
"""OAI-PMH's error for a sound request with no hits."""


@dataclass
class _Entry:
    """One `record` element of the envelope."""

    identifier: str = ""
    is_deleted: bool = False


class Envelope:
    """The scanner tells it of each tag outside the MARC records."""

    def __init__(self, window: Window, log: Log) -> None:
        self.explains_absence = False
        """Whether the server has said why a record is missing."""
        self._window, self._log = window, log
        self._entry = _Entry()
        self._diagnostic: list[str] = []
        self._errors: list[str] = []
        self._without_marc = 0
        self._is_diagnosed = False
        self._total: int | None = None
        self._next_page: str | None = None
        """The resumption token or the next record's position. It is empty on the last page of a harvest."""

    def start(self, name: bytes, parent: bytes, attributes: bytes, skip: int) -> None:
        """Note a start tag that ends `skip` bytes past the window's start."""
        if name == b"header" and parent == b"record":
            self._entry = _Entry(is_deleted=_attribute(b"status", attributes) == "deleted")
        elif name == b"identifier" and parent == b"header":
            self._entry.identifier = self._text(attributes, skip)
        elif name == b"error" and parent == b"OAI-PMH":
            self._add_error([_attribute(b"code", attributes), self._text(attributes, skip)])
        elif name in _DIAGNOSTIC_PARTS and parent == b"diagnostic":
            self._diagnostic = [*self._diagnostic[:5], self._text(attributes, skip)]
        elif name == b"resumptionToken":
            self._next_page = self._text(attributes, skip)
            self._total = _number(_attribute(b"completeListSize", attributes))
        elif name == b"numberOfRecords" and parent == b"searchRetrieveResponse":
            self._total, self._next_page = _number(self._text(attributes, skip)), None
        elif name == b"nextRecordPosition":
            self._next_page = self._text(attributes, skip)

    def end_diagnostic(self, *, for_record: bool) -> None:
        """Note the end of an SRU diagnostic, which is about one record or about the request."""
        parts, self._diagnostic = self._diagnostic, []
        if not for_record:
            self._add_error(parts)
            return
        said, place = _joined(parts), self._window.number + self._without_marc + 1
        message = f"in place of its record {place:,}, the server sent {quote(said, 300)}."
        self._log.add("MRC032", message, value=said)
        self.explains_absence = self._is_diagnosed = True

    def take_deletion(self) -> str | None:
        """End an entry that holds MARC. Return its identifier if its header says that it is deleted."""
        entry, self._entry = self._entry, _Entry()
        return entry.identifier if entry.is_deleted else None

    def report_without_marc(self) -> bool:
        """End an entry that holds no MARC. Return whether a finding has named it."""
        entry, is_diagnosed = self._entry, self._is_diagnosed
        self._entry, self._is_diagnosed = _Entry(), False
        self._without_marc += 1
        name = quote(entry.identifier, 300)
        if entry.is_deleted:
            message = f"the server has deleted {name}, and sent no record for it."
            self._log.add("MRC031", message, value=entry.identifier)
        elif entry.identifier:
            message = f"{name} had no MARC: it is empty or in another schema."
            self._log.add("MRC020", message, value=entry.identifier)
        return bool(entry.is_deleted or entry.identifier or is_diagnosed)

    def finish(self) -> None:
        """Report on the response as a whole. Raise `Unreadable` if it has errors and no records."""
        faults = [said for said in self._errors if not said.startswith(_NOTHING_FOUND)]
        if faults and not self._window.number:
            said = "; ".join(faults)
            raise Unreadable("MRC032", f"the server sent no records, but {quote(said, 600)}.", value=said)
        for said in self._errors:
            severity = None if said in faults else "warning"
            self._log.add("MRC032", f"the server says {quote(said, 300)}.", value=said, severity=severity)
        self._report_pages()

    def _report_pages(self) -> None:
        held = self._window.number + self._without_marc
        is_short = self._total is not None and self._total > held
        if not (self._next_page or is_short):
            return
        whole = f"a list of {self._total:,}" if is_short else "a longer list"
        message = f"the response is one page, with {plural(held, 'record')} of {whole}."
        if self._next_page:
            message += f" The next page is asked for with {quote(self._next_page, 300)}."
        severity = "info" if self._next_page == "" else None
        self._log.add("MRC033", message, value=self._next_page or None, severity=severity)

    def _add_error(self, parts: list[str]) -> None:
        if len(self._errors) < _MOST_ERRORS:
            self._errors.append(_joined(parts))

    def _text(self, attributes: bytes, skip: int) -> str:
        """The text of the element that has just begun."""
        window = self._window
        end = None if attributes.endswith(b"/") else window.search(_END_TAG, skip, patient=False)
        if not end:
            return ""
        start = window.start + skip
        text = window.data[start : min(end.start(), start + _TEXT_LIMIT)]
        return _unescaped(text.replace(b"<![CDATA[", b"").replace(b"]]>", b""))


def _attribute(name: bytes, attributes: bytes) -> str:
    found = re.search(rb"""\s%b\s*=\s*["']([^"']{0,200})""" % name, attributes)
    return _unescaped(found[1]) if found else ""


def _unescaped(text: bytes) -> str:
    import html

    return " ".join(html.unescape(text.decode("utf-8", "replace")).split())


def _number(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,15}", text) else None


def _joined(parts: list[str]) -> str:
    return ": ".join(filter(None, parts))
