"""Gather the records, nest parts in their hosts, and write a file for each record that has no host."""

from __future__ import annotations

import pickle
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

from marcamc.cataloguing.dialects.upgrade import upgrade
from marcamc.cataloguing.hierarchy import Hierarchy, Ties, storable, ties_of
from marcamc.cataloguing.kinds import other_format
from marcamc.cataloguing.units import LEVELS
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, plural, quote
from marcamc.core.escapes import NOT_XML
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import SUBFIELD, Pair, Record, is_control, show
from marcamc.core.renames import is_device_name
from marcamc.core.scratch import scratch_database
from marcamc.core.text import codec
from marcamc.formats.base import ParallelWriter
from marcamc.formats.ead.description import ArchivalUnit, describe, header_xml, host_note, indented, serialize
from marcamc.formats.ead.fields import XLINK, element, token
from marcamc.formats.ead.flavours import adapt, has_numeric_extent
from marcamc.formats.ead.mapping import NO_LEVEL, Flavour, mapping

MAX_DEPTH = 100
"""XML parsers refuse documents nested much deeper."""
MAX_NAME = 80

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_ROOT = f'<ead xmlns="urn:isbn:1-931666-22-9" xmlns:xlink="{XLINK}">\n'
_TOP_LEVELS = {"c": "collection", "d": "series", "i": "collection", "s": "collection"}
"""By Leader/07. Any other record is an item."""
_COMPONENT_INDENT = 3


class _Described(NamedTuple):
    """A record as a worker process hands it over."""

    file: str | None
    place: str | None
    number: str | None
    name: str
    """The wanted name of its file."""
    pickled_unit: bytes
    left_out: list[str]
    ties: Ties


def _encode(include_private: bool, record: Record, log: Log) -> _Described:
    if name := other_format(str(record.leader), record.pairs):
        raise Rejected("EAD007", f"this record is {name}, so no finding aid was made of it.", tag="LDR")
    changes = Log()
    # The mapping is from today's MARC 21. The caller's record stays as it is.
    today = upgrade(Record(str(record.leader), _xml_safe(record.pairs, log)), changes)
    unit = describe(today, include_private, log)
    left_out = unit.left_out + [found.tag or "" for found in changes.entries if found.code == "AMC003"]
    number = today.number
    name = _file_name(number or unit.title)
    return _Described(
        record.file, record.place, number, name, pickle.dumps(unit), left_out, ties_of(today.pairs)
    )


def _file_name(text: str) -> str:
    """A name that is safe for a file on any system."""
    name = re.sub(r"\.{2,}", ".", token(text))[:MAX_NAME].rstrip("-.") or "record"
    return f"_{name}" if is_device_name(name) else name


