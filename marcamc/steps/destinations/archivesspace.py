"""Give each resource what ArchivesSpace needs: a title, an identifier, a date and an extent."""

from __future__ import annotations

import pickle
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from marcamc.cataloguing import display, units
from marcamc.cataloguing.dates import OPEN, parse_dates
from marcamc.cataloguing.fixed_fields import NO_DATES, with_positions
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, quote
from marcamc.core.frames import Task
from marcamc.core.options import Options
from marcamc.core.outputs import Output
from marcamc.core.record import Pair, Record, is_authority, make_body, subfields, values
from marcamc.core.scratch import DiskMap
from marcamc.formats.ead.flavours import numeric_extent
from marcamc.pipeline.run import same_record
from marcamc.steps.destinations import archivesspace_marcxml as marcxml
from marcamc.steps.destinations.archivesspace_rules import check_date_order, check_import, importer
from marcamc.steps.destinations.base import Adapter
from marcamc.steps.destinations.changes import Changes, note
from marcamc.steps.destinations.checked import reject_if_flagged
from marcamc.steps.destinations.hosts import Host, Hosts
from marcamc.steps.destinations.lookahead import Lookahead

_YEAR = re.compile("[012][0-9][0-9u]{2}").fullmatch
_LETTERS = "abcdefghijklmnopqrstuvwxyz"


class _Verdict(NamedTuple):
    """The outcome for a host that was judged ahead of its turn."""

    host: Host | None
    is_accepted: bool


