"""Give each subject, host and location a four-letter code, and keep the tables of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import product
from string import ascii_lowercase, digits

from dbase_bridge import Column
from marcamc.cataloguing.filing import fold
from marcamc.core.diagnostics import quote
from marcamc.core.escapes import expand
from marcamc.core.scratch import DiskMap, Spool
from marcamc.formats.zboray import structures
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, CodeTableSpec, LayoutColumn, ZborayLayout
from marcamc.formats.zboray.notation import MARK, OPENING, CellEntry, CellNotation, mark

PLAIN_CODE = re.compile(r"(?:(?![,;])[!-~])+")

OpenTable = Callable[[str, list[Column], Sequence[Column]], list[Sequence[object]]]
"""Takes a table's name, its columns and those that it is indexed on. Gives the list for its rows."""


def mnemonic(entry: str, is_person: bool) -> str:
    """`thea` for Theater, and `beal` for Berkman, Alexander."""
    names = [re.sub("[^a-z]", "", name) for name in fold(expand(entry)).split(",", 1)]
    letters = names[0][:2] + names[-1][:2] if is_person and len(names) > 1 and names[1] else "".join(names)
    return letters[:4].ljust(4, "x")


def join_entry(indicators: str, entry: str, subfields: Sequence[tuple[str, str]]) -> str:
    """The text of a field, from its row in a table of codes and its rows of subfields."""
    if indicators and not OPENING.match(entry):
        entry = indicators + (entry if MARK.match(entry) or not entry else f"$a{entry}")
    return entry + "".join([mark(code, text) if code else text for code, text in subfields])


def split_entry(
    text: str, spec: CodeTableSpec, notation: CellNotation, *, splits: bool
) -> tuple[str, str, list[tuple[str, str]]]:
    """Split an entry into indicators, heading and later subfields, up to the first that must be cut."""
    if not splits:
        return "", notation.fitted(text, spec.width), []
    opening = OPENING.match(text)
    first, *rest = MARK.split(text[opening.end() :] if opening else text)
    later = list(zip(rest[::2], rest[1::2], strict=True))[: structures.MOST]
    if opening and later:
        code, value = later.pop(0)
        first = value if code == "a" else mark(code, value)
    heading, subfields = notation.fitted(first, spec.width), []
    for code, value in later if heading == first else ():
        if fitted := notation.fitted(value, spec.subfield_width):
            subfields.append((code, fitted))
        if fitted != value:
            break
    return opening[0] if opening else "", heading, subfields


class FreeCodes:
    """The codes of four letters or digits that are not taken yet."""

    def __init__(self) -> None:
        self._taken = bytearray(36**4)
        self._spare: dict[str, Iterator[str]] = {}
        self._offered: dict[str, str] = {}

    def claim(self, code: str) -> bool:
        """Reserve a code in lower case. False if it is one of four letters or digits, and is taken."""
        if len(code) == 4 and code.isascii() and code.isalnum():
            if self._taken[int(code, 36)]:
                return False
            self._taken[int(code, 36)] = True
        return True

    def propose(self, tag: str, heading: str) -> str | None:
        """Find the mnemonic, or else the free code that shares the longest start with it."""
        wanted = mnemonic(MARK.sub(" ", OPENING.sub("", heading)), tag in ("100", "600", "700"))
        for start in (wanted[:length] for length in (4, 3, 2, 1, 0)):
            alphabet = ascii_lowercase if start else ascii_lowercase + digits
            codes: Iterator[str] = map(start.__add__, map("".join, product(alphabet, repeat=4 - len(start))))
            if len(start) < 3:  # a long run of taken codes is passed only once
                codes = self._spare.setdefault(start, codes)
                if (last := self._offered.get(start)) and not self._taken[int(last, 36)]:
                    return last
            for code in codes:
                if not self._taken[int(code, 36)]:
                    if len(start) < 3:
                        self._offered[start] = code
                    return code
        return None