class EadWriter(ParallelWriter[_Described]):
    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        if codec(options.output_encoding or "utf-8", "--output-encoding") != "utf-8":
            raise MarcamcError("RUN003", "--output-encoding: ead is written in utf-8.")
        self._flavour = mapping().flavours.get(options.destination or "", Flavour())
        self._include_private = options.include_private and not self._flavour.public_only
        self._folder = self.open_folder()
        self._database = scratch_database()
        self._database.executescript(
            """CREATE TABLE records (id INTEGER PRIMARY KEY, file, location, number, name, unit);
               CREATE TABLE names (name TEXT PRIMARY KEY COLLATE NOCASE, copies);"""
        )
        self._hierarchy = Hierarchy(self._database)
        self._left_out: Counter[str] = Counter()

    def encoder(self) -> Callable[[Record, Log], _Described]:
        return partial(_encode, self._include_private)

    def write_encoded(self, record: _Described, /) -> None:
        self._left_out.update(record.left_out)
        name = self._unique(record.name)
        row = storable(record.file or ""), record.place, record.number, name, record.pickled_unit
        record_id = self._database.execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?)", row).lastrowid
        self._hierarchy.add(record_id or 0, record.file, record.ties)

    def _unique(self, base: str) -> str:
        """Make a file's name differ from the others in more than case."""
        database, name = self._database, base
        while not database.execute("INSERT OR IGNORE INTO names VALUES (?, 1)", (name,)).rowcount:
            database.execute("UPDATE names SET copies = copies + 1 WHERE name = ?", (base,))
            (copies,) = database.execute("SELECT copies FROM names WHERE name = ?", (base,)).fetchone()
            name = f"{base}-{copies}"
        return name

    def finish(self, log: Log) -> None:
        self._log, database = log, self._database
        for record, tag, body in self._hierarchy.resolve():
            link = show(tag, body)
            self._report(record, "EAD004", f"{quote(link)} would make a loop; it was ignored.", tag, link)
        for record, links in self._hierarchy.ambiguous():
            shared = self._record(record)[0] or ""
            problem = f"another record is also {quote(shared)}; {plural(links, 'link')} went to this one."
            self._report(record, "EAD008", problem, "001", shared)
        if self.options.include_private and not self._include_private:
            reason = f"{self.options.destination} shows what is marked as internal to everyone"
            log.add("RUN019", f"--include-private was not used: {reason}.")
        self._choose_hosts()
        database.execute(
            "CREATE TABLE tops AS SELECT id FROM records WHERE id NOT IN (SELECT child FROM nested)"
        )
        # Writing one file can add another top, where the nesting is too deep.
        number, files = 1, 0
        while top := database.execute("SELECT id FROM tops WHERE rowid = ?", (number,)).fetchone():
            files += self._write_file(top[0])
            number += 1
        log.count("finding aids", "files", files)
        self._report_totals()

    def close(self) -> None:
        self._database.close()

    def _choose_hosts(self) -> None:
        """A record can stand in one place only: in the host that was linked first."""
        self._database.executescript(
            """CREATE TABLE nested AS SELECT child, parent, place, min(link) FROM parts GROUP BY child;
               CREATE INDEX nested_in ON nested (parent, place IS NULL, place, child);
               CREATE INDEX nested_child ON nested (child);"""
        )
        for child, host in self._database.execute(
            """SELECT parts.child, coalesce(number, location)
               FROM parts JOIN nested USING (child) JOIN records ON id = parts.parent
               WHERE parts.parent != nested.parent"""
        ):
            self._report(child, "EAD004", f"it is nested in its first host, and not also in {host}.", "773")

    def _record(self, record: int) -> tuple[str | None, str, ArchivalUnit]:
        query = "SELECT number, name, unit FROM records WHERE id = ?"
        number, name, unit = self._database.execute(query, (record,)).fetchone()
        return number, name, pickle.loads(unit)

    def _write_file(self, record: int) -> bool:
        """Write a finding aid, unless it is private."""
        number, name, unit = self._record(record)
        if self._withhold(record, unit):
            return False
        if name != number:
            self._report(record, "EAD005", f"its finding aid is {name}.xml.", "001")
        stated = unit.level if unit.level != NO_LEVEL else ""
        attributes = _level_attributes(stated or _TOP_LEVELS.get(unit.bibliographic_level, "item"))
        if unit.is_internal:
            attributes["audience"] = "internal"
        content = self._content(record, name, unit, unit.hosts)
        if "numeric extent" in self._flavour.changes and not has_numeric_extent(content):
            self._report(record, "EAD009", f"{name}.xml has no extent with a number and a unit.", "300")
        doctype = self._flavour.doctype
        assert unit.header
        with (self._folder / f"{name}.xml").open("w", encoding="utf-8", newline="\n") as file:
            file.write(
                _DECLARATION
                + (f"{doctype}\n<ead>\n" if doctype else _ROOT)
                + indented(header_xml(unit.header), 1)
            )
            file.write(_opened("archdesc", attributes, content, 1))
            if self._has_parts(record, unit):
                file.write("    <dsc>\n")
                self._write_parts(file, record, unit, _COMPONENT_INDENT)
                file.write("    </dsc>\n")
            file.write("  </archdesc>\n</ead>\n")
        return True

    def _has_parts(self, record: int, unit: ArchivalUnit) -> bool:
        query = "SELECT 1 FROM nested WHERE parent = ?"
        return bool(unit.constituents or self._database.execute(query, (record,)).fetchone())

    def _withhold(self, record: int, unit: ArchivalUnit) -> bool:
        """Tell whether a unit stays out with all that is below it, and report that."""
        if not unit.is_internal or self._include_private:
            return False
        query = """WITH RECURSIVE below (id) AS (
                       SELECT ? UNION ALL SELECT child FROM nested JOIN below ON parent = id)
                   SELECT count(*) FROM below"""
        (count,) = self._database.execute(query, (record,)).fetchone()
        parts = f", with the {plural(count - 1, 'part')} within it" if count > 1 else ""
        self._report(record, "EAD001", f"the unit is marked as not public, and was left out{parts}.", "599")
        self._log.count("finding aids", "internal units left out", count)
        return True

    def _content(self, record: int, name: str, unit: ArchivalUnit, other_hosts: list[str]) -> str:
        content = unit.content + "".join(map(host_note, other_hosts))
        if "<unitid" not in content:  # the record has no number at all
            identifier = serialize(element("unitid", name, encodinganalog="001"))
            content = content.replace("<did>\n", f"<did>\n  {identifier}", 1)
        return adapt(content, self._flavour, record)

    def _write_parts(self, file: TextIO, host: int, host_unit: ArchivalUnit, depth: int) -> None:
        needs_level = self._flavour.needs_level
        for part in self._parts(host, host_unit):
            if isinstance(part, str):
                did = element("did", element("unittitle", part))
                file.write(
                    indented(serialize(element("c", did, level="item" if needs_level else None)), depth)
                )
                continue
            _, name, unit = self._record(part)
            if self._withhold(part, unit):
                continue
            if depth - _COMPONENT_INDENT >= MAX_DEPTH:
                self._database.execute("INSERT INTO tops VALUES (?)", (part,))
                message = f"it lies over {MAX_DEPTH} levels down, so it has a file of its own."
                self._report(part, "EAD004", message, "773")
                continue
            has_parts = self._has_parts(part, unit)
            attributes = {"id": f"c-{name}"}
            if unit.level not in ("", NO_LEVEL):
                attributes |= _level_attributes(unit.level)
            elif needs_level or not unit.level:
                attributes["level"] = _inferred_level(unit, has_parts, depth == _COMPONENT_INDENT)
            if unit.is_withheld or (unit.is_internal and not host_unit.is_internal):
                attributes["audience"] = "internal"
            content = self._content(part, name, unit, self._other_hosts(part, unit, host))
            file.write(_opened("c", attributes, content, depth))
            if has_parts:
                self._write_parts(file, part, unit, depth + 1)
            file.write(f"{'  ' * depth}</c>\n")

    def _other_hosts(self, part: int, unit: ArchivalUnit, host: int) -> list[str]:
        """The 773s of a nested record that name some other host than the one it stands in."""
        self._left_out.update(unit.host_details)
        if len(unit.hosts) < 2:
            return []
        query = "SELECT body FROM links WHERE record = ? AND +target = ?"
        followed = {body for (body,) in self._database.execute(query, (part, host))}
        return [body for body in unit.hosts if body not in followed]

    def _parts(self, host: int, unit: ArchivalUnit) -> Iterator[int | str]:
        """In 774 order and then file order: a record, or the title of a 774 that has none here."""
        database = self._database
        for place, title in unit.constituents:
            query = """SELECT child, nested.place FROM links
                       CROSS JOIN nested INDEXED BY nested_child ON child = target AND parent = record
                       WHERE record = ? AND links.place = ?"""
            found = database.execute(query, (host, place)).fetchone()
            if found is None or found[1] == place:
                yield found[0] if found else title
        query = "SELECT child FROM nested WHERE parent = ? AND place IS NULL ORDER BY child"
        for (child,) in database.execute(query, (host,)):
            yield child

    def _report(self, record: int, code: str, message: str, tag: str, value: str | None = None) -> None:
        query = "SELECT file, location, number FROM records WHERE id = ?"
        file, location, number = self._database.execute(query, (record,)).fetchone()
        self._log.add(code, message, file=file, location=location, record=number, tag=tag, value=value)

    def _report_totals(self) -> None:
        unresolved = Counter(link.tag for link in self._hierarchy.unresolved())
        for tag, outcome in (
            ("773", "the host is named in a note instead"),
            ("774", "each is a component with only its title"),
        ):
            if count := unresolved[tag]:
                message = f"no record was found for {plural(count, 'link')} in {tag}; {outcome}."
                self._log.add("EAD003", message, tag=tag)
        if self._left_out:
            for tag, times in self._left_out.items():
                self._log.count(f"{'subfields' if '$' in tag else 'fields'} left out of EAD", tag, times)
            counts = ", ".join(f"{tag} ({times:,})" for tag, times in sorted(self._left_out.items()))
            self._log.add("EAD002", f"these fields were left out: {counts}.")


