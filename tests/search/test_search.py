import pymarc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import marcamc
from marcamc import MarcamcError
from marcamc.commands.search.command import search
from marcamc.commands.search.statement import parse
from marcamc.commands.search.terms import SearchedRecord
from tests.support import codes, read_with_pymarc, record, run, shared

RECORDS = [
    record(
        "001 MS-1",
        "008 900430i18901925wiu",
        "100 1# $aÅkervall, Märta,$d1902-1988.",
        "245 10 $aLetters from the farm's kitchen",
        "520 ## $aAbout log drives.",
        "541 0# $aPrivate donor",
        "600 10 $aO'Brien, Pat,$d1851-1927.",
        "650 #0 $aStrikes and lockouts$zWisconsin$xHistory.",
        "650 #0 $aHousing.",
        "655 #7 $aDiaries.$2aat",
    ),
    record(
        "001 MS-2",
        "008 900430e19500612wiu",
        "245 00 $aFarming",
        "630 00 $aAmerican Mercury (periodical)",
        "650 #0 $aPublic housing",
        "651 #0 $aŁódź (Poland)",
        "653 ## $aC++$aInput/output",
        "710 2# $aEsker Mill",
        "852 ## $aAnnex$hShelf 4",
    ),
    record(
        "001 18A:4201", "245 00 $aPapers,$fca. 1960-75", "650 #0 $aHousing programs", "650 #0 $aVitamin E"
    ),
]


def hits(query, *terms, records=RECORDS):
    statement = parse(query, terms)
    return [
        r.number for r in records if statement.holds([t.is_in(SearchedRecord(r)) for t in statement.terms])
    ]


@pytest.fixture
def catalogue(tmp_path):
    marcamc.write(RECORDS, tmp_path / "catalogue.mrc")
    return tmp_path / "catalogue.mrc"


def searched(query, inputs, output, **options):
    result = search(query, inputs, output, **options)
    return result, result.report


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("HOUSING", "MS-1"),
        ("hous", ""),
        ("hous$", "MS-1 18A:4201"),
        ("diaries", "MS-1"),
        ("genre:housing", ""),
        ("lodz (poland)", "MS-2"),
        ("american mercury (periodical)", "MS-2"),
        ("strikes and lockouts", "MS-1"),
        ("Strikes and lockouts--Wisconsin", "MS-1"),
        ("strikes and lockouts E history E wisconsin", "MS-1"),
        ("strikes$ E wis$", "MS-1"),
        ("housing E history", ""),
        ("wisconsin", ""),
        ("obrien, pat", "MS-1"),
        ("O’Brien, Pat, 1851-1927", "MS-1"),
        ('"c++"', "MS-2"),
        ("c", ""),
        ('"input/output" + “Vitamin E”', "MS-2 18A:4201"),
        ('"input/o"$', "MS-2"),
        ("ms-$", "MS-1 MS-2"),
        ("18A:4201", "18A:4201"),
        ("number:h$", ""),
        ("subject:ms$", ""),
        ("hous$ AND diaries", "MS-1"),
        ("hous$ NOT diaries", "18A:4201"),
        ("hous$ AND NOT diaries", "18A:4201"),
        ("NOT hous$", "MS-2"),
        ("diaries OR public housing", "MS-1 MS-2"),
        ("diaries + public housing * date:1950", "MS-2"),
        ("diaries + (public housing * date:1950)", "MS-1 MS-2"),
        ("ms$ / (diaries + housing programs)", "MS-2"),
        ("title:far", ""),
        ("title:farm", "MS-1"),
        ("title:farms kitchen", "MS-1"),
        ("title:farm$", "MS-1 MS-2"),
        ("TITLE: farm's kitchen", "MS-1"),
        ("title:(farming + papers)", "MS-2 18A:4201"),
        ("author:akervall", "MS-1"),
        ('author:"Marta Akervall"', "MS-1"),
        ("author:mill", "MS-2"),
        ("date:1900-1950", "MS-1 MS-2"),
        ("date:1926-1949", ""),
        ("date:1970-", "18A:4201"),
        ("date:-1890", "MS-1"),
        ("date:1950s", "MS-2"),
        ("date:196$", "18A:4201"),
        ("520:log drives", "MS-1"),
        ("6XX:wisconsin", "MS-1"),
        ("852$h:shelf 4", "MS-2"),
        ("852$a:shelf", ""),
        ("001:ms", "MS-1 MS-2"),
        ("any:drives", "MS-1"),
        ("any:donor", ""),
        ("541:donor", "MS-1"),
    ],
)
def test_a_statement_finds_these_records_and_no_others(query, expected):
    assert hits(query) == expected.split()


