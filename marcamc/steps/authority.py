"""`--authority`: bring the names and subject headings of a catalogue into line with a vocabulary."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from marcamc.cataloguing.codes import THESAURI
from marcamc.cataloguing.filing import match_key
from marcamc.core.diagnostics import in_words, quote
from marcamc.core.record import make_body, subfields
from marcamc.pipeline.run import Run
from marcamc.steps.replacements import CachedFinding, FieldOutcome, HeadingStep, quoted, repeated
from marcamc.steps.sheet_control import SheetControl
from marcamc.steps.sheet_file import read_sheet
from marcamc.steps.vocabulary_file import entries_in
from marcamc.vocabulary.access_points import (
    KEY_WORD_KINDS,
    KINDS,
    PERSON,
    TITLE,
    closed,
    heading_parts,
    may_end_before,
    text_of,
    with_heading,
    with_name_type,
)
from marcamc.vocabulary.headings import (
    NAMES,
    PLACE,
    PLACE_CODE,
    SUBDIVISION,
    SUBDIVISION_CODES,
    TOPIC,
    Part,
    levels_of,
)
from marcamc.vocabulary.lookup import KnownHeading, Lookup
from marcamc.vocabulary.model import DELETED, ESTABLISHED, SCHEMES, URBANDOC

_TYPED_SUBDIVISION = re.compile(r" *(?:--|—| - )")
_JOINING = re.compile(r"(?<=\w)-(?=\w)")
_TALLY_PRECEDENCE = ("replaced", "ambiguous", "unknown", "established")
"""A field with several terms is tallied once, under the first of these that applies."""


class HeadingMatch(NamedTuple):
    length: int
    """The number of the field's heading subfields that the vocabulary knows."""
    names: list[KnownHeading]
    tail: str = ""
    """Subdivisions that were typed into the same subfield."""


def authority_step(run: Run) -> HeadingStep:
    if (sheet := read_sheet(run, run.log)) is not None:
        return SheetControl(sheet)
    return AuthorityControl(Lookup(entries_in(run, run.log)))


