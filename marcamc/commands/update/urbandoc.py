"""The rules for URBANDOC's file maintenance: apply a deck of changes, document by document and unit by unit.

A header card (type 1) with `A` adds its document, and one with `D` deletes it. Any other cards
revise a document: `A` adds or replaces the unit of that number, and `D` deletes it.
"""

from __future__ import annotations

import re
from contextlib import closing
from itertools import takewhile
from operator import itemgetter

from marcamc.cataloguing.residue import is_residue
from marcamc.commands.update.changes import ChangeFile, title_of
from marcamc.commands.update.store import RecordStore
from marcamc.core.diagnostics import Diagnostic, Log, Rejected, entry, finding, quote
from marcamc.core.record import Pair, Record, subfields
from marcamc.core.source import Source
from marcamc.formats.decks.cards import Deck, Decklet, clean_cards
from marcamc.formats.decks.punch import punchable
from marcamc.formats.decks.urbandoc.deck import LAYOUT
from marcamc.formats.decks.urbandoc.mapping import UrbandocMapping, parent_number
from marcamc.formats.decks.urbandoc.preedit import (
    LEFT_OUT,
    Card,
    leaving_out,
    left_out,
    pre_edit,
    sound_cards,
)
from marcamc.formats.decks.urbandoc.sheet import NUMBER_WIDTH, Worksheet, cards, segments


def apply(store: RecordStore, changes: ChangeFile) -> None:
    run, rules, file_log = changes.run, _DeckRules(store, changes), Log()
    applied = refused = 0
    with Source(changes.path) as source, closing(Deck(source, run.options, LAYOUT, file_log)) as deck:
        for decklet, raw in deck.decklets(changes.log):
            try:
                rules.apply(decklet)
                applied += 1
                unused = [deck.raw_card(decklet.number, place) for place in left_out(changes.log.entries)]
            except Rejected as refusal:
                refused += 1
                changes.refuse(decklet.number, refusal)
                unused = [raw]
            if run.rejects and unused:
                deck.save(b"".join(unused), run.rejects)
            changes.report_findings(decklet.location, decklet.number)
    run.report.extend(found._replace(file=source.name) for found in file_log.entries)
    counts = {"read": applied + refused, "written": applied, "rejected": refused}
    run.report.files.append({"file": source.name, "path": str(changes.path), "format": "urbandoc", **counts})


class _DeckRules:
    def __init__(self, store: RecordStore, changes: ChangeFile) -> None:
        self._store, self._changes, self._log = store, changes, changes.log
        self._documents = UrbandocMapping(changes.run.options)

    def apply(self, decklet: Decklet) -> None:
        number = decklet.number
        given = sound_cards(clean_cards(decklet, self._log), self._log, bare_deletions=True)
        codes = {"D1" if text[14:] == "0010D" else text[18:20] for _, text in given}
        deletes, adds = "D1" in codes, "A1" in codes
        if not deletes and any(code[0] == "D" for code in codes) and self._store.numbered(number):
            adds = False  # no new document deletes a unit, so the header is one more unit to revise
        if adds and deletes:
            self._replace(number, [card for card in given if card[1][18] == "A"])
        elif adds:
            self._store.refuse_if_present(number)
            self._add(*pre_edit(number, given, self._log))
        elif deletes:
            id = self._store.only(number, "deleted")
            if any(code[0] == "A" for code in codes):
                problem = f"the cards both delete {quote(number)} and add units to it; it is kept."
                raise Rejected("UPD008", problem, value=number)
            self._delete(id, number)
        else:
            self._revise(number, given)

    def _replace(self, number: str, additions: list[Card]) -> None:
        id = self._store.only(number, "deleted")
        sheet, raw = pre_edit(number, additions, self._log)
        if not sheet.has_title:
            problem = f"{quote(number)} would be replaced by a document with no title, and is kept."
            raise Rejected("UPD008", problem, value=number)
        self._delete(id, number)
        self._add(sheet, raw)

    def _delete(self, id: int, number: str) -> None:
        self._changes.add("deleted", number, title_of(self._store[id]))
        self._store.put(id, None)

    def _add(self, sheet: Worksheet, raw: bool) -> None:
        record = self._record(sheet, self._log, raw=raw)
        self._store.add(record)
        self._changes.add("added", sheet.number, title_of(record))

    def _record(self, sheet: Worksheet, log: Log, *, raw: bool = False) -> Record:
        wanted = parent_number(sheet.number, segments(sheet.bodies))
        parents = self._store.numbered(wanted) if wanted and wanted != sheet.number else []
        found = segments(self._documents.sheet(self._store[parents[0]], Log()).bodies) if parents else None
        return self._documents.record(sheet, log, found, raw=raw)

    def _revise(self, number: str, given: list[Card]) -> None:
        id = self._store.only(number, "revised")
        old = self._store[id]
        before = self._documents.sheet(old, Log())
        held = [(0, number.ljust(NUMBER_WIDTH) + card) for card in cards(before)]  # no place in the deck
        given = self._without_bad_cards(number, held, given)
        log = Log()
        after, _ = pre_edit(number, _merged(held, given, self._log), log)
        for found in log.entries:
            if found.severity == "error" and (found.code != "URB002" or before.has_title):
                problem = f"{quote(number)} is not revised, since afterwards {_cause(found)}."
                raise Rejected("UPD008", problem, value=found.value or number)
        texts = {text for _, text in given}
        self._log.entries += [found for found in log.entries if not found.location or found.value in texts]
        if sorted(cards(before)) != sorted(cards(after)):
            old = _patched(old, self._record(before, Log()), self._record(after, self._log))
            self._store.put(id, old)
        self._changes.add("revised", number, title_of(old), cards(before), cards(after))

    def _without_bad_cards(self, number: str, held: list[Card], given: list[Card]) -> list[Card]:
        """Try the cards first, since a bad one must not cost the unit that it would have replaced."""
        trial = Log()
        pre_edit(number, _merged(held, given, Log()), trial)
        texts = {text for _, text in given}
        faults = [found for found in trial.entries if found.severity == "error" and found.value in texts]
        self._log.entries += faults
        bad = {found.value for found in faults}
        return [(place, text) for place, text in given if text not in bad]


