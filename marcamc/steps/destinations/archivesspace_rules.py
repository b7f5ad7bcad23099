"""Check for what ArchivesSpace's MARCXML importer would refuse or drop.

The facts about the importer are in `schemas/profiles/archivesspace.toml`.
"""

from __future__ import annotations

import re
from functools import cache

from marcamc.cataloguing.field_tables import Table, parse_codes, tags_in
from marcamc.cataloguing.privacy import is_marked_private
from marcamc.core.diagnostics import in_words, quote
from marcamc.core.record import is_control, subfields, values
from marcamc.steps.destinations.checked import Checked, facts_of

_BARE_NUMBER = re.compile(r"\d*[.,]?\d+(?:[.,]\d+)?").fullmatch
_TWO_YEARS = re.compile(r" *([0-9]{4}) ?- ?([0-9]{4})\b").match
_NUMBER_AND_UNIT = re.compile(r"[\d.,]*\d[\d.,]*\s+\S").match


class Importer:
    """The `[importer]` table of the shipped profile, with its tables of codes expanded by tag."""

    def __init__(self, table: Table) -> None:
        self.longest_identifier: int = table["longest-identifier"]
        self.longest_extent: int = table["longest-extent"]
        self.identifiers: list[str] = table["identifiers"]
        self.units: list[str] = table["units"]
        self.ignored: list[str] = table["ignored"]
        self.sourced: list[str] = table["sourced"]
        self.published: list[str] = table["published"]
        self.dropped_by_first = _by_tag(table["dropped-by-first-indicator"])
        self.dropped_by_second = _by_tag(table["dropped-by-second-indicator"])
        self.notes = _by_tag(table["notes"])
        self.kept = self.notes | _by_tag(table["kept"])
        self.terms = [tag for tag, codes in self.kept.items() if "2" in codes and tag not in self.notes]
        self.headings = set(tags_in(table["headings"]))
        self.coded = set(tags_in(table["coded"]))
        self.staff_notes = tags_in(table["staff-notes"])
        self.labels: dict[str, str] = table["labels"]
        self.local_subjects = {
            tag: new for tags, new in table["local-subjects"].items() for tag in tags_in(tags)
        }


def _by_tag(table: Table) -> dict[str, str]:
    return {tag: "".join(parse_codes(codes)) for tags, codes in table.items() for tag in tags_in(tags)}


@cache
def importer() -> Importer:
    return Importer(facts_of("archivesspace"))


def _identifier(record: Checked) -> tuple[str, str] | None:
    """The tag that gives the resource its identifier, and that identifier."""
    for tag, body in record.each(*importer().identifiers):
        if parts := [value for code in importer().kept[tag] for value in values(body, code)]:
            return tag, "_".join(parts)
    return None


def check_import(record: Checked) -> None:
    record.identifier = _identifier(record)
    _check_needs(record)
    _check_identifier(record)
    _check_sources(record)
    _check_extents(record)
    _check_losses(record)
    for tag, body in record.each(*importer().published):
        if is_marked_private(tag, body):
            record.flag("VAL059", "the importer does not read that this note is private", tag, body)
        elif tag == "583" and values(body, "x"):
            problem = "the importer puts the nonpublic note ($x) into the public text"
            record.flag("VAL059", problem, tag, body, subfield="x")
    for tag, body in record.each(*importer().staff_notes):
        record.flag("VAL059", "the importer makes a public note of this local one", tag, body)


def has_bare_title(title: str) -> bool:
    """Tell whether a 245 names only a form, such as `Papers`."""
    forms = " ".join(values(title, "k"))
    return bool(values(title, "k")) and not values(title, "abhnpsc") and len(forms.split()) < 3


def check_date_order(record: Checked) -> None:
    title = record.first("245")
    if (years := _TWO_YEARS(" ".join(values(title, "f")))) and years[1] > years[2]:
        record.flag("VAL070", "the dates in $f end before they start", "245", title, subfield="f")


def dropping_indicator(tag: str, body: str) -> str | None:
    """Name the indicator for which the importer drops this field, if there is one."""
    facts = importer()
    for which, value, dropped in (
        ("first", body[:1], facts.dropped_by_first),
        ("second", body[1:2], facts.dropped_by_second),
    ):
        if value and value in dropped.get(tag, ""):
            return f"{which} indicator {value.replace(' ', '#')}"
    return None


