"""`--authority`: bring the subject headings of a catalogue into line with a vocabulary."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from marcamc.core.diagnostics import Log, MarcamcError, in_words, quote
from marcamc.core.record import Pair, Record, is_authority, make_body, subfields
from marcamc.pipeline.run import Run
from marcamc.steps.vocabulary_file import entries_in
from marcamc.vocabulary.headings import (
    NAMES,
    PLACE,
    PLACE_CODE,
    SUBDIVISION,
    SUBDIVISION_CODES,
    TOPIC,
    Part,
    is_heading_code,
    key_of,
    levels_of,
)
from marcamc.vocabulary.lookup import Lookup, Name
from marcamc.vocabulary.model import DELETED, ESTABLISHED, SCHEMES, URBANDOC

_KINDS = {f"6{kind}": kind for kind in (*NAMES, "47", "48", TOPIC, PLACE, "55")}
_KINDS |= {"656": "56", "657": "57", "690": TOPIC, "691": PLACE}
"""The kind of heading by tag. 654, 658 and 662 are built otherwise."""
_KEY_WORD_KINDS = {"0": TOPIC, "1": "00", "2": "10", "3": "11", "4": "48", "5": PLACE, "6": "55"}
"""By the second indicator of a 653. With a blank, its terms may be of any kind."""
_THESAURI = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}
"""By the second indicator."""
_TYPED_SUBDIVISION = re.compile(r" *(?:--|—| - )")
_JOINING = re.compile(r"(?<=\w)-(?=\w)")
_MOST_TELLING = ("replaced", "ambiguous", "unknown", "established")
"""A field with several terms is tallied once, under the first of these that applies."""
_REMEMBERED = 20_000
_TALLY = "subject headings"


class Verdict(NamedTuple):
    """What becomes of one field."""

    tally: str
    findings: Sequence[tuple[str, str]] = ()
    fields: Sequence[Pair] = ()
    """What to put in its place."""


class Match(NamedTuple):
    length: int
    """How many of the field's heading subfields the vocabulary knows."""
    names: list[Name]
    tail: str = ""
    """Subdivisions that were typed into the same subfield."""


def authority_step(run: Run) -> Control:
    return Control(Lookup(entries_in(run, run.log)))


