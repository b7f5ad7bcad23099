"""Shared numbers, links between records, and what a part inherits."""

import pytest

import marcamc
from tests.support import record
from tests.validation.records import fixed, found, heading, leader, varied


def part(number, host, *changes):
    return varied(f"001 {number}", f"773 0# $w{host}", *changes)


def test_two_records_may_not_share_a_number():
    report = marcamc.validate([varied(), varied("001 r2"), varied()])
    [finding] = report.diagnostics
    assert (finding.code, finding.severity, finding.location) == ("VAL060", "error", "record 3")
    assert "record 1" in finding.message


def test_a_number_may_recur_under_another_organization_or_in_an_authority_record():
    assert found([varied("003 A"), varied("003 B"), varied(), heading("r1", "150 ## $aMills")]) == []


def test_a_number_shared_between_files_is_only_a_warning(tmp_path):
    for name in "ab":
        marcamc.write([varied()], tmp_path / f"{name}.mrc")
    assert found(tmp_path) == ["RUN015 001 warning"]


@pytest.mark.parametrize(
    ("host", "link"),
    [
        (["001 h1"], "h1"),
        (["001 h1", "003 XxEHS"], "(XxEHS)h1"),
        (["001 h1", "003 XxEHS"], "h1"),
        (["001 h1"], "(XxEHS)h1"),
        (["001 h1", "035 ## $a(OCoLC)ocm00012345"], "(OCoLC)12345"),
        (["001 ocm00012345", "003 OCoLC"], "(OCoLC)12345"),
        (["001 h1", "010 ## $a   85012345 "], "(DLC)85012345"),
        (["001 h1", "035 ## $a(CStRLIN)MIUV85-A263"], "(OCoLC)9$w(CStRLIN) miuv85-a263."),
    ],
)
def test_a_link_finds_its_record_wherever_that_stands(host, link):
    assert found([part("p1", link), varied(*host)]) == []


@pytest.mark.parametrize("link", ["773 0# $wh2", "774 0# $w(XxEHS)h2", "773 0# $w(Other)h1$wh2"])
def test_a_link_to_no_record_is_reported(link):
    assert found([varied("001 h1", "003 XxEHS"), varied(link)]) == [f"VAL051 {link[:3]} warning"]


def test_a_link_to_another_catalogue_passes_unless_the_input_has_records_from_it():
    link = varied("774 0# $w(Other)h1")
    assert found([varied("001 h1", "003 XxEHS"), link]) == []
    assert found([varied("001 h1", "003 XxEHS", "035 ## $a(Other)h7"), link]) == ["VAL051 774 warning"]


def test_a_catalogue_is_the_inputs_own_if_another_link_to_it_is_found():
    records = [varied("001 h1"), varied("001 p1", "773 0# $w(Ours)h1"), varied("773 0# $w(Ours)h2")]
    assert found(records) == ["VAL051 773 warning"]


def test_links_reach_across_the_files_of_a_run(tmp_path):
    marcamc.write([varied("001 h1")], tmp_path / "hosts.xml")
    marcamc.write([part("p1", "h1")], tmp_path / "parts.mrk")
    assert found(tmp_path) == []


@pytest.mark.parametrize("size", [1, 2, 1500])
def test_a_loop_of_any_length_is_one_finding(size):
    records = [part(f"n{number}", f"n{(number + 1) % size}") for number in range(size)]
    assert found([*records, part("leaf", "n0")]) == ["VAL052 773 error"]


def test_a_loop_through_773_and_774_is_found():
    assert len(found([varied("001 a", "773 0# $wb", "774 0# $wb"), varied("001 b")])) == 1


def test_links_both_ways_and_shared_hosts_are_no_loop():
    top = varied("001 top", "774 0# $wa", "774 0# $wb")
    both = varied("001 c", "773 0# $wa", "773 1# $wb")
    assert found([top, part("a", "top"), part("b", "top"), both]) == []


def test_a_part_that_carries_its_hosts_035_is_not_taken_for_the_host():
    shared = "035 ## $a(OCoLC)7"
    parts = [part(number, "(OCoLC)7", shared, "506") for number in ("p1", "p2")]
    assert found([*parts, varied("001 h1", shared)], "dacs") == []


@pytest.mark.parametrize(
    ("changes", "findings"),
    [
        (["245 10 $aX,$f1900-1950", fixed(7, "19001950")], ["VAL062 245 warning"]),
        (["245 10 $aX", fixed(7, "18501900")], ["VAL062 008 warning"]),
        (["245 10 $aX,$f1900-1940s", fixed(7, "1900194u")], []),
        (["245 10 $aX", fixed(7, "18uu1900")], []),
        (["245 10 $aX", "260 ## $c1880s-1940s.", fixed(7, "18801949")], []),
        (["245 10 $aX", "264 #0 $cca. 1885-1900.", fixed(7, "18851900")], []),
        (["245 10 $aX", "260 ## $c1850s-1940s.", fixed(7, "18501949")], ["VAL062 008 warning"]),
    ],
)
def test_a_parts_dates_lie_within_its_hosts(changes, findings):
    assert found([varied(), part("p1", "r1", *changes)]) == findings


