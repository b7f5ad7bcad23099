"""Clean the cells of a sound row. The twin of `clean` is `Scope.clean` in scope.py."""


def clean(cells, frozenset nulls not None, Py_ssize_t longest_null):
    """Give the cells without outer blanks and null words, or None if any has a control character."""
    cdef list cleaned = []
    cdef str cell
    for given in cells:
        if type(given) is not str or has_control(given):
            return None
        cell = given
        if cell and (cell[0].isspace() or cell[len(cell) - 1].isspace()):
            cell = cell.strip()
        if 0 < len(cell) <= longest_null and cell.casefold() in nulls:
            cell = ""
        cleaned.append(cell)
    return cleaned


cdef bint has_control(str text) except -1:
    """Look for what XML cannot hold, or C1 controls. Tabs and line breaks pass."""
    cdef Py_UCS4 character
    for character in text:
        if " " <= character <= "~" or character in "\t\n\r":
            continue
        if character < 0xA0 or 0xD800 <= character <= 0xDFFF or 0xFFFE <= character <= 0xFFFF:
            return True
    return False
