"""URBANDOC's file maintenance: apply a deck of changes, document by document and unit by unit.

A header card (type 1) with `A` adds its document, and one with `D` deletes it. Any other cards
revise a document: `A` adds or replaces the unit of that number, and `D` deletes it.
"""

from __future__ import annotations

import re
from contextlib import closing
from operator import itemgetter
from pathlib import Path

from marcamc.cataloguing.residue import is_residue
from marcamc.commands.update.listing import Listing
from marcamc.commands.update.master import Master, difference, title_of
from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.outputs import Rejects
from marcamc.core.record import Pair, Record, subfields
from marcamc.core.source import Source
from marcamc.formats.decks.cards import Deck, Decklet, clean_cards
from marcamc.formats.decks.punch import punchable
from marcamc.formats.decks.urbandoc.deck import LAYOUT
from marcamc.formats.decks.urbandoc.mapping import Documents, parent_number
from marcamc.formats.decks.urbandoc.preedit import LEFT_OUT, Card, left_out, pre_edit, sound_cards
from marcamc.formats.decks.urbandoc.sheet import NUMBER_WIDTH, Sheet, cards, segments
from marcamc.pipeline.run import Run

_OF_THE_MASTER = 0
"""The place of a card that is not from the deck of changes."""


def apply_deck(run: Run, master: Master, changes: Path, listing: Listing, rejects: Rejects | None) -> None:
    report, log, applied, refused = run.report, Log(), 0, 0
    maintenance = _Maintenance(Documents(run.options), master, listing, log)
    file_log = Log()
    with Source(changes) as source, closing(Deck(source, run.options, LAYOUT, file_log)) as deck:
        for decklet, raw in deck.decklets(log):
            try:
                maintenance.apply(decklet)
                applied += 1
                unused = [deck.raw_card(decklet.number, place) for place in left_out(log.entries)]
            except Rejected as refusal:
                refused += 1
                log.append(refusal.diagnostic)
                listing.add("refused", decklet.number, refusal.diagnostic.message)
                unused = [raw]
            if rejects and unused:
                deck.save(b"".join(unused), rejects)
            for found in log.take():
                location = found.location or decklet.location
                report.append(
                    found._replace(file=source.name, location=location, record=decklet.number or None)
                )
    report.extend(found._replace(file=source.name) for found in file_log.entries)
    report.rejected += refused
    counts = {"read": applied + refused, "written": applied, "rejected": refused}
    report.files.append({"file": source.name, "path": str(changes), "format": "urbandoc", **counts})