@pytest.mark.parametrize(
    ("field", "finding", "missing"),
    [
        ("245 12 $aL’histoire de l'art", "title:histoire; title:histoire de l'art; 245:art", "title:stoire"),
        (
            "100 1# $aFord, Gerald R.",
            "author:gerald ford; author:G$; author:Gerald R. Ford",
            "author:r gerald",
        ),
        ("700 1# $aWU, J. K. L.", "author:WU JKL; author:Wu, J. K.", "author:WU KJ; author:jkl"),
        ("720 ## $aOkonek, Paul", "author:paul okonek", "title:okonek"),
        ("730 0# $aBeowulf.", "title:beowulf", "author:beowulf"),
        ("245 00 $a近代日本の住宅", "title:日本; any:日本の住宅", "title:本日"),
    ],
)
def test_words_are_found_as_a_reader_would_type_them(field, finding, missing):
    records = [record("001 1", field)]
    assert [query for query in finding.split("; ") if not hits(query, records=records)] == []
    assert [query for query in missing.split("; ") if hits(query, records=records)] == []


def test_a_field_is_searched_in_its_other_script_too():
    fields = ["245 00 $6880-01$aVoĭna i mir", "651 #4 $6880-02$aMoskva"]
    records = [record("001 1", *fields, "880 00 $6245-01/(N$aВойна и мир", "880 #4 $6651-02/(N$aМосква")]
    assert hits("title:война * москва * title:voina * 880:мир", records=records) == ["1"]
    assert hits("title:москва + война и мир + genre:москва", records=records) == []


def test_a_field_inside_a_term_lacks_its_operator():
    for query in ("title:farming date:1950", 'housing author:"Esker Mill"', "housing and title:(a + b)"):
        with pytest.raises(MarcamcError, match="an operator is missing before"):
            parse(query)
    assert len(parse("title:Save the date: a novel").terms) == 1


def test_a_term_finds_what_urbandoc_cut_short_but_only_in_its_own_records():
    cut = "650 24 $aADMINISTRATIVE ORGANIZA$xFEDERAL-STAT"
    records = [record("001 1", cut, "930 ## $aENTRY 07/69$2urbandoc"), record("001 2", cut)]
    assert hits("administrative organization E federal-state", records=records) == ["1"]
    assert hits("administrative organiza tables", records=records) == []


def test_terms_may_be_given_by_letter():
    assert hits("a*(B+C)", "A=hous$", "b: diaries", "C = title:papers") == ["MS-1", "18A:4201"]
    with pytest.raises(MarcamcError, match="no --term gives the letter B"):
        hits("A*B", "A=housing")
    with pytest.raises(MarcamcError, match="does not use it"):
        hits("A", "A=housing", "B=zoning")


