"""Read a column of sound text memos. The twins are `MemoFile.read` and `memo_text` in memos.py."""

cdef enum:
    SOFT = 0x8D
    BLOCK = 512
    SMALLEST_READ = 1 << 14
    LONGEST_MEMO = 1 << 19


class Doubt(Exception):
    """The column is left to the Python code."""


cdef inline int require(bint condition) except -1:
    if not condition:
        raise Doubt
    return 0


def read_column(file, pointers, long long block_size, bint is_foxpro, str encoding, bint is_single_byte):
    """Give each row's memo as bytes and as text; or None if any is damaged, binary, very long or unusual."""
    cdef Window window = Window(file)
    cdef list stored = [], texts = []
    cdef long long start
    cdef bytes data
    try:
        require(0 < block_size <= 0xFFFF)
        for pointer in pointers:
            start = block_number(pointer) * block_size
            data = window.memo_at(start, is_foxpro) if start else b""
            stored.append(data)
            texts.append(as_text(data, encoding, is_single_byte, is_foxpro) if data else "")
    except (Doubt, OSError):  # a wild pointer may be past where a file can seek
        return None
    return stored, texts


cdef long long block_number(bytes pointer) except -1:
    """Parse ten or fewer digits after blanks, or Visual FoxPro's four bytes."""
    cdef long long number = 0
    cdef unsigned char byte
    if len(pointer) == 4:
        return 0 if pointer == b"    " else int.from_bytes(pointer, "little")
    require(len(pointer) <= 10)
    for byte in pointer.lstrip(b" "):
        require(c"0" <= byte <= c"9")
        number = 10 * number + byte - c"0"
    return number


cdef class Window:
    """A part of the memo file, which often holds the next memos too."""

    cdef object file
    cdef bytes data
    cdef long long start

    def __init__(self, file):
        self.file, self.data, self.start = file, b"", 0

    cdef Py_ssize_t cover(self, long long start, long long size) except -1:
        """Have these bytes of the file at hand, and give their place in `data`."""
        if not self.start <= start <= self.start + len(self.data) - size:
            require(size <= LONGEST_MEMO)
            self.file.seek(start)
            self.data, self.start = self.file.read(max(2 * size, SMALLEST_READ)), start
            require(len(self.data) >= size)
        return start - self.start

    cdef bytes memo_at(self, long long start, bint is_foxpro):
        cdef Py_ssize_t end, at = self.cover(start, 8)
        cdef bytes head = self.data[at : at + 8]
        if is_foxpro:
            require(start >= BLOCK and head.startswith(b"\0\0\0\1"))
            return self.counted(start + 8, int.from_bytes(head[4:], "big"))
        if head.startswith(b"\xff\xff\x08\x00"):
            return self.counted(start + 8, int.from_bytes(head[4:], "little") - 8)
        while (end := self.data.find(b"\x1a", at)) < 0:
            at = self.cover(start, len(self.data) - at + 1)
        return self.data[at:end]

    cdef bytes counted(self, long long start, long long length):
        require(length >= 0)
        cdef Py_ssize_t at = self.cover(start, length)
        return self.data[at : at + length]


cdef str as_text(bytes data, str encoding, bint is_single_byte, bint is_foxpro):
    """Undo the soft returns, make each hard one a line feed, and decode."""
    cdef bytearray text = bytearray(data)
    cdef Py_ssize_t size = 0
    cdef unsigned char byte, last = 0, before_last = 0
    for byte in data:
        if c" " <= byte < 0x80:
            text[size] = byte
            size += 1
        elif byte == c"\n" and last == SOFT:
            require(is_single_byte and not is_foxpro)
            size -= 1
            if before_last != c" ":
                text[size] = c" "
                size += 1
        elif not (byte == c"\n" and last == c"\r"):
            require(byte != 0 and (byte < 0x80 or is_single_byte))
            text[size] = c"\n" if byte == c"\r" else byte
            size += 1
        before_last, last = last, byte
    del text[size:]
    return text.decode("ascii") if text.isascii() else text.decode(encoding, "replace")
