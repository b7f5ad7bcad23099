"""The rules for changes to a catalogue in MARC: match by number or another key, and act on Leader/05."""

from __future__ import annotations

from contextlib import closing

from marcamc.cataloguing.addresses import parse_address
from marcamc.commands.update.changes import ChangeFile, lines_of, title_of
from marcamc.commands.update.keeping import with_kept
from marcamc.commands.update.settings import Settings
from marcamc.commands.update.store import KeyIndex, RecordStore, agency_of, number_of
from marcamc.core.diagnostics import Rejected, listed_briefly, quote
from marcamc.core.record import Record
from marcamc.core.scratch import DiskMap

_NUMBER = [parse_address("001"), parse_address("003")]


def apply(store: RecordStore, changes: ChangeFile, settings: Settings) -> None:
    with closing(_MarcRules(store, changes, settings)) as rules:
        for _ in changes.map(rules.apply, number_of):
            pass
    for text in rules.unused_keeps:
        problem = f"--keep {text} kept nothing: no record that was replaced had data there."
        changes.run.log.add("UPD014", problem, value=text)


class _MarcRules:
    def __init__(self, store: RecordStore, changes: ChangeFile, settings: Settings) -> None:
        self._store, self._changes, self._settings = store, changes, settings
        self._index = KeyIndex(store, settings.match.of) if settings.match else None
        self._changed_by = DiskMap[str]()
        """By a record's id, the place of the first change that added or replaced it."""
        self.unused_keeps = dict(settings.keep)

    def close(self) -> None:
        self._changed_by.close()
        if self._index:
            self._index.close()

    def apply(self, record: Record) -> None:
        status, title = record.leader[5], title_of(record)
        if not (self._index or number_of(record)):
            raise Rejected("UPD004", f"{quote(title)} has no 001, so it is not applied.", value=title)
        if status == "d":
            self._delete(self._match(record, "deleted"))
        elif self._settings.upsert and self._is_in_master(record):
            self._replace(self._match(record, "revised"), record)
        elif self._settings.upsert or status == "n":
            self._add(record)
        elif status in "acp":
            self._replace(self._match(record, "revised"), record)
        else:
            problem = f"Leader/05 is {quote(status)}, so the record is not applied."
            raise Rejected("UPD006", problem, tag="LDR", value=status)
        self._changes.report_findings(record.place, number_of(record))

    def _keys(self, record: Record) -> list[str]:
        return self._settings.match.of(record) if self._settings.match else []

    def _key_in_words(self, record: Record) -> str:
        """Such as `isbn "9780306406157"`, or `no isbn`."""
        assert self._settings.match
        keys, name = (
            [quote(key.replace("\x1e", ", ")) for key in self._keys(record)],
            self._settings.match.text,
        )
        return f"{name} {listed_briefly(keys, 3)}" if keys else f"no {name}"

    def _is_in_master(self, record: Record) -> bool:
        if self._index:
            return bool(self._index.find(self._keys(record)))
        return bool(self._store.numbered(number_of(record), agency_of(record)))

    def _match(self, record: Record, verb: str) -> int:
        """Find the id of the master's record that a change is for."""
        if self._index:
            return self._match_by_key(self._index, record, verb)
        number, agency, log = number_of(record), agency_of(record), self._changes.log
        id = self._store.only(number, verb, agency)
        if agency and not agency_of(self._store[id]):
            problem = f"the master's {quote(number)} has no 003. It is taken to be of {quote(agency)}"
            log.add("UPD011", f"{problem}, and {verb}.", tag="003", value=agency)
        if self._settings.upsert and (earlier := self._changed_by.get(str(id))):
            problem = f"the change at {earlier} was for {quote(number)} too. It is {verb} by this later one."
            log.add("UPD012", problem, severity="warning", value=number)
        return id

    def _match_by_key(self, index: KeyIndex, record: Record, verb: str) -> int:
        keys, key = self._keys(record), self._key_in_words(record)
        if not keys:
            title = title_of(record)
            raise Rejected("UPD004", f"{quote(title)} has {key}, so it is not applied.", value=title)
        ids = index.find(keys)
        if not ids:
            raise Rejected("UPD002", f"no record of the master has {key}, so none is {verb}.", value=keys[0])
        if len(ids) > 1:
            numbers = listed_briefly([number_of(self._store[id]) or "one with no 001" for id in ids], 5)
            problem = f"several records of the master have {key} ({numbers}), so none is {verb}."
            raise Rejected("UPD005", problem, value=keys[0])
        if earlier := self._changed_by.get(str(ids[0])):
            problem = f"{key} matches the same record as the change at {earlier}, so this one is not applied."
            raise Rejected("UPD012", problem, value=keys[0])
        return ids[0]

    def _add(self, record: Record) -> None:
        number, keys = number_of(record), self._keys(record)
        if self._index and self._index.find(keys):
            problem = f"{self._key_in_words(record)} is already in the master, so the record is not added."
            raise Rejected("UPD001", problem, value=keys[0])
        self._store.refuse_if_present(number, agency_of(record))
        if self._index and not keys:
            problem = f"the record has {self._key_in_words(record)} to match by, and is added."
            self._changes.log.add("UPD013", problem)
        self._note(self._store.add(record), record, record.place)
        self._changes.add("added", number, title_of(record))

    def _delete(self, id: int) -> None:
        old = self._store[id]
        self._changes.add("deleted", number_of(old), title_of(old))
        self._store.put(id, None)
        if self._index:
            self._index.remove(id, old)

    def _replace(self, id: int, change: Record) -> None:
        old = self._store[id]
        new = with_kept(old, change, self._settings.keep.values())
        if self._index and number_of(old):
            new = _with_number_of(old, new)
        elif self._index:
            self._store.refuse_if_present(number_of(new), agency_of(new))
        self.unused_keeps = {text: kept for text, kept in self.unused_keeps.items() if not kept.values(old)}
        self._changes.add(
            "revised", number_of(new), title_of(new), lines_of(old), lines_of(new), lines_of(change)
        )
        self._store.put(id, new)
        self._note(id, new, change.place)

    def _note(self, id: int, record: Record, place: str | None) -> None:
        """Remember a change. A replaced record answers to its old keys too, so a second change finds it."""
        if self._index or self._settings.upsert:
            self._changed_by.add(str(id), place or "an earlier place")
        if self._index:
            self._index.add(id, record)


def _with_number_of(old: Record, new: Record) -> Record:
    """Give a replacement the master's 001 and 003. The change's 003 is never right for that 001."""
    without_agency = Record(str(new.leader), [(tag, body) for tag, body in new.pairs if tag != "003"])
    return with_kept(old, without_agency, _NUMBER)
