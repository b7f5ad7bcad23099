"""Put the edited text of one field back into the subfields that it was joined from."""

from __future__ import annotations

import re
import unicodedata
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from marcamc.cataloguing.addresses import Address
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.commands.update.cells.damage import MAX_COMPARED, plain
from marcamc.commands.update.cells.refusal import CellRefused
from marcamc.core.record import make_body, subfields
from marcamc.formats.table.columns import SUBDIVISIONS, joiner, takes


class _Span(NamedTuple):
    """Where a subfield stands in the cell's text."""

    place: int
    """Its index among the field's subfields."""
    start: int
    end: int


def shown_places(address: Address, body: str, shown: str) -> list[int]:
    """The indexes of the subfields that a cell shows. `shown` is the body without what is private."""
    public = subfields(shown)
    return [
        place
        for place, (code, value) in enumerate(subfields(body))
        if value.strip() and takes(address, code) and (code, value) in public
    ]


def is_similar(old: str, new: str) -> bool:
    return SequenceMatcher(None, old[:MAX_COMPARED], new[:MAX_COMPARED], autojunk=False).ratio() >= 0.6


def spliced(address: Address, tag: str, body: str, places: list[int], new: str) -> str:
    """Return the body in which the subfields at `places` read as `new`.

    For `$aPapers,$f1893-1920.` and `Papers, 1893-1921.`, only `$f` changes.
    """
    parts, text, spans = subfields(body), "", []
    for place in places:
        code, value = parts[place]
        text += joiner(tag, code) if text else ""
        spans.append(_Span(place, len(text), len(text) + len(plain(value))))
        text += plain(value)
    if address.codes and new == strip_closing(new, keep_stop=True):
        new += text[len(strip_closing(text, keep_stop=True) or text) :]  # the mark that the cell left off
    if new == text:
        return body
    changed = (
        _one_removed(text, spans, new) or _one_changed(text, spans, new) or _each_changed(text, spans, new)
    )
    if changed is None:
        example = ",".join(dict.fromkeys(f"{tag}${parts[place][0]}" for place in places))
        remedy = (
            f"Change one at a time, or export them as columns of their own, as in --columns 001,{example}."
        )
        raise CellRefused(
            f"it joins several subfields of {tag}, and the edit is not plainly in one. {remedy}"
        )
    for place in sorted(changed, reverse=True):
        parts[place : place + 1] = _subfields_for(address, tag, *parts[place], changed[place])
    return make_body(body[:2], parts)


def _subfields_for(address: Address, tag: str, code: str, old: str, new: str) -> list[tuple[str, str]]:
    """The subfields that stand for one, with its outer blanks and its Unicode form."""
    if not new:
        return []
    if not unicodedata.is_normalized("NFC", old):
        new = unicodedata.normalize("NFD", new)
    if tag[0] == "6" and new.count("--") > old.count("--"):
        if address.codes == code and code in SUBDIVISIONS:
            return [(code, value.strip()) for value in new.split("--") if value.strip()]
        raise new_subdivision(tag)
    return [(code, with_blanks_of(old, new))]


def new_subdivision(tag: str) -> CellRefused:
    remedy = f"Put it in a column of its own, as in --columns 001,{tag}$a,{tag}$x."
    return CellRefused(f"a new subdivision of {tag} may be $v, $x, $y or $z. {remedy}")


def with_blanks_of(old: str, new: str) -> str:
    return old[: len(old) - len(old.lstrip())] + new + old[len(old.rstrip()) :]


def _one_removed(text: str, spans: list[_Span], new: str) -> dict[int, str] | None:
    found = []
    for index, span in enumerate(spans if len(spans) > 1 else ()):
        rest = text[: spans[index - 1].end] + text[span.end :] if index else text[spans[1].start :]
        if new == rest:
            found.append({span.place: ""})
        elif span is spans[-1] and strip_closing(new) == strip_closing(rest):
            previous = spans[-2]  # it has lost the mark that led on, or gained the full stop
            found.append({span.place: "", previous.place: new[previous.start :]})
    return found[0] if len(found) == 1 else None


def _one_changed(text: str, spans: list[_Span], new: str) -> dict[int, str] | None:
    found: dict[_Span, str] = {}
    for span in spans:
        before, after = text[: span.start], text[span.end :]
        if new.startswith(before) and new.endswith(after) and len(new) > len(before) + len(after):
            found[span] = new[len(before) : len(new) - len(after)].strip()
    if len(found) == 2:
        # Words between two subfields belong to the second, if the first ends with the mark that leads to it.
        first = next(iter(found))
        if text[first.end - 1] in ":;/=" and found[first][-1] not in ":;/=,.":
            del found[first]
    return {span.place: value for span, value in found.items()} if len(found) == 1 else None


def _each_changed(text: str, spans: list[_Span], new: str) -> dict[int, str] | None:
    """Part the text where the subfields met, if those places and each subfield are recognized."""
    if len(text) > MAX_COMPARED or len(new) > MAX_COMPARED:
        return None
    blocks = SequenceMatcher(None, text, new, autojunk=False).get_matching_blocks()
    starts, ends = [0], []
    for left, right in pairwise(spans):
        margin = 1 if text[left.end] == " " else 0  # a blank alone might be any blank
        around = [b for b in blocks if b.a <= left.end - margin and right.start + margin <= b.a + b.size]
        if not around:
            return None
        shift = around[0].b - around[0].a
        ends.append(left.end + shift)
        starts.append(right.start + shift)
    changed = {}
    for span, start, end in zip(spans, starts, [*ends, len(new)], strict=True):
        old, value = text[span.start : span.end], new[start:end].strip()
        if not is_similar(old, value):
            return None
        if value != old:
            changed[span.place] = value
    return changed if len(changed) > 1 else None


def with_positions(address: Address, tag: str, body: str, new: str) -> str:
    """Return a leader or a field with a new indicator, new positions or new data. `#` is a blank."""
    if address.indicator:
        if not re.fullmatch(r"[0-9a-z#\\]?", new):
            raise CellRefused("an indicator is one digit, or # for a blank. Correct the cell.")
        return body[: address.indicator - 1] + (new.strip("#\\") or " ") + body[address.indicator :]
    if not address.positions and tag not in ("LDR", "006", "008"):
        return with_blanks_of(body, new)
    positions = address.positions or range(len(body))
    old, width = body[positions.start : positions.stop], len(positions)
    was_trimmed = bool(new and old.strip()) and len(new) != width
    value = with_blanks_of(old, new) if was_trimmed else new
    if value and len(value) != width:
        raise CellRefused(f"it does not fill the {width} positions of {tag}. Write # for each blank.")
    result = body[: positions.start].ljust(positions.start) + value.replace("#", " ").ljust(width)
    result += body[positions.stop :]
    if tag == "LDR":  # its lengths and its encoding are the writer's to set
        return body[:5] + result[5:9] + body[9:17] + result[17:20] + body[20:]
    return result
