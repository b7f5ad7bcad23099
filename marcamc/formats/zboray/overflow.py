"""OVERFLOW.DBF: store and restore the parts of a record that the paper's columns cannot hold.

It has a row for each record: its number, a checksum of its row in each main table, its control
number, and a memo. Each line of the memo opens with a word:

    LEADER 01485nbc  2200373 a 4500
    CELLS CONTR 1c291c TITLESTATE …   a checksum of each entry that went into a column
    ORDER 0 7 …                       the place in the record of each of those entries
    FIELD 12 0 856 42$uhttp://…       a whole field: its place, and how much of it a cut cell shows
    FIELD 9 -8 650 #4$aArt            a further field of the entry at place 7, which was typed as `A; Art`
    CODES SUBJECTS abcd efgh          codes that did not fit their cell
    ACCENTS APART                     the record has `e` and an accent wherever the tables have `é`

A field that a cell shows under an AMC tag has both a place in ORDER and a FIELD line.
An entry that gives no field, such as a key that only links tables, has the place -1.
The memo of a row that was typed in dBASE, and never saved by marcamc, is the one word TYPED.
Record 0 has `VERSION`, the version of this form and the code page of all the tables. A second line,
TYPED, says that the tables are a site's own, in which plain text is a subject of the site's thesaurus.
The cells are the data. The checksums only tell which entries are still as they were written.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import repeat
from operator import itemgetter
from zlib import crc32

from marcamc.core.diagnostics import Log, quote
from marcamc.core.escapes import expand, reference
from marcamc.core.record import SUBFIELD, Pair
from marcamc.formats.zboray.hand_typed import PEOPLE, language_of, split_headings, with_all_indicators
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import CellEntry, CellNotation, ParsedField

COLUMN_NAMES = ("RECNUM", "ROWSUMS", "CONTROL", "REST")
TYPED = "TYPED"
NO_FIELD = -1
UNPRINTABLE = re.compile(r"[\0-\x1f\x7f]")
_UNSAFE = re.compile(r"[\0-\x1c\x7f$]| \Z")
_SAFE = re.compile(r"[\x1f -#%'-~]*+(?<! )")
_SUM = re.compile(r" [0-9a-f]{6}")
_SAME_ENDING = 12
"""If an edited cell still ends with this much of what a cut field showed, the field goes on as it did."""

ColumnEntries = list[tuple[LayoutColumn, list[CellEntry]]]


def row_sum(cells: Iterable[str]) -> int:
    return crc32(SUBFIELD.join(cells).encode("utf-8", "replace"))


def cell_sums(entries: ColumnEntries) -> str:
    """The name of each column that has entries, and then their checksums."""
    words = []
    for column, found in entries:
        words.append(column.name)
        for tag, text in found:
            words.append(crc32((tag + text).encode()).to_bytes(4)[:3].hex())
    return " ".join(words)


def _entry_sums(column: LayoutColumn, entries: list[CellEntry]) -> list[str]:
    return cell_sums([(column, entries)]).split()[1:]


OverflowField = tuple[Pair, int]
"""A field that no cell holds exactly, and how many characters of its body a cut cell shows. A further
field of an entry has `part_of` that entry's place instead."""


def part_of(place: int) -> int:
    return -1 - place


@dataclass
class OverflowMemo:
    """A record's part of the overflow."""

    leader: str = ""
    cells: str = ""
    order: list[int] = field(default_factory=list)
    wholes: dict[int, OverflowField] = field(default_factory=dict)
    codes: dict[str, str] = field(default_factory=dict)
    accents_apart: bool = False

    def lines(self, notation: CellNotation) -> Iterator[str]:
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
    def parse(cls, memo: str) -> OverflowMemo:
        """Parse a memo. Raises ValueError if it is damaged."""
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

    def use_names_of(self, columns: list[LayoutColumn]) -> None:
        """Rename the columns that were written under another spelling, as by a site's layout file.

        A record saved under the paper's CONTR is then still itself when a drafted layout says CONTRNO.
        """
        own = {column.name for column in columns}
        names = {
            other: column.name for column in reversed(columns) for other in column.also if other not in own
        }
        self.cells = " ".join([names.get(word, word) for word in self.cells.split()])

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

    def changed_columns(self, entries: ColumnEntries) -> tuple[set[str], set[str]]:
        """The names of the columns whose entries differ from those written, and of those that do not."""
        was = {name: [checksum for checksum, _ in found] for name, found in self.by_column().items()}
        now = {column.name: _entry_sums(column, found) for column, found in entries}
        same = {name for name in was if was[name] == now.get(name)}
        return (was.keys() | now.keys()) - same, same

    def unchanged_fields(self, entries: ColumnEntries, notation: CellNotation) -> list[Pair]:
        places, wholes, read = iter(self.order), self.wholes, notation.read
        pairs = {place: pair for place, (pair, _) in wholes.items()}
        for column, found in entries:
            for entry in found:
                if (place := next(places)) not in wholes:
                    pairs[place], _ = read(column, entry)
        pairs.pop(NO_FIELD, None)
        return [pairs[place] for place in sorted(pairs)]

    def _hidden_fields(self, entries: ColumnEntries) -> Iterator[tuple[float, ParsedField]]:
        """Yield the fields that have no entry, and the further fields of entries that are unchanged."""
        now = {column.name: _entry_sums(column, found) for column, found in entries}
        written = [(name, *entry) for name, found in self.by_column().items() for entry in found]
        unchanged = {part_of(place) for name, checksum, place in written if checksum in now.get(name, ())}
        shown = set(self.order)
        for place, (pair, length) in self.wholes.items():
            if place not in shown and (length >= 0 or length in unchanged):
                yield place, (pair, False)

    def _as_shown(self, notation: CellNotation) -> dict[int, OverflowField]:
        shown = notation.stand_ins.shown
        return {place: (shown(pair), length) for place, (pair, length) in self.wholes.items()}

    def _split(self, pair: Pair, notation: CellNotation, former: int | None) -> list[ParsedField]:
        """Split the headings of a changed entry, if the tables are a site's own or it had several before."""
        tag, body = pair
        had_several = former is not None and any(
            shown == part_of(former) for _, shown in self.wholes.values()
        )
        bodies = split_headings(tag, body) if notation.is_typed or had_several else [body]
        return [((tag, each), True) for each in bodies]

    def edited_fields(self, entries: ColumnEntries, notation: CellNotation, log: Log) -> list[Pair]:
        """Apply the edits of the cells, each at its place. Fields that no cell showed stay as they were."""
        was, shown = self.by_column(), set(self.order)
        placed = list(self._hidden_fields(entries))
        stand_ins, as_shown = notation.stand_ins, self._as_shown(notation)
        added, kept = [], set()
        for column, found in entries:
            matches = _line_up(was.get(column.name, []), _entry_sums(column, found))
            for entry, (place, former, same) in zip(found, matches, strict=True):
                if same and former == NO_FIELD:
                    continue
                (tag, body), unsaid = notation.read(column, entry)
                if former is not None and former in self.wholes:
                    original, _ = self.wholes[former]
                    if restored := _restored((tag, body), as_shown[former], same):
                        tag, body = restored
                        kept.add(former)
                    if as_shown[former] != self.wholes[former]:
                        tag, body = original if same else stand_ins.edited(original, (tag, body))
                        unsaid = False
                fields = [((tag, body), unsaid)]
                if unsaid and not same:
                    fields = self._split((tag, body), notation, former)
                if place is None or place == NO_FIELD:
                    added += fields
                else:
                    placed += zip(repeat(place), _keeping_indicators(fields, same, former))
        for former in sorted(shown.intersection(self.wholes) - kept):
            _report_dropped_end(as_shown[former], log)
        return _completed(added, placed, notation)


