"""A site's own profile."""

from pathlib import Path

import pytest

import marcamc
from tests.validation.records import AMC, fixed, found, heading, leader, varied

VERSION_1 = Path(__file__).parent / "data" / "profile-v1.toml"


def profile(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "site.toml"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("changes", "findings"),
    [
        (["548 2# $aX$bY$bZ", "852 ## $aSociety$yIn place", leader(17, "K")], []),
        (["548 4# $aX"], ["VAL003 548 error"]),
        (["548 ## $aX", "548 ## $aY"], ["VAL002 548 error"]),
        (["852 ## $aSociety$aAnnex"], ["VAL005 852 error"]),
        (["506"], ["VAL063 506 error"]),
        (["LKR ## $aX"], ["VAL010 LKR warning"]),
    ],
)
def test_a_version_1_profile_adds_fields_and_regrades(changes, findings):
    assert found(varied(*changes), VERSION_1) == findings


@pytest.mark.parametrize(
    ("changes", "findings"),
    [
        (["548 ## $aX$bY", "548 ## $aZ", "549 ## $aX", "852 ## $bVault", "650 #7 $aX$2ehsterms"], []),
        (["549 ## $bX"], ["VAL004 549 error"]),
        (["506"], ["VAL064 506 error"]),
        (["099 ## $bX"], ["VAL064 099 error"]),
        (["100", "245 00 $aX"], ["VAL064 1XX error"]),
        ([fixed(35, "|||")], ["VAL064 008 error"]),
        (["651 #4 $aOhio"], ["VAL065 651 error"]),
        (["852 ## $bAttic"], ["VAL065 852 error"]),
        (["949 ## $aX"], ["VAL100 949 warning"]),
    ],
)
def test_a_profile_requires_and_restricts_by_address(changes, findings):
    assert found(varied(*changes), VERSION_1.with_name("profile-v1-required.toml")) == findings


def test_authority_records_have_requirements_of_their_own():
    site = VERSION_1.with_name("profile-v1-required.toml")
    assert found(heading("s1", "150 ## $aMills"), site) == ["VAL064 670 error"]


def test_authority_records_have_local_fields_of_their_own():
    assert found(heading("s1", "150 ## $aMills", "LKR 12 $qX"), VERSION_1) == []


def test_a_profile_leaves_the_shipped_tables_alone():
    assert found(varied("548 ## $aX"), VERSION_1) == []
    assert found(varied("548 ## $aX")) == ["VAL001 548 error"]


def test_without_a_base_the_leader_still_chooses(tmp_path):
    site = profile(tmp_path, "[fields.856]\n[fields.949]\nsubfields = 'a'")
    assert found(varied(f"LDR {AMC}", "851 ## $aX", "856 40 $uhttp://a.example"), site) == []
    assert found(varied("949 ## $bX"), site) == ["VAL004 949 error"]


def test_grades_reach_a_readers_findings(tmp_path):
    path = tmp_path / "in.xml"
    marcamc.write([varied()], path)
    path.write_bytes(path.read_bytes().replace(b" u 4500", b"^u^4500"))
    assert found(path) == ["MRC009 LDR warning"]
    assert found(path, profile(tmp_path, "[checks]\nMRC009 = 'off'")) == []
    assert not marcamc.validate(path, profile(tmp_path, "[checks]\nmrc009 = 'error'")).ok


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_profile_may_be_saved_as_notepad_saves_it(tmp_path, encoding):
    site = profile(tmp_path, "[fields.548]\r\nname = 'Priorité'\r\nsubfields = 'a'\r\n", encoding)
    [finding] = marcamc.validate(varied("548 ## $bX"), site).diagnostics
    assert "Priorité" in finding.message


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("version = 2", "reads version 1"),
        ("[checks", "not TOML"),
        ("[check]", 'Did you mean "checks"'),
        ("base = 'dax'", "not a shipped profile"),
        ("rules = 'dacs'", "must be a list"),
        ("[checks]\nVAL999 = 'off'", "VAL999"),
        ("[checks]\nVAL001 = false", "a grade for VAL001"),
        ("required = ['245/06']", "has subfields, not positions"),
        ("required = '245'", "must be a list"),
        ("[values]\n'650/ind2' = [0]", "must be text"),
        ("[values]\n'650/ind2' = []", "is empty"),
        ("[importer]", "not a key of a profile"),
        ("[fields.54]", "not a tag"),
        ("[fields]\n548 = 'x'", "must be a table"),
        ("[fields.548]\nsubfields = 'abc'", "a b+ 9"),
        ("[fields.548]\nfirst = '9-0'", "# 0 1"),
        ("[fields.548]\nrepeatable = 'no'", "true or false"),
    ],
)
def test_a_faulty_profile_is_refused_with_the_cause(tmp_path, text, said):
    with pytest.raises(marcamc.MarcamcError, match="VAL090") as refusal:
        marcamc.validate(varied(), profile(tmp_path, text))
    assert said in str(refusal.value) and "site.toml" in str(refusal.value)


def test_a_mistyped_name_is_offered_the_nearest():
    with pytest.raises(marcamc.MarcamcError, match='Did you mean "archivesspace"'):
        marcamc.validate(varied(), "archivespace")


def test_a_huge_file_is_no_profile(tmp_path):
    with pytest.raises(marcamc.MarcamcError, match="RUN009"):
        marcamc.validate(varied(), profile(tmp_path, "#" * 5_000_001))


def test_the_report_names_the_profile():
    names = [marcamc.validate([], profile).profile for profile in ("dacs", VERSION_1, None)]
    assert names == ["dacs", "profile-v1.toml", "marc21 or amc, by each record's leader"]
