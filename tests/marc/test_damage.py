"""One bad record never costs another, and every repair is reported."""

import json
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import marcamc
from tests.marc.helpers import FORMATS, iso, numbered, read, titled, written
from tests.support import codes, lines

_PIECES = [b"\x1d", b"\x1e", b"\x1f", b"\x1b", b"\x1b$1", b"\xff", b"\xe2", b"\0", b"\n", b"\n\n", b"9", b" "]
_PIECES += [
    b"<",
    b">",
    b"&",
    b"<!--",
    b"<![CDATA[",
    b"<record>",
    b"</record>",
    b'"',
    b"\\",
    b"{",
    b"}",
    b"[",
    b"]",
]
_EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.sampled_from([0, 0, 1, 1, 2, 12, 60, 999]),
        st.sampled_from([b"", *_PIECES]) | st.binary(max_size=6),
    ),
    min_size=1,
    max_size=3,
)
_OPENS = {"iso2709": b"00", "marcxml": b"<record>", "mrk": b"=LDR", "json": b'{"leader', "jsonl": b'{"leader'}


def damaged(folder, format, victim, edits):
    """Six records, of which one has had bytes dropped, put in or written over."""
    data = written(numbered(6), folder, format)[0]
    if format == "iso2709":
        starts = [0, *[place + 1 for place, byte in enumerate(data) if byte == 0x1D]]
    else:
        marks = [b"%09d LDR" % (n + 1) if format == "aleph" else _OPENS[format] for n in range(6)]
        starts = [-1]
        for mark in marks:
            starts.append(data.index(mark, starts[-1] + 1))
        starts = [*starts[1:], len(data)]
    part = data[starts[victim] : starts[victim + 1]]
    for where, dropped, put in edits:
        place = int(where * len(part))
        part = part[:place] + put + part[place + dropped :]
    return data[: starts[victim]] + part + data[starts[victim + 1] :]


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=120)
@given(st.integers(0, 5), _EDITS)
def test_damage_to_one_record_costs_no_other_beyond_its_neighbour(tmp_path, format, victim, edits):
    path = tmp_path / f"damaged.{FORMATS[format]}"
    path.write_bytes(damaged(tmp_path, format, victim, edits))
    report = marcamc.convert(path, tmp_path / "result.xml")
    assert len(etree.parse(str(tmp_path / "result.xml")).getroot()) == report.written
    found = [[pair for pair in r.pairs if pair[0] != "SYS"] for r in read(tmp_path / "result.xml")[0]]
    lost = [n for n, sound in enumerate(numbered(6)) if sound.pairs not in found]
    assert set(lost) <= {victim, victim + 1} or set(lost) <= {victim - 1, victim}


SOUND = titled(b"Papers")
FIELDS = ["001 1", "245 10 $aPapers", "500 ## $aA note."]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"\r\n" + SOUND, "MRC006"),
        (SOUND + b"\x1d\x1a", "MRC006"),
        (b"Export of 3 May\r\n" + SOUND, "MRC006"),
        (b"00050" + SOUND[5:], "MRC007"),
        (b"     " + SOUND[5:], "MRC007"),
        (SOUND[:12] + b"00024" + SOUND[17:], "MRC007"),
        (SOUND.replace(b"245001100002", b"245009900777"), "MRC007"),
        (SOUND.replace(b"245001100002", b"24500x100 02"), "MRC007"),
        (SOUND.replace(b"4500001", b"450001"), "MRC007"),
        (SOUND.replace(b"Papers\x1e", b"Papers"), "MRC007"),
        (SOUND[:-1], "MRC007"),
        (SOUND[:-1] + b"\n", "MRC007"),
        (SOUND[:10] + b"\0\0" + SOUND[12:], "MRC008"),
    ],
)
def test_wrong_structure_is_repaired_with_a_warning(data, code):
    for before in b"", SOUND:
        records, report = read(before + data + SOUND)
        assert [lines(r) for r in records] == [FIELDS] * (2 + bool(before))
        assert code in codes(report, "warning") and report.ok


