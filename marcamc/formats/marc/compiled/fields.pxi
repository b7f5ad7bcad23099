# The tests of a sound leader, tag and field, for reading and for writing. Their twins are in repair.py.

cdef enum:
    RECORD_END = 0x1D
    FIELD_END = 0x1E
    SUBFIELD = 0x1F
    LEADER_SIZE = 24

cdef tuple NUMERIC_TAGS = tuple([f"{number:03}" for number in range(1000)])


cdef inline bint is_digit(int byte) noexcept:
    return c'0' <= byte <= c'9'


cdef inline bint is_alphanumeric(int byte) noexcept:
    return is_digit(byte) or c'a' <= byte <= c'z' or c'A' <= byte <= c'Z'


cdef inline bint is_printable(int byte) noexcept:
    return c' ' <= byte <= c'~'


cdef inline bint is_text(int byte) noexcept:
    """Whether every serialization can hold the byte as it is."""
    return byte >= c' ' or byte == c'\t' or byte == c'\n'


cdef inline bint is_indicator(int byte) noexcept:
    return is_printable(byte) and byte != c'#'


cdef inline bint is_code(int byte) noexcept:
    return is_printable(byte) and byte != c' '


cdef inline bint is_plain_position(int byte) noexcept:
    """Test a byte of the leader or of 006-008, where ^, # and no-break spaces stand for blanks."""
    return is_printable(byte) and byte not in b"^#"


cdef inline bint is_ascii(int byte) noexcept:
    return byte < 0x80


cdef inline bint is_not_ascii(int byte) noexcept:
    return byte >= 0x80


cdef inline bint is_control(View tag) noexcept:
    return has_at(tag, 0, b"00")


cdef inline bint is_fixed_field(View tag) noexcept:
    return is_control(tag) and peek(tag, 2) in b"678"


cdef inline bint is_sound_tag(View tag) noexcept:
    if tag.size != 3 or skip(tag, 0, is_alphanumeric) != 3:
        return False
    return c'1' <= peek(tag, 2) <= c'9' if is_control(tag) else not has_at(tag, 0, b"LDR")


cdef inline str tag_as_text(View tag):
    cdef int number = number_at(tag, 0, 3)
    return NUMERIC_TAGS[number] if number >= 0 else as_text(tag)


cdef bint is_sound_leader(View leader) noexcept:
    """Test a leader. One that XML would have to escape is left to Python too."""
    cdef int at, byte
    for at in range(LEADER_SIZE):
        byte = peek(leader, at)
        if not is_plain_position(byte) or byte in b"&<>":
            return False
        if (at < 5 or 12 <= at < 17) and not (is_digit(byte) or byte == c' '):
            return False
    return leader.size == LEADER_SIZE and has_at(leader, 10, b"22") and has_at(leader, 20, b"4500")


cdef inline bint has_indicators(View data, Py_ssize_t at) noexcept:
    """Test the start of a data field: two indicators, and then a subfield."""
    cdef int first = peek(data, at), second = peek(data, at + 1)
    return is_indicator(first) and is_indicator(second) and peek(data, at + 2) == SUBFIELD


cdef inline Py_ssize_t next_field(View data, Py_ssize_t end) except -1:
    """Check that a body ends here, and give the start of the next. The last body has no terminator."""
    require(end == data.size or peek(data, end) == FIELD_END)
    return end + 1


cdef inline Byte is_fault(Byte byte, Byte following) noexcept:
    """Detect a control character, or a subfield delimiter with no code. It must have no branches."""
    cdef Byte is_stray = (byte < FIELD_END) & (byte != c'\t') & (byte != c'\n')
    return is_stray | ((byte == SUBFIELD) & ((following <= c' ') | (following > c'~')))


cdef inline int check_text(View data) except -1:
    """Check all the bodies at once for what `check_field` leaves out."""
    return require(not any_pair(data, is_fault))


cdef inline Py_ssize_t check_field(View tag, View data, Py_ssize_t at) except -1:
    """Check a tag and the body that begins at `at`. Give the start of the next body."""
    require(is_sound_tag(tag))
    if is_fixed_field(tag):
        return next_field(data, skip(data, at, is_plain_position))
    if is_control(tag):
        return next_field(data, skip(data, at, is_text))
    require(has_indicators(data, at))
    cdef Py_ssize_t end = find(data, at, FIELD_END)
    return next_field(data, data.size if end < 0 else end)