class Control:
    def __init__(self, lookup: Lookup) -> None:
        self._lookup = lookup
        self._schemes = {scheme for scheme, _ in lookup.kinds}
        self._verdicts: dict[Pair, Verdict] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Control, (self._lookup,)

    def __call__(self, record: Record, log: Log) -> Record:
        if is_authority(record):
            problem = (
                "this is a vocabulary of authority records, but the input that --authority is applied to"
            )
            problem += " must be a catalogue of bibliographic records."
            raise MarcamcError("VOC010", problem, file=record.file, location=record.place)
        pairs, replaced = record.pairs, {}
        for index, pair in enumerate(pairs):
            if pair[0][0] != "6":
                continue
            if not (verdict := self._verdicts.get(pair)):
                if len(self._verdicts) == _REMEMBERED:
                    self._verdicts.clear()
                verdict = self._verdicts[pair] = self._verdict(*pair)
            log.count(_TALLY, verdict.tally)
            for code, message in verdict.findings:
                log.add(code, message, tag=pair[0])
            if verdict.fields:
                replaced[index] = verdict.fields
        if replaced:
            record.pairs = _with_replacements(pairs, replaced, log)
        return record

    def _verdict(self, tag: str, body: str) -> Verdict:
        if tag == "653":
            return self._key_words(body)
        kind, every = _KINDS.get(tag), subfields(body)
        parts = [
            (code, value) for code, value in every if kind and is_heading_code(code, kind) and value.strip()
        ]
        if not kind or not parts:
            return Verdict(f"left alone (field {tag})")
        scheme = _claimed(body[1:2], every)
        if scheme == "local" and "local" not in self._schemes and self._schemes - set(SCHEMES.values()):
            scheme = None
        if scheme and scheme not in self._schemes:
            return Verdict(f"left alone (they say they are {scheme})")
        # SHAL, URBANDOC and many local lists file places and forms among their topics.
        has_kind = any(known == kind and scheme in (None, own) for own, known in self._lookup.kinds)
        match = self._match(parts, kind, scheme)
        as_topic = not match and not has_kind and kind not in NAMES
        if as_topic:
            match = self._match(parts, TOPIC, scheme)
        if not match:
            if has_kind or (kind == PLACE and self._lookup.has_place_codes):
                return self._unknown(parts, [], scheme)
            return Verdict(f"left alone (the vocabulary has no 1{kind})")
        targets = self._lookup.established(match.names)
        if not targets:
            return self._unknown(parts, match.names, scheme)
        if len(targets) > 1:
            return _ambiguous(parts[: match.length], targets)
        match, target = self._extended(parts, match, targets[0])
        return self._controlled(tag, body, parts, match, target, as_topic)

    def _extended(self, parts: list[Part], match: Match, target: Name) -> tuple[Match, Name]:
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

    def _key_words(self, body: str) -> Verdict:
        """A 653: each $a is a term of its own, and stays a key word in its established form."""
        kind, old = _KEY_WORD_KINDS.get(body[1:2]), subfields(body)
        if kind and all(known != kind for _, known in self._lookup.kinds):
            return Verdict(f"left alone (the vocabulary has no 1{kind})")
        new: list[Part] = []
        verdicts = []
        for code, term in old:
            wording = term
            if code == "a" and term.strip():
                wording, verdict = self._key_word(term, kind)
                verdicts.append(verdict)
            if wording != term and (code, wording) in old + new:
                verdicts.append(Verdict("replaced", [_repeated([(code, wording)])]))
            else:
                new.append((code, wording))
        tallies = {verdict.tally for verdict in verdicts}
        tally = next((name for name in _MOST_TELLING if name in tallies), "left alone (field 653)")
        findings = [finding for verdict in verdicts for finding in verdict.findings]
        return Verdict(tally, findings, [("653", make_body(body[:2], new))] if new != old else ())

    def _key_word(self, term: str, kind: str | None) -> tuple[str, Verdict]:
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
            return term, Verdict("established")
        worded = _worded(targets[0], term, match, closes=True)
        problem = f"{_shown(parts)} is replaced by {_shown(worded)}."
        return "--".join(levels_of(worded)), Verdict("replaced", [("VOC020", problem)])

    def _match(self, parts: list[Part], kind: str | None, scheme: str | None) -> Match | None:
        """The longest start of a heading that the vocabulary knows."""
        for length in range(min(len(parts), 20), 0, -1):
            whole_levels = length == len(parts) or parts[length][0] in SUBDIVISION_CODES
            if whole_levels and (
                names := self._lookup.named(key_of(levels_of(parts[:length])), kind, scheme)
            ):
                return Match(length, names)
        text = parts[0][1]
        for mark in reversed(list(_TYPED_SUBDIVISION.finditer(text))[:20]):
            key = key_of(_TYPED_SUBDIVISION.split(text[: mark.start()]))
            if names := self._lookup.named(key, kind, scheme):
                return Match(1, names, text[mark.start() :])
        names = self._lookup.named(key_of(_TYPED_SUBDIVISION.split(text)), kind, scheme)
        return Match(1, names) if names else None

    def _unknown(
        self, parts: list[Part], names: list[Name], scheme: str | None, code: str = "VOC021"
    ) -> Verdict:
        levels = levels_of(parts)
        main = key_of(levels[:1])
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
            near = self._lookup.nearest(key_of(levels))
        hint = f" Nearest: {_listed(near, 'and')}." if near else " No heading is near it."
        return Verdict("unknown", [(code, f"{_shown(parts)} {why}; it is kept as it is.{hint}")])

    def _controlled(
        self, tag: str, body: str, parts: list[Part], match: Match, target: Name, as_topic: bool
    ) -> Verdict:
        """The verdict on a field whose heading, or the see-from for it, has been found."""
        findings: list[tuple[str, str]] = []
        head, rest = parts[: match.length], parts[match.length :]
        is_see_from = not _is_established(match.names)
        new_head, new_tag, indicators = head, tag, body[:2]
        if is_see_from:
            new_head = _worded(target, head[-1][1], match, closes=not rest)
            if not as_topic and target.heading.kind != _KINDS[tag] and f"6{target.heading.kind}" in _KINDS:
                new_tag = f"6{target.heading.kind}"
            if new_tag != tag or target.heading.kind in NAMES:
                own = target.heading.indicators[target.heading.kind == "30"]
                indicators = (own if target.heading.kind in NAMES else " ") + body[1:2]
        new_rest = [self._subdivision(part, target, findings) for part in rest]
        if place := _forbidden_place(target, rest):
            problem = (
                f"{quote(target.heading.text)} may not be subdivided by place, but has $z {quote(place)}"
            )
            findings.append(("VOC023", f"{problem}; the subdivision is kept."))
        if not is_see_from and new_rest == rest:
            return Verdict("established", findings)
        is_code = is_see_from and PLACE_CODE.fullmatch(target.heading.text)
        heads = [new_head, *self._area_and_size(match.names[0])] if is_code else [new_head]
        shown = " and ".join([_shown(head + new_rest) for head in heads])
        problem = f"{_shown(parts)} is replaced by {shown}{f' in a {new_tag}' * (new_tag != tag)}"
        if is_see_from and as_topic and _KINDS[tag] == PLACE and not is_code:
            findings.insert(
                0, ("VOC024", f"{problem}, though the vocabulary does not say that it is a place.")
            )
        else:
            findings.insert(0, ("VOC020", f"{problem}."))
        fields = [(new_tag, _rebuilt(indicators, body, parts, head + new_rest)) for head in heads]
        return Verdict("replaced", findings, fields)

    def _area_and_size(self, place: Name) -> list[list[Part]]:
        """URBANDOC's further codes for a place: its name with `*` gives its SMSA, and with `/` its size."""
        variants = (
            self._lookup.named(key_of([place.heading.text + mark]), None, place.scheme) for mark in "*/"
        )
        return [list(code.heading.parts) for names in variants for code in self._lookup.established(names)]

    def _subdivision(self, part: Part, heading: Name, findings: list[tuple[str, str]]) -> Part:
        """A subdivision that follows the heading, in its established form if the vocabulary lists such."""
        code, value = part
        if code != "x" or (heading.scheme, SUBDIVISION) not in self._lookup.kinds:
            return part
        key = key_of([value])
        names = self._lookup.named(key, SUBDIVISION, heading.scheme)
        targets = self._lookup.established(names)
        if len(targets) == 1 and not _is_established(names):
            return code, targets[0].heading.text + "." * value.rstrip().endswith(".")
        # URBANDOC's list of subdescriptors is closed, though a descriptor may serve as one.
        if heading.scheme == URBANDOC and not targets and not self._lookup.named(key):
            findings.append(
                ("VOC021", f"the subdescriptor {quote(value)} is not in the vocabulary; it is kept.")
            )
        return part


