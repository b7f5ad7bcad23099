"""The single-level minimum of Describing Archives: A Content Standard."""

from __future__ import annotations

from typing import NamedTuple

from marcamc.commands.validate.context import RecordContext
from marcamc.core.record import values


class Element(NamedTuple):
    name: str
    rule: str
    tag: str
    """Where DACS's own mapping to MARC puts it."""
    places: dict[str, str]
    """The tags that can supply it, each with the subfields that count if not all do."""
    code: str = "VAL063"

    def __str__(self) -> str:
        return f"{self.name} (DACS {self.rule}) in {_PLACES_IN_WORDS.get(self.tag, self.tag)}"


# The title (2.3) is required of every record already. A creator is only asked for: it may be unknown.
ELEMENTS = (
    Element("reference code", "2.1", "099", {"099": "", "090": "", "852": "hj", "851": "f"}),
    Element("name of the repository", "2.2", "852", {"852": "abe", "851": "abc", "524": ""}),
    Element("date", "2.4", "264", {"264": "c", "245": "fg", "260": "c"}),
    Element("extent", "2.5", "300", {"300": ""}),
    Element(
        "creator",
        "2.6",
        "100",
        dict.fromkeys(("100", "110", "111", "700", "710", "711", "720"), ""),
        "VAL066",
    ),
    Element("scope and content note", "3.1", "520", {"520": ""}),
    Element("note on conditions of access", "4.1", "506", {"506": ""}),
    Element("language", "4.5", "546", {"546": ""}),
)
_PLACES_IN_WORDS = {
    "099": "099, 090 or 852 $j",
    "100": "1XX or 7XX",
    "852": "852 or 524",
    "264": "264 $c or 245 $f",
    "546": "546 or 008/35-37",
}


def check_minimum(record: RecordContext) -> None:
    """Note the `ELEMENTS` that the record lacks. They are reported later, unless its ancestors have them."""
    for bit, element in enumerate(ELEMENTS):
        # A fault in 008 has been reported, and may be all that hides the language.
        if element.tag == "546" and record.fixed[35:38] not in ("   ", "|||", "und"):
            continue
        places = element.places
        if not any(not places[tag] or values(body, places[tag]) for tag, body in record.each(*places)):
            record.missing |= 1 << bit
