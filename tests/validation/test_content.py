"""Checks of content: a case that draws exactly its finding, and near misses that draw none."""

import pytest

from tests.validation.records import found, heading, varied

BOOK = [
    "LDR 00000nam a2200000 i 4500",
    "008 240311s1987    ohu           000 0 eng d",
    "040 ## $aXxEHS$beng",
    "245 10 $aMills :$ba history /$cO. Quill.",
    "300 ## $a90 p. :$bill. ;$c20 cm",
]
# The finding; the field that draws it; fields that each draw none.
CASES = [
    ("VAL100 710 warning", "710 2# $bArchives.", ["710 2# $aOhio.$bArchives.", "020 ## $c4.95"]),
    ("VAL100 500 warning", "500 ## $3Maps", ["502 ## $bPh. D.", "505 00 $tOne"]),
    ("VAL101 020 warning", "020 ## $a0-19-852663-5", ["020 ## $a0-19-852663-6 (pbk.) :", "020 ## $z123"]),
    ("VAL101 020 warning", "020 ## $a978019852663", ["020 ## $a080442957x", "020 ## $a0198526636 2 v."]),
    ("VAL101 022 warning", "022 ## $a0378-5954", ["022 ## $a0378-5955$y0378-5954"]),
    ("VAL101 490 warning", "490 0# $aStudies,$x0378-5956 ;$v4", ["490 0# $aStudies,$x0378-5955 ;$v4"]),
    ("VAL101 776 warning", "776 08 $z9780198526637", ["776 08 $z9780198526636"]),
    ("VAL101 024 warning", "024 1# $a036000291453", ["024 1# $a036000291452", "024 8# $a1"]),
    ("VAL101 024 warning", "024 2# $aM230671188", ["024 2# $aM230671187", "024 3# $a4006381333931"]),
    ("VAL102 010 warning", "010 ## $a8712345", ["010 ## $a   87012345 //r92", "010 ## $asn 87-123"]),
    ("VAL103 650 warning", "650 #7 $aMills$2fsat", ["650 #7 $aMills$2fast", "650 #7 $aX$2yso/fin"]),
    ("VAL103 655 warning", "655 #7 $aMaps$2LCGFT", ["655 #7 $aMaps$2lcgft.", "082 04 $a621$223"]),
    ("VAL104 655 info", "655 #7 $aMaps$2ourlist", ["690 #7 $aMaps$2ourlist"]),
    ("VAL105 338 warning", "338 ## $asheet$bnc$2rdacarrier", ["338 ## $asheet$avolume$bnc$bnb$2rdacarrier"]),
    ("VAL105 337 warning", "337 ## $aaudio$2rdacontent", ["337 ## $aaudio$2isbdmedia"]),
    ("VAL105 336 warning", "336 ## $atxet$2rdacontent", ["336 ## $atexte$btxt$2rdacontent/fre"]),
    ("VAL106 008 warning", "260 ## $cc1978.", ["260 ## $c1987, c1978.", "260 ## $c1978 [i.e. 1987]"]),
    ("VAL106 008 warning", "264 #1 $c[1988]", ["264 #1 $c1407", "264 #1 $c[1988?]"]),
    ("VAL107 490 warning", "490 1# $aStudies", ["490 0# $aStudies"]),
    ("VAL108 041 warning", "041 0# $aeng$hger", ["041 0# $aeng$ager$hger", "041 ## $aeng$hger"]),
    ("VAL109 700 warning", "700 0# $aPell, Lucy.", ["700 0# $aJohn,$cKing", "700 0# $aJohn, of Ely"]),
    ("VAL110 856 warning", "856 40 $ahttp://a.example/x", ["856 4# $awww.a.example$fx.htm"]),
    ("VAL111 520 warning", "520 ## $aM\ufffdller's mill", ["520 ## $a¿Müller?"]),
    ("VAL111 520 warning", "520 ## $aMills &amp; dams", ["520 ## $aMills & dams; R&D;"]),
    ("VAL112 650 warning", "650 #0 $aMills |z Ohio", ["520 ## $aǂkhomani songs | a list", "949 ## $aX ‡b Y"]),
    ("VAL112 500 warning", "500 ## $aSigned. ǂ5 XxEHS", ["500 ## $aSigned ‡ in ink."]),
    ("VAL113 245 warning", "245 10 $aMills /$cO. Quill :$ba history.", ["245 10 $aMills.$nPart 1,$pOhio."]),
    ("VAL113 650 warning", "650 #0 $zOhio$aMills", ["700 1# $iSequel:$aPell, L."]),
    ("VAL114 245 warning", "245 10 $aMills$ba history", ["245 10 $aA$h[map] =$bB", "245 10 $aO?$bX"]),
    ("VAL114 300 warning", "300 ## $a90 p.$c20 cm", ["300 ## $3v. 1$a90 p. ;$c20 cm"]),
    ("VAL044 245 warning", "245 10 $aThe Pasture", ["245 10 $aThe Pas, Manitoba", "245 14 $aThe Dalles"]),
]  # fmt: skip


def book(*changes):
    tags = {line[:3] for line in changes}
    return varied(*[line for line in BOOK if line[:3] not in tags], *changes)


@pytest.mark.parametrize(("finding", "faulty", "sound"), CASES)
def test_a_fault_draws_its_finding_and_a_near_miss_none(finding, faulty, sound):
    assert found(book(faulty)) == [finding]
    assert [found(book(line)) for line in sound] == [[] for _ in sound]


@pytest.mark.parametrize(
    ("text", "findings"),
    [
        ("Mills :$ba history", ["VAL112 500 warning"]),
        ("Sold for $5, or US$a few.", []),
        ("Micro$oft", []),
        ("If $n = 3$ and $x$ is odd", []),
    ],
)
def test_a_dollar_is_told_from_a_delimiter(text, findings):
    record = book("500 ## $aX")
    record["500"]["a"] = text
    assert found(record) == findings


@pytest.mark.parametrize(
    "changes",
    [
        ["490 1# $aStudies", "830 #0 $aStudies."],
        ["LDR 00000nam a2200000 c 4500", "245 10 $aMills$ba history$cO. Quill"],
        ["040 ## $aXxEHS$bfre", "336 ## $atexte$btxt$2rdacontent"],
        ["260 ## $c1901.", "533 ## $aMicrofilm.$d1987."],
        ["245 10 $aThe Narrows at dawn", "651 #0 $aThe Narrows (Ohio)"],
        [
            "245 10 $aMills$zFrom the cover",
            "341 0# $avisual$hflashing$7x",
            "506 ## $aOpen$0(X)1",
            "060 #4 $aW1",
        ],
    ],
)
def test_the_rest_of_a_record_can_make_a_field_sound(changes):
    assert found(book(*changes)) == []


def test_undated_material_lets_008_be_wider_but_not_narrower():
    assert found(varied("245 10 $aPapers,$f1900-1910, undated.")) == []
    assert found(varied("245 10 $aPapers,$f1900-1950 and undated.")) == ["VAL023 008 warning"]


@pytest.mark.parametrize(
    ("line", "findings"),
    [
        ("450 ## $xHistory", ["VAL100 450 warning"]),
        ("010 ## $ash 85085454 ", []),
        ("024 7# $a0000 0001 2281 955X$2isni", []),
        ("024 7# $a0000 0001 2281 9551$2isni", ["VAL101 024 warning"]),
        ("368 ## $iType:$aMills$2lcsh", []),
        ("780 #0 $xMills", []),
    ],
)
def test_authority_records_have_their_content_checked(line, findings):
    assert found(heading("s1", "150 ## $aMills", line)) == findings
