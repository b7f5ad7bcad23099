"""Reading finding aids: the mapping, privacy, damage and limits."""

import doctest
import io
from pathlib import Path

import pytest

import marcamc
from marcamc.formats.ead import flavours, prose
from marcamc.formats.ead.mapping import Mapping
from tests.support import SAMPLES, codes, lines, read_with_pymarc

SAMPLE = SAMPLES / "ead" / "tarnwick-ferry.xml"


def aid(did="", rest="", eadid="A"):
    title = "" if "<unittitle" in did else "<unittitle>Papers</unittitle>"
    header = f"<eadheader><eadid>{eadid}</eadid></eadheader>"
    return f'<ead>{header}<archdesc level="collection"><did>{title}{did}</did>{rest}</archdesc></ead>'


def component(title, rest="", attributes=""):
    return f"<c {attributes}><did><unittitle>{title}</unittitle></did>{rest}</c>"


def read(text, encoding="utf-8"):
    found = marcamc.read(io.BytesIO(text.encode(encoding)))
    return list(found), found.report


def titles(records):
    return [record["245"]["a"] for record in records]


@pytest.mark.parametrize("module", [flavours, prose])
def test_the_examples_in_docstrings_hold(module):
    assert doctest.testmod(module).failed == 0


def test_version_1_of_the_mapping_loads(tmp_path):
    specimen = Path(__file__).parent / "data" / "mapping-version-1.toml"
    rules = Mapping(specimen)
    assert rules.notes["weeding"] is rules.note_for("593", "  \x1faWeeded")
    assert (rules.term_for("611", "2 ").element, rules.note_for("520", "2 ")) == ("corpname", None)
    (tmp_path / "new.toml").write_text(specimen.read_text().replace("version = 1", "version = 2"))
    with pytest.raises(marcamc.MarcamcError, match="Upgrade"):
        Mapping(tmp_path / "new.toml")


@pytest.mark.parametrize(
    ("did", "expected"),
    [
        ("<unittitle>Letters,<unitdate>1920</unitdate></unittitle>", ["245 00 $aLetters$f1920"]),
        ("<unittitle>The <unitdate>1920</unitdate> flood</unittitle>", ["245 04 $aThe 1920 flood$f1920"]),
        (
            '<unitdatestructured unitdatetype="bulk"><daterange><fromdate>1900</fromdate>'
            "<todate>1910</todate>"
            '</daterange></unitdatestructured><unitdate normal="18990501/19201231">1899-1920</unitdate>',
            ["046 ## $k1899-05-01$l1920-12-31$2edtf", "245 00 $aPapers$f1899-1920$g1900-1910"],
        ),
        (
            "<physdescstructured><quantity>2</quantity><unittype>reels</unittype>"
            '<dimensions unit="mm">35</dimensions></physdescstructured>',
            ["300 ## $a2 reels$c35 mm"],
        ),
        ("<physdesc>About <extent>3</extent> boxes</physdesc>", ["300 ## $aAbout 3 boxes"]),
        ("<origination>Voss, Ada, 1850-1920</origination>", ["100 1# $aVoss, Ada,$d1850-1920"]),
        (
            '<origination label="source"><famname role="dnr">Voss family</famname></origination>',
            ["700 3# $aVoss family$edonor$4dnr"],
        ),
        ('<container localtype="Reel">A, B</container>', ['852 ## $3Containers$cReel: "A, B"']),
        (
            '<daogrp><daodesc><p>Scans</p></daodesc><daoloc href="http://a.example/1"/></daogrp>',
            ["856 41 $uhttp://a.example/1$zScans"],
        ),
        (
            "<repository>Society<address><addressline>1 Lane</addressline></address></repository>",
            ["852 ## $aSociety$e1 Lane"],
        ),
    ],
)
def test_an_element_of_did_goes_to_its_field(did, expected):
    assert lines(read(aid(did))[0][0], *[line[:3] for line in expected]) == expected


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        (
            "<odd><list><defitem><label>ALS</label><item>signed letter</item></defitem></list></odd>",
            ["500 ## $aALS: signed letter"],
        ),
        (
            "<odd><head>Keys</head><table><tgroup><tbody><row><entry>a</entry><entry/><entry>c</entry></row>"
            "<row><entry>d</entry></row></tbody></tgroup></table></odd>",
            ["500 ## $aa | | c$9odd: Keys", "500 ## $ad"],
        ),
        (
            '<descgrp><userestrict><p>See <extref href="http://a.example">terms</extref>.</p></userestrict></descgrp>',
            ["540 ## $aSee terms (http://a.example)."],
        ),
        (
            "<scopecontent><p>Maps.</p><arrangement><p>By size.</p></arrangement></scopecontent>",
            ["351 ## $cCollection", "351 ## $bBy size.", "520 2# $aMaps."],
        ),
        (
            "<bibliography><bibref>One</bibref><bibref>Two</bibref></bibliography>",
            ["581 ## $aOne$9bibliography", "581 ## $aTwo"],
        ),
        ("<dsc/><acqinfo><p>After the list.</p></acqinfo>", ["541 1# $aAfter the list."]),
        (
            "<controlaccess><geogname><part>Ohio</part><part>Maps</part></geogname></controlaccess>",
            ["651 #4 $aOhio$vMaps"],
        ),
    ],
)
def test_a_note_keeps_its_paragraphs_and_lists(note, expected):
    assert lines(read(aid(rest=note))[0][0], *[line[:3] for line in expected]) == expected


