"""Parse field addresses, such as `6XX`, `245$a`, `008/35-37` and `650/ind2`. See `docs/addresses.md`."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import product

from marcamc.core.diagnostics import quote
from marcamc.core.record import Record, is_control, subfields

_ADDRESS = re.compile(
    r"""(?P<tag> [0-9A-Z]{3} )
        (?: /ind (?P<indicator> [12] )
          | / (?P<first> \d\d? ) (?: - (?P<last> \d\d? ) )?
          | (?P<codes> (?: [ ]? \$? [a-z0-9] )* ) )""",
    re.IGNORECASE | re.ASCII | re.VERBOSE,
)
_NUMERIC_TAG = re.compile("[0-9]..|[0-9X]{3}")


class AddressError(ValueError):
    """A text is not an address. The message quotes it."""


class WrongPartError(AddressError):
    """An address names a part that its field cannot have, as `245/06` does."""


@dataclass(frozen=True)
class Address:
    """Some fields, or one part of each: subfields, positions or an indicator."""

    tag: str
    """In capitals, with any X as it was written."""
    tags: frozenset[str] = field(repr=False, compare=False)
    """Every tag that it matches."""
    codes: str = ""
    positions: range | None = None
    indicator: int | None = None

    @property
    def is_whole_field(self) -> bool:
        return not (self.codes or self.positions or self.indicator)

    def matches(self, tag: str) -> bool:
        return tag in self.tags

    def values_in(self, tag: str, body: str) -> list[str]:
        """Return what it selects in one matching field. A whole data field gives each subfield's value."""
        if self.positions:
            text = body[self.positions.start : self.positions.stop]
            return [text] if text else []
        if has_positions(tag):
            return [] if self.indicator else [body]
        if self.indicator:
            return [body[self.indicator - 1 : self.indicator]]
        return [value for code, value in subfields(body) if code and (code in self.codes or not self.codes)]

    def values(self, record: Record) -> list[str]:
        """Return what it selects in a record, in the record's order."""
        pairs = [("LDR", str(record.leader))] if self.tag == "LDR" else record.pairs
        return [value for tag, body in pairs if tag in self.tags for value in self.values_in(tag, body)]


def has_positions(tag: str) -> bool:
    """Tell the leader and the control fields from the fields that have indicators and subfields."""
    return tag == "LDR" or is_control(tag)


def parse_address(text: str, *, lenient: bool = False) -> Address:
    """Parse an address in either case, or raise `AddressError`.

    With `lenient`, subfield codes after a control field's tag are ignored, as queries have always allowed.
    """
    match = _ADDRESS.fullmatch(text.strip())
    tag, codes = (match["tag"].upper(), match["codes"] or "") if match else ("", "")
    is_numeric = bool(_NUMERIC_TAG.fullmatch(tag))
    # A letter tag needs the $, or any word would be an address: "Title" as $l and $e of TIT.
    if not match or (codes and not is_numeric and not codes.lstrip().startswith("$")):
        raise AddressError(f"{quote(text)} is no field.")
    codes = "" if lenient and has_positions(tag) else re.sub("[ $]", "", codes).lower()
    first, last = match["first"], match["last"] or match["first"]
    positions = range(int(first), int(last) + 1) if first else None
    indicator = int(match["indicator"]) if match["indicator"] else None
    address = Address(tag, _matching_tags(tag, is_numeric), codes, positions, indicator)
    _check_parts(address, text)
    return address


def _matching_tags(tag: str, has_wildcards: bool) -> frozenset[str]:
    choices = ["0123456789Xx" if sign == "X" and has_wildcards else sign + sign.lower() for sign in tag]
    return frozenset(map("".join, product(*choices)))


def _check_parts(address: Address, text: str) -> None:
    tag = address.tag
    if not has_positions(tag):
        if address.positions is not None:
            raise WrongPartError(f"in {quote(text)}, {tag} has subfields, not positions.")
    elif address.codes or address.indicator or address.positions == range(0):
        raise WrongPartError(f"in {quote(text)}, {tag} has positions, in rising order, and no subfields.")
