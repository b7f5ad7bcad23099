"""Finding aids as other systems and countries encode them."""

import io

import pytest

import marcamc
from tests.ead.test_reading import SAMPLE, aid, component, read
from tests.ead.test_round_trip import outline, parse
from tests.support import lines

STYLES = {
    "<origination><persname normal='Roux, Jeanne, 1850-1921'>Jeanne Roux</persname></origination>": (
        "100 1# $aRoux, Jeanne,$d1850-1921"
    ),
    "<origination><persname normal='Holz, Anna'>Holz, Anna, 1870-1940</persname></origination>": (
        "100 1# $aHolz, Anna,$d1870-1940"
    ),
    "<physdesc>Peau <dimensions unit='mm'>310 x 200</dimensions></physdesc>": "300 ## $aPeau 310 x 200 mm",
    "<physdesc>2 m of records<lb/>40 photographs</physdesc>": "300 ## $a40 photographs",
    "<unitdate normal='1801/1900'/>": "245 00 $aPapers$f1801-1900",
    "<unitdate normal='18700101/18711231'/>": "245 00 $aPapers$f1870-01-01 to 1871-12-31",
    "<unitdate normal='1900-03-00/1950-00-00'>Edwardian on</unitdate>": "046 ## $k1900-03$l1950$2edtf",
    "<note type='levelOfDetail'><p>Full</p></note>": "500 ## $aFull$9odd: Level of detail",
    "<note><p>To 2050<footnote><p>By deed</p></footnote>.</p></note>": "500 ## $aTo 2050 [By deed].",
    "<geogname><part>Akron</part><geographiccoordinates>41,-81</geographiccoordinates></geogname>": (
        "651 #4 $aAkron (41,-81)"
    ),
}


@pytest.mark.parametrize(("did", "field"), STYLES.items())
def test_a_house_style_gives_its_field_and_valid_ead_again(tmp_path, did, field):
    records, _ = read(aid(did))
    assert field in lines(records[0])
    marcamc.write(records, tmp_path / "out", to_format="ead")
    assert outline(parse(tmp_path / "out" / "A.xml", validate=True)) == [(0, "collection", [])]


def test_an_open_range_in_a_dateset_is_not_closed_by_the_other_dates():
    dates = (
        "<unitdatestructured><dateset><datesingle standarddate='1890'>1890</datesingle>"
        "<daterange><fromdate standarddate='1950'>1950</fromdate></daterange></dateset></unitdatestructured>"
    )
    (record,), _ = read(aid(dates))
    assert (record["008"].data[7:15], record.get("046")) == ("18909999", None)


def test_an_entityref_gives_the_address_that_its_entity_names():
    doctype = '<!DOCTYPE ead [<!NOTATION j SYSTEM "j"><!ENTITY one SYSTEM "http://a.example/1.jpg" NDATA j>]>'
    (record,), _ = read(doctype + aid("<dao entityref='one'/>"))
    assert record["856"]["u"] == "http://a.example/1.jpg"


def test_attributes_with_data_are_counted_and_markup_is_not():
    did = (
        "<unitid type='ancienne cote' encodinganalog='3.1.1'>7</unitid>"
        "<unitdate certainty='circa' era='ce' normal='1900'>1900</unitdate>"
        "<origination label='Creator'><persname normal='Roux, Jeanne'>Mme Roux</persname></origination>"
    )
    note = "<odd id='n1'><p render='bold'>To <persname authfilenumber='12'>Berg</persname></p></odd>"
    attributes = "level='file' script='Cyrl'"
    _, report = read(aid(did, f"<dsc>{component('Letters', note, attributes)}</dsc>"))
    assert set(report.tallies["parts of EAD left out"]) == {
        "unitid/@type", "unitdate/@certainty", "persname/@normal", "persname/@authfilenumber", "c/@script",
    }  # fmt: skip


def test_a_folder_may_be_named_as_ead():
    assert marcamc.convert(SAMPLE.parent, io.BytesIO(), from_format="ead", to_format="mrk").written == 8


def test_workers_write_the_same_finding_aid(tmp_path):
    parts = "".join(component(f"Folder {number}") for number in range(2500))
    records, _ = read(aid(rest=f"<dsc>{parts}</dsc>"))
    marcamc.write(records, tmp_path / "in.mrc")
    for jobs in (1, 2):
        marcamc.convert(tmp_path / "in.mrc", tmp_path / str(jobs), to_format="ead", jobs=jobs)
    assert (tmp_path / "1" / "A.xml").read_bytes() == (tmp_path / "2" / "A.xml").read_bytes()
