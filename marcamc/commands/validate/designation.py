"""Tags, indicators and subfield codes against the tables; empty fields; links to 880."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from itertools import compress

from marcamc.cataloguing.field_tables import FieldRule, Schema, amc_tags, current, is_local
from marcamc.commands.validate.case import Case, blanks_shown
from marcamc.core.diagnostics import in_words, quote
from marcamc.core.record import SUBFIELD, is_control, subfields, values

Shape = tuple[str, str]
"""A field's tag and indicators, and its subfield codes."""
Faults = tuple[tuple[str, str], ...]
"""Each fault's code and problem."""

_HEADS = re.compile("\x1e([^\x1e]{0,5})").findall
_CODES = re.compile("\x1f([^\x1f])").findall
_MAX_SHAPES = 20_000
_EMPTY = re.compile("\x1f[^\x1f\x1e]? *[\x1f\x1e]").search
_SHORT_OR_DELIMITED = re.compile("\x1e(?:00[^\x1e\x1f]*+\x1f|...(?:..)? *+\x1e|....\x1e)").search
# 98 and 9C bracket non-filing text, and are part of MARC's character set.
_CONTROL = re.compile("[\x00-\x1d\x7f-\x97\x99-\x9b\x9d-\x9f]").search
_PLAIN_BYTES = bytes(range(0x1E, 0x7F))
_LINKAGE = re.compile(r"(\w{3})-([0-9]{2,3})(/.*)?")
# OCLC defines these among the tags that MARC 21 leaves to local use, and nearly every export has them.
_OCLC_TAGS = re.compile(r"012|0[12468]9|079|539|[78]9\d")
# Aleph adds these to what it exports. They are no cataloguer's slip, but another system may refuse them.
_ALEPH_TAGS = frozenset(("CAT", "DEL", "FMT", "HOL", "LKR", "OWN", "SID", "STA", "SYS", "Z30"))
# What a reader's repair may leave behind, which would be a second finding for the one cause.
_AFTER_REPAIR = {
    "MRC010": ("VAL003", "VAL007"),
    "MRC011": ("VAL004", "VAL005"),
    "MRC012": ("VAL004", "VAL005"),
    "MRC013": ("VAL001", "VAL002", "VAL003", "VAL004", "VAL006", "VAL007", "VAL010"),
}


_NAMING_A_SOURCE = {
    "bibliographic": re.compile("041|072|6(?:00|1[01]|30|4[78]|5[01567])"),
    "authority": re.compile("072|7[0-8][0-9]"),
}
"""The fields in which second indicator 7 says that $2 names the vocabulary."""


class _Shapes(dict[Shape, Faults]):
    """Fields of one shape have the same faults, and a file has few shapes."""

    def __init__(self, schema: Schema, amc: bool) -> None:
        self._schema, self._amc = schema, amc

    def __missing__(self, shape: Shape) -> Faults:
        if len(self) > _MAX_SHAPES:
            self.clear()
        tag, indicators, codes = shape[0][:3], shape[0][3:], shape[1]
        faults, rule = _tag_faults(self._schema, self._amc, tag)
        if rule and tag != "880" and not is_control(tag):
            faults += _content_faults(self._schema, self._amc, tag, indicators, codes)
        self[shape] = faults
        return faults


_shapes = lru_cache(maxsize=8)(_Shapes)


