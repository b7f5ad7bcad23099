"""Finding aids: their content, hierarchy, privacy and file names."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import marcamc
from marcamc.core.record import Record
from tests.support import LEADER, ROOT, SAMPLES, codes, shared
from tests.validation.records import FIELDS, fixed, heading, leader, varied

XSD = ROOT.parent / "shared" / "reference" / "ead.xsd"
SCHEMA = etree.XMLSchema(file=str(XSD)) if XSD.exists() else None
_folders = itertools.count()


def read_back(folder):
    """Each file's root, without namespaces. They are checked against the schema where that is at hand."""
    roots = {}
    for path in folder.iterdir():
        root = etree.parse(str(path)).getroot()
        if SCHEMA:
            SCHEMA.assertValid(root)
        assert root.tag == "{urn:isbn:1-931666-22-9}ead"
        for node in root.iter():
            node.tag = etree.QName(node).localname
        roots[path.stem] = root
    return roots


def export(tmp_path, *records, **options):
    folder = tmp_path / f"ead{next(_folders)}"
    report = marcamc.write(records, folder, to_format="ead", **options)
    return read_back(folder), report


def strings(root, path):
    return [found if isinstance(found, str) else "".join(found.itertext()) for found in root.xpath(path)]


@pytest.mark.parametrize(
    ("changes", "path", "expected"),
    [
        ([], "eadheader//titleproper | eadheader/eadid", ["r1", "Quill papers, 1889-1946"]),
        (["245 10 $kPapers,$f1900"], "//titleproper", ["Quill, Odalie, 1871-1946: Papers, 1900"]),
        (["040 ## $aXx EHS$edacs"], "//@mainagencycode | //descrules", ["Xx-EHS", "dacs"]),
        (["245 10 $aLetter,$f1934 May 5."], "//unitdate", ["1934 May 5"]),
        (
            ["691 ## $aOhio$xHistory.", "700 1# $aQuill, O."],
            "//geogname | //controlaccess/persname",
            ["Ohio--History", "Quill, O."],
        ),
        (["245 10 $f1900"], "//unittitle", ["Untitled"]),
        ([leader(7, "m")], "archdesc/@level", ["item"]),
        (["351 ## $cSub-series."], "archdesc/@level", ["subseries"]),
        (["351 ## $cBox lot"], "archdesc/@level | archdesc/@otherlevel", ["otherlevel", "box-lot"]),
        (
            ["852 ## $aSociety$bAnnex$e1 Lane$cBay 2$jMS 9"],
            "//unitid | //repository/corpname | //subarea | //addressline | //physloc",
            ["MS 1", "MS 9", "Society", "Annex", "1 Lane", "Bay 2"],
        ),
        (
            ["100 3# $aQuill family,$ecreator."],
            "//origination/famname | //famname/@role",
            ["Quill family", "creator"],
        ),
        (
            ["245 10 $aX,$f1889-1946$g(bulk 1905-30)."],
            "//unitdate/@normal | //unitdate/@type",
            ["inclusive", "1889/1946", "bulk", "1905/1930"],
        ),
        (["245 10 $aX", "264 #0 $c[193-]"], "//unitdate/@normal", ["1930/1939"]),
        (["264 #0 $c1900-1910"], "//unitdate/@normal", ["1889/1946", "1900/1910"]),
        (["264 #0 $c1889-1946"], "//unitdate | //odd", ["1889-1946"]),
        (["245 10 $aX", fixed(7, "18uu190u")], "//unitdate/@normal", ["1800/1909"]),
        (["245 10 $aX,$fundated."], "//unitdate | //unitdate/@normal", ["undated"]),
        (["300 ## $a2$fmaps :$bcol. ;$c40 cm."], "//physdesc/*", ["2 maps", "col", "40 cm."]),
        (
            ["041 0# $aengger", "546 ## $aSome German."],
            "//language/@langcode | //langmaterial[not(*)]",
            ["Some German.", "eng", "ger"],
        ),
        (
            ["520 3# $aShort.", "520 2# $aA <b> & c.\n\nTwo."],
            "//did/abstract | //scopecontent/p",
            ["Short.", "A <b> & c.", "Two."],
        ),
        (["541 1# $cGift$aQuill family$n2$oboxes"], "//acqinfo/p", ["Gift; Quill family; 2 boxes"]),
        (
            ["544 0# $dMaps", "583 1# $aAppraised"],
            "//separatedmaterial/p | //appraisal/p",
            ["Maps", "Appraised"],
        ),
        (["565 ## $a4"], "//odd/*", ["Case file characteristics note", "4"]),
        (
            ["650 #0 $aMills$zOhio$vMaps.", "655 #7 $aDiaries.$2aat"],
            "//controlaccess/*[@source] | //@source",
            ["Mills--Ohio--Maps", "lcsh", "Diaries", "aat"],
        ),
        (["752 ## $aUnited States$bOhio$dTarnwick."], "//geogname", ["United States--Ohio--Tarnwick"]),
        (
            ["856 41 $uhttp://a.example/a b%"],
            "//did/dao/@*[local-name() = 'href']",
            ["http://a.example/a%20b%25"],
        ),
        (["856 42 $3Finding aid$uhttp://a.example"], "//otherfindaid/p/extref", ["Finding aid"]),
        (
            ["856 41 $ujavascript:alert(1)"],
            "//@*[local-name() = 'href'] | //relatedmaterial/p",
            ["javascript:alert(1)"],
        ),
        (["500 ## $6880-01$aNote", "880 ## $6500-01$aЖ"], "//odd/p", ["Note", "Ж"]),
        (["245"], "//unittitle", ["Untitled"]),
        (["099"], "//unitid", ["r1"]),
        (["852 ## $3Containers$cReel 4, Map case B"], "//container | //physloc", ["4", "B"]),
        (["856 41 $uhttp://a.example$yScan"], "//dao/@*[local-name() = 'title']", ["Scan"]),
        (
            ["600 10 $aQuill, Ann,$d1860-1946$vDiaries.", "700 1# $aLund, Per.$tPoems."],
            "//controlaccess/persname | //controlaccess/title | //subject[@encodinganalog = '600']",
            ["Quill, Ann, 1860-1946", "Quill, Ann, 1860-1946--Diaries", "Lund, Per", "Lund, Per. Poems"],
        ),
    ],
)
def test_a_field_goes_to_its_element(tmp_path, changes, path, expected):
    assert strings(export(tmp_path, varied(*changes))[0]["r1"], path) == expected


