"""OVERFLOW.DBF: what a record has beyond the paper's columns, and how it is put back.

It has a row for each record: its number, a checksum of its row in each main table, its control
number, and a memo. Each line of the memo opens with a word:

    LEADER 01485nbc  2200373 a 4500
    CELLS CONTR 1c291c TITLESTATE …   a checksum of each entry that went into a column
    ORDER 0 7 …                       the place in the record of each of those entries
    FIELD 12 0 856 42$uhttp://…       a whole field: its place, and how much of it a cut cell shows
    CODES SUBJECTS abcd efgh          codes that did not fit their cell
    ACCENTS APART                     the record has `e` and an accent wherever the tables have `é`

Record 0 has `VERSION`, the version of this form and the code page of all the tables.
The cells are the data. The checksums only tell which entries are still as they were written.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from zlib import crc32

from marcamc.core.diagnostics import Log, quote
from marcamc.core.escapes import expand, reference
from marcamc.core.record import SUBFIELD, Pair
from marcamc.formats.zboray.layout import Slot
from marcamc.formats.zboray.notation import Entry, Notation
from marcamc.formats.zboray.typed import PEOPLE, language_of, with_indicators

COLUMN_NAMES = ("RECNUM", "ROWSUMS", "CONTROL", "REST")
_UNSAFE = re.compile(r"[\0-\x1c\x7f$]| \Z")
_SAFE = re.compile(r"[\x1f -#%'-~]*+(?<! )")
_SAME_ENDING = 12
"""If an edited cell still ends with this much of what a cut field showed, the field goes on as it did."""

Entries = list[tuple[Slot, list[Entry]]]


def row_sum(cells: Iterable[str]) -> int:
    return crc32(SUBFIELD.join(cells).encode("utf-8", "replace"))


def cell_sums(entries: Entries) -> str:
    """The name of each column that has entries, and then their checksums."""
    words = []
    for slot, found in entries:
        words.append(slot.name)
        for tag, text in found:
            words.append(crc32((tag + text).encode()).to_bytes(4)[:3].hex())
    return " ".join(words)


def _entry_sums(slot: Slot, entries: list[Entry]) -> list[str]:
    return cell_sums([(slot, entries)]).split()[1:]


Whole = tuple[Pair, int]
"""A field that no cell holds exactly, and how many characters of its body a cut cell shows."""


@dataclass
class Stored:
    """A record's part of the overflow."""

    leader: str = ""
    cells: str = ""
    order: Sequence[int] = ()
    wholes: dict[int, Whole] = field(default_factory=dict)
    codes: dict[str, str] = field(default_factory=dict)
    accents_apart: bool = False

    def items(self, notation: Notation) -> Iterator[str]:
        def exact(text: str) -> str:
            return (text if _SAFE.fullmatch(text) else notation.escaped(text, _UNSAFE)).replace(SUBFIELD, "$")

        yield f"LEADER {exact(self.leader)}"
        yield f"CELLS {self.cells}".rstrip(" ")
        yield " ".join(["ORDER", *map(str, self.order)])
        for place, ((tag, body), shown) in sorted(self.wholes.items()):
            plain_tag = tag if tag.isdigit() and tag.isascii() else reference(tag)
            yield f"FIELD {place} {shown} {plain_tag} {exact(body)}".rstrip(" ")
        for column, codes in self.codes.items():
            yield f"CODES {column} {codes}"
        if self.accents_apart:
            yield "ACCENTS APART"

    @classmethod
    def parse(cls, memo: str) -> Stored:
        """Raises ValueError if the items are not as they were written."""
        stored = cls()
        for item in memo.strip("\n").split("\n"):
            word, _, rest = item.partition(" ")
            if word == "FIELD":
                place, shown, tag, *body = rest.split(" ", 3)
                pair = expand(tag), expand("".join(body).replace("$", SUBFIELD))
                stored.wholes[int(place)] = pair, int(shown)
            elif word == "LEADER":
                stored.leader = expand(rest.replace("$", SUBFIELD))
            elif word == "CELLS":
                stored.cells = rest
            elif word == "ORDER":
                stored.order = list(map(int, rest.split()))
            elif item == "ACCENTS APART":
                stored.accents_apart = True
            elif word != "CODES":
                raise ValueError(item)
        sums_given = len(_SUM.findall(f" {stored.cells}"))
        if len(stored.leader) != 24 or sums_given != len(stored.order):
            raise ValueError(stored.leader)
        return stored

    def by_column(self) -> dict[str, list[tuple[str, int]]]:
        """The checksum and the place of each entry that was written."""
        found: dict[str, list[tuple[str, int]]] = {}
        places, column = iter(self.order), ""
        for word in self.cells.split():
            if _SUM.fullmatch(f" {word}"):
                found.setdefault(column, []).append((word, next(places)))
            else:
                column = word
        return found

    def changed_columns(self, entries: Entries) -> tuple[set[str], set[str]]:
        """The names of the columns whose entries differ from those written, and of those that do not."""
        was = {name: [checksum for checksum, _ in found] for name, found in self.by_column().items()}
        now = {slot.name: _entry_sums(slot, found) for slot, found in entries}
        same = {name for name in was if was[name] == now.get(name)}
        return (was.keys() | now.keys()) - same, same

    def unchanged_fields(self, entries: Entries, notation: Notation) -> list[Pair]:
        places, wholes, read = iter(self.order), self.wholes, notation.read
        pairs = {place: pair for place, (pair, _) in wholes.items()}
        for slot, found in entries:
            for entry in found:
                if (place := next(places)) not in wholes:
                    pairs[place] = read(slot, entry)[:2]
        return [pairs[place] for place in sorted(pairs)]

    def edited_fields(self, entries: Entries, notation: Notation, log: Log) -> list[Pair]:
        """The record with each edit made where it belongs. What no cell showed stays as it was."""
        was, shown = self.by_column(), set(self.order)
        placed = [
            (float(place), pair, False) for place, (pair, _) in self.wholes.items() if place not in shown
        ]
        added, kept = [], set()
        for slot, found in entries:
            before = was.get(slot.name, [])
            for entry, (place, former, same) in zip(
                found, _line_up(before, _entry_sums(slot, found)), strict=True
            ):
                tag, body, unsaid = notation.read(slot, entry)
                whole = self.wholes.get(former) if former is not None else None
                if whole and (same or _ends_alike(body, whole)):
                    tag, body = whole[0] if same else (tag, body + whole[0][1][whole[1] :])
                    kept.add(former)
                if place is None:
                    added.append(((tag, body), unsaid))
                else:  # a corrected name keeps its indicators, unless it has gained a source
                    keeps = same or (former is not None and tag in PEOPLE and SUBFIELD + "2" not in body)
                    placed.append((place, (tag, body), unsaid and not keeps))
        for former in sorted(shown.intersection(self.wholes) - kept):
            (tag, body), length = self.wholes[former]
            if length:
                unseen = quote(body[length:].replace(SUBFIELD, "$"), 300)
                log.add(
                    "ZBO021",
                    f"the cell was edited, so the end that did not fit is dropped: {unseen}.",
                    tag=tag,
                )
        fields = [(pair, unsaid) for _, pair, unsaid in sorted(placed, key=lambda field: field[0])]
        for pair, unsaid in added:
            earlier = [i for i, (other, _) in enumerate(fields, 1) if other[0] <= pair[0]]
            fields.insert(earlier[-1] if earlier else 0, (pair, unsaid))
        pairs = [pair for pair, _ in fields]
        language = language_of(pairs)
        return [
            (pair[0], with_indicators(notation, pair, pairs, language)) if new else pair
            for pair, new in fields
        ]


_SUM = re.compile(r" [0-9a-f]{6}")


def more_codes(memo: str, column: str) -> list[str]:
    """The codes that did not fit a column's cell."""
    return memo.partition(f"\nCODES {column} ")[2].partition("\n")[0].split()


def _ends_alike(edited: str, whole: Whole) -> bool:
    (_, body), shown = whole
    return shown >= 2 * _SAME_ENDING and edited.endswith(body[shown - _SAME_ENDING : shown])


def _line_up(was: list[tuple[str, int]], now: list[str]) -> Iterator[tuple[float | None, int | None, bool]]:
    """For each entry of a column: its place, the place of the entry it was, and whether it is unchanged."""
    from difflib import SequenceMatcher

    sums = [checksum for checksum, _ in was]
    places = dict(was)
    for _, start, end, first, last in SequenceMatcher(None, sums, now, autojunk=False).get_opcodes():
        for step, checksum in enumerate(now[first:last]):
            if start + step < end:
                old, place = was[start + step]
                yield place, place if old == checksum else places.get(checksum, place), checksum in places
            else:
                beside = None if not was else was[end - 1][1] + 0.5 if end else was[0][1] - 0.5
                yield beside, places.get(checksum), checksum in places