class AuthorityControl(HeadingStep):
    def __init__(self, lookup: Lookup) -> None:
        super().__init__(KINDS if any(kind in NAMES for _, kind in lookup.kinds) else ())
        self._lookup = lookup
        self._schemes = {scheme for scheme, _ in lookup.kinds}

    def __reduce__(self) -> tuple[Any, ...]:
        return AuthorityControl, (self._lookup,)

    def check(self, tag: str, body: str) -> FieldOutcome:
        if tag == "653":
            return self._key_words(body)
        every = subfields(body)
        parts = heading_parts(tag, every) if tag in KINDS else []
        if not parts:
            return FieldOutcome(f"left alone (field {tag})")
        if tag[0] != "6":
            return self._name_entry(tag, body, parts)
        scheme = _stated_scheme(body[1:2], every)
        if scheme == "local" and "local" not in self._schemes and self._schemes - set(SCHEMES.values()):
            scheme = None
        if scheme and scheme not in self._schemes:
            return FieldOutcome(f"left alone (they say they are {scheme})")
        return self._look_up(tag, body, parts, scheme)

    def _name_entry(self, tag: str, body: str, parts: list[Part]) -> FieldOutcome:
        """Check a 1XX, 7XX or 8XX. It names no thesaurus, and cannot become a topic or a place."""
        outcome = self._look_up(tag, body, parts, None)
        if outcome.tally == "unknown" and not self._lookup.is_for_names:
            return FieldOutcome("left alone (the vocabulary is one of subjects)")
        return outcome

    def _look_up(self, tag: str, body: str, parts: list[Part], scheme: str | None) -> FieldOutcome:
        kind = KINDS[tag]
        # SHAL, URBANDOC and many local lists file places and forms among their topics.
        has_kind = any(known == kind and scheme in (None, own) for own, known in self._lookup.kinds)
        match = self._match(parts, kind, scheme)
        as_topic = not match and not has_kind and kind not in NAMES
        if as_topic:
            match = self._match(parts, TOPIC, scheme)
        if not match:
            if has_kind or (kind == PLACE and self._lookup.has_place_codes):
                return self._unknown(parts, [], scheme)
            return FieldOutcome(f"left alone (the vocabulary has no 1{kind})")
        targets = self._lookup.established(match.names)
        if tag[0] != "6" and any(not _is_plain_name(target) for target in targets):
            return FieldOutcome("left alone (the vocabulary has it as a subject)")
        if not targets:
            return self._unknown(parts, match.names, scheme)
        if len(targets) > 1:
            return _ambiguous(parts[: match.length], targets)
        match, target = self._extended(parts, match, targets[0])
        return self._check_known(tag, body, parts, match, target, as_topic)

    def _extended(
        self, parts: list[Part], match: HeadingMatch, target: KnownHeading
    ) -> tuple[HeadingMatch, KnownHeading]:
        """A see-from's heading and the subdivisions after it may make a longer name of the vocabulary."""
        rest = parts[match.length :]
        if not rest or _is_established(match.names):
            return match, target
        own = [*target.heading.parts, *target.added]
        longer = self._match(own + rest, target.heading.kind, target.scheme)
        if not longer or (more := longer.length - len(own)) < 1:
            return match, target
        further = self._lookup.established(longer.names)
        if len(further) != 1:
            return match, target
        target = further[0]
        if _is_established(longer.names):  # so the subdivisions stay as they are typed and coded
            typed = [(code, value.rstrip(" ,")) for code, value in rest[:more]]
            target = target._replace(heading=target.heading._replace(parts=(*own, *typed)))
        return match._replace(length=match.length + more), target

    def _key_words(self, body: str) -> FieldOutcome:
        """A 653: each $a is a term of its own, and stays a key word in its established form."""
        kind, old = KEY_WORD_KINDS.get(body[1:2]), subfields(body)
        if kind and all(known != kind for _, known in self._lookup.kinds):
            return FieldOutcome(f"left alone (the vocabulary has no 1{kind})")
        new: list[Part] = []
        outcomes = []
        for code, term in old:
            wording = term
            if code == "a" and term.strip():
                wording, outcome = self._key_word(term, kind)
                outcomes.append(outcome)
            if wording != term and (code, wording) in old + new:
                outcomes.append(FieldOutcome("replaced", [repeated([(code, wording)])]))
            else:
                new.append((code, wording))
        tallies = {outcome.tally for outcome in outcomes}
        tally = next((name for name in _TALLY_PRECEDENCE if name in tallies), "left alone (field 653)")
        findings = [finding for outcome in outcomes for finding in outcome.findings]
        return FieldOutcome(tally, findings, [("653", make_body(body[:2], new))] if new != old else ())

    def _key_word(self, term: str, kind: str | None) -> tuple[str, FieldOutcome]:
        parts = [("a", term)]
        # BIBLO joins the words of a term with hyphens.
        match = self._match(parts, kind, None) or self._match([("a", _JOINING.sub(" ", term))], kind, None)
        names = [name for name in match.names if not name.heading.is_subdivision] if match else []
        targets = self._lookup.established(names)
        if not (match and targets):
            return term, self._unknown(parts, names, None, "VOC026")
        if len(targets) > 1:
            return term, _ambiguous(parts, targets)
        if _is_established(names):
            return term, FieldOutcome("established")
        worded = _established_parts(targets[0], term, match)
        problem = f"{quoted(parts)} is replaced by {quoted(worded)}."
        return "--".join(levels_of(worded)), FieldOutcome(
            "replaced", [CachedFinding("VOC020", problem, term, "a")]
        )

    def _match(self, parts: list[Part], kind: str | None, scheme: str | None) -> HeadingMatch | None:
        """The longest start of a heading that the vocabulary knows."""
        for length in range(min(len(parts), 20), 0, -1):
            whole_levels = length == len(parts) or may_end_before(parts[length][0], kind)
            if whole_levels and (
                names := self._lookup.named(match_key(levels_of(parts[:length])), kind, scheme)
            ):
                return HeadingMatch(length, names)
        if kind == PERSON and parts[1:] and not may_end_before(parts[1][0], kind):
            return None
        text = parts[0][1]
        for mark in reversed(list(_TYPED_SUBDIVISION.finditer(text))[:20]):
            key = match_key(_TYPED_SUBDIVISION.split(text[: mark.start()]))
            if names := self._lookup.named(key, kind, scheme):
                return HeadingMatch(1, names, text[mark.start() :])
        names = self._lookup.named(match_key(_TYPED_SUBDIVISION.split(text)), kind, scheme)
        return HeadingMatch(1, names) if names else None

    def _unknown(
        self, parts: list[Part], names: list[KnownHeading], scheme: str | None, code: str = "VOC021"
    ) -> FieldOutcome:
        levels = levels_of(parts)
        main = match_key(levels[:1])
        if any(name.status == DELETED for name in names):
            why = "is deleted from the vocabulary"
        elif uses := [name.use.text for name in names if name.use]:
            why = f"refers to {_listed(uses, 'and')}, which the vocabulary lacks"
        elif names:
            why = f"is only a reference in the vocabulary ({quote(names[0].note, 200)})"
        elif others := [
            name for name in self._lookup.named(main, None, scheme) if name.status == ESTABLISHED
        ]:
            why = f"is in the vocabulary only as another kind of heading (1{others[0].heading.kind})"
        else:
            why = "is not in the vocabulary"
        near = self._lookup.nearest(names[0].use.key if names and names[0].use else main)
        if not near and len(levels) > 1:
            near = self._lookup.nearest(match_key(levels))
        hint = f" Nearest: {_listed(near, 'and')}." if near else " No heading is near it."
        problem = f"{quoted(parts)} {why}; it is kept as it is.{hint}"
        return FieldOutcome("unknown", [CachedFinding(code, problem, text_of(parts))])

    def _check_known(
        self,
        tag: str,
        body: str,
        parts: list[Part],
        match: HeadingMatch,
        target: KnownHeading,
        as_topic: bool,
    ) -> FieldOutcome:
        """Check a field whose heading is in the vocabulary, and replace it if it is a see-from."""
        findings: list[CachedFinding] = []
        head, rest = parts[: match.length], parts[match.length :]
        is_see_from = not _is_established(match.names)
        new_head, new_tag, indicators = head, tag, body[:2]
        if is_see_from:
            new_head = _established_parts(target, head[-1][1], match, rest)
            new_tag, indicators = _retagged(tag, indicators, target, as_topic)
        new_rest = [self._subdivision(part, target, findings) for part in rest]
        if place := _forbidden_place(target, rest):
            problem = f"{quote(target.heading.text)} may not be subdivided by place, but has $z"
            findings.append(
                CachedFinding("VOC023", f"{problem} {quote(place)}; the subdivision is kept.", place, "z")
            )
        if not is_see_from and new_rest == rest:
            return FieldOutcome("established", findings)
        is_code = is_see_from and PLACE_CODE.fullmatch(target.heading.text)
        heads = [new_head, *self._area_and_size(match.names[0])] if is_code else [new_head]
        shown = " and ".join([quoted(head + new_rest) for head in heads])
        code, problem = "VOC020", f"{quoted(parts)} is replaced by {shown}"
        if new_tag != tag:
            problem += f" in a {new_tag}"
        if is_see_from and as_topic and KINDS[tag] == PLACE and not is_code:
            code, problem = "VOC024", f"{problem}, though the vocabulary does not say that it is a place"
        findings.insert(0, CachedFinding(code, f"{problem}.", text_of(parts)))
        # What follows a name stays in its place, which may be after a relator.
        old, new = (head, []) if new_rest == rest else (parts, new_rest)
        fields = [(new_tag, with_heading(indicators, body, old, head + new)) for head in heads]
        return FieldOutcome("replaced", findings, fields)

    def _area_and_size(self, place: KnownHeading) -> list[list[Part]]:
        """URBANDOC's further codes for a place: its name with `*` gives its SMSA, and with `/` its size."""
        variants = (
            self._lookup.named(match_key([place.heading.text + mark]), None, place.scheme) for mark in "*/"
        )
        return [list(code.heading.parts) for names in variants for code in self._lookup.established(names)]

    def _subdivision(self, part: Part, heading: KnownHeading, findings: list[CachedFinding]) -> Part:
        """A subdivision that follows the heading, in its established form if the vocabulary lists such."""
        code, value = part
        if code != "x" or (heading.scheme, SUBDIVISION) not in self._lookup.kinds:
            return part
        key = match_key([value])
        names = self._lookup.named(key, SUBDIVISION, heading.scheme)
        targets = self._lookup.established(names)
        if len(targets) == 1 and not _is_established(names):
            return code, targets[0].heading.text + ("." if value.rstrip().endswith(".") else "")
        # URBANDOC's list of subdescriptors is closed, though a descriptor may serve as one.
        if heading.scheme == URBANDOC and not targets and not self._lookup.named(key):
            problem = f"the subdescriptor {quote(value)} is not in the vocabulary; it is kept."
            findings.append(CachedFinding("VOC021", problem, value, code))
        return part