@pytest.mark.parametrize(
    ("lacking", "tag", "substitute"),
    [
        (["099"], "099", "852 ## $aSociety$jMS 1"),
        (["524"], "852", "852 ## $aSociety"),
        (["245 10 $kPapers"], "264", "260 ## $c1889-1946"),
        (["300"], "300", "300 ## $a1 box"),
        (["520"], "520", "520 2# $aLetters"),
        (["506"], "506", "506 0# $aOpen"),
        ([fixed(35, "   ")], "546", "546 ## $aIn English."),
    ],
)
def test_each_element_of_the_dacs_minimum_is_asked_for(lacking, tag, substitute):
    assert found(varied(*lacking), "dacs") == [f"VAL063 {tag} warning"]
    assert found(varied(*lacking, substitute), "dacs") == []
    assert found(varied(*lacking), "marc21") == []


def test_dacs_only_mentions_a_missing_creator_and_does_not_repeat_a_missing_title():
    assert found(varied("100", "245 00 $kPapers,$f1889-1946"), "dacs") == ["VAL066 100 info"]
    assert found(varied("245", "264 #0 $c1900"), "dacs") == ["VAL041 245 error"]


def test_a_part_inherits_from_any_record_above_it():
    series = varied("001 series", "506", "774 0# $wfile")
    records = [varied("001 file", "506", "099"), series, varied("774 0# $wseries")]
    assert found(records, "dacs") == []
    assert found(records[:2], "dacs") == ["VAL063 506 warning"] * 2


@pytest.mark.parametrize(
    ("mills", "buildings", "code"),
    [
        ("550 ## $wg$aSheds", None, "VOC001"),
        ("450 ## $aBuildings", None, "VOC003"),
        ("550 ## $wg$aBuildings", "550 ## $wg$aMills", "VOC004"),
        ("550 ## $wg$aBuildings", "450 ## $aEdifices", None),
    ],
)
def test_a_vocabularys_references_are_checked(mills, buildings, code):
    terms = [
        heading("s1", "150 ## $aMills", mills),
        heading("s2", "150 ## $aBuildings", *filter(None, [buildings])),
    ]
    expected = [f"{code} warning"] * bool(code) + ["VOC007 info"] * (
        "$wg$aBuildings" in mills
    )  # a one-way link
    assert [finding[:6] + finding[10:] for finding in found(terms)] == expected


def test_unimarc_records_get_one_finding_between_them():
    lines = "100 ## $a19950602d1993----km-y0itay0103----ba", "101 0# $aita", "200 1# $aStoria"
    records = [record(f"001 u{n}", *lines, leader="00000nam0 2200000   450 ") for n in range(30)]
    records.append(
        record(
            "001 a1", "100 ## $a19950602aitay50      ba", "250 ## $aMulini", leader="00000nx  j2200000   450 "
        )
    )
    report = marcamc.validate([*records, varied()])
    [finding] = report.diagnostics
    assert finding.code == "VAL080" and "30 others are UNIMARC" in finding.message
    assert not report.ok


def test_holdings_records_get_one_finding_and_the_others_are_still_checked():
    holdings = [record("004 r1", "852 0# $bmain", leader="00000nx  a22000001n 4500")] * 5
    assert found([*holdings, varied("548 ## $aX")]) == ["VAL001 548 error", "VAL081 LDR warning"]


def test_a_titled_record_with_a_holdings_code_has_a_faulty_leader():
    assert found(varied(leader(6, "x"))) == ["VAL011 LDR error"]


@pytest.mark.parametrize(
    ("number", "link", "findings"),
    [
        ("(RLIN)OHXV86-A7", "(CStRLIN)OHXV86-A7", []),
        ("(OCoLC)ocm00012345", "(OCLC)12345", []),
        ("(OCLC)12346", "(OCoLC)12345", ["VAL051 773 warning"]),
    ],
)
def test_a_network_may_be_named_by_its_initials_or_its_code(number, link, findings):
    assert found([varied(f"035 ## $a{number}"), varied("001 r2", f"773 0# $w{link}")]) == findings


@pytest.mark.parametrize(
    ("own", "named"),
    [
        ("(OCoLC)ocm00000012", "(OCoLC)12"),
        ("(XxHa)MS 1 2", "(XxHa)ms12"),
        ("(XxHa)MS-A12", "(XxHa)ms-a12."),
        ("(XxHa)1234. ", "(XxHa)1234"),
        ("(XxHa)STRAßE1", "(XxHa)strasse1"),
        ("(OCoLC)000", "(OCoLC)0"),
    ],
)
def test_link_finds_a_number_however_its_end_is_written(own, named):
    host, part = varied(f"035 ## $a{own}"), varied("001 r2", f"773 0# $w{named}", "035 ## $a(XxHa)9")
    stray = varied("001 r3", f"773 0# $w{named.rstrip('.')}77")
    report = marcamc.validate([host, part, stray])
    assert [finding.record for finding in report.diagnostics if finding.code == "VAL051"] == ["r3"]
