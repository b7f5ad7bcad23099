"""Match an ISO 2709 record's directory to its fields, when the two may disagree.

A directory entry is a tag of 3 bytes, a length of 4 and an offset of 5. Terminators survive
re-encoding and editing where those numbers do not, so the repairs trust the terminators.
"""

from __future__ import annotations

import re
from itertools import accumulate
from typing import NamedTuple

from marcamc.core.diagnostics import Log, Rejected, plural
from marcamc.formats.marc.repair import UNKNOWN_TAG

END = b"\x1e"
LEADER_SIZE = 24
ENTRY_SIZE = 12
_ENTRIES = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9]{9})*+")
_OPENS_FIELD = re.compile(rb"..\x1f", re.DOTALL)

Field = tuple[bytes, bytes]


class _Entry(NamedTuple):
    tag: bytes
    length: int
    offset: int
    """Both numbers are -1 if they are not numbers."""


def take_apart(raw: bytes, log: Log) -> tuple[bytes, list[Field]]:
    """The leader, and the fields in directory order, of a record without its terminator."""
    head, found, data = _with_directory_end(_unwrapped(raw, log), log).partition(END)
    length = len(head) + len(data) + 2
    if not found or len(head) < LEADER_SIZE - 4:
        raise Rejected("MRC005", "it has no leader and directory of ISO 2709.")
    bodies = data.removesuffix(END).split(END) if data else []
    if len(head) % ENTRY_SIZE:
        return _out_of_step(head, bodies, log)
    leader, entries = head[:LEADER_SIZE], _entries(head[LEADER_SIZE:])
    if (fields := _by_offsets(entries, data, log)) is not None:
        for name, stated, true in (
            ("length", leader[:5], length),
            ("base address", leader[12:17], len(head) + 1),
        ):
            if stated != b"%05d" % true:
                message = f'the leader gives the {name} as "{stated.decode("latin-1")}", but it is {true:,}.'
                log.add("MRC007", message, tag="LDR", value=stated.decode("latin-1"))
        return leader, fields
    if len(entries) == len(bodies):
        fault = f"the directory's numbers do not fit the record's {length:,} bytes"
        log.add("MRC007", f"{fault}; the fields were found by their terminators.")
        return leader, _in_order(entries, bodies)
    fields = (_with_surplus if len(entries) < len(bodies) else _with_too_few)(entries, bodies)
    counts = (
        f"the directory has {plural(len(entries), 'entry', 'entries')} for {plural(len(bodies), 'field')}"
    )
    if fields is None:
        # Twelve oversize fields, or twelve lost bytes, leave the directory in step by chance.
        if anchored := _by_anchors(head, bodies):
            return _report_shift(anchored, log)
        raise Rejected("MRC005", f"{counts}, and they cannot be matched.")
    log.add("MRC007", f"{counts}; they were matched by their lengths.")
    return leader, fields


def _unwrapped(raw: bytes, log: Log) -> bytes:
    """Mail and editors break a record into lines. Its stated length shows that the breaks are not data."""
    bare = raw.translate(None, b"\r\n")
    if len(bare) == len(raw) or bare[:5] != b"%05d" % (len(bare) + 1):
        return raw
    log.add("MRC007", "the record had been broken into lines; they were joined.")
    return bare


def _with_directory_end(raw: bytes, log: Log) -> bytes:
    """Put back the terminator before the base address, if it was written over or lost."""
    end = int(raw[12:17]) - 1 if raw[12:17].isdigit() else 0
    if not LEADER_SIZE < end < raw.find(END) or not _ENTRIES.fullmatch(raw, LEADER_SIZE, end):
        return raw
    for mended in raw[:end] + END + raw[end + 1 :], raw[:end] + END + raw[end:]:
        if raw[:5] == b"%05d" % (len(mended) + 1) and mended.count(END) * ENTRY_SIZE == end - ENTRY_SIZE:
            log.add("MRC007", "the directory has no terminator (1E); it was ended at the base address.")
            return mended
    return raw


def _entries(directory: bytes) -> list[_Entry]:
    entries = [directory[start : start + ENTRY_SIZE] for start in range(0, len(directory), ENTRY_SIZE)]
    return [_Entry(e[:3], *((int(e[3:7]), int(e[7:])) if e[3:].isdigit() else (-1, -1))) for e in entries]


