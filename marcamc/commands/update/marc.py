"""The rules for changes to a catalogue in MARC: match by 001 and 003, and act on Leader/05."""

from __future__ import annotations

from marcamc.commands.update.changes import ChangeFile, title_of
from marcamc.commands.update.store import RecordStore, agency_of, number_of
from marcamc.core.diagnostics import Rejected, quote
from marcamc.core.record import Record, show


def apply(store: RecordStore, changes: ChangeFile) -> None:
    for _ in changes.map(lambda record: _apply_record(store, changes, record), number_of):
        pass


def _apply_record(store: RecordStore, changes: ChangeFile, record: Record) -> None:
    number, status, title = number_of(record), record.leader[5], title_of(record)
    if not number:
        raise Rejected("UPD004", f"{quote(title)} has no 001, so it is not applied.", value=title)
    if status == "n":
        store.refuse_if_present(number, agency_of(record))
        store.add(record)
        changes.add("added", number, title)
    elif status == "d":
        id = _match(store, changes, record, "deleted")
        changes.add("deleted", number, title_of(store[id]))
        store.put(id, None)
    elif status in "acp":
        id = _match(store, changes, record, "revised")
        changes.add("revised", number, title, _lines(store[id]), _lines(record))
        store.put(id, record)
    else:
        problem = f"Leader/05 is {quote(status)}, so the record is not applied."
        raise Rejected("UPD006", problem, tag="LDR", value=status)


def _match(store: RecordStore, changes: ChangeFile, record: Record, verb: str) -> int:
    """Find the id of the master's record that a change is for."""
    number, agency = number_of(record), agency_of(record)
    id = store.only(number, verb, agency)
    if agency and not agency_of(store[id]):
        problem = (
            f"the master's {quote(number)} has no 003. It is taken to be of {quote(agency)}, and {verb}."
        )
        changes.log.add("UPD011", problem, tag="003", value=agency)
        changes.report_findings(record.place, number)
    return id


def _lines(record: Record) -> list[str]:
    """A record's content, without what every revision changes: its status, lengths and 005."""
    leader = str(record.leader)
    fields = [show(tag, body) for tag, body in record.pairs if tag != "005"]
    return [f"LDR/06-08,17-19 {leader[6:9]} {leader[17:20]}", *fields]
