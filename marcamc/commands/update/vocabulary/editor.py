"""Add, revise, rename and delete headings, and carry each change to the records that refer to them."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from itertools import starmap

from marcamc.cataloguing.fixed_fields import new_005, new_008, new_leader, with_positions
from marcamc.commands.update.changes import Refusal
from marcamc.commands.update.vocabulary import fields
from marcamc.commands.update.vocabulary.store import VocabularyStore
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Record, make_body, subfields
from marcamc.core.scratch import Spool
from marcamc.formats.vocabularies.mapping import number_of
from marcamc.vocabulary.checks import is_returned
from marcamc.vocabulary.headings import SUBDIVISION_CODES, Heading, heading
from marcamc.vocabulary.model import (
    ESTABLISHED,
    RECIPROCALS,
    REFERENCE,
    RELATED,
    SEE,
    SEE_FROM,
    SHAL,
    URBANDOC,
    VocabularyEntry,
    entry_of,
    relation_in,
)

_FOLLOWS = "its references follow"

References = dict[tuple[str, int | str], Heading]
"""An entry's references by relation and record, so that a renaming is no difference."""


class VocabularyEditor:
    """Headings are changed first and references after them, so the order of a file of changes is free."""

    def __init__(self, store: VocabularyStore, now: datetime, log: Log) -> None:
        self.store, self.now, self._log = store, now, log
        model = store.model and entry_of(store.model)
        self.scheme = model.origin.scheme if model else SHAL
        self._renamed: dict[str, int] = {}
        self._deleted: Spool[VocabularyEntry] = Spool()
        self._deleted_keys: set[str] = set()
        self._established: Spool[int] = Spool()

    def edit(self, id: int, change: Callable[[Record], object], why: str = _FOLLOWS) -> None:
        if id not in self.store:
            return
        record = self.store[id]
        before = list(record.pairs)
        change(record)
        if record.pairs != before:
            self.store.put(id, record, why)

    def find(self, named: Heading) -> int | None:
        """The record for a heading, by its name before this update too."""
        id = self.store.find(named) or self._renamed.get(named.key)
        return id if id and id in self.store else None

    def resolve(self, named: Heading) -> int | None:
        """The record that a reference should lead to: the heading's, or the one that has it as a see-from."""
        if id := self.find(named):
            return id
        tracing = self.store.tracing(named.key)
        return tracing[0] if len(tracing) == 1 else None

    # Headings

    def new_number(self, own: Heading) -> str:
        prefix = {SHAL: "shal", URBANDOC: "urb"}.get(self.scheme, "new")
        while self.store.numbered(prefix + number_of(own)):
            prefix += "x"
        return prefix + number_of(own)

    def new_record(self, own: Heading) -> Record:
        """A record like the master's others, with nothing but its heading."""
        leader, model = new_leader("z"), self.store.model
        fixed = with_positions(new_008(leader, self.now), 6, " " if self.scheme == SHAL else "|")
        if own.is_subdivision:
            fixed = with_positions(with_positions(with_positions(fixed, 9, "d"), 17, "a"), 33, "n")
        record = Record(leader, [("001", self.new_number(own)), ("005", new_005(self.now))])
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
        fields.insert(record, (f"1{own.kind}", make_body(own.indicators, own.parts)))
        return record

    def add(self, record: Record, why: str = "") -> int:
        id = self.store.add(record, why)
        self._established.append(id)
        return id

    def replace(self, id: int, record: Record) -> References:
        """Replace a record, and return the references that it had. If its heading differs, it is renamed."""
        old, new = entry_of(self.store[id]), entry_of(record)
        assert new
        before = self._references(old) if old else {}
        if old and old.status == new.status == ESTABLISHED and old.heading != new.heading:
            self._put_renamed(id, record, old.heading, new.heading)
            return before
        if new.status != ESTABLISHED:
            self._note_deletion(id)
        elif not (old and old.status == ESTABLISHED):
            self._refuse_clash(id, new.heading)
            self._established.append(id)
        self.store.put(id, record)
        return before

    def rename(self, id: int, new: Heading, *, traced: bool = True) -> None:
        record, old = self.store[id], self.store.entry(id).heading
        record.pairs = [
            fields.reworded(*pair, new) if pair[0] == f"1{old.kind}" else pair for pair in record.pairs
        ]
        self._put_renamed(id, record, old, new, traced=traced)

    def _refuse_clash(self, id: int, new: Heading) -> None:
        if self.store.find(new, any_kind=False) not in (None, id):
            raise Refusal("VOC041", f"{quote(new.text)} is already a heading", new.text)

    def _put_renamed(self, id: int, record: Record, old: Heading, new: Heading, traced: bool = True) -> None:
        """Store a renamed record, and carry the new name to its references and subdivisions."""
        self._refuse_clash(id, new)
        self.store.put(id, record, f"renamed from {old.text}", overrule=True)
        has_namesake = old.key != new.key and self.store.find(old)
        is_meant = fields.naming(old.key, kind=old.kind if has_namesake else None)

        def respell(other: Record) -> None:
            other.pairs = [fields.reworded(*pair, new) if is_meant(*pair) else pair for pair in other.pairs]
            if not has_namesake:
                fields.replace_citations(other, old.key, new)

        for other in self.store.mentioning(old.key):
            self.edit(other, respell)
        if old.key != new.key:
            self._renamed[old.key] = id
            self._established.append(id)
            self.unlink(id, SEE_FROM, new.key)
            if traced:  # so that --authority can bring catalogues up to date
                self.trace(id, SEE_FROM, old)
        for narrower in self.store.subdivided(old.key) if traced else ():
            own = self.store.entry(narrower).heading
            starts = [at for at, (code, _) in enumerate(own.parts) if at and code in SUBDIVISION_CODES]
            whole = heading(new.kind, new.parts + own.parts[starts[len(old.levels) - 1] :], new.indicators)
            if narrower != id and own.kind == old.kind and self.store.find(whole) in (None, narrower):
                self.rename(narrower, whole, traced=False)

    def delete(self, id: int) -> None:
        self._note_deletion(id)
        self.store.put(id, None, "", overrule=True)

    def _note_deletion(self, id: int) -> None:
        entry = entry_of(self.store[id])
        if entry and entry.status == ESTABLISHED:
            self._deleted.append(entry)
            self._deleted_keys.add(entry.heading.key)

    # References

    def trace(self, id: int, relation: str, target: Heading, number: str = "", why: str = _FOLLOWS) -> None:
        if not any(starmap(fields.naming(target.key, relation), self.store[id].pairs)):
            self.edit(id, lambda record: fields.insert(record, fields.tracing(relation, target, number)), why)

    def link(self, id: int, relation: str, target: int, *, two_way: bool = False) -> None:
        """Give a record a 5XX for another, and with `two_way` give that one the reciprocal."""
        record = self.store[target]
        source = self.store.links_by_number and record.first("003")
        number = f"({source}){record.number}" if source and record.number else ""
        if id != target:
            self.trace(id, relation, self.store.entry(target).heading, number)
        if two_way:
            self.link(target, RECIPROCALS[relation], id)

    def unlink(self, id: int, relation: str | None, key: str) -> None:
        self.edit(id, lambda record: fields.remove(record, fields.naming(key, relation)))

    def unlink_all(self, id: int, key: str) -> None:
        """Take out every 5XX for a heading. A note that followed the reference now follows the heading."""
        self.unlink(id, None, key)
        self.edit(id, lambda record: fields.replace_citations(record, key, None))

    def untrace(self, id: int, see_from: Heading) -> None:
        """Take out a see-from, and this heading from the reference record that it may have."""
        own = self.store.entry(id).heading
        if reference := self.store.find(see_from, REFERENCE):
            self._uncite(reference, own.key)
        self.unlink(id, SEE_FROM, see_from.key)

    def target(self, named: Heading, source: Heading) -> int | None:
        """The record for a new reference to lead to. A missing one is generated, unless just deleted."""
        id, whence = self.resolve(named), quote(source.text)
        if id and id != self.store.find(source):
            return id
        if id:
            problem = f"the reference from {whence} leads to itself, and is left out."
            self._log.add("VOC043", problem, value=source.text)
            return None
        if named.key in self._deleted_keys or self.store.tracing(named.key):
            why = "is deleted" if named.key in self._deleted_keys else "is a see-from of several headings"
            problem = f"{quote(named.text)} {why}, so the reference to it from {whence} is left out."
            self._log.add("VOC043", problem, value=named.text)
            return None
        self._log.count("vocabulary", "headings generated")
        return self.add(self.new_record(named), f"generated for the reference from {source.text}")

    def _is_reciprocal(self, relation: str) -> bool:
        """Whether this vocabulary gives a relation its reciprocal."""
        return is_returned(relation, self.scheme, self.store.relations)

    def reconcile(self, id: int, before: References) -> None:
        """Make the other records agree with the references that a MARC change added and removed."""
        new = self.store.entry(id)
        for relation, named, _ in new.references:
            known = before.pop((relation, self.find(named) or named.key), None)
            if relation == SEE_FROM and not known:
                self.add_see_from(id, named)
            elif relation not in (SEE, SEE_FROM) and (not known or named.key in self._renamed):
                target = self.target(named, new.heading)
                if target is None or self.store.entry(target).heading.key != named.key:
                    self.unlink(id, relation, named.key)
                if target is not None:
                    is_mutual = relation == RELATED and new.origin.scheme != SHAL
                    two_way = not known and (is_mutual or self._is_reciprocal(relation))
                    self.link(id, relation, target, two_way=two_way)
        self._remove_reciprocals(id, before)

    def _remove_reciprocals(self, id: int, before: References) -> None:
        new = self.store.entry(id)
        kept = self._references(new)
        for (relation, other), named in before.items():
            if relation == SEE_FROM and (relation, other) not in kept:
                self.untrace(id, named)
            elif relation in RECIPROCALS and isinstance(other, int) and (relation, other) not in kept:
                self.unlink(other, RECIPROCALS[relation], new.heading.key)

    def _references(self, entry: VocabularyEntry) -> References:
        return {(r.relation, self.find(r.heading) or r.heading.key): r.heading for r in entry.references}

    def add_see_from(self, id: int, see_from: Heading) -> None:
        """Trace a see-from, unless it is another heading."""
        if self.store.find(see_from, any_kind=False) in (None, id):
            self.trace(id, SEE_FROM, see_from, why="")
            return
        own = quote(self.store.entry(id).heading.text)
        problem = f"{quote(see_from.text)} is a heading, so it is left out as a see-from of {own}."
        self._log.add("VOC043", problem, value=see_from.text)
        self.unlink(id, SEE_FROM, see_from.key)

    def free_new_headings(self) -> None:
        """A see-from that has become a heading is one no longer."""
        for id in self._established:
            entry = entry_of(self.store[id]) if id in self.store else None
            if entry is None or entry.status != ESTABLISHED:
                continue
            own = entry.heading
            for other in self.store.tracing(own.key):
                theirs = self.store.entry(other)
                named = [(r.heading.key, r.heading.kind) for r in theirs.references]
                if other != id and (own.key, own.kind) in named:
                    problem = f"{quote(own.text)} is now a heading, so it is no longer a see-from of "
                    self._log.add("VOC044", f"{problem}{quote(theirs.heading.text)}.", value=own.text)
                    self.unlink(other, SEE_FROM, own.key)
            if reference := self.store.find(own, REFERENCE, any_kind=False):
                self.store.put(reference, None, "now a heading")

    def follow_deletions(self) -> None:
        """Remove the references to deleted headings; or move them, if another heading now has the name."""
        for entry in self._deleted:
            old = entry.heading
            heir, tracing = self.store.find(old, any_kind=False), self.store.tracing(old.key)
            namesake = None if heir else self.store.find(old)
            if len(tracing) == 1 and not (heir or namesake):
                heir = tracing[0]
            for id in self.store.mentioning(old.key):
                self._move_references(id, old, heir, only_own_kind=namesake is not None)
            if not heir:
                continue
            for relation, named, _ in entry.references:
                if relation == SEE_FROM and not self.store.find(named):
                    self.trace(heir, relation, named)
                elif relation != SEE_FROM and (target := self.resolve(named)):
                    self.link(heir, relation, target, two_way=self._is_reciprocal(relation))

    def _move_references(self, id: int, old: Heading, heir: int | None, *, only_own_kind: bool) -> None:
        for tag, body in self.store[id].pairs:
            if fields.naming(old.key, kind=old.kind if only_own_kind else None)(tag, body):
                self.unlink(id, relation_in(tag, body), old.key)
                if heir:
                    self.link(id, relation_in(tag, body), heir)
        if heir and heir != id:
            new = self.store.entry(heir).heading
            self.edit(id, lambda record: fields.replace_citations(record, old.key, new))
        elif not only_own_kind:
            self._uncite(id, old.key)

    def _uncite(self, id: int, key: str) -> None:
        record, before = self.store[id], self.store.entry(id)
        if not fields.replace_citations(record, key, None):
            name = before.heading.text
            problem = f"a note of {quote(name)} still cites a deleted heading; it is kept as it is."
            self._log.add("VOC045", problem, record=record.number, value=name)
        if before.status == REFERENCE and self.store[id].first("260") and not record.first("260"):
            self.store.put(id, None, "nothing is left for it to refer to", overrule=True)
        elif record.pairs != self.store[id].pairs:
            self.store.put(id, record, _FOLLOWS)
