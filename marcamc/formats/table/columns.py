"""The columns of a plain table of records: the default ones, or those that `--columns` names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from marcamc.cataloguing.addresses import Address, AddressError, WrongPartError, has_positions, parse_address
from marcamc.cataloguing.privacy import is_private_record, split_private
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.record import Record, subfields

BETWEEN_FIELDS = " | "
MAX_COLUMNS = 1000

DEFAULTS = {
    "ID": "001",
    "Creator": "100+110+111+130",
    "Title": "245abknps",
    "Dates": "245fg+260c+264c",
    "Edition": "250",
    "Publisher": "260ab+264ab",
    "Extent": "300",
    "Language": "008/35-37",
    "ISBN": "020a+022a",
    "Summary": "520",
    "History": "545",
    "Access": "506+540",
    "Notes": "351+500+502+504+505+510+524+530+533+535+544+546+555+580+581",
    "Subjects": "6XX",
    "Names": "700+710+711",
    "Call number": "050+082+09X",
    "Location": "851+852",
    "Link": "856u",
}
"""These columns give only what is public. A column that the user addresses gives private data too."""

SUBDIVISIONS = "vxyz"
_EXAMPLES = "Write a tag (650, 6XX), a tag and subfields (245ab), positions (008/35-37) or Name=any of these."


class _Selector(NamedTuple):
    column: int
    address: Address
    is_public: bool


class CellValue(NamedTuple):
    """One of the values that a cell joins."""

    field: int
    """The index of its field in the record, or -1 for the leader."""
    address: Address
    shown: str
    """The field's body, without what the column withholds."""
    text: str


class Columns:
    def __init__(self, given: str | Iterable[str] | None) -> None:
        items = given.split(",") if isinstance(given, str) else DEFAULTS if given is None else given
        items = [item.strip() for item in items if item.strip()]
        if not 0 < len(items) <= MAX_COLUMNS:
            raise MarcamcError(
                "RUN003", f"--columns must name from 1 to {MAX_COLUMNS:,} columns. {_EXAMPLES}"
            )
        self.names: list[str] = []
        self.left_out: Counter[str] = Counter()
        """By tag, the fields that no column takes."""
        self.withheld: Counter[str] = Counter()
        """By tag, the fields whose nonpublic note no column takes."""
        self.subfields_left_out: Counter[str] = Counter()
        """By tag and code, as in `245$c`, the subfields that no column takes from a field that one does."""
        self._selectors: list[_Selector] = []
        self._by_tag: dict[str, list[_Selector]] = {}
        for item in items:
            self._add(item)

    def _add(self, item: str) -> None:
        known = {name.casefold(): f"{name}={fields}" for name, fields in DEFAULTS.items()}
        name, _, fields = (part.strip() for part in known.get(item.casefold(), item).rpartition("="))
        for text in fields.split("+"):
            self._selectors.append(_Selector(len(self.names), _address(text, name), item.casefold() in known))
        if (name or fields).casefold() in map(str.casefold, self.names):
            raise MarcamcError("RUN003", f"--columns: two columns are called {quote(name or fields)}.")
        self.names.append(name or fields)

    @property
    def has_defaults(self) -> bool:
        """Whether a column is one of the default ones, which go by MARC 21's bibliographic tags."""
        return any(selector.is_public for selector in self._selectors)

    def _for_tag(self, tag: str) -> list[_Selector]:
        if tag not in self._by_tag:
            self._by_tag[tag] = [selector for selector in self._selectors if selector.address.matches(tag)]
        return self._by_tag[tag]

    def row(self, record: Record) -> list[str]:
        cells: list[list[str]] = [[] for _ in self.names]
        is_private = is_private_record(record)
        for tag, body in [("LDR", str(record.leader)), *record.pairs]:
            taken, is_withheld, has_private = tag == "LDR", False, False
            for column, address, is_public in self._for_tag(tag):
                if is_public and is_private and tag != "001":
                    continue
                shown, private = split_private(tag, body) if is_public else (body, "")
                if text := _text(address, tag, shown):
                    cells[column].append(text)
                    taken = True
                    is_withheld |= bool(private) and not address.codes
                    has_private |= not is_public and ("x" in address.codes or address.is_whole_field)
            if not taken:
                self.left_out[tag] += 1
                continue
            if is_withheld and not has_private:
                self.withheld[tag] += 1
            if not has_positions(tag):
                self._count_subfields_left_out(tag, body)
        return [BETWEEN_FIELDS.join(texts) for texts in cells]

    def addresses(self, column: int) -> list[Address]:
        return [selector.address for selector in self._selectors if selector.column == column]

    def values(self, record: Record, column: int) -> list[CellValue]:
        """The values that `row` joins in one cell, each with where it came from."""
        found = []
        for index, (tag, body) in enumerate([("LDR", str(record.leader)), *record.pairs], -1):
            for own, address, is_public in self._for_tag(tag):
                shown = split_private(tag, body)[0] if is_public else body
                if own == column and (text := _text(address, tag, shown)):
                    found.append(CellValue(index, address, shown, text))
        return found

    def _count_subfields_left_out(self, tag: str, body: str) -> None:
        addresses = [selector.address for selector in self._for_tag(tag) if not selector.address.indicator]
        for code, value in subfields(body):
            if value.strip() and not any(takes(address, code) for address in addresses):
                self.subfields_left_out[f"{tag}${code}"] += 1


def takes(address: Address, code: str) -> bool:
    """Whether a column shows a subfield. Of the numbered subfields, only $3 is for people to read."""
    return code in address.codes if address.codes else not code.isdigit() or code == "3"


def joiner(tag: str, code: str) -> str:
    """The mark that stands in a cell before a subfield that is not the first."""
    return "--" if tag[0] == "6" and code in SUBDIVISIONS else " "


def _address(text: str, name: str) -> Address:
    """Parse an address. Letters that are not all capitals are a mistyped column's name, not a local tag."""
    try:
        address = parse_address(text)
        if address.tag.strip("0123456789X") in ("", "LDR") or address.tag in text:
            return address
    except WrongPartError as error:
        raise MarcamcError("RUN003", f"--columns: {error}", value=text) from None
    except AddressError:
        pass
    hint = f" {nearest(text, DEFAULTS)}" if text[:3].isalpha() and not name else ""
    raise MarcamcError("RUN003", f"--columns: {quote(text)} is no field. {_EXAMPLES}{hint}", value=text)


def _text(address: Address, tag: str, body: str) -> str:
    """The addressed part as running text."""
    if has_positions(tag) or address.indicator:
        text = "".join(address.values_in(tag, body))
        return text if text.strip() else ""
    codes = address.codes
    text = ""
    for code, value in subfields(body):
        value = value.strip()
        if value and takes(address, code):
            text += joiner(tag, code) + value if text else value
    return strip_closing(text, keep_stop=True) or text if codes else text
