"""The field guide: a plain name, a group and a line of help for each field, and names for its parts.

The words are in `schemas/guide-*.toml`. Which codes exist, repeat or are obsolete comes from the field
tables, and so does the name of a field that the guide has no words for.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property

from marcamc.cataloguing.field_tables import Codes, FieldRule, Table, amc_tags, is_local, schema, shipped
from marcamc.cataloguing.filing import search_words
from marcamc.core.record import is_control

KINDS = ("bibliographic", "authority", "other")
_NO_WORDS: Table = {"fields": {}, "groups": {"Fields": "XXX"}, "subfields": {}}
AUTOMATIC = "?"
"""A default indicator that is worked out from the text, as in a crosswalk."""
_LEADING = "683"
"""The subfields that open a field: links, and the part of the materials."""


@dataclass(frozen=True)
class IndicatorGuide:
    label: str
    values: Mapping[str, str]
    """The name of each value in use today. A blank is a space."""


@dataclass(frozen=True)
class FieldGuideEntry:
    """One field, in an archivist's words."""

    tag: str
    name: str
    group: str
    help: str
    """Empty if the guide has no words of its own for the field."""
    standard_name: str
    """Its name in the MARC 21 field tables."""
    subfields: Mapping[str, str]
    """The name of each subfield, the usual ones first. A control field has none."""
    usual_subfields: str
    """The codes that an empty field shows on a form."""
    subfield_order: str
    """All the codes, in the order in which they usually stand in a field."""
    repeatable_subfields: str
    default_indicators: str
    """Two characters: a space is a blank, and `?` is worked out from the text."""
    first: IndicatorGuide | None
    """None where there is nothing to choose."""
    second: IndicatorGuide | None
    supplies: Mapping[str, str]
    """Subfields that a new field gets unless they are typed, such as the source of a term."""
    on_short_form: bool
    is_long: bool
    """Whether its text usually runs to several lines."""
    repeatable: bool
    obsolete: bool
    in_amc: bool

    def subfield_name(self, code: str) -> str:
        return self.subfields.get(code) or _unnamed(code)


