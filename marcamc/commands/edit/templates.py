"""A crosswalk's templates and transforms, with a record's addresses for columns: `099 ## $a{001|upper}`."""

from __future__ import annotations

from collections.abc import Iterator

from marcamc.cataloguing.addresses import Address, AddressError, parse_address
from marcamc.core.diagnostics import Log
from marcamc.core.documents import Mistake, Mistakes
from marcamc.core.record import Pair, Record
from marcamc.crosswalk.compiler import Compiler
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.indicators import settle
from marcamc.crosswalk.rules import Rule
from marcamc.crosswalk.scope import RowContext, Scope, Shape
from marcamc.crosswalk.syntax import AUTOMATIC, parse_text
from marcamc.crosswalk.transforms import TRANSFORMS


class _Template:
    def __init__(self, text: str) -> None:
        document = CrosswalkDocument("rule", {"field": [{"marc": text}]})
        self._scope, self._mistakes = Scope(Shape.unknown("record"), frozenset()), Mistakes(document)
        self._compiler = Compiler(document, self._scope, TRANSFORMS, self._mistakes)
        self.addresses: list[Address] = []

    def _find_addresses(self) -> None:
        """Call once the template is compiled. Raises its first mistake."""
        for found in self._mistakes.found:
            raise Mistake(found.message)
        try:
            self.addresses = [parse_address(self._scope.columns[index][1]) for index in self._scope.used]
        except AddressError as error:
            raise Mistake(f"{error} Between braces goes an address, as in {{001}} or {{245$a}}.") from None

    def _cells(self, record: Record, field: Pair | None) -> list[str]:
        """The text at each address: in `field` if it has that tag, and else in the first that has any."""
        cells = []
        for address in self.addresses:
            if field and field[0] in address.tags:
                found = address.values_in(*field)
            elif address.tag == "LDR":
                found = address.values(record)
            else:
                each = (address.values_in(tag, body) for tag, body in record.pairs if tag in address.tags)
                found = next(filter(None, each), [])
            text = " ".join(found)
            cells.append(text if address.positions or address.indicator else text.strip())
        return cells


class FieldTemplate(_Template):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._rule = Rule(0, self._compiler)
        self._find_addresses()
        self.tag = self._rule.templates[0].tag

    def fields(self, record: Record, log: Log) -> Iterator[Pair]:
        """A field for each one that the template's first address finds; or just one, if it finds none."""
        tags = self.addresses[0].tags if self.addresses else ()
        sources: list[Pair | None] = [pair for pair in record.pairs if pair[0] in tags] if tags else []
        row = RowContext(self._scope, 0)
        for source in sources or [None]:
            for tag, body in self._rule.fields(self._cells(record, source), row) or ():
                if AUTOMATIC in self._rule.templates[0].indicators:
                    body = settle(tag, body, record.pairs, (record.first("008") or "")[35:38])
                yield tag, body
        log.entries.extend(row.findings)


class TextTemplate(_Template):
    def __init__(self, text: str, tag: str) -> None:
        super().__init__(text)
        parsed = parse_text(text)
        self._evaluate = self._compiler.text(parsed, tag, tag)
        self._find_addresses()
        self.fixed = None if parsed.slots else parsed.closing
        """Its text, if it names no address."""

    def text(self, record: Record, field: Pair | None, log: Log) -> str:
        """Empty if the record has nothing at its addresses."""
        if self.fixed is not None:
            return self.fixed
        row = RowContext(self._scope, 0)
        found = self._evaluate(self._cells(record, field), row)
        log.entries.extend(row.findings)
        return "; ".join(found)
