"""Check for what Koha would drop or misread. The facts are in `schemas/profiles/koha.toml`."""

from __future__ import annotations

from collections import Counter

from marcamc.core.diagnostics import quote
from marcamc.core.record import subfields, values
from marcamc.steps.destinations.checked import Checked, facts_of


def is_koha_copy(body: str) -> bool:
    """Tell a 952 that Koha wrote from another system's: it has a library and an item type."""
    return all(values(body, code) for code in "aby") and not repeated_codes(body)


def repeated_codes(body: str) -> list[str]:
    return [code for code, times in Counter(code for code, _ in subfields(body)).items() if times > 1]


def check_import(record: Checked) -> None:
    for tag in facts_of("koha")["wanted"]:
        if tag not in record.fields:
            record.flag("DST041", f"there is no {tag}, which Koha's default framework wants", tag)
    for tag, body in record.each("999"):
        record.flag("DST042", "Koha keeps its own record numbers in 999", tag, body)
    for tag, body in record.each("942"):
        if not values(body, "c"):
            record.flag(
                "DST042", "Koha reads its own settings from 942, and the item type from $c", tag, body
            )
    if "952" not in record.fields:
        for tag, body in record.each("852", "876"):
            if values(body, "p"):
                record.flag("DST043", "this copy has a barcode, but the record has no 952", tag, body)
    check_copies(record)


def check_copies(record: Checked) -> None:
    facts, barcodes = facts_of("koha"), set()
    for tag, body in record.each("952"):
        for code, name in facts["needed"].items():
            if not "".join(values(body, code)).strip():
                record.flag("DST040", f"the copy has no {name} in ${code}", tag, body, subfield=code)
        for code in repeated_codes(body):
            record.flag("DST040", f"${code} is repeated, and a 952 is one copy", tag, body, subfield=code)
        for code, value in subfields(body):
            if code in facts["own-subfields"]:
                record.flag("DST042", f"${code} is for Koha itself to fill", tag, body, subfield=code)
            elif len(value) > facts["longest"].get(code, len(value)):
                problem = f"${code} has {len(value)} characters, and may have {facts['longest'][code]}"
                record.flag("DST040", problem, tag, body, subfield=code, value=value)
        for barcode in values(body, "p")[:1]:
            if barcode.casefold() in barcodes:
                problem = f"the barcode {quote(barcode)} is used twice"
                record.flag("DST040", problem, tag, body, subfield="p", value=barcode)
            barcodes.add(barcode.casefold())
