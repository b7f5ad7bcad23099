"""One record under examination, and the way findings show its fields."""

from __future__ import annotations

from marcamc.cataloguing.field_tables import Schema
from marcamc.core.diagnostics import Log
from marcamc.core.record import SUBFIELD, Pair, Record, is_control, show

_VALUE_WIDTH = 60
_FIELD_WIDTH = 300


def with_field(problem: str, tag: str, body: str) -> str:
    """A message that ends with the field as it stands. Long values are cut, so that every code shows."""
    if tag == "LDR" or is_control(tag):
        shown = f"{tag} {body.replace(' ', '#') if tag in ('LDR', '006', '007', '008') else body}"
    else:
        shown = show(tag, SUBFIELD.join([_cut(part, _VALUE_WIDTH) for part in body.split(SUBFIELD)]))
    return f'{problem}: "{_cut(shown, _FIELD_WIDTH)}".'


def without_field(message: str, tag: str | None) -> tuple[str, str]:
    """The problem and the field of a message made by `with_field`; otherwise the message alone."""
    problem, found, rest = message.partition(f': "{tag} ')
    return (problem + ".", f"{tag} {rest[:-2]}") if found and rest.endswith('".') else (message, "")


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def blanks_shown(code: str) -> str:
    return code.replace(" ", "#")


def _as_text(pairs: list[Pair]) -> str:
    text = "\x1e".join(["", *map("".join, pairs), ""])
    if text.count("\x1e") > len(pairs) + 1:  # a 1E in the data; 1D is as much a control character
        return _as_text([(tag.replace("\x1e", "\x1d"), body.replace("\x1e", "\x1d")) for tag, body in pairs])
    return text


class Case:
    """What the checks on one record share."""

    def __init__(self, record: Record, schema: Schema, dialect: str | None, log: Log) -> None:
        self.leader = leader = str(record.leader)
        self.pairs = record.pairs
        self.schema, self.log = schema, log
        fields: dict[str, list[str]] = {}
        for tag, body in self.pairs:
            if tag in fields:
                fields[tag].append(body)
            else:
                fields[tag] = [body]
        self.fields = fields
        self.text = _as_text(self.pairs)
        """Each tag and body after a 1E. One search of this can clear a whole record."""
        self.authority = schema.kind == "authority"
        self.amc = not self.authority and (dialect == "amc" if dialect else leader[6] == "b")
        self.archival = leader[8] == "a" or leader[6] in "bdfpt" or leader[7] in "cd"
        fixed = self.first("008")
        self.fixed = fixed if len(fixed) == 40 and not self.authority else ""
        """A bibliographic 008, if its positions can be trusted."""
        self.joined = len(self.fields.get("001", ())) > 1 and len(self.fields.get("008", ())) > 1
        """Whether this is several records run together, which explains all its repeats."""
        self.repairs = list(log.entries)
        """What the reader has already said of this record."""
        self.leader_shifted = any(repair.code == "MRC028" for repair in self.repairs)
        """Whether the leader was absent or had the wrong length, so that its codes may be out of place."""

    def first(self, tag: str) -> str:
        return self.fields[tag][0] if tag in self.fields else ""

    def each(self, *tags: str) -> list[tuple[str, str]]:
        fields = self.fields
        return [(tag, body) for tag in tags if tag in fields for body in fields[tag]]

    def flag(self, code: str, problem: str, tag: str, body: str | None = None) -> None:
        self.log.add(code, f"{problem}." if body is None else with_field(problem, tag, body), tag=tag)

    def told(self, *codes: str, tag: str) -> bool:
        """Whether one of these findings has been made on this tag."""
        return any(found.code in codes and found.tag == tag for found in self.log.entries)

    def obsolete(self, code: str, problem: str, tag: str, body: str) -> None:
        """What MARC 21 has retired is still at home in AMC."""
        if not self.amc:
            self.flag(code, problem, tag, body)
