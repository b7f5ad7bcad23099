"""The public `Corrections`: a TOML file of corrections, read, checked and changed."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from marcamc.core.corrections.entry import (
    TYPES,
    Correction,
    CorrectionType,
    comparable,
    parse_years,
    title_of,
)
from marcamc.core.diagnostics import Diagnostic, quote
from marcamc.core.documents import (
    Document,
    DocumentError,
    Mistakes,
    clean_text,
    parse_toml,
    read_text,
    schema_mistakes,
)

VERSION = 1
_OPENING = (
    f"# Corrections that marcamc applies as it reads. The source is never changed.\nversion = {VERSION}\n"
)
_HEADER = re.compile(rf"(?m)^[ \t]*\[\[\s*({'|'.join(TYPES)})\s*\]\]")
_TRAILING_COMMENTS = re.compile(r"(?m)(?:^[ \t]*#.*\n)+\Z")
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")


class CorrectionsError(DocumentError):
    """Corrections cannot be used. `mistakes` lists all that were found, each with its `line`."""


@dataclass(frozen=True)
class Corrections(Document):
    """A list of `Correction`s and its TOML `text`. Give one as `corrections=` wherever a path is taken.

    It never changes: `add` and `remove` return a new one, whose text keeps its comments.

    >>> mended = Corrections().add(Correction("value", column="ROLE", was="ZZZ", now="COR"))
    >>> [correction.now for correction in Corrections.loads(mended.text)]
    ['COR']
    """

    name: str = "corrections"
    data: dict[str, Any] = field(default_factory=dict)
    text: str = _OPENING

    code = "COR002"
    error_class = CorrectionsError

    @staticmethod
    def loads(text: str, name: str = "corrections") -> Corrections:
        """Parse TOML text. Raises `CorrectionsError` with every mistake."""
        with _as_corrections_error():
            text = clean_text(text, name)
            return _checked(Corrections(name, parse_toml(text, name, Corrections.code), text))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Corrections:
        """The same for a file."""
        path = Path(path)
        with _as_corrections_error():
            text = read_text(path, Corrections.code)
        return replace(Corrections.loads(text, path.name), path=path)

    @staticmethod
    def path_beside(crosswalk: str | os.PathLike[str]) -> Path:
        """The file that a run takes by default: `NAME.corrections.toml` for the crosswalk `NAME.toml`."""
        return Path(crosswalk).with_suffix(".corrections.toml")

    def __iter__(self) -> Iterator[Correction]:
        return iter(self._by_id.values())

    def __len__(self) -> int:
        return len(self._by_id)

    def get(self, id: str) -> Correction | None:
        """The correction with this `Correction.id`."""
        return self._by_id.get(id)

    def of_type(self, *types: CorrectionType) -> list[Correction]:
        return [correction for correction in self if correction.type in types]

    def line_of(self, correction: Correction) -> int | None:
        """The line of its `[[header]]`, from 1."""
        return self._lines.get(correction.id)

    def add(self, *corrections: Correction) -> Corrections:
        """Add corrections at the end. Each replaces any that corrects the same thing."""
        new = list({correction.id: correction for correction in corrections}.values())
        blocks = "".join(f"\n{correction.as_toml()}" for correction in new)
        checked = list(Corrections.loads(blocks, self.name))
        kept = self.remove(*new)
        if len(kept._headers) != len(kept) or [] in kept.data.values():
            return self._rewritten([*kept, *checked])
        text = kept.text.rstrip("\n") + "\n" if kept.text.strip() else _OPENING
        return self._holding([*kept, *checked], text + blocks)

    def remove(self, *corrections: Correction) -> Corrections:
        """Take corrections out, with the comments that stand right above them."""
        ids = {correction.id for correction in corrections}
        if ids.isdisjoint(self._by_id):
            return self
        kept = [correction for correction in self if correction.id not in ids]
        if len(self._headers) != len(self):
            return self._rewritten(kept)
        starts = [0]
        for header in self._headers:
            comments = _TRAILING_COMMENTS.search(self.text, starts[-1], header.start())
            starts.append(comments.start() if comments else header.start())
        blocks = map(slice, starts[1:], [*starts[2:], None])
        own = [self.text[block] for block, id in zip(blocks, self._by_id, strict=True) if id not in ids]
        changed = self._holding(kept, "".join([self.text[: starts[1]], *own]).rstrip("\n") + "\n")
        if '"""' not in self.text and "'''" not in self.text:
            return changed
        with suppress(CorrectionsError):  # a line of a long string may have been taken for a comment
            if list(Corrections.loads(changed.text)) == kept:
                return changed
        return self._rewritten(kept)

    def accepting(self, found: Diagnostic) -> Correction | None:
        """The `accept` that covers a finding, if there is one. It lapses if the guess has become another."""
        if found.severity == "error" or not self._accepted:
            return None
        for correction in self._accepted.get((found.code, comparable(found.value or "")), ()):
            place = (correction.table, found.table), (correction.column, found.column)
            is_here = all(not own or own.casefold() == (its or "").casefold() for own, its in place)
            if is_here and (not correction.now or found.result in (None, correction.now)):
                return correction
        return None

    def _rewritten(self, corrections: list[Correction]) -> Corrections:
        """Write the text anew, for a file that does not give each correction a header of its own."""
        return self._holding(corrections, _OPENING + "".join(f"\n{own.as_toml()}" for own in corrections))

    def _holding(self, corrections: list[Correction], text: str) -> Corrections:
        """Make the result of a change without parsing its text, which is slow for thousands."""
        data: dict[str, Any] = {}
        for correction in corrections:
            data.setdefault(correction.type, []).append(correction.keys())
        with _as_corrections_error():
            changed = Corrections(self.name, data, clean_text(text, self.name))
        vars(changed)["_by_id"] = {correction.id: correction for correction in corrections}
        return changed

    @cached_property
    def _headers(self) -> list[re.Match[str]]:
        return list(_HEADER.finditer(self.text))

    @cached_property
    def _by_id(self) -> dict[str, Correction]:
        """In the order of the text."""
        tables = {type: self.data.get(type, []) for type in TYPES}
        order = [header[1] for header in self._headers]
        if any(order.count(type) != len(own) for type, own in tables.items()):
            order = [type for type, own in tables.items() for _ in own]
        waiting: dict[str, Iterator[Correction]] = {
            type: iter([Correction(type, **keys) for keys in own]) for type, own in tables.items()
        }
        return {correction.id: correction for correction in (next(waiting[type]) for type in order)}

    @cached_property
    def _lines(self) -> dict[str, int]:
        lines, line, position = {}, 1, 0
        for id, header in zip(
            self._by_id, self._headers if len(self._headers) == len(self) else (), strict=False
        ):
            line += self.text.count("\n", position, header.start())
            lines[id], position = line, header.start()
        return lines

    @cached_property
    def _accepted(self) -> dict[tuple[str, str], list[Correction]]:
        accepted: dict[tuple[str, str], list[Correction]] = {}
        for correction in self.of_type("accept"):
            accepted.setdefault((correction.finding, comparable(correction.was)), []).append(correction)
        return accepted

    def __getstate__(self) -> dict[str, Any]:
        """Leave the caches out of a pickle."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}


@contextmanager
def _as_corrections_error() -> Iterator[None]:
    try:
        yield
    except DocumentError as error:
        raise CorrectionsError(*error.mistakes) from None


def _checked(corrections: Corrections) -> Corrections:
    version = corrections.data.get("version", VERSION)
    if isinstance(version, int) and version > VERSION:
        problem = f"it is of version {version}, and this marcamc reads up to {VERSION}. Upgrade marcamc."
        raise corrections.error(["version"], problem)
    for type in TYPES:
        if isinstance(corrections.data.get(type), dict):
            raise corrections.error([type], f"[{type}] should be written [[{type}]], with double brackets.")
    mistakes = schema_mistakes(corrections, "corrections.schema.json")
    faulty = {tuple(mistake.keys[:2]) for mistake in mistakes.found}
    seen: set[str] = set()
    for type in TYPES:
        for index, keys in enumerate(() if (type,) in faulty else corrections.data.get(type, ())):
            if (type, index) not in faulty:
                correction = Correction(type, **keys)
                _check_values(correction, index, mistakes)
                if correction.id in seen:
                    mistakes.add([type, index], f"an earlier [[{type}]] corrects the same. Keep only one.")
                seen.add(correction.id)
    mistakes.raise_if_any()
    return corrections


def _check_values(correction: Correction, index: int, mistakes: Mistakes) -> None:
    def add(key: str, problem: str) -> None:
        mistakes.add([correction.type, index, key], problem)

    if correction.type == "date":
        try:
            parse_years(correction.now)
        except ValueError:
            forms = "1920, 1920-1925, 1920- (not ended), 1920-?, ?-1925 or undated"
            add("now", f"{quote(correction.now)} is not a year or a span of years. Write {forms}.")
    if correction.type == "accept" and not title_of(correction.finding):
        add(
            "finding", f"{quote(correction.finding)} is not the code of a guess or a warning, such as XWK026."
        )
    if correction.type in ("name", "heading"):
        form = correction.now or correction.was
        if _CONTROL.search(form) or "\n" in correction.now or not any(map(str.isalnum, form)):
            add("now", f"{quote(form)} cannot be a heading: write it on one line, with a letter or a digit.")
        elif len(form) > 1000:
            add("now", "a heading may have 1,000 characters.")
