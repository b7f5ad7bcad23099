import pytest

import marcamc
from marcamc.core.diagnostics import MarcamcError
from marcamc.formats.clio.citation import Review, cite
from tests.clio.helpers import ENTRIES, OPENING, one, read
from tests.support import CROSSWALKS, codes, lines, shared

SUBJECTS = ("600", "610", "630", "650", "651", "653")


def test_the_papers_entry_gives_its_six_terms_and_its_dates():
    found = marcamc.read(shared("figures/clio-fig2.txt"))
    (record,) = found
    assert lines(record, "001", "045", "084", "100", "245", *SUBJECTS, "648", "773", "948") == [
        "001 18A:4201",
        "045 2# $ax1x3$bd1910$bd1933",
        "084 ## $aAA326",
        "100 1# $aJervey, Edward D.",
        "245 10 $aHENRY L. MENCKEN AND AMERICAN METHODISM.",
        "630 04 $aAmerican Mercury (periodical)",
        "650 #4 $aEditors and Editing",
        "650 #4 $aKu Klux Klan",
        "600 14 $aMencken, H. L.",
        "610 24 $aMethodist Episcopal Church (South)",
        "650 #4 $aTemperance Movements",
        "648 #4 $a1910-33",
        "773 0# $tJ. of Popular Culture$g1978 12(1): 75-87",
        "948 ## $a1910D$a1920D$a1930D$a1900H",
    ]
    assert "pen of H. L. Mencken (1880-1956) from" in record["520"]["a"]
    assert not set("<>#") & set(record["520"]["a"])
    assert (record["520"]["c"], record.leader[7], record["008"].data[6:11]) == ("D. G. Nielson", "a", "s1978")
    assert not found.report.diagnostics


def test_the_sample_has_every_type_and_is_valid():
    report = marcamc.validate(ENTRIES)
    assert (report.read, codes(report, "error", "warning")) == (36, [])
    kinds = {
        (cite(record).kind, record.leader[7], record["008"].data[24]) for record in marcamc.read(ENTRIES)
    }
    assert kinds == {
        ("article", "a", " "),
        ("book", "m", " "),
        ("dissertation", "m", "m"),
        ("profile", "s", "|"),
    }


@pytest.mark.parametrize(
    ("letter", "source", "year", "fields"),
    [
        (
            "A",
            "War of 1812 Mag. 1978 3(1/2): 5-9, 12",
            "1978",
            ["773 0# $tWar of 1812 Mag.$g1978 3(1/2): 5-9, 12"],
        ),
        ("A", "Annales [France] 1977-78 (4): 1-9", "1977", ["773 0# $tAnnales [France]$g1977-78 (4): 1-9"]),
        (
            "A",
            "Essays for Ada (Boston: Harrow, 1975)",
            "1975",
            ["773 0# $tEssays for Ada (Boston: Harrow, 1975)"],
        ),
        (
            "B",
            "Town Series, Ada Voss, ed. New York: Harrow; St. Paul, Minn.: Am. Hist. Soc., 1977. 207 pp.",
            "1977",
            [
                "264 #1 $aNew York$bHarrow$aSt. Paul, Minn.$bAm. Hist. Soc.$c1977",
                "300 ## $a207 pp.",
                "490 0# $aTown Series, Ada Voss, ed.",
            ],
        ),
        (
            "B",
            "Rev. ed. Washington, D. C.: n.p., n.d.",
            "uuuu",
            ["250 ## $aRev. ed.", "264 #1 $aWashington, D. C."],
        ),
        (
            "B",
            "Transl. by Ada Hallam. Lima: Sol, 1970.",
            "1970",
            ["264 #1 $aLima$bSol$c1970", "500 ## $3Publication data$aTransl. by Ada Hallam"],
        ),
        ("B", "Privately printed, 1931", "1931", ["500 ## $3Publication data$aPrivately printed, 1931"]),
        (
            "D",
            "U. of Esker 1978. 337 pp. DAI 1979 39(7): 4453-A.",
            "1978",
            ["300 ## $a337 pp.", "502 ## $cU. of Esker$d1978", "510 4# $aDAI$c1979 39(7): 4453-A"],
        ),
        ("D", "Begun 1970, accepted 1975", "uuuu", ["502 ## $aBegun 1970, accepted 1975"]),
        (
            "J",
            "Box 1900, Lima. 3 times a year.",
            "uuuu",
            ["270 ## $aBox 1900, Lima.", "310 ## $a3 times a year"],
        ),
    ],
)
def test_a_source_is_taken_apart_only_where_that_is_safe(letter, source, year, fields):
    record = one(f"XA A{letter}100\nXB 1.\nXE Mills\nXG {source}\n")
    assert lines(record, "250", "264", "270", "300", "310", "490", "500", "502", "510", "773") == fields
    assert record["008"].data[7:11] == year


