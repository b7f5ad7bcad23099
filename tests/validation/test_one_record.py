"""Each check on one record: a case that draws exactly its finding, and a near miss that draws none."""

import pytest

import marcamc
from tests.validation.records import AMC, AUTHORITY, FIXED, fixed, found, heading, leader, put, varied

BOOK = leader(6, "tm")
BOOK_FIXED = put(FIXED, 29, "000 0")
UNDATED = "245 10 $aQuill papers."
MAP = put(FIXED, 18, "a   bd a     0   ")

# The finding; the changes that draw it; the changes that must not.
CASES = [
    (
        "VAL001 548 error",
        ["548 ## $aX", "548 ## $aY"],
        ["049 ## $aX", "590 99 $zX", "699 ## $a", "949 ## $A1"],
    ),
    ("VAL001 24S error", ["24S ## $aX"], ["090 ## $aX$aY"]),
    ("VAL002 040 error", ["040 ## $aX", "040 ## $aX"], ["043 ## $an-us---", "043 ## $an-us-oh"]),
    ("VAL003 520 error", ["520 5# $aX"], ["520 8# $aX"]),
    ("VAL003 656 error", ["656 ## $aX$2lcsh"], ["656 #7 $aX$2lcsh"]),
    ("VAL004 351 error", ["351 ## $aX$zY$QZ"], ["351 ## $aX$9Y"]),
    ("VAL005 541 error", ["541 1# $aX$aY"], ["541 1# $n1$obox$n2$oreels"]),
    ("VAL006 851 warning", ["851 99 $aX$qY"], [f"LDR {AMC}", "851 ## $aX", "002 x", "039 0# $a2"]),
    ("VAL007 700 warning", ["700 11 $aX"], [f"LDR {AMC}", "700 21 $aX", "100 10 $aY"]),
    ("VAL008 561 warning", ["561 ## $aX$b1920"], ["545 ## $aX$bY"]),
    ("VAL009 856 warning", [f"LDR {AMC}", "856 40 $uhttp://a.example"], [f"LDR {AMC}", "949 ## $aX"]),
    ("VAL010 LKR warning", ["LKR ## $aX", "LKR ## $aY"], ["796 1# $aX"]),
    ("VAL001 558 error", ["558 ## $aX"], ["599 ## $aX", "549 ## $aX", "219 ## $zX", "809 ## $6x$aX"]),
    ("VAL001 ABC error", ["ABC ## $aX"], []),
    ("VAL028 035 info", ["035 9# $aX"], ["035 ## $9X"]),
    ("VAL004 500 error", ["500 ## $aX$=Y"], ["500 ## $aX$9Y"]),
    ("VAL004 245 error", ["245 10 $yQuill papers"], []),
    ("VAL011 LDR error", [leader(6, "z")], []),
    ("VAL017 008 error", [fixed(23, "\x01")], []),
    ("VAL020 008 error", [UNDATED, fixed(6, "n        ")], [UNDATED, f"LDR {AMC}", fixed(6, "n        ")]),
    ("VAL023 008 warning", [fixed(11, "9999")], [fixed(11, "9999"), "245 10 $aX,$f1889-"]),
    ("VAL027 008 warning", [UNDATED, fixed(6, "r1950    ")], [UNDATED, fixed(6, "r1950uuuu")]),
    ("VAL027 008 warning", [UNDATED, f"LDR {AMC}", fixed(6, "d1934    ")], []),
    ("VAL034 040 warning", ["040 ## $aX$bengfre"], []),
    ("VAL036 045 error", ["045 ## $ax6x5"], ["045 ## $ax5x-$ax-x5"]),
    ("VAL049 300 warning", ["300 ## $3Letters"], []),
    ("VAL056 045 error", ["045 ## $a"], []),
    ("VAL056 500 error", ["500 ## $6$aX"], []),
    ("VAL011 LDR error", [leader(7, "x")], [leader(7, "s")]),
    ("VAL011 LDR error", [leader(17, "??")], [leader(17, "7i")]),
    ("VAL012 008 warning", [fixed(23, "p")], [f"LDR {AMC}", fixed(23, "p      c bad")]),
    ("VAL012 008 warning", [UNDATED, fixed(6, "c19501949")], [UNDATED, f"LDR {AMC}", fixed(6, "d19340505")]),
    ("VAL013 LDR warning", [leader(17, "K")], [leader(17, "7")]),
    ("VAL015 LDR warning", [leader(8, " ")], [leader(6, "tm "), f"008 {BOOK_FIXED}"]),
    ("VAL016 008 error", ["008"], [fixed(6, "|" * 34)]),
    ("VAL016 008 error", ["008 " + put(FIXED, 6, "x")[:39]], []),
    ("VAL017 008 error", [fixed(23, "x")], [fixed(23, "a")]),
    ("VAL017 008 error", [BOOK], [BOOK, f"008 {BOOK_FIXED}"]),
    ("VAL017 008 error", [leader(6, "e"), fixed(22, "xx", MAP)], [leader(6, "e"), f"008 {MAP}"]),
    ("VAL018 007 warning", ["007 hx afb---baca"], ["007 hd afb---baca", "007 cr_|||||||||||", "007 cr bn-"]),
    ("VAL018 007 warning", ["007 hd"], ["007 ta"]),
    ("VAL018 006 warning", ["006 m        u"], ["006 m     o  d        "]),
    ("VAL018 006 warning", ["006 m     x  d        "], []),
    ("VAL019 005 warning", ["005 20230229101500.0"], ["005 20240229101500.0"]),
    ("VAL019 008 warning", [fixed(0, "241311")], [fixed(0, "000229")]),
    ("VAL020 008 error", [fixed(6, "s")], [UNDATED, fixed(6, "s193u    ")]),
    ("VAL020 008 error", [fixed(6, "i1889    ")], [UNDATED, fixed(6, "i19201920")]),
    ("VAL020 008 error", [UNDATED, fixed(6, "e19341305")], [UNDATED, fixed(6, "e193405  ")]),
    ("VAL021 008 warning", [UNDATED, fixed(6, "s1852uuuu")], [UNDATED, fixed(6, "nuuuuuuuu")]),
    ("VAL022 008 error", [fixed(6, "i19461889")], [UNDATED, fixed(6, "i195019uu")]),
    ("VAL023 008 warning", [fixed(11, "1964")], [fixed(7, "188u19uu")]),
    ("VAL023 008 warning", [fixed(6, "nuuuuuuuu")], ["245 10 $aPapers,$fthe war years."]),
    ("VAL023 008 warning", ["245 10 $aX,$fca. 1900-1946."], ["245 10 $aX,$fca. 1890-1940s."]),
    (
        "VAL023 008 warning",
        ["245 10 $aX,$f1889-1946$g(bulk 1905-1930)", fixed(6, "k")],
        ["245 10 $aX,$f1889-1946$g(bulk 1905-1930)", fixed(6, "k19051930")],
    ),
    ("VAL024 245 warning", ["245 10 $aX$g(bulk 1905-1930)"], ["245 10 $aX,$f1889-1946$gbulk 1880s-1940s"]),
    ("VAL024 245 warning", ["245 10 $aX,$f1889-1946$gbulk 1905-1950"], []),
    ("VAL025 001 error", ["001 a", "001 a", f"008 {FIXED}", f"008 {FIXED}", UNDATED, UNDATED], []),
    ("VAL026 007 info", ["007 hdrafb---baca"], [f"LDR {AMC}", "007 hdrafb---baca"]),
    ("VAL030 008 error", [fixed(15, "zzu")], [fixed(15, "|||")]),
    ("VAL031 008 warning", [fixed(15, "us ")], [fixed(15, "ai ")]),
    ("VAL031 008 warning", [fixed(35, "scr")], [f"LDR {AMC}", fixed(35, "scr")]),
    ("VAL031 043 warning", ["043 ## $ae-ur-kz"], ["043 ## $aa-kz---"]),
    ("VAL032 008 error", [fixed(35, "enq"), "041 0# $aeng"], [fixed(35, "   ")]),
    ("VAL032 040 error", ["040 ## $aX$ben"], ["040 ## $aX$bfre"]),
    ("VAL032 041 error", ["041 0# $aen$ager"], ["041 07 $aen$2iso639-1"]),
    ("VAL033 043 error", ["043 ## $an-us"], ["043 ## $an-us---$bown$2local"]),
    ("VAL034 041 warning", ["041 0# $aengger"], [f"LDR {AMC}", "041 0# $aengger"]),
    ("VAL035 041 warning", ["041 0# $ager$aeng"], ["041 0# $ager$aeng", fixed(35, "mul")]),
    ("VAL036 045 error", ["045 ## $a1950"], ["045 ## $ax5x6$at-t-$aa0d9"]),
    ("VAL036 045 error", ["045 0# $b1950"], ["045 1# $bd19500101$bc0044$c25000"]),
    ("VAL036 045 error", ["045 2# $bd1889"], ["045 2# $bd1889$bd1946"]),
    ("VAL036 045 error", ["045 2# $bd1946$bd1889"], ["045 2# $bd19460505$bd1946"]),
    ("VAL036 045 error", ["045 2# $bd0014$bc0044"], ["045 2# $bc0300$bc0044"]),
    ("VAL037 700 warning", ["700 1# $aX$4author"], ["700 1# $aX$4aut$4http://id.example/relators/aut"]),
    ("VAL040 110 error", ["110 2# $aX"], ["710 2# $aX"]),
    ("VAL041 245 error", ["245"], ["245 10 $kPapers,$f1889-1946."]),
    ("VAL041 245 error", ["245 10 $f1889-1946."], []),
    ("VAL042 245 warning", ["100"], ["100", "245 00 $aX"]),
    ("VAL043 240 warning", ["100", "245 00 $aX", "240 10 $aY"], ["240 10 $aY"]),
    ("VAL044 245 warning", ["245 10 $aThe road"], ["245 14 $aThe road"]),
    ("VAL044 245 warning", ["245 14 $aRoad west"], ["245 10 $aDie hard"]),
    ("VAL044 245 warning", ["245 10 $aL'eau", fixed(35, "fre")], ["245 12 $aL'eau"]),
    ("VAL044 740 warning", ["740 0# $aA road"], ["245 13 $aal-Kitab", fixed(35, "ara")]),
    ("VAL045 655 error", ["655 #7 $aDiaries."], ["655 #4 $aDiaries."]),
    ("VAL046 650 warning", ["650 #0 $aX$2lcsh"], ["650 #7 $aX$2fast"]),
    ("VAL047 541 warning", ["541 1# $aX$h250 USD"], ["541 0# $aX$b1 Lane$h250 USD"]),
    ("VAL048 773 warning", [leader(7, "d")], [leader(7, "d"), "773 0# $tWhole"]),
    ("VAL049 300 warning", ["300 ## $a12"], ["300 ## $a12 boxes"]),
    (
        "VAL049 300 warning",
        ["300 ## $aboxes"],
        [leader(6, "am "), f"008 {BOOK_FIXED}", "300 ## $apages cm"],
    ),
    ("VAL050 500 error", ["500 ## $6880-01$aX"], ["500 ## $6880-01$aX", "880 ## $6500-01/(N$aЖ"]),
    ("VAL050 880 error", ["880 ## $6500-01$aЖ"], ["880 ## $6500-00/(2/r\u200f$aЖ"]),
    ("VAL050 880 error", ["880 ## $aЖ"], []),
    ("VAL050 500 error", ["500 ## $6880-01$aX", "880 ## $6520-01$aЖ"], []),
    ("VAL050 500 error", ["500 ## $6880-01.$aX", "880 ## $6500-01$aЖ"], []),
    ("VAL003 880 error", ["500 ## $6880-01$aX", "880 1# $6500-01$aЖ"], []),
    ("VAL003 500 error", ["500 1# $6880-01$aX", "880 1# $6500-01$aЖ"], []),
    ("VAL053 600 warning", ["600 10 $aX,$d1946-1871."], ["600 00 $aPlato,$d428-347 B.C."]),
    ("VAL053 700 warning", ["700 1# $aX,$d1946 May 5–1871 June 1"], ["700 1# $aX,$d1871 May 5-1946"]),
    ("VAL054 856 warning", ["856 40 $uwww.example.org"], ["856 40 $uurn:isbn:1-931666-22-9"]),
    ("VAL055 650 warning", ["650 #0 $aX"] * 3, ["650 #0 $aX", "650 #0 $aY"]),
    ("VAL056 500 error", ["500 ## "], ["500 ## $a0"]),
    ("VAL056 650 error", ["650 #0 $aX$x $zY"], []),
    ("VAL056 003 error", ["003  "], []),
    ("VAL057 520 error", ["520 ## $aOne\ntwo"], ["520 ## $a\x98The \x9cone\xa0two"]),
    ("VAL057 520 error", ["520 ## $aOne\x1etwo"], []),
    ("VAL061 001 warning", ["001"], ["001 0"]),
]