def test_fields_stored_out_of_order_are_read_in_directory_order_without_warning():
    data = iso(("001", b"1"), ("500", b"  $aSame size"), ("245", b"10$aSame SIZE"))
    swapped = data[:36] + data[48:60] + data[36:48] + data[60:]
    (found,), report = read(swapped)
    assert lines(found) == ["001 1", "245 10 $aSame SIZE", "500 ## $aSame size"]
    assert not codes(report)


def test_a_stray_record_terminator_does_not_split_the_record():
    records, _ = read(SOUND.replace(b"Papers", b"Pa\x1ders") + SOUND)
    assert [r.title for r in records] == ["Pa\x1ders", "Papers"]


def test_a_field_that_the_directory_leaves_out_is_kept():
    (found,), report = read(SOUND[:48] + SOUND[60:])
    assert lines(found)[-1] == "XXX ## $aA note."
    assert "MRC007" in codes(report)


def test_a_record_over_the_length_limit_is_read():
    data = iso(("001", b"1"), *[("500", b"  $a%04d" % n + b"x" * 9000) for n in range(13)])
    (found,), report = read(b"99999" + data[6:])
    assert [field["a"][:4] for field in found.get_fields("500")] == [f"{n:04}" for n in range(13)]
    assert codes(report) == ["MRC007"]


@pytest.mark.parametrize(
    ("body", "line", "code"),
    [
        (b"0$aText", "245 0# $aText", "MRC010"),
        (b"10\\$aText", "245 10 $aText", "MRC010"),
        (b"##$aText", "245 ## $aText", "MRC010"),
        (b"\xc2\xa01$aText", "245 #1 $aText", "MRC010"),
        (b"10Text$cMore", "245 10 $aText$cMore", "MRC011"),
        (b"Text alone", "245 ## $aText alone", "MRC011"),
        (b"10$\xc3\xa1Text", "245 10 $aText", "MRC012"),
        ("10$Текст".encode(), "245 10 $aТекст", "MRC012"),
        (b"10$$aText$", "245 10 $aText", "MRC012"),
    ],
)
def test_a_misshapen_field_keeps_its_text_and_the_warning_names_it(body, line, code):
    (found,), report = read(iso(("001", b"MS-1"), ("245", body)))
    assert lines(found, "245") == [line]
    assert [(d.code, d.record, d.tag) for d in report.diagnostics] == [(code, "MS-1", "245")]


def test_what_is_only_invalid_is_left_for_validation():
    fields = ("001", b"1"), ("LKR", b"-A$AText"), ("001", b"2"), ("008", b"--"), ("500", b"  $a#1 ^")
    (found,), report = read(iso(*fields))
    assert lines(found) == ["001 1", "LKR -A $AText", "001 2", "008 --", "500 ## $a#1 ^"]
    assert not codes(report)


