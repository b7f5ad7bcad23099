import pickle

import pytest

import marcamc
from marcamc.commands.start import start
from marcamc.core.diagnostics import Log
from marcamc.steps.authority import authority_step
from tests.support import SAMPLES, codes, lines, record, shared
from tests.vocabulary.helpers import SUBJECTS, THESAURUS, authority, messages, saved

LIST = """shm Beans #
x Phaseolus//Haricots verts//Légumes secs
shs Beans - Prices
x Bean prices//Phaseolus - Costs//Beans - Rates
shm Lentils
x Lens//Pulses
shm Peas
x Pulses
shq Lens (Optics)
shm Turkeys
x Turkey
"""


def controlled(vocabulary, *fields):
    """The 6XX of a record with these fields after --authority, and the findings."""
    log, step = Log(), authority_step(start("convert", {"authority": vocabulary}))
    after = step(record("001 1", *fields), log)
    return lines(after)[1:], [(d.code, d.message) for d in log.entries]


@pytest.fixture(scope="module")
def beans(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("beans") / "list.shal", LIST)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("650 #4 $aPhaseolus", "650 #4 $aBeans"),
        (
            "650 14 $3Letters$aPHASEOLUS$zOhio$y1900$vMaps.$81",
            "650 14 $3Letters$aBeans$zOhio$y1900$vMaps.$81",
        ),
        ("650 #4 $alegumes  SECS.", "650 #4 $aBeans."),
        ("650 #4 $aLe\u0301gumes secs ;", "650 #4 $aBeans"),
        ("650 #4 $aPhaseolus,$edepicted.", "650 #4 $aBeans,$edepicted."),
        ("650 #4 $aBean prices$y1900", "650 #4 $aBeans$xPrices$y1900"),
        ("650 #4 $aPhaseolus$xCosts$vTables", "650 #4 $aBeans$xPrices$vTables"),
        ("650 #4 $aPhaseolus$xRates$y1900.", "650 #4 $aBeans$xPrices$y1900."),
        ("650 #4 $aPhaseolus$vPRICES,$edepicted.", "650 #4 $aBeans$vPRICES,$edepicted."),
        ("650 #4 $aPhaseolus -- Ohio", "650 #4 $aBeans -- Ohio"),
        ("650 #7 $aPhaseolus$2local", "650 #7 $aBeans$2local"),
        ("650 #7 $aPhaseolus$2shal", "650 #7 $aBeans$2shal"),
        ("655 #4 $aLens", "655 #4 $aLentils"),
        ("690 ## $aPhaseolus", "690 ## $aBeans"),
        ("650 #4 $aPhaseolus?", "650 #4 $aBeans"),
        ("650 #4 $aPhaseolus! /$zOhio", "650 #4 $aBeans$zOhio"),
        ("653 ## $aHARICOTS-VERTS", "653 ## $aBeans"),
        ("653 10 $aPeas$aBean prices", "653 10 $aPeas$aBeans--Prices"),
    ],
)
def test_a_see_from_is_replaced_and_keeps_what_goes_with_it(beans, before, after):
    fields, findings = controlled(beans, before)
    assert fields == [after] and [code for code, _ in findings] == ["VOC020"]


@pytest.mark.parametrize(
    "field",
    [
        "650 #4 $aBEANS.",
        "650 #4 $aBeans$xFree-floating$zOhio",
        "650 #4 $aLens (Optics)",
        "650 #0 $aPhaseolus",
        "650 #2 $aUnknown",
        "650 #7 $aPhaseolus$2fast",
        "600 14 $aLens",
        "651 #4 $aOhio",
        "653 #1 $aPhaseolus",
        "653 #5 $aTurkey",
        "653 ## $aBEANS$aLentils",
        "650 #4 $aBeans?",
        "650 #4 $2x",
    ],
)
def test_what_is_established_or_not_this_vocabularys_affair_is_left_without_a_word(beans, field):
    assert controlled(beans, field) == ([field], [])


@pytest.mark.parametrize(
    ("field", "code", "words"),
    [
        ("650 #4 $aLentles$xPrices", "VOC021", 'Nearest: "Lentils"'),
        ("650 #4 $aEans", "VOC021", 'Nearest: "Beans"'),
        ("650 #4 $aVerts, Haricots", "VOC021", 'Nearest: "Beans"'),
        ("650 #4 $aZygotes", "VOC021", "No heading is near it."),
        ("650 #4 $aPulses$zOhio", "VOC022", '"Lentils" or "Peas"'),
        ("650 #4 $aPeas$zOhio", "VOC023", '"Peas" may not be subdivided by place, but has $z "Ohio"'),
        ("650 #4 $aBeans$xPrices$zOhio", "VOC023", '"Beans--Prices" may not'),
    ],
)
def test_a_doubtful_heading_is_kept_and_reported(beans, field, code, words):
    fields, ((found, message),) = controlled(beans, field)
    assert (fields, found) == ([field], code) and words in message