def test_a_long_note_fits_iso_2709(tmp_path):
    text = "Ein längerer Satz. " * 2000
    marcamc.convert(io.BytesIO(aid(rest=f"<bioghist><p>{text}</p></bioghist>").encode()), tmp_path / "a.mrc")
    [record] = read_with_pymarc(tmp_path / "a.mrc")
    assert " ".join(field["a"] for field in record.get_fields("545")) == text.strip()


def test_an_element_with_no_place_is_counted():
    assert read(aid("<shelf>3</shelf>"))[1].tallies["parts of EAD left out"] == {"shelf": 1}


TWO = aid(rest=f"<dsc>{component('Maps')}</dsc>")


@pytest.mark.parametrize(
    "text",
    [
        f'<?xml version="1.0"?>\n{TWO}\n<?xml version="1.0"?>\n<!DOCTYPE ead SYSTEM "ead.dtd">\n{TWO}',
        f"<OAI-PMH><record><header><c>x</c></header><metadata>{TWO}</metadata></record><r>{TWO}</r></OAI-PMH>",
        TWO.replace("<", "<e:").replace("<e:/", "</e:") + " " * 70_000 + TWO,
    ],
    ids=["joined", "harvested", "prefixed"],
)
def test_several_finding_aids_in_a_file_get_numbers_of_their_own(text):
    records, report = read(text)
    assert [record["001"].data for record in records] == ["A", "A_c0001", "A~2", "A~2_c0001"]
    assert (records[3]["773"]["w"], codes(report)) == ("A~2", [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "ISO-8859-1", "Shift_JIS"])
def test_the_declared_encoding_is_used(encoding):
    title = "地図" if encoding == "Shift_JIS" else "Café"
    text = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>' + aid(
        f"<unittitle>{title}</unittitle>"
    )
    assert titles(read(text, encoding)[0]) == [title]


def test_bytes_outside_the_encoding_are_reported():
    assert codes(read(aid("<unittitle>Café noir</unittitle>"), "cp1252")[1]) == ["EAD012"]


def test_no_entity_is_fetched_and_missing_ones_are_reported(tmp_path):
    (tmp_path / "other.txt").write_text("SECRET")
    doctype = (
        f'<!DOCTYPE ead [<!ENTITY far SYSTEM "{(tmp_path / "other.txt").as_uri()}"><!ENTITY own "Ann">]>'
    )
    records, report = read(doctype + aid('<unittitle label="&lost;">&own;&mdash;&far;&unknown;</unittitle>'))
    assert (titles(records), codes(report)) == (["Ann—&unknown;"], ["EAD011"] * 3)


LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
CHAIN = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "&e{n};">' for n in range(2000))


@pytest.mark.parametrize(
    ("entities", "did"),
    [
        (LAUGHS, "<abstract>&e9;</abstract>"),
        (LAUGHS, '<abstract label="&e9;"/>'),
        (f'<!ENTITY e "{"ha " * 10_000}">', f"<abstract>{'&e;' * 10_000}</abstract>"),
        (CHAIN, "<abstract>&e2000;</abstract>"),
        ("", "<odd>" * 2000),
    ],
    ids=["nested", "in an attribute", "repeated", "chained", "deep"],
)
def test_a_bomb_is_refused(entities, did):
    with pytest.raises(marcamc.MarcamcError, match="RUN009"):
        read(f"<!DOCTYPE ead [{entities}]>{aid(did)}")