@pytest.mark.parametrize(
    ("title", "flag", "text", "warnings"),
    [
        (b"Caf\xe2e", b" ", "Café", []),
        (b"\xe2&#x0259; &#x8ECA;", b" ", "ə\u0301 車", []),
        (b"&#x8ECA;", b"a", "&#x8ECA;", []),
        (b"\x1b(NmIR$bmIR\x1b(B", b" ", "Мир Мир", []),
        (b"\x1b(NmIR$bPeace", b" ", "Мир Peace", []),
        (b"\x1b)!E\xe2e \x1b$,1!04\x1b,B", b" ", "é 中", []),
        ("Café".encode(), b" ", "Café", ["MRC014"]),
        (b"Caf\xe2e", b"a", "Café", ["MRC029"]),
        (b"\x1b(NmIR\x1b(B", b"a", "Мир", ["MRC029"]),
        ("Café ".encode() + b"\xe2e\xff", b"a", "Café \ufffde\ufffd", ["RUN011"]),
        (b"Caf\xe2e \x1bz", b" ", "Café \ufffdz", ["RUN011"]),
        (b"M\xfcller caf\xe9", b" ", "Müller café", ["MRC015"]),
        (b"M\xe9xico", b" ", "Mx\u030cico", ["MRC027"]),
        (b"Sergio Osme\xf1a", b"a", "Sergio Osmeña", ["MRC015"]),
        (b"Sur la litt\xe9rature du Nord", b"a", "Sur la littérature du Nord", ["MRC015"]),
        (b"Sur la litt\xe9rature du Nord", b" ", "Sur la littřature du Nord", ["MRC027"]),
        (b"\xc9tudes sur la litt\xe9rature du Nord", b" ", "Études sur la littérature du Nord", ["MRC015"]),
        (b"Bed\xe9rich Smetana", b" ", "Bedřich Smetana", []),
        (b"Sur la vie et l'\xe2epoque de Bed\xe9rich", b" ", "Sur la vie et l'époque de Bedřich", []),
        (b"pr\xc2ejug\xc2es", b" ", "préjugés", ["MRC015"]),
        (b"$1!04!BX(B".replace(b"$", b"&#x24;"), b" ", "中文", ["MRC026"]),
    ],
)
def test_the_encoding_is_decided_from_the_bytes(title, flag, text, warnings):
    (found,), report = read(titled(title, flag=flag))
    assert unicodedata.normalize("NFC", found["245"].value()) == text
    assert codes(report) == warnings


def test_a_named_code_page_is_used_except_for_records_that_are_plainly_utf8():
    data = titled("Война и мир".encode("koi8-r"), flag=b" ") + titled("Анна Каренина".encode(), flag=b" ")
    records, report = read(data, encoding="koi8-r")
    assert [r.title for r in records] == ["Война и мир", "Анна Каренина"]
    assert [(d.code, d.location) for d in report.diagnostics] == [("MRC014", "record 2")]


@pytest.mark.parametrize(
    ("spoilt", "meant"),
    [("Ã\x83Â©", "é"), ("rÃ¶misch â€”", "römisch —"), ("Mèunchen", "München"), ("A &amp; B", "A & B")],
)
def test_text_encoded_twice_is_kept_and_undone_only_on_request(spoilt, meant):
    (kept,), report = read(titled(spoilt.encode()))
    assert (kept.title, codes(report)) == (spoilt, ["MRC016"])
    (undone,), report = read(titled(spoilt.encode()), undo_double_encoding=True)
    assert (unicodedata.normalize("NFC", undone.title), codes(report)) == (meant, ["MRC017"])


@pytest.mark.parametrize(
    "title", ["CAFÉ\xa0: «ÉTÉ»", "São João, mãe", "père, âme, château", "på gående fot", "$12.50(B)"]
)
def test_sound_text_is_not_taken_for_spoilt(title):
    data = titled(b"X" * len(title.encode())).replace(b"X" * len(title.encode()), title.encode())
    (found,), report = read(data, undo_double_encoding=True)
    assert (found.title, codes(report)) == (title, [])


def test_unimarc_keeps_its_own_leader_and_gets_no_warning(tmp_path):
    data = iso(("001", b"1"), ("200", "1 $aPréjugés".encode()), flag=b" ").replace(b"4500", b"450 ")
    records, report = read(data)
    assert not codes(report)
    assert written(records, tmp_path, "iso2709")[0] == data[:9] + b"a" + data[10:]


