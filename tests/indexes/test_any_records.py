import gzip
from collections import Counter

import pymarc
import pytest

from marcamc import MarcamcError
from marcamc.commands.index.command import index
from marcamc.commands.index.registry import BOOKS, KINDS
from tests.support import SAMPLES, codes, record, run, shared

CATALOGUE_KINDS = ",".join(name for name, kind in KINDS.items() if not kind.of_vocabulary)
MILL = record(
    "001 MS-10",
    "110 2# $aEsker Mill.",
    "245 14 $aThe records of the mill,$f1868-1954.",
    "650 #0 $aWool$zWisconsin.",
    "650 #0 $aStrikes.",
    "655 #7 $aLedgers.$2aat",
    "700 1# $aVoss, Ada,$d1889-1975,$ecompiler.",
)
VOSS = record(
    "001 MS-9",
    "100 1# $aVoss, Ada$d1889-1975",
    "245 10 $aAda's mill diaries",
    "650 #0 $aStrikes",
    "653 ## $aRiver trade",
    "700 1# $aVoss, Ada,$d1889-1975.$tLetters.",
)


def test_authors_are_listed_once_for_each_record_with_the_principal_ones_marked(made):
    result = made([MILL, VOSS], "authors")
    assert result.lines == [
        "MS-10 Esker Mill *",
        "MS-9  Voss, Ada, 1889-1975 *",
        "MS-10 Voss, Ada, 1889-1975",
    ]
    assert "(* principal author)" in result.text
    assert made([MILL, VOSS], "principal-authors").lines == ["MS-10 Esker Mill", "MS-9  Voss, Ada, 1889-1975"]


def test_kwoc_has_title_words_and_whole_key_words_but_no_stop_words(made):
    rows = made([MILL, VOSS], "kwoc", ".csv").rows
    assert [(row["heading"], row["number"]) for row in rows] == [
        ("ADA'S", "MS-9"),
        ("DIARIES", "MS-9"),
        ("MILL", "MS-10"),
        ("MILL", "MS-9"),
        ("RECORDS", "MS-10"),
        ("RIVER TRADE", "MS-9"),
    ]


def test_kwoc_words_lose_their_punctuation_and_are_never_cut(made):
    title = "245 00 $aU.S. analysis. Analysis: l'étude, 1,000 (electroencephalography) by J. Smith"
    words = [row["heading"] for row in made([record("001 1", title)], "kwoc", ".csv").rows]
    assert words == ["1,000", "ANALYSIS", "ELECTROENCEPHALOGRAPHY", "ÉTUDE", "SMITH", "U.S."]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_users_stop_list_takes_the_place_of_the_english_one(made, tmp_path, encoding):
    (tmp_path / "stop.txt").write_bytes("# mine\r\nMill, records\r\n".encode(encoding))
    rows = made([MILL], "kwoc", ".csv", stop_list=tmp_path / "stop.txt").rows
    assert [row["heading"] for row in rows] == ["OF", "THE"]


def test_each_spindex_term_leads_once_and_the_others_are_sorted_not_rotated(made):
    assert made([MILL], "spindex").text.splitlines() == [
        "Ledgers. Strikes. Wool--Wisconsin. 1868-1954. MS-10",
        "Strikes. Ledgers. Wool--Wisconsin. 1868-1954. MS-10",
        "Wool--Wisconsin. Ledgers. Strikes. 1868-1954. MS-10",
    ]


def test_equal_spindex_strings_share_a_line_and_a_shorter_string_files_first(made):
    profiles = {"3": "Zinc Mines", "10": "Mines Zinc", "2": "Zinc", "4": "Mines Roads Zinc"}
    records = [record(f"001 {n}", *[f"650 #0 $a{t}" for t in terms.split()]) for n, terms in profiles.items()]
    assert made(records, "spindex").text.splitlines()[-3:] == [
        "Zinc. 2",
        "Zinc. Mines. 3, 10",
        "Zinc. Mines. Roads. 4",
    ]


