import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import marcamc
from marcamc.cataloguing.casing import Spellings, recase
from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.options import Options
from marcamc.steps.recase import recase_step
from tests.support import SAMPLES, lines, record, shared


def recased(*fields, leader="00000nam a2200000 u 4500", **options):
    step = pickle.loads(pickle.dumps(recase_step(Options.of({"recase": True, **options}))))
    return lines(step(record(*fields, leader=leader), Log()))


@pytest.mark.parametrize(
    "text",
    [
        "Coefficients of correlation and distance in numerical taxonomy",
        "Henry L. Mencken and American Methodism.",
        "The resettlement of Santa Fe, 1695: the newly found muster roll",
        "U.S. policy and the king's PCA in World War II, part A",
        "O'Brien's 19th-century mix of the 1970's in Kansas City",
        "Who may vote? A guide, May 1969",
        "What I did for UNESCO and the US",
        "Vitamin C and a cold",
        "See HTTP://EXAMPLE.ORG/A or ASK@EXAMPLE.ORG for box MS-12 of ARUTHH.69TN",
        "Jan., 1969. 19p. Paper presented by Dr. Okafor, vol. 2, p. 9-17",
        "The land use board (LUB) since McKinley",
        "Sociologia del trabajo 2. ¿El fin de la division del trabajo?",
        "La economia de David Ricardo y la America Latina, siglo XX. Nº 7",
        "Economía e integración en México",
        "L'histoire de l'Amérique",
        "Die Geschichte der Stadt",
        "Война и мир в XX веке",
    ],
)
def test_sentence_case(text):
    assert recase(text.upper(), "sentence") == text


@pytest.mark.parametrize(
    "name",
    [
        "Ross, J. H.",
        "Ross JH",
        "Ng, Van",
        "Do Thinhung, M.",
        "Van der Meer, Jan",
        "Beethoven, Ludwig van",
        "O'Neill, T. P., Jr.",
        "McCoy-Baird, Spruce, III",
        "Mace, Li",
        "Ortega y Gasset, José",
        "D'Arcy, John",
    ],
)
def test_personal_names(name):
    assert recase(name.upper(), "person") == name


@pytest.mark.parametrize(
    "name",
    [
        "Univ. Kansas Sci. Bull.",
        "J. of Am. Hist.",
        "Miami, Fla.",
        "Portland, OR",
        "McGraw-Hill Book Co.",
        "U.S. Dept. of Housing and Urban Development (HUD)",
        "Fondo de Cultura Economica, Mexico",
        "Casa de las Americas",
        "City of Los Angeles",
        "The Times",
    ],
)
def test_bodies_places_and_journals(name):
    assert recase(name.upper(), "name") == name


def test_each_subfield_gets_the_case_of_its_kind():
    wanted = [
        "100 1# $aRuth, Herman,$eauthor",
        "245 10 $aToward a national policy :$bland use /$cHerman Ruth",
        "264 #1 $aNew Haven :$bGreen Door Press,$c1969",
        "300 ## $a19 p.",
        "650 #4 $aNew towns$xFederal aid$zEsker River",
        "773 0# $tBulletin of Applied Botany$gvol. 10",
    ]
    assert recased(*[re_upper(line) for line in wanted]) == wanted


def re_upper(line):
    head, *parts = line.split("$")
    return "$".join([head, *[part[0] + part[1:].upper() for part in parts]])


def test_codes_addresses_and_local_fields_are_untouched():
    fields = [
        "001 ARUTHH.69TN",
        "040 ## $aDLC",
        "084 ## $aAA326",
        "650 #7 $aLand$2URBANDOC",
        "773 0# $wARUTHH.69TN",
        "852 ## $cEST SEIS",
        "856 40 $uHTTP://EXAMPLE.ORG/THE PAGE",
        "887 ## $aKEPT AS PUNCHED",
        "990 ## $aKEPT AS TYPED",
    ]
    assert recased("245 00 $aOLD MILLS", *fields) == ["245 00 $aOld mills", *fields]


def test_a_record_in_mixed_case_keeps_its_acronyms():
    fields = ["245 00 $aLiving with AIDS", "260 ## $aGeneva$bWHO", "650 #0 $aAIDS$xPrevention"]
    assert recased(*fields) == fields