@pytest.mark.parametrize(("finding", "changes"), [case[:2] for case in CASES])
def test_a_fault_draws_its_one_finding(finding, changes):
    assert found(varied(*changes)) == [finding]


@pytest.mark.parametrize("name", ["in.xml", "in.mrc"])
def test_each_fault_draws_the_same_finding_from_a_file(tmp_path, name):
    # Our writers would replace a control character. All the records have one 001, hence VAL060.
    cases = [case[:2] for case in CASES if all(line.isprintable() for line in case[1])]
    marcamc.write([varied(*changes) for _, changes in cases], tmp_path / name)
    told = [d for d in marcamc.validate(tmp_path / name).diagnostics if d.code != "VAL060"]
    assert [(d.location, f"{d.code} {d.tag} {d.severity}") for d in told] == [
        (f"record {number}", finding) for number, (finding, _) in enumerate(cases, 1)
    ]


@pytest.mark.parametrize(("finding", "changes"), [(case[0], case[2]) for case in CASES if case[2]])
def test_a_near_miss_draws_none(finding, changes):
    assert found(varied(*changes)) == []


def test_amc_is_a_finding_only_when_marc21_was_asked_for():
    old = varied(f"LDR {AMC}")
    assert found(old, "marc21") == ["VAL014 LDR warning"]
    assert found(old) == found(old, "amc") == []


def test_the_amc_profile_applies_whatever_the_leader_says():
    assert found(varied("851 ## $aX", "852 ## $aX"), "amc") == ["VAL009 852 warning"]


@pytest.mark.parametrize(
    ("lines", "findings"),
    [
        (["150 ## $aMills", "450 ## $aMill buildings", "750 #7 $aMoulins$2rvm"], []),
        (["450 ## $aMills"], ["VAL041 1XX error"]),
        (["150 ## $aMills", "151 ## $aMill Creek"], ["VAL040 151 error"]),
        (["150 ## $aMills", "245 00 $aMills"], ["VAL001 245 error"]),
        (["150 ## $aMills", "750 #7 $aMoulins"], ["VAL045 750 error"]),
    ],
)
@pytest.mark.parametrize("profile", [None, "amc", "dacs", "archivesspace"])
def test_authority_records_have_their_own_tables_under_every_profile(lines, findings, profile):
    assert found(heading("s1", *lines), profile) == findings


def test_an_authority_leader_has_its_own_codes():
    term = heading("s1", "150 ## $aMills")
    term.leader = put(AUTHORITY, 17, "7")
    assert found(term) == ["VAL011 LDR error"]
