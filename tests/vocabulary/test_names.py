import pytest

from tests.vocabulary.helpers import authority, saved
from tests.vocabulary.test_control import controlled

VOSS = ("100 1# $aVoss, Ada,$d1861-1940", "400 1# $aVoss, A.", "400 0# $aAda Voss")
MILL = ("110 2# $aEsker Mill", "410 2# $aEsker Mills", "400 1# $aMill, Esker")


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("names") / "n.mrc", [authority("1", *VOSS), authority("2", *MILL)])


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("100 0# $aAda Voss,$eauthor.$4aut", "100 1# $aVoss, Ada,$d1861-1940,$eauthor.$4aut"),
        ("700 12 $iContains:$aVoss, A.$tPoems.", "700 12 $iContains:$aVoss, Ada,$d1861-1940.$tPoems."),
        ("700 1# $aVoss, A.,$eeditor.$tPoems.", "700 1# $aVoss, Ada,$d1861-1940,$eeditor.$tPoems."),
        ("800 1# $aVoss, A.$tWorks ;$v3.", "800 1# $aVoss, Ada,$d1861-1940.$tWorks ;$v3."),
        ("600 14 $aVoss, A.$tPoems$xIndexes.", "600 14 $aVoss, Ada,$d1861-1940.$tPoems$xIndexes."),
        ("710 2# $aEsker Mills.$bDye House.$5Xx", "710 2# $aEsker Mill.$bDye House.$5Xx"),
    ],
)
def test_a_name_is_replaced_and_keeps_what_goes_with_it(names, before, after):
    fields, findings = controlled(names, before)
    assert (fields, [code for code, _ in findings]) == ([after], ["VOC020"])


@pytest.mark.parametrize("field", ["100 1# $aVoss, A.,$d1702-1760", "600 14 $aVoss, A.$q(Anton)"])
def test_a_namesake_is_not_replaced(names, field):
    fields, findings = controlled(names, field)
    assert (fields, [code for code, _ in findings]) == ([field], ["VOC021"])


def test_an_880_follows_its_field_to_another_tag(names):
    fields, _ = controlled(names, "700 1# $6880-01$aMill, Esker", "880 1# $6700-01/(N$aМилл")
    assert fields == ["710 2# $6880-01$aEsker Mill", "880 1# $6710-01/(N$aМилл"]


def test_a_vocabulary_of_subjects_says_nothing_of_unknown_names(tmp_path):
    topics = [authority(f"t{n}", f"150 ## $aTopic {n}") for n in range(5)]
    subjects = saved(tmp_path / "s.mrc", [authority("1", *VOSS), *topics])
    assert controlled(subjects, "100 1# $aLund, Per", "710 2# $aA mill")[1] == []
    assert controlled(subjects, "700 1# $aVoss, A.")[0] == ["700 1# $aVoss, Ada,$d1861-1940"]
