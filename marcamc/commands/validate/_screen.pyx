"""Screen a record's fields in one pass, so that the validator can skip the rules that would find nothing.

The twin of `screen` is `outline` in screening.py, which names the signs. A sign may be given where its rule
then finds nothing, but never be missing where the rule finds something.
"""

from libc.limits cimport INT_MAX

cdef enum:
    FIELD_END = 0x1E
    SUBFIELD = 0x1F
    MOST_CODES = 200
    MOST_COMPARED = 100
    LONGEST_ESCAPE = 8

cdef bint[128] IS_ORDINARY = [chr(number).isprintable() and chr(number) not in "$|&" for number in range(128)]


class Doubt(Exception):
    """The record is left to the Python code."""


cdef inline int require(bint condition) except -1:
    if not condition:
        raise Doubt
    return 0


def screen(tags, str text not None, frozenset single_tags not None):
    """Give the parts of an `Outline`, or None if any field is odd, is empty or has a control character."""
    cdef list all_tags = list(tags), all_bodies = text.split("\x1e"), shapes = [], bodies
    cdef dict fields = {}
    cdef set signs = set()
    cdef str tag, body
    cdef Py_ssize_t place
    try:
        require(len(all_tags) == len(all_bodies))
        for place in range(len(all_tags)):
            require(type(all_tags[place]) is str)
            tag, body = all_tags[place], all_bodies[place]
            require(len(tag) == 3 and is_graphic(tag[0]) and is_graphic(tag[1]) and is_graphic(tag[2]))
            shapes.append(checked_shape(tag, body, signs))
            bodies = fields.get(tag)
            if bodies is None:
                fields[tag] = [body]
                continue
            if tag in single_tags or len(bodies) > MOST_COMPARED or body in bodies:
                signs.add("repeat")
            bodies.append(body)
    except Doubt:
        return None
    return all_bodies, fields, shapes, signs


cdef inline bint is_graphic(Py_UCS4 character) noexcept:
    return "!" <= character <= "~"


cdef inline bint is_printable(Py_UCS4 character) noexcept:
    return " " <= character <= "~"


cdef str checked_shape(str tag, str body, set signs):
    """Check a field, and give its tag, indicators and codes."""
    cdef char[6 + MOST_CODES] shape
    cdef Py_ssize_t size = 6, at = 0
    cdef Py_UCS4 character
    cdef bint is_control = tag[0] == "0" and tag[1] == "0", is_person = tag[1] == "0" and tag[2] == "0"
    require(len(body) > 1 and is_printable(body[0]) and is_printable(body[1]))
    shape[0], shape[1], shape[2] = ord(tag[0]), ord(tag[1]), ord(tag[2])
    shape[3], shape[4], shape[5] = ord(body[0]), ord(body[1]), FIELD_END
    if is_control:
        for character in body:
            require(is_printable(character))
        require(has_text(body, 0))
        return shape[:size].decode("ascii")
    require(len(body) > 3 and body[2] == SUBFIELD)
    if is_person and body[0] == "0":
        signs.add("forename")
    for character in body:
        at += 1  # the place after the character
        if character < 128 and IS_ORDINARY[character]:
            continue
        if character == SUBFIELD:
            require(size < <Py_ssize_t>sizeof(shape))  # the bounds check of `shape`
            shape[size] = ord(subfield_code(body, at, is_person, signs))
            size += 1
        else:
            require(is_printable(character) or character >= "\xa0")
            if is_mark(character, body, at):
                signs.add("mark")
    return shape[:size].decode("ascii")


cdef Py_UCS4 subfield_code(str body, Py_ssize_t at, bint is_person, set signs) except 0:
    """Check the subfield whose code is at `at`, and give that code."""
    require(has_text(body, at + 1))
    cdef Py_UCS4 code = body[at]
    require(is_graphic(code) and code not in "$|&")
    if code in "246":
        signs.add("$2" if code == "2" else "$4" if code == "4" else "$6")
    elif is_person and code == "d" and may_run_backwards(body, at + 1):
        signs.add("life dates")
    return code


cdef inline bint has_text(str body, Py_ssize_t at) except -1:
    """Whether anything but blanks stands from `at` to the next delimiter."""
    while at < len(body) and body[at] == " ":
        at += 1
    return at < len(body) and body[at] != SUBFIELD


cdef bint is_mark(Py_UCS4 character, str body, Py_ssize_t after) except -1:
    if character in "$|":
        return "a" <= body[after : after + 1] <= "z"
    if character == "&":
        return ";" in body[after : after + LONGEST_ESCAPE]
    return character in "\ufffd¿‡ǂ"


cdef bint may_run_backwards(str body, Py_ssize_t start) except -1:
    """Whether a later number of the subfield is lower than its first. `1914-1850` and `1914-18` give True."""
    cdef int first = -1, number = -1
    cdef Py_ssize_t at
    cdef Py_UCS4 character
    for at in range(start, len(body) + 1):
        character = body[at] if at < len(body) else SUBFIELD
        if "0" <= character <= "9" and number < INT_MAX // 100:
            number = 10 * max(number, 0) + ord(character) - ord("0")
        elif character.isdigit() or 0 <= number < first:
            return True
        elif character == SUBFIELD:
            break
        else:
            first, number = number if first < 0 else first, -1
    return False