def _level_attributes(level: str) -> dict[str, str]:
    if level in LEVELS:
        return {"level": level}
    return {"level": "otherlevel", "otherlevel": token(level).lower() or "other"}


def _inferred_level(unit: ArchivalUnit, has_parts: bool, is_uppermost: bool) -> str:
    """The level of a component whose record states none."""
    if has_parts:
        return "series" if is_uppermost else "subseries"
    if unit.bibliographic_level not in _TOP_LEVELS:
        return "item"
    return "series" if is_uppermost and not unit.has_containers else "file"


def _opened(name: str, attributes: dict[str, str], content: str, depth: int) -> str:
    """Lay out an element but for its end tag, so that components can be streamed. Attributes are tokens."""
    start = " ".join([name, *[f'{key}="{value}"' for key, value in attributes.items()]])
    return f"{'  ' * depth}<{start}>\n{indented(content, depth + 1)}"


def _xml_safe(pairs: list[Pair], log: Log) -> list[Pair]:
    """Replace the characters that XML cannot hold."""
    fit = []
    for tag, body in pairs:
        text = body if is_control(tag) else body.replace(SUBFIELD, "")
        if not text.isprintable() and (unfit := NOT_XML.search(text)):
            parts = [body] if is_control(tag) else body.split(SUBFIELD)
            problem = f"the output cannot hold U+{ord(unfit[0]):04X}; U+FFFD stands there instead."
            log.add("MRC003", problem, tag=tag)
            body = SUBFIELD.join([NOT_XML.sub("\ufffd", part) for part in parts])
        fit.append((tag, body))
    return fit
