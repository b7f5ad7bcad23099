"""The six operations. Each checks its arguments as it is made, and raises `Mistake` if they cannot work."""

from __future__ import annotations

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable

from marcamc.cataloguing.addresses import Address, has_positions
from marcamc.cataloguing.field_tables import FieldRule, is_local, schema
from marcamc.cataloguing.fixed_fields import with_positions
from marcamc.cataloguing.linkage import relink
from marcamc.commands.edit.fields import LEADER, Fields, FieldTest
from marcamc.commands.edit.templates import FieldTemplate, TextTemplate
from marcamc.commands.search.structure import coded_value
from marcamc.core.diagnostics import Log, plural, quote
from marcamc.core.documents import Mistake
from marcamc.core.patterns import UserPattern
from marcamc.core.record import SUBFIELD, Record, kind_of, make_body, subfields

Parts = list[tuple[str, str]]

_CONTROLS = re.compile("[\x00-\x1f\x7f]")
_STORAGE_POSITIONS = frozenset([*range(5), *range(9, 17), *range(20, 24)])


class Operation(ABC):
    address: Address | None = None
    """The fields that it works on, which `if` chooses among."""

    @abstractmethod
    def apply(self, fields: Fields, test: FieldTest | None, log: Log) -> None: ...


def _with_scripts(fields: Fields, address: Address, test: FieldTest | None) -> list[int]:
    """The fields at an address, and the 880s that stand for them."""
    found = fields.select(address, test)
    if not fields.has_880 or address.tag == LEADER or "880" in address.tags:
        return found
    linked = [other for index in found for other in fields.in_other_scripts(index)]
    return found + linked + fields.without_partner(address, test)


def _change_subfields(fields: Fields, index: int, change: Callable[[Parts], Parts]) -> None:
    tag, body = fields[index]
    if not has_positions(tag) and (new := change(old := subfields(body))) != old:
        fields.put(index, make_body(body.partition(SUBFIELD)[0], new))


def _width(address: Address) -> int | None:
    """How many characters a value must have, if it is for positions or an indicator."""
    return len(address.positions) if address.positions else 1 if address.indicator else None


def _check_target(address: Address) -> None:
    if address.tag == LEADER and _STORAGE_POSITIONS.intersection(address.positions or range(24)):
        problem = "only LDR/05-08 and LDR/17-19 can be changed; the rest says how a record is stored."
        raise Mistake(f"{problem} For LDR/09, use --output-encoding.")


def _put_coded(fields: Fields, index: int, address: Address, value: str, log: Log) -> bool:
    """Set positions or an indicator. False, with a warning, if the value or the field does not fit."""
    tag, body = fields[index]
    span = address.positions or range((address.indicator or 1) - 1, address.indicator or 1)
    if address.indicator and has_positions(tag):
        return False
    if len(value) != len(span) or not (value.isascii() and value.isprintable()):
        problem = f"{quote(value)} does not fill {plural(len(span), 'position')} of {tag} with plain signs"
    elif len(body) < span.stop:
        problem = f"the {tag} has only {plural(len(body), 'character')}, so {quote(value)} has no place"
    else:
        fields.put(index, with_positions(body, span.start, value))
        return True
    log.add("EDT004", f"{problem}; the field is left as it was.", tag=tag, value=value)
    return False


def _put_text(fields: Fields, index: int, text: str, log: Log) -> None:
    """Give a control field new text, unless that would shift the positions of a sound 008."""
    tag, old = fields[index]
    if tag == "008" and len(old) == 40 and len(text) != 40:
        problem = f"the 008 would have {plural(len(text), 'character')}, not 40; it is left as it was."
        log.add("EDT004", problem, tag=tag, value=text)
    else:
        fields.put(index, text)


def _definition(record: Record, tag: str) -> FieldRule:
    """Return what MARC 21 says of a field. One that it does not define may hold anything."""
    return FieldRule() if is_local(tag) else schema(kind_of(record)).fields.get(tag, FieldRule())


