"""Detect records in formats that marcamc has no field tables for, such as UNIMARC."""

from __future__ import annotations

import re

from marcamc.core.record import Pair

_UNIMARC_100 = re.compile("  \x1fa[0-9]{8}")
_OTHER_FORMATS = {
    **dict.fromkeys("uvxy", "MARC 21 holdings"),
    "w": "MARC 21 classification",
    "q": "MARC 21 community information",
}


def other_format(leader: str, pairs: list[Pair]) -> str | None:
    """The name of a record's format, unless it is MARC 21's bibliographic or authority format, or AMC."""
    fields = dict(pairs)
    if "245" in fields:
        # With a title it is more likely a bibliographic record whose leader has a slip.
        return _OTHER_FORMATS.get(leader[6]) if "004" in fields else None
    # UNIMARC has a title or heading in 2XX and coded data in 100, where MARC 21 has 245 and 008.
    if len(fields.get("008", "")) != 40 and ("200" in fields or _UNIMARC_100.match(fields.get("100", ""))):
        return "UNIMARC"
    return _OTHER_FORMATS.get(leader[6])


def is_unimarc(leader: str, pairs: list[Pair]) -> bool:
    return other_format(leader, pairs) == "UNIMARC"
