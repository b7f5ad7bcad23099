"""URBANDOC documents: what they become in MARC, and what any MARC becomes on cards."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from tests.decks.helpers import URBANDOC, document, found, punch, read, save
from tests.support import codes, lines, read_with_pymarc, record, shared


def one(cards, folder):
    """The last record of some cards, which must also come back as they are."""
    records, report = read(save(folder / "deck", cards))
    assert report.ok and punch(records, folder, "urbandoc")[0] == cards
    return records[-1]


def test_the_manuals_figure_converts_validates_and_comes_back(tmp_path):
    figure = shared("figures/urbandoc-fig15.txt")
    assert not codes(marcamc.convert(figure, tmp_path / "out.mrc"))
    [own] = read_with_pymarc(tmp_path / "out.mrc")
    assert marcamc.validate(tmp_path / "out.mrc").ok and "887" not in own
    assert (own["001"].data, own["100"]["a"], own["008"].data[6:11]) == (
        "ARUTHH.69TN",
        "RUTH, HERMAN",
        "s1969",
    )
    assert (own["264"]["c"], own["300"]["a"], own["655"]["a"]) == ("JAN., 1969", "19P.", "ARTICLES")
    assert "NATIONAL ASSOCIATION" in own["500"]["a"]
    subjects = own.get_fields("650")
    assert [f["a"] for f in subjects if f.indicator1 == "1"] == [
        "URBANIZATION",
        "LAND RESOURCES",
        "METROPOLITAN AREAS",
    ]
    assert [f["x"] for f in subjects if f["a"] == "LEGISLATION"] == ["FEDERAL", "STATE", "MUNICIPAL"]
    assert punch(tmp_path / "out.mrc", tmp_path, "urbandoc")[0] == figure.read_text().splitlines()


def test_sample_is_valid_and_needs_no_residue():
    records, report = read(URBANDOC)
    assert (
        len(records) == 30 and codes(report) == ["URB040"] * 2 and not any(own.get("887") for own in records)
    )
    assert not codes(marcamc.validate(URBANDOC), "error")


@pytest.mark.parametrize(
    ("unit", "field"),
    [
        ("1010A502PARKS BUR.", "110 2# $aPARKS BUR."),
        ("1010A503CIVIC QUARTERLY", "730 0# $aCIVIC QUARTERLY"),
        ("1020A501LIND, EVA", "700 1# $aLIND, EVA"),
        ("1020A504TPS", "710 2# $aTPS$eacronym"),
        ("1020A505LIND, EVA", "700 1# $aLIND, EVA"),
        ("1020A506PARKS BUR.", "710 2# $aPARKS BUR.$ejoint author"),
        ("1020A507LIND ASSOCIATES", "710 2# $aLIND ASSOCIATES$econsultant"),
        ("1020A508PARKS BUR.", "710 2# $aPARKS BUR.$eassociated name"),
        ("1020A509ROPEWALK", "651 #7 $aROPEWALK$2local"),
        ("1020A510VOSS FUND", "710 2# $aVOSS FUND$efunder"),
        ("2040A511THE PARKS", "245 14 $aTHE PARKS"),
        ("2040A515ANNUAL REPORT", "245 00 $aANNUAL REPORT"),
        ("2040A516LES PARCS", "245 14 $aLES PARCS"),
        ("2040A517STADTPARKS", "041 0# $ager$aeng"),
        ("2050A518PARQUES", "246 31 $aPARQUES"),
        ("2050A513PARK PAPERS. NO. 3", "490 0# $aPARK PAPERS. NO. 3"),
        ("3020A523   ON PARKS.", "520 3# $aON PARKS."),
        ("3020A525OHIO P-9", "088 ## $aOHIO P-9"),
        ("3020A531PARK ACT OF 1960. U.S.", "500 ## $3Statute$aPARK ACT OF 1960. U.S."),
        ("3020A536LIND, EVA. TREES. 1960", "510 0# $aLIND, EVA. TREES. 1960"),
        ("3020A556ESKER PRESS. $2", "037 ## $bESKER PRESS. $2"),
        ("3020A597COLO., DENVER", "752 ## $bCOLO.$dDENVER"),
        ("3020A528N.Y. D-9", "932 ## $n28$aN.Y. D-9$2urbandoc"),
        ("0070A2  *UPAP REPORT", "655 #4 $aUPAP REPORT"),
        ("0180A2  *-MIAMI, FLA.*", "651 #4 $aMIAMI, FLA."),
        ("0180A2  *-C/", "651 #4 $aCOUNTIES (COMPARATIVE)"),
        (f"{'0150A3XXN DATES':44}CONTENT     U 041985", "648 #4 $a-1985"),
        ("9020A5996BZONING", "650 14 $aZONING"),
    ],
)
def test_each_segment_and_kind_of_descriptor_has_its_field(unit, field, tmp_path):
    assert field in lines(one(document(put=[unit]), tmp_path))


@pytest.mark.parametrize(
    ("imprint", "expected"),
    [
        ("1969. 15P. 7 PAGES OF MAPS", ["264 #1 $c1969", "300 ## $a15P.", "500 ## $a7 PAGES OF MAPS"]),
        ("CHAPEL HILL, N.C., 1969. 347P.", ["264 #1 $aCHAPEL HILL, N.C.$c1969", "300 ## $a347P."]),
        ("PRAEGER, 1969.", ["264 #1 $bPRAEGER$c1969"]),
        ("ESKER PRESS. ST. PAUL, MINN., 1969.", ["264 #1 $aST. PAUL, MINN.$bESKER PRESS$c1969"]),
        ("NEW YORK, ESKER, MAY, 1969. 2 V.", ["264 #1 $aNEW YORK$bESKER$cMAY, 1969", "300 ## $a2 V."]),
        ("ESKER, SELWYN, 1969. 9P.", ["264 #1 $c1969", "500 ## $3Imprint$aESKER, SELWYN, 1969. 9P."]),
        ("TYPESCRIPT", ["500 ## $3Imprint$aTYPESCRIPT"]),
        ("JOHO-A. 26-65-69. MAR. 69.", ["773 0# $tJOHO-A$g26-65-69. MAR. 69."]),
        ("DOWNRB. 15-14. FEB. 1-69", ["773 0# $tDOWNRB$g15-14. FEB. 1-69"]),
        ("IN, BASPONP68NA. P.1-12", ["773 0# $gP.1-12$wBASPONP68NA"]),
    ],
)
def test_imprint_is_taken_apart_only_where_that_is_safe(imprint, expected, tmp_path):
    own = one(document(put=[f"3010A521{imprint}"], without=["0135"]), tmp_path)
    assert lines(own, "264", "300", "500", "773") == expected
    assert own.leader[7] == ("a" if expected[0].startswith("773") else "m")
    assert own["008"].data[7:11] == ("1969" if "69" in imprint else "uuuu")


@pytest.mark.parametrize(("series", "code"), list(zip("ADGKOR", " fslci", strict=True)))
def test_series_says_which_government_published_it(series, code, tmp_path):
    number = f"{series}VOSSA.69TP"
    assert one(document(number=number, put=[f"0030A2  --{number}"]), tmp_path)["008"].data[28] == code


def test_repeating_segment_goes_on_only_after_an_indent_or_a_hyphen(tmp_path):
    names = [
        "1020A508FIRST BUREAU OF",
        "1030A508  PARKS",
        "1040A508SECOND WELL-",
        "1050A508BEING FUND",
        "1060A508THIRD",
    ]
    own = one(document(put=[*names, "2050A511AND GARDENS"]), tmp_path)
    assert [f["a"] for f in own.get_fields("710")] == [
        "FIRST BUREAU OF PARKS",
        "SECOND WELL-BEING FUND",
        "THIRD",
    ]
    assert own.title == "TOWN PARKS AND GARDENS"


def test_corporate_main_entry_that_fills_its_card_goes_on(tmp_path):
    first = "ESKER VALLEY REGIONAL COUNCIL. COMMITTEE ON PARKS AND"
    own = one(document(put=[f"1010A502{first}", "1020A502RECREATION"]), tmp_path)
    assert lines(own, "110", "710") == [f"110 2# $a{first} RECREATION"]


def test_subdocument_names_its_parent_wherever_that_stands(tmp_path):
    number = "AVOSSA.69TP101"
    part = document(number=number, put=[f"0030A2  --{number}", "3010A521IN, AVOSSA.69TP. P.9-17"])
    [own, _], _ = read(save(tmp_path / "deck", part + document()))
    assert lines(own, "773") == ["773 0# $aVOSS, ADA$tTOWN PARKS$dBOSTON, 1969. 19P.$gP.9-17$wAVOSSA.69TP"]
    assert lines(one(document() + part, tmp_path), "773") == lines(own, "773")
    assert codes(read(save(tmp_path / "deck", part))[1]) == ["URB033"]


def test_deletion_is_leader_05(tmp_path):
    assert one(document(["0010D1"]), tmp_path).leader[5] == "d"


WORDS = st.text("ABDEINPRSTaé 0169.,-()/$*=;:", min_size=1, max_size=58).map(
    lambda text: f"{text}X"[:58].rstrip() or "X"
)
TEXTS = WORDS | st.sampled_from(
    ["BOSTON, 1969. 19P.", "IN, AVOSSA.69TP. P.3", "JOHO-A. 1-2-3. MAY 69", "6APARKS"]
)
TERMS = st.sampled_from(["PARKS", "DATES", "GEO", "TAX BASE"]) | WORDS.map(
    lambda text: f"T{text}"[:32].rstrip()
)
QUALIFIERS = st.tuples(
    st.sampled_from(["STATE", "EXPERIMENTAL", "PUBLICATION", "CONTENT"]),
    st.sampled_from(["", "S 041969", "L 041950", "U 04198506", "S 0212"]),
)


@st.composite
def documents(draw, number):
    units = [f"0010A1  {draw(st.sampled_from(['', 'ENTRY 07/69']))}".rstrip(), f"0030A2  --{number}"]
    for start in draw(st.lists(st.sampled_from([40, 90, 135, 170, 180, 300, 530, 600, 900]), unique=True)):
        term = f"-{draw(TERMS)}{draw(st.sampled_from('.*/'))}" if 180 <= start < 530 else draw(TERMS)
        opening = f"2  {draw(st.sampled_from('*=#'))}{term}"
        for index, (subdescriptor, value) in enumerate(draw(st.lists(QUALIFIERS, max_size=3)) or [("", "")]):
            units.append(f"{start + index:04}A{opening:39}{subdescriptor:12}{value}".rstrip())
            opening = f"3XXN {term[:6]}"
    segments = st.integers(1, 99) | st.sampled_from([1, 2, 3, 5, 11, 15, 16, 18, 21, 21, 22, 23, 97, 99])
    for index, segment in enumerate([11, *draw(st.lists(segments, max_size=12))]):
        start = 1010 if segment <= 10 else 2010 if segment <= 20 else 3010 if segment < 99 else 9010
        units.append(f"{start + index * 10 + draw(st.sampled_from([0, 0, 4])):04}A5{segment:02}{draw(TEXTS)}")
    return document(sorted(units), number)


@given(documents("AVOSSA.69TP"), documents("AVOSSA.69TP101"))
def test_any_deck_comes_back_card_for_card(tmp_path, parent, part):
    assert marcamc.convert(save(tmp_path / "deck", parent + part), tmp_path / "out.mrc").ok
    assert punch(tmp_path / "out.mrc", tmp_path, "urbandoc")[0] == parent + part


def test_foreign_record_gets_a_number_segments_and_descriptors(tmp_path):
    book = record(
        "001 a number that is too long",
        "008 710203s1971    fr            000 0 eng d",
        "100 1# $aLevin, Melvin R.,$d1924-",
        "245 14 $aThe community and its regions /$cby M. Levin.",
        "260 ## $aBoston :$bEsker,$c1971.",
        "300 ## $a212 p. ;$c24 cm.",
        "650 #0 $aPersons (Law)$xHistory$xGovernment policy$zOhio$vMaps.",
        "710 2# $aRiver Society.",
        "730 0# $aAnother work.",
    )
    cards, report = punch([book, book], tmp_path, "urbandoc")
    assert [card[14:] for card in cards if card.startswith("ALEVIMR71CA ")] == [
        "0010A1  ENTRY 02/71",
        "0030A2  --ALEVIMR71CA",
        "0070A2  =MAPS",
        "0135A2  =DATES                              PUBLICATION S 041971",
        "0170A2  =GEO",
        "0180A2  *-OHIO.",
        "0530A2  *PERSONS LAW                        HISTORY",
        "0550A2  *GOVERNMENT POLICY",
        "1010A501LEVIN, MELVIN R.",
        "1020A506RIVER SOCIETY.",
        "2040A511THE COMMUNITY AND ITS REGIONS",
        "3010A521ESKER. BOSTON. 1971. 212 P.",
        "9010A5996APERSONS LAW",
    ]
    assert "ALEVIMR000001 0030A2  --ALEVIMR000001" in cards and len(found(report, "URB034")) == 2
    assert set(report.tallies["left out of urbandoc"]) == {
        "008",
        "100 $d",
        "245 $c",
        "300 $c",
        "730 (a second main entry)",
    }


def test_huge_record_is_cut_to_a_sound_document(tmp_path):
    fields = [f"520 ## $a{'word ' * 900}{'x' * 200}", *(f"700 1# $aName{n}, A." for n in range(1500))]
    fields += [f"650 #0 $aSubject {n}$xPart$zTown {n}, Ohio" for n in range(300)]
    cards, report = punch([record("001 X", "245 00 $aT", *fields)], tmp_path, "urbandoc")
    assert set(report.tallies["shortened for urbandoc"]) == {"segment 23", "segment 05", "descriptors"}
    assert max(map(len, cards)) <= 80 and sum(card[19] == "2" for card in cards) <= 99
    assert set(codes(read(tmp_path / "punched.txt")[1])) == {"URB001", "URB003"}


def test_edit_keeps_the_unit_numbers_of_the_rest(tmp_path):
    cards = document(put=["1040A508PARKS BUR.", "3020A521REPRINT.", "3025A523   ON PARKS."])
    own = one(cards, tmp_path)
    own["500"]["a"] = "Reprinted, " * 8 + "at last."
    back, _ = punch([own], tmp_path, "urbandoc")
    assert [card for card in back if card[19:22] != "521"] == [card for card in cards if card[19:22] != "521"]
    units = [card[14:18] for card in back]
    assert units == sorted(set(units)) and "AT LAST." in read(tmp_path / "punched.txt")[0][0]["500"]["a"]


def test_old_title_does_not_return_beside_an_edited_one(tmp_path):
    own = one(document(put=["1010A503CIVIC QUARTERLY", "2040A515NOTES"]), tmp_path)
    own["245"]["a"] = "Park notes"
    assert [card[19:] for card in punch([own], tmp_path, "urbandoc")[0] if card[14] == "2"] == [
        "511PARK NOTES"
    ]


def test_article_without_a_blank_after_its_coden_has_no_place_of_publication(tmp_path):
    own = one(document(put=["3010A521JOHO-A.26-65-69. MAR., 1969"]), tmp_path)
    assert lines(own, "264", "773") == ["773 0# $tJOHO-A$g26-65-69. MAR., 1969"]


def test_subdocument_without_dates_has_its_parents_year_and_not_a_page_number(tmp_path):
    imprint = "3010A521IN, AVOSSA.69TP. P.1901-1917"
    part = document(number="AVOSSA.69TP101", put=[imprint], without=["0135"])
    assert one(document() + part, tmp_path)["008"].data[6:11] == "s1969"


def test_serial_has_its_main_entry_as_its_title(tmp_path):
    units = ["0030A2  --QPARK-A69", "1010A502PARK NEWS"]
    own = one(document(number="QPARK-A69", put=units, without=["2040"]), tmp_path)
    assert lines(own, "110", "245", "730", "887") == ["245 00 $aPARK NEWS", "730 0# $aPARK NEWS"]
    own["245"]["a"] = "PARK NOTES"
    assert "QPARK-A69     2040A511PARK NOTES" in punch([own], tmp_path, "urbandoc")[0]


@pytest.mark.parametrize(
    ("punched", "subfields"),
    [
        ("JONES, JOHN J., ED.", "$aJONES, JOHN J.,$eED."),
        ("JONES, JOHN, JR., COMPILER, TRANS.", "$aJONES, JOHN, JR.,$eCOMPILER,$eTRANS."),
        ("SMITH, ED", "$aSMITH, ED"),
    ],
)
def test_role_after_a_name_goes_to_its_own_subfield_and_comes_back(tmp_path, punched, subfields):
    own = one(document(put=[f"1010A501{punched}", f"1020A505{punched}"]), tmp_path)
    assert lines(own, "100", "700", "887") == [f"100 1# {subfields}", f"700 1# {subfields}"]
