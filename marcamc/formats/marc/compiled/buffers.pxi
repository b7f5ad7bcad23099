# Reading and building bytes. All use of pointers is in this file, and each use checks its bounds first.
# Nothing raises for a single byte, which lets the C compiler inline it.

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memchr, memcmp, memcpy, strlen

ctypedef unsigned char Byte
ctypedef bint (*ByteTest)(int byte) noexcept
ctypedef Byte (*PairTest)(Byte byte, Byte following) noexcept


cdef struct View:
    # Some bytes of a `bytes` or a `str`. Keep that object in a variable for as long as the view is used.
    const char* first
    Py_ssize_t size


cdef inline View view_of_bytes(bytes data) except *:
    return View(data, len(data))


cdef inline View view_of_text(text) except *:
    """View a `str` as UTF-8."""
    cdef View view
    require(isinstance(text, str))
    view.first = PyUnicode_AsUTF8AndSize(text, &view.size)
    return view


cdef inline bint holds(View view, Py_ssize_t at, Py_ssize_t count) noexcept:
    """The bounds check: whether the view has `count` bytes from `at` on."""
    return at >= 0 and 0 <= count <= view.size - at


cdef inline View part(View view, Py_ssize_t start, Py_ssize_t end) noexcept:
    """The bytes from `start` to `end`, or none if any of them is outside the view."""
    return View(view.first + start, end - start) if holds(view, start, end - start) else View(view.first, 0)


cdef inline bytes as_bytes(View view):
    return view.first[: view.size]


cdef inline str as_text(View view):
    """Decode UTF-8, or raise UnicodeError."""
    return view.first[: view.size].decode("utf-8")


cdef inline int peek(View view, Py_ssize_t at) noexcept:
    """The byte at `at`, or 0 outside the view. No sound record has a 0, so the end needs no other test."""
    return <Byte>view.first[at] if holds(view, at, 1) else 0


cdef inline Py_ssize_t skip(View view, Py_ssize_t at, ByteTest test) noexcept:
    """The first place from `at` on whose byte fails the test, or else the end of the view."""
    if at >= 0:
        while at < view.size and test(<Byte>view.first[at]):
            at += 1
    return at


cdef inline bint any_pair(View view, PairTest test) noexcept:
    """Whether any byte passes the test, with the byte after it. The loop has no exit, so it is vectorized."""
    cdef Py_ssize_t at
    cdef Byte found = 0
    for at in range(view.size - 1):
        found |= test(view.first[at], view.first[at + 1])
    return found or (view.size > 0 and test(view.first[view.size - 1], 0))


cdef inline Py_ssize_t find(View view, Py_ssize_t at, Byte byte) noexcept:
    """The first place from `at` on that has the byte, or -1."""
    if not holds(view, at, 1):
        return -1
    cdef const char* found = <const char*>memchr(view.first + at, byte, view.size - at)
    return found - view.first if found else -1


cdef inline bint has_at(View view, Py_ssize_t at, const char* text) noexcept:
    return holds(view, at, strlen(text)) and memcmp(view.first + at, text, strlen(text)) == 0


cdef inline bint are_equal(View one, View other) noexcept:
    return one.size == other.size and memcmp(one.first, other.first, one.size) == 0


cdef inline int number_at(View view, Py_ssize_t at, int width) noexcept:
    """The number that `width` digits make, or -1."""
    cdef int number = 0, byte, place
    for place in range(width):
        byte = peek(view, at + place)
        if not c'0' <= byte <= c'9':
            return -1
        number = 10 * number + byte - c'0'
    return number


@cython.final
cdef class Buffer:
    """Bytes that grow at the end. If anything cannot be added, `value` raises `Doubt`."""

    cdef char* store
    cdef Py_ssize_t size, capacity
    cdef bint has_failed

    def __dealloc__(self):
        PyMem_Free(self.store)

    cdef void clear(self) noexcept:
        self.size, self.has_failed = 0, False

    cdef bytes value(self):
        require(not self.has_failed and self.size > 0)
        return self.store[: self.size]

    cdef inline bint make_room(self, Py_ssize_t count) noexcept:
        return count < self.capacity - self.size or self.grow(2 * (self.size + count) + 4096)

    cdef bint grow(self, Py_ssize_t capacity) noexcept:
        cdef char* store = <char*>PyMem_Realloc(self.store, capacity) if capacity > self.capacity else NULL
        if store == NULL:
            self.has_failed = True
            return False
        self.store, self.capacity = store, capacity
        return True

    cdef inline void add_view(self, View view) noexcept:
        if self.make_room(view.size):
            memcpy(self.store + self.size, view.first, view.size)
            self.size += view.size

    cdef inline void add(self, const char* text) noexcept:
        self.add_view(View(text, strlen(text)))

    cdef inline void add_byte(self, Byte byte) noexcept:
        if self.make_room(1):
            self.store[self.size] = byte
            self.size += 1

    cdef inline void add_number(self, size_t number, int width) noexcept:
        """Add a number with leading zeros. One that does not fit is a failure."""
        cdef Py_ssize_t at
        if self.make_room(width):
            for at in reversed(range(self.size, self.size + width)):
                self.store[at] = <char>(c'0' + number % 10)
                number //= 10
            self.size += width
        if number:
            self.has_failed = True