def test_a_place_that_matches_a_topics_see_from_is_a_flagged_guess(beans):
    assert controlled(beans, "651 #4 $aTurkey")[1][0][0] == "VOC024"


def test_a_replacement_does_not_repeat_a_heading(beans):
    fields, findings = controlled(
        beans, "650 #4 $aPhaseolus", "650 #4 $aBeans.", "650 #4 $aHaricots verts$zOhio"
    )
    assert fields == ["650 #4 $aBeans.", "650 #4 $aBeans$zOhio"] and findings[-1][0] == "VOC025"


def test_a_marc_vocabulary_controls_its_own_thesaurus_and_its_own_kinds(tmp_path):
    records = [
        authority(1, "100 1# $aTwain, Mark,$d1835-1910", "400 0# $aSieur Louis", thesaurus="a"),
        authority(2, "151 ## $aEverest, Mount", "450 ## $aHighest peak", thesaurus="a"),
        authority(3, "150 ## $aMål", thesaurus="a", geographic=" "),
        authority(4, "150 ## $aStencils", "450 ## $aMal", thesaurus="a"),
        authority(5, "150 ## $aGone", thesaurus="a", status="d"),
    ]
    fields, findings = controlled(
        saved(tmp_path / "lc.mrc", records),
        "600 00 $aSieur Louis$vLetters.",
        "650 #0 $aHighest peak",
        "650 #0 $aMål$xHistory$zNorway",
        "650 #0 $aMal",
        "650 #7 $aMal$2local",
        "650 #0 $aGone",
    )
    assert fields == [
        "600 10 $aTwain, Mark,$d1835-1910$vLetters.",
        "651 #0 $aEverest, Mount",
        "650 #0 $aMål$xHistory$zNorway",
        "650 #0 $aStencils",
        "650 #7 $aMal$2local",
        "650 #0 $aGone",
    ]
    assert [code for code, _ in findings] == ["VOC020"] * 3 + ["VOC021"] and "is deleted" in findings[-1][1]


def test_urbandocs_place_names_become_all_their_codes():
    fields, findings = controlled(THESAURUS, "651 #4 $aPort Amity, Ohio.", "651 #4 $aERIE, PA.")
    assert fields == [f"651 #4 $a{name}" for name in ("100130860", "SMSA-0990", "CITY SIZE-09", "ERIE, PA.")]
    assert [code for code, _ in findings] == ["VOC020", "VOC021"]
    assert controlled(THESAURUS, "651 #4 $a-PORT AMITY, OHIO./")[0] == ["651 #4 $aCITY SIZE-09"]


def test_urbandocs_subdescriptors_are_controlled_too():
    before = ["650 24 $aBUDGETS$xYEARLY", "650 24 $aHOUSING/RENTAL", "650 24 $aPARKS$xODD"]
    fields, findings = controlled(THESAURUS, *before)
    assert fields == ["650 24 $aBUDGETS$xANNUAL", "650 24 $aHOUSING$xRENTAL", before[2]]
    assert [code for code, _ in findings] == ["VOC020", "VOC020", "VOC021"]


def test_a_deck_written_back_has_the_codes_on_its_cards(tmp_path):
    deck = SAMPLES / "urbandoc" / "documents.txt"
    marcamc.convert(deck, tmp_path / "deck.txt", to_format="urbandoc", authority=THESAURUS)
    places = {field["a"] for each in marcamc.read(tmp_path / "deck.txt") for field in each.get_fields("651")}
    assert {"100130860", "SMSA-0990", "CITY SIZE-09"} <= {place.rstrip(".") for place in places}
    assert "PORT AMITY, OHIO." not in places


def test_the_real_vocabularies_serve_as_authority():
    rights = shared("corpus/marc/authority/mrtermer-subjects.xml")
    fields, findings = controlled(rights, "650 #7 $aorphans$zNorway$2noubomr", "650 #4 $aChild adoptoin")
    assert fields[0] == "650 #7 $aAbandoned children$zNorway$2noubomr"
    assert 'Nearest: "Child adoption"' in findings[1][1]
    scan = shared("figures/urbandoc-thesaurus.txt")
    fields, _ = controlled(scan, "650 24 $aACCIDENTS", "650 24 $aBUILDINGS/RESIDENTIAL")
    assert fields == ["650 24 $aSAFETY", "650 24 $aBUILDINGS$xRESIDENTIAL"]