class _Maintenance:
    def __init__(self, documents: Documents, master: Master, listing: Listing, log: Log) -> None:
        self._documents, self._master, self._listing, self._log = documents, master, listing, log

    def apply(self, decklet: Decklet) -> None:
        number = decklet.number
        given = sound_cards(clean_cards(decklet, self._log), self._log, bare_deletions=True)
        codes = {"D1" if text[14:] == "0010D" else text[18:20] for _, text in given}
        if "D1" not in codes and any(code[0] == "D" for code in codes) and self._master.find(number):
            codes.discard("A1")  # no new document deletes a unit, so the header is one more unit to revise
        old = self._master.existing(number, "deleted") if "D1" in codes else None
        if old and "A1" not in codes and any(code[0] == "A" for code in codes):
            raise Rejected(
                "UPD008", f"the cards both delete {quote(number)} and add units to it; it is kept."
            )
        if "A1" in codes:
            if old is None:
                self._master.refuse_if_present(number)
            sheet, raw = pre_edit(
                number, [card for card in given if not old or card[1][18] == "A"], self._log
            )
            if old and not sheet.has_title:
                raise Rejected(
                    "UPD008", f"{quote(number)} would be replaced by a document with no title, and is kept."
                )
        if old:
            self._master.delete(number)
            self._listing.add("deleted", number, title_of(old))
        if "A1" in codes:
            record = self._record(sheet, self._log, raw=raw)
            self._master.add(record)
            self._listing.add("added", number, title_of(record))
        elif not old:
            self._revise(number, given)

    def _record(self, sheet: Sheet, log: Log, *, raw: bool = False) -> Record:
        wanted = parent_number(sheet.number, segments(sheet.bodies))
        parent = self._master.find(wanted) if wanted and wanted != sheet.number else None
        found = segments(self._documents.sheet(parent, Log()).bodies) if parent else None
        return self._documents.record(sheet, log, found, raw=raw)

    def _revise(self, number: str, given: list[Card]) -> None:
        old = self._master.existing(number, "revised")
        before = self._documents.sheet(old, Log())
        held = [(_OF_THE_MASTER, number.ljust(NUMBER_WIDTH) + card) for card in cards(before)]
        # A bad card must not cost the unit that it would have replaced, so each is tried first.
        trial = Log()
        pre_edit(number, _merged(held, given, Log()), trial)
        faults = [found for found in trial.entries if found.severity == "error" and found.location]
        bad = {found.location for found in faults}
        self._log.entries += [found for found in faults if found.location != f"card {_OF_THE_MASTER}"]
        given = [card for card in given if f"card {card[0]}" not in bad]
        log = Log()
        after, _ = pre_edit(number, _merged(held, given, self._log), log)
        for found in log.entries:
            if found.severity == "error" and (found.code != "URB002" or before.has_title):
                cause = found.message.rpartition(", so" if found.code == "URB002" else ";")[0]
                raise Rejected("UPD008", f"{quote(number)} is not revised, since afterwards {cause}.")
        self._log.entries += [found for found in log.entries if found.location != f"card {_OF_THE_MASTER}"]
        removed, added = difference(cards(before), cards(after))
        if removed or added:
            old = _patched(old, self._record(before, Log()), self._record(after, self._log))
            self._master.replace(number, old)
        self._listing.add(
            "revised" if removed or added else "unchanged", number, title_of(old), removed, added
        )


def _merged(held: list[Card], given: list[Card], log: Log) -> list[Card]:
    """A document's cards after its deletions, and then its additions."""
    units = {text[14:18]: (place, text) for place, text in held}
    additions = [card for card in given if card[1][18] == "A"]
    gone: set[str] = set()
    for place, text in given:
        unit = text[14:18]
        if text[18] != "D" or unit in gone:
            continue
        if unit not in units:
            log.add("UPD003", f"the document has no unit {unit}; {LEFT_OUT}.", location=f"card {place}")
            continue
        old = units[unit][1]
        if text[22:] and not old[22:].startswith(text[22:]):
            problem = f"unit {unit} is {quote(old[22:])}, not {quote(text[22:])}; it is deleted all the same."
            log.add("UPD007", problem, location=f"card {place}")
        gone.add(unit)
        # A descriptor takes its further subdescriptors with it, unless it is only being replaced.
        if old[19] == "2" and not any(
            new[14:18] == unit and new[23:29] == old[23:29] for _, new in additions
        ):
            for later in sorted(other for other in units if other > unit):
                if units[later][1][19] != "3":
                    break
                gone.add(later)
    gone.update(text[14:18] for _, text in additions)
    kept = [card for card in held if card[1][14:18] not in gone]
    return sorted(kept + additions, key=lambda card: card[1][14:18])


def _gist(pair: Pair) -> Pair:
    tag, body = pair
    return tag, re.sub("[^A-Z0-9]", "", punchable("".join(value for _, value in subfields(body))))


def _patched(old: Record, before: Record, after: Record) -> Record:
    """The revised record, with the fields that its cards do not hold and the spelling of those that stay."""

    def data(record: Record) -> list[Pair]:
        return [pair for pair in record.pairs if pair[0] >= "010" and not is_residue(*pair, "urbandoc")]

    others, spellings = data(old), {}
    gists = list(map(_gist, others))
    for pair in data(before):
        if _gist(pair) not in gists:
            problem = f"its field {pair[0]} is not as cards would give it; revise it in MARC instead"
            raise Rejected("UPD008", f"{quote(old.number or '')} is not revised, since {problem}.")
        place = gists.index(_gist(pair))
        del gists[place]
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