def _cause(found: Diagnostic) -> str:
    """An error of the pre-edit as a clause. Its `value` is the card."""
    if found.code == "URB002":
        return "there is no title (segment 11, or 15 to 18)"
    return f"{found.problem or entry(found.code).title.lower()} in {quote(found.value or '', 160)}"


def _merged(held: list[Card], given: list[Card], log: Log) -> list[Card]:
    """A document's cards after its deletions, and then its additions."""
    units = {text[14:18]: text for _, text in held}
    additions = [card for card in given if card[1][18] == "A"]
    gone: set[str] = set()
    for place, text in given:
        unit = text[14:18]
        if text[18] != "D" or unit in gone:
            continue
        if unit not in units:
            log.append(leaving_out(place, finding("UPD003", f"the document has no unit {unit}; {LEFT_OUT}.")))
            continue
        old = units[unit]
        if text[22:] and not old[22:].startswith(text[22:]):
            problem = f"unit {unit} is {quote(old[22:])}, not {quote(text[22:])}; it is deleted all the same."
            log.add("UPD007", problem, location=f"card {place}", value=text[22:])
        gone.add(unit)
        # A descriptor takes its further subdescriptors with it, unless it is only being replaced.
        is_replaced = any(new[14:18] == unit and new[23:29] == old[23:29] for _, new in additions)
        if old[19] == "2" and not is_replaced:
            later = sorted(other for other in units if other > unit)
            gone.update(takewhile(lambda other: units[other][19] == "3", later))
    gone.update(text[14:18] for _, text in additions)
    kept = [(place, text) for place, text in held if text[14:18] not in gone]
    return sorted(kept + additions, key=lambda card: card[1][14:18])


def _as_punched(pair: Pair) -> Pair:
    """A field's tag, letters and digits: as much of it as survives being punched."""
    tag, body = pair
    return tag, re.sub("[^A-Z0-9]", "", punchable("".join(value for _, value in subfields(body))))


def _patched(old: Record, before: Record, after: Record) -> Record:
    """The revised record, with the fields that its cards do not hold and the spelling of those that stay."""

    def data(record: Record) -> list[Pair]:
        return [pair for pair in record.pairs if pair[0] >= "010" and not is_residue(*pair, "urbandoc")]

    others, spellings = data(old), {}
    punched = list(map(_as_punched, others))
    for pair in data(before):
        if _as_punched(pair) not in punched:
            problem = f"{quote(old.number or '')} is not revised, since its field {pair[0]} is not as cards"
            raise Rejected("UPD008", f"{problem} would give it; revise it in MARC instead.")
        place = punched.index(_as_punched(pair))
        del punched[place]
        spellings[pair] = others.pop(place)
    fields = {tag: body for tag, body in after.pairs if tag < "010"}
    controls = {tag: body for tag, body in old.pairs if tag < "010"} | {"005": fields["005"]}
    fixed = zip(
        controls.get("008", fields["008"]).ljust(40), before.first("008") or "", fields["008"], strict=False
    )
    controls["008"] = "".join(own if was == now else now for own, was, now in fixed)
    pairs = [
        *controls.items(),
        *(spellings.get(pair, pair) for pair in after.pairs if pair[0] >= "010"),
        *others,
    ]
    leader = str(old.leader)
    level = leader[7] if before.leader[7] == after.leader[7] else after.leader[7]
    return Record(f"{leader[:5]}c{leader[6]}{level}{leader[8:]}", sorted(pairs, key=itemgetter(0)))
