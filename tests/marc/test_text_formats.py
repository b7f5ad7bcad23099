"""The dialects of MARCXML, mrk, JSON and Aleph that other programs write."""

import html
import unicodedata

import pytest
from hypothesis import given
from lxml import etree

import marcamc
from marcamc.core.diagnostics import Log
from marcamc.formats.marc import fast, marcxml, xmlrecords
from tests.marc.helpers import read, records
from tests.support import LEADER, codes, lines

FIELDS = ["001 1", "245 10 $aPapers"]


def xml(title="Papers", more=""):
    return (
        f'<record><leader>{LEADER}</leader><controlfield tag="001">1</controlfield>'
        f'<datafield tag="245" ind1="1" ind2="0"><subfield code="a">{title}</subfield></datafield>'
        f"{more}</record>"
    )


def datafield(attributes, code="a"):
    return f'<datafield {attributes}><subfield code="{code}">A</subfield></datafield>'


def prefixed(text):
    return text.replace("<", "<m:").replace("<m:/", "</m:")


def sru(payload):
    records = f"<records><record><recordData>{payload}</recordData></record></records>"
    return f"<searchRetrieveResponse>{records}</searchRetrieveResponse>"


@pytest.mark.parametrize(
    "document",
    [
        xml(),
        f'<m:collection xmlns:m="info:lc/xmlns/marcxchange-v2">{prefixed(xml())}</m:collection>',
        f"<OAI-PMH><ListRecords><record><header/><metadata>{xml()}</metadata></record></ListRecords></OAI-PMH>",
        sru(xml()),
        sru(html.escape(xml())),
        sru(f"<![CDATA[{xml()}]]>"),
        f"<collection><!-- {xml('Withdrawn')} -->{xml()}</collection>",
        xml("<![CDATA[Pap]]>e<!-- </record> -->&#114;s"),
        xml().replace('"', "'").replace("tag=", "id='x'\n tag ="),
        f'<!DOCTYPE record [<!ENTITY a "Pap"><!ENTITY b "&a;ers">]>{xml("&b;")}',
    ],
)
def test_marcxml_is_found_in_any_dress(document):
    found, report = read(document.encode())
    assert [lines(r) for r in found] == [FIELDS]
    assert not codes(report)


@given(records)
def test_the_quick_parser_and_expat_agree(record):
    text = marcxml.encode(record, Log()).decode().strip()
    assert xmlrecords.parse_any(text, {}, Log())[1] == record.pairs
    assert fast.parse_marcxml(text) in (None, xmlrecords.parse_any(text, {}, Log()))


def test_the_quick_parser_takes_ordinary_records():
    assert fast.parse_marcxml(prefixed(xml("A &amp; B"))) == (
        LEADER,
        [("001", "1"), ("245", "10\x1faA & B")],
    )


@pytest.mark.parametrize(
    ("title", "text", "code"),
    [
        ("A & B", "A & B", "MRC018"),
        ("v. 1-<5> <s.a.>", "v. 1-<5> <s.a.>", "MRC018"),
        ("Caf&eacute; &nonsense;", "Café &nonsense;", "MRC018"),
        ("A\x07B&#27;", "A\x07B\x1b", "MRC030"),
        ("A\x1fbB", "A\ufffdbB", "MRC003"),
        ("<i>Papers</i>", "Papers", "MRC020"),
    ],
)
def test_ill_formed_text_is_kept_and_the_warning_names_the_field(title, text, code):
    (found,), report = read(xml(title).encode())
    assert found.title == text
    assert (code, "1", "245") in [(d.code, d.record, d.tag) for d in report.diagnostics]


