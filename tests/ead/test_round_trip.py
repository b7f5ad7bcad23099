"""Whole finding aids to MARC and back, and in each flavour. The checks share no code with the reader."""

import re
from collections import Counter

import pytest
from lxml import etree

import marcamc
from tests.support import ROOT, SAMPLES, codes, record, shared, shared_rows

SAMPLE = SAMPLES / "ead" / "tarnwick-ferry.xml"
FILES = [("sample", 8), *[(row["file"], int(row["units"])) for row in shared_rows("corpus/ead/files.tsv")]]
XSD = ROOT.parent / "shared" / "reference" / "ead.xsd"
SCHEMA = etree.XMLSchema(file=str(XSD)) if XSD.exists() else None
NOTES = (
    "abstract", "accessrestrict", "accruals", "acqinfo", "altformavail", "appraisal", "arrangement",
    "bibliography", "bioghist", "custodhist", "fileplan", "index", "odd", "originalsloc", "otherfindaid",
    "phystech", "prefercite", "processinfo", "relatedmaterial", "scopecontent", "separatedmaterial",
    "userestrict",
)  # fmt: skip


def parse(path, *, validate=False):
    text = path.read_bytes().replace(b"&eacute;", b"&#233;")
    root = etree.fromstring(text, etree.XMLParser(remove_comments=True, remove_pis=True, no_network=True))
    if validate and SCHEMA:
        SCHEMA.assertValid(root)
    for node in root.iter("*"):
        node.tag = re.sub(r"^c\d\d$", "c", etree.QName(node).localname)
    return root


def words(texts):
    return Counter(re.findall(r"\w+", " ".join(texts).lower()))


def outline(root):
    """Each unit's depth, level and containers."""
    found = []
    for unit in root.iter("archdesc", "c"):
        containers = [
            ((node.get("type") or node.get("localtype") or "").lower().replace(" ", "-"), text)
            for node in unit.findall("did/container")
            if (text := " ".join("".join(node.itertext()).split()))
        ]
        level = unit.get("level", "").replace("otherlevel", "")
        found.append((len(unit.xpath("ancestor::c | ancestor::archdesc")), level, containers))
    return found


@pytest.mark.parametrize(("name", "units"), FILES)
def test_a_finding_aid_keeps_its_units_words_tree_and_containers(tmp_path, name, units):
    path = SAMPLE if name == "sample" else shared(f"corpus/ead/{name}")
    source, records = parse(path), list(marcamc.read(path))
    assert len(records) == units
    wanted = " or ".join(f"ancestor::{note}" for note in ("unittitle", *NOTES))
    expected = words(source.xpath(f"//archdesc//text()[{wanted}]"))
    kept = words(part.value for found in records for field in found.fields for part in field.subfields)
    assert (expected - kept).total() <= 0.02 * expected.total()

    assert marcamc.write(records, tmp_path / "all.mrc").ok
    assert codes(marcamc.validate(tmp_path / "all.mrc"), "error") == []
    marcamc.write(records, tmp_path / "ead", to_format="ead", include_private=True)
    [written] = (tmp_path / "ead").iterdir()
    again = parse(written, validate=True)
    assert outline(again) == outline(source)
    assert (expected - words(again.xpath("//text() | //@label"))).total() <= 0.02 * expected.total()


def flavoured(tmp_path, destination, records):
    report = marcamc.write(records, tmp_path / "ead", to_format="ead", destination=destination)
    [path] = (tmp_path / "ead").iterdir()
    return path, report


REPEATS = [
    "001 r1", "099 ## $aMS 1", "245 00 $aPapers$f1900", "041 ## $aeng$ager", "546 ## $aSome German.",
    "300 ## $aseveral maps", "300 ## $a1,200 items", "300 ## $3Copies$a2 reels",
    "520 3# $aAbstract.", "520 2# $aFirst.", "520 2# $aSecond.",
    "506 ## $aClosed until 2050.", "506 ## $aFilm is open.",
    "555 ## $aList.$uhttp://a.example/list", "555 ## $aIndex.", "656 #7 $aMillers.$2local",
    "700 1# $aLund, Per,$edonor.",
    "852 ## $cStack 4$jRG 7", "852 ## $3Containers$cBox 1, Folder 9, Folder 10, Box 2",
    "856 41 $uhttp://a.example/scan",
]  # fmt: skip


def test_atom_gets_one_element_of_a_kind_and_no_namespace(tmp_path):
    path, _ = flavoured(tmp_path, "atom", [record(*REPEATS)])
    text, root = path.read_text("utf-8"), parse(path)
    assert "<!DOCTYPE ead PUBLIC" in text and "xmlns" not in text and "xlink" not in text
    repeated = Counter(node.tag for node in root.xpath("archdesc/* | archdesc/did/*"))
    assert [name for name, times in repeated.items() if times > 1] == ["container"]
    assert root.xpath("//scopecontent/p/text()") == ["Abstract.", "First.", "Second."]
    assert root.xpath("//accessrestrict/p/text()") == ["Closed until 2050.", "Film is open."]
    assert [node.tag for node in root.find(".//physdesc")] == ["extent", "lb", "extent", "lb", "extent"]
    assert set(root.xpath("//container/@parent")) == set(root.xpath("//physloc/@id")) != set()
    assert [node.tail for node in root.iter("language")] == [None, None]
    assert root.xpath("//dao | //occupation | //abstract | //unitid/@type") == []
    notes = root.xpath("string(//odd)")
    assert all(part in notes for part in ("http://a.example/scan", "Millers", "RG 7"))


def test_archivesspace_gets_a_numeric_extent_titled_links_and_chained_containers(tmp_path):
    path, report = flavoured(tmp_path, "archivesspace", [record(*REPEATS)])
    root = parse(path, validate=True)
    assert root.xpath("//extent/text()") == ["1200 items", "1,200 items", "2 reels"]
    assert "Extent: several maps" in root.xpath("//odd/p/text()")
    assert root.xpath("//unitid/text() | //@role | //dao/@*[local-name() = 'title']") == [
        "MS 1",
        "Papers",
        "dnr",
    ]
    values = {node.get("id"): node.text for node in root.iter("container")}
    chains = [(values.get(node.get("parent")), node.text) for node in root.iter("container")]
    assert chains == [(None, "1"), ("1", "9"), (None, "1"), ("1", "10"), (None, "2")]
    assert codes(report, "warning") == []


def test_archivesspace_is_given_no_invented_extent(tmp_path):
    given = record("001 r1", "245 00 $aX", "300 ## $asome boxes")
    report = marcamc.write([given], tmp_path / "ead", to_format="ead", destination="archivesspace")
    assert (report.written, codes(report)) == (0, ["DST010"])


def test_koha_takes_no_ead(tmp_path):
    with pytest.raises(marcamc.MarcamcError, match="does not load ead"):
        flavoured(tmp_path, "koha", [record(*REPEATS)])
