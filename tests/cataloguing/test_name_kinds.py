import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcamc.cataloguing.name_kinds import judge_name
from marcamc.cataloguing.names import couple, inversion, invert, name_kind, people

BODIES = [
    "Ohio. Militia",
    "Wexmoor (Va.). Overseers",
    "Heron (Schooner)",
    "4th Hussars",
    "Sisters of Mercy",
    "Leake and Pell",
    "Ada Voss Bakery",
    "Obras Públicas",
    "Aguas de Tormes",
    "Hilados Ebro, S.L.",
    "Tern County, Mich.",
    "Sigma Tau",
    "HMS Heron",
    "Assemblée nationale",
    "Pell's Wharf",
    "New Zealand",
    "Esker on the Move 1900-2000",
    "Pell, Leake & Voss",
    "Red Cross",
    "Croix-Rouge",
    "Rotes Kreuz",
    "Cruz Roja",
    "Canal de Carlos III",
    "Landgericht Passau",
    "Gebrüder Lindt",
    "Vidal Frères",
    "Houillères de Belgique",
    "Grace Church",
]
PERSONS = [
    "Ada Voss",
    "Camp, Walter",
    "Frederic Church",
    "Voss, S.A.",
    "Puente Iglesia, Amparo",
    "Capt. Per Lund",
    "Wm. Pell",
    "José Ortega y Gasset",
    "Catherine of Siena",
    "Mary, Queen of Scots",
    "A. J. Voss (Ada Jane)",
    "Per Lund (photographer)",
    "Rose Hill",
    "Chinua Achebe",
    "Voss, Ada, and Lund, Per",
    "Per Lund (1900-1950)",
    "John Church",
    "Mary Cross",
    "Ramón Canal",
    "Canal Ortiz, Luisa",
    "Pope Leo XIII",
]


@pytest.mark.parametrize(
    ("names", "kind"), [(BODIES, "body"), (PERSONS, "person")], ids=["bodies", "persons"]
)
@pytest.mark.parametrize("recase", [str, str.upper])
def test_kinds_are_told_in_any_letter_case(names, kind, recase):
    assert [name for name in names if judge_name(recase(name)).kind != kind] == []


@pytest.mark.parametrize(
    ("name", "kind"),
    [("CAM IND TEX (CITEX)", "body"), ("ZOBEIDA LUND (COORD)", "person"), ("A. VOSS (ADA)", "person")],
)
def test_an_acronym_marks_a_body_in_capitals_too(name, kind):
    assert name_kind(name) == kind


def test_one_odd_name_does_not_keep_a_list_of_persons_together():
    assert people("Ada Voss, Swift Waters, Per Lund") == ["Ada Voss", "Swift Waters", "Per Lund"]
    assert len(people("Ada Voss, Nebis Acosta, Per Lund")) == 3
    assert len(people("Ada Voss, Esker Society, Per Lund")) == 1


def test_only_a_mark_overrules_a_format_that_expects_a_person():
    assert [name_kind(name) for name in ("New Zealand", "Esker Society")] == ["person", "body"]


@pytest.mark.parametrize(
    ("name", "inverted", "in_doubt"),
    [
        ("Dame Ada Voss, 1889-1975", "Voss, Ada, Dame, 1889-1975", False),
        ("Rev. Dr. Per Lund", "Lund, Per, Rev. Dr.", False),
        ("Major Per Lund", "Lund, Per, Major", False),
        ("Per Lund (photographer)", "Lund, Per (photographer)", False),
        ("José Ortega y Gasset", "Ortega y Gasset, José", False),
        ("Rafael Luis y Soler", "Luis y Soler, Rafael", False),
        ("Dr. van den Berg", "van den Berg, Dr.", False),
        ("Mr. Al Voss", "Voss, Al, Mr.", False),
        ("Dr. med. Hans Lund", "Lund, Hans, Dr. med.", False),
        ("Paul Vidal fils", "Vidal, Paul, fils", False),
        ("Queen Mary II", "Queen Mary II", False),
        ("Earl Smith III", "Smith, Earl, III", False),
        ("Martin AJ", "AJ, Martin", True),
        ("ADA Y. VOSS", "VOSS, ADA Y.", False),
        ("Ada St. John", "St. John, Ada", False),
        ("Henry VIII", "Henry VIII", False),
        ("Benito Pérez Galdós", "Galdós, Benito Pérez", True),
        ("Esker Abbey", "Abbey, Esker", True),
        ("PER AND ADA VOSS", "PER AND ADA VOSS", True),
    ],
)
def test_an_inversion_knows_its_doubt(name, inverted, in_doubt):
    assert (invert(name), bool(inversion(name).doubt)) == (inverted, in_doubt)


def test_a_couple_is_split_and_a_firm_is_not():
    assert couple("Per & Ada M. van Dyke") == ["Per van Dyke", "Ada M. van Dyke"]
    for name in ("Lewis and Clark Expedition", "Mr. and Mrs. Voss", "Per Lund and Ada Voss"):
        assert couple(name) == [name]


PIECES = [
    "Ada",
    "Sir",
    "the",
    "of",
    "and",
    "S.A.",
    "Casa",
    "y",
    "1900-",
    "Jr.",
    "é",
    *" ,.()&'",
    " ",
    " ",
    "--",
]


@given(st.lists(st.sampled_from(PIECES), max_size=9), st.sampled_from(["", " "]))
def test_inversion_loses_no_letter_of_any_text(pieces, joint):
    text = joint.join(pieces).strip()
    assert judge_name(text).reason
    assert sorted(filter(str.isalnum, invert(text))) == sorted(filter(str.isalnum, text))
