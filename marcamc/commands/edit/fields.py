"""A record's fields while rules change them. It notes each change, and keeps an 880 with its field."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable

import pymarc

from marcamc.cataloguing.addresses import Address
from marcamc.cataloguing.linkage import parse_link, partners, relink, with_occurrence, without_link
from marcamc.core.record import SUBFIELD, Pair, Record, is_control, subfields

FieldTest = Callable[[Record], bool]
FieldChange = tuple[Pair | None, Pair | None]
"""A field before and after. The first is None if it was added, and the second if it was deleted."""

LEADER = "LDR"
_LINK = f"{SUBFIELD}6"


class Fields:
    """Fields are known by their index, which stays the same until `end_rule`. The leader's is -1."""

    def __init__(self, record: Record) -> None:
        self.tags = list(record.packed[0]) if record.packed else [tag for tag, _ in record.pairs]
        self.record, self._pairs = record, record.pairs
        self.has_880 = "880" in self.tags
        self._old: dict[int, Pair] = {}
        """Each field that this rule has changed, as it was before."""
        self._gone: set[int] = set()
        self._added: dict[Pair, Pair | None] = {}
        """Each new field, and the one that it was moved from, if any."""

    def __getitem__(self, index: int) -> Pair:
        return self._pairs[index] if index >= 0 else (LEADER, str(self.record.leader))

    def select(self, address: Address, test: FieldTest | None = None) -> list[int]:
        """The fields at an address. The test sees the record with one of them at a time."""
        if address.tag == LEADER:
            return [-1] if test is None or test(self.record) else []
        wanted = address.tags
        if wanted.isdisjoint(self.tags):
            return []
        found = [index for index, tag in enumerate(self.tags) if tag in wanted]
        return (
            [index for index in found if self._passes(self._pairs[index], address, test)] if test else found
        )

    def _passes(self, field: Pair, address: Address, test: FieldTest) -> bool:
        others = [pair for pair in self._pairs if pair[0] not in address.tags]
        return test(Record(str(self.record.leader), [field, *others]))

    def _originals(self) -> list[Pair]:
        return [self._old.get(index, pair) for index, pair in enumerate(self._pairs)]

    def in_other_scripts(self, index: int) -> list[int]:
        """The 880s that repeat a field."""
        field = self._old.get(index) or self[index]
        if field[0] == "880" or _LINK not in field[1]:
            return []
        return [
            i for i, (tag, body) in enumerate(self._originals()) if tag == "880" and partners(body, [field])
        ]

    def without_partner(self, address: Address, test: FieldTest | None) -> list[int]:
        """The 880s that stand for a field at an address, and have no such field beside them."""
        found, originals = [], self._originals() if self.has_880 else []
        for index, (tag, body) in enumerate(originals):
            link = parse_link(body) if tag == "880" else None
            is_alone = link and link.tag in address.tags and not partners(body, originals)
            if link and is_alone and (test is None or self._passes((link.tag, body), address, test)):
                found.append(index)
        return found

    def put(self, index: int, body: str) -> None:
        """Give a field a new body. One that is left with no text is deleted."""
        tag, old = field = self[index]
        if body == old or index in self._gone:
            return
        if len(body) < len(old) and _is_empty(old, body):
            self.delete(index)
            return
        self._old.setdefault(index, field)
        if index < 0:
            self.record.leader = pymarc.Leader(body)
        else:
            self._pairs[index] = tag, body
        if self.has_880 and _LINK in old and _LINK not in body:
            self._unlink(index)

    def set_indicator(self, indexes: list[int], place: int, value: str) -> None:
        for index in indexes:
            tag, body = field = self._pairs[index]
            if body[place : place + 1] != value and not is_control(tag):
                self._old.setdefault(index, field)
                self._pairs[index] = tag, body[:place] + value + body[place + 1 :]

    def delete(self, index: int, *, keep_scripts: bool = False) -> None:
        self._gone.add(index)
        if self.has_880 and (keep_scripts or self.tags[index] == "880"):
            self._unlink(index)
        elif self.has_880:
            self._gone.update(self.in_other_scripts(index))

    def _unlink(self, index: int) -> None:
        """Take the link out of the partner of a field that has lost its own."""
        for other in self.in_other_scripts(index):
            self.put(other, with_occurrence(self._pairs[other][1], 0))
        originals = self._originals()
        tag, body = originals[index]
        for other, pair in enumerate(originals) if tag == "880" else ():
            if _LINK in pair[1] and partners(body, [pair]) and other not in self._gone:
                self._old.setdefault(other, pair)
                self._pairs[other] = pair[0], without_link(self._pairs[other][1])

    def add(self, tag: str, body: str, moved_from: Pair | None = None) -> bool:
        """Add a field, unless the record has that very one."""
        field = tag, body
        if field in self._added or (tag in self.tags and field in self._pairs):
            return False
        self._added[field] = moved_from
        return True

    def move(self, index: int, tag: str) -> None:
        field = self._pairs[index]
        if tag == field[0]:
            return
        if not self.add(tag, field[1], moved_from=field):
            self.delete(index)
            return
        self._gone.add(index)
        for other in self.in_other_scripts(index) if self.has_880 else ():
            self.put(other, relink(self._pairs[other][1], tag))

    def copy(self, index: int, tag: str) -> None:
        """Copy a field to a tag. Its 880 is copied too, and the two copies get a link of their own."""
        body, scripts = self._pairs[index][1], self.in_other_scripts(index)
        plain = without_link(body)
        if not scripts:
            self.add(tag, plain)
        elif not any(own == tag and without_link(text) == plain for own, text in self._pairs):
            bodies = [text for _, text in (*self._pairs, *self._added)]
            number = 1 + max(link.occurrence or 0 for text in bodies if (link := parse_link(text)))
            self.add(tag, with_occurrence(body, number))
            for other in scripts:
                self.add("880", with_occurrence(relink(self._pairs[other][1], tag), number))

    def changes(self) -> list[FieldChange]:
        """What this rule has changed, in the record's order and with the new fields last."""
        moved = set(self._added.values())
        listed: list[FieldChange] = []
        for index in sorted(self._gone.union(self._old)):
            old = self._old.get(index) or self[index]
            if index not in self._gone:
                listed.append((old, self[index]))
            elif old not in moved:
                listed.append((old, None))
        return listed + [(old, new) for new, old in self._added.items()]

    def end_rule(self) -> int:
        """Carry out the deletions and additions. Returns how many fields the rule has changed."""
        pairs, tags, changed = self._pairs, self.tags, len(self._old)
        if not (changed or self._gone or self._added):
            return 0
        if self._gone:
            changed = len(self._gone.union(self._old))
            for index in sorted(self._gone, reverse=True):
                del pairs[index], tags[index]
            self._gone = set()
        previous, place = None, 0
        for new, old in self._added.items():
            tag = new[0]
            place = place + 1 if tag == previous else place_for(tag, tags)
            pairs.insert(place, new)
            tags.insert(place, tag)
            previous = tag
            if old is None:
                changed += 1
            if tag == "880":
                self.has_880 = True
        self.record.pairs, self._old, self._added = pairs, {}, {}
        return changed


def place_for(tag: str, tags: list[str]) -> int:
    """Where a new field goes: after the last with its tag, or else with the nearest lower one.

    So a field that is out of order, as a 049 at the end often is, does not draw the others after it.
    """
    if tag not in tags:
        in_order = sorted(tags)
        if not (lower := bisect(in_order, tag)):
            return 0
        tag = in_order[lower - 1]
    return len(tags) - tags[::-1].index(tag)


def _is_empty(old: str, body: str) -> bool:
    return all(code in "68" for code, _ in subfields(body)) if SUBFIELD in old else not body
