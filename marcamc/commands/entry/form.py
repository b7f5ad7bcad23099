"""The entry form of one record, apart from any page: from a record to named values, and back.

The values are a patch. Whatever they do not name, or name with the text that it had, stays exactly as the
record has it, so an unchanged form gives the same record.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Literal, NamedTuple

import pymarc

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.fixed_fields import new_005, new_008, new_leader, with_positions
from marcamc.cataloguing.guide import field_guide
from marcamc.cataloguing.kinds import other_format
from marcamc.cataloguing.languages import language_code, language_names
from marcamc.cataloguing.residue import is_residue
from marcamc.commands.entry import checks, supplied
from marcamc.commands.entry.fields import FormField, boxed
from marcamc.commands.validate.command import ProfileName
from marcamc.core.diagnostics import Diagnostic, finding, quote
from marcamc.core.record import Pair, Record, adopt, kind_of, make_body, subfields

_FIELD_VALUE = re.compile(r"f([0-9]{1,6})\.(.+)").fullmatch
_IS_TAG = re.compile("[0-9A-Za-z]{3}").fullmatch
_ALTERNATIVES = (("100", "110", "111", "130"), ("851", "852"), ("090", "099"))
"""A record that has one field of these needs no empty box for another."""


class _Made(NamedTuple):
    """A field of the finished record, and the form's field that it came from."""

    tag: str
    body: str
    source: FormField | None = None


