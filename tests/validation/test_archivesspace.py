"""What ArchivesSpace's importer would refuse or drop."""

import pytest

from tests.validation.records import fixed, found, varied

UNDATED = "245 10 $aQuill papers."
CASES = [
    ("VAL070 245", [UNDATED, fixed(6, "q"), "260 ## $c1900"], [UNDATED, fixed(6, "q"), "264 #0 $c1900"]),
    ("VAL070 245", [UNDATED, fixed(6, "nuuuuuuuu")], [UNDATED]),
    ("VAL070 245", ["245 10 $aX,$f1946-1889."], ["245 10 $aX,$f1889-1946."]),
    ("VAL070 300", ["300"], ["300 ## $a12 boxes"]),
    ("VAL071 300", ["300 ## $a12$fboxes"], ["300 ## $a4.5$fcubic feet"]),
    ("VAL071 300", ["300 ## $a4$fLinear Feet"], ["300 ## $a14$freels."]),
    ("VAL071 300", ["300 ## $aca. 4$flinear feet"], ["300 ## $a1,200 items"]),
    ("VAL071 300", ["300 ## $aabout 4 boxes"], ["300 ## $a.5 linear ft."]),
    ("VAL072 856", ["856 40 $uhttp://a.example", "856 40 $uhttp://b.example"], ["005 20240229101500.0"]),
    ("VAL072 520", ["520 8# $aX"], ["520 3# $aX"]),
    ("VAL072 246", ["246 33 $aX"], ["246 30 $aX"]),
    ("VAL072 852", ["852 ## $aSociety$jMS 1"], ["852 ## $jMS 1"]),
    ("VAL073 245", ["245 10 $kPapers,$f1889-1946."], ["245 10 $aQuill$kpapers,$f1889-1946."]),
    ("VAL073 099", ["099"], ["099", "050 #4 $aF497"]),
    ("VAL070 099", [f"099 ## $a{'M' * 25}$a{'S' * 25}"], [f"099 ## $a{'M' * 50}"]),
    ("VAL070 505", ["505 00 $tLetters --$tDiaries"], ["505 0# $aLetters -- Diaries"]),
    ("VAL070 650", ["650 #7 $aMills$2fast "], ["650 #7 $aMills$2fast"]),
    ("VAL070 752", ["752 ## $aCanada"], ["752 ## $aCanada$2naf"]),
    ("VAL072 555", ["555 0# $aInventory."], ["584 ## $aYearly."]),
    ("VAL072 949", ["949 ## $aX"], ["003 XxEHS"]),
    ("VAL072 650", ["650 #0 $aMills$0http://a.example/1"], ["650 #0 $aMills$zOhio"]),
    ("VAL072 050", ["050 #4 $aF497"], ["852 ## $jMS 1"]),
    ("VAL059 541", ["541 0# $aDonor"], ["541 1# $aDonor"]),
    ("VAL059 583", ["583 ## $aAppraised$xWorth little"], ["583 ## $aAppraised$zKept whole"]),
]


@pytest.mark.parametrize(("finding", "faulty", "sound"), CASES)
def test_a_trap_is_reported_on_request_and_its_near_miss_is_not(finding, faulty, sound):
    assert found(varied(*faulty), "archivesspace") == [f"{finding} warning"]
    assert found(varied(*sound), "archivesspace") == []
    assert found(varied(*faulty), "marc21") == []


@pytest.mark.parametrize(
    ("finding", "changes"),
    [
        ("VAL070 546", ["008"]),
        ("VAL070 656", ["656 #4 $aTeachers"]),
        ("VAL072 700", ["700 2# $aHarrowgate-Pell, L."]),
        ("VAL072 561", ["561 ## $aX$b1920"]),
        ("VAL073 008", [fixed(0, "      ")]),
    ],
)
def test_a_marc_fault_is_also_told_as_what_the_import_makes_of_it(finding, changes):
    assert f"{finding} warning" in found(varied(*changes), "archivesspace")


def test_identifiers_must_differ():
    assert found([varied(), varied("001 r2")], "archivesspace") == ["VAL070 099 warning"]
    assert found([varied(), varied("001 r2", "099", "852 ## $jMS 2")], "archivesspace") == []