def test_reviews_are_taken_apart_or_kept_whole():
    text = (
        "XA AB100\nXB 1.\nXE Mills\nXR Lakes Q. 65 (June 78) 187-188. Voss, Ada B.\nXR Noticed in passing\n"
    )
    (record,), report = read(text)
    assert cite(record).reviews == [
        Review("Lakes Q.", "65 (June 78) 187-188", "Voss, Ada B."),
        Review("", "Noticed in passing", ""),
    ]
    assert codes(report) == ["CLO009"]


@pytest.mark.parametrize(
    ("source", "level"),
    [("Lima: Sol, 1970.", "m"), ("Lakes Q. 1979 3: 1-9", "a"), ("Esker U. 1978. DAI 1979 1", "m")],
)
def test_an_unknown_type_letter_is_guessed_from_the_source(source, level):
    (record,), report = read(f"XA AQ100\nXB 1.\nXE Mills\nXG {source}\n")
    assert (record.leader[7], codes(report)) == (level, ["CLO007"])


@pytest.mark.parametrize(
    ("keyed", "fields"),
    [
        ("Ada B. Voss", ["100 1# $aVoss, Ada B."]),
        ("Voss, Ada, 1889-1975, ed.", ["100 1# $aVoss, Ada,$d1889-1975$eeditor"]),
        ("Voss, Ada and Holm, Anders.", ["100 1# $aVoss, Ada", "700 1# $aHolm, Anders"]),
        (
            "Church, Ada; Esker Historical Society",
            ["100 1# $aChurch, Ada", "710 2# $aEsker Historical Society"],
        ),
        ("Friends of the Esker", ["110 2# $aFriends of the Esker"]),
        ("Northern Light and Power Company", ["110 2# $aNorthern Light and Power Company"]),
        ("Red Cross (body)", ["110 2# $aRed Cross"]),
        ("Tiny Tim (forename)", ["100 0# $aTiny Tim"]),
        ("Ada\xa0Voss; 鲁 迅", ["100 1# $aVoss, Ada", "700 0# $a鲁 迅"]),
        ("Conference on Mills", ["111 2# $aConference on Mills"]),
    ],
)
def test_names_are_inverted_and_typed(keyed, fields):
    assert lines(one(f"{OPENING}XC {keyed}\n"), "100", "110", "111", "700", "710") == fields


@pytest.mark.parametrize(
    ("keyed", "fields"),
    [
        ("XH On <<Martin Luther\n#King, Jr.>.", ["600 14 $aKing, Martin Luther, Jr."]),
        ("XH <<Jan van der #Meer,> and <<#Holm>", ["600 14 $aHolm", "600 14 $aMeer, Jan van der"]),
        ("XH <<the Battle of #Esker> on <<Lake #Erie>", ["651 #4 $aErie, Lake", "650 #4 $aEsker, Battle of"]),
        ("XH <<Local #5>> and <<slavery>, <<Slavery>", ["650 #4 $aLocal #5", "650 #4 $aSlavery"]),
        (
            "XH <<Ohio>\nXY Ohio (Akron; Kent). Ohio (Lima).",
            ["651 #4 $aOhio (Akron; Kent)", "651 #4 $aOhio (Lima)"],
        ),
        ("XH <<Ada #Roe>\nXY Roe, Ada (diary).", ["600 14 $aRoe, Ada (diary)"]),
        (
            "XF <<THE KU KLUX KLAN> AND <<H. L. #MENCKEN>",
            ["650 #4 $aKu Klux Klan", "600 14 $aMencken, H. L."],
        ),
        ("XY St. Louis Fair. Selig Co.", ["610 24 $aSelig Co.", "650 #4 $aSt. Louis Fair"]),
        (
            "XY Migration, Internal; Lewis, R. W. B.",
            ["600 14 $aLewis, R. W. B.", "650 #4 $aMigration, Internal"],
        ),
        ("XY Roe, Ann B. Mills.", ["650 #4 $aMills", "600 14 $aRoe, Ann B."]),
        ("XY Roe, A. B. Lewis, C. D.", ["600 14 $aLewis, C. D.", "600 14 $aRoe, A. B."]),
        (
            "XY Roe, A. Bradford. Roe, A. B. Henry.",
            ["600 14 $aRoe, A. B. Henry", "600 14 $aRoe, A. Bradford"],
        ),
        ("XY Roe, Al, Jr. Dams.", ["650 #4 $aDams", "600 14 $aRoe, Al, Jr."]),
        ("XY Esker Co. World War I. Dams.", ["650 #4 $aDams", "610 24 $aEsker Co.", "650 #4 $aWorld War I"]),
        ("XY Voss, Ilse. Art, Modern.", ["650 #4 $aArt, Modern", "600 14 $aVoss, Ilse"]),
        ("XY Washington, George. Utica, N.Y.", ["651 #4 $aUtica, N.Y.", "600 14 $aWashington, George"]),
        ("XX EDS TEMP, rural.", ["650 #4 $aEditors and Editing", "650 #4 $aTemperance Movements, rural"]),
        ("XX EDS, TEMP", ["650 #4 $aEditors and Editing", "650 #4 $aTemperance Movements"]),
    ],
)
def test_terms_are_extracted_and_merged(keyed, fields):
    assert lines(one(f"{OPENING}{keyed}\n"), *SUBJECTS) == fields


