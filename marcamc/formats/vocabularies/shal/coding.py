"""SHAL's lines and codes (the paper's Appendix I), parsed into master records."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.frames import Frame
from marcamc.core.text import Line
from marcamc.crosswalk.scope import Shape
from marcamc.formats.vocabularies.mapping import VocabularyMapping
from marcamc.formats.vocabularies.plain import text_of, value_of
from marcamc.vocabulary.headings import TOPIC, Heading, from_levels
from marcamc.vocabulary.model import RELATED, SEE, SEE_ALSO, SEE_FROM, SHAL, Note, Reference

LONGEST = 100
"""Characters in a heading."""
HEADING_CODES = frozenset({"sh", "shm", "shs", "shq", "shi", "shp"})
RELATIONS = {"sa": SEE_ALSO, "xx": RELATED, "x": SEE_FROM, "xr": SEE}
CODES = HEADING_CODES | {*RELATIONS, "ng", "cn"}
CHANGE_CODES = frozenset({"rn", "del"})
"""Our own codes, for a file of changes: rename and delete."""
GENERAL_SEE_ALSO = re.compile(
    r"see also\b|also subdivisions?\b|subdivisions? .{1,200} under\b|(?:headings beginning|names of)\b",
    re.IGNORECASE,
)

_BETWEEN_LEVELS = re.compile(r" [-–—] | ?-{2,} ?")
_LINKING_WORD = re.compile(r" (?:and|as|at|by|for|from|in|of|on|to|with) ", re.IGNORECASE)
_SHAPES = {"shs": "a subdivision", "shq": "a qualifier in brackets", "shi": "an inversion"}


class ShalMapping(VocabularyMapping):
    formats = ("shal",)
    elements = Shape("shal", ["NUMBER", "HEADING", "KIND", "DAGGER", "TRACINGS"])
    groups = (
        Shape("SEE", ["TERM"]),
        Shape("SEE_FROM", ["TERM"]),
        Shape("SEE_ALSO_FROM", ["TERM"]),
        Shape("NOTES", ["TEXT", "SORT", "AFTER"]),
        Shape("CLASSES", ["CLASS"]),
    )
    scheme, kinds, tags = SHAL, (TOPIC,), ("072",)


@dataclass(slots=True)
class MasterRecord:
    """One `sh` line and what follows it."""

    place: str
    heading: Heading | None = None
    code: str = "sh"
    dagger: bool = False
    references: list[Reference] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    classes: list[str] = field(default_factory=list)
    changes: list[Statement] = field(default_factory=list)
    raw: bytes = b""
    fault: Rejected | None = None


@dataclass(slots=True)
class Statement:
    """A coded line, with the lines that it runs over to."""

    place: str
    code: str
    pieces: list[str]

    @property
    def text(self) -> str:
        return " ".join(self.pieces)


def levels_in(text: str) -> list[str]:
    if "-" not in text and text.isascii():
        return [text] if text else []
    return [level for level in map(str.strip, _BETWEEN_LEVELS.split(text)) if level]


def coded(heading: Heading) -> str:
    parts = heading.parts
    return parts[0][1] if len(parts) == 1 else " - ".join(heading.levels)


def quoted(heading: Heading) -> str:
    return quote(coded(heading))


def code_by_shape(levels: list[str]) -> str:
    if len(levels) > 1:
        return "shs"
    bracket, comma = levels[0].find("(", 1), levels[0].find(", ")
    if bracket > 0 or comma > 0:
        return "shi" if comma > 0 and not 0 < bracket < comma else "shq"
    return "shp" if _LINKING_WORD.search(levels[0]) else "shm"


def parse_heading(text: str, previous: Heading | None) -> tuple[Heading | None, bool]:
    """A value as a heading, and whether it has the dagger. None if it is empty, or `$` stands for nothing."""
    dagger = text.endswith(("#", "†"))
    text = text[:-1].rstrip() if dagger else text
    stem: list[str] = []
    if text.startswith("$"):
        if previous is None:
            return None, dagger
        stem, text = previous.levels[:-1] or previous.levels, text[1:].lstrip().removeprefix("- ")
    levels = levels_in(value_of(text))
    return (from_levels(stem + levels) if levels else None), dagger


def values_in(text: str) -> list[str]:
    return [value for piece in text.split("//") if (value := piece.strip())]


def masters(lines: Iterable[Line | Frame], log: Log, codes: frozenset[str] = CODES) -> Iterator[MasterRecord]:
    """The master records, sound or not. Lines before the first heading make one that has none.

    A frame among the lines is a master that was rejected unread.
    """
    previous: Heading | None = None
    statements: list[Statement] = []
    raws: list[bytes] = []
    for line in lines:
        if isinstance(line, Frame):
            if statements:
                yield _master(statements, b"".join(raws), previous, log)
            yield MasterRecord(line.location, raw=line.raw, fault=line.data)
            previous, statements, raws = None, [], []
            continue
        text = text_of(line, log)
        code, _, rest = text.partition(" ")
        code = code.lower()
        if "$" in code and code.partition("$")[0] in HEADING_CODES:
            code, rest = code.partition("$")[0], text[text.index("$") :]
        if code in HEADING_CODES and statements:
            master = _master(statements, b"".join(raws), previous, log)
            yield master
            previous, statements, raws = master.heading, [], []
        raws.append(line.raw)
        if code in codes:
            statements.append(Statement(f"line {line.number}", code, [rest]))
        elif text and not (statements and _runs_over(statements[-1], text, line.number, log)):
            statements.append(Statement(f"line {line.number}", "", [text]))
    if statements:
        yield _master(statements, b"".join(raws), previous, log)


def _runs_over(statement: Statement, text: str, number: int, log: Log) -> bool:
    """Add a line without a code to the note or the `//` list before it, if there is one."""
    last = statement.pieces[-1]
    in_list = statement.code in (*RELATIONS, "cn", "del")
    if statement.code == "ng" or (in_list and (last.endswith("//") or text.startswith("//"))):
        statement.pieces.append(text)
        return True
    if in_list and ("//" in last or "//" in text):
        joined = f"{last.rpartition('//')[2]} {text.partition('//')[0]}".strip()
        problem = f"the list does not break at a //, so {quote(joined)} is read as one heading."
        log.add("SHA012", problem, location=f"line {number}", value=joined)
        statement.pieces.append(text)
        return True
    return False


def _master(statements: list[Statement], raw: bytes, previous: Heading | None, log: Log) -> MasterRecord:
    first = statements[0]
    master = MasterRecord(first.place, code=first.code, raw=raw)
    if problem := _read_heading(master, first, previous):
        problem += "; the master record is rejected."
        master.fault = Rejected("SHA001", problem, location=first.place, value=first.text)
        return master
    assert master.heading
    _check_code(master, master.heading, log)
    before, after = first.code, None
    for statement in statements[1:]:
        code, text, place = statement.code, statement.text, statement.place
        if code in CHANGE_CODES:
            master.changes.append(statement)
        elif not code:
            _stray(text, place, log)
            continue
        elif not text.strip(" /" if code != "ng" else " "):
            log.add("SHA013", f"the {code} line has no text, and is passed over.", location=place)
            continue
        elif code == "ng":
            if before in ("x", "xr"):
                problem = f"the note {quote(text)} follows an {before} line; it is moved up to the heading."
                log.add("SHA008", problem, location=place, value=text)
            master.notes.append(Note("680", value_of(text), after))
        elif code == "cn":
            master.classes += map(value_of, values_in(text))
            after = None
        else:
            after = _read_references(master, code, text, place, log)
        before = code
    return master


def _read_heading(master: MasterRecord, first: Statement, previous: Heading | None) -> str | None:
    """Give the master its heading, or say why it has none."""
    text = first.text
    if first.code not in HEADING_CODES:
        return f"{quote(f'{first.code} {text}'.strip())} comes before any sh line"
    found = values_in(text)
    if len(found) > 1:
        return f"{quote(text)} is {len(found)} headings, and a master record has exactly one"
    master.heading, master.dagger = parse_heading("".join(found), previous)
    if master.heading:
        return None
    if text.startswith("$") and previous is None:
        return f"the $ in {quote(text)} has no heading before it to stand for"
    return f"the {first.code} line has no heading"


def _check_code(master: MasterRecord, heading: Heading, log: Log) -> None:
    code, levels = master.code, heading.levels
    shape = code_by_shape(levels)
    if code in ("sh", shape):
        master.code = shape
        return
    has = {"shs": len(levels) > 1, "shq": "(" in heading.text, "shi": "," in heading.text}
    if code in has and not has[code]:
        why = f"lacks {_SHAPES[code]}"
    elif code == "shm" and shape in _SHAPES:
        why = f"has {_SHAPES[shape]}"
    else:
        return
    problem = f"{quoted(heading)} is coded {code}, but {why}; it files as {shape}, and keeps its code."
    log.add("SHA003", problem, location=master.place, value=coded(heading))


def _read_references(master: MasterRecord, code: str, text: str, place: str, log: Log) -> Heading | None:
    """Add a line's references. Gives the one that a note would follow."""
    assert master.heading
    last = None
    for value in values_in(text):
        target, dagger = parse_heading(value, master.heading)
        if target is None:
            problem = f"{quote(value)} on the {code} line is no heading, and is passed over."
            log.add("SHA013", problem, location=place, value=value)
        elif target.key == master.heading.key:
            problem = f"{quoted(master.heading)} refers to itself with {code}; the reference is left out."
            log.add("SHA010", problem, location=place, value=value)
        else:
            master.references.append(Reference(RELATIONS[code], target, place))
            last = target
            if dagger:
                problem = f"the dagger after {quoted(target)} counts only on its sh line, and is left out."
                log.add("SHA011", problem, location=place, value=value)
    return last if code in ("sa", "xx") else None


def _stray(text: str, place: str, log: Log) -> None:
    word = text.partition(" ")[0]
    why = "is a code only in a file of changes" if word.lower() in CHANGE_CODES else "is not a code"
    problem = f"{quote(word)} {why}, and no note or // list runs over; {quote(text, 2000)} is left out."
    log.add("SHA009", problem, location=place, value=text)