@pytest.mark.parametrize(
    ("query", "column", "words"),
    [
        ("", 1, "empty"),
        ("zoning *", 9, 'missing after "*"'),
        ("hous*", 6, "end it with $"),
        ("* zoning", 1, "no term before it"),
        ("zoning + + geo", 10, 'missing after "+"'),
        ("zoning * (geo + maps", 10, "never closed"),
        ("zoning) + geo", 7, "closes none"),
        ("zoning * ()", 11, 'missing after "("'),
        ("zoning (a + b)", 8, "operator is missing"),
        ('zoning * "new towns', 10, "no partner"),
        ("zoning E", 9, 'missing after "E"'),
        ("zo$ning", 3, "only at the end"),
        ("geo * $", 7, "no letter or digit"),
        ("geo * titel:maps", 7, 'Did you mean "title"?'),
        ("title:", 7, 'missing after "title:"'),
        ("date:soon", 6, "not a year"),
        ("date:1900-1950 zoning", 6, "not a year"),
        ("date:1900, 1950", 6, "not a year"),
        ("date:1900-1950 and zoning", 6, "AND is written in capitals"),
        ('"zoning" or "maps"', 10, "OR is written in capitals"),
        ("(a + b) not maps", 9, "NOT is written in capitals"),
        ("zon$ and hous$", 4, "AND is written in capitals"),
        ("vitamin E", 10, "put the term in double quotes"),
        ("date:1950-1900", 6, "ends before it begins"),
        ("title:maps E old", 7, "modify subject headings"),
        ("(" * 500 + "a", 52, "nested"),
    ],
)
def test_a_malformed_statement_is_refused_with_a_pointer_to_the_place(query, column, words):
    with pytest.raises(MarcamcError) as refusal:
        parse(query)
    found = refusal.value.diagnostic
    problem, _, pointer = found.message.split("\n")
    assert (found.code, found.location) == ("SRH001", f"the query, column {column}")
    assert words in problem
    assert pointer == " " * (column + 3) + "^"


PIECES = [*'*+/()"$: -\n', "housing", " E ", " N ", " NOT ", " AND ", "title:", "date:", "650", "1900", "é"]


@settings(derandomize=True, max_examples=400, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_statement_is_refused_or_means_the_same_as_it_is_spelt_out(query):
    try:
        statement = parse(query)
    except MarcamcError as refusal:
        assert refusal.diagnostic.code == "SRH001"
    else:
        assert hits(statement.spelt_out()) == hits(query)


def test_the_report_shows_frequencies_and_marks_the_headings_asked_for(catalogue, tmp_path):
    result, _ = searched("hous$ / vitamin e", catalogue, tmp_path / "report.txt")
    text = (tmp_path / "report.txt").read_text("utf-8")
    assert result.frequencies == {"hous$": 2, "vitamin e": 1}
    assert "Term hous$      2 records\n" in text
    assert "History; Housing*; Diaries\n" in text
    assert "Summary: About log drives." in text
    assert "18A" not in text
    assert "Private" not in text


def test_markup_in_a_statement_stays_text_in_the_html_report(catalogue, tmp_path):
    searched('diaries + "<script>x</script>"', catalogue, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert "<b>Diaries</b>" in page


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ("huosing", 'Near it: "Housing"'),
        ("programs", 'Near it: "Housing programs"'),
        ("strikes and lockouts E histry", '"Strikes and lockouts E History"'),
        ("author:akerval", 'Near it: "author:akervall"'),
        ("housing and diaries", "AND is written in capitals"),
        ("Housing Or Diaries", "OR is written in capitals"),
        ("not housing", "NOT is written in capitals"),
        ("housing e wisconsin", "E is written in capitals"),
    ],
)
def test_an_absent_term_gets_a_warning_with_near_terms(catalogue, tmp_path, query, advice):
    result, report = searched(query, catalogue, tmp_path / "hits.xml")
    assert (result.count, codes(report)) == (0, ["SRH002"])
    assert advice in report.diagnostics[0].message
    assert report.tallies["terms"] == {query: 0}
    assert not [name for name in report.tallies if name.startswith("near")]


def test_a_word_in_quotation_marks_is_not_taken_for_an_operator_in_lower_case(catalogue, tmp_path):
    _, report = searched('"bread and roses"', catalogue, tmp_path / "hits.xml")
    assert report.diagnostics[0].message == 'no record has the term "bread and roses".'


def test_a_subdivision_after_n_that_rules_nothing_out_is_reported(catalogue, tmp_path):
    result, report = searched("strikes and lockouts N histry", catalogue, tmp_path / "hits.xml")
    assert (result.count, codes(report)) == (1, ["SRH005"])
    both = [record("001 1", "650 #0 $aZoning$zOhio"), record("001 2", "650 #0 $aZoning")]
    marcamc.write(both, tmp_path / "both.xml")
    result, report = searched("zoning N ohio", tmp_path / "both.xml", tmp_path / "hits.xml")
    assert (result.count, codes(report), "excluded" in report.tallies) == (1, [], False)