class CodeTableWriter:
    """One table of codes as it is written, with its tables of subfields."""

    def __init__(
        self, column: LayoutColumn, layout: ZborayLayout, notation: CellNotation, open_table: OpenTable
    ) -> None:
        self._spec, self._notation = layout.codes[column.target], notation
        self._types = {tag: type for type, tag in layout.tags_by_type(column).items()}
        self._splits = self._spec.has_subfields and column.tag not in ONE_TO_A_CELL
        self._key = key = structures.code_column(column.width)
        columns = structures.code_columns(key, self._spec, bool(self._types))
        self._table = open_table(column.target, columns, [key])
        names = layout.subfield_tables(column)
        tables = {
            name: open_table(name, structures.subfield_columns(key, self._spec), [key, structures.SEQ])
            for name in dict.fromkeys(names.values())
        }
        self._subfields = {type: tables[name] for type, name in names.items()}
        self.entries: Spool[tuple[str, CellEntry]] = Spool()
        """Each code that has been written, with its entry."""
        self._known = DiskMap[str]()
        self._site_codes = DiskMap[str]()
        """The tag and text of each entry that kept its code, by that code in lower case."""
        self.kept = self.made = 0
        """How many entries have the code that they came with, and how many a new one."""
        self._free = FreeCodes()
        self.code = lru_cache(maxsize=20_000)(self._code)

    def close(self) -> None:
        self._known.close()
        self._site_codes.close()

    def keep(self, code: str, entry: CellEntry) -> str | None:
        """Store an entry under the code that it has in an input. Return what had to change, if anything."""
        tag, whole = entry
        indicators, heading, subfields = split_entry(whole, self._spec, self._notation, splits=self._splits)
        text = join_entry(indicators, heading, subfields)
        if not heading:
            return "is left out, since its entry is empty"
        if self._site_codes.get(code.lower()) == tag + text:
            return None
        fits = len(code) <= self._key.width and PLAIN_CODE.fullmatch(code)
        if not fits or not self._claim(code.lower(), tag + text):
            why = "another entry has it" if fits else f"a code is one ASCII word of up to {self._key.width}"
            new, _ = self.code(entry) or ("", "")
            return f"of {quote(heading)} becomes {quote(new)}, since {why}"
        self.kept += 1
        self._append(code, tag, indicators, heading, subfields)
        if not self._known.add(tag + text, code):
            return (
                f"is kept, but records get {quote(self._known.get(tag + text) or '')}, which means the same"
            )
        return None if text == whole else f"is kept, but its entry is cut to {quote(text, 200)}"

    def _claim(self, code: str, entry: str) -> bool:
        """Reserve a site's code for an entry. False if it is taken."""
        return self._free.claim(code) and self._site_codes.add(code, entry)

    def _code(self, entry: CellEntry) -> tuple[str, str] | None:
        """An entry's code, and as much of its text as the tables hold. None if they can hold none of it."""
        tag, whole = entry
        indicators, heading, subfields = split_entry(whole, self._spec, self._notation, splits=self._splits)
        if not heading:
            return None
        text = join_entry(indicators, heading, subfields)
        if code := self._known.get(tag + text):
            return code, text
        code = self._free.propose(tag, heading)
        if code is None or not self._free.claim(code):
            return None
        self._known.add(tag + text, code)
        self.made += 1
        self._append(code, tag, indicators, heading, subfields)
        return code, text

    def _append(
        self, code: str, tag: str, indicators: str, heading: str, subfields: list[tuple[str, str]]
    ) -> None:
        type = self._types.get(tag, "")
        self.entries.append((code, (tag, join_entry(indicators, heading, subfields))))
        more = [bool(subfields), indicators] if self._spec.has_subfields else []
        self._table.append([code, heading, *([type] if self._types else []), *more])
        for number, subfield in enumerate(subfields, 1):
            self._subfields[type].append([code, number, *subfield])