def check_fields(case: Case) -> None:
    # With a delimiter before each 1E, one search finds the codes and the ends of the fields.
    codes = "".join(_CODES(case.text.replace("\x1e", "\x1f\x1e"))).split("\x1e")[1:-1]
    shapes = zip(_HEADS(case.text)[:-1], codes, strict=True)
    found = list(map(_shapes(case.schema, case.amc).__getitem__, shapes))
    told = {(code, repair.tag) for repair in case.repairs for code in _AFTER_REPAIR.get(repair.code, ())}
    for (tag, body), faults in compress(zip(case.pairs, found, strict=True), found):
        for code, problem in faults:
            if (code, tag) not in told:
                case.flag(code, problem, tag, body)
            if (code, problem) in _tag_faults(case.schema, case.amc, tag)[0]:
                told.add((code, tag))  # once for all the fields with this tag
    if case.joined:
        case.flag("VAL025", f"001 stands {len(case.fields['001'])} times, and 008 is repeated too", "001")
        return
    for tag, bodies in case.fields.items():
        if len(bodies) > 1 and (rule := case.schema.fields.get(tag)) and ("VAL002", tag) not in told:
            if not rule.repeatable and (case.amc or not rule.obsolete):
                problem = f"{tag} ({rule.name}) may stand once, but stands {len(bodies)} times"
                case.flag("VAL002", problem, tag, bodies[1])
            elif len(set(bodies)) < len(bodies):
                for body, times in Counter(bodies).items():
                    if times > 1:
                        case.flag("VAL055", f"the same field stands {times} times", tag, body)


@lru_cache(maxsize=4096)
def _tag_faults(schema: Schema, amc: bool, tag: str) -> tuple[Faults, FieldRule | None]:
    """What is wrong with a tag, and the rule for the field's content if that is worth checking."""
    rule = schema.fields.get(tag)
    if rule is None:
        if is_local(tag) or _OCLC_TAGS.fullmatch(tag):
            return (), None
        if tag in _ALEPH_TAGS:
            return (("VAL010", f"{tag} is a field of Aleph's, not of MARC 21"),), None
        return (("VAL001", f"there is no field {tag}"),), None
    if amc and tag not in amc_tags() and tag not in schema.site_tags:
        return (("VAL009", f"{tag} ({rule.name}) is not a field of the 1985 AMC format"),), rule
    if rule.obsolete and not amc:
        return (("VAL006", f"{tag} ({rule.name}) is obsolete"),), None
    return (), rule


def _content_faults(schema: Schema, amc: bool, tag: str, indicators: str, codes: str) -> Faults:
    rule, faults = schema.fields[tag], []
    title = f"{tag} ({rule.name})"
    for which, value, known in ("first", indicators[:1], rule.first), ("second", indicators[1:], rule.second):
        what = f"{which} indicator {blanks_shown(value)}"
        if known and value not in known:
            faults.append(("VAL003", f"{what} is not defined for {title}, which takes {current(known)}"))
        elif known and known[value].obsolete and not amc:
            faults.append(("VAL007", f"{what} is obsolete in {title}, which now takes {current(known)}"))
    if rule.subfields:
        undefined, repeated, obsolete = [], [], []
        for code, times in Counter(codes).items():
            use = rule.subfields.get(code)
            if use is None:
                undefined += [] if code == "9" else [f"${code}"]  # $9 is local in every field
            elif use.obsolete:
                obsolete += [] if amc else [f"${code}"]
            elif times > 1 and not use.repeatable:
                repeated.append(f"${code}")
        if undefined:
            faults.append(("VAL004", f"{title} has no subfield {in_words(undefined, 'or')}"))
        if repeated:
            faults.append(("VAL005", f"{in_words(repeated)} may not be repeated in {title}"))
        if obsolete:
            faults.append(("VAL008", f"{title} no longer uses {in_words(obsolete)}"))
    if _NAMING_A_SOURCE[schema.kind].fullmatch(tag):
        use = rule.second.get(indicators[1:])
        if indicators[1:] == "7" and "2" not in codes and codes:
            faults.append(("VAL045", "second indicator 7 calls for a source in $2, but there is none"))
        elif indicators[1:] != "7" and "2" in codes and use and not use.obsolete:
            faults.append(("VAL046", "$2 names a source, but the second indicator is not 7"))
    return tuple(faults)


