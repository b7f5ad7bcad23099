"""Look up subjects: the entries of a subject table, or else the headings that the records have."""

from __future__ import annotations

import heapq
import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from marcamc.cataloguing import display
from marcamc.commands.catalogue.listing import Listing
from marcamc.commands.catalogue.references import SubjectReferences
from marcamc.commands.catalogue.results import Subject
from marcamc.core.escapes import protect
from marcamc.core.record import Pair, subfields
from marcamc.formats.zboray import overflow
from marcamc.formats.zboray.in_place.code_lists import CodeList
from marcamc.formats.zboray.in_place.columns import all_cells, all_entries
from marcamc.formats.zboray.in_place.database import Database, StoredRow
from marcamc.formats.zboray.in_place.words import entry_words, words_of

_CODE = re.compile(r"[^\s,;]+")
_BETWEEN_HEADINGS = re.compile(r"(?<!&#x....);(?![^(]*\))|\$a")
_TYPED_TAG = re.compile(r"^6\d\d +(?=[A-Z])")


def heading_text(pair: Pair) -> str:
    return "; ".join(["--".join(steps) for steps in display.headings(*pair)])


def field_words(pair: Pair) -> str:
    return entry_words(_field_text(pair))


def _field_text(pair: Pair) -> str:
    _, body = pair
    return protect(" ".join([value for code, value in subfields(body) if not code.isdigit()])).replace(
        "$", " "
    )


def best_matches(text: str, words: Mapping[str, str], limit: int) -> list[str]:
    """Rank keys by their words: those that begin with a text, and then those that have each of its words."""
    sought = entry_words(text)
    starting = heapq.nsmallest(limit, [(each, key) for key, each in words.items() if each.startswith(sought)])
    parts = sorted([f" {word}" for word in sought.split()], key=len)
    if len(starting) < limit and parts:
        longest = parts[-1][1:]
        likely = [
            (each, key) for key, each in words.items() if longest in each and not each.startswith(sought)
        ]
        starting += heapq.nsmallest(
            limit, [pair for pair in likely if all(part in f" {pair[0]}" for part in parts)]
        )
    return [key for _, key in starting[:limit]]


class SubjectIndex(ABC):
    """The rows that use each subject, under a key of the subclass's."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._rows: defaultdict[str, list[int]] = defaultdict(list)

    def rows(self, key: str, *, with_deleted: bool = False) -> list[int]:
        is_live = self._database.is_live
        return [row for row in sorted(set(self._rows.get(key, ()))) if with_deleted or is_live[row]]

    def update(self, before: StoredRow | None, after: StoredRow) -> None:
        """Index a row that was saved."""
        row = after.joined.number
        for key in self._keys_of(before) if before else ():
            self._rows[key] = [other for other in self._rows[key] if other != row]
        for key in self._keys_of(after):
            self._add(key, row)

    def _add(self, key: str, row: int) -> None:
        self._rows[key].append(row)

    @abstractmethod
    def _keys_of(self, stored: StoredRow) -> Iterable[str]: ...

    @abstractmethod
    def look_up(self, text: str, limit: int) -> list[Subject]: ...


class CodedSubjects(SubjectIndex):
    """Its keys are codes in lower case."""

    def __init__(self, database: Database, codes: CodeList) -> None:
        super().__init__(database)
        self.codes, known = codes, codes.words
        self._place = next(place for place in database.reader.places if place.column is codes.column)
        for row, cell in enumerate(all_cells(database, self._place), 1):
            whole = cell.strip().lower()  # a code may have a blank in it
            for code in [whole] if whole in known else _CODE.findall(whole):
                self._rows[code].append(row)
        for row, memo in database.all_memos("\nCODES "):
            for code in overflow.more_codes(memo, codes.column.name):
                self._rows[code.lower()].append(row)

    def _keys_of(self, stored: StoredRow) -> list[str]:
        row = stored.parts[self._place.part]
        in_cell = self.codes.table.codes_in(row.cells[self._place.position]) if row else []
        more = overflow.more_codes(stored.joined.memo or "", self.codes.column.name)
        return [code.lower() for code in in_cell + more]

    @cached_property
    def references(self) -> SubjectReferences:
        return SubjectReferences(self._database)

    def code_of(self, heading: str) -> str | None:
        """Find the code of a heading as it is printed, or as its authority record had it."""
        former = self.references.former_headings.get(entry_words(heading))
        return next(iter(self.codes.alike(heading)), former if former in self.codes.words else None)

    def pair(self, code: str) -> Pair | None:
        """Decode a code's entry. One that was typed with several headings is given as it stands."""
        if (entry := self.codes.entry(code.strip())) is None:
            return None
        fields = self.codes.fields(entry)
        return fields[0] if len(fields) == 1 else self._database.notation.read(self.codes.column, entry)[0]

    def subject(self, code: str) -> Subject | None:
        code = code.strip().lower()
        if (pair := self.pair(code)) is None:
            return None
        see_from = tuple(self.references.see_from.get(code, ()))
        see_also = tuple(map(self._current, self.references.see_also.get(code, ())))
        count = len(self.rows(code))
        return Subject(self.codes.as_typed(code), *pair, heading_text(pair), count, see_from, see_also)

    def _current(self, heading: str) -> str:
        pair = self.pair(self.code_of(heading) or "")
        return heading_text(pair) if pair else heading

    @cached_property
    def _unused_forms(self) -> dict[str, list[str]]:
        """The codes that each form which is not used leads to."""
        found = defaultdict(list)
        for code, forms in self.references.see_from.items():
            for form in forms:
                found[form].append(code)
        for form, heading in self.references.see:
            found[form] += filter(None, [self.code_of(heading)])
        return found

    @cached_property
    def _unused_words(self) -> dict[str, str]:
        return {form: entry_words(form) for form in self._unused_forms}

    def look_up(self, text: str, limit: int) -> list[Subject]:
        found: dict[str, Subject] = {}
        for code, referred_from in self._candidates(text, limit):
            if len(found) >= limit:
                break
            if code not in found and (subject := self.subject(code)):
                found[code] = replace(subject, referred_from=referred_from)
        return list(found.values())

    def _candidates(self, text: str, limit: int) -> Iterator[tuple[str, str]]:
        """Yield codes, best first, each with the form or heading that refers to it, if one does."""
        typed, sought = text.strip().lower(), entry_words(text)
        direct = best_matches(text, self.codes.words, limit)
        forms = best_matches(text, self._unused_words, limit) if sought else []
        referred = [(code, form) for form in forms for code in self._unused_forms[form]]
        yield typed, ""
        yield from ((code, "") for code in direct if self.codes.words[code] == sought)
        yield from ((code, form) for code, form in referred if self._unused_words[form] == sought)
        yield from ((code, "") for code in direct)
        yield from referred
        if typed:
            yield from ((code, "") for code in sorted(self.codes.words) if code.startswith(typed))
        for code in [typed, *direct, *[code for code, _ in referred]] if typed else ():
            for heading in self.references.see_also.get(code, ()):
                if (other := self.code_of(heading)) and (pair := self.pair(code)):
                    yield other, heading_text(pair)


