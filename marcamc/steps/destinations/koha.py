"""Give Koha a 952 for each copy, and move aside what it would take for its own fields."""

from __future__ import annotations

import re
from datetime import date

from marcamc.cataloguing.fixed_fields import new_005, new_008
from marcamc.cataloguing.privacy import split_private
from marcamc.cataloguing.units import OWN_CONTAINERS
from marcamc.core.diagnostics import MarcamcError, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Output
from marcamc.core.record import Pair, Record, is_authority, make_body, subfields, values
from marcamc.steps.destinations.base import Adapter
from marcamc.steps.destinations.changes import Changes
from marcamc.steps.destinations.checked import facts_of, reject_if_flagged
from marcamc.steps.destinations.koha_rules import check_copies, is_koha_copy

Copy = dict[str, str]
"""The values of a 952, by subfield code."""

_PRICE = re.compile(r"\d{1,6}(?:\.\d\d?0*)?").fullmatch
_BETWEEN_BARCODES = re.compile(r"[;,|\n]")


def check_codes(options: Options) -> None:
    """Refuse a --library or --item-type that cannot be a code in Koha."""
    longest = facts_of("koha")["longest"]["a"]
    for flag, code in ("--library", options.library), ("--item-type", options.item_type):
        if code is not None and not re.fullmatch(rf"[\w.-]{{1,{longest}}}", code):
            problem = f"{flag} {quote(code)} is not a code of up to {longest} letters and digits."
            raise MarcamcError("RUN003", f"{problem} Give the code that Koha has for it, not its name.")


class Koha(Adapter):
    def __init__(self, options: Options, output: Output) -> None:
        check_codes(options)
        super().__init__(options, output)

    def adapt(self, changes: Changes) -> None:
        record = changes.record
        self._add_control_fields(changes)
        if is_authority(record):
            return
        self._move_foreign_fields(changes)
        _warn_of_private_notes(changes)
        if not changes.each("952"):
            for copy in _copies_in_holdings(record):
                changes.add(self._field(copy, record), "it is the copy in 852 or 876")
        else:
            for field in changes.each("952"):
                changes.replace(field, [self._field(copy, record) for copy in _copies_in(field[1])])
        copies = record.bodies("952")
        for body in copies:
            self._enter(changes, body)
        reject_if_flagged(record, check_copies, "DST040")
        types = [self.options.item_type, *(value for body in copies for value in values(body, "y"))]
        if (item_type := next(filter(None, types), None)) and not changes.each("942"):
            changes.add(("942", make_body("  ", [("c", item_type)])), "it is the record's item type")

    def _enter(self, changes: Changes, body: str) -> None:
        """Count a copy, and take its barcode."""
        for barcode in values(body, "p"):
            self.claim("barcode", barcode, "DST020", "952")
        library = values(body, "a")[0]
        changes.log.count("copies by library", library)
        changes.log.count("copies by item type", values(body, "y")[0])
        for named in dict.fromkeys(values(body, "ab")):
            if named != (self.options.library or named):
                problem = f"the copy keeps its own library, {quote(named)}."
                changes.log.add("DST022", problem, tag="952", value=named)

    def _add_control_fields(self, changes: Changes) -> None:
        record, now = changes.record, self.options.now()
        source = [code.strip() for code in values(record.first("040") or "", "a")]
        made = {
            "003": next(filter(None, [self.options.library, *source]), "local"),
            "005": new_005(now),
            "008": new_008(str(record.leader), now),
        }
        for tag in self.facts["wanted"]:
            if not record.first(tag):
                changes.add((tag, made[tag]), "Koha's default framework wants it")

    def _move_foreign_fields(self, changes: Changes) -> None:
        """A 942 or 952 is meant for Koha if a table's mapping made it, or if the record has Koha's marks."""
        record = changes.record
        is_mapped = self.is_reading_table()
        is_from_koha = any(map(is_koha_copy, record.bodies("952"))) or any(
            len(values(body, "cd")) == 2 and len(set(values(body, "cd"))) == 1
            for body in record.bodies("999")
        )
        for field in changes.each("942", "952", "999"):
            tag, body = field
            if tag == "952" and (is_mapped or is_koha_copy(body)):
                continue
            types = values(body, "c")
            if tag == "942" and types and (is_mapped or is_from_koha or types == [self.options.item_type]):
                continue
            moved = make_body(body[:2], [("i", f"Former {tag}"), *subfields(body)])
            changes.replace(field, [(self.facts["moved-to"], moved)], "DST021")

    def _field(self, copy: Copy, record: Record) -> Pair:
        """Complete a copy with the user's codes. A value that Koha cannot store goes in its note."""
        copy = {code: value for code, value in copy.items() if code not in self.facts["own-subfields"]}
        library = copy.get("a") or copy.get("b") or self.options.library
        own_types = values(record.first("942") or "", "c")
        item_type = next(filter(None, [copy.get("y"), *own_types, self.options.item_type]), None)
        if not library or not item_type:
            flags = [flag for flag, code in (("--library", library), ("--item-type", item_type)) if not code]
            problem = f"there are copies, and Koha needs {' and '.join(flags)} for them."
            raise MarcamcError("DST023", problem, file=record.file, location=record.place)
        copy = {"a": library, "b": library, "y": item_type} | copy
        notes = [copy.get("x", "")]
        if "d" in copy:
            try:
                copy["d"] = date.fromisoformat(copy["d"]).isoformat()
            except ValueError:
                notes.append(f"Acquired: {copy.pop('d')}")
        if "g" in copy and not _PRICE(copy["g"]):
            notes.append(f"Price: {copy.pop('g')}")
        if len(copy.get("c", "")) > self.facts["longest"]["c"]:
            notes.append(f"Location: {copy.pop('c')}")
        if any(notes):
            copy["x"] = "; ".join(filter(None, notes))
        return "952", make_body("  ", copy.items())