def _with_subfield(parts: Parts, code: str, value: str) -> Parts:
    """Add a subfield after the last whose code is not a later one. Digits go last, but for 3, 6 and 8."""

    def rank(own: str) -> tuple[bool, bool, str]:
        return own not in "368", own.isdigit(), own

    earlier = [place for place, (own, _) in enumerate(parts) if rank(own) <= rank(code)]
    place = earlier[-1] + 1 if earlier else 0
    if code == "6":
        place = 0
    return [*parts[:place], (code, value), *parts[place:]]


class Delete(Operation):
    address: Address

    def __init__(self, address: Address) -> None:
        if address.tag == LEADER or _width(address):
            raise Mistake("only fields and subfields can be deleted. To blank a code, `set` it to #.")
        self.address = address

    def apply(self, fields: Fields, test: FieldTest | None, log: Log) -> None:
        codes = self.address.codes
        for index in _with_scripts(fields, self.address, test):
            if not codes:
                fields.delete(index)
            else:
                # An 880's $6 is all that says which field it is, so it goes only when it is named.
                gone = codes if fields[index][0] in self.address.tags else codes.replace("6", "")
                _change_subfields(fields, index, lambda parts: [p for p in parts if p[0] not in gone])  # noqa: B023


class Add(Operation):
    def __init__(self, template: str) -> None:
        self._template = FieldTemplate(template)

    def apply(self, fields: Fields, test: FieldTest | None, log: Log) -> None:
        if test is None or test(fields.record):
            for tag, body in self._template.fields(fields.record, log):
                if (
                    fields.add(tag, body)
                    and tag in fields.tags
                    and not _definition(fields.record, tag).repeatable
                ):
                    log.add("EDT008", f"the record now has another {tag}, which may stand once.", tag=tag)


class Set(Operation):
    address: Address

    def __init__(self, address: Address, value: str) -> None:
        _check_target(address)
        if len(address.codes) > 1 or (address.is_whole_field and not has_positions(address.tag)):
            raise Mistake(f"`set` needs one subfield, an indicator or positions, as in {address.tag}$a.")
        self.address, self._value = address, TextTemplate(value, address.tag)
        fixed, width = self._value.fixed, _width(address)
        if fixed is not None and width and len(fixed) != width:
            raise Mistake(
                f"{quote(fixed)} does not fill {plural(width, 'position')}. Write # for each blank."
            )
        self._code = coded_value(fixed) if fixed and width else ""
        if not self._code.isascii():
            raise Mistake(
                f"{quote(self._code)} is not a code: a code has only plain letters, digits and signs."
            )
        if fixed == "":
            raise Mistake("the value is empty. To take a subfield out, use `delete`.")

    def apply(self, fields: Fields, test: FieldTest | None, log: Log) -> None:
        address, record = self.address, fields.record
        found = _with_scripts(fields, address, test) if address.indicator else fields.select(address, test)
        if address.indicator and self._code:  # the commonest rule of all needs no check for each field
            fields.set_indicator(found, address.indicator - 1, self._code)
            return
        for index in found:
            if not (value := self._value.text(record, fields[index], log)):
                continue
            if _width(address):
                _put_coded(fields, index, address, coded_value(value), log)
            elif address.codes:
                _change_subfields(fields, index, lambda parts: self._set(parts, value))
            else:
                _put_text(fields, index, value, log)
        # A control field is all value, so it can be made where there is none.
        is_absent = address.is_whole_field and "X" not in address.tag and record.first(address.tag) is None
        if is_absent and (test is None or test(record)) and (value := self._value.text(record, None, log)):
            fields.add(address.tag, value)

    def _set(self, parts: Parts, value: str) -> Parts:
        code = self.address.codes
        if not any(own == code for own, _ in parts):
            return _with_subfield(parts, code, value)
        return [(own, value if own == code else text) for own, text in parts]


