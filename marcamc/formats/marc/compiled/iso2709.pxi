# One record of ISO 2709. The twins are `decode` and `encode` in iso2709.py.

cdef enum:
    ENTRY_SIZE = 12
    LONGEST_MARC8_PIECE = 8


cdef tuple parse_iso2709(bytes raw, bint utf8, marc8, Buffer out):
    cdef View record = view_of_bytes(raw), tag
    cdef Py_ssize_t base = number_at(record, 12, 5), start = 0, end, entry
    cdef View leader = part(record, 0, LEADER_SIZE), data = part(record, base, record.size - 2)
    require(is_sound_leader(leader) and number_at(record, 0, 5) == record.size)
    require(base % ENTRY_SIZE == 1 and peek(record, base - 1) == FIELD_END)
    require(data.size > 0 and has_at(record, record.size - 2, b"\x1e\x1d"))
    check_text(data)
    tags = []
    for entry in range(LEADER_SIZE, base - 1, ENTRY_SIZE):
        tag = part(record, entry, entry + 3)
        end = check_field(tag, data, start)
        require(number_at(record, entry + 3, 4) == end - start and number_at(record, entry + 7, 5) == start)
        tags.append(tag_as_text(tag))
        start = end
    require(start == data.size + 1)
    require(find(data, 0, c'#') < 0 or b"&#x" not in raw)  # a reference, which MARC-8 expands

    if raw.isascii():
        return as_text(leader), tuple(tags), as_text(data), "ASCII"
    if peek(leader, 9) == c'a':
        require(utf8)
        return as_text(leader), tuple(tags), as_text(data), "UTF-8"
    require(marc8 is not None and "008" in tags)  # without 008 it may be UNIMARC
    return as_text(leader), tuple(tags), decode_marc8(data, marc8, out), "MARC-8"


cdef str decode_marc8(View data, marc8, Buffer out):
    """Decode MARC-8 that has no escape sequences.

    The callback `marc8` gets each run of bytes above 7F with the byte after it, such as b"\\xe2e". It gives
    their UTF-8, or None for a doubt. So the character tables, and all guessing, stay in Python.
    """
    cdef Py_ssize_t start = 0, end
    out.clear()
    while (end := skip(data, start, is_ascii)) < data.size:
        out.add_view(part(data, start, end))
        start = min(skip(data, end, is_not_ascii) + 1, data.size)
        require(start - end <= LONGEST_MARC8_PIECE)
        piece = marc8(as_bytes(part(data, end, start)))
        require(piece is not None)
        out.add_view(view_of_bytes(piece))
    out.add_view(part(data, start, end))
    return out.value().decode("utf-8")


cdef int add_iso2709(Buffer out, View leader, tuple tags, View data) except -1:
    cdef Py_ssize_t base = LEADER_SIZE + ENTRY_SIZE * len(tags) + 1, start = 0, end
    check_text(data)
    out.add_number(base + data.size + 2, 5)
    out.add_view(part(leader, 5, 9))
    out.add(b"a22")
    out.add_number(base, 5)
    out.add_view(part(leader, 17, LEADER_SIZE))
    for given in tags:
        tag = view_of_text(given)
        end = check_field(tag, data, start)
        out.add_view(tag)
        out.add_number(end - start, 4)
        out.add_number(start, 5)
        start = end
    out.add_byte(FIELD_END)
    out.add_view(data)
    out.add(b"\x1e\x1d")
    return require(start == data.size + 1)