def _check_needs(record: Checked) -> None:
    title, fixed = record.first("245"), record.first("008")
    if has_bare_title(title):
        bare = " ".join(values(title, "k")).strip(" ,.")
        problem = f"the resource's whole title would be {quote(bare)}"
        record.flag("VAL073", problem, "245", title, subfield="k", value=bare)
    coded = fixed[6:7] in ("i", "k", "s") and fixed[7:11].strip(" |")
    if not (coded or values(title, "fg") or any(values(body, "c") for _, body in record.each("264"))):
        note = "; 260 $c becomes only a note" if "260" in record.fields else ""
        record.flag("VAL070", f"there is no date in 245 $f, 264 $c or an 008 of type i, k or s{note}", "245")
    check_date_order(record)
    if "008" not in record.fields and "546" not in record.fields:
        record.flag("VAL070", "there is no language in 008 or 546", "546")
    for tag, text in ("LDR", record.leader), ("008", fixed):
        if text.startswith(" "):
            problem = "the importer trims leading blanks, so every position would shift"
            record.flag("VAL073", problem, tag, text)


def _check_extents(record: Checked) -> None:
    if "300" not in record.fields:
        record.flag("VAL070", "there is no extent (300)", "300")
    for tag, body in record.each("300"):
        numbers, units = values(body, "a"), values(body, "f")
        if not units:
            if not (numbers and _NUMBER_AND_UNIT(numbers[0].strip())):
                record.flag("VAL071", "$a must read number, space, unit", tag, body, subfield="a")
        elif len(numbers) != 1 or not _BARE_NUMBER(numbers[0].strip()):
            record.flag("VAL071", "beside $f, $a must be one bare number", tag, body, subfield="a")
        elif (unit := units[0].strip(" .,;:()")).replace("_", " ") not in importer().units:
            why = (
                "is not in lower case" if unit.lower() in importer().units else "is not a unit that it knows"
            )
            record.flag("VAL071", f"$f {quote(unit)} {why}", tag, body, subfield="f", value=unit)


def _check_identifier(record: Checked) -> None:
    if record.identifier is None:
        record.flag("VAL073", "with no call number in 852, 099 or 090 the identifier would be random", "099")
        return
    tag, identifier = record.identifier
    if len(identifier) > importer().longest_identifier:
        problem = (
            f"the identifier has {len(identifier)} characters, and may have {importer().longest_identifier}"
        )
        record.flag("VAL070", problem, tag, record.first(tag), value=identifier)
    for other, body in record.each(*importer().identifiers):
        if any(part not in identifier for part in values(body, importer().kept[other])):
            record.flag("VAL072", f"the importer drops this number, and takes the one in {tag}", other, body)


def _check_sources(record: Checked) -> None:
    for tag, body in record.pairs:
        if tag not in importer().terms:
            continue
        sources = values(body, "2")
        if tag in ("656", "657") and body[1:2] != "7":
            record.flag("VAL070", "the term has no source, for the second indicator is not 7", tag, body)
        elif tag in importer().sourced and not sources:
            record.flag("VAL070", "the term has no source in $2", tag, body, subfield="2")
        elif sources and sources[0] != sources[0].strip():
            problem = f"$2 {quote(sources[0])} begins or ends with a blank"
            record.flag("VAL070", problem, tag, body, subfield="2", value=sources[0])


def _check_losses(record: Checked) -> None:
    for tag, bodies in record.fields.items():
        if tag in importer().kept:
            for body in bodies:
                _check_kept_field(record, tag, body)
        elif tag not in importer().ignored:
            what = f"all {len(bodies)} fields {tag}" if len(bodies) > 1 else "this field"
            record.flag("VAL072", f"the importer drops {what}", tag, bodies[0])


def _check_kept_field(record: Checked, tag: str, body: str) -> None:
    if is_control(tag):
        return
    facts = importer()
    if indicator := dropping_indicator(tag, body):
        record.flag("VAL072", f"the importer drops a {tag} with {indicator}", tag, body)
        return
    kept = facts.kept[tag]
    lost = list(dict.fromkeys(code for code, _ in subfields(body) if code not in kept))
    if tag in facts.notes and not "".join(values(body, kept)).strip():
        wanted = in_words([f"${code}" for code in kept], "or")
        record.flag("VAL070", f"the note would be empty, for the importer reads only {wanted}", tag, body)
    elif lost:
        problem = f"the importer drops {in_words([f'${code}' for code in lost])}"
        record.flag("VAL072", problem, tag, body, subfield=lost[0])