def test_names_in_a_title_are_learnt_from_the_rest_of_the_record():
    title, *_ = recased(
        "245 10 $aYOUNG MILLERS OF PORT AMITY: THRAPWELL AND THE GRANGE",
        "100 1# $aYOUNG, ADA",
        "520 ## $aTells how the Grange was founded.",
        "600 14 $aThrapwell, Cordelia",
        "651 #4 $aPORT AMITY, MICH.",
    )
    assert title == "245 10 $aYoung millers of Port Amity: Thrapwell and the Grange"


def test_authority_headings_are_recased_by_their_kind():
    wanted = ["150 ## $aNew towns", "551 ## $wg$aEsker River", "680 ## $iUse for planned towns."]
    upper = [re_upper(line).replace("$wG", "$wg") for line in wanted]
    assert recased(*upper, leader="00000nz  a2200000n  4500") == wanted


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_kept_words_and_phrases_win(tmp_path, encoding):
    words = tmp_path / "keep.txt"
    words.write_bytes(
        "# plants\r\nAcacia burkei \r\nSPIndex\r\nturkey\r\nMérida\r\ndeVries\r\n".encode(encoding)
    )
    assert recased(
        "100 1# $aDEVRIES, JAN",
        "245 00 $aTURKEY, ACACIA BURKEI, ACACIA, TURKEY AND SPINDEX IN MERIDA",
        keep_words=words,
    ) == ["100 1# $adeVries, Jan", "245 00 $aTurkey, Acacia burkei, acacia, turkey and SPIndex in Merida"]


def test_a_missing_list_stops_the_run(tmp_path):
    with pytest.raises(MarcamcError, match=r"absent\.txt.*RUN001"):
        recased("245 00 $aMILLS", keep_words=tmp_path / "absent.txt")


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(
        st.sampled_from(
            ["MC", "O", "DE", "NEW YORK", "PH", "19TH", "İ", "Σ", "º", "\u0301", *"AIXS É.,'-(¿)7_"]
        ),
        max_size=12,
    ).map("".join),
    st.sampled_from(["sentence", "lower", "name", "person"]),
)
def test_only_the_case_of_letters_changes(text, style):
    assert recase(text, style, [Spellings(["Éa", "x-Ii"])]).upper() == text


def test_a_real_library_comes_back_in_capitals():
    table = shared("corpus/dbase/janez0266-clipper/biblio3.dbf")
    plain, cased = (
        [lines(found) for found in marcamc.read(table, crosswalk="clipper-library", recase=on)]
        for on in (False, True)
    )
    assert str(cased).upper() == str(plain).upper()
    assert {"100 1# $aFoster, George", "245 10 $aAntropologia aplicada"} <= set(cased[0])


@pytest.mark.parametrize("format", ["biblo", "urbandoc"])
@pytest.mark.parametrize("own", [True, False], ids=["sample", "paper"])
def test_a_recased_deck_writes_back_to_the_same_cards(tmp_path, format, own):
    figure = {"biblo": "biblo-fig1.txt", "urbandoc": "urbandoc-fig15.txt"}[format]
    deck = min((SAMPLES / format).glob("*.txt")) if own else shared(f"figures/{figure}")
    cards = []
    for on in (False, True):
        marcamc.convert(deck, tmp_path / "out.mrc", recase=on)
        assert next(marcamc.read(tmp_path / "out.mrc"))["245"]["a"].isupper() != on
        marcamc.convert(tmp_path / "out.mrc", tmp_path / "back.txt", to_format=format)
        cards.append((tmp_path / "back.txt").read_text())
    assert cards[0] == cards[1]


def test_an_acronym_entry_and_a_coden_keep_their_capitals():
    fields = ["245 00 $aRENTS", "710 2# $aASPO$eacronym", "773 0# $tJOHO-A"]
    assert recased(*fields) == ["245 00 $aRents", *fields[1:]]


def test_a_dissertation_note_names_its_university():
    fields = ["245 00 $aRENTS", "502 ## $aTHESIS, UNIVERSITY OF PORT AMITY, 1964."]
    assert recased(*fields)[1] == "502 ## $aThesis, University of Port Amity, 1964."