@pytest.mark.parametrize(
    "damage", ["<c><did><unittitle>Oats & rye</unittitle></did></c></dsc>", "<c><did><unitt"]
)
def test_a_damaged_file_gives_the_units_before_the_damage(damage):
    records, report = read(aid(rest="<dsc>|").partition("|")[0] + component("Maps") + "\n" + damage)
    assert (titles(records), codes(report)) == (["Papers", "Maps"], ["EAD013", "EAD010"])
    assert report.diagnostics[-1].location == "line 2"


def test_marcxml_that_mentions_ead_is_still_marcxml():
    field = '<datafield tag="245" ind1="0" ind2="0"><subfield code="a">x</subfield></datafield>'
    report = read(f"<!-- from <ead> --><record><leader>00000npcaa2200000 u 4500</leader>{field}</record>")[1]
    assert report.files[0]["format"] == "marcxml"


INTERNAL = 'audience="internal"'
SECRETS = [
    aid(rest=f"<scopecontent {INTERNAL}><head>SECRET</head><p>SECRET</p></scopecontent>"),
    aid(rest=f"<scopecontent><p>Open <persname {INTERNAL}>SECRET</persname>.</p></scopecontent>"),
    aid(rest=f"<descgrp {INTERNAL}><custodhist><p>SECRET</p></custodhist></descgrp>"),
    aid(rest=f"<controlaccess><subject {INTERNAL}>SECRET</subject></controlaccess>"),
    aid(f"<unittitle>Papers <emph {INTERNAL}>SECRET</emph></unittitle>"),
    aid(f"<origination><persname {INTERNAL}>SECRET</persname></origination>"),
    aid(f"<physdesc>2 boxes <extent {INTERNAL}>SECRET</extent></physdesc>"),
    aid(f'<unitid {INTERNAL}>SECRET</unitid><container {INTERNAL} type="box">SECRET</container>'),
    aid(f'<dao {INTERNAL} href="http://a.example/SECRET"/>'),
    aid(rest=f"<dsc>{component('SECRET', component('SECRET too'), INTERNAL)}</dsc>"),
    aid(rest=f"<dsc {INTERNAL}><p>SECRET</p>{component('SECRET')}</dsc>"),
]


@pytest.mark.parametrize("text", SECRETS)
def test_what_is_internal_is_kept_in_marc_and_out_of_public_outputs(tmp_path, text):
    marc = tmp_path / "all.mrk"
    marcamc.convert(io.BytesIO(text.encode()), marc)
    assert marc.read_text("utf-8").count("SECRET") == text.count("SECRET")
    marcamc.convert(marc, tmp_path / "table.csv")
    marcamc.convert(marc, tmp_path / "public", to_format="ead")
    marcamc.convert(marc, tmp_path / "atom", to_format="ead", destination="atom", include_private=True)
    for name in ("table.csv", "public/A.xml", "atom/A.xml"):
        assert "SECRET" not in (tmp_path / name).read_text("utf-8")
    marcamc.convert(marc, tmp_path / "staff", to_format="ead", include_private=True)
    assert (tmp_path / "staff/A.xml").read_text("utf-8").count("SECRET") >= text.count("SECRET")
    marcamc.convert(tmp_path / "staff", tmp_path / "again", to_format="ead")
    assert "SECRET" not in (tmp_path / "again/A.xml").read_text("utf-8")


def test_an_unpublished_finding_aid_is_read_and_not_published(tmp_path):
    records, report = read(TWO.replace("<archdesc", f"<archdesc {INTERNAL}"))
    assert (titles(records), codes(report)) == (["Papers", "Maps"], ["EAD014"])
    report = marcamc.write(records, tmp_path / "out", to_format="ead")
    assert (list(tmp_path.glob("out/*")), codes(report)) == ([], ["EAD001"])


def test_the_sample_is_valid_marc_and_goes_into_zborays_tables(tmp_path):
    assert codes(marcamc.validate(SAMPLE), "error") == []
    marcamc.convert(SAMPLE, tmp_path / "site", to_format="zboray-coded", date="1990-04-30")
    expected = [lines(record) for record in marcamc.read(SAMPLE, date="1990-04-30")]
    assert [lines(record) for record in marcamc.read(tmp_path / "site")] == expected


def test_a_rejected_unit_saves_its_whole_file(tmp_path):
    text = aid(rest=f"<odd>{'<p>Too much for one record.</p>' * 4000}</odd>").encode()
    report = marcamc.convert(io.BytesIO(text), tmp_path / "a.mrc", rejects=tmp_path / "rejects.xml")
    assert (report.rejected, (tmp_path / "rejects.xml").read_bytes()) == (1, text)
