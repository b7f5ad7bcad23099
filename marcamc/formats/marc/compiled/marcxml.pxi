# One record of MARCXML. The twins are `Scanner._ordinary_records` in xmlframes.py, `parse_marcxml` in
# fast.py, and `encode` in marcxml.py.

cdef enum:
    LONGEST_PREFIX = 60
    LONGEST_XML_RECORD = 1_000_000


cdef inline bint is_space(int byte) noexcept:
    return byte in b" \t\r\n"


cdef inline bint is_in_prefix(int byte) noexcept:
    return is_alphanumeric(byte) or byte in b"_.-"


cdef inline bint is_in_start_tag(int byte) noexcept:
    return (is_printable(byte) or is_space(byte)) and byte not in b"<>"


cdef inline bint is_hexadecimal(int byte) noexcept:
    return is_digit(byte) or byte in b"abcdefABCDEF"


cdef inline bint is_unescaped(int byte) noexcept:
    """Test a byte of text that is read."""
    return byte > c'<' or (is_text(byte) and byte not in b"<&")


cdef inline bint is_unescaped_position(int byte) noexcept:
    return is_unescaped(byte) and is_plain_position(byte)


cdef inline bint needs_no_escape(int byte) noexcept:
    """Test a byte of text that is written. EF may begin U+FFFE or U+FFFF, which XML cannot hold."""
    return is_text(byte) and byte not in b"&<>" and byte != 0xEF


