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


def screen(list pairs not None, frozenset single_tags not None):
    """Give the parts of an `Outline`, or None if any field is odd, is empty or has a control character."""
    cdef dict fields = {}
    cdef list lines = [""], shapes = [], bodies
    cdef set signs = set()
    cdef str tag, body
    try:
        for pair in pairs:
            require(type(pair[0]) is str and type(pair[1]) is str)
            tag, body = pair
            require(len(tag) == 3 and is_graphic(tag[0]) and is_graphic(tag[1]) and is_graphic(tag[2]))
            shapes.append(control_shape(tag, body) if tag.startswith("00") else data_shape(tag, body, signs))
            lines.append(tag + body)
            bodies = fields.get(tag)
            if bodies is None:
                fields[tag] = [body]
                continue
            if tag in single_tags or len(bodies) > MOST_COMPARED or body in bodies:
                signs.add("repeat")
            bodies.append(body)
    except Doubt:
        return None
    lines.append("")
    return fields, "\x1e".join(lines), shapes, signs


cdef inline bint is_graphic(Py_UCS4 character) noexcept:
    return "!" <= character <= "~"


cdef inline bint is_printable(Py_UCS4 character) noexcept:
    return " " <= character <= "~"


cdef str control_shape(str tag, str body):
    require(body.isascii() and body.isprintable() and len(body) > 0 and not body.isspace())
    return f"{tag}{body[:2]}\x1e"


cdef str data_shape(str tag, str body, set signs):
    """Check each subfield, and give the field's tag, indicators and codes."""
    cdef char[6 + MOST_CODES] shape
    cdef Py_ssize_t size = 6, start = 2, end
    cdef Py_UCS4 code
    cdef bint is_person = tag[1] == "0" and tag[2] == "0"
    require(len(body) > 3 and is_printable(body[0]) and is_printable(body[1]) and body[2] == SUBFIELD)
    shape[0], shape[1], shape[2] = ord(tag[0]), ord(tag[1]), ord(tag[2])
    shape[3], shape[4], shape[5] = ord(body[0]), ord(body[1]), FIELD_END
    if is_person and body[0] == "0":
        signs.add("forename")
    while start < len(body):
        require(start + 1 < len(body) and size < <Py_ssize_t>sizeof(shape))  # the bounds check of `shape`
        code = body[start + 1]
        require(is_graphic(code) and code not in "$|&")
        shape[size] = ord(code)
        size += 1
        end = end_of_value(body, start + 2, signs)
        if code in "246":
            signs.add(f"${code}")
        elif is_person and code == "d" and may_run_backwards(body[start + 2 : end]):
            signs.add("life dates")
        start = end
    return shape[:size].decode("ascii")


cdef Py_ssize_t end_of_value(str body, Py_ssize_t start, set signs) except -1:
    """Check the text of a subfield, and give the place of the next delimiter, or else the body's end."""
    cdef Py_ssize_t at = start, length = len(body)
    cdef Py_UCS4 character
    while at < length and body[at] == " ":
        at += 1
    require(at < length and body[at] != SUBFIELD)
    while at < length:
        character = body[at]
        at += 1
        if character < 128 and IS_ORDINARY[character]:
            continue
        if character == SUBFIELD:
            return at - 1
        require(is_printable(character) or character >= "\xa0")
        if character in "\ufffd¿‡ǂ" or (character in "$|" and "a" <= body[at : at + 1] <= "z"):
            signs.add("mark")
        elif character == "&" and ";" in body[at : at + LONGEST_ESCAPE]:
            signs.add("mark")
    return at


cdef bint may_run_backwards(str dates) except -1:
    """Whether a later number is lower than the first. `1914-1850` and `1914-18` give True."""
    cdef int first = -1, number = -1
    cdef Py_UCS4 character
    for character in dates + " ":
        if "0" <= character <= "9" and number < INT_MAX // 100:
            number = 10 * max(number, 0) + ord(character) - ord("0")
        elif character.isdigit() or 0 <= number < first:
            return True
        else:
            first, number = number if first < 0 else first, -1
    return False
