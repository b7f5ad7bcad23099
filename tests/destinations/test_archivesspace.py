"""`--for archivesspace`: what is written loads, and what would not is rejected with a remedy."""

import pytest

import marcamc
from tests.destinations.sheet import check_ead, check_marcxml
from tests.support import SAMPLES, codes, lines, read_with_pymarc, record, shared

FOR = {"destination": "archivesspace"}
IMPORT_CODES = {"VAL059", "VAL070", "VAL071", "VAL072", "VAL073"}


def papers(*fields, number="MS 1", title="$aQuill papers$f1900-1910", extent="$a2 boxes"):
    return record(f"001 {number}", f"245 00 {title}", *([f"300 ## {extent}"] if extent else []), *fields)


def part(number, host):
    return papers(f"773 0# $w{host}", number=number, title="$aLetters", extent="")


def adapted(tmp_path, *records, **options):
    report = marcamc.write(records, tmp_path / "out.xml", **FOR, **options)
    assert check_marcxml(tmp_path / "out.xml") == report.written
    assert not IMPORT_CODES & set(codes(marcamc.validate(tmp_path / "out.xml", "archivesspace")))
    return read_with_pymarc(tmp_path / "out.xml"), report


def every_twentieth(source, **options):
    return list(marcamc.read(source, **options))[::20]


def both_ways(tmp_path, source, **options):
    write = marcamc.write if isinstance(source, list) else marcamc.convert
    as_marc = write(source, tmp_path / "out.xml", **FOR, **options)
    as_ead = write(source, tmp_path / "ead", **FOR, **options)
    assert not IMPORT_CODES & set(codes(marcamc.validate(tmp_path / "out.xml", "archivesspace")))
    assert check_marcxml(tmp_path / "out.xml") == as_marc.written
    assert as_marc.written <= check_ead(tmp_path / "ead") <= as_ead.written
    return as_marc.written


def test_the_county_archive_loads(tmp_path):
    assert both_ways(tmp_path, SAMPLES / "county-archive", crosswalk="county-archive") >= 35


@pytest.mark.parametrize("drafted", [False, True])
@pytest.mark.parametrize(
    "name", ["albany-collection-list.xlsx", "idaho-special-collections.csv", "nla-finding-aids.csv"]
)
def test_real_sheets_load(tmp_path, name, drafted):
    sheet = shared(f"corpus/sheets/{name}")
    crosswalk = marcamc.draft(sheet).crosswalk if drafted else None
    defaults = {"default_extent": "1 collection", "default_date": "undated"}
    records = every_twentieth(sheet, crosswalk=crosswalk)
    assert both_ways(tmp_path, records, **defaults) >= 0.85 * len(records)


def test_real_marc_loads(tmp_path):
    records = every_twentieth(shared("corpus/marc/archival/bentley.mrc"))
    assert both_ways(tmp_path, records) >= 0.7 * len(records)


@pytest.mark.parametrize(
    ("field", "after"),
    [
        ("300 ## $a3$ffolders", ["300 ## $a3 folders"]),
        ("300 ## $a1,200 items", ["300 ## $a1200 items"]),
        ("300 ## $aca. 200 items", ["300 ## $a200 items", "500 ## $aExtent: ca. 200 items"]),
        ("300 ## $aseveral maps", ["500 ## $aExtent: several maps"]),
        ("300 ## $a2 ½ boxes", ["300 ## $a2.5 boxes", "500 ## $aExtent: 2 ½ boxes"]),
        ("300 ## $axii, 300 leaves", ["300 ## $a300 leaves", "500 ## $aExtent: xii, 300 leaves"]),
        ("490 0# $aMill studies ;$v4", ["500 ## $aSeries: Mill studies ; 4"]),
        ("502 ## $bPh.D.$cYale", ["500 ## $aDissertation note: Ph.D. Yale"]),
        ("520 8# $aLetters.", ["520 ## $aLetters."]),
        ("650 #7 $aMills$2fast ", ["650 #7 $aMills$2fast"]),
        ("656 #4 $aTeachers", ["656 #7 $aTeachers$2local"]),
        ("691 ## $aEsker Falls", ["651 #7 $aEsker Falls$2local"]),
        ("852 ## $aSociety$cVault", ["500 ## $aLocation: Society; Vault"]),
        ("856 40 $uhttp://a.example/1", ["500 ## $aOnline: http://a.example/1"]),
        ("773 0# $tMill records$wMS 9", ["500 ## $aForms part of: Mill records"]),
        ("245 00 $aMill papers", ["500 ## $aTitle statement: Mill papers"]),
        ("043 ## $an-us-wi", []),
    ],
)
def test_a_field_is_mended_or_folded_and_the_change_is_listed(tmp_path, field, after):
    (written,), report = adapted(tmp_path, papers(field))
    assert [line for line in lines(written) if line[:3] > "245" and line != "300 ## $a2 boxes"] == after
    (change,) = [found for found in report.diagnostics if found.value == field]
    assert all(line in change.message for line in (field, *after))


