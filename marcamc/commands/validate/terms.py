"""Source codes in $2, and the terms and codes of 336, 337 and 338."""

from __future__ import annotations

import re
from functools import lru_cache

from marcamc.cataloguing.codes import code_list
from marcamc.commands.validate.context import RecordContext, with_value
from marcamc.core.diagnostics import in_words, quote
from marcamc.core.record import values

TYPE_LISTS = {"336": "rdacontent", "337": "rdamedia", "338": "rdacarrier"}
_SOURCES = re.compile("\x1f2([^\x1f]*)").findall
_TERM_TAGS = {
    "bibliographic": re.compile("33[678]|34[04-8]|38[0256]|6[0-5][0-8]").fullmatch,
    "authority": re.compile("336|368|37[0234]|38[0256]|7[0-8][0-8]").fullmatch,
}
_COMMON_SOURCES = (
    "aat", "fast", "gmgpc", "gsafd", "lcdgt", "lcgft", "lcmpt", "lcsh", "lctgm", "local", "mesh",
    "rbgenr", "rdacarrier", "rdacontent", "rdamedia", "sears",
)  # fmt: skip
"""A code that is one slip away from one of these is taken for a misspelling."""


def check_sources(record: RecordContext) -> None:
    if all(map(_is_known, _SOURCES("\x1f ".join(record.bodies)))):  # one search clears most records
        return
    told = set()
    for tag, body in record.pairs:
        for source in values(body, "2") if _TERM_TAGS[record.schema.kind](tag) else ():
            if _is_known(source) or _bare(source) in record.local_sources or source in told:
                continue
            problem = f"$2 {quote(source)} is not a known source code"
            if meant := _misspelt(_bare(source).lower()):
                mend = with_value(body, "2", source, meant) if source.strip().lower() == meant else None
                record.flag(
                    "VAL103", f"{problem}; {meant} is", tag, body, subfield="2", value=source, mend=mend
                )
            else:
                told.add(source)  # once for a record, which may have dozens of terms from one source
                record.flag("VAL104", problem, tag, body, subfield="2", value=source)


def _bare(source: str) -> str:
    """Remove closing punctuation, and an edition or language after a slash."""
    return source.partition("/")[0].strip(" .,;")


@lru_cache(maxsize=1024)
def _is_known(source: str) -> bool:
    return not source.strip() or _bare(source) in code_list("sources")


@lru_cache(maxsize=1024)
def _misspelt(source: str) -> str | None:
    """Find the known code that differs only in case, in the order of its letters, or by one letter."""
    if source in code_list("sources"):
        return source
    for known in _COMMON_SOURCES:
        if abs(len(known) - len(source)) > 1:
            continue
        if sorted(known) == sorted(source) or (len(known) > 3 and _shortened(known) & _shortened(source)):
            return known
    return None


def _shortened(word: str) -> set[str]:
    """The word, and each word that it gives when one letter is left out."""
    return {word, *(word[:place] + word[place + 1 :] for place in range(len(word)))}


def check_types(record: RecordContext) -> None:
    """Check content, media and carrier types. Terms are known only in English."""
    for tag, body in record.each(*TYPE_LISTS):
        english = values(record.first("040"), "b")[:1] == ["eng"]
        if problem := _type_fault(tag, body, english):
            record.flag("VAL105", problem, tag, body, mend=_with_own_list(tag, body))


def _with_own_list(tag: str, body: str) -> str | None:
    """Name the field's own list in $2, if its terms and codes are all from that list."""
    mended = with_value(body, "2", "".join(values(body, "2")), TYPE_LISTS[tag])
    return None if _type_fault(tag, mended, True) else mended


@lru_cache(maxsize=256)
def _type_fault(tag: str, body: str, english: bool) -> str | None:
    source, name = "".join(values(body, "2")).strip(" ."), TYPE_LISTS[tag]
    if source != name and source in TYPE_LISTS.values():
        return f"{tag} takes its terms from {name}, not from {source}"
    if source not in (name, ""):
        return None
    listed = code_list(name)
    codes = [code.strip(" .") for code in values(body, "b") if code.strip()]
    terms = [term.strip(" .").lower() for term in values(body, "a") if term.strip()]
    if unlisted := [code for code in codes if code not in listed]:
        return f"$b {quote(unlisted[0])} is not a code of {name}" if source else None
    return _term_fault(name, terms, codes, english and bool(source))


def _term_fault(name: str, terms: list[str], codes: list[str], must_be_listed: bool) -> str | None:
    listed = code_list(name)
    meant = [listed[code].name for code in codes]
    known = {entry.name for entry in listed.values()}
    for term in terms:
        if term not in known and must_be_listed:
            return f"$a {quote(term)} is not a term of {name}"
        if term in known and len(codes) >= len(terms) and term not in meant:
            return f"$a is {quote(term)}, but $b stands for {in_words(meant)}"
    return None
