"""Make AtoM's cells of any MARC record, and count what has no place in them."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field

from marcamc.cataloguing import display, residue, units
from marcamc.cataloguing.codes import code_list, unstacked
from marcamc.cataloguing.field_tables import schema
from marcamc.cataloguing.privacy import split_private
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.record import SUBFIELD, Record, is_control, subfields, values
from marcamc.formats.atom.events import Events
from marcamc.formats.atom.mapping import (
    DEFAULT_CULTURE,
    EVENT,
    HISTORY,
    NO_TITLE,
    NULL,
    Cells,
    Rows,
    distinct,
    mapping,
    mark_of,
    two_letter_codes,
)

BAR = "¦"
"""Stands for a `|` within one value, since AtoM has no escape for it."""
GENERAL = "generalNote"

_LETTERS = "abcdefghijklmnopqrstuvwxyz"
_NO_LANGUAGE = ("und", "zxx", "mul", "|||", "")


@dataclass
class Description:
    rows: Rows = field(default_factory=dict)
    withheld: list[str] = field(default_factory=list)
    """The tags of the private fields, and `852 $x` for a nonpublic note."""
    left_out: list[str] = field(default_factory=list)
    """The same for the fields and subfields that have no place."""
    barred: list[tuple[str, str]] = field(default_factory=list)
    """The column and text of each value that had a `|`."""


def describe(record: Record) -> Description:
    return _RowMaker(record).make()


def note_text(body: str, without: str = "") -> str:
    """Join a note's lettered subfields, after the materials that it is about."""
    text = ""
    for code, value in subfields(body):
        if code.isalpha() and code not in without and value.strip():
            # Fields such as 541 are often keyed without punctuation. A $o or $f is the unit of a number.
            is_joined = code in "of" or text[-1:] in ".,;:!?(/=+-"
            text += (" " if is_joined else "; ") + value.strip()
    text, part = text.strip(), display.phrase(body, "3")
    return f"{part}: {text}" if part and text else text


def link_note(tag: str, body: str) -> str:
    """Word a 773 or 774 that is not part of the tree."""
    text = note_text(body, "wg" if units.containers_in(tag, body) else "w") or " ".join(values(body, "w"))
    return f"{'Part of' if tag == '773' else 'Includes'}: {text}"