class RecordForm:
    """A record as boxes to fill in.

    `fill` takes what `values` gives, and `record` makes the record. The form supplies delimiters,
    indicators, 005 and 008. With `sort_subjects`, a changed record has its subjects alphabetized.
    """

    def __init__(self, record: pymarc.Record, *, sort_subjects: bool = False, is_new: bool = False) -> None:
        self.original = adopt(record)
        is_other = other_format(str(self.original.leader), self.original.pairs)
        self.guide = field_guide("other" if is_other else kind_of(self.original))
        self.sort_subjects, self.is_new = sort_subjects, is_new
        self.leader = str(self.original.leader)
        self.language = self._original_language()
        """The languages of the materials, by name. It sets 008/35-37, and 041 if there are several."""
        self.findings: list[Diagnostic] = []
        """After `check`, the findings that belong to no field of the form."""
        pairs, code = self.original.pairs, _language_in(self.original.pairs)
        self.fields: list[FormField] = []
        for id, (tag, body) in enumerate(pairs):
            indicators = supplied.automatic_indicators(self.guide[tag], body, pairs, code)
            self.fields.append(FormField.of(id, self.guide[tag], body, indicators))

    @classmethod
    def new(
        cls, kind: Literal["marc21", "amc", "authority"] = "marc21", *, sort_subjects: bool = False
    ) -> RecordForm:
        """Begin a record for a collection, or for a heading."""
        leader = new_leader("z") if kind == "authority" else new_leader()
        if kind == "amc":
            leader = with_positions(with_positions(leader, 6, "bc "), 17, "  ")
        return cls(Record(leader, []), sort_subjects=sort_subjects, is_new=True)

    @classmethod
    def copy_of(cls, record: pymarc.Record, *, sort_subjects: bool = False) -> RecordForm:
        """Begin a record like another, without its numbers, its dates of entry and change, or residue."""
        old = adopt(record)
        own = ("001", "003", "005", "010", "035")
        pairs = [pair for pair in old.pairs if pair[0] not in own and not is_residue(*pair)]
        leader = with_positions(str(old.leader), 5, "n")
        return cls(Record(leader, pairs), sort_subjects=sort_subjects, is_new=True)

    @property
    def is_amc(self) -> bool:
        return self.leader[6] == "b"

    @property
    def has_language(self) -> bool:
        """Whether the form can set the language: not of a heading, nor in a damaged 008."""
        return self.guide.kind == "bibliographic" and len(self.original.first("008") or " " * 40) == 40

    # Fields

    def field(self, id: int) -> FormField:
        for field in self.fields:
            if field.id == id:
                return field
        raise KeyError(id)

    def add_field(self, tag: str, body: str | None = None) -> FormField:
        """Add an empty field; or one chosen from a list, whose `body` is kept exactly unless it is edited."""
        if not _IS_TAG(tag):
            raise ValueError(f"{tag!r} is not a tag")
        id = max((field.id for field in self.fields), default=-1) + 1
        guide = self.guide[tag]
        field = FormField.empty(id, guide) if body is None else FormField.chosen(id, guide, body)
        self.fields.append(field)
        return field

    def add_usual_fields(self) -> None:
        """Add the empty boxes of the short form that the record has nothing for."""
        needless = self._needless_tags()
        for entry in self.guide:
            tag = "851" if entry.tag == "852" and self.is_amc else entry.tag
            if entry.on_short_form and tag not in needless:
                self.add_field(tag)
        for field in self.fields:
            codes = {part.code for part in field.parts}
            for code in field.guide.usual_subfields if field.guide.on_short_form else "":
                if code not in codes:
                    field.add_part(code)

    def _needless_tags(self) -> set[str]:
        """List the tags that the form has, and those whose alternative the record has."""
        filled = {field.tag for field in self.fields if field.original}
        needless = {tag for tags in _ALTERNATIVES if filled.intersection(tags) for tag in tags}
        if self.guide.kind == "authority" and any(tag.startswith("1") for tag in filled):
            needless.add("150")
        return needless | {field.tag for field in self.fields}

    # Values

    def values(self) -> dict[str, str]:
        """Return all that the form holds, as texts by name."""
        values = {"leader": _shown_leader(self.leader), "language": self.language}
        for field in self.fields:
            values |= field.values()
        return values

    def fill(self, values: Mapping[str, str]) -> None:
        """Take values from a page or from `values`. `type` and `level` set Leader/06 and /07."""
        leader = values.get("leader", _shown_leader(self.leader))
        given = self.leader if leader == _shown_leader(self.leader) else boxed(leader).replace("#", " ")
        before, self.leader = self.leader, given.replace("\n", " ").ljust(24)[:24]
        for name, position in ("type", 6), ("level", 7):
            if re.fullmatch("[a-z]", code := values.get(name, "")) and code != before[position]:
                self.leader = with_positions(self.leader, position, code)
        self.language = boxed(values.get("language", self.language))
        by_field: dict[int, dict[str, str]] = {}
        for name, value in values.items():
            if found := _FIELD_VALUE(name):
                by_field.setdefault(int(found[1]), {})[found[2]] = value
        fields = {field.id: field for field in self.fields}
        for id, own in sorted(by_field.items()):
            if id not in fields and _IS_TAG(own.get("tag", "")):
                fields[id] = FormField.added(id, self.guide[own["tag"]], own)
            if id in fields:
                fields[id].fill(own, self.guide)
        self.fields = list(fields.values())

    # The record

    @property
    def is_changed(self) -> bool:
        typed = _pairs(self._typed_fields())
        same = typed == self.original.pairs and self.leader == str(self.original.leader)
        return not same or self._is_language_changed() or self._wants_008()

    def record(self, now: datetime | None = None) -> pymarc.Record:
        """Make the record. `now` goes into the 005 of a new or changed one."""
        return Record(self.leader, _pairs(self._finished(now or datetime.now())))

    def check(self, profile: ProfileName = None) -> list[Diagnostic]:
        """Validate the record under a profile, give each field its `findings`, and return them all."""
        made = self._finished(datetime.now())
        found = checks.findings_on(Record(self.leader, _pairs(made)), profile)
        found = self._own_findings(made) + found
        self.findings = []
        for field in self.fields:
            field.findings = []
        for each in found:
            place = checks.place_of(each, _pairs(made))
            source = None if place is None else made[place].source
            empty = (field for field in self.fields if field.tag == each.tag and not field.is_removed)
            field_at_fault = source or next(empty, None)
            (field_at_fault.findings if field_at_fault else self.findings).append(each)
        return found

    def mended(self, profile: ProfileName = None) -> pymarc.Record:
        """Make the record, and mend each finding that has one right answer, as `edit --fix` does."""
        return checks.mended(adopt(self.record()), profile)

    def _own_findings(self, made: list[_Made]) -> list[Diagnostic]:
        found = []
        for name in language_names(self.language) if self._is_language_changed() else ():
            if not language_code(name):
                problem = f"{quote(name)} is not a language that MARC has a code for."
                found.append(finding("ENT001", problem, value=name))
        pairs = _pairs(made)
        text = supplied.date_text(pairs)
        if self._are_dates_changed(pairs) and supplied.coded_dates(text, self.leader[7]) is None:
            tag = next(tag for tag, body in pairs if tag in ("245", "260", "264") and text in body)
            found.append(finding("ENT002", f"no years could be read in {quote(text)}.", tag=tag, value=text))
        return found

    def _typed_fields(self) -> list[_Made]:
        """Return the fields that the boxes make. The record's own keep their order."""
        made: list[_Made] = []
        added: list[_Made] = []
        for field in self.fields:
            stays = field.original is not None and field.original[0] == field.tag
            (made if stays else added).extend(_Made(tag, body, field) for tag, body in field.pairs())
        for each in added:
            _insert(made, each)
        pairs = _pairs(made)
        typed_codes = self._language_codes() if self._is_language_changed() else []
        language = typed_codes[0] if typed_codes else _language_in(pairs)
        return [
            each._replace(body=supplied.with_indicators(self.guide[each.tag], each.body, pairs, language))
            if each.source and each.source.indicators != (each.source.original or ("", ""))[1][:2]
            else each
            for each in made
        ]

    def _finished(self, now: datetime) -> list[_Made]:
        made = self._typed_fields()
        if not (self.is_new or self.is_changed):
            return made
        if self.is_new or any(each.tag == "005" for each in made):
            _put(made, "005", new_005(now))
        self._supply_008(made, now)
        if self._is_language_changed():
            self._supply_041(made)
        if self.sort_subjects and self.guide.kind == "bibliographic":
            _alphabetize(made)
        return made

    def _wants_008(self) -> bool:
        """Whether an 008 was added and left empty, for the form to fill in."""
        return any(f.tag == "008" and not f.original and f.is_empty and not f.is_removed for f in self.fields)

    def _supply_008(self, made: list[_Made], now: datetime) -> None:
        fixed = next((each.body for each in made if each.tag == "008"), None)
        is_supplied = fixed is None
        if fixed is None:
            if not (self.is_new or self._wants_008() or self._is_language_changed()):
                return
            fixed = new_008(with_positions(self.leader, 6, "p") if self.is_amc else self.leader, now)
        if len(fixed) != 40:
            return
        if self.is_new:
            fixed = with_positions(fixed, 0, f"{now:%y%m%d}")
        if self.guide.kind == "bibliographic":
            fixed = self._with_dates_and_language(fixed, _pairs(made), is_supplied=is_supplied)
        _put(made, "008", fixed)

    def _with_dates_and_language(self, fixed: str, pairs: list[Pair], *, is_supplied: bool) -> str:
        """Code the typed dates and language in an 008. Dates that were retyped in the 008 itself stay."""
        is_retyped = fixed[6:15] != (self.original.first("008") or "")[6:15]
        if is_supplied or (self._are_dates_changed(pairs) and not is_retyped):
            dates = supplied.coded_dates(supplied.date_text(pairs), self.leader[7])
            fixed = with_positions(fixed, 6, dates or fixed[6:15])
        codes = self._language_codes()
        if self._is_language_changed() and (codes or not self.language.strip()):
            fixed = with_positions(fixed, 35, codes[0] if codes else "und")
        return fixed

    def _supply_041(self, made: list[_Made]) -> None:
        """List the languages in 041, unless that field was itself edited. Its other subfields stay."""
        codes = self._language_codes()
        old = next((each for each in made if each.tag == "041" and each.body[1:2] == " "), None)
        if old is None:
            if len(codes) > 1:
                _insert(made, _Made("041", make_body("0 ", [("a", code) for code in codes])))
        elif (old.tag, old.body) in self.original.pairs and (codes or not self.language.strip()):
            parts = [("a", code) for code in codes] + [p for p in subfields(old.body) if p[0] != "a"]
            place = made.index(old)
            made[place : place + 1] = [old._replace(body=make_body(old.body[:2], parts))] if parts else []

    def _are_dates_changed(self, pairs: list[Pair]) -> bool:
        is_described = self.guide.kind == "bibliographic"
        return is_described and supplied.date_text(pairs) != supplied.date_text(self.original.pairs)

    def _original_language(self) -> str:
        if not self.has_language:
            return ""
        listed = [body for body in self.original.bodies("041") if body[1:2] == " "][:1]
        codes = [text for body in listed for code, text in subfields(body) if code == "a"]
        known = code_list("languages")
        every = dict.fromkeys([_language_in(self.original.pairs), *codes])
        return "; ".join(known[code].name for code in every if code in known and code != "und")

    def _is_language_changed(self) -> bool:
        return self.has_language and self.language.strip() != self._original_language()

    def _language_codes(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(language_code, language_names(self.language)))))