def _is_established(names: list[Name]) -> bool:
    return any(name.status == ESTABLISHED for name in names)


def _claimed(indicator: str, parts: list[Part]) -> str | None:
    """The thesaurus that a field says its heading is from."""
    if indicator in _THESAURI:
        return _THESAURI[indicator]
    source = next((value for code, value in parts if code == "2"), "")
    return source.partition("/")[0].strip(" .").lower() or None


def _ambiguous(parts: list[Part], targets: list[Name]) -> Verdict:
    choices = _listed([name.heading.text for name in targets], "or")
    problem = f"{_shown(parts)} may stand for {choices}; it is kept as it is."
    return Verdict("ambiguous", [("VOC022", problem)])


def _repeated(parts: list[Part]) -> tuple[str, str]:
    return "VOC025", f"the record already has {_shown(parts)}, so it stands once."


def _worded(target: Name, last: str, match: Match, *, closes: bool) -> list[Part]:
    """The established heading, with what followed the see-from in its subfield."""
    *parts, (code, value) = [*target.heading.parts, *target.added]
    closing = last.rstrip()[-1:] if closes and not match.tail else ""
    abbreviated = any(name.heading.text.endswith(".") for name in match.names)
    if closing == "," or (closing == "." and not abbreviated and not value.endswith(tuple(".)?!-"))):
        value += closing
    return [*parts, (code, value + match.tail)]


def _forbidden_place(heading: Name, rest: list[Part]) -> str | None:
    for code, value in rest if heading.geographic is False else ():
        if code == "z":
            return value.strip()
        if code == "x" and heading.scheme in SCHEMES.values():
            break  # in LCSH and its like, a subdivision may allow a place where the heading does not
    return None


def _rebuilt(indicators: str, body: str, old: list[Part], new: list[Part]) -> str:
    """The field with new heading subfields where the first old one stood."""
    every = subfields(body)
    start = every.index(old[0])
    return make_body(indicators, [*every[:start], *new, *[part for part in every[start:] if part not in old]])


def _with_replacements(pairs: list[Pair], replaced: dict[int, Sequence[Pair]], log: Log) -> list[Pair]:
    present = {_as_read(*pair) for index, pair in enumerate(pairs) if index not in replaced}
    kept = []
    for index, pair in enumerate(pairs):
        if index not in replaced:
            kept.append(pair)
        for tag, body in replaced.get(index, ()):
            if _as_read(tag, body) in present:
                parts = [part for part in subfields(body) if is_heading_code(part[0], tag[1:])]
                log.add(*_repeated(parts), tag=tag)
            else:
                present.add(_as_read(tag, body))
                kept.append((tag, body))
    return kept


def _as_read(tag: str, body: str) -> Pair:
    """The same for two fields that differ only in letter case or the closing full stop."""
    return tag, body.rstrip(".").casefold()


def _shown(parts: Iterable[Part]) -> str:
    return quote("--".join(levels_of([(code, value.strip()) for code, value in parts])), 160)


def _listed(texts: Sequence[str], conjunction: str) -> str:
    names = [quote(text) for text in texts[:8]] + [f"{len(texts) - 8:,} more"] * (len(texts) > 8)
    return in_words(names, conjunction)