def test_convert_and_validate_both_take_an_authority(tmp_path):
    table, options = (
        SAMPLES / "county-archive" / "COLLECT.DBF",
        {"crosswalk": "county-archive", "authority": SUBJECTS},
    )
    report = marcamc.convert(table, tmp_path / "out.mrk", **options)
    text = (tmp_path / "out.mrk").read_text()
    assert "$aLogging$zWisconsin" in text and "$aLumbering" not in text
    assert report.tallies["subject headings"]["replaced"] == len(messages(report, "VOC020"))
    assert messages(marcamc.validate(table, **options), "VOC023") == messages(report, "VOC023") != []


def test_workers_share_the_vocabulary(tmp_path, beans):
    assert len(pickle.dumps(authority_step(start("convert", {"authority": SUBJECTS})))) < 1000
    records = [record(f"001 {n}", "650 #4 $aPhaseolus", "650 #4 $aLentles") for n in range(3000)]
    source = saved(tmp_path / "in.mrc", records)
    report = marcamc.convert(source, tmp_path / "out.mrc", authority=beans, jobs=2)
    assert report.tallies["subject headings"] == {"replaced": 3000, "unknown": 3000}


def test_a_vocabularys_own_faults_make_one_finding(tmp_path):
    faulty = saved(tmp_path / "list.shal", "shm A\n" + "shm B//C\n" * 50)
    report = marcamc.write([record("001 1", "650 #4 $aA")], tmp_path / "out.mrc", authority=faulty)
    assert codes(report) == ["VOC011"] and "50 unreadable records" in report.diagnostics[0].message


def test_a_file_of_the_wrong_kind_is_refused_with_which_is_which(tmp_path):
    catalogue = saved(tmp_path / "books.mrc", [record("001 1", "245 10 $aA")])
    with pytest.raises(marcamc.MarcamcError, match=r"books\.mrc.*is a catalogue .* needs a vocabulary"):
        marcamc.convert(catalogue, tmp_path / "out.mrc", authority=catalogue)
    with pytest.raises(marcamc.MarcamcError, match=r"subjects\.shal.*is a vocabulary .* must be a catalogue"):
        marcamc.convert(SUBJECTS, tmp_path / "out.mrc", authority=THESAURUS)
    with pytest.raises(marcamc.MarcamcError, match=r"none\.shal.*the vocabulary cannot be used"):
        marcamc.convert([catalogue, catalogue], tmp_path / "out.mrc", authority=tmp_path / "none.shal")
    for format in "shal", "urbandoc-thesaurus", "skos":
        with pytest.raises(marcamc.MarcamcError, match=f"bibliographic data, but {format} holds authority"):
            marcamc.convert(catalogue, tmp_path / "out.mrc", to_format=format)
    assert not (tmp_path / "out.mrc").exists()


def test_key_words_that_cannot_be_replaced_are_kept_and_an_unknown_one_is_no_warning(beans):
    fields, findings = controlled(beans, "653 ## $aLENTLS$aPulses")
    assert fields == ["653 ## $aLENTLS$aPulses"]
    assert [code for code, _ in findings] == ["VOC026", "VOC022"] and '"Lentils"' in findings[0][1]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["653 ## $aPhaseolus$aBeans"], ["653 ## $aBeans"]),
        (["653 ## $aBEANS", "653 ## $aPHASEOLUS"], ["653 ## $aBEANS"]),
        (["650 #4 $aPhaseolus", "650 #4 $abeans."], ["650 #4 $abeans."]),
    ],
)
def test_a_replacement_does_not_repeat_a_term_in_another_case_or_subfield(beans, before, after):
    fields, findings = controlled(beans, *before)
    assert fields == after and [code for code, _ in findings] == ["VOC020", "VOC025"]


@pytest.mark.parametrize(
    ("section", "area"), [("", "SMSA-0990"), ("B *0SMSA-0990\n  F ELM, VT.*\n", "0SMSA-0990")]
)
def test_a_place_gets_its_codes_though_they_have_no_entries_of_their_own(tmp_path, section, area):
    listing = f"{section}B *ELM, VT.\n  USE 460010020\nB *ELM, VT.*\n  USE SMSA-0990\n"
    thesaurus = saved(tmp_path / "places.txt", f"{listing}B *ELM, VT./\n  USE *CITY SIZE-03\n")
    fields, findings = controlled(thesaurus, "651 #4 $aELM, VT.")
    assert fields == [f"651 #4 $a{code}" for code in ("460010020", area, "CITY SIZE-03")]
    assert [code for code, _ in findings] == ["VOC020"]
    assert controlled(thesaurus, *fields) == (fields, [])


def test_a_place_is_judged_by_the_whole_heading_that_a_see_from_becomes(beans):
    after, told = controlled(beans, "650 #4 $aPhaseolus$xPrices$zOhio.")
    assert after == ["650 #4 $aBeans$xPrices$zOhio."]
    assert [code for code, _ in told] == ["VOC020", "VOC023"]
    assert told[1][1].startswith('"Beans--Prices" may not')