def test_long_spindex_strings_are_whole_and_those_that_differ_late_stay_apart(made):
    terms = [f"Subject number {number}" for number in range(60)]
    records = [record(f"001 {last}", *[f"650 #0 $a{t}" for t in (*terms, last)]) for last in ("Yew", "Zinc")]
    lines = made(records, "spindex").text.splitlines()
    assert len(set(lines)) == 122
    assert ". ".join([terms[7], *terms[:7], *terms[8:], "Zinc", "Zinc"]) in lines


def test_leading_terms_count_records_not_fields(made):
    twice = record("001 3", "650 #0 $aStrikes.", "650 #7 $aSTRIKES$2local")
    rows = made([MILL, VOSS, twice], "leading-terms", ".csv").rows
    assert {row["heading"]: row["count"] for row in rows}["Strikes"] == "3"


def test_listings_file_by_number_and_by_author_or_else_title(made):
    records = [MILL, VOSS, record("001 MS-100", "245 02 $aA fire book")]
    assert [row["number"] for row in made(records, "by-number", ".csv").rows] == ["MS-9", "MS-10", "MS-100"]
    assert [row["number"] for row in made(records, "by-author", ".csv").rows] == ["MS-10", "MS-100", "MS-9"]


def test_several_inputs_cumulate(made, saved):
    assert "Strikes  MS-9, MS-10" in made([saved([MILL]), saved([VOSS])], "subjects").lines


def test_records_that_the_earlier_file_lacks_are_marked_as_new(made, saved):
    result = made([MILL, VOSS], "subjects", since=saved([MILL]))
    assert "Strikes  MS-9+, MS-10" in result.lines
    assert "+ new accession" in result.text
    assert result.report.read == 2


def test_a_record_without_a_number_is_new_only_if_its_description_is(made, saved):
    old, new = record("245 00 $aMaps"), record("245 00 $aDeeds")
    result = made([new, old], "titles", since=saved([old]))
    assert result.lines == ["Deeds  [1]+", "Maps  [2]"]
    assert codes(result.report) == ["IDX004"]


def test_records_that_share_a_number_are_all_indexed_with_a_warning(made):
    result = made([record("001 7", "245 00 $aMaps"), record("001 7", "245 00 $aDeeds")], "titles")
    assert result.lines == ["Deeds  7", "Maps  7"]
    assert codes(result.report) == ["IDX005"]


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".html"])
def test_private_notes_and_residue_are_never_printed(made, suffix):
    hidden = [f"{tag} 0# $aHUSH" for tag in ("541", "542", "561", "583")]
    hidden += ["541 ## $aHUSH", "590 ## $aHUSH", "887 ## $aHUSH", "999 ## $aHUSH", "852 ## $aAnnex$xHUSH"]
    result = made(
        [record("001 1", "245 00 $aMaps", "561 1# $aFrom the mill.", *hidden)], CATALOGUE_KINDS, suffix
    )
    assert "HUSH" not in result.text
    assert "From the mill." in result.text


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".html"])
def test_every_kind_survives_empty_and_odd_fields(made, suffix):
    odd = record("001  ", "008 x", "100 1# $e", "245 09 $a...", "650 #0 $a---$x", "653 ## $a", "700 1# $a?")
    assert made([odd, record("500 ## $aNothing else")], CATALOGUE_KINDS, suffix).report.written == 2


def test_csv_cells_are_never_formulas(made):
    (row,) = made([record("001 @1", "245 00 $a=SUM(A1)")], "titles", ".csv").rows
    assert (row["heading"], row["number"]) == ("'=SUM(A1)", "'@1")


def test_control_characters_in_data_cannot_pass_for_marks_or_drive_a_terminal(made, tmp_path):
    (tmp_path / "odd.mrc").write_bytes(record("001 1", "245 00 $aa\x1b[2Jb\x01c\x05d\te").as_marc())
    assert made(tmp_path / "odd.mrc", "titles").lines == ["a [2Jb c d e  1"]