@pytest.mark.parametrize(
    ("format", "old", "new"),
    [
        ("iso2709", b"\x1e10\x1faTitle 1", b"Title"),
        ("marcxml", b"Note 1.</subfield>", b"Note 1."),
        ("mrk", b"=001  n1\n", b"=001  n1\nnonsense\n"),
        ("json", b'{"001":"n1"}', b'{"001":["n1"]}'),
        ("jsonl", b'{"001":"n1"}', b'{"001":["n1"]}'),
        ("aleph", b"L n1\n", b"L n1\nnonsense\n"),
    ],
)
def test_rejects_hold_the_damaged_records_untouched_in_a_file_that_opens(format, old, new, tmp_path):
    data = written(numbered(3), tmp_path, format)[0].replace(old, new)
    for name in "a", "b":
        (tmp_path / name).write_bytes(data)
    rejects = tmp_path / f"rejects.{FORMATS[format]}"
    report = marcamc.convert([tmp_path / "a", tmp_path / "b"], tmp_path / "result.mrc", rejects=rejects)
    assert (report.written, report.rejected) == (4, 2)
    saved = rejects.read_bytes()
    assert saved.count(data[data.index(new + b"", data.index(b"n1") - 20) - 30 :][: 30 + len(new)]) == 2
    assert b"Title 0" not in saved and b"Title 2" not in saved
    assert read(rejects)[1].rejected == 2
    if format == "json":
        assert len(json.loads(saved)) == 2


@pytest.mark.parametrize("format", ["iso2709", "marcxml", "json", "jsonl"])
def test_a_file_cut_inside_a_record_keeps_the_earlier_ones(format, tmp_path):
    data = written(numbered(3), tmp_path, format)[0]
    records, report = read(data[: data.index(b"Note 2")])
    assert [r.number for r in records] == ["n0", "n1"]
    assert [(d.code, d.record) for d in report.diagnostics if d.severity == "error"] == [("MRC004", "n2")]


@pytest.mark.parametrize("blank", [b" ", b"\0"])
@pytest.mark.parametrize("between", [b"", b"\r\n", b"   "])
def test_a_leader_that_begins_with_blanks_is_not_taken_for_filler(blank, between):
    sound = titled(b"Papers")
    for count in range(1, 25):
        records, report = read(between.join([sound, *[blank * count + sound[count:]] * 2]))
        assert [record.pairs for record in records] == [read(sound)[0][0].pairs] * 3, count
        assert report.rejected == 0


@pytest.mark.parametrize(
    ("cut", "text"), [(b"Caf\xc3 noir", "Caf\ufffd noir"), (b"It\xe2\x80s", "It\ufffds")]
)
def test_a_cut_character_does_not_change_the_encoding_of_an_otherwise_plain_record(cut, text):
    (record,), report = read(titled(cut))
    assert record["245"]["a"] == text
    assert [(d.code, d.tag) for d in report.diagnostics] == [("RUN011", "245")]


@pytest.mark.parametrize(
    ("title", "doubted"), [(b"Espa\xf1a", True), (b"fran\xe7ais", True), (b"Ksi\xf1a\xe7zka", False)]
)
def test_latin1_that_passes_for_marc8_draws_a_warning(title, doubted):
    _, report = read(titled(title, flag=b" "))
    assert [d.code for d in report.diagnostics] == ["MRC027"] * doubted


@pytest.mark.parametrize("letter", "éÀÉÑñüßŁŠœЖж—’€")
def test_every_kind_of_letter_that_was_encoded_twice_is_noticed(letter):
    spoilt = letter.encode().decode("latin-1")
    for text in spoilt, "".join(c.encode("latin-1").decode("cp1252", "ignore") or c for c in spoilt):
        _, report = read(titled(f"x{text}x".encode()))
        assert [d.code for d in report.diagnostics] == ["MRC016"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda raw: b"\r\n".join(raw[start : start + 20] for start in range(0, len(raw), 20)),
        lambda raw: raw.replace(b"\x1e", b"\x1e\n"),
        lambda raw: raw.replace(b"\x1e", b"", 1),
        lambda raw: raw.replace(b"\x1e", b" ", 1),
    ],
    ids=["wrapped", "a line a field", "directory's end lost", "directory's end written over"],
)
def test_a_record_that_its_stated_length_vouches_for_is_restored(spoil):
    sound = [titled(b"Papers", b"%d" % number) for number in range(3)]
    records, report = read(b"".join(map(spoil, sound)))
    assert [r.as_marc() for r in records] == sound and codes(report) == ["MRC007"] * 3