@pytest.mark.parametrize(
    ("field", "line", "code"),
    [
        (datafield('tag="" ind1="1" ind2="7"'), "XXX 17 $aA", "MRC013"),
        (datafield('tag="20" ind1=" " ind2=" "'), "020 ## $aA", "MRC013"),
        (datafield('tag="500" ind2="7"'), "500 #7 $aA", "MRC010"),
        (datafield('tag="500" ind1=" " ind2=" "', code="NOTE"), "500 ## $9A", "MRC012"),
        ('<datafield tag="500" ind1=" " ind2=" ">A</datafield>', "500 ## $aA", "MRC011"),
        ('<controlfield tag="FMT">BK</controlfield>', "FMT ## $aBK", "MRC011"),
    ],
)
def test_a_misshapen_element_becomes_a_field(field, line, code):
    (found,), report = read(xml(more=field).encode())
    assert (lines(found), codes(report)) == ([*FIELDS, line], [code])


def test_a_declared_encoding_is_used_unless_the_bytes_deny_it():
    declaration = '<?xml version="1.0" encoding="ISO-8859-2"?>'
    for encoding, warnings in ("iso8859-2", []), ("utf-8", ["MRC014"]):
        (found,), report = read((declaration + xml("Łódź")).encode(encoding))
        assert (found.title, codes(report)) == ("Łódź", warnings)


def test_an_external_entity_is_never_read(tmp_path):
    (tmp_path / "private.txt").write_text("PRIVATE")
    doctype = f'<!DOCTYPE record [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>'
    (found,), report = read((doctype + xml("&x;")).encode())
    assert (found.title, codes(report)) == ("&x;", ["MRC018"])