@cython.final
cdef class XmlParser:
    """A cursor in XML. A `take` method moves it on if it can; a `read` method does so or raises `Doubt`."""

    cdef bytes source
    cdef View data
    cdef Py_ssize_t at
    cdef View prefix  # the record's, with its colon; every element in the record must have the same

    def __cinit__(self, bytes source not None, Py_ssize_t at):
        self.source, self.data, self.at = source, view_of_bytes(source), at

    cdef inline bint take(self, const char* text) noexcept:
        if not has_at(self.data, self.at, text):
            return False
        self.at += strlen(text)
        return True

    cdef inline bint take_all(self, ByteTest test) noexcept:
        cdef Py_ssize_t start = self.at
        self.at = skip(self.data, start, test)
        return self.at > start

    cdef inline bint take_markup(self, const char* opening, const char* rest) noexcept:
        """Take `opening`, which is < or </, then the prefix, and then `rest`."""
        cdef Py_ssize_t start = self.at + strlen(opening), end = start + self.prefix.size
        if not has_at(self.data, self.at, opening) or not has_at(self.data, end, rest):
            return False
        if self.prefix.size and not are_equal(part(self.data, start, end), self.prefix):
            return False
        self.at = end + strlen(rest)
        return True

    cdef inline View take_next(self, int count) noexcept:
        self.at += count
        return part(self.data, self.at - count, self.at)

    cdef int read_record_start(self) except -1:
        """Read up to the text of the leader, and note the prefix."""
        cdef Py_ssize_t start = self.at + 1, end = skip(self.data, start, is_in_prefix)
        cdef bint has_prefix = peek(self.data, end) == c':' and 0 < end - start <= LONGEST_PREFIX
        self.prefix = part(self.data, start, end + 1 if has_prefix else start)
        require(self.take_markup(b"<", b"record"))
        if self.take_all(is_space):
            self.take_all(is_in_start_tag)
        require(peek(self.data, self.at - 1) != c'/' and self.take(b">"))
        self.take_all(is_space)
        return require(self.take_markup(b"<", b"leader>"))

    cdef bytes cut_record(self):
        """Find the next record without parsing it. It may hold no other record, comment or CDATA section."""
        self.take_all(is_space)
        cdef Py_ssize_t start = self.at
        self.read_record_start()
        while True:
            self.at = find(self.data, self.at, c'<')
            require(0 <= self.at < start + LONGEST_XML_RECORD)
            if self.take_markup(b"</", b"record>"):
                return as_bytes(part(self.data, start, self.at))
            require(not self.take(b"<!") and not self.take_markup(b"<", b"record"))
            self.at += 1

    cdef str read_leader(self):
        self.read_record_start()
        cdef View leader = self.take_next(LEADER_SIZE)
        require(is_sound_leader(leader) and self.take_markup(b"</", b"leader>"))
        return as_text(leader)

    cdef str read_control_field(self, Buffer out):
        """Read on from `<controlfield`. Add the field's body to `out`, and give its tag."""
        require(self.take(b' tag="'))
        cdef View tag = self.take_next(3)
        require(is_sound_tag(tag) and is_control(tag) and self.take(b'">'))
        if is_fixed_field(tag):
            self.copy_all(is_unescaped_position, out)
        else:
            self.read_text(out)
        require(self.take_markup(b"</", b"controlfield>"))
        return tag_as_text(tag)

    cdef str read_data_field(self, Buffer out):
        """The same from `<datafield`."""
        tag = self.read_attributes(out)
        self.take_all(is_space)
        require(self.take_markup(b"<", b'subfield code="'))
        while True:
            self.read_subfield(out)
            self.take_all(is_space)
            if not self.take_markup(b"<", b'subfield code="'):
                require(self.take_markup(b"</", b"datafield>"))
                return tag

    cdef str read_attributes(self, Buffer out):
        """Read a data field's attributes, in any order. Add its indicators to `out`, and give its tag."""
        cdef View tag = part(self.data, 0, 0)
        cdef int first = 0, second = 0, quote, _
        for _ in range(3):
            require(self.take_all(is_space))
            if self.take(b"tag="):
                quote = self.read_quote()
                tag = self.take_next(3)
            elif self.take(b"ind1="):
                quote = self.read_quote()
                first = self.read_character(quote)
            else:
                require(self.take(b"ind2="))
                quote = self.read_quote()
                second = self.read_character(quote)
            require(self.read_quote() == quote)
        self.take_all(is_space)
        require(is_sound_tag(tag) and not is_control(tag) and self.take(b">"))
        require(is_indicator(first) and is_indicator(second))
        out.add_byte(first)
        out.add_byte(second)
        return tag_as_text(tag)

    cdef inline int read_quote(self) except -1:
        cdef int quote = peek(self.take_next(1), 0)
        require(quote in b"\"'")
        return quote

    cdef inline int read_character(self, int quote) except -1:
        """Read an indicator or a subfield code."""
        cdef int byte = peek(self.take_next(1), 0)
        require(byte != quote and byte not in b"&<>")
        return byte

    cdef inline int read_subfield(self, Buffer out) except -1:
        cdef int code = self.read_character(c'"')
        require(is_code(code) and self.take(b'">'))
        out.add_byte(SUBFIELD)
        out.add_byte(code)
        self.read_text(out)
        return require(self.take_markup(b"</", b"subfield>"))

    cdef inline void copy_all(self, ByteTest test, Buffer out) noexcept:
        cdef Py_ssize_t start = self.at
        self.take_all(test)
        out.add_view(part(self.data, start, self.at))

    cdef inline int read_text(self, Buffer out) except -1:
        """Add the text up to the next tag to `out`, unescaped."""
        self.copy_all(is_unescaped, out)
        while peek(self.data, self.at) == c'&':
            character = self.read_entity()
            out.add_view(view_of_text(character))
            self.copy_all(is_unescaped, out)
        return 0

    cdef str read_entity(self):
        for entity, character in ENTITIES:
            if self.take(entity):
                return character
        cdef int base = 16 if self.take(b"&#x") else 10
        require(base == 16 or self.take(b"&#"))
        cdef Py_ssize_t start = self.at
        self.take_all(is_hexadecimal if base == 16 else is_digit)
        digits = as_bytes(part(self.data, start, self.at))
        require(1 <= len(digits) <= 6 and self.take(b";"))
        cdef int code = int(digits, base)
        require(is_text(code) and code <= 0x10FFFF and code not in (0xFFFE, 0xFFFF))
        return chr(code)  # a surrogate will raise UnicodeError


