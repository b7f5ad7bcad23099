"""The leader, 005, 006, 007 and 008."""

from __future__ import annotations

import re
from datetime import date
from functools import lru_cache

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.dialects.upgrade import successor_in_008
from marcamc.cataloguing.field_tables import Position, Schema, current
from marcamc.cataloguing.fixed_fields import MATERIALS, SERIAL, material, with_positions
from marcamc.commands.validate.coded import check_place
from marcamc.commands.validate.context import RecordContext, blanks_shown
from marcamc.commands.validate.dating import check_dates
from marcamc.core.diagnostics import in_words, plural

_006_OFFSET = 17
"""006/01-17 are 008/18-34."""
# The last positions of these kinds of 007 are optional, or were added later.
_SHORTEST_007 = {"c": 6, "m": 8, "s": 13}
_005 = re.compile(r"[0-9]{8}(?:[01][0-9]|2[0-3])[0-5][0-9][0-5][0-9]\.[0-9]")


def check_leader(record: RecordContext) -> None:
    leader = record.leader
    if record.leader_shifted:
        return
    faults = _leader_faults(record.schema, leader[5:12], leader[17:20])
    if leader[17].isupper():
        faults = [p for p in faults if p.start != 17]
        record.flag("VAL013", f"leader/17 {leader[17]} is OCLC's code, not MARC 21's", "LDR", leader)
    if leader[6] == "b":
        faults = [p for p in faults if p.start != 6]
        record.flag_obsolete("VAL014", "leader/06 b marks a record in the 1985 AMC format", "LDR", leader)
    elif leader[6] == "p" and leader[8] == " " and not record.amc:
        record.flag("VAL015", "leader/06 is p (mixed materials), but /08 is not a (archival)", "LDR", leader)
    _flag_positions(record, "VAL011", "LDR", leader, faults)


@lru_cache(maxsize=256)
def _leader_faults(schema: Schema, from_05: str, from_17: str) -> list[Position]:
    """Cache the faults of the coded positions. The lengths and /20-23 are the reader's concern."""
    return schema.layouts["LDR"].faults(f"00000{from_05}00000{from_17}450 ")


def check_005(record: RecordContext) -> None:
    stamp = record.first("005")
    if stamp.strip() and not (_005.fullmatch(stamp) and _is_day(stamp[:8])):
        whole = stamp.strip() if "." in stamp else f"{stamp.strip()}.0"
        problem = "it is not a real date and time in the form yyyymmddhhmmss.f"
        is_real = _005.fullmatch(whole) and _is_day(whole[:8])
        record.flag("VAL019", problem, "005", stamp, mend=whole if is_real else None)


@lru_cache(maxsize=4096)
def _is_day(digits: str) -> bool:
    try:
        date.fromisoformat(digits)
    except ValueError:
        return False
    return digits.isdigit()


def check_008(record: RecordContext) -> None:
    if "008" not in record.fields:
        record.flag("VAL016", "the record has no 008", "008")
        return
    fixed, layouts = record.first("008"), record.schema.layouts
    if len(fixed) != 40:
        # A language code in its place shows that only blanks at the end were lost or added.
        is_aligned = fixed[35:38] in code_list("languages") and not fixed[40:].strip(" ")
        problem = f"it has {plural(len(fixed), 'character')}, not 40"
        record.flag("VAL016", problem, "008", fixed, mend=fixed[:40].ljust(40) if is_aligned else None)
        return
    if not _is_day("20" + fixed[:6]):
        record.flag("VAL019", "008/00-05 (Date entered) is not a real date in the form yymmdd", "008", fixed)
    faults = layouts["008 all materials"].faults(fixed)
    if not (record.authority or record.leader_shifted) and (name := material(record.leader)):
        faults = sorted(faults + layouts[f"008 {name}"].faults(fixed))
    _flag_positions(record, "VAL017", "008", fixed, faults)
    if not record.authority:
        check_dates(record)
        check_place(record)


def check_006_and_007(record: RecordContext) -> None:
    for tag, body in record.each("006", "007"):
        if not body.strip():
            continue
        if tag == "007":
            # OCLC and the Library of Congress export - or _ for a position that is not coded.
            coded, name = re.sub("[-_]", "|", body), f"007 {body[0]}"
        else:
            coded, name = body, f"008 {SERIAL if body[0] == 's' else MATERIALS.get(body[0])}"
        layout = record.schema.layouts.get(name)
        if layout is None:
            record.flag("VAL018", f"{tag}/00 {blanks_shown(body[0])} is not a kind of material", tag, body)
            continue
        longest, offset = (layout.length, 0) if tag == "007" else (18, _006_OFFSET)
        shortest = _SHORTEST_007.get(body[0], longest) if tag == "007" else longest
        if len(body) < shortest or body[longest:].strip():
            record.flag("VAL018", f"it has {plural(len(body), 'character')}, not {longest}", tag, body)
        else:
            # A system that pads a short 007 leaves its optional positions blank.
            used = " " * offset + coded[:shortest] + coded[shortest:].rstrip()
            faults = [p._replace(start=p.start - offset, end=p.end - offset) for p in layout.faults(used)]
            _flag_positions(record, "VAL018", tag, body, faults)


def _flag_positions(record: RecordContext, code: str, tag: str, text: str, faults: list[Position]) -> None:
    """One finding for a field's undefined codes, and one for its obsolete ones."""
    if not faults:
        return
    undefined = [p for p in faults if text[p.start : p.end] not in p.codes]
    obsolete = [p for p in faults if p not in undefined]
    if undefined:
        only = len(undefined) == 1
        why = f", but takes {current(undefined[0].codes)}" if only else "; no such codes are defined"
        record.flag(code, _describe(tag, text, undefined) + why, tag, text)
    if obsolete:
        problem = f"{_describe(tag, text, obsolete)}, which is obsolete"
        # Beside undefined codes, the positions may have shifted or be those of another material.
        mend = None if undefined or tag == "LDR" else _with_successors(record, tag, text, obsolete)
        record.flag_obsolete("VAL026" if tag == "007" else "VAL012", problem, tag, text, mend=mend)


def _with_successors(record: RecordContext, tag: str, text: str, obsolete: list[Position]) -> str | None:
    """Replace obsolete codes, if each has a successor or stands in a position that is no longer used."""
    for start, end, _, codes in obsolete:
        if current(codes) in ("#", "# |"):
            text = with_positions(text, start, " ")
        elif tag == "008" and (code := successor_in_008(record.leader, start, text[start:end])):
            text = with_positions(text, start, code)
        else:
            return None
    return text


def _describe(tag: str, text: str, faults: list[Position]) -> str:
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
