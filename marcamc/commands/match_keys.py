"""The keys that `--match` compares records by: an address, `isbn` or `lccn`, or several with commas."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import islice, product

from marcamc.cataloguing.addresses import Address, AddressError, parse_address
from marcamc.cataloguing.hierarchy import control_number
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.diagnostics import MarcamcError
from marcamc.core.record import Record, values

MAX_KEYS = 1000
"""The combinations of several parts that one record is known by."""

_ISBN = re.compile(r"\D{0,8}((?:97[89][- ]?)?(?:\d[- ]?){9}[\dXx])(?!\d)")
_LCCN = re.compile(r"([a-z]{0,3})(?:(\d{2}|\d{4})-(\d{1,6})|(\d{10}|\d{8}))")


class MatchKey:
    """Two records match if they share any key. With several parts, they must share a value of each."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._parts = [_part(name.strip()) for name in text.split(",")]

    def of(self, record: Record) -> list[str]:
        """The record's keys. It has none if it lacks a part."""
        found = [dict.fromkeys(filter(None, part(record))) for part in self._parts]
        return ["\x1e".join(parts) for parts in islice(product(*found), MAX_KEYS)]


def _part(name: str) -> Callable[[Record], list[str]]:
    if known := {"isbn": _isbns, "lccn": _lccns, "001": _own_number}.get(name.lower()):
        return known
    try:
        address = parse_address(name)
    except AddressError as error:
        advice = "Give isbn, lccn or an address such as 035$a, or several with commas."
        raise MarcamcError("RUN003", f"--match: {error} {advice}", value=name) from None
    return partial(_at, address)


def _own_number(record: Record) -> list[str]:
    """A record's number is its 001 together with its 003."""
    number, agency = (record.number or "").strip(), (record.first("003") or "").strip()
    return [f"({agency}){number}" if number and agency else number]


def _at(address: Address, record: Record) -> list[str]:
    """Each value of one subfield, or each field's text. Case, blanks and closing punctuation do not count."""
    if address.tag == "LDR" or len(address.codes) == 1:
        texts = address.values(record)
    else:
        fields = [(tag, body) for tag, body in record.pairs if tag in address.tags]
        texts = [" ".join(map(strip_closing, address.values_in(tag, body))) for tag, body in fields]
    if address.tag == "035":
        return [_system_number(text) for text in texts]
    return [" ".join(unicodedata.normalize("NFC", strip_closing(text)).casefold().split()) for text in texts]


def _system_number(text: str) -> str:
    """`(OCoLC)ocm00012345` and `(OCoLC)12345` are one number."""
    organization, number = control_number(text)
    return f"({organization}){number}" if number and organization else number


def _isbns(record: Record) -> list[str]:
    """Those in 020 $a, in their form of 13 digits. One digit over and over is a placeholder."""
    found = (_ISBN.match(text) for body in record.bodies("020") for text in values(body, "a"))
    numbers = [re.sub("[- ]", "", match[1]).upper() for match in found if match]
    return [_isbn_13(number) for number in numbers if len(set(number[-10:-1])) > 1]


def _isbn_13(number: str) -> str:
    from stdnum import isbn

    return str(isbn.to_isbn13(number)) if len(number) == 10 and isbn.is_valid(number) else number


def _lccns(record: Record) -> list[str]:
    """010 $a as the Library of Congress normalizes it: `n 78-89035 //r82` is `n78089035`."""
    numbers = []
    for text in (text for body in record.bodies("010") for text in values(body, "a")):
        if match := _LCCN.match(re.sub(r"[\s^]", "", text.lower().partition("/")[0])):
            prefix, year, serial, whole = match.groups()
            numbers.append(prefix + (whole or year + serial.zfill(6)))
    return numbers
