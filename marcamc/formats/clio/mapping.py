"""From an entry to a MARC record by the crosswalk, and back.

The residue has a part for each box, without its marks, and two more. `order` has the tags, if they
stand in an odd order. `terms` has a check of the record's terms, then the marks, then the XX and XY lines.
"""

from __future__ import annotations

import re
from unicodedata import normalize
from zlib import crc32

from marcamc.cataloguing.dialects.undo import undo_downgrade
from marcamc.core.data import data_path
from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.options import Options
from marcamc.core.record import Record
from marcamc.crosswalk.legacy import LegacyMapping
from marcamc.crosswalk.reverse import FoundElements, report_losses, report_overruled_year
from marcamc.formats.clio.elements import (
    GROUPS,
    MAIN,
    READ_RULES,
    Boxes,
    boxes_of,
    codes_lost,
    elements_of,
    unchanged_by_marc,
)
from marcamc.formats.clio.entry import TAGS, ClioEntry
from marcamc.formats.clio.marks import MARK, Mark, marked, unmarked
from marcamc.formats.clio.terms import (
    Abbreviations,
    IndexTerm,
    independent_line,
    independent_terms,
    merged,
    tagged_term,
    term,
)

_MARKED = ("XE", "XF", "XH")
_LISTS = ("XX", "XY")
_CONTROL = re.compile(r"[\x00-\x1e]")
_STORED_MARK = re.compile(r"(X[EFH])([0-9]{1,9})(<<[^<>]+>>?)")
_STOP_BEFORE_DASH = re.compile(r"\.(?<=\d\.)(?=--)")
_AFTER_AN_INITIAL = re.compile(r" [A-Z]\. [A-Z][^\W\d]{2}")
_UNTITLED = "[Untitled]"


class EntryMapping(LegacyMapping):
    formats = ("clio", "clio-form")
    elements, groups, read_rules = MAIN, GROUPS, READ_RULES

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        listed = options.abbreviations or data_path("crosswalks", "clio-abbreviations.txt")
        self.files.append(listed)
        self._is_shipped = options.crosswalk is None
        self._abbreviations = Abbreviations(listed)

    def record(self, entry: ClioEntry, log: Log) -> Record:
        boxes: Boxes = {}
        for tag, text in entry.lines:
            if text:
                boxes[tag] = f"{boxes[tag]}\n{text}" if tag in boxes else text
        if "XB" not in boxes and "XE" not in boxes:
            raise Rejected("CLO010", "the entry has neither a number nor a title, and is rejected.")
        for tag, what in (("XB", "number"), ("XE", "title")):
            if tag not in boxes:
                log.add("CLO014", f"the entry has no {what} (box {tag[1]}); the rest is converted.")
        marks, terms = self._take_terms(boxes, log)
        elements, groups = elements_of(boxes, log)
        groups["TERMS"] = [{"TERM": found.text, "KIND": found.kind} for found in terms]
        if entry.others:
            groups["OTHERS"] = [{"LABEL": label, "TEXT": text} for label, text in entry.others]
        record = self.mapper.from_elements(elements, groups, log)
        lists = [tag + line for tag in _LISTS if tag in boxes for line in boxes.pop(tag).split("\n")]
        # Reading the record back is a third of the work, and mostly gives just what went in.
        found = (self._is_shipped and unchanged_by_marc(elements, groups)) or self.reverse.read(record)
        if marks or lists:
            boxes["terms"] = "\n".join([_hash_of_terms(found), marks, *lists])
        if order := _order(entry):
            boxes["order"] = order
        self.keep_residue(record, boxes, boxes_of(found, record))
        return record

    def _take_terms(self, boxes: Boxes, log: Log) -> tuple[str, list[IndexTerm]]:
        """Take the marks out of the boxes. Returns them as the residue keeps them, and the merged terms."""
        stored, terms = "", []
        for tag in _MARKED:
            if "<<" in boxes.get(tag, ""):
                boxes[tag], marks = unmarked(boxes[tag])
                in_capitals = boxes[tag].isupper()
                for offset, keyed in marks:
                    stored += f"{tag}{offset}{keyed}".replace("\n", "\t")
                    terms.append(tagged_term(keyed, in_capitals))
                if (start := boxes[tag].find("<<")) >= 0:
                    rest = boxes[tag][start:]
                    problem = f"the mark at {quote(rest, 40)} is not closed"
                    log.add("CLO015", f"{problem}; it stays in the text, and gives no term.", value=rest)
        for line in boxes["XY"].split("\n") if "XY" in boxes else ():
            terms += independent_terms(line)
            if _AFTER_AN_INITIAL.search(line) and "<<" not in line:
                shown = ", ".join([quote(found.text) for found in independent_terms(line)])
                problem = f"the stop after an initial may or may not end a term; read as {shown}."
                log.add("CLO018", problem, value=line)
        for line in boxes["XX"].split("\n") if "XX" in boxes else ():
            for found in self._abbreviations.terms(line):
                if found.kind == "unexpanded":
                    problem = f"{quote(found.text)} is not in the list of abbreviations; it is kept as keyed."
                    log.add("CLO012", problem, value=found.text)
                terms.append(found)
        return stored, merged(terms)

    def found_in(self, record: Record) -> FoundElements:
        """The elements that the crosswalk finds in any MARC record."""
        pairs = record.pairs
        if _CONTROL.search("".join([body for _, body in pairs])):
            record = Record(
                str(record.leader), [(tag, re.sub(f"{_CONTROL.pattern}+", " ", body)) for tag, body in pairs]
            )
        return self.reverse.read(record)

    def entry(self, record: Record, format: str, log: Log) -> ClioEntry:
        """The entry for any MARC record. Fields that it cannot hold are reported."""
        record = undo_downgrade(record, log)
        found = self.found_in(record)
        parts = self.restore_residue(record, boxes_of(found, record), log)
        report_overruled_year(record, parts.get("XG", ""), log)
        lost = found.lost + codes_lost(found.elements, parts.get("ZZ", ""))
        parts.setdefault("XE", _UNTITLED)
        if not parts.get("XB"):
            log.add("CLO014", "the record has no 001, so its entry has no number (box B).")
        self._put_terms(parts, found, log)
        others = [(row["LABEL"], row["TEXT"]) for row in found.groups["OTHERS"] if len(row) == 2]
        if format == "clio":
            lost += [f"the form's column {quote(label)}" for label, _ in others]
        report_losses(lost, format, log)
        return ClioEntry(_in_order(parts), others)

    def _put_terms(self, parts: dict[str, str], found: FoundElements, log: Log) -> None:
        """Mark and list the terms: as they were keyed, unless they have been edited since."""
        check, kept_marks, *lists = (parts.get("terms", "") + "\n").split("\n")
        terms, as_read = terms_of(found), check == _hash_of_terms(found)
        if check and not as_read:
            log.add(
                "REV003", "the terms were edited in the MARC, so they are written from the fields.", tag="887"
            )
        wanted = {one.key: one for one in terms}
        allowed = None if as_read else wanted.keys() | {one.broader for one in terms}
        placed, gone = _put_marks(parts, kept_marks, allowed, log)
        lines = [(line[:2], line[2:]) for line in lists] if as_read else []
        for key, one in wanted.items():
            if key not in placed and (key in gone or not as_read):
                short = self._abbreviations.line(one)
                lines.append(("XX", short) if short else ("XY", independent_line(one)))
        for tag in _LISTS:
            parts[tag] = "\n".join([text for owner, text in lines if owner == tag])