def _heading_keys(texts: list[str], rows: list[int]) -> Iterator[tuple[str, int]]:
    """Pair each entry's words with its row. One typed as `A; B` or `691 A` also gives those of A and B."""
    texts, rows = list(texts), list(rows)
    for place in [i for i, text in enumerate(texts) if ";" in text or "$a" in text[7:] or text[:1] == "6"]:
        parts = _BETWEEN_HEADINGS.split(_TYPED_TAG.sub("", texts[place], 1))
        texts += parts
        rows += [rows[place]] * len(parts)
    return zip(words_of(texts), rows, strict=True)


class UsedSubjects(SubjectIndex):
    """Its keys are the words of headings. A cut cell gives a key too, so records are read to confirm one."""

    def __init__(self, database: Database, listing: Listing) -> None:
        super().__init__(database)
        self._listing = listing
        columns = dict.fromkeys(place.column for place in database.reader.places)
        self._columns = [column for column in columns if column.tag.startswith("6")]
        for column in self._columns:
            rows, _, texts = all_entries(database, column)
            for key, row in _heading_keys(texts, rows):
                self._rows[key].append(row)
        wholes = [
            (row, pair) for row, memo in database.all_memos(" 6") for pair in overflow.whole_fields(memo, "6")
        ]
        for key, (row, _) in zip(words_of([_field_text(pair) for _, pair in wholes]), wholes, strict=True):
            self._rows[key].append(row)
        self._words = {key: key for key in self._rows}

    def _keys_of(self, stored: StoredRow) -> list[str]:
        texts = [text for column in self._columns for _, text in stored.entries.get(column, [])]
        wholes = overflow.whole_fields(stored.joined.memo or "", "6")
        return [key for key, _ in _heading_keys(texts, [0] * len(texts))] + list(map(field_words, wholes))

    def _add(self, key: str, row: int) -> None:
        super()._add(key, row)
        self._words[key] = key

    def look_up(self, text: str, limit: int) -> list[Subject]:
        found: list[Subject] = []
        for key in best_matches(text, self._words, 5 * limit):
            if len(found) < limit and (rows := self.rows(key)):
                pairs = self._listing.record_or_blank(rows[0]).pairs
                own = {pair[0]: pair for pair in pairs if pair[0][0] == "6" and field_words(pair) == key}
                found += [Subject("", *pair, heading_text(pair), len(rows)) for pair in own.values()]
        return found[:limit]