class FieldGuide:
    """The guide for one kind of record. `guide["520"].name` is `Summary`; any tag has an entry."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._rules = {} if kind == "other" else schema(kind).fields
        shared = shipped("guide-bibliographic")
        own = _NO_WORDS if kind == "other" else shipped(f"guide-{kind}")
        self._words: Table = own["fields"]
        self._group_tags: Table = own["groups"]
        self._subfield_sets: Table = shared["subfields"] | own["subfields"]
        self._indicator_sets: Table = shared["indicators"]
        self._entries: dict[str, FieldGuideEntry] = {}

    def __getitem__(self, tag: str) -> FieldGuideEntry:
        if tag not in self._rules and tag not in self._words:
            return self._entry(tag)  # not cached, since damaged records have any number of such tags
        if tag not in self._entries:
            self._entries[tag] = self._entry(tag)
        return self._entries[tag]

    def __iter__(self) -> Iterator[FieldGuideEntry]:
        """Yield the fields that have their own words, and then the other current ones."""
        others = [tag for tag, rule in self._rules.items() if tag not in self._words and not rule.obsolete]
        return (self[tag] for tag in [*self._words, *sorted(others)])

    @cached_property
    def groups(self) -> Mapping[str, list[FieldGuideEntry]]:
        """The fields of each group, in the order of a form."""
        groups: dict[str, list[FieldGuideEntry]] = {name: [] for name in self._group_tags}
        for entry in self:
            groups[entry.group].append(entry)
        return groups

    def search(self, text: str) -> list[FieldGuideEntry]:
        """Find fields by tag or by the beginnings of words: in their names first, and then in their help."""
        wanted = search_words(text).split()

        def has_all(*texts: str) -> bool:
            words = " " + search_words(" ".join(texts))
            return all(f" {word}" in words for word in wanted)

        named = [entry for entry in self if has_all(entry.tag, entry.name)]
        described = [
            entry
            for entry in self
            if has_all(entry.name, entry.standard_name, entry.help, *entry.subfields.values())
        ]
        return named + [entry for entry in described if entry not in named]

    def _entry(self, tag: str) -> FieldGuideEntry:
        words = self._words.get(tag, {})
        unlisted = "Field" if self.kind == "other" else "Local field" if is_local(tag) else "Undefined field"
        rule = self._rules.get(tag) or FieldRule(unlisted)
        subfields = {} if is_control(tag) else self._subfield_names(words, rule.subfields)
        usual = words.get("show") or ("a" if "a" in subfields else "".join(subfields)[:1])
        defaults = words.get("indicators") or _first_code(rule.first) + _first_code(rule.second)
        standard_name = rule.name.replace("--", ": ")
        return FieldGuideEntry(
            tag=tag,
            name=words.get("name") or (standard_name if tag in self._rules else f"{standard_name} {tag}"),
            group=self._group_of(tag),
            help=words.get("help", ""),
            standard_name=standard_name,
            subfields={code: subfields[code] for code in (*usual, *subfields)},
            usual_subfields=usual,
            subfield_order="".join(sorted(subfields, key=lambda code: code not in _LEADING)),
            repeatable_subfields="".join(
                code for code in subfields if code not in rule.subfields or rule.subfields[code].repeatable
            ),
            default_indicators="" if is_control(tag) else defaults.replace("#", " "),
            first=self._indicator(words.get("first"), rule.first, "First indicator"),
            second=self._indicator(words.get("second"), rule.second, "Second indicator"),
            supplies=words.get("supplies", {}),
            on_short_form=words.get("short", False),
            is_long=words.get("long", not words and self.kind == "bibliographic" and tag.startswith("5")),
            repeatable=rule.repeatable,
            obsolete=rule.obsolete,
            in_amc=self.kind == "bibliographic" and (tag in amc_tags() or (is_local(tag) and tag < "900")),
        )

    def _subfield_names(self, words: Table, codes: Codes) -> dict[str, str]:
        names: dict[str, str] = {}
        for part in words.get("subfields", [{"a": "Text"}]):
            names |= self._subfield_sets[part] if isinstance(part, str) else part
        if len(codes) <= 1:  # a local field or an 880, which may hold anything
            return names | {code: self._subfield_sets["any"].get(code, _unnamed(code)) for code in codes}
        names = {code: name for code, name in names.items() if code in codes}
        for code in sorted(codes, key=lambda code: (code.isdigit(), code)):
            if code not in names and not codes[code].obsolete:
                names[code] = self._subfield_sets["any"].get(code, _unnamed(code))
        return names

    def _indicator(self, given: str | Table | None, codes: Codes, label: str) -> IndicatorGuide | None:
        words = self._indicator_sets[given] if isinstance(given, str) else given or {}
        current = [code for code, use in codes.items() if not use.obsolete]
        if len(current) < 2:
            return None
        named = {code.replace("#", " "): name for code, name in words.items()}
        values = {code: name for code, name in named.items() if code in current}
        values |= {code: code.strip() or "Blank" for code in current if code not in values}
        return IndicatorGuide(words.get("label", label), values)

    def _group_of(self, tag: str) -> str:
        """Return the group whose pattern fits the tag most closely: 520 before 5XX."""
        fitting = {
            pattern: group
            for group, patterns in self._group_tags.items()
            for pattern in patterns.split()
            if all(wanted in ("X", found) for wanted, found in zip(pattern, tag, strict=False))
        }
        return fitting[min(fitting, key=lambda pattern: pattern.count("X"))]


def _unnamed(code: str) -> str:
    return f"Subfield {code}"


def _first_code(codes: Codes) -> str:
    return min((code for code, use in codes.items() if not use.obsolete), default=" ")


@cache
def field_guide(kind: str = "bibliographic") -> FieldGuide:
    """Return the field guide for `bibliographic` records, which include AMC's, or for `authority` records.

    The guide for any `other` format, such as UNIMARC, calls each field by its tag.
    """
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {KINDS}, not {kind!r}")
    return FieldGuide(kind)
