"""Gather a record's creators, dates and histories into AtoM's events."""

from __future__ import annotations

import re

from marcamc.cataloguing import display
from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.dates import OPEN, parse_dates
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.record import Record, values
from marcamc.formats.atom.mapping import CREATION, EVENT, mapping, mark_of

Event = dict[str, str]
"""An event's values, under the keys of `parallel.events` in the crosswalk."""

_ISO_DATE = re.compile(r"(\d{4})(?:-?(0[1-9]|1[0-2])(?:-?(0[1-9]|[12]\d|3[01]))?)?")
_IMPRINT_TYPES = {"0": CREATION, "1": "Publication", "2": "Distribution", "3": "Manufacturing"}
"""By the second indicator of a 264."""


class Events:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._actors: list[Event] = []
        self._dated: list[Event] = []
        self._histories: list[tuple[str, str]] = []
        self._span: Event = {}

    def type_of(self, tag: str, body: str) -> str:
        """Return the type of event that a name's role stands for. Empty if it stands for none."""
        relators = code_list("relators")
        roles = [strip_closing(role) for role in values(body, "j" if tag[1:] == "11" else "e")]
        if roles and mark_of(body)[0] == EVENT:
            return roles[0].capitalize()
        roles += [relators[code].name for code in values(body, "4") if code in relators]
        return next(filter(None, (mapping().roles.get(role.lower()) for role in roles)), "")

    def add_actor(self, tag: str, body: str) -> bool:
        """Take a main entry, or a name whose role is an event's. False for any other name."""
        kind = self.type_of(tag, body) or (CREATION if tag.startswith("1") else "")
        if kind and (name := display.name(tag, body)):
            self._actors.append({"actor": name, "type": kind})
        return bool(kind)

    def add_title_dates(self, body: str) -> None:
        inclusive, bulk = display.phrase(body, "f", ", "), display.phrase(body, "g", ", ")
        if bulk:
            bulk = bulk.strip("()")
            bulk = f"({bulk})" if "bulk" in bulk.lower() else f"(bulk {bulk})"
        self._add_date(CREATION, f"{inclusive} {bulk}".strip())

    def add_imprint(self, tag: str, body: str) -> bool:
        """Take the date of a 260 or 264. False if it has none, or gives a copyright date."""
        if tag == "264":
            kind = _IMPRINT_TYPES.get(body[1:2])
        else:
            leader = self._record.leader
            is_archival = leader[6] in "dfpt" or leader[7] in "cd" or leader[8] == "a"
            kind = CREATION if is_archival else "Publication"
        date = display.phrase(body, "c", ", ")
        if kind:
            self._add_date(kind, date)
        return bool(kind and date)

    def _add_date(self, kind: str, date: str) -> None:
        if date and {"type": kind, "date": date} not in self._dated:
            self._dated.append({"type": kind, "date": date})

    def add_note(self, body: str) -> None:
        """Take a 518 that the reader made of an event."""
        codes = {"type": "o", "date": "d", "place": "p", "description": "a"}
        self._dated.append(
            {key: text for key, code in codes.items() if (text := " ".join(values(body, code)))}
        )

    def add_history(self, text: str, actor: str) -> None:
        self._histories.append((text, actor))

    def set_span(self, body: str) -> bool:
        """Take the dates of creation from an 046. False if it has none that AtoM can read."""
        ends = [_ISO_DATE.fullmatch(text.strip()) for text in values(body, "kl")]
        dates = ["-".join(filter(None, found.groups())) for found in ends if found]
        if self._span or not dates or len(dates) < len(ends):
            return False
        self._span = {"start": dates[0], "end": dates[-1]}
        return True

    def finish(self) -> tuple[list[Event], list[str]]:
        """Return the events, and the histories that have no actor to belong to."""
        created = [event for event in self._dated if event.get("type") == CREATION and "date" in event]
        for event in self._dated:
            event.update(_years(event.get("date", "")))
        if len(created) == 1:
            created[0].update(self._span)
        elif not created and (span := self._span or ({} if self._dated else self._fixed_years())):
            self._dated.append({"type": CREATION, **span})
        events = [dict(actor) for actor in self._actors]
        for dated in self._dated:
            for event in events:
                if event["type"] == dated.get("type") and event.keys() & dated.keys() == {"type"}:
                    event.update(dated)
                    break
            else:
                events.append({"type": CREATION} | dated)
        return events, self._place_histories([event for event in events if "actor" in event])

    def _place_histories(self, with_actors: list[Event]) -> list[str]:
        loose = []
        for text, actor in self._histories:
            owners = [event for event in with_actors if event["actor"].startswith(strip_closing(actor))]
            if owners:
                owners[0]["history"] = f"{owners[0].get('history', '')}\n\n{text}".strip()
            else:
                loose.append(text)
        return loose

    def _fixed_years(self) -> Event:
        fixed = self._record.first("008") or ""
        first, last = fixed[7:11], fixed[11:15]
        if not re.fullmatch("[12][0-9]{3}", first) or fixed[6] not in "ikmqs":
            return {}
        if fixed[6] == "s":
            last = first
        if re.fullmatch("[12][0-9]{3}", last) and last >= first:
            return {"date": first if first == last else f"{first}-{last}", "start": first, "end": last}
        return {"start": first}


def _years(text: str) -> Event:
    """Parse a date's first and last year, unless that would take a guess."""
    dates = parse_dates(text) if text else None
    if not dates or dates.guess:
        return {}
    years = {"start": dates.first, "end": dates.last}
    return {end: f"{year:04}" for end, year in years.items() if year and year != OPEN}