def _retagged(tag: str, indicators: str, target: KnownHeading, as_topic: bool) -> tuple[str, str]:
    """The tag and indicators of a field whose see-from is replaced by `target`."""
    kind = target.heading.kind
    new_tag = tag[0] + kind if not as_topic and kind != KINDS[tag] and tag[0] + kind in KINDS else tag
    if kind in NAMES:
        name_type = target.heading.indicators[1 if kind == TITLE else 0]
        if new_tag != tag and "830" in (tag, new_tag):
            indicators = "  "
        return new_tag, with_name_type(new_tag, indicators, name_type)
    return new_tag, indicators if new_tag == tag else " " + indicators[1:]


def _is_plain_name(target: KnownHeading) -> bool:
    return target.heading.kind in NAMES and len(target.heading.levels) == 1


def _is_established(names: list[KnownHeading]) -> bool:
    return any(name.status == ESTABLISHED for name in names)


def _stated_scheme(indicator: str, parts: list[Part]) -> str | None:
    """The thesaurus that a field says its heading is from."""
    if indicator in THESAURI:
        return THESAURI[indicator]
    source = next((value for code, value in parts if code == "2"), "")
    return source.partition("/")[0].strip(" .").lower() or None


def _ambiguous(parts: list[Part], targets: list[KnownHeading]) -> FieldOutcome:
    choices = _listed([name.heading.text for name in targets], "or")
    problem = f"{quoted(parts)} may stand for {choices}; it is kept as it is."
    return FieldOutcome("ambiguous", [CachedFinding("VOC022", problem, text_of(parts))])


def _established_parts(
    target: KnownHeading, last: str, match: HeadingMatch, rest: Sequence[Part] = ()
) -> list[Part]:
    """The established heading, with what followed the see-from in its subfield. `rest` comes after it."""
    *parts, (code, value) = [*target.heading.parts, *target.added]
    is_subdivided = bool(match.tail) or any(code in SUBDIVISION_CODES for code, _ in rest[:1])
    closing = "" if is_subdivided else last.rstrip()[-1:]
    abbreviated = any(name.heading.text.endswith(".") for name in match.names)
    if closing == "," or rest or not abbreviated:
        value = closed(value, closing)
    return [*parts, (code, value + match.tail)]


def _forbidden_place(heading: KnownHeading, rest: list[Part]) -> str | None:
    for code, value in rest if heading.geographic is False else ():
        if code == "z":
            return value.strip()
        if code == "x" and heading.scheme in SCHEMES.values():
            break  # in LCSH and its like, a subdivision may allow a place where the heading does not
    return None


def _listed(texts: Sequence[str], conjunction: str) -> str:
    more = [f"{len(texts) - 8:,} more"] if len(texts) > 8 else []
    return in_words([*map(quote, texts[:8]), *more], conjunction)
