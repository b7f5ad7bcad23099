"""The leader, 005, 006, 007 and 008."""

from __future__ import annotations

import re
from datetime import date

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.field_tables import Position, current
from marcamc.cataloguing.fixed_fields import MATERIALS, SERIAL, material
from marcamc.commands.validate.case import Case, blanks_shown
from marcamc.commands.validate.dating import check_dates
from marcamc.core.diagnostics import in_words, plural, quote

_006_OFFSET = 17
"""006/01-17 are 008/18-34."""
# The last positions of these kinds of 007 are optional, or were added later.
_SHORTEST_007 = {"c": 6, "m": 8, "s": 13}
_005 = re.compile(r"[0-9]{8}(?:[01][0-9]|2[0-3])[0-5][0-9][0-5][0-9]\.[0-9]")


def check_leader(case: Case) -> None:
    leader = case.leader
    if case.leader_shifted:
        return
    faults = case.schema.layouts["LDR"].faults(leader[:20] + "450 ")  # /20-23 are the reader's concern
    if leader[17].isupper():
        faults = [p for p in faults if p.start != 17]
        case.flag("VAL013", f"leader/17 {leader[17]} is OCLC's code, not MARC 21's", "LDR", leader)
    if leader[6] == "b":
        faults = [p for p in faults if p.start != 6]
        case.obsolete("VAL014", "leader/06 b marks a record in the 1985 AMC format", "LDR", leader)
    elif leader[6] == "p" and leader[8] == " " and not case.amc:
        case.flag("VAL015", "leader/06 is p (mixed materials), but /08 is not a (archival)", "LDR", leader)
    _tell(case, "VAL011", "LDR", leader, faults)


def check_005(case: Case) -> None:
    stamp = case.first("005")
    if stamp.strip() and not (_005.fullmatch(stamp) and _is_day(stamp[:8])):
        case.flag("VAL019", "it is not a real date and time in the form yyyymmddhhmmss.f", "005", stamp)


def _is_day(digits: str) -> bool:
    try:
        date.fromisoformat(digits)
    except ValueError:
        return False
    return digits.isdigit()


def check_008(case: Case) -> None:
    if "008" not in case.fields:
        case.flag("VAL016", "the record has no 008", "008")
        return
    fixed, layouts = case.first("008"), case.schema.layouts
    if len(fixed) != 40:
        case.flag("VAL016", f"it has {plural(len(fixed), 'character')}, not 40", "008", fixed)
        return
    if not _is_day("20" + fixed[:6]):
        case.flag("VAL019", "008/00-05 (Date entered) is not a real date in the form yymmdd", "008", fixed)
    faults = layouts["008 all materials"].faults(fixed)
    if not (case.authority or case.leader_shifted) and (name := material(case.leader)):
        faults = sorted(faults + layouts[f"008 {name}"].faults(fixed))
    _tell(case, "VAL017", "008", fixed, faults)
    if not case.authority:
        check_dates(case)
        _check_place(case, fixed)


def _check_place(case: Case, fixed: str) -> None:
    place = fixed[15:18]
    known = code_list("countries").get(place.rstrip())
    if known is None and place != "|||":
        case.flag("VAL030", f"008/15-17 {quote(blanks_shown(place))} is not a country code", "008", fixed)
    elif known and known.obsolete:
        case.obsolete("VAL031", f"the country code {place.rstrip()} ({known.name}) is obsolete", "008", fixed)


def check_006_and_007(case: Case) -> None:
    for tag, body in case.each("006", "007"):
        if not body.strip():
            continue
        # OCLC and the Library of Congress export - or _ for a position that is not coded.
        coded = re.sub("[-_]", "|", body) if tag == "007" else body
        name = (
            f"007 {body[0]}"
            if tag == "007"
            else f"008 {SERIAL if body[0] == 's' else MATERIALS.get(body[0])}"
        )
        layout = case.schema.layouts.get(name)
        if layout is None:
            case.flag("VAL018", f"{tag}/00 {blanks_shown(body[0])} is not a kind of material", tag, body)
            continue
        longest, offset = (layout.length, 0) if tag == "007" else (18, _006_OFFSET)
        shortest = _SHORTEST_007.get(body[0], longest) if tag == "007" else longest
        if len(body) < shortest or body[longest:].strip():
            case.flag("VAL018", f"it has {plural(len(body), 'character')}, not {longest}", tag, body)
        else:
            # A system that pads a short 007 leaves its optional positions blank.
            used = " " * offset + coded[:shortest] + coded[shortest:].rstrip()
            faults = [p._replace(start=p.start - offset, end=p.end - offset) for p in layout.faults(used)]
            _tell(case, "VAL018", tag, body, faults)


def _tell(case: Case, code: str, tag: str, text: str, faults: list[Position]) -> None:
    """One finding for a field's undefined codes, and one for its obsolete ones."""
    if not faults:
        return
    undefined = [p for p in faults if text[p.start : p.end] not in p.codes]
    obsolete = [p for p in faults if p not in undefined]
    if len(undefined) == 1:
        case.flag(code, f"{_said(tag, text, undefined)}, but takes {current(undefined[0].codes)}", tag, text)
    elif undefined:
        case.flag(code, f"{_said(tag, text, undefined)}; no such codes are defined", tag, text)
    if obsolete:
        case.obsolete(
            "VAL026" if tag == "007" else "VAL012",
            f"{_said(tag, text, obsolete)}, which is obsolete",
            tag,
            text,
        )


def _said(tag: str, text: str, faults: list[Position]) -> str:
    runs: list[Position] = []
    for fault in faults:
        if runs and (runs[-1].end, runs[-1].name) == (fault.start, fault.name):
            fault = fault._replace(start=runs.pop().start)
        runs.append(fault)
    said = []
    for start, end, name, _ in runs:
        place = f"{start:02}" if end == start + 1 else f"{start:02}-{end - 1:02}"
        label = "" if name.startswith("Undefined") else f" ({name})"
        said.append(f"{'leader' if tag == 'LDR' else tag}/{place}{label} is {blanks_shown(text[start:end])}")
    return in_words(said)
