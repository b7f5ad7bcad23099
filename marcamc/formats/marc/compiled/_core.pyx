"""Frame, decode and encode batches of sound MARC records.

A record is a `SoundRecord`: `(leader, tags, text, encoding)`. A result is None wherever the Python code might
report, repair or do anything else, so a rule here may be stricter than its twin in Python but never laxer.
"""


class Doubt(Exception):
    """The record is left to the Python code."""


cdef inline int require(bint condition) except -1:
    if not condition:
        raise Doubt
    return 0


include "buffers.pxi"
include "fields.pxi"
include "iso2709.pxi"
include "marcxml.pxi"


def find_iso2709(bytes data not None, Py_ssize_t start):
    """Cut out the run of records at `start` whose stated lengths are right. Also give where it ends."""
    cdef View view = view_of_bytes(data)
    cdef Py_ssize_t end
    raws = []
    while (end := find(view, start, RECORD_END) + 1) and number_at(view, start, 5) == end - start:
        raws.append(data[start:end])
        start = end
    return raws, start


def find_marcxml(bytes data not None, Py_ssize_t start):
    """Cut out the run of records at `start` with nothing unusual in or between them. Also give its end."""
    cdef XmlParser parser = XmlParser(data, start)
    raws = []
    try:
        while True:
            raws.append(parser.cut_record())
            start = parser.at
    except Doubt:
        return raws, start


def read_iso2709(list raws not None, bint utf8, marc8):
    """Decode records that are ASCII; UTF-8, if `utf8`; or MARC-8, if there is a `marc8` callback."""
    cdef Buffer out = Buffer()
    records = []
    for raw in raws:
        try:
            records.append(parse_iso2709(raw, utf8, marc8, out))
        except (Doubt, UnicodeError):
            records.append(None)
    return records


def read_marcxml(list raws not None, bint utf8):
    """Decode records that are ASCII; or UTF-8, if `utf8`."""
    cdef Buffer out = Buffer()
    records = []
    for raw in raws:
        try:
            records.append(parse_marcxml(raw, utf8, out))
        except (Doubt, UnicodeError):
            records.append(None)
    return records


def write_iso2709(records):
    """Encode records as ISO 2709 in UTF-8."""
    return write_each(records, add_iso2709)


def write_marcxml(records):
    """Encode records as MARCXML."""
    return write_each(records, add_marcxml)


ctypedef int (*AddRecord)(Buffer out, View leader, tuple tags, View data) except -1


cdef list write_each(records, AddRecord add_record):
    cdef Buffer out = Buffer()
    encoded = []
    for record in records:
        try:
            require(record is not None)
            leader, tags, text, _ = record
            require(text.isascii() or "008" in tags or "100" not in tags)  # UNIMARC names its encoding in 100
            require(is_sound_leader(view_of_text(leader)))
            out.clear()
            add_record(out, view_of_text(leader), tuple(tags), view_of_text(text))
            encoded.append(out.value())
        except (Doubt, UnicodeError):
            encoded.append(None)
    return encoded