def _pairs(made: list[_Made]) -> list[Pair]:
    return [(each.tag, each.body) for each in made]


def _shown_leader(leader: str) -> str:
    return boxed(leader).replace("\n", " ").replace(" ", "#")


def _language_in(pairs: list[Pair]) -> str:
    return next((body[35:38] for tag, body in pairs if tag == "008"), "")


def _insert(made: list[_Made], new: _Made) -> None:
    """Put a field after the last with its tag, or else after the last with a lower one."""
    same = [n for n, each in enumerate(made, 1) if each.tag == new.tag]
    lower = [n for n, each in enumerate(made, 1) if each.tag < new.tag]
    made.insert(max(same or lower, default=0), new)


def _put(made: list[_Made], tag: str, body: str) -> None:
    for n, each in enumerate(made):
        if each.tag == tag:
            made[n] = each._replace(body=body)
            return
    _insert(made, _Made(tag, body))


def _alphabetize(made: list[_Made]) -> None:
    """Sort the subjects among their own places, and drop one that was added though the record has it."""
    seen = {(each.tag, each.body) for each in made if each.source and each.source.original}
    for each in list(made):
        if supplied.is_subject(each.tag) and each.source and not each.source.original:
            if (each.tag, each.body) in seen:
                made.remove(each)
            seen.add((each.tag, each.body))
    places = [n for n, each in enumerate(made) if supplied.is_subject(each.tag)]
    subjects = sorted((made[n] for n in places), key=lambda each: supplied.subject_key(each.tag, each.body))
    for place, subject in zip(places, subjects, strict=True):
        made[place] = subject
