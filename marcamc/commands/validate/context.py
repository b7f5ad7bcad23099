"""The record that the rules are checking, and the details of a finding about one of its fields."""

from __future__ import annotations

from collections.abc import Container
from functools import cached_property, lru_cache
from typing import NamedTuple

from marcamc.cataloguing.addresses import has_positions
from marcamc.cataloguing.field_tables import Schema
from marcamc.cataloguing.linkage import partners
from marcamc.commands.validate.screening import as_text, outline
from marcamc.core.diagnostics import Details, Diagnostic, Log, entry
from marcamc.core.record import SUBFIELD, Pair, Record, show

_VALUE_WIDTH = 60
_FIELD_WIDTH = 300

Changes = dict[Pair, list[Pair]]
"""Fields, each with those that take its place. A field that is replaced by itself loses its copies."""


class Mend(NamedTuple):
    """The one right answer to a finding."""

    finding: Diagnostic
    changes: Changes


def about_field(problem: str, tag: str, body: str | None = None) -> tuple[str, Details]:
    """Make a finding's message and details. They show the field, with long values cut so every code shows."""
    if body is None:
        return f"{problem}.", Details(tag=tag)
    if has_positions(tag):
        value, shown = body, f"{tag} {blanks_shown(body) if tag in ('LDR', '006', '007', '008') else body}"
    else:
        value = body[2:].replace(SUBFIELD, "$")
        if len(body) > _VALUE_WIDTH:
            body = SUBFIELD.join([_cut(part, _VALUE_WIDTH) for part in body.split(SUBFIELD)])
        shown = show(tag, body)
    shown = _cut(shown, _FIELD_WIDTH)
    return f'{problem}: "{shown}".', Details(tag=tag, problem=f"{problem}.", field=shown, value=value)


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def blanks_shown(code: str) -> str:
    return code.replace(" ", "#")


def with_value(body: str, code: str, old: str, new: str) -> str:
    """Give a new value to each subfield that has this code and value."""
    return SUBFIELD.join([code + new if part == code + old else part for part in body.split(SUBFIELD)])


@lru_cache(maxsize=8)
def _single_tags(schema: Schema) -> frozenset[str]:
    """The tags that may stand once. A second 001 is always a sign of records run together."""
    return frozenset(tag for tag, rule in schema.fields.items() if not rule.repeatable) | {"001"}


class RecordContext:
    """A record, prepared once for all the rules that check it."""

    def __init__(self, record: Record, schema: Schema, dialect: str | None, log: Log) -> None:
        self.given = record
        self.leader = leader = str(record.leader)
        self.schema, self.log = schema, log
        self.tags, text = record.joined()
        self.bodies, fields, self.shapes, self.signs = outline(record, self.tags, text, _single_tags(schema))
        """`tags`, `bodies` and `shapes` have an entry for each field. `Outline` says more."""
        self.fields = fields
        self.authority = schema.kind == "authority"
        self.amc = not self.authority and (dialect == "amc" if dialect else leader[6] == "b")
        self.archival = leader[8] == "a" or leader[6] in "bdfpt" or leader[7] in "cd"
        self.title = self.first("245")
        fixed = self.first("008")
        self.fixed = fixed if len(fixed) == 40 and not self.authority else ""
        """A bibliographic 008, if its positions can be trusted."""
        self.joined = len(fields.get("001", ())) > 1 and len(fields.get("008", ())) > 1
        """Whether this is several records run together, which explains all its repeats."""
        self.repairs = list(log.entries)
        """The reader's findings about this record."""
        self.leader_shifted = bool(self.repairs) and any(found.code == "MRC028" for found in self.repairs)
        """Whether the leader was absent or had the wrong length, so that its codes may be out of place."""
        self.local_sources: Container[str] = ()
        """The source codes that the profile adds."""
        self.other_format: str | None = None
        """Its format, if that is one that is not checked, such as UNIMARC."""
        self.mends: list[Mend] = []
        self.missing = 0
        """A bit for each of `dacs.ELEMENTS` that it lacks, for the checks across records."""
        self.identifier: tuple[str, str] | None = None
        """The tag and the text of its identifier in ArchivesSpace, for the same."""

    @cached_property
    def pairs(self) -> list[Pair]:
        return self.given.pairs

    @cached_property
    def text(self) -> str:
        """Each tag and body after a 1E. One search of this can clear a whole record."""
        return as_text(self.pairs)

    def first(self, tag: str) -> str:
        return self.fields[tag][0] if tag in self.fields else ""

    def each(self, *tags: str) -> list[tuple[str, str]]:
        fields = self.fields
        found = []
        for tag in tags:
            if tag in fields:
                for body in fields[tag]:
                    found.append((tag, body))
        return found

    def in_other_scripts(self, tag: str, body: str) -> list[str]:
        """Return the 880s that repeat a field."""
        return [other for other in self.fields.get("880", ()) if partners(other, [(tag, body)])]

    def flag(
        self,
        code: str,
        problem: str,
        tag: str,
        body: str | None = None,
        *,
        mend: str | Changes | None = None,
        **part: str | None,
    ) -> None:
        """Add a finding. `part` gives the `subfield` and the `value` at fault, if not the whole field.

        Give `mend` only if there is one right answer, and it loses no text: the field's new body, or
        else all the changes. `edit --fix` carries it out.
        """
        message, details = about_field(problem, tag, body)
        found = Diagnostic(code, entry(code).severity, None, None, None, details.pop("tag"), message)
        vars(found).update(details, **part)
        self.log.append(found)
        if mend and mend != body:
            changes = {(tag, body or ""): [(tag, mend)]} if isinstance(mend, str) else mend
            self.mends.append(Mend(found, changes))

    def has_finding(self, *codes: str, tag: str) -> bool:
        """Whether one of these findings has been made on this tag."""
        entries = self.log.entries
        return bool(entries) and any(found.code in codes and found.tag == tag for found in entries)

    @property
    def may_upgrade(self) -> bool:
        """Whether what is obsolete may be mended. An AMC record stays AMC, whatever it is checked as."""
        return self.leader[6] != "b"

    def flag_obsolete(
        self, code: str, problem: str, tag: str, body: str, *, mend: str | None = None, **part: str | None
    ) -> None:
        """Flag something that MARC 21 has retired, unless the record is checked as AMC."""
        if not self.amc:
            self.flag(code, problem, tag, body, mend=mend if self.may_upgrade else None, **part)
