"""MARC 21 to AMC."""

import pytest

import marcamc
from marcamc.cataloguing import residue
from marcamc.cataloguing.dialects.downgrade import downgrade
from marcamc.cataloguing.dialects.upgrade import upgrade
from marcamc.cataloguing.privacy import public_fields
from marcamc.core.diagnostics import Log
from marcamc.core.record import Record, subfields
from tests.support import LEADER, SAMPLES, codes, lines, record, shared
from tests.validation.records import put


def downgraded(*fields, leader=LEADER):
    log = Log()
    return downgrade(record(*fields, leader=leader), log), [
        found.code for found in log.entries if found.tag != "LDR"
    ]


@pytest.mark.parametrize(
    ("new", "old"),
    [
        (
            "852 8# $aSociety$bAnnex$bVault$e1 Lane$cBay 2$hMS$i14$nohu$zAsk.",
            ["500 ## $aAsk.", "851 ## $aSociety$bAnnex, Vault$c1 Lane$eBay 2$fMS 14$gohu"],
        ),
        ("264 #0 $c1900", ["260 ## $c1900"]),
        ("246 30 $aLantern :$ba circular", ["740 0# $aLantern : a circular"]),
        ("250 ## $a2nd ed.", ["500 ## $aEdition statement: 2nd ed."]),
        ("653 ## $aLanterns", ["690 ## $aLanterns"]),
        ("650 #0 $aLanterns$vMaps.", ["650 #0 $aLanterns$xMaps."]),
        ("720 2# $aLeague", ["710 2# $aLeague"]),
        ("774 0# $tCase files", ["580 ## $aConstituent unit: Case files"]),
        ("856 42 $3Finding aid$uhttp://a.example", ["555 ## $3Finding aid$aOnline: http://a.example"]),
        ("506 1# $aClosed.$uhttp://a.example", ["506 ## $aClosed. http://a.example"]),
        ("041 0# $aeng$ager$hlat", ["041 0# $aengger$hlat"]),
    ],
)
def test_a_later_field_keeps_its_text_in_an_amc_field(new, old):
    result, told = downgraded(new)
    assert (lines(result), told) == (old, ["AMC011"])


def test_003_goes_to_035_so_that_links_still_resolve():
    assert lines(downgraded("001 c1", "003 XxEHS")[0]) == ["001 c1", "035 ## $a(XxEHS)c1"]


@pytest.mark.parametrize(
    ("field", "kept", "value"),
    [
        ("336 ## $atext", [], "text"),
        ("007 cr bn ", [], "cr bn"),
        ("650 #0 $aMills$0sh123", ["650 #0 $aMills"], "sh123"),
        ("852 ## $aSociety$xThief suspected$p3901", ["851 ## $aSociety"], "3901"),
        ("856 40 $uhttp://a.example$xPassword", ["530 ## $aOnline: http://a.example"], "Password"),
    ],
)
def test_what_is_dropped_is_named_in_a_warning(field, kept, value):
    log = Log()
    assert lines(downgrade(record(field), log)) == kept
    assert [value in found.message for found in log.entries if found.code == "AMC012"] == [True]


@pytest.mark.parametrize(
    ("field", "tag"), [("541 0# $aDonor", "541"), ("361 0# $aDonor", "561"), ("542 0# $aDonor", "583")]
)
def test_a_private_note_stays_marked_and_draws_a_warning(field, tag):
    result, told = downgraded(field)
    assert lines(result) == [f"{tag} 0# $aDonor"] and "VAL059" in told


def test_leader_and_008_take_amcs_codes():
    result, _ = downgraded(
        "008 240520t19501949xxua    a     001 0 eng d", leader=put(LEADER, 6, "am a2200000 i")
    )
    assert (str(result.leader)[6:9], str(result.leader)[18]) == ("bm ", " ")
    assert result.first("008") == "240520c19501949us      a           eng d"


def test_residue_survives_in_a_local_field():
    original = record("245 00 $aLanterns")
    residue.keep(original, "biblo", {"title": "LANTERNS"}, {"title": "Lanterns"})
    before = lines(original)
    old = downgrade(original, Log())
    assert [tag for tag, _ in old.pairs] == ["245", "987", "987"]  # the second is the AMC residue
    assert lines(upgrade(old, Log())) == before


def test_amc_records_stay_as_they_are(tmp_path):
    assert codes(marcamc.convert(SAMPLES / "amc" / "amc-1985.xml", tmp_path / "out.xml", dialect="amc")) == []


def test_todays_samples_become_sound_amc_and_come_back_sound(tmp_path):
    marcamc.convert(SAMPLES / "amc" / "collections.xml", tmp_path / "old.mrc", dialect="amc")
    assert codes(marcamc.validate(tmp_path / "old.mrc", "amc")) == []
    assert codes(marcamc.validate(tmp_path / "old.mrc", "dacs", dialect="marc21"), "error", "warning") == []


@pytest.mark.parametrize("name", ["cornell-exemplars.mrc", "loc-books-100.mrc", "traject-scripts.mrc"])
def test_every_word_of_real_records_is_kept_or_reported(name):
    path = shared(f"corpus/marc/general/{name}")
    for today in marcamc.read(path):
        texts = [(tag, value) for tag, body in today.pairs for code, value in subfields(body) if code != "6"]
        log = Log()
        kept = "".join(body for _, body in downgrade(today, log).pairs)
        dropped = {found.tag for found in log.entries if found.code == "AMC012"}
        assert [
            (tag, value) for tag, value in texts if value.strip() not in kept and tag not in dropped | {"880"}
        ] == []
    before, after = marcamc.validate(path), marcamc.validate(path, "amc", dialect="amc")
    assert "VAL009" not in codes(after) and set(codes(after, "error")) <= set(codes(before, "error"))


def test_changed_leader_is_reported():
    log = Log()
    assert downgrade(record("245 00 $aPapers"), log).leader[6:9] == "bc "
    assert ("AMC010", "LDR") in [(found.code, found.tag) for found in log.entries]


def test_a_copyright_note_that_is_not_marked_public_stays_private():
    fields = [("542", "  \x1faA holder"), ("542", "1 \x1faA public holder")]
    older = downgrade(Record("00000npcaa2200000 u 4500", fields), Log())
    assert public_fields(older.pairs) == [("540", "  \x1faA public holder")]
    assert older.first("583") == "  \x1faA holder"
