"""Terms that test a record's structure: presence, coded positions, indicators and regular expressions."""

from __future__ import annotations

import unicodedata

from marcamc.cataloguing.addresses import Address, parse_address
from marcamc.commands.search.terms import SearchedRecord, SearchTerm
from marcamc.core.diagnostics import MarcamcError, plural, quote
from marcamc.core.patterns import PatternTimeout, UserPattern
from marcamc.core.record import Record


class StructureTerm(SearchTerm):
    def __init__(self, shown: str, address: Address) -> None:
        super().__init__(shown)
        self.address = address


class PresenceTerm(StructureTerm):
    """`has:852` or `has:856$u`. Positions and indicators are present unless blank."""

    def is_in(self, record: SearchedRecord) -> bool:
        address = self.address
        if address.is_whole_field:
            return address.tag == "LDR" or any(tag in address.tags for tag, _ in record.record.pairs)
        found = address.values(record.record)
        return bool(found) if address.codes else any(value.strip() for value in found)


class CodeTerm(StructureTerm):
    """`008/35-37:eng` or `650/ind2:0`. `#` is a blank, and a final `$` truncates."""

    def __init__(self, shown: str, address: Address, text: str) -> None:
        super().__init__(shown, address)
        self._start = coded_value(text.removesuffix("$")).casefold()
        width = len(address.positions or " ")
        if len(self._start) > width or (len(self._start) < width and not text.endswith("$")):
            problem = f"{quote(text)} does not fill {plural(width, 'position')} exactly"
            raise ValueError(f"{problem}. Write # for each blank.")

    def is_in(self, record: SearchedRecord) -> bool:
        return any(value.casefold().startswith(self._start) for value in self.address.values(record.record))


class PatternTerm(StructureTerm):
    """`856$u~"^http:"`. It tries each subfield, and then the text of the field's subfields together."""

    def __init__(self, shown: str, address: Address, text: str) -> None:
        super().__init__(shown, address)
        self._pattern = UserPattern(unicodedata.normalize("NFC", text))

    def is_in(self, record: SearchedRecord) -> bool:
        try:
            return any(self._pattern.search(text) for text in self._texts(record.record))
        except PatternTimeout as timeout:
            raise too_slow(timeout, record.record) from None

    def _texts(self, record: Record) -> list[str]:
        address = self.address
        if address.tag == "LDR":
            return address.values(record)
        texts = []
        for tag, body in record.pairs:
            if tag in address.tags:
                parts = address.values_in(tag, body)
                texts += [*parts, " ".join(parts)] if len(parts) > 1 else parts
        return [unicodedata.normalize("NFC", text) for text in texts]


def coded_value(text: str) -> str:
    """A value for positions or an indicator, in which `#`, `_` and `\\` stand for a blank."""
    return text.translate(str.maketrans("#_\\", "   "))


def is_coded(field: str) -> bool:
    """Whether a query's field is the leader, or an address of positions or of an indicator."""
    return "/" in field or field == "ldr"


def make_structure_term(shown: str, field: str, text: str) -> SearchTerm:
    """Raises ValueError for a term that cannot be searched for."""
    if field == "has":
        return PresenceTerm(shown, parse_address(text))
    if field == "ldr":
        raise ValueError("name the leader's positions, as in LDR/06:p.")
    return CodeTerm(shown, parse_address(field), text)


def too_slow(timeout: PatternTimeout, record: Record) -> MarcamcError:
    """The run stops, since the next records would take as long."""
    return MarcamcError(
        "SRH006",
        f"{timeout}.",
        file=record.file,
        location=record.place,
        record=record.number,
        value=timeout.value,
    )