def test_where_a_term_ends_after_an_initial_is_reported():
    _, report = read(f"{OPENING}XY Vitamin C. Scurvy.\n")
    assert codes(report) == ["CLO018"] and report.diagnostics[0].message.endswith('"Vitamin C. Scurvy".')


def test_no_break_spaces_are_blanks_in_the_marc():
    assert lines(one("XA AA100\nXB 1A:1.\nXE THE\xa0MILLS.\n"), "245") == ["245 04 $aTHE MILLS."]


def test_an_unclosed_mark_is_reported_and_the_next_still_counts():
    (record,), report = read(f"{OPENING}XH On <<mills and <<dams>.\n")
    assert (record["520"]["a"], record["650"]["a"], codes(report)) == (
        "On <<mills and dams.",
        "Dams",
        ["CLO015"],
    )


def test_an_unknown_abbreviation_is_kept_and_reported():
    (record,), report = read(f"{OPENING}XX LUMB (Ohio). EDS.\n")
    assert lines(record, *SUBJECTS) == ["650 #4 $aEditors and Editing", "653 ## $aLUMB (Ohio)"]
    assert codes(report) == ["CLO012"] and '"LUMB (Ohio)"' in report.diagnostics[0].message


@pytest.mark.parametrize(
    "line", ["LUMB = Lumber, Cut", "lumb.\tLumber, Cut.", '"LUMB","Lumber, Cut"', "LUMB  Lumber, Cut"]
)
def test_the_users_abbreviations_replace_the_shipped_ones(tmp_path, line):
    (tmp_path / "own.txt").write_text(f"# ours\n\n{line}\n", "utf-16")
    record = one(f"{OPENING}XX LUMB. EDS.\n", abbreviations=tmp_path / "own.txt")
    assert lines(record, *SUBJECTS) == ["653 ## $aEDS", "650 #4 $aLumber, Cut"]


@pytest.mark.parametrize("text", ["A = Ash\nB\n", "A = Ash\nA = Elm\n"])
def test_a_faulty_list_is_refused_by_its_line(tmp_path, text):
    (tmp_path / "own.txt").write_text(text)
    with pytest.raises(MarcamcError, match=r"own\.txt, line 2: error CLO011"):
        read(OPENING, abbreviations=tmp_path / "own.txt")


@pytest.mark.parametrize(
    ("keyed", "standard", "time"),
    [
        ("1815-32.", "1810D 1820D 1830D 1800H", "2# $aw1w3$bd1815$bd1832"),
        ("17c-19c.", "1600H 1700H 1800H", "## $au-w-"),
        ("1776", "1770D 1700H", "0# $av7v7$bd1776"),
        ("1881-1908.", "1880D 1890D 1900D 1800H 1900H", "2# $aw8x0$bd1881$bd1908"),
        ("1898-02", "1890D 1900D 1800H 1900H", "2# $aw9x0$bd1898$bd1902"),
        ("1760's-80's.", "1760D 1770D 1780D 1700H", "## $av6v8"),
        ("1849-50's", "1840D 1850D 1800H", "## $aw4w5"),
        ("1920’s–41", "1920D 1930D 1940D 1900H", "## $ax2x4"),
        ("1800's", "1800D 1800H", "## $aw0w0"),
        ("ca. 1910-18.", "1910D 1900H", "## $ax1x1"),
        ("18c-1820", "1800D 1810D 1820D 1700H 1800H", "## $av-w2"),
        ("16c-17c. 1970's.", "1970D 1500H 1600H 1900H", "## $at-u-$ax7x7"),
        ("Prehistory. 20c.", "1900H", "## $ax-x-"),
        ("Prehistory-16c", "1500H", "## $aa0t-"),
        ("Prehistory.", "", ""),
    ],
)
def test_chronology_is_coded(keyed, standard, time):
    (record,), report = read(f"{OPENING}ZZ {keyed}\n")
    assert [
        code for field in record.get_fields("948") for code in field.get_subfields("a")
    ] == standard.split()
    assert "".join(lines(record, "045"))[4:] == time
    assert ". ".join(field["a"] for field in record.get_fields("648")) == keyed.rstrip(".")
    assert not report.diagnostics


