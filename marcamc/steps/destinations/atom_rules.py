"""Check for what would not arrive in AtoM, which takes EAD or its own CSV and shows all that it is given."""

from __future__ import annotations

from marcamc.cataloguing.privacy import split_private
from marcamc.core.record import values
from marcamc.steps.destinations.checked import Checked


def check_import(record: Checked) -> None:
    if not "".join(values(record.first("245"), "abfknps")).strip():
        record.flag("DST030", "there is no title, so AtoM would list the description as untitled", "245")
    private = [tag for tag, body in record.pairs if split_private(tag, body, record.pairs)[1]]
    for tag in dict.fromkeys(private):
        record.flag("DST031", f"field {tag} is for staff only, in whole or in part", tag)