def test_amc_records_are_upgraded_on_the_way_and_nested(tmp_path):
    report = marcamc.convert(SAMPLES / "amc" / "amc-1985.xml", tmp_path / "ead", to_format="ead")
    aids = read_back(tmp_path / "ead")
    assert (sorted(aids), report.written) == (["a01", "a02"], 3)
    assert strings(aids["a02"], "//dsc/c[@level = 'series']/did/unitid") == ["RG 9, series 2"]
    assert "Letterpress copybooks" in strings(aids["a01"], "//genreform")
    assert report.tallies["fields left out of EAD"] == {"007": 1, "035": 1, "039": 1, "043": 2, "045": 1}
    assert set(codes(report)) == {"EAD001", "EAD002"}
    assert strings(aids["a01"], "//acqinfo | //custodhist") == []  # AMC cannot mark them as not private


PRIVATE = [
    ["541 0# $aSECRET"],
    ["541 ## $aSECRET"],
    ["561 ## $aSECRET"],
    ["584 ## $aSECRET"],
    ["590 ## $aSECRET"],
    ["880 ## $6590-00$aSECRET"],
    ["856 40 $xSECRET"],
    ["561 0# $aSECRET"],
    ["361 0# $aSECRET"],
    ["542 0# $aSECRET"],
    ["583 0# $aSECRET"],
    ["583 1# $aProcessed$xSECRET"],
    ["852 ## $aSociety$xSECRET"],
    ["856 40 $uhttp://a.example$xSECRET"],
    ["561 0# $6880-01$aSECRET", "880 ## $6561-01$aSECRET too"],
]


