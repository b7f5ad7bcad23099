"""A profile's own demands: addresses that must have a value, and the values that an address may have."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from marcamc.cataloguing.addresses import Address
from marcamc.commands.validate.context import RecordContext, blanks_shown
from marcamc.core.diagnostics import in_words, quote


def _fields(record: RecordContext, address: Address) -> Iterator[tuple[str, str]]:
    return ((tag, body) for tag, body in [("LDR", record.leader), *record.pairs] if address.matches(tag))


def check_required(record: RecordContext, required: Mapping[str, Address]) -> None:
    for written, address in required.items():
        found = [value for tag, body in _fields(record, address) for value in address.values_in(tag, body)]
        unfilled = " |" if address.positions else " "
        if not any(value.strip(unfilled) for value in found):
            problem = f"the profile requires {written}, and the record has none"
            record.flag("VAL064", problem, address.tag, subfield=address.codes[:1] or None)


def check_values(record: RecordContext, allowed: Sequence[tuple[str, Address, list[str]]]) -> None:
    for written, address, choices in allowed:
        for tag, body in _fields(record, address):
            for value in address.values_in(tag, body):
                shown = blanks_shown(value) if address.positions or address.indicator else value
                if value not in choices and shown not in choices:
                    wanted = in_words([quote(choice) for choice in choices], "or")
                    problem = f"{written} is {quote(shown)}, but the profile allows only {wanted}"
                    record.flag("VAL065", problem, tag, body, subfield=address.codes[:1] or None, value=value)
