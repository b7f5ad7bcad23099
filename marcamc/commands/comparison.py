"""The parts of a record that count when `diff` and `dedupe` compare it with another."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Iterator

from marcamc.cataloguing.addresses import Address, AddressError, has_positions, parse_address
from marcamc.cataloguing.fixed_fields import with_positions
from marcamc.core.diagnostics import MarcamcError
from marcamc.core.record import Pair, Record, make_body, subfields
from marcamc.formats.marc.marc8 import split_double_marks


def parse_addresses(given: str | Iterable[str], flag: str) -> list[Address]:
    """Parse lists such as `005,9XX 245$c`."""
    listed = given if isinstance(given, str) else ",".join(given)
    try:
        return [parse_address(text) for text in re.split(r"[\s,]+(?!\$)", listed) if text]
    except AddressError as error:
        raise MarcamcError("RUN003", f"{flag}: {error} Examples: 005, 9XX, LDR/05, 245$c.") from None


def _without(address: Address, fields: list[Pair]) -> Iterator[Pair]:
    """Leave out the addressed fields or subfields, or put `*` for the positions or the indicator."""
    for tag, body in fields:
        if tag not in address.tags or (has_positions(tag) and (address.codes or address.indicator)):
            yield tag, body
        elif span := address.positions:
            yield tag, with_positions(body, span.start, "*" * len(span))[: len(body)]
        elif address.indicator:
            yield tag, with_positions(body, address.indicator - 1, "*")
        elif address.codes and (parts := [part for part in subfields(body) if part[0] not in address.codes]):
            yield tag, make_body(body[:2], parts)


def compared_as(exact: bool, pair: Pair) -> Pair:
    """A field as it is compared."""
    tag, body = pair
    if tag == "LDR":  # the rest says how the record was stored
        return tag, body[5:9] + body[17:20]
    if exact or body.isascii():
        return pair
    return tag, unicodedata.normalize("NFD", split_double_marks(unicodedata.normalize("NFD", body)))


def compared_fields(record: Record, ignored: Iterable[Address]) -> list[Pair]:
    """The leader, as `LDR`, and the fields, without what is at the ignored addresses.

    Field 066 is left out: it only names the MARC-8 character sets that the record was stored in.
    """
    fields = [("LDR", str(record.leader)), *[pair for pair in record.pairs if pair[0] != "066"]]
    for address in ignored:
        fields = list(_without(address, fields))
    return fields


def digest_of(fields: list[Pair], *, exact: bool) -> bytes:
    """A hash that is the same for fields that compare as equal."""
    text = "\x1e".join(["".join(compared_as(exact, pair)) for pair in fields])
    return hashlib.blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16).digest()