class ArchivesSpace(Adapter):
    def __init__(self, options: Options, output: Output) -> None:
        if options.default_extent and not numeric_extent(options.default_extent.strip()):
            problem = f"--default-extent {quote(options.default_extent)} must be a number and a unit"
            raise MarcamcError("RUN003", f'{problem}, such as "1 collection".')
        super().__init__(options, output)
        self._is_ead = self.format.name == "ead"
        self._hosts = Hosts()
        self._lookahead: Lookahead | None = None
        self._judged_early = DiskMap[bytes]()
        self._host: Host | None = None
        """The host of the record in hand."""
        self._has_claimed = False
        """Whether the record in hand took its identifier when it was judged early."""

    def write(self, write: Task, record: Record, log: Log) -> None:
        stored = self._judged_early.get(_key(record))
        if stored and self._judged_early.add(f"used {_key(record)}"):  # a file may be given twice
            verdict: _Verdict = pickle.loads(stored)
            self._host, self._has_claimed = verdict.host, verdict.is_accepted
            super().write(write, record, log)
            return
        host = self._hosts.host_of(record)
        if not host and (units.parent_of(record) or not (record.first("300") and self._has_date(record))):
            self._judge_later_hosts(record)
            host = self._hosts.host_of(record)
        self._judge(write, record, host, log)

    def close(self) -> None:
        super().close()
        self._hosts.close()
        self._judged_early.close()
        if self._lookahead:
            self._lookahead.close()

    def _judge(self, write: Task, record: Record, host: Host | None, log: Log) -> None:
        """Adapt and write a record, and remember the outcome for its parts."""
        as_read = Record(str(record.leader), list(record.pairs))
        as_read.file, as_read.place = record.file, record.place
        self._host, self._has_claimed = host, False
        try:
            super().write(write, record, log)
        except Rejected:
            self._hosts.add(as_read, was_written=False)
            raise
        self._hosts.add(as_read, was_written=True)

    def _judge_later_hosts(self, part: Record) -> None:
        """Judge the hosts above a part that are still to come, from the top down, without writing them."""
        lookahead, later = self._look_ahead(part), []
        above = lookahead.host_of(part)
        while (
            above and (above.position or 0) > (part.position or 0) and _key(above) not in self._judged_early
        ):
            later.append(above)
            above = lookahead.host_of(above)
        for record in reversed(later):
            host, is_accepted = self._hosts.host_of(record), False
            with suppress(Rejected):
                self._judge(same_record, record, host, Log())
                is_accepted = True
            self._judged_early.add(_key(record), pickle.dumps(_Verdict(host, is_accepted)))

    def _look_ahead(self, record: Record) -> Lookahead:
        if self._lookahead is None or self._lookahead.file != record.file:
            if self._lookahead:
                self._lookahead.close()
            self._lookahead = Lookahead(record.file, self.read_again())
        return self._lookahead

    def adapt(self, changes: Changes) -> None:
        record = changes.record
        if is_authority(record):
            raise Rejected("DST016", "this is an authority record, and describes no resource.", tag="LDR")
        if len(record.bodies("001")) > 1 and len(record.bodies("008")) > 1:
            raise Rejected(
                "DST015", "it has several 001s and 008s, as if records had run together.", tag="001"
            )
        host = self._host
        if host and not self._is_ead:
            problem = f"it is a part of {quote(host.number)}, and a hierarchy must go as EAD."
            raise Rejected("DST013", problem, tag="773", value=host.number)
        if host and not host.was_written:
            problem = f"it is a part of {quote(host.number)}, which was rejected."
            raise Rejected("DST014", problem, tag="773", value=host.number)
        if not self._is_ead:
            if units.is_internal(record):
                raise Rejected("DST017", "the unit is marked as not public.", tag="599")
            if parent := units.parent_of(record):
                problem = f"its host {quote(parent.number)} was not found, so it stands alone."
                changes.log.add("DST005", problem, tag="773", value=parent.number)
            changes.withhold_private()
        worded = [marcxml.text_of(body, "af") for body in record.bodies("300")]
        self._mend_extents(changes)
        _drop_backward_dates(changes)
        if not host:
            self._complete_resource(changes, "; ".join(filter(None, worded)))
        if not self._is_ead:
            marcxml.adapt(changes, self.options.now())
            reject_if_flagged(record, check_import, "VAL070", "VAL071")

    def _complete_resource(self, changes: Changes, stated_extent: str) -> None:
        record = changes.record
        if not "".join(values(record.first("245") or "", "abknps")).strip():
            raise Rejected("DST015", "there is no title in 245.", tag="245")
        parent = units.parent_of(record)
        alone = f", and its host {quote(parent.number)} was not found" if parent else ""
        has_date = self._has_date(record)
        date = "" if has_date else _other_date(record)
        if not (has_date or date) and (date := _span_of(self._look_ahead(record).public_parts_of(record))):
            problem = f"it states no date, so it has {date}, the years that its parts state."
            changes.log.add("DST006", problem, tag="245", subfield="f", value=date)
        date = date or (self.options.default_date or "").strip()
        if not record.first("300"):
            if not self.options.default_extent:
                stated = f" (it has {quote(stated_extent)})" if stated_extent else ""
                undated = "" if has_date or date else "; nor is there a date, for which see --default-date"
                problem = f"there is no extent with a number and a unit{stated}{alone}{undated}."
                raise Rejected("DST010", problem, tag="300", value=stated_extent or None)
            extent = "300", make_body("  ", [("a", self.options.default_extent.strip())])
            changes.add(extent, "it is your default extent")
            self._mend_extents(changes)
        if not has_date:
            if not date:
                raise Rejected("DST011", f"there is no date{alone}.", tag="245")
            title = changes.each("245")[0]
            changes.replace(title, [("245", _with_date(title[1], date))])
        reject_if_flagged(record, check_date_order, "VAL070")
        self._identify(changes)

    def _has_date(self, record: Record) -> bool:
        dates = values(record.first("245") or "", "fg")
        for tag, body in record.pairs:
            if (tag == "264" and body[1:2] != "4") or (tag == "260" and self._is_ead):
                dates += values(body, "c")
        fixed = record.first("008") or ""
        is_coded = len(fixed) == 40 and fixed[6] in "iks" and re.fullmatch("[012][0-9]{3}", fixed[7:11])
        if self._is_ead and fixed[6:7] != "s" and not _YEAR(fixed[11:15]):
            is_coded = False  # the EAD writer makes no date of an open range
        return bool(is_coded) or any(map(strip_closing, dates))

    def _mend_extents(self, changes: Changes) -> None:
        """Make each 300 one `$a` of number and unit. Wording that cannot stay there goes in a note."""
        for field in changes.each("300"):
            _, body = field
            worded = " ".join(strip_closing(" ".join(values(body, "af"))).split())
            numeric = numeric_extent(worded)
            if not numeric or len(numeric) > importer().longest_extent:
                text = marcxml.text_of(body, _LETTERS + "3")
                changes.replace(field, [note("Extent", text)] if text else [], "DST002")
                continue
            parts = [part for part in subfields(body) if part[0] not in "af"]
            parts.insert(1 if parts and parts[0][0] == "3" else 0, ("a", numeric))
            mended = [("300", make_body(body[:2], parts))]
            if self._is_ead:
                if numeric != worded:  # the writer makes this change, and keeps the wording beside it
                    changes.report(field, mended)
            elif numeric not in (worded, worded.replace(",", "")):
                changes.replace(field, [*mended, note("Extent", worded)])
            elif not _is_plain_extent(body, numeric):
                changes.replace(field, mended)

    def _identify(self, changes: Changes) -> None:
        """Find the identifier, and for MARCXML make it the only number that the importer sees."""
        record = changes.record
        source, identifier = _identifier(record)
        if not identifier:
            raise Rejected("DST012", "there is no identifier in 099, 090, 852 or 001.", tag="099")
        if len(identifier) > (longest := importer().longest_identifier):
            problem = f"the identifier {quote(identifier)} has {len(identifier)} characters, and may have"
            raise Rejected("DST012", f"{problem} {longest}.", tag=source[0], value=identifier)
        if not self._has_claimed:
            self.claim("identifier", identifier, "DST012", source[0])
        field = units.identifier_field(identifier)
        if self._is_ead:
            if record.number and not self._has_claimed:
                self.claim("EAD ID", record.number, "DST012", "001")
        elif source[0] == "001":
            changes.add(field, "the importer ignores 001")
        elif source[0] == "852":
            rest = [part for part in subfields(source[1]) if part[0] not in importer().kept["852"]]
            changes.replace(source, [("852", make_body(source[1][:2], rest)), field] if rest else [field])
        else:
            changes.replace(source, [field])
        if not self._is_ead:
            others = changes.each(*importer().identifiers)
            others.remove(field)
            for other in others:
                marcxml.fold(changes, other)


