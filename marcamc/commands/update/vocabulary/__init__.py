"""`marcamc update` on a vocabulary.

`master` holds the records, `editor` keeps their references whole, and `coded` reads SHAL's coding.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from marcamc.cataloguing.residue import is_residue
from marcamc.commands.update.vocabulary import coded, fields
from marcamc.commands.update.vocabulary.editor import Editor, Ends
from marcamc.commands.update.vocabulary.master import Master
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, plural, quote
from marcamc.core.record import Record, is_authority, show
from marcamc.core.scratch import Spool
from marcamc.core.source import Source
from marcamc.core.text import lines
from marcamc.formats.vocabularies.shal import ShalReader, coding
from marcamc.pipeline.run import same_record
from marcamc.vocabulary.model import ESTABLISHED, Entry, entry_of

if TYPE_CHECKING:
    from marcamc.commands.update.listing import Listing
    from marcamc.pipeline.run import Run

_VOCABULARY = "a vocabulary of authority records"


def update_vocabulary(run: Run, master: Path, changes: Path, output: Path, listing: Listing) -> None:
    """Write the master with the changes made. A refused change counts as a rejected record."""
    with closing(Master()) as records:
        for record in run.map_uncounted(master, same_record, parallel=True):
            if not is_authority(record):
                problem = f"this is a bibliographic record, but the rest of MASTER is {_VOCABULARY}."
                raise MarcamcError("VOC010", problem, file=record.file, location=record.place)
            records.load(record)
        records.loaded()
        if unread := run.report.rejected:
            problem = f"{plural(unread, 'record')} could not be read, and will not be in the new master."
            run.log.add("UPD010", problem, file=master.name)
        update = _Update(run, records, changes.name, listing)
        with Source(changes) as source:
            if is_coded := not source.is_folder and ShalReader.detect(source):
                text = lines(source, run.options.encoding, update.log)
                update.by_coding(coding.masters(text, update.log, coding.CODES | coding.CHANGE_CODES))
        if not is_coded:
            update.by_records(changes)
        update.conclude()
        run.write(update.editor.records(), output)


class _Update:
    def __init__(self, run: Run, master: Master, file: str, listing: Listing) -> None:
        self._run, self._master, self._file, self._listing = run, master, file, listing
        self._rejects = run.rejects
        self.log = Log()
        self.editor = Editor(master, run.options.now(), self.log)

    def _report(self, place: str | None) -> None:
        """Pass on the findings so far as those of the change at this place."""
        for found in self.log.take():
            self._run.log.append(found._replace(file=self._file, location=found.location or place))

    def _refused(self, refusal: Rejected, name: str) -> Rejected:
        """List a refusal, and word it for the report."""
        code, why = refusal.diagnostic.code, refusal.diagnostic.message
        self._listing.add("refused", name, why)
        return Rejected(code, why if why.endswith(".") else f"{why}; the change is refused.")

    def by_coding(self, changes: Iterable[coding.Master]) -> None:
        accepted: Spool[tuple[int | None, coding.Master]] = Spool()
        for change in changes:
            try:
                if change.fault:
                    raise change.fault
                accepted.append((coded.change_heading(self.editor, change), change))
            except Rejected as refusal:
                name = change.heading.text if change.heading else change.place
                self.log.append(self._refused(refusal, name).diagnostic)
                self._run.report.rejected += 1
                if self._rejects:
                    self._rejects.append("shal", change.raw)
            self._report(change.place)
        self.editor.free_new_headings()
        self._report(None)
        for id, change in accepted:
            if id is None or self._master.get(id) is not None:
                coded.add_see_froms(self.editor, id, change)
                self._report(change.place)
        for id, change in accepted:
            if id and self._master.get(id) is not None:
                coded.add_other_lines(self.editor, id, change)
                self._report(change.place)

    def by_records(self, changes: Path) -> None:
        accepted: Spool[tuple[int, Ends, str | None]] = Spool()
        accepted.extend(filter(None, self._run.map_uncounted(changes, self._take, rejects=True)))
        self.editor.free_new_headings()
        self._report(None)
        for id, old, place in accepted:
            if self._master.get(id) is not None:
                self.editor.mend(id, old)
                self._report(place)

    def _take(self, record: Record, log: Log) -> tuple[int, Ends, str | None] | None:
        if not is_authority(record):
            problem = f"this is a catalogue of bibliographic records, but MASTER is {_VOCABULARY}."
            raise MarcamcError("VOC010", problem, file=record.file, location=record.place)
        entry = entry_of(record)
        try:
            revised = self._by_record(record, entry)
        except Rejected as refusal:
            raise self._refused(refusal, entry.heading.text if entry else record.number or "") from None
        return revised and (*revised, record.place)

    def _by_record(self, record: Record, entry: Entry | None) -> tuple[int, Ends] | None:
        """Make a change by Leader/05. Gives the record whose references are new, and its old ones."""
        master, status = self._master, str(record.leader)[5]
        by_number = master.numbered(record.number)
        deletes = status in "dsx"
        id = by_number or (
            entry and master.find(entry.heading, ESTABLISHED if deletes else entry.status, any_kind=False)
        )
        name = quote(entry.heading.text if entry else record.number or "")
        if not id and (deletes or status in "ac"):
            raise Rejected("VOC040", f"neither the 001 nor the heading of {name} is in the master")
        if id and deletes:
            self.editor.delete(id)
            return None
        if entry is None:
            raise Rejected("VOC012", "the record has no heading in a 1XX")
        if not id:
            if not record.number:
                fields.insert(record, self.editor.new_record(entry.heading).pairs[0])
            return self.editor.add(record), {}
        old = entry_of(master[id])
        if status not in "ac" and not (by_number and old and old.heading.key == entry.heading.key):
            has = f"its 001 for {quote(old.heading.text)}" if by_number and old else "that heading"
            raise Rejected("VOC041", f"{name} is marked as new (Leader/05), but the master already has {has}")
        if not by_number and (number := master[id].number):
            fields.remove(record, lambda tag, _: tag == "001")
            fields.insert(record, ("001", number))
        before = self.editor.ends(old) if old else {}
        self.editor.replace(id, record)
        return id, before

    def conclude(self) -> None:
        self.editor.follow_deletions()
        self._report(None)
        self._run.log.tallies.update(self.log.tallies)
        for id, why, old in list(self._master.touched()):
            new = self._master.get(id)
            if new is not None and (old is None or old.pairs != new.pairs):
                _evaluate_tracings(new)
                self._master.put(id, new)
            self._list(why, old, new)

    def _list(self, why: str, old: Record | None, new: Record | None) -> None:
        before, after = _shown(old), _shown(new)
        if (record := old if new is None else new) is None:
            return  # added and deleted again
        entry = entry_of(record)
        name = entry.heading.text if entry else record.number or ""
        removed, added = (
            [line for line in before if line not in after],
            [line for line in after if line not in before],
        )
        if old is None or new is None:
            self._listing.add("added" if old is None else "deleted", name, why, removed, added)
        else:
            self._listing.add("revised" if removed or added else "unchanged", name, why, removed, added)


def _evaluate_tracings(record: Record) -> None:
    """008/29 is `n` exactly when there is no 4XX or 5XX."""
    traced = any(tag[0] in "45" for tag, _ in record.pairs)
    if (record.first("008") or "")[29:30] in ("n" if traced else "ab"):
        fields.set_fixed(record, 29, "a" if traced else "n")


def _shown(record: Record | None) -> dict[str, None]:
    """A record's lines for the listing, without those that only keep its books."""
    if record is None:
        return {}
    shown = [show(tag, body) for tag, body in record.pairs if tag > "040" and not is_residue(tag, body)]
    entry = entry_of(record)
    return dict.fromkeys(shown + ["may be subdivided by place"] * bool(entry and entry.geographic))