def _put_marks(parts: Boxes, kept: str, allowed: set[str] | None, log: Log) -> tuple[set[str], set[str]]:
    """Mark the terms with `allowed` keys, or all. Returns the keys marked, and those whose words are gone."""
    stored = _STORED_MARK.findall(kept.replace("\t", "\n"))
    placed, gone = set(), set()
    for tag in _MARKED:
        text = parts.get(tag, "")
        marks = {Mark(int(at), keyed): tagged_term(keyed).key for owner, at, keyed in stored if owner == tag}
        if marks:
            wanted = [mark for mark, key in marks.items() if allowed is None or key in allowed]
            parts[tag], missing = marked(text, wanted)
            placed |= {marks[mark] for mark in set(wanted) - set(missing)}
            gone |= {marks[mark] for mark in missing}
        elif "<<" in text and (like := MARK.search(text)):
            problem = f"{quote(like[0])} would be read as a tagged term, so it is written with « and »."
            log.add("CLO021", problem, value=like[0])
            while MARK.search(text):
                parts[tag] = text = MARK.sub(r"«\1»", text.replace("<<<", "«<"))
    return placed, gone


def terms_of(found: FoundElements) -> list[IndexTerm]:
    rows = [row for row in found.groups["TERMS"] if "TERM" in row]
    terms = [
        term(_STOP_BEFORE_DASH.sub("", row["TERM"]), "person" if row.get("KIND") == "person" else "topic")
        for row in rows
    ]
    return [one for one in terms if one.key]


def _hash_of_terms(found: FoundElements) -> str:
    """A hash of the terms, which ignores their order and how their accents are spelt."""
    terms = sorted([normalize("NFC", row.get("TERM", "")) for row in found.groups["TERMS"]])
    return f"{crc32(chr(10).join(terms).encode('utf-8', 'surrogatepass')):08x}"


def _order(entry: ClioEntry) -> str:
    """The tags, an empty line's in lower case; or nothing if they stand as a writer would put them."""
    tags = [tag if text or tag == "XA" else tag.lower() for tag, text in entry.lines]
    return "" if tags == sorted(tags) and "".join(tags).isupper() else " ".join(tags)


def _in_order(parts: dict[str, str]) -> list[tuple[str, str]]:
    lines = [
        (tag, text)
        for tag in TAGS
        if parts.get(tag) or tag == "XA"
        for text in parts.get(tag, "").split("\n")
    ]
    order = parts.get("order", "").split()
    if order[:1] != ["XA"] or sorted(filter(str.isupper, order)) != [tag for tag, _ in lines]:
        return lines
    texts = {tag: iter([text for owner, text in lines if owner == tag]) for tag in TAGS}
    return [(tag, next(texts[tag])) if tag.isupper() else (tag.upper(), "") for tag in order]