def _key(record: Record) -> str:
    return f"{record.position} {record.file}"


def _span_of(parts: Iterable[Record]) -> str:
    """Sum up the parts' dates as `1899-1910`. A date that is open or had to be guessed does not count."""
    years: set[int] = set()
    for part in parts:
        dates = parse_dates(display.phrase(part.first("245") or "", "f") or _other_date(part))
        if dates and dates.first and dates.last and dates.last != OPEN and not dates.guess:
            years |= {dates.first, dates.last}
    if len(years) < 2:
        return "".join(map(str, years))
    return f"{min(years)}-{max(years)}"


def _is_plain_extent(body: str, numeric: str) -> bool:
    """Tell whether a 300 differs from its numeric form only by closing punctuation."""
    texts = values(body, "a")
    return len(texts) == 1 and not values(body, "f") and texts[0].startswith(numeric)


def _identifier(record: Record) -> tuple[Pair, str]:
    """The first of the archive's own numbers, as in EAD, or else the 001; and the field that has it."""
    for tag, body in record.pairs:
        if tag in ("090", "099", "852"):
            text = marcxml.text_of(body, importer().kept[tag])
            if text := strip_closing(text):
                return (tag, body), text
    return ("001", record.number or ""), (record.number or "").strip()


def _drop_backward_dates(changes: Changes) -> None:
    """Remove coded dates that end before they start, for which the importer refuses the record."""
    for field in changes.each("008"):
        fixed = field[1]
        first, last = fixed[7:11], fixed[11:15]
        is_backward = first.isdigit() and last.isdigit() and last < first
        if fixed[6:7] == "s" and is_backward:
            changes.replace(field, [("008", with_positions(fixed, 11, "    "))])
        elif fixed[6:7] in ("i", "k") and is_backward:
            changes.replace(field, [("008", with_positions(fixed, 6, NO_DATES))], "DST003")
    for field in changes.each("046"):
        first, last = "".join(values(field[1], "k")), "".join(values(field[1], "l"))
        if last and last < first[: len(last)]:
            changes.replace(field, [], "DST003")


def _other_date(record: Record) -> str:
    """A date from a place where the importer does not look: an imprint, or an 008 of another type."""
    for body in record.bodies("260", "264"):
        if date := display.phrase(body, "c"):
            return date
    fixed = record.first("008") or ""
    kind, first, last = fixed[6:7], fixed[7:11], fixed[11:15]
    if len(fixed) != 40 or kind in "bn" or not _YEAR(first):
        return ""
    if kind not in "cdikmqu" or last == first:
        return first.replace("u", "-")
    return f"{first.replace('u', '0')}-{last.replace('u', '9') if _YEAR(last) else ''}"


def _with_date(title: str, date: str) -> str:
    parts = [(code, value) for code, value in subfields(title) if code != "f"]
    place = next((place for place, (code, _) in enumerate(parts) if code == "c"), len(parts))
    if place < len(parts) and place and parts[place - 1][1].endswith("/"):
        code, value = parts[place - 1]
        parts[place - 1], date = (code, value.rstrip(" /") + ","), f"{date} /"
    return make_body(title[:2], [*parts[:place], ("f", date), *parts[place:]])
