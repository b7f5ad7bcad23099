"""The order of subfields in 245, and ISBD punctuation where Leader/18 says that it is there."""

from __future__ import annotations

import re

from marcamc.commands.validate.context import RecordContext
from marcamc.core.diagnostics import in_words, quote

_CODES = re.compile("\x1f([a-y])").findall
_MARKS = {
    "245": {"b": ":;=", "c": "/", "n": ".", "p": ".,"},
    "250": {"b": "/="},
    "260": {"b": ":=", "c": ","},
    "264": {"b": ":=", "c": ","},
    "300": {"b": ":", "c": ";", "e": "+"},
    "490": {"v": ";"},
}
"""For each subfield, the marks that may end the one before it."""
_BOUNDARIES = {
    # The last character of a subfield, and the code of the next, where there is no mark that it takes.
    tag: re.compile(
        "|".join(f"\x1f{code}(?<![{marks}]\x1f.)(?<![{marks}] \x1f.)" for code, marks in places.items())
    ).finditer
    for tag, places in _MARKS.items()
}
_DIRECTION_MARKS = "\u200e\u200f\u202c "


def check_title_statement(record: RecordContext) -> None:
    title = record.title
    if title.count("\x1f") < 2 or record.has_finding("VAL004", "VAL005", "VAL041", tag="245"):
        return
    if problem := _order_fault("".join(_CODES(title))):
        record.flag("VAL113", problem, "245", title)
    elif record.leader[18] in "ai":
        _check_marks(record, "245", title)


def _order_fault(codes: str) -> str | None:
    if "a" in codes and codes[0] in "bchnp":
        return f"${codes[0]} stands before the title in $a"
    if "c" in codes and (late := [code for code in codes.partition("c")[2] if code in "abnp"]):
        return f"${late[0]} stands after the statement of responsibility in $c"
    return None


def check_punctuation(record: RecordContext) -> None:
    """Check the areas after the title. Archival description does not follow ISBD in them."""
    if record.leader[18] in "ai" and not record.archival:
        for tag, body in record.each("250", "260", "264", "300", "490"):
            _check_marks(record, tag, body)


def _check_marks(record: RecordContext, tag: str, body: str) -> None:
    for boundary in _BOUNDARIES[tag](body):
        code = boundary[0][1]
        marks = _MARKS[tag][code]
        _, delimiter, before = body[: boundary.start()].rpartition("\x1f")
        previous, text = before[:1], before[1:].rstrip(_DIRECTION_MARKS)
        if not (delimiter and text) or previous.isdigit() or text[-1] in marks:
            continue
        if body[boundary.end() :].lstrip().startswith(tuple(marks)):
            continue  # some agencies key the mark after the code
        if tag == "245" and _may_go_unmarked(record, code, previous, text):
            continue
        if tag in ("260", "264") and code == "c" and text[-1] in "-;:>":
            continue
        wanted = in_words([quote(mark) for mark in marks], "or")
        record.flag("VAL114", f"there is no {wanted} before ${code}", tag, body, subfield=code)
        return


def _may_go_unmarked(record: RecordContext, code: str, previous: str, text: str) -> bool:
    """Allow for a title's own ? or !, for a second work after a full stop, and for an archivist's title."""
    if record.archival and (code != "c" or previous in "fgk"):
        return True
    return code != "c" and text.rstrip("\"')]")[-1:] in (".", "?", "!")
