"""One field of an entry form: its boxes, and the MARC field that they make."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from urllib.parse import quote, unquote

from marcamc.cataloguing.guide import FieldGuide, FieldGuideEntry
from marcamc.commands.entry import supplied
from marcamc.core.diagnostics import Diagnostic
from marcamc.core.record import Pair, is_control, make_body, subfields

POSITIONAL = ("LDR", "006", "007", "008")
"""A form shows their blanks as `#`."""

_UNSHOWABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_PARAGRAPH = re.compile(r"\n\s*\n")
_LINE_BREAK = re.compile(r" *[\n\t]\s*")
_IS_TAG = re.compile("[0-9A-Za-z]{3}").fullmatch
_IS_SIGN = re.compile("[!-~]").fullmatch


def boxed(text: str) -> str:
    """Return a text as a box of a form can hold it: with plain line ends, and no control characters."""
    return _UNSHOWABLE.sub(" ", text.replace("\r\n", "\n").replace("\r", "\n"))


@dataclass
class FormPart:
    """One box: a subfield, or the whole of a control field."""

    id: int
    code: str
    text: str = ""
    original: str | None = None
    """The record's own text, which is kept exactly while `is_changed` is false."""
    is_changed: bool = False

    def type(self, text: str, shown_original: str) -> None:
        self.text = boxed(text)
        self.is_changed = self.text != shown_original


