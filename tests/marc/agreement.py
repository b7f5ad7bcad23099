"""Checks that the compiled core and the Python code agree. The tests and the fuzzer share them."""

import io
from contextlib import contextmanager

import marcamc
from marcamc.core.diagnostics import Log, MarcamcError, Unreadable
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.record import Record, unpack
from marcamc.core.source import Source
from marcamc.formats.marc import compiled, iso2709, marcxml, xmlrecords
from marcamc.formats.marc.charsets import UTF8, Reading


@contextmanager
def without_core():
    core, compiled.core = compiled.core, None
    try:
        yield
    finally:
        compiled.core = core


def converted(data, format, **options):
    """The output, the report and every detail of the findings; or else the refusal."""
    output = io.BytesIO()
    try:
        report = marcamc.convert(io.BytesIO(data), output, to_format=format, jobs=1, **options)
    except MarcamcError as error:
        return error.diagnostic
    return output.getvalue(), report.summary(), [(found, vars(found)) for found in report.diagnostics]


def check_conversion(data, format, **options):
    with without_core():
        expected = converted(data, format, **options)
    assert converted(data, format, **options) == expected


def check_iso2709(raw):
    """Check one record. Give whether the core took it."""
    frame = Frame("record 1", raw)
    (sound,) = iso2709.decode_sound(Reading(), [frame])
    return _check_decoded(sound, lambda log: iso2709.decode(Reading(), frame, log))


def check_marcxml(raw):
    frame = Frame("record 1", raw)
    (sound,) = xmlrecords.decode_sound(True, [frame])
    return _check_decoded(sound, lambda log: xmlrecords.decode(UTF8, {}, Reading(), frame, log))


def _check_decoded(sound, decode):
    if sound is None:
        return False
    leader, tags, text, encoding = sound
    log = Log()
    record = decode(log)
    assert (str(record.leader), record.pairs) == (leader, unpack(tags, text))
    assert (log.entries, log.tallies) == ([], {("encodings", encoding): 1})
    check_writers(leader, tags, text)
    return True


def check_writers(leader, tags, text):
    """Check any leader, tags and text, sound or not. Give how many of the core's two writers took them."""
    taken = 0
    writers = (compiled.core.write_iso2709, iso2709.encode), (compiled.core.write_marcxml, marcxml.encode)
    for write, encode in writers:
        (encoded,) = write([(leader, tags, text, "")])
        if encoded is not None:
            log, record = Log(), Record(leader, list(zip(tags, text.split("\x1e"), strict=True)))
            assert (encode(record, log), log.entries) == (encoded, [])
            taken += 1
    return taken


def check_framing(reader_class, data):
    with without_core():
        expected = _frames(reader_class, data)
    assert _frames(reader_class, data) == expected


def _frames(reader_class, data):
    found = []
    with Source(io.BytesIO(b"\n" + data)) as source:  # the line break keeps it from passing for gzip
        reader = reader_class(source, Options())
        try:
            for frame in reader.frames():
                found.append((frame.location, frame.raw, repr(frame.data), reader.log.take()))
        except Unreadable as failure:
            found.append(failure.diagnostic)
        return found, reader.log.take(), list(reader.file_findings)


def assembled(fields, flag):
    """ISO 2709 with a true directory for these `(tag, bytes)`, whatever they hold."""
    directory, data = b"", b""
    for tag, body in fields:
        directory += b"%b%04d%05d" % (tag, len(body) + 1, len(data))
        data += body + b"\x1e"
    base = 25 + len(directory)
    return b"%05dnam %b22%05d a 4500%b\x1e%b\x1d" % (base + len(data) + 1, flag, base, directory, data)