def _by_offsets(entries: list[_Entry], data: bytes, log: Log) -> list[Field] | None:
    """The fields where the directory says they are, in whatever order they are stored, if it is right."""
    gaps, reached = [], 0
    for _, length, offset in sorted(entries, key=lambda entry: entry.offset):
        end = offset + length
        if (
            offset < reached
            or length < 1
            or data[end - 1 : end] != END
            or (offset and data[offset - 1] != END[0])
        ):
            return None
        gaps.append(data[reached:offset])
        reached = end
    fields = [(tag, data[offset : offset + length - 1]) for tag, length, offset in entries]
    for number, (tag, body) in enumerate(fields):
        if END in body:
            message = "a field terminator (1E) inside the field was replaced by a blank."
            log.add("MRC007", message, tag=tag.decode("latin-1"))
            fields[number] = tag, body.replace(END, b" ")
    for gap in [*gaps, data[reached:]]:
        if unlisted := [body for body in gap.split(END) if body.strip(b" \0\r\n")]:
            message = f"the directory leaves out {plural(len(unlisted), 'field')}, kept as {UNKNOWN_TAG}."
            log.add("MRC007", message, tag=UNKNOWN_TAG)
            fields += [(UNKNOWN_TAG.encode(), body) for body in unlisted]
    return fields


def _in_order(entries: list[_Entry], bodies: list[bytes]) -> list[Field]:
    """One field for each entry. Offsets that agree with each other still tell the order of storage."""
    stored = sorted(range(len(entries)), key=lambda number: entries[number].offset)
    starts = list(accumulate([entries[number].length for number in stored], initial=0))
    if [entries[number].offset for number in stored] == starts[:-1]:
        bodies = [body for _, body in sorted(zip(stored, bodies, strict=True))]
    return [(entry.tag, body) for entry, body in zip(entries, bodies, strict=True)]


def _with_surplus(entries: list[_Entry], bodies: list[bytes]) -> list[Field] | None:
    """Give an entry as many pieces as its length has room for. It may have counted characters."""
    sizes = [len(body.decode("utf-8", "replace")) + 1 for body in bodies]
    fields: list[Field] = []
    surplus, place = len(bodies) - len(entries), 0
    for tag, length, _ in entries:
        pieces, room = [[bodies[place]]], length - sizes[place]
        place += 1
        # A terminator that was put in, and not written over a byte, makes the field one byte too long.
        while surplus and sizes[place] <= room + 1 and room > 0:
            if _OPENS_FIELD.match(bodies[place]):
                pieces.append([])
            pieces[-1].append(bodies[place])
            room, surplus, place = room - sizes[place], surplus - 1, place + 1
        fields += [(tag, b" ".join(piece)) for piece in pieces]
    return None if surplus else fields


def _with_too_few(entries: list[_Entry], bodies: list[bytes]) -> list[Field] | None:
    """Cut a piece in two where it is just as long as two entries whose terminator is gone."""
    fields: list[Field] = []
    left = entries[::-1]
    for body in bodies:
        if not left:
            return None
        tag, length, _ = left.pop()
        if left and length > 0 and len(body) >= length and length + left[-1].length - len(body) in (1, 2):
            cut = len(body) - left[-1].length + 1
            fields.append((tag, body[:cut]))
            tag, body = left.pop().tag, body[cut:]
        elif len(body) + 1 != length:
            return None
        fields.append((tag, body))
    return None if left else fields


def _out_of_step(head: bytes, bodies: list[bytes], log: Log) -> tuple[bytes, list[Field]]:
    """For a leader or an entry of the wrong size."""
    if anchored := _by_anchors(head, bodies):
        return _report_shift(anchored, log)
    start = len(head) - ENTRY_SIZE * len(bodies)
    if abs(start - LEADER_SIZE) < ENTRY_SIZE and _ENTRIES.fullmatch(head, start):
        return _report_shift((head[:start], _in_order(_entries(head[start:]), bodies)), log)
    raise Rejected(
        "MRC005", f"its leader and directory have {len(head):,} bytes, which fit no count of fields."
    )


def _by_anchors(head: bytes, bodies: list[bytes]) -> tuple[bytes, list[Field]] | None:
    """Walk back from the directory's end, expecting each field's true length, however many digits it has."""
    offsets = list(accumulate([len(body) + 1 for body in bodies], initial=0))
    fields: list[Field] = []
    end = len(head)
    for body, offset in zip(bodies[::-1], offsets[-2::-1], strict=True):
        numbers = b"%04d%05d" % (len(body) + 1, offset)
        if not head.endswith(numbers, LEADER_SIZE - 4, end):
            return None
        end -= len(numbers) + 3
        fields.append((head[end : end + 3], body))
    return (head[:end], fields[::-1]) if fields and abs(end - LEADER_SIZE) < ENTRY_SIZE else None


def _report_shift(found: tuple[bytes, list[Field]], log: Log) -> tuple[bytes, list[Field]]:
    leader, fields = found
    if len(leader) != LEADER_SIZE:
        log.add("MRC007", "the directory does not begin at byte 24; its entries were counted from its end.")
    else:
        tag, body = max(fields, key=lambda field: len(field[1]))
        message = f"the directory has entries of more than 12 bytes; this field has {len(body) + 1:,} bytes."
        log.add("MRC007", message, tag=tag.decode("latin-1"))
    return leader, fields
