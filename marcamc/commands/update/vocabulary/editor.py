"""Add, revise, rename and delete headings, and carry each change to the records that refer to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import datetime

from marcamc.cataloguing.fixed_fields import new_005, new_008, new_leader, with_positions
from marcamc.commands.update.vocabulary import fields
from marcamc.commands.update.vocabulary.master import Master
from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.record import Record, make_body, subfields
from marcamc.core.scratch import Spool
from marcamc.formats.vocabularies.legacy import number_of
from marcamc.vocabulary.checks import is_returned
from marcamc.vocabulary.headings import SUBDIVISION_CODES, Heading, heading, in_field
from marcamc.vocabulary.model import (
    ESTABLISHED,
    RECIPROCALS,
    REFERENCE,
    RELATED,
    SEE,
    SEE_FROM,
    SHAL,
    URBANDOC,
    Entry,
    entry_of,
    relation_in,
)

_FOLLOWS = "its references follow"

Ends = dict[tuple[str, int | str], Heading]
"""An entry's references by relation and record, so that a renaming is no difference."""


class Editor:
    """Headings are changed first and references after them, so the order of a file of changes is free."""

    def __init__(self, master: Master, now: datetime, log: Log) -> None:
        self.master, self._now, self._log = master, now, log
        model = master.model and entry_of(master.model)
        self.scheme = model.origin.scheme if model else SHAL
        self._renamed: dict[str, int] = {}
        self._deleted: Spool[Record] = Spool()
        self._deleted_keys: set[str] = set()
        self._established: Spool[int] = Spool()

    def edit(self, id: int, change: Callable[[Record], object], why: str = _FOLLOWS) -> None:
        if (record := self.master.get(id)) is None:
            return
        before = list(record.pairs)
        change(record)
        if record.pairs != before:
            self.master.put(id, record, why)

    def find(self, named: Heading) -> int | None:
        """The record for a heading, by its name before this update too."""
        id = self.master.find(named) or self._renamed.get(named.key)
        return id if id and self.master.get(id) is not None else None

    def resolve(self, named: Heading) -> int | None:
        """The record that a reference should lead to: the heading's, or the one that has it as a see-from."""
        if id := self.find(named):
            return id
        tracing = self.master.tracing(named.key)
        return tracing[0] if len(tracing) == 1 else None

    # Headings

    def new_record(self, own: Heading) -> Record:
        """A record like the master's others, with nothing but its heading."""
        leader, model = new_leader("z"), self.master.model
        fixed = with_positions(new_008(leader, self._now), 6, " " if self.scheme == SHAL else "|")
        if own.is_subdivision:
            fixed = with_positions(with_positions(with_positions(fixed, 9, "d"), 17, "a"), 33, "n")
        prefix = {SHAL: "shal", URBANDOC: "urb"}.get(self.scheme, "new")
        while self.master.numbered(prefix + number_of(own)):
            prefix += "x"
        record = Record(leader, [("001", prefix + number_of(own)), ("005", new_005(self._now))])
        if model is None:
            record.pairs += [("008", fixed), ("040", make_body("  ", [("f", SHAL)]))]
        else:
            fixed = with_positions(fixed, 11, (model.first("008") or "")[11:12] or "|")
            for tag, body in model.pairs:
                if tag == "003":
                    fields.insert(record, (tag, body))
                elif tag == "040":
                    fields.insert(record, (tag, make_body("  ", [p for p in subfields(body) if p[0] != "d"])))
            fields.insert(record, ("008", fixed))
        fields.insert(record, fields.heading_field(own))
        return record

    def add(self, record: Record, why: str = "") -> int:
        id = self.master.add(record, why)
        self._established.append(id)
        return id

    def replace(self, id: int, record: Record) -> None:
        """Put a record in another's place. If its heading differs, that is a renaming."""
        old, new = entry_of(self.master[id]), entry_of(record)
        assert new
        if old and old.status == new.status == ESTABLISHED and old.heading != new.heading:
            self._refuse_clash(id, new.heading)
            self.master.put(id, record, f"renamed from {old.heading.text}", overrule=True)
            self._follow_renaming(id, old.heading, new.heading, traced=True)
        else:
            if new.status == ESTABLISHED and not (old and old.status == ESTABLISHED):
                self._refuse_clash(id, new.heading)
                self._established.append(id)
            elif old and old.status == ESTABLISHED and new.status != ESTABLISHED:
                self._deleted.append(self.master[id])
                self._deleted_keys.add(old.heading.key)
            self.master.put(id, record)

    def rename(self, id: int, new: Heading, *, traced: bool = True) -> None:
        record, old = self.master[id], self.master.entry(id).heading
        self._refuse_clash(id, new)
        record.pairs = [
            fields.reworded(*pair, new) if pair[0] == f"1{old.kind}" else pair for pair in record.pairs
        ]
        self.master.put(id, record, f"renamed from {old.text}", overrule=True)
        self._follow_renaming(id, old, new, traced=traced)

    def _refuse_clash(self, id: int, new: Heading) -> None:
        if self.master.find(new, any_kind=False) not in (None, id):
            raise Rejected("VOC041", f"{quote(new.text)} is already a heading")

    def _follow_renaming(self, id: int, old: Heading, new: Heading, *, traced: bool) -> None:
        namesake = self.master.find(old) if old.key != new.key else None
        for other in self.master.mentioning(old.key):
            self.edit(other, lambda record: _respell(record, old, new, only_own_kind=namesake is not None))
        if old.key != new.key:
            self._renamed[old.key] = id
            self._established.append(id)
            self.edit(id, lambda record: fields.remove(record, fields.naming(new.key, SEE_FROM)))
            if traced:  # so that --authority can bring catalogues up to date
                self.trace(id, SEE_FROM, old)
        for narrower in self.master.subdivided(old.key) if traced else ():
            own = self.master.entry(narrower).heading
            starts = [
                index for index, (code, _) in enumerate(own.parts) if index and code in SUBDIVISION_CODES
            ]
            whole = heading(new.kind, new.parts + own.parts[starts[len(old.levels) - 1] :], new.indicators)
            if narrower != id and own.kind == old.kind and self.master.find(whole) in (None, narrower):
                self.rename(narrower, whole, traced=False)

    def delete(self, id: int) -> None:
        record = self.master[id]
        self.master.put(id, None, "", overrule=True)
        entry = entry_of(record)
        if entry and entry.status == ESTABLISHED:
            self._deleted.append(record)
            self._deleted_keys.add(entry.heading.key)

    # References

    def trace(
        self, id: int, relation: str, target: Heading, number: str | None = None, why: str = _FOLLOWS
    ) -> None:
        if not fields.has(self.master[id], target.key, relation):
            self.edit(id, lambda record: fields.insert(record, fields.tracing(relation, target, number)), why)

    def link(self, id: int, relation: str, target: int, why: str = _FOLLOWS) -> None:
        """Give a record a 5XX for another."""
        record = self.master[target]
        source = record.first("003")
        number = (
            f"({source}){record.number}" if self.master.links_by_number and source and record.number else None
        )
        if id != target:
            self.trace(id, relation, self.master.entry(target).heading, number, why)

    def unlink(self, id: int, relation: str, key: str) -> None:
        self.edit(id, lambda record: fields.remove(record, fields.naming(key, relation)))

    def part(self, id: int, key: str) -> None:
        """Take out every 5XX for a heading. A note that followed the reference now follows the heading."""
        self.edit(id, lambda record: fields.remove(record, fields.naming(key)))
        self.edit(id, lambda record: fields.recite(record, key, None))

    def untrace(self, id: int, see_from: Heading) -> None:
        """Take out a see-from, and this heading from the reference record that it may have."""
        own = self.master.entry(id).heading
        if reference := self.master.find(see_from, REFERENCE):
            self._uncite(reference, own.key)
        self.unlink(id, SEE_FROM, see_from.key)

    def target(self, named: Heading, source: Heading) -> int | None:
        """The record for a new reference to lead to. A missing one is generated, unless just deleted."""
        if id := self.resolve(named):
            if id == self.master.find(source):
                self._log.add(
                    "VOC043", f"the reference from {quote(source.text)} leads to itself, and is left out."
                )
                return None
            return id
        if named.key in self._deleted_keys or self.master.tracing(named.key):
            why = "is deleted" if named.key in self._deleted_keys else "is a see-from of several headings"
            problem = (
                f"{quote(named.text)} {why}, so the reference to it from {quote(source.text)} is left out."
            )
            self._log.add("VOC043", problem)
            return None
        self._log.count("vocabulary", "headings generated")
        return self.add(self.new_record(named), f"generated for the reference from {source.text}")

    def returns(self, relation: str) -> bool:
        """Whether this vocabulary gives a relation its reciprocal."""
        return is_returned(relation, self.scheme, self.master.relations)

    def mend(self, id: int, before: Ends) -> None:
        """Make the other records agree with the references that a MARC change added and removed."""
        new = self.master.entry(id)
        for relation, named, _ in new.references:
            known = before.pop((relation, self.find(named) or named.key), None)
            if relation == SEE_FROM and not known:
                self.add_see_from(id, named)
            elif relation not in (SEE, SEE_FROM) and (not known or named.key in self._renamed):
                target = self.target(named, new.heading)
                if target is None or self.master.entry(target).heading.key != named.key:
                    self.unlink(id, relation, named.key)
                if target is not None:
                    self.link(id, relation, target)
                    two_way = self.returns(relation) or (relation == RELATED and new.origin.scheme != SHAL)
                    if two_way and not known:
                        self.link(target, RECIPROCALS[relation], id)
        kept = self.ends(self.master.entry(id))
        for (relation, other), named in before.items():
            if relation == SEE_FROM and (relation, other) not in kept:
                self.untrace(id, named)
            elif relation in RECIPROCALS and isinstance(other, int) and (relation, other) not in kept:
                self.unlink(other, RECIPROCALS[relation], new.heading.key)

    def ends(self, entry: Entry) -> Ends:
        return {(r.relation, self.find(r.heading) or r.heading.key): r.heading for r in entry.references}

    def add_see_from(self, id: int, see_from: Heading) -> None:
        """Trace a see-from, unless it is another heading."""
        if self.master.find(see_from, any_kind=False) in (None, id):
            self.trace(id, SEE_FROM, see_from, why="")
            return
        own = quote(self.master.entry(id).heading.text)
        self._log.add(
            "VOC043", f"{quote(see_from.text)} is a heading, so it is left out as a see-from of {own}."
        )
        self.unlink(id, SEE_FROM, see_from.key)

    def free_new_headings(self) -> None:
        """A see-from that has become a heading is one no longer."""
        for id in self._established:
            entry = entry_of(record) if (record := self.master.get(id)) is not None else None
            if entry is None or entry.status != ESTABLISHED:
                continue
            own = entry.heading
            for other in self.master.tracing(own.key):
                theirs = self.master.entry(other)
                if other != id and any(
                    r.heading.key == own.key and r.heading.kind == own.kind for r in theirs.references
                ):
                    problem = f"{quote(own.text)} is now a heading, so it is no longer a see-from of "
                    self._log.add("VOC044", f"{problem}{quote(theirs.heading.text)}.")
                    self.unlink(other, SEE_FROM, own.key)
            if reference := self.master.find(own, REFERENCE, any_kind=False):
                self.master.put(reference, None, "now a heading")

    def follow_deletions(self) -> None:
        """Remove the references to deleted headings; or move them, if another heading now has the name."""
        for record in self._deleted:
            entry = entry_of(record)
            assert entry
            old = entry.heading
            heir, tracing = self.master.find(old, any_kind=False), self.master.tracing(old.key)
            namesake = None if heir else self.master.find(old)
            if len(tracing) == 1 and not (heir or namesake):
                heir = tracing[0]
            for id in self.master.mentioning(old.key):
                self._move_references(id, old, heir, only_own_kind=namesake is not None)
            for relation, named, _ in entry.references if heir else ():
                assert heir
                if relation == SEE_FROM and not self.master.find(named):
                    self.trace(heir, relation, named)
                elif relation != SEE_FROM and (target := self.resolve(named)):
                    self.link(heir, relation, target)
                    if self.returns(relation):
                        self.link(target, RECIPROCALS[relation], heir)

    def _move_references(self, id: int, old: Heading, heir: int | None, *, only_own_kind: bool) -> None:
        for tag, body in self.master[id].pairs:
            if fields.naming(old.key)(tag, body) and not (only_own_kind and tag[1:] != old.kind):
                self.unlink(id, relation_in(tag, body), old.key)
                if heir:
                    self.link(id, relation_in(tag, body), heir)
        if heir and heir != id:
            self.edit(id, lambda record: fields.recite(record, old.key, self.master.entry(heir).heading))
        elif not only_own_kind:
            self._uncite(id, old.key)

    def _uncite(self, id: int, key: str) -> None:
        record, before = self.master[id], self.master.entry(id)
        if not fields.recite(record, key, None):
            problem = (
                f"a note of {quote(before.heading.text)} still cites a deleted heading; it is kept as it is."
            )
            self._log.add("VOC045", problem, record=record.number)
        if before.status == REFERENCE and self.master[id].first("260") and not record.first("260"):
            self.master.put(id, None, "nothing is left for it to refer to", overrule=True)
        elif record.pairs != self.master[id].pairs:
            self.master.put(id, record, _FOLLOWS)

    def records(self) -> Iterator[Record]:
        """The new master. A revised record says so in its leader and 005."""
        for record, revised in self.master.records():
            if revised:
                leader = str(record.leader)
                pairs = [(tag, new_005(self._now) if tag == "005" else body) for tag, body in record.pairs]
                record = Record(with_positions(leader, 5, "c") if leader[5] == "n" else leader, pairs)
            yield record


def _respell(record: Record, old: Heading, new: Heading, *, only_own_kind: bool) -> None:
    def is_meant(tag: str, body: str) -> bool:
        named = in_field(tag, body) if tag[0] == "5" else None
        return named is not None and named.key == old.key and (named.kind == old.kind or not only_own_kind)

    record.pairs = [fields.reworded(*pair, new) if is_meant(*pair) else pair for pair in record.pairs]
    if not only_own_kind:
        fields.recite(record, old.key, new)