@dataclass
class FormField:
    """A field with its boxes. Its values are named `f3.tag`, `f3.first`, `f3.p0`, `f3.p0.code` and so on."""

    id: int
    guide: FieldGuideEntry
    indicators: str
    """A `?` is worked out when the record is made."""
    parts: list[FormPart]
    original: Pair | None = None
    chosen_body: str = ""
    """The body that it was added with, if it was chosen from a list."""
    is_removed: bool = False
    findings: list[Diagnostic] = field(default_factory=list)
    """Set by `RecordForm.check`."""

    @classmethod
    def of(cls, id: int, guide: FieldGuideEntry, body: str, indicators: str | None = None) -> FormField:
        """Make the boxes for a field that a record has."""
        tag = guide.tag
        pieces = [("", body)] if is_control(tag) else subfields(body)
        parts = [FormPart(n, code, _shown(tag, text), text) for n, (code, text) in enumerate(pieces)]
        return cls(id, guide, "" if is_control(tag) else indicators or body[:2].ljust(2), parts, (tag, body))

    @classmethod
    def empty(cls, id: int, guide: FieldGuideEntry) -> FormField:
        codes = [""] if is_control(guide.tag) else guide.usual_subfields
        return cls(id, guide, guide.default_indicators, [FormPart(n, code) for n, code in enumerate(codes)])

    @classmethod
    def chosen(cls, id: int, guide: FieldGuideEntry, body: str) -> FormField:
        return replace(cls.of(id, guide, body), original=None, chosen_body=body)

    @classmethod
    def added(cls, id: int, guide: FieldGuideEntry, given: Mapping[str, str]) -> FormField:
        """Make the field that `values` told of and the record lacks, ready to be filled with them."""
        if given.get("chosen"):
            return cls.chosen(id, guide, unquote(given["chosen"]))
        new = cls.empty(id, guide)
        return replace(new, parts=[]) if "order" in given and not is_control(guide.tag) else new

    @property
    def tag(self) -> str:
        return self.guide.tag

    @property
    def key(self) -> str:
        return f"f{self.id}"

    @property
    def is_empty(self) -> bool:
        return not any(part.text.strip() for part in self.parts)

    def add_part(self, code: str) -> FormPart:
        """Add an empty box for a subfield, where such a subfield usually stands."""
        part = FormPart(max((other.id for other in self.parts), default=-1) + 1, code)
        rank = self._rank(code)
        earlier = [n for n, other in enumerate(self.parts, 1) if self._rank(other.code) <= rank]
        self.parts.insert(max(earlier, default=0), part)
        return part

    def _rank(self, code: str) -> float:
        order = self.guide.subfield_order
        if code in supplied.SUBDIVISIONS and supplied.takes_subdivisions(self.guide):
            return sum(not other.isdigit() or other in "683" for other in order)  # in the order added
        if code not in order:
            return len(order) - 0.5
        return order.index(code) + (1 if code.isdigit() and code not in "683" else 0)

    def move_up(self, part_id: int) -> None:
        for n, part in enumerate(self.parts):
            if n and part.id == part_id:
                self.parts[n - 1 : n + 1] = part, self.parts[n - 1]

    def values(self) -> dict[str, str]:
        key = self.key
        values = {f"{key}.tag": self.tag, f"{key}.order": " ".join(str(part.id) for part in self.parts)}
        for name, indicator in zip(("first", "second"), self.indicators, strict=False):
            values[f"{key}.{name}"] = indicator.replace(" ", "#")
        for part in self.parts:
            values |= {f"{key}.p{part.id}": part.text, f"{key}.p{part.id}.code": part.code}
        if self.chosen_body:
            values[f"{key}.chosen"] = quote(self.chosen_body, errors="replace")
        return values | {f"{key}.removed": "yes" if self.is_removed else ""}

    def fill(self, given: Mapping[str, str], guide: FieldGuide) -> None:
        """Take this field's values, named without its key. One that is not given stays as it is."""
        self.is_removed = bool(given.get("removed", self.is_removed))
        self._fill_parts(given)
        if is_control(self.tag):
            return
        signs = list(self.indicators)
        for n, name in enumerate(("first", "second")):
            if _IS_SIGN(sign := given.get(name, "")) and sign != signs[n]:
                signs[n] = sign.replace("#", " ")
        self.indicators = "".join(signs)
        tag = given.get("tag", self.tag)
        if tag != self.tag and _IS_TAG(tag) and not is_control(tag):
            self._retag(guide[tag])

    def _retag(self, new: FieldGuideEntry) -> None:
        """Make it another field. An indicator that means the same in both is kept."""
        choices = zip((self.guide.first, self.guide.second), (new.first, new.second), strict=True)
        self.indicators = "".join(
            self.indicators[n] if old and old == choice else new.default_indicators[n]
            for n, (old, choice) in enumerate(choices)
        )
        self.guide = new

    def _fill_parts(self, given: Mapping[str, str]) -> None:
        parts = {f"p{part.id}": part for part in self.parts}
        for name, code in given.items():
            found = re.fullmatch(r"(p([0-9]{1,6}))\.code", name)
            if found and _IS_SIGN(code) and not is_control(self.tag):
                parts.setdefault(found[1], FormPart(int(found[2]), code)).code = code
        for name, part in parts.items():
            if name in given:
                part.type(given[name], _shown(self.tag, part.original or ""))
        order = {f"p{id}": n for n, id in enumerate(given.get("order", "").split())}
        self.parts = [parts[name] for name in sorted(parts, key=lambda name: order.get(name, len(order)))]

    def pairs(self) -> list[Pair]:
        """Make its MARC field: none if it is empty, and one for each paragraph typed into a note."""
        if self.is_removed:
            return []
        if self.original and self._has_its_own_text():
            tag, body = self.original
            same = is_control(tag) or self.indicators == body[:2].ljust(2)
            return [(self.tag, body if same else self.indicators + body[2:])]
        if self.is_empty:
            return []
        if is_control(self.tag):
            text = self.parts[0].text.replace("\n", " ")
            return [(self.tag, text.replace("#", " ") if self.tag in POSITIONAL else text.strip())]
        return [(self.tag, make_body(self.indicators, parts)) for parts in self._paragraphs()]

    def _has_its_own_text(self) -> bool:
        assert self.original
        tag, body = self.original
        used = [part for part in self.parts if part.original is not None or part.text.strip()]
        own = [("", body)] if is_control(tag) else subfields(body)
        return [(part.code, part.original) for part in used] == own and not any(p.is_changed for p in used)

    def _paragraphs(self) -> list[list[tuple[str, str]]]:
        """Return the subfields, and then those of each further paragraph. MARC has no line breaks."""
        first: list[supplied.Piece] = []
        further: list[list[tuple[str, str]]] = []
        for part in self.parts:
            if not part.text.strip():
                continue
            if not part.is_changed and part.original is not None:
                first.append(supplied.Piece(part.code, part.original, is_typed=False))
                continue
            text, *others = self._typed_texts(part)
            first.append(supplied.Piece(part.code, text, is_typed=True))
            scope = [(other.code, other.text) for other in self.parts if other.code == "3" and other.text]
            further += [[*scope, (part.code, other)] for other in others]
        is_new = self.original is None and not self.chosen_body
        return [supplied.complete(self.guide, first, is_new=is_new), *further]

    def _typed_texts(self, part: FormPart) -> list[str]:
        if self.tag == "010" and part.text.startswith(" "):  # its blanks are positions
            return [_LINE_BREAK.sub(" ", part.text)]
        text = part.text.strip()
        if "\n" in boxed(part.original or ""):
            return [text]
        is_note = self.guide.is_long and self.guide.repeatable and part.code == self.guide.usual_subfields[:1]
        return [
            _LINE_BREAK.sub(" ", each).strip() for each in (_PARAGRAPH.split(text) if is_note else [text])
        ]


def _shown(tag: str, text: str) -> str:
    if is_control(tag):
        text = boxed(text).replace("\n", " ")
        return text.replace(" ", "#") if tag in POSITIONAL else text
    return boxed(text)