def test_captions_go_with_class_numbers(made, tmp_path):
    captions = tmp_path / "captions.txt"
    captions.write_text("f5\tLocal history\n")
    assert (
        made([record("001 1", "084 ## $aF5")], "by-class", captions=captions).lines[0]
        == "-- F5 Local history --"
    )
    captions.write_text("F5\n")
    with pytest.raises(MarcamcError, match="line 1: error IDX007"):
        made([MILL], "by-class", captions=captions)


def test_an_index_of_real_records_cites_every_subject_that_pymarc_finds_with_any_number_of_workers(made):
    path = shared("corpus/marc/archival/bentley.mrc")
    with path.open("rb") as file:
        expected = Counter(
            found["001"].data
            for found in pymarc.MARCReader(file)
            if any(field["a"].rstrip(".") == "Diaries" and len(field.get_subfields(*"avxyz")) == 1
                   for field in found.get_fields("650", "655"))
        )  # fmt: skip
    alone = made(path, "subjects", ".csv", options={"jobs": 1})
    assert len(expected) > 20
    assert Counter(row["number"] for row in alone.rows if row["heading"] == "Diaries") == expected
    assert made(path, "subjects", ".csv", options={"jobs": 2}).text == alone.text


def test_an_unknown_kind_lists_the_valid_ones_and_help_shows_them():
    refused, helped = run("index", "any.mrc", "--kind", "authors,kwok"), run("index", "--help")
    assert refused.returncode == 2
    assert 'Did you mean "kwoc"?' in refused.stderr
    assert all(name in refused.stderr and name in helped.stdout for name in [*KINDS, *BOOKS])


def test_a_dbase_catalogue_is_indexed_through_its_crosswalk_and_long_lines_are_not_wrapped():
    table = SAMPLES / "county-archive/COLLECT.DBF"
    done = run("index", table, "--crosswalk", "county-archive", "--kind", "titles", "--kind", "by-number")
    assert done.returncode == 1  # the sample has faulty rows
    assert "Die Chronik der Gemeinde Neu-Eschen, 1866-1909  MS-004\n" in done.stdout
    assert max(map(len, done.stdout.splitlines())) > 5000
    assert "40 records read, 38 indexed, 2 rejected" in done.stderr


def test_lines_are_wrapped_on_a_terminal(saved, capsys, monkeypatch):

    monkeypatch.setenv("COLUMNS", "40")
    monkeypatch.setattr("sys.stdout.buffer.isatty", lambda: True)
    index(saved([MILL]), ["spindex"])
    assert capsys.readouterr().out.startswith("Ledgers. Strikes. Wool--Wisconsin.\n    1868-1954. MS-10\n")


def test_the_output_is_refused_if_it_is_not_a_form_of_index_or_would_replace_an_input(made, saved, tmp_path):
    with pytest.raises(MarcamcError, match=r"written as \.txt, \.csv or \.html"):
        made([MILL], "titles", ".mrc")
    (tmp_path / "index.txt").write_text("mill\n")
    with pytest.raises(MarcamcError, match="RUN004"):
        made([MILL], "kwoc", stop_list=tmp_path / "index.txt")
    assert (tmp_path / "index.txt").read_text() == "mill\n"


def test_an_index_may_be_compressed(saved, tmp_path):
    assert run("index", saved([MILL]), "--kind", "titles", "-o", tmp_path / "titles.csv.gz").returncode == 0
    assert b"titles," in gzip.decompress((tmp_path / "titles.csv.gz").read_bytes())


def test_an_uncontrolled_name_is_an_author_and_a_person_only_if_it_says_so(made):
    records = [record("001 1", "720 1# $aOkonek, Paul$eeditor", "720 ## $aImrie, Douglas")]
    assert made(records, "authors").lines == ["1 Imrie, Douglas", "1 Okonek, Paul"]
    assert made(records, "personal-names").lines == ["Okonek, Paul  1"]
    assert made(records, "corporate-names").lines == ["(no entries)"]


def test_the_author_of_a_host_is_set_apart_from_its_title(made):
    records = [record("001 1", "773 0# $aVoss, Ada$tAda Voss papers")]
    assert "In: Voss, Ada. Ada Voss papers." in made(records, "by-number").text