@pytest.mark.parametrize("fields", PRIVATE)
def test_private_data_is_left_out_and_reported_without_its_text(tmp_path, fields):
    aids, report = export(tmp_path, varied(*fields))
    assert b"SECRET" not in etree.tostring(aids["r1"])
    assert codes(report) == ["EAD001"] * len(fields)
    assert not any("SECRET" in found.message for found in report.diagnostics)


@pytest.mark.parametrize("fields", PRIVATE)
def test_private_data_is_marked_internal_on_request_with_a_warning(tmp_path, fields):
    aids, report = export(tmp_path, varied(*fields), include_private=True)
    secrets = "//text()[contains(., 'SECRET')]"
    assert len(aids["r1"].xpath(secrets)) == len(fields)
    assert aids["r1"].xpath(f"{secrets}[not(ancestor::*[@audience = 'internal'])]") == []
    assert codes(report, "warning") == ["VAL059"] * len(fields)


def test_a_note_marked_public_is_published_whole(tmp_path):
    aids, report = export(tmp_path, varied("541 1# $aDonor$b1 Lane", "561 1# $aFamily."))
    assert (strings(aids["r1"], "//acqinfo/p | //custodhist/p"), codes(report)) == (
        ["Donor; 1 Lane", "Family."],
        [],
    )


def unit(number, *links):
    return varied(f"001 {number}", f"245 10 $a{number}", *links)


def test_parts_nest_in_774_order_and_then_in_file_order(tmp_path):
    top = unit("top", "774 0# $wb", "774 0# $tAbsent$wnone", "774 0# $tUnnumbered", "774 0# $wa")
    parts = unit("z", "773 0# $wtop"), unit("a", "773 0# $wtop"), unit("b"), unit("y", "773 0# $wtop")
    aids, report = export(tmp_path, unit("a1", "773 0# $wa"), *parts, top)
    assert list(aids) == ["top"]
    assert strings(aids["top"], "//dsc/c/did/unittitle") == ["b", "Absent", "Unnumbered", "a", "z", "y"]
    assert strings(aids["top"], "//dsc/c/c/@id") == ["c-a1"]
    assert codes(report) == ["EAD003"]


def test_a_component_with_no_stated_level_gets_one_from_its_place(tmp_path):
    parts = [
        unit("a", "773 0# $wtop"),
        unit("b", "773 0# $wa"),
        unit("c", "773 0# $gBox 1, Folder 2$wb"),
        unit("d", "773 0# $gBox 2$wtop"),
        unit("e", "773 0# $wtop", leader(7, "m")),
    ]
    aids, _ = export(tmp_path, unit("top"), *parts)
    assert strings(aids["top"], "//c/@level") == ["series", "subseries", "file", "file", "item"]
    assert strings(aids["top"], "//container | //container/@type") == ["1", "box", "2", "folder", "2", "box"]


def test_a_number_that_two_hosts_share_is_reported(tmp_path):
    _, report = export(tmp_path, unit("s"), unit("s"), unit("t"), unit("t"), unit("f", "773 0# $ws"))
    assert [found.value for found in report.diagnostics if found.code == "EAD008"] == ["s"]


def test_a_subfield_with_no_place_is_counted(tmp_path):
    record = varied(
        "245 10 $aPapers$h[microform]", "852 ## $aSociety$p3901", "650 #0 $aOats$1http://x.example"
    )
    counted = export(tmp_path, record)[1].tallies["subfields left out of EAD"]
    assert counted == {"245$h": 1, "852$p": 1, "650$1": 1}


def test_parts_of_absent_hosts_stand_alone_and_are_summed_up(tmp_path):
    aids, report = export(tmp_path, *[unit(f"n{n}", "773 0# $tQuill papers$wnone") for n in range(5)])
    assert strings(aids["n4"], "//relatedmaterial/*") == ["Forms Part Of", "Quill papers"]
    assert ["5 links" in found.message for found in report.diagnostics] == [True]