class _RowMaker:
    """Each method that takes a field returns the codes of the subfields that it placed."""

    def __init__(self, record: Record) -> None:
        self._record, self._rules, self._result = record, mapping(), Description()
        self._texts: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self._own = self._texts[""]
        self._events = Events(record)
        self._identifiers: list[dict[str, str]] = []
        self._locations: list[str] = []
        self._languages = [(record.first("008") or "")[35:38].strip()]

    def make(self) -> Description:
        pairs = self._record.pairs
        for tag, body in pairs:
            if tag in ("001", "005", "008") or residue.is_residue(tag, body):
                continue
            if is_control(tag):
                self._result.left_out.append(tag)
            elif not self._returns(tag, body) and (tag, body) != units.INTERNAL_UNIT:
                public, private = split_private(tag, body, pairs)
                if private:
                    self._result.withheld.append(f"{tag} $x" if public else tag)
                if public:
                    self._count_rest(tag, public, self._take(tag, public))
        gathered = self._gathered()
        self._result.rows = {culture: self._cells(texts) for culture, texts in self._texts.items()}
        self._result.rows[""] = {"culture": DEFAULT_CULTURE} | gathered | self._result.rows[""]
        return self._result

    def _count_rest(self, tag: str, body: str, placed: str) -> None:
        if not placed:
            self._result.left_out.append(tag)
        elif rest := [code for code, value in subfields(body) if code not in placed and value.strip()]:
            is_marked = bool(mark_of(body)[0])
            self._result.left_out += [
                f"{tag} ${code}" for code in distinct(rest) if not (is_marked and code == "9")
            ]

    def _returns(self, tag: str, body: str) -> bool:
        """Put a field that came from one of AtoM's columns back there, unless it was made private since."""
        column, culture = mark_of(body)
        if column not in self._rules.columns:
            return False
        rule = self._rules.notes.get(column)
        if rule and (tag, body[:1]) != (rule.tag, rule.indicators[0]):
            return False
        if units.withheld_field((tag, body)):
            return False
        code = rule.code if rule else "a"
        self._texts[culture][column] += values(body, code)
        self._count_rest(tag, body, code + "y")
        return True

    def _take(self, tag: str, body: str) -> str:
        rules = self._rules
        if tag == "245" and not self._own["title"]:
            return self._title(body)
        if tag in display.NAME_TAGS and self._events.add_actor(tag, body):
            return self._name_rest(tag, body)
        if tag in rules.term_by_tag:
            return self._term(tag, body)
        if tag in rules.identifiers:
            return self._identifier(tag, body)
        if tag == "518" and mark_of(body)[0] == EVENT:
            self._events.add_note(body)
            return "odpa"
        if tag in ("773", "774") and "".join(values(body, "w")).strip():
            return "tw" + ("g" if units.containers_in(tag, body, self._record.leader[7]) else "")
        if tag == "041":
            self._languages += [code for text in values(body, "ad") for code in unstacked(text.strip())]
            return "ad"
        if tag == "046":
            return "kl2" if self._events.set_span(body) else ""
        if tag == "852":
            return self._holding(body)
        return self._note(tag, body) if tag >= "100" else ""

    def _title(self, body: str) -> str:
        title = display.joined(subfields(body), display.TITLE)
        self._own["title"].append(title)
        self._events.add_title_dates(body)
        self._fold("Statement of responsibility", display.phrase(body, "c"))
        return "abknpsfgc"

    def _name_rest(self, tag: str, body: str) -> str:
        """Fold the work that a name field goes on to name."""
        if work := body.partition(f"{SUBFIELD}t")[2]:
            self._fold("Related work", f"{display.name(tag, body)}. {note_text(f'{SUBFIELD}t{work}')}")
        role = "e" if self._events.type_of(tag, body) and tag[1:] != "11" else ""
        return _LETTERS if work else {"00": "abcqd", "10": "abcdn", "11": "aeqcdn"}.get(tag[1:], "a") + role

    def _term(self, tag: str, body: str) -> str:
        column = self._rules.term_by_tag[tag]
        if tag in display.NAME_TAGS:
            self._own[column].append(display.name(tag, body))
            return self._name_rest(tag, body)
        headings = ["--".join(steps) for steps in display.headings(tag, body)]
        if column == "nameAccessPoints":
            # AtoM would make a second person of `Quill, Ann--Diaries`.
            name = display.name(tag, body)
            self._own[column].append(name)
            self._own["subjectAccessPoints"] += [heading for heading in headings if heading != name]
        else:
            self._own[column] += headings
        whole = " ".join(headings)
        return "".join(code for code, text in subfields(body) if code.isalpha() and _is_within(text, whole))

    def _identifier(self, tag: str, body: str) -> str:
        codes = "ab" if tag in ("090", "099") else "a"
        number = " ".join(values(body, codes)).strip()
        if tag in ("090", "099") and number == units.identifier_of(self._record):
            return codes
        label = display.phrase(body, "q2") if tag == "024" else ""
        if number:
            self._identifiers.append({"number": number, "label": label or self._rules.identifiers[tag]})
        return codes + ("q2" if label else "")

    def _holding(self, body: str) -> str:
        if units.containers_in("852", body):
            return "3c"
        repository = display.phrase(body, "ab", ". ")
        if not self._own["repository"]:
            self._own["repository"] += distinct([repository])
        elif repository not in self._own["repository"]:
            self._fold("Also held by", repository)
        if number := display.phrase(body, "khijm"):
            self._identifiers.append({"number": number, "label": self._rules.identifiers["099"]})
        self._locations += filter(None, map(str.strip, values(body, "c")))
        self._fold("Repository's address", display.phrase(body, "e", ", "))
        self._fold("Location note", display.phrase(body, "z"))
        return "abckhijmez"

    def _note(self, tag: str, body: str) -> str:
        without = "c" if tag == "351" else ""
        if tag in ("260", "264") and self._events.add_imprint(tag, body) and not values(body, "abefg"):
            return "c"
        text, rule = note_text(body, without), self._rules.note_by_tag.get(tag)
        # The EAD reader keeps a note's heading as `$9scopecontent: Contents`.
        heading = next((mark.partition(": ")[2] for mark in values(body, "9")), "")
        if heading and text:
            text = f"{heading}: {text}"
        if tag == "545":
            mark, actor = mark_of(body)
            self._events.add_history(text, actor if mark == HISTORY else "")
        elif rule and rule.fits(body):
            self._own[rule.column].append(strip_closing(text) if rule.lines else text)
        else:
            defined = schema("bibliographic").fields.get(tag)
            self._fold(defined.name if defined else f"Field {tag}", text)
        return _LETTERS + "3" + ("9" if heading else "")

    def _fold(self, label: str, text: str) -> None:
        if text:
            self._own[GENERAL].append(f"{label}: {text}")

    def _gathered(self) -> Cells:
        """Make the cells that several fields go into. What they cannot hold is added to the notes."""
        record = self._record
        containers = units.containers_of(record)
        events, histories = self._events.finish()
        self._fold("Biography or history", "\n\n".join(histories))
        identifier = units.identifier_of(record)
        if not identifier and not units.parent_of(record):
            identifier = (record.number or "").strip()  # AtoM never shows a legacyId
        cells = {
            "identifier": identifier,
            "title": NO_TITLE,
            "levelOfDescription": _level(record, bool(containers)),
            "language": self._language_codes(),
            **self._in_parallel("events", events, NULL),
            **self._in_parallel("objects", self._objects(containers)),
            **self._in_parallel("identifiers", self._identifiers),
        }
        return {column: cell for column, cell in cells.items() if cell}

    def _language_codes(self) -> str:
        short, known = two_letter_codes(), code_list("languages")
        codes = [code for code in distinct(map(str.lower, self._languages)) if code not in _NO_LANGUAGE]
        notes = self._own["languageNote"]
        names = [known[code].name if code in known else code for code in codes if code not in short]
        notes += [name for name in names if name not in " ".join(notes)]
        return "|".join(short[code] for code in codes if code in short)

    def _objects(self, containers: list[units.Container]) -> list[dict[str, str]]:
        locations = self._locations
        if not containers:  # AtoM drops a location that has no object
            self._fold("Location", "; ".join(distinct(locations)))
        if len(locations) != len(containers):
            locations = ["; ".join(distinct(locations))] * len(containers)
        return [
            {
                "name": f"{kind.capitalize()} {value}".strip(),
                "type": kind.capitalize() or "Container",
                "location": location,
            }
            for (kind, value), location in zip(containers, locations, strict=True)
        ]

    def _in_parallel(self, group: str, entries: list[dict[str, str]], gap: str = "") -> Cells:
        filled = {key for entry in entries for key, text in entry.items() if text}
        return {
            column: "|".join([self._unsplit(column, entry.get(key, "")) or gap for entry in entries])
            for key, column in self._rules.parallel[group].items()
            if key in filled
        }

    def _unsplit(self, column: str, text: str) -> str:
        if "|" in text:
            self._result.barred.append((column, text))
        return text.replace("|", BAR)

    def _cells(self, texts: dict[str, list[str]]) -> Cells:
        cells = {}
        for column, found in texts.items():
            parts, rule = list(filter(None, found)), self._rules.notes.get(column)
            if column in self._rules.terms and texts is self._own:
                cells[column] = "|".join(self._unsplit(column, part) for part in distinct(parts))
            elif rule and rule.repeats:
                between = "\n\n" if rule.tag.startswith("5") else "|"
                cells[column] = between.join(self._unsplit(column, part) for part in parts)
            else:
                cells[column] = ("\n\n" if rule and not rule.lines else "\n").join(parts)
        return {column: cell for column, cell in cells.items() if cell}


def _is_within(text: str, whole: str) -> bool:
    return all(word in whole for word in re.findall(r"\w+", text))


def _level(record: Record, has_containers: bool) -> str:
    """Name the level as 351 $c does, or else by Leader/07."""
    if stated := units.level_of(record):
        return "" if stated == "Unspecified" else units.LEVELS.get(stated, stated)
    if record.leader[7] not in "cdis":
        return "Item"
    if record.leader[7] != "d" and not units.parent_of(record):
        return "Collection"
    return "File" if has_containers else "Series"
