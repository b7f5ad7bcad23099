"""`--keep`: carry the master's data at some addresses into the record that replaces it."""

from __future__ import annotations

from collections.abc import Iterable

from marcamc.cataloguing.addresses import Address, has_positions
from marcamc.cataloguing.linkage import parse_link, with_occurrence
from marcamc.commands.edit.fields import Fields, place_for
from marcamc.core.record import Record, make_body, subfields


def with_kept(old: Record, change: Record, addresses: Iterable[Address]) -> Record:
    """Copy `change`, with the data of `old` in place of its own at each address, tag by tag.

    Where `old` has nothing at an address, the change's data stands.
    """
    new, master = Record(str(change.leader), list(change.pairs)), Fields(old)
    for address in addresses:
        by_tag: dict[str, list[int]] = {}
        for index in master.select(address):
            if address.values_in(*master[index]):
                by_tag.setdefault(master[index][0], []).append(index)
        for tag, own in by_tag.items():
            fields = Fields(new)
            theirs = [index for index in fields.select(address) if fields[index][0] == tag]
            if address.is_whole_field and tag != "LDR":
                whole = _make_room(master, own, fields, theirs)
            else:
                whole = _keep_parts(master, own, fields, theirs, address)
            fields.end_rule()
            for index in whole:
                _carry_over(master, index, new)
    return new


def _make_room(master: Fields, own: list[int], fields: Fields, theirs: list[int]) -> list[int]:
    """Delete the change's fields of one tag, and return the master's that take their place."""
    if not master.has_880 and [master[index] for index in own] == [fields[index] for index in theirs]:
        return []
    for index in theirs:
        fields.delete(index)
    return own


def _keep_parts(
    master: Fields, own: list[int], fields: Fields, theirs: list[int], address: Address
) -> list[int]:
    """Put the master's part into the change's field that answers to each. Return those that none does.

    Fields answer to each other if the rest of them is the same, or if each is the only one left.
    """
    alone = []
    for index in own:
        rest = _rest(address, *master[index])
        twin = next((other for other in theirs if _rest(address, *fields[other]) == rest), None)
        if twin is None:
            alone.append(index)
        else:
            theirs.remove(twin)
            fields.put(twin, _with_part(address, *master[index], fields[twin][1]))
    if len(alone) == len(theirs) == 1:
        fields.put(theirs[0], _with_part(address, *master[alone[0]], fields[theirs[0]][1]))
        return []
    return alone


def _rest(address: Address, tag: str, body: str) -> list[tuple[str, str]]:
    if has_positions(tag):
        return []
    return [(code, value) for code, value in subfields(body) if code not in address.codes + "6"]


def _with_part(address: Address, tag: str, own: str, theirs: str) -> str:
    """The change's body, with the addressed part of the master's."""
    if address.indicator:
        place = address.indicator - 1
        return theirs[:place] + own[place] + theirs[place + 1 :]
    if has_positions(tag):
        positions = address.positions or range(len(own))
        start, stop = positions.start, min(positions.stop, len(own))
        return theirs[:start].ljust(start) + own[start:stop] + theirs[stop:]
    parts, own_parts = subfields(theirs), subfields(own)
    for code in address.codes:
        if not (kept := [part for part in own_parts if part[0] == code]):
            continue
        codes, own_codes = [each for each, _ in parts], [each for each, _ in own_parts]
        if code in codes:
            place = codes.index(code)
        else:  # after the subfields that came before it in the master
            earlier = own_codes[: own_codes.index(code)]
            place = max((at + 1 for at, each in enumerate(codes) if each in earlier), default=0)
        parts[place:] = kept + [(each, value) for each, value in parts[place:] if each != code]
    return make_body(theirs[:2], parts)


def _carry_over(master: Fields, index: int, new: Record) -> None:
    """Add a field of the master, with its 880s. They get another occurrence number if theirs is in use."""
    (tag, body), pairs = master[index], new.pairs
    scripts = [master[other][1] for other in master.in_other_scripts(index)]
    if scripts and (link := parse_link(body)):
        used = {found.occurrence or 0 for _, text in pairs if (found := parse_link(text))}
        if link.occurrence in used:
            body, *scripts = [with_occurrence(text, max(used) + 1) for text in (body, *scripts)]
    for added, text in [(tag, body), *(("880", script) for script in scripts)]:
        pairs.insert(place_for(added, [own for own, _ in pairs]), (added, text))
    new.pairs = pairs