@pytest.mark.parametrize(
    "records",
    [
        [unit("a", "773 0# $wa")],
        [unit("a", "773 0# $wb"), unit("b", "773 0# $wc"), unit("c", "773 0# $wa")],
        [unit("a"), unit("b"), unit("c", "773 0# $wa", "773 0# $wb")],
        [unit("n0"), *[unit(f"n{n + 1}", f"773 0# $wn{n}") for n in range(120)]],
    ],
    ids=["own host", "loop", "two hosts", "too deep"],
)
def test_every_record_stands_once_however_it_is_linked(tmp_path, records):
    aids, report = export(tmp_path, *records)
    titles = [title for root in aids.values() for title in strings(root, "//unittitle")]
    assert sorted(titles) == sorted(record.number for record in records)
    assert codes(report) == ["EAD004"]


def test_file_names_are_safe_and_unique(tmp_path):
    numbers = ["MS 1", "ms/1", "MS-1-2", "../../up", "CON", "nul.x", "Ж", "é" * 300, ".", "a", "A", "a"]
    aids, report = export(tmp_path, *[varied(f"001 {number}") for number in numbers], varied("001"))
    expected = [
        "MS-1",
        "ms-1-2",
        "MS-1-2-2",
        "up",
        "_CON",
        "_nul.x",
        "record",
        "e" * 80,
        "record-2",
        "a",
        "A-2",
    ]
    assert sorted(aids) == sorted([*expected, "a-3", "Quill-papers"])
    assert strings(aids["up"], "//eadid") == ["../../up"]
    assert len(list(tmp_path.iterdir())) == 1 and set(codes(report)) == {"EAD005"}


def test_other_kinds_of_record_are_rejected_and_the_rest_are_written(tmp_path):
    aids, report = export(tmp_path, heading("s1", "150 ## $aMills"), varied(), varied("245", leader(6, "x")))
    assert (list(aids), codes(report)) == (["r1"], ["RUN014", "EAD007"])


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(st.lists(FIELDS, max_size=15), min_size=1, max_size=3), st.booleans())
def test_any_record_gives_valid_ead(tmp_path_factory, fields, private):
    records = [Record(LEADER, pairs) for pairs in fields]
    aids, report = export(tmp_path_factory.getbasetemp(), *records, include_private=private)
    assert report.read == len(records) and bool(aids) == bool(report.written)


def test_all_of_a_real_archive_is_valid_ead(tmp_path):
    report = marcamc.convert(shared("corpus/marc/archival/bentley.mrc"), tmp_path / "ead", to_format="ead")
    aids = read_back(tmp_path / "ead")
    assert SCHEMA and report.written == 2500
    assert len(aids) + sum(len(root.xpath("//c[@id]")) for root in aids.values()) == 2500


def test_record_with_no_title_still_gives_a_finding_aid_and_a_warning(tmp_path):
    roots, report = export(tmp_path, Record(LEADER, [("001", "r1")]))
    assert len(strings(roots["r1"], "//unittitle")) == 1
    assert "EAD006" in codes(report, "warning")


def test_markup_is_spelt_and_indented_as_in_earlier_finding_aids(tmp_path):
    record = varied("300 ## $3Ann's$a3 vols.", "555 ## $uhttp://a.example/", "856 40 $uhttp://b.example/")
    marcamc.write([record], tmp_path / "ead", to_format="ead")
    lines = (tmp_path / "ead" / "r1.xml").read_text("utf-8").splitlines()
    link = 'xlink:type="simple" xlink:href="http://{}.example/"'.format
    assert '      <physdesc label="Ann&#x27;s" encodinganalog="300">' in lines
    assert "        <extent>3 vols.</extent>" in lines
    assert f'      <dao {link("b")} xlink:title="Quill papers"></dao>' in lines
    assert f"      <p><extref {link('a')}>http://a.example/</extref></p>" in lines
