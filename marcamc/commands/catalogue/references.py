"""Read and change the see and see-also references of a catalogue's subjects."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing

from marcamc.core.diagnostics import Log
from marcamc.core.record import Pair, Record, make_body
from marcamc.formats.zboray import references
from marcamc.formats.zboray.in_place.database import Database
from marcamc.formats.zboray.in_place.linked_tables import LinkedTable
from marcamc.formats.zboray.in_place.words import entry_words
from marcamc.formats.zboray.layout import REFERENCES
from marcamc.formats.zboray.open_tables import LayoutTable
from marcamc.formats.zboray.references import ReferenceTable, StoredRecord
from marcamc.formats.zboray.structures import REFERENCE_COLUMNS
from marcamc.tables.dbase import DbaseTable
from marcamc.vocabulary.headings import in_field
from marcamc.vocabulary.model import SEE, SEE_FROM, entry_of

_LEADER = "00000nz  a2200000n  4500"
_ANY_HEADING = "150", make_body("  ", [("a", "?")])
"""Rows that were typed under a code have no 1XX, without which `entry_of` reads nothing."""


class SubjectReferences:
    """The references in SUBJREFS.DBF, by code in lower case. Without that table there are none."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.see_from: defaultdict[str, list[str]] = defaultdict(list)
        self.see_also: defaultdict[str, list[str]] = defaultdict(list)
        self.see: list[tuple[str, str]] = []
        """From the records of references: each form that is not used, and the heading that is."""
        self.former_headings: dict[str, str] = {}
        """The code of each heading as its record has it, by its words. The entry may have changed since."""
        self.table = None
        if (member := database.references) and member.names == references.COLUMN_NAMES:
            tables, log = database.reader.tables, Log()
            with closing(DbaseTable(member.table.path, tables.options, log)) as reopened:
                self.table = ReferenceTable(
                    LayoutTable(reopened, False, log), tables.scratch, database.notation
                )
                self.table.load(log)
            for code, _ in list(self.table.keys()):
                self._take(code, self.table.find(code) or StoredRecord())

    def _take(self, code: str, stored: StoredRecord) -> None:
        has_heading = any(tag.startswith("1") for tag, _ in stored.pairs)
        entry = entry_of(Record(_LEADER, stored.pairs if has_heading else [_ANY_HEADING, *stored.pairs]))
        if entry is None:
            return
        if has_heading and not code.startswith(references.NO_ENTRY):
            self.former_headings[entry_words(entry.heading.text)] = code
        for relation, other, _ in entry.references:
            if relation == SEE_FROM:
                self.see_from[code].append(other.text)
            elif relation == SEE or code.startswith(references.NO_ENTRY):
                self.see.append((entry.heading.text, other.text))
            else:
                self.see_also[code].append(other.text)

    def stage(self, code: str, tracings: Sequence[Pair], keep: Sequence[str] = ()) -> None:
        """Make these 4XX and 5XX a code's references. Those that it has already stay as they are.

        `keep` has the headings of further 5XX that stay.
        """
        database, member = self._database, self._database.references
        if self.table is None or member is None:
            database.missing_tables[REFERENCES] = REFERENCE_COLUMNS
            return
        stored = self.table.find(code) or StoredRecord()
        wanted = {_identity(pair): pair for pair in tracings} | {
            ("5", entry_words(text)): None for text in keep
        }
        stored.pairs = [pair for pair in stored.pairs if pair[0][0] not in "45" or _identity(pair) in wanted]
        for identity, pair in wanted.items():
            if pair and identity not in map(_identity, stored.pairs):
                references.insert_field(stored.pairs, pair)
        rows = [row for row in stored.as_rows(code, database.notation) if stored.leader or row[1] != "LDR"]
        self._rows().replace(code, code, [dict(enumerate(row)) for row in rows], text=2)
        database.is_outdated = True

    def stage_deletion(self, code: str) -> None:
        if self.table and self.table.find(code):
            self._rows().delete(code)
            self._database.is_outdated = True

    def _rows(self) -> LinkedTable:
        assert self._database.references
        return LinkedTable(self._database.editor(self._database.references), 0, by_key=True)


def _identity(pair: Pair) -> tuple[str, str]:
    tag, body = pair
    heading = in_field(tag, body)
    return tag[0], entry_words(heading.text) if heading else ""
