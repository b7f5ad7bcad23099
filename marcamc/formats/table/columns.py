"""The columns of a plain table of records: the default ones, or those that `--columns` names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.record import SUBFIELD, Record, is_control

BETWEEN_FIELDS = " | "
MAX_COLUMNS = 1000

DEFAULTS = {
    "ID": "001",
    "Creator": "100+110+111+130",
    "Title": "245abknps",
    "Dates": "245fg+260c+264c",
    "Edition": "250",
    "Publisher": "260ab+264ab",
    "Extent": "300",
    "Language": "008/35-37",
    "ISBN": "020a+022a",
    "Summary": "520",
    "History": "545",
    "Access": "506+540",
    "Notes": "351+500+502+504+505+510+524+530+533+535+544+546+555+580+581",
    "Subjects": "6XX",
    "Names": "700+710+711",
    "Call number": "050+082+09X",
    "Location": "851+852",
    "Link": "856u",
}
"""Notes that are often private, such as 541 and 583, go out only if the user names them."""

_SELECTOR = re.compile(
    r"(?P<tag>LDR|[0-9X]{3})(?:/(?P<first>\d\d?)(?:-(?P<last>\d\d?))?|(?P<codes>(?: ?\$?[a-z0-9])*))",
    re.I | re.A,
)
_SUBDIVISIONS = "vxyz"
_EXAMPLES = "Write a tag (650, 6XX), a tag and subfields (245ab), positions (008/35-37) or Name=any of these."


class _Selector(NamedTuple):
    column: int
    tag: re.Pattern[str]
    codes: str
    positions: slice


class Columns:
    def __init__(self, given: str | Iterable[str] | None) -> None:
        items = (
            list(DEFAULTS) if given is None else given.split(",") if isinstance(given, str) else list(given)
        )
        items = [item.strip() for item in items if item.strip()]
        if not 0 < len(items) <= MAX_COLUMNS:
            raise MarcamcError(
                "RUN003", f"--columns must name from 1 to {MAX_COLUMNS:,} columns. {_EXAMPLES}"
            )
        self.names: list[str] = []
        self.left_out: Counter[str] = Counter()
        """By tag, the fields that no column takes."""
        self._selectors: list[_Selector] = []
        self._by_tag: dict[str, list[_Selector]] = {}
        for item in items:
            self._add(item)

    def _add(self, item: str) -> None:
        known = {name.casefold(): f"{name}={fields}" for name, fields in DEFAULTS.items()}
        name, _, fields = (part.strip() for part in known.get(item.casefold(), item).rpartition("="))
        for text in fields.split("+"):
            match = _SELECTOR.fullmatch(text.strip())
            if not match:
                hint = f" {nearest(text, DEFAULTS)}" if text[:3].isalpha() and not name else ""
                raise MarcamcError("RUN003", f"--columns: {quote(text)} is no field. {_EXAMPLES}{hint}")
            tag, codes = match["tag"].upper(), re.sub("[ $]", "", match["codes"] or "").lower()
            first = int(match["first"] or 0)
            last = int(match["last"] or first)
            is_fixed = tag == "LDR" or is_control(tag)
            if (codes if is_fixed else match["first"]) or last < first:
                has = (
                    "positions, in rising order, and no subfields" if is_fixed else "subfields, not positions"
                )
                raise MarcamcError("RUN003", f"--columns: in {quote(text)}, {tag} has {has}.")
            positions = slice(first, last + 1) if match["first"] else slice(None)
            pattern = re.compile(tag.replace("X", r"\d"))
            self._selectors.append(_Selector(len(self.names), pattern, codes, positions))
        if (name or fields).casefold() in map(str.casefold, self.names):
            raise MarcamcError("RUN003", f"--columns: two columns are called {quote(name or fields)}.")
        self.names.append(name or fields)

    def _for_tag(self, tag: str) -> list[_Selector]:
        if tag not in self._by_tag:
            self._by_tag[tag] = [selector for selector in self._selectors if selector.tag.fullmatch(tag)]
        return self._by_tag[tag]

    def row(self, record: Record) -> list[str]:
        cells: list[list[str]] = [[] for _ in self.names]
        for tag, body in [("LDR", str(record.leader)), *record.pairs]:
            taken = tag == "LDR"
            for column, _, codes, positions in self._for_tag(tag):
                if tag == "LDR" or is_control(tag):
                    text = body[positions] if body[positions].strip() else ""
                else:
                    text = _text(tag, body, codes)
                if text:
                    cells[column].append(text)
                    taken = True
            if not taken:
                self.left_out[tag] += 1
        return [BETWEEN_FIELDS.join(texts) for texts in cells]


def _text(tag: str, body: str, codes: str) -> str:
    """The chosen subfields as running text. Of the numbered ones, only $3 is for people to read."""
    text, is_subject = "", tag[0] == "6"
    for part in body.split(SUBFIELD)[1:]:
        code, value = part[:1], part[1:].strip()
        if value and (code in codes if codes else not code.isdigit() or code == "3"):
            text += ("--" if is_subject and code in _SUBDIVISIONS else " ") + value if text else value
    # The mark that led on to a subfield which is not here.
    return text.rstrip(" ,:;/=") or text if codes else text
