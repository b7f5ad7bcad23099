"""Traces of a bad conversion or of pasting: lost characters, escapes, and delimiters typed as text."""

from __future__ import annotations

import re

from marcamc.commands.validate.context import RecordContext, with_value
from marcamc.core.diagnostics import quote
from marcamc.core.record import is_control, subfields

_ENTITY = r"&(?:amp|quot|apos|lt|gt|nbsp|[A-Za-z](?:acute|grave|uml|circ|tilde|cedil));"
_DAMAGE = re.compile(f"\ufffd|ï¿½|{_ENTITY}").search
_DELIMITER = re.compile(
    r"""‡[a-z0-9]
      | (?: ǂ[a-z0-9] | (?<![A-Z])\$[a-z] ) (?=[ A-Z0-9])  # not the letter in ǂkhomani, or Micro$oft
      | (?<=[ .,:;/$]) \$[a-z]
      | (?<=[.,:;/]) [ ]?ǂ[a-z]
      | (?<=[ .,:;/]) \|[a-z] (?=[ A-Z0-9])""",
    re.VERBOSE,
).search
_TEX_FORMULA = re.compile(r"\$[^$\\^_=<>{]*+[\\^_=<>{][^$]*+\$|\$\w\$").search
_ANY_MARK = re.compile("[\ufffd¿‡ǂ$|&]").search
_ENTITIES = re.compile(_ENTITY).search
_ADDRESS_CODES = "uw01"


def check_damage(record: RecordContext) -> None:
    text = record.text
    first_data_field = text.find("\x1f")  # control fields use | as a code
    if text.isascii() and "$" not in text and text.find("|", first_data_field) < 0:
        suspect = "&" in text and _ENTITIES(text)
    else:
        suspect = _ANY_MARK(text, first_data_field)
    if not suspect:
        return
    repaired = {repair.tag for repair in record.repairs}
    for tag, body in record.pairs:
        if not _ANY_MARK(body) or is_control(tag):
            continue
        for code, value in subfields(body):
            if code in _ADDRESS_CODES and "://" in value:
                continue
            # Where the reader has put U+FFFD itself, it has said so.
            if (found := _DAMAGE(value)) and not repaired & {tag, None}:
                what = "a web page's escape" if found[0].startswith("&") else "the mark of a lost character"
                problem = f"${code} has {quote(found[0])}, {what}"
                plain = _unescaped(value) if _has_subfield_rules(record, tag) else value
                mend = with_value(body, code, value, plain)
                record.flag("VAL111", problem, tag, body, subfield=code, value=value, mend=mend)
                break
            if (found := _DELIMITER(value)) and _has_subfield_rules(record, tag) and not _TEX_FORMULA(value):
                problem = f"${code} has {quote(found[0])} as text, which looks like a subfield's delimiter"
                record.flag("VAL112", problem, tag, body, subfield=code, value=value)
                break


def _unescaped(value: str) -> str:
    """Turn escapes into their characters, unless the text has markup, in which they belong."""
    from html import unescape

    plain = re.sub(_ENTITY, lambda found: unescape(found[0]), value)
    return value if "<" in plain or _DAMAGE(plain) else plain


def _has_subfield_rules(record: RecordContext, tag: str) -> bool:
    """Local fields, 886 and 887 may well quote MARC."""
    return tag in record.schema.fields and tag not in ("886", "887")
