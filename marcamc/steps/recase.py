"""The `--recase` step: choose each subfield's style of case, and learn names from the record itself."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache, partial

from marcamc.cataloguing.casing import Spellings, Style, is_common, is_upper_case, recase
from marcamc.cataloguing.wordlists import list_lines
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.record import SUBFIELD, Pair, Record, is_authority, make_body, subfields, values

# Headings, by the last two digits of the tag. A subfield that is not listed is a code or a number.
_HEADINGS: dict[str, dict[Style, str]] = {
    "00": {"person": "aq", "name": "cu", "sentence": "klpt", "lower": "de"},
    "10": {"name": "abcu", "sentence": "klpt", "lower": "de"},
    "11": {"name": "acequ", "sentence": "klpt", "lower": "dj"},
    "20": {"name": "a", "lower": "e"},
    "30": {"name": "a", "sentence": "klp"},
    "40": {"sentence": "anp"},
    "48": {"lower": "a"},
    "50": {"sentence": "ab"},
    "51": {"name": "a"},
    "52": {"name": "abcdfgh"},
    "53": {"sentence": "a"},
    "55": {"sentence": "a"},
    "56": {"sentence": "a"},
    "57": {"sentence": "a"},
    "80": {},
}
_TITLE: dict[Style, str] = {"sentence": "aiknp", "lower": "bfgh", "name": "c"}
_IMPRINT: dict[Style, str] = {"name": "abef", "lower": "cg"}
_LINK: dict[Style, str] = {"name": "adt", "sentence": "bikns", "lower": "gh"}
_NOTE: dict[Style, str] = {"sentence": "abi3"}
_FIELDS: dict[str, dict[Style, str]] = {
    **dict.fromkeys(("130", "240", "242", "243", "245", "246", "247", "440", "490", "830"), _TITLE),
    **dict.fromkeys(("260", "264"), _IMPRINT),
    "210": {"name": "ab"},
    "222": {"name": "ab"},
    **dict.fromkeys(("250", "310", "340", "351", "362"), _NOTE),
    "037": {"name": "b", "sentence": "fn"},
    "300": {"lower": "abcef"},
    "502": {"name": "ac", "sentence": "g"},
    "505": {"sentence": "at", "name": "r", "lower": "g"},
    "510": {"name": "a", "lower": "c"},
    "520": {"sentence": "ab3", "name": "c"},
    "541": {"name": "abf", "sentence": "c3"},
    "852": {"name": "ae", "sentence": "z"},
}
_AUTHORITY_NOTES = ("667", "670", "678", "680")
_NAMED_IN_PROSE = re.compile(r"(?<=[a-z,;] )(?:[A-Z]\w+)(?: (?:of )?[A-Z]\w+)*")


def recase_step(options: Options) -> Callable[[Record, Log], Record]:
    kept = [line.text for line in list_lines(options.keep_words)] if options.keep_words else []
    return partial(_recase_record, Spellings(kept))


@cache
def _styles(tag: str, authority: bool) -> dict[str, Style]:
    """The style of each subfield code."""
    if authority:
        is_heading = tag[0] in "1457"
        styles = _NOTE if tag in _AUTHORITY_NOTES else {}
    else:
        is_heading = tag not in _FIELDS and (tag[0] in "16" or "700" <= tag < "760" or "800" <= tag < "830")
        styles = _FIELDS.get(tag) or (_NOTE if tag[0] == "5" else _LINK if "760" <= tag < "790" else {})
    by_code: dict[str, Style] = {}
    if is_heading and tag[1:] in _HEADINGS:
        styles = _HEADINGS[tag[1:]]
        if authority or tag[0] == "6":
            by_code = {"v": "sentence", "x": "sentence", "y": "sentence", "z": "name"}
    return by_code | {code: style for style, codes in styles.items() for code in codes}


def _recase_record(kept: Spellings, record: Record, log: Log) -> Record:
    pairs, authority = record.pairs, is_authority(record)
    fields = [
        (n, styles, subfields(body))
        for n, (tag, body) in enumerate(pairs)
        if (styles := _styles(tag, authority))
    ]
    texts = [text for _, styles, parts in fields for code, text in parts if code in styles]
    upper = sum(map(is_upper_case, texts))
    if not upper:
        return record
    # Among text in mixed case, a word in capitals that stands alone is an acronym.
    all_capitals = upper > sum(text.upper() != text and not is_upper_case(text) for text in texts)
    language = (record.first("008") or "")[35:38]
    names = Spellings(_own_names(pairs, kept))

    def recased(tag: str, styles: dict[str, Style], code: str, text: str) -> tuple[str, str]:
        style = styles.get(code)
        if style and (all_capitals or " " in text or style == "person" or (tag, code) == ("245", "a")):
            text = recase(text, style, (kept,) if style in ("name", "person") else (kept, names), language)
        return code, text

    changed = list(pairs)
    for index, styles, parts in fields:
        tag, body = pairs[index]
        if body[2:3] == SUBFIELD and ("e", "acronym") not in parts:
            changed[index] = tag, make_body(body[:2], [recased(tag, styles, *part) for part in parts])
    if changed != pairs:
        record.pairs = changed
        log.count("recase", "records changed")
    return record


def _own_names(pairs: list[Pair], kept: Spellings) -> Iterator[str]:
    """The names that a record's headings and mixed-case notes spell, for when its title has them too."""
    for tag, body in pairs:
        if tag in ("100", "600", "700"):
            for name in values(body, "a"):
                surname, _, forenames = recase(name, "person", (kept,)).strip(" ,").partition(", ")
                # An author called Young says nothing of the word in a title; a subject does.
                if forenames:
                    yield f"{forenames} {surname}"
                if tag == "600" and not is_common(surname):
                    yield surname
        elif tag in ("110", "111", "610", "611", "651", "710", "711", "752", "650"):
            for name in values(body, "z" if tag == "650" else "abcd" if tag == "752" else "a"):
                parts = re.split(r"[(),]", recase(name, "name", (kept,)))
                yield from (part for part in parts[: None if tag in ("651", "752") else 1] if len(part) > 5)
        elif tag[0] == "5" and not is_upper_case(note := " ".join(values(body, "a"))):
            for name in _NAMED_IN_PROSE.findall(note):
                if name.lower() not in note and not is_common(name):
                    yield name