def check_text(case: Case) -> None:
    """Empty fields and subfields, and control characters."""
    text = case.text
    suspect = bool(text.encode("utf-8", "replace").translate(None, _PLAIN_BYTES) and _CONTROL(text))
    if not (suspect or _EMPTY(text) or _SHORT_OR_DELIMITED(text)):
        return
    # Text that was encoded twice is full of control characters, and the reader has named the cause.
    suspect = suspect and not any(repair.code == "MRC016" for repair in case.repairs)
    for tag, body in case.pairs:
        if is_control(tag):
            if not body.strip() and tag != "008":
                case.flag("VAL056", "the field is empty", tag, body)
            elif SUBFIELD in body and tag not in ("005", "006", "007", "008"):
                case.flag("VAL057", "a control field has a subfield delimiter (1F)", tag, body)
        elif len(body) < 4:
            case.flag("VAL056", "the field is empty", tag, body)
        elif tag in case.schema.fields and _EMPTY(body + "\x1e"):
            empty = [f"${code}" for code, value in subfields(body) if not value.strip(" ")]
            if empty:
                case.flag("VAL056", f"there is nothing in {in_words(list(dict.fromkeys(empty)))}", tag, body)
        if tag == "008" and case.told("VAL017", "VAL020", "VAL030", "VAL032", tag=tag):
            continue  # a control character there has been told as a code that is not defined
        if suspect and (found := _CONTROL(body.replace("\x1e", "\x1d"))):
            # An XML reader has warned of the same character; the error takes the warning's place.
            case.log.entries[:] = [
                told for told in case.log.entries if (told.code, told.tag) != ("MRC030", tag)
            ]
            before = body[max(found.start() - 20, 0) : found.start()].rpartition(SUBFIELD)[2]
            problem = f"there is a control character, U+{ord(body[found.start()]):04X}"
            case.flag("VAL057", problem + (f", after {quote(before[1:])}" if before[1:] else ""), tag, body)


def check_linkage(case: Case) -> None:
    """Each $6 has its partner, and an 880 is checked as the field that it stands for."""
    if "\x1f6" not in case.text and "880" not in case.fields:
        return
    linked = [(tag, body) for tag, body in case.pairs if "\x1f6" in body or tag == "880"]
    ends = []
    for tag, body in linked:
        if tag != "880" and (is_control(tag) or tag == "886"):
            continue
        text = next(iter(values(body, "6")), "").strip(" \u200e\u200f")
        if not text and "\x1f6" in body and tag in case.schema.fields:
            continue  # told as an empty subfield
        match = _LINKAGE.match(text)
        usable = match and (match[1] == "880") != (tag == "880")
        if match and usable:
            ends.append((tag, match[1], int(match[2]), body))
        if not (match and usable and match[0] == text) and not is_local(tag):
            wanted = "its partner's tag and a number, as in 245-01" if tag == "880" else "the form 880-01"
            case.flag("VAL050", f"$6 must have {wanted}", tag, body)
    present = {end[:3] for end in ends}
    lonely = {
        (tag, number) for tag, other, number, _ in ends if number and (other, tag, number) not in present
    }
    lonely_fields = {number for tag, number in lonely if tag != "880"}
    for tag, other, number, body in ends:
        if number and (other, tag, number) not in present:
            # An 880 that only names the wrong tag is one fault, told on its partner.
            if tag != "880" or number not in lonely_fields:
                case.flag("VAL050", f"there is no {other} with $6 {tag}-{number:02}", tag, body)
        elif tag == "880":
            _check_as_partner(case, other, body)


def _check_as_partner(case: Case, tag: str, body: str) -> None:
    """What an 880 only repeats from its partner is told once, on the partner."""
    known = _shapes(case.schema, case.amc)
    own, *partners = [
        known[tag + text[:2], "".join(_CODES(text))] for text in (body, *case.fields.get(tag, ())[:50])
    ]
    for fault in own:
        if not any(fault in told for told in partners):
            case.flag(*fault, "880", body)
