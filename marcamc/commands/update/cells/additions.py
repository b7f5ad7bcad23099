"""Add a value that a cell has gained, if its tag, indicators and subfield are certain."""

from __future__ import annotations

import re

from marcamc.cataloguing.addresses import Address, has_positions
from marcamc.cataloguing.field_tables import FieldRule, current, schema
from marcamc.cataloguing.filing import nonfiling
from marcamc.cataloguing.names import name_indicator
from marcamc.commands.edit.fields import Fields
from marcamc.commands.update.cells.refusal import CellRefused
from marcamc.commands.update.cells.splice import new_subdivision, with_positions
from marcamc.core.record import Record, kind_of, make_body, subfields
from marcamc.formats.table.columns import SUBDIVISIONS

_BY_EDIT = "Add the field with marcamc edit."
_STANDARD_NUMBERS = {"020": r"(?:\d-?){9}(?:(?:\d-?){3})?[\dX](?: .*)?", "022": r"\d{4}-\d{3}[\dX]"}
_THESAURUS_IN_SECOND = ("600", "610", "611", "630", "647", "648", "650", "651", "655")
_PERSONS = ("100", "600", "700", "800")
_HEADINGS = re.compile("[167]..|24.|8[0-3].")


def add_value(fields: Fields, addresses: list[Address], value: str, *, is_only: bool) -> None:
    """Add one value of a column. `is_only` says that the cell was empty, and has gained no other."""
    address = _only_address(addresses, value)
    tag, present = address.tag, fields.select(address)
    if has_positions(tag) or address.indicator:
        if len(present) == 1 and is_only:
            fields.put(present[0], with_positions(address, tag, fields[present[0]][1], value))
        elif address.is_whole_field and not present and tag not in ("006", "008"):
            fields.add(tag, value)
        else:
            raise CellRefused(f"the record has no single {tag} to put it in. {_BY_EDIT}")
        return
    code = _only_code(address, value)
    pieces = value.split("--") if tag[0] == "6" and code in SUBDIVISIONS else [value]
    added = [(code, piece.strip()) for piece in pieces if piece.strip()]
    lacking = [index for index in present if not address.values_in(*fields[index])] if address.codes else []
    if len(present) == len(lacking) == 1 and is_only:
        fields.put(lacking[0], _with_subfields(fields[lacking[0]][1], added))
    elif lacking:
        raise CellRefused(f"it is not plain which {tag} is to get the ${code}. Set it with marcamc edit.")
    else:
        _add_field(fields, tag, added)


def _only_address(addresses: list[Address], value: str) -> Address:
    if all(address.tag in _STANDARD_NUMBERS for address in addresses):
        addresses = [a for a in addresses if re.fullmatch(_STANDARD_NUMBERS[a.tag], value)] or addresses
    if len(addresses) > 1 or "X" in addresses[0].tag:
        tags = " or ".join(dict.fromkeys(address.tag for address in addresses[:4]))
        example = (
            addresses[0].tag.replace("6XX", "650").replace("X", "0") + "$" + (addresses[0].codes[:1] or "a")
        )
        remedy = f"Put it in a column for the one tag, with a heading such as {example}."
        raise CellRefused(
            f"the column stands for several fields ({tags}), so a new value has no tag. {remedy}"
        )
    return addresses[0]


def _only_code(address: Address, value: str) -> str:
    """The column's one subfield, or `$a` for a value with no sign of having several."""
    tag, code = address.tag, address.codes if len(address.codes) == 1 else "a"
    if tag[0] == "6" and "--" in value and code not in SUBDIVISIONS:
        raise new_subdivision(tag)
    if len(address.codes) == 1:
        return code
    is_name = tag[0] in "1678" and tag[1:] in ("00", "10", "11")
    has_parts = (is_name and re.search(r"\d|\(|\w{3}\. \w", value)) or (
        tag[0] in "234" and re.search(" [:;/=+] ", value)
    )
    if has_parts or "a" not in (address.codes or "a") or tag in ("260", "264", "773", "852", "856"):
        remedy = f"Put it in a column for each subfield, with headings such as {tag}$a."
        raise CellRefused(f"it is not plain which subfields of {tag} the new value is for. {remedy}")
    return code


def _with_subfields(body: str, added: list[tuple[str, str]]) -> str:
    """Insert after the last subfield with an earlier letter. A numbered one goes at the end."""
    parts, code = subfields(body), added[0][0]
    place = len(parts)
    if code.isalpha():
        earlier = [at for at, (own, _) in enumerate(parts) if own in "368" or (own.isalpha() and own <= code)]
        place = earlier[-1] + 1 if earlier else 0
    return make_body(body[:2], [*parts[:place], *added, *parts[place:]])


def _add_field(fields: Fields, tag: str, added: list[tuple[str, str]]) -> None:
    record, (code, value) = fields.record, added[0]
    rule = schema(kind_of(record)).fields.get(tag, FieldRule())
    if not rule.repeatable and record.first(tag) is not None:
        raise CellRefused(f"a record has only one {tag}. Keep one value in the cell.")
    if tag[0] == "1" and any(own[0] == "1" for own, _ in record.pairs):
        raise CellRefused(
            f"the record has a main entry (1XX) already. Empty that, or use a 7{tag[1:]} column."
        )
    if code != "a" and _HEADINGS.fullmatch(tag):
        raise CellRefused(f"a ${code} alone makes no {tag}. {_BY_EDIT}")
    indicators = "".join(_indicator(record, tag, rule, place, value) for place in (0, 1))
    if not fields.add(tag, make_body(indicators, added)):
        raise CellRefused(f"the record has that very {tag} already. Take the repeated value out of the cell.")


def _indicator(record: Record, tag: str, rule: FieldRule, place: int, value: str) -> str:
    """The indicator that the value implies, the only one allowed, or the one that claims nothing."""
    if implied := _implied_indicator(record, tag, place, value):
        return implied
    allowed = current(rule.second if place else rule.first).split()
    if not allowed or "#" in allowed:
        return " "
    if len(allowed) == 1:
        return allowed[0]
    which = "second" if place else "first"
    raise CellRefused(f"the {which} indicator of a new {tag} may be {' or '.join(allowed)}. {_BY_EDIT}")


def _implied_indicator(record: Record, tag: str, place: int, value: str) -> str | None:
    if tag in _PERSONS and not place:
        return name_indicator(value)
    if tag == "245" and place:
        return str(nonfiling(value, (record.first("008") or "")[35:38]))
    if tag == "245":
        return "1" if any(own[0] == "1" for own, _ in record.pairs) else "0"
    if tag == "856" and not place and value.lower().startswith(("http:", "https:")):
        return "4"
    if tag in _THESAURUS_IN_SECOND and place:
        used = {body[1] for body in record.bodies(tag)}
        return used.pop() if len(used) == 1 and "7" not in used else "4"  # 4 is "source not specified"
    return None