class Replace(Operation):
    address: Address

    def __init__(self, address: Address, old: str, new: str, *, is_pattern: bool) -> None:
        _check_target(address)
        if not old:
            raise Mistake("the text to be replaced is empty.")
        self.address, self._pattern = address, None
        self._old, self._new = (unicodedata.normalize("NFC", text) for text in (old, new))
        if is_pattern:
            try:
                self._pattern = UserPattern(self._old)
                re.compile(self._old).sub(self._new, "")  # it checks the groups that are named
            except (ValueError, re.error, IndexError) as error:
                problem = (
                    str(error) if isinstance(error, ValueError) else f"{quote(new)} cannot be used: {error}."
                )
                raise Mistake(problem) from None
            group = re.search(r"(?<!\$)\$([1-9])", new)  # as MarcEdit writes it
            if group and int(group[1]) <= re.compile(self._old).groups:
                raise Mistake(f"write \\{group[1]} for the group, or ${group[0]} for the text {group[0]}.")
            self._new = re.sub(r"\$\$(?=[1-9])", "$", self._new)
        elif _width(address):
            self._old, self._new = coded_value(old), coded_value(new)

    def apply(self, fields: Fields, test: FieldTest | None, log: Log) -> None:
        address = self.address
        for index in _with_scripts(fields, address, test):
            tag, body = fields[index]
            if not self._pattern and body.isascii() and self._old not in body:
                continue
            if _width(address):
                for old in address.values_in(tag, body):
                    if (new := self._replaced(old)) != old:
                        _put_coded(fields, index, address, new, log)
            elif has_positions(tag) and not address.codes:
                _put_text(fields, index, self._replaced(body), log)
            else:
                _change_subfields(fields, index, self._replaced_parts)

    def _replaced_parts(self, parts: Parts) -> Parts:
        """A subfield that the replacement leaves empty goes. $6 is changed only if it is named."""
        codes, changed = self.address.codes, []
        for code, value in parts:
            new = self._replaced(value) if (code in codes if codes else code != "6") else value
            if new or not value:
                changed.append((code, new))
        return changed

    def _replaced(self, value: str) -> str:
        """Accents match whether they are joined to their letters or not, and stay as the value had them."""
        text = value if value.isascii() else unicodedata.normalize("NFC", value)
        new = self._pattern.sub(self._new, text) if self._pattern else text.replace(self._old, self._new)
        if new == text:
            return value
        if self._pattern and not new.isprintable():  # an escape such as \x1f would cut the field
            new = _CONTROLS.sub(lambda found: found[0] if found[0] in value else " ", new)
        return new if text == value else unicodedata.normalize("NFD", new)


