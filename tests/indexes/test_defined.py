"""Indexes that a user defines."""

import pickle
from pathlib import Path

import pytest

import marcamc
from marcamc.commands.index.kinds import defined
from tests.support import SAMPLES, codes, record

SPECIMEN = Path(__file__).parent / "data/definitions-1.toml"
DOCUMENTS = SAMPLES / "urbandoc/documents.txt"


def cited(index, kind):
    return {(row["heading"], row["number"]) for row in index.rows if row["kind"] == kind}


def definitions(folder, text):
    (folder / "own.toml").write_text(f"version = 1\n[[index]]\n{text}\n")
    return folder / "own.toml"


def test_without_a_kind_every_defined_index_is_made(made):
    index = made(DOCUMENTS, [], definitions=SPECIMEN)
    assert list(index.report.tallies["entries"]) == [
        "all-authors",
        "publishers",
        "places-and-projects",
        "short-list",
    ]
    assert index.text.startswith("Local index\n") and not codes(index.report, "warning")
    assert "AALDEKT68WS    ALDERMERE, KATHERINE T.\n               WALKING STREETS." in index.text
    spaced = index.text.partition("PLACES-AND-PROJECTS\n\n")[2].partition("\n\n\n")[0].split("\n")
    assert len(spaced) > 10 and not any(spaced[1::2]) and all(spaced[::2])


def test_segments_select_what_the_built_in_name_indexes_have(made):
    index = made(DOCUMENTS, "all-authors,personal-names,consultants", ".csv", definitions=SPECIMEN)
    authors = cited(index, "all-authors")
    assert ("ALDERMERE, KATHERINE T.", "AALDEKT68WS") in authors & cited(index, "personal-names")
    assert {number for _, number in cited(index, "personal-names")} <= {number for _, number in authors}
    assert authors.isdisjoint(cited(index, "consultants"))


def test_a_title_files_without_its_article_and_each_repeat_of_a_subfield_is_an_entry(made, tmp_path):
    own = definitions(tmp_path, 'name = "x"\nfields = ["245", "650$z", "008/35-37"]')
    records = [
        record("001 1", "245 14 $aThe mill /$cAda Voss.", "650 #0 $aWool$zOhio$zAmity.", f"008 {'eng':>38}")
    ]
    assert made(records, [], definitions=own).lines == ["Amity  1", "eng  1", "The mill  1", "Ohio  1"]


def test_private_data_stays_out_and_is_counted(made, tmp_path):
    own = definitions(tmp_path, 'name = "x"\nfields = ["5XX", "852", "852$x"]')
    index = made(
        [record("001 1", "541 0# $aQuill", "590 ## $aMouldy", "852 ## $aAnnex$xSafe")], [], definitions=own
    )
    assert index.lines == ["Annex  1"] and "IDX009" in codes(index.report)


def test_a_defined_kind_goes_to_worker_processes():
    _, kinds = defined.load(SPECIMEN, ())
    assert pickle.loads(pickle.dumps(kinds)).keys() == kinds.keys()


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ('name = "x"\nfields = ["24"]', 'line 4, index.fields: error IDX011: "24"'),
        ('name = "x"\nfeilds = ["245"]', '"feilds" is not a key here'),
        ('name = "x"', "it selects nothing"),
        ('name = "kwoc"\nsegments = [1]', 'there is a kind "kwoc" already'),
        ('name = "My Index"\nsegments = [1]', "small letters"),
        ('name = "x"\nsegments = [100]', "maximum of 99"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, problem, tmp_path):
    with pytest.raises(marcamc.MarcamcError) as raised:
        marcamc.index(DOCUMENTS, [], tmp_path / "out.txt", definitions=definitions(tmp_path, text))
    assert problem in str(raised.value) and not (tmp_path / "out.txt").exists()


def test_a_later_version_is_refused(tmp_path):
    (tmp_path / "own.toml").write_text("version = 2")
    with pytest.raises(marcamc.MarcamcError, match="Upgrade marcamc"):
        marcamc.index(DOCUMENTS, [], definitions=tmp_path / "own.toml")