@pytest.mark.parametrize(
    "keyed", ["1932-15", "1950-1850", "189", "1850-195", "500 BC", "Colonial", "0c", "9999"]
)
def test_a_doubtful_period_gets_no_codes(keyed):
    (record,), report = read(f"{OPENING}ZZ {keyed}.\n")
    assert (lines(record, "045", "648", "948"), codes(report)) == ([f"648 #4 $a{keyed}"], ["CLO013"])


def test_a_translated_titles_language_is_a_reported_guess():
    (record,), report = read("XA AA1\nXB 1.\nXE LES MOULINS DU NORD.\nXF Northern mills.\n")
    assert (record["008"].data[35:38], record["245"].indicator2, codes(report)) == ("fre", "4", ["CLO017"])
    assert one("XA AA1\nXB 1.\nXE KVARNAR.\nXF Mills.\n")["008"].data[35:38] == "und"


def test_five_digits_are_text_where_there_are_no_proof_numbers():
    assert one(f"{OPENING}XH It had\n12000 people.\n")["520"]["a"] == "It had 12000 people."


@pytest.mark.parametrize(
    ("text", "code", "place", "count"),
    [
        ("PROOF COPY\n\n" + OPENING, "CLO002", "line 1", 1),
        (OPENING + "XQ Odd\n", "CLO003", "line 4", 1),
        ("00001 XA AA1\n00002 XB 1.\n00003 XE MILLS\n00005 ZZ 1900\n", "CLO004", "line 4", 1),
        (OPENING + OPENING, "CLO005", "line 4", 2),
        (OPENING + "XE DAMS.\n", "CLO006", "line 1", 1),
        (OPENING + "XB 2.\nXE DAMS.\n", "CLO007", "line 4", 2),
        ("XA AA1\nXE MILLS.\n", "CLO014", "line 1", 1),
        ("XA AA1\nXB 1.\n", "CLO014", "line 1", 1),
    ],
)
def test_a_fault_is_reported_at_its_line(text, code, place, count):
    records, report = read(text)
    assert ([(d.code, d.location) for d in report.diagnostics], len(records)) == ([(code, place)], count)


def test_an_entry_with_no_number_or_title_is_rejected_untouched(tmp_path):
    (tmp_path / "in.txt").write_bytes(OPENING.encode() + b"XA AA2 \r\nXH Lost.\r\n")
    report = marcamc.convert(tmp_path / "in.txt", tmp_path / "out.mrc", rejects=tmp_path / "bad.txt")
    assert (report.written, report.rejected, codes(report)) == (1, 1, ["CLO010"])
    assert (tmp_path / "bad.txt").read_bytes() == b"XA AA2 \r\nXH Lost.\r\n"


@pytest.mark.parametrize(
    ("text", "code"),
    [("Dear Ada,\n", "CLO001"), (OPENING + "more\n" * 250_000, "RUN009")],
    ids=["prose", "endless"],
)
def test_what_is_no_file_of_entries_is_refused(text, code):
    with pytest.raises(MarcamcError, match=code):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_people_save_it_gives_the_same_records(tmp_path, encoding):
    text = ENTRIES.read_text("utf-8").replace(" XA ", "\tXA\t").replace("\n", "  \r\n\r\n") + "\x1a"
    (tmp_path / "saved").write_bytes(text.encode(encoding))
    assert list(map(lines, marcamc.read(tmp_path / "saved"))) == list(map(lines, marcamc.read(ENTRIES)))


def test_an_edited_crosswalk_changes_the_result_both_ways(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text((CROSSWALKS / "clio.toml").read_text("utf-8").replace('"084 ##', '"099 #9'), "utf-8")
    marcamc.convert(ENTRIES, tmp_path / "out.mrc", crosswalk=own)
    assert lines(next(marcamc.read(tmp_path / "out.mrc")), "084", "099") == ["099 #9 $aAA210"]
    marcamc.convert(tmp_path / "out.mrc", tmp_path / "back.txt", to_format="clio", crosswalk=own)
    assert (tmp_path / "back.txt").read_bytes() == ENTRIES.read_bytes()