def whole_fields(memo: str, tag_start: str) -> list[Pair]:
    """Find a memo's fields whose tag begins so, without parsing the rest of it."""
    found = re.findall(rf"\nFIELD \d+ -?\d+ (?={tag_start})(\d{{3}}) (.*)", memo)
    return [(tag, expand(body.replace("$", SUBFIELD))) for tag, body in found]


def more_codes(memo: str, column: str) -> list[str]:
    """The codes that did not fit a column's cell."""
    return memo.partition(f"\nCODES {column} ")[2].partition("\n")[0].split()


def _completed(
    added: list[ParsedField], placed: list[tuple[float, ParsedField]], notation: CellNotation
) -> list[Pair]:
    """Put the fields in order, and give them the indicators that their entries left unsaid."""
    fields = _inserted(added, [field for _, field in sorted(placed, key=itemgetter(0))])
    return with_all_indicators(notation, fields, language_of([pair for pair, _ in fields]))


def _keeping_indicators(
    fields: list[ParsedField], is_unchanged: bool, former: int | None
) -> list[ParsedField]:
    """An unchanged entry keeps its indicators. So does a corrected name, unless it has gained a source."""
    kept = []
    for (tag, body), unsaid in fields:
        is_corrected_name = former is not None and tag in PEOPLE and SUBFIELD + "2" not in body
        kept.append(((tag, body), unsaid and not is_unchanged and not is_corrected_name))
    return kept


def _restored(parsed: Pair, whole: OverflowField, is_unchanged: bool) -> Pair | None:
    """The whole field for an unchanged cell, or with its hidden end for one that still ends the same."""
    (tag, edited), ((whole_tag, body), shown) = parsed, whole
    if is_unchanged:
        return whole_tag, body
    ends_alike = shown >= 2 * _SAME_ENDING and edited.endswith(body[shown - _SAME_ENDING : shown])
    return (tag, edited + body[shown:]) if ends_alike else None


def _report_dropped_end(whole: OverflowField, log: Log) -> None:
    (tag, body), shown = whole
    if shown:
        end = body[shown:].replace(SUBFIELD, "$")
        message = f"the cell was edited, so the end that did not fit is dropped: {quote(end, 300)}."
        log.add("ZBO021", message, tag=tag, value=end)


def _inserted(added: list[ParsedField], fields: list[ParsedField]) -> list[ParsedField]:
    """Insert each added field after the last one whose tag is no higher."""
    for (tag, body), unsaid in added:
        earlier = [i for i, ((other, _), _) in enumerate(fields, 1) if other <= tag]
        fields.insert(max(earlier, default=0), ((tag, body), unsaid))
    return fields


def _line_up(was: list[tuple[str, int]], now: list[str]) -> Iterator[tuple[float | None, int | None, bool]]:
    """For each entry of a column: its place, the place of the entry it was, and whether it is unchanged."""
    from difflib import SequenceMatcher

    sums = [checksum for checksum, _ in was]
    places, in_order = dict(was), [place for _, place in was]
    for _, start, end, first, last in SequenceMatcher(None, sums, now, autojunk=False).get_opcodes():
        for step, checksum in enumerate(now[first:last]):
            if start + step < end:
                old, place = was[start + step]
                yield place, place if old == checksum else places.get(checksum, place), checksum in places
            else:
                beside = None if not was else in_order[end - 1] + 0.5 if end else in_order[0] - 0.5
                yield beside, places.get(checksum), checksum in places