class Transfer(Operation):
    """`move` and `copy`."""

    address: Address

    def __init__(self, source: Address, target: Address, *, keep: bool) -> None:
        _check_target(target)
        self.address, self._target, self._keep = source, target, keep
        self._in_place = source.tag == target.tag and bool(source.codes and target.codes)
        self._is_whole = source.is_whole_field and target.is_whole_field and source.tag != LEADER
        is_control = has_positions(target.tag)
        self._like_target = {tag for tag in source.tags if has_positions(tag) == is_control} - {"880"}
        self._check(source, target)

    def _check(self, source: Address, target: Address) -> None:
        if len(target.codes) > 1 or ("X" in target.tag and not target.tag.isalpha() and not self._in_place):
            raise Mistake("the target must be one tag, with at most one subfield.")
        if self._is_whole and has_positions(source.tag) != has_positions(target.tag):
            raise Mistake("between a control field and a data field, name the subfield, as in 001 and 035$a.")
        if self._is_whole and "880" in (source.tag, target.tag):
            raise Mistake("an 880 follows its field. Name that field's tag.")
        if not self._keep and (source.tag == LEADER or _width(source)):
            raise Mistake("positions and indicators cannot be moved. Use `copy`.")
        if target.is_whole_field and not (self._is_whole or source.codes or has_positions(target.tag)):
            raise Mistake(f"name the subfield that the value goes to, as in {target.tag}$a.")

    def apply(self, fields: Fields, test: FieldTest | None, log: Log) -> None:
        if self._is_whole:
            self._whole_fields(fields, test)
        elif self._in_place:
            for index in _with_scripts(fields, self.address, test):
                _change_subfields(fields, index, self._recoded)
        else:
            sources = {index: self._parts(fields, index) for index in fields.select(self.address, test)}
            sources = {index: parts for index, parts in sources.items() if parts}
            if sources and self._deliver(fields, list(sources.values()), log) and not self._keep:
                for index in sources:
                    self._take_out(fields, index)

    def _whole_fields(self, fields: Fields, test: FieldTest | None) -> None:
        tag = self._target.tag
        transfer = fields.copy if self._keep else fields.move
        for index in fields.select(self.address, test):
            if fields.tags[index] in self._like_target:
                transfer(index, tag)
        for index in fields.without_partner(self.address, test) if fields.has_880 else ():
            if self._keep:
                fields.add("880", relink(fields[index][1], tag))
            else:
                fields.put(index, relink(fields[index][1], tag))

    def _recoded(self, parts: Parts) -> Parts:
        code, changed = self._target.codes, []
        for own, value in parts:
            if own not in self.address.codes or self._keep:
                changed.append((own, value))
            if own in self.address.codes and not (self._keep and (code, value) in parts):
                changed.append((code, value))
        return changed

    def _parts(self, fields: Fields, index: int) -> Parts:
        """The values that one field gives, under the codes that they are to have."""
        source, code, (tag, body) = self.address, self._target.codes, fields[index]
        if source.codes:
            return [(code or own, text) for own, text in subfields(body) if own in source.codes and text]
        if has_positions(tag) or source.indicator:
            return [(code, text) for text in source.values_in(tag, body) if text.strip() or not code]
        text = " ".join([text for own, text in subfields(body) if own not in "68"])
        return [(code, text)] if text else []

    def _deliver(self, fields: Fields, sources: list[Parts], log: Log) -> bool:
        """Put the values at the target. False if they have no place there."""
        target = self._target
        found = fields.select(target)
        if _width(target) or has_positions(target.tag):
            (_, value), *others = [part for parts in sources for part in parts]
            if others:
                problem = f"there are {len(others) + 1} values, and room for one; nothing is changed."
                log.add("EDT004", problem, tag=target.tag, value=value)
                return False
            if _width(target):
                return any([_put_coded(fields, index, target, value, log) for index in found])  # noqa: C419
            if found:
                _put_text(fields, found[0], value, log)
                return True
            return fields.add(target.tag, value)
        if len(found) == len(sources) == 1 and self._has_room(fields, found[0], sources[0]):
            parts = subfields(fields[found[0]][1])
            for code, value in (part for part in sources[0] if part not in parts):
                parts = _with_subfield(parts, code, value)
            _change_subfields(fields, found[0], lambda _: parts)
        else:
            for parts in sources:
                if not any(set(parts) <= set(subfields(fields[index][1])) for index in found):
                    fields.add(target.tag, make_body("  ", parts))
        return True

    def _has_room(self, fields: Fields, index: int, parts: Parts) -> bool:
        """False if the field must be repeated, since a subfield of it may not be: 035 $a, say."""
        tag, body = fields[index]
        present = subfields(body)
        repeats = {code for code, _ in present} & {part[0] for part in parts if part not in present}
        if not repeats or not (rule := _definition(fields.record, tag)).repeatable:
            return True
        return all(rule.subfields[code].repeatable for code in repeats if code in rule.subfields)

    def _take_out(self, fields: Fields, index: int) -> None:
        """Remove what was moved. An 880 keeps its own text, and is unlinked if its field goes."""
        codes, (_tag, body) = self.address.codes, fields[index]
        left = [part for part in subfields(body) if codes and part[0] not in codes]
        if any(code not in "68" for code, _ in left):
            fields.put(index, make_body(body[:2], left))
        else:
            fields.delete(index, keep_scripts=True)
