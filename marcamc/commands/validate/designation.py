"""Tags, indicators and subfield codes against the tables; empty fields; links to 880."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import compress, count
from typing import NamedTuple

from marcamc.cataloguing.field_tables import CodeRule, FieldRule, Schema, amc_tags, current, is_local
from marcamc.cataloguing.linkage import link_text, parse_link
from marcamc.commands.validate import answers
from marcamc.commands.validate.context import Changes, RecordContext, blanks_shown
from marcamc.commands.validate.screening import Shape, shape_of
from marcamc.core.diagnostics import in_words, quote
from marcamc.core.record import SUBFIELD, is_control, subfields


class Fault(NamedTuple):
    code: str
    problem: str
    subfield: str | None = None
    """The first subfield at fault."""
    answer: Callable[[RecordContext, str, str], str | Changes | None] | None = None
    """Gives the mend for a tag and body that have this fault, if there is one."""

    def flag(self, record: RecordContext, tag: str, body: str, checked_as: str) -> None:
        mend = self.answer(record, checked_as, body) if self.answer else None
        record.flag(self.code, self.problem, tag, body, subfield=self.subfield, mend=mend)


Faults = tuple[Fault, ...]

_MAX_SHAPES = 20_000
_ONLY_ONCE = CodeRule(obsolete=False, repeatable=False)
_EMPTY = re.compile("\x1f[^\x1f\x1e]? *[\x1f\x1e]").search
_SHORT_OR_DELIMITED = re.compile("\x1e(?:00[^\x1e\x1f]*+\x1f|...(?:..)? *+\x1e|....\x1e)").search
# 98 and 9C bracket non-filing text, and are part of MARC's character set.
_CONTROL = re.compile("[\x00-\x1d\x7f-\x97\x99-\x9b\x9d-\x9f]").search
_PLAIN_BYTES = bytes(range(0x1E, 0x7F))
# MARC 21 leaves the digit 9 to local use. OCLC adds 012, which nearly every export of serials has.
_LOCAL_TAGS = re.compile(r"(?=.*9)[0-9]{3}|012")
# Aleph adds these to what it exports. They are no cataloguer's slip, but another system may refuse them.
_ALEPH_TAGS = frozenset(("CAT", "DEL", "FMT", "HOL", "LKR", "OWN", "SID", "STA", "SYS", "Z30"))
# The findings that a reader's repair may cause, and that would only repeat the reader's own.
_AFTER_REPAIR = {
    "MRC010": ("VAL003", "VAL007"),
    "MRC011": ("VAL004", "VAL005", "VAL100"),
    "MRC012": ("VAL004", "VAL005", "VAL100"),
    "MRC013": ("VAL001", "VAL002", "VAL003", "VAL004", "VAL006", "VAL007", "VAL010"),
}


_NAMING_A_SOURCE = {
    "bibliographic": re.compile("041|072|6(?:00|1[01]|30|4[78]|5[01567])"),
    "authority": re.compile("072|7[0-8][0-9]"),
}
"""The fields in which second indicator 7 says that $2 names the vocabulary."""
_HEADINGS = {
    "bibliographic": re.compile("[1678](?:00|1[01]|30)|65[01]"),
    "authority": re.compile("[1457](?:00|1[01]|30|5[01])"),
}
_A_COMES_LATE = re.compile("[0-9iw]*[b-dqtvxyz][^a]*a[^a]*").fullmatch


class _Shapes(dict[Shape, Faults]):
    """Fields of one shape have the same faults, and a file has few shapes."""

    def __init__(self, schema: Schema, amc: bool) -> None:
        self._schema, self._amc = schema, amc

    def __missing__(self, shape: Shape) -> Faults:
        if len(self) > _MAX_SHAPES:
            self.clear()
        head, _, codes = shape.rpartition("\x1e")
        tag, indicators = head[:3], head[3:]
        faults, rule = _tag_faults(self._schema, self._amc, tag)
        if rule and tag != "880" and not is_control(tag):
            title = f"{tag} ({rule.name})"
            faults += tuple(_indicator_faults(rule, title, self._amc, indicators))
            faults += tuple(_subfield_faults(rule, title, self._amc, codes))
            if _HEADINGS[self._schema.kind].fullmatch(tag) and _A_COMES_LATE(codes):
                faults += (Fault("VAL113", "$a is not the first part of the heading", "a"),)
            if _NAMING_A_SOURCE[self._schema.kind].fullmatch(tag):
                faults += tuple(_source_faults(rule, indicators[1:], codes))
        self[shape] = faults
        return faults


_shapes = lru_cache(maxsize=8)(_Shapes)


def check_fields(record: RecordContext) -> None:
    found = list(map(_shapes(record.schema, record.amc).__getitem__, record.shapes))
    if not any(found):
        return
    told = _told_by_reader(record)
    for place in compress(count(), found):
        tag, body = record.tags[place], record.bodies[place]
        for fault in found[place]:
            if (fault.code, tag) not in told:
                fault.flag(record, tag, body, tag)
            if fault in _tag_faults(record.schema, record.amc, tag)[0]:
                told.add((fault.code, tag))  # once for all the fields with this tag


def _told_by_reader(record: RecordContext) -> set[tuple[str, str | None]]:
    return {(code, repair.tag) for repair in record.repairs for code in _AFTER_REPAIR.get(repair.code, ())}


def check_repeats(record: RecordContext) -> None:
    if record.joined:
        record.flag("VAL025", f"001 stands {len(record.fields['001'])} times, and 008 is repeated too", "001")
        return
    told = _told_by_reader(record)
    for tag, bodies in record.fields.items():
        if len(bodies) > 1 and (rule := record.schema.fields.get(tag)) and ("VAL002", tag) not in told:
            if not rule.repeatable and (record.amc or not rule.obsolete):
                problem = f"{tag} ({rule.name}) may stand once, but stands {len(bodies)} times"
                mend = answers.one_copy(tag, bodies[1]) if len(set(bodies)) == 1 else None
                record.flag("VAL002", problem, tag, bodies[1], mend=mend)
            elif len(set(bodies)) < len(bodies):
                for body, times in Counter(bodies).items():
                    if times > 1:
                        problem = f"the same field stands {times} times"
                        record.flag("VAL055", problem, tag, body, mend=answers.one_copy(tag, body))


@lru_cache(maxsize=4096)
def _tag_faults(schema: Schema, amc: bool, tag: str) -> tuple[Faults, FieldRule | None]:
    """A tag's faults, and the rule for the field's content if that is worth checking."""
    rule = schema.fields.get(tag)
    if rule is None:
        if _LOCAL_TAGS.fullmatch(tag):
            return (), None
        if tag in _ALEPH_TAGS:
            return (Fault("VAL010", f"{tag} is a field of Aleph's, not of MARC 21"),), None
        return (Fault("VAL001", f"there is no field {tag}"),), None
    if amc and tag not in amc_tags() and tag not in schema.site_tags:
        return (Fault("VAL009", f"{tag} ({rule.name}) is not a field of the 1985 AMC format"),), rule
    if rule.obsolete and not amc:
        return (Fault("VAL006", f"{tag} ({rule.name}) is obsolete", answer=answers.current_fields),), None
    return (), rule


def _indicator_faults(rule: FieldRule, title: str, amc: bool, indicators: str) -> Iterator[Fault]:
    for which, value, known, answer in (
        ("first", indicators[:1], rule.first, answers.first_indicator),
        ("second", indicators[1:], rule.second, answers.second_indicator),
    ):
        what = f"{which} indicator {blanks_shown(value)}"
        if known and value == "9" and value not in known:
            yield Fault("VAL028", f"{what} is a local value in {title}")
        elif known and value not in known:
            yield Fault(
                "VAL003", f"{what} is not defined for {title}, which takes {current(known)}", answer=answer
            )
        elif known and known[value].obsolete and not amc:
            yield Fault(
                "VAL007", f"{what} is obsolete in {title}, which now takes {current(known)}", answer=answer
            )


def _subfield_faults(rule: FieldRule, title: str, amc: bool, codes: str) -> Iterator[Fault]:
    known = {code: rule.subfields[code] for code in codes if code in rule.subfields}
    undefined = [code for code in codes if code not in known and code != "9"]  # $9 is local in every field
    obsolete = [code for code, use in known.items() if use.obsolete]
    repeated = [code for code, use in known.items() if codes.count(code) > 1 and use == _ONLY_ONCE]
    if undefined and rule.subfields:
        yield Fault("VAL004", f"{title} has no subfield {_listed(undefined, 'or')}", undefined[0])
    elif rule.needs and codes not in ("", "6") and not any(code in rule.needs for code in codes):
        # A field with only $6 holds the place of its 880.
        yield Fault("VAL100", f"{title} has no ${rule.needs[0]}", rule.needs[0])
    if repeated:
        yield Fault("VAL005", f"{_listed(repeated)} may not be repeated in {title}", repeated[0])
    if obsolete and not amc:
        yield Fault(
            "VAL008", f"{title} no longer uses {_listed(obsolete)}", obsolete[0], answers.current_subfields
        )


def _source_faults(rule: FieldRule, second: str, codes: str) -> Iterator[Fault]:
    if second == "7" and "2" not in codes and codes:
        yield Fault("VAL045", "second indicator 7 calls for a source in $2, but there is none", "2")
    elif second != "7" and "2" in codes and (use := rule.second.get(second)) and not use.obsolete:
        yield Fault(
            "VAL046", "$2 names a source, but the second indicator is not 7", "2", answers.source_indicator
        )


def _listed(codes: list[str], conjunction: str = "and") -> str:
    return in_words([f"${code}" for code in dict.fromkeys(codes)], conjunction)


def check_text(record: RecordContext) -> None:
    """Empty fields and subfields, and control characters."""
    text = record.text
    suspect = bool(text.encode("utf-8", "replace").translate(None, _PLAIN_BYTES) and _CONTROL(text))
    if not (suspect or _EMPTY(text) or _SHORT_OR_DELIMITED(text)):
        return
    # Text that was encoded twice is full of control characters, and the reader has named the cause.
    suspect = suspect and not any(repair.code == "MRC016" for repair in record.repairs)
    for tag, body in record.pairs:
        _check_empty(record, tag, body)
        if suspect:
            _check_characters(record, tag, body)


def _check_empty(record: RecordContext, tag: str, body: str) -> None:
    if is_control(tag):
        if not body.strip() and tag != "008":
            record.flag("VAL056", "the field is empty", tag, body, mend={(tag, body): []})
        elif SUBFIELD in body and tag not in ("005", "006", "007", "008"):
            record.flag("VAL057", "a control field has a subfield delimiter (1F)", tag, body)
    elif len(body) < 4:
        record.flag("VAL056", "the field is empty", tag, body, mend=answers.without_empty_parts(tag, body))
    elif tag in record.schema.fields and _EMPTY(body + "\x1e"):
        empty = [code for code, value in subfields(body) if not value.strip(" ")]
        if empty:
            problem, mend = f"there is nothing in {_listed(empty)}", answers.without_empty_parts(tag, body)
            record.flag("VAL056", problem, tag, body, subfield=empty[0], mend=mend)


def _check_characters(record: RecordContext, tag: str, body: str) -> None:
    found = _CONTROL(body.replace("\x1e", "\x1d"))
    # In 008, a control character has been reported as a code that is not defined.
    if not found or (tag == "008" and record.has_finding("VAL017", "VAL020", "VAL030", "VAL032", tag=tag)):
        return
    # An XML reader has warned of the same character; the error takes the warning's place.
    record.log.entries[:] = [told for told in record.log.entries if (told.code, told.tag) != ("MRC030", tag)]
    before = body[max(found.start() - 20, 0) : found.start()].rpartition(SUBFIELD)[2]
    problem = f"there is a control character, U+{ord(body[found.start()]):04X}"
    problem += f", after {quote(before[1:])}" if before[1:] else ""
    mend = answers.on_one_line(tag, body)
    record.flag("VAL057", problem, tag, body, mend=None if _CONTROL(mend.replace(SUBFIELD, "")) else mend)


def check_linkage(record: RecordContext) -> None:
    """Each $6 has its partner, and an 880 is checked as the field that it stands for."""
    if "\x1f6" not in record.text and "880" not in record.fields:
        return
    links = list(_usable_links(record))
    present = {(tag, other, number) for tag, other, number, _ in links}
    unpaired = {
        (tag, other, number)
        for tag, other, number in present
        if number and (other, tag, number) not in present
    }
    lacking_880 = {number for tag, _, number in unpaired if tag != "880"}
    for tag, other, number, body in links:
        if (tag, other, number) in unpaired:
            # An 880 that only names the wrong tag is one fault, reported on its partner.
            if tag != "880" or number not in lacking_880:
                problem = f"there is no {other} with $6 {tag}-{number:02}"
                record.flag("VAL050", problem, tag, body, subfield="6", value=link_text(body))
        elif tag == "880":
            _check_as_partner(record, other, body)


def _usable_links(record: RecordContext) -> Iterator[tuple[str, str, int, str]]:
    """Flag each malformed $6, and yield the tag, partner's tag, number and body of each that can be read."""
    for tag, body in record.pairs:
        if tag != "880" and ("\x1f6" not in body or is_control(tag) or tag == "886"):
            continue
        if not link_text(body) and "\x1f6" in body and tag in record.schema.fields:
            continue  # reported as an empty subfield
        link = parse_link(body)
        if link and link.occurrence is not None and (link.tag == "880") != (tag == "880"):
            yield tag, link.tag, link.occurrence, body
            if link.is_well_formed:
                continue
        if tag in record.schema.fields and not is_local(tag):
            wanted = "its partner's tag and a number, as in 245-01" if tag == "880" else "the form 880-01"
            record.flag("VAL050", f"$6 must have {wanted}", tag, body, subfield="6", value=link_text(body))


def _check_as_partner(record: RecordContext, tag: str, body: str) -> None:
    """Check an 880 by its partner's rule. A fault that both have is reported once, on the partner."""
    known = _shapes(record.schema, record.amc)
    own, *partners = [known[shape_of(tag, text)] for text in (body, *record.fields.get(tag, ())[:50])]
    for fault in own:
        if not any(fault in told for told in partners):
            fault.flag(record, "880", body, tag)
