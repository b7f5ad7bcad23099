"""Looking headings up in a vocabulary, and wording a change to one."""

from dataclasses import replace

import pytest

import marcamc
from tests.support import SAMPLES, record

SHAL = SAMPLES / "shal" / "subjects.shal"


@pytest.fixture(scope="module")
def vocabulary():
    return marcamc.Vocabulary(SHAL)


def changed(tmp_path, before, after):
    (tmp_path / "change.shal").write_text(marcamc.shal_change(before, after), "utf-8")
    assert marcamc.update(SHAL, tmp_path / "change.shal", tmp_path / "new.shal").report.ok
    return marcamc.Vocabulary(tmp_path / "new.shal")


def test_few_letters_find_headings_and_see_references(vocabulary):
    assert [term.heading for term in vocabulary.find("rail")] == ["Logging railroads"]
    assert [(term.via, term.heading) for term in vocabulary.find("mills")][:2] == [
        ("Mills", "Sawmills"),
        ("Mills", "Woolen goods industry"),
    ]
    assert vocabulary.get("hops--harvesting").field == ("650", " 4\x1faHops\x1fxHarvesting")
    assert vocabulary.get("Mills") is None


def test_subject_field_names_the_vocabulary(tmp_path):
    fixed = "870914|n anrnnbabn           a ana     d"
    heading = record("001 1", f"008 {fixed}", "155 ## $aDiaries", leader="00000nz  a2200000n  4500")
    marcamc.write(heading, tmp_path / "aat.xml")
    assert marcamc.Vocabulary(tmp_path / "aat.xml").get("Diaries").field == ("655", " 7\x1faDiaries\x1f2aat")


def test_catalogue_is_refused_as_a_vocabulary():
    with pytest.raises(marcamc.MarcamcError, match="VOC010"):
        marcamc.Vocabulary(SAMPLES / "marc" / "papers.mrc")


def test_change_gives_the_heading_as_it_was_typed(tmp_path, vocabulary):
    before = vocabulary.get("Logging")
    after = replace(
        before,
        heading="Logging // felling #",
        used_for=("Lumbering", "Tree felling"),
        leads_to=("Forests",),
        see_also=("Logging railroads", "Sawmills"),
        notes=("A new note.", *before.notes),
        geographic=False,
        classes=("634",),
    )
    new = changed(tmp_path, before, after)
    term = new.get(after.heading)
    assert term == replace(after, field=term.field, used_for=("Logging", *after.used_for))
    assert new.get("Logging railroads").see_also == (after.heading,) and new.get("Forests")


def test_deleted_heading_takes_its_references_along(tmp_path, vocabulary):
    new = changed(tmp_path, vocabulary.get("Sawmills"), None)
    assert (new.get("Sawmills"), new.get("Logging").see_also) == (None, ())