def test_records_of_an_envelope_that_hold_no_marc_are_counted():
    deleted = '<record><header status="deleted"/></record>'
    found, report = read(
        f"<OAI-PMH>{deleted}<record><metadata>{xml()}</metadata></record></OAI-PMH>".encode()
    )
    assert len(found) == 1
    assert codes(report) == ["MRC031"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1251"])
def test_a_record_that_only_the_output_refuses_is_saved_as_well_formed_xml(encoding, tmp_path):
    record = prefixed(xml("Я" * 12_000))
    document = (
        f'<?xml version="1.0" encoding="{encoding}"?><m:collection xmlns:m="urn:m">{record}</m:collection>'
    )
    (tmp_path / "in.xml").write_bytes(document.encode(encoding))
    report = marcamc.convert(tmp_path / "in.xml", tmp_path / "out.mrc", rejects=tmp_path / "rejects.xml")
    assert codes(report) == ["MRC002"]
    assert record in (tmp_path / "rejects.xml").read_bytes().decode(encoding)
    assert etree.parse(str(tmp_path / "rejects.xml")).findtext(".//{urn:m}subfield") == "Я" * 12_000


@pytest.mark.parametrize("flag", [" ", "a"])
def test_mnemonic_accents_stand_before_their_letters(flag):
    text = (
        "{Lstrok}{acute}od{acute}z {hooka}{ohorn} {eacute} {U+0259} {dollar}5 {lcub}acute{rcub} {text} a\\b"
    )
    (found,), report = read(f"=LDR  00000nam\\{flag}2200000\\a\\4500\n=245  1\\$a{text}\n".encode())
    assert unicodedata.normalize("NFC", lines(found)[0]) == "245 1# $aŁódź ở é ə $5 {acute} {text} a\\b"
    assert codes(report) == ["MRC038"]


def test_hand_typed_mrk_is_read():
    text = f"My records\n\n=000  {LEADER}\n=001 1\n\n=520 \\\\$aA wrapped\n   note.\n$bMore\n\n"
    text += "=001  2\n=245  10$aNo leader\n"
    found, report = read(text.encode() + b"=500  \\\\$aA\n" * 6)
    assert lines(found[0]) == ["001 1", "520 ## $aA wrapped note.$bMore"]
    assert lines(found[1], "001", "245") == ["001 2", "245 10 $aNo leader"]
    assert codes(report) == ["MRC006", "MRC022", "MRC022", "MRC028"]


def test_a_trailing_blank_in_mrk_is_data():
    (found,), _ = read(f"=LDR  {LEADER}\n=010  \\\\$a   00282214 \n".encode())
    assert found["010"]["a"] == "   00282214 "


TITLE = '{"245":{"ind1":1,"ind2":"0","subfields":[{"a":"Papers"}]}}'
JSON = f'{{"leader":"{LEADER}","fields":[{{"001":1}},{TITLE}]}}'


@pytest.mark.parametrize(
    "document",
    [
        f"[{JSON},{JSON}]",
        JSON + JSON,
        f"{JSON}\n{JSON}",
        f'{{"total": 2, "records": [{JSON}, {JSON}], "next": null}}',
    ],
)
def test_json_records_are_found_in_any_container(document):
    found, report = read(document.encode())
    assert ([lines(r) for r in found], codes(report)) == ([FIELDS, FIELDS], [])


def test_a_remark_around_json_is_skipped_with_a_warning():
    found, report = read(f"// exported 3 May\n[\n{JSON}\n]\n// end\n".encode())
    assert (len(found), codes(report)) == (1, ["MRC006", "MRC006"])


def test_a_record_left_open_costs_only_itself():
    found, report = read(
        f"<collection>{xml('A')}{xml('B').removesuffix('</record>')}{xml('C')}</collection>".encode()
    )
    assert ([r.title for r in found], codes(report)) == (["A", "C"], ["MRC004"])


def test_json_that_marc_cannot_hold_is_reported():
    odd = JSON.replace("Papers", "\\ud800").replace('"leader"', '"id":7,"leader"')
    found, report = read(f"[{odd}, 42, {JSON}]".encode())
    assert [r.title for r in found] == ["\ufffd", "Papers"]
    assert codes(report) == ["MRC020", "RUN011", "MRC005"]


def test_aleph_hyphens_are_blanks_except_in_007_and_an_unrelated_system_number_is_kept(tmp_path):
    rows = ["LDR   L -----nam-a22------a-4500", "FMT   L BK", "001   L b-1", "007   L ta-", "008   L 19--"]
    (found,), report = read("".join(f"000000042 {row}\n" for row in rows).encode())
    assert str(found.leader) == "     nam a22      a 4500"
    assert lines(found) == ["001 b-1", "007 ta-", "008 19  ", "FMT ## $aBK", "SYS ## $a000000042"]
    assert codes(report) == ["MRC009"]
    marcamc.write([found], tmp_path / "out.seq")
    assert (
        (tmp_path / "out.seq").read_text().startswith("000000042 FMT   L BK\n000000042 LDR   L ^^^^^nam^a22")
    )


def test_aleph_exports_that_were_joined_stay_apart():
    one = "000000001 FMT   L BK\n000000001 LDR   L 00000nam^a2200000^a^4500\n000000001 001   L 000000001\n"
    assert [lines(r) for r in read(one.encode() * 2)[0]] == [["001 000000001", "FMT ## $aBK"]] * 2


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("opening", ["=001  2", "=100  1\\$aVerhaegen"])
def test_a_mrk_record_without_a_leader_does_not_join_the_one_before(opening, end):
    lines = ["=LDR  00000nam a2200000 a 4500", "=001  1", "", "=245  10$aOne", "", "=500  \\\\$aA note."]
    records, _ = read(end.join([*lines, "", opening, "=245  10$aTwo", ""]).encode())
    assert [[tag for tag, _ in r.pairs] for r in records] == [["001", "245", "500"], [opening[1:4], "245"]]


def test_a_damaged_json_record_costs_no_other_when_records_open_with_an_id():
    line = '{"id": 7, "leader": "00000nam a2200000 a 4500", "fields": [{"001": "%s"}]}'
    records, report = read("\n".join([line % "a", (line % "b")[:-3], line % "c", line % "d"]).encode())
    assert ([record.number for record in records], report.rejected) == (["a", "c", "d"], 1)
