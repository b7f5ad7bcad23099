import pytest

from marcamc.cataloguing.filing import fold, nonfiling
from marcamc.cataloguing.languages import language_code, language_names
from marcamc.cataloguing.names import invert, name_kind, split_life_dates


@pytest.mark.parametrize(
    ("title", "language", "count"),
    [
        ("The mill", None, 4),
        ("THE MILL", "und", 4),
        ("The\xa0mill", "eng", 4),
        ('"The Pinery Girl"', "eng", 5),
        ('The "winter mind"', "eng", 5),
        ("[Diary]", "eng", 0),
        ("A. B. Tollefsrud", "eng", 0),
        ("A-frame houses", "eng", 0),
        ("A to Z of mills", "eng", 0),
        ("Theater", "eng", 0),
        ("Die sinkers", "eng", 0),
        ("Die Chronik", "ger", 4),
        ("L'été", "fre", 2),
        ("L’été", "fre", 2),
        ("¿El fin?", "spa", 4),
        ("El Salvador hoy", "spa", 0),
        ("'t Hooge huys", "dut", 3),
        ("The", "eng", 0),
    ],
)
def test_nonfiling_count(title, language, count):
    assert nonfiling(title, language) == count


def test_folding_drops_case_and_accents():
    assert fold("Åkervall Łódź Straße") == "akervall lodz strasse"


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Voss, Cordelia", "person"),
        ("Church, Frederic", "person"),
        ("Åkervall family", "family"),
        ("Family Service Association", "body"),
        ("Universidad del Zulia", "body"),
        ("Smith & Sons", "body"),
        ("Royal Tern Yeomanry", "body"),
        ("Patrons of Husbandry. Grange No. 44", "body"),
        ("Cofradía del Rosario", "body"),
        ("Upper Esker Dairymen's Convention", "meeting"),
    ],
)
def test_kind_of_name(name, kind):
    assert name_kind(name) == kind


@pytest.mark.parametrize(
    ("name", "inverted"),
    [
        ("H. L. Mencken", "Mencken, H. L."),
        ("Ada R. Penhallow.", "Penhallow, Ada R."),
        ("Jan van der Meer", "van der Meer, Jan"),
        ("Martin King, Jr.", "King, Martin, Jr."),
        ("Voss, Ada", "Voss, Ada"),
        ("Homer", "Homer"),
    ],
)
def test_inversion(name, inverted):
    assert invert(name) == inverted


@pytest.mark.parametrize("dates", ["1851-1927", "d. 1903", "b. 1858", "1950-", "ca. 1700-1750?"])
def test_life_dates_come_off(dates):
    assert split_life_dates(f"Voss, A. J., {dates}") == ("Voss, A. J.", dates)


def test_a_number_in_a_name_is_no_life_date():
    assert split_life_dates("Grange No. 412") == ("Grange No. 412", "")


def test_language_names_and_codes():
    names = language_names("Materials in English and Deutsch; Greek, Ancient; fr-CA; Elvish")
    assert list(map(language_code, names)) == ["eng", "ger", "grc", "fre", None]