cdef tuple ENTITIES = ((b"&amp;", "&"), (b"&lt;", "<"), (b"&gt;", ">"), (b"&quot;", '"'), (b"&apos;", "'"))


cdef tuple parse_marcxml(bytes raw, bint utf8, Buffer out):
    cdef XmlParser parser = XmlParser(raw, 0)
    leader, tags = parser.read_leader(), []
    out.clear()
    parser.take_all(is_space)
    while not parser.take_markup(b"</", b"record>"):
        if tags:
            out.add_byte(FIELD_END)
        if parser.take_markup(b"<", b"datafield"):
            tags.append(parser.read_data_field(out))
        else:
            require(parser.take_markup(b"<", b"controlfield"))
            tags.append(parser.read_control_field(out))
        parser.take_all(is_space)
    encoding = "ASCII" if raw.isascii() else "UTF-8"
    require(parser.at == len(raw) and (utf8 or encoding == "ASCII"))
    return leader, tuple(tags), out.value().decode("utf-8"), encoding


cdef int add_marcxml(Buffer out, View leader, tuple tags, View data) except -1:
    cdef Py_ssize_t at = 0
    out.add(b"<record>\n  <leader>")
    out.add_view(part(leader, 0, 9))
    out.add(b"a")
    out.add_view(part(leader, 10, LEADER_SIZE))
    out.add(b"</leader>\n")
    for given in tags:
        tag = view_of_text(given)
        require(is_sound_tag(tag))
        if is_control(tag):
            at = next_field(data, add_control_field(out, tag, data, at))
        else:
            at = next_field(data, add_data_field(out, tag, data, at))
    out.add(b"</record>\n")
    return require(at == data.size + 1)


cdef Py_ssize_t add_control_field(Buffer out, View tag, View data, Py_ssize_t at) except -1:
    """Add the field whose body begins at `at`, and give the body's end."""
    out.add(b'  <controlfield tag="')
    out.add_view(tag)
    out.add(b'">')
    at = add_text(out, data, at)
    out.add(b"</controlfield>\n")
    return at


cdef Py_ssize_t add_data_field(Buffer out, View tag, View data, Py_ssize_t at) except -1:
    require(has_indicators(data, at))
    out.add(b'  <datafield tag="')
    out.add_view(tag)
    out.add(b'" ind1="')
    add_character(out, peek(data, at))
    out.add(b'" ind2="')
    add_character(out, peek(data, at + 1))
    out.add(b'">\n')
    at += 2
    while peek(data, at) == SUBFIELD:
        require(is_code(peek(data, at + 1)))
        out.add(b'    <subfield code="')
        add_character(out, peek(data, at + 1))
        out.add(b'">')
        at = add_text(out, data, at + 2)
        out.add(b"</subfield>\n")
    out.add(b"  </datafield>\n")
    return at


cdef inline int add_character(Buffer out, int byte) except -1:
    """Add an indicator or a subfield code that needs no escape."""
    out.add_byte(byte)
    return require(byte not in b'&<>"')


cdef Py_ssize_t add_text(Buffer out, View data, Py_ssize_t at) except -1:
    """Add the text up to the next delimiter, escaped, and give its end."""
    cdef Py_ssize_t end
    cdef int byte
    while True:
        end = skip(data, at, needs_no_escape)
        out.add_view(part(data, at, end))
        byte = peek(data, end)
        if byte == c'&':
            out.add(b"&amp;")
        elif byte == c'<':
            out.add(b"&lt;")
        elif byte == c'>':
            out.add(b"&gt;")
        elif byte == 0xEF:
            require(not has_at(data, end, b"\xef\xbf\xbe") and not has_at(data, end, b"\xef\xbf\xbf"))
            out.add_byte(byte)
        else:
            return end
        at = end + 1
