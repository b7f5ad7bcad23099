"""AMC to MARC 21."""

import pytest

import marcamc
from marcamc.cataloguing.dialects.upgrade import upgrade
from marcamc.core.diagnostics import Log
from tests.support import SAMPLES, codes, lines, record, shared
from tests.validation.records import AMC, FIXED, heading, put

OLD = SAMPLES / "amc" / "amc-1985.xml"


def upgraded(*fields, leader=AMC):
    log = Log()
    return upgrade(record(*fields, leader=leader), log), [
        found.code for found in log.entries if found.tag != "LDR"
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "851 ## $3Maps$aSociety,$bAnnex,$c1 Lane$dU.S.A.$eBay 2$fMS 1$gohu",
            ["852 ## $3Maps$aSociety,$bAnnex,$e1 Lane, U.S.A.$cBay 2$jMS 1$nohu"],
        ),
        ("851 ## $aSociety$dCanada", ["852 ## $aSociety$eCanada"]),
        ("755 ## $aTintypes$zOhio$2gmgpc", ["655 #7 $aTintypes$zOhio$2gmgpc"]),
        ("755 ## $aTintypes", ["655 #4 $aTintypes"]),
        ("871 20 $j110/1$aLantern League.$bCouncil", ["500 ## $aVariant name: Lantern League. Council"]),
        ("265 ## $aBox 4, Tarnwick", ["037 ## $bBox 4, Tarnwick"]),
        (
            "440 #4 $aThe papers.$pMaps ;$v3",
            ["490 1# $aThe papers. Maps ;$v3", "830 #4 $aThe papers.$pMaps ;$v3"],
        ),
        ("302 ## $a120", ["300 ## $a120 pages"]),
        ("304 ## $a3 ft.", ["300 ## $a3 ft."]),
        ("543 ## $aAsked in 1970.", ["583 ## $aAsked in 1970."]),
        ("523 ## $aCovers 1900;$bgathered 1950.", ["500 ## $aCovers 1900; gathered 1950."]),
        ("840 #0 $aPapers$v3", ["830 #0 $aPapers$v3"]),
        ("561 ## $3Maps$aGathered,$b1914.", ["561 ## $3Maps$aGathered, 1914."]),
        ("520 ## $aLetters.$bLonger.$zDealer.", ["520 ## $aLetters. Dealer.$bLonger."]),
        ("600 20 $aHarrowgate-Pell, L.", ["600 10 $aHarrowgate-Pell, L."]),
        ("110 21 $aLeague.", ["110 2# $aLeague."]),
        ("700 23 $aHarrowgate-Pell, L.", ["700 1# $aHarrowgate-Pell, L."]),
        ("740 #1 $aThe circular.", ["740 4# $aThe circular."]),
        ("260 01 $aTarnwick", ["260 ## $aTarnwick"]),
        ("535 0# $aSociety", ["535 1# $aSociety"]),
        ("041 1# $aengger$hfrelat", ["041 1# $aeng$ager$hfre$hlat"]),
        ("880 ## $6851-01$aОбщество$fMS 1", ["880 ## $6852-01$aОбщество$jMS 1"]),
    ],
)
def test_an_obsolete_field_is_brought_up_to_date_and_reported(old, new):
    result, told = upgraded(old)
    assert (lines(result), told) == (new, ["AMC002"])


@pytest.mark.parametrize(
    "field",
    [
        "545 ## $aBorn.$bMore.",
        "541 ## $aDonor$b1 Lane",
        "710 22 $aLeague.",
        "041 07 $aengger$2local",
        "590 ## $zX",
        "987 ## $aX",
    ],
)
def test_what_is_still_current_is_untouched(field):
    result, told = upgraded(field)
    assert (lines(result), told) == ([field], [])


@pytest.mark.parametrize("field", ["002 map", "039 0# $a2$b3"])
def test_a_dropped_field_stays_in_the_report(field):
    log = Log()
    assert lines(upgrade(record(field), log)) == []
    assert [(found.severity, field in found.message) for found in log.entries] == [("warning", True)]


def test_what_has_no_exact_successor_draws_a_warning():
    result, told = upgraded("043 ## $ae-ur-kz", "535 3# $aSociety")
    assert lines(result) == ["043 ## $ae-ur-kz", "535 1# $aSociety"]
    assert sorted(told) == ["AMC002", "AMC004", "AMC005"]


@pytest.mark.parametrize(
    ("level", "old", "kind", "new"),
    [
        ("c", "850612i18611913us      p      c bcdeng a", "pca", "850612i18611913xxu     r           eng d"),
        ("d", "850612c19131912cn      t           eng  ", "pda", "850612t19131912xxc                 eng  "),
        ("c", "850612n        xx                  eng d", "pca", "850612nuuuuuuuuxx                  eng d"),
        ("c", "850612d18611913us                  eng d", "pca", "850612d18611913xxu                 eng d"),
        ("m", "850612d19340505uk      a        b  eng n", "tma", "850612e19340505xxk     a     000 0 eng d"),
    ],
)
def test_leader_and_008_take_todays_codes(level, old, kind, new):
    result, told = upgraded(f"008 {old}", leader=put(AMC, 7, level))
    assert (str(result.leader)[6:9], result.first("008"), told) == (kind, new, ["AMC001"])


def test_a_serials_type_of_date_keeps_its_sense():
    fixed = put(FIXED, 6, "d19011912")
    assert upgraded(f"008 {fixed}", leader=put(AMC, 6, "as"))[0].first("008")[6] == "d"


def test_a_field_with_a_new_tag_moves_to_its_place():
    result, _ = upgraded("500 ## $aA", "655 #4 $aB", "700 1# $aC", "755 ## $aD", "755 ## $aB", "870 10 $aE")
    assert [line[:3] + line[-1] for line in lines(result)] == ["500A", "500E", "655B", "655D", "700C"]


@pytest.mark.parametrize("dialect", ["marc21", "amc"])
def test_authority_holdings_and_unimarc_records_are_left_alone(tmp_path, dialect):
    others = [heading("s1", "100 21 $aPell, L.", "260 ## $aX"), record("851 ## $aX", leader=put(AMC, 6, "x"))]
    others.append(record("200 1# $aStoria", "700 #1 $aPell", leader=put(AMC, 6, "am")))
    report = marcamc.write(others, tmp_path / "out.xml", dialect=dialect)
    assert codes(report) == ["MRC036"]
    assert [lines(one) for one in marcamc.read(tmp_path / "out.xml")] == [lines(one) for one in others]


def test_the_upgraded_samples_are_sound_marc_21_and_need_no_second_upgrade(tmp_path):
    marcamc.convert(OLD, tmp_path / "new.mrc", dialect="marc21")
    assert codes(marcamc.validate(tmp_path / "new.mrc", "marc21"), "error", "warning") == []
    assert codes(marcamc.convert(tmp_path / "new.mrc", tmp_path / "again.mrc", dialect="marc21")) == []
    assert (tmp_path / "again.mrc").read_bytes() == (tmp_path / "new.mrc").read_bytes()


def test_real_archival_records_lose_their_obsolete_parts_and_gain_no_error():
    path = shared("corpus/marc/archival/bentley-raw.xml")
    before, after = (marcamc.validate(path, "marc21", dialect=dialect) for dialect in (None, "marc21"))
    assert "VAL012" in codes(before) and not {"VAL006", "VAL008", "VAL012", "VAL034"} & set(codes(after))
    assert after.errors <= before.errors


def test_dropped_field_is_reported():
    made, found = upgraded("039 0# $a2$b3")
    assert (lines(made, "039"), found) == ([], ["AMC003"])