def test_with_a_vocabulary_an_unused_form_points_to_the_heading_that_is_used(catalogue, tmp_path):
    (tmp_path / "list.shal").write_text("shm Housing\nx Dwellings\n")
    _, report = searched("dwellings", catalogue, tmp_path / "hits.xml", authority=tmp_path / "list.shal")
    assert any('says to use "Housing"' in found.message for found in report.diagnostics)


def test_a_statement_that_depends_on_reading_order_is_spelt_out(catalogue, tmp_path):
    _, report = searched("diaries + housing * ms$", catalogue, tmp_path / "hits.xml")
    assert "as (diaries OR housing) AND ms$." in report.diagnostics[0].message
    assert not codes(searched("diaries * housing + ms$", catalogue, tmp_path / "hits.xml")[1])


def test_hits_are_written_whole_in_any_format_and_can_be_piped_into_index(catalogue, tmp_path):
    done = run("search", "ms$", catalogue, "-o", tmp_path / "hits.xml")
    assert [found.as_dict()["fields"] for found in read_with_pymarc(tmp_path / "hits.xml")] == [
        found.as_dict()["fields"] for found in RECORDS[:2]
    ]
    assert "Term ms$: 2 records." in done.stderr
    piped = run("search", "public housing", catalogue, "-o", "-")
    assert run("index", "-", "--kind", "titles", input=piped.data).stdout == "TITLES\n\nFarming  MS-2\n"


def test_the_account_of_a_search_counts_records_tested_and_tallies_the_hits(catalogue, tmp_path):
    _, report = searched("diaries", catalogue, tmp_path / "hits.xml")
    assert (report.read, report.rejected, report.output) == (3, 0, None)
    assert report.tallies["search"] == {"hits": 1}


def test_a_vocabulary_is_refused(tmp_path):
    marcamc.write(record("150 ## $aHousing", leader="00000nz  a2200000n  4500"), tmp_path / "terms.mrc")
    with pytest.raises(MarcamcError, match="this is a vocabulary"):
        searched("housing", tmp_path / "terms.mrc", tmp_path / "hits.xml")
    assert not (tmp_path / "hits.xml").exists()


def test_a_search_of_real_records_agrees_with_pymarc_with_any_number_of_workers(tmp_path):
    path, expected = shared("corpus/marc/archival/bentley.mrc"), []
    with path.open("rb") as file:
        for found in pymarc.MARCReader(file):
            terms = {field["a"].lower().rstrip(".") for field in found.get_fields("650", "655", "690")}
            if "photographs" in terms and terms & {"farms", "agriculture"} and "diaries" not in terms:
                expected.append(found["001"].data)
    assert len(expected) > 10
    query = "photographs * (farms + agriculture + agricultur) / diaries"
    runs = [searched(query, path, tmp_path / f"{jobs}.mrc", jobs=jobs) for jobs in (1, 2)]
    assert [found["001"].data for found in read_with_pymarc(tmp_path / "2.mrc")] == expected
    assert runs[0][0].frequencies == runs[1][0].frequencies
    assert runs[0][1].diagnostics == runs[1][1].diagnostics


@pytest.mark.parametrize(
    ("query", "found"), [('"C/$"', ["1"]), ('"c/ken$"', ["1"]), ("c$", ["1", "2", "C3"])]
)
def test_slash_of_a_geographic_prefix_counts(query, found, tmp_path):
    places = {"1": "C/KENT, DEL.", "2": "C KENNEDY PARK", "C3": "OHIO"}
    marcamc.write(
        [record(f"001 {n}", f"651 #4 $a{place}") for n, place in places.items()], tmp_path / "in.mrc"
    )
    assert [hit["001"].data for hit in marcamc.search(query, tmp_path / "in.mrc")] == found