@pytest.mark.parametrize(
    "field", ["541 0# $aSecret", "561 ## $aSecret", "590 ## $aSecret", "990 ## $aSecret", "852 ## $xSecret"]
)
def test_private_text_is_in_no_note_and_no_finding(tmp_path, field):
    _, report = adapted(tmp_path, papers(field))
    assert "DST004" in codes(report)
    assert "Secret" not in (tmp_path / "out.xml").read_text("utf-8") + str(report.to_dict())


@pytest.mark.parametrize("output", ["out.xml", "ead"])
@pytest.mark.parametrize(
    ("second", "code"),
    [
        (papers(number="2", extent=""), "DST010"),
        (papers(number="2", extent="$a12"), "DST010"),
        (papers(number="2", title="$aDiary"), "DST011"),
        (papers(number="ms 1"), "DST012"),
        (papers("099 ## $aMS 1", number="2"), "DST012"),
        (papers(number="M" * 51), "DST012"),
        (papers("008 a", "001 3", "008 b", number="2"), "DST015"),
        (papers(number="2", title="$f1900"), "DST015"),
        (papers(number="2", title="$aDiary$f1946-1889"), "DST015"),
    ],
)
def test_what_would_stop_the_job_is_rejected(tmp_path, second, code, output):
    report = marcamc.write([papers(), second], tmp_path / output, **FOR)
    assert (report.written, codes(report, "error")) == (1, [code])
    assert [found.code for found in report.diagnostics if found.position == 2] == [code]


def test_only_the_first_008_is_kept(tmp_path):
    first, second = (f"008 900101s{year}    xx {' ' * 17}eng d" for year in (1901, 1950))
    (written,), report = adapted(tmp_path, papers(first, second))
    assert written["008"].data[7:11] == "1901" and "DST003" in codes(report)


def test_a_rejected_record_uses_up_no_identifier(tmp_path):
    assert adapted(tmp_path, papers(extent=""), papers())[1].written == 1


def test_defaults_and_an_imprint_supply_what_is_missing(tmp_path):
    bare, printed = papers(title="$aDiary", extent=""), papers("260 ## $c1901.", number="2", title="$aMap")
    written, _ = adapted(tmp_path, bare, printed, default_extent="1 collection", default_date="undated")
    assert lines(written[0], "245", "300") == ["245 00 $aDiary$fundated", "300 ## $a1 collection"]
    assert lines(written[1], "245") == ["245 00 $aMap$f1901"]


def test_a_hierarchy_must_go_as_ead_where_parts_need_no_extent(tmp_path):
    records = [papers(), part("s1", "MS 1"), part("f1", "s1")]
    _, report = adapted(tmp_path, *records)
    assert codes(report, "error") == ["DST013", "DST013"]
    assert marcamc.write(records, tmp_path / "ead", **FOR).written == 3
    assert check_ead(tmp_path / "ead") == 1


def test_a_part_before_its_host_is_told_to_go_as_ead(tmp_path):
    _, report = adapted(tmp_path, papers("773 0# $wMS 1", number="s1"), papers())
    assert (report.written, codes(report, "warning")) == (2, ["DST005"])


def test_the_parts_of_a_rejected_collection_go_with_it(tmp_path):
    records = [
        papers(extent=""),
        part("s1", "MS 1"),
        part("f1", "s1"),
        part("f2", "none"),
        papers(number="2"),
    ]
    report = marcamc.write(records, tmp_path / "ead", **FOR)
    assert codes(report, "error") == ["DST010", "DST014", "DST014", "DST010"]
    assert check_ead(tmp_path / "ead") == 1


def test_an_identifier_is_remembered_across_a_large_input_with_workers(tmp_path):
    marcamc.write([papers(number=f"MS {number % 3700}") for number in range(3702)], tmp_path / "in.mrc")
    report = marcamc.convert(
        tmp_path / "in.mrc", tmp_path / "out.xml", jobs=2, rejects=tmp_path / "r.mrc", **FOR
    )
    assert report.written == 3700
    assert [found["001"].data for found in read_with_pymarc(tmp_path / "r.mrc")] == ["MS 0", "MS 1"]


@pytest.mark.parametrize(
    ("output", "options", "words"),
    [
        ("out.mrc", FOR, "ArchivesSpace does not load a .mrc file"),
        ("out.xml", {"destination": "atom"}, "AtoM does not load a .xml file"),
        ("out", {"destination": "koha", "to_format": "ead"}, "Koha does not load ead"),
        ("out.mrc", {"destination": "koha", "output_encoding": "marc-8"}, "Koha loads UTF-8"),
        ("out.xml", FOR | {"default_extent": "some"}, "must be a number and a unit"),
    ],
)
def test_an_output_that_the_system_does_not_take_is_refused(tmp_path, output, options, words):
    with pytest.raises(marcamc.MarcamcError, match=words):
        marcamc.write([papers()], tmp_path / output, **options)
    assert not list(tmp_path.iterdir())


def test_an_option_for_another_system_is_a_warning(tmp_path):
    report = marcamc.write([papers()], tmp_path / "out.xml", library="MAIN", **FOR)
    assert codes(report, "warning") == ["RUN019"]