def _warn_of_private_notes(changes: Changes) -> None:
    """Koha is the staff's catalogue too, so it gets them. No finding has their text."""
    pairs = changes.record.pairs
    for tag in sorted({tag for tag, body in pairs if tag[0] == "5" and split_private(tag, body, pairs)[1]}):
        changes.log.add("DST025", f"field {tag} has text for staff only, and stays in the record.", tag=tag)


def _copies_in(body: str) -> list[Copy]:
    """Split a 952 into one copy for each barcode, and join any other subfield that repeats."""
    copy: Copy = {}
    for code, value in subfields(body):
        if value := value.strip():
            is_joined = code in copy and code not in "abpy"
            copy[code] = f"{copy[code]}{' ' if code == 'o' else '; '}{value}" if is_joined else value
    return _for_each_barcode(copy, body)


def _for_each_barcode(copy: Copy, body: str) -> list[Copy]:
    """Repeat a copy for each barcode in a field. One $p may list several: `31001; 31002`."""
    listed = [text.strip() for value in values(body, "p") for text in _BETWEEN_BARCODES.split(value)]
    bare = {code: value for code, value in copy.items() if code != "p"}
    return [copy | {"p": barcode} for barcode in listed if barcode] or [bare]


def _mapped(tag: str, body: str) -> Copy:
    copy = {}
    for code, sources in facts_of("koha")["copies"][tag].items():
        if parts := [value.strip() for value in values(body, sources) if value.strip()]:
            copy[code] = (" " if code == "o" else "; ").join(parts)
    return copy


def _copies_in_holdings(record: Record) -> list[Copy]:
    """Make a copy of each 876, with the place in its 852, and of each other 852 that says more than $a."""
    places = [body for body in record.bodies("852") if values(body, "3") != [OWN_CONTAINERS]]
    copies, used = [], set()
    for item in record.bodies("876", "877", "878"):
        place = _place_of(item, places)
        shelved = _mapped("852", places[place]) if place is not None else {}
        barcode = shelved.pop("p", None)
        copies.append(shelved | _mapped("876", item))
        if barcode in (None, copies[-1].setdefault("p", barcode or "")):
            used.add(place)
    for place, body in enumerate(places):
        if place not in used and (copy := _mapped("852", body)):
            copies += _for_each_barcode(copy, body)
    return [{code: value for code, value in copy.items() if value} for copy in copies]


def _place_of(item: str, places: list[str]) -> int | None:
    """Find the 852 of an 876: by the link in $8, the barcode or the copy number, or as the only one."""
    for code in "80pt":
        wanted = [value.partition(".")[0] for value in values(item, code)]
        for place, body in enumerate(places):
            if wanted and wanted == [value.partition(".")[0] for value in values(body, code)]:
                return place
    return 0 if len(places) == 1 else None
