import io
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcamc.core import text
from marcamc.core.diagnostics import Log, MarcamcError, Unreadable
from marcamc.core.source import Source

LINES = ["Señor Muñiz", "", "  Hélène à Genève ", "end"]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


def read(data, encoding=None, facts=None):
    log = Log()
    with Source(io.BytesIO(data)) as source:
        return list(text.lines(source, encoding, log, facts)), [(d.code, d.location) for d in log.entries]


def texts(data, encoding=None):
    return [line.text for line in read(data, encoding)[0]]


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252", "cp850"])
@pytest.mark.parametrize(
    ("end", "last"), [("\n", ""), ("\r\n", "\r\n\x1a"), ("\r", "\r"), ("\r\r\n", "\x1a\x1a")]
)
def test_a_file_reads_the_same_however_it_was_saved(encoding, end, last):
    data = (end.join(LINES) + last).encode(encoding)
    lines, _ = read(data)
    assert [(line.number, line.text) for line in lines] == list(enumerate(LINES, 1))
    assert data.startswith(b"".join(line.raw for line in lines))
    with Source(io.BytesIO(data)) as source:
        head = text.head_text(source)
    assert head.startswith("Se") and head.rstrip("\n").split("\n")[1::2] == ["", "end"]


@given(
    st.lists(st.text("aé\u0a0d\u0d0a\x0c\x85\u2028𝄞 ", min_size=1)),
    st.sampled_from(UNICODE),
    st.integers(1, 9),
)
def test_lines_and_characters_may_straddle_blocks(monkeypatch, lines, encoding, block):
    monkeypatch.setattr(text, "_BLOCK", block)
    data = "".join(f"{line}\r\n" for line in lines).encode(encoding)
    assert texts(data, encoding) == lines
    assert texts("".join(f"{line}\n" for line in lines).encode()) == lines


def test_a_guess_is_reported_as_sure_or_not_and_utf8_needs_none():
    facts = {}
    assert read("Письма и дневники\n".encode("cp866"), facts=facts)[1] == [("RUN010", None)]
    assert facts == {"encoding": "cp866"}
    assert read("Več\n".encode("cp1250"))[1] == [("RUN016", None)]
    assert read("Več\n".encode())[1] == read(b"plain\n")[1] == []


def test_the_first_accent_may_be_far_in():
    assert texts(b"plain\n" * 60_000 + "Düsseldorf, Köln".encode("cp437"))[-1] == "Düsseldorf, Köln"


def test_a_late_accent_in_a_pipe_is_judged_with_the_text_after_it(tmp_path):
    plain = "plain\n" * 60_000
    (tmp_path / "in").write_bytes(f"{plain}я\n{plain}Письма и дневники\n".encode("cp866"))
    copy = "import sys; sys.stdout.buffer.write(open(sys.argv[1], 'rb').read())"
    with (
        subprocess.Popen([sys.executable, "-c", copy, tmp_path / "in"], stdout=subprocess.PIPE) as pipe,
        Source(pipe.stdout) as source,
    ):
        found = [line.text for line in text.lines(source, None, Log()) if line.text != "plain"]
    assert found == ["я", "Письма и дневники"]


@pytest.mark.parametrize("encoding", ["cp866", "koi8-r", "utf-8", "utf-16", "utf-32-be"])
def test_detection_lines_and_samples_agree_on_the_encoding(encoding):
    with Source(io.BytesIO("Письма и дневники\r\nСемейный архив".encode(encoding))) as source:
        assert text.head_text(source) == "Письма и дневники\nСемейный архив"
        _, last = text.lines(source, None, Log())
        assert text.sample_text(source, last.raw) == last.text == "Семейный архив"


@pytest.mark.parametrize("data", [b"a\0\n\0\x00\xd8b\0\n\0c\0", b"a\0\n\0b\0\n\0c\0d"])
def test_damaged_utf16_keeps_its_bytes_and_its_lines(data):
    lines, found = read(data, "utf-16")
    assert b"".join(line.raw for line in lines) == data
    assert [line.raw[-2:] for line in lines[:2]] == [b"\n\0", b"\n\0"]
    assert [code for code, _ in found] == ["RUN011"]


def test_a_finding_that_shows_text_says_the_same_without_it():
    log = Log()
    with Source(io.BytesIO("Письма и дневники\n".encode("cp866"))) as source:
        list(text.lines(source, None, log))
    [guess] = log.entries
    assert guess.value in ("Письма", "дневники")
    assert guess.problem == "the text is read as cp866."


def test_a_line_in_another_code_page_is_read_in_it_and_named():
    lines, found = read("Köln\nMüller\nGröße\n".encode() + "Düsseldorf\n".encode("cp1252"))
    assert lines[3].text == "Düsseldorf" and found == [("RUN016", "line 4")]


def test_a_named_encoding_is_obeyed_and_its_undecodable_bytes_are_reported():
    lines, found = read(b"ok\ncaf\xe9\n", "utf-8")
    assert lines[1].text == "caf\ufffd" and found == [("RUN011", "line 2")]
    assert texts("one\ntwo".encode("cp037"), "cp037") == ["one", "two"]


@pytest.mark.parametrize(("named", "findings"), [("utf-16", 0), ("utf-16-be", 1), ("cp1252", 1)])
def test_a_byte_order_mark_overrules_a_named_encoding(named, findings):
    lines, found = read("\ufeffé".encode("utf-16-le"), named)
    assert lines[0].text == "é" and len(found) == findings


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_a_line_past_the_limit_is_refused_with_its_number(encoding):
    with pytest.raises(Unreadable, match="line 2: error RUN009"):
        read(("short\n" + "x" * (text.MAX_LINE + 1)).encode(encoding))


@pytest.mark.parametrize("name", ["klingon", "hex", "rot13", "idna", "unicode_escape"])
def test_what_is_no_encoding_is_refused(name):
    with pytest.raises(MarcamcError, match="RUN003"):
        text.codec(name)
